//! Vertex attributes in the scene's conventions, and back where they were before they were written.

use super::data::Data;
use super::document::{Primitive, index};
use crate::hints::{Layout, Storage};
use crate::remarks::{Column, Remarks};
use crate::rig::{carried, is_of_skin, target_name};
use crate::rows::Rows;
use cellwright_common::Dropped;
use cellwright_common::binary::{Endian, indices, positions};
use cellwright_common::columns::{
    add_columns, cast, color_bytes, fits_bytes, moved, normalized, uv_name,
};
use cellwright_core::scene::{ScalarType, Values, linear_to_srgb, names};
use cellwright_core::{Attribute, Domain, Mesh, Result, UnionFind, bail, ensure};
use std::collections::BTreeMap;

/// A column on vertices, with the domain that a remark says it came from.
pub(super) type Displaced = (Attribute, Domain);

/// A primitive's vertices. `packed` holds the attributes that Draco has decoded.
pub(super) fn vertices(
    data: &Data,
    primitive: &Primitive,
    mut packed: BTreeMap<String, Rows>,
    remarks: &Remarks,
    layout: &mut Layout,
    unread: &mut Dropped,
) -> Result<(Mesh, Vec<Displaced>)> {
    let mut rows_of = |semantic: &str| {
        packed.remove(semantic).map_or_else(|| data.accessor(primitive.attributes[semantic]), Ok)
    };
    let rows = rows_of("POSITION")?;
    ensure!(rows.width == 3, "a position has {} numbers, not 3", rows.width);
    layout.note("POSITION", Storage::of(&rows));
    let (mut mesh, mut displaced) = (Mesh::from_points(positions(rows.numbers())), Vec::new());
    let mut columns = Vec::new();
    for semantic in primitive.attributes.keys().filter(|semantic| *semantic != "POSITION") {
        let (rows, count) = (rows_of(semantic)?, mesh.count(0));
        ensure!(rows.len() == count, "`{semantic}` has {} rows for {count} vertices", rows.len());
        layout.note(semantic, Storage::of(&rows));
        if is_of_skin(semantic) {
            unread.add_if(rows.width != 4, "joints and weights that do not come in fours");
            columns.extend((rows.width == 4).then(|| rig_column(carried(semantic), rows)));
            continue;
        }
        let mut column = column(semantic, rows)?;
        if let Some(remark) = remarks.attributes.get(semantic) {
            if semantic.starts_with('_') {
                column = restored(data, column, remark);
            }
            if matches!(remark.description.on, Domain::FACES | Domain::EDGES | Domain::Corners) {
                displaced.push((column, remark.description.on));
                continue;
            }
        }
        columns.push(column);
    }
    for (number, target) in primitive.targets.iter().enumerate() {
        for (semantic, accessor) in target.as_object().into_iter().flatten() {
            let (name, accessor) = (target_name(number, semantic), index(accessor));
            let width = match semantic.split('_').next() {
                Some("POSITION" | "NORMAL" | "TANGENT") => 3..=3,
                Some("TEXCOORD") => 2..=2,
                _ => 1..=4,
            };
            let fits = |rows: &Rows| rows.len() == mesh.count(0) && width.contains(&rows.width);
            let Some(rows) = accessor.and_then(|a| data.accessor(a).ok()).filter(fits) else {
                unread.add("morph targets that do not fit their primitives");
                continue;
            };
            let source = accessor.map(|accessor| &data.document.accessors[accessor]);
            let is_sparse = source.is_some_and(|source| source.buffer_view.is_none());
            layout.note(&name, if is_sparse { Storage::Sparse } else { Storage::of(&rows) });
            columns.push(rig_column(carried(&name), rows));
        }
    }
    add_columns(&mut mesh, columns);
    Ok((mesh, displaced))
}

fn rig_column(name: String, rows: Rows) -> Attribute {
    let width = rows.width;
    let values = match rows.numbers() {
        values @ Values::F64(_) => cast(&values, ScalarType::F32),
        values => values,
    };
    Attribute::new(name, Domain::VERTICES, width, values)
}

fn column(semantic: &str, rows: Rows) -> Result<Attribute> {
    let width = rows.width;
    let new = |name: &str, values: Values| Attribute::new(name, Domain::VERTICES, width, values);
    let set = semantic.rsplit_once('_').and_then(|(kind, set)| Some((kind, set.parse().ok()?)));
    Ok(match (set.unwrap_or((semantic, 0)), width) {
        (("NORMAL", _), 3) => new(names::NORMAL, normalized(rows.values)),
        (("TANGENT", _), 4) => new(names::TANGENT, normalized(rows.values)),
        (("TEXCOORD", set), 2) => {
            let mut uvs = rows.numbers().to_f64();
            uvs.iter_mut().skip(1).step_by(2).for_each(|v| *v = 1.0 - *v);
            new(&uv_name(set), uvs.into())
        }
        (("COLOR", set), 3 | 4) => {
            let linear = normalized(rows.values);
            let channel =
                |i| if i % width < 3 { linear_to_srgb(linear.get(i)) } else { linear.get(i) };
            let channels: Vec<f32> = (0..linear.len()).map(|i| channel(i) as f32).collect();
            let mut color = new(names::COLOR, channels.into());
            if set > 0 {
                color.name += &set.to_string();
            } else if fits_bytes(&color) {
                color.values = color_bytes(&color).into();
            }
            color
        }
        (("NORMAL" | "TANGENT" | "TEXCOORD" | "COLOR", _), _) => {
            bail!("`{semantic}` cannot have {width} numbers in a row")
        }
        _ => {
            let name = semantic.strip_prefix('_').unwrap_or(semantic);
            let is_shouted = !name.contains(char::is_lowercase);
            new(&if is_shouted { name.to_lowercase() } else { name.into() }, rows.numbers())
        }
    })
}

/// The exact numbers count only if they still round to the accessor's.
fn restored(data: &Data, mut column: Attribute, remark: &Column) -> Attribute {
    let size = column.values.len() * remark.description.scalar.size();
    let view = remark.exact.and_then(|view| data.view(view).ok());
    if let Some(bytes) = view.filter(|bytes| bytes.len() < size + remark.description.scalar.size())
    {
        let exact = Endian::Little.packed(bytes, remark.description.scalar);
        let rounded = cast(&exact, ScalarType::F32);
        let agrees = |i| rounded.get(i) == column.values.get(i) || !rounded.get(i).is_finite();
        if exact.len() == column.values.len() && (0..exact.len()).all(agrees) {
            column.values = exact;
        }
    }
    remark.description.restore(column)
}

/// Moves each column to the faces, corners or edges that it came from, if it still fits them.
pub(super) fn return_to_cells(mesh: &mut Mesh, displaced: Vec<Displaced>) {
    let mut columns = Vec::new();
    for (column, domain) in displaced {
        let (items, size) = match domain {
            Domain::EDGES => (mesh.edges.as_flattened(), 2),
            Domain::FACES => (mesh.faces.items(), 3),
            _ => (mesh.faces.items(), 1),
        };
        let row = |vertex: &u32| column.row_bytes(*vertex as usize);
        let fits = items.chunks(size).all(|cell| cell.iter().all(|v| row(v) == row(&cell[0])));
        let firsts: Vec<u32> = items.iter().step_by(size).copied().collect();
        columns.push(if fits && !items.is_empty() {
            moved(column.gather(&firsts), domain)
        } else {
            column
        });
    }
    add_columns(mesh, columns);
}

/// Joins the vertices that were split for writing, if they still lie on each other.
pub(super) fn rejoin(data: &Data, mesh: &mut Mesh, remarks: &Remarks) {
    let Some(bytes) = remarks.copies.and_then(|view| data.view(view).ok()) else { return };
    let Some(first) = mesh.count(0).checked_sub(bytes.len() / 4) else { return };
    let sources = indices(Endian::Little.packed(bytes, ScalarType::U32));
    let pairs = sources.iter().map(|&source| source as usize).zip(first..);
    if pairs.clone().all(|(source, copy)| mesh.positions.get(source) == Some(&mesh.positions[copy]))
    {
        let mut sets = UnionFind::new(mesh.count(0));
        pairs.for_each(|(source, copy)| sets.join(source, copy));
        mesh.join_vertices(&mut sets);
    }
}
