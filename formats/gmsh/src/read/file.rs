//! The numbers and sections of a file, in text or binary.

use crate::Version;
use cellwright_common::Cursor;
use cellwright_common::binary::Endian;
use cellwright_common::scan::{Words, quoted};
use cellwright_core::{DVec3, Error, Result, bail, ensure, text};
use rustc_hash::FxHashMap;

pub(super) struct File<'a> {
    pub(super) cursor: Cursor<'a>,
    pub(super) version: Version,
    /// The bytes of a `size_t`.
    size: usize,
}

impl<'a> File<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self { cursor: Cursor::new(bytes), version: Version::V4, size: 8 }
    }

    /// The name of the next section, after whose first line it stops.
    pub(super) fn section(&mut self) -> Result<Option<String>> {
        let Some(word) = self.cursor.word() else { return Ok(None) };
        let Some(name) = word.strip_prefix(b"$").filter(|name| name.len() < 100) else {
            bail!("{} is not the start of a section", quoted(word));
        };
        self.cursor.line();
        Ok(Some(text::decode(name).into()))
    }

    pub(super) fn end(&mut self, section: &str) -> Result<()> {
        // Gmsh does not check the rest of the word, and one of its own samples misspells it.
        let start = self.cursor.word().and_then(|word| word.get(..4));
        let is_there = start.is_some_and(|start| start.eq_ignore_ascii_case(b"$End"));
        ensure!(is_there, "${section} does not end where its counts say");
        Ok(())
    }

    /// Goes to the end of a section that is not read.
    pub(super) fn skip_to_end(&mut self, section: &str) -> Result<()> {
        let end = format!("$End{section}");
        let place = self
            .cursor
            .rest
            .windows(end.len())
            .position(|it| it.eq_ignore_ascii_case(end.as_bytes()));
        self.cursor.bytes(place.unwrap_or(usize::MAX)).map(drop)
    }

    /// The contents of `$MeshFormat`.
    pub(super) fn format(&mut self) -> Result<()> {
        self.version = match self.cursor.float()? {
            2.0..3.0 => Version::V2,
            4.1 => Version::V4,
            other => {
                let error = Error::new(format!("version {other} is not read"));
                return Err(error.hint("have Gmsh save it as 4.1 or 2.2"));
            }
        };
        let is_binary = self.cursor.integer::<u8>()? == 1;
        self.size = self.cursor.integer()?;
        if is_binary {
            ensure!(
                self.size == 8 || self.size == 4 && self.version == Version::V4,
                "the data size is wrong"
            );
            self.cursor.line();
            let one = self.cursor.bytes(4)?;
            self.cursor.endian =
                [Endian::Little, Endian::Big].into_iter().find(|e| e.unsigned(one) == 1);
            ensure!(self.cursor.endian.is_some(), "the mark of the byte order is damaged");
        }
        Ok(())
    }

    /// A count that is a line of text in any file.
    pub(super) fn count_line(&mut self) -> Result<usize> {
        let count = self.cursor.integer()?;
        self.cursor.line();
        self.cursor.room_for(count)
    }

    /// The rest of the line, within its quotes if it has any.
    pub(super) fn string(&mut self) -> String {
        let line = self.cursor.line().trim_ascii();
        let inner = line
            .strip_prefix(b"\"")
            .map(|rest| &rest[..rest.iter().rposition(|&byte| byte == b'"').unwrap_or(rest.len())]);
        text::decode(inner.unwrap_or_else(|| if Words(line).is_done() { &[] } else { line })).into()
    }

    #[inline]
    pub(super) fn int(&mut self) -> Result<i32> {
        match self.cursor.endian {
            Some(endian) => Ok(endian.unsigned(self.cursor.bytes(4)?) as i32),
            None => self.cursor.integer(),
        }
    }

    /// A node's or an element's number, or a count: in version 4 a `size_t`.
    #[inline]
    pub(super) fn id(&mut self) -> Result<u64> {
        let size = if self.version == Version::V4 { self.size } else { 4 };
        match self.cursor.endian {
            Some(endian) => Ok(endian.unsigned(self.cursor.bytes(size)?)),
            None => self.cursor.integer(),
        }
    }

    pub(super) fn count(&mut self) -> Result<usize> {
        let count = self.id()?;
        self.cursor.room_for(count as usize)
    }

    pub(super) fn dim(&mut self) -> Result<usize> {
        let dim = self.int()?;
        ensure!((0..4).contains(&dim), "there is no dimension {dim}");
        Ok(dim as usize)
    }

    /// A count, and so many numbers.
    pub(super) fn ints(&mut self) -> Result<Vec<i32>> {
        (0..self.count()?).map(|_| self.int()).collect()
    }

    #[inline]
    pub(super) fn double(&mut self) -> Result<f64> {
        match self.cursor.endian {
            Some(endian) => Ok(f64::from_bits(endian.unsigned(self.cursor.bytes(8)?))),
            None => self.cursor.float(),
        }
    }

    pub(super) fn skip_doubles(&mut self, count: usize) -> Result<()> {
        (0..count).try_for_each(|_| self.double().map(drop))
    }

    #[inline]
    pub(super) fn point(&mut self) -> Result<DVec3> {
        Ok(DVec3::new(self.double()?, self.double()?, self.double()?))
    }
}

/// The numbers that a file gives its nodes or its elements.
#[derive(Default)]
pub(super) struct Ids {
    count: u32,
    /// Both stay empty while the numbers are 1, 2, 3 and so on.
    ids: Vec<u64>,
    places: FxHashMap<u64, u32>,
}

impl Ids {
    /// Returns whether the number is new.
    #[inline]
    pub(super) fn push(&mut self, id: u64) -> bool {
        self.count += 1;
        if self.ids.is_empty() {
            if id == u64::from(self.count) {
                return true;
            }
            self.ids.extend(1..u64::from(self.count));
            self.places.extend(self.ids.iter().copied().zip(0..));
        }
        self.ids.push(id);
        self.places.insert(id, self.count - 1).is_none()
    }

    #[inline]
    pub(super) fn place(&self, id: u64) -> Option<u32> {
        match self.ids.is_empty() {
            true => u32::try_from(id.wrapping_sub(1)).ok().filter(|&place| place < self.count),
            false => self.places.get(&id).copied(),
        }
    }

    /// Empty where a writer's own numbers would be the same, or must stand in.
    pub(super) fn into_list(self) -> Vec<u64> {
        let are_sound = self.places.len() == self.ids.len() && !self.places.contains_key(&0);
        if are_sound { self.ids } else { Vec::new() }
    }
}
