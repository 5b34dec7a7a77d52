//! Textures, seams, directions and high valences.

use crate::level::corners;
use crate::{Butterfly, CatmullClark, Loop, Midpoint, Sqrt3, UvRule};
use cellwright_core::glam::DAffine3;
use cellwright_core::plugin::Recorder;
use cellwright_core::scene::{Node, names};
use cellwright_core::{Attribute, DVec3, Domain, Lists, Mesh, Operator, Random, Scene, Summary};
use cellwright_mesh::shapes::{cube, filled, grid, icosphere, polygon};

/// The result, and the warnings.
fn applied(stage: impl Operator, mesh: &Mesh) -> (Mesh, String) {
    let host = Recorder::default();
    let mut scene = stage.apply(Scene::of("", mesh.clone()), &host.context()).unwrap();
    scene.check().unwrap();
    (scene.objects.remove(0).mesh, host.warnings().join("\n"))
}

fn map(mesh: &mut Mesh, uv: impl Fn(usize, DVec3) -> [f64; 2]) {
    let at = |corner: usize| mesh.positions[mesh.faces.items()[corner] as usize];
    let values: Vec<f64> = corners(mesh).flat_map(|c| uv(c.face, at(c.this))).collect();
    mesh.set_attribute(Attribute::new(names::UV, Domain::Corners, 2, values));
}

/// How far the texture is from lying at x and y.
fn slide(mesh: &Mesh) -> f64 {
    let uv = mesh.attribute(Domain::Corners, names::UV).unwrap();
    let offsets = mesh.faces.items().iter().enumerate().map(|(corner, &vertex)| {
        mesh.positions[vertex as usize].truncate().distance(uv.row(corner).into())
    });
    offsets.fold(0.0, f64::max)
}

#[test]
fn a_texture_can_stay_in_place_on_a_flat_panel() {
    let mut panel = grid(&[3, 3]);
    panel.positions.iter_mut().for_each(|p| *p *= *p + p.x);
    map(&mut panel, |_, p| [p.x, p.y]);
    panel.list_edges();
    let sharpness = Vec::from_iter((0..panel.count(1)).map(|edge| (edge % 4) as f64 * 0.7));
    panel.set_attribute(Attribute::new(names::CREASE, Domain::EDGES, 1, sharpness));
    for limit in [false, true] {
        let smooth =
            |uv| slide(&applied(CatmullClark { uv, limit, ..Default::default() }, &panel).0);
        assert!(smooth(Some(UvRule::CornersOnly)) < 1e-12 && smooth(None) > 0.1);
    }
    let uv = Some(UvRule::CornersOnly);
    assert!(slide(&applied(Loop { uv, ..Loop::default() }, &panel).0) < 1e-12);
}

/// The sum of the squares of all texture coordinates, as OpenSubdiv 3.5 gives it after two levels.
#[test]
fn each_rule_gives_the_coordinates_of_opensubdiv() {
    let mut sheet = grid(&[4, 4]);
    map(&mut sheet, |face, p| {
        let chart = [0, 0, 1, 1, 0, 0, 1, 1, 0, 2, 2, 2, 3, 2, 2, 2][face];
        // A seam that ends inside its chart.
        let slit = f64::from(face == 11 && p.x == 4.0 && p.y == 3.0);
        [p.x * p.x + 20.0 * f64::from(chart) + slit, p.y * (p.x + p.y)]
    });
    for (uv, expected) in [
        (UvRule::None, 1483590.82393),
        (UvRule::CornersOnly, 1485329.33068),
        (UvRule::CornersPlus1, 1485044.08678),
        (UvRule::CornersPlus2, 1480694.20597),
        (UvRule::Boundaries, 1479591.16092),
        (UvRule::All, 1475514.56250),
    ] {
        let (fine, _) = applied(CatmullClark { uv: Some(uv), ..Default::default() }, &sheet);
        let values = fine.attribute(Domain::Corners, names::UV).unwrap().values.to_f64();
        let sum: f64 = values.iter().map(|value| value * value).sum();
        assert!((sum - expected).abs() < 1e-4, "{uv:?}: {sum}");
    }
}

#[test]
fn sqrt3_keeps_seams_and_materials_and_does_not_crease_them() {
    let (plain, mut random) = (icosphere(1), Random::new(1));
    let (mut ball, charts) = (plain.clone(), Vec::from_iter((0..80).map(|_| random.below(3))));
    map(&mut ball, |face, p| [p.x + 10.0 * (charts[face] / 2) as f64, p.y]);
    let labels = charts.iter().map(|&chart| ["a", "b", "c"][chart]);
    ball.set_attribute(Attribute::labels(names::MATERIAL, Domain::FACES, labels));
    // The area that each material has in the texture, which the scheme must not change.
    let areas = |mesh: &Mesh| {
        let (uv, mut areas) = (mesh.attribute(Domain::Corners, names::UV).unwrap(), [0.0; 3]);
        let materials = mesh.attribute(Domain::FACES, names::MATERIAL).unwrap();
        for face in 0..mesh.count(2) {
            let [a, b, c] =
                [0, 1, 2].map(|i| cellwright_core::glam::DVec2::from(uv.row(3 * face + i)));
            let material = usize::from(materials.label(face).unwrap().as_bytes()[0] - b'a');
            areas[material] += (b - a).perp_dot(c - a) / 2.0;
            assert!([a, b, c].iter().all(|uv| (uv.x > 5.0) == (material == 2)));
        }
        DVec3::from(areas)
    };
    for levels in 1..=4 {
        let [fine, unseamed] = [&ball, &plain].map(|mesh| applied(Sqrt3 { levels }, mesh).0);
        assert!(areas(&fine).abs_diff_eq(areas(&ball), 1e-12), "{levels}");
        let facts = Summary::of(&Scene::of("", fine.clone()));
        assert!(facts.manifold && facts.closed && facts.oriented && facts.euler == 2);
        assert_eq!(fine.count(0), unseamed.count(0));
        let is_there = |p: &DVec3| unseamed.positions.iter().any(|q| p.abs_diff_eq(*q, 1e-12));
        assert!(levels > 2 || fine.positions.iter().all(is_there));
    }
}

#[test]
fn the_butterfly_at_a_hub_follows_the_rule_for_any_valence() {
    for (sides, open) in [(40usize, false), (40, true), (20, false), (20, true)] {
        let mut rim = polygon(sides as u32, 1.0).positions;
        let height = |index: usize| (index * index % 7) as f64;
        rim.iter_mut().enumerate().for_each(|(index, p)| p.z = height(index));
        let (hub, count) = (sides as u32, (sides - usize::from(open)) as u32);
        let faces = (0..count).map(|i| [hub, i, (i + 1) % hub]).collect();
        let mut fan = Mesh::from_faces([rim, vec![DVec3::ZERO]].concat(), faces);
        fan.list_edges();
        let (fine, _) = applied(Butterfly { levels: 1 }, &fan);
        let spoke = fan.edges.iter().position(|ends| ends.contains(&hub) && ends.contains(&5));
        let (n, k) = (sides as f64, sides as f64 - 1.0);
        let weight = |j: usize| {
            let (angle, turn) =
                (std::f64::consts::TAU * (j as f64 - 5.0) / n, std::f64::consts::PI / k);
            let sin = |m: usize| (m as f64 * turn).sin();
            let end = (5.0 * turn).cos() / 4.0
                - sin(2) * sin(10) / (4.0 * k * (turn.cos() - (2.0 * turn).cos()));
            match (open, j) {
                (false, _) => (0.25 + angle.cos() + 0.5 * (2.0 * angle).cos()) / n,
                (true, 0) => end,
                (true, _) if j + 1 == sides => -end,
                (true, _) => (sin(5) * sin(j) + 0.5 * sin(10) * sin(2 * j)) / k,
            }
        };
        let from_hub: f64 = (0..sides).map(|j| weight(j) * height(j)).sum();
        // At the rim, the spoke is the middle of three edges: half the vertex and half the hub.
        let expected = (from_hub + height(5) / 2.0) / 2.0;
        let found = fine.positions[fan.count(0) + spoke.unwrap()].z;
        assert!((found - expected).abs() < 1e-12, "{sides} {open}: {found} {expected}");
    }
}

#[test]
fn a_crowded_edge_is_flipped_out_with_no_loss_of_volume() {
    let arc = (0..300).map(|i| f64::from(i) / 100.0).map(|a| DVec3::new(a.cos(), a.sin(), 0.0));
    let positions: Vec<DVec3> = arc.chain([DVec3::NEG_Z, DVec3::Z]).collect();
    let made = crate::edge_removal::flipped((0..300).collect(), [300, 301], &positions);
    let volumes = made.iter().map(|&corners| crate::untangle::volume(corners, &positions));
    let area = (299.0 * 0.01f64.sin() - 2.99f64.sin()) / 2.0;
    assert!(made.len() == 2 * 298 && volumes.clone().all(|volume| volume > 0.0));
    assert!((volumes.sum::<f64>() - 2.0 * area / 3.0).abs() < 1e-12);
}

#[test]
fn what_a_scheme_spoils_or_drops_is_named() {
    let mut rod = filled(cube());
    rod.positions.iter_mut().for_each(|p| p.z *= 100.0);
    assert!(applied(Sqrt3 { levels: 1 }, &rod).1.contains("slivers"));

    let u = [[0, 0], [9, 0], [9, 9], [8, 9], [8, 1], [1, 1], [1, 9], [0, 9]];
    let corners = u.map(|[x, y]| DVec3::new(x.into(), y.into(), 0.0));
    let concave = Mesh::from_faces(corners.into(), Lists::uniform(8, (0..8).collect()));
    assert!(applied(CatmullClark::default(), &concave).1.contains("folds over at 1 concave face"));

    let mut ball = icosphere(0);
    let normals = ball.positions.iter().flat_map(DVec3::to_array).collect::<Vec<_>>();
    ball.set_attribute(Attribute::new(names::NORMAL, Domain::VERTICES, 3, normals));
    ball.set_attribute(Attribute::new(names::TANGENT, Domain::VERTICES, 4, vec![1.0; 48]));
    assert!(applied(Loop::default(), &ball).1.contains("left out attribute `tangent`"));
    let (fine, warnings) = applied(Midpoint::default(), &ball);
    let normals = fine.attribute(Domain::VERTICES, names::NORMAL).unwrap();
    assert!(
        warnings.is_empty()
            && (0..fine.count(0)).all(|v| DVec3::from(normals.row(v)).is_normalized())
    );
}

#[test]
fn the_crease_angle_is_that_of_the_world() {
    let mut roof = grid(&[2, 2]);
    roof.positions.iter_mut().for_each(|p| p.z = 0.1 * f64::from(p.x == 1.0));
    let (mut scene, mut node) = (Scene::of("", roof), Node::default());
    (node.object, node.transform) = (Some(0), DAffine3::from_scale(DVec3::new(1.0, 1.0, 10.0)));
    scene.nodes.push(node);
    let stage = CatmullClark { crease_angle: Some(45.0), ..Default::default() };
    let mut smooth = stage.apply(scene, &Recorder::default().context()).unwrap();
    // The ridge is a crease, so its middle moves only along it; its ends are corners.
    assert!((smooth.take_merged().positions[4].z - 1.0).abs() < 1e-12);
}

#[test]
fn a_crease_that_is_a_text_is_refused() {
    let mut mesh = cube();
    mesh.set_attribute(Attribute::labels(names::CREASE, Domain::VERTICES, ["sharp"; 8]));
    let refused = Loop::default().apply(Scene::of("", mesh), &Recorder::default().context());
    assert!(refused.unwrap_err().message().contains("`crease` holds texts"));
}

#[test]
fn thin_faces_that_turn_over_are_named() {
    let corners = [[0.0, 0.0], [10.0, 0.0], [5.0, 10.0], [4.5, 0.1]];
    let positions = corners.map(|[x, y]| DVec3::new(x, y, 0.0)).to_vec();
    let sheet = Mesh::from_faces(positions, Lists::uniform(3, vec![0, 1, 3, 1, 2, 3, 2, 0, 3]));
    assert!(applied(CatmullClark::default(), &sheet).1.contains("turned over"));
}
