//! How a file stored what the scene holds, so that it can be written as tightly again. The writer
//! checks each hint against the scene before it follows it.

use crate::EXTRAS;
use crate::rows::Rows;
use cellwright_common::HINTS;
use cellwright_core::DVec3;
use cellwright_core::glam::{DAffine3, DMat3, DQuat};
use cellwright_core::scene::{Extras, ScalarType};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::json;
use std::collections::BTreeMap;

/// On an object: a [`Layout`] for each run of its vertices.
pub(crate) const LAYOUTS: &str = "layouts";
/// On a node: the [`Trs`] that its matrix alone would not give back.
pub(crate) const TRS: &str = "trs";
/// On the scene: the name of glTF's default scene.
pub(crate) const SCENE_NAME: &str = "scene_name";
/// On the scene: that the file was compressed.
pub(crate) const COMPRESSED: &str = "compressed";

pub(crate) fn set(extras: &mut Extras, key: &str, hint: impl Serialize) {
    extras.entry(EXTRAS).or_insert(json!({}))[HINTS][key] = json!(hint);
}

pub(crate) fn get<T: DeserializeOwned>(extras: &Extras, key: &str) -> Option<T> {
    T::deserialize(extras.get(EXTRAS)?.get(HINTS)?.get(key)?).ok()
}

/// The vertices that some primitives share.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Layout {
    pub(crate) vertices: usize,
    pub(crate) unindexed: bool,
    /// The attributes that only the mesh's other primitives had.
    pub(crate) lacks: Vec<String>,
    /// By semantic, for those that were not plain floats.
    pub(crate) storage: BTreeMap<String, Storage>,
}

impl Layout {
    pub(crate) fn note(&mut self, semantic: &str, storage: Storage) {
        if storage != Storage::Floats {
            self.storage.insert(semantic.into(), storage);
        }
    }

    pub(crate) fn storage_of(&self, semantic: &str) -> Storage {
        self.storage.get(semantic).copied().unwrap_or(Storage::Floats)
    }
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Storage {
    Floats,
    /// Floats, of which only the rows that are not zero are stored.
    Sparse,
    Integers(ScalarType),
    Normalized(ScalarType),
}

impl Storage {
    pub(crate) fn of(rows: &Rows) -> Self {
        match rows.values.scalar_type() {
            ScalarType::F32 => Self::Floats,
            scalar if rows.normalized => Self::Normalized(scalar),
            scalar => Self::Integers(scalar),
        }
    }
}

/// A transform as glTF gives it. An animation replaces the three parts one by one, so it matters
/// which of them holds a mirroring or a half turn.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Trs {
    pub(crate) translation: DVec3,
    pub(crate) rotation: DQuat,
    pub(crate) scale: DVec3,
}

impl Trs {
    pub(crate) fn new(
        translation: Option<[f64; 3]>,
        rotation: Option<[f64; 4]>,
        scale: Option<[f64; 3]>,
    ) -> Self {
        let rotation = rotation.map(DQuat::from_array).filter(|rotation| rotation.length() > 0.0);
        Self {
            translation: translation.map_or(DVec3::ZERO, DVec3::from),
            rotation: rotation.map_or(DQuat::IDENTITY, DQuat::normalize),
            scale: scale.map_or(DVec3::ONE, DVec3::from),
        }
    }

    pub(crate) fn affine(&self) -> DAffine3 {
        DAffine3::from_scale_rotation_translation(self.scale, self.rotation, self.translation)
    }

    /// The parts of a transform, unless it shears.
    pub(crate) fn of(transform: &DAffine3) -> Option<Self> {
        /// How far an axis may lie from its place, for its length.
        const SHEAR: f64 = 1e-5;
        let (linear, translation) = (transform.matrix3, transform.translation);
        let diagonal = DVec3::new(linear.x_axis.x, linear.y_axis.y, linear.z_axis.z);
        if linear == DMat3::from_diagonal(diagonal) {
            return Some(Self { translation, rotation: DQuat::IDENTITY, scale: diagonal });
        }
        let (scale, rotation, _) = transform.to_scale_rotation_translation();
        let parts = Self { translation, rotation: rotation.normalize(), scale };
        let again = parts.affine().matrix3;
        let agrees = |axis| again.col(axis).distance(linear.col(axis)) <= SHEAR * scale[axis].abs();
        (0..3).all(agrees).then_some(parts)
    }
}
