//! Converting whole folders.

use crate::files::assert_has;
use crate::{Desk, complaint};
use serde_json::Value;
use std::time::{Duration, SystemTime};

/// Each row of `--json` as `INPUT OUTPUT STATUS`.
fn rows(desk: &Desk, line: &str) -> Vec<String> {
    let output = desk.run(&format!("convert {line} --json"));
    let rows: Vec<Value> = serde_json::from_slice(&output.stdout).expect(line);
    let failed = rows.iter().any(|row| row["status"] == "failed");
    assert_eq!(output.status.code(), Some(failed.into()), "{}", complaint(&output));
    let spell =
        |row: &Value| ["input", "output", "status"].map(|key| row[key].as_str().unwrap()).join(" ");
    rows.iter().map(spell).collect()
}

fn converted(desk: &Desk, line: &str) -> Vec<String> {
    let inputs = rows(desk, line).into_iter().filter(|row| row.ends_with("converted"));
    inputs.map(|row| row.split(' ').next().unwrap().into()).collect()
}

fn make_older(desk: &Desk, name: &str) {
    let file = std::fs::File::options().write(true).open(desk.path(name)).unwrap();
    file.set_modified(SystemTime::now() - Duration::from_secs(60)).unwrap();
}

#[test]
fn a_tree_is_mirrored_without_side_files() {
    let desk = Desk::new();
    desk.textured("in/a/m", 1);
    desk.textured("in/a", 2);
    desk.write("in/.git/x.obj", "v 0 0 0");
    desk.write("in/bad.obj", "f 1 2 3");
    desk.write("in/{frame}.obj", "v 0 0 0");
    desk.ok("run simplex --dim 3 ! write in/t.ele ! write in/a/m.pvd ! write in/v.vtu");
    let expected = [
        "in/a.obj in/web/a.glb converted",
        "in/a/m.obj in/web/a/m.glb converted",
        "in/a/m.pvd in/web/a/m-2.glb converted",
        "in/bad.obj in/web/bad.glb failed",
        "in/t.node in/web/t.glb converted",
        "in/v.vtu in/web/v.glb converted",
        "in/{frame}.obj in/web/{frame}.glb converted",
    ];
    for _ in 0..2 {
        assert_eq!(rows(&desk, "in --to glb --out-dir in/web"), expected);
    }
    assert_eq!(desk.files_in("in/web"), ["a", "a.glb", "t.glb", "v.glb", "{frame}.glb"]);
    let output = desk.run("convert in/bad.obj in/a.obj --to stl --json");
    let messages = |row: usize| {
        serde_json::from_slice::<Value>(&output.stdout).unwrap()[row]["messages"].to_string()
    };
    assert_has(&messages(0), "error: in/bad.obj: line 1");
    assert_has(&messages(1), "warning: ./a.stl: dropped");
}

#[test]
fn an_update_minds_side_files_and_namesakes() {
    let desk = Desk::new();
    ["in/a", "in/b"].into_iter().for_each(|stem| desk.textured(stem, 1));
    let update = || converted(&desk, "in --to gltf --out-dir out --update");
    assert_eq!(update(), ["in/a.obj", "in/b.obj"]);
    assert_eq!(update(), [""; 0]);
    for name in ["in/a.obj", "in/a.mtl", "out/a.gltf"] {
        make_older(&desk, name);
    }
    assert_eq!(update(), ["in/a.obj"], "its texture is newer");
    std::fs::remove_file(desk.path("out/b.bin")).unwrap();
    assert_eq!(update(), ["in/b.obj"]);

    desk.ok("run cube ! write in/b.glb");
    make_older(&desk, "in/b.glb");
    assert_eq!(update(), ["in/b.glb", "in/b.obj"]);
    assert_eq!(update(), [""; 0]);
    std::fs::remove_file(desk.path("in/b.glb")).unwrap();
    assert_eq!(update(), ["in/b.obj"]);
    assert_eq!(rows(&desk, "in/a.obj out/a.gltf --update"), ["in/a.obj out/a.gltf current"]);
}

#[test]
fn a_folder_converted_into_itself_keeps_its_own_models() {
    let desk = Desk::new();
    desk.textured("in/a", 1);
    desk.textured("in/b", 2);
    desk.ok("run cube ! write in/a.glb");
    let (own, texture) = (desk.read("in/a.glb"), desk.read("in/b.png"));
    let expected = [
        "in/a.glb in/a.glb current",
        "in/a.obj in/a-2.glb converted",
        "in/b.obj in/b.glb converted",
    ];
    for _ in 0..2 {
        assert_eq!(rows(&desk, "in --to glb --out-dir in"), expected);
    }
    // The thumbnail of b.glb would have the name of a texture that this job does not read.
    assert_eq!(rows(&desk, "in/b.glb --to png --out-dir in"), ["in/b.glb in/b-2.png converted"]);
    assert!(own == desk.read("in/a.glb") && texture == desk.read("in/b.png"));
}

#[cfg(target_os = "linux")]
#[test]
fn no_name_stops_a_batch() {
    use std::os::unix::ffi::OsStrExt;
    let desk = Desk::new();
    desk.ok("run simplex --dim 3 ! write t.vtu");
    desk.write("in/notes.txt", "");
    let long = [&[b'x'; 251][..], b".vtu"].concat();
    let names: [&[u8]; 5] =
        [b"caf\xe9.vtu", b"caf\xe8.vtu", b"-a\nb #\\.vtu", "ö ü.VTU".as_bytes(), &long];
    for name in names.map(std::ffi::OsStr::from_bytes) {
        std::fs::copy(desk.path("t.vtu"), desk.path("in").join(name)).unwrap();
    }
    std::os::unix::fs::symlink("..", desk.path("in/loop")).unwrap();
    for extension in ["pvd", "ele", "gltf"] {
        let count = converted(&desk, &format!("in --to {extension} --out-dir {extension}")).len();
        // The longest name has no room for four letters, and TetGen's halves no backslash.
        assert_eq!(
            count,
            [5, 3, 4][["pvd", "ele", "gltf"].iter().position(|e| *e == extension).unwrap()]
        );
        assert_eq!(converted(&desk, &format!("{extension} --to stl --out-dir back")).len(), count);
    }
    assert!(desk.path("gltf").join(std::ffi::OsStr::from_bytes(b"caf\xe9.gltf")).exists());
}

#[test]
fn a_folder_that_is_its_own_target_keeps_its_other_files() {
    let desk = Desk::new();
    desk.ok("run cube ! write a.obj");
    desk.write("a.html", "mine");
    for _ in 0..2 {
        assert_eq!(rows(&desk, ". --to html"), ["./a.obj ./a-2.html converted"]);
    }
    assert_eq!(desk.read("a.html"), b"mine");
}

#[test]
fn a_stage_names_the_file_that_it_fails_on_and_the_batch_goes_on() {
    let desk = Desk::new();
    desk.ok("run cube ! write a.obj ! set h=x ! write b.ply");
    let line = ["convert", "a.obj", "b.ply", "--to", "medit", "--through", "select h>0"];
    let output = desk.command(crate::PROGRAM).args(line).output().unwrap();
    assert!(complaint(&output).contains("error: a.obj: select: "), "{}", complaint(&output));
    assert_eq!((output.status.code(), desk.path("b.mesh").exists()), (Some(1), true));
}

#[test]
fn update_follows_the_files_of_its_stages_and_says_what_it_skips() {
    let desk = Desk::new();
    desk.ok("run cube ! write a.obj ! write more.obj");
    let update = || {
        let line = ["convert", "a.obj", "--to", "off", "--update", "--through", "merge more.obj"];
        complaint(&desk.command(crate::PROGRAM).args(line).output().unwrap())
    };
    assert!(!update().contains("skipped") && update().contains("skipped 1 file"));
    ["a.obj", "a.off"].iter().for_each(|name| make_older(&desk, name));
    assert!(!update().contains("skipped"));
    let in_place =
        desk.command(crate::PROGRAM).args("convert . --to obj --update".split(' ')).output();
    assert!(!complaint(&in_place.unwrap()).contains("skipped"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_conversion_that_is_stopped_leaves_no_result() {
    let desk = Desk::new();
    desk.ok("run grid ! write a.obj");
    let stages = "auxin --growth 0 --time 1e6 --frames 100000";
    let output = desk.shell(&format!(
        "\"$0\" convert a.obj --to ply --through '{stages}' &
         while [ ! -e a.partial.flip ] && kill -0 $!; do sleep 0.01; done; kill $!; wait $!"
    ));
    assert_eq!(output.status.code(), Some(130), "{}", complaint(&output));
    assert_eq!(desk.files(), ["a.obj", "a.partial.flip"]);
}
