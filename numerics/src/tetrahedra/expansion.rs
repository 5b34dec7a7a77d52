//! Exact sums and products of floats, after Shewchuk, "Adaptive Precision Floating-Point
//! Arithmetic and Fast Robust Geometric Predicates".

use smallvec::SmallVec;
use std::ops::{Add, Mul, Sub};

/// A number as a sum of floats that rise in size and share no bit. None of them is zero.
#[derive(Clone, Default)]
pub(super) struct Expansion(SmallVec<[f64; 12]>);

/// The rounded sum, and what the rounding lost.
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let of_b = sum - a;
    (sum, (a - (sum - of_b)) + (b - of_b))
}

impl Expansion {
    pub(super) fn of(value: f64) -> Self {
        let mut single = Self::default();
        single.grow(value);
        single
    }

    /// A float of the same sign.
    pub(super) fn leading(&self) -> f64 {
        self.0.last().copied().unwrap_or(0.0)
    }

    fn grow(&mut self, mut carry: f64) {
        if carry == 0.0 {
            return;
        }
        self.0.retain(|part| {
            (carry, *part) = two_sum(carry, *part);
            *part != 0.0
        });
        if carry != 0.0 {
            self.0.push(carry);
        }
    }

    /// The same number in fewer parts.
    fn compressed(self) -> Self {
        let (mut falling, mut carry) = (SmallVec::<[f64; 24]>::new(), 0.0);
        for &part in self.0.iter().rev() {
            let (sum, lost) = two_sum(carry, part);
            carry = if lost == 0.0 { sum } else { lost };
            falling.extend((lost != 0.0).then_some(sum));
        }
        let mut short = Self::of(carry);
        falling.into_iter().rev().for_each(|part| short.grow(part));
        short
    }
}

impl Add<&Expansion> for Expansion {
    type Output = Self;

    fn add(mut self, other: &Self) -> Self {
        other.0.iter().for_each(|&part| self.grow(part));
        self
    }
}

impl Sub<&Expansion> for Expansion {
    type Output = Self;

    fn sub(mut self, other: &Self) -> Self {
        other.0.iter().for_each(|&part| self.grow(-part));
        self
    }
}

impl Mul for &Expansion {
    type Output = Expansion;

    fn mul(self, other: Self) -> Expansion {
        let mut product = Expansion::default();
        for &a in &self.0 {
            for &b in &other.0 {
                product.grow(a.mul_add(b, -(a * b)));
                product.grow(a * b);
            }
        }
        product.compressed()
    }
}

pub(super) type Vector = [Expansion; 3];

pub(super) fn dot(a: &Vector, b: &Vector) -> Expansion {
    &a[0] * &b[0] + &(&a[1] * &b[1]) + &(&a[2] * &b[2])
}

pub(super) fn cross(a: &Vector, b: &Vector) -> Vector {
    [[1, 2], [2, 0], [0, 1]].map(|[i, j]| &a[i] * &b[j] - &(&a[j] * &b[i]))
}
