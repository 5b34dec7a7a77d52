//! The values in a model's text that can have controls, and where they stand.

use serde::Serialize;
use serde_json::Value;
use std::ops::Range;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// A model with more is data, and is not shaped by hand.
const MOST_VALUES: usize = 2000;
/// A longer list of numbers is no vector.
const MOST_COMPONENTS: usize = 4;

/// A number, a vector, a switch or a text.
#[derive(Debug, Default, Serialize)]
pub struct ModelValue {
    /// The keys that lead to it, joined by dots, without the places in lists.
    path: String,
    /// The table that it is shown under, and what it is called there.
    group: String,
    label: String,
    /// The comment at the end of its line.
    about: String,
    value: Value,
    /// Whether it is written without a fraction.
    whole: bool,
    /// Where each component stands, in the UTF-16 units that a page counts.
    spans: Vec<[usize; 2]>,
    /// Whether `--define` reaches it by its label.
    is_parameter: bool,
}

/// Those of a TOML file, or else the constants that a GML program defines.
pub fn values_of(text: &str) -> Vec<ModelValue> {
    let Ok(table) = DeTable::parse(text) else { return definitions(text) };
    let mut finder = Finder { text, found: Vec::new() };
    for (key, value) in table.get_ref() {
        let key = key.get_ref();
        let tables = value.get_ref().as_array().filter(|all| all.iter().all(is_table));
        for (number, table) in (1..).zip(tables.into_iter().flatten()) {
            let name = table.get_ref().get("name").and_then(|name| name.get_ref().as_str());
            let group = format!("{key} {}", name.map_or(number.to_string(), String::from));
            finder.visit(table, key, &group, "");
        }
        match value.get_ref() {
            _ if tables.is_some() => {}
            DeValue::Table(_) => finder.visit(value, key, key, ""),
            DeValue::Array(all) if all.iter().any(|row| row.get_ref().is_array()) => {
                finder.visit(value, key, key, "")
            }
            _ => finder.visit(value, key, "", key),
        }
    }
    let mut found = finder.found;
    found.sort_by_key(|value| value.spans[0]);
    let (mut bytes, mut units) = (0, 0);
    for offset in found.iter_mut().flat_map(|value| value.spans.as_flattened_mut()) {
        units += text[bytes..*offset].encode_utf16().count();
        bytes = std::mem::replace(offset, units);
    }
    found
}

fn is_table(value: &Spanned<DeValue>) -> bool {
    value.get_ref().is_table()
}

struct Finder<'t> {
    text: &'t str,
    found: Vec<ModelValue>,
}

impl Finder<'_> {
    fn visit(&mut self, value: &Spanned<DeValue>, path: &str, group: &str, label: &str) {
        let below = |step: &str| format!("{label} {step}").trim_start().to_owned();
        let (value, spans) = match value.get_ref() {
            _ if self.found.len() == MOST_VALUES => return,
            DeValue::Table(table) => {
                for (key, value) in table {
                    let key = key.get_ref();
                    self.visit(value, &format!("{path}.{key}"), group, &below(key));
                }
                return;
            }
            DeValue::Array(items) => match items.iter().map(number).collect::<Option<Vec<_>>>() {
                Some(numbers) if (1..=MOST_COMPONENTS).contains(&numbers.len()) => {
                    (numbers.into(), items.iter().map(Spanned::span).collect())
                }
                Some(_) => return,
                None => {
                    for (place, item) in (1..).zip(items) {
                        self.visit(item, path, group, &below(&u32::to_string(&place)));
                    }
                    return;
                }
            },
            DeValue::Boolean(is_on) => ((*is_on).into(), vec![value.span()]),
            DeValue::String(text) if !text.contains('\n') => (text[..].into(), vec![value.span()]),
            _ => match number(value) {
                Some(number) => (Value::from(number), vec![value.span()]),
                None => return,
            },
        };
        self.add(value, &spans, [path, group, label].map(String::from));
    }

    fn add(&mut self, value: Value, spans: &[Range<usize>], [path, group, label]: [String; 3]) {
        let is_parameter = group == "parameters" && value.is_number() && !label.contains(' ');
        let has_fraction = |span: &Range<usize>| self.text[span.clone()].contains(['.', 'e', 'E']);
        let after =
            self.text[spans[spans.len() - 1].end..].trim_start_matches([' ', '\t', ']', ',']);
        let about =
            after.strip_prefix('#').and_then(|rest| rest.lines().next()).unwrap_or_default();
        self.found.push(ModelValue {
            whole: !is_parameter && !spans.iter().any(has_fraction),
            spans: spans.iter().map(|span| [span.start, span.end]).collect(),
            about: about.trim().into(),
            path,
            group,
            label,
            value,
            is_parameter,
        });
    }
}

fn number(value: &Spanned<DeValue>) -> Option<f64> {
    match value.get_ref() {
        DeValue::Integer(n) => i64::from_str_radix(n.as_str(), n.radix()).ok().map(|n| n as f64),
        DeValue::Float(x) => x.as_str().parse().ok().filter(|x: &f64| x.is_finite()),
        _ => None,
    }
}

/// The lines that hold nothing but `/name constant def`, once or more. The first of a name counts.
fn definitions(program: &str) -> Vec<ModelValue> {
    let mut found: Vec<ModelValue> = Vec::new();
    for line in program.lines().filter(|line| line.starts_with('/')) {
        let (code, about) = line.split_once('%').unwrap_or((line, ""));
        let words: Vec<&str> = code.split_whitespace().collect();
        let defined = words.chunks(3).map(|words| match *words {
            [name, text, "def"] => Some((name.strip_prefix('/')?, text, constant(text)?)),
            _ => None,
        });
        for (name, text, value) in defined.collect::<Option<Vec<_>>>().unwrap_or_default() {
            if found.len() < MOST_VALUES && found.iter().all(|known| known.label != name) {
                let (label, about, whole) = (name.into(), about.trim().into(), !text.contains('.'));
                let parameter = ModelValue { is_parameter: true, ..ModelValue::default() };
                found.push(ModelValue { label, about, value, whole, ..parameter });
            }
        }
    }
    found
}

fn constant(word: &str) -> Option<Value> {
    let number = |text: &str| text.parse().ok().filter(|x: &f64| x.is_finite());
    match word.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) {
        Some(point) => point.split(',').map(number).collect(),
        None => word.strip_prefix('/').map(Value::from).or(number(word).map(Value::from)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde_json::json;

    fn listed(text: &str) -> Vec<Value> {
        values_of(text).iter().map(|v| json!([v.group, v.label, v.value, v.about])).collect()
    }

    #[test]
    fn each_span_holds_its_value_as_a_page_counts() {
        let text = "# 🌱 é\ndepth = 1_0 # how deep\npoints = [[0, -1.5], [2, 3]]\n\
            [[fault]]\nname = \"Süd\"\nat = { x = 4 }\n[parameters]\nrate = 2\n";
        let units: Vec<u16> = text.encode_utf16().collect();
        let spans = values_of(text).into_iter().flat_map(|value| value.spans);
        let found: Vec<_> = spans.map(|[a, b]| String::from_utf16_lossy(&units[a..b])).collect();
        assert_eq!(found, ["1_0", "0", "-1.5", "2", "3", "\"Süd\"", "4", "2"]);
        let wanted = [
            json!(["", "depth", 10.0, "how deep"]),
            json!(["points", "1", [0.0, -1.5], ""]),
            json!(["points", "2", [2.0, 3.0], ""]),
            json!(["fault Süd", "name", "Süd", ""]),
            json!(["fault Süd", "at x", 4.0, ""]),
            json!(["parameters", "rate", 2.0, ""]),
        ];
        assert_eq!(listed(text), wanted);
    }

    #[test]
    fn only_the_first_constant_of_a_name_is_a_parameter_of_a_program() {
        let text = "/n 3 def /at (1,2.5) def % both\n/n 4 def\n/f { 1 } def\n  /local 2 def\n/s /plain def";
        let wanted = [
            json!(["", "n", 3.0, "both"]),
            json!(["", "at", [1.0, 2.5], "both"]),
            json!(["", "s", "plain", ""]),
        ];
        assert_eq!(listed(text), wanted);
    }
}
