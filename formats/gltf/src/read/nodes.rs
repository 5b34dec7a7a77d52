//! The node tree: first the nodes that are shown, and then all others.

use super::data::Data;
use super::document::{Document, entry, index, kept};
use crate::hints::{self, Trs};
use crate::rig::{INSTANCING, Instances, Path, Rig, Target};
use crate::rows::Rows;
use cellwright_common::Dropped;
use cellwright_core::glam::{DAffine3, DMat4};
use cellwright_core::scene::Node;
use cellwright_core::{DVec3, Result, ensure};
use rustc_hash::FxHashSet;
use serde::Deserialize;
use std::collections::BTreeMap;

/// What an animation can change of a node.
pub(super) struct State {
    /// Outranks `trs`.
    pub(super) matrix: Option<DAffine3>,
    pub(super) trs: Trs,
    pub(super) weights: Option<Vec<f64>>,
}

/// The state of each of the document's nodes.
pub(super) fn states(document: &Document) -> Vec<State> {
    let state = |node: &super::document::Node| State {
        matrix: node.matrix.map(|matrix| DAffine3::from_mat4(DMat4::from_cols_array(&matrix))),
        trs: Trs::new(node.translation, node.rotation, node.scale),
        weights: Vec::deserialize(&node.weights).ok(),
    };
    document.nodes.iter().map(state).collect()
}

#[derive(Default)]
pub(super) struct Tree {
    /// Parents first, and still without objects.
    pub(super) nodes: Vec<Node>,
    /// How many of the nodes are shown.
    pub(super) shown: usize,
    /// From each node's coordinates to the world's.
    pub(super) world: Vec<DAffine3>,
    /// The document's nodes in the tree's order, each with the nodes that show its mesh: itself, or
    /// its instances.
    pub(super) sources: Vec<(usize, std::ops::Range<usize>)>,
    places: Vec<Option<usize>>,
}

impl Tree {
    pub(super) fn read(
        data: &Data,
        states: &[State],
        rig: &mut Rig,
        unread: &mut Dropped,
    ) -> Result<Self> {
        let document = data.document;
        let children: FxHashSet<_> = document.nodes.iter().flat_map(|n| &n.children).collect();
        let orphans = || (0..document.nodes.len()).filter(|node| !children.contains(node));
        let roots = if document.scenes.is_empty() {
            orphans().collect()
        } else {
            entry(&document.scenes, document.scene.unwrap_or(0), "scene")?.nodes.clone()
        };
        let vanished = vanished(rig, states);
        let mut tree = Self { places: vec![None; document.nodes.len()], ..Self::default() };
        let mut waiting: Vec<_> = roots.into_iter().rev().map(|root| (root, None)).collect();
        let mut later = Vec::new();
        while let Some((number, parent)) = waiting.pop() {
            if vanished.contains(&number) {
                later.push((number, parent));
            } else {
                waiting.extend(tree.add(data, number, parent, states, rig)?);
            }
        }
        tree.shown = tree.nodes.len();

        let is_new = |root: &usize| tree.places[*root].is_none();
        let deferred: FxHashSet<usize> = later.iter().map(|&(number, _)| number).collect();
        later.extend(orphans().filter(is_new).filter(|n| !deferred.contains(n)).map(|n| (n, None)));
        later.reverse();
        while let Some((number, parent)) = later.pop() {
            match tree.add(data, number, parent, states, rig) {
                Ok(children) => later.extend(children),
                Err(error) => unread.add(format!("a node that is not shown ({error})")),
            }
        }
        Ok(tree)
    }

    /// Where one of the document's nodes is in the tree.
    pub(super) fn place(&self, number: usize) -> Option<usize> {
        *self.places.get(number)?
    }

    /// Adds a node and its instances, and returns its children, the last first.
    fn add<'d>(
        &mut self,
        data: &Data<'d>,
        number: usize,
        parent: Option<usize>,
        states: &[State],
        rig: &mut Rig,
    ) -> Result<impl Iterator<Item = (usize, Option<usize>)> + use<'d>> {
        let source = entry(&data.document.nodes, number, "node")?;
        let is_new = self.places[number].is_none();
        ensure!(is_new, "node {number} has two parents, or lies under itself");
        let (mut node, State { matrix, trs, .. }) = (Node::default(), &states[number]);
        (node.name, node.parent) = (source.name.clone().unwrap_or_default(), parent);
        node.transform = matrix.unwrap_or(trs.affine());
        ensure!(node.transform.is_finite(), "the transform of node {number} is not finite");
        node.extras = kept([("extras", &source.extras)]);
        let is_implied = |found: Trs| found.scale.signum() == trs.scale.signum();
        let is_flat = trs.scale.cmpeq(DVec3::ZERO).any();
        if matrix.is_none() && (is_flat || !Trs::of(&node.transform).is_some_and(is_implied)) {
            hints::set(&mut node.extras, hints::TRS, trs);
        }
        let (instances, arrays) =
            instances(data, number).map_err(|error| error.at(format!("node {number}")))?;

        let here = self.nodes.len();
        self.places[number] = Some(here);
        self.push(node);
        for transform in &instances {
            let mut instance = Node::default();
            (instance.parent, instance.transform) = (Some(here), *transform);
            self.push(instance);
        }
        self.sources.push((number, here + usize::from(!instances.is_empty())..self.nodes.len()));
        if !instances.is_empty() && arrays.values().all(|rows| rows.len() == instances.len()) {
            let kept = &mut rig.instancing;
            let attributes = arrays.into_iter().map(|(key, rows)| (key, kept.push(rows))).collect();
            let is_required = data.document.extensions_required.iter().any(|e| e == INSTANCING);
            kept.content.push(Instances { node: here, attributes, is_required });
        }
        Ok(source.children.iter().rev().map(move |&child| (child, Some(here))))
    }

    fn push(&mut self, node: Node) {
        let above = node.parent.map_or(DAffine3::IDENTITY, |parent| self.world[parent]);
        self.world.push(above * node.transform);
        self.nodes.push(node);
    }
}

/// The nodes that an animation has scaled to nothing, which is how glTF hides them.
fn vanished(rig: &Rig, states: &[State]) -> FxHashSet<usize> {
    let channels = rig.animations.content.iter().flat_map(|animation| &animation.channels);
    let scaled = channels.filter_map(|channel| match channel.target {
        Target::Node(node, Path::Scale) => Some(node),
        _ => None,
    });
    let is_nothing = |state: &State| state.matrix.is_none() && state.trs.scale == DVec3::ZERO;
    scaled.filter(|&node| is_nothing(&states[node])).collect()
}

/// The transforms of a node's instances, and the attributes that give them.
fn instances(data: &Data, number: usize) -> Result<(Vec<DAffine3>, BTreeMap<String, Rows>)> {
    fn column<const N: usize>(rows: Option<&Rows>) -> Vec<[f64; N]> {
        rows.map(|rows| rows.clone().numbers().to_f64().as_chunks().0.to_vec()).unwrap_or_default()
    }
    let (node, mut arrays) = (&data.document.nodes[number], BTreeMap::new());
    let given = node.extensions[INSTANCING]["attributes"].as_object();
    for (semantic, accessor) in given.filter(|_| node.mesh.is_some()).into_iter().flatten() {
        if let Some(accessor) = index(accessor) {
            arrays.insert(semantic.clone(), data.accessor(accessor)?);
        }
    }
    let (moves, turns) = (column(arrays.get("TRANSLATION")), column(arrays.get("ROTATION")));
    let scales = column(arrays.get("SCALE"));
    let count = arrays.values().map(Rows::len).max().unwrap_or(0);
    data.spend(32 * count)?;
    let place = |i| Trs::new(moves.get(i).copied(), turns.get(i).copied(), scales.get(i).copied());
    let all: Vec<DAffine3> = (0..count).map(|i| place(i).affine()).collect();
    ensure!(all.iter().all(DAffine3::is_finite), "the transform of an instance is not finite");
    Ok((all, arrays))
}
