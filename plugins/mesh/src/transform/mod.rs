//! Moving a model.

mod placement;

pub(crate) use placement::Placement;

use crate::world::{extent, place_in_world};
use cellwright_core::glam::DAffine3;
use cellwright_core::{Context, Error, Operator, Result, Scene, Stage};
use placement::Turn;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Centres, scales, rotates and moves the model, in that order.
///
/// `--center`, `--fit` and a single factor act on every coordinate that the model has.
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
    /// Degrees in a coordinate plane, such as `xw=30`, after `--rotate`. The axes are x, y, z, w and 5 to 8.
    pub turn: Vec<String>,
    /// Further factors for w and the axes after it.
    #[schemars(length(max = 5))]
    pub scale_hyper: Vec<f64>,
    /// How far to move along w and the axes after it.
    #[schemars(length(max = 5))]
    pub translate_hyper: Vec<f64>,
}

impl Default for Transform {
    fn default() -> Self {
        Self {
            center: false,
            fit: None,
            scale: vec![1.0],
            rotate: [0.0; 3],
            translate: [0.0; 3],
            turn: Vec::new(),
            scale_hyper: Vec::new(),
            translate_hyper: Vec::new(),
        }
    }
}

impl Stage for Transform {
    const NAME: &str = "transform";

    fn check(&self) -> Result<()> {
        self.turn.iter().try_for_each(|text| Turn::parse(text).map(drop))?;
        match self.scale[..] {
            [0.0] => Err(Error::usage("--scale 0 would leave nothing")),
            [_] | [_, _, _] => Ok(()),
            _ => Err(Error::usage("--scale takes one number or three")),
        }
    }
}

impl Operator for Transform {
    fn apply(&self, mut scene: Scene, context: &Context) -> Result<Scene> {
        let Some(extent) = extent(&scene, &scene.instances()) else { return Ok(scene) };
        let placement = Placement::new(self, extent)?;
        // The vertices move, and each node moves as it did among them, so instances stay instances.
        match placement.affine().filter(|affine| affine.matrix3.determinant().is_normal()) {
            Some(affine) => {
                for node in scene.nodes.iter_mut().filter(|n| n.transform != DAffine3::IDENTITY) {
                    node.transform = affine * node.transform * affine.inverse();
                }
            }
            None => place_in_world(&mut scene, context)?,
        }
        scene.meshes_mut().for_each(|mesh| placement.apply(mesh, context));
        Ok(scene)
    }
}
