use super::*;
use cellwright_core::scene::{Binding, Part};

/// Reports the parts that it gets, and keeps its own right as it adds a vertex.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
struct Rig {}

impl Stage for Rig {
    const NAME: &str = "rig";
    const ANNEX: &[&str] = &["skin"];
}

impl Operator for Rig {
    fn apply(&self, mut scene: Scene, _: &Context) -> Result<Scene> {
        scene.record("seen", parts(&scene));
        scene.objects[0].mesh.positions.push(Default::default());
        scene
            .annex
            .values_mut()
            .flat_map(|part| part.columns.values_mut())
            .for_each(|c| c.resize(9));
        Ok(scene)
    }
}

fn parts(scene: &Scene) -> String {
    scene.annex.keys().cloned().collect::<Vec<_>>().join(" ")
}

fn rigged_cube(job: &crate::Job) -> Scene {
    let mut cube = job.run("cube").unwrap();
    let skin =
        Part::new(&[Binding::Topology], "bones".into()).with_column("weights", vec![1f32; 8]);
    cube.annex.insert("skin".into(), skin);
    cube.annex
        .insert("morph".into(), Part::new(&[Binding::Topology, Binding::Positions], 1.into()));
    cube.annex.insert("walk".into(), Part::new(&[Binding::Nodes], 2.into()));
    cube
}

#[test]
fn a_part_outlives_the_stages_that_leave_its_binding_alone() {
    let engine = Engine::new();
    for (stages, kept, lost) in [
        ("set h=x ! set l=1 --dim 1", "morph skin walk", ""),
        (
            "transform --scale 2",
            "skin walk",
            "transform: dropped, as what it refers to has changed: morph",
        ),
        ("loop", "walk", "loop: dropped, as what it refers to has changed: morph; skin"),
        (
            "triangulate ! diffuse --frames 3",
            "walk",
            "triangulate: dropped, as what it refers to has changed: morph; skin",
        ),
        ("info ! torus", "", ""),
    ] {
        let log = Log::new();
        let job = engine.job(&log);
        let scene = job.pipeline().input(rigged_cube(&job)).text(stages).unwrap().run().unwrap();
        assert_eq!((&*parts(&scene), &*log.warnings().concat()), (kept, lost), "{stages}");
    }
}

#[test]
fn a_stage_gets_only_what_it_claims() {
    let (engine, log) = (Engine::new(), Log::new());
    let job = engine.job(&log);
    let scene = job.apply(&Rig {}, rigged_cube(&job)).unwrap();
    assert_eq!((scene.report["seen"].as_str(), &*parts(&scene)), (Some("skin"), "skin walk"));
    assert_eq!(scene.annex["skin"].columns["weights"].len(), 9);
}

#[test]
fn files_keep_the_annex_or_name_it() {
    let (engine, log, folder) = (Engine::new(), Log::new(), Folder::new());
    let job = engine.job(&log);
    let cube = rigged_cube(&job);
    job.write(&cube, folder.path("a.flip")).unwrap();
    let mut read = job
        .run(&folder.line(
            "read @a.flip ! write @b.flip --ascii ! read @b.flip ! write @a.png --size 16,16",
        ))
        .unwrap();
    assert_eq!((&read.annex, log.warnings().len()), (&cube.annex, 0));

    job.convert(folder.path("a.flip"), folder.path("a.obj")).unwrap();
    assert!(log.warnings()[0].ends_with("as obj cannot hold it: morph; skin; walk"));
    assert_eq!(parts(&job.run(&folder.line("torus ! merge @a.flip")).unwrap()), "");
    assert!(log.warnings()[1].ends_with("as the stage cannot keep it right: morph; skin; walk"));

    // The program's own changes count as a stage's do.
    read.objects[0].mesh.positions[0].x = 5.0;
    let refusal = engine.job(&log).strict(true).write(&read, folder.path("c.flip")).unwrap_err();
    assert!(refusal.message().ends_with("has changed: morph") && !folder.path("c.flip").exists());
}

#[test]
fn what_a_later_release_wrote_is_carried_until_the_scene_changes() {
    let (engine, log, folder) = (Engine::new(), Log::new(), Folder::new());
    let job = engine.job(&log);
    let outline = r#"{"objects":[{"a/b":[1]}],"materials":[{"sheen":{"tint":2}}],"skins":null}"#;
    let columns = "column objects/0/positions f64 3\n0 0 0\ncolumn extra/edges i16 3\n7 8 -9";
    folder
        .write("a.flip", format!("cellwright-flip 1\nframe {outline}\n{columns}\nend unchecked\n"));
    job.run(&folder.line("read @a.flip ! write @b.flip ! read @b.flip ! write @c.flip --ascii"))
        .unwrap();
    for kept in [
        r#""a/b":[1]}"#,
        r#""sheen":{"tint":2}}"#,
        r#""skins":null}"#,
        "extra/edges i16 3\n 7 8\n -9\n",
    ] {
        assert!(folder.read("c.flip").contains(kept) && log.messages().is_empty(), "{kept}");
    }
    job.run(&folder.line("read @a.flip ! set h=1 ! write @c.flip --ascii")).unwrap();
    assert!(!folder.read("c.flip").contains("skins"));
    assert!(log.warnings()[0].ends_with("objects/0/a~1b, materials/0/sheen, skins, extra/edges"));
}
