//! Putting two meshes, or two scenes, into one.

use super::{Attribute, Domain, Facet, Lists, Material, Mesh, Scene, Table, Values, names};
use glam::DVec3;
use rustc_hash::{FxHashMap, FxHashSet};

impl Mesh {
    /// Adds another mesh's cells after this one's. An attribute that only one of them has is zero
    /// on the other, but the colour is white there, and normals are those of its faces.
    pub fn append(&mut self, mut other: Mesh) {
        if self.positions.is_empty() {
            *self = other;
            return;
        }
        if !self.face_edges.is_empty() || !other.face_edges.is_empty() {
            self.list_edges();
            other.list_edges();
        }
        if self.is_point_cloud() != other.is_point_cloud() {
            for cloud in [&mut *self, &mut other].into_iter().filter(|m| m.is_point_cloud()) {
                cloud.points = (0..cloud.positions.len() as u32).collect();
            }
        }
        self.append_attributes(&mut other);

        let (vertices, edges) = (self.count(0) as u32, self.count(1) as u32);
        self.solids.resize_with(self.solids.len().max(other.solids.len()), Lists::new);
        for (level, cells) in other.solids.iter().enumerate().rev() {
            let below = self.count(level + 2);
            let moved = move |facet: &Facet| Facet::new(facet.index() + below, facet.is_reversed());
            self.solids[level].extend(cells.iter().map(|facets| facets.iter().map(moved)));
        }
        self.faces.extend(other.faces.iter().map(|face| face.iter().map(|v| v + vertices)));
        self.face_edges.extend(other.face_edges.iter().map(|edge| edge + edges));
        self.edges.extend(other.edges.iter().map(|edge| edge.map(|v| v + vertices)));
        self.points.extend(other.points.iter().map(|v| v + vertices));
        self.positions.extend(other.positions);
    }

    fn append_attributes(&mut self, other: &mut Mesh) {
        self.move_to_corners_like(other);
        other.move_to_corners_like(self);
        let key = |attribute: &Attribute| (attribute.domain, attribute.name.clone());
        let mut places: FxHashMap<_, usize> = self.attributes.iter().map(key).zip(0..).collect();
        let mut met = vec![false; self.attributes.len()];
        for mut theirs in std::mem::take(&mut other.attributes) {
            let kind = std::mem::discriminant(&theirs.table);
            let clashes = |&place: &usize| {
                met[place] || std::mem::discriminant(&self.attributes[place].table) != kind
            };
            while places.get(&key(&theirs)).is_some_and(clashes) {
                theirs.name.push_str("_2");
            }
            let place = *places.entry(key(&theirs)).or_insert_with(|| {
                self.attributes.push(theirs.stand_in(self));
                met.push(false);
                met.len() - 1
            });
            met[place] = true;
            self.attributes[place].append(theirs);
        }
        for (ours, _) in self.attributes.iter_mut().zip(met).filter(|(_, met)| !met) {
            ours.append(ours.stand_in(other));
        }
    }

    /// Moves to the corners each vertex attribute that `other` has only there.
    fn move_to_corners_like(&mut self, other: &Mesh) {
        let mut moving = other.names_on(Domain::Corners);
        if moving.is_empty() || self.faces.is_empty() {
            return;
        }
        let staying = [other.names_on(Domain::VERTICES), self.names_on(Domain::Corners)];
        moving.retain(|name| !staying.iter().any(|names| names.contains(name)));
        let moves = |a: &mut Attribute| a.domain == Domain::VERTICES && moving.contains(&a.name);
        let mut moved: FxHashMap<String, Attribute> =
            self.attributes.extract_if(.., moves).map(|a| (a.name.clone(), a)).collect();
        let on_corners = other.attributes.iter().filter(|a| a.domain == Domain::Corners);
        for ours in on_corners.filter_map(|theirs| moved.remove(&theirs.name)) {
            let spread = ours.gather(self.faces.items());
            self.attributes.push(Attribute { domain: Domain::Corners, ..spread });
        }
    }
}

fn white(like: &Values, len: usize) -> Values {
    match like {
        Values::U8(_) => vec![u8::MAX; len].into(),
        Values::U16(_) => vec![u16::MAX; len].into(),
        _ => vec![1f32; len].into(),
    }
}

impl Attribute {
    /// A column like this one for a mesh that has none.
    fn stand_in(&self, mesh: &Mesh) -> Self {
        let mut column = self.blank(mesh.rows(self.domain));
        if self.name == names::NORMAL && self.width == 3 {
            if column.values.scalar_type().is_integer() {
                column.values = column.values.to_f64().into();
            }
            // The normals of a point cloud are measurements, which cannot be made up.
            let fallback = if mesh.dimension() == 0 { DVec3::ZERO } else { DVec3::Z };
            let normals = mesh.plain_normals(self.domain).into_iter();
            let numbers = normals.flat_map(|normal| normal.normalize_or(fallback).to_array());
            numbers.enumerate().for_each(|(index, number)| column.values.set(index, number));
        }
        column
    }

    /// A column like this one whose rows say nothing. It needs none of the table.
    fn blank(&self, rows: usize) -> Self {
        let len = rows * self.width;
        let values = match self.table {
            Table::None if self.name == names::COLOR => white(&self.values, len),
            _ => Values::zeros(self.values.scalar_type(), len),
        };
        let table = match &self.table {
            Table::None => Table::None,
            Table::Labels(_) => Table::Labels(vec![String::new()]),
            Table::Lists { items, .. } => {
                Table::Lists { offsets: vec![0, 0], items: Values::zeros(items.scalar_type(), 0) }
            }
        };
        Self::new(&self.name, self.domain, self.width, values)
            .with_table(table)
            .with_rule(self.rule)
    }

    fn append(&mut self, mut other: Attribute) {
        let shape = |a: &Attribute| (a.width, a.values.scalar_type());
        if shape(self) != shape(&other) {
            let width = self.width.max(other.width);
            self.widen(width);
            other.widen(width);
        }
        let indices = other.values.as_mut_slice::<u32>().unwrap_or_default();
        match (&mut self.table, other.table) {
            (Table::Labels(_), Table::Labels(theirs)) => {
                let numbers: Vec<u32> = theirs.iter().map(|text| self.label_number(text)).collect();
                indices.iter_mut().for_each(|index| *index = numbers[*index as usize]);
            }
            (Table::Lists { offsets, items }, Table::Lists { offsets: more, items: theirs }) => {
                indices.iter_mut().for_each(|index| *index += offsets.len() as u32 - 1);
                offsets.extend(more[1..].iter().map(|offset| offset + items.len() as u32));
                items.append(&theirs);
            }
            _ => {}
        }
        self.values.append(&other.values);
    }

    /// Turns the rows into `width` floats each.
    fn widen(&mut self, width: usize) {
        if self.width == width && self.values.as_slice::<f64>().is_some() {
            return;
        }
        let number = |row: usize, i: usize| match i {
            0..4 if self.name == names::COLOR => self.color(row)[i],
            _ if i < self.width => self.get(row, i),
            _ => 0.0,
        };
        let rows = (0..self.len() * width).map(|n| number(n / width, n % width));
        self.values = rows.collect::<Vec<f64>>().into();
        self.width = width;
    }
}

impl Scene {
    /// Adds another scene's nodes, objects, materials and images, and not its annex. A material
    /// whose name is taken gets a number after it. Each call looks at all of this scene's
    /// materials, so add many scenes with [`extend`](Extend::extend) or an [`Appender`].
    pub fn append(&mut self, other: Scene) {
        self.extend([other]);
    }

    /// Adds the materials that are new, and returns the names of those that had to be renamed.
    fn add_materials(&mut self, theirs: Vec<Material>, known: &mut MaterialNames) -> Renamed {
        let mut renamed = Renamed::default();
        if theirs.is_empty() {
            return renamed;
        }
        let unseen = self.materials.iter().enumerate().skip(known.entered);
        known.numbers.extend(unseen.map(|(number, material)| (material.name.clone(), number)));
        let their_names: FxHashSet<String> = theirs.iter().map(|m| m.name.clone()).collect();
        for mut material in theirs {
            material.textures.iter_mut().for_each(|texture| texture.image += self.images.len());
            match known.numbers.get(&material.name) {
                Some(&same) if self.materials[same] == material => continue,
                Some(_) => {
                    let name = known.free_name(&material.name, &their_names);
                    renamed.insert(std::mem::replace(&mut material.name, name.clone()), name);
                }
                None => {}
            }
            known.numbers.insert(material.name.clone(), self.materials.len());
            self.materials.push(material);
        }
        known.entered = self.materials.len();
        renamed
    }
}

/// [Appends](Scene::append) each scene.
impl Extend<Scene> for Scene {
    fn extend<I: IntoIterator<Item = Scene>>(&mut self, scenes: I) {
        let mut appender = Appender::default();
        scenes.into_iter().for_each(|other| appender.append(self, other));
    }
}

/// Appends scenes to one scene, and remembers its materials from one to the next.
#[derive(Default)]
pub struct Appender(MaterialNames);

impl Appender {
    /// As [`Scene::append`]. Between calls, `scene` may gain materials but not lose or rename any.
    pub fn append(&mut self, scene: &mut Scene, mut other: Scene) {
        let renamed = scene.add_materials(other.materials, &mut self.0);
        for attribute in other.objects.iter_mut().flat_map(|o| &mut o.mesh.attributes) {
            if let (names::MATERIAL, Table::Labels(labels)) =
                (&*attribute.name, &mut attribute.table)
            {
                for label in labels {
                    renamed.get(label).into_iter().for_each(|name| label.clone_from(name));
                }
                attribute.label_index = Default::default();
            }
        }
        for node in &mut other.nodes {
            node.parent = node.parent.map(|parent| parent + scene.nodes.len());
            node.object = node.object.map(|object| object + scene.objects.len());
        }
        scene.nodes.extend(other.nodes);
        scene.objects.extend(other.objects);
        scene.images.extend(other.images);
    }
}

/// New names by the old.
type Renamed = FxHashMap<String, String>;

/// A scene's materials by name.
#[derive(Default)]
struct MaterialNames {
    numbers: FxHashMap<String, usize>,
    /// How many materials have been entered.
    entered: usize,
    /// For each name that has been numbered, the next number to try.
    suffixes: FxHashMap<String, usize>,
}

impl MaterialNames {
    fn free_name(&mut self, taken: &str, reserved: &FxHashSet<String>) -> String {
        let suffix = self.suffixes.entry(taken.to_owned()).or_insert(2);
        loop {
            let name = format!("{taken}_{suffix}");
            *suffix += 1;
            if !self.numbers.contains_key(&name) && !reserved.contains(&name) {
                return name;
            }
        }
    }
}
