//! Skins, cameras, lights, variants and the other scenes, as the annex carries them.

use super::data::Data;
use super::document::{Document, Node, index, items, label};
use super::nodes::Tree;
use crate::rig::{Attached, Hidden, Kept, LIGHTS, Rig, Skin, VARIANTS};
use crate::rows::Rows;
use cellwright_common::Dropped;
use cellwright_core::scene::{Extras, Object, ScalarType};
use cellwright_core::{Result, Scene, bail, ensure};
use serde_json::{Value, json};

/// Gives the rig what the nodes name by number, and the variants.
pub(super) fn attach(data: &Data, tree: &Tree, rig: &mut Rig, unread: &mut Dropped) {
    let document = data.document;
    let users = |number_at: &dyn Fn(&Node) -> Option<usize>| {
        let pair =
            |&(source, _): &(usize, _)| tree.place(source).zip(number_at(&document.nodes[source]));
        tree.sources.iter().filter_map(pair).collect()
    };
    let attached = |entries: &[Value], number_at: fn(&Node) -> &Value| Attached {
        entries: entries.iter().map(without_extensions).collect(),
        nodes: users(&|node| index(number_at(node)).filter(|&number| number < entries.len())),
    };
    rig.cameras.content = attached(&document.cameras, |node| &node.camera);
    let lights = items(&document.extensions[LIGHTS]["lights"]);
    rig.lights.content = attached(lights, |node| &node.extensions[LIGHTS]["light"]);
    let variants = items(&document.extensions[VARIANTS]["variants"]);
    rig.variants.content = variants.iter().map(label).collect();

    let mut numbers = Vec::new();
    for (number, source) in document.skins.iter().enumerate() {
        let read = skin(data, source, tree, &mut rig.skins);
        let read = read.inspect_err(|error| unread.add(format!("skin {number} ({error})"))).ok();
        numbers.push(read.is_some().then_some(rig.skins.content.entries.len()));
        rig.skins.content.entries.extend(read);
    }
    rig.skins.content.nodes = users(&|node| *numbers.get(node.mesh.and(node.skin)?)?);
}

/// The file's list of extensions has named those already.
fn without_extensions(entry: &Value) -> Extras {
    let mut fields = entry.as_object().cloned().unwrap_or_default();
    fields.shift_remove("extensions");
    fields
}

fn skin(data: &Data, source: &Value, tree: &Tree, kept: &mut Kept<Attached<Skin>>) -> Result<Skin> {
    let place = |node: &Value| tree.place(index(node)?);
    let joints: Option<Vec<usize>> = items(&source["joints"]).iter().map(place).collect();
    let Some(joints) = joints.filter(|joints| !joints.is_empty()) else {
        bail!("its joints are not nodes");
    };
    let inverses = index(&source["inverseBindMatrices"]).map(|number| data.accessor(number));
    let inverses = inverses.transpose()?;
    if let Some(rows @ Rows { values, width, .. }) = &inverses {
        let is_sound = (0..values.len()).all(|i| values.get(i).is_finite())
            && (values.scalar_type(), *width) == (ScalarType::F32, 16);
        ensure!(is_sound && rows.len() >= joints.len(), "its matrices do not fit its joints");
    }
    let inverses = inverses.map(|rows| kept.push(rows));
    Ok(Skin { label: label(source), joints, skeleton: place(&source["skeleton"]), inverses })
}

/// Takes the nodes that are not shown out of the tree, and keeps them with their objects.
pub(super) fn hidden(
    document: &Document,
    tree: &mut Tree,
    objects: Vec<Object>,
    is_posed: bool,
) -> Result<Kept<Hidden>> {
    let roots = |given: &[usize]| {
        let places = given.iter().filter_map(|&node| tree.place(node));
        places.filter(|&place| tree.nodes[place].parent.is_none()).collect()
    };
    let scenes = document.scenes.iter().map(|scene| {
        (label(&json!({"name": scene.name, "extras": scene.extras})), roots(&scene.nodes))
    });
    let (scenes, mut kept): (Vec<_>, _) = (scenes.collect(), Kept::<Hidden>::default());
    let nodes = tree.nodes.split_off(tree.shown);
    // Once the animation is gone, nothing can show what it has hidden.
    if scenes.len() < 2 && (is_posed || nodes.is_empty() && objects.is_empty()) {
        return Ok(kept);
    }
    let mut holder = Scene::default();
    holder.objects = objects;
    let packed = holder.pack()?;
    let columns;
    (columns, kept.arrays) =
        packed.columns.into_iter().map(|(name, values)| (name, Rows::new(values, 1))).unzip();
    let default = document.scene.unwrap_or(0);
    kept.content = Hidden { scenes, default, nodes, outline: packed.outline, columns };
    Ok(kept)
}
