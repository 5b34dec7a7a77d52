//! What a file has beside its shown geometry, in the form in which the annex carries it.
//!
//! Nodes and objects are numbered as in the scene that was read, and those that are not shown follow
//! the shown ones. A column on an object's cells is an attribute only while the object is being read
//! or written, so that it follows its vertices as they are joined or split.

mod kept;

pub(crate) use kept::Kept;

use cellwright_common::Dropped;
use cellwright_core::scene::Binding::{Nodes, Positions, Topology};
use cellwright_core::scene::{Annex, Extras, GLTF_PARTS, Node};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::collections::BTreeMap;

pub(crate) const INSTANCING: &str = "EXT_mesh_gpu_instancing";
pub(crate) const LIGHTS: &str = "KHR_lights_punctual";
pub(crate) const POINTER: &str = "KHR_animation_pointer";
pub(crate) const VARIANTS: &str = "KHR_materials_variants";

/// What the name of a rig's column starts with.
pub(crate) const CARRIED: &str = "gltf:";
/// Labels with the JSON of a primitive's variants.
pub(crate) const VARIANTS_COLUMN: &str = "gltf:variants";
/// Labels with the JSON of a primitive's extras.
pub(crate) const EXTRAS_COLUMN: &str = "gltf:extras";
/// What the name of an attribute's values before the pose starts with.
pub(crate) const REST: &str = "gltf:rest/";
/// The positions before the pose.
pub(crate) const REST_POSITIONS: &str = "gltf:rest";

/// The name of the column for a semantic such as `JOINTS_0`, or for a [`target_name`].
pub(crate) fn carried(semantic: &str) -> String {
    format!("{CARRIED}{semantic}")
}

/// Whether a semantic is that of a skin's joints or weights.
pub(crate) fn is_of_skin(semantic: &str) -> bool {
    ["JOINTS_", "WEIGHTS_"].iter().any(|kind| semantic.starts_with(kind))
}

/// Stands for the semantic of one attribute of a morph target.
pub(crate) fn target_name(target: usize, semantic: &str) -> String {
    format!("TARGET_{target}/{semantic}")
}

/// The target and the semantic in a [`target_name`].
pub(crate) fn target_of(name: &str) -> Option<(usize, &str)> {
    let (target, semantic) = name.strip_prefix("TARGET_")?.split_once('/')?;
    Some((target.parse().ok()?, semantic))
}

#[derive(Default)]
pub(crate) struct Rig {
    pub(crate) animations: Kept<Vec<Animation>>,
    pub(crate) skins: Kept<Attached<Skin>>,
    pub(crate) morphs: Kept<Morphs>,
    pub(crate) cameras: Kept<Attached<Extras>>,
    pub(crate) lights: Kept<Attached<Extras>>,
    pub(crate) variants: Kept<Vec<Extras>>,
    pub(crate) primitive_extras: Kept<()>,
    pub(crate) instancing: Kept<Vec<Instances>>,
    pub(crate) hidden: Kept<Hidden>,
}

/// Calls a macro with each field of [`Rig`], its place in [`GLTF_PARTS`], and its bindings.
macro_rules! each_part {
    ($call:ident) => {
        $call!(animations, 0, [Nodes]);
        $call!(skins, 1, [Topology, Positions, Nodes]);
        $call!(morphs, 2, [Topology, Positions, Nodes]);
        $call!(cameras, 3, [Nodes]);
        $call!(lights, 4, [Nodes]);
        $call!(variants, 5, [Topology]);
        $call!(primitive_extras, 6, [Topology]);
        $call!(instancing, 7, [Nodes]);
        $call!(hidden, 8, [Topology, Nodes]);
    };
}

impl Rig {
    pub(crate) fn into_annex(self, dropped: &mut Dropped) -> Annex {
        let mut annex = Annex::new();
        macro_rules! put {
            ($field:ident, $place:literal, $bindings:expr) => {
                let part = self.$field.into_part(&$bindings, dropped);
                annex.extend(part.map(|part| (GLTF_PARTS[$place].into(), part)));
            };
        }
        each_part!(put);
        annex
    }

    /// A part that is damaged is named and left out.
    pub(crate) fn from_annex(annex: &Annex, dropped: &mut Dropped) -> Self {
        let mut rig = Self::default();
        macro_rules! take {
            ($field:ident, $place:literal, $bindings:expr) => {
                match annex.get(GLTF_PARTS[$place]).map(Kept::from_part) {
                    Some(Some(kept)) => rig.$field = kept,
                    Some(None) => dropped.add(format!("damaged {}", GLTF_PARTS[$place])),
                    None => {}
                }
            };
        }
        each_part!(take);
        rig
    }
}

#[derive(PartialEq, Serialize, Deserialize)]
pub(crate) struct Animation {
    /// Its name and extras.
    pub(crate) label: Extras,
    pub(crate) channels: Vec<Channel>,
}

/// A channel with its sampler.
#[derive(PartialEq, Serialize, Deserialize)]
pub(crate) struct Channel {
    pub(crate) target: Target,
    pub(crate) interpolation: Interpolation,
    /// The array of times.
    pub(crate) input: usize,
    /// The array of values.
    pub(crate) output: usize,
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Target {
    Node(usize, Path),
    /// A material by its name, and a JSON pointer within it.
    Material(String, String),
    /// A JSON pointer into the cameras or the lights.
    Pointer(String),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Path {
    Translation,
    Rotation,
    Scale,
    Weights,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub(crate) enum Interpolation {
    Linear,
    Step,
    CubicSpline,
}

/// Things that nodes name by number.
#[derive(Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Attached<T> {
    pub(crate) entries: Vec<T>,
    /// Each node that has one, and which.
    pub(crate) nodes: Vec<(usize, usize)>,
}

#[derive(Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Skin {
    /// Its name and extras.
    pub(crate) label: Extras,
    pub(crate) joints: Vec<usize>,
    pub(crate) skeleton: Option<usize>,
    /// The array of inverse bind matrices.
    pub(crate) inverses: Option<usize>,
}

#[derive(Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Morphs {
    /// Each object that has targets, and the weight of each.
    pub(crate) objects: Vec<(usize, Vec<f64>)>,
    /// Each node that has weights of its own.
    pub(crate) nodes: Vec<(usize, Vec<f64>)>,
}

/// A node whose instances are the nodes that follow it.
#[derive(PartialEq, Serialize, Deserialize)]
pub(crate) struct Instances {
    pub(crate) node: usize,
    /// The array of each semantic. All have a row for each instance.
    pub(crate) attributes: BTreeMap<String, usize>,
    /// Whether the file forbids a viewer to draw the mesh only once.
    pub(crate) is_required: bool,
}

/// What is outside the default scene, or has been scaled to nothing by an animation.
#[derive(Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Hidden {
    /// Each scene's name and extras, and its roots.
    pub(crate) scenes: Vec<(Extras, Vec<usize>)>,
    pub(crate) default: usize,
    pub(crate) nodes: Vec<Node>,
    /// The objects, as a [packed](cellwright_core::scene::Packed) scene.
    pub(crate) outline: Value,
    /// The name that each array has in the packed scene.
    pub(crate) columns: Vec<String>,
}
