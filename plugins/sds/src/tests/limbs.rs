//! Limbs from the paper's three rules, and the collisions that keep them apart.

use super::presets::{live, of_type, text};
use super::*;
use crate::gradient::Polarity;
use cellwright_core::Mesh;
use cellwright_core::plugin::simulate;

fn three_rules(diffusion: f64, cells: usize) -> String {
    format!(
        "time = 22
        rules = [
            \"type == 'tip' -> phi = 1\",
            \"type == 'body' and phi > 0.1 -> grow(0.02)\",
            \"type == 'body' and phi > 0.1 and radius > 0.18 -> divide(grad(phi))\",
        ]
        types.tip = {{}}
        body.cells = {cells}
        morphogens.phi = {{ diffusion = {diffusion}, decay = 0.5 }}
        mark = [{{ position = [1, 0, 0], actions = \"type = 'tip'\" }}]\n"
    )
}

#[derive(Debug)]
struct Form {
    /// From the body's surface to the tip.
    length: f64,
    /// How far the organism reaches beyond its tip.
    overhang: f64,
    /// The furthest that a cell of the limb is from the line through the body's middle and its end.
    girth: f64,
    /// The part of the skin's edges that lie in a valley of over 30°.
    valleys: f64,
}

fn form(run: &Run<4>) -> Form {
    let (organism, mesh) = (&run.organism, &run.organism.mesh);
    // The first vertex of a ball is its middle.
    let places = || mesh.positions.iter().map(|&position| position - mesh.at(0));
    let end = places().max_by(|a, b| a.length().total_cmp(&b.length())).unwrap();
    let tip = (of_type(run, "tip").next().unwrap() - mesh.at(0)).length();
    let limb = places().filter(|place| place.length() > 1.5);
    let girth = limb.map(|place| place.reject_from(end).length()).fold(0.0, f64::max);
    let is_valley = |&[a, b]: &[u32; 2]| {
        let sides: Vec<_> = organism.skins[a as usize].iter().filter(|side| side.has(b)).collect();
        let [m, n] = [0, 1].map(|i| sides[i].normal(&mesh.positions).normalize());
        let beyond = sides[1].vertices().into_iter().find(|&v| v != a && v != b).unwrap();
        m.dot(mesh.at(beyond) - mesh.at(a)) > 0.0 && m.angle_between(n) > 30f64.to_radians()
    };
    let skin = organism.edges().filter(|(_, link)| link.on_surface);
    let edges: Vec<_> = skin.map(|(from, link)| [from, link.to]).collect();
    let valleys = edges.iter().copied().filter(is_valley).count() as f64 / edges.len() as f64;
    Form { length: tip - 1.0, overhang: end.length() - tip, girth, valleys }
}

fn crossings<const N: usize>(run: &Run<N>) -> usize {
    run.organism.crossings(&Recorder::default().context()).unwrap().len()
}

#[test]
fn the_morphogen_limb_is_long_smooth_and_near_straight() {
    let run = live(solid(text("morphogen-limb")), 2);
    let form = form(&run);
    assert!(form.length > 4.0 && form.overhang < 0.6, "{form:?}");
    assert!(form.girth < 1.0 && form.valleys < 0.02, "{form:?}");
    assert_eq!(crossings(&run), 0);
}

#[test]
fn the_three_rules_give_a_sound_limb_that_diffusion_lengthens() {
    let mut shorter = 1.0;
    for (diffusion, cells) in [(0.12, 300), (0.3, 330), (0.7, 360)] {
        let run = live(solid(&three_rules(diffusion, cells)), 1);
        let form = form(&run);
        assert!(form.length > shorter && form.overhang < 0.8, "{diffusion}: {form:?}");
        assert!(form.girth < 1.25 && form.valleys < 0.03, "{diffusion}: {form:?}");
        assert_eq!(crossings(&run), 0);
        shorter = form.length;
    }
}

#[test]
fn without_packing_the_skin_frays() {
    let mut run = solid(&format!("{}physics.packing = false", three_rules(0.3, 330)));
    until(&mut run, 22.0);
    assert!(form(&run).valleys > 0.04, "{:?}", form(&run));
}

#[test]
fn cells_are_packed_only_where_morphogens_guide_all_divisions() {
    let is_packed = |actions: &str, more: &str| {
        let names = "variables.v = 0\nmorphogens = { phi.diffusion = 1, still = {} }";
        let text = format!("rules = ['false -> {actions}']\nbody.cells = 20\n{names}\n{more}");
        let model = solid(&text).model;
        assert_eq!(model.has_edge_collisions, model.is_packed);
        model.is_packed
    };
    assert!(is_packed("divide(grad(phi))", "") && is_packed("divide(-grad(phi))", ""));
    assert!(is_packed("divide(random)", "physics.packing = true"));
    assert!(!is_packed("divide(grad(phi))", "limb = [{ side = [1, 0, 0] }]"));
    for other in ["grow(1)", "divide(grad(v))", "divide(grad(still))", "divide(normal)"] {
        assert!(!is_packed(other, ""), "{other}");
    }
}

#[test]
fn packing_a_limb_is_warned_of() {
    let (text, recorder) =
        ("physics.packing = true\nlimb = [{ side = [1, 0, 0] }]", Recorder::default());
    Model::read(ModelFile::from_text("m.toml", text), &recorder.context()).unwrap();
    assert!(recorder.warnings()[0].contains("stunts"));
}

#[test]
fn a_linear_field_has_its_gradient_and_polarity_everywhere() {
    let model = "morphogens.phi = {}\nmark = [{ actions = 'phi = 0.5 + 0.1 * x - 0.2 * y' }]";
    let (organism, slope) = (solid(model).organism, DVec3::new(0.1, -0.2, 0.0));
    let (polarity, up) = (Polarity::of(&organism, 0, 30.0), slope.normalize());
    for cell in organism.mesh.vertices() {
        assert_near(organism.gradient(cell, 0).distance(slope), 0.0, 1e-9);
        let normal = organism.mesh.normal(&organism.skins[cell as usize]);
        let along = (up - normal * normal.dot(up)).normalize();
        assert_near(polarity.axis(&organism, cell, up).distance(along), 0.0, 1e-6);
        assert_near(polarity.axis(&organism, cell, -up).distance(-along), 0.0, 1e-6);
    }
}

#[test]
fn a_sunk_cell_leaves_a_closed_skin() {
    fn check<const N: usize>(mut run: Run<N>) {
        let (sides, last) = (run.organism.surface().count(), run.organism.cells.len() as u32);
        let outer: Vec<_> = (0..last).filter(|&cell| run.organism.is_outer(cell)).collect();
        let cell = outer.into_iter().find(|&cell| run.organism.sink(cell)).unwrap();
        assert!(!run.organism.is_outer(cell));
        assert_eq!(run.organism.surface().count(), sides - (N - 2));
        assert_valid(&run);
    }
    check(solid("body.cells = 100"));
    check(flat("body = { cells = 100, shape = 'disc' }"));
}

#[test]
fn the_morphogen_starfish_has_five_arms() {
    let run = live(flat(text("morphogen-starfish")), 3);
    let tips: Vec<_> = of_type(&run, "tip").map(|tip| tip - run.organism.mesh.at(0)).collect();
    for (number, tip) in tips.iter().enumerate() {
        assert!(tip.length() > 2.5);
        assert!(tips[..number].iter().all(|other| other.angle_between(*tip) > 0.7));
    }
    assert_eq!((tips.len(), crossings(&run)), (5, 0));
}

/// On a coarser body and for less time than the preset, for speed.
#[test]
fn six_morphogen_limbs_bend_in_their_box_and_do_not_cross() {
    let coarse = text("morphogen-six-limbs")
        .replace("cells = 800", "cells = 300")
        .replace("radius > 0.13", "radius > 0.18")
        .replace("time = 36", "time = 24")
        .replace("2.2", "1.9");
    let run = live(solid(&coarse), 4);
    assert!(of_type(&run, "tip").all(|tip| tip.distance(run.organism.mesh.at(0)) > 1.5));
    assert!(run.organism.cells.len() > 1200);
    assert_eq!(crossings(&run), 0);
}

/// Two tetrahedra whose ridges are pressed together crosswise, so that no cell meets a face.
fn ridges() -> Scene {
    let lower = [[-9.0, 0.0, 0.0], [9.0, 0.0, 0.0], [0.0, -9.0, -9.0], [0.0, -9.0, 9.0]];
    let upper = lower.map(|[x, y, z]| [z, 1.0 - y, x]);
    let points = [lower, upper].as_flattened().iter().map(|&point| point.into()).collect();
    Scene::of("ridges", Mesh::from_tetrahedra(points, &[[0, 1, 2, 3], [4, 5, 6, 7]]))
}

#[test]
fn edges_collide_or_their_crossing_is_named() {
    let warnings = |collide: bool| {
        let folder = tempfile::tempdir().unwrap();
        let (file, recorder) = (folder.path().join("m.toml"), Recorder::default());
        let rules = "rules = ['true -> push([0, 0.5 - y, 0], 0.5)']";
        std::fs::write(&file, format!("time = 3\n{rules}\nphysics.edge_collisions = {collide}"))
            .unwrap();
        let stage = Sds { file: Some(file), ..Sds::default() };
        simulate(&stage, ridges(), 6, &recorder.context()).unwrap();
        recorder.warnings()
    };
    assert_eq!(warnings(true), [""; 0]);
    let said = warnings(false);
    assert!(said.len() == 1 && said[0].contains("passes through itself in 4 faces"), "{said:?}");
}
