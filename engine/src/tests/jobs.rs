use super::*;
use crate::{Cancel, Observer};
use cellwright_core::ErrorKind;
use cellwright_core::plugin::Notice;
use std::sync::Barrier;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

/// Works until it is stopped.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
struct Spin {}

impl Stage for Spin {
    const NAME: &str = "spin";
}

impl Operator for Spin {
    fn apply(&self, _: Scene, context: &Context) -> Result<Scene> {
        context.in_parallel(1, |steps| {
            loop {
                steps.advance(0)?;
            }
        })
    }
}

/// Cancels at the first progress, and counts frames.
struct Impatient(Cancel, AtomicBool, AtomicUsize);

impl Impatient {
    fn new(how: Cancel) -> Self {
        Self(how, AtomicBool::new(false), AtomicUsize::new(0))
    }
}

impl Observer for Impatient {
    fn notify(&self, _: Notice, _: &str) {}
    fn progress(&self, _: &str, _: f64, _: Duration) {
        self.1.store(true, SeqCst);
    }
    fn cancellation(&self) -> Option<Cancel> {
        self.1.load(SeqCst).then_some(self.0)
    }
    fn frame(&self, _: &Scene) {
        self.2.fetch_add(1, SeqCst);
    }
}

#[test]
fn an_operator_is_cancelled_and_nothing_is_written() {
    let (engine, observer, folder) = (Engine::new(), Impatient::new(Cancel::Now), Folder::new());
    let job = engine.job(&observer).threads(1);
    let pipeline = job.pipeline().text("cube").unwrap().stage(&Spin {}).unwrap();
    assert_eq!(
        pipeline.write(folder.path("a.obj")).run().unwrap_err().kind(),
        ErrorKind::Interrupted
    );
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 0);
}

#[test]
fn a_cancelled_simulator_says_so_and_keeps_its_frames_only_if_asked() {
    for (how, kept) in [(Cancel::Now, false), (Cancel::KeepFrames, true)] {
        let (engine, observer, folder) = (Engine::new(), Impatient::new(how), Folder::new());
        let line =
            folder.line("auxin --growth 0 --time 1e6 --frames 3 ! triangulate ! write @a.flip");
        assert_eq!(engine.job(&observer).run(&line).unwrap_err().kind(), ErrorKind::Interrupted);
        assert_eq!(folder.path("a.flip").exists(), kept);
        // `triangulate` has made the frames ones that a run cannot go on from.
        assert!(folder.path("a.partial.flip").exists());
        assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 1 + usize::from(kept));
        assert!(
            !kept || observer.2.into_inner() == 2,
            "the first frame, and the state at the stop"
        );
    }
}

#[test]
fn a_second_attempt_that_is_stopped_leaves_the_partial_file_of_the_first() {
    let (engine, folder) = (Engine::new(), Folder::new());
    let line = folder.line("auxin --growth 0 --time 1e6 --frames 3 ! write @a.flip");
    for how in [Cancel::Now, Cancel::KeepFrames] {
        engine.job(&Impatient::new(how)).run(&line).unwrap_err();
    }
    let exists = ["a.flip", "a.partial.flip", "a-2.partial.flip"].map(|n| folder.path(n).exists());
    assert_eq!(exists, [true, true, false]);
}

#[test]
fn two_jobs_run_at_once_and_hear_only_of_themselves() {
    /// Waits at its frame until the other job has one too.
    struct Meeting<'a>(&'a Barrier, Log);
    impl Observer for Meeting<'_> {
        fn notify(&self, notice: Notice, message: &str) {
            self.1.notify(notice, message);
        }
        fn frame(&self, _: &Scene) {
            self.0.wait();
        }
    }
    let (engine, barrier, folder) = (Engine::new(), Barrier::new(2), Folder::new());
    let run = |name: &str| {
        let observer = Meeting(&barrier, Log::new());
        let line = folder.line(&format!("cube ! set {name}=x ! write @{name}.stl"));
        engine.job(&observer).threads(1).run(&line).unwrap();
        let warnings = observer.1.warnings().concat();
        ["`left`", "`right`"].map(|name| warnings.contains(name))
    };
    std::thread::scope(|scope| {
        let threads = ["left", "right"].map(|name| scope.spawn(move || run(name)));
        assert_eq!(threads.map(|thread| thread.join().unwrap()), [[true, false], [false, true]]);
    });
}

#[test]
fn a_job_knows_every_file_that_it_opened() {
    let (engine, log, folder) = (Engine::new(), Log::new(), Folder::new());
    let opened = |text: &str| {
        let job = engine.job(&log);
        let outcome = job.run(&folder.line(text));
        let names =
            job.opened().into_iter().map(|path| path.file_name().unwrap().display().to_string());
        (outcome.is_ok(), names.collect::<Vec<_>>().join(" "))
    };
    folder.write(
        "a.obj",
        format!(
            "mtllib a.mtl\nusemtl wood\nvt 0 0\n{}",
            TRIANGLE.replace("f 1 2 3", "f 1/1 2/1 3/1")
        ),
    );
    folder.write("a.mtl", "newmtl wood\nmap_Kd wood.png\n");
    assert_eq!(
        opened("simplex --dim 3 ! write @wood.png --size 16,16 ! write @t.node ! write @s.pvd"),
        (true, "".into())
    );
    assert_eq!(opened("read @a.obj ! write @b.gltf"), (true, "a.mtl a.obj wood.png".into()));
    assert_eq!(opened("cube ! merge @b.gltf"), (true, "b.bin b.gltf b.wood.png".into()));
    assert_eq!(opened("read @t.ele").1, "t.ele t.face t.node");
    assert!(opened("read @s.pvd").1.contains(".vtu"));

    folder.write("ground.csv", "0,1\n4,2\n");
    folder.write("hill.toml", "[terrain]\nprofile = 'ground.csv'\n");
    folder.write("job.toml", "[[stage]]\nrun = 'geology'\nfile = 'hill.toml'\n");
    assert_eq!(
        opened("@job.toml ! write @hill.flip"),
        (true, "ground.csv hill.toml job.toml".into())
    );
    assert_eq!(opened("@hill.flip"), (true, "ground.csv hill.flip hill.toml".into()));
    folder.write("ground.csv", "no numbers");
    assert_eq!(opened("geology @hill.toml"), (false, "ground.csv hill.toml".into()));
}

#[test]
fn an_option_of_another_format_gets_a_note() {
    let (engine, log, folder) = (Engine::new(), Log::new(), Folder::new());
    let job = engine.job(&log).strict(true);
    let conversion = job.conversion().flag("allow-outside", true);
    conversion.run(folder.write("a.obj", TRIANGLE), folder.path("a.glb")).unwrap();
    conversion.run(folder.path("a.glb"), folder.path("b.flip")).unwrap();
    let note = format!(
        "{}: --allow-outside has no effect on reading obj files",
        folder.path("a.obj").display()
    );
    assert_eq!(log.messages(), [(Notice::Note, note)]);
}

#[cfg(target_os = "linux")]
#[test]
fn paths_need_not_be_text_and_the_standard_streams_are_not_taken() {
    use std::os::unix::ffi::OsStrExt;
    let (engine, log, folder) = (Engine::new(), Log::new(), Folder::new());
    let (job, file) =
        (engine.job(&log), folder.path("").join(std::ffi::OsStr::from_bytes(b"\xe9 !.ply")));
    job.write(&job.run("cube").unwrap(), &file).unwrap();
    assert!(file.exists());
    assert_eq!(job.read(&file).unwrap().objects[0].mesh.faces.len(), 6);
    assert_eq!(
        job.run("cube ! write -").unwrap_err().message(),
        "standard output: this job has none"
    );
}
