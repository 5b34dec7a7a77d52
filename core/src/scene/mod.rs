//! The data that flows through a pipeline: a [`Scene`] of objects, each a [`Mesh`] of plain columns.

mod annex;
mod append;
mod attribute;
mod boundary;
mod check;
mod edges;
mod extract;
mod fields;
mod keyholes;
mod labels;
mod lists;
mod manifold;
mod material;
mod mesh;
mod packed;
mod pinches;
mod provenance;
mod prune;
mod seams;
mod separate;
mod shading;
mod shared_faces;
mod simplices;
mod size;
mod structure;
mod subset;
#[cfg(test)]
mod tests;
mod transform;
mod values;
mod world;

pub use annex::{Annex, Binding, GLTF_PARTS, Part, elements};
pub use append::Appender;
pub use attribute::{Attribute, Domain, Rule, Table, names};
pub use lists::Lists;
pub(crate) use manifold::repeated;
pub use material::{Alpha, Image, Material, Texture, Wrap, linear_to_srgb, srgb_to_linear};
pub(crate) use mesh::bounds;
pub use mesh::{Facet, Mesh};
pub use packed::Packed;
pub use provenance::{InputFile, Provenance};
pub use prune::Pruned;
pub use shared_faces::SharedFaces;
pub use structure::Structure;
pub use values::{Scalar, ScalarType, Values};
pub use world::Measures;

use glam::{DAffine3, DVec3};
use serde::{Deserialize, Serialize};

/// Named JSON values.
pub type Extras = serde_json::Map<String, serde_json::Value>;

/// A key in a format's extras, for how the source stored what the scene holds. The format checks a
/// hint before it follows it, so none goes stale, and to drop one loses nothing of the model.
pub const HINTS: &str = "hints";

/// One frame of a model, with everything needed to show it and to make it again.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Scene {
    /// The tree that places objects. An object that no node shows stands once, where it is.
    pub nodes: Vec<Node>,
    /// The geometry.
    pub objects: Vec<Object>,
    /// What the cells' `material` labels name.
    pub materials: Vec<Material>,
    /// What the materials' textures show.
    pub images: Vec<Image>,
    /// The model's own time at this frame.
    pub time: f64,
    /// Named numbers and lists that stages leave for the user.
    pub report: Extras,
    /// How the model asks to be drawn.
    pub look: Look,
    /// The stages that made the scene. The host keeps this.
    pub pipeline: Vec<Step>,
    /// The program and the files that made it, where they are known. The host keeps this.
    pub provenance: Option<Provenance>,
    /// What a simulator needs beside the cells to go on from this frame, under its stage's name.
    pub memo: Extras,
    /// What only one format can say, under that format's name.
    pub extras: Extras,
    /// Data that refers to vertices, cells or nodes by number. A stage gets only the parts that it
    /// [claims](crate::Stage::ANNEX). The host holds the others back, and afterwards puts each one
    /// back if what it is bound to has not changed, or else drops it with a warning.
    pub annex: Annex,
}

/// A named piece of geometry.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Object {
    /// Need not be unique.
    pub name: String,
    /// The cells.
    pub mesh: Mesh,
    /// What only one format can say, under that format's name.
    pub extras: Extras,
}

impl Object {
    /// A mesh with a name.
    pub fn new(name: impl Into<String>, mesh: Mesh) -> Self {
        Self { name: name.into(), mesh, extras: Extras::new() }
    }
}

/// A place in the scene's tree.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Node {
    /// Need not be unique.
    pub name: String,
    /// An earlier node, or none for a root.
    pub parent: Option<usize>,
    /// From this node's coordinates to its parent's.
    pub transform: DAffine3,
    /// The object shown here.
    pub object: Option<usize>,
    /// What only one format can say, under that format's name.
    pub extras: Extras,
}

/// A model's suggestions for pictures. The user's options override them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Look {
    /// The attribute to colour by.
    pub color_by: Option<String>,
    /// Whether to draw the cells' edges.
    pub edges: Option<bool>,
    /// The direction that is up, where it is not +y.
    pub up: Option<[f64; 3]>,
    /// The direction from the model to the camera.
    pub view: Option<[f64; 3]>,
    /// Labels of `color_by` in the order of the legend, each with its colour in hexadecimal sRGB.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub colors: Vec<[String; 2]>,
    /// The titles of the axes x, y and z, if axes are to be drawn. One without a title is left out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub axes: Option<[String; 3]>,
    /// The factor by which heights are stretched.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exaggerate: Option<f64>,
    /// Whether to draw only the edges at which the colour changes, the surface ends or it bends sharply.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub outlines: bool,
    /// With `outlines`, walls are drawn heavy if their `name` is one of these, or lies below one.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub heavy: Vec<String>,
}

impl Look {
    /// What a picture can colour by without an attribute of that name, besides `color` and `none`.
    pub const COMPUTED: [&str; 6] = ["measure", "x", "y", "z", "cell", "object"];

    /// A hint, if no picture could be coloured by `name` with these attributes. `NAME.0` is a component.
    pub fn unknown_coloring<'a>(
        name: &str,
        attributes: impl Iterator<Item = &'a str>,
    ) -> Option<String> {
        let known = Vec::from_iter(attributes.chain(Self::COMPUTED).chain(["color", "none"]));
        let whole = name.rsplit_once('.').filter(|(_, part)| part.parse::<usize>().is_ok());
        let is_known =
            known.contains(&name) || whole.is_some_and(|(whole, _)| known.contains(&whole));
        (!is_known).then(|| crate::text::suggestion(name, known))
    }
}

/// One stage of the pipeline that made a scene.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Step {
    /// The stage's name.
    pub stage: String,
    /// The parameters that it was given.
    #[serde(flatten)]
    pub parameters: Extras,
}

/// One appearance of an object in the world.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Instance {
    /// An index into the scene's objects.
    pub object: usize,
    /// The node that shows it, if any.
    pub node: Option<usize>,
    /// From the object's coordinates to the world's.
    pub transform: DAffine3,
}

impl Scene {
    /// A scene of one object.
    pub fn of(name: impl Into<String>, mesh: Mesh) -> Self {
        Self { objects: vec![Object::new(name, mesh)], ..Self::default() }
    }

    /// Whether there is not even a vertex.
    pub fn is_empty(&self) -> bool {
        self.objects.iter().all(|object| object.mesh.positions.is_empty())
    }

    /// Every object's mesh, to change.
    pub fn meshes_mut(&mut self) -> impl Iterator<Item = &mut Mesh> {
        self.objects.iter_mut().map(|object| &mut object.mesh)
    }

    /// The material of that name.
    pub fn material(&self, name: &str) -> Option<&Material> {
        self.materials.iter().find(|material| material.name == name)
    }

    /// Leaves a number or a list in the report.
    pub fn record(&mut self, name: &str, value: impl Into<serde_json::Value>) {
        self.report.insert(name.into(), value.into());
    }

    /// Every appearance of every object: those in nodes first, then the objects in none.
    pub fn instances(&self) -> Vec<Instance> {
        let mut world: Vec<DAffine3> = Vec::with_capacity(self.nodes.len());
        let mut shown = vec![false; self.objects.len()];
        let mut instances = Vec::new();
        for (index, node) in self.nodes.iter().enumerate() {
            let transform = node.parent.map_or(node.transform, |up| world[up] * node.transform);
            world.push(transform);
            if let Some(object) = node.object {
                shown[object] = true;
                instances.push(Instance { object, node: Some(index), transform });
            }
        }
        let loose = (0..self.objects.len()).filter(|&object| !shown[object]);
        let transform = DAffine3::IDENTITY;
        instances.extend(loose.map(|object| Instance { object, node: None, transform }));
        instances
    }

    /// Replaces the node tree by one object for each instance, in world coordinates.
    pub fn bake(&mut self) {
        let instances = self.instances();
        let mut uses = vec![0; self.objects.len()];
        instances.iter().for_each(|instance| uses[instance.object] += 1);
        let (fields, mut sources) = (self.directed_fields(), std::mem::take(&mut self.objects));
        for Instance { object, node, transform } in instances {
            uses[object] -= 1;
            let source = &mut sources[object];
            let mut placed = if uses[object] > 0 { source.clone() } else { std::mem::take(source) };
            placed.mesh.transform(&transform);
            placed.mesh.turn_fields(&fields, transform.matrix3);
            if let Some(node) = node.map(|node| &self.nodes[node]).filter(|n| !n.name.is_empty()) {
                placed.name.clone_from(&node.name);
            }
            self.objects.push(placed);
        }
        self.nodes.clear();
    }

    /// Makes every object's coordinates the world's: [bakes](Self::bake), unless they are already.
    pub fn place_in_world(&mut self) {
        if self.nodes.iter().any(|node| node.transform != DAffine3::IDENTITY) {
            self.bake();
        }
    }

    /// Takes all geometry out of the scene, as one mesh in world coordinates.
    pub fn take_merged(&mut self) -> Mesh {
        self.bake();
        let mut merged = Mesh::default();
        self.objects.drain(..).for_each(|object| merged.append(object.mesh));
        merged
    }

    /// The least and the greatest x, y and z in the world, if there are any vertices.
    pub fn bounds(&self) -> Option<[DVec3; 2]> {
        bounds(self.instances().iter().flat_map(|instance| {
            let positions = &self.objects[instance.object].mesh.positions;
            positions.iter().map(|&p| instance.transform.transform_point3(p))
        }))
    }
}
