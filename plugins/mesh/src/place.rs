//! Moving things.

use cellwright_core::glam::{DAffine3, DQuat, EulerRot};
use cellwright_core::{Context, DVec3, Error, Operator, Result, Scene, Stage};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Centres, scales, rotates and moves the model, in that order.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Transform {
    /// Put the middle of the model at the origin.
    pub center: bool,
    /// Scale the model so that its longest side has this length.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub fit: Option<f64>,
    /// One factor, or one for each axis. A negative one mirrors.
    #[schemars(length(min = 1, max = 3))]
    pub scale: Vec<f64>,
    /// Degrees about x, then y, then z.
    pub rotate: [f64; 3],
    /// The vector to move by.
    pub translate: [f64; 3],
}

impl Default for Transform {
    fn default() -> Self {
        Self { center: false, fit: None, scale: vec![1.0], rotate: [0.0; 3], translate: [0.0; 3] }
    }
}

impl Stage for Transform {
    const NAME: &str = "transform";

    fn check(&self) -> Result<()> {
        match self.scale[..] {
            [0.0] => Err(Error::usage("--scale 0 would leave nothing")),
            [_] | [_, _, _] => Ok(()),
            _ => Err(Error::usage("--scale takes one number or three")),
        }
    }
}

impl Transform {
    /// What it does to a model with these bounds.
    pub(crate) fn matrix(&self, [low, high]: [DVec3; 2]) -> DAffine3 {
        let longest = (high - low).max_element();
        let fit = self.fit.filter(|_| longest > 0.0).map_or(1.0, |fit| fit / longest);
        let scale = fit * DVec3::from([0, 1, 2].map(|axis| self.scale[axis % self.scale.len()]));
        let [x, y, z] = self.rotate.map(f64::to_radians);
        let rotation = DQuat::from_euler(EulerRot::ZYX, z, y, x);
        let middle = if self.center { low.midpoint(high) } else { DVec3::ZERO };
        DAffine3::from_scale_rotation_translation(scale, rotation, self.translate.into())
            * DAffine3::from_translation(-middle)
    }
}

impl Operator for Transform {
    fn apply(&self, mut scene: Scene, context: &Context) -> Result<Scene> {
        let Some(transform) = scene.bounds().map(|ends| self.matrix(ends)) else {
            return Ok(scene);
        };
        // The vertices move, and each node moves as it did among them, so instances stay instances.
        if transform.matrix3.determinant() == 0.0 {
            context.allow_cells(scene.cells_in_world())?;
            scene.bake();
        }
        for node in scene.nodes.iter_mut().filter(|node| node.transform != DAffine3::IDENTITY) {
            node.transform = transform * node.transform * transform.inverse();
        }
        scene.meshes_mut().for_each(|mesh| mesh.transform(&transform));
        Ok(scene)
    }
}

/// Takes the top cells apart, so that each can be seen.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Explode {
    /// How far each cell moves outward, as a fraction of its distance from the middle.
    #[schemars(range(min = 0))]
    pub gap: f64,
    /// The factor by which each cell is scaled about its own centroid.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub scale: f64,
}

impl Default for Explode {
    fn default() -> Self {
        Self { gap: 0.4, scale: 1.0 }
    }
}

impl Stage for Explode {
    const NAME: &str = "explode";
}

impl Operator for Explode {
    fn apply(&self, mut scene: Scene, context: &Context) -> Result<Scene> {
        context.allow_cells(scene.cells_in_world())?;
        scene.place_in_world();
        let middle = scene.bounds().map_or(DVec3::ZERO, |[low, high]| low.midpoint(high));
        for mesh in scene.meshes_mut() {
            let top = mesh.dimension();
            context.allow_cells(mesh.count(top) as f64 * 3f64.powi(top as i32))?;
            mesh.detach_cells();
            for cell in 0..mesh.count(top) {
                if cell % 1024 == 0 {
                    context.progress(cell as f64 / mesh.count(top) as f64)?;
                }
                let centre = mesh.centroid(top, cell);
                let mut vertices = mesh.vertices_of(top, cell);
                vertices.sort_unstable();
                vertices.dedup();
                for vertex in vertices {
                    let position = &mut mesh.positions[vertex as usize];
                    *position =
                        centre + self.gap * (centre - middle) + self.scale * (*position - centre);
                }
            }
        }
        Ok(scene)
    }
}
