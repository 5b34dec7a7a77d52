//! A job harms no other file, and takes nothing from outside a model's folder without a word.

use crate::{Desk, PROGRAM, complaint};
use std::process::Stdio;

/// One white pixel.
pub(crate) const PNG: &[u8] =
    b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x01\0\0\0\x01\x08\0\0\0\0\x3a\x7e\x9b\x55\
    \0\0\0\nIDAT\x78\x9c\x63\xf8\x0f\0\x01\x01\x01\0\xb1\x38\xf6\x14\0\0\0\0IEND\xae\x42\x60\x82";
const MAPPED: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 0 1\nusemtl a\nf 1/1 2/2 3/3\n";

impl Desk {
    /// Writes `STEM.obj`, its library and its texture `STEM.png`, which both differ with `mark`.
    pub(crate) fn textured(&self, stem: &str, mark: u8) {
        let name = stem.rsplit('/').next().unwrap();
        self.write(&format!("{stem}.obj"), format!("mtllib {name}.mtl\n{MAPPED}"));
        self.write(
            &format!("{stem}.mtl"),
            format!("newmtl a\nKd 0.{mark} 1 1\nmap_Kd {name}.png\n"),
        );
        self.write(&format!("{stem}.png"), [PNG, &[mark]].concat());
    }

    /// The standard error of a command that must succeed.
    #[track_caller]
    pub(crate) fn said(&self, line: &str) -> String {
        let output = self.run(line);
        assert!(output.status.success(), "{line}: {}", complaint(&output));
        complaint(&output)
    }

    /// The mark of the one texture that a model shows.
    #[track_caller]
    fn mark_of(&self, model: &str) -> u8 {
        let glb = self.run(&format!("convert {model} - --format glb")).stdout;
        glb[glb.windows(PNG.len()).position(|bytes| bytes == PNG).unwrap() + PNG.len()]
    }

    pub(crate) fn files_in(&self, folder: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.path(folder)).unwrap().flatten();
        let mut names: Vec<_> = entries.map(|e| e.file_name().to_string_lossy().into()).collect();
        names.sort();
        names
    }
}

#[track_caller]
pub(crate) fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "`{part}` is not in:\n{text}");
}

#[test]
fn a_job_replaces_no_file_that_it_reads() {
    let desk = Desk::new();
    desk.textured("m", 1);
    desk.ok("run cube ! write g.gltf ! simplex --dim 3 ! write t.node ! write s.pvd");
    desk.write("tree.toml", desk.ok("example turtle tree"));
    desk.write("p.toml", "[[stage]]\nrun = 'cube'\n");
    desk.ok("run read m.obj ! write r.flip");
    let before: Vec<_> = desk.files().iter().map(|name| desk.read(name)).collect();
    for line in [
        "convert m.obj m.png",
        "convert m.obj ./m.mtl --format obj",
        "convert g.gltf g.bin --format stl",
        "convert t.node t.ele",
        "convert s.pvd s.0000.vtu",
        "run cube ! merge m.obj ! write m.png",
        "run torus ! turtle tree.toml ! write tree.toml --format obj",
        "run p.toml ! write p.toml --format obj",
        "run r.flip ! write m.obj",
        "run read m.obj ! geology --script m.mtl",
        "run --save tree.toml torus ! turtle tree.toml",
        "run --save m.mtl read m.obj",
    ] {
        desk.fails(line, 1, "it is not replaced, since");
    }
    assert!(before == desk.files().iter().map(|name| desk.read(name)).collect::<Vec<_>>());

    // A name that the user has not given in full steps aside, and to the same place each time.
    for _ in 0..2 {
        assert_has(&desk.said("convert --strict m.obj --to png"), "becomes m-2.png");
        assert_has(&desk.said("convert s.pvd s.{frame}.vtu"), "s.0000-2.vtu");
    }
    assert_eq!((desk.mark_of("m.obj"), desk.files().len()), (1, before.len() + 2));
}

#[test]
fn a_model_can_be_its_own_target() {
    let desk = Desk::new();
    desk.textured("m", 1);
    desk.ok(
        "run cube ! write g.gltf ! simplex --dim 3 ! write t.node ! write s.pvd ! write f.flip",
    );
    for model in ["m.obj", "g.gltf", "t.node", "t.ele", "s.pvd", "f.flip"] {
        let measure =
            || desk.json(&format!("info {model} --json"))["bounds"][1][0].as_f64().unwrap();
        let before = measure();
        desk.ok(&format!("run read {model} ! transform --scale 2 ! write {model}"));
        assert_eq!(measure(), 2.0 * before, "{model}");
    }
    desk.ok("run cube ! merge m.obj ! write m.obj");
    desk.ok("run f.flip ! write f.flip");
    assert_eq!(desk.mark_of("m.obj"), 1);
    assert!(desk.files().iter().all(|name| !name.contains("-2")), "{:?}", desk.files());
}

#[test]
fn a_side_file_replaces_only_its_own_and_shares_its_like() {
    let desk = Desk::new();
    (1..4).for_each(|mark| desk.textured(&format!("{mark}/m"), mark));
    desk.ok("convert 1/m.obj m.obj");
    desk.ok("convert 1/m.obj m.ply");
    assert_eq!(desk.files()[3..], ["m.m.png", "m.mtl", "m.obj", "m.ply"]);

    // The texture is now two models', so neither may change it.
    assert_has(&desk.said("convert 2/m.obj m.ply"), "m.m-2.png, as m.m.png is used by m.obj");
    let names = desk.files();
    desk.ok("convert 3/m.obj m.ply");
    desk.ok("convert 2/m.obj m.obj");
    assert_eq!((desk.files(), desk.mark_of("m.obj"), desk.mark_of("m.ply")), (names, 2, 3));

    desk.write("n.bin", "precious");
    desk.ok("run torus ! write n.gltf");
    std::fs::copy(desk.path("n.gltf"), desk.path("copy.gltf")).unwrap();
    let torus = desk.json("info copy.gltf --json");
    desk.ok("run --strict cube ! write n.gltf");
    assert_eq!(
        (desk.read("n.bin"), desk.json("info copy.gltf --json")),
        (b"precious".into(), torus)
    );
    assert_eq!(desk.json("info n.gltf --json")["cells"][2], 12);

    // TetGen finds its halves by name alone.
    desk.write("t.ele", "precious");
    desk.fails("run simplex --dim 3 ! write t.node", 1, "it needs t.ele");
    assert!(desk.read("t.ele") == b"precious" && !desk.path("t.node").exists());
}

#[cfg(unix)]
#[test]
fn only_a_target_that_the_user_names_follows_a_link() {
    let desk = Desk::new();
    let link = |to: &str, name: &str| std::os::unix::fs::symlink(to, desk.path(name)).unwrap();
    desk.textured("in/m", 1);
    desk.write("out/notes", "precious");
    for name in ["m.mtl", "m.m.png", "m.glb", "f0000.obj"] {
        link("notes", &format!("out/{name}"));
    }
    link("nowhere", "out/m.bin");
    for target in ["out/m.obj", "out/m.gltf", "out/f{frame}.obj", "--to glb --out-dir out"] {
        assert_has(&desk.said(&format!("convert in/m.obj {target}")), "is a symbolic link");
    }
    assert!(desk.read("out/notes") == b"precious" && !desk.path("out/nowhere").exists());
    assert_eq!(desk.mark_of("out/m.gltf"), 1);

    desk.write("store/deep/keep", "");
    for (mark, extension) in [(2, "obj"), (3, "gltf"), (4, "gltf")] {
        let (name, real) = (format!("latest.{extension}"), format!("store/deep/v1.{extension}"));
        if mark < 4 {
            link(&real, &name);
        }
        desk.textured("in/m", mark);
        desk.ok(&format!("convert in/m.obj {name}"));
        assert_eq!((desk.mark_of(&name), desk.mark_of(&real)), (mark, mark));
        assert!(desk.path(&name).is_symlink());
    }
    link("store/v2.node", "t.node");
    desk.ok("run simplex --dim 3 ! write t.node");
    let [linked, stored] = ["t.node", "store/v2.ele"].map(|file| {
        let mut info = desk.json(&format!("info --strict {file} --json"));
        info["pipeline"].take();
        info
    });
    assert_eq!(linked, stored);
}

#[test]
fn a_models_files_change_together() {
    let desk = Desk::new();
    desk.textured("a/m", 1);
    desk.textured("b/m", 2);
    desk.ok("convert a/m.obj m.obj");
    desk.fails("run --strict read b/m.obj ! set h=x ! write m.obj", 1, "--strict");
    assert_eq!((desk.mark_of("m.obj"), desk.files().len()), (1, 5));

    let measure = |file: &str| desk.json(&format!("info --strict {file} --json"))["cells"].clone();
    desk.ok("run cube ! write cube.gltf ! torus ! write torus.gltf");
    let either = [measure("cube.gltf"), measure("torus.gltf")];
    let race = |lines: [&str; 2]| {
        let start = |line: &str| {
            desk.command(PROGRAM).args(line.split(' ')).stderr(Stdio::null()).spawn().unwrap()
        };
        assert!(lines.map(start).iter_mut().all(|job| job.wait().unwrap().success()));
    };
    for round in 0..15 {
        race(["convert cube.gltf g.gltf", "convert torus.gltf g.gltf"]);
        assert!(either.contains(&measure("g.gltf")));
        let [obj, ply] = ["obj", "ply"].map(|extension| format!("r{round}.{extension}"));
        race([&format!("convert a/m.obj {obj}"), &format!("convert b/m.obj {ply}")]);
        assert_eq!((desk.mark_of(&obj), desk.mark_of(&ply)), (1, 2));
    }

    // What a job leaves if it is killed between two renames.
    desk.write(".cellwright-replacing-m.obj", "");
    desk.fails("info --strict m.obj", 1, "may not belong together");
    desk.ok("convert a/m.obj m.obj");
    desk.ok("info --strict m.obj");
}

#[test]
fn frames_from_a_longer_run_are_named() {
    let desk = Desk::new();
    let run = |frames: u8| {
        desk.said(&format!(
            "run divide --cells 8 --frames {frames} ! write u2{{frame}}.svg ! write s.pvd"
        ))
    };
    assert!(!run(5).contains("left from"));
    std::fs::remove_file(desk.path("u20003.svg")).unwrap();
    let said = run(3);
    assert_has(&said, "not of this one: u20004.svg\n");
    assert_has(&said, "replaces: s.0003.vtu, s.0004.vtu\n");
}

#[test]
fn an_image_from_outside_is_named_and_taken_only_if_shown() {
    let desk = Desk::new();
    desk.write("textures/shown.png", [PNG, b"TAIL"].concat());
    desk.write("private/photo.png", PNG);
    desk.write("in/own.png", PNG);
    desk.write("in/m.obj", format!("mtllib m.mtl\n{MAPPED}"));
    let library = "newmtl unused\nmap_Kd ../private/photo.png\nmap_Ke own.png\n\
        newmtl a\nmap_Kd ../textures/shown.png\n";
    desk.write("in/m.mtl", library);
    let said = desk.said("run --strict read in/m.obj ! write a.flip --ascii ! write a.gltf");
    assert_has(&said, "taken from outside the model's folder: in/../textures/shown.png\n");
    assert_has(
        &said,
        "no cell shows it, and it is from outside the model's folder: in/../private/photo.png",
    );
    assert_eq!(desk.read("a.shown.png"), PNG);
    assert_eq!(desk.files()[..5], ["a.bin", "a.flip", "a.gltf", "a.own.png", "a.shown.png"]);
    assert!(!String::from_utf8(desk.read("a.flip")).unwrap().contains("photo"));
    desk.fails("convert in/m.obj private/photo.png", 1, "it is not replaced");
}

#[test]
fn a_file_for_each_object_and_material() {
    let desk = Desk::new();
    let parts = ["o ../up\nusemtl a", "o Wheel\nusemtl b", "o wheel\nusemtl a", "o m\nusemtl"];
    let part = |start| format!("{start}\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf -3 -2 -1\n");
    desk.write("in/m.obj", parts.map(part).concat());
    for _ in 0..2 {
        desk.ok("convert in/m.obj in/{object}.obj");
        desk.ok("convert in/m.obj {material}/part.stl");
    }
    let models = desk.files_in("in").into_iter().filter(|name| name.ends_with(".obj"));
    assert!(models.eq(["Wheel.obj", "_up.obj", "m-2.obj", "m.obj", "wheel-2.obj"]));
    // Binary STL has 84 bytes, and 50 for each triangle.
    let sizes = ["a", "b", "none"].map(|folder| desk.read(&format!("{folder}/part.stl")).len());
    assert_eq!(sizes, [184, 134, 134]);

    desk.write("stray.obj", format!("usemtl b\nv 9 9 9\n{MAPPED}usemtl b\nf 1 3 2"));
    desk.fails(
        "convert --strict stray.obj {material}.obj",
        1,
        "dropped, as the model is split: 1 unused vertex",
    );
    desk.ok("run divide --cells 8 --frames 3 ! merge in/Wheel.obj ! write {material}.flip");
    assert_eq!(desk.json("info b.flip --json")["frames"], 3);
}

#[test]
fn a_plain_object_borrows_no_material() {
    let desk = Desk::new();
    desk.textured("m", 1);
    desk.ok("run cube ! write part.stl ! read m.obj ! merge part.stl ! write a.obj");
    let text = |name: &str| String::from_utf8(desk.read(name)).unwrap();
    let model = text("a.obj");
    let used: Vec<_> = model.lines().filter_map(|line| line.strip_prefix("usemtl ")).collect();
    assert!(used.len() == 2 && used[0] != used[1], "{used:?}");
    assert_has(&text("a.mtl"), &format!("newmtl {}\n", used[1]));
    assert_eq!(desk.json("info --strict a.obj --json")["materials"], serde_json::json!(["a"]));
}
