//! Sums of oriented cells.

use super::{Cell, Oriented};
use smallvec::SmallVec;
use std::ops::{Add, Deref, Neg, Sub};

/// A sum of oriented cells, written as in `e1 + e2 - e3`. Terms keep their order; two chains are
/// equal if they are as sums.
#[derive(Clone, Debug, Default)]
pub struct Chain(SmallVec<[Oriented; 6]>);

impl Chain {
    /// The chain of no cells.
    pub fn new() -> Self {
        Self::default()
    }

    /// The same sum in the order of its cells, without terms that cancel.
    #[must_use]
    pub fn simplified(mut self) -> Self {
        self.0.sort_unstable();
        let mut terms = SmallVec::<[Oriented; 6]>::new();
        for term in self.0 {
            if terms.last() == Some(&-term) {
                terms.pop();
            } else {
                terms.push(term);
            }
        }
        Self(terms)
    }
}

impl PartialEq for Chain {
    fn eq(&self, other: &Self) -> bool {
        (self.clone() - other.clone()).simplified().is_empty()
    }
}

impl Deref for Chain {
    type Target = [Oriented];

    #[inline]
    fn deref(&self) -> &[Oriented] {
        &self.0
    }
}

impl<T: Into<Oriented>> FromIterator<T> for Chain {
    #[inline]
    fn from_iter<I: IntoIterator<Item = T>>(terms: I) -> Self {
        Self(terms.into_iter().map(Into::into).collect())
    }
}

impl<T: Into<Oriented>> From<T> for Chain {
    #[inline]
    fn from(term: T) -> Self {
        Self(SmallVec::from_buf_and_len([term.into(); 6], 1))
    }
}

impl Neg for Chain {
    type Output = Self;

    #[inline]
    fn neg(mut self) -> Self {
        self.0.iter_mut().for_each(|term| *term = -*term);
        self
    }
}

macro_rules! sums {
    ($($type:ty),*) => {$(
        impl<T: Into<Chain>> Add<T> for $type {
            type Output = Chain;

            #[inline(always)]
            fn add(self, other: T) -> Chain {
                let mut sum = Chain::from(self);
                other.into().iter().for_each(|&term| sum.0.push(term));
                sum
            }
        }

        impl<T: Into<Chain>> Sub<T> for $type {
            type Output = Chain;

            #[inline(always)]
            fn sub(self, other: T) -> Chain {
                self.add(other.into().neg())
            }
        }
    )*};
}

sums!(Cell, Oriented, Chain);
