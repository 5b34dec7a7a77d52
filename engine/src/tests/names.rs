//! What we add after the first release yields to a third party's of the same name.

use super::*;
use crate::formats::FileFormat;
use cellwright_core::{Input, Source, Target};
use std::io::Write;

/// A stage `polish`, which reports whose it is.
macro_rules! polish {
    ($stage:ident, $owner:literal, $yields:literal) => {
        #[derive(Default, Serialize, Deserialize, JsonSchema)]
        #[serde(default)]
        struct $stage {
            steps: u32,
        }

        impl Stage for $stage {
            const NAME: &str = "polish";
            const INPUT: Input = Input::Ignored;
            const YIELDS: bool = $yields;
        }

        impl Operator for $stage {
            fn apply(&self, mut scene: Scene, _: &Context) -> Result<Scene> {
                scene.record("by", format!("{} {}", $owner, self.steps));
                Ok(scene)
            }
        }
    };
}

polish!(OurPolish, "us", true);
polish!(TheirPolish, "them", false);

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
struct Switch {
    exact: bool,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
struct Digits {
    exact: u32,
}

/// A format that we add, which knows its files and has a new switch for writing.
#[derive(Default)]
struct Ours;

impl Format for Ours {
    const NAME: &str = "off";
    const ABOUT: &str = "";
    const EXTENSIONS: &[&str] = &["off", "coff"];
    const YIELDS: bool = true;
    type ReadOptions = cellwright_core::plugin::NoOptions;
    type WriteOptions = Switch;

    fn detect(head: &[u8], _: Option<u64>) -> bool {
        head.starts_with(b"OFF")
    }

    fn read(_: &mut Source, _: &Self::ReadOptions, _: &Context) -> Result<Scene> {
        Ok(Scene::of("by us", Default::default()))
    }

    fn write(
        &mut self,
        scene: &Scene,
        target: &mut Target,
        options: &Switch,
        _: &Context,
    ) -> Result<()> {
        Ok(write!(target, "read {}, written by us {}", scene.objects[0].name, options.exact)?)
    }
}

/// A third party's, where that flag takes a number, also for reading.
#[derive(Default)]
struct Theirs;

impl Format for Theirs {
    const NAME: &str = "geomview";
    const ABOUT: &str = "";
    const EXTENSIONS: &[&str] = &["off"];
    type ReadOptions = Digits;
    type WriteOptions = Digits;

    fn read(_: &mut Source, options: &Digits, _: &Context) -> Result<Scene> {
        Ok(Scene::of(format!("by them {}", options.exact), Default::default()))
    }

    fn write(
        &mut self,
        _: &Scene,
        target: &mut Target,
        options: &Digits,
        _: &Context,
    ) -> Result<()> {
        Ok(write!(target, "written by them {}", options.exact)?)
    }
}

fn later_release(with_theirs: bool) -> Engine {
    let plugins: [fn() -> Catalog; 2] = [
        || catalog("cellwright-ours", vec![StageEntry::operator::<OurPolish>()], vec![]),
        || {
            let stages = vec![StageEntry::operator::<TheirPolish>()];
            catalog("cellwright-theirs", stages, vec![FormatEntry::of::<Theirs>()])
        },
    ];
    let mut engine = engine_with(&plugins[..1 + usize::from(with_theirs)]);
    engine.linked_formats.retain(|format| format.name() != Ours::NAME);
    engine.linked_formats.push(FileFormat::link(FormatEntry::of::<Ours>()));
    engine
}

#[test]
fn our_stage_yields_and_each_replays_to_itself() {
    let (alone, both, log, folder) =
        (later_release(false), later_release(true), Log::new(), Folder::new());
    let (alone, both) = (alone.job(&log), both.job(&log));
    let by = |scene: Result<Scene>| scene.unwrap().report["by"].clone();
    assert_eq!(by(alone.run(&folder.line("polish ! write @ours.flip"))), "us 0");
    assert_eq!(by(both.run(&folder.line("polish ! write @theirs.flip"))), "them 0");
    assert_eq!(by(both.run("ours:polish")), "us 0");
    assert_eq!(by(both.generate(&OurPolish { steps: 2 })), "us 2");

    let replay = both.pipeline().file(folder.path("ours.flip")).unwrap();
    assert_eq!(by(replay.set("polish.steps=3").unwrap().run()), "us 3");
    let refusal = alone.run(&folder.line("@theirs.flip")).unwrap_err();
    assert!(refusal.message().ends_with("it was made by another plugin's `polish`"));
}

#[test]
fn our_format_and_its_flag_yield() {
    let (alone, both, log, folder) =
        (later_release(false), later_release(true), Log::new(), Folder::new());
    let (alone, both) = (alone.job(&log), both.job(&log));
    let input = folder.write("in.off", "OFF");
    let convert = |job: &crate::Job, value: &str, output: &str| {
        job.conversion().flag("exact", value).run(&input, folder.path(output)).unwrap();
        folder.read(output)
    };
    assert_eq!(convert(&alone, "true", "a.off"), "read by us, written by us true");
    assert_eq!(convert(&both, "7", "a.coff"), "read by them 7, written by us false");

    both.run(&folder.line("cube ! write --exact 5 @b.off ! write --exact @b.coff")).unwrap();
    assert_eq!(folder.read("b.off"), "written by them 5");
    assert_eq!(folder.read("b.coff"), "read cube, written by us true");
    assert_eq!(log.messages(), []);
}

#[test]
fn a_flag_that_the_host_adds_yields_and_a_released_one_does_not() {
    let schema = serde_json::json!({"properties": {"frames": {}, "history": {}, "orbit": {}}});
    let flags = crate::parameters::from_schema(&schema);
    let kept = crate::released::yielding(flags, |flag| flag != "orbit");
    assert_eq!(kept.iter().map(|flag| &*flag.name).collect::<Vec<_>>(), ["frames", "orbit"]);
}
