//! The subdivided part of a B-rep, from which each face and each edge takes a level of its own.
//!
//! Subdivision numbers its results in order. Corner c of the control mesh becomes quad c, corner k
//! of quad q becomes quad 4q + k, which starts at that corner, and edge e becomes 2e and 2e + 1.

use super::control::Control;
use super::{Output, Tolerance, sorted};
use crate::brep::{Half, Loop};
use cellwright_core::{Context, DVec3, Mesh, Result};
use cellwright_subdivision::{Scheme, subdivide};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

/// One of the quads that a face has after some levels, from 1 on.
#[derive(Clone, Copy)]
struct Quad {
    index: usize,
    level: usize,
}

impl Quad {
    fn child(self, corner: usize) -> Self {
        Self { index: 4 * self.index + corner % 4, level: self.level + 1 }
    }
}

struct SmoothFace {
    quads: Range<usize>,
    level: usize,
}

/// An edge that is subdivided.
#[derive(Clone, Copy)]
struct Curve {
    index: usize,
    level: usize,
}

pub(super) struct Patches<'a> {
    control: &'a Control<'a>,
    fine: Mesh,
    levels: usize,
    faces: FxHashMap<Loop, SmoothFace>,
    /// For each of the B-rep's edge slots.
    curves: Vec<Option<Curve>>,
}

impl<'a> Patches<'a> {
    pub(super) fn new(
        control: &'a Control<'a>,
        levels: usize,
        tolerance: Option<Tolerance>,
        context: &Context,
    ) -> Result<Self> {
        let mut patches = Self {
            control,
            fine: Mesh::from_points(control.positions.clone()),
            levels,
            faces: FxHashMap::default(),
            curves: vec![None; control.brep.slots().0],
        };
        if levels == 0 {
            return Ok(patches);
        }
        patches.gather();
        subdivide(&mut patches.fine, Scheme::CatmullClark, levels, context)?;
        if let Some(tolerance) = tolerance {
            patches.relax(tolerance);
            if let Some(camera) = tolerance.camera.filter(|_| tolerance.coarse_backfaces) {
                patches.coarsen_backfaces(camera);
            }
        }
        Ok(patches)
    }

    /// Puts the smooth faces and the curved edges into the mesh that is to be subdivided.
    fn gather(&mut self) {
        let (control, brep) = (self.control, self.control.brep);
        let mut borders: Vec<Half> = brep.faces().filter(|&f| control.is_smooth_face(f)).collect();
        let mut corners = 0;
        for &face in &borders {
            let quads = corners..corners + brep.along(face).count();
            corners = quads.end;
            self.faces.insert(brep.loop_of(face), SmoothFace { quads, level: self.levels });
        }
        // A vertex with only one face would be taken for a corner, so its other face comes along.
        let is_smooth = |half: Half| self.faces.contains_key(&brep.loop_of(half));
        let is_alone = |half: Half| is_smooth(half.mate()) && brep.around(half).nth(2).is_none();
        let flat =
            brep.faces().filter(|&face| !is_smooth(face)).flat_map(|face| brep.borders(face));
        borders.extend(flat.filter(|&start| brep.along(start).any(is_alone)));

        let is_bent =
            |half: &Half| control.ends(*half).iter().any(|&v| !control.is_corner[v as usize]);
        let sides = borders.iter().flat_map(|&start| brep.along(start));
        let mut sharp = Vec::new();
        let mut number = |half: Half| {
            let curve = self.curves[half.edge()].get_or_insert_with(|| {
                self.fine.edges.push(control.ends(Half(half.0 & !1)));
                sharp.push(control.is_sharp(half));
                Curve { index: sharp.len() - 1, level: self.levels }
            });
            curve.index as u32
        };
        let face_edges = sides.map(&mut number).collect();
        brep.edges().filter(is_bent).for_each(|half| _ = number(half));
        self.fine.face_edges = face_edges;
        for &start in &borders {
            self.fine.faces.push(brep.along(start).map(|half| control.vertex(half)));
        }
        control.set_creases(&mut self.fine, &sharp);
    }

    /// Lowers each face to the first level that is near enough, and each edge to that of its faces.
    fn relax(&mut self, Tolerance { error, camera, .. }: Tolerance) {
        let is_near = |point: DVec3, guess: DVec3| {
            // One more level closes three quarters of the gap to the surface.
            point.distance(guess) <= 0.75 * error * camera.map_or(1.0, |eye| eye.distance(point))
        };
        let mut faces = std::mem::take(&mut self.faces);
        for face in faces.values_mut() {
            let is_enough = |&level: &usize| {
                let [start, end] =
                    [face.quads.start, face.quads.end].map(|q| q << (2 * (level - 1)));
                (start..end).all(|index| self.is_flat(Quad { index, level }, is_near))
            };
            face.level = (1..self.levels).find(is_enough).unwrap_or(self.levels);
        }
        for half in self.control.brep.edges() {
            let Some(Curve { index, .. }) = self.curves[half.edge()] else { continue };
            let at = |level: usize, step: usize| {
                self.fine.positions[self.on_curve(index, level, step) as usize]
            };
            let is_enough = |&level: &usize| {
                let chord = |i: usize| at(level, i).midpoint(at(level, i + 1));
                (0..1 << level).all(|i| is_near(at(level + 1, 2 * i + 1), chord(i)))
            };
            let sides = [half, half.mate()].map(|side| faces.get(&self.control.brep.loop_of(side)));
            let own = || (1..self.levels).find(is_enough).unwrap_or(self.levels);
            let level = sides.iter().flatten().map(|face| face.level).max().unwrap_or_else(own);
            self.curves[half.edge()] = Some(Curve { index, level });
        }
        self.faces = faces;
    }

    /// Lowers to the first level each face that looks away, and each edge between two of them. A
    /// face on the silhouette has a part that does not, and so keeps its level and its edges'.
    fn coarsen_backfaces(&mut self, camera: DVec3) {
        let brep = self.control.brep;
        let away = brep.faces().filter(|&face| self.looks_away(face, camera));
        let away: FxHashSet<Loop> = away.map(|face| brep.face_of(face)).collect();
        for (_, face) in self.faces.iter_mut().filter(|(face, _)| away.contains(face)) {
            face.level = 1;
        }
        for half in brep.edges() {
            if let Some(curve) = &mut self.curves[half.edge()]
                && [half, half.mate()].iter().all(|&side| away.contains(&brep.face_of(side)))
            {
                curve.level = 1;
            }
        }
    }

    /// Whether all of a face looks away from the camera, both at the first level and at the last.
    fn looks_away(&self, face: Half, camera: DVec3) -> bool {
        let brep = self.control.brep;
        let Some(SmoothFace { quads, .. }) = self.faces.get(&brep.loop_of(face)) else {
            let is_behind = |normal: DVec3| {
                brep.along(face).all(|half| normal.dot(camera - brep.position(half)) < 0.0)
            };
            return brep.normal(face).is_some_and(is_behind);
        };
        let is_behind = |quad: Quad| {
            let corners = [0, 1, 2, 3].map(|k| self.position(quad, k));
            (0..4).all(|k| {
                let [ahead, behind] = [1, 3].map(|step| corners[(k + step) % 4] - corners[k]);
                ahead.cross(behind).dot(camera - corners[k]) <= 0.0
            })
        };
        [1, self.levels].into_iter().all(|level| {
            let [start, end] = [quads.start, quads.end].map(|q| q << (2 * (level - 1)));
            (start..end).all(|index| is_behind(Quad { index, level }))
        })
    }

    /// Whether the points of the next level lie near a quad's own middles.
    fn is_flat(&self, quad: Quad, is_near: impl Fn(DVec3, DVec3) -> bool) -> bool {
        let at = |quad, k| self.position(quad, k);
        let corners = [0, 1, 2, 3].map(|k| at(quad, k));
        is_near(at(quad.child(0), 2), corners.iter().sum::<DVec3>() / 4.0)
            && (0..4)
                .all(|k| is_near(at(quad.child(k), 1), corners[k].midpoint(corners[(k + 1) % 4])))
    }

    fn position(&self, quad: Quad, corner: usize) -> DVec3 {
        self.fine.positions[self.fine.faces.items()[self.corner(quad, corner)] as usize]
    }

    /// The corner of the fine mesh that lies in a corner of a quad.
    fn corner(&self, quad: Quad, corner: usize) -> usize {
        (4 * quad.index + corner) << (2 * (self.levels - quad.level))
    }

    /// The vertex after so many of a curve's segments at a level.
    fn on_curve(&self, curve: usize, level: usize, step: usize) -> u32 {
        let first = curve << self.levels;
        match step << (self.levels - level) {
            0 => self.fine.edges[first][0],
            steps => self.fine.edges[first + steps - 1][1],
        }
    }

    /// Adds the vertices along a half-edge, all but the last.
    pub(super) fn trace(&self, half: Half, vertices: &mut Vec<u32>) {
        let Some(Curve { index, level }) = self.curves[half.edge()] else {
            return vertices.push(self.control.vertex(half));
        };
        let step = |step: usize| if half.0 & 1 == 0 { step } else { (1 << level) - step };
        vertices.extend((0..1 << level).map(|i| self.on_curve(index, level, step(i))));
    }

    /// Adds a face's quads if it is a smooth one, and returns whether it is.
    pub(super) fn add_face(&self, face: Half, output: &mut Output) -> bool {
        let brep = self.control.brep;
        let Some(SmoothFace { quads, level }) = self.faces.get(&brep.loop_of(face)) else {
            return false;
        };
        let level_of = |half: Half| self.curves[half.edge()].map_or(0, |curve| curve.level);
        let mut corners = Vec::new();
        for (index, half) in quads.clone().zip(brep.along(face)) {
            let sides = [level_of(half), 0, 0, level_of(brep.previous(half))];
            self.add_quad(Quad { index, level: 1 }, *level, sides, &mut corners, output);
        }
        true
    }

    /// A side that lies on a finer edge takes that edge's vertices too, and the quad gets more corners.
    fn add_quad(
        &self,
        quad: Quad,
        level: usize,
        sides: [usize; 4],
        corners: &mut Vec<usize>,
        output: &mut Output,
    ) {
        if quad.level < level {
            for k in 0..4 {
                self.add_quad(
                    quad.child(k),
                    level,
                    [sides[k], 0, 0, sides[(k + 3) % 4]],
                    corners,
                    output,
                );
            }
            return;
        }
        corners.clear();
        (0..4).for_each(|side| self.add_side(quad, side, sides[side], corners));
        output.faces.push(corners.iter().map(|&corner| self.fine.faces.items()[corner]));
    }

    fn add_side(&self, quad: Quad, side: usize, level: usize, corners: &mut Vec<usize>) {
        if quad.level < level {
            self.add_side(quad.child(side), 0, level, corners);
            self.add_side(quad.child(side + 1), 3, level, corners);
        } else {
            corners.push(self.corner(quad, side));
        }
    }

    /// The ends of every segment of a sharp edge, the lesser first, if there are smooth faces.
    pub(super) fn creases(&self) -> Option<FxHashSet<[u32; 2]>> {
        if self.faces.is_empty() {
            return None;
        }
        let (mut segments, mut vertices) = (FxHashSet::default(), Vec::new());
        for half in self.control.brep.edges().filter(|&half| self.control.is_sharp(half)) {
            vertices.clear();
            self.trace(half, &mut vertices);
            vertices.push(self.control.vertex(half.mate()));
            segments.extend(vertices.windows(2).map(|ends| sorted([ends[0], ends[1]])));
        }
        Some(segments)
    }

    pub(super) fn positions(&self) -> &[DVec3] {
        &self.fine.positions
    }

    pub(super) fn into_positions(self) -> Vec<DVec3> {
        self.fine.positions
    }
}
