//! Direct solvers, on faer.

use cellwright_core::{Error, Result, ensure};
use faer::linalg::solvers::Solve;
use faer::sparse::linalg::solvers::{Llt, Lu};
use faer::sparse::{SparseColMat, Triplet};
use faer::{MatMut, Side};

/// The factors of a sparse square matrix, which then solve for any right-hand side.
///
/// A matrix is given as its size and its entries `(row, column, value)`. Those at one place add up.
#[derive(Clone, Debug)]
pub struct Factorization {
    size: usize,
    factors: Factors,
}

#[derive(Clone, Debug)]
enum Factors {
    Cholesky(Llt<usize, f64>),
    Lu(Box<Lu<usize, f64>>),
}

impl Factorization {
    /// For a symmetric matrix, of which only the lower triangle is read. Fails unless it is
    /// positive definite, and at an entry that is not finite or lies outside.
    pub fn cholesky(
        size: usize,
        entries: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self> {
        let factors = matrix(size, entries)?.sp_cholesky(Side::Lower);
        let factors = factors.map_err(|_| Error::new("the matrix is not positive definite"))?;
        Ok(Self { size, factors: Factors::Cholesky(factors) })
    }

    /// For any matrix, with partial pivoting. Fails at an entry that is not finite or lies outside.
    /// A singular matrix fails here or in [`solve`](Self::solve), unless rounding hides that it is.
    pub fn lu(size: usize, entries: impl IntoIterator<Item = (usize, usize, f64)>) -> Result<Self> {
        let factors = matrix(size, entries)?.sp_lu().map_err(|_| singular())?;
        Ok(Self { size, factors: Factors::Lu(Box::new(factors)) })
    }

    /// The x of A x = b. Fails unless `b` has a number for each row, and if x is not finite.
    pub fn solve(&self, b: &[f64]) -> Result<Vec<f64>> {
        ensure!(b.len() == self.size, "there are {} numbers for {} rows", b.len(), self.size);
        ensure!(b.iter().all(|number| number.is_finite()), "the right-hand side is not finite");
        let mut values = b.to_vec();
        let column = MatMut::from_column_major_slice_mut(&mut values, self.size, 1);
        match &self.factors {
            Factors::Cholesky(factors) => factors.solve_in_place(column),
            Factors::Lu(factors) => factors.solve_in_place(column),
        }
        if values.iter().all(|value| value.is_finite()) { Ok(values) } else { Err(singular()) }
    }
}

fn singular() -> Error {
    Error::new("the matrix is singular")
}

fn matrix(
    size: usize,
    entries: impl IntoIterator<Item = (usize, usize, f64)>,
) -> Result<SparseColMat<usize, f64>> {
    let triplet = |(row, column, value): (usize, usize, f64)| {
        ensure!(row.max(column) < size, "entry ({row}, {column}) lies outside {size} rows");
        ensure!(value.is_finite(), "entry ({row}, {column}) is {value}");
        Ok(Triplet::new(row, column, value))
    };
    let triplets: Vec<_> = entries.into_iter().map(triplet).collect::<Result<_>>()?;
    SparseColMat::try_new_from_triplets(size, size, &triplets)
        .map_err(|_| Error::new("the matrix does not fit in memory"))
}
