//! The sharpest angle between faces.

use super::{BLOCK, Diagnosis, polygon};
use crate::Mesh;
use crate::geometry::{corner_angle, cyclic_pairs};
use crate::scene::Facet;
use glam::DVec3;
use rayon::prelude::*;

impl Diagnosis<'_> {
    /// The least dihedral angle, in radians: inside any volume, or on either side of a surface,
    /// where a flat one has π. None if no two faces meet, and in more than three dimensions.
    pub fn min_dihedral(&self) -> Option<f64> {
        let mesh = self.mesh;
        if self.top > 3 || self.top < 2 || mesh.space() > 3 {
            return None;
        }
        let normal = |face| match polygon::is_flat(mesh, face) {
            true => DVec3::ZERO,
            false => mesh.vector_area(face).normalize_or_zero(),
        };
        let normals: Vec<DVec3> =
            (0..mesh.count(2)).into_par_iter().with_min_len(BLOCK).map(normal).collect();
        if self.top == 3 {
            let volumes = self.solids().par_iter().enumerate().with_min_len(BLOCK);
            let least = volumes.filter_map(|(volume, solid)| {
                least_inside(mesh, &mesh.solids[0][volume], &normals, solid.measure)
            });
            return least.min_by(f64::total_cmp);
        }
        // Between unit vectors the chord grows with the angle, and is cheaper.
        let walls = self.walls();
        let chord = |wall: usize| {
            let &[a, b] = &walls[wall] else { return None };
            let [m, n] = [a, b].map(|face| signed(&normals, face));
            let meet = a.index() != b.index() && m != DVec3::ZERO && n != DVec3::ZERO;
            meet.then(|| (m.distance_squared(n), [m, n]))
        };
        let chords = (0..walls.len()).into_par_iter().with_min_len(BLOCK).filter_map(chord);
        let (_, [m, n]) = chords.min_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(m.cross(n).length().atan2(m.dot(n)))
    }
}

fn signed(normals: &[DVec3], face: Facet) -> DVec3 {
    if face.is_reversed() { -normals[face.index()] } else { normals[face.index()] }
}

fn least_inside(mesh: &Mesh, faces: &[Facet], normals: &[DVec3], measure: f64) -> Option<f64> {
    let mut sides = smallvec::SmallVec::<[([u32; 2], bool, Facet); 24]>::new();
    for &face in faces.iter().filter(|face| normals[face.index()] != DVec3::ZERO) {
        let ends = cyclic_pairs(&mesh.faces[face.index()]);
        sides.extend(
            ends.map(|[&a, &b]| ([a.min(b), a.max(b)], (a < b) == face.is_reversed(), face)),
        );
    }
    sides.sort_unstable_by_key(|&(ends, backward, _)| (ends, backward));
    let angle = |pair: &[([u32; 2], bool, Facet)]| {
        let &[([from, to], false, first), (_, true, second)] = pair else { return None };
        let along =
            (mesh.positions[to as usize] - mesh.positions[from as usize]).try_normalize()?;
        let angle = corner_angle(-signed(normals, second), signed(normals, first), along);
        let outside = std::f64::consts::TAU - angle;
        let sharper = angle.min(outside);
        Some(if measure == 0.0 {
            sharper
        } else if measure > 0.0 {
            angle
        } else {
            outside
        })
    };
    sides.chunk_by(|a, b| a.0 == b.0).filter_map(angle).min_by(f64::total_cmp)
}
