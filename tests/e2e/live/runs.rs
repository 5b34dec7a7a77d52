//! What runs again, what is cancelled, and what is written.

use super::{PATIENCE, Server, document};
use crate::plugins::fetch;
use crate::{Desk, PROGRAM, checkout, complaint};
use serde_json::{Value, json};
use std::path::Path;
use std::time::{Duration, Instant};

fn with_faulty(desk: &Desk) -> Server {
    Server::start(desk, "", &format!("--plugin {}", fetch(desk, "faulty", "faulty")))
}

fn wait_for_end_of(process: &Value) {
    let state = format!("/proc/{}/cmdline", process.as_str().unwrap().trim_start_matches("hang: "));
    let end = Instant::now() + PATIENCE;
    while std::fs::read(&state).is_ok_and(|line| !line.is_empty()) {
        assert!(Instant::now() < end, "{process} still runs");
        std::thread::sleep(Duration::from_millis(10));
    }
}

#[test]
fn the_first_word_may_be_a_pipeline_a_model_or_a_mesh() {
    let desk = Desk::new();
    desk.write("p.toml", "[[stage]]\nrun = \"cube\"\n[[stage]]\nrun = \"loop\"");
    desk.write("t.toml", desk.ok("example tissue"));
    desk.write("g.toml", format!("= 1\n{}\nbroken = [", desk.ok("example geology graben")));
    desk.write("w.gml", "1 2 add");
    desk.write("odd.toml", "colour = 1");
    desk.ok("run cube ! write m.flip");
    for (line, wanted) in [
        ("", json!([])),
        ("p.toml ! dual", json!(["cube", "loop", "dual"])),
        ("t.toml --time 1", json!(["tissue"])),
        ("g.toml", json!(["geology"])),
        ("w.gml --port 0", json!(["gml"])),
        ("m.flip ! check", json!(["read", "check"])),
    ] {
        let opened = Server::start(&desk, "", line).ask("open", json!(null)).1;
        let stages = opened["document"]["stages"].as_array().unwrap().iter();
        assert_eq!(stages.map(|stage| stage["stage"].clone()).collect::<Value>(), wanted, "{line}");
    }
    desk.fails("live --no-open odd.toml", 2, "name the stage");
    desk.fails("live --no-open gone.obj", 1, "gone.obj");
    desk.fails("live --no-open cube ! lop", 2, "loop");
}

#[test]
fn a_change_runs_again_from_its_stage_only() {
    let desk = Desk::new();
    desk.write("tile.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    let server = Server::start(&desk, "", "");
    let show = |cells: u32, scale: f64| {
        let stages = json!([
            ["divide", {"cells": cells, "frames": 3}],
            ["write", {"file": "no.flip"}],
            ["transform", {"scale": [scale]}],
            ["merge", {"file": "tile.obj"}],
            "info"
        ]);
        let run = server.show(stages);
        assert_eq!(run.all("frame", "event").len(), 3);
        (run.first(), run.found("measure").as_f64().unwrap(), run)
    };
    let (first, area, _) = show(8, 1.0);
    let (second, larger, run) = show(8, 2.0);
    assert_eq!([first, second, show(8, 2.0).0, show(9, 2.0).0], [0, 1, 5, 0]);
    assert!((larger - 0.5 - 4.0 * (area - 0.5)).abs() < 1e-9);

    desk.write("new.obj", "v 0 0 0\nv 3 0 0\nv 0 1 0\nf 1 2 3\n");
    std::fs::rename(desk.path("new.obj"), desk.path("tile.obj")).unwrap();
    run.until(&["changed"]);
    let (first, merged, _) = show(8, 2.0);
    assert!(first == 3 && (merged - larger - 1.0).abs() < 1e-9);
    assert_eq!(desk.files(), ["tile.obj"]);
}

#[test]
fn every_file_that_was_read_or_missed_is_watched() {
    let desk = Desk::new();
    desk.write("a.gml", "\"lib/b.gml\" include");
    desk.write("m.obj", "mtllib m.mtl\nusemtl red\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    desk.write("bare.obj", "mtllib bare.mtl\nv 0 0 0\n");
    desk.write("m.mtl", "newmtl red\nKd 1 0 0\n");
    let server = Server::start(&desk, "", "");
    let block =
        |height| format!("[ (0,0) (1,0) (1,1) (0,1) ] poly2doubleface (0,0,{height}) extrude");
    let show = || server.show(json!([["gml", {"file": "a.gml"}], "info"]));
    let mut run = show();
    assert!(run.error().contains("b.gml"));
    for height in [2, 3] {
        desk.write("lib/b.gml", block(height));
        run.until(&["changed"]);
        run = show();
        assert_eq!(run.found("measure"), f64::from(2 + 4 * height));
    }
    for (file, changed) in
        [("m.obj", "m.mtl"), ("bare.obj", "bare.mtl"), ("later.obj", "later.obj")]
    {
        let run = server.show(json!([["read", {"file": file}]]));
        desk.write(changed, "# nothing\n");
        run.until(&["changed"]);
    }
}

#[test]
fn a_stage_that_heeds_nothing_is_ended_and_its_frames_are_not_reused() {
    let desk = Desk::new();
    let server = with_faulty(&desk);
    let order = json!({"document": document(json!(["mesh:cube", "hang"]))});
    for first in [0, 1] {
        let run = server.order(order.clone()).until(&["frame"]);
        assert_eq!(run.first(), first);
        let process = run.all("told", "text").pop().unwrap();
        drop(run);
        wait_for_end_of(&process);
    }
    let mut server = server;
    let running = server.order(order).until(&["frame"]);
    server.child.kill().unwrap();
    wait_for_end_of(&running.all("told", "text").pop().unwrap());
}

#[test]
fn a_crash_costs_only_its_run() {
    let desk = Desk::new();
    let server = with_faulty(&desk);
    for (stage, deed) in
        [("panic", "panicked"), ("abort", "aborted"), ("exit", "exit"), ("stray", "crashed")]
    {
        let run = server.show(json!([["divide", {"cells": 4, "frames": 2}], "info", stage]));
        assert!(run.error().contains(deed), "{:?}", run.1);
        assert_eq!(run.all("failed", "stage"), [2]);
    }
    assert_eq!(server.show(json!(["chatter", "info"])).error(), "");
    let frozen =
        Server::start(&desk, "", &format!("--plugin {}", fetch(&desk, "frozen", "frozen")));
    assert_eq!(
        frozen.show(json!(["cube", ["stretch", {"factor": 2}], "info"])).found("measure"),
        96.0
    );
}

#[test]
fn the_command_gives_the_bytes_of_the_export() {
    let (desk, other) = (Desk::new(), Desk::new());
    for desk in [&desk, &other] {
        desk.write("it's.gml", "an older text");
        for file in ["house.obj", "house.mtl"] {
            desk.write(file, std::fs::read(checkout().join("examples").join(file)).unwrap());
        }
    }
    let server = Server::start(&desk, "", "--seed 5");
    let program = "% $HOME `id` \\\n/END 2 def\n[ (0,0) (1,0) (1,1) ] poly2doubleface 0 0\nEND\nvector3 extrude";
    let formats = desk.json("list --json")["formats"].as_array().unwrap().clone();
    let written = formats.iter().filter(|format| !format["write"].is_null());
    let every: Vec<&str> =
        written.map(|format| format["extensions"][0].as_str().unwrap()).collect();
    let mut count = 0;
    for (stages, drafts, extensions) in [
        (
            json!([["cube", {"solid": true}], "tetrahedralize", ["set", {"assignments": "t = -random"}]]),
            json!({}),
            &every[..],
        ),
        (
            json!([["divide", {"cells": 6, "frames": 3}], ["transform", {"translate": [-1, 0.1, 0]}]]),
            json!({}),
            &["flip", "html"],
        ),
        (
            json!([["read", {"file": "house.obj"}], "triangulate"]),
            json!({}),
            &["flip", "glb", "obj"],
        ),
        (json!([["gml", {"file": "it's.gml"}]]), json!({"it's.gml": program}), &["flip"]),
        (
            json!([["gml", {"file": "new.gml"}]]),
            json!({"new.gml": format!("{program}\n")}),
            &["flip"],
        ),
    ] {
        let mut shown = document(stages);
        shown["drafts"] = drafts;
        assert_eq!(server.order(json!({"document": shown})).ended().error(), "");
        for extension in extensions {
            count += 1;
            let (mut exported, file) = (shown.clone(), format!("out {count}.{extension}"));
            exported["stages"]
                .as_array_mut()
                .unwrap()
                .push(json!({"stage": "write", "parameters": {"file": file}}));
            let run = server.order(json!({"document": exported, "goal": "write"})).ended();
            let command = run.all("started", "command").pop().unwrap();
            let path = format!("PATH={}:$PATH", Path::new(PROGRAM).parent().unwrap().display());
            let output = other.shell(&format!("{path}\n{}", command.as_str().unwrap()));
            assert_eq!(
                output.status.success(),
                run.error().is_empty(),
                "{command}: {}",
                complaint(&output)
            );
            assert!(run.error().is_empty() || extensions.len() > 3, "{}", run.error());
        }
    }
    let outputs =
        |desk: &Desk| Vec::from_iter(desk.files().into_iter().filter(|f| f.starts_with("out")));
    assert!(outputs(&desk) == outputs(&other) && outputs(&desk).len() > every.len());
    outputs(&desk).iter().for_each(|file| assert!(desk.read(file) == other.read(file), "{file}"));
    assert!(desk.read("it's.gml") == b"an older text" && !desk.path("new.gml").exists());
}

#[test]
fn an_export_replaces_no_file_that_a_reused_stage_has_read() {
    let desk = Desk::new();
    desk.write("a.gml", "[ (0,0) (1,0) (1,1) ] poly2doubleface (0,0,1) extrude");
    let (server, before) = (Server::start(&desk, "", ""), desk.read("a.gml"));
    server.show(json!([["gml", {"file": "a.gml"}]]));
    let stages = json!([["gml", {"file": "a.gml"}], ["write", {"file": "a.gml", "format": "obj"}]]);
    let run = server
        .order(json!({"document": document(stages), "goal": "write", "replace": true}))
        .ended();
    assert!(run.first() == 1 && run.error().contains("this job reads it"), "{:?}", run.1);
    assert_eq!(desk.read("a.gml"), before);
}

#[test]
fn the_gallery_has_a_picture_of_each_of_our_models() {
    let (listed, mut models) = (Desk::new().json("list --json"), Vec::new());
    for stage in listed["stages"].as_array().unwrap() {
        let (name, presets) =
            (stage["name"].as_str().unwrap(), stage["presets"].as_array().unwrap());
        if !stage["plugin"].is_null() && stage["input"] != "required" {
            models.extend(
                presets.iter().map(|preset| format!("{name} {}", preset.as_str().unwrap())),
            );
            models.extend(presets.is_empty().then(|| name.to_owned()));
        }
    }
    let pictured = std::fs::read_to_string(checkout().join("cli/live/gallery.txt")).unwrap();
    models.retain(|model| pictured.lines().all(|line| line != model));
    assert!(models.is_empty(), "run scripts/thumbnails for {models:?}");
}

#[test]
fn every_stage_with_presets_runs_a_text_that_no_file_holds() {
    let desk = Desk::new();
    let server = Server::start(&desk, "", "");
    for stage in desk.json("list --json")["stages"].as_array().unwrap() {
        let (name, Some(preset)) = (&stage["name"], stage["presets"].get(0)) else { continue };
        let model = server.ask("model", json!({"stage": name, "preset": preset})).1;
        let (file, text) = (model["name"].as_str().unwrap(), model["text"].as_str().unwrap());
        let mut edited = document(json!([[name, {"file": file}]]));
        edited["drafts"] = json!({file: format!("\n\n}}\n{text}")});
        let error = server.order(json!({"document": edited})).ended().error();
        assert!(error.contains(&format!("{file}:3:")), "{name}: {error}");
    }
    assert!(desk.files().is_empty());
}

#[test]
fn a_change_that_keeps_a_files_size_and_time_is_seen() {
    let (desk, triangle) = (Desk::new(), |x| format!("v 0 0 0\nv {x} 0 0\nv 0 1 0\nf 1 2 3\n"));
    desk.write("a.obj", triangle(2));
    let time = desk.path("a.obj").metadata().unwrap().modified().unwrap();
    let server = Server::start(&desk, "", "");
    let show = || server.show(json!([["read", {"file": "a.obj"}], "info"]));
    let run = show();
    desk.write("a.obj", triangle(4));
    std::fs::File::open(desk.path("a.obj")).unwrap().set_modified(time).unwrap();
    run.until(&["changed"]);
    assert_eq!(show().found("measure"), 2.0);
}

#[test]
fn a_saved_model_keeps_its_line_ends_and_has_one_draft() {
    let desk = Desk::new();
    desk.write("a.gml", "\u{feff}1\r\n2\r\n");
    let server = Server::start(&desk, "", "");
    assert_eq!(server.ask("save", json!({"file": "a.gml", "text": "é\n", "was": "1\n2\n"})).0, 200);
    assert_eq!(desk.read("a.gml"), "\u{feff}é\r\n".as_bytes());
    let mut edited = document(json!([["gml", {"file": "a.gml"}]]));
    edited["drafts"] = json!({"a.gml": "1", "./a.gml": "2"});
    assert!(server.order(json!({"document": edited})).ended().error().contains("two names"));
}

#[test]
fn arrays_that_the_page_holds_are_not_sent_again() {
    let desk = Desk::new();
    let server = Server::start(&desk, ".", "");
    let frame = |tube: f64, held: &Value| {
        let mut document = document(json!([["torus", {"tube": tube}]]));
        document["held"] = held.clone();
        let run = server.order(json!({"document": document})).ended();
        ["names", "sizes"].map(|key| run.all("frame", key).remove(0))
    };
    let [held, _] = frame(0.2, &json!([]));
    let [names, sizes] = frame(0.3, &held).map(|all| all.as_array().unwrap().clone());
    let is_held = |name| held.as_array().unwrap().contains(name);
    assert!(names.iter().any(is_held) && !names.iter().all(is_held));
    assert!(names.iter().zip(&sizes).all(|(name, size)| is_held(name) == (*size == 0)));
}
