use super::{apply, assert_refused, mesh, run};
use crate::bcifs::Bcifs;
use cellwright_core::serde_json::{Value, json};
use cellwright_core::{DVec3, Lists, Mesh, Random, Result, Scene, Summary};
use std::collections::BTreeMap;
use std::f64::consts::TAU;

fn polygons(points: Vec<DVec3>, faces: impl IntoIterator<Item = Vec<u32>>) -> Mesh {
    let mut lists = Lists::new();
    faces.into_iter().for_each(|face| lists.push(face));
    Mesh::from_faces(points, lists)
}

/// With four sides, the cube from -1 to 1, turned.
fn prism(n: u32) -> Mesh {
    let point = |i: u32| {
        let (sin, cos) = (TAU * f64::from(i) / f64::from(n)).sin_cos();
        DVec3::new(cos * 2_f64.sqrt(), sin * 2_f64.sqrt(), if i < n { -1.0 } else { 1.0 })
    };
    let sides = (0..n).map(|i| vec![i, (i + 1) % n, n + (i + 1) % n, n + i]);
    let caps = [(0..n).rev().collect(), (n..2 * n).collect()];
    polygons((0..2 * n).map(point).collect(), sides.chain(caps))
}

fn shaken(mut mesh: Mesh) -> Mesh {
    let mut random = Random::new(3);
    for point in &mut mesh.positions {
        *point += 0.3 * DVec3::new(random.unit(), random.unit(), random.unit());
    }
    mesh
}

fn surface(control: Mesh, mut flags: Value) -> Result<(Scene, String)> {
    flags["preset"] = "doo-sabin".into();
    apply::<Bcifs>(Scene::of("control", control), flags)
}

/// One step on a closed, oriented mesh, by the weights of Doo and Sabin.
fn step(mesh: &Mesh) -> Mesh {
    let (mut points, mut faces, mut sides) = (Vec::new(), Vec::new(), BTreeMap::new());
    for face in mesh.faces.iter() {
        let (n, first) = (face.len(), points.len() as u32);
        faces.push((first..first + n as u32).collect());
        for i in 0..n {
            let weight = |j: usize| {
                let wave = (TAU * (i as f64 - j as f64) / n as f64).cos();
                (3.0 + 2.0 * wave) / (4.0 * n as f64) + f64::from(i == j) / 4.0
            };
            points.push((0..n).map(|j| weight(j) * mesh.positions[face[j] as usize]).sum());
            let ends = [i, (i + 1) % n];
            let before = face[(i + n - 1) % n];
            sides.insert(ends.map(|end| face[end]), (ends.map(|end| first + end as u32), before));
        }
    }
    let mut rings = BTreeMap::new();
    for (&[a, b], &([p, q], _)) in &sides {
        let [r, s] = sides[&[b, a]].0;
        faces.extend((a < b).then(|| vec![q, p, s, r]));
        let turn = std::iter::successors(Some(b), |&c| Some(sides[&[a, c]].1).filter(|&d| d != b));
        rings.entry(a).or_insert_with(|| turn.map(|c| sides[&[a, c]].0[0]).collect());
    }
    polygons(points, faces.into_iter().chain(rings.into_values()))
}

#[test]
fn a_cube_keeps_6241_9920ths_of_its_volume() {
    let volume = |depth| {
        let summary = Summary::of(&surface(prism(4), json!({"depth": depth})).unwrap().0);
        assert!(summary.closed && summary.euler == 2);
        summary.enclosed_volume.unwrap() / 8.0
    };
    // The error falls to a quarter at each level.
    assert!(((4.0 * volume(5) - volume(4)) / 3.0 - 6241.0 / 9920.0).abs() < 1e-6);
}

/// The centre of a face stays the centre of a face, and so lies on the limit surface.
#[test]
fn the_vertices_are_the_centres_of_the_subdivided_faces() {
    let pillow =
        polygons(prism(5).positions[..5].to_vec(), [vec![0, 1, 2, 3, 4], vec![4, 3, 2, 1, 0]]);
    let fans = (0..9).flat_map(|i| [vec![i, (i + 1) % 9, 9], vec![(i + 1) % 9, i, 10]]);
    let spindle = polygons([&prism(9).positions[..9], &[DVec3::Z, -3.0 * DVec3::Z]].concat(), fans);
    for (control, depth) in [(prism(3), 3), (prism(150), 1), (spindle, 2), (pillow, 0)] {
        let control = shaken(control);
        let (scene, messages) = surface(control.clone(), json!({"depth": depth})).unwrap();
        let fine = (0..=depth).fold(control, |mesh, _| step(&mesh));
        let found = &mesh(&scene).positions;
        assert_eq!((found.len(), &*messages), (fine.count(2), ""));
        for face in fine.faces.iter() {
            let sum: DVec3 = face.iter().map(|&vertex| fine.positions[vertex as usize]).sum();
            assert!(found.iter().any(|point| point.distance(sum / face.len() as f64) < 1e-12));
        }
    }
}

#[test]
fn a_border_is_the_quadratic_spline_of_its_polygon() {
    // Two or three faces meet at each vertex of the rim.
    let mut cup = shaken(prism(6));
    let walls = cup.faces.iter().skip(1).take(6).map(<[u32]>::to_vec);
    cup = polygons(cup.positions.clone(), walls.chain([vec![0, 1, 7], vec![0, 7, 6]]));
    let rim = |i: usize| cup.positions[6 + i % 6];
    let (scene, _) = surface(cup.clone(), json!({"depth": 2})).unwrap();
    let border = mesh(&scene).boundary().positions;
    assert_eq!(border.len(), 48);
    for (i, t) in (0..48).map(|k| (k / 8, (k % 8) as f64 / 8.0)) {
        let [a, b] = [i, i + 1].map(|j| rim(j).midpoint(rim(j + 1)));
        let expected = a.lerp(rim(i + 1), t).lerp(rim(i + 1).lerp(b, t), t);
        assert!(border.iter().any(|point| point.distance(expected) < 1e-12));
    }
}

#[test]
fn a_lone_face_keeps_its_corners() {
    let triangle = polygons(vec![DVec3::ZERO, DVec3::X, DVec3::Y], [vec![0, 1, 2]]);
    let summary = Summary::of(&surface(triangle, json!({})).unwrap().0);
    assert!((summary.measure - 0.5).abs() < 1e-12);
}

#[test]
fn faces_may_run_either_way() {
    let mut mixed = shaken(prism(5));
    let area = |mesh: &Mesh| Summary::of(&surface(mesh.clone(), json!({})).unwrap().0).measure;
    let before = area(&mixed);
    mixed.reverse_faces(|face| face % 3 == 1);
    assert!((area(&mixed) - before).abs() < 1e-6);
}

#[test]
fn a_rough_surface_is_closed_and_has_no_finite_area() {
    let facts = |depth| {
        let flags = json!({"depth": depth, "roughness": 0.3});
        let (scene, messages) = surface(prism(5), flags).unwrap();
        let (summary, mesh) = (Summary::of(&scene), mesh(&scene));
        assert!(summary.closed && summary.manifold && summary.euler == 2 && messages.is_empty());
        let longest = (0..mesh.edges.len()).map(|edge| mesh.measure(1, edge)).fold(0.0, f64::max);
        (summary.measure, longest)
    };
    let [a, b, c] = [2, 4, 6].map(facts);
    assert!(c.0 - b.0 > b.0 - a.0 && b.0 > a.0, "{a:?} {b:?} {c:?}");
    // An edge across a crack would stay long.
    assert!(c.1 < 0.3 * a.1, "{a:?} {c:?}");
}

#[test]
fn the_derived_states_can_be_shown_and_set() {
    let (plain, notes) = surface(prism(7), json!({"depth": 2, "explain": true})).unwrap();
    assert!(["sector3.s0", "sector7.s0", "corner7-3.s3"].iter().all(|name| notes.contains(name)));
    let (set, _) =
        surface(prism(7), json!({"depth": 2, "define": ["sector7.s1.4.4=0.9"]})).unwrap();
    assert_ne!(mesh(&plain).positions, mesh(&set).positions);
    let stray = json!({"preset": "doo-sabin", "define": ["sector7.s1.4.4=0.9"]});
    assert_refused(surface(prism(4), stray.clone()), "no parameter `sector7");
    assert_refused(apply::<Bcifs>(Scene::default(), stray), "no parameter `sector7");
}

#[test]
fn what_is_not_a_surface_is_named() {
    let on_prism = |faces: &[[u32; 3]]| {
        surface(polygons(prism(3).positions, faces.iter().map(Vec::from)), json!({"depth": 0}))
    };
    assert_refused(on_prism(&[[0, 1, 2], [1, 0, 3], [0, 1, 4]]), "more than two faces meet");
    let (scene, messages) = on_prism(&[[0, 1, 2], [0, 3, 4]]).unwrap();
    assert!(messages.contains("separated at 1 vertex") && messages.contains("left out 1 vertex"));
    assert_eq!(Summary::of(&scene).components, 2);
    let line = Mesh::from_edges(vec![DVec3::ZERO, DVec3::X], vec![[0, 1]]);
    assert_refused(surface(line, json!({})), "no face");
}

#[test]
fn the_typed_net_stays_for_no_mesh_and_for_a_point_cloud() {
    let alone = run::<Bcifs>(json!({"preset": "doo-sabin"}));
    let (cloud, _) = surface(Mesh::from_points(prism(10).positions), json!({})).unwrap();
    assert_eq!([&alone, &cloud].map(|scene| mesh(scene).count(2)), [5 * 256; 2]);
}
