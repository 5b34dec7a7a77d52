//! A scene with what the annex holds put back: the nodes and objects that are not shown, the
//! columns of the rig, and the shape of each mesh before its pose.

use crate::rig::{Hidden, Kept, REST, REST_POSITIONS, Rig, carried};
use cellwright_common::Dropped;
use cellwright_common::binary::positions;
use cellwright_core::scene::{Node, Object, Packed};
use cellwright_core::{Domain, Mesh, Scene};
use std::borrow::Cow;

pub(super) struct Whole<'a> {
    /// Parents first. Every object that is shown has a node.
    pub(super) nodes: Vec<Node>,
    /// How many of the nodes the rig may refer to: the scene's, and then the hidden ones.
    pub(super) numbered: usize,
    /// How many are the scene's.
    pub(super) shown: usize,
    pub(super) objects: Vec<Piece<'a>>,
}

pub(super) struct Piece<'a> {
    pub(super) object: Cow<'a, Object>,
    /// One for each morph target.
    pub(super) weights: Vec<f64>,
    /// Whether the rig relies on its coordinates, so that no node can make up for a change to them.
    pub(super) is_pinned: bool,
}

impl<'a> Whole<'a> {
    /// Takes the rig's columns.
    pub(super) fn new(scene: &'a Scene, rig: &mut Rig, dropped: &mut Dropped) -> Self {
        let piece = |object| Piece { object, weights: Vec::new(), is_pinned: false };
        let mut objects: Vec<_> = scene.objects.iter().map(Cow::Borrowed).map(piece).collect();
        let mut nodes = scene.nodes.clone();
        match unpack(&mut rig.hidden, scene) {
            Some(hidden) => {
                nodes.extend(hidden.nodes);
                objects.extend(hidden.objects.into_iter().map(Cow::Owned).map(piece));
            }
            None => {
                dropped.add("damaged scenes and nodes that are not shown");
                rig.hidden = Kept::default();
            }
        }
        let numbered = nodes.len();
        for instance in scene.instances().into_iter().filter(|instance| instance.node.is_none()) {
            let mut node = Node::default();
            node.name.clone_from(&scene.objects[instance.object].name);
            node.object = Some(instance.object);
            nodes.push(node);
        }
        let mut whole = Self { nodes, numbered, shown: scene.nodes.len(), objects };
        whole.lower(rig, dropped);
        whole
    }

    fn lower(&mut self, rig: &mut Rig, dropped: &mut Dropped) {
        let Rig { skins, morphs, variants, primitive_extras, instancing, .. } = rig;
        let all = [&mut skins.columns, &mut morphs.columns, &mut variants.columns];
        let all = all.into_iter().chain([&mut primitive_extras.columns]);
        for (object, mut column) in all.flat_map(std::mem::take) {
            let Some(piece) = self.objects.get_mut(object) else { continue };
            let mesh = &mut piece.object.to_mut().mesh;
            // A stage may have listed the sides of the faces after the lines.
            if column.domain == Domain::EDGES {
                column.values.resize(mesh.count(1) * column.width);
            }
            if column.len() == mesh.rows(column.domain) {
                mesh.set_attribute(column);
            }
            piece.is_pinned |= mesh.attribute(Domain::VERTICES, &carried("JOINTS_0")).is_some();
        }
        for &(object, checksum) in skins.posed.iter().chain(&morphs.posed) {
            if let Some(piece) = self.objects.get_mut(object) {
                put_at_rest(&mut piece.object.to_mut().mesh, checksum, dropped);
            }
        }
        for (object, weights) in &morphs.content.objects {
            if let Some(piece) = self.objects.get_mut(*object) {
                (piece.weights, piece.is_pinned) = (weights.clone(), true);
            }
        }
        for instances in &instancing.content {
            let first = self.nodes.get(instancing.node(instances.node).saturating_add(1));
            if let Some(object) = first.and_then(|node| node.object) {
                self.objects[object].is_pinned = true;
            }
        }
    }
}

/// The hidden nodes, numbered to follow the scene's, and their objects. Nothing, if they are damaged.
fn unpack(kept: &mut Kept<Hidden>, scene: &Scene) -> Option<Scene> {
    if kept.content.outline.is_null() {
        return Some(Scene::default());
    }
    let values = kept.arrays.drain(..).map(|rows| rows.values);
    let columns = kept.content.columns.drain(..).zip(values).collect();
    let mut hidden = Packed { outline: kept.content.outline.take(), columns }.unpack().ok()?;
    hidden.check().ok()?;
    hidden.nodes = std::mem::take(&mut kept.content.nodes);
    let objects = scene.objects.len() + hidden.objects.len();
    for (place, node) in (scene.nodes.len()..).zip(&mut hidden.nodes) {
        node.parent = node.parent.map(|parent| kept.node(parent));
        let is_sound = node.parent.is_none_or(|parent| parent < place)
            && node.object.is_none_or(|object| object < objects);
        is_sound.then_some(())?;
    }
    Some(hidden)
}

fn put_at_rest(mesh: &mut Mesh, checksum: u32, dropped: &mut Dropped) {
    let now = mesh.shading_checksum();
    let are_new = now != checksum && now != 0;
    dropped.add_if(are_new, "normals and tangents that a stage made for the pose of a rig");
    let rest = mesh.remove_attribute(Domain::VERTICES, REST_POSITIONS);
    if let Some(rest) = rest.filter(|rest| rest.width == 3) {
        mesh.positions = positions(rest.values);
    }
    let posed: Vec<_> = mesh.attributes.extract_if(.., |column| column.is_direction()).collect();
    let rest: Vec<_> = mesh.attributes.extract_if(.., |a| a.name.starts_with(REST)).collect();
    for mut column in rest {
        column.name.drain(..REST.len());
        if posed.iter().any(|posed| posed.name == column.name) {
            mesh.set_attribute(column);
        }
    }
}
