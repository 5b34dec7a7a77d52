//! The edges that cap closed curves.

use super::frames::{distance, dot};
use super::{Half, Plane, Role};
use crate::world::{Point, points};
use cellwright_core::geometry::AffineHull;
use cellwright_core::{DVec3, Lists, UnionFind};
use std::collections::BTreeMap;

/// Lines are the same if they agree to this part of the model's size.
const SAME_LINE: f64 = 1e-5;

/// Where a curve stops at the plane.
#[derive(Clone, Copy)]
struct End {
    vertex: u32,
    edge: u32,
    /// Whether the edge leads to the vertex.
    is_head: bool,
    arc: usize,
}

/// Joins the ends on each line in pairs, so that curves in one plane bound what lies inside an odd
/// number of them. Returns the edge beside each new one, and adds a place to `open` for each arc
/// that it cannot close.
pub(super) fn close(half: &mut Half, plane: &Plane, open: &mut Vec<DVec3>) -> Vec<u32> {
    let (is_level, mesh) = (half.level_vertices(plane), &mut half.mesh);
    let (places, mut arcs) = (Vec::from_iter(points(mesh)), UnionFind::new(mesh.count(0)));
    mesh.edges.iter().for_each(|&[from, to]| arcs.join(from as usize, to as usize));
    let (arc_of, leaders) = arcs.numbering();
    let cofaces = mesh.coboundaries(1);
    let ends = cofaces.iter().zip(0..).filter_map(|(edges, vertex)| match edges {
        [edge] if is_level[vertex as usize] && half.roles[edge.index()] != Role::Flat => {
            let arc = arc_of[vertex as usize];
            let (is_head, edge) = (!edge.is_reversed(), edge.index() as u32);
            Some((arc, Some(End { vertex, edge, is_head, arc: arc as usize })))
        }
        _ => None,
    });
    let ends = Lists::grouped(leaders.len(), Vec::from_iter(ends).into_iter());
    let members = Lists::grouped(leaders.len(), arc_of.iter().copied().zip(0u32..));

    let size = places.iter().map(|place| distance(place, &places[0])).fold(0.0, f64::max);
    let mut lines: BTreeMap<_, Vec<(f64, End)>> = BTreeMap::new();
    for (ends, members) in ends.iter().zip(members.iter()) {
        let own: Vec<Point> = members.iter().map(|&vertex| places[vertex as usize]).collect();
        match *ends {
            [Some(a), Some(b)] if AffineHull::new(&own).axes().len() <= 2 => {
                let offset = |end: End| -> Point {
                    std::array::from_fn(|i| (places[end.vertex as usize][i] - places[0][i]) / size)
                };
                let (key, along) = line(offset(a), offset(b));
                lines.entry(key).or_default().extend([a, b].map(|e| (dot(&offset(e), &along), e)));
            }
            _ => open
                .extend(ends.iter().flatten().take(1).map(|e| mesh.positions[e.vertex as usize])),
        }
    }

    let mut sources = Vec::new();
    for mut ends in lines.into_values() {
        ends.sort_by(|a, b| a.0.total_cmp(&b.0));
        for first in (0..ends.len()).step_by(2) {
            // Where two curves touch, each keeps its own end.
            let is_own = |&(along, end): &(f64, End)| {
                along == ends[first + 1].0 && end.arc == ends[first].1.arc
            };
            if ends.get(first + 2).is_some_and(is_own) {
                ends.swap(first + 1, first + 2);
            }
            let (a, b) = (ends[first].1, ends[first + 1].1);
            mesh.edges.push(if a.is_head { [a.vertex, b.vertex] } else { [b.vertex, a.vertex] });
            sources.push(a.edge);
        }
    }
    sources
}

/// A key for the line through two points, and its direction.
fn line(a: Point, b: Point) -> ([[i64; 8]; 2], Point) {
    let length = distance(&a, &b);
    let along: Point = std::array::from_fn(|i| (b[i] - a[i]) / length);
    let lead = along.iter().find(|x| x.abs() > SAME_LINE).map_or(1.0, |x| x.signum());
    let along = along.map(|x| lead * x);
    let foot: Point = std::array::from_fn(|i| a[i] - dot(&a, &along) * along[i]);
    ([along, foot].map(|point| point.map(|x| (x / SAME_LINE).round() as i64)), along)
}
