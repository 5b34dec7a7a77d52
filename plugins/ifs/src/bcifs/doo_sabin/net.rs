//! The control points of the patches, from one step of Doo-Sabin on the mesh.

use super::states::CORNERS;
use cellwright_core::text::counted;
use cellwright_core::{Context, DVec3, Error, Mesh, Result};
use std::f64::consts::{PI, TAU};

/// The height of a lift, in widths of the patches round it.
const LIFT_HEIGHT: f64 = 2.0;

/// The patch in one corner of a face.
#[derive(Clone, Copy, Default)]
pub(super) struct Patch {
    /// The sizes of the rings round the face's centre and round the vertex.
    pub(super) stars: [usize; 2],
    /// In the order of `states`.
    pub(super) points: [usize; 17],
}

/// A corner of a face, and one of its sides: 0 leaves its vertex, and 1 arrives there.
#[derive(Clone, Copy, PartialEq)]
struct Side {
    corner: usize,
    which: usize,
}

impl Side {
    fn other(self) -> Self {
        Self { which: 1 - self.which, ..self }
    }
}

/// The corners round a vertex, each with the side by which it is entered.
struct Fan {
    corners: Vec<Side>,
    is_open: bool,
}

/// Points round a star, which the next steps draw in towards their centre.
struct Ring {
    points: Vec<DVec3>,
    centre: DVec3,
    /// The factors of the cosine and the sine in the first harmonic.
    harmonic: [DVec3; 2],
}

impl Ring {
    fn new(points: Vec<DVec3>) -> Self {
        let size = points.len() as f64;
        let centre = points.iter().sum::<DVec3>() / size;
        let harmonic = [f64::cos, f64::sin].map(|wave| {
            let term = |(i, point): (usize, &DVec3)| (point - centre) * wave(TAU * i as f64 / size);
            points.iter().enumerate().map(term).sum::<DVec3>() * 2.0 / size
        });
        Self { points, centre, harmonic }
    }

    fn harmonic_at(&self, index: usize) -> DVec3 {
        let (sin, cos) = (TAU * index as f64 / self.points.len() as f64).sin_cos();
        self.harmonic[0] * cos + self.harmonic[1] * sin
    }

    /// The ring after one step.
    fn shrunk(&self) -> Self {
        let next = |(index, point): (usize, &DVec3)| {
            self.centre + (point - self.centre + self.harmonic_at(index)) / 4.0
        };
        Self::new(self.points.iter().enumerate().map(next).collect())
    }

    /// The point midway between one of the ring and the one before, and its tangent.
    fn spoke(&self, index: usize) -> [DVec3; 2] {
        let [a, b] = [index + self.points.len() - 1, index].map(|i| i % self.points.len());
        let tangent = self.centre + self.harmonic_at(a).midpoint(self.harmonic_at(b));
        [self.points[a].midpoint(self.points[b]), tangent]
    }
}

struct Builder<'a> {
    mesh: &'a Mesh,
    /// For each corner, the edges of its two sides.
    edges: Vec<[usize; 2]>,
    /// For each end of each edge, the sides that lie on it.
    ends: Vec<[Option<Side>; 2]>,
    /// One for each edge, and then the others.
    points: Vec<DVec3>,
    patches: Vec<Patch>,
}

/// The control points, and a patch for each corner. The mesh must list its edges.
pub(super) fn of(mesh: &Mesh, context: &Context) -> Result<(Vec<DVec3>, Vec<Patch>)> {
    let mut builder = Builder::new(mesh)?;
    (0..mesh.count(2)).for_each(|face| builder.add_face(face));
    context.progress(0.0)?;

    let mut fans = vec![0_u32; mesh.count(0)];
    for corner in 0..builder.patches.len() {
        if builder.patches[corner].stars[1] == 0 {
            builder.add_fan(&builder.fan(corner));
            fans[mesh.faces.items()[corner] as usize] += 1;
        }
    }
    if let Some(vertex) = fans.iter().position(|&count| count > 1) {
        let count = counted(fans.iter().filter(|&&count| count > 1).count(), "vertex");
        let place = mesh.positions[vertex].as_vec3();
        context.warn(format!(
            "the mesh is not a manifold, and was separated at {count}, such as the one at {place}"
        ));
    }
    let loose_edges = builder.ends.iter().step_by(2).filter(|sides| sides[0].is_none()).count();
    let loose_vertices = fans.iter().filter(|&&count| count == 0).count();
    for (count, noun) in [(loose_edges, "edge"), (loose_vertices, "vertex")] {
        if count > 0 {
            context.warn(format!("left out {} of no face", counted(count, noun)));
        }
    }
    builder.add_lifts();
    Ok((builder.points, builder.patches))
}

impl<'a> Builder<'a> {
    fn new(mesh: &'a Mesh) -> Result<Self> {
        let mut edges = Vec::with_capacity(mesh.face_edges.len());
        for face in 0..mesh.count(2) {
            let sides = &mesh.face_edges[mesh.faces.range(face)];
            let before = sides.iter().cycle().skip(sides.len() - 1);
            edges.extend(sides.iter().zip(before).map(|(&a, &b)| [a as usize, b as usize]));
        }
        let mut builder = Self {
            mesh,
            ends: vec![[None; 2]; 2 * mesh.edges.len()],
            points: vec![DVec3::ZERO; mesh.edges.len()],
            patches: vec![Patch::default(); edges.len()],
            edges,
        };
        for corner in 0..builder.edges.len() {
            for side in [0, 1].map(|which| Side { corner, which }) {
                let end = builder.end(side);
                let Some(free) = builder.ends[end].iter_mut().find(|slot| slot.is_none()) else {
                    let place = mesh.centroid(1, end / 2).as_vec3();
                    return Err(Error::new(format!(
                        "the mesh is not a manifold: more than two faces meet in the edge at {place}"
                    ))
                    .hint("`catmull-clark --levels 0` before this stage separates them"));
                };
                *free = Some(side);
            }
        }
        Ok(builder)
    }

    fn vertex(&self, side: Side) -> u32 {
        self.mesh.faces.items()[side.corner]
    }

    fn end(&self, side: Side) -> usize {
        let edge = self.edges[side.corner][side.which];
        2 * edge + usize::from(self.mesh.edges[edge][1] == self.vertex(side))
    }

    /// The side of the next face that lies on the same edge, whichever way that face runs.
    fn across(&self, side: Side) -> Option<Side> {
        self.ends[self.end(side)].into_iter().flatten().find(|&other| other != side)
    }

    fn add<const N: usize>(&mut self, points: [DVec3; N]) -> [usize; N] {
        self.points.extend(points);
        std::array::from_fn(|index| self.points.len() - N + index)
    }

    /// Gives the face's patches the points that need no vertex's star.
    fn add_face(&mut self, face: usize) {
        let mesh = self.mesh;
        let corners = mesh.faces[face].iter().map(|&vertex| mesh.positions[vertex as usize]);
        let (ring, size) = (Ring::new(corners.collect()).shrunk(), mesh.faces[face].len());
        let [star] = self.add([ring.centre]);
        let spokes: Vec<_> = (0..size).map(|index| self.add(ring.spoke(index))).collect();
        for (index, corner) in mesh.faces.range(face).enumerate() {
            let ([ahead, behind], [inner]) = (self.edges[corner], self.add([ring.points[index]]));
            let ([a, along_a], [b, along_b]) = (spokes[(index + 1) % size], spokes[index]);
            let mut points = [0; 17];
            points[..7].copy_from_slice(&[star, b, behind, a, inner, 0, ahead]);
            points[13..15].copy_from_slice(&[along_b, along_a]);
            self.patches[corner] = Patch { stars: [size, 0], points };
            if self.across(Side { corner, which: 0 }).is_some() {
                let share = self.points[a] / 2.0;
                self.points[ahead] += share;
            } else {
                self.points[ahead] = mesh.centroid(1, ahead);
            }
        }
    }

    fn fan(&self, corner: usize) -> Fan {
        let onward = |first: Side| {
            let next = move |side: &Side| self.across(side.other()).filter(|&next| next != first);
            std::iter::successors(Some(first), next).collect::<Vec<_>>()
        };
        let corners = onward(Side { corner, which: 0 });
        let last = corners[corners.len() - 1].other();
        match self.across(last) {
            Some(_) => Fan { corners, is_open: false },
            None => Fan { corners: onward(last), is_open: true },
        }
    }

    /// Gives the fan's patches the points of their vertex's star.
    fn add_fan(&mut self, fan: &Fan) {
        let inner = |side: &Side| self.points[self.patches[side.corner].points[4]];
        let mut points: Vec<DVec3> = fan.corners.iter().map(inner).collect();
        if fan.is_open {
            self.mirror(fan, &mut points);
        }
        let (ring, count) = (Ring::new(points), fan.corners.len() + usize::from(fan.is_open));
        let [star] = self.add([ring.centre]);
        let spokes: Vec<_> = (0..count).map(|index| self.add(ring.spoke(index))).collect();
        for (index, entry) in fan.corners.iter().enumerate() {
            let patch = &mut self.patches[entry.corner];
            (patch.stars[1], patch.points[8]) = (ring.points.len(), star);
            for (side, spoke) in [(*entry, index), (entry.other(), (index + 1) % count)] {
                let [point, tangent] = [[7, 15], [5, 16]][side.which];
                [patch.points[point], patch.points[tangent]] = spokes[spoke];
            }
        }
    }

    /// Puts a point above each corner of a patch, along the mean normal there.
    fn add_lifts(&mut self) {
        let mut sums = vec![(DVec3::ZERO, 0.0); self.points.len()];
        for patch in &self.patches {
            let [a, b, c, d] = CORNERS.map(|corner| self.points[patch.points[corner]]);
            let area = (d - a).cross(c - b) / 2.0;
            for corner in CORNERS {
                let (sum, count) = &mut sums[patch.points[corner]];
                *sum += area.normalize_or_zero() * area.length().sqrt();
                *count += 1.0;
            }
        }
        let mut lifts = vec![0; sums.len()];
        for (point, (sum, count)) in sums.into_iter().enumerate().filter(|(_, sum)| sum.1 > 0.0) {
            [lifts[point]] = self.add([self.points[point] + LIFT_HEIGHT * sum / count]);
        }
        for patch in &mut self.patches {
            let own = CORNERS.map(|corner| lifts[patch.points[corner]]);
            patch.points[9..13].copy_from_slice(&own);
        }
    }

    /// Closes the ring of an open fan by mirror images, which make the border the quadratic
    /// B-spline of the mesh's border. The vertex of a single face stays a corner.
    fn mirror(&self, fan: &Fan, points: &mut Vec<DVec3>) {
        let (count, entry) = (points.len(), fan.corners[0]);
        let vertex = self.mesh.positions[self.vertex(entry) as usize];
        let [first, last] = [entry, fan.corners[count - 1].other()]
            .map(|side| vertex.midpoint(self.mesh.centroid(1, self.end(side) / 2)));
        if let [point] = points[..] {
            let opposite = point + 4.0 * vertex - 2.0 * (first + last);
            return points.extend([2.0 * last - point, opposite, 2.0 * first - point]);
        }
        let wave = |index: usize| (PI * (index as f64 + 0.5) / count as f64).cos();
        for index in (0..count).rev() {
            let foot = first.midpoint(last) + (first - last) / 2.0 * wave(index) / wave(0);
            points.push(2.0 * foot - points[index]);
        }
    }
}
