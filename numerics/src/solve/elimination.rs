//! Gaussian elimination, one sparse equation at a time.

use std::collections::BTreeMap;

/// Anything smaller is rounding.
const NOISE: f64 = 1e-11;
/// A pivot is at least this part of the largest factor in its equation.
const PIVOT_THRESHOLD: f64 = 1e-3;

/// A constant plus multiples of unknowns.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct AffineForm {
    /// Its value when every unknown is 0.
    pub constant: f64,
    /// The numbers of unknowns, each with its factor.
    pub terms: Vec<(usize, f64)>,
}

impl AffineForm {
    /// Its value without the constant. Panics if an unknown has no value.
    pub fn linear_part(&self, values: &[f64]) -> f64 {
        self.terms.iter().map(|&(unknown, factor)| factor * values[unknown]).sum()
    }

    /// Its value. Panics if an unknown has none.
    pub fn value(&self, values: &[f64]) -> f64 {
        self.constant + self.linear_part(values)
    }
}

/// Equations that cannot all hold.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conflict {
    /// The causes that they were added with, in ascending order. Fewer may be enough to conflict.
    pub causes: Vec<usize>,
}

#[derive(Clone, Debug)]
struct Pivot {
    unknown: usize,
    /// In unknowns that were still free when this one was eliminated.
    form: AffineForm,
    causes: Vec<usize>,
}

/// Linear constraints, solved as they come by Gaussian elimination with threshold pivoting. It tells
/// which unknowns they leave free, and which of them contradict each other.
///
/// Scale the equations so that their factors are near 1: one below 1e-11 counts as 0.
#[derive(Clone, Debug)]
pub struct Elimination {
    pivots: Vec<Pivot>,
    /// Each unknown's place among the pivots.
    places: Vec<Option<usize>>,
    favoured: Vec<usize>,
}

impl Elimination {
    /// No equations yet. Where there is a choice the `favoured` unknowns stay free, and after them
    /// the lowest.
    pub fn new(unknowns: usize, favoured: Vec<usize>) -> Self {
        Self { pivots: Vec::new(), places: vec![None; unknowns], favoured }
    }

    /// Whether an unknown may still take any value. Panics if there is no such unknown.
    pub fn is_free(&self, unknown: usize) -> bool {
        self.places[unknown].is_none()
    }

    /// Demands that `form` be zero. `cause` is any number to know it by in a [`Conflict`], after
    /// which nothing has changed. Panics if there is no such unknown as a term names.
    pub fn add(&mut self, form: &AffineForm, cause: usize) -> Result<(), Conflict> {
        let key = |unknown: usize| (self.places[unknown].unwrap_or(usize::MAX), unknown);
        let (mut terms, mut constant, mut causes) = (BTreeMap::new(), form.constant, vec![cause]);
        form.terms.iter().for_each(|&(u, factor)| *terms.entry(key(u)).or_insert(0.0) += factor);
        // Oldest first: a pivot's form holds only younger ones.
        while let Some(first) = terms.first_entry()
            && let Some(pivot) = self.pivots.get(first.key().0)
        {
            let factor: f64 = first.remove();
            if factor.abs() > NOISE {
                constant += factor * pivot.form.constant;
                for &(unknown, inner) in &pivot.form.terms {
                    *terms.entry(key(unknown)).or_insert(0.0) += factor * inner;
                }
                causes.extend(&pivot.causes);
            }
        }
        terms.retain(|_, factor| factor.abs() > NOISE);
        causes.sort_unstable();
        causes.dedup();
        let largest = terms.values().fold(0.0, |most: f64, factor| most.max(factor.abs()));
        let sound = terms.iter().filter(|(_, factor)| factor.abs() >= PIVOT_THRESHOLD * largest);
        let Some((&(_, unknown), &lead)) =
            sound.max_by_key(|((_, unknown), _)| (!self.favoured.contains(unknown), *unknown))
        else {
            return if constant.abs() <= 100.0 * NOISE { Ok(()) } else { Err(Conflict { causes }) };
        };
        let rest = terms.iter().filter(|(key, _)| key.1 != unknown);
        let terms = rest.map(|(key, factor)| (key.1, -factor / lead)).collect();
        self.places[unknown] = Some(self.pivots.len());
        self.pivots.push(Pivot {
            unknown,
            form: AffineForm { constant: -constant / lead, terms },
            causes,
        });
        Ok(())
    }

    /// Every unknown in terms of the free ones.
    pub fn forms(&self) -> Vec<AffineForm> {
        let itself = |unknown| AffineForm { constant: 0.0, terms: vec![(unknown, 1.0)] };
        let mut forms: Vec<AffineForm> = (0..self.places.len()).map(itself).collect();
        for pivot in self.pivots.iter().rev() {
            let (mut terms, mut constant) = (BTreeMap::new(), pivot.form.constant);
            for &(unknown, factor) in &pivot.form.terms {
                constant += factor * forms[unknown].constant;
                for &(free, inner) in &forms[unknown].terms {
                    *terms.entry(free).or_insert(0.0) += factor * inner;
                }
            }
            terms.retain(|_, factor: &mut f64| factor.abs() > NOISE);
            forms[pivot.unknown] = AffineForm { constant, terms: terms.into_iter().collect() };
        }
        forms
    }
}
