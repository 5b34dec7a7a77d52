//! Operators on surfaces that bound solids, for prints and web pages.

mod carry;
#[cfg(test)]
mod tests;

cellwright_core::export_plugin!(operators: []);
