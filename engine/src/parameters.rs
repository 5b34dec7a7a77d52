//! From a JSON Schema to flags, help, and checked values.

use cellwright_core::scene::Extras;
use cellwright_core::text::suggestion;
use cellwright_core::{Error, Result};
use serde_json::Value;
use std::path::PathBuf;

/// One field of a stage's or a format's parameter struct.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Parameter {
    /// The key that the plugin knows it by.
    pub name: String,
    /// Its doc comment.
    pub about: String,
    /// What it takes.
    #[serde(flatten)]
    pub kind: Kind,
    /// Null where it has none.
    pub default: Value,
    /// Whether it names a file that the stage writes.
    #[serde(skip)]
    pub is_output: bool,
    /// Whether it is a list of texts that takes the unflagged words after the stage's argument. Its
    /// schema says so with `"x-further-arguments": true`.
    #[serde(skip)]
    pub takes_further_arguments: bool,
    #[serde(skip)]
    pub(crate) run_role: Option<RunRole>,
}

/// What a simulator's parameter is to a run, by `"x-run"` in its schema.
#[derive(Clone, Copy, Debug, PartialEq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum RunRole {
    /// It says where the run ends, and so is never inherited.
    Stop,
    /// It says what is simulated, so that another value makes another run.
    Subject,
}

/// What a parameter takes.
#[derive(Clone, Debug, serde::Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
#[non_exhaustive]
pub enum Kind {
    /// A switch.
    Boolean,
    /// A finite number.
    #[non_exhaustive]
    Number {
        /// Whether it must be an integer.
        whole: bool,
        /// The least that it may be.
        min: Option<f64>,
        /// What it must be greater than.
        above: Option<f64>,
        /// The most that it may be.
        max: Option<f64>,
    },
    /// Any text, such as a formula or a path.
    Text,
    /// One of some names.
    #[non_exhaustive]
    Choice {
        /// Each name, and its doc comment.
        choices: Vec<(String, String)>,
    },
    /// Numbers joined by commas, or texts from a flag that repeats.
    #[non_exhaustive]
    List {
        /// What each value is.
        item: Box<Kind>,
        /// How many there must be.
        fewest: u64,
        /// How many there may be.
        most: Option<u64>,
    },
}

/// The fields of a struct's schema, in their order.
pub(crate) fn from_schema(schema: &Value) -> Vec<Parameter> {
    let fields = schema["properties"].as_object().into_iter().flatten();
    fields
        .map(|(name, field)| Parameter {
            name: name.clone(),
            about: description(field),
            kind: Kind::of(field),
            default: field["default"].clone(),
            is_output: field["writeOnly"] == true,
            run_role: serde_json::from_value(field["x-run"].clone()).ok(),
            takes_further_arguments: field["x-further-arguments"] == true
                && matches!(Kind::of(field), Kind::List { item, .. } if matches!(*item, Kind::Text)),
        })
        .collect()
}

/// The files that the value of a [path](Parameter::is_path) names. `-` is none.
pub(crate) fn paths_mut(value: &mut Value) -> impl Iterator<Item = &mut String> {
    let values =
        if let Value::Array(all) = value { &mut all[..] } else { std::slice::from_mut(value) };
    values.iter_mut().filter_map(|value| match value {
        Value::String(path) if path != "-" => Some(path),
        _ => None,
    })
}

/// The files that some values name for a stage to write, or else to read.
pub(crate) fn files(known: &[Parameter], values: &Extras, written: bool) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for parameter in known.iter().filter(|p| p.is_path() && p.is_output == written) {
        let mut value = values.get(&parameter.name).cloned().unwrap_or_default();
        files.extend(paths_mut(&mut value).map(|path| PathBuf::from(&*path)));
    }
    files
}

/// A doc comment, with the lines of each paragraph joined.
pub(crate) fn description(schema: &Value) -> String {
    let paragraphs = schema["description"].as_str().unwrap_or_default().split("\n\n");
    paragraphs.map(|text| text.replace('\n', " ")).collect::<Vec<_>>().join("\n\n")
}

impl Kind {
    fn of(schema: &Value) -> Self {
        let list = |key: &str| schema[key].as_array().into_iter().flatten();
        let is = |name: &str| schema["type"] == name || list("type").any(|t| t == name);
        let choices = choices(schema);
        if !choices.is_empty() {
            Self::Choice { choices }
        } else if let Some(inner) = list("anyOf").find(|option| option["type"] != "null") {
            Self::of(inner)
        } else if is("boolean") {
            Self::Boolean
        } else if is("integer") || is("number") {
            let [min, above, max] =
                ["minimum", "exclusiveMinimum", "maximum"].map(|key| schema[key].as_f64());
            Self::Number { whole: is("integer"), min, above, max }
        } else if is("array") {
            let (fewest, most) = (schema["minItems"].as_u64(), schema["maxItems"].as_u64());
            Self::List {
                item: Box::new(Self::of(&schema["items"])),
                fewest: fewest.unwrap_or(0),
                most,
            }
        } else {
            Self::Text
        }
    }

    /// Reads a flag's text. What does not parse stays text, for `check` to refuse.
    fn parse(&self, text: &str) -> Value {
        let parsed = match self {
            Self::Boolean => text.parse::<bool>().ok().map(Value::from),
            Self::Number { .. } => (text.trim().parse::<u64>().ok().map(Value::from))
                .or_else(|| text.trim().parse::<i64>().ok().map(Value::from))
                .or_else(|| {
                    text.trim().parse().ok().filter(|x: &f64| x.is_finite()).map(Value::from)
                }),
            Self::List { item, .. } if matches!(**item, Self::Text) => Some(vec![text].into()),
            Self::List { item, .. } => Some(text.split(',').map(|part| item.parse(part)).collect()),
            Self::Text | Self::Choice { .. } => None,
        };
        parsed.unwrap_or_else(|| text.into())
    }

    fn check(&self, value: &Value) -> Option<Value> {
        match self {
            Self::Boolean => value.is_boolean().then(|| value.clone()),
            Self::Text => value.is_string().then(|| value.clone()),
            Self::Choice { choices } => {
                choices.iter().any(|c| *value == c.0).then(|| value.clone())
            }
            &Self::Number { whole, min, above, max } => {
                let x = value.as_f64()?;
                let inside = min.is_none_or(|min| x >= min)
                    && above.is_none_or(|above| x > above)
                    && max.is_none_or(|max| x <= max);
                if whole && value.is_f64() {
                    // People write a million as 1e6.
                    return (inside && x.fract() == 0.0 && x.abs() < 9e15)
                        .then(|| (x as i64).into());
                }
                inside.then(|| value.clone())
            }
            Self::List { item, fewest, most } => {
                let items = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
                let fits = (*fewest..=most.unwrap_or(u64::MAX)).contains(&(items.len() as u64));
                items.iter().map(|value| item.check(value)).collect::<Option<_>>().filter(|_| fits)
            }
        }
    }

    /// What is accepted, in words.
    pub fn describe(&self) -> String {
        match self {
            Self::Boolean => "true or false".into(),
            Self::Text => "text".into(),
            Self::Choice { choices } => {
                format!("one of {}", choices.iter().map(|c| &*c.0).collect::<Vec<_>>().join(", "))
            }
            &Self::Number { whole, min, above, max } => {
                let range = match (above, min, max) {
                    (Some(low), _, Some(high)) => format!(" above {low} and up to {high}"),
                    (Some(low), _, None) => format!(" above {low}"),
                    (None, Some(low), Some(high)) => format!(" from {low} to {high}"),
                    (None, Some(low), None) => format!(" of {low} or more"),
                    (None, None, Some(high)) => format!(" up to {high}"),
                    (None, None, None) => String::new(),
                };
                format!("a {}number{range}", if whole { "whole " } else { "" })
            }
            Self::List { item, fewest, most } => match most {
                Some(most) if most == fewest => format!("{most} values, each {}", item.describe()),
                Some(most) => format!("{fewest} to {most} values, each {}", item.describe()),
                None => format!("a list of values, each {}", item.describe()),
            },
        }
    }
}

fn choices(schema: &Value) -> Vec<(String, String)> {
    let names = schema["enum"].as_array().into_iter().flatten().chain([&schema["const"]]);
    let about = if schema["const"].is_string() { description(schema) } else { String::new() };
    let plain = names.filter_map(Value::as_str).map(|name| (name.to_owned(), about.clone()));
    plain.chain(schema["oneOf"].as_array().into_iter().flatten().flat_map(choices)).collect()
}

/// A value as it is typed after a flag.
pub fn spell(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(spell).collect::<Vec<_>>().join(","),
        other => other.to_string().trim_end_matches(".0").to_owned(),
    }
}

impl Parameter {
    /// The flag, without its dashes.
    pub fn flag(&self) -> String {
        self.name.replace('_', "-")
    }

    /// Whether the value names a file, or is a list of files, and so is relative to a pipeline file
    /// that gives it.
    pub fn is_path(&self) -> bool {
        if self.takes_further_arguments {
            return self.name.ends_with("_files");
        }
        matches!(self.kind, Kind::Text)
            && (self.is_output || self.name == "file" || self.name.ends_with("_file"))
    }

    /// The doc comment, with those of the choices.
    pub fn meaning(&self) -> String {
        let choices = if let Kind::Choice { choices } = &self.kind { &choices[..] } else { &[] };
        let explained = choices.iter().filter(|(_, about)| !about.is_empty());
        explained
            .fold(self.about.clone(), |text, (name, about)| format!("{text} `{name}`: {about}"))
    }

    /// The meaning, with the choices and the default.
    pub fn help(&self) -> String {
        let mut help = self.meaning();
        if matches!(self.kind, Kind::Choice { .. }) && help == self.about {
            help += &format!(" Choose {}.", self.kind.describe());
        }
        let default = spell(&self.default);
        if !(self.default.is_null() || self.default == false || default.is_empty()) {
            help += &format!(" [default: {default}]");
        }
        help
    }

    /// The value that a flag's texts stand for, still unchecked.
    pub(crate) fn parse(&self, texts: &[String]) -> Value {
        let mut values = texts.iter().map(|text| self.kind.parse(text));
        match &self.kind {
            Kind::List { item, .. } if matches!(**item, Kind::Text) => texts.into(),
            _ => values.next_back().unwrap_or_default(),
        }
    }
}

/// The parameter that a key or a flag names, with either `-` or `_` between its words.
pub(crate) fn find<'a>(parameters: &'a [Parameter], key: &str) -> Result<&'a Parameter> {
    parameters.iter().find(|parameter| parameter.flag() == key.replace('_', "-")).ok_or_else(|| {
        let flags: Vec<String> = parameters.iter().map(Parameter::flag).collect();
        Error::usage(format!("there is no parameter `{key}`"))
            .hint(suggestion(key, flags.iter().map(String::as_str)))
    })
}

pub(crate) fn has(parameters: &[Parameter], key: &str) -> bool {
    parameters.iter().any(|parameter| parameter.flag() == key.replace('_', "-"))
}

/// The values under the keys that the plugin knows, if each is of its type and in its range.
pub(crate) fn check(parameters: &[Parameter], values: &Extras) -> Result<Extras> {
    let check = |(key, value): (&String, &Value)| {
        let parameter = find(parameters, key)?;
        let checked = parameter.kind.check(value).ok_or_else(|| {
            let (flag, wanted, given) = (parameter.flag(), parameter.kind.describe(), spell(value));
            let error = Error::usage(format!("--{flag} takes {wanted}, not `{given}`"));
            let is_quoted = parameter.kind.check(&parameter.kind.parse(&given)).is_some();
            if value.is_string() && is_quoted {
                error.hint("write it without quotes")
            } else {
                error
            }
        })?;
        Ok((parameter.name.clone(), checked))
    };
    values.iter().map(check).collect()
}
