use crate::{Desk, complaint};
use serde_json::json;

const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";

#[test]
fn info_has_the_keys_of_the_contract() {
    let info = Desk::new().json("run cube ! info --json");
    let expected = json!({
        "dimension": 2, "cells": [8, 12, 6], "euler": 2, "components": 1, "manifold": true,
        "closed": true, "orientable": true, "oriented": true, "measure": 24.0,
        "enclosed_volume": 8.0,
        "bounds": [[-1.0, -1.0, -1.0], [1.0, 1.0, 1.0]], "attributes": [], "materials": [],
        "objects": ["cube"], "frames": 1, "report": {},
        "pipeline": [{"stage": "cube", "solid": false}],
    });
    assert_eq!(info, expected);
}

#[test]
fn mistakes_get_suggestions_before_anything_runs() {
    let desk = Desk::new();
    desk.fails("run cube ! write a.obj ! catmul-clark", 2, "did you mean `catmull-clark`?");
    desk.fails("run cube ! write a.obj ! catmull-clark --level 2", 2, "--levels");
    desk.fails("run cube ! write a.obj ! write a.glbb", 2, "did you mean `glb`?");
    desk.fails("run cube --strict ! write a.obj", 2, "--strict goes before the first stage");
    desk.fails("run catmull-clark ! write a.obj", 2, "catmull-clark");
    desk.fails("run cube ! catmull-clark --levels 40 ! write a.obj", 1, "--max-cells");
    assert_eq!(desk.files(), [""; 0]);
}

#[test]
fn a_failure_leaves_the_old_file_whole() {
    let desk = Desk::new();
    desk.write("out.stl", "old");
    desk.write("bad.obj", "v 0 0 0\nf 1 2 3\n");
    desk.fails("convert bad.obj out.stl", 1, "line 2");
    desk.fails("run --strict cube ! set h=x ! write out.stl", 1, "--strict");
    assert_eq!((desk.read("out.stl"), desk.files().len()), (b"old".to_vec(), 2));
}

#[test]
fn a_batch_goes_on_after_a_bad_file_and_overwrites_nothing() {
    let desk = Desk::new();
    for name in ["a.obj", "b.obj", "more/a.obj"] {
        desk.write(name, TRIANGLE);
    }
    desk.write("bad.obj", "f 1 2 3\n");
    desk.fails("convert a.obj bad.obj b.obj --to ply --out-dir out", 1, "bad.obj");
    assert_eq!(desk.json("info out/b.ply --json")["measure"], 0.5);
    assert!(!desk.path("out/bad.ply").exists());

    let output = desk.run("convert a.obj more/a.obj --to stl --out-dir twice");
    let written = std::fs::read_dir(desk.path("twice")).map_or(0, Iterator::count);
    assert!(written == 2 || !output.status.success() && complaint(&output).contains("a.stl"));
}

#[test]
fn unusual_complexes_survive_both_forms_of_flip() {
    let desk = Desk::new();
    let strip = "v 0 0 0\nv 0 1 0\nv 2 0 0\nv 2 1 0\nv 1 0.5 1\nv 1 0.5 2\nf 1 3 4 2\nf 3 5 6 4\nf 5 2 1 6\n";
    desk.write("moebius.obj", strip);
    assert_eq!(desk.json("info moebius.obj --json")["orientable"], false);
    for source in [
        "read moebius.obj ! catmull-clark",
        "grid --cells 1,1,1,1 ! cut --normal 1,1,1,1",
        "cube ! dual",
    ] {
        let before = desk
            .json(&format!("run {source} ! write a.flip ! write text.flip --ascii ! info --json"));
        desk.ok("convert text.flip b.flip");
        assert_eq!(
            (desk.json("info b.flip --json"), desk.read("b.flip")),
            (before, desk.read("a.flip"))
        );
    }
}

#[test]
fn merge_reads_any_format_through_the_host() {
    let desk = Desk::new();
    desk.write("a.obj", TRIANGLE);
    assert_eq!(desk.json("run cube ! merge a.obj ! info --json")["cells"], json!([11, 15, 7]));
    desk.fails("run cube ! merge missing.obj ! info", 1, "missing.obj");
}

#[test]
fn completions_and_the_man_page_know_the_stages() {
    let desk = Desk::new();
    for line in ["completions bash", "completions zsh", "completions fish", "help --man"] {
        assert!(desk.ok(line).contains("butterfly"), "{line}");
    }
}
