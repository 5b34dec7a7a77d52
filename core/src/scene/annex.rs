//! Data that refers to vertices, cells or nodes by number, and so goes stale when those change.

use super::{Domain, HINTS, Mesh, Node, Scene, Table, Values, names};
use glam::DAffine3;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};

/// The named parts of a scene's [annex](Scene::annex).
pub type Annex = BTreeMap<String, Part>;

/// The parts that a glTF file leaves in the annex. A stage may claim them if it changes the scene
/// only by [`Scene::add_root`].
pub const GLTF_PARTS: &[&str] = &[
    "glTF animations",
    "glTF skins",
    "glTF morph targets",
    "glTF cameras",
    "glTF lights",
    "glTF material variants",
    "glTF extras of primitives",
    "glTF instancing",
    "glTF scenes and nodes that are not shown",
];

/// The parts that a finite-element mesh leaves in the annex. A stage may claim them if it moves all
/// vertices by one map and does no more.
pub mod elements {
    /// The types, order and nodes of the file's cells. A stage that mirrors the mesh toggles the
    /// boolean `mirrored` in its data.
    pub const ORDER: &str = "the file's own cell types and order";
    /// Says that unused vertices are nodes of the cells in [`ORDER`]. They go when this part does.
    /// `bent` in its data says whether any edge is curved.
    pub const EXTRA_NODES: &str = "the extra nodes of higher-order cells";
    /// Says that only [`ORDER`] tells some faces or edges from their neighbours.
    pub const UNTAGGED: &str = "which faces and edges without a tag are boundary cells";
    /// The cells that the file numbers inside out.
    pub const INSIDE_OUT: &str = "which cells are numbered inside out";
    /// What we, meshio, TetGen and Gmsh's export to VTK call the attribute that tags regions and
    /// boundaries, in which 0 is none.
    pub const TAGS: &[&str] =
        &["tag", "gmsh:physical", "medit:ref", "marker", "region", "tetgen:ref", "CellEntityIds"];
    /// All the parts.
    pub const PARTS: &[&str] = &[ORDER, EXTRA_NODES, UNTAGGED, INSIDE_OUT];
}

/// What must stay as it is for a [`Part`] to stay right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Binding {
    /// The objects and their cells: how many there are, their order, and what bounds each.
    Topology,
    /// The same without the edges, which a large mesh takes long to list.
    Faces,
    /// The coordinates of every vertex, in its object's own frame.
    Positions,
    /// The node tree: each node's parent, object and transform.
    Nodes,
    /// All of those, and the attributes, materials and images. A binding that a later release
    /// names is read as this.
    #[serde(other)]
    Everything,
}

/// One part of the annex, such as a skin or an animation: JSON with columns.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Part {
    /// What the data refers to.
    pub bound_to: Vec<Binding>,
    /// Everything but the columns.
    pub data: serde_json::Value,
    /// Numbers, by name.
    pub columns: BTreeMap<String, Values>,
    /// The fingerprint of each binding when the part was last known to be right.
    seal: Option<Vec<u64>>,
}

impl Part {
    /// A part without columns.
    pub fn new(bound_to: &[Binding], data: serde_json::Value) -> Self {
        Self { bound_to: bound_to.to_vec(), data, ..Self::default() }
    }

    /// The same part with one more column.
    #[must_use]
    pub fn with_column(mut self, name: impl Into<String>, values: impl Into<Values>) -> Self {
        self.columns.insert(name.into(), values.into());
        self
    }

    /// Whether it says only how a file stored what the scene holds, so that it may be dropped without
    /// a warning. The data of such a part has the key [`HINTS`].
    pub fn is_hint(&self) -> bool {
        self.data.get(HINTS).is_some()
    }
}

impl PartialEq for Part {
    fn eq(&self, other: &Self) -> bool {
        (&self.bound_to, &self.data, &self.columns)
            == (&other.bound_to, &other.data, &other.columns)
    }
}

impl Scene {
    /// Moves everything by a new first node, and leaves the vertices and the other nodes as they are.
    /// A part whose data has a `first_node`, from which it counts the nodes, stays right.
    pub fn add_root(&mut self, name: impl Into<String>, transform: DAffine3) {
        let mut added = vec![Node { name: name.into(), transform, ..Node::default() }];
        let loose = self.instances().into_iter().filter(|instance| instance.node.is_none());
        added.extend(loose.map(|instance| Node {
            name: self.objects[instance.object].name.clone(),
            parent: Some(0),
            object: Some(instance.object),
            ..Node::default()
        }));
        for node in &mut self.nodes {
            node.parent = Some(node.parent.map_or(0, |parent| parent + added.len()));
        }
        for first in self.annex.values_mut().filter_map(|part| part.data.get_mut("first_node")) {
            *first = first.as_u64().map(|first| first.saturating_add(added.len() as u64)).into();
        }
        self.nodes.splice(..0, added);
    }

    /// Declares every part of the annex right for the scene as it is now. The host does this for
    /// what a stage or a reader hands back; a program does it after it has brought a part up to date.
    /// The scene must pass [`check`](Self::check).
    pub fn seal_annex(&mut self) {
        let mut annex = std::mem::take(&mut self.annex);
        let mut fingerprints = Fingerprints::new(self);
        annex.values_mut().for_each(|part| part.seal = Some(fingerprints.of(part)));
        self.annex = annex;
    }

    /// A number that changes with what a binding stands for. It holds within one process.
    #[doc(hidden)]
    pub fn fingerprint(&self, binding: Binding) -> u64 {
        Fingerprints::new(self).get(binding)
    }

    /// The names of the sealed parts whose bindings have changed since. The scene must pass
    /// [`check`](Self::check).
    pub fn stale_parts(&self) -> Vec<String> {
        let mut fingerprints = Fingerprints::new(self);
        let mut is_stale =
            |part: &Part| part.seal.as_ref().is_some_and(|seal| *seal != fingerprints.of(part));
        self.annex.iter().filter(|(_, part)| is_stale(part)).map(|(name, _)| name.clone()).collect()
    }
}

/// A scene's fingerprints, each taken when it is first needed. They never leave the process.
struct Fingerprints<'a> {
    scene: &'a Scene,
    known: rustc_hash::FxHashMap<Binding, u64>,
}

impl<'a> Fingerprints<'a> {
    fn new(scene: &'a Scene) -> Self {
        Self { scene, known: Default::default() }
    }

    fn of(&mut self, part: &Part) -> Vec<u64> {
        part.bound_to.iter().map(|&binding| self.get(binding)).collect()
    }

    fn get(&mut self, binding: Binding) -> u64 {
        if let Some(&known) = self.known.get(&binding) {
            return known;
        }
        let (scene, state) = (self.scene, &mut DefaultHasher::new());
        let meshes = scene.objects.iter().map(|object| &object.mesh);
        match binding {
            Binding::Topology => meshes.for_each(|mesh| hash_topology(mesh, state)),
            Binding::Faces => meshes.for_each(|mesh| hash_faces(mesh, state)),
            Binding::Positions => meshes.for_each(|mesh| {
                bytemuck::cast_slice::<_, u8>(&mesh.positions).hash(state);
                let hyper = mesh.attribute(Domain::VERTICES, names::HYPER);
                hyper.map(|hyper| hyper.values.as_bytes()).hash(state);
            }),
            Binding::Nodes => scene.nodes.iter().for_each(|node| {
                let transform = node.transform.to_cols_array().map(f64::to_bits);
                (node.parent, node.object, transform).hash(state);
            }),
            Binding::Everything => {
                let parts = [Binding::Topology, Binding::Positions, Binding::Nodes];
                parts.map(|part| self.get(part)).hash(state);
                meshes.for_each(|mesh| hash_attributes(mesh, state));
                serde_json::to_vec(&scene.materials).unwrap_or_default().hash(state);
                scene.images.iter().for_each(|image| image.bytes.hash(state));
            }
        }
        *self.known.entry(binding).or_insert(state.finish())
    }
}

/// Listing the edges that the faces imply changes no cell's number, and so no fingerprint.
fn hash_topology(mesh: &Mesh, state: &mut impl Hasher) {
    let mesh = mesh.with_listed_edges();
    (mesh.edges.as_flattened(), &mesh.face_edges).hash(state);
    hash_faces(&mesh, state);
}

fn hash_faces(mesh: &Mesh, state: &mut impl Hasher) {
    (mesh.positions.len(), &mesh.points).hash(state);
    (mesh.faces.offsets(), mesh.faces.items(), mesh.solids.len()).hash(state);
    for cells in &mesh.solids {
        (cells.offsets(), bytemuck::cast_slice::<_, u32>(cells.items())).hash(state);
    }
}

fn hash_attributes(mesh: &Mesh, state: &mut impl Hasher) {
    mesh.attributes.len().hash(state);
    for attribute in &mesh.attributes {
        let values = &attribute.values;
        (&attribute.name, attribute.domain, values.scalar_type(), values.as_bytes()).hash(state);
        match &attribute.table {
            Table::None => {}
            Table::Labels(labels) => labels.hash(state),
            Table::Lists { offsets, items } => (offsets, items.as_bytes()).hash(state),
        }
    }
}
