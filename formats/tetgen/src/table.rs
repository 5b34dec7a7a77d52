//! One of TetGen's files: a line of counts, and numbered rows.

use crate::REMARK;
use cellwright_common::columns::cast;
use cellwright_common::scan::{Lines, Words, narrow};
use cellwright_core::scene::{ScalarType, Values};
use cellwright_core::{Result, bail, ensure};
use cellwright_elements::{Array, Remark};

/// In one row, each of them one number.
pub(crate) const MOST_ATTRIBUTES: usize = 4096;

/// How many numbers of each kind follow a row's own number.
#[derive(Default)]
pub(crate) struct Shape {
    pub(crate) geometry: usize,
    pub(crate) attributes: usize,
    pub(crate) markers: usize,
}

/// The shape of the rows, from the counts and from how many words the first row has.
pub(crate) type Header = dyn Fn([usize; 4], usize) -> Result<Shape>;

#[derive(Default)]
pub(crate) struct Table {
    pub(crate) shape: Shape,
    /// The rows end to end, each after its own number.
    numbers: Vec<f64>,
    lines: Vec<usize>,
    remarks: Vec<Remark>,
}

impl Table {
    pub(crate) fn parse(bytes: &[u8], shape: &Header) -> Result<Self> {
        let text = narrow(bytes);
        let (mut table, mut lines) = (Self::default(), Lines::new(&text));
        table.fill(&mut lines, shape).map_err(|error| lines.locate(error))?;
        let remarks = Lines::new(&text).take_while(|line| Words(line).is_done());
        let remarks = remarks.filter_map(|line| line.strip_prefix(REMARK.as_bytes()));
        table.remarks = remarks.filter_map(|json| serde_json::from_slice(json).ok()).collect();
        Ok(table)
    }

    fn fill(&mut self, lines: &mut Lines, shape: &Header) -> Result<()> {
        let Some(mut words) = lines.next_filled() else { bail!("the file is empty") };
        let mut header = [0; 4];
        for number in &mut header {
            *number = if words.is_done() { 0 } else { words.integer::<u32>()? as usize };
        }
        let width = lines.clone().next_filled().map_or(0, Iterator::count);
        self.shape = shape(header, width)?;
        ensure!(
            self.shape.attributes <= MOST_ATTRIBUTES,
            "there are more than {MOST_ATTRIBUTES} attributes"
        );
        for row in 0..header[0] {
            let Some(mut words) = lines.next_filled() else {
                bail!("the file ends early, after {row} of {} rows", header[0]);
            };
            for _ in 0..self.width() {
                self.numbers.push(words.float()?);
            }
            self.lines.push(lines.number);
        }
        ensure!(
            lines.next_filled().is_none(),
            "there are more rows than the {} declared",
            header[0]
        );
        Ok(())
    }

    fn width(&self) -> usize {
        1 + self.shape.geometry + self.shape.attributes + self.shape.markers
    }

    pub(crate) fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.numbers.chunks_exact(self.width())
    }

    /// The nodes of each row, as vertices.
    pub(crate) fn vertices(&self, nodes: &Table, extension: &str) -> Result<Vec<u32>> {
        let (first, mut corners) = (nodes.numbers.first().copied().unwrap_or(0.0), Vec::new());
        for (row, line) in self.rows().zip(&self.lines) {
            for &node in &row[1..=self.shape.geometry] {
                let vertex = (node - first) as u32;
                let is_there = nodes.numbers.get(vertex as usize * nodes.width()) == Some(&node);
                ensure!(
                    is_there,
                    "line {line} of the .{extension} file: there is no node {node} in its place"
                );
                corners.push(vertex);
            }
        }
        Ok(corners)
    }

    fn column(&self, at: usize, width: usize) -> Vec<f64> {
        self.rows().flat_map(|row| &row[at..at + width]).copied().collect()
    }

    /// A lone attribute that no remark names is called `lone`.
    pub(crate) fn attributes(&self, lone: &str) -> Vec<Array> {
        let (mut at, mut arrays) = (1 + self.shape.geometry, Vec::new());
        let (end, mut remarks) = (at + self.shape.attributes, self.remarks.iter());
        while at < end && !self.lines.is_empty() {
            let next =
                match remarks.next().filter(|r| (1..=end - at).contains(&r.description.width)) {
                    Some(remark @ Remark { description, .. }) => {
                        let (name, width) = (&description.name, description.width);
                        Array::new(name, width, self.column(at, width)).remarked(remark)
                    }
                    None if self.shape.attributes == 1 => {
                        Array::new(lone, 1, whole(self.column(at, 1)))
                    }
                    None => Array::new(
                        &format!("attribute_{}", at - self.shape.geometry),
                        1,
                        self.column(at, 1),
                    ),
                };
            at += next.column.width;
            arrays.push(next);
        }
        arrays
    }

    /// That of each row, if the file has any.
    pub(crate) fn markers(&self) -> Option<Vec<f64>> {
        (self.shape.markers > 0 && !self.lines.is_empty()).then(|| self.column(self.width() - 1, 1))
    }
}

/// Whole numbers are ids, which edits must not blend.
pub(crate) fn whole(numbers: Vec<f64>) -> Values {
    let numbers = Values::from(numbers);
    let integers = cast(&numbers, ScalarType::I32);
    if Values::from(integers.to_f64()) == numbers { integers } else { numbers }
}
