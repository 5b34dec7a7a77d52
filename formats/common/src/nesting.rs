//! Keeping JSON shallow enough to be read again.

use serde_json::Value;

/// How many arrays and objects may lie within each other in a document that serde_json reads.
pub const MOST_LEVELS: usize = 127;

/// What a warning calls the values that [`cut`] takes out.
pub const TOO_DEEP: &str = "extras that would be nested more than 127 levels deep";

/// Whether more than `levels` arrays and objects lie within each other.
pub fn exceeds(value: &Value, levels: usize) -> bool {
    match value {
        Value::Array(items) => levels == 0 || items.iter().any(|item| exceeds(item, levels - 1)),
        Value::Object(fields) => levels == 0 || fields.values().any(|v| exceeds(v, levels - 1)),
        _ => false,
    }
}

/// Puts null for each array or object that lies within `levels` others.
pub fn cut(value: &mut Value, levels: usize) {
    match value {
        Value::Array(_) | Value::Object(_) if levels == 0 => *value = Value::Null,
        Value::Array(items) => items.iter_mut().for_each(|item| cut(item, levels - 1)),
        Value::Object(fields) => fields.values_mut().for_each(|field| cut(field, levels - 1)),
        _ => {}
    }
}
