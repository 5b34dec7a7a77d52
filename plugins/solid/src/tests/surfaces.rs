//! Surfaces to simplify, smooth and remesh, and measures of what becomes of them.

use cellwright_core::geometry::cyclic_pairs;
use cellwright_core::glam::DAffine3;
use cellwright_core::plugin::Recorder;
use cellwright_core::scene::{Node, names};
use cellwright_core::{Attribute, DVec3, Domain, Lists, Mesh, Operator, Random, Scene, Summary};
use cellwright_numerics::Bvh;
use std::f64::consts::TAU;

/// The result of a stage, and its warnings.
pub(super) fn run_scene(stage: &impl Operator, scene: Scene) -> (Scene, Vec<String>) {
    let host = Recorder::default();
    let result = stage.apply(scene, &host.context()).unwrap();
    result.check().unwrap();
    (result, host.warnings())
}

pub(super) fn run(stage: &impl Operator, mesh: &Mesh) -> (Scene, Vec<String>) {
    run_scene(stage, Scene::of("", mesh.clone()))
}

/// The result of a stage that must not warn.
pub(super) fn quietly(stage: &impl Operator, mesh: &Mesh) -> Mesh {
    let (mut scene, warnings) = run(stage, mesh);
    assert_eq!(warnings, [""; 0]);
    scene.objects.remove(0).mesh
}

/// The message of the error that a stage must give, with its hint.
pub(super) fn refusal(stage: &impl Operator, mesh: Mesh) -> String {
    let error = stage.apply(Scene::of("", mesh), &Recorder::default().context()).unwrap_err();
    format!("{} {}", error.message(), error.advice().unwrap_or_default())
}

pub(super) fn is_same_on_one_thread_and_two(stage: &(impl Operator + Sync), mesh: &Mesh) -> bool {
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| run(stage, mesh))
    };
    on(1) == on(2)
}

pub(super) fn figure(scene: &Scene, name: &str) -> f64 {
    scene.report[name].as_f64().unwrap()
}

pub(super) fn summary(mesh: &Mesh) -> Summary {
    Summary::of(&Scene::of("", mesh.clone()))
}

pub(super) fn volume(mesh: &Mesh) -> f64 {
    summary(mesh).enclosed_volume.unwrap()
}

#[track_caller]
pub(super) fn assert_same_topology(before: &Mesh, after: &Mesh) {
    let facts = |s: Summary| (s.euler, s.components, s.closed, s.manifold, s.oriented);
    assert_eq!(facts(summary(before)), facts(summary(after)));
}

/// The area of the faces that pass a test.
pub(super) fn area_where(mesh: &Mesh, test: impl Fn(usize) -> bool) -> f64 {
    (0..mesh.count(2)).filter(|&face| test(face)).map(|face| mesh.measure(2, face)).sum()
}

/// The Hausdorff distance, from a fine grid of samples on every triangle.
pub(super) fn distance(one: &Mesh, other: &Mesh) -> f64 {
    const STEPS: u32 = 6;
    let triangles = |mesh: &Mesh| {
        let mut mesh = mesh.clone();
        mesh.triangulate();
        let points = |face: &[u32]| [0, 1, 2].map(|i| mesh.positions[face[i] as usize]);
        Bvh::new(mesh.faces.iter().map(points).collect())
    };
    let way = |from: &Bvh<[DVec3; 3]>, to: &Bvh<[DVec3; 3]>| {
        let grid = (0..=STEPS).flat_map(|i| (0..=STEPS - i).map(move |j| [i, j].map(f64::from)));
        let samples = grid.flat_map(|[i, j]| {
            from.items()
                .iter()
                .map(move |[a, b, c]| a + (i * (b - a) + j * (c - a)) / f64::from(STEPS))
        });
        samples.map(|p| to.nearest(p, f64::INFINITY).unwrap().point.distance(p)).fold(0.0, f64::max)
    };
    let (one, other) = (triangles(one), triangles(other));
    way(&one, &other).max(way(&other, &one))
}

/// Quadrilaterals over the unit square of two parameters, joined where they meet.
pub(super) fn sheet([across, up]: [u32; 2], place: impl Fn(f64, f64) -> DVec3) -> Mesh {
    let (mut positions, mut known) = (Vec::new(), std::collections::BTreeMap::new());
    let mut vertex = |[i, j]: [u32; 2]| {
        let point = place(f64::from(i) / f64::from(across), f64::from(j) / f64::from(up));
        *known.entry((1e9 * point).round().as_i64vec3().to_array()).or_insert_with(|| {
            positions.push(point);
            positions.len() as u32 - 1
        })
    };
    let cells = (0..across)
        .flat_map(|i| (0..up).map(move |j| [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]]));
    let corners: Vec<[u32; 2]> = cells.flatten().collect();
    let faces = Lists::uniform(4, corners.iter().map(|&corner| vertex(corner)).collect());
    let uv = |&[i, j]: &[u32; 2]| [f64::from(i) / f64::from(across), f64::from(j) / f64::from(up)];
    let mut mesh = Mesh::from_faces(positions, faces);
    mesh.set_attribute(Attribute::new(
        names::UV,
        Domain::Corners,
        2,
        Vec::from_iter(corners.iter().flat_map(uv)),
    ));
    mesh
}

/// The unit square, whose UVs are x and y.
pub(super) fn square(cells: u32) -> Mesh {
    sheet([cells; 2], |u, v| DVec3::new(u, v, 0.0))
}

/// A torus of radius 1 about the z axis, with a seam each way.
pub(super) fn torus(cells: [u32; 2], tube: f64) -> Mesh {
    sheet(cells, |u, v| torus_point(u, v, tube))
}

pub(super) fn torus_point(u: f64, v: f64, tube: f64) -> DVec3 {
    let ring = 1.0 + tube * (TAU * v).cos();
    DVec3::new(ring * (TAU * u).cos(), ring * (TAU * u).sin(), tube * (TAU * v).sin())
}

/// The farthest that a corner is from where its UVs say that it is.
pub(super) fn uv_drift(mesh: &Mesh, place: impl Fn(f64, f64) -> DVec3) -> f64 {
    let uv = mesh.attribute(Domain::Corners, names::UV).unwrap();
    let drift = |(corner, &vertex): (usize, &u32)| {
        place(uv.get(corner, 0), uv.get(corner, 1)).distance(mesh.positions[vertex as usize])
    };
    mesh.faces.items().iter().enumerate().map(drift).fold(0.0, f64::max)
}

/// The widest step in a UV along any side. Across a seam it is nearly 1.
pub(super) fn widest_uv_step(mesh: &Mesh) -> f64 {
    let uv = mesh.attribute(Domain::Corners, names::UV).unwrap();
    let sides = (0..mesh.count(2)).flat_map(|face| cyclic_pairs(mesh.faces.range(face)));
    sides.flat_map(|[a, b]| [0, 1].map(|i| (uv.get(a, i) - uv.get(b, i)).abs())).fold(0.0, f64::max)
}

pub(super) fn bare(mut mesh: Mesh) -> Mesh {
    mesh.attributes.clear();
    mesh
}

/// The surface of a cube with edges of `cells`, in unit squares.
pub(super) fn fine_cube(cells: usize) -> Mesh {
    let mut surface = bare(cellwright_mesh::shapes::grid(&[cells; 3]).boundary());
    surface.unlist_edges();
    surface
}

pub(super) fn turned(mut mesh: Mesh) -> Mesh {
    mesh.transform(&DAffine3::from_axis_angle(DVec3::new(1.0, 2.0, 3.0).normalize(), 0.7));
    mesh
}

pub(super) fn noisy(mut mesh: Mesh, amplitude: f64) -> Mesh {
    let mut random = Random::new(1);
    mesh.positions.iter_mut().for_each(|position| *position += amplitude * random.direction());
    mesh
}

/// A wavy sheet in two halves that are not welded.
pub(super) fn two_halves(cells: u32) -> Mesh {
    let half = |start: f64| {
        bare(sheet([cells; 2], |u, v| DVec3::new(start + u, v, 0.1 * (start + u + 7.0 * v).sin())))
    };
    let mut both = half(0.0);
    both.append(half(1.0));
    both
}

/// Three squares that share the edge along y.
pub(super) fn three_pages(cells: u32) -> Mesh {
    let wings = [DVec3::X, DVec3::NEG_X, DVec3::Z];
    let mut mesh = Mesh::default();
    wings
        .iter()
        .for_each(|&wing| mesh.append(bare(sheet([cells; 2], |u, v| u * wing + v * DVec3::Y))));
    let mut joined = cellwright_core::UnionFind::new(mesh.count(0));
    for (vertex, position) in mesh.positions.iter().enumerate() {
        joined.join(vertex, mesh.positions.iter().position(|p| p == position).unwrap());
    }
    mesh.join_vertices(&mut joined);
    mesh
}

/// The unit square with two materials that meet at x = ½, the edge tag 7 along y = ¼, the vertex tag
/// 9 at (¾, ¾), a mass of 1 on each face, and a line that rises from (¼, ¾).
pub(super) fn tagged_square() -> Mesh {
    let mut mesh = square(16);
    mesh.list_edges();
    let at = |mesh: &Mesh, x, y| {
        mesh.positions.iter().position(|&p| p == DVec3::new(x, y, 0.0)).unwrap()
    };
    mesh.edges.push([at(&mesh, 0.25, 0.75) as u32, mesh.count(0) as u32]);
    mesh.positions.push(DVec3::new(0.25, 0.75, 1.0));
    let side = |face| if mesh.centroid(2, face).x < 0.5 { "left" } else { "right" };
    let edge_tag = |edge| if mesh.centroid(1, edge).y == 0.25 { 7u32 } else { 0 };
    let vertex_tag = |vertex| if vertex == at(&mesh, 0.75, 0.75) { 9u32 } else { 0 };
    let columns = [
        Attribute::labels(names::MATERIAL, Domain::FACES, (0..mesh.count(2)).map(side)),
        Attribute::new("tag", Domain::EDGES, 1, Vec::from_iter((0..mesh.count(1)).map(edge_tag))),
        Attribute::new(
            "tag",
            Domain::VERTICES,
            1,
            Vec::from_iter((0..mesh.count(0)).map(vertex_tag)),
        ),
        Attribute::new("mass", Domain::FACES, 1, vec![1.0; 256])
            .with_rule(cellwright_core::Rule::Share),
    ];
    mesh.set_attributes(columns);
    mesh
}

/// Whatever the triangles, everything in [`tagged_square`] must be where it was.
#[track_caller]
pub(super) fn assert_tags_stay(mesh: &Mesh) {
    let column = |domain, name| mesh.attribute(domain, name).unwrap();
    let is_left = |face| column(Domain::FACES, names::MATERIAL).label(face) == Some("left");
    assert!((0..mesh.count(2)).all(|face| is_left(face) == (mesh.centroid(2, face).x < 0.5)));
    assert!((area_where(mesh, is_left) - 0.5).abs() < 1e-12);
    assert!((area_where(mesh, |_| true) - 1.0).abs() < 1e-12);
    let tagged =
        (0..mesh.count(1)).filter(|&edge| column(Domain::EDGES, "tag").get(edge, 0) == 7.0);
    assert!(tagged.clone().all(|edge| mesh.centroid(1, edge).y == 0.25));
    assert!((tagged.map(|edge| mesh.measure(1, edge)).sum::<f64>() - 1.0).abs() < 1e-12);
    let tagged = (0..mesh.count(0)).filter(|&v| column(Domain::VERTICES, "tag").get(v, 0) != 0.0);
    assert_eq!(Vec::from_iter(tagged.map(|v| mesh.positions[v])), [DVec3::new(0.75, 0.75, 0.0)]);
    assert!(
        (column(Domain::FACES, "mass").values.to_f64().iter().sum::<f64>() - 256.0).abs() < 1e-9
    );
    let [line] = mesh.lines()[..] else { panic!("there must be one line") };
    assert_eq!(mesh.centroid(1, line as usize), DVec3::new(0.25, 0.75, 0.5));
    assert_eq!(summary(mesh).components, 1);
    assert!(uv_drift(mesh, |u, v| DVec3::new(u, v, 0.0)) < 1e-12);
}

/// One object, shown at each of some scales.
pub(super) fn instanced(mesh: Mesh, scales: &[f64]) -> Scene {
    let mut scene = Scene::of("", mesh);
    for &scale in scales {
        let mut node = Node::default();
        (node.transform, node.object) = (DAffine3::from_scale(DVec3::splat(scale)), Some(0));
        scene.nodes.push(node);
    }
    scene
}
