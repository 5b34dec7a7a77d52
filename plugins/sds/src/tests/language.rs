//! Model files and their rules.

use super::tables::staged;
use super::*;

fn fault(text: &str) -> String {
    let Life::Solid(mut run) = (match begin(text, Scene::default(), 0) {
        Ok(life) => life,
        Err(error) => return error.to_string(),
    }) else {
        panic!("flat")
    };
    run.tick(&Recorder::default().context()).unwrap_err().to_string()
}

#[test]
fn faults_point_at_line_and_column() {
    let cases = [
        (
            "rules = [\n  'raduis > 1 -> grow(1)']",
            "2:4: unknown name `raduis` (did you mean `radius`?)",
        ),
        ("rules = ['true -> grow(1 +)']", "1:27: expected a number"),
        ("rules = ['true -> divide(up)']", "1:26: expected a direction"),
        (
            "rules = ['true -> divde(random)']",
            "1:19: unknown action `divde` (did you mean `divide`?)",
        ),
        ("rules = ['true -> x = 1']", "1:19: a rule cannot set `x`"),
        ("rules = ['true -> type = 1']", "1:26: expected a type in quotes"),
        ("rules = ['grow(1)']", "1:11: a rule is `condition -> actions`"),
        ("rules = ['true -> ']", "1:19: expected an action"),
        (r#"rules = ["type == \"body\" -> type = 'bone'"]"#, "1:38: the type `bone` is not"),
        ("rules = [\"\"\"\ntrue -> grow(1); \\\n   grow(é)\"\"\"]", "3:9: "),
        ("rules = ['true -> grow(1); grow(0 / 0)']", "1:28: at time 0.00, this action's value"),
        ("[variables]\nradius = 1", "2:1: the name `radius` is taken"),
        ("[physics]\ndrag = nan", "2:8: a number from 0 to"),
        ("[[limb]]\nlenght = 2", "2:1: unknown key `lenght` (did you mean `length`?)"),
        ("[[limb]]\nlength = 2", "1:1: a limb needs either"),
        ("box = { min = [0, 0, 0], max = [2, 2, 2] }", " the body does not fit in the box"),
        ("obstacle = [{ shape = 'ball', center = [1, 0, 0] }]", " the body starts in obstacle 1"),
    ];
    for (text, expected) in cases {
        let message = fault(&format!("{text}\n[body]\ncells = 20"));
        assert!(message.starts_with(&format!("m.toml:{expected}")), "{text} gave {message}");
    }
}

#[test]
fn cells_sense_gradients_and_run_rules_in_order() {
    let mut run = solid(
        "rules = ['true -> slope = ramp.slope; up = ramp.dy', 'up > 0 -> up += 1; up -= 0.5']
        variables = { ramp = 0, slope = 0, up = 0 }
        mark = [{ actions = 'ramp = 2 * x + 3 * y + 6 * z' }]",
    );
    until(&mut run, 0.05);
    for cell in &run.organism.cells {
        assert_near(cell.values[1], 7.0, 1e-9);
        assert_near(cell.values[2], 3.5, 1e-9);
    }
}

#[test]
fn a_division_follows_a_gradient_and_leaves_a_type_behind() {
    let run = solid(
        "types.rear = {}\nvariables.ramp = 0
        [[mark]]\nactions = 'ramp = y'
        [[mark]]\nposition = [0, 0, 0]\nactions = \"divide(-grad(ramp), 'rear')\"",
    );
    let (organism, last) = (&run.organism, run.organism.cells.len() - 1);
    assert_eq!((organism.divisions, organism.cells[0].kind, organism.cells[last].kind), (1, 1, 0));
    assert_near(organism.mesh.positions[last].normalize().y, -1.0, 1e-2);
}

#[test]
fn runaway_division_stops_with_a_warning() {
    let mut run =
        solid("rules = ['true -> divide(random)']\nbody = { cells = 20, most_cells = 90 }");
    let recorder = Recorder::default();
    (0..10).for_each(|_| run.tick(&recorder.context()).unwrap());
    assert_eq!((run.organism.cells.len(), recorder.warnings().len()), (90, 1));
    assert_valid(&run);
}

#[test]
fn what_a_file_asks_for_in_vain_gets_a_warning() {
    let cases = [
        (" \n# a comment\n", "m.toml is empty"),
        ("look.color_by = 'raduis'", "the organism does not have; did you mean `radius`"),
        ("look.view = [nan, 0, 1]", "left out `look.view`, which is not finite"),
        ("look.colour_by = 'age'", "unknown key `look.colour_by`; did you mean `color_by`"),
    ];
    for (text, expected) in cases {
        let warnings = staged(&[(text, 0.0)]).1;
        assert!(matches!(&warnings[..], [one] if one.contains(expected)), "{text}: {warnings:?}");
    }
    let sound = "mark = [{ position = [9, 0, 0], actions = 'grow(1)' }]
        look = { color_by = 'velocity.0', view = [0, 0, 1], scenery = true }";
    assert_eq!(staged(&[(sound, 0.0)]).1, [""; 0]);
}

#[test]
fn each_number_is_taken_or_refused_whatever_it_is() {
    // The numbers stand between @, after a ! if they must not be negative.
    let example = "time = @!1@
        body = { cells = @!20@, radius = @!1@, scale = [@!1@, 1, 1], grading = @!1@, most_cells = @!90@ }
        physics = { inner = { edge = @!1@, volume = @!1@ }, smoothing = @!1@, damping = @!1@, drag = @!1@, gravity = [@0@, 0], persistence = @!9@ }
        morphogens.u = { initial = @!0.1@, decay = @!0.1@, diffusion = @!0.1@ }
        variables.w = @1@
        types.a = { stiffness = @!1@, sticking = @!0@ }
        mark = [{ position = [@1@, 0], radius = @!1@, actions = 'u = 1' }]
        attractor = [{ position = [@3@, 0], strength = @1@ }]
        box = { min = [@-9@, -9, -9], max = [9, 9, 9], sticking = @!0@ }
        limb = [{ side = [@0@, 1], length = @!1@, thickness = @!0.9@, taper = @0.3@, speed = @!0.3@, begin = @!0@, curl = @10@ }]";
    let parts = Vec::from_iter(example.split('@'));
    for key in (1..parts.len()).step_by(2) {
        for value in ["0", "-1", "nan", "inf", "4000000000", "1e300", "1e-300"] {
            let part = |i: usize| if i == key { value } else { parts[i].trim_start_matches('!') };
            let text = String::from_iter((0..parts.len()).map(part));
            if let Ok(Life::Solid(mut run)) = begin(&text, Scene::default(), 0) {
                let is_negative = value == "-1" && parts[key].starts_with('!');
                assert!(!is_negative && !matches!(value, "nan" | "inf"), "{text}");
                until(&mut run, 0.05);
                assert_valid(&run);
            }
        }
    }
}
