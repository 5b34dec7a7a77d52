//! The text form: the same outline and columns, and the flips of each object that is a complex.

use crate::{Frames, TYPES, VERSION, check_version, damaged};
use cellwright_core::complex::Flip;
use cellwright_core::scene::{Object, Packed, Values};
use cellwright_core::text::decode;
use cellwright_core::{
    Cell, CellComplex, Complex, Error, Mesh, Result, Source, Target, with_values,
};
use crc32fast::Hasher;
use std::io::{BufRead, BufReader, Write};

const MAGIC: &str = "cellwright-flip";

pub(crate) fn detect(head: &[u8]) -> bool {
    decode(&head[..head.len().min(64)]).split_whitespace().next() == Some(MAGIC)
}

/// The checksum is of the words, so that line ends and indents may change.
fn sum_line(checksum: &mut Hasher, line: &str) {
    for word in line.split_ascii_whitespace() {
        checksum.update(word.as_bytes());
        checksum.update(b" ");
    }
}

/// One line for each flip, if the mesh is a complex.
fn flip_lines(mesh: &Mesh) -> Option<Vec<String>> {
    let complex = Complex::from_mesh(mesh.clone()).ok()?;
    let name = |cell: Cell| match (cell, complex.dimension_of(cell).unwrap_or(0)) {
        (Cell::BOTTOM, _) => "bottom".into(),
        (Cell::OUTSIDE, _) => "outside".into(),
        (Cell::TOP, _) => "top".into(),
        (_, dim @ 0..=2) => format!("{}{}", ["v", "e", "f"][dim as usize], cell.index()),
        (_, dim) => format!("c{dim}.{}", cell.index()),
    };
    let line = |Flip { joint, facets: [a, b], interior }| {
        format!("{} {} <-> {} {}", name(joint), name(a), name(b), name(interior))
    };
    Some(complex.flips().map(line).collect())
}

fn spans(offsets: &[u32], items: usize) -> bool {
    offsets.starts_with(&[0]) && offsets.ends_with(&[items as u32]) && offsets.is_sorted()
}

#[derive(Default)]
pub(crate) struct Writer {
    checksum: Hasher,
}

impl Writer {
    fn line(&mut self, target: &mut Target, line: &str) -> Result<()> {
        sum_line(&mut self.checksum, line);
        Ok(writeln!(target, "{line}")?)
    }

    pub(crate) fn frame(
        &mut self,
        Packed { outline, columns }: Packed,
        objects: &[Object],
        first: bool,
        target: &mut Target,
    ) -> Result<()> {
        if first {
            self.line(target, &format!("{MAGIC} {VERSION}"))?;
        }
        self.line(target, &format!("frame {outline}"))?;
        for (index, (name, values)) in columns.iter().enumerate() {
            self.line(
                target,
                &format!("column {name} {} {}", values.scalar_type().name(), values.len()),
            )?;
            let offsets =
                index.checked_sub(1).and_then(|before| columns[before].1.as_slice::<u32>());
            let rows_of = |width| (0..values.len()).step_by(width).chain([values.len()]).collect();
            let ends: Vec<usize> = match (name.rsplit('/').next(), offsets) {
                // A column that a later release wrote may have such a name, and another shape.
                (Some("items"), Some(offsets)) if spans(offsets, values.len()) => {
                    offsets.iter().map(|&end| end as usize).collect()
                }
                (Some("positions"), _) => rows_of(3),
                (Some("edges"), _) => rows_of(2),
                _ => rows_of(12),
            };
            for row in ends.windows(2).filter(|row| row[0] < row[1]) {
                let words: String = with_values!(values, all => {
                    all[row[0]..row[1]].iter().map(|number| format!(" {number:?}")).collect()
                });
                self.line(target, &words)?;
            }
        }
        for (index, object) in objects.iter().enumerate() {
            let Some(flips) = flip_lines(&object.mesh) else { continue };
            self.line(target, &format!("flips {index} {}", flips.len()))?;
            flips.iter().try_for_each(|flip| self.line(target, &format!(" {flip}")))?;
        }
        Ok(())
    }

    pub(crate) fn end(&mut self, target: &mut Target) -> Result<()> {
        Ok(writeln!(target, "end {:08x}", self.checksum.clone().finalize())?)
    }
}

struct Lines<'a> {
    reader: Box<dyn BufRead + 'a>,
    number: usize,
    checksum: Hasher,
}

impl Lines<'_> {
    /// The next line that is not blank.
    fn next(&mut self) -> Result<String> {
        loop {
            let mut bytes = Vec::new();
            self.number += 1;
            if self.reader.read_until(b'\n', &mut bytes)? == 0 {
                return Err(damaged("it is cut short"));
            }
            let line = String::from_utf8_lossy(&bytes).trim().to_owned();
            if line.split_ascii_whitespace().next() != Some("end") {
                sum_line(&mut self.checksum, &line);
            }
            if !line.is_empty() {
                return Ok(line);
            }
        }
    }

    fn column(&mut self, scalar: &str, count: usize) -> Result<Values> {
        let scalar = TYPES.into_iter().find(|known| known.name() == scalar);
        let mut values =
            Values::zeros(scalar.ok_or_else(|| damaged("a column has no known type"))?, 0);
        while values.len() < count {
            for word in self.next()?.split_ascii_whitespace() {
                with_values!(&mut values, all => all.push(number(word)?));
            }
        }
        if values.len() > count {
            Err(damaged("a column has too many numbers"))
        } else {
            Ok(values)
        }
    }

    fn flips(&mut self, mesh: Option<&Mesh>, count: usize) -> Result<()> {
        let words = |line: String| line.split_ascii_whitespace().collect::<Vec<_>>().join(" ");
        let listed = (0..count).map(|_| self.next().map(words)).collect::<Result<Vec<_>>>()?;
        let agree =
            |mesh: &Mesh| flip_lines(mesh).is_some_and(|own| same_flips(mesh, &own, &listed));
        if !mesh.is_some_and(agree) {
            return Err(damaged("the flips are not those of the object's cells"));
        }
        Ok(())
    }
}

/// Whether a table lists a mesh's own flips, in any order.
fn same_flips(mesh: &Mesh, own: &[String], listed: &[String]) -> bool {
    if own == listed {
        return true;
    }
    // Where the top cells disagree, no sign puts one of the two round a wall or a border first.
    let is_oriented = mesh.structure().oriented;
    let canonical = |line| {
        let mut words: Vec<&str> = str::split(line, ' ').collect();
        if let [_, a, _, b, "top" | "outside"] = &mut words[..]
            && !is_oriented
            && a > b
        {
            std::mem::swap(a, b);
        }
        words
    };
    let [own, listed] = [own, listed].map(|lines| {
        let mut flips: Vec<_> = lines.iter().map(String::as_str).map(canonical).collect();
        flips.sort_unstable();
        flips
    });
    own == listed
}

fn number<T: std::str::FromStr>(word: &str) -> Result<T> {
    word.parse().map_err(|_| damaged(format!("`{word:.40}` is not a number that fits here")))
}

pub(crate) fn read(source: &mut Source, frames: &mut Frames) -> Result<()> {
    let is_plain =
        source.head().starts_with(MAGIC.as_bytes()) && source.head()[1..].contains(&b'\n');
    let reader: Box<dyn BufRead> = if is_plain {
        Box::new(BufReader::new(source.reader()?))
    } else {
        let text = decode(&source.bytes()?).replace("\r\n", "\n").replace('\r', "\n");
        Box::new(std::io::Cursor::new(text))
    };
    let mut lines = Lines { reader, number: 0, checksum: Hasher::new() };
    let mut open = None;
    loop {
        let outcome = entry(&mut lines, &mut open, frames);
        match outcome.map_err(|error: Error| error.at(format!("line {}", lines.number)))? {
            Entry::Frame => frames.begin()?,
            Entry::Part => frames.context.progress(0.0)?,
            Entry::End => return Ok(()),
        }
    }
}

enum Entry {
    Frame,
    Part,
    End,
}

fn entry(lines: &mut Lines, open: &mut Option<Packed>, frames: &mut Frames) -> Result<Entry> {
    let line = lines.next()?;
    let words: Vec<&str> = line.split_ascii_whitespace().take(5).collect();
    if let Some(packed) = open.take_if(|_| words[0] != "column") {
        frames.complete(packed)?;
    }
    match (&words[..], open.as_mut()) {
        ([MAGIC, version], _) => check_version(number(version)?)?,
        (["frame", ..], _) => {
            let outline = serde_json::from_str(&line["frame".len()..]).map_err(damaged)?;
            *open = Some(Packed { outline, columns: Vec::new() });
            return Ok(Entry::Frame);
        }
        (["column", name, scalar, count], Some(packed)) => {
            packed.columns.push((name.to_string(), lines.column(scalar, number(count)?)?));
        }
        (["flips", object, count], _) => {
            let object: usize = number(object)?;
            let object = frames.last.as_ref().and_then(|scene| scene.objects.get(object));
            lines.flips(object.map(|object| &object.mesh), number(count)?)?;
        }
        (["end", "unchecked"], _) => return Ok(Entry::End),
        (["end", sum], _)
            if u32::from_str_radix(sum, 16) == Ok(lines.checksum.clone().finalize()) =>
        {
            return Ok(Entry::End);
        }
        (["end", ..], _) => {
            let hint = "after editing it by hand, make its last line `end unchecked`";
            return Err(damaged("it does not match its checksum").hint(hint));
        }
        _ => return Err(damaged(format!("`{line:.40}` is not expected here"))),
    }
    Ok(Entry::Part)
}
