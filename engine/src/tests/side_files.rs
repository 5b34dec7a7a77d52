//! The rules on side files hold for a third party's formats, also those that know nothing of them.

use super::*;
use cellwright_core::plugin::NoOptions;
use cellwright_core::{Source, Target};
use std::io::Write;
use std::path::Path;

const BY_NAME: u8 = 0;
const BY_STEM: u8 = 1;
const LISTED: u8 = 2;

/// Keeps its number of vertices in a `.dat` file, which it finds in one of three ways.
#[derive(Default)]
struct Split<const WAY: u8>;

impl<const WAY: u8> Format for Split<WAY> {
    const NAME: &str = Self::EXTENSIONS[0];
    const ABOUT: &str = "";
    const EXTENSIONS: &[&str] = &[["named", "stem", "listed"][WAY as usize]];
    type ReadOptions = NoOptions;
    type WriteOptions = NoOptions;

    fn side_files(model: &Path) -> Option<Vec<PathBuf>> {
        (WAY == LISTED).then(|| vec![Self::data_of(model)])
    }

    fn read(source: &mut Source, _: &NoOptions, _: &Context) -> Result<Scene> {
        let mut scene = Scene::default();
        scene.record("vertices", std::fs::read_to_string(Self::data_of(source.path().unwrap()))?);
        Ok(scene)
    }

    fn write(
        &mut self,
        scene: &Scene,
        target: &mut Target,
        _: &NoOptions,
        context: &Context,
    ) -> Result<()> {
        let count = scene.objects[0].mesh.count(0);
        let mut name =
            target.path().with_extension("dat").file_name().unwrap().display().to_string();
        match WAY {
            LISTED => {
                name = target.side_file("all.dat", context, |out| Ok(write!(out, "{count}")?))?
            }
            _ => target.sibling(&name, |out| Ok(write!(out, "{count}")?))?,
        }
        Ok(write!(target, "data {}", if WAY == BY_STEM { "beside" } else { &name })?)
    }
}

impl<const WAY: u8> Split<WAY> {
    fn data_of(model: &Path) -> PathBuf {
        match WAY {
            BY_STEM => model.with_extension("dat"),
            _ => model.with_file_name(&std::fs::read_to_string(model).unwrap()["data ".len()..]),
        }
    }
}

fn run(folder: &Folder, line: &str) -> Result<Scene> {
    let engine = engine_with(&[|| {
        let formats = [
            FormatEntry::of::<Split<BY_NAME>>,
            FormatEntry::of::<Split<BY_STEM>>,
            FormatEntry::of::<Split<LISTED>>,
        ];
        catalog("cellwright-split", Vec::new(), formats.map(|entry| entry()).into())
    }]);
    engine.job(&Log::new()).strict(true).run(&folder.line(line))
}

fn vertices(folder: &Folder, model: &str) -> String {
    run(folder, &format!("read @{model}")).unwrap().report["vertices"].as_str().unwrap().into()
}

#[test]
fn a_side_file_that_the_model_names_steps_aside() {
    for (extension, wanted) in [("named", "m.dat"), ("listed", "all.dat")] {
        let (folder, model) = (Folder::new(), format!("m.{extension}"));
        folder.write(wanted, "precious");
        for shape in ["simplex --dim 2", "cube"] {
            run(&folder, &format!("{shape} ! write @{model}")).unwrap();
        }
        assert_eq!(folder.read(&model), format!("data {}", wanted.replace('.', "-2.")));
        folder.write(&format!("copy.{extension}"), folder.read(&model));
        run(&folder, &format!("simplex --dim 3 ! write @{model}")).unwrap();
        let counts = [model, format!("copy.{extension}")].map(|model| vertices(&folder, &model));
        assert_eq!((counts, folder.read(wanted)), (["4".into(), "8".into()], "precious".into()));
    }
}

#[test]
fn one_that_must_have_the_models_name_replaces_only_its_own() {
    let folder = Folder::new();
    run(&folder, "simplex --dim 2 ! write @m.stem ! cube ! write @m.stem").unwrap();
    assert_eq!(vertices(&folder, "m.stem"), "8");
    folder.write("n.dat", "precious");
    let refusal = run(&folder, "cube ! write @n.stem").unwrap_err();
    assert!(refusal.message().contains("it needs n.dat"), "{refusal}");
    assert!(folder.read("n.dat") == "precious" && !folder.path("n.stem").exists());
}

#[test]
fn a_file_that_a_reader_opens_without_a_word_is_not_replaced() {
    let folder = Folder::new();
    run(&folder, "cube ! write @m.named").unwrap();
    let refusal = run(&folder, "read @m.named ! write @m.dat --format flip").unwrap_err();
    assert!(refusal.message().contains("as a part of m.named"), "{refusal}");
}
