//! Elements as the cells of a complex, with shared faces.

use crate::shape::{Loop, Solid, are_distinct};
use crate::{Family, Grid, Kind, Shape};
use cellwright_common::solids;
use cellwright_core::scene::SharedFaces;
use cellwright_core::{Lists, Mesh};
use rayon::prelude::*;

/// Fewer elements than this are not worth another thread.
pub(crate) const BLOCK: usize = 1 << 13;

/// A grid's cells, without its arrays.
pub(crate) struct Assembly {
    pub(crate) mesh: Mesh,
    /// The cell of each element in turn. A polyline, a strip or a set of points has several.
    pub(crate) cells: Vec<u32>,
    /// The elements whose corners are in the mirrored order.
    pub(crate) inside_out: Vec<u32>,
    /// Whether two volumes lie on the same side of a face.
    pub(crate) is_folded: bool,
    /// Whether any volume needs a closer look to tell if it is sound.
    pub(crate) is_doubtful: bool,
}

/// Whether an element is any cell at all, which a volume that has collapsed is not.
pub(crate) fn has_cells(grid: &Grid, element: usize) -> bool {
    let (shape, corners) = (grid.kinds[element].shape(), grid.corners(element));
    match shape {
        Shape::Polyhedron => true,
        _ if shape.dim() == 3 => Solid::new(shape, corners).faces().next().is_some(),
        _ => shape.cells(corners.len()) > 0,
    }
}

/// Takes the grid's positions. A face that lies on a volume's is that face, and every volume is
/// turned outward.
pub(crate) fn assemble(grid: &mut Grid, family: Family) -> Assembly {
    let (mut points, mut edges, mut walls) = (Vec::new(), Vec::new(), Lists::new());
    let (mut volumes, mut cells) = (Vec::new(), Vec::with_capacity(grid.len()));
    let mut places_of_walls = Vec::new();
    for (element, kind) in grid.kinds.iter().enumerate() {
        let (shape, corners) = (kind.shape(), grid.corners(element));
        let first = [0, edges.len(), walls.len(), volumes.len()][shape.dim()] as u32;
        let numbers = first..first + shape.cells(corners.len()) as u32;
        match shape {
            Shape::Points => points.extend(corners),
            Shape::Line | Shape::Polyline => edges.extend(corners.array_windows()),
            Shape::Strip => walls.extend(strip(corners)),
            _ if shape.dim() == 2 => walls.push(corners.iter().copied()),
            _ => volumes.push(element as u32),
        }
        if shape.dim() == 2 {
            places_of_walls.extend(cells.len()..cells.len() + numbers.len());
        }
        if shape == Shape::Points { cells.extend(corners) } else { cells.extend(numbers) }
    }
    orient_polyhedra(grid);
    let (mut mesh, doubtful) = if volumes.is_empty() {
        (Mesh::from_faces(Vec::new(), walls), Vec::new())
    } else {
        let ((mesh, faces), doubtful) = rayon::join(
            || with_shared_faces(grid, &walls, &volumes, family),
            || doubtful(grid, &volumes),
        );
        places_of_walls.into_iter().zip(faces).for_each(|(place, face)| cells[place] = face);
        (mesh, doubtful)
    };
    mesh.positions = std::mem::take(&mut grid.positions);
    (mesh.points, mesh.edges) = (points, edges);
    if mesh.dimension() == 0 && mesh.points.iter().copied().eq(0..mesh.count(0) as u32) {
        mesh.points.clear();
    }
    let (inside_out, is_doubtful) =
        (turn_outward(&mut mesh, grid, &doubtful), !doubtful.is_empty());
    Assembly { is_folded: is_folded(&mesh), mesh, cells, inside_out, is_doubtful }
}

/// The triangles of a strip, all facing as the first does.
fn strip(nodes: &[u32]) -> impl Iterator<Item = [u32; 3]> {
    let turned =
        |(i, &[a, b, c]): (usize, &[u32; 3])| if i % 2 == 0 { [a, b, c] } else { [b, a, c] };
    nodes.array_windows().enumerate().map(turned)
}

/// Gives each polyhedron faces of its own, all pointing outward.
fn orient_polyhedra(grid: &mut Grid) {
    let (mut faces, mut shells) = (Lists::new(), Lists::new());
    for shell in grid.shells.iter() {
        let first = faces.len() as u32;
        let facets =
            (!shell.is_empty()).then(|| solids::orient(&grid.positions, &grid.faces, shell));
        for facet in facets.into_iter().flatten() {
            let mut face = Loop::from_slice(&grid.faces[facet.index()]);
            if facet.is_reversed() {
                face[1..].reverse();
            }
            faces.push(face);
        }
        shells.push(first..faces.len() as u32);
    }
    (grid.faces, grid.shells) = (faces, shells);
}

/// The volumes without their positions, and the face that each wall is. A wall that repeats another is a face of its own, so
/// that both keep their data.
fn with_shared_faces(
    grid: &Grid,
    walls: &Lists,
    volumes: &[u32],
    family: Family,
) -> (Mesh, Vec<u32>) {
    let mut faces = SharedFaces::new(grid.positions.len());
    let mut numbers: Vec<u32> = walls.iter().map(|wall| faces.share(wall).index() as u32).collect();
    let mut solids = Lists::with_capacity(volumes.len(), 4 * volumes.len());
    for element in volumes.iter().map(|&element| element as usize) {
        match (grid.kinds[element].shape(), grid.corners(element)) {
            (Shape::Polyhedron, _) => solids.push(grid.faces_of(element).map(|f| faces.share(f))),
            // Stored runs depend on where each face starts.
            (Shape::Tetrahedron, &[a, b, c, d]) if family == Family::TetGen => {
                solids.push([[a, c, b], [a, b, d], [b, c, d], [a, d, c]].map(|f| faces.share(&f)));
            }
            // The same faces as below, several times as fast.
            (Shape::Prism(4), corners @ &[a, b, c, d, e, f, g, h]) if are_distinct(corners) => {
                let sides = [[a, b, f, e], [b, c, g, f], [c, d, h, g], [d, a, e, h]];
                let ends = [[d, c, b, a], [e, f, g, h]].map(|face| faces.share(&face));
                solids.push(ends.into_iter().chain(sides.map(|face| faces.share(&face))));
            }
            (shape, corners) => {
                solids.push(Solid::new(shape, corners).faces().map(|face| faces.share(&face)));
            }
        }
    }
    let (mut faces, mut next) = (faces.into_faces(), 0);
    for (wall, number) in walls.iter().zip(&mut numbers) {
        if *number == next {
            next += 1;
        } else {
            *number = faces.len() as u32;
            faces.push(wall.iter().copied());
        }
    }
    let mut mesh = Mesh::from_faces(Vec::new(), faces);
    mesh.solids.push(solids);
    (mesh, numbers)
}

fn solid(grid: &Grid, element: u32) -> Option<Solid<'_>> {
    let kind = grid.kinds[element as usize];
    (kind != Kind::POLYHEDRON).then(|| Solid::new(kind.shape(), grid.corners(element as usize)))
}

/// The volumes that may be unsound, each with its element.
fn doubtful(grid: &Grid, volumes: &[u32]) -> Vec<(usize, u32)> {
    let is_plain =
        |e| solid(grid, e).is_some_and(|solid| solid.jacobians(&grid.positions)[0] > 0.0);
    let all = volumes.par_iter().copied().enumerate().with_min_len(BLOCK);
    all.filter(|&(_, element)| !is_plain(element)).collect()
}

/// Returns the elements that are numbered inside out.
fn turn_outward(mesh: &mut Mesh, grid: &Grid, doubtful: &[(usize, u32)]) -> Vec<u32> {
    let mut inside_out = Vec::new();
    for &(volume, element) in doubtful {
        if mesh.signed_volume(volume) < 0.0 {
            mesh.solids[0][volume].iter_mut().for_each(|facet| *facet = -*facet);
        }
        let is_mirrored = solid(grid, element).is_some_and(|s| s.is_inside_out(&mesh.positions));
        inside_out.extend(is_mirrored.then_some(element));
    }
    inside_out
}

fn is_folded(mesh: &Mesh) -> bool {
    let Some(volumes) = mesh.solids.first() else { return false };
    let mut used = vec![[false; 2]; mesh.count(2)];
    volumes.items().iter().any(|face| {
        std::mem::replace(&mut used[face.index()][usize::from(face.is_reversed())], true)
    })
}
