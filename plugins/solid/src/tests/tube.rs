use super::solids::*;
use super::surfaces::*;
use crate::Tube;
use cellwright_core::{Attribute, DVec3, Domain, Mesh};
use std::f64::consts::{PI, TAU};

fn radius(radius: f64) -> Tube {
    Tube { radius: Some(radius), ..Tube::default() }
}

fn path(points: impl IntoIterator<Item = DVec3>) -> Mesh {
    let positions = Vec::from_iter(points);
    let edges = (1..positions.len() as u32).map(|end| [end - 1, end]).collect();
    Mesh::from_edges(positions, edges)
}

#[test]
fn a_line_becomes_a_capsule_and_a_point_a_ball() {
    let (rod, ball) = (path([DVec3::ZERO, DVec3::new(3.0, 4.0, 0.0)]), 4.0 / 3.0 * PI * 1e-3);
    assert_solid(&quietly(&radius(0.1), &rod), 0.05 * PI + ball, 2e-3, 2);
    assert_solid(
        &quietly(&radius(0.1), &Mesh::from_points(vec![DVec3::ZERO, DVec3::X])),
        2.0 * ball,
        0.05,
        4,
    );
}

#[test]
fn a_knot_becomes_a_torus_by_the_theorem_of_pappus() {
    let trefoil = path((0..=200).map(|step| {
        let t = TAU * f64::from(step) / 200.0;
        DVec3::new(
            t.sin() + 2.0 * (2.0 * t).sin(),
            t.cos() - 2.0 * (2.0 * t).cos(),
            -(3.0 * t).sin(),
        )
    }));
    let mesh = quietly(&radius(0.2), &trefoil);
    assert_solid(&mesh, PI * 0.04 * summary(&trefoil).measure, 2e-3, 0);
    assert_eq!(mesh.count(2), 200 * 24);
}

#[test]
fn lines_that_meet_or_cross_are_united() {
    let (mut scene, _) = run(&radius(0.02), &block([0.0; 3], [1.0; 3]));
    assert_solid(&scene.take_merged(), 12.0 * PI * 4e-4, 0.03, -8);

    let eight = [[0.0, 0.0], [1.0, 1.0], [1.0, 0.0], [0.0, 1.0], [0.0, 0.0]];
    let eight = path(eight.map(|[x, y]| DVec3::new(x, y, 0.0)));
    assert_eq!(printable(&quietly(&radius(0.05), &eight)).1, -2);
    let coil =
        path((0..50).map(|n| f64::from(n) * 0.3).map(|t| DVec3::new(t.cos(), t.sin(), 0.02 * t)));
    assert_eq!(printable(&quietly(&Tube { sides: 6, ..radius(0.1) }, &coil)).1, 0);
}

#[test]
fn a_closed_ground_is_united_with_its_drawing_and_an_open_one_stays() {
    let line = path([DVec3::new(0.2, 0.5, 1.0), DVec3::new(0.8, 0.5, 1.0)]);
    let mesh = quietly(&radius(0.05), &all([block([0.0; 3], [1.0; 3]), line.clone()]));
    assert_solid(&mesh, 1.0 + 0.5 * PI * (0.0025 * 0.6 + 4.0 / 3.0 * 1.25e-4), 1e-4, 2);
    let (scene, _) = run(&radius(0.05), &all([bare(square(2)), line]));
    assert_eq!(scene.objects[1].mesh.count(2), 4);
}

#[test]
fn an_attribute_gives_the_radius_and_the_others_follow() {
    let mut cone = path([DVec3::ZERO, 30.0 * DVec3::X]);
    cone.set_attribute(Attribute::new("girth", Domain::VERTICES, 1, vec![2.0, 1.0]));
    cone.set_attribute(Attribute::labels("kind", Domain::EDGES, ["stem"]));
    let stage = Tube { attribute: Some("girth".into()), ..radius(0.5) };
    let mesh = quietly(&stage, &cone);
    assert_solid(&mesh, 10.0 * PI * 1.75 + 2.0 / 3.0 * PI * 1.125, 2e-3, 2);
    assert_eq!(mesh.attribute(Domain::FACES, "kind").unwrap().label(7), Some("stem"));

    assert!(
        refusal(&Tube { attribute: Some("girt".into()), ..Tube::default() }, cone.clone())
            .contains("`girth`")
    );
    cone.set_attribute(Attribute::new("girth", Domain::VERTICES, 1, vec![2.0, -1.0]));
    assert!(refusal(&stage, cone.clone()).contains("the radius at [30, 0, 0]"));
    assert!(refusal(&radius(1e-9), cone).contains("at least"));
}

#[test]
fn a_stubby_line_or_a_steep_cone_covers_the_balls_at_its_ends() {
    let mut line = path([DVec3::ZERO, DVec3::X]);
    assert_solid(&quietly(&radius(3.0), &line), PI * (9.0 + 36.0), 0.05, 2);
    line.set_attribute(Attribute::new("radius", Domain::VERTICES, 1, vec![0.1, 2.0]));
    assert_solid(&quietly(&Tube { sides: 48, ..Tube::default() }, &line), 32.0 / 3.0 * PI, 0.05, 2);
}

#[test]
fn no_bubbles_stay_between_rods() {
    let (mut scene, _) = run(&radius(0.5), &cellwright_mesh::shapes::grid(&[2, 2, 1]));
    let soup = crate::soup::Soup::of(&scene.take_merged());
    assert!(soup.pieces().iter().all(|piece| soup.volume(soup.faces_of(piece)).abs() > 1e-4));
}
