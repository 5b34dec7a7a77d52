//! The edges and vertices that give a surface its character, and so must outlast its triangles.

use super::adjacency::{Adjacency, next};
use super::curves::{self, Curve};
use super::{NONE, unit_normal};
use cellwright_core::glam::Vec3;
use cellwright_core::scene::{elements, names};
use cellwright_core::{Attribute, Domain, Mesh, Rule, UnionFind};
use cellwright_numerics::Aabb;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// A triangle that is lower than this part of its longest edge has no normal of its own.
const DEGENERATE: f64 = 1e-5;
/// An edge that turns by the crease angle and no more than this, in radians, is still smooth.
pub(crate) const ANGLE_ROUNDING: f64 = 1e-5;
/// Faces whose normals have a greater cosine lie in one plane.
const FLAT: f32 = 0.99999;
/// Interpolated values that differ by less than this part are one.
const SAME_VALUE: f64 = 1e-6;
/// The same for the parts of normals and tangents.
const SAME_DIRECTION: f64 = 1e-3;
/// A closed net of creases with fewer edges than a tetrahedron can be noise.
const FEWEST_CREASES: usize = 6;

pub(crate) struct Features {
    /// For each side, whether it is a border, a crease, a seam or a tagged edge, or parts labels.
    pub(crate) is_feature: Vec<bool>,
    /// For each vertex, whether it must stay. Curves end at such vertices, and pass no other.
    pub(crate) is_pinned: Vec<bool>,
    pub(crate) curves: Vec<Curve>,
    /// For each corner its wedge: the corners at a vertex that no feature parts. A vertex's first
    /// wedge has its number.
    pub(crate) wedge_of: Vec<u32>,
    /// A corner of each wedge, or [`NONE`] for a vertex without faces.
    pub(crate) wedge_corners: Vec<u32>,
    /// Whether the normals on the corners are just those of the faces.
    pub(crate) is_faceted: bool,
    /// What makes the most feature edges, with what the user can do about it.
    pub(crate) main_cause: Option<String>,
}

impl Features {
    /// Creases and corners that are much smaller than `scale` may be taken for noise.
    pub(crate) fn find(mesh: &Mesh, surface: &Adjacency, crease_angle: f64, scale: f64) -> Self {
        let (mut causes, mut is_faceted) = (Vec::new(), false);
        let mut is_feature = vec![false; surface.sides().len()];
        let mut add = |edges: &[usize], cause: String| {
            edges.iter().flat_map(|&side| surface.around(side)).for_each(|s| is_feature[s] = true);
            causes.push((edges.len(), cause));
        };
        let open = edges_where(surface, |side| surface.twin(side).is_none());
        add(&open, "borders and faulty edges, which `weld`, `orient` or `repair` may mend".into());

        let normals = face_normals(surface);
        let cosine = |side: usize, twin: usize| normals[side / 3].dot(normals[twin / 3]);
        let least = (crease_angle.to_radians() + ANGLE_ROUNDING).cos() as f32;
        let is_sharp = |side: usize, twin: usize| {
            let is_known = normals[side / 3] != Vec3::ZERO && normals[twin / 3] != Vec3::ZERO;
            cosine(side, twin) < least.min(FLAT) && is_known && crease_angle < 180.0
        };
        let sharp = without_noise(surface, pairs_where(surface, is_sharp), scale);
        add(&sharp, "sharp edges, of which a greater --crease-angle leaves fewer".into());

        for column in &mesh.attributes {
            let edges = match column.domain {
                Domain::EDGES if is_mark(column) => {
                    edges_where(surface, |side| !is_zero(column, mesh.face_edges[side] as usize))
                }
                Domain::FACES if column.rule == Rule::Copy || column.name == names::COLOR => {
                    pairs_where(surface, |side, twin| differ(column, side / 3, twin / 3))
                }
                Domain::Corners if column.rule != Rule::Share => {
                    pairs_where(surface, |side, twin| {
                        jumps(column, [side, next(side)], [next(twin), twin])
                    })
                }
                _ => continue,
            };
            // Values that jump at most smooth edges are a field on the faces, and have no seams.
            let can_tell = |side: usize, twin: usize| {
                !is_sharp(side, twin) && (!column.is_direction() || cosine(side, twin) < FLAT)
            };
            let is_field = || {
                let telling =
                    |&&side: &&usize| surface.twin(side).is_some_and(|t| can_tell(side, t));
                2 * edges.iter().filter(telling).count() > pairs_where(surface, can_tell).len()
            };
            if is_mark(column) || column.name.starts_with(names::UV) || !is_field() {
                add(&edges, format!("edges where `{}` changes", column.name));
            } else {
                is_faceted |= column.name == names::NORMAL;
            }
        }

        let mut is_pinned = marked_vertices(mesh, surface);
        let (wedge_of, wedge_corners) = wedges(surface, &is_feature, &mut is_pinned);
        let curves = curves::trace(mesh, surface, &is_feature, &mut is_pinned, crease_angle, scale);
        let main_cause = causes.into_iter().filter(|cause| cause.0 > 0).max().map(|cause| cause.1);
        Self { is_feature, is_pinned, curves, wedge_of, wedge_corners, is_faceted, main_cause }
    }
}

/// Whether a column singles cells out, by any value but 0.
pub(crate) fn is_mark(column: &Attribute) -> bool {
    column.rule == Rule::Copy || column.name == names::CREASE
}

/// Whether a column can single vertices out. Other integers on them are mostly ids.
pub(crate) fn is_vertex_tag(column: &Attribute) -> bool {
    column.domain == Domain::VERTICES
        && (column.name == names::CREASE || elements::TAGS.contains(&column.name.as_str()))
}

fn is_zero(column: &Attribute, row: usize) -> bool {
    (0..column.width).all(|i| column.get(row, i) == 0.0)
}

fn differ(column: &Attribute, a: usize, b: usize) -> bool {
    let is_apart = |i: usize| {
        let (a, b) = (column.get(a, i), column.get(b, i));
        let rounding = SAME_VALUE * a.abs().max(b.abs());
        (a - b).abs() > if column.is_direction() { SAME_DIRECTION } else { rounding }
    };
    column.row_bytes(a) != column.row_bytes(b)
        && (column.rule == Rule::Copy || (0..column.width).any(is_apart))
}

/// Whether a column on corners has other values at the ends of an edge in one face than in another.
pub(crate) fn jumps(column: &Attribute, one: [usize; 2], other: [usize; 2]) -> bool {
    differ(column, one[0], other[0]) || differ(column, one[1], other[1])
}

/// The leading sides of the edges that pass a test.
fn edges_where(surface: &Adjacency, test: impl Fn(usize) -> bool + Sync) -> Vec<usize> {
    surface.sides().into_par_iter().filter(|&side| surface.leads(side) && test(side)).collect()
}

/// The same, for a test of a side and its twin.
fn pairs_where(surface: &Adjacency, test: impl Fn(usize, usize) -> bool + Sync) -> Vec<usize> {
    edges_where(surface, |side| surface.twin(side).is_some_and(|twin| test(side, twin)))
}

/// A face without area takes the normal beyond its longest side, so that a crease goes on past it.
fn face_normals(surface: &Adjacency) -> Vec<Vec3> {
    const MOST_HOPS: usize = 8;
    let own = |face: usize| Some(unit_normal(surface.points(face), DEGENERATE)?.as_vec3());
    let beyond = |&face: &usize| {
        let by_length = |&a: &usize, &b: &usize| surface.length(a).total_cmp(&surface.length(b));
        Some(surface.twin((3 * face..3 * face + 3).max_by(by_length)?)? / 3)
    };
    let borrowed = |face| std::iter::successors(Some(face), beyond).take(MOST_HOPS).find_map(own);
    let normal = |face| own(face).or_else(|| borrowed(face)).unwrap_or_default();
    (0..surface.faces.len()).into_par_iter().map(normal).collect()
}

/// Leaves out the specks of sharp edges that a scan has: nets smaller than `scale` that fade away.
fn without_noise(surface: &Adjacency, mut sharp: Vec<usize>, scale: f64) -> Vec<usize> {
    let (mut nets, mut degrees) = (UnionFind::new(surface.positions.len()), FxHashMap::default());
    for ends @ [a, b] in sharp.iter().map(|&side| surface.ends(side)) {
        nets.join(a as usize, b as usize);
        ends.into_iter().for_each(|end| *degrees.entry(end).or_insert(0) += 1);
    }
    let mut facts = FxHashMap::default();
    for ends in sharp.iter().map(|&side| surface.ends(side)) {
        let (bounds, edges, fades) =
            facts.entry(nets.find(ends[0] as usize)).or_insert((Aabb::EMPTY, 0, false));
        *bounds = bounds.union(Aabb::around(ends.map(|end| surface.positions[end as usize])));
        *edges += 1;
        *fades |= ends.iter().any(|end| degrees[end] == 1);
    }
    sharp.retain(|&side| {
        let (bounds, edges, fades) = facts[&nets.find(surface.vertex(side) as usize)];
        bounds.size().length() >= scale || !fades && edges >= FEWEST_CREASES
    });
    sharp
}

/// Points, the ends of lines, and vertices with a tag that no neighbour has.
fn marked_vertices(mesh: &Mesh, surface: &Adjacency) -> Vec<bool> {
    let mut is_marked = vec![false; mesh.count(0)];
    let ends = mesh.lines().into_iter().flat_map(|line| mesh.edges[line as usize]);
    ends.chain(mesh.points.iter().copied()).for_each(|vertex| is_marked[vertex as usize] = true);
    for column in mesh.attributes.iter().filter(|column| is_vertex_tag(column)) {
        let alone = lone_tags(column, surface);
        is_marked.iter_mut().zip(alone).for_each(|(is_marked, alone)| *is_marked |= alone);
    }
    is_marked
}

/// For each vertex, whether it has a tag that is its own rather than that of a region.
pub(crate) fn lone_tags(column: &Attribute, surface: &Adjacency) -> Vec<bool> {
    let mut is_alone: Vec<bool> = (0..column.len()).map(|v| !is_zero(column, v)).collect();
    for [a, b] in surface.sides().map(|side| surface.ends(side).map(|end| end as usize)) {
        if column.name != names::CREASE && !differ(column, a, b) {
            (is_alone[a], is_alone[b]) = (false, false);
        }
    }
    is_alone
}

/// Numbers the wedges, and pins the vertices where a whole fan touches another face.
fn wedges(
    surface: &Adjacency,
    is_feature: &[bool],
    is_pinned: &mut [bool],
) -> (Vec<u32>, Vec<u32>) {
    let (mut wedge_of, mut corners) = (vec![NONE; is_feature.len()], vec![NONE; is_pinned.len()]);
    let mut has_whole_fan = vec![false; is_pinned.len()];
    for corner in surface.sides() {
        if wedge_of[corner] != NONE {
            continue;
        }
        let vertex = surface.vertex(corner) as usize;
        let wedge = if corners[vertex] == NONE { vertex } else { corners.len() };
        corners.resize(corners.len().max(wedge + 1), NONE);
        corners[wedge] = corner as u32;
        has_whole_fan[vertex] |=
            surface.visit_fan(corner, |side| is_feature[side], |c| wedge_of[c] = wedge as u32);
        is_pinned[vertex] |= wedge != vertex && has_whole_fan[vertex];
    }
    (wedge_of, corners)
}
