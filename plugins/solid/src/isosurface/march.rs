//! Marching tetrahedra, on the six round the diagonal of each cube. After Doi and Koide, "An
//! Efficient Method of Triangulating Equi-Valued Surfaces by Using Tetrahedral Cells".

use super::grid::Grid;
use cellwright_core::geometry::cyclic_pairs;
use cellwright_core::{Context, DVec3, Lists, Result};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// Positive tetrahedra, by the corners of a cube, whose bits are x, y and z.
const TETRAHEDRA: [[usize; 4]; 6] =
    [[0, 1, 3, 7], [0, 2, 6, 7], [0, 4, 5, 7], [0, 5, 1, 7], [0, 3, 2, 7], [0, 6, 4, 7]];
/// The even permutations of a tetrahedron's corners, of which one has those inside first.
#[rustfmt::skip]
const TURNS: [[usize; 4]; 12] = [
    [0, 1, 2, 3], [0, 2, 3, 1], [0, 3, 1, 2], [1, 0, 3, 2], [1, 2, 0, 3], [1, 3, 2, 0],
    [2, 0, 1, 3], [2, 1, 3, 0], [2, 3, 0, 1], [3, 0, 2, 1], [3, 1, 0, 2], [3, 2, 1, 0],
];
/// A positive tetrahedron's faces, anticlockwise from outside.
const FACES: [[usize; 3]; 4] = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]];
/// How often an edge is halved in search of the level. Only signs count, so jumps are found too.
const HALVINGS: i32 = 32;
/// About what a polygon needs until the surface is finished, in bytes.
const POLYGON_BYTES: f64 = 400.0;
/// The cubes or vertices between two looks at the progress.
const BLOCK: usize = 1 << 12;

/// A closed surface in the grid.
pub(super) struct Marched {
    /// Each vertex, kept off the points of the grid unless it is one on the box.
    pub(super) places: Vec<DVec3>,
    pub(super) vertices: Vec<Vertex>,
    pub(super) triangles: Vec<[u32; 3]>,
}

#[derive(Clone, Copy)]
pub(super) struct Vertex {
    /// Where it would be without the margin.
    pub(super) exact: DVec3,
    /// The point of the grid that it is at, or within the margin of.
    pub(super) point: Option<usize>,
    /// The walls of the box that it lies in.
    pub(super) walls: u8,
    /// Whether it is on the level set, and not just on the box.
    pub(super) is_level: bool,
}

/// Polygons whose vertices are given by the inner and the outer end of an edge of the grid. A point
/// on the box is both.
#[derive(Default)]
struct Polygons {
    numbers: FxHashMap<[usize; 2], u32>,
    edges: Vec<[usize; 2]>,
    faces: Lists,
}

impl Polygons {
    fn push(&mut self, corners: impl IntoIterator<Item = [usize; 2]>) {
        self.faces.push(corners.into_iter().map(|edge| {
            *self.numbers.entry(edge).or_insert_with(|| {
                self.edges.push(edge);
                self.edges.len() as u32 - 1
            })
        }));
    }

    fn add_level(&mut self, points: [usize; 4], is_inside: &[bool]) {
        let count = points.iter().filter(|&&point| is_inside[point]).count();
        let mut turns = TURNS.iter().map(|turn| turn.map(|corner| points[corner]));
        match (count, turns.find(|turn| turn[..count].iter().all(|&point| is_inside[point]))) {
            (1, Some([a, b, c, d])) => self.push([[a, b], [a, c], [a, d]]),
            (2, Some([a, b, c, d])) => self.push([[a, c], [a, d], [b, d], [b, c]]),
            (3, Some([a, b, c, d])) => self.push([[a, d], [b, d], [c, d]]),
            _ => {}
        }
    }

    /// Adds the inner part of a triangle on the box.
    fn add_wall(&mut self, points: [usize; 3], is_inside: &[bool]) {
        let along = |[from, to]: [usize; 2]| match (is_inside[from], is_inside[to]) {
            (true, true) => [Some([from, from]), None],
            (true, false) => [Some([from, from]), Some([from, to])],
            (false, true) => [Some([to, from]), None],
            (false, false) => [None; 2],
        };
        if points.iter().any(|&point| is_inside[point]) {
            self.push(cyclic_pairs(points).flat_map(along).flatten());
        }
    }
}

/// `is_inside` has each point of the grid, and `holds` says the same of any place in the world.
pub(super) fn march(
    grid: &Grid,
    is_inside: &[bool],
    holds: impl Fn(DVec3) -> bool + Sync,
    context: &Context,
) -> Result<Marched> {
    let Polygons { edges, faces, .. } = polygons(grid, is_inside, context)?;
    let (mut places, mut vertices) = (Vec::new(), Vec::new());
    for block in edges.chunks(BLOCK) {
        context.progress(0.4 + 0.15 * places.len() as f64 / edges.len() as f64)?;
        let found: Vec<_> = block.par_iter().map(|&edge| vertex(grid, edge, &holds)).collect();
        places.extend(found.iter().map(|found| found.0));
        vertices.extend(found.iter().map(|found| found.1));
    }
    let mut triangles = Vec::new();
    let length = |a: u32, b: u32| places[a as usize].distance_squared(places[b as usize]);
    for face in faces.iter() {
        match *face {
            [a, b, c, d] if length(a, c) <= length(b, d) => {
                triangles.extend([[a, b, c], [a, c, d]])
            }
            [a, b, c, d] => triangles.extend([[a, b, d], [b, c, d]]),
            _ => triangles.push([face[0], face[1], face[2]]),
        }
    }
    Ok(Marched { places, vertices, triangles })
}

fn polygons(grid: &Grid, is_inside: &[bool], context: &Context) -> Result<Polygons> {
    let (strides, steps) = (grid.strides(), grid.steps.as_usizevec3());
    let offset = |corner: usize| (0..3).map(|axis| (corner >> axis & 1) * strides[axis]).sum();
    let (offsets, mut polygons): ([usize; 8], _) =
        (std::array::from_fn(offset), Polygons::default());
    let rows = (0..steps.z).flat_map(|z| (0..steps.y).map(move |y| (y, z)));
    for (cube, (x, y, z)) in
        rows.flat_map(|(y, z)| (0..steps.x).map(move |x| (x, y, z))).enumerate()
    {
        if cube % BLOCK == 0 {
            context.progress(0.3 + 0.1 * cube as f64 / grid.steps.element_product())?;
            context.allow_cells(3.0 * polygons.faces.len() as f64)?;
        }
        let corners = offsets.map(|offset| x + y * strides.y + z * strides.z + offset);
        let count = corners.iter().filter(|&&point| is_inside[point]).count();
        let is_at_box = [x, y, z].iter().zip(steps.to_array()).any(|(&i, n)| i == 0 || i + 1 == n);
        if count == 0 || count == 8 && !is_at_box {
            continue;
        }
        for points in TETRAHEDRA.map(|tetrahedron| tetrahedron.map(|corner| corners[corner])) {
            polygons.add_level(points, is_inside);
            for face in FACES.iter().filter(|_| is_at_box).map(|face| face.map(|i| points[i])) {
                if face.iter().fold(!0, |all, &point| all & grid.walls(grid.place(point))) != 0 {
                    polygons.add_wall(face, is_inside);
                }
            }
        }
    }
    context.allow_cells(3.0 * polygons.faces.len() as f64)?;
    context.allow_memory(POLYGON_BYTES * polygons.faces.len() as f64)?;
    Ok(polygons)
}

/// The vertex on an edge, and its place within the margin.
fn vertex(grid: &Grid, edge: [usize; 2], holds: impl Fn(DVec3) -> bool) -> (DVec3, Vertex) {
    let ([inner, outer], margin) = (edge.map(|point| grid.place(point)), grid.margin());
    let (at, is_level) = (|t: f64| inner + t * (outer - inner), edge[0] != edge[1]);
    let [mut low, mut high] = [0.0, 1.0f64];
    for _ in (0..HALVINGS).filter(|_| is_level) {
        let middle = low.midpoint(high);
        *if holds(grid.world(at(middle))) { &mut low } else { &mut high } = middle;
    }
    // Of the last two ends the rounder is taken, so a level at a point of the grid is met exactly.
    let t = if (low * 2f64.powi(HALVINGS - 1)).fract() == 0.0 { low } else { high };
    let place = at(t.clamp(margin, 1.0 - margin));
    let point = (t.min(1.0 - t) < margin).then(|| edge[usize::from(t > 0.5)]);
    (place, Vertex { exact: at(t), point, walls: grid.walls(place), is_level })
}
