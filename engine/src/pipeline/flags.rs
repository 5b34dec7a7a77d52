//! Sorting a stage's words into the texts of its flags.

use super::Signature;
use crate::parameters::{Kind, Parameter};
use cellwright_core::text::suggestion;
use cellwright_core::{Error, Result};

/// Texts by the name of their flag: the argument first, and then in the order of first use.
pub(super) type Given = Vec<(String, Vec<String>)>;

/// Reads `--flag VALUE`, `--flag=VALUE`, `--switch`, `--no-switch`, and the arguments that need
/// no flag. A value may start with `-`; an argument only if it is a number or follows `--`.
pub(super) fn parse(words: &[String], signature: &Signature) -> Result<Given> {
    let mut parser = Parser { signature, given: Given::new(), negated: Vec::new() };
    let (mut words, mut argument, mut flags_ended) = (words.iter(), None, false);
    let further = signature.parameters.iter().find(|parameter| parameter.takes_further_arguments);
    while let Some(word) = words.next() {
        let is_number = word.parse().is_ok_and(f64::is_finite) && signature.argument().is_some();
        if word == "--" && !flags_ended {
            flags_ended = true;
        } else if word.starts_with('-') && word != "-" && !is_number && !flags_ended {
            parser.flag(word, &mut words)?;
        } else if let (Some(parameter), None) = (signature.argument(), &argument) {
            argument = Some((parameter.flag(), vec![word.clone()]));
        } else if let Some(further) = further.filter(|_| argument.is_some()) {
            parser.give(further.flag(), word);
        } else {
            return Err(Error::usage(format!("`{word}` is not expected here")).hint(format!(
                "stages are joined by `!`, with a blank on each side; {}",
                parser.help()
            )));
        }
    }
    if let Some((flag, _)) = argument.as_ref().filter(|(flag, _)| parser.has(flag)) {
        return Err(parser.refuse(format!("--{flag} is given with its flag and without")));
    }
    Ok(argument.into_iter().chain(parser.given).collect())
}

struct Parser<'a> {
    signature: &'a Signature,
    given: Given,
    /// The switches that were given as `--no-switch`.
    negated: Vec<String>,
}

impl<'a> Parser<'a> {
    fn flag(&mut self, word: &str, rest: &mut std::slice::Iter<String>) -> Result<()> {
        let (spelt, attached) = word.split_once('=').map_or((word, None), |(a, b)| (a, Some(b)));
        let (parameter, negated) = self.find(spelt).ok_or_else(|| self.unknown(spelt))?;
        let text = match (attached, negated) {
            (Some(_), true) => return Err(self.refuse(format!("{spelt} takes no value"))),
            (None, true) => "false",
            (Some(text), false) => text,
            (None, false) if matches!(parameter.kind, Kind::Boolean) => "true",
            (None, false) => rest.next().ok_or_else(|| {
                self.refuse(format!("{spelt} needs a value: {}", parameter.kind.describe()))
            })?,
        };
        let flag = parameter.flag();
        if self.has(&flag) && self.negated.contains(&flag) != negated {
            return Err(self.refuse(format!("--{flag} cannot be used with --no-{flag}")));
        }
        self.negated.extend(negated.then(|| flag.clone()));
        self.give(flag, text);
        Ok(())
    }

    fn give(&mut self, flag: String, text: &str) {
        match self.given.iter_mut().find(|(known, _)| *known == flag) {
            Some((_, texts)) => texts.push(text.into()),
            None => self.given.push((flag, vec![text.into()])),
        }
    }

    /// The parameter of a flag with its dashes, and whether the flag turns it off.
    fn find(&self, spelt: &str) -> Option<(&'a Parameter, bool)> {
        let named = |flag: &str| self.signature.parameters.iter().find(|p| p.flag() == flag);
        let flag = spelt.strip_prefix("--")?;
        named(flag).map(|parameter| (parameter, false)).or_else(|| {
            let switch = named(flag.strip_prefix("no-")?)?;
            matches!(switch.kind, Kind::Boolean).then_some((switch, true))
        })
    }

    fn has(&self, flag: &str) -> bool {
        self.given.iter().any(|(known, _)| known == flag)
    }

    fn unknown(&self, spelt: &str) -> Error {
        let flags: Vec<String> =
            self.signature.parameters.iter().map(|p| format!("--{}", p.flag())).collect();
        Error::usage(format!("there is no flag `{spelt}`")).hint(match flags.is_empty() {
            true => "it takes no flags".into(),
            false => suggestion(spelt, flags.iter().map(String::as_str)),
        })
    }

    fn refuse(&self, message: String) -> Error {
        Error::usage(message).hint(self.help())
    }

    fn help(&self) -> String {
        format!("see `cellwright help {}`", self.signature.name())
    }
}
