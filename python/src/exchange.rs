//! Scenes as other programs hold them: VTK's cells, a label image, and the bytes of a pickle.

use crate::column::{Column, Field, GivenField, GivenLists, Numbers, Owner};
use crate::mesh::Frame;
use crate::task::{Session, Task};
use cellwright::plugin::{NoOptions, Recorder};
use cellwright::scene::Table;
use cellwright::{Error, Format, Result, Source, Target, ensure};
use cellwright_elements::{Array, Grid, Kind, Storage};
use cellwright_engine::program::binding::admit;
use cellwright_flip::Flip;
use cellwright_vtk::memory::{Holder, Piece, piece_of, scene_of};
use pyo3::prelude::*;
use std::borrow::Cow;
use std::sync::Arc;
use tiff::encoder::{TiffEncoder, colortype::GrayI64};

#[derive(FromPyObject)]
pub(crate) struct GivenPiece {
    name: String,
    points: Numbers,
    types: Numbers,
    nodes: GivenLists,
    streams: GivenLists,
    point_data: Vec<GivenField>,
    cell_data: Vec<GivenField>,
}

fn array(field: GivenField) -> Array {
    let mut array = Array::new(&field.name, field.width, field.values.0);
    array.about.roles = field.roles;
    if let Some(labels) = field.labels {
        array.column = array.column.with_table(Table::Labels(labels));
        array.about.storage = Storage::Strings;
    }
    array
}

fn arrays(fields: Vec<GivenField>, rows: usize) -> Result<Vec<Array>> {
    let checked = |field: GivenField| {
        let fits = field.values.0.len() == rows * field.width;
        ensure!(fits, "`{}` does not have {rows} rows", field.name);
        Ok(array(field))
    };
    fields.into_iter().map(checked).collect()
}

#[pyfunction]
pub(crate) fn from_pieces(
    session: &Session,
    place: String,
    pieces: Vec<GivenPiece>,
    field_data: Vec<GivenField>,
) -> PyResult<Task> {
    session.perform(place, move |context| {
        let piece = |given: GivenPiece| {
            let (positions, nodes) = (given.points.points()?, given.nodes.lists()?);
            context.allow_cells((positions.len() + nodes.len()) as f64)?;
            let node_arrays = arrays(given.point_data, positions.len())?;
            let (name, cell_arrays) = (given.name, arrays(given.cell_data, nodes.len())?);
            let grid = Grid { name, positions, nodes, node_arrays, cell_arrays, ..Grid::default() };
            Ok(Piece { grid, types: given.types.indices()?, streams: given.streams.lists()? })
        };
        let pieces = pieces.into_iter().map(piece).collect::<Result<_>>()?;
        let scene = scene_of(pieces, field_data.into_iter().map(array).collect(), context)?;
        admit(scene, context).map(Frame::from)
    })
}

/// How many nodes one of VTK's types has, if that is fixed.
#[pyfunction]
pub(crate) fn nodes_of(number: u32) -> Option<usize> {
    Kind::from_vtk(number)?.nodes()
}

#[derive(IntoPyObject)]
struct Cells {
    is_polygonal: bool,
    points: Column,
    types: Column,
    nodes: (Column, Column),
    streams: (Column, Column),
    point_data: Vec<Field>,
    cell_data: Vec<Field>,
    field_data: Vec<Field>,
}

#[pyfunction]
pub(crate) fn to_piece(
    session: &Session,
    place: String,
    frame: Frame,
    holder: String,
) -> PyResult<Task> {
    session.perform(place, move |context| {
        let holder: Holder = serde_json::from_value(holder.into())?;
        let made = Arc::new(piece_of(&frame.0, holder, context)?);
        let (owner, (Piece { grid, types, streams }, whole, is_polygonal)) =
            (&(made.clone() as Owner), &*made);
        let field = |Array { column, about, .. }: &Array| {
            let mut field = Field::of(owner, column);
            (field.name, field.roles) = (about.name.clone(), about.roles.clone());
            field
        };
        Ok(Cells {
            is_polygonal: *is_polygonal,
            points: Column::of_points(owner, &grid.positions),
            types: Column::of(owner, types),
            nodes: Column::of_lists(owner, &grid.nodes),
            streams: Column::of_lists(owner, streams),
            point_data: grid.node_arrays.iter().map(field).collect(),
            cell_data: grid.cell_arrays.iter().map(field).collect(),
            field_data: whole.iter().map(field).collect(),
        })
    })
}

/// Labels of `i64` as a TIFF stack, for the one reader of label images.
#[pyfunction]
pub(crate) fn to_tiff(
    session: &Session,
    labels: Numbers,
    width: u32,
    height: u32,
) -> PyResult<Task> {
    session.perform("from_labels", move |context| {
        let (mut file, page) = (std::io::Cursor::new(Vec::new()), width as usize * height as usize);
        let labels = labels.0.as_slice::<i64>().filter(|_| page > 0).unwrap_or_default();
        context.allow_memory(size_of_val(labels) as f64)?;
        let mut encoder = TiffEncoder::new_big(&mut file).map_err(Error::new)?;
        for page in labels.chunks(page.max(1)) {
            encoder.write_image::<GrayI64>(width, height, page).map_err(Error::new)?;
        }
        Ok(Cow::<[u8]>::Owned(file.into_inner()))
    })
}

/// Frames as they are, where the stage `write` would bring their record up to date.
#[pyfunction]
pub(crate) fn to_flip(session: &Session, frames: Vec<Frame>) -> PyResult<Task> {
    session.perform("pickle", move |context| {
        let (mut flip, options) = (Flip::default(), Default::default());
        let mut target = Target::in_memory("scene.flip");
        frames.iter().try_for_each(|frame| flip.write(&frame.0, &mut target, &options, context))?;
        flip.finish(&mut target, &options, context)?;
        Ok(Cow::<[u8]>::Owned(target.into_files()?.swap_remove(0).1))
    })
}

#[pyfunction]
pub(crate) fn from_flip(session: &Session, bytes: &[u8]) -> PyResult<Task> {
    let mut source = Source::from_bytes(None, bytes);
    session.perform("pickle", move |context| {
        let reader = Recorder::default();
        let last = Flip::read(&mut source, &NoOptions::default(), &reader.context())?;
        reader.messages().iter().for_each(|(notice, text)| context.host().notify(*notice, text));
        let frames = reader.take_frames().into_iter().chain([last]);
        frames.map(|frame| admit(frame, context).map(Frame::from)).collect::<Result<Vec<_>>>()
    })
}
