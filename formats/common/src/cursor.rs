//! A file of words that run on across lines, between which numbers may be binary.

use crate::binary::Endian;
use crate::scan::{Lines, Words};
use cellwright_core::scene::{ScalarType, Values};
use cellwright_core::{Error, Result, ensure};

/// A place in such a file. `#` starts a comment between words.
#[derive(Clone)]
pub struct Cursor<'a> {
    all: &'a [u8],
    /// What has not been read.
    pub rest: &'a [u8],
    /// None while the numbers are text.
    pub endian: Option<Endian>,
}

impl<'a> Cursor<'a> {
    /// At the start of a text.
    pub fn new(all: &'a [u8]) -> Self {
        Self { all, rest: all, endian: None }
    }

    /// Skips blanks and comments, and says whether nothing is left.
    #[inline]
    pub fn is_done(&mut self) -> bool {
        loop {
            let mut words = Words(self.rest);
            let is_done = words.is_done();
            self.rest = words.0;
            if !is_done || self.rest.is_empty() {
                return is_done;
            }
            self.line();
        }
    }

    #[inline]
    fn take<T>(&mut self, take: impl FnOnce(&mut Words<'a>) -> Result<T>) -> Result<T> {
        ensure!(!self.is_done(), "the file ends early");
        let mut words = Words(self.rest);
        let taken = take(&mut words)?;
        self.rest = words.0;
        Ok(taken)
    }

    /// The next word, on this line or a later one.
    pub fn word(&mut self) -> Option<&'a [u8]> {
        self.take(|words| Ok(words.next())).ok()?
    }

    /// Takes the next word if it is this one, in any letter case.
    pub fn skip(&mut self, keyword: &str) -> bool {
        let mut ahead = self.clone();
        let is_there =
            ahead.word().is_some_and(|word| word.eq_ignore_ascii_case(keyword.as_bytes()));
        if is_there {
            *self = ahead;
        }
        is_there
    }

    /// The rest of the line, without its end.
    pub fn line(&mut self) -> &'a [u8] {
        let mut lines = Lines::new(self.rest);
        let line = lines.next().unwrap_or_default();
        self.rest = lines.rest;
        line
    }

    /// The next word as a whole number.
    #[inline]
    pub fn integer<T: TryFrom<i128>>(&mut self) -> Result<T> {
        self.take(Words::integer)
    }

    /// The next word as a number.
    #[inline]
    pub fn float(&mut self) -> Result<f64> {
        self.take(Words::float)
    }

    /// The next bytes as they are.
    #[inline]
    pub fn bytes(&mut self, count: usize) -> Result<&'a [u8]> {
        self.rest.split_off(..count).ok_or_else(|| Error::new("the file ends early"))
    }

    /// A count of things, unless the rest of the file is too short for so many.
    pub fn room_for(&self, count: usize) -> Result<usize> {
        ensure!(count <= self.rest.len(), "the file ends early: it has no room for {count} values");
        Ok(count)
    }

    /// The next numbers, as text or as bytes.
    pub fn numbers(&mut self, scalar: ScalarType, count: usize) -> Result<Values> {
        if let Some(endian) = self.endian {
            return Ok(endian.packed(self.bytes(count.saturating_mul(scalar.size()))?, scalar));
        }
        let mut values = Values::zeros(scalar, 0);
        (0..self.room_for(count)?)
            .try_for_each(|_| self.take(|words| words.push_to(&mut values)))?;
        Ok(values)
    }

    /// Puts the line before an error, or the byte if the file is binary.
    pub fn locate(&self, error: Error) -> Error {
        let read = self.all.len() - self.rest.len();
        match self.endian {
            Some(_) => error.at(format!("byte {read}")),
            None => error.at(format!(
                "line {}",
                Lines::new(&self.all[..self.all.len().min(read + 1)]).count().max(1)
            )),
        }
    }
}
