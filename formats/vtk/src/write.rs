//! Writing a scene as one piece: the volumes, and the lower cells that bound none.

use crate::arrays::TYPES;
use crate::cells::{LINE, POLYGON, POLYHEDRON, QUAD, TETRA, TRIANGLE, VERTEX};
use crate::xml::escape;
use crate::{REMARK, WriteOptions};
use base64::engine::general_purpose::STANDARD;
use base64::write::EncoderWriter;
use cellwright_common::binary::{bytes_of, coordinates};
use cellwright_common::columns::{names_on, shared_by_corners};
use cellwright_common::files::UniqueNames;
use cellwright_common::flatten::as_one;
use cellwright_common::parallel::write_rows;
use cellwright_common::solids::{as_surface, drop_above_volumes, outward_corners, tetrahedron};
use cellwright_common::{Description, Dropped, Print};
use cellwright_core::scene::{Table, Values, names};
use cellwright_core::{Attribute, Context, Domain, Mesh, Result, Scene};
use std::io::Write;

pub(crate) fn scene(
    scene: &Scene,
    out: &mut (dyn Write + Send),
    options: &WriteOptions,
    context: &Context,
) -> Result<()> {
    let mut dropped = Dropped::default();
    dropped.hierarchy(scene);
    dropped.scene_extras(scene, &[]);
    dropped.add_if(!scene.materials.is_empty(), "all of the materials but their names");
    let (name, mut mesh) = as_one(scene, context)?;
    if options.surface && mesh.count(3) > 0 {
        mesh = as_surface(mesh, true, &mut dropped);
    }
    drop_above_volumes(&mesh, &mut dropped);
    let grid = Grid::of(&mesh);
    let mut file = File { out, ascii: options.ascii, context };

    writeln!(file.out, "<?xml version=\"1.0\"?>")?;
    writeln!(
        file.out,
        r#"<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">"#
    )?;
    writeln!(file.out, "<UnstructuredGrid>")?;
    if scene.time != 0.0 {
        writeln!(file.out, "<FieldData>")?;
        file.array("TimeValue", 1, &vec![scene.time].into(), r#" NumberOfTuples="1""#)?;
        writeln!(file.out, "</FieldData>")?;
    }
    let (points, cells, name) = (mesh.count(0), grid.kinds.len(), escape(name));
    writeln!(
        file.out,
        r#"<Piece Name="{name}" NumberOfPoints="{points}" NumberOfCells="{cells}">"#
    )?;
    let [on_points, on_cells] = columns(&mesh, &grid, &mut dropped);
    file.columns("PointData", &on_points)?;
    file.columns("CellData", &on_cells)?;
    writeln!(file.out, "<Points>")?;
    file.array("Points", 3, &coordinates(&mesh.positions).to_vec().into(), "")?;
    writeln!(file.out, "</Points>\n<Cells>")?;
    file.array("connectivity", 1, &grid.corners.into(), "")?;
    file.array("offsets", 1, &grid.ends.into(), "")?;
    file.array("types", 1, &grid.kinds.into(), "")?;
    if !grid.faces.is_empty() {
        file.array("faces", 1, &grid.faces.into(), "")?;
        file.array("faceoffsets", 1, &grid.face_ends.into(), "")?;
    }
    writeln!(file.out, "</Cells>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>")?;
    dropped.report("VTU", context);
    Ok(())
}

#[derive(Default)]
struct Grid {
    corners: Vec<i64>,
    ends: Vec<i64>,
    kinds: Vec<u8>,
    /// For each polyhedron: its number of faces, and each face's size and vertices.
    faces: Vec<i64>,
    face_ends: Vec<i64>,
    /// The dimension and the number of each cell in the mesh.
    cells: Vec<(usize, u32)>,
}

impl Grid {
    fn of(mesh: &Mesh) -> Self {
        let (mut grid, mut is_wall) = (Self::default(), vec![false; mesh.count(2)]);
        for volume in 0..mesh.count(3) {
            let facets = &mesh.solids[0][volume];
            facets.iter().for_each(|facet| is_wall[facet.index()] = true);
            if let Some(corners) = tetrahedron(mesh, volume) {
                grid.add(TETRA, (3, volume as u32), &corners);
                continue;
            }
            let inside_out = mesh.space() == 3 && mesh.signed_volume(volume) < 0.0;
            grid.faces.push(facets.len() as i64);
            for &facet in facets {
                grid.faces.push(mesh.faces[facet.index()].len() as i64);
                let corners = outward_corners(mesh, if inside_out { -facet } else { facet });
                grid.faces.extend(corners.map(|corner| i64::from(mesh.faces.items()[corner])));
            }
            grid.add(POLYHEDRON, (3, volume as u32), &mesh.vertices_of(3, volume));
        }
        for (face, corners) in mesh.faces.iter().enumerate().filter(|&(face, _)| !is_wall[face]) {
            let kind = match corners.len() {
                3 => TRIANGLE,
                4 => QUAD,
                _ => POLYGON,
            };
            grid.add(kind, (2, face as u32), corners);
        }
        mesh.lines()
            .into_iter()
            .for_each(|edge| grid.add(LINE, (1, edge), &mesh.edges[edge as usize]));
        let cloud = 0..if mesh.is_point_cloud() { mesh.count(0) as u32 } else { 0 };
        cloud
            .chain(mesh.points.iter().copied())
            .for_each(|point| grid.add(VERTEX, (0, point), &[point]));
        grid
    }

    fn add(&mut self, kind: u8, cell: (usize, u32), corners: &[u32]) {
        self.corners.extend(corners.iter().map(|&vertex| i64::from(vertex)));
        self.ends.push(self.corners.len() as i64);
        self.face_ends.push(if kind == POLYHEDRON { self.faces.len() as i64 } else { -1 });
        self.kinds.push(kind);
        self.cells.push(cell);
    }
}

/// The arrays on points and on cells. One on cells is zero on those of other dimensions.
fn columns(mesh: &Mesh, grid: &Grid, dropped: &mut Dropped) -> [Vec<Attribute>; 2] {
    let [mut on_points, mut on_cells] = [Vec::new(), Vec::new()];
    let taken = names_on(mesh, Domain::VERTICES);
    for column in mesh.attributes.iter().filter(|column| !column.is_empty()) {
        match column.domain {
            _ if matches!(column.table, Table::Lists { .. }) => dropped.attribute(column),
            Domain::VERTICES => on_points.push(column.clone()),
            Domain::Corners if taken.contains(column.name.as_str()) => dropped.attribute(column),
            Domain::Corners => match shared_by_corners(mesh, column) {
                Some(shared) => on_points.push(shared),
                None => dropped.attribute(column),
            },
            Domain::Cells(dim) => {
                let rows: Vec<_> =
                    grid.cells.iter().map(|&(of, cell)| (of == dim).then_some(cell)).collect();
                let count = rows.iter().flatten().count();
                if count < column.len() {
                    dropped.add(format!(
                        "attribute `{}` on {} that bound other cells",
                        column.name, column.domain
                    ));
                }
                on_cells.extend((count > 0).then(|| column.gather_or_zero(&rows)));
            }
        }
    }
    [on_points, on_cells]
}

struct File<'a> {
    out: &'a mut (dyn Write + Send),
    ascii: bool,
    context: &'a Context<'a>,
}

impl File<'_> {
    fn columns(&mut self, tag: &str, columns: &[Attribute]) -> Result<()> {
        write!(self.out, "<{tag}")?;
        for (role, name, width) in [("Normals", names::NORMAL, 3), ("TCoords", names::UV, 2)] {
            if columns.iter().any(|column| column.name == name && column.width == width) {
                write!(self.out, " {role}=\"{name}\"")?;
            }
        }
        writeln!(self.out, ">")?;
        let mut unique = UniqueNames::default();
        for column in columns {
            let remark = escape(&serde_json::to_string(&Description::of(column))?);
            let name = unique.claim(if column.name.is_empty() { "array" } else { &column.name });
            self.array(&name, column.width, &column.values, &format!(" {REMARK}=\"{remark}\""))?;
        }
        Ok(writeln!(self.out, "</{tag}>")?)
    }

    fn array(&mut self, name: &str, width: usize, values: &Values, more: &str) -> Result<()> {
        let kind =
            TYPES.iter().find(|(_, scalar)| *scalar == values.scalar_type()).map_or("", |t| t.0);
        let (name, format) = (escape(name), if self.ascii { "ascii" } else { "binary" });
        writeln!(
            self.out,
            r#"<DataArray type="{kind}" Name="{name}" NumberOfComponents="{width}" format="{format}"{more}>"#
        )?;
        if self.ascii {
            let per_line = if width == 1 { 12 } else { width };
            write_rows(self.out, self.context, values.len(), |indices, out| {
                for index in indices {
                    out.value(values, index);
                    out.push(if (index + 1) % per_line == 0 { b'\n' } else { b' ' });
                }
            })?;
        } else {
            let (bytes, mut encoder) =
                (bytes_of(values), EncoderWriter::new(&mut *self.out, &STANDARD));
            encoder.write_all(&(bytes.len() as u64).to_le_bytes())?;
            encoder.write_all(&bytes)?;
            writeln!(encoder.finish()?)?;
        }
        Ok(writeln!(self.out, "</DataArray>")?)
    }
}
