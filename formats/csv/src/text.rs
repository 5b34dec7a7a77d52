//! Names and texts as fields.

use cellwright_common::files::UniqueNames;

/// The first line. A name that an earlier column has gets a number.
pub(crate) fn header(own: &[&str], others: impl Iterator<Item = String>) -> Vec<u8> {
    let mut unique = UniqueNames::default();
    let names = own.iter().map(ToString::to_string).chain(others);
    let names: Vec<String> = names.map(|name| inert(&unique.claim(&name))).collect();
    (names.join(",") + "\n").into_bytes()
}

/// A field that a spreadsheet shows as text, and never runs as a formula.
pub(crate) fn inert(text: &str) -> String {
    let text = text.replace(|c: char| c.is_control() && !"\t\r\n".contains(c), " ");
    let is_formula =
        text.starts_with(['\t', '\r', '\n']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    let text = if is_formula { format!("'{text}") } else { text };
    if text.contains([',', ';', '"', '\t', '\r', '\n']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text
    }
}
