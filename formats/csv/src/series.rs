//! `--series`: a row a frame.

use crate::cells::check_dimension;
use crate::text::header;
use cellwright_common::Print;
use cellwright_common::series::{Figure, Series};
use cellwright_core::plugin::catalog::FrameWriter;
use cellwright_core::{Context, Result, Scene, Target};
use std::io::Write;

pub(crate) struct SeriesTable {
    dim: Option<usize>,
    /// The highest dimension of any frame.
    top: usize,
    series: Series,
}

impl SeriesTable {
    pub(crate) fn new(dim: Option<usize>) -> Self {
        Self { dim, top: 0, series: Series::default() }
    }
}

impl FrameWriter for SeriesTable {
    fn write(&mut self, scene: &Scene, _: &mut Target, context: &Context) -> Result<()> {
        let dimensions = scene.objects.iter().map(|object| object.mesh.dimension());
        self.top = dimensions.fold(self.top, usize::max);
        self.series.add(scene, self.dim, context)
    }

    fn finish(self: Box<Self>, target: &mut Target, context: &Context) -> Result<()> {
        check_dimension(self.dim, self.top)?;
        let columns = self.series.columns();
        self.series.remark_on(columns.iter().map(|column| column.name.as_str()), context);
        self.series.note_left_out(context);
        target.write_all(&header(&[], columns.iter().map(|column| column.name.clone())))?;
        let mut columns: Vec<_> = columns.iter().map(|c| c.figures.iter().peekable()).collect();
        for row in 0..self.series.rows() {
            let mut line = Vec::new();
            for figures in &mut columns {
                match figures.next_if(|(its_row, _)| *its_row == row) {
                    Some((_, Figure::Whole(number))) => line.integer(*number),
                    Some((_, Figure::Real(number))) => line.float(*number),
                    None => {}
                }
                line.push(b',');
            }
            line.pop();
            line.push(b'\n');
            target.write_all(&line)?;
        }
        Ok(())
    }
}
