//! The triangles of the facets, each facet a constrained Delaunay triangulation in its plane.

mod locate;
mod refine;

use super::Walls;
use super::mesh::{Home, edge};
use cellwright_core::geometry::cyclic_pairs;
use cellwright_core::{DVec3, Lists, Result, UnionFind, ensure};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// An edge is flipped if the angles opposite it pass a half turn by more than this.
const COCIRCULAR: f64 = 1e-9;
/// A flip makes no triangle with less than this part of the area of the two.
const FLAT: f64 = 1e-9;
/// How fast the size grows with the distance.
const GRADING: f64 = 0.25;

/// A facet, and a triangle of it.
pub(super) type Triangle = (u32, [u32; 3]);

#[derive(Clone)]
pub(super) struct Surface {
    pub(super) positions: Vec<DVec3>,
    pub(super) homes: Vec<Home>,
    /// Of each facet, with the length 1.
    pub(super) normals: Vec<DVec3>,
    /// For a facet and a side of one of its triangles, the third corner.
    apexes: FxHashMap<(u32, [u32; 2]), u32>,
    /// The edges that lie in a segment, and that segment.
    pieces: FxHashMap<[u32; 2], u32>,
    /// The length that edges should have: anywhere, and at each vertex. It may be infinite.
    size: f64,
    sizes: Vec<f64>,
    /// The sine of the least angle that a triangle should have.
    least_sine: f64,
    /// Of each segment.
    facets_at: Lists,
    lengths: Vec<f64>,
    /// The triangles that have not been judged yet. Some are gone again.
    pending: VecDeque<Triangle>,
}

impl Surface {
    pub(super) fn new(walls: &Walls, positions: Vec<DVec3>, size: f64) -> Result<Self> {
        let facets = walls.facets.iter().max().map_or(0, |&last| last as usize + 1);
        let length = |&[a, b]: &[u32; 2]| positions[a as usize].distance(positions[b as usize]);
        let mut surface = Self {
            homes: vec![Home::Gone; positions.len()],
            size,
            least_sine: 0.0,
            sizes: vec![size; positions.len()],
            normals: vec![DVec3::ZERO; facets],
            apexes: FxHashMap::default(),
            pieces: walls.segments.iter().map(|&[a, b]| edge(a, b)).zip(0..).collect(),
            facets_at: Lists::new(),
            lengths: walls.segments.iter().map(length).collect(),
            pending: VecDeque::new(),
            positions,
        };
        surface.apexes.reserve(3 * walls.triangles.len());
        for (&facet, &corners) in walls.facets.iter().zip(&walls.triangles) {
            let area = surface.area(corners);
            surface.normals[facet as usize] += area;
            surface.add(facet, corners);
            corners.iter().for_each(|&vertex| surface.homes[vertex as usize] = Home::Corner);
        }
        surface.normals.iter_mut().for_each(|normal| *normal = normal.normalize_or_zero());
        let is_simple = surface.apexes.len() == 3 * walls.triangles.len();
        ensure!(is_simple, "the triangles of a face overlap");

        let (mut uses, mut diagonals) = (Vec::new(), Vec::new());
        for (&facet, &corners) in walls.facets.iter().zip(&walls.triangles) {
            for [a, b] in cyclic_pairs(corners) {
                match surface.pieces.get(&edge(a, b)) {
                    Some(&segment) => uses.push((segment, facet)),
                    None => diagonals.push((facet, [a, b])),
                }
            }
        }
        let is_inner = |&(facet, [a, b]): &(u32, [u32; 2])| surface.apex(facet, [b, a]).is_some();
        ensure!(diagonals.iter().all(is_inner), "a facet has a border that is no segment");
        surface.facets_at = Lists::grouped(walls.segments.len(), uses.into_iter());
        surface.make_delaunay(diagonals);
        Ok(surface)
    }

    fn at(&self, vertex: u32) -> DVec3 {
        self.positions[vertex as usize]
    }

    /// Twice the vector area.
    fn area(&self, [a, b, c]: [u32; 3]) -> DVec3 {
        (self.at(b) - self.at(a)).cross(self.at(c) - self.at(a))
    }

    fn apex(&self, facet: u32, side: [u32; 2]) -> Option<u32> {
        self.apexes.get(&(facet, side)).copied()
    }

    pub(super) fn segment(&self, [a, b]: [u32; 2]) -> Option<u32> {
        self.pieces.get(&edge(a, b)).copied()
    }

    fn add(&mut self, facet: u32, [a, b, c]: [u32; 3]) {
        self.apexes.extend([((facet, [a, b]), c), ((facet, [b, c]), a), ((facet, [c, a]), b)]);
        self.pending.push_back((facet, [a, b, c]));
    }

    /// In an order that does not depend on the hash table.
    pub(super) fn triangles(&self) -> Vec<Triangle> {
        let all = self.apexes.iter().map(|(&(facet, [a, b]), &c)| (facet, [a, b, c]));
        let mut triangles: Vec<_> = all.filter(|&(_, [a, b, c])| a < b && a < c).collect();
        triangles.sort_unstable();
        triangles
    }

    /// For each facet, its shell if an odd number of facets meet at some segment of that.
    pub(super) fn walled_shells(&self) -> Vec<Option<u32>> {
        let mut shells = UnionFind::new(self.normals.len());
        for pair in self.facets_at.iter().flat_map(|facets| facets.windows(2)) {
            shells.join(pair[0] as usize, pair[1] as usize);
        }
        let (shells, leaders) = shells.numbering();
        let mut is_walled = vec![false; leaders.len()];
        for facets in self.facets_at.iter().filter(|facets| facets.len() % 2 == 1) {
            is_walled[shells[facets[0] as usize] as usize] = true;
        }
        shells.into_iter().map(|shell| is_walled[shell as usize].then_some(shell)).collect()
    }

    /// The edges inside facets, with those facets.
    pub(super) fn diagonals(&self) -> Vec<(u32, [u32; 2])> {
        let is_diagonal = |&(_, [a, b]): &(u32, [u32; 2])| a < b && self.segment([a, b]).is_none();
        let mut diagonals: Vec<_> = self.apexes.keys().copied().filter(is_diagonal).collect();
        diagonals.sort_unstable();
        diagonals
    }

    /// For each segment, whether a facet there has diagonals.
    pub(super) fn segments_beside_diagonals(&self) -> Vec<bool> {
        let mut sides = vec![0; self.normals.len()];
        self.apexes.keys().for_each(|&(facet, _)| sides[facet as usize] += 1);
        self.facets_at.iter().map(|facets| facets.iter().any(|&f| sides[f as usize] > 3)).collect()
    }

    /// The edges that lie in some segments.
    pub(super) fn pieces_of(&self, is_chosen: &[bool]) -> Vec<[u32; 2]> {
        let pieces = self.pieces.iter().filter(|(_, segment)| is_chosen[**segment as usize]);
        pieces.map(|(&ends, _)| ends).collect()
    }

    /// Leaves the numbers of vertices unused up to this one.
    pub(super) fn skip_to(&mut self, vertex: usize) {
        self.positions.resize(vertex, DVec3::ZERO);
        self.homes.resize(vertex, Home::Gone);
        self.sizes.resize(vertex, self.size);
    }

    /// Every edge, from its lesser end, and what it lies in.
    pub(super) fn edges(&self) -> Vec<([u32; 2], Home)> {
        let mut edges = Vec::from_iter(self.pieces.iter().map(|(&e, &s)| (e, Home::Segment(s))));
        edges.extend(self.diagonals().into_iter().map(|(facet, ends)| (ends, Home::Facet(facet))));
        edges.sort_by_key(|edge| edge.0);
        edges
    }

    /// What an edge inside a facet can be flipped to.
    pub(super) fn other_diagonal(&self, facet: u32, [a, b]: [u32; 2]) -> Option<[u32; 2]> {
        let (c, d) = (self.apex(facet, [a, b])?, self.apex(facet, [b, a])?);
        let areas = [[c, a, d], [d, b, c]].map(|t| self.area(t).dot(self.normals[facet as usize]));
        let is_convex = areas[0].min(areas[1]) > FLAT * (areas[0] + areas[1]).abs();
        let is_free = self.apex(facet, [c, d]).or(self.apex(facet, [d, c])).is_none();
        (is_convex && is_free && self.segment([c, d]).is_none()).then_some([c, d])
    }

    pub(super) fn flip(&mut self, facet: u32, [a, b]: [u32; 2]) {
        let [c, d] = [[a, b], [b, a]].map(|side| self.apexes.remove(&(facet, side)));
        if let Some((c, d)) = c.zip(d) {
            self.add(facet, [c, a, d]);
            self.add(facet, [d, b, c]);
        }
    }

    /// Lawson's flips, from some edges on.
    fn make_delaunay(&mut self, mut doubtful: Vec<(u32, [u32; 2])>) {
        // In a facet that is flat only to its file's digits, flips could go round for ever.
        let mut flips = self.apexes.len().saturating_mul(doubtful.len().min(1000));
        while let Some((facet, [a, b])) = doubtful.pop() {
            let Some((c, d)) = self.apex(facet, [a, b]).zip(self.apex(facet, [b, a])) else {
                continue;
            };
            let [(sin_c, cos_c), (sin_d, cos_d)] = [c, d].map(|corner| {
                let [u, v] = [a, b].map(|end| self.at(end) - self.at(corner));
                (u.cross(v).length(), u.dot(v))
            });
            let scale = (sin_c + cos_c.abs()) * (sin_d + cos_d.abs());
            if sin_c * cos_d + cos_c * sin_d < -COCIRCULAR * scale
                && flips > 0
                && self.segment([a, b]).is_none()
                && self.other_diagonal(facet, [a, b]).is_some()
            {
                flips -= 1;
                self.flip(facet, [a, b]);
                doubtful.extend([[c, a], [a, d], [d, b], [b, c]].map(|side| (facet, side)));
            }
        }
    }

    /// The size at a point, by those at some vertices round it.
    fn size_near(&self, point: DVec3, vertices: &[u32]) -> f64 {
        let grown = |&v: &u32| self.sizes[v as usize] + GRADING * self.at(v).distance(point);
        vertices.iter().map(grown).fold(self.size, f64::min)
    }

    fn add_vertex(&mut self, position: DVec3, home: Home, near: &[u32]) -> u32 {
        self.positions.push(position);
        self.homes.push(home);
        self.sizes.push(self.size_near(position, near));
        self.positions.len() as u32 - 1
    }

    /// Splits an edge that lies in a segment, in every facet there.
    pub(super) fn split_piece(&mut self, [a, b]: [u32; 2], segment: u32, part: f64) -> u32 {
        let position = self.at(a) + (self.at(b) - self.at(a)) * part;
        let (new, mut rim) =
            (self.add_vertex(position, Home::Segment(segment), &[a, b]), Vec::new());
        self.pieces.remove(&edge(a, b));
        self.pieces.extend([(edge(a, new), segment), (edge(new, b), segment)]);
        for index in self.facets_at.range(segment as usize) {
            let facet = self.facets_at.items()[index];
            for [from, to] in [[a, b], [b, a]] {
                if let Some(apex) = self.apexes.remove(&(facet, [from, to])) {
                    self.add(facet, [from, new, apex]);
                    self.add(facet, [new, to, apex]);
                    rim.extend([(facet, [apex, from]), (facet, [to, apex])]);
                }
            }
        }
        self.make_delaunay(rim);
        new
    }

    /// Adds a vertex in a triangle, or on a side of it that is no segment.
    fn split_triangle(&mut self, (facet, corners): Triangle, position: DVec3) {
        let new = self.add_vertex(position, Home::Facet(facet), &corners);
        cyclic_pairs(corners).for_each(|[a, b]| self.add(facet, [a, b, new]));
        self.make_delaunay(cyclic_pairs(corners).map(|side| (facet, side)).collect());
    }
}
