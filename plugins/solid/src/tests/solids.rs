//! Solids to repair and combine, and the test of what can be printed.

use super::surfaces::{fine_cube, summary};
use cellwright_core::diagnosis::Diagnosis;
use cellwright_core::glam::DAffine3;
use cellwright_core::plugin::{Host, Notice, Recorder};
use cellwright_core::{DVec3, Error, Lists, Mesh, Result, Scene};
use cellwright_numerics::intersection::Surface;
use std::collections::HashSet;
use std::path::Path;

/// The volume and the Euler number of a surface that must be printable, in single precision too.
#[track_caller]
pub(super) fn printable(mesh: &Mesh) -> (f64, i64) {
    for mesh in [mesh, &single(mesh.clone())] {
        let (structure, surface) = (mesh.structure(), Surface::new(&mesh.positions, &mesh.faces));
        assert!(structure.closed && structure.manifold && structure.oriented);
        assert_eq!(surface.crossing_faces(&Recorder::default().context()).unwrap().len(), 0);
        assert!(surface.inverted_shells().is_empty());
        assert!(Diagnosis::new(mesh).degenerate(2).is_empty());
        let place = |point: &DVec3| (*point + 0.0).to_array().map(f64::to_bits);
        assert_eq!(mesh.positions.iter().map(place).collect::<HashSet<_>>().len(), mesh.count(0));
    }
    let facts = summary(mesh);
    (facts.enclosed_volume.unwrap(), facts.euler)
}

#[track_caller]
pub(super) fn assert_solid(mesh: &Mesh, volume: f64, part: f64, euler: i64) {
    let found = printable(mesh);
    assert!((found.0 / volume - 1.0).abs() <= part && found.1 == euler, "{found:?}");
}

pub(super) fn single(mut mesh: Mesh) -> Mesh {
    mesh.positions.iter_mut().for_each(|point| *point = point.as_vec3().as_dvec3());
    mesh
}

pub(super) fn block(low: [f64; 3], high: [f64; 3]) -> Mesh {
    let ([low, high], mut mesh) = ([low, high].map(DVec3::from), fine_cube(1));
    mesh.transform(&(DAffine3::from_translation(low) * DAffine3::from_scale(high - low)));
    mesh
}

pub(super) fn all(parts: impl IntoIterator<Item = Mesh>) -> Mesh {
    let mut mesh = Mesh::default();
    parts.into_iter().for_each(|part| mesh.append(part));
    mesh
}

pub(super) fn reversed(mut mesh: Mesh) -> Mesh {
    mesh.reverse_faces(|_| true);
    mesh
}

/// The faces whose centroids pass a test.
pub(super) fn only(mesh: &Mesh, test: impl Fn(DVec3) -> bool) -> Mesh {
    mesh.subset(|dim, face| dim == 2 && test(mesh.centroid(2, face)))
}

/// Triangles with no vertex in common.
pub(super) fn loose(mut mesh: Mesh) -> Mesh {
    mesh.triangulate();
    let positions = Vec::from_iter(mesh.faces.items().iter().map(|&v| mesh.positions[v as usize]));
    let faces = Lists::uniform(3, (0..positions.len() as u32).collect());
    Mesh::from_faces(positions, faces)
}

/// A host with one file, which stops the stage at the first news if it is impatient.
#[derive(Default)]
pub(super) struct Desk {
    pub(super) file: Scene,
    pub(super) is_impatient: bool,
    pub(super) recorder: Recorder,
}

impl Host for Desk {
    fn notify(&self, notice: Notice, message: &str) {
        self.recorder.notify(notice, message);
    }

    fn progress(&self, _: f64) -> Result<()> {
        if self.is_impatient { Err(Error::interrupted()) } else { Ok(()) }
    }

    fn emit(&self, _: Scene) -> Result<()> {
        Ok(())
    }

    fn max_cells(&self) -> u64 {
        self.recorder.max_cells()
    }

    fn read(&self, _: &Path) -> Result<Scene> {
        Ok(self.file.clone())
    }
}
