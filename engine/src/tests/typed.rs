use super::*;
use crate::stages::{CatmullClark, Cube, Divide, DivisionRule, Extrude, Ifs};

#[test]
fn structs_give_the_scene_and_the_record_that_flags_give() {
    let (engine, log) = (Engine::new(), Log::new());
    let job = engine.job(&log).seed(5);
    let mut divide = Divide::default();
    (divide.cells, divide.rule) = (Some(12), DivisionRule::BessonDumais);
    let tissue = job.apply(&divide, job.run("polygon").unwrap()).unwrap();
    assert_eq!(tissue, job.run("polygon ! divide --cells 12 --rule besson-dumais").unwrap());

    divide.seed = u64::MAX;
    assert_eq!(job.generate(&divide).unwrap().pipeline[0].parameters["seed"], u64::MAX);
}

#[test]
fn structs_get_the_checks_of_flags() {
    let (engine, log) = (Engine::new(), Log::new());
    let job = engine.job(&log).max_cells(1000);
    let cube = || job.generate(&Cube::default()).unwrap();
    let smooth = |change: fn(&mut CatmullClark)| {
        let mut stage = CatmullClark::default();
        change(&mut stage);
        job.apply(&stage, cube()).unwrap_err().to_string()
    };
    assert!(smooth(|s| s.crease_angle = Some(-1.0)).contains("from 0 to 180, not `-1`"));
    assert!(smooth(|s| s.crease_angle = Some(f64::NAN)).contains("not `NaN or infinity`"));
    assert!(smooth(|s| s.levels = 9).contains("the limit is 1000"));
    let alone = job.generate(&Extrude::default()).unwrap_err();
    assert_eq!(alone.message(), "extrude needs a scene to work on");
    let mut fractal = Ifs::default();
    fractal.preset = Some("ferm".into());
    assert!(job.generate(&fractal).unwrap_err().message().contains("--preset takes one of"));

    let mut broken = cube();
    broken.objects[0].mesh.positions.pop();
    let refusal = job.apply(&CatmullClark::default(), broken).unwrap_err();
    assert!(refusal.message().starts_with("the given scene: object `cube`: a face uses vertex 7"));
}

#[test]
fn every_bundled_stage_has_its_struct() {
    let (engine, log) = (Engine::new(), Log::new());
    let listed: Vec<_> =
        include_str!("../plugins/bundled.rs").split(|c: char| !c.is_alphanumeric()).collect();
    for stage in engine.job(&log).stages().iter().filter(|stage| stage.plugin().is_some()) {
        let title = stage.name().replace('-', "");
        assert!(listed.iter().any(|word| word.to_lowercase() == title), "{}", stage.name());
    }
}
