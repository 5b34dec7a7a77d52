//! The stage `write`: which file each frame and each part goes to, and when it is complete.

use super::call::Call;
use super::pattern::{self, Pattern};
use super::plan::{Writing, is_standard_stream};
use super::{annex, split};
use crate::files::{Commit, Names, Placement, Role, allow_writing, name_of, numbered, some_of};
use crate::formats::NATIVE;
use cellwright_common::series::FRAME;
use cellwright_core::diagnosis::Diagnosis;
use cellwright_core::plugin::catalog::FrameWriter;
use cellwright_core::scene::Object;
use cellwright_core::text::counted;
use cellwright_core::{Context, Error, Result, Scene, Target};
use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;
use std::path::{Path, PathBuf};

/// How often a model is written, at most, to find free names for its side files.
const MOST_ATTEMPTS: usize = 50;

/// What a `write` stage keeps from frame to frame.
#[derive(Default)]
pub(super) struct Outputs<'a> {
    open: BTreeMap<PartKey, Output<'a>>,
    names: Names,
    /// Why each file that did not get its name has another.
    remarks: Vec<String>,
    series: BTreeSet<Pattern>,
}

/// A part's name for its files, and how many parts before it have the same.
type PartKey = (Option<Pattern>, usize);

/// A file that has been started.
struct Output<'a> {
    path: PathBuf,
    writer: Box<dyn FrameWriter>,
    target: Target,
    /// None for a pipe.
    placement: Option<Placement<'a>>,
}

impl Writing<'_> {
    /// Whether the frames before the last are written too.
    fn takes_every_frame(&self) -> bool {
        self.format.holds_frames() || self.is_numbered() || self.is_over_time()
    }

    fn is_over_time(&self) -> bool {
        self.format.is_asked_for_every_frame(&self.options)
    }

    fn is_numbered(&self) -> bool {
        self.pattern.as_ref().is_some_and(Pattern::is_numbered)
    }

    pub(super) fn is_native(&self) -> bool {
        self.format.name() == NATIVE
    }

    pub(super) fn path(&self, frame: usize) -> PathBuf {
        self.pattern.as_ref().map_or_else(|| self.file.clone(), |pattern| pattern.path(frame))
    }
}

/// A `write` stage at one frame.
pub(super) struct Writer<'c, 'a> {
    pub(super) call: &'c Call<'c, 'a>,
    pub(super) writing: &'a Writing<'a>,
    pub(super) outputs: &'c mut Outputs<'a>,
    pub(super) frame: usize,
    pub(super) last: bool,
}

impl<'a> Writer<'_, 'a> {
    pub(super) fn write(mut self, scene: &mut Cow<Scene>) -> Result<()> {
        let Self { call, writing, frame, last, .. } = self;
        if !last && !writing.takes_every_frame() {
            return Ok(());
        }
        call.warn_of_non_finite(scene);
        if let Some(held) = call.run.job.held.filter(|_| writing.is_native()) {
            held.warn_of_texts(scene, &Context::new(call));
        }
        match writing.pattern.as_ref().map(|pattern| (pattern, pattern.splits())) {
            Some((pattern, splits)) if splits != [false; 2] => {
                self.parts(scene, pattern, splits)?
            }
            _ => self.part(scene, (writing.pattern.clone(), 0))?,
        }
        if !last {
            return Ok(());
        }
        // These parts were in earlier frames only.
        for output in std::mem::take(&mut self.outputs.open).into_values() {
            if let Commit::Overtaken(error) | Commit::NamedAfterModel(error) =
                self.finish(output)?
            {
                return Err(error);
            }
        }
        let (context, outputs) = (Context::new(call), self.outputs);
        if frame > 0 && !writing.takes_every_frame() {
            let frames = frame + 1;
            context.note(format!(
                "holds the last of {frames} frames; {{frame}} in the name writes each"
            ));
        }
        if let Some(word) =
            pattern::unknown_word(&writing.file).filter(|_| !call.run.is_one_of_many())
        {
            context.note(format!("{word} stays in the name; only {{frame}}, {{object}} and {{material}} are filled in"));
        }
        if !outputs.remarks.is_empty() {
            context.note(format!("written as {}", some_of(std::mem::take(&mut outputs.remarks))));
        }
        let left = pattern::other_frames(&outputs.series, &outputs.names);
        if !left.is_empty() {
            let left = some_of(left.iter().map(|file| file.display().to_string()).collect());
            context.note(format!("left from an earlier run, and not of this one: {left}"));
        }
        Ok(())
    }

    fn parts(&mut self, scene: &Scene, pattern: &Pattern, splits: [bool; 2]) -> Result<()> {
        annex::warn_of_unclaimed(scene, &[], "as the model is split", self.call);
        let unused_in = |object: &Object| Diagnosis::new(&object.mesh).unused_vertices().len();
        let (unused, mut counts) =
            (scene.objects.iter().map(unused_in).sum::<usize>(), BTreeMap::<Pattern, usize>::new());
        let mut kept = 0;
        for part in split::parts(scene, splits[0], splits[1]) {
            let pattern = pattern.for_part(&part.object, &part.material);
            let count = counts.entry(pattern.clone()).or_default();
            *count += 1;
            if unused > 0 {
                kept += part.scene.objects.iter().map(unused_in).sum::<usize>();
            }
            let place = name_of(&pattern.path(self.frame));
            let written = self.part(&mut Cow::Owned(part.scene), (Some(pattern), *count));
            written.map_err(|error| error.at(place))?;
        }
        if kept < unused {
            let vertices = counted(unused - kept, "unused vertex");
            Context::new(self.call).warn(format!("dropped, as the model is split: {vertices}"));
        }
        if counts.is_empty() && self.last {
            Context::new(self.call).warn("the model has no part to write");
        }
        self.call.check()
    }

    fn part(&mut self, scene: &mut Cow<Scene>, key: PartKey) -> Result<()> {
        let (earlier, ends) =
            (self.outputs.open.remove(&key), self.last || self.writing.is_numbered());
        // A file of several frames cannot be written again, as the earlier ones are gone.
        let attempts = if earlier.is_some() { 1 } else { MOST_ATTEMPTS };
        let mut output =
            earlier.map_or_else(|| self.choose(&key).and_then(|p| self.open(p)), Ok)?;
        let mut alias = 1;
        for attempt in 1.. {
            self.append(scene, &mut output)?;
            if !ends {
                output.target.flush()?;
                self.outputs.open.insert(key, output);
                break;
            }
            let (path, posed_as) = (output.path.clone(), name_of(output.target.path()));
            match self.finish(output)? {
                Commit::Done if alias == 1 => break,
                Commit::Done => {
                    let remark =
                        format!("its side files are named after {posed_as}, as theirs were taken");
                    Context::new(self.call).note(remark);
                    break;
                }
                Commit::Overtaken(error) | Commit::NamedAfterModel(error)
                    if attempt == attempts =>
                {
                    return Err(error);
                }
                Commit::Overtaken(_) => {}
                Commit::NamedAfterModel(_) => alias += 1,
            }
            output = self.open(path)?;
            output.target.pose_as(numbered(&output.path, alias));
        }
        Ok(())
    }

    /// The name of a part's file at this frame.
    fn choose(&mut self, (pattern, _): &PartKey) -> Result<PathBuf> {
        let Some(pattern) = pattern else { return Ok(self.writing.file.clone()) };
        let (run, wanted) = (self.call.run, pattern.path(self.frame));
        run.job.confinement.map_or(Ok(()), |within| allow_writing(&wanted, within))?;
        std::fs::create_dir_all(wanted.with_file_name(""))?;
        if pattern.is_numbered() {
            self.outputs.series.insert(pattern.clone());
        }
        let (path, obstacle) =
            run.site.free_name(&wanted, &mut self.outputs.names, |_| false, run.job);
        self.outputs.remarks.extend(obstacle.map(|why| format!("{}, as {why}", name_of(&path))));
        Ok(path)
    }

    fn open(&self, path: PathBuf) -> Result<Output<'a>> {
        let (Writing { format, options, pipe_name, .. }, run) = (self.writing, self.call.run);
        let target = if is_standard_stream(&path) {
            let is_text = options.get("ascii") == Some(&true.into())
                || ["obj", "csv", "svg", "html"].contains(&format.name());
            Target::from_stream(pipe_name, run.job.observer.standard_output(is_text)?)
        } else {
            // Not only at the end, which may be hours away. A batch has just chosen the name.
            if !run.is_one_of_many() {
                self.allow_replacing(&path)?;
            }
            run.job.target(&path)?
        };
        let target = self.call.lasting(target);
        let placement =
            target.draft().map(|draft| Placement::new(draft, format, run.site, run.job));
        Ok(Output { path, writer: format.writer(options, run.job.limits())?, target, placement })
    }

    fn allow_replacing(&self, path: &Path) -> Result<()> {
        let is_named = self.writing.pattern.is_none();
        self.call.run.job.allow_replacing(path, is_named.then_some(Role::Model))
    }

    fn append(&self, scene: &mut Cow<Scene>, output: &mut Output<'a>) -> Result<()> {
        let Self { call, writing, .. } = *self;
        let reason = format!("as {} cannot hold it", writing.format.name());
        annex::warn_of_unclaimed(scene, &writing.format.info.annex, &reason, call);
        let provenance = scene.provenance.as_ref().filter(|_| writing.is_native());
        let stored = provenance.map(|known| call.run.hashes.stored(known, &output.path));
        let stored = stored.filter(|stored| Some(stored) != provenance);
        let in_memory = stored.map(|stored| scene.to_mut().provenance.replace(stored));
        if writing.is_over_time() {
            scene.to_mut().extras.insert(FRAME.into(), self.frame.into());
        }
        call.placing(&mut output.placement, |context| {
            output.writer.write(scene, &mut output.target, context)
        })?;
        if writing.is_over_time() {
            scene.to_mut().extras.shift_remove(FRAME);
        }
        if let Some(in_memory) = in_memory {
            scene.to_mut().provenance = in_memory;
        }
        Ok(())
    }

    fn finish(&self, output: Output<'a>) -> Result<Commit> {
        let Output { path, writer, mut target, mut placement } = output;
        self.call.placing(&mut placement, |context| writer.finish(&mut target, context))?;
        self.call.check()?;
        // `--update` would take the result of a stopped simulator for a whole one.
        if self.call.run.batch.is_some() && self.call.run.job.observer.cancellation().is_some() {
            return Err(Error::interrupted());
        }
        let Some((draft, placement)) = target.into_draft()?.zip(placement) else {
            return Ok(Commit::Done);
        };
        self.allow_replacing(&path)?;
        placement.commit(draft, &Context::new(self.call))
    }
}
