//! The units of length that 3MF knows.

/// A unit of length.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize, schemars::JsonSchema,
)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
// Doc comments on the variants would become part of the flag's help.
#[allow(missing_docs)]
pub enum Unit {
    Um,
    Mm,
    Cm,
    M,
    In,
    Ft,
}

/// Each with its name in a file, and its length in millimetres.
const UNITS: [(Unit, &str, f64); 6] = [
    (Unit::Um, "micron", 0.001),
    (Unit::Mm, "millimeter", 1.0),
    (Unit::Cm, "centimeter", 10.0),
    (Unit::M, "meter", 1000.0),
    (Unit::In, "inch", 25.4),
    (Unit::Ft, "foot", 304.8),
];

impl Unit {
    pub(crate) fn named(name: &str) -> Option<Self> {
        UNITS.iter().find(|unit| unit.1 == name).map(|unit| unit.0)
    }

    pub(crate) fn name(self) -> &'static str {
        UNITS[self as usize].1
    }

    pub(crate) fn millimetres(self) -> f64 {
        UNITS[self as usize].2
    }
}
