//! Finding a model in a scene that has it already. Contents decide, since a scene does not know
//! which file an object came from, or what has been done to it since.

use cellwright_core::scene::{Appender, Material, Object, Table, Texture, names};
use cellwright_core::{Attribute, Scene};
use rustc_hash::{FxHashMap, FxHasher};
use std::hash::{Hash, Hasher};

/// How many of an image's last bytes go into a fingerprint. A PNG has a checksum there.
const IMAGE_TAIL: usize = 256;

/// An index of a scene that only grows.
#[derive(Default)]
pub(super) struct Originals {
    /// The objects, by their [`fingerprint`].
    objects: FxHashMap<u64, Vec<usize>>,
    materials: FxHashMap<String, usize>,
    /// How many objects have been entered.
    entered: usize,
    cells: usize,
    appender: Appender,
}

impl Originals {
    /// Appends a model whose objects all have nodes: only those, if the scene has all the objects.
    pub(super) fn add(&mut self, scene: &mut Scene, model: Scene) {
        self.enter(scene);
        if let Some(originals) = self.find(scene, &model) {
            let first = scene.nodes.len();
            scene.nodes.extend(model.nodes.into_iter().map(|mut node| {
                node.parent = node.parent.map(|parent| first + parent);
                node.object = node.object.map(|object| originals[object]);
                node
            }));
        } else {
            self.appender.append(scene, model);
            self.enter(scene);
        }
    }

    /// The listed cells of the scene's objects.
    pub(super) fn cells(&self) -> f64 {
        self.cells as f64
    }

    fn enter(&mut self, scene: &Scene) {
        let new = scene.materials.iter().enumerate().skip(self.materials.len());
        self.materials.extend(new.map(|(number, material)| (material.name.clone(), number)));
        for (number, object) in scene.objects.iter().enumerate().skip(self.entered) {
            let material = |name: &str| self.materials.get(name).map(|&n| &scene.materials[n]);
            self.objects.entry(fingerprint(object, scene, material)).or_default().push(number);
            self.cells +=
                (0..=object.mesh.dimension()).map(|d| object.mesh.count(d)).sum::<usize>();
        }
        self.entered = scene.objects.len();
    }

    /// For each of the model's objects, the scene's that is the same.
    fn find(&self, scene: &Scene, model: &Scene) -> Option<Vec<usize>> {
        let theirs: FxHashMap<&str, &Material> =
            model.materials.iter().map(|material| (material.name.as_str(), material)).collect();
        let mut images = FxHashMap::default();
        let mut same_image = |a: usize, b: usize| {
            *images.entry([a, b]).or_insert_with(|| scene.images[a].bytes == model.images[b].bytes)
        };
        let mut same_label =
            |our: &str, their: &str| match (self.materials.get(our), theirs.get(their)) {
                (Some(&our), Some(their)) => {
                    same_material(&scene.materials[our], their, &mut same_image)
                }
                (None, None) => our == their,
                _ => false,
            };
        let original = |object: &Object| {
            let key = fingerprint(object, model, |name| theirs.get(name).copied());
            let mut alike = self.objects.get(&key)?.iter().copied();
            alike.find(|&ours| same_object(&scene.objects[ours], object, &mut same_label))
        };
        model.objects.iter().map(original).collect()
    }
}

/// Covers the materials too, or thousands of parts that differ only there would all be compared.
fn fingerprint<'a>(
    object: &Object,
    scene: &Scene,
    material: impl Fn(&str) -> Option<&'a Material>,
) -> u64 {
    let mut hasher = FxHasher::default();
    (&object.name, object.mesh.faces.items()).hash(&mut hasher);
    object.mesh.positions.iter().for_each(|p| p.to_array().map(f64::to_bits).hash(&mut hasher));
    for column in &object.mesh.attributes {
        column.values.as_bytes().hash(&mut hasher);
        let Table::Labels(labels) = &column.table else { continue };
        for label in labels {
            let Some(material) = material(label).filter(|_| column.name == names::MATERIAL) else {
                label.hash(&mut hasher);
                continue;
            };
            let Material { base_color, emissive, metallic, roughness, .. } = material;
            let numbers = base_color.iter().chain(emissive).chain([metallic, roughness]);
            numbers.for_each(|number| number.to_bits().hash(&mut hasher));
            // A number after the name may have been added here.
            label.trim_end_matches(|c: char| c == '_' || c.is_ascii_digit()).hash(&mut hasher);
            for bytes in material.textures.iter().map(|texture| &scene.images[texture.image].bytes)
            {
                (bytes.len(), &bytes[bytes.len().saturating_sub(IMAGE_TAIL)..]).hash(&mut hasher);
            }
        }
    }
    hasher.finish()
}

/// Numbers are compared by their bits, since scans have NaN in them.
fn same_object(
    ours: &Object,
    theirs: &Object,
    same_label: &mut impl FnMut(&str, &str) -> bool,
) -> bool {
    let same_column = |(a, b): (&Attribute, &Attribute)| {
        let shape = |c: &Attribute| (c.domain, c.width, c.rule, c.values.scalar_type());
        (&a.name, shape(a), a.values.as_bytes()) == (&b.name, shape(b), b.values.as_bytes())
            && match (&a.table, &b.table) {
                (Table::Labels(ours), Table::Labels(theirs)) if a.name == names::MATERIAL => {
                    ours.len() == theirs.len()
                        && ours.iter().zip(theirs).all(|(a, b)| same_label(a, b))
                }
                (ours, theirs) => ours == theirs,
            }
    };
    let (a, b) = (&ours.mesh, &theirs.mesh);
    let [here, there] = [a, b].map(|m| m.positions.iter().map(|p| p.to_array().map(f64::to_bits)));
    (&ours.name, &ours.extras) == (&theirs.name, &theirs.extras)
        && (&a.points, &a.edges, &a.faces) == (&b.points, &b.edges, &b.faces)
        && (&a.face_edges, &a.solids, a.attributes.len())
            == (&b.face_edges, &b.solids, b.attributes.len())
        && here.eq(there)
        && a.attributes.iter().zip(&b.attributes).all(same_column)
}

/// Ours got a number after its name if that was taken when it came.
fn same_material(
    ours: &Material,
    theirs: &Material,
    same_image: &mut impl FnMut(usize, usize) -> bool,
) -> bool {
    let is_number =
        |suffix: &str| suffix.strip_prefix('_').is_some_and(|n| n.parse::<u32>().is_ok());
    let is_named =
        ours.name.strip_prefix(&theirs.name).is_some_and(|s| s.is_empty() || is_number(s));
    let mut renumbered = theirs.clone();
    renumbered.name.clone_from(&ours.name);
    let shows_same = |(our, their): (&Texture, &mut Texture)| {
        same_image(our.image, std::mem::replace(&mut their.image, our.image))
    };
    is_named
        && ours.textures.iter().zip(&mut renumbered.textures).all(shows_same)
        && *ours == renumbered
}
