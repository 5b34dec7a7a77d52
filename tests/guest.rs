//! The library in a process that is not its own. This has a test binary to itself, as it looks at
//! what belongs to the whole process.

use cellwright::{Context, Engine, Input, Log, Operator, Result, Scene, Stage};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

/// Reports the size of the pool that it runs in, or panics.
#[derive(Default, serde::Serialize, serde::Deserialize, cellwright::schemars::JsonSchema)]
#[schemars(crate = "cellwright::schemars")]
#[serde(default)]
struct Probe {
    panic: bool,
}

impl Stage for Probe {
    const NAME: &str = "probe";
    const INPUT: Input = Input::Ignored;
}

impl Operator for Probe {
    fn apply(&self, mut scene: Scene, _: &Context) -> Result<Scene> {
        assert!(!self.panic, "on purpose");
        scene.record("threads", rayon::current_num_threads());
        Ok(scene)
    }
}

#[test]
fn the_panic_hook_and_the_global_pool_stay_the_programs() {
    static PANICS: AtomicUsize = AtomicUsize::new(0);
    let earlier = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        PANICS.fetch_add(1, SeqCst);
        earlier(panic);
    }));

    let (engine, log, folder) = (Engine::new(), Log::new(), tempfile::tempdir().unwrap());
    let job = engine.job(&log).threads(3);
    let ball = job.run("cube ! catmull-clark --levels 5 ! info").unwrap();
    let file = folder.path().join("ball.obj");
    job.write(&ball, &file).unwrap();
    job.conversion().flag("size", "32,32").batch(&[&file], "png", folder.path()).unwrap();
    assert_eq!(job.generate(&Probe::default()).unwrap().report["threads"], 3);
    assert!(job.plugins().all(|plugin| plugin.library().is_none()), "it searched a folder unasked");

    let error = job.generate(&Probe { panic: true }).unwrap_err();
    assert!(error.message().ends_with("panicked: on purpose") && PANICS.load(SeqCst) == 1);

    rayon::ThreadPoolBuilder::new().num_threads(5).build_global().expect("nothing has started it");
    let shared = engine.job(&log).on_callers_pool();
    assert_eq!(shared.generate(&Probe::default()).unwrap().report["threads"], 5);
}
