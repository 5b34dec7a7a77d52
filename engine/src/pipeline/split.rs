//! Cutting a scene into one for each object or material.

use cellwright_core::glam::DAffine3;
use cellwright_core::scene::{Node, Object, Table, names};
use cellwright_core::{Attribute, Domain, Mesh, Scene};
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// How many levels of nodes a part keeps above an instance. The rest become one node, or else the
/// parts of a long chain would together grow with the square of its length.
const MOST_ANCESTORS: usize = 64;

/// Some of a scene's cells, where they were in the world. A name is empty where there is none, or
/// where the scene was not split by it. Names need not be unique.
pub(super) struct Part {
    pub(super) object: String,
    pub(super) material: String,
    pub(super) scene: Scene,
}

/// The parts in the order of their first cells, each made when it is asked for. An object without
/// vertices is in none, and nor is an unused vertex of a mesh that is cut.
pub(super) fn parts<'s>(
    scene: &'s Scene,
    by_object: bool,
    by_material: bool,
) -> impl Iterator<Item = Part> + 's {
    let index = Index::new(scene);
    let mut parts = Groups::default();
    for (number, object) in scene.objects.iter().enumerate() {
        let mut pieces = Groups::default();
        let columns = |name, wanted: bool| wanted.then(|| Labels::new(&object.mesh, name));
        let labels = [columns(names::OBJECT, by_object), columns(names::MATERIAL, by_material)];
        for (dim, cell) in maximal_cells(&object.mesh) {
            let key = labels.each_ref().map(|l| l.as_ref().map_or("", |l| l.of(dim, cell)));
            pieces.add(key, (dim, cell));
        }
        let is_whole = pieces.groups.len() == 1;
        for ([label, material], cells) in pieces.groups {
            let piece = Piece { object: number, label, cells: (!is_whole).then_some(cells) };
            parts.add((by_object.then_some(number), label, material), piece);
        }
    }
    parts.groups.into_iter().map(move |((object, label, material), pieces)| Part {
        object: object.filter(|_| label.is_empty()).map_or(label, |o| index.name(o)).into(),
        material: material.into(),
        scene: index.assemble(pieces),
    })
}

/// Items by key, in the order in which the keys first came.
struct Groups<K, T> {
    groups: Vec<(K, Vec<T>)>,
    places: HashMap<K, usize>,
    last: usize,
}

impl<K, T> Default for Groups<K, T> {
    fn default() -> Self {
        Self { groups: Vec::new(), places: HashMap::new(), last: 0 }
    }
}

impl<K: Copy + Eq + std::hash::Hash, T> Groups<K, T> {
    fn add(&mut self, key: K, item: T) {
        if self.groups.get(self.last).is_none_or(|(last, _)| *last != key) {
            self.last = *self.places.entry(key).or_insert_with(|| {
                self.groups.push((key, Vec::new()));
                self.groups.len() - 1
            });
        }
        self.groups[self.last].1.push(item);
    }
}

/// What one object gives to a part.
struct Piece<'s> {
    object: usize,
    /// The `object` label of its cells, where the scene is split by that.
    label: &'s str,
    /// None for the whole mesh.
    cells: Option<Vec<(usize, u32)>>,
}

/// The cells that bound no other, and the points.
fn maximal_cells(mesh: &Mesh) -> impl Iterator<Item = (usize, u32)> {
    (0..=mesh.dimension()).rev().flat_map(move |dim| {
        let cells = match dim {
            0 if !mesh.is_point_cloud() => mesh.points.clone(),
            1 => mesh.lines(),
            _ => {
                let mut is_facet = vec![false; mesh.count(dim)];
                let above = dim.checked_sub(2).and_then(|level| mesh.solids.get(level));
                above.iter().flat_map(|c| c.items()).for_each(|f| is_facet[f.index()] = true);
                (0..).zip(is_facet).filter_map(|(cell, is)| (!is).then_some(cell)).collect()
            }
        };
        cells.into_iter().map(move |cell| (dim, cell))
    })
}

/// The columns of labels of one name, by dimension.
struct Labels<'s> {
    mesh: &'s Mesh,
    columns: Vec<Option<&'s Attribute>>,
}

impl<'s> Labels<'s> {
    fn new(mesh: &'s Mesh, name: &str) -> Self {
        let column = |dim| mesh.attribute(Domain::Cells(dim), name);
        Self { mesh, columns: (0..=mesh.dimension()).map(column).collect() }
    }

    /// A volume without a label has the one that all its faces share.
    fn of(&self, dim: usize, cell: u32) -> &'s str {
        let own = self.columns[dim].and_then(|column| column.label(cell as usize)).unwrap_or("");
        if !own.is_empty() || dim != 3 || self.columns[2].is_none() {
            return own;
        }
        let faces = self.mesh.solids[0][cell as usize].iter();
        let labels = faces.map(|face| self.of(2, face.index() as u32));
        labels.reduce(|a, b| if a == b { a } else { "" }).unwrap_or("")
    }
}

/// What a part must look up in the whole scene.
struct Index<'s> {
    scene: &'s Scene,
    /// For each object, the nodes that show it.
    shown_at: Vec<Vec<usize>>,
    /// For each node, the transform to the world.
    world: Vec<DAffine3>,
    materials: HashMap<&'s str, usize>,
}

impl<'s> Index<'s> {
    fn new(scene: &'s Scene) -> Self {
        let (mut shown_at, mut world) = (vec![Vec::new(); scene.objects.len()], Vec::new());
        for (number, node) in scene.nodes.iter().enumerate() {
            node.object.into_iter().for_each(|object| shown_at[object].push(number));
            world.push(node.parent.map_or(node.transform, |up| world[up] * node.transform));
        }
        let materials = scene.materials.iter().map(|m| m.name.as_str()).zip(0..).collect();
        Self { scene, shown_at, world, materials }
    }

    /// An object's own name, or else that of a node that shows it.
    fn name(&self, object: usize) -> &'s str {
        let nodes = self.shown_at[object].iter().map(|&node| &self.scene.nodes[node]);
        // The instances of an instancing node have no names, and lie under it.
        let parents = nodes.clone().filter_map(|node| Some(&self.scene.nodes[node.parent?]));
        let of_nodes = nodes.chain(parents).map(|node| &node.name);
        let mut names = [&self.scene.objects[object].name].into_iter().chain(of_nodes);
        names.find(|name| !name.is_empty()).map_or("", String::as_str)
    }

    fn assemble(&self, pieces: Vec<Piece>) -> Scene {
        let (whole, mut scene) = (self.scene, Scene::default());
        (scene.time, scene.look) = (whole.time, whole.look.clone());
        (scene.report, scene.extras) = (whole.report.clone(), whole.extras.clone());
        (scene.pipeline, scene.provenance) = (whole.pipeline.clone(), whole.provenance.clone());
        scene.nodes = self.nodes(&pieces);
        scene.objects = pieces.into_iter().map(|piece| self.object(piece)).collect();

        let names = scene.objects.iter().flat_map(|object| object.mesh.material_names());
        let used: BTreeSet<usize> = names.filter_map(|n| self.materials.get(n).copied()).collect();
        scene.materials = used.into_iter().map(|used| whole.materials[used].clone()).collect();
        let mut images = HashMap::new();
        for texture in scene.materials.iter_mut().flat_map(|material| &mut material.textures) {
            texture.image = *images.entry(texture.image).or_insert_with(|| {
                scene.images.push(whole.images[texture.image].clone());
                scene.images.len() - 1
            });
        }
        scene
    }

    fn object(&self, piece: Piece) -> Object {
        let source = &self.scene.objects[piece.object];
        let mut mesh = match piece.cells {
            Some(cells) => source.mesh.extract(cells),
            None => source.mesh.clone(),
        };
        if mesh.points.is_empty() && !source.mesh.points.is_empty() {
            // These labels were those of the points, which went to other parts.
            let of_points = [names::MATERIAL, names::OBJECT];
            mesh.attributes
                .retain(|a| a.domain != Domain::VERTICES || !of_points.contains(&&*a.name));
        }
        let mut object = Object::new(&source.name, mesh);
        object.extras.clone_from(&source.extras);
        if !piece.label.is_empty() {
            object.name = piece.label.into();
            let is_label = |a: &Attribute| matches!(a.table, Table::Labels(_));
            object.mesh.attributes.retain(|a| a.name != names::OBJECT || !is_label(a));
        }
        object
    }

    /// The nodes that show the pieces, with those above them.
    fn nodes(&self, pieces: &[Piece]) -> Vec<Node> {
        let all = &self.scene.nodes;
        let mut shown = BTreeMap::new();
        for (number, piece) in pieces.iter().enumerate() {
            for &node in &self.shown_at[piece.object] {
                shown.insert(node, Some(number));
                let above = std::iter::successors(all[node].parent, |&up| all[up].parent);
                above.take(MOST_ANCESTORS).for_each(|up| _ = shown.entry(up).or_insert(None));
            }
        }
        let numbers: HashMap<usize, usize> = shown.keys().copied().zip(0..).collect();
        let copy = |(old, object): (usize, Option<usize>)| {
            let mut node = all[old].clone();
            (node.parent, node.object) =
                (node.parent.and_then(|p| numbers.get(&p).copied()), object);
            if node.parent.is_none() {
                node.transform = self.world[old];
            }
            node
        };
        shown.into_iter().map(copy).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use cellwright_core::DVec3;
    use cellwright_core::scene::{Image, Material, Texture};

    fn on_a_parabola(count: u32) -> Vec<DVec3> {
        (0..count).map(|x| DVec3::new(x.into(), f64::from(x * x), 0.0)).collect()
    }

    fn label(mesh: &mut Mesh, name: &str, dim: usize, rows: &[&str]) {
        mesh.set_attribute(Attribute::labels(name, Domain::Cells(dim), rows));
    }

    fn node(name: &str, parent: Option<usize>, object: Option<usize>) -> Node {
        let mut node = Node::default();
        (node.name, node.parent, node.object) = (name.into(), parent, object);
        node.transform = DAffine3::from_translation(DVec3::Z);
        node
    }

    /// Each part as `object/material`, with its numbers of vertices, points, edges, faces and volumes.
    fn census(scene: &Scene, by_object: bool, by_material: bool) -> Vec<String> {
        let describe = |part: Part| {
            part.scene.check().unwrap();
            let mesh = part.scene.clone().take_merged();
            let counts =
                [mesh.count(0), mesh.points.len(), mesh.count(1), mesh.count(2), mesh.count(3)];
            format!("{}/{} {counts:?}", part.object, part.material)
        };
        parts(scene, by_object, by_material).map(describe).collect()
    }

    #[test]
    fn faces_lines_and_points_go_by_their_labels() {
        let mut mesh =
            Mesh::from_faces(on_a_parabola(6), [[0, 1, 2], [1, 2, 3]].into_iter().collect());
        (mesh.edges, mesh.points) = (vec![[3, 4]], vec![0]);
        label(&mut mesh, names::MATERIAL, 2, &["red", ""]);
        label(&mut mesh, names::MATERIAL, 1, &["red"]);
        label(&mut mesh, names::MATERIAL, 0, &["dot", "", "", "", "", ""]);
        label(&mut mesh, names::OBJECT, 2, &["a", "b"]);
        let mut scene = Scene::of("rest", mesh);
        for (image, name) in ["dot", "red"].into_iter().enumerate() {
            scene.images.push(Image::new(name, "image/png", vec![1]));
            scene.materials.push(Material::new(name));
            scene.materials[image].textures.push(Texture::new(Texture::BASE_COLOR, image));
        }
        let by_material = ["/red [5, 0, 1, 1, 0]", "/ [3, 0, 0, 1, 0]", "/dot [1, 1, 0, 0, 0]"];
        assert_eq!(census(&scene, false, true), by_material);
        let by_object = ["a/ [3, 0, 0, 1, 0]", "b/ [3, 0, 0, 1, 0]", "rest/ [3, 1, 1, 0, 0]"];
        assert_eq!(census(&scene, true, false), by_object);
        assert_eq!(census(&scene, true, true).len(), 4);
        let red = parts(&scene, false, true).next().unwrap().scene;
        assert_eq!((red.materials.len(), &red.images[..]), (1, &scene.images[1..]));
    }

    #[test]
    fn volumes_and_clouds_are_cut_and_a_material_spans_objects() {
        let mut solid = Mesh::from_tetrahedra(on_a_parabola(5), &[[0, 1, 2, 3], [0, 2, 1, 4]]);
        label(&mut solid, names::MATERIAL, 3, &["a", "b"]);
        let mut cloud = Mesh::from_points(on_a_parabola(3));
        label(&mut cloud, names::MATERIAL, 0, &["b", "c", "c"]);
        let mut scene = Scene::of("solid", solid);
        scene.objects.push(Object::new("cloud", cloud));
        let expected = ["/a [4, 0, 0, 4, 1]", "/b [5, 1, 0, 4, 1]", "/c [2, 0, 0, 0, 0]"];
        assert_eq!(census(&scene, false, true), expected);
    }

    #[test]
    fn a_part_keeps_its_place_and_its_instances_and_takes_its_nodes_name() {
        let mut scene = Scene::default();
        for link in 0..200usize {
            scene.objects.push(Object::new("", Mesh::from_points(vec![DVec3::X])));
            scene.nodes.push(node(&format!("link {link}"), link.checked_sub(1), Some(link)));
        }
        scene.nodes.push(node("again", None, Some(199)));
        scene.time = 2.0;
        let Part { object, scene: last, .. } = parts(&scene, true, false).last().unwrap();
        assert_eq!((&*object, last.time, last.objects.len()), ("link 199", 2.0, 1));
        let heights: Vec<_> = last.instances().iter().map(|i| i.transform.translation.z).collect();
        assert_eq!((heights, last.nodes.len()), (vec![200.0, 1.0], MOST_ANCESTORS + 2));
    }
}
