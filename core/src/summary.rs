//! The facts about a scene that `info` prints.

use crate::diagnosis::Diagnosis;
use crate::scene::{Mesh, Scene, Structure, elements, names};
use glam::DAffine3;
use rayon::prelude::*;

/// Counts, topology and measures, summed over every instance of every object. Vertices that a file
/// split only for UVs or normals count once.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The highest dimension of a cell.
    pub dimension: usize,
    /// The number of cells of each dimension.
    pub cells: Vec<usize>,
    /// Their alternating sum. The extra nodes of higher-order cells count neither here nor as components.
    pub euler: i64,
    /// See [`Structure::components`].
    pub components: usize,
    /// See [`Structure::manifold`].
    pub manifold: bool,
    /// Whether there is no border.
    pub closed: bool,
    /// Whether the top cells can be oriented so that neighbours agree.
    pub orientable: bool,
    /// Whether they agree as they are.
    pub oriented: bool,
    /// The length, area or volume of the cells of the highest dimension; 0 for points.
    pub measure: f64,
    /// For a closed surface in three dimensions whose faces [cancel](Diagnosis::is_cycle) at every
    /// edge: the volume inside, negative if the faces point inward.
    pub enclosed_volume: Option<f64>,
    /// The least and the greatest x, y and z.
    pub bounds: Option<[[f64; 3]; 2]>,
    /// The attributes' names.
    pub attributes: Vec<String>,
    /// The materials' names.
    pub materials: Vec<String>,
    /// The objects' names.
    pub objects: Vec<String>,
}

impl Summary {
    /// Describes a scene that passes [`Scene::check`].
    pub fn of(scene: &Scene) -> Self {
        let dimension = scene.objects.iter().map(|o| o.mesh.dimension()).max().unwrap_or(0);
        let mut summary = Self {
            dimension,
            cells: vec![0; dimension + 1],
            manifold: true,
            closed: true,
            orientable: true,
            oriented: true,
            bounds: scene.bounds().map(|ends| ends.map(|end| end.to_array())),
            materials: scene.materials.iter().map(|material| material.name.clone()).collect(),
            objects: scene.objects.iter().map(|object| object.name.clone()).collect(),
            ..Self::default()
        };
        let instances = scene.instances();
        let placed = instances.iter().map(|instance| (instance.object as u32, instance.transform));
        let placed = crate::Lists::grouped(scene.objects.len(), placed);
        let (mut volume, mut encloses, mut extra_nodes) = (0.0, dimension == 2, 0);
        let mut named = rustc_hash::FxHashSet::default();
        for (object, transforms) in scene.objects.iter().zip(placed.iter()) {
            let mut mesh = object.mesh.clone();
            for attribute in object.mesh.attributes.iter().filter(|a| a.name != names::HYPER) {
                if named.insert(&attribute.name) {
                    summary.attributes.push(attribute.name.clone());
                }
            }
            mesh.join_seams();
            mesh.attributes.retain(|attribute| attribute.name == names::HYPER);
            if scene.annex.contains_key(elements::EXTRA_NODES) {
                extra_nodes += transforms.len() * mesh.remove_unused_vertices();
            }
            mesh.list_edges();
            let diagnosis = Diagnosis::new(&mesh);
            let structure = mesh.structure_with(diagnosis.walls());
            encloses = encloses
                && (mesh.dimension() < 2
                    || structure.closed && diagnosis.is_cycle() && fits_in_three_dimensions(&mesh));
            for transform in transforms {
                volume += summary.add(&mut mesh, &structure, transform);
            }
        }
        let signed =
            |(dim, &count): (usize, &usize)| count as i64 * if dim % 2 == 0 { 1 } else { -1 };
        summary.euler = summary.cells.iter().enumerate().map(signed).sum();
        summary.cells[0] += extra_nodes;
        summary.enclosed_volume = encloses.then_some(volume);
        summary
    }

    /// Adds one instance, and returns the volume that its faces enclose.
    fn add(&mut self, mesh: &mut Mesh, structure: &Structure, transform: &DAffine3) -> f64 {
        self.cells.iter_mut().enumerate().for_each(|(dim, count)| *count += mesh.count(dim));
        self.components += structure.components;
        self.manifold &= structure.manifold;
        self.orientable &= structure.orientable;
        self.oriented &= structure.oriented;
        let dim = mesh.dimension();
        if dim < self.dimension || dim == 0 {
            return 0.0;
        }
        self.closed &= structure.closed;
        // Measures do not depend on the place, and are more exact near the origin.
        let origin = mesh.positions[0];
        let moved = mesh.positions.iter().map(|&p| transform.matrix3 * (p - origin)).collect();
        let original = std::mem::replace(&mut mesh.positions, moved);
        self.measure += sum(mesh.count(dim), |cell| mesh.measure(dim, cell));
        let cone = |face: usize| {
            let corners = mesh.faces[face].iter().map(|&vertex| mesh.positions[vertex as usize]);
            let centre = corners.sum::<glam::DVec3>() / mesh.faces[face].len() as f64;
            centre.dot(mesh.vector_area(face)) / 3.0
        };
        let volume = if dim == 2 && structure.closed { sum(mesh.count(2), cone) } else { 0.0 };
        mesh.positions = original;
        volume * transform.matrix3.determinant().signum()
    }
}

/// Whether the coordinates after z are the same everywhere.
fn fits_in_three_dimensions(mesh: &Mesh) -> bool {
    let (more, width) = crate::geometry::hyper(&mesh.attributes);
    more.iter().zip(&more[width.min(more.len())..]).all(|(a, b)| a == b)
}

/// In blocks of a fixed size, so that rounding does not depend on the number of threads.
fn sum(count: usize, term: impl Fn(usize) -> f64 + Sync) -> f64 {
    const BLOCK: usize = 1024;
    let block = |block: usize| (block * BLOCK..count.min((block + 1) * BLOCK)).map(&term).sum();
    (0..count.div_ceil(BLOCK)).into_par_iter().map(block).collect::<Vec<f64>>().iter().sum()
}
