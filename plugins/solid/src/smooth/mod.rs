//! Smoothing without shrinking: the filter of Taubin, "A Signal Processing Approach to Fair Surface
//! Design", and after each round the volume put back, as in Desbrun, Meyer, Schröder and Barr,
//! "Implicit Fairing of Irregular Meshes Using Diffusion and Curvature Flow".

mod lines;
mod surface;

use crate::reshape::creases::ANGLE_ROUNDING;
use crate::reshape::crossings::warn_of_new_crossings;
use crate::reshape::{self, shading};
use cellwright_core::scene::Measures;
use cellwright_core::{Context, DVec3, Lists, Mesh, Operator, Result, Scene, Stage, ensure};
use lines::Lines;
use surface::Surface;

/// Taubin's λ and μ. Since they are opposite, no wave grows, however many rounds there are.
const STEPS: [f64; 2] = [0.5, -0.5];
/// A move by this part of the model's size takes away more than noise.
const FAR: f64 = 0.1;

/// Takes the noise out of surfaces and lines. Only vertices move, and borders and ends stay.
///
/// Each piece of a surface keeps its volume, and each loop of lines its size. The report has `moved`:
/// the farthest that a vertex went.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(extend("x-figures" = {"shape": ["moved"]}))]
#[non_exhaustive]
pub struct Smooth {
    /// The number of rounds. Bumps that are twice as wide need 16 times as many.
    #[schemars(range(max = 100_000))]
    pub iterations: u32,
    /// Keep an edge where its faces turn by more degrees than this, and such corners of lines.
    #[schemars(range(min = 0, max = 180))]
    pub crease_angle: Option<f64>,
}

impl Default for Smooth {
    fn default() -> Self {
        Self { iterations: 10, crease_angle: None }
    }
}

impl Stage for Smooth {
    const NAME: &str = "smooth";
    const YIELDS: bool = true;
}

impl Operator for Smooth {
    fn apply(&self, mut scene: Scene, context: &Context) -> Result<Scene> {
        reshape::require_no_solids(&scene, "smooth")?;
        let has_cells = scene.objects.iter().any(|object| object.mesh.dimension() > 0);
        ensure!(has_cells, "there is nothing to smooth: the model has no faces or lines");
        let (mut moved, mut has_free_vertex) = (0.0f64, false);
        reshape::edit_in_world(&mut scene, Measures::Angles, context, |mesh, units| {
            if let Some(farthest) = self.smooth(mesh, context)? {
                (moved, has_free_vertex) = (moved.max(farthest * units.largest), true);
            }
            Ok(())
        })?;
        if !has_free_vertex {
            context.warn(
                "nothing moved, since every vertex is on a border or a sharp edge; \
                 `weld` joins loose faces, and `remesh` adds vertices",
            );
        }
        if scene.bounds().is_some_and(|[low, high]| moved > FAR * low.distance(high)) {
            context.warn(format!(
                "a vertex moved by {}, which changes the shape; the faces are too large to be \
                 smoothed, and `remesh` makes smaller ones",
                reshape::rounded(moved)
            ));
        }
        scene.record("moved", moved);
        Ok(scene)
    }
}

impl Smooth {
    /// Returns the farthest that a vertex went, if any was free to.
    fn smooth(&self, mesh: &mut Mesh, context: &Context) -> Result<Option<f64>> {
        context.allow_cells((0..3).map(|dim| mesh.count(dim) as f64).sum())?;
        mesh.join_seams();
        let sharp = self.crease_angle.map_or(f64::INFINITY, |a| a.to_radians() + ANGLE_ROUNDING);
        let mut outline = Mesh::from_faces(mesh.positions.clone(), mesh.faces.clone());
        (outline.edges, outline.face_edges) = (mesh.edges.clone(), mesh.face_edges.clone());
        outline.list_edges();
        let (mut surface, lines) =
            (Surface::new(&outline, sharp, context), Lines::new(&outline, sharp));
        if !surface.has_free_vertex() && !lines.has_free_vertex() {
            return Ok(None);
        }
        for round in 0..self.iterations {
            context.progress(f64::from(round) / f64::from(self.iterations))?;
            surface.smooth(&mut mesh.positions);
            lines.smooth(&mut mesh.positions);
        }
        if self.iterations > 0 && surface.has_free_vertex() {
            shading::refresh_normals(mesh);
            let before = (&outline.positions[..], &outline.faces);
            warn_of_new_crossings(
                before,
                mesh,
                "lower --iterations, give --crease-angle",
                context,
            )?;
        }
        let distances = mesh.positions.iter().zip(&outline.positions).map(|(p, q)| p.distance(*q));
        Ok(Some(distances.fold(0.0, f64::max)))
    }
}

/// From a vertex to the mean of its neighbours, if it has any.
fn umbrella(neighbours: &Lists, positions: &[DVec3], vertex: usize) -> DVec3 {
    let spokes =
        neighbours[vertex].iter().map(|&other| positions[other as usize] - positions[vertex]);
    spokes.sum::<DVec3>() / neighbours[vertex].len().max(1) as f64
}
