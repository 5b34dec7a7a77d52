//! An element's nodes in the order of another type, or in the mirrored order.

use crate::lattice::{SAME_PLACE, edges, matched};
use crate::{Family, Grid, Kind, Shape};
use cellwright_core::glam::Vec3Swizzles;
use cellwright_core::{DVec3, Lists};
use rustc_hash::FxHashMap;

/// What is wanted of an element.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Change {
    pub(crate) kind: Kind,
    pub(crate) nodes: usize,
    pub(crate) mirror: bool,
    /// Whether the places of its further nodes can be relied on.
    pub(crate) is_regular: bool,
}

/// The type that an element gets, and which of its nodes that has.
pub(crate) type Picks = (Kind, Vec<usize>);

impl Change {
    /// The type of a family that keeps the most nodes.
    pub(crate) fn picks(self, family: Family) -> Picks {
        let Self { kind, nodes, mirror, is_regular } = self;
        let places = if is_regular { kind.lattice(nodes) } else { Vec::new() };
        let seen = |place: DVec3| if mirror { place.yxz() } else { place };
        let own = Some((kind, nodes)).filter(|_| family.holds(kind));
        let others = family.types(kind.shape()).into_iter().filter(|_| !kind.is_bezier());
        fullest(own.into_iter().chain(others), &places, seen).unwrap_or_else(|| self.corners_only())
    }

    pub(crate) fn corners_only(self) -> Picks {
        let shape = self.kind.shape();
        let mut picks: Vec<usize> = (0..self.kind.corners(self.nodes)).collect();
        let ring = match shape {
            Shape::Prism(sides) => sides,
            Shape::Tetrahedron | Shape::Pyramid => picks.len() - 1,
            _ => picks.len(),
        };
        picks.chunks_mut(ring).filter(|_| self.mirror).for_each(|ring| ring[1..].reverse());
        (Kind::straight(shape), picks)
    }
}

/// The first of the largest types whose nodes, once placed, are all among some others.
fn fullest(
    types: impl Iterator<Item = (Kind, usize)>,
    nodes: &[DVec3],
    place: impl Fn(DVec3) -> DVec3 + Copy,
) -> Option<Picks> {
    let fitting = types.filter(|&(_, count)| count <= nodes.len()).filter_map(|(kind, count)| {
        let wanted = Some(kind.lattice(count)).filter(|wanted| wanted.len() == count)?;
        Some((kind, matched(nodes, wanted.into_iter().map(place))?))
    });
    fitting.min_by_key(|(_, picks)| std::cmp::Reverse(picks.len()))
}

/// Gives each straight line or face from `first` on the nodes that a higher-order element has there,
/// since a solver wants the boundary in the order of the body.
pub(crate) fn raise(grid: &mut Grid, first: usize, family: Family) {
    if first == grid.len() || grid.distinct_kinds().into_iter().all(Kind::is_straight) {
        return;
    }
    let curved = (0..first).filter(|&e| !grid.kinds[e].is_straight() && !grid.kinds[e].is_bezier());
    let uses = curved.flat_map(|e| grid.corners(e).iter().map(move |&corner| (corner, e)));
    let owners = Lists::grouped(grid.positions.len(), uses);
    let mut known = FxHashMap::default();
    let mut raised = |element: usize| -> Option<(Kind, Vec<u32>)> {
        let (kind, corners) = (grid.kinds[element], grid.corners(element));
        let above =
            owners[corners[0] as usize].iter().filter(|&&o| grid.kinds[o].dim() > kind.dim());
        let (owner, places) = above.into_iter().find_map(|&owner| {
            let place = |corner| grid.corners(owner).iter().position(|own| own == corner);
            Some((owner, corners.iter().map(place).collect::<Option<Vec<_>>>()?))
        })?;
        let (of_owner, nodes) = (grid.kinds[owner], &grid.nodes[owner]);
        let key = (kind, of_owner, nodes.len(), places);
        let (kind, picks) = known
            .entry(key)
            .or_insert_with_key(|(.., places)| {
                let lattice = of_owner.lattice(nodes.len());
                let [origin, x, y] =
                    [places.first()?, places.get(1)?, places.last()?].map(|&i| lattice.get(i));
                let (origin, x, y) = (*origin?, *x?, *y?);
                let on_owner = |p: DVec3| origin + p.x * (x - origin) + p.y * (y - origin);
                fullest(family.types(kind.shape()).into_iter(), &lattice, on_owner)
            })
            .as_ref()?;
        Some((*kind, picks.iter().map(|&pick| nodes[pick]).collect()))
    };
    let as_it_is = |element: usize| (grid.kinds[element], grid.nodes[element].to_vec());
    let later: Vec<_> =
        (first..grid.len()).map(|e| raised(e).unwrap_or_else(|| as_it_is(e))).collect();
    grid.kinds.truncate(first);
    grid.nodes = grid.nodes.iter().take(first).map(|nodes| nodes.iter().copied()).collect();
    later.into_iter().for_each(|(kind, nodes)| grid.push(kind, nodes));
}

/// Whether any element bends: a node lies off the straight edge that it belongs to, or is not known to
/// lie on it.
pub(crate) fn is_bent(grid: &Grid, positions: &[DVec3]) -> bool {
    /// Of an edge's length. Files in single precision are not much better.
    const STRAIGHT: f64 = 1e-5;
    let mut known = FxHashMap::default();
    (0..grid.len()).filter(|&element| !grid.kinds[element].is_straight()).any(|element| {
        let (kind, nodes) = (grid.kinds[element], &grid.nodes[element]);
        let on_edges =
            known.entry((kind, nodes.len())).or_insert_with(|| on_edges(kind, nodes.len()));
        let at = |node: usize| positions[nodes[node] as usize];
        let is_off = |&(node, [a, b]): &(usize, [usize; 2])| {
            (at(node) - at(a)).cross(at(b) - at(a)).length()
                > STRAIGHT * at(a).distance_squared(at(b))
        };
        on_edges.iter().any(is_off)
            || on_edges.is_empty() && kind.corners(nodes.len()) < nodes.len()
    })
}

/// Each node that lies within an edge, with the corners of that edge.
fn on_edges(kind: Kind, nodes: usize) -> Vec<(usize, [usize; 2])> {
    let (places, corners) = (kind.lattice(nodes), kind.corners(nodes));
    let ends = |node: usize| {
        let is_between = |&[a, b]: &[usize; 2]| {
            (places[node] - places[a]).cross(places[b] - places[a]).length() < SAME_PLACE
        };
        Some((node, edges(kind.shape()).find(is_between)?))
    };
    (corners..places.len()).filter_map(ends).collect()
}
