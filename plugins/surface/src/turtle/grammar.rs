//! Parametric L-systems, as in Prusinkiewicz and Lindenmayer, *The Algorithmic Beauty of Plants*.

use cellwright_core::expression::{Expression, Name, Operand};
use cellwright_core::model::ModelFile;
use cellwright_core::{Context, Error, Lists, Result, ensure};
use std::collections::BTreeMap;
use toml::Spanned;

const LONGEST_WORD: usize = 20_000_000;
const MOST_REWRITES: usize = 100_000_000;

/// A row of modules: symbols, each with its numbers.
#[derive(Default)]
pub(super) struct Word {
    symbols: Vec<char>,
    values: Lists<f64>,
}

impl Word {
    pub(super) fn len(&self) -> usize {
        self.symbols.len()
    }

    pub(super) fn modules(&self) -> impl Iterator<Item = (char, &[f64])> {
        self.symbols.iter().copied().zip(self.values.iter())
    }

    fn extend(&mut self, template: &Template, inputs: &[f64]) {
        for (symbol, formulas) in template {
            self.symbols.push(*symbol);
            self.values.push(formulas.iter().map(|formula| formula.evaluate(inputs)));
        }
    }
}

type Template = Vec<(char, Vec<Expression>)>;

struct Rule {
    symbol: char,
    arity: usize,
    condition: Option<Expression>,
    successor: Template,
}

pub(super) struct Grammar {
    axiom: Template,
    rules: Vec<Rule>,
}

impl Grammar {
    pub(super) fn parse(
        file: &ModelFile,
        axiom: &Spanned<String>,
        rules: &[Spanned<String>],
        constants: &BTreeMap<String, f64>,
    ) -> Result<Self> {
        Ok(Self {
            axiom: Line { file, whole: axiom, constants }.template(axiom.get_ref(), &[])?,
            rules: rules
                .iter()
                .map(|whole| Line { file, whole, constants }.rule())
                .collect::<Result<_>>()?,
        })
    }

    /// In each generation, every module is replaced by the first rule that fits it.
    pub(super) fn derive(&self, generations: u32, context: &Context) -> Result<Word> {
        let (mut word, mut work) = (Word::default(), 0);
        word.extend(&self.axiom, &[]);
        for generation in 0..generations {
            let (mut next, mut changed) = (Word::default(), false);
            for (symbol, values) in word.modules() {
                let fits = |rule: &&Rule| {
                    (rule.symbol, rule.arity) == (symbol, values.len())
                        && rule.condition.as_ref().is_none_or(|condition| condition.holds(values))
                };
                if let Some(rule) = self.rules.iter().find(fits) {
                    next.extend(&rule.successor, values);
                    changed = true;
                } else {
                    next.symbols.push(symbol);
                    next.values.push(values.iter().copied());
                }
                if work % 4096 == 0 {
                    context.progress(f64::from(generation) / f64::from(generations))?;
                }
                work += 1;
                if next.len() > LONGEST_WORD || work > MOST_REWRITES {
                    let message =
                        format!("the word grows too long in generation {}", generation + 1);
                    return Err(Error::new(message).hint("ask for fewer --generations"));
                }
            }
            word = next;
            if !changed {
                break;
            }
        }
        ensure!(
            word.values.items().iter().all(|v| v.is_finite()),
            "a rule gives a number that is not finite"
        );
        Ok(word)
    }
}

/// One string of the file. Its parts are slices of it, which is how errors find their columns.
struct Line<'a> {
    file: &'a ModelFile,
    whole: &'a Spanned<String>,
    constants: &'a BTreeMap<String, f64>,
}

impl Line<'_> {
    fn locate(&self, error: Error, part: &str) -> Error {
        let within = part.as_ptr().addr() - self.whole.get_ref().as_ptr().addr();
        self.file.locate(error, self.whole.span().start + 1 + within)
    }

    fn rule(&self) -> Result<Rule> {
        let text = self.whole.get_ref().as_str();
        let malformed =
            || self.locate(Error::new("a rule is `A(x) : condition -> successor`"), text);
        let (left, successor) = text.split_once("->").ok_or_else(malformed)?;
        let (head, condition) = left.split_once(':').map_or((left, None), |(a, b)| (a, Some(b)));
        let [(symbol, names)] = &self.modules(head)?[..] else { return Err(malformed()) };
        if "[]".contains(*symbol) {
            return Err(self.locate(Error::new("a bracket cannot be rewritten"), head));
        }
        let names: Vec<&str> = names.iter().map(|name| name.trim()).collect();
        let condition = condition.map(|condition| self.formula(condition, &names)).transpose()?;
        Ok(Rule {
            symbol: *symbol,
            arity: names.len(),
            condition,
            successor: self.template(successor, &names)?,
        })
    }

    fn template(&self, text: &str, names: &[&str]) -> Result<Template> {
        let (mut template, mut depth) = (Template::new(), 0);
        for (symbol, arguments) in self.modules(text)? {
            if depth >= 0 {
                depth += i32::from(symbol == '[') - i32::from(symbol == ']');
            }
            template.push((
                symbol,
                arguments.iter().map(|text| self.formula(text, names)).collect::<Result<_>>()?,
            ));
        }
        if depth == 0 {
            Ok(template)
        } else {
            Err(self.locate(Error::new("its brackets do not match"), text))
        }
    }

    /// Each symbol, and the texts of its arguments.
    fn modules<'t>(&self, text: &'t str) -> Result<Vec<(char, Vec<&'t str>)>> {
        let mut modules: Vec<(char, Vec<&str>)> = Vec::new();
        let (mut depth, mut start) = (0, 0);
        for (at, letter) in text.char_indices() {
            match (letter, depth, modules.last_mut()) {
                ('(', 0, Some(_)) => (depth, start) = (1, at + 1),
                ('(' | ')', 0, _) => {
                    return Err(
                        self.locate(Error::new(format!("`{letter}` is out of place")), &text[at..])
                    );
                }
                (',' | ')', 1, Some((_, arguments))) => {
                    arguments.push(&text[start..at]);
                    (depth, start) = (usize::from(letter == ','), at + 1);
                }
                ('(', ..) => depth += 1,
                (')', ..) => depth -= 1,
                (_, 0, _) if !letter.is_whitespace() => modules.push((letter, Vec::new())),
                _ => {}
            }
        }
        if depth == 0 {
            Ok(modules)
        } else {
            Err(self.locate(Error::new("expected `)`"), &text[text.len()..]))
        }
    }

    fn formula(&self, text: &str, names: &[&str]) -> Result<Expression> {
        let resolve = |name: Name| {
            let word = if let Name::Variable(word) = name { word } else { "a text" };
            let input = names.iter().position(|&name| name == word).map(Operand::Input);
            input.or(self.constants.get(word).copied().map(Operand::Constant)).ok_or_else(|| {
                Expression::unknown(
                    word,
                    self.constants.keys().map(String::as_str).chain(names.iter().copied()),
                )
            })
        };
        Expression::resolving(text, resolve)
            .map_err(|fault| self.locate(fault.error, &text[fault.offset..]))
    }
}
