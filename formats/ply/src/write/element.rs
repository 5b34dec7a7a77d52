//! An element's properties, and its rows as text or bytes.

use cellwright_common::Print;
use cellwright_common::binary::{copy_rows, little_endian};
use cellwright_common::files::UniqueNames;
use cellwright_common::parallel::write_rows;
use cellwright_core::scene::{ScalarType, Values};
use cellwright_core::{Context, Result, Target, with_values};
use std::borrow::Cow;
use std::io::Write;
use std::ops::Range;

/// The numbers of one or more properties, borrowed where the scene has them as they are.
pub(super) enum Numbers<'a> {
    Column(Cow<'a, Values>),
    Indices(Cow<'a, [u32]>),
    Wide(&'a [f64]),
    /// Doubles that are all exactly floats.
    Narrowed(&'a [f64]),
}

impl Numbers<'_> {
    fn scalar(&self) -> ScalarType {
        match self {
            Self::Column(values) => values.scalar_type(),
            Self::Indices(_) => ScalarType::I32,
            Self::Wide(_) => ScalarType::F64,
            Self::Narrowed(_) => ScalarType::F32,
        }
    }

    fn bytes(&self, range: Range<usize>) -> Cow<'_, [u8]> {
        match self {
            Self::Column(values) => with_values!(&**values, all => little_endian(&all[range])),
            Self::Indices(all) => little_endian(&all[range]),
            Self::Wide(all) => little_endian(&all[range]),
            Self::Narrowed(all) => {
                let mut bytes = vec![0; 4 * range.len()];
                for (to, &from) in bytes.as_chunks_mut().0.iter_mut().zip(&all[range]) {
                    *to = (from as f32).to_le_bytes();
                }
                bytes.into()
            }
        }
    }

    fn print(&self, index: usize, out: &mut Vec<u8>) {
        match self {
            Self::Column(values) => out.value(values, index),
            Self::Indices(all) => out.integer(all[index]),
            Self::Wide(all) => out.float(all[index]),
            Self::Narrowed(all) => out.float(all[index] as f32),
        }
    }
}

/// One list property, or several scalar ones side by side.
struct Group<'a> {
    names: Vec<String>,
    numbers: Numbers<'a>,
    /// Of a list: the offsets, and the type of the lengths.
    list: Option<(Cow<'a, [u32]>, ScalarType)>,
    /// How many numbers a row has, if all have as many.
    width: Option<usize>,
}

impl Group<'_> {
    #[inline]
    fn items(&self, rows: Range<usize>) -> Range<usize> {
        match &self.list {
            Some((offsets, _)) => offsets[rows.start] as usize..offsets[rows.end] as usize,
            None => rows.start * self.names.len()..rows.end * self.names.len(),
        }
    }

    fn prefix_size(&self) -> usize {
        self.list.as_ref().map_or(0, |(_, length)| length.size())
    }
}

pub(super) struct Element<'a> {
    name: &'static str,
    rows: usize,
    groups: Vec<Group<'a>>,
    names: UniqueNames,
    properties: usize,
}

impl<'a> Element<'a> {
    pub(super) fn new(name: &'static str, rows: usize) -> Self {
        Self { name, rows, groups: Vec::new(), names: UniqueNames::default(), properties: 0 }
    }

    /// The lines that it takes in the header. Of the elements without rows, only `vertex` is written.
    pub(super) fn lines(&self) -> usize {
        if self.rows > 0 || self.name == "vertex" { 1 + self.properties } else { 0 }
    }

    /// An identifier, as strict readers need one.
    fn claim(&mut self, name: &str) -> String {
        let name = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        let lead = if name.starts_with(|c: char| !c.is_ascii_digit()) { "" } else { "_" };
        self.properties += 1;
        self.names.claim(&format!("{lead}{name}"))
    }

    /// Adds properties, and returns the name that the first gets.
    pub(super) fn scalars(&mut self, names: &[impl AsRef<str>], numbers: Numbers<'a>) -> String {
        let names: Vec<String> = names.iter().map(|name| self.claim(name.as_ref())).collect();
        let (first, width) = (names[0].clone(), Some(names.len()));
        self.groups.push(Group { names, numbers, list: None, width });
        first
    }

    /// Adds a list property, and returns the name that it gets.
    pub(super) fn list(
        &mut self,
        name: &str,
        offsets: Cow<'a, [u32]>,
        numbers: Numbers<'a>,
    ) -> String {
        let lengths = offsets.iter().zip(&offsets[1..]).map(|(start, end)| end - start);
        let (least, most) = lengths.fold((u32::MAX, 0), |(low, high), n| (n.min(low), n.max(high)));
        let length = if most < 256 { ScalarType::U8 } else { ScalarType::U32 };
        let (name, width) = (self.claim(name), (least == most).then_some(most as usize));
        self.groups.push(Group {
            names: vec![name.clone()],
            numbers,
            list: Some((offsets, length)),
            width,
        });
        name
    }

    /// Moves all but the first properties that were added, if there are more, to another element.
    pub(super) fn split_off(&mut self, name: &'static str) -> Option<Self> {
        let mut other = Self::new(name, self.rows);
        other.groups = self.groups.split_off(1);
        other.properties = other.groups.iter().map(|group| group.names.len()).sum();
        self.properties -= other.properties;
        (other.properties > 0).then_some(other)
    }

    pub(super) fn declare(&self, target: &mut Target) -> Result<()> {
        writeln!(target, "element {} {}", self.name, self.rows)?;
        for group in &self.groups {
            let list = group.list.as_ref().map(|(_, length)| format!("list {} ", keyword(*length)));
            let (list, scalar) = (list.unwrap_or_default(), keyword(group.numbers.scalar()));
            group
                .names
                .iter()
                .try_for_each(|name| writeln!(target, "property {list}{scalar} {name}"))?;
        }
        Ok(())
    }

    pub(super) fn write(&self, ascii: bool, target: &mut Target, context: &Context) -> Result<()> {
        let size = |g: &Group| Some(g.prefix_size() + g.width? * g.numbers.scalar().size());
        let stride: Option<usize> = self.groups.iter().map(size).sum();
        write_rows(target, context, self.rows, |rows, out| match stride {
            _ if ascii => self.print(rows, out),
            Some(stride) => self.pack_columns(rows, stride, out),
            None => self.pack_rows(rows, out),
        })
    }

    fn print(&self, rows: Range<usize>, out: &mut Vec<u8>) {
        for row in rows {
            for group in &self.groups {
                let items = group.items(row..row + 1);
                if group.list.is_some() {
                    out.integer(items.len());
                    out.push(b' ');
                }
                for index in items {
                    group.numbers.print(index, out);
                    out.push(b' ');
                }
            }
            out.pop();
            out.push(b'\n');
        }
    }

    fn pack_columns(&self, rows: Range<usize>, stride: usize, out: &mut Vec<u8>) {
        let mut at = out.len();
        out.resize(at + rows.len() * stride, 0);
        for group in &self.groups {
            let (length, prefix) = (group.width.unwrap_or(0) as u32, group.prefix_size());
            let bytes = group.numbers.bytes(group.items(rows.clone()));
            let size = bytes.len() / rows.len();
            for (from, step, size) in [(&length.to_le_bytes()[..], 0, prefix), (&bytes, size, size)]
            {
                if size > 0 {
                    copy_rows(from, step, &mut out[at..], stride, [rows.len(), size]);
                }
                at += size;
            }
        }
    }

    fn pack_rows(&self, rows: Range<usize>, out: &mut Vec<u8>) {
        for row in rows {
            for group in &self.groups {
                let items = group.items(row..row + 1);
                out.extend(&(items.len() as u32).to_le_bytes()[..group.prefix_size()]);
                out.extend_from_slice(&group.numbers.bytes(items));
            }
        }
    }
}

fn keyword(scalar: ScalarType) -> &'static str {
    match scalar {
        ScalarType::I8 => "char",
        ScalarType::U8 => "uchar",
        ScalarType::I16 => "short",
        ScalarType::U16 => "ushort",
        ScalarType::I32 => "int",
        ScalarType::U32 => "uint",
        ScalarType::F32 => "float",
        ScalarType::F64 | ScalarType::I64 | ScalarType::U64 => "double",
    }
}
