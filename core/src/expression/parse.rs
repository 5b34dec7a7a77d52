//! From text to steps, by precedence climbing.

use super::functions::{
    COMPARISON, CONSTANTS, FOLDS, FUNCTIONS, NOT, OPERATORS, POWER, SIGN, is_true,
};
use super::{Expression, Fault, Name, Operand, Step};
use crate::Error;
use crate::text::{counted, suggestion};

const DEEPEST: usize = 200;

type Resolve<'a> = dyn FnMut(Name) -> crate::Result<Operand> + 'a;

struct Parser<'a, 'b> {
    text: &'a str,
    rest: &'a str,
    depth: usize,
    steps: Vec<Step>,
    resolve: &'a mut Resolve<'b>,
}

pub(super) fn parse(text: &str, resolve: &mut Resolve) -> Result<Expression, Fault> {
    let mut parser = Parser { text, rest: text.trim_start(), depth: 0, steps: Vec::new(), resolve };
    let is_text = parser.formula(0)?;
    match parser.rest.chars().next() {
        None => Ok(Expression { steps: parser.steps, is_text }),
        Some('=') => Err(parser.fault("`=` does not compare: write `==`")),
        Some(other) => Err(parser.fault(format!("expected an operator, not `{other}`"))),
    }
}

fn is_wordy(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_' || letter == '.'
}

impl<'a> Parser<'a, '_> {
    fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    fn fault(&self, message: impl std::fmt::Display) -> Fault {
        Fault { offset: self.offset(), error: Error::usage(message) }
    }

    fn take(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        self.rest = rest.trim_start();
        taken
    }

    fn sees(&self, token: &str) -> bool {
        let is_whole = |rest: &str| !token.starts_with(is_wordy) || !rest.starts_with(is_wordy);
        self.rest.strip_prefix(token).is_some_and(is_whole)
    }

    fn accept(&mut self, token: &str) -> bool {
        self.sees(token) && !self.take(token.len()).is_empty()
    }

    fn close(&mut self) -> Result<(), Fault> {
        if self.accept(")") { Ok(()) } else { Err(self.fault("expected `)`")) }
    }

    /// Reads as far as operators bind more tightly than `loosest`. True if the result is a text.
    fn formula(&mut self, loosest: u8) -> Result<bool, Fault> {
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(self.fault(format!("the formula is nested more than {DEEPEST} deep")));
        }
        let (mut is_text, mut last) = (self.operand()?, 0);
        while let Some(&(token, binding, step)) = OPERATORS.iter().find(|op| self.sees(op.0))
            && binding > loosest
        {
            if [binding, last] == [COMPARISON; 2] {
                return Err(self.fault("comparisons do not chain: join them with `and`"));
            }
            self.take(token.len());
            self.formula(if binding == POWER { SIGN } else { binding })?;
            self.steps.push(step);
            (is_text, last) = (false, binding);
        }
        self.depth -= 1;
        Ok(is_text)
    }

    fn operand(&mut self) -> Result<bool, Fault> {
        let offset = self.offset();
        if self.accept("(") {
            let is_text = self.formula(0)?;
            return self.close().map(|()| is_text);
        } else if self.accept("+") {
            return self.formula(SIGN);
        }
        let step = match self.rest.chars().next() {
            _ if self.accept("-") => self.formula(SIGN).map(|_| Step::Unary(|x| -x))?,
            _ if self.accept("not") || self.accept("!") => {
                self.formula(NOT).map(|_| Step::Unary(|x| f64::from(!is_true(x))))?
            }
            Some('0'..='9' | '.') => Step::Push(Operand::Constant(self.number()?)),
            Some(quote @ ('\'' | '"' | '`')) => {
                let length = self.rest[1..].find(quote);
                let length = length.ok_or_else(|| self.fault("this quote is never closed"))?;
                let inside = &self.take(length + 2)[1..=length];
                let name = if quote == '`' { Name::Variable(inside) } else { Name::Text(inside) };
                let operand = (self.resolve)(name).map_err(|error| Fault { offset, error })?;
                self.steps.push(Step::Push(operand));
                return Ok(quote != '`' || matches!(operand, Operand::TextInput(_)));
            }
            Some(letter) if is_wordy(letter) => {
                let word = self.take(self.rest.find(|c| !is_wordy(c)).unwrap_or(self.rest.len()));
                if self.accept("(") {
                    return self.call(word, offset);
                }
                let constant =
                    CONSTANTS.iter().find(|c| c.0 == word).map(|c| Operand::Constant(c.1));
                let operand = (self.resolve)(Name::Variable(word));
                Step::Push(operand.or_else(|error| constant.ok_or(Fault { offset, error }))?)
            }
            _ => return Err(self.fault("expected a number, a name or `(`")),
        };
        self.steps.push(step);
        Ok(matches!(step, Step::Push(Operand::TextInput(_))))
    }

    fn number(&mut self) -> Result<f64, Fault> {
        let bytes = self.rest.as_bytes();
        let belongs = |&i: &usize| match bytes[i] {
            b'+' | b'-' => bytes[i - 1].eq_ignore_ascii_case(&b'e'),
            byte => byte.is_ascii_alphanumeric() || byte == b'.',
        };
        let length = (0..bytes.len()).take_while(belongs).count();
        let word = &self.rest[..length];
        let number = word.parse().map_err(|_| self.fault(format!("`{word}` is not a number")))?;
        self.take(length);
        Ok(number)
    }

    fn call(&mut self, name: &str, offset: usize) -> Result<bool, Fault> {
        let Some(&(_, step)) = FUNCTIONS.iter().find(|function| function.0 == name) else {
            let hint = suggestion(name, FUNCTIONS.iter().map(|function| function.0));
            return Err(Fault {
                offset,
                error: Error::usage(format!("unknown function `{name}`")).hint(hint),
            });
        };
        let (mut given, mut is_text) = (1, self.formula(0)?);
        while self.accept(",") {
            if given == 2 && FOLDS.contains(&name) {
                self.steps.push(step);
                given = 1;
            }
            (given, is_text) = (given + 1, self.formula(0)?);
        }
        self.close()?;
        let wanted = match step {
            Step::Ternary(_) => 3,
            Step::Binary(_) => 2,
            _ => 1,
        };
        if given != wanted {
            let error = Error::usage(format!("`{name}` takes {}", counted(wanted, "argument")));
            return Err(Fault { offset, error });
        }
        self.steps.push(step);
        Ok(is_text && name == "if")
    }
}
