//! The nodes, and the scenes that list them.

use super::buffer::{Array, Purpose};
use super::mesh::Written;
use super::output::Output;
use super::rounding::Frame;
use super::whole::Whole;
use super::{named, set};
use crate::hints::{self, Trs};
use crate::rig::{Hidden, INSTANCING, Kept, Rig, Target};
use cellwright_core::DVec3;
use cellwright_core::glam::DQuat;
use cellwright_core::scene::Node;
use rustc_hash::FxHashSet;
use serde_json::{Value, json};
use std::collections::BTreeMap;

/// A node's translation, rotation and scale, unless it shears.
pub(super) fn parts_of(node: &Node) -> Option<Trs> {
    let given = hints::get::<Trs>(&node.extras, hints::TRS);
    given.filter(|trs| trs.affine() == node.transform).or_else(|| Trs::of(&node.transform))
}

/// The document's nodes.
pub(super) struct Tree {
    entries: Vec<Entry>,
    /// The entry of each node of the whole, unless it is an instance.
    places: Vec<Option<usize>>,
    numbered: usize,
}

#[derive(Clone)]
pub(super) struct Entry {
    pub(super) fields: Value,
    children: Vec<usize>,
    pub(super) mesh: Option<Written>,
}

impl Tree {
    pub(super) fn new(
        whole: &Whole,
        meshes: &[Option<Written>],
        rig: &Rig,
        output: &mut Output,
    ) -> Self {
        let places = vec![None; whole.nodes.len()];
        let mut tree = Self { entries: Vec::new(), places, numbered: whole.numbered };
        let parents: FxHashSet<usize> = whole.nodes.iter().filter_map(|n| n.parent).collect();
        let (instanced, rigged) = (instanced(whole, rig, &parents, output), rigged(rig));
        let (mut instances_end, mut shifted) = (0, Vec::new());
        for (number, node) in whole.nodes.iter().enumerate() {
            if number < instances_end {
                continue;
            }
            let (mut fields, mut object) = (named(&node.name, &node.extras), node.object);
            if let Some((count, attributes)) = instanced.get(&number) {
                (instances_end, object) = (number + 1 + count, whole.nodes[number + 1].object);
                fields["extensions"][INSTANCING]["attributes"] = attributes.clone();
            }
            let (here, mut mesh) = (tree.entries.len(), object.and_then(|object| meshes[object]));
            let mut trs = parts_of(node).unwrap_or(Trs::new(None, None, None));
            // The mesh's frame must not move a child, a camera or a light, nor be animated away.
            if parents.contains(&number) || rigged.contains(&number) {
                shifted.extend(mesh.take_if(|mesh| mesh.frame != Frame::SAME).map(|m| (here, m)));
            }
            if let Some(Written { frame, .. }) = mesh {
                trs.translation = node.transform.transform_point3(frame.origin);
                trs.scale *= frame.step;
            }
            if let Some(parent) = node.parent.and_then(|parent| tree.places[parent]) {
                tree.entries[parent].children.push(here);
            }
            tree.places[number] = Some(tree.add(fields, trs, mesh));
        }
        for (parent, mesh) in shifted {
            let Frame { origin, step } = mesh.frame;
            let trs = Trs::new(Some(origin.into()), None, Some([step; 3]));
            let child = tree.add(json!({}), trs, Some(mesh));
            tree.entries[parent].children.push(child);
        }
        tree
    }

    fn add(&mut self, mut fields: Value, trs: Trs, mesh: Option<Written>) -> usize {
        for (key, value, is_given) in [
            ("mesh", json!(mesh.map(|mesh| mesh.number)), mesh.is_some()),
            ("translation", json!(trs.translation), trs.translation != DVec3::ZERO),
            ("rotation", json!(trs.rotation), trs.rotation != DQuat::IDENTITY),
            ("scale", json!(trs.scale), trs.scale != DVec3::ONE),
        ] {
            set(&mut fields, key, is_given.then_some(&value));
        }
        self.entries.push(Entry { fields, children: Vec::new(), mesh });
        self.entries.len() - 1
    }

    /// The document's number for a node that a part of the rig names, if it is still there.
    pub(super) fn place<T>(&self, part: &Kept<T>, node: usize) -> Option<usize> {
        *self.places[..self.numbered].get(part.node(node))?
    }

    pub(super) fn entry(&self, place: usize) -> &Entry {
        &self.entries[place]
    }

    pub(super) fn entry_mut(&mut self, place: usize) -> &mut Entry {
        &mut self.entries[place]
    }

    /// Writes the nodes, and gives the document its scenes.
    pub(super) fn finish(
        mut self,
        whole: &Whole,
        hidden: &Kept<Hidden>,
        document: &mut Value,
        output: &mut Output,
    ) {
        let Hidden { scenes, default, .. } = &hidden.content;
        let lists = if *default < scenes.len() {
            let mut entries: Vec<Value> = scenes.iter().map(|(label, _)| json!(label)).collect();
            entries[*default] = document["scenes"][0].take();
            (document["scene"], document["scenes"]) = (json!(default), entries.into());
            self.share_roots(whole, hidden)
        } else {
            let roots = whole.nodes.iter().zip(&self.places).filter(|(n, _)| n.parent.is_none());
            vec![roots.filter_map(|(_, &place)| place).collect()]
        };
        for (scene, roots) in lists.into_iter().enumerate().filter(|(_, list)| !list.is_empty()) {
            document["scenes"][scene]["nodes"] = roots.into();
        }
        for Entry { mut fields, children, .. } in self.entries {
            set(&mut fields, "children", Some(&json!(children)).filter(|_| !children.is_empty()));
            output.push("nodes", fields);
        }
    }

    /// The roots of each scene. Where stages have put new roots above the file's, the nodes that
    /// are in the same scenes get a copy of those, since a node has only one parent.
    fn share_roots(&mut self, whole: &Whole, hidden: &Kept<Hidden>) -> Vec<Vec<usize>> {
        let Hidden { scenes, default, .. } = &hidden.content;
        let new_root = whole.nodes[..whole.shown].get(hidden.first_node).and_then(|n| n.parent);
        let is_root = |&&root: &&usize| {
            let node = whole.nodes.get(hidden.node(root));
            node.is_some_and(|node| node.parent.is_none() || node.parent == new_root)
        };
        let mut memberships = BTreeMap::<usize, Vec<usize>>::new();
        for (scene, (_, roots)) in scenes.iter().enumerate() {
            for root in roots.iter().filter(is_root).filter_map(|&root| self.place(hidden, root)) {
                let own = memberships.entry(root).or_default();
                own.extend((own.last() != Some(&scene)).then_some(scene));
            }
        }
        let mut lists = vec![Vec::new(); scenes.len()];
        // From the new root that is nearest to the file's nodes, upward.
        let above = std::iter::successors(new_root, |&node| whole.nodes[node].parent);
        let chain: Vec<usize> = above.filter_map(|node| self.places[node]).collect();
        let Some(&top) = chain.last() else {
            for (root, scenes) in memberships {
                scenes.into_iter().for_each(|scene| lists[scene].push(root));
            }
            lists[*default].extend(self.places[whole.numbered..].iter().flatten());
            return lists;
        };
        lists[*default].push(top);
        let mut groups = BTreeMap::<Vec<usize>, Vec<usize>>::new();
        for (root, scenes) in memberships.into_iter().filter(|(_, scenes)| *scenes != [*default]) {
            groups.entry(scenes).or_default().push(root);
        }
        let moved: FxHashSet<usize> = groups.values().flatten().copied().collect();
        self.entries[chain[0]].children.retain(|child| !moved.contains(child));
        for (scenes, mut below) in groups {
            for &link in &chain {
                let (fields, mesh) = (self.entries[link].fields.clone(), None);
                self.entries.push(Entry { fields, children: below, mesh });
                below = vec![self.entries.len() - 1];
            }
            scenes.into_iter().for_each(|scene| lists[scene].extend(&below));
        }
        lists
    }
}

/// The nodes whose own transform the rig relies on.
fn rigged(rig: &Rig) -> FxHashSet<usize> {
    let channels = rig.animations.content.iter().flat_map(|animation| &animation.channels);
    let mut nodes: FxHashSet<usize> = channels
        .filter_map(|channel| match channel.target {
            Target::Node(node, _) => Some(rig.animations.node(node)),
            _ => None,
        })
        .collect();
    for part in [&rig.cameras, &rig.lights] {
        nodes.extend(part.content.nodes.iter().map(|&(node, _)| part.node(node)));
    }
    let joints = rig.skins.content.entries.iter().flat_map(|skin| &skin.joints);
    nodes.extend(joints.map(|&joint| rig.skins.node(joint)));
    nodes
}

/// For each node whose instances are still the nodes after it, their number and their accessors.
fn instanced(
    whole: &Whole,
    rig: &Rig,
    parents: &FxHashSet<usize>,
    output: &mut Output,
) -> BTreeMap<usize, (usize, Value)> {
    let (kept, mut found) = (&rig.instancing, BTreeMap::new());
    for instances in &kept.content {
        let arrays = instances.attributes.iter();
        let arrays = arrays.filter_map(|(key, &array)| Some((key, kept.arrays.get(array)?)));
        let count = arrays.clone().next().map_or(0, |(_, rows)| rows.len());
        let node = kept.node(instances.node);
        let is_instance = |number: usize| {
            let own = whole.nodes.get(number).filter(|own| own.parent == Some(node));
            own.is_some_and(|own| own.object.is_some()) && !parents.contains(&number)
        };
        if count == 0 || node >= whole.numbered || !(node + 1..=node + count).all(is_instance) {
            continue;
        }
        let accessors = arrays.map(|(semantic, rows)| {
            (semantic.clone(), output.buffer.accessor(Array::new(rows.clone()), Purpose::Other))
        });
        found.insert(node, (count, accessors.collect()));
        output.uses(INSTANCING, instances.is_required);
    }
    found
}
