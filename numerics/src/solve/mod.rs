//! Sparse linear systems.
//!
//! | System | Take |
//! |---|---|
//! | Symmetric and positive, solved once or known only by its products | [`ConjugateGradient`] |
//! | Square, with many right-hand sides or badly conditioned | `Factorization`, with the feature `sparse` |
//! | Constraints that leave unknowns free, and may contradict each other | [`Elimination`] |

mod conjugate_gradient;
mod elimination;
#[cfg(feature = "sparse")]
mod factorization;

pub use conjugate_gradient::{ConjugateGradient, Solution};
pub use elimination::{AffineForm, Conflict, Elimination};
#[cfg(feature = "sparse")]
pub use factorization::Factorization;
