//! Sound but awkward models, in awkward places.

use cellwright_core::geometry::cyclic_pairs;
use cellwright_core::glam::{DAffine3, DQuat};
use cellwright_core::scene::{Node, names};
use cellwright_core::{Attribute, DVec2, DVec3, Domain, Mesh, Random, Scene};
use cellwright_mesh::shapes::{cube, filled, grid, icosphere};
use std::f64::consts::TAU;

pub(super) struct Model {
    pub(super) shape: &'static str,
    pub(super) place: &'static str,
    pub(super) scene: Scene,
    /// About how large its cells are in the world.
    pub(super) size: f64,
}

pub(super) fn all(random: &mut Random) -> Vec<Model> {
    let mut models = Vec::new();
    for (shape, mesh) in shapes(random) {
        let uneven = |random: &mut Random| {
            let scale = DVec3::new(0.5, random.between(1.0, 1.5), -2.0);
            turn(random) * DAffine3::from_scale(1e3 * scale)
        };
        let aside = DAffine3::from_translation(DVec3::splat(1e5));
        let places = [
            ("plain", moved(&mesh, turn(random)), 1.0),
            ("tiny", moved(&mesh, turn(random) * DAffine3::from_scale(DVec3::splat(1e-7))), 1e-7),
            ("far", moved(&mesh, aside * turn(random)), 1.0),
            ("mirrored", shown(&mesh, &[DAffine3::from_scale(DVec3::new(-3.0, 3.0, 3.0))]), 3.0),
            ("stretched", shown(&mesh, &[uneven(random), aside * uneven(random)]), 1e3),
        ];
        models.extend(places.map(|(place, scene, size)| Model { shape, place, scene, size }));
    }
    models
}

pub(super) fn turn(random: &mut Random) -> DAffine3 {
    DAffine3::from_quat(DQuat::from_axis_angle(random.direction(), random.between(0.0, TAU)))
}

fn moved(mesh: &Mesh, transform: DAffine3) -> Scene {
    let mut scene = Scene::of("model", mesh.clone());
    scene.objects[0].mesh.transform(&transform);
    scene
}

fn shown(mesh: &Mesh, transforms: &[DAffine3]) -> Scene {
    let mut scene = Scene::of("model", mesh.clone());
    for &transform in transforms {
        let mut node = Node::default();
        (node.transform, node.object) = (transform, Some(0));
        scene.nodes.push(node);
    }
    scene
}

fn shapes(random: &mut Random) -> Vec<(&'static str, Mesh)> {
    let mut ring = |count: u32, radius: &dyn Fn(u32) -> f64| -> Vec<DVec3> {
        let angle = |i: u32| TAU * f64::from(i) / f64::from(count);
        let corner = |i| DVec2::from_angle(angle(i)) * radius(i) * random.between(0.9, 1.1);
        (0..count).map(corner).map(|corner| corner.extend(0.0)).collect()
    };
    let star = ring(10, &|i| if i % 2 == 0 { 2.0 } else { 1.0 });
    let washer = [ring(6, &|_| 2.0), ring(4, &|_| 0.7)].concat();
    let (outline, keyhole) = (Vec::from_iter(0..10), vec![0, 1, 2, 3, 4, 5, 0, 6, 9, 8, 7, 6]);

    let (mut nested, mut pieces) = (Mesh::default(), Mesh::default());
    for depth in 0..4 {
        let mut shell = cube();
        shell.transform(&(turn(random) * DAffine3::from_scale(DVec3::splat(0.45f64.powi(depth)))));
        shell.reverse_faces(|_| depth % 2 == 1);
        nested.append(shell);
    }
    for piece in 0..8 {
        let mut part = if piece % 2 == 0 { cube() } else { icosphere(0) };
        part.transform(
            &(DAffine3::from_translation(DVec3::X * f64::from(4 * piece)) * turn(random)),
        );
        pieces.append(part);
    }
    vec![
        ("concave", prism(&star, &outline)),
        ("concave solid", filled(prism(&star, &outline))),
        ("keyholed", prism(&washer, &keyhole)),
        ("keyholed sheet", Mesh::from_faces(washer, [keyhole].into_iter().collect())),
        ("nested", nested),
        ("in pieces", pieces),
        ("two shared edges", two_shared_edges()),
        ("shaded", shaded(random)),
        ("block", grid(&[2, 2, 1])),
    ]
}

/// The closed surface over a face in the xy plane.
fn prism(base: &[DVec3], face: &[u32]) -> Mesh {
    let (count, sides) = (base.len() as u32, Vec::from_iter(cyclic_pairs(face.iter().copied())));
    let rim = sides.iter().filter(|&&[a, b]| !sides.contains(&[b, a]));
    let walls = rim.map(|&[a, b]| vec![a, b, b + count, a + count]);
    let ends = [face.iter().rev().copied().collect(), face.iter().map(|v| v + count).collect()];
    let positions = base.iter().copied().chain(base.iter().map(|p| p + DVec3::Z)).collect();
    Mesh::from_faces(positions, walls.chain(ends).collect())
}

/// A closed surface in which two quadrilaterals meet along two edges.
fn two_shared_edges() -> Mesh {
    let places = [[-10, 0, 0], [0, -10, -3], [10, 0, 0], [0, 0, 20], [0, 10, -3], [0, 0, -10]];
    let faces: [&[u32]; 6] =
        [&[0, 1, 2, 3], &[0, 3, 2, 4], &[1, 0, 5], &[2, 1, 5], &[4, 2, 5], &[0, 4, 5]];
    let positions = places.map(|place| DVec3::from(place.map(f64::from)) / 10.0).to_vec();
    Mesh::from_faces(positions, faces.iter().map(|face| face.iter().copied()).collect())
}

/// A lumpy ball with normals.
fn shaded(random: &mut Random) -> Mesh {
    let mut ball = icosphere(1);
    ball.positions.iter_mut().for_each(|position| *position *= random.between(1.8, 2.2));
    let normals: Vec<f64> = ball.vertex_normals().iter().flat_map(DVec3::to_array).collect();
    ball.set_attribute(Attribute::new(names::NORMAL, Domain::VERTICES, 3, normals));
    ball
}
