//! Stages that do what a plugin should not, one whose name is taken, and one with an everyday name.

use cellwright_core::plugin::NoOptions;
use cellwright_core::{Context, DVec3, Format, Input, Lists, Mesh, Operator, Result, Scene};
use cellwright_core::{Stage, Target, ensure};
use std::hint::black_box;
use std::path::PathBuf;

macro_rules! generator {
    ($stage:ident, $name:literal, $scene:expr) => {
        generator!($stage, $name, _context, $scene);
    };
    ($stage:ident, $name:literal, $context:ident, $scene:expr) => {
        #[derive(Default, serde::Deserialize, schemars::JsonSchema)]
        struct $stage {}

        impl Stage for $stage {
            const NAME: &str = $name;
            const INPUT: Input = Input::Ignored;
        }

        impl Operator for $stage {
            fn apply(&self, _: Scene, $context: &Context) -> Result<Scene> {
                $scene
            }
        }
    };
}

fn one_point() -> Vec<DVec3> {
    vec![DVec3::ZERO]
}

generator!(Panic, "panic", panic!("on purpose"));
generator!(
    Dangle,
    "dangle",
    Ok(Scene::of("bad", Mesh::from_faces(one_point(), Lists::uniform(3, vec![0, 1, 2]))))
);
generator!(Cube, "cube", Ok(Scene::of("point", Mesh::from_points(one_point()))));
generator!(Ball, "ball", Ok(Scene::of("theirs", Mesh::from_points(one_point()))));

generator!(Abort, "abort", std::process::abort());
generator!(Exit, "exit", std::process::exit(0));
generator!(Stray, "stray", Ok(stray()));
generator!(Recurse, "recurse", Ok(recurse()));
generator!(RecurseAside, "recurse-aside", context, context.in_parallel(1, |_| Ok(recurse())));
generator!(Hoard, "hoard", {
    black_box(vec![1u8; 1 << 60]);
    Ok(Scene::default())
});
generator!(Chatter, "chatter", {
    println!("hello");
    Ok(Scene::of("point", Mesh::from_points(one_point())))
});

generator!(Hang, "hang", context, {
    context.note(std::process::id());
    context.emit(Scene::of("point", Mesh::from_points(one_point())))?;
    loop {
        std::thread::park();
    }
});

/// Opens files behind the host's back.
#[derive(Default, serde::Deserialize, schemars::JsonSchema)]
#[serde(default)]
struct Peek {
    /// Holds the name of a file, whose text becomes a note.
    file: PathBuf,
    /// A file that gets that text too.
    copy: Option<PathBuf>,
}

impl Stage for Peek {
    const NAME: &str = "peek";
    const INPUT: Input = Input::Ignored;
}

impl Operator for Peek {
    fn apply(&self, scene: Scene, context: &Context) -> Result<Scene> {
        let text = std::fs::read_to_string(std::fs::read_to_string(&self.file)?)?;
        self.copy.iter().try_for_each(|copy| std::fs::write(copy, &text))?;
        context.note(text);
        Ok(scene)
    }
}

#[allow(unsafe_code)]
fn stray() -> Scene {
    // SAFETY: none. Nothing is mapped there, and the crash is what is tested.
    unsafe { std::ptr::dangling_mut::<u8>().write_volatile(1) };
    Scene::default()
}

fn recurse() -> Scene {
    black_box(if black_box(true) { recurse() } else { Scene::default() })
}

/// Writes many side files, and may then end the program.
#[derive(Default)]
struct Litter;

#[derive(Default, serde::Deserialize, schemars::JsonSchema)]
#[serde(default)]
struct LitterOptions {
    pieces: u32,
    abort: bool,
}

impl Format for Litter {
    const NAME: &str = "litter";
    const ABOUT: &str = "Many side files";
    const EXTENSIONS: &[&str] = &["litter"];
    const READS: bool = false;
    type ReadOptions = NoOptions;
    type WriteOptions = LitterOptions;

    fn check_write_options(options: &LitterOptions) -> Result<()> {
        ensure!(options.pieces.is_multiple_of(2), "--pieces come in pairs");
        Ok(())
    }

    fn write(
        &mut self,
        _: &Scene,
        target: &mut Target,
        options: &LitterOptions,
        context: &Context,
    ) -> Result<()> {
        if options.abort {
            std::process::abort();
        }
        for piece in 0..options.pieces {
            target
                .side_file(&format!("{piece}.bit"), context, |file| Ok(write!(file, "{piece}")?))?;
        }
        Ok(())
    }
}

cellwright_core::export_plugin!(
    operators: [Panic, Dangle, Cube, Ball, Abort, Exit, Stray, Recurse, RecurseAside, Hoard, Chatter, Hang, Peek],
    formats: [Litter],
);
