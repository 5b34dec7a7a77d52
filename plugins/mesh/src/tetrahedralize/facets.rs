//! The flat facets of a mesh, and the segments between them.
//!
//! A flat face is one facet. A bent one is a fan of them from the mean of its corners, as it is when
//! it is measured. Thin triangles that lie in one plane and agree in all attributes become one
//! facet, since CAD programs cut a flat side into such fans.

use cellwright_core::geometry::{Triangulation, Triangulator, cyclic_pairs};
use cellwright_core::{Attribute, DVec3, Domain, Lists, Mesh, Rule, UnionFind};
use cellwright_numerics::simplex::gather;
use cellwright_numerics::tetrahedra::{Sides, Walls};

/// A face is flat, and a triangle is a line, up to this part of its size: the digits of a file.
const FLAT: f64 = 1e-6;
/// Two faces lie in one plane up to this part of their coordinates.
const ROUNDING: f64 = 16.0 * f64::EPSILON;
/// A triangle is thin if its height is less than this part of its longest side.
const THIN: f64 = 0.2;

pub(super) struct Facets {
    pub(super) walls: Walls,
    /// The face of each triangle, and its corners there. The middle of a fan is none.
    pub(super) triangles: Vec<(u32, [Option<u32>; 3])>,
    /// A face of each facet.
    pub(super) faces: Vec<u32>,
    /// The edge of each segment, unless it lies inside a face.
    pub(super) edges: Vec<Option<u32>>,
    /// The face of each point after the mesh's vertices.
    pub(super) fans: Vec<u32>,
}

/// A side of a triangle.
#[derive(Clone, Copy, Default)]
struct Side {
    ends: [u32; 2],
    triangle: usize,
    start: usize,
}

impl Facets {
    /// The mesh must list its edges.
    pub(super) fn new(mesh: &Mesh) -> Self {
        let (walls, triangles, faces, edges, fans) = Default::default();
        let mut all = Self { walls, triangles, faces, edges, fans };
        all.walls.points = mesh.positions.clone();
        let is_flat = all.triangulate(mesh);

        // Faces that are in one plane pair by pair may still curve, and are then joined strictly.
        let mut slacks = vec![single_precision(mesh); all.triangles.len()];
        let mut sets = all.join(mesh, &is_flat, &slacks);
        if all.tighten(&mut sets, &mut slacks) {
            sets = all.join(mesh, &is_flat, &slacks);
        }

        let (facets, mut largest) = sets.numbering();
        for (triangle, &facet) in facets.iter().enumerate() {
            if all.area(triangle).length() > all.area(largest[facet as usize] as usize).length() {
                largest[facet as usize] = triangle as u32;
            }
        }
        all.faces = largest.iter().map(|&triangle| all.triangles[triangle as usize].0).collect();
        all.walls.facets = facets;
        if mesh.dimension() == 3 {
            let volumes = mesh.coboundaries(3);
            let at = |face: u32, i: usize| Some(volumes[face as usize].get(i)?.index() as u32);
            let sides = all.faces.iter().map(|&face| [at(face, 0), at(face, 1)]);
            all.walls.sides = Sides::Cells(sides.collect());
        }
        all
    }

    /// Lists the segments. Returns the facets, as sets of triangles.
    fn join(&mut self, mesh: &Mesh, is_flat: &[bool], slacks: &[f64]) -> UnionFind {
        (self.walls.segments, self.edges) = Default::default();
        let sides = self.walls.triangles.iter().enumerate().flat_map(|(triangle, corners)| {
            [0, 1, 2].map(|start| {
                let ends = [corners[start], corners[(start + 1) % 3]];
                (ends[0].min(ends[1]), Side { ends, triangle, start })
            })
        });
        let mut sides = Lists::grouped(self.walls.points.len(), sides);
        let greater = |side: &Side| side.ends[0].max(side.ends[1]);
        let mut sets = UnionFind::new(self.triangles.len());
        for vertex in 0..sides.len() {
            sides[vertex].sort_by_key(greater);
            for alike in sides[vertex].chunk_by(|a, b| greater(a) == greater(b)) {
                let edge = alike.iter().find_map(|side| self.edge(mesh, side));
                if let &[a, b] = alike
                    && a.ends != b.ends
                    && edge.is_none_or(|edge| is_plain(mesh, edge))
                    && self.are_one(
                        mesh,
                        [a, b],
                        is_flat,
                        slacks[a.triangle].min(slacks[b.triangle]),
                    )
                {
                    sets.join(a.triangle, b.triangle);
                } else {
                    let ends = edge.map_or(alike[0].ends, |edge| mesh.edges[edge as usize]);
                    self.walls.segments.push(ends);
                    self.edges.push(edge);
                }
            }
        }
        sets
    }

    /// Takes the slack from the facets that are not flat within it. Returns whether there are any.
    fn tighten(&self, sets: &mut UnionFind, slacks: &mut [f64]) -> bool {
        let leaders: Vec<usize> = (0..slacks.len()).map(|triangle| sets.find(triangle)).collect();
        let (mut normals, mut is_bent) =
            (vec![DVec3::ZERO; slacks.len()], vec![false; slacks.len()]);
        (0..slacks.len()).for_each(|triangle| normals[leaders[triangle]] += self.area(triangle));
        let points = |triangle: usize| gather(&self.walls.points, &self.walls.triangles[triangle]);
        for (triangle, &leader) in leaders.iter().enumerate().filter(|&(t, _)| slacks[t] > 0.0) {
            let (origin, normal) = (points(leader)[0], normals[leader].normalize_or_zero());
            let is_off = |&point: &DVec3| (point - origin).dot(normal).abs() > slacks[triangle];
            is_bent[leader] |= normal == DVec3::ZERO || points(triangle).iter().any(is_off);
        }
        (0..slacks.len()).filter(|&t| is_bent[leaders[t]]).for_each(|t| slacks[t] = 0.0);
        is_bent.contains(&true)
    }

    /// Returns for each face whether it is flat.
    fn triangulate(&mut self, mesh: &Mesh) -> Vec<bool> {
        let (triangulation, mut buffers) = (Triangulation::new(mesh), Triangulator::default());
        let mut is_flat = vec![true; mesh.count(2)];
        for (face, vertices) in mesh.faces.iter().enumerate() {
            let first = mesh.faces.offsets()[face];
            let mut fan = None;
            if vertices.len() > 3 {
                let points = vertices.iter().map(|&vertex| mesh.positions[vertex as usize]);
                let middle = points.clone().sum::<DVec3>() / vertices.len() as f64;
                let normal = mesh.vector_area(face).normalize_or_zero();
                let spokes = points.map(|point| point - middle);
                let size = spokes.clone().map(DVec3::length).fold(0.0, f64::max);
                let slack = FLAT * size + ROUNDING * middle.abs().max_element();
                is_flat[face] = spokes.clone().all(|spoke| spoke.dot(normal).abs() <= slack);
                let faces_on = |[a, b]: [DVec3; 2]| a.cross(b).dot(normal) > slack * size;
                fan = (!is_flat[face] && cyclic_pairs(spokes).all(faces_on)).then_some(middle);
            }
            let middle = self.walls.points.len() as u32;
            let mut add = |corners: [Option<u32>; 3]| {
                self.triangles.push((face as u32, corners.map(|corner| Some(first + corner?))));
                let vertex = |corner: Option<u32>| corner.map_or(middle, |c| vertices[c as usize]);
                self.walls.triangles.push(corners.map(vertex));
            };
            if let Some(point) = fan {
                let sides = cyclic_pairs(0..vertices.len() as u32);
                sides.for_each(|[a, b]| add([Some(a), Some(b), None]));
                self.walls.points.push(point);
                self.fans.push(face as u32);
            } else {
                triangulation.triangles(face, &mut buffers).iter().for_each(|t| add(t.map(Some)));
            }
        }
        is_flat
    }

    /// Twice the vector area of a triangle.
    fn area(&self, triangle: usize) -> DVec3 {
        let [a, b, c] = gather(&self.walls.points, &self.walls.triangles[triangle]);
        (b - a).cross(c - a)
    }

    /// The corners at the ends of a side.
    fn corners(&self, side: &Side) -> [Option<u32>; 2] {
        [0, 1].map(|i| self.triangles[side.triangle].1[(side.start + i) % 3])
    }

    /// The edge of the mesh that a side is.
    fn edge(&self, mesh: &Mesh, side: &Side) -> Option<u32> {
        let [from, to] = self.corners(side);
        let (from, to) = (from? as usize, to? as usize);
        let all = mesh.faces.range(self.triangles[side.triangle].0 as usize);
        (to == if from + 1 == all.end { all.start } else { from + 1 })
            .then(|| mesh.face_edges[from])
    }

    /// Whether the triangles at two opposite sides belong to one facet.
    fn are_one(&self, mesh: &Mesh, sides: [Side; 2], is_flat: &[bool], slack: f64) -> bool {
        let faces = sides.map(|side| self.triangles[side.triangle].0 as usize);
        if faces[0] == faces[1] || !is_flat[faces[0]] || !is_flat[faces[1]] {
            return is_flat[faces[0]] && is_flat[faces[1]];
        }
        let shapes = sides.map(|side| {
            let corners = gather(&self.walls.points, &self.walls.triangles[side.triangle]);
            [0, 1, 2].map(|i| corners[(side.start + i) % 3])
        });
        let areas = sides.map(|side| self.area(side.triangle));
        let is_thinner = |i: usize, part: f64| {
            let sides = cyclic_pairs(shapes[i]).map(|[a, b]| a.distance_squared(b));
            areas[i].length() <= part * sides.fold(0.0, f64::max)
        };
        // A triangle without area closes a T-junction. Its tip belongs to the face along its base.
        let is_cap = |i: usize| {
            let [a, b, tip] = shapes[i];
            is_thinner(i, FLAT) && (a - tip).dot(b - tip) < -FLAT.sqrt() * a.distance_squared(b)
        };
        if is_cap(0) || is_cap(1) {
            return true;
        }
        let [wide, narrow] = if areas[0].length() > areas[1].length() { [0, 1] } else { [1, 0] };
        let height = (shapes[narrow][2] - shapes[wide][0]).dot(areas[wide].normalize_or_zero());
        let reach = shapes.as_flattened().iter().map(|p| p.abs().max_element()).fold(0.0, f64::max);
        let agrees = |column: &Attribute| match column.domain {
            Domain::FACES => are_alike(column, faces),
            Domain::Corners => {
                let ([a, b], [c, d]) = (self.corners(&sides[0]), self.corners(&sides[1]));
                [[a, d], [b, c]]
                    .iter()
                    .all(|ends| are_alike(column, ends.map(|c| c.unwrap_or(0) as usize)))
            }
            _ => true,
        };
        (0..2).any(|i| is_thinner(i, THIN) && mesh.faces[faces[i]].len() == 3)
            && !is_thinner(narrow, FLAT)
            && areas[0].dot(areas[1]) > 0.0
            && height.abs() <= slack.max(ROUNDING * reach)
            && mesh.attributes.iter().all(agrees)
    }

    /// The volume to be filled, and the area of the walls. The volume of a surface whose faces
    /// disagree may be wrong, and no more than that of its box.
    pub(super) fn measures(&self, mesh: &Mesh) -> [f64; 2] {
        let triangles = 0..self.triangles.len();
        let start = |t: usize| self.walls.points[self.walls.triangles[t][0] as usize];
        let volume = match mesh.count(3) {
            0 => triangles.clone().map(|t| self.area(t).dot(start(t) - start(0)) / 6.0).sum(),
            volumes => (0..volumes).map(|volume| mesh.measure(3, volume)).sum::<f64>(),
        };
        [volume.abs(), triangles.map(|t| self.area(t).length() / 2.0).sum()]
    }
}

/// How far from a plane rounding can have put its points, if all are in single precision; else 0.
fn single_precision(mesh: &Mesh) -> f64 {
    let is_single = mesh.positions.iter().all(|point| point.as_vec3().as_dvec3() == *point);
    let [low, high] = mesh.bounds().filter(|_| is_single).unwrap_or_default();
    let reach = low.abs().max(high.abs()).max_element();
    (2.0 * f64::from(f32::EPSILON) * reach).min(FLAT * low.distance(high))
}

/// Whether one row can stand for both.
fn are_alike(column: &Attribute, [a, b]: [usize; 2]) -> bool {
    column.rule != Rule::Share && column.row_bytes(a) == column.row_bytes(b)
}

/// Whether an edge has no value that would be lost with it.
fn is_plain(mesh: &Mesh, edge: u32) -> bool {
    let mut columns = mesh.attributes.iter().filter(|column| column.domain == Domain::EDGES);
    columns.all(|column| column.row_bytes(edge as usize).iter().all(|&byte| byte == 0))
}
