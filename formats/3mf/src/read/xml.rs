//! A part as a stream of tags, through quick-xml. No entity that a file defines is expanded.

use cellwright_common::scan::Words;
use cellwright_core::glam::DAffine3;
use cellwright_core::text::line_and_column;
use cellwright_core::{Error, Result, bail, ensure};
use quick_xml::escape::unescape;
use quick_xml::events::attributes::Attribute;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

pub(super) struct Tags<'a> {
    text: &'a str,
    reader: Reader<&'a [u8]>,
    depth: usize,
    /// Whether the last tag closed itself.
    is_empty: bool,
}

pub(super) enum Step<'a> {
    Open(Tag<'a>),
    Close,
}

pub(super) struct Tag<'a>(BytesStart<'a>);

impl<'a> Tags<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text, reader: Reader::from_str(text), depth: 0, is_empty: false }
    }

    pub(super) fn next(&mut self) -> Result<Option<Step<'a>>> {
        if std::mem::take(&mut self.is_empty) {
            return Ok(Some(Step::Close));
        }
        loop {
            match self.reader.read_event().map_err(Error::new)? {
                Event::Start(tag) => {
                    self.depth += 1;
                    return Ok(Some(Step::Open(Tag(tag))));
                }
                Event::Empty(tag) => {
                    self.is_empty = true;
                    return Ok(Some(Step::Open(Tag(tag))));
                }
                Event::End(_) => {
                    self.depth = self.depth.saturating_sub(1);
                    return Ok(Some(Step::Close));
                }
                Event::Eof if self.depth > 0 => bail!("the part ends early"),
                Event::Eof => return Ok(None),
                _ => {}
            }
        }
    }

    /// The next tag within the one that is open. The caller reads or [skips](Self::skip) it.
    pub(super) fn child(&mut self) -> Result<Option<Tag<'a>>> {
        Ok(match self.next()? {
            Some(Step::Open(tag)) => Some(tag),
            _ => None,
        })
    }

    /// Leaves the tag that is open.
    pub(super) fn skip(&mut self) -> Result<()> {
        let mut levels = 1usize;
        while levels > 0 {
            levels = if self.child()?.is_some() { levels + 1 } else { levels - 1 };
        }
        Ok(())
    }

    /// Leaves the tag that is open, and returns its text.
    pub(super) fn content(&mut self) -> Result<String> {
        let start = self.position();
        self.skip()?;
        let inside = self.text.get(start..self.position()).unwrap_or_default();
        let inside = inside.rsplit_once('<').map_or("", |(inside, _)| inside);
        let verbatim = inside.trim().strip_prefix("<![CDATA[").and_then(|t| t.strip_suffix("]]>"));
        Ok(verbatim.map_or_else(|| unescape(inside).unwrap_or(inside.into()).into(), String::from))
    }

    fn position(&self) -> usize {
        self.reader.buffer_position() as usize
    }

    pub(super) fn fraction_read(&self) -> f64 {
        self.position() as f64 / self.text.len() as f64
    }

    pub(super) fn locate(&self, error: Error, part: &str) -> Error {
        let line = line_and_column(self.text, self.text.floor_char_boundary(self.position())).0;
        error.at(format!("part `{part}`, line {line}"))
    }
}

impl Tag<'_> {
    /// Without its prefix.
    pub(super) fn name(&self) -> &str {
        self.0.local_name().into_inner()
    }

    pub(super) fn attributes(&self) -> impl Iterator<Item = Result<Attribute<'_>>> {
        let mut all = self.0.attributes();
        all.with_checks(false);
        all.map(|attribute| attribute.map_err(Error::new))
    }

    /// The value of an attribute, which is named with its prefix or without.
    pub(super) fn text(&self, key: &str) -> Option<String> {
        let is_it = |a: &Attribute| a.key.0 == key || a.key.local_name().into_inner() == key;
        let found = self.attributes().map_while(Result::ok).find(is_it)?;
        let value = found.normalized_value(XmlVersion::Implicit1_0);
        Some(value.unwrap_or(found.value.clone()).into_owned())
    }

    pub(super) fn required(&self, key: &str) -> Result<String> {
        self.text(key).ok_or_else(|| Error::new(format!("`{}` lacks its `{key}`", self.name())))
    }

    pub(super) fn index(&self, key: &str) -> Result<u32> {
        Words(self.required(key)?.as_bytes()).integer()
    }

    pub(super) fn optional_index(&self, key: &str) -> Result<Option<u32>> {
        self.text(key).map(|text| Words(text.as_bytes()).integer()).transpose()
    }

    pub(super) fn numbers(&self, key: &str) -> Result<Vec<f64>> {
        let text = self.required(key)?;
        let mut words = Words(text.as_bytes());
        std::iter::from_fn(|| (!words.is_done()).then(|| words.float())).collect()
    }

    pub(super) fn transform(&self) -> Result<DAffine3> {
        if self.text("transform").is_none_or(|text| text.trim().is_empty()) {
            return Ok(DAffine3::IDENTITY);
        }
        let numbers = self.numbers("transform")?;
        let is_sound = numbers.len() == 12 && numbers.iter().all(|number| number.is_finite());
        ensure!(is_sound, "a transform is not twelve finite numbers");
        Ok(DAffine3::from_cols_slice(&numbers))
    }
}
