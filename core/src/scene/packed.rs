//! A scene taken apart into JSON and named columns, the form in which it crosses the plugin
//! boundary. Both the keys and the column names are part of ABI v1.

use super::{
    Attribute, Binding, Domain, Extras, Image, Lists, Look, Material, Mesh, Node, Object, Part,
    Provenance, Rule, Scalar, Scene, Step, Table, Values,
};
use crate::{Error, Result};
use bytemuck::Pod;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// A scene as a JSON outline and the columns that the outline implies. Empty columns are left out.
#[derive(Debug, Default)]
pub struct Packed {
    /// Everything but the columns.
    pub outline: serde_json::Value,
    /// Columns under names such as `objects/0/positions`.
    pub columns: Vec<(String, Values)>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct SceneOutline {
    time: f64,
    nodes: Vec<Node>,
    objects: Vec<ObjectOutline>,
    materials: Vec<Material>,
    images: Vec<ImageOutline>,
    report: Extras,
    look: Look,
    pipeline: Vec<Step>,
    #[serde(skip_serializing_if = "Option::is_none")]
    provenance: Option<Provenance>,
    memo: Extras,
    extras: Extras,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    annex: Vec<PartOutline>,
}

#[derive(Serialize, Deserialize)]
struct PartOutline {
    name: String,
    bound_to: Vec<Binding>,
    #[serde(default)]
    data: serde_json::Value,
    #[serde(default)]
    columns: Vec<String>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct ObjectOutline {
    name: String,
    solids: u8,
    attributes: Vec<AttributeOutline>,
    extras: Extras,
}

#[derive(Serialize, Deserialize)]
struct AttributeOutline {
    name: String,
    domain: Domain,
    width: usize,
    rule: Rule,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    labels: Option<Vec<String>>,
}

#[derive(Serialize, Deserialize)]
struct ImageOutline {
    name: String,
    media_type: String,
}

impl Scene {
    /// Takes the scene apart, without copying a column.
    pub fn pack(self) -> Result<Packed> {
        let mut packer = Packer::default();
        let images = (self.images.into_iter().enumerate())
            .map(|(index, Image { name, media_type, bytes })| {
                packer.put::<u8, u8>(format!("images/{index}"), bytes);
                ImageOutline { name, media_type }
            })
            .collect();
        let objects = (self.objects.into_iter().enumerate())
            .map(|(index, object)| packer.object(&format!("objects/{index}"), object))
            .collect();
        let annex = (self.annex.into_iter().enumerate())
            .map(|(index, (name, part))| packer.part(&format!("annex/{index}"), name, part))
            .collect();
        let Scene { time, nodes, materials, report, look, pipeline, memo, extras, .. } = self;
        let outline = SceneOutline {
            time,
            nodes,
            objects,
            materials,
            images,
            report,
            look,
            pipeline,
            provenance: self.provenance,
            memo,
            extras,
            annex,
        };
        Ok(Packed { outline: serde_json::to_value(outline)?, columns: packer.0 })
    }
}

#[derive(Default)]
struct Packer(Vec<(String, Values)>);

impl Packer {
    fn put<T: Pod, S: Scalar>(&mut self, name: String, rows: Vec<T>) {
        if !rows.is_empty() {
            self.0.push((name, S::wrap(bytemuck::cast_vec(rows))));
        }
    }

    fn lists<T: Pod>(&mut self, name: &str, lists: Lists<T>) {
        if !lists.is_empty() {
            let (offsets, items) = lists.into_parts();
            self.put::<_, u32>(format!("{name}/offsets"), offsets);
            self.put::<_, u32>(format!("{name}/items"), items);
        }
    }

    fn object(&mut self, path: &str, Object { name, mesh, extras }: Object) -> ObjectOutline {
        self.put::<_, f64>(format!("{path}/positions"), mesh.positions);
        self.put::<_, u32>(format!("{path}/points"), mesh.points);
        self.put::<_, u32>(format!("{path}/edges"), mesh.edges);
        self.lists(&format!("{path}/faces"), mesh.faces);
        self.put::<_, u32>(format!("{path}/face_edges"), mesh.face_edges);
        let solids = u8::try_from(mesh.solids.len()).unwrap_or(u8::MAX);
        for (dim, cells) in (3..).zip(mesh.solids) {
            self.lists(&format!("{path}/cells{dim}"), cells);
        }
        let attributes = (mesh.attributes.into_iter().enumerate())
            .map(|(index, a)| self.attribute(format!("{path}/attributes/{index}"), a))
            .collect();
        ObjectOutline { name, solids, attributes, extras }
    }

    fn part(&mut self, path: &str, name: String, part: Part) -> PartOutline {
        let columns = part.columns.keys().cloned().collect();
        let numbered = part.columns.into_values().enumerate();
        self.0.extend(numbered.map(|(index, values)| (format!("{path}/{index}"), values)));
        PartOutline { name, bound_to: part.bound_to, data: part.data, columns }
    }

    fn attribute(&mut self, path: String, attribute: Attribute) -> AttributeOutline {
        let Attribute { name, domain, width, values, table, rule, .. } = attribute;
        let labels = match table {
            Table::None => None,
            Table::Labels(labels) => Some(labels),
            Table::Lists { offsets, items } => {
                self.0.push((format!("{path}/offsets"), offsets.into()));
                self.0.push((format!("{path}/items"), items));
                None
            }
        };
        self.0.push((path, values));
        AttributeOutline { name, domain, width, rule, labels }
    }
}

impl Packed {
    /// Puts the scene together again. Follow with [`Scene::check`] where the source is not trusted.
    pub fn unpack(self) -> Result<Scene> {
        let outline = serde_json::from_value(self.outline)?;
        Unpacker(self.columns.into_iter().collect()).scene(outline)
    }

    /// [Unpacks](Self::unpack), and also returns what this release does not know: the columns, and
    /// as the outline an object with the value of each key under its JSON pointer.
    pub fn unpack_with_rest(self) -> Result<(Scene, Packed)> {
        let mut unknown = Extras::new();
        let outline = serde_ignored::deserialize(&self.outline, |path| {
            let pointer = pointer(&path);
            let value = self.outline.pointer(&pointer).cloned().unwrap_or_default();
            unknown.insert(pointer, value);
        })?;
        let mut unpacker = Unpacker(self.columns.into_iter().collect());
        let scene = unpacker.scene(outline)?;
        let mut columns: Vec<_> = unpacker.0.into_iter().collect();
        columns.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        Ok((scene, Packed { outline: unknown.into(), columns }))
    }
}

/// A place in a JSON document, as RFC 6901 writes it.
fn pointer(path: &serde_ignored::Path) -> String {
    use serde_ignored::Path;
    match path {
        Path::Root => String::new(),
        Path::Seq { parent, index } => format!("{}/{index}", pointer(parent)),
        Path::Map { parent, key } => {
            format!("{}/{}", pointer(parent), key.replace('~', "~0").replace('/', "~1"))
        }
        Path::Some { parent }
        | Path::NewtypeStruct { parent }
        | Path::NewtypeVariant { parent } => pointer(parent),
    }
}

struct Unpacker(FxHashMap<String, Values>);

impl Unpacker {
    fn scene(&mut self, outline: SceneOutline) -> Result<Scene> {
        let images = (outline.images.into_iter().enumerate())
            .map(|(index, ImageOutline { name, media_type })| {
                let bytes = self.take::<u8, u8>(&format!("images/{index}"))?;
                Ok(Image { name, media_type, bytes })
            })
            .collect::<Result<_>>()?;
        let objects = (outline.objects.into_iter().enumerate())
            .map(|(index, object)| self.object(&format!("objects/{index}"), object))
            .collect::<Result<_>>()?;
        let annex = (outline.annex.into_iter().enumerate())
            .map(|(index, part)| self.part(&format!("annex/{index}"), part))
            .collect::<Result<_>>()?;
        let SceneOutline { time, nodes, materials, report, look, pipeline, memo, extras, .. } =
            outline;
        Ok(Scene {
            time,
            nodes,
            objects,
            materials,
            images,
            report,
            look,
            pipeline,
            provenance: outline.provenance,
            memo,
            extras,
            annex,
        })
    }

    fn take<T: Pod, S: Scalar>(&mut self, name: &str) -> Result<Vec<T>> {
        let Some(values) = self.0.remove(name) else { return Ok(Vec::new()) };
        let whole_rows = values.as_bytes().len().is_multiple_of(size_of::<T>());
        if values.scalar_type() != S::TYPE || !whole_rows {
            return Err(Error::new(format!("column {name} has the wrong type or length")));
        }
        Ok(crate::with_values!(values, numbers => bytemuck::try_cast_vec(numbers)
            .unwrap_or_else(|(_, numbers)| bytemuck::pod_collect_to_vec(&numbers))))
    }

    fn lists<T: Pod>(&mut self, name: &str) -> Result<Lists<T>> {
        let offsets = self.take::<u32, u32>(&format!("{name}/offsets"))?;
        let items = self.take::<T, u32>(&format!("{name}/items"))?;
        if offsets.is_empty() && items.is_empty() {
            return Ok(Lists::new());
        }
        Lists::from_parts(offsets, items).map_err(|error| error.at(name))
    }

    fn required(&mut self, name: &str) -> Result<Values> {
        self.0.remove(name).ok_or_else(|| Error::new(format!("column {name} is missing")))
    }

    fn object(&mut self, path: &str, outline: ObjectOutline) -> Result<Object> {
        let mesh = Mesh {
            positions: self.take::<_, f64>(&format!("{path}/positions"))?,
            points: self.take::<_, u32>(&format!("{path}/points"))?,
            edges: self.take::<_, u32>(&format!("{path}/edges"))?,
            faces: self.lists(&format!("{path}/faces"))?,
            face_edges: self.take::<_, u32>(&format!("{path}/face_edges"))?,
            solids: (3..usize::from(outline.solids) + 3)
                .map(|dim| self.lists(&format!("{path}/cells{dim}")))
                .collect::<Result<_>>()?,
            attributes: (outline.attributes.into_iter().enumerate())
                .map(|(index, a)| self.attribute(&format!("{path}/attributes/{index}"), a))
                .collect::<Result<_>>()?,
        };
        Ok(Object { name: outline.name, mesh, extras: outline.extras })
    }

    fn attribute(&mut self, path: &str, outline: AttributeOutline) -> Result<Attribute> {
        let AttributeOutline { name, domain, width, rule, labels } = outline;
        let offsets = self.take::<u32, u32>(&format!("{path}/offsets"))?;
        let table = match labels {
            Some(labels) => Table::Labels(labels),
            None if offsets.is_empty() => Table::None,
            None => Table::Lists { offsets, items: self.required(&format!("{path}/items"))? },
        };
        Ok(Attribute::new(name, domain, width, self.required(path)?)
            .with_table(table)
            .with_rule(rule))
    }

    fn part(&mut self, path: &str, outline: PartOutline) -> Result<(String, Part)> {
        let mut part = Part::new(&outline.bound_to, outline.data);
        for (index, name) in outline.columns.into_iter().enumerate() {
            part.columns.insert(name, self.required(&format!("{path}/{index}"))?);
        }
        Ok((outline.name, part))
    }
}
