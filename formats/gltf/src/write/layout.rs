//! Parting a mesh again as the file that it came from had it, so that each primitive has only its
//! own vertices and attributes.

use crate::hints::Layout;
use crate::rig::{CARRIED, is_of_skin};
use cellwright_core::scene::names;
use cellwright_core::{Attribute, DVec3, Domain, Lists, Mesh};
use std::ops::Range;

/// A mesh for each layout, if the cells still lie in those runs of the vertices.
pub(super) fn parted(mesh: &Mesh, layouts: &[Layout]) -> Option<Vec<Mesh>> {
    let (mut parts, mut next) = (Vec::new(), [0usize; 4]);
    for layout in layouts {
        let end = next[0].checked_add(layout.vertices).filter(|&end| end <= mesh.count(0))?;
        let (vertices, first) = (next[0]..end, next[0] as u32);
        let inside =
            |cell: &&[u32]| cell.iter().all(|&vertex| vertices.contains(&(vertex as usize)));
        let edges = mesh.edges[next[1]..].iter().map(|edge| &edge[..]).take_while(inside);
        let faces = (next[2]..mesh.count(2)).map(|face| &mesh.faces[face]).take_while(inside);
        let points = mesh.points[next[3]..].chunks(1).take_while(inside);

        let mut part = Mesh::from_faces(mesh.positions[vertices.clone()].to_vec(), Lists::new());
        faces.for_each(|face| part.faces.push(face.iter().map(|vertex| vertex - first)));
        part.edges = edges.map(|edge| [edge[0] - first, edge[1] - first]).collect();
        part.points = points.map(|point| point[0] - first).collect();
        if part.is_point_cloud() && !mesh.is_point_cloud() && part.points.len() < part.count(0) {
            return None;
        }
        let corner = mesh.faces.offsets().get(next[2]).map_or(0, |&corner| corner as usize);
        for column in &mesh.attributes {
            let start = match column.domain {
                Domain::Cells(dim) => *next[..3].get(dim)?,
                Domain::Corners => corner,
            };
            let own = slice(column, start..start + part.rows(column.domain));
            if !(layout.lacks.contains(&own.name) && is_blank(&own, &part)) {
                part.attributes.push(own);
            }
        }
        let counts = [part.count(0), part.count(1), part.count(2), part.points.len()];
        next = std::array::from_fn(|kind| next[kind] + counts[kind]);
        parts.push(part);
    }
    (next == [mesh.count(0), mesh.count(1), mesh.count(2), mesh.points.len()]).then_some(parts)
}

fn slice(column: &Attribute, rows: Range<usize>) -> Attribute {
    column.gather(&rows.map(|row| row as u32).collect::<Vec<_>>())
}

/// Whether a column holds only what was made up for it when the primitives were joined.
fn is_blank(column: &Attribute, part: &Mesh) -> bool {
    /// How far a made-up normal may be off, once it has been stored as floats and turned.
    const SLACK: f64 = 1e-4;
    let mut rows = 0..column.len();
    match column.name.as_str() {
        names::NORMAL => {
            part.plain_normals(column.domain).into_iter().zip(rows).all(|(made, row)| {
                made == DVec3::ZERO || made.distance(column.row(row).into()) < SLACK
            })
        }
        names::COLOR => rows.all(|row| column.color(row) == [1.0; 4]),
        // Joint 0 is a joint too.
        name if name.strip_prefix(CARRIED).is_some_and(is_of_skin) => false,
        _ => rows.all(|row| column.row::<4>(row) == [0.0; 4]),
    }
}
