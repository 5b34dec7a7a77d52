//! ParaView's `.pvd`: a list of `.vtu` files, each with its time.

use crate::xml::{self, Tag, escape};
use crate::{WriteOptions, read, write};
use cellwright_common::files::{data_file, expected, folder_of, stem_of};
use cellwright_core::plugin::draft;
use cellwright_core::{Context, Error, Format, Result, Scene, Source, Target, ensure, text};
use std::io::Write;
use std::path::{Path, PathBuf};

/// The PVD format.
#[derive(Default)]
pub struct Pvd {
    /// The time and the file of each frame so far.
    frames: Vec<(f64, String)>,
}

/// How to read PVD.
#[derive(Default, serde::Deserialize, schemars::JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Let the model use files that lie outside its own folder.
    pub allow_outside: bool,
}

impl Format for Pvd {
    const NAME: &str = "pvd";
    const ABOUT: &str = "A ParaView time series, with a .vtu file for each frame";
    const EXTENSIONS: &[&str] = &["pvd"];
    const HOLDS_FRAMES: bool = true;

    type ReadOptions = ReadOptions;
    type WriteOptions = WriteOptions;

    fn detect(head: &[u8], _: Option<u64>) -> bool {
        xml::file_type(head).is_some_and(|kind| kind == "Collection")
    }

    fn side_files(model: &Path) -> Option<Vec<PathBuf>> {
        let bytes = std::fs::read(model).ok()?;
        let (text, folder) = (text::decode(&bytes), draft::folder_of(model));
        let tags = xml::parse(&text, "Collection").ok()?;
        Some(tags.iter().filter_map(|tag| expected(folder, tag.get("file")?)).collect())
    }

    fn read(source: &mut Source, options: &ReadOptions, context: &Context) -> Result<Scene> {
        let (folder, bytes) = (folder_of(source), source.bytes()?);
        let text = text::decode(&bytes);
        let tags = xml::parse(&text, "Collection")?;
        let timed = |tag| Ok((time_of(tag)?, tag));
        let mut parts: Vec<_> =
            tags.iter().filter(|tag| tag.name == "DataSet").map(timed).collect::<Result<_>>()?;
        parts.sort_by(|a, b| a.0.total_cmp(&b.0));
        let load = |tag: &Tag| -> Result<Scene> {
            let name = tag.get("file").unwrap_or_default();
            let path = data_file(folder.as_deref(), name, options.allow_outside)?;
            let scene = read::scene(&Source::open(&path)?.bytes()?, context);
            scene.map_err(|error| error.at(name))
        };
        let mut last = None;
        for parts in parts.chunk_by(|a, b| a.0 == b.0) {
            last.take().map_or(Ok(()), |frame| context.emit(frame))?;
            let (mut frame, mut vertices) = (Scene::default(), 0);
            for (time, tag) in parts {
                let part = load(tag).map_err(|error| tag.locate(error))?;
                vertices += part.objects.iter().map(|object| object.mesh.count(0)).sum::<usize>();
                context.allow_cells(vertices as f64)?;
                frame.append(part);
                frame.time = *time;
            }
            last = Some(frame);
        }
        last.ok_or_else(|| tags[0].locate(Error::new("the collection names no files")))
    }

    fn write(
        &mut self,
        scene: &Scene,
        target: &mut Target,
        options: &WriteOptions,
        context: &Context,
    ) -> Result<()> {
        ensure!(target.has_folder(), "a series is several files, which a pipe cannot take");
        let wanted = format!("{}.{:04}.vtu", stem_of(target), self.frames.len());
        let name =
            target.side_file(&wanted, context, |out| write::scene(scene, out, options, context))?;
        self.frames.push((scene.time, name));
        Ok(())
    }

    fn finish(self, target: &mut Target, _: &WriteOptions, context: &Context) -> Result<()> {
        // ParaView shows frames of one time together.
        let times_rise = self.frames.is_sorted_by(|a, b| a.0 < b.0);
        if !times_rise {
            context.note("the frames' times do not rise, so their numbers stand in");
        }
        writeln!(
            target,
            "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>"
        )?;
        for (number, (time, name)) in self.frames.iter().enumerate() {
            let (time, name) = (if times_rise { *time } else { number as f64 }, escape(name));
            writeln!(target, r#"<DataSet timestep="{time}" part="0" file="{name}"/>"#)?;
        }
        Ok(writeln!(target, "</Collection>\n</VTKFile>")?)
    }
}

fn time_of(tag: &Tag) -> Result<f64> {
    let time = tag.get("timestep").map_or(Ok(0.0), |time| time.trim().parse::<f64>());
    time.ok()
        .filter(|time| time.is_finite())
        .ok_or_else(|| tag.locate(Error::new("`timestep` is not a number")))
}
