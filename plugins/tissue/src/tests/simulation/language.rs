//! Model files, their names and their faults.

use super::*;

#[test]
fn faults_name_the_line_and_the_name() {
    let cases = [
        (
            "rules = [\n  'mesure > 2 -> divide(errera)']",
            "2:4: unknown name `mesure` (did you mean `measure`?)",
        ),
        ("rules = ['true -> divide(erera)']", "1:26: `erera` is no direction"),
        ("rules = ['true -> x = 1']", "1:19: a rule cannot set `x`"),
        ("rules = [\"true -> type = 'tip'\"]", "1:26: the type `tip` is not in [types]"),
        ("[morphogens]\nu = { rate = '1 - w' }", "2:19: unknown name `w`"),
        ("morphogens.u = { difusion = 1 }", "1:18: unknown key `difusion`"),
        ("morphogens.x = 1", "1:12: the name `x` is taken"),
        ("variables.a = { diffusion = 1 }", "1:29: only a morphogen passes through walls"),
        ("variables = { a = 'b', b = 'a' }", "1:15: `a` depends on itself"),
        ("walls.p = 1\nmorphogens.u.rate = 'p'", "2:22: `p` belongs to walls"),
        ("growth = { rate = 1, anisotropy = 1 }", "1:35: `anisotropy` needs a `direction`"),
        ("morphogens.u.diffusion = -1", "1:26: at time 0, the diffusion of `u` is below 0"),
        ("morphogens.u.rate = '1 / u'", "1:21: at time 0, the rate of `u` is not a finite number"),
        ("morphogens.u = { initial = 1, rate = 'u^2' }", "1:12: at time 1.0"),
        ("growth.rate = 1e30", "1:15: at time 0, the growth is too fast"),
    ];
    for (text, expected) in cases {
        let message = attempt(text, Scene::default(), json!({}), 1).unwrap_err().to_string();
        assert!(message.contains(&format!("m.toml:{expected}")), "{text} gave {message}");
    }
}

#[test]
fn the_attributes_that_come_in_are_visible() {
    let mut start = grid(&[2, 1]);
    start.list_edges();
    let heights = Vec::from_iter(start.positions.iter().map(|point| point.y));
    start.set_attributes([
        Attribute::labels("kind", Domain::FACES, ["leaf", "stem"]),
        Attribute::new("u", Domain::FACES, 1, vec![3.0, 4.0]),
        Attribute::new("v", Domain::FACES, 1, vec![3.0, 4.0]),
        Attribute::new("height", Domain::VERTICES, 1, heights),
        Attribute::new("width", Domain::EDGES, 1, vec![7.0; 7]),
    ]);
    let text = "time = 1
        morphogens.u.rate = \"(kind == 'stem') + height + wall.width.mean\"
        morphogens.v.initial = '2 * v + u.mean + u.dx'";
    let scene = grow(text, start);
    let found = [in_cells(&scene, "u"), in_cells(&scene, "v")].concat();
    found
        .iter()
        .zip([10.5, 12.5, 11.0, 12.0])
        .for_each(|(&found, value)| assert_near(found, value, 1e-6));
}

#[test]
fn define_sets_parameters_and_first_values() {
    let text = "time = 1\nparameters = { k = 1, twice = '2 * k' }\nvariables.a = { initial = 1, rate = 'twice' }";
    let defined = |define: Value| attempt(text, Scene::default(), json!({"define": define}), 1);
    assert_near(in_cells(&defined(json!(["k=3", "a = 1/2"])).unwrap().0[0], "a")[0], 6.5, 1e-9);
    assert!(defined(json!(["twise=1"])).unwrap_err().to_string().contains("did you mean `twice`"));
}

#[test]
fn each_first_value_has_random_numbers_of_its_own() {
    let scene = grow("time = 0\nvariables = { a = 'random', b = 'random' }", grid(&[400]));
    let products = in_cells(&scene, "a").into_iter().zip(in_cells(&scene, "b")).map(|(a, b)| a * b);
    assert_near(products.sum::<f64>() / 400.0, 0.25, 0.04);
}

#[test]
fn a_body_of_any_size_is_sound() {
    for cells in 1..40 {
        let text = format!("time = 0\nbody.cells = {cells}");
        let scene = attempt(&text, Scene::default(), json!({}), 1).unwrap().0.remove(0);
        assert_near(sizes(&scene).iter().sum(), cells as f64, 1e-9);
        assert!((0..cells).all(|cell| mesh(&scene).vector_area(cell).z > 0.2), "{cells}");
    }
}

#[test]
fn rules_draw_apart_and_see_what_follows_from_their_changes() {
    let text = "time = 0.3\nstep = 0.1
        rules = ['time == 0.3 and random < 0.5 -> a = random; b = twice']
        variables = { a = 0, b = 0, twice = { value = '2 * a' } }";
    let scene = grow(text, grid(&[400]));
    assert_near(amount(&scene, "a") / 400.0, 0.25, 0.04);
    assert_eq!(in_cells(&scene, "b"), in_cells(&scene, "twice"));
}

#[test]
fn a_continued_run_keeps_what_was_defined() {
    let text = "parameters = { j = 1, k = 1 }\nvariables.a = { value = '10 * j + k' }";
    let run = |input, flags| attempt(text, input, flags, 1).unwrap().0.remove(0);
    let first = run(Scene::default(), json!({"time": 1, "define": ["k=5"]}));
    assert_eq!(in_cells(&run(first, json!({"define": ["j=7"]})), "a")[0], 75.0);
}

#[test]
fn what_a_file_asks_for_in_vain_gets_a_warning() {
    let cases = [
        ("", "m.toml is empty"),
        (" \n# a comment\n", "m.toml is empty"),
        ("parameters.signal = 2", "the parameter `signal` hides the tissue's attribute"),
        (
            "mark = [{ position = [9, 0], actions = 'a = 1' }]\nvariables.a = 0",
            "1:22: the mark is far",
        ),
        (
            "look.color_by = 'signl'",
            "`signl`, which the tissue does not have; did you mean `signal`",
        ),
    ];
    let mut start = grid(&[2, 1]);
    start.set_attribute(Attribute::new("signal", Domain::FACES, 1, vec![3.0, 4.0]));
    for (text, expected) in cases {
        let warnings = attempt(text, Scene::of("", start.clone()), json!({}), 1).unwrap().1;
        assert!(matches!(&warnings[..], [one] if one.contains(expected)), "{text}: {warnings:?}");
    }
    let text = "mark = [{ position = [9, 0], radius = 8, actions = 'a = 1' }]
        variables.a = 0
        look.color_by = 'a.0'";
    assert_eq!(in_cells(&grow(text, start), "a"), [0.0, 1.0]);
}

#[test]
fn each_number_is_taken_or_refused_whatever_it_is() {
    // The numbers stand between @, after a ! if they must not be negative.
    let example = "time = @!0.5@\nstep = @!0.5@\ntolerance = @!0.001@
        rules = ['measure > 1.05 -> divide(errera)']
        body = { shape = 'box', cells = [@!2@, 1], most_cells = @!20@ }
        parameters.k = @1@
        morphogens.u = { initial = 'x', rate = @0.1@, decay = @0.1@, diffusion = @!1@, flux = 'k * pin * u' }
        variables.w = { value = @1@ }
        walls.pin = { initial = @0.1@ }
        growth = { rate = @0.1@, anisotropy = @0.5@, direction = [@1@, 0], rounding = @!1@ }
        mark = [{ position = [@0@, 0], radius = @!1@, actions = 'u = 2' }]
        look = { view = [@0@, 0, 1], up = [0, @1@, 0] }";
    let parts = Vec::from_iter(example.split('@'));
    for key in (1..parts.len()).step_by(2) {
        for value in ["0", "-1", "nan", "inf", "4000000000", "1e300", "1e-300"] {
            let part = |i: usize| if i == key { value } else { parts[i].trim_start_matches('!') };
            let text = String::from_iter((0..parts.len()).map(part));
            let is_wrong =
                matches!(value, "nan" | "inf") || value == "-1" && parts[key].starts_with('!');
            if let Ok((frames, _)) = attempt(&text, Scene::default(), json!({}), 1) {
                assert!(
                    !is_wrong && in_cells(&frames[0], "u").iter().all(|u| u.is_finite()),
                    "{text}"
                );
            }
        }
    }
}

#[test]
fn a_flux_that_no_step_can_follow_is_refused() {
    let text = "morphogens.u = { initial = 'x', flux = '4e9 * u' }";
    let error = attempt(text, Scene::of("", grid(&[3])), json!({}), 1).unwrap_err().to_string();
    assert!(error.contains("`u` changes too fast to follow"), "{error}");
}

#[test]
fn a_growing_solid_of_many_faces_for_each_cell_gets_a_note() {
    let is_noted = |text: &str, levels: usize| {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        let stage: Tissue = from_value(json!({"file": file.path()})).unwrap();
        let ball = Scene::of("", cellwright_mesh::shapes::filled(icosphere(levels)));
        let recorder = Recorder::default();
        cellwright_core::Simulator::start(&stage, ball, &recorder.context()).unwrap();
        recorder.messages().iter().any(|(_, said)| said.contains("a coarser stack"))
    };
    let grows = "growth.rate = 0.1";
    assert!(is_noted(grows, 4) && !is_noted(grows, 2) && !is_noted("time = 1", 4));
}
