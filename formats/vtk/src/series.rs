//! ParaView's `.pvd`: a list of VTK's XML files, each with its time.

use crate::WriteOptions;
use crate::dataset::Dataset;
use crate::xml::tags::{self, Tag, escape};
use crate::xml::{self, Folder};
use cellwright_common::files::stem_of;
use cellwright_core::scene::elements;
use cellwright_core::{Context, Error, Format, Result, Scene, Source, Target, ensure, text};
use std::io::Write;
use std::path::{Path, PathBuf};

/// The PVD format.
#[derive(Default)]
pub struct Pvd {
    /// The time and the file of each frame so far.
    frames: Vec<(f64, String)>,
}

/// How to read PVD and PVTU.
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
    const ANNEX: &[&str] = elements::PARTS;

    type ReadOptions = ReadOptions;
    type WriteOptions = WriteOptions;

    fn detect(head: &[u8], _: Option<u64>) -> bool {
        tags::file_type(head).is_some_and(|kind| kind == "Collection")
    }

    fn side_files(model: &Path) -> Option<Vec<PathBuf>> {
        let parts = xml::named_files(model, &["Collection"], "file")?;
        let is_parallel = |part: &&PathBuf| {
            part.extension()
                .is_some_and(|own| own.as_encoded_bytes().to_ascii_lowercase().starts_with(b"p"))
        };
        let pieces = parts.iter().filter(is_parallel).filter_map(|part| xml::pieces(part));
        let pieces: Vec<PathBuf> = pieces.flatten().collect();
        Some([parts, pieces].concat())
    }

    fn read(source: &mut Source, options: &ReadOptions, context: &Context) -> Result<Scene> {
        let (folder, bytes) = (Folder::of(source, options.allow_outside), source.bytes()?);
        let text = text::decode(&bytes);
        let tags = tags::parse(&text, &["Collection"])?;
        let timed = |tag| Ok((time_of(tag)?, tag));
        let mut parts: Vec<_> =
            tags.iter().filter(|tag| tag.name == "DataSet").map(timed).collect::<Result<_>>()?;
        parts.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut last = None;
        for parts in parts.chunk_by(|a, b| a.0 == b.0) {
            last.take().map_or(Ok(()), |frame| context.emit(frame))?;
            let mut frame = Dataset::default();
            for (time, tag) in parts {
                let part = folder.read(tag.get("file").unwrap_or_default(), true, context);
                frame.append(part.map_err(|error| tag.locate(error))?, context)?;
                frame.time = *time;
            }
            last = Some(frame.into_scene(context)?);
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
        let name = target.side_file(&wanted, context, |out| {
            xml::write::unstructured(scene, out, options, context)
        })?;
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
