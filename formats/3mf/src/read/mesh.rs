//! An object's vertices and triangles, with what their properties give them.

use super::Reader;
use super::properties::{Groups, Property};
use super::xml::{Tag, Tags};
use cellwright_common::columns::on_vertices;
use cellwright_common::scan::Words;
use cellwright_common::tint::shared_colors;
use cellwright_core::scene::names;
use cellwright_core::text::counted;
use cellwright_core::{Attribute, DVec3, Domain, Lists, Mesh, Result, bail, ensure};

const ROWS_A_REPORT: usize = 1 << 16;

/// Columns that stay empty until a property needs them.
#[derive(Default)]
struct Columns {
    materials: Vec<Option<usize>>,
    colors: Vec<[u8; 4]>,
    uvs: Vec<[f64; 2]>,
}

fn put<T: Clone>(column: &mut Vec<T>, row: usize, value: Option<T>, blank: T) {
    if let Some(value) = value {
        column.resize(row, blank);
        column.push(value);
    }
}

/// Reads the `mesh` in an `object`.
pub(super) fn read(
    reader: &mut Reader,
    object: &Tag,
    tags: &mut Tags,
    groups: &Groups,
) -> Result<Mesh> {
    let default = (object.optional_index("pid")?, object.optional_index("pindex")?);
    let (mut positions, mut corners, mut columns) = (Vec::new(), Vec::new(), Columns::default());
    while let Some(list) = tags.child()? {
        if !matches!(list.name(), "vertices" | "triangles") {
            reader.pass_over(&list, tags)?;
            continue;
        }
        while let Some(tag) = tags.child()? {
            if tag.name() == "vertex" {
                positions.push(vertex(&tag)?);
            } else if tag.name() == "triangle" {
                let [a, b, c, group, first, second, third] = triangle(&tag, reader)?;
                let face = corners.len() / 3;
                for vertex in [a, b, c] {
                    let Some(vertex) = vertex else { bail!("a triangle lacks a vertex") };
                    let count = positions.len();
                    ensure!(
                        (vertex as usize) < count,
                        "vertex {vertex} is used, but there are {}",
                        counted(count, "vertex")
                    );
                    corners.push(vertex);
                }
                let chosen = if first.is_some() { (group.or(default.0), first) } else { default };
                if let (Some(group), first) = chosen {
                    let first = first.unwrap_or(0);
                    let [a, b, c] = [first, second.unwrap_or(first), third.unwrap_or(first)]
                        .map(|i| groups.get(group, i));
                    columns.add(face, [a?, b?, c?]);
                }
            }
            tags.skip()?;
            if (positions.len() + corners.len() / 3).is_multiple_of(ROWS_A_REPORT) {
                reader.context.progress(tags.fraction_read())?;
            }
        }
    }
    let mut mesh = Mesh::from_faces(positions, Lists::uniform(3, corners));
    columns.give_to(&mut mesh, reader);
    Ok(mesh)
}

fn vertex(tag: &Tag) -> Result<DVec3> {
    let mut found = [None; 3];
    for attribute in tag.attributes() {
        let attribute = attribute?;
        if let Some(axis) = ["x", "y", "z"].iter().position(|&key| key == attribute.key.0) {
            found[axis] = Some(Words(attribute.value.as_bytes()).float()?);
        }
    }
    let [Some(x), Some(y), Some(z)] = found else { bail!("a vertex lacks a coordinate") };
    Ok(DVec3::new(x, y, z))
}

/// A triangle's vertices, its property group, and each corner's entry in that.
fn triangle(tag: &Tag, reader: &mut Reader) -> Result<[Option<u32>; 7]> {
    let mut found = [None; 7];
    for attribute in tag.attributes() {
        let attribute = attribute?;
        let name = attribute.key.0;
        match ["v1", "v2", "v3", "pid", "p1", "p2", "p3"].iter().position(|&key| key == name) {
            Some(place) => found[place] = Some(Words(attribute.value.as_bytes()).integer()?),
            None => reader.unread.add(format!("`{name}` of triangles")),
        }
    }
    Ok(found)
}

impl Columns {
    fn add(&mut self, face: usize, corners: [Property; 3]) {
        put(&mut self.materials, face, corners[0].material.map(Some), None);
        for (corner, property) in (3 * face..).zip(corners) {
            put(&mut self.colors, corner, property.color, [255; 4]);
            put(&mut self.uvs, corner, property.uv, [0.0; 2]);
        }
    }

    fn give_to(mut self, mesh: &mut Mesh, reader: &Reader) {
        let faces = mesh.count(2);
        if !self.materials.is_empty() {
            self.materials.resize(faces, None);
            let name =
                |number: &Option<usize>| number.map_or("", |n| &reader.scene.materials[n].name);
            mesh.set_attribute(Attribute::labels(
                names::MATERIAL,
                Domain::FACES,
                self.materials.iter().map(name),
            ));
        }
        if !self.colors.is_empty() {
            self.colors.resize(3 * faces, [255; 4]);
            let width = if self.colors.iter().all(|color| color[3] == 255) { 3 } else { 4 };
            let bytes: Vec<u8> =
                self.colors.iter().flat_map(|color| &color[..width]).copied().collect();
            let column = Attribute::new(names::COLOR, Domain::Corners, width, bytes);
            mesh.set_attribute(shared_colors(mesh, &column).unwrap_or(column));
        }
        if !self.uvs.is_empty() {
            self.uvs.resize(3 * faces, [0.0; 2]);
            let column = Attribute::new(names::UV, Domain::Corners, 2, self.uvs.into_flattened());
            mesh.set_attribute(on_vertices(mesh, &column).unwrap_or(column));
        }
    }
}
