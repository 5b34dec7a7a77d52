use super::*;
use serde_json::{Value, json};

fn parsed(text: &str) -> Result<Value> {
    let (engine, log) = (Engine::new(), Log::new());
    let job = engine.job(&log);
    let plan = job.pipeline().input(Scene::default()).text(text)?.check()?;
    let again = job.pipeline().input(Scene::default()).text(&plan.to_text()?)?.check()?;
    assert_eq!(again.steps(), plan.steps());
    Ok(plan.steps().remove(0).parameters.into())
}

#[test]
fn each_form_of_flag_is_read() {
    for (text, values) in [
        ("catmull-clark --levels 1 --levels=3 --limit", json!({"levels": 3, "limit": true})),
        ("catmull-clark --no-limit", json!({"limit": false})),
        (
            "catmull-clark --limit=false --crease-angle 1.25e1",
            json!({"limit": false, "crease_angle": 12.5}),
        ),
        ("extrude --by -1,0,2.5", json!({"by": [-1, 0, 2.5]})),
        (
            "select --dim 2 'x < 0 or y == \"a b\"'",
            json!({"condition": "x < 0 or y == \"a b\"", "dim": 2}),
        ),
        ("select -1", json!({"condition": "-1"})),
        ("select -- -x", json!({"condition": "-x"})),
        ("gml --define a=1 --define=b=--", json!({"define": ["a=1", "b=--"]})),
        ("write --ascii --format ply -", json!({"file": "-", "ascii": true, "format": "ply"})),
    ] {
        // As text, since a scene records the order too.
        assert_eq!(parsed(text).unwrap().to_string(), values.to_string(), "{text}");
    }
}

#[test]
fn each_mistake_is_named() {
    for (text, message) in [
        ("loop --level 1", "there is no flag `--level` (did you mean `--levels`?)"),
        ("loop --levels", "--levels needs a value: a whole number"),
        ("loop --no-levels", "there is no flag `--no-levels`"),
        ("catmull-clark --limit --no-limit", "--limit cannot be used with --no-limit"),
        ("catmull-clark --no-limit=true", "--no-limit takes no value"),
        ("catmull-clark --limit=maybe", "--limit takes true or false, not `maybe`"),
        ("loop 2", "`2` is not expected here"),
        ("select -x", "there is no flag `-x`"),
        ("select x --condition y", "--condition is given with its flag and without"),
        ("select 'x", "ends in a quote"),
        ("loop ! ! loop", "needs a stage on each side"),
        ("", "has no stages"),
    ] {
        let error = parsed(text).unwrap_err();
        assert!(error.to_string().contains(message), "{text}: {error}");
        assert_eq!(error.kind(), cellwright_core::ErrorKind::Usage);
    }
}
