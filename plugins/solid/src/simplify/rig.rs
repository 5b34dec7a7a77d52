//! Skins, morph targets and the other parts of a glTF file that have a row for each cell. While the
//! triangles change, their columns are attributes, and so follow the cells that stay.

use cellwright_core::scene::{GLTF_PARTS, Part};
use cellwright_core::serde_json::{self, Value, json};
use cellwright_core::{Attribute, Context, Domain, Mesh, Rule, Scene};

/// Skins, morph targets, material variants and the extras of primitives.
pub(super) const PARTS: &[&str] = &[GLTF_PARTS[1], GLTF_PARTS[2], GLTF_PARTS[5], GLTF_PARTS[6]];

/// What a part's data says of its columns. Those of its `arrays` are numbered first.
#[derive(serde::Deserialize)]
struct Outline {
    arrays: Vec<Value>,
    /// Each with its object.
    columns: Vec<(usize, Column)>,
    /// Each object that is not at rest, with a checksum of the normals that its pose gave it.
    posed: Vec<(usize, u32)>,
}

#[derive(serde::Deserialize)]
struct Column {
    name: String,
    on: Domain,
    width: usize,
    rule: Rule,
}

/// The parts whose columns are on the meshes.
pub(super) struct Lowered {
    outlines: Vec<(&'static str, Outline)>,
    checksums: Vec<u32>,
}

impl Lowered {
    pub(super) fn new(scene: &mut Scene, context: &Context) -> Self {
        let mut outlines = Vec::new();
        for &name in PARTS {
            let Some(part) = scene.annex.get(name) else { continue };
            let outline = serde_json::from_value::<Outline>(part.data.clone()).ok();
            let Some((columns, outline)) =
                outline.and_then(|o| Some((o.columns_of(part, scene)?, o)))
            else {
                scene.annex.remove(name);
                context.warn(format!("left out the {name}, which do not fit the cells"));
                continue;
            };
            columns
                .into_iter()
                .for_each(|(of, column)| scene.objects[of].mesh.set_attribute(column));
            outlines.push((name, outline));
        }
        let meshes =
            scene.objects.iter().filter(|_| !outlines.is_empty()).map(|object| &object.mesh);
        Self { checksums: meshes.map(Mesh::shading_checksum).collect(), outlines }
    }

    /// Puts the columns back into their parts.
    pub(super) fn raise(self, scene: &mut Scene, context: &Context) {
        for (name, outline) in self.outlines {
            let mut part = scene.annex.remove(name).unwrap_or_default();
            let mut is_whole = scene.objects.len() == self.checksums.len();
            for (number, (object, column)) in outline.columns.iter().enumerate() {
                let Some(object) = scene.objects[..self.checksums.len()].get_mut(*object) else {
                    continue;
                };
                let new = object.mesh.attributes.extract_if(.., |a| a.name == column.name).next();
                is_whole &= new.is_some();
                if let Some(new) = new {
                    let about = &mut part.data["columns"][number][1];
                    (about["on"], about["type"]) =
                        (json!(new.domain), json!(new.values.scalar_type()));
                    part.columns.insert((outline.arrays.len() + number).to_string(), new.values);
                }
            }
            for (number, &(object, checksum)) in outline.posed.iter().enumerate() {
                if self.checksums.get(object) == Some(&checksum) {
                    part.data["posed"][number][1] =
                        scene.objects[object].mesh.shading_checksum().into();
                }
            }
            if is_whole {
                scene.annex.insert(name.into(), part);
                continue;
            }
            let is_lowered = |a: &Attribute| outline.columns.iter().any(|(_, c)| c.name == a.name);
            scene.meshes_mut().for_each(|mesh| mesh.attributes.retain(|a| !is_lowered(a)));
            context.warn(format!("left out the {name}, since instances came out differently"));
        }
    }
}

impl Outline {
    /// The columns of the objects that are shown, unless one does not fit.
    fn columns_of(&self, part: &Part, scene: &Scene) -> Option<Vec<(usize, Attribute)>> {
        let numbered = self.columns.iter().zip(self.arrays.len()..);
        let shown = numbered.filter(|((object, _), _)| *object < scene.objects.len());
        let column = |((object, column), number): (&(usize, Column), usize)| {
            let values = part.columns.get(&number.to_string())?.clone();
            let rows = scene.objects[*object].mesh.rows(column.on);
            let fits = column.width > 0 && rows.checked_mul(column.width) == Some(values.len());
            let new = Attribute::new(&column.name, column.on, column.width, values);
            fits.then(|| (*object, new.with_rule(column.rule)))
        };
        shown.map(column).collect()
    }
}
