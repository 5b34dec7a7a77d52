//! Targets that must not be replaced: streams, read-only files, and models in the way of `--save`.

use crate::{Desk, complaint};
use std::os::unix::fs::PermissionsExt;

#[track_caller]
fn run_script(desk: &Desk, script: &str) {
    let output = desk.shell(script);
    assert!(output.status.success(), "{script}: {}", complaint(&output));
}

fn protect(desk: &Desk, name: &str) {
    std::fs::set_permissions(desk.path(name), PermissionsExt::from_mode(0o444)).unwrap();
}

#[test]
fn a_descriptor_is_written_where_the_shell_writes() {
    let desk = Desk::new();
    let table = desk.ok("run cube ! write - --format csv");
    std::os::unix::fs::symlink("/dev/stdout", desk.path("link")).unwrap();
    for (name, number) in [
        ("/dev/stdout", 1),
        ("/dev/stderr", 2),
        ("/dev/fd/1", 1),
        ("/dev/fd/7", 7),
        ("/proc/self/fd/3", 3),
        ("/proc/thread-self/fd/1", 1),
        ("link", 1),
    ] {
        let write = format!("cw run cube ! write {name} --format csv");
        run_script(&desk, &format!("echo a >log; {write} {number}>>log; echo b >>log"));
        assert_eq!(desk.read("log"), format!("a\n{table}b\n").as_bytes(), "{name}");
        run_script(
            &desk,
            &format!("{{ echo a >&{number}; {write}; echo b >&{number}; }} {number}>log"),
        );
        assert_eq!(desk.read("log"), format!("a\n{table}b\n").as_bytes(), "{name}");
    }
    run_script(
        &desk,
        "echo a >log; exec 4>>log; cw run cube ! write /proc/$$/fd/4 --format csv; true",
    );
    assert_eq!(desk.read("log"), format!("a\n{table}").as_bytes());
    for redirection in ["", "3<log"] {
        let line = "cw run cube ! write early.obj ! write /dev/fd/3 --format csv";
        assert!(
            complaint(&desk.shell(&format!("{line} {redirection}")))
                .contains("not open for writing")
        );
    }
    assert_eq!(desk.files(), ["link", "log"]);
}

#[test]
fn pipes_and_devices_are_written_directly() {
    let desk = Desk::new();
    let table = desk.ok("run cube ! write - --format csv");
    run_script(
        &desk,
        "mkfifo p.csv; cat p.csv >a & cw run cube ! write p.csv; wait; test -p p.csv",
    );
    run_script(&desk, "cw run cube ! write >(cat >b) --format csv; wait $!");
    run_script(&desk, "cw run cube ! write /dev/null --format csv && test -c /dev/null");
    assert_eq!([desk.read("a"), desk.read("b")], [table.as_bytes(); 2]);
}

#[test]
fn a_closed_pipe_loses_no_file() {
    let desk = Desk::new();
    let closed = "exec 9> >(true); wait $!; cw run";
    for (first, then) in [
        ("icosphere --levels 5", "write - --format obj ! write a.flip"),
        ("cube", "write /dev/fd/9 --format obj ! write a.flip"),
        ("cube", "info ! write a.flip"),
        ("divide --cells 20 --frames 5", "write a.flip ! write -"),
    ] {
        run_script(&desk, &format!("{closed} {first} ! {then} >&9"));
        desk.ok(&format!("run {first} ! write b.flip"));
        assert!(desk.read("a.flip") == desk.read("b.flip"), "{then}");
        std::fs::remove_file(desk.path("a.flip")).unwrap();
    }
    // With nothing else to do, even an endless job ends.
    run_script(
        &desk,
        &format!("{closed} auxin --time 1e6 --growth 0 --frames 100000 ! write - >&9"),
    );
}

#[test]
fn saving_a_pipeline_replaces_only_a_pipeline() {
    let desk = Desk::new();
    desk.ok("run cube ! write a.obj ! write a.glb");
    desk.write("tree.toml", desk.ok("example turtle tree"));
    for name in ["a.obj", "a.glb", "tree.toml"] {
        let before = desk.read(name);
        desk.fails(&format!("run --save {name} cube"), 1, "no pipeline file");
        assert_eq!(desk.read(name), before);
    }
    desk.write("p", "");
    for stage in ["cube", "torus"] {
        desk.ok(&format!("run --save p {stage}"));
        assert_eq!(desk.read("p"), format!("[[stage]]\nrun = \"{stage}\"\n").as_bytes());
    }
    protect(&desk, "p");
    desk.fails("run --save p cube", 1, "read-only");
    assert!(desk.ok("run --save /dev/stdout cube").starts_with("[[stage]]"));
}

#[test]
fn a_read_only_file_is_not_replaced() {
    let desk = Desk::new();
    desk.ok("run cube ! write a.obj ! write b.gltf ! write c-{frame}.obj");
    desk.ok("run simplex ! write d.node");
    let names = ["a.obj", "b.bin", "c-0000.obj", "d.ele"];
    let before = names.map(|name| desk.read(name));
    names.iter().for_each(|name| protect(&desk, name));
    std::os::unix::fs::symlink("a.obj", desk.path("link.obj")).unwrap();
    for target in ["a.obj", "link.obj"] {
        desk.fails(&format!("run torus ! write early.obj ! write {target}"), 1, "read-only");
    }
    assert!(!desk.path("early.obj").exists());
    desk.fails("run torus ! write c-{frame}.obj", 1, "read-only");
    desk.fails("run torus ! write b.gltf", 0, "b-2.bin, as b.bin is read-only");
    desk.fails("run cube --solid ! triangulate --volumes ! write d.node", 1, "read-only");
    desk.ok("run torus ! write a.ply");
    desk.fails("convert a.ply --to obj", 1, "read-only");
    assert_eq!(names.map(|name| desk.read(name)), before);
}
