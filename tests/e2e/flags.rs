//! Wrong flags are refused before any stage runs.

use crate::Desk;
use crate::plugins::fetch;

#[track_caller]
fn is_refused_early(desk: &Desk, start: &str, stage: &str, message: &str) {
    desk.fails(&format!("run {start} ! write early.obj ! {stage}"), 2, message);
    assert!(!desk.path("early.obj").exists(), "{stage}");
}

#[test]
fn the_flags_of_formats_are_checked_first() {
    let desk = Desk::new();
    for extension in ["png", "gif", "svg", "html"] {
        let mut wrong =
            vec![("--range 2,1", "--range"), ("--view 0,0,0", "--view"), ("--up 0,0,0", "--up")];
        if extension != "html" {
            wrong.extend([("--size 9000,10", "--size"), ("--background mauve", "not a colour")]);
        }
        for (flag, message) in wrong {
            is_refused_early(&desk, "cube", &format!("write a.{extension} {flag}"), message);
        }
    }
    let start = format!("--plugin {} simplex", fetch(&desk, "faulty", "faulty"));
    is_refused_early(&desk, &start, "write a.litter --pieces 3", "come in pairs");
}

#[test]
fn the_flags_of_stages_are_checked_first() {
    let desk = Desk::new();
    for (stage, message) in [
        ("gml a.gml --preset arcade", "not both"),
        ("geology a.toml --preset fault", "not both"),
        ("sds a.toml --preset limb", "not both"),
        ("gml --eval {1", "--eval:1:1"),
        ("gml --define a=(1", "--define a"),
        ("geodesic --direction 0,0,0", "needs a direction"),
        ("turtle --direction 0,0,0", "needs a direction"),
        ("geodesic --from 1e300,0,0", "--from"),
        ("diffuse --time 1 --step 1e-300", "steps"),
        ("shrink-wrap --iso 1e-300", "rounding"),
        ("set x=1,2", "one number"),
        ("select x<", "at character"),
        ("set a=sine(x)", "unknown function"),
        ("shrink-wrap --field x+", "--field"),
    ] {
        is_refused_early(&desk, "cube", stage, message);
    }
}
