//! What an accessor holds.

use cellwright_common::columns::normalized;
use cellwright_core::scene::Values;

#[derive(Clone)]
pub(crate) struct Rows {
    pub(crate) values: Values,
    pub(crate) width: usize,
    /// Whether integers stand for fractions of their type's range.
    pub(crate) normalized: bool,
}

impl Rows {
    pub(crate) fn new(values: impl Into<Values>, width: usize) -> Self {
        Self { values: values.into(), width, normalized: false }
    }

    pub(crate) fn len(&self) -> usize {
        self.values.len() / self.width
    }

    /// The numbers that the rows stand for.
    pub(crate) fn numbers(self) -> Values {
        if self.normalized { normalized(self.values) } else { self.values }
    }
}
