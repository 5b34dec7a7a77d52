//! The objects that the nodes show: one for each mesh in each shape that weights or a skin give it.

use super::data::Data;
use super::document::{self, entry, kept};
use super::nodes::{State, Tree};
use super::{deform, is_compressed, mesh};
use crate::hints::{self, Layout};
use crate::rig::target_of;
use crate::rig::{CARRIED, EXTRAS_COLUMN, REST_POSITIONS, Rig, VARIANTS_COLUMN};
use cellwright_common::Dropped;
use cellwright_core::glam::{DAffine3, DMat4};
use cellwright_core::scene::Object;
use cellwright_core::{Mesh, Result};
use rustc_hash::FxHashMap;
use serde::Deserialize;

#[derive(Default)]
pub(super) struct Objects {
    pub(super) all: Vec<Object>,
    /// How many of them, the first, are shown.
    pub(super) shown: usize,
}

/// How a mesh appears.
struct Shape {
    mesh: usize,
    weights: Vec<f64>,
    /// For each joint of its skin, where that takes the mesh in its node's coordinates.
    joints: Option<Vec<DAffine3>>,
    is_shown: bool,
}

pub(super) fn target_count(mesh: &document::Mesh) -> usize {
    mesh.primitives.iter().map(|primitive| primitive.targets.len()).max().unwrap_or(0)
}

/// One weight for each target: those given, or else the mesh's.
fn weights_of(mesh: &document::Mesh, given: Option<&Vec<f64>>) -> Vec<f64> {
    let mut weights = given.cloned().or(Vec::deserialize(&mesh.weights).ok()).unwrap_or_default();
    weights.resize(target_count(mesh), 0.0);
    weights
}

/// Reads the meshes, and gives the tree's nodes their objects and the rig its columns.
pub(super) fn read(
    data: &Data,
    materials: &[String],
    states: &[State],
    tree: &mut Tree,
    rig: &mut Rig,
    unread: &mut Dropped,
) -> Result<Objects> {
    let shapes = shapes(data, states, tree, rig)?;
    let mut objects = Objects::default();
    for shape in &shapes {
        let source = &data.document.meshes[shape.mesh];
        let read = mesh::read(data, source, materials, unread);
        let (mesh, layouts) = match read.map_err(|error| error.at(format!("mesh {}", shape.mesh))) {
            Err(error) if !shape.is_shown => {
                unread.add(format!("a mesh that is not shown ({error})"));
                Default::default()
            }
            read => read?,
        };
        let mut object = Object::new(source.name.clone().unwrap_or_default(), mesh);
        object.extras = kept([("extras", &source.extras)]);
        note_layouts(&mut object, layouts, is_compressed(data.document));
        deform::apply(&mut object.mesh, &shape.weights, shape.joints.as_deref(), unread);
        lift(&mut object.mesh, objects.all.len(), rig);
        if !shape.weights.is_empty() {
            rig.morphs.content.objects.push((objects.all.len(), weights_of(source, None)));
        }
        objects.all.push(object);
        objects.shown += usize::from(shape.is_shown);
        data.context.progress(objects.all.len() as f64 / shapes.len() as f64)?;
    }
    Ok(objects)
}

/// In the order of the objects: as the nodes first use them, and then the meshes that none uses.
fn shapes(data: &Data, states: &[State], tree: &mut Tree, rig: &mut Rig) -> Result<Vec<Shape>> {
    let document = data.document;
    let skins: FxHashMap<usize, usize> = rig.skins.content.nodes.iter().copied().collect();
    let (mut shapes, mut known) = (Vec::new(), FxHashMap::default());
    let mut is_used = vec![false; document.meshes.len()];
    for (number, showing) in tree.sources.clone() {
        let (Some(mesh), Some(place)) = (document.nodes[number].mesh, tree.place(number)) else {
            continue;
        };
        let is_shown = place < tree.shown;
        let source = match entry(&document.meshes, mesh, "mesh") {
            Err(_) if !is_shown => continue,
            source => source?,
        };
        is_used[mesh] = true;
        let weights = weights_of(source, states[number].weights.as_ref());
        if states[number].weights.is_some() && !weights.is_empty() {
            rig.morphs.content.nodes.push((place, weights.clone()));
        }
        let joints = skins.get(&place).map(|&skin| joint_matrices(rig, skin, place, tree));
        data.spend(weights.len() + joints.as_ref().map_or(0, |joints| 12 * joints.len()))?;
        let bits: Vec<u64> = weights.iter().map(|weight| weight.to_bits()).collect();
        let key = (mesh, bits, joints.is_some().then_some(place));
        let object = *known.entry(key).or_insert_with(|| {
            shapes.push(Shape { mesh, weights, joints, is_shown });
            shapes.len() - 1
        });
        tree.nodes[showing].iter_mut().for_each(|node| node.object = Some(object));
    }
    for (mesh, source) in document.meshes.iter().enumerate().filter(|&(mesh, _)| !is_used[mesh]) {
        let (weights, is_shown) = (weights_of(source, None), document.nodes.is_empty());
        shapes.push(Shape { mesh, weights, joints: None, is_shown });
    }
    Ok(shapes)
}

/// A skin overrides the transform of its node, so that is taken out again.
fn joint_matrices(rig: &Rig, skin: usize, node: usize, tree: &Tree) -> Vec<DAffine3> {
    let skin = &rig.skins.content.entries[skin];
    let from_world = Some(tree.world[node].inverse()).filter(DAffine3::is_finite);
    let inverse = |joint: usize| {
        let values = &rig.skins.arrays[skin.inverses?].values;
        let matrix = DMat4::from_cols_array(&std::array::from_fn(|i| values.get(16 * joint + i)));
        Some(DAffine3::from_mat4(matrix))
    };
    let matrix = |(joint, &place): (usize, &usize)| {
        from_world.unwrap_or_default() * tree.world[place] * inverse(joint).unwrap_or_default()
    };
    skin.joints.iter().enumerate().map(matrix).collect()
}

/// Whoever converts a compressed file wants floats, which every program reads.
fn note_layouts(object: &mut Object, mut layouts: Vec<Layout>, is_compressed: bool) {
    if is_compressed {
        layouts.iter_mut().for_each(|layout| layout.storage.clear());
    }
    if layouts.len() > 1 || layouts.iter().any(|l| l.unindexed || !l.storage.is_empty()) {
        hints::set(&mut object.extras, hints::LAYOUTS, layouts);
    }
}

/// Moves the rig's columns from a mesh to their parts.
fn lift(mesh: &mut Mesh, object: usize, rig: &mut Rig) {
    let columns: Vec<_> = mesh.attributes.extract_if(.., |a| a.name.starts_with(CARRIED)).collect();
    let is_target = |name: &str| target_of(&name[CARRIED.len()..]).is_some();
    let is_morphed = columns.iter().any(|column| is_target(&column.name));
    for column in columns {
        let is_rest = column.name.starts_with(REST_POSITIONS);
        if column.name == REST_POSITIONS {
            let posed = if is_morphed { &mut rig.morphs.posed } else { &mut rig.skins.posed };
            posed.push((object, mesh.shading_checksum()));
        }
        match column.name.as_str() {
            VARIANTS_COLUMN => &mut rig.variants.columns,
            EXTRAS_COLUMN => &mut rig.primitive_extras.columns,
            name if is_target(name) || is_rest && is_morphed => &mut rig.morphs.columns,
            _ => &mut rig.skins.columns,
        }
        .push((object, column));
    }
}
