//! CSV tables with a row for each cell of one dimension, or for each frame.

mod cells;
mod long;
mod series;
mod text;

use cells::Cells;
use cellwright_common::parallel::write_rows;
use cellwright_core::plugin::NoOptions;
use cellwright_core::plugin::catalog::{FormatEntry, FrameWriter};
use cellwright_core::{Context, Error, Format, Result, Scene, Target};
use serde::Deserialize;
use std::io::Write;

/// The CSV format.
#[derive(Default)]
pub struct Csv;

/// How to write CSV.
#[derive(Default, Deserialize, schemars::JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct WriteOptions {
    /// The dimension of the cells to list; by default the highest.
    #[schemars(range(max = 8))]
    pub dim: Option<usize>,
    /// Write a row for each frame: `frame`, `time`, `cells`, `measure` and the numbers in the report.
    #[schemars(extend("x-every-frame" = true))]
    pub series: bool,
    /// List the cells of every frame in one table, with `frame` and `time`.
    #[schemars(extend("x-every-frame" = true))]
    pub all_frames: bool,
}

impl WriteOptions {
    /// The writer of a table of several frames, if one is asked for.
    fn over_time(&self) -> Result<Option<Box<dyn FrameWriter>>> {
        match (self.series, self.all_frames) {
            (true, true) => Err(Error::usage("--series cannot be used with --all-frames")
                .hint("they are two tables, so give each a `write` of its own")),
            (true, false) => Ok(Some(Box::new(series::SeriesTable::new(self.dim)))),
            (false, true) => Ok(Some(Box::new(long::LongTable::new(self.dim)))),
            (false, false) => Ok(None),
        }
    }
}

/// The format for a host to link in. [`Csv`] itself has no fields to keep frames in.
#[doc(hidden)]
pub fn format() -> FormatEntry {
    FormatEntry {
        writer: |options| {
            let plain = (FormatEntry::of::<Csv>().writer)(options)?;
            Ok(WriteOptions::deserialize(options)?.over_time()?.unwrap_or(plain))
        },
        ..FormatEntry::of::<Csv>()
    }
}

impl Format for Csv {
    const NAME: &str = "csv";
    const ABOUT: &str = "A table of cells: id, measure, centroid and attributes";
    const EXTENSIONS: &[&str] = &["csv"];
    const READS: bool = false;

    type ReadOptions = NoOptions;
    type WriteOptions = WriteOptions;

    fn write(
        &mut self,
        scene: &Scene,
        target: &mut Target,
        options: &WriteOptions,
        context: &Context,
    ) -> Result<()> {
        if let Some(mut table) = options.over_time()? {
            table.write(scene, target, context)?;
            return table.finish(target, context);
        }
        let cells = Cells::of(scene, options.dim, context)?;
        cells::check_dimension(options.dim, cells.top())?;
        let fields = cells.fields();
        target.write_all(&text::header(&cells::OWN, fields.iter().map(cells::Field::name)))?;
        let fields: Vec<_> = fields.into_iter().map(Some).collect();
        write_rows(target, context, cells.count(), |rows, out| {
            rows.for_each(|cell| cells.print(cell, &fields, out));
        })
    }
}
