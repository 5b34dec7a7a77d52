//! Naming what a conversion loses.

use cellwright_core::geometry::Triangulation;
use cellwright_core::scene::Extras;
use cellwright_core::{Attribute, Context, Scene};
use rustc_hash::FxHashSet;

const ATTRIBUTE: &str = "attribute `";
const TOUCHING_SHELLS: &str = "each volume is a closed shell, and the shells touch where volumes \
    share a wall, which a slicer may refuse; --surface writes only the outer surface";

/// Things that were left out, each named once, for one warning.
#[derive(Default)]
pub struct Dropped {
    things: Vec<String>,
    seen: FxHashSet<String>,
    /// Whether volumes that share walls have become shells that touch.
    pub(crate) has_touching_shells: bool,
}

impl Dropped {
    /// What any format loses that has neither a node tree nor extras.
    pub fn by_flattening(scene: &Scene) -> Self {
        let mut dropped = Self::default();
        dropped.hierarchy(scene);
        dropped.scene_extras(scene, &[]);
        dropped
    }

    /// Names one thing.
    pub fn add(&mut self, thing: impl Into<String>) {
        let thing = thing.into();
        if self.seen.insert(thing.clone()) {
            self.things.push(thing);
        }
    }

    /// Names a thing if it was there.
    pub fn add_if(&mut self, was_there: bool, thing: &str) {
        if was_there {
            self.add(thing);
        }
    }

    /// Diagonals that lie on another edge, where a format that knows no edges makes them one.
    pub fn shared_diagonals(&mut self, triangulation: &Triangulation) {
        let loss = "concave faces whose only diagonal is another edge too (they now meet there)";
        self.add_if(triangulation.clashes() > 0, loss);
    }

    /// Names an attribute, if it has any rows.
    pub fn attribute(&mut self, attribute: &Attribute) {
        if !attribute.is_empty() {
            self.add(format!("{ATTRIBUTE}{}` on {}", attribute.name, attribute.domain));
        }
    }

    /// Names the data that formats other than those in `kept` left on something.
    pub fn extras(&mut self, extras: &Extras, owner: &str, kept: &[&str]) {
        for (format, data) in extras.iter().filter(|(format, _)| !kept.contains(&format.as_str())) {
            match data.as_object() {
                Some(parts) => parts
                    .keys()
                    .filter(|key| *key != crate::HINTS)
                    .for_each(|k| self.add(format!("{format} `{k}` of {owner}"))),
                None => self.add(format!("`{format}` of {owner}")),
            }
        }
    }

    /// Names the other formats' data on the scene, its nodes and its objects.
    pub fn scene_extras(&mut self, scene: &Scene, kept: &[&str]) {
        self.extras(&scene.extras, "the scene", kept);
        scene.nodes.iter().for_each(|node| self.extras(&node.extras, "nodes", kept));
        scene.objects.iter().for_each(|object| self.extras(&object.extras, "objects", kept));
    }

    /// Names the node tree, if it does more than place each object once.
    pub fn hierarchy(&mut self, scene: &Scene) {
        let mut shown = FxHashSet::default();
        let is_flat = (scene.nodes.iter())
            .all(|node| node.parent.is_none() && node.object.is_some_and(|o| shown.insert(o)));
        self.add_if(!is_flat, "the node hierarchy (each instance is written in its place)");
    }

    /// Names the materials and their images.
    pub fn materials(&mut self, scene: &Scene) {
        scene.materials.iter().for_each(|m| self.add(format!("material `{}`", m.name)));
        scene.images.iter().for_each(|image| self.add(format!("image `{}`", image.name)));
    }

    /// As [`report`](Self::report), for a format that goes to slicers. It first says if the file
    /// got no triangle.
    pub fn report_for_printing(self, format: &str, has_triangles: bool, context: &Context) {
        if !has_triangles {
            context.warn(format!(
                "the file has no geometry: {format} holds only faces, and the model has none to write"
            ));
        }
        self.report(format, context);
    }

    /// Warns of what a format could not hold.
    pub fn report(self, format: &str, context: &Context) {
        if self.has_touching_shells {
            context.note(TOUCHING_SHELLS);
        }
        self.warn(&format!("dropped, as {format} cannot hold it"), context);
    }

    /// Warns, with these words before the list.
    pub fn warn(mut self, lead: &str, context: &Context) {
        const MOST: usize = 200;
        /// More would hide the other losses.
        const MOST_ATTRIBUTES: usize = 12;
        let (count, mut attributes) = (self.things.len(), 0);
        self.things.retain(|thing| {
            let is_attribute = thing.starts_with(ATTRIBUTE);
            attributes += usize::from(is_attribute);
            !is_attribute || attributes <= MOST_ATTRIBUTES
        });
        self.things.truncate(MOST);
        if !self.things.is_empty() {
            let more = count - self.things.len();
            let tail = if more > 0 { format!("; and {more} more") } else { String::new() };
            let listed = self.things.join("; ");
            context.warn(format!("{lead}: {listed}{tail}"));
        }
    }
}
