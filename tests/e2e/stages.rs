//! What must hold for every stage, whichever there are.

use crate::{Desk, complaint};
use rayon::prelude::*;
use serde_json::Value;

/// A small model of each kind.
const SOURCES: [&str; 9] = [
    "grid --cells 5",
    "grid --cells 3,2",
    "grid --cells 2,2 ! set label=x>1 --dim 2",
    "icosphere --levels 1",
    "cube --solid",
    "grid --cells 1,1,1,1",
    "read points.obj",
    "read soup.obj",
    "read flat.obj",
];

fn stages(desk: &Desk) -> Vec<Value> {
    let stages = desk.json("list --json")["stages"].take();
    stages.as_array().unwrap().iter().filter(|stage| !stage["plugin"].is_null()).cloned().collect()
}

/// A stage's name, with flags that keep its run short.
fn brief(stage: &Value) -> String {
    let name = stage["name"].as_str().unwrap();
    let flags = match name {
        "daffodil" => "--rows 6 --sides 16",
        "auxin" => "--time 10",
        "boolean" => "cube.obj",
        "divide" => "--cells 12",
        "tissue" => "--time 12",
        "moss-leaf" => "--cells 130",
        _ => "",
    };
    format!("{name} {flags}")
}

/// A job may be refused, but never by a panic or by handing back a broken scene.
#[track_caller]
fn assert_handled(desk: &Desk, line: &str) -> bool {
    let output = desk.run(line);
    let is_bug = ["panicked", "is a bug"].iter().any(|sign| complaint(&output).contains(sign));
    assert!(
        matches!(output.status.code(), Some(0..=2)) && !is_bug,
        "{line}: {}",
        complaint(&output)
    );
    output.status.success()
}

#[test]
fn every_operator_takes_or_refuses_every_kind_of_model() {
    let desk = Desk::new();
    desk.ok("run cube ! write cube.obj");
    desk.write("points.obj", "v 0 0 0\nv 1 2 3\n");
    desk.write("soup.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nv 0 -1 0\nv 5 5 5\nf 1 2 3\nf 1 2 4\nf 1 2 5\nf 1 1 2\nl 3 4\n");
    desk.write("flat.obj", "v 0 0 0\nv 0 0 0\nv 0 0 0\nf 1 2 3\nf 3 2 1\n");
    stages(&desk).par_iter().filter(|stage| stage["input"] != "ignored").for_each(|stage| {
        let takes = |source: &&str| {
            assert_handled(&desk, &format!("run {source} ! {} ! info", brief(stage)))
        };
        assert!(SOURCES.into_iter().filter(takes).count() > 0, "{} takes nothing", stage["name"]);
    });
}

#[test]
fn every_generator_feeds_every_format_alike_on_any_number_of_threads() {
    let formats = Desk::new().json("list --json")["formats"].take();
    let writable = formats.as_array().unwrap().iter().filter(|format| !format["write"].is_null());
    let extensions: Vec<&str> =
        writable.map(|format| format["extensions"][0].as_str().unwrap()).collect();
    stages(&Desk::new()).par_iter().filter(|stage| stage["input"] != "required").for_each(
        |stage| {
            let desk = Desk::new();
            for threads in [1, 2] {
                desk.ok(&format!(
                    "run --threads {threads} {} ! write {threads}.flip",
                    brief(stage)
                ));
            }
            assert!(desk.read("1.flip") == desk.read("2.flip"), "{}", stage["name"]);
            for extension in &extensions {
                let size = if ["png", "gif"].contains(extension) { "--size 64,48" } else { "" };
                let written =
                    assert_handled(&desk, &format!("convert 1.flip out.{extension} {size}"));
                assert!(
                    written || ["stl", "node", "msh", "mesh", "svg"].contains(extension),
                    "{} as {extension}",
                    stage["name"]
                );
            }
        },
    );
}

/// Gives each flag that takes numbers, after the `start` of a pipeline, ones of absurd size.
fn try_absurd_numbers(start: &str, parameters: &Value) {
    let desk = Desk::new();
    for parameter in parameters.as_array().into_iter().flatten().filter(|p| p["name"] != "seed") {
        let count = match parameter["fewest"].as_u64() {
            _ if parameter["type"] == "number" => 1,
            _ if parameter["item"]["type"] != "number" => continue,
            Some(fewest @ 2..) => fewest as usize,
            _ => 3,
        };
        let flag = parameter["name"].as_str().unwrap().replace('_', "-");
        let line = |value| {
            format!(
                "run --max-cells 300000 {start} --{flag} {} ! info",
                vec![value; count].join(",")
            )
        };
        desk.fails(&line("NaN"), 2, &flag);
        for value in ["0", "-1", "4000000000", "1e300", "-1e300", "1e-300"] {
            assert_handled(&desk, &line(value));
        }
    }
}

#[test]
fn absurd_numbers_are_refused_or_handled() {
    let desk = Desk::new();
    stages(&desk).par_iter().for_each(|stage| {
        let source = if stage["input"] == "required" { "icosphere --levels 0 !" } else { "" };
        try_absurd_numbers(&format!("{source} {}", brief(stage)), &stage["parameters"]);
    });
    desk.json("list --json")["formats"].as_array().unwrap().par_iter().for_each(|format| {
        let extension = format["extensions"][0].as_str().unwrap();
        let size = if ["png", "gif"].contains(&extension) { "--size 32,32" } else { "" };
        try_absurd_numbers(&format!("cube ! write a.{extension} {size}"), &format["write"]);
    });
    desk.fails("run divide --cells 12 --epsilon 1e-300", 1, "raise --epsilon");
}

#[test]
fn models_of_one_family_feed_the_operators_of_another() {
    let desk = Desk::new();
    for line in [
        "gml --define depth=0 ! loop --levels 1",
        "geology ! extrude",
        "bcifs ! catmull-clark --levels 1",
        "moss-apex ! cut ! explode",
        "korn-spalding ! extrude ! catmull-clark --levels 1",
        "shrink-wrap ! dual ! divide ! diffuse",
    ] {
        assert_eq!(desk.json(&format!("run {line} ! info --json"))["manifold"], true, "{line}");
    }
}

#[test]
fn an_empty_model_file_is_an_error_or_a_warning() {
    let desk = Desk::new();
    let has_presets =
        |stage: &&Value| stage["presets"].as_array().is_some_and(|all| !all.is_empty());
    let stages = stages(&desk);
    let names = stages.iter().filter(has_presets).map(|stage| stage["name"].as_str().unwrap());
    for name in names.chain([""]) {
        let comment = if name == "gml" { "% none\n" } else { "# none\n" };
        for text in ["", " \r\n", comment] {
            desk.write("empty.toml", text);
            let line = format!("run --strict {name} empty.toml");
            assert!(!assert_handled(&desk, &line), "{line}: {text:?}");
        }
    }
}

#[test]
fn a_limit_that_is_passed_is_named_and_is_no_plugins_fault() {
    stages(&Desk::new()).par_iter().filter(|stage| stage["input"] != "required").for_each(
        |stage| {
            let output =
                Desk::new().run(&format!("run --max-cells 2 {}", stage["name"].as_str().unwrap()));
            let said = complaint(&output);
            assert!(
                said.contains("raise --max-cells") && !said.contains("plugin"),
                "{stage}: {said}"
            );
        },
    );
}

#[test]
fn a_pluton_that_grazes_the_block_does_not_count_whole() {
    let desk = Desk::new();
    let pluton = "pluton = [{ begin = 0, end = 1, at = [-29500, -100, 500], radius = 30000 }]";
    desk.write("p.toml", format!("block.size = [1000, 300, 1000]\n{pluton}"));
    desk.ok("run --max-cells 20000 geology p.toml --resolution 200 ! write p.flip");
}
