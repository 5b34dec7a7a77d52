//! The thesis's models that need no input.

mod anabaena;
mod daffodil;
mod kale;
mod korn_spalding;
mod sheet;

pub use anabaena::Anabaena;
pub use daffodil::Daffodil;
pub use kale::Kale;
pub use korn_spalding::KornSpalding;
