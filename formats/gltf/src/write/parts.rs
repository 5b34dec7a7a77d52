//! Skins, the weights of nodes, cameras, lights and variants.

use super::buffer::{Array, Purpose};
use super::nodes::Tree;
use super::output::Output;
use super::set;
use crate::rig::{LIGHTS, Rig, Skin, VARIANTS};
use serde_json::{Value, json};

pub(super) fn write(rig: &Rig, tree: &mut Tree, document: &mut Value, output: &mut Output) {
    let skins: Vec<_> =
        rig.skins.content.entries.iter().map(|s| skin(s, rig, tree, output)).collect();
    for &(node, skin) in &rig.skins.content.nodes {
        if let (Some(place), Some(Some(skin))) = (tree.place(&rig.skins, node), skins.get(skin)) {
            let entry = tree.entry_mut(place);
            let has_joints = entry.mesh.is_some_and(|mesh| mesh.has_joints);
            set(&mut entry.fields, "skin", has_joints.then_some(&json!(skin)));
        }
    }
    for (node, weights) in &rig.morphs.content.nodes {
        if let Some(entry) = tree.place(&rig.morphs, *node).map(|place| tree.entry_mut(place)) {
            let fits = entry.mesh.is_some_and(|mesh| mesh.targets == weights.len());
            set(&mut entry.fields, "weights", fits.then_some(&json!(weights)));
        }
    }

    let (cameras, lights) = (&rig.cameras, &rig.lights);
    for (part, path) in [(cameras, &["camera"][..]), (lights, &["extensions", LIGHTS, "light"])] {
        let pairs = part.content.nodes.iter().filter(|pair| pair.1 < part.content.entries.len());
        for &(node, number) in pairs {
            if let Some(place) = tree.place(part, node) {
                let fields = &mut tree.entry_mut(place).fields;
                *path.iter().fold(fields, |at, key| &mut at[key]) = number.into();
            }
        }
    }
    if !cameras.content.entries.is_empty() {
        document["cameras"] = json!(cameras.content.entries);
    }
    for (extension, key, entries) in
        [(LIGHTS, "lights", &lights.content.entries), (VARIANTS, "variants", &rig.variants.content)]
    {
        if !entries.is_empty() {
            document["extensions"][extension][key] = json!(entries);
            output.uses(extension, false);
        }
    }
}

fn skin(skin: &Skin, rig: &Rig, tree: &Tree, output: &mut Output) -> Option<usize> {
    let place = |&node: &usize| tree.place(&rig.skins, node);
    let mut entry = json!(skin.label);
    entry["joints"] = skin.joints.iter().map(place).collect::<Option<Value>>()?;
    set(&mut entry, "skeleton", skin.skeleton.as_ref().and_then(place).map(Value::from).as_ref());
    if let Some(inverses) = skin.inverses {
        let array = Array::new(rig.skins.arrays.get(inverses)?.clone());
        entry["inverseBindMatrices"] = output.buffer.accessor(array, Purpose::Other).into();
    }
    Some(output.push("skins", entry))
}
