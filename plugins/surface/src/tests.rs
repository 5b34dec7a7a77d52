use crate::geodesic::Geodesic;
use crate::turtle::Turtle;
use crate::wrap::ShrinkWrap;
use cellwright_core::plugin::Recorder;
use cellwright_core::serde_json::{Value, from_value, json};
use cellwright_core::{DVec3, Mesh, Operator, Random, Result, Scene, Summary};
use cellwright_mesh::shapes::{cube, grid, icosphere};

fn run<S: Operator>(mesh: Mesh, parameters: Value) -> Result<Scene> {
    let (stage, recorder) = (from_value::<S>(parameters).unwrap(), Recorder::default());
    let scene = stage.apply(Scene::of("", mesh), &recorder.context())?;
    assert_eq!(recorder.warnings(), [""; 0]);
    scene.check().map(|()| scene)
}

/// The end of a geodesic, and its length.
fn follow(mesh: Mesh, from: [f64; 3], direction: [f64; 3], length: f64) -> (DVec3, f64) {
    let scene =
        run::<Geodesic>(mesh, json!({"from": from, "direction": direction, "length": length}))
            .unwrap();
    (from_value(scene.report["end"].clone()).unwrap(), scene.report["length"].as_f64().unwrap())
}

#[track_caller]
fn assert_near(found: DVec3, expected: [f64; 3]) {
    assert!(found.abs_diff_eq(expected.into(), 1e-9), "{found} is not {expected:?}");
}

/// Rolls the cube along the line, so that the path is always on top.
fn unfolded(mut point: DVec3, mut direction: DVec3, mut length: f64) -> DVec3 {
    let mut normal = DVec3::Z;
    loop {
        let time = |axis: usize| (direction[axis].signum() - point[axis]) / direction[axis];
        let axis = (0..3)
            .filter(|&a| normal[a] == 0.0)
            .min_by(|&a, &b| time(a).total_cmp(&time(b)))
            .unwrap();
        let step = time(axis);
        if step >= length {
            return point + length * direction;
        }
        let (next, speed) = (DVec3::AXES[axis] * direction[axis].signum(), direction[axis].abs());
        (point, length) = (point + step * direction, length - step);
        (direction, normal) = (direction - speed * (next + normal), next);
    }
}

#[test]
fn geodesics_agree_with_the_unfolded_cube() {
    assert_near(follow(cube(), [0.2, 0.1, 1.0], [1.0, 0.0, 0.0], 8.0).0, [0.2, 0.1, 1.0]);
    let mut random = Random::new(1);
    for _ in 0..200 {
        let (from, direction) =
            (random.direction().with_z(1.0), random.direction().with_z(0.0).normalize());
        let (end, _) = follow(cube(), from.into(), direction.into(), 25.0);
        assert_near(end, unfolded(from, direction, 25.0).into());
    }
}

#[test]
fn geodesics_pass_vertices_run_along_edges_and_stop_at_borders() {
    // A corner has three right angles, so the way on from a face's diagonal is the opposite edge.
    assert_near(
        follow(cube(), [0.0, 0.0, 1.0], [1.0, 1.0, 0.0], 2f64.sqrt() + 1.0).0,
        [1.0, 1.0, 0.0],
    );
    for (from, direction, end) in [
        ([1.0, 2.0, 0.0], [1.0, 0.0, 0.0], [6.0, 2.0, 0.0]),
        ([1.0, 1.0, 0.0], [-1.0, 2.0, 0.0], [0.0, 3.0, 0.0]),
        ([0.5, 0.0, 0.0], [1.0, 0.0, 0.0], [6.0, 0.0, 0.0]),
        ([0.0, 0.0, 0.0], [1.0, 1.0, 0.0], [4.0, 4.0, 0.0]),
        ([3.0, 4.0, 0.0], [0.0, 1.0, 0.0], [3.0, 4.0, 0.0]),
    ] {
        let (found, length) = follow(grid(&[6, 4]), from, direction, 100.0);
        assert_near(found, end);
        assert!((length - DVec3::from(from).distance(end.into())).abs() < 1e-9);
    }
}

#[test]
fn the_turtle_draws_ulams_pattern() {
    let options = json!({"from": [40, 40, 0], "direction": [1, 0, 0], "step": 1});
    let lines = run::<Turtle>(grid(&[80, 80]), options).unwrap().objects.remove(1).mesh;
    let on_grid = lines.positions.iter().filter(|p| p.abs_diff_eq(p.round(), 1e-6));
    let drawn: std::collections::BTreeSet<_> =
        on_grid.map(|p| (p.x.round() as i32 - 40, p.y.round() as i32 - 40)).collect();

    let mut grown = std::collections::BTreeSet::from([(0, 0)]);
    for _ in 0..31 {
        let around = |&(x, y): &(i32, i32)| [(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)];
        let has_one_neighbour =
            |cell: &(i32, i32)| around(cell).iter().filter(|n| grown.contains(n)).count() == 1;
        let born: Vec<_> = grown.iter().flat_map(around).filter(has_one_neighbour).collect();
        grown.extend(born);
    }
    assert_eq!(drawn, grown);
}

#[test]
fn the_turtle_turns_left_and_its_errors_are_located() {
    let folder = tempfile::tempdir().unwrap();
    let draw = |text: &str| {
        let file = folder.path().join("plant.toml");
        std::fs::write(&file, text).unwrap();
        run::<Turtle>(
            cube(),
            json!({"file": file, "from": [0, 0, 1], "direction": [1, 0, 0], "step": 1}),
        )
    };
    let lines = draw("axiom = 'A(2)'\nrules = ['A(x) : x > 1 -> F(x) + F(x / 4)']")
        .unwrap()
        .objects
        .remove(1)
        .mesh;
    assert_near(*lines.positions.last().unwrap(), [1.0, 0.5, 0.0]);
    let error = |text| draw(text).unwrap_err().to_string();
    assert!(
        error("axiom = 'A'\nrules = ['A(x) -> F(2 * y)']")
            .contains("plant.toml:2:25: unknown name `y`")
    );
    assert!(error("axiom = '][F'").contains("brackets"));
    assert!(run::<Turtle>(icosphere(2), json!({"preset": "dragon", "generations": 99})).is_err());
}

/// Checks that a wrap is a closed sphere, and gives the middles and lengths of its edges.
fn wrapped(parameters: Value) -> Vec<(DVec3, f64)> {
    let scene = run::<ShrinkWrap>(Mesh::default(), parameters).unwrap();
    let (facts, mesh) = (Summary::of(&scene), &scene.objects[0].mesh);
    assert!(
        facts.closed && facts.manifold && facts.euler == 2 && facts.enclosed_volume > Some(0.0)
    );
    (0..mesh.count(1)).map(|edge| (mesh.centroid(1, edge), mesh.measure(1, edge))).collect()
}

#[test]
fn a_sphere_is_wrapped_within_epsilon() {
    let edges = wrapped(json!({"field": "(x - 30)^2 + y^2 + z^2", "iso": 25, "epsilon": 0.01}));
    assert!(edges.iter().all(|(middle, _)| (middle.distance(30.0 * DVec3::X) - 5.0).abs() <= 0.01));
}

#[test]
fn two_soft_balls_have_smaller_triangles_at_the_neck() {
    let soft = |r: f64| {
        if r < 1.0 {
            1.0 - 22.0 / 9.0 * r.powi(2) + 17.0 / 9.0 * r.powi(4) - 4.0 / 9.0 * r.powi(6)
        } else {
            0.0
        }
    };
    let field =
        |p: DVec3| soft(p.distance(0.65 * DVec3::X)) + soft(p.distance(-0.65 * DVec3::X)) - 0.5;
    let edges = wrapped(json!({"preset": "two-balls", "epsilon": 0.002}));
    for &(middle, _) in &edges {
        let across =
            DVec3::from(DVec3::AXES.map(|axis| field(middle + 1e-6 * axis) - field(middle)))
                .normalize();
        assert!(field(middle + 0.00201 * across) * field(middle - 0.00201 * across) < 0.0);
    }
    let mean = |from: f64, to: f64| {
        let lengths: Vec<f64> =
            edges.iter().filter(|e| (from..to).contains(&e.0.x.abs())).map(|e| e.1).collect();
        lengths.iter().sum::<f64>() / lengths.len() as f64
    };
    assert!(mean(0.0, 0.1) < 0.8 * mean(0.6, 2.0), "{} {}", mean(0.0, 0.1), mean(0.6, 2.0));
}

#[test]
fn what_is_no_sphere_is_named() {
    for (field, fault) in [
        ("(hypot(x, y) - 1)^2 + z^2 - 0.1", "has 1 handle"),
        ("hypot(abs(x) - 1, y, z) - 0.5", "2 separate pieces"),
        ("x + y", "not closed"),
        ("x^2 + 1", "no point"),
    ] {
        let error = run::<ShrinkWrap>(Mesh::default(), json!({"field": field})).unwrap_err();
        assert!(error.message().contains(fault), "{error}");
    }
}

#[test]
fn the_frames_of_shrink_wrapping_lie_on_their_levels_and_end_in_the_result() {
    let wrap = |frames| {
        let (stage, recorder) =
            (ShrinkWrap { frames, ..ShrinkWrap::default() }, Recorder::default());
        let last = stage.apply(Scene::default(), &recorder.context()).unwrap();
        [recorder.take_frames(), vec![last]].concat()
    };
    let ball = |point: DVec3, x: f64| {
        let r = point.distance(x * DVec3::X).min(1.0);
        1.0 - (22.0 * r.powi(2) - 17.0 * r.powi(4) + 4.0 * r.powi(6)) / 9.0
    };
    let [whole] = wrap(None).try_into().unwrap();
    for count in [1, 5, 40] {
        let frames = wrap(Some(count));
        assert!(frames.len() == count as usize && frames.last().unwrap().objects == whole.objects);
        assert!(frames.windows(2).all(|two| two[0].time < two[1].time));
    }
    let frames = wrap(Some(5));
    let levels: Vec<f64> =
        frames.iter().map(|frame| frame.report["iso"].as_f64().unwrap()).collect();
    assert!(levels.is_sorted_by(|a, b| a < b) && levels[4] == 0.5, "{levels:?}");
    for (frame, level) in frames.iter().zip(levels).skip(1) {
        let is_on = |&p: &DVec3| (ball(p, -0.65) + ball(p, 0.65) - level).abs() < 1e-9;
        assert!(frame.objects[0].mesh.positions.iter().all(is_on));
    }
}
