//! Reading rules: `condition -> action; action`.

use super::Morphogen;
use super::names::{Names, RADIUS, SENSES, TYPE};
use cellwright_core::expression::Expression;
use cellwright_core::text::suggestion;
use cellwright_core::{Error, Result};

pub(crate) struct Rule {
    pub(crate) condition: Option<Expression>,
    /// Each with its byte in the model file.
    pub(crate) actions: Vec<(usize, Action)>,
}

pub(crate) enum Action {
    /// Gives a new value to one of the formulas' inputs.
    Set(usize, Expression),
    Add(usize, f64, Expression),
    Grow(Expression),
    /// With the type of the rear daughter, if that changes.
    Divide(Direction, Option<usize>),
    Push(Direction, Expression),
}

pub(crate) enum Direction {
    Normal,
    Random,
    /// Of a value, whose surveys begin at an input.
    Gradient {
        value: usize,
        input: usize,
    },
    Vector(Vec<Expression>),
    Against(Box<Direction>),
}

impl Direction {
    /// The morphogen whose gradient this follows, if that spreads through the whole organism.
    pub(crate) fn guide(&self, morphogens: &[Morphogen]) -> Option<usize> {
        match self {
            &Self::Gradient { value, .. } => {
                morphogens.get(value).filter(|m| m.diffusion > 0.0 && !m.surface).map(|_| value)
            }
            Self::Against(other) => other.guide(morphogens),
            _ => None,
        }
    }
}

/// Reads the parts of one rule, which are all slices of its text.
pub(super) struct Parser<'a> {
    pub(super) text: &'a str,
    pub(super) names: &'a mut Names,
    /// The byte in the model file of a byte of the text.
    pub(super) origin: &'a dyn Fn(usize) -> usize,
    pub(super) locate: &'a dyn Fn(Error, usize) -> Error,
}

impl Parser<'_> {
    pub(super) fn rule(&mut self, needs_condition: bool) -> Result<Rule> {
        let (condition, actions) = match self.text.split_once("->") {
            Some((condition, actions)) => (Some(self.formula(condition)?), actions),
            None if needs_condition => {
                let error = Error::new("a rule is `condition -> actions`");
                return Err(self.fault(self.text, error.hint("`true` is a condition")));
            }
            None => (None, self.text),
        };
        let parts = split(actions, ';').into_iter().filter(|part| !part.is_empty());
        let actions: Vec<_> = parts
            .map(|part| Ok((self.offset(part, 0), self.action(part)?)))
            .collect::<Result<_>>()?;
        if actions.is_empty() {
            return Err(self.fault(&self.text[self.text.len()..], Error::new("expected an action")));
        }
        Ok(Rule { condition, actions })
    }

    fn offset(&self, part: &str, within: usize) -> usize {
        (self.origin)(part.as_ptr().addr() - self.text.as_ptr().addr() + within)
    }

    fn fault(&self, part: &str, error: Error) -> Error {
        (self.locate)(error, self.offset(part, 0))
    }

    fn formula(&mut self, part: &str) -> Result<Expression> {
        // A fault in a file is a failed job, where one on the command line is wrong usage.
        Expression::resolving(part, |name| self.names.resolve(name)).map_err(|fault| {
            (self.locate)(Error::new(&fault.error), self.offset(part, fault.offset))
        })
    }

    fn action(&mut self, part: &str) -> Result<Action> {
        let (word, rest) = word(part);
        if let Some(arguments) = enclosed(rest, '(', ')') {
            return match (word, &arguments[..]) {
                ("grow", [rate]) => Ok(Action::Grow(self.formula(rate)?)),
                ("divide", [way]) => Ok(Action::Divide(self.direction(way)?, None)),
                ("divide", [way, rear]) => {
                    Ok(Action::Divide(self.direction(way)?, Some(self.kind(rear)?)))
                }
                ("push", [way, strength]) => {
                    Ok(Action::Push(self.direction(way)?, self.formula(strength)?))
                }
                _ => Err(self.fault(part, misuse(word))),
            };
        }
        let signs = [("+=", Some(1.0)), ("-=", Some(-1.0)), ("=", None)];
        let Some((value, sign)) =
            signs.iter().find_map(|&(s, sign)| Some((rest.strip_prefix(s)?, sign)))
        else {
            let hint =
                "one is `name = value`, `name += value`, `grow(..)`, `divide(..)` or `push(..)`";
            return Err(self.fault(part, Error::new("expected an action").hint(hint)));
        };
        let input = match (word, self.names.value(word)) {
            ("radius", _) => RADIUS,
            ("type", _) => TYPE,
            (_, Some(value)) => SENSES.len() + value,
            _ if SENSES.contains(&word) => {
                return Err(self.fault(part, Error::new(format!("a rule cannot set `{word}`"))));
            }
            _ => return Err(self.fault(part, Error::new(self.names.unknown(word)))),
        };
        let formula = self.formula(value)?;
        if input == TYPE && (sign.is_some() || !formula.is_text()) {
            return Err(self.fault(value.trim_start(), Error::new("expected a type in quotes")));
        }
        Ok(match sign {
            Some(sign) => Action::Add(input, sign, formula),
            None => Action::Set(input, formula),
        })
    }

    fn kind(&self, part: &str) -> Result<usize> {
        let name =
            ['\'', '"'].iter().find_map(|&quote| part.strip_prefix(quote)?.strip_suffix(quote));
        let name = name.ok_or_else(|| Error::new("expected a type in quotes"));
        name.and_then(|name| self.names.kind(name)).map_err(|error| self.fault(part, error))
    }

    fn direction(&mut self, part: &str) -> Result<Direction> {
        if let Some(rest) = part.strip_prefix('-').map(str::trim).filter(|r| !r.starts_with('-')) {
            return Ok(Direction::Against(Box::new(self.direction(rest)?)));
        }
        if let Some(parts) = enclosed(part, '[', ']').filter(|parts| matches!(parts.len(), 2 | 3)) {
            let formulas = parts.into_iter().map(|part| self.formula(part));
            return Ok(Direction::Vector(formulas.collect::<Result<_>>()?));
        }
        let (word, rest) = word(part);
        match (word, rest, enclosed(rest, '(', ')').as_deref()) {
            ("normal", "", _) => Ok(Direction::Normal),
            ("random", "", _) => Ok(Direction::Random),
            ("grad", _, Some(&[name])) => match self.names.value(name) {
                Some(value) => Ok(Direction::Gradient { value, input: self.names.survey(value) }),
                None => Err(self.fault(name, Error::new(self.names.unknown(name)))),
            },
            _ => {
                let hint = "one is `grad(name)`, `normal`, `random` or `[x, y, z]`";
                Err(self.fault(part, Error::new("expected a direction").hint(hint)))
            }
        }
    }
}

fn misuse(action: &str) -> Error {
    match action {
        "grow" => Error::new("`grow` takes a rate"),
        "divide" => Error::new("`divide` takes a direction, and perhaps the rear daughter's type"),
        "push" => Error::new("`push` takes a direction and a strength"),
        _ => Error::new(format!("unknown action `{action}`"))
            .hint(suggestion(action, ["grow", "divide", "push"])),
    }
}

/// The first word, and what follows it.
fn word(text: &str) -> (&str, &str) {
    let end = text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len());
    (&text[..end], text[end..].trim_start())
}

fn enclosed(text: &str, open: char, close: char) -> Option<Vec<&str>> {
    Some(split(text.strip_prefix(open)?.strip_suffix(close)?, ','))
}

/// Splits at the separators that are in no brackets and no quotes.
fn split(text: &str, separator: char) -> Vec<&str> {
    let (mut depth, mut quote) = (0, None);
    let separates = |c: char| {
        match (quote, c) {
            (Some(open), _) if c == open => quote = None,
            (None, '\'' | '"' | '`') => quote = Some(c),
            (None, '(' | '[') => depth += 1,
            (None, ')' | ']') => depth -= 1,
            _ => {}
        }
        c == separator && depth == 0 && quote.is_none()
    };
    text.split(separates).map(str::trim).collect()
}
