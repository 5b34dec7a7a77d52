//! Reading text. Most files have a line for each vertex and face, but the format does not need that.

use crate::binary;
use crate::header::Keyword;
use crate::table::Table;
use cellwright_common::scan::{Lines, Words, narrow};
use cellwright_core::text::counted;
use cellwright_core::{Context, Result, Scene, bail, ensure};

pub(crate) fn scene(file: &[u8], context: &Context) -> Result<Scene> {
    let text = narrow(file);
    let mut reader = Reader { lines: Lines::new(&text), line: Words(&[]), context };
    let keyword = reader.keyword().map_err(|error| reader.lines.locate(error))?;
    let mut table = if reader.line.clone().next() == Some(b"BINARY") {
        binary::table(keyword.unwrap_or_default(), &text, reader.lines.rest, context)?
    } else {
        reader.table(keyword).map_err(|error| reader.lines.locate(error))?
    };
    let mesh = table.mesh();
    table.unread.warn("not read", context);
    Ok(Scene::of("", mesh))
}

struct Reader<'a> {
    lines: Lines<'a>,
    /// What is left of the current line.
    line: Words<'a>,
    context: &'a Context<'a>,
}

impl<'a> Reader<'a> {
    /// The current line, or the next if that is used up.
    fn words(&mut self) -> Result<&mut Words<'a>> {
        if self.line.is_done() {
            let Some(line) = self.lines.next_filled() else { bail!("the file ends early") };
            self.line = line;
        }
        Ok(&mut self.line)
    }

    fn keyword(&mut self) -> Result<Option<Keyword>> {
        let keyword = Keyword::take(self.words()?);
        let is_count = self.line.clone().integer::<u32>().is_ok();
        ensure!(keyword.is_some() || is_count, "this is not an OFF file: it lacks the keyword");
        Ok(keyword)
    }

    fn table(&mut self, given: Option<Keyword>) -> Result<Table> {
        let keyword = given.unwrap_or_default();
        // Qhull writes the dimension in place of the keyword.
        let has_dimension = keyword.has_dimension || given.is_none() && self.line.count() == 1;
        let dimension = if has_dimension { self.words()?.integer()? } else { 3 };
        let vertices: u32 = self.words()?.integer()?;
        let faces: u32 = self.words()?.integer()?;
        // The number of edges means nothing, and some programs leave it out.
        let is_stellas = keyword.has_fourth && self.line.count() == 2;
        self.line.next();
        let volumes: u32 = if is_stellas { self.line.integer()? } else { 0 };
        let [vertices, faces, volumes] = [vertices, faces, volumes].map(|count| count as usize);
        ensure!(
            vertices + faces + volumes <= self.lines.rest.len() + self.line.0.len(),
            "the file ends early"
        );
        self.context.allow_cells((vertices + faces + volumes) as f64)?;
        let (dimension, has_divisor) = match is_stellas {
            true => (4, false),
            false => (dimension, keyword.has_fourth),
        };
        let mut table = Table::new(keyword, dimension, has_divisor)?;

        let mut ahead = self.lines.clone();
        let first = ahead.clone().next_filled().map_or(0, Iterator::count);
        let rows = std::iter::from_fn(|| ahead.next_filled()).count();
        let is_lined = self.line.is_done() && first >= table.width_without_color();
        if is_lined && rows >= vertices + faces + volumes {
            table.width = first;
            self.rows(&mut table, [vertices, faces, volumes], true)?;
            table.unread.add_if(self.words().is_ok(), "what follows the last face");
        } else {
            let outcome = self.rows(&mut table, [vertices, faces, volumes], false);
            let is_whole = outcome.is_ok() && self.words().is_err();
            ensure!(
                is_whole || !is_lined,
                "the file ends early: it has {rows} of {} rows",
                vertices + faces + volumes
            );
            outcome?;
            ensure!(is_whole, "there are more numbers than the header announces");
        }
        Ok(table)
    }

    /// Where the file `is_lined`, a face's line may go on with its colour.
    fn rows(
        &mut self,
        table: &mut Table,
        [vertices, faces, volumes]: [usize; 3],
        is_lined: bool,
    ) -> Result<()> {
        const ROWS_A_REPORT: usize = 1 << 16;
        let mut numbers = Vec::new();
        let mut list = Vec::new();
        for row in 0..vertices + faces + volumes {
            if row % ROWS_A_REPORT == 0 {
                self.context.progress(row as f64 / (vertices + faces + volumes) as f64)?;
            }
            self.words()?;
            if row < vertices {
                for _ in 0..table.width {
                    let line = if is_lined { &mut self.line } else { self.words()? };
                    table.vertices.push(line.float()?);
                }
            } else {
                let is_face = row < vertices + faces;
                let (bound, noun) = if is_face { (vertices, "vertex") } else { (faces, "face") };
                list.clear();
                for _ in 0..self.line.integer::<u32>()? {
                    let index: u32 = self.words()?.integer()?;
                    let exists = (index as usize) < bound;
                    ensure!(
                        exists,
                        "{noun} {index} is used, but there are {}",
                        counted(bound, noun)
                    );
                    list.push(index);
                }
                ensure!(volumes == 0 || list.len() > 1, "a volume or its face has under two parts");
                if is_face { &mut table.cells } else { &mut table.volumes }
                    .push(list.iter().copied());
                numbers.clear();
                while is_lined && is_face && !self.line.is_done() {
                    numbers.push(self.line.float()?);
                }
                if is_face {
                    table.color_last(&numbers);
                }
            }
            if is_lined && !self.line.is_done() {
                table.unread.add("further numbers after vertices or volumes");
                self.line = Words(&[]);
            }
        }
        Ok(())
    }
}
