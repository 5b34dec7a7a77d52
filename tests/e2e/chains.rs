//! Every generator, through every operator that takes its model, to every format, and then `check`.
//! The result is valid, or something before `check` has warned.

use crate::Desk;
use cellwright::catalog::Access;
use cellwright::{Engine, Input, Job, Log, Scene};
use rayon::prelude::*;
use std::collections::BTreeSet;

/// Each stage that needs no model, with flags that keep its own small.
const GENERATORS: &[&str] = &[
    "anabaena --cells 6",
    "auxin --time 0.1",
    "bcifs --depth 1",
    "cube",
    "cube --solid",
    "daffodil --rows 4 --sides 12",
    "divide --cells 4",
    "geology --preset fault",
    "geology --preset thrust --resolution 2",
    "gml --preset extrusions --levels 0",
    "grid --cells 3,2",
    "grid --cells 2,1,1",
    "grid --cells 1,1,1,1",
    "icosphere --levels 0",
    "icosphere --levels 0 ! inflate --no-refine",
    "icosphere --levels 0 ! sds --time 0.01",
    "icosphere --levels 0 ! turtle --generations 1",
    "ifs --depth 1",
    "isosurface --step 0.7",
    "kale --rows 3",
    "korn-spalding --steps 2",
    "moss-apex --divisions 1",
    "moss-leaf --cells 8",
    "polygon",
    "prism",
    "shrink-wrap --epsilon 0.2",
    "simplex",
    "tissue --preset root --time 0.01",
    "torus --rings 6 --sides 4",
];

/// Each stage that takes a model.
const OPERATORS: &[&str] = &[
    "auxin --time 0.1",
    "bcifs --depth 1",
    "boolean CUBE",
    "boundary",
    "butterfly --levels 1",
    "catmull-clark --levels 1",
    "check",
    "cut",
    "cut --cap --keep below",
    "divide --cells 8",
    "dual",
    "explode",
    "extrude",
    "geodesic",
    "glyphs",
    "gml --eval ''",
    "inflate --no-refine",
    "loop --levels 1",
    "measure",
    "merge CUBE --translate 1e4,0,0",
    "midpoint --levels 1",
    "normals",
    "orient",
    "prune",
    "relax",
    "remesh --size 0.5",
    "repair",
    "sds --time 0.01",
    "select x<0.3",
    "set a=x ! diffuse --attribute a",
    "set label=x>0.3 --dim 2 ! join --by label",
    "simplify",
    "smooth",
    "sqrt3 --levels 1",
    "tetrahedralize",
    "tissue --time 0.01",
    "transform --scale 1,-2,1",
    "triangulate",
    "tube --sides 3",
    "turtle --generations 1",
    "weld",
];

/// Above so many vertices, a model meets only the quick operators, and one format for each.
const SMALL: usize = 60;
const SLOW: &[&str] = &["relax", "remesh", "sds", "tetrahedralize", "tube"];

/// The faults that a stage or a format has no cause to warn of.
fn is_excused(step: &str, fault: &str) -> bool {
    match step.split(' ').next() {
        // These draw on a surface, and their marks may lie over each other.
        Some("geodesic" | "glyphs" | "turtle") => fault == "crossing_cells",
        // The user has chosen cells that only touch; and STL cannot keep such cells apart.
        Some("select" | "stl") => fault.starts_with("non_manifold"),
        // A surface and a solid share one mesh there, whose loose faces count as walls in no cell.
        Some("ply") => fault == "non_manifold_walls",
        _ => false,
    }
}

/// The faults that `check` counts.
fn faults(engine: &Engine, scene: &Scene) -> Vec<String> {
    let log = Log::new();
    let job = engine.job(&log).on_callers_pool();
    let mut bare = scene.clone();
    bare.report.clear();
    let report = run(&job, bare, "check").unwrap().report;
    let is_fault = |(key, count): &(String, serde_json::Value)| {
        count.as_u64() > Some(0) && !["pieces", "holes", "unused_vertices"].contains(&key.as_str())
    };
    report.into_iter().filter(is_fault).map(|(key, _)| key).collect()
}

/// None if the job is refused, which it must be in words of its own.
fn handled<T>(outcome: cellwright::Result<T>) -> Option<T> {
    let text = outcome.as_ref().err().map(|error| format!("{error} {:?}", error.advice()));
    assert!(!text.iter().any(|text| text.contains("a bug")), "{text:?}");
    outcome.ok()
}

fn run(job: &Job, scene: Scene, stages: &str) -> Option<Scene> {
    handled(job.pipeline().input(scene).text(stages).unwrap().run())
}

/// By any warning but one of dropped attributes and the like, which says nothing of the shape; or by
/// the note that the shells of volumes touch, or that objects cross.
fn has_warned(log: &Log) -> bool {
    log.warnings()
        .iter()
        .any(|text| !text.contains("dropped") || text.contains("cells") || text.contains("hyper"))
        || log
            .messages()
            .iter()
            .any(|(_, text)| text.contains("--surface") || text.contains("or touching"))
}

/// What is amiss with the chains from one generator, and the operators that took its model.
fn follow(engine: &Engine, generator: &str) -> (Vec<String>, Vec<&'static str>) {
    let (desk, log) = (Desk::new(), Log::new());
    let job = engine.job(&log).on_callers_pool();
    let cube = desk.path("cube.flip");
    job.write(&job.run("cube").unwrap(), &cube).unwrap();
    let model = job.run(generator).unwrap();
    assert!(faults(engine, &model).is_empty() || has_warned(&log), "{generator}");
    let size = |scene: &Scene| scene.objects.iter().map(|o| o.mesh.count(0)).sum::<usize>();
    let formats = Vec::from_iter(job.formats().filter(|format| format.allows(Access::Write)));

    let (mut amiss, mut takers) = (Vec::new(), Vec::new());
    for (number, &operator) in OPERATORS.iter().enumerate() {
        if size(&model) > SMALL && SLOW.iter().any(|slow| operator.starts_with(slow)) {
            continue;
        }
        let log = Log::new();
        let stages = operator.replace("CUBE", &format!("'{}'", cube.display()));
        let job = engine.job(&log).on_callers_pool().max_cells(100_000);
        let Some(result) = run(&job, model.clone(), &stages) else { continue };
        takers.push(operator);
        let found = faults(engine, &result);
        let is_sound = found.is_empty() && !has_warned(&log);
        if !has_warned(&log) && found.iter().any(|fault| !is_excused(operator, fault)) {
            amiss.push(format!("{generator} ! {operator}: {found:?}"));
        }
        let takes_all = size(&result) <= 5 * SMALL || operator == "prune";
        let one = std::slice::from_ref(&formats[(number + generator.len()) % formats.len()]);
        for format in if takes_all { &formats[..] } else { one } {
            let (log, name) = (Log::new(), format.name());
            let job = engine.job(&log).on_callers_pool();
            let file = desk.path(&format!("a.{}", format.extensions()[0]));
            let mut writing = job.pipeline().input(result.clone()).write(&file);
            if ["png", "gif"].contains(&name) {
                writing = writing.flag("size", "16,16").unwrap().flag("shadow", false).unwrap();
            }
            if handled(writing.run()).is_none() || !format.allows(Access::Read) {
                continue;
            }
            let new = match job.read(&file) {
                Ok(back) if is_sound => faults(engine, &back),
                Ok(_) => continue,
                Err(error) => vec![error.to_string()],
            };
            let is_new = |fault: &String| !is_excused(name, fault) && !is_excused(operator, fault);
            if !has_warned(&log) && new.iter().any(is_new) {
                amiss.push(format!("{generator} ! {operator} ! write a.{name}: {new:?}"));
            }
        }
    }
    (amiss, takers)
}

#[test]
fn every_chain_ends_in_a_valid_model_or_a_warning() {
    let engine = Engine::new();
    let outcomes: Vec<_> = GENERATORS.par_iter().map(|line| follow(&engine, line)).collect();
    let amiss: Vec<&str> = outcomes.iter().flat_map(|each| &each.0).map(String::as_str).collect();
    assert!(amiss.is_empty(), "{}", amiss.join("\n"));
    let takers: BTreeSet<&str> = outcomes.iter().flat_map(|each| &each.1).copied().collect();
    assert_eq!(takers, OPERATORS.iter().copied().collect());
}

#[test]
fn no_stage_is_left_out_of_the_chains() {
    let (engine, log) = (Engine::new(), Log::new());
    for stage in engine.job(&log).stages().iter().filter(|stage| stage.plugin().is_some()) {
        let is_in = |lines: &[&str]| {
            let mut steps = lines.iter().flat_map(|line| line.split(" ! "));
            steps.any(|step| step.split(' ').next() == Some(stage.name()))
        };
        assert!(stage.input() == Input::Required || is_in(GENERATORS), "{}", stage.name());
        assert!(stage.input() == Input::Ignored || is_in(OPERATORS), "{}", stage.name());
    }
}

/// The model is large enough for the work to be shared out, but for the slow operators.
#[test]
fn every_operator_and_format_gives_the_same_bytes_on_one_thread_and_on_two() {
    let (engine, log, desk) = (Engine::new(), Log::new(), Desk::new());
    let jobs = [1, 2].map(|threads| engine.job(&log).threads(threads));
    let cube = desk.path("cube.flip");
    jobs[0].write(&jobs[0].run("cube").unwrap(), &cube).unwrap();
    let [small, large] = ["--rings 8 --sides 5", "--rings 130 --sides 70"]
        .map(|flags| jobs[0].run(&format!("torus {flags} ! set h=x*y")).unwrap());
    let bytes = |job: &Job, scene: &Scene, extension: &str| {
        let desk = Desk::new();
        let file = desk.path(&format!("a.{extension}"));
        let mut writing = job.pipeline().input(scene.clone()).write(file);
        if ["png", "gif"].contains(&extension) {
            writing = writing.flag("size", "300,200").unwrap();
        }
        handled(writing.run())
            .map(|_| Vec::from_iter(desk.files().iter().map(|name| desk.read(name))))
    };
    for operator in OPERATORS {
        let is_slow = |name: &&str| operator.starts_with(name);
        let is_slow = SLOW.iter().chain(&["auxin", "inflate", "tissue"]).any(is_slow);
        let stages = operator.replace("CUBE", &format!("'{}'", cube.display()));
        let [one, two] = jobs.each_ref().map(|job| {
            let model = if is_slow { &small } else { &large };
            bytes(job, &run(job, model.clone(), &stages)?, "flip")
        });
        assert!(one == two, "{operator}");
    }
    for format in jobs[0].formats().filter(|format| format.allows(Access::Write)) {
        let [one, two] = jobs.each_ref().map(|job| bytes(job, &large, &format.extensions()[0]));
        assert!(one == two, "{}", format.name());
    }
}
