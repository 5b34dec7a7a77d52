//! Conversions among all formats in one folder, where names clash, jobs fail and jobs are killed.

use crate::{Desk, PROGRAM, complaint};
use cellwright::{Engine, Log, Random, Scene};
use std::collections::BTreeMap;
use std::process::Stdio;
use std::time::{Duration, Instant};

const STEMS: [&str; 3] = ["m", "m-2", "m.m"];
const MODELS: [&str; 10] =
    ["obj", "ply", "gltf", "glb", "stl", "vtu", "pvd", "node", "flip", "obj"];
const PICTURES: [&str; 5] = ["png", "svg", "gif", "html", "csv"];
const SOURCES: [&str; 6] = ["1/m.obj", "2/m.obj", "3/m.obj", "one.vtu", "two.vtu", "series.flip"];

/// Every frame of each model that a job has written, or why it cannot be read.
type Census = BTreeMap<String, Result<Vec<Scene>, String>>;

fn census(desk: &Desk, engine: &Engine) -> Census {
    struct Frames(std::sync::Mutex<Vec<Scene>>, Log);
    impl cellwright::Observer for Frames {
        fn notify(&self, notice: cellwright::Notice, message: &str) {
            self.1.notify(notice, message);
        }

        fn frame(&self, scene: &Scene) {
            self.0.lock().unwrap().push(scene.clone());
        }
    }
    let names = STEMS.iter().flat_map(|stem| MODELS.map(|extension| format!("{stem}.{extension}")));
    let read = |name: String| {
        let frames = Frames(Default::default(), Log::new());
        let outcome = engine.job(&frames).on_callers_pool().strict(true).read(desk.path(&name));
        (name, outcome.map(|_| frames.0.into_inner().unwrap()).map_err(|error| error.to_string()))
    };
    names.filter(|name| desk.path(name).exists()).map(read).collect()
}

fn pick<'a>(random: &mut Random, from: &[&'a str]) -> &'a str {
    from[random.below(from.len())]
}

fn crowd(seed: u64, steps: usize) {
    let (desk, engine, mut random) = (Desk::new(), Engine::new(), Random::new(seed));
    (1..4).for_each(|mark| desk.textured(&format!("sources/{mark}/m"), mark));
    desk.ok(
        "run simplex --dim 3 ! write sources/one.vtu ! transform --scale 2 ! write sources/two.vtu",
    );
    desk.ok("run divide --cells 6 --frames 3 ! write sources/series.flip");
    let (mut before, mut usual) = (Census::new(), Duration::from_millis(10));
    let (mut written, mut failed, mut killed) = (0, 0, 0);
    for step in 0..steps {
        let known: Vec<&str> = before.keys().map(String::as_str).collect();
        let input = match random.below(2) == 0 || known.is_empty() {
            true => format!("sources/{}", pick(&mut random, &SOURCES)),
            false => pick(&mut random, &known).into(),
        };
        let (stem, extension) = (pick(&mut random, &STEMS), pick(&mut random, &MODELS));
        let mut target = format!("{stem}.{extension}");
        let line = match random.below(10) {
            // A copy of a main file shares the side files of the original.
            0 if before.contains_key(&target) && extension != "node" => {
                let original = std::mem::replace(&mut target, format!("m-2.{extension}"));
                desk.write(&target, desk.read(&original));
                "list".into()
            }
            // These name no model as their target.
            1 => {
                target.clear();
                format!("convert {input} --to {}", pick(&mut random, &PICTURES))
            }
            2 => {
                target.clear();
                format!("convert {input} {stem}.{{frame}}.vtu")
            }
            3 => format!("run --strict read {input} ! set h=x ! write {target}"),
            _ => format!("run read {input} ! transform --translate {step},0,0 ! write {target}"),
        };
        let (started, mut command) = (Instant::now(), desk.command(PROGRAM));
        command.args(line.split(' ')).stdout(Stdio::null()).stderr(Stdio::piped());
        let mut job = command.spawn().unwrap();
        if random.below(4) == 0 {
            std::thread::sleep(usual.mul_f64(0.5 + 0.6 * random.unit()));
            job.kill().unwrap();
        }
        let output = job.wait_with_output().unwrap();
        let (after, place) = (census(&desk, &engine), format!("seed {seed}, step {step}: {line}"));
        match output.status.code() {
            Some(0) => {
                (written, usual) = (written + 1, started.elapsed().min(2 * usual));
                assert!(line == "list" || after.get(&target).is_none_or(Result::is_ok), "{place}");
            }
            Some(1) => {
                assert!(!complaint(&output).contains("bug"), "{place}");
                (failed, target) = (failed + 1, String::new());
            }
            None => killed += 1,
            Some(status) => panic!("{place}: {status}: {}", complaint(&output)),
        }
        for (name, model) in before.iter().filter(|(name, model)| **name != target && model.is_ok())
        {
            assert!(after.get(name) == Some(model), "{place}: {name} has changed");
        }
        before = after;
    }
    assert!(written > steps / 3 && failed > 0 && before.len() > 15, "{written} {failed} {killed}");
}

/// `CELLWRIGHT_SEEDS` asks for more than one.
#[test]
fn no_job_changes_a_model_that_is_not_its_target() {
    let seeds = std::env::var("CELLWRIGHT_SEEDS").map_or(1, |seeds| seeds.parse().unwrap());
    (0..seeds).for_each(|seed| crowd(seed, 300));
}
