//! One stage at work on one frame, and the host that it speaks to meanwhile.

use super::output::Output;
use super::plan::{Action, Reading, Running, Writing, is_standard_stream};
use super::run::Run;
use super::{annex, blame};
use crate::formats::{Access, FileFormat};
use crate::{Description, parameters};
use cellwright_core::plugin::protocol::Request;
use cellwright_core::plugin::{Host, Notice};
use cellwright_core::scene::{Annex, Extras, Step};
use cellwright_core::text::counted;
use cellwright_core::{Context, Error, Input, Mesh, Result, Scene, Source};
use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::path::Path;
use std::time::Instant;

pub(super) struct Call<'a> {
    run: &'a Run<'a>,
    index: usize,
    /// What messages call the stage, or its file.
    pub(super) place: String,
    started: Instant,
    /// Who answers for the scenes that come out.
    author: String,
    /// The stages that made the input, and this one.
    lineage: Vec<Step>,
    /// The parts of the input's annex that the stage does not get.
    held: Annex,
    frames_made: Cell<u32>,
    /// The frame that `read --frame` asked for, once it has come by.
    chosen: RefCell<Option<Scene>>,
    refused_warning: RefCell<Option<String>>,
}

impl<'a> Call<'a> {
    pub(super) fn new(run: &'a Run<'a>, index: usize, place: String) -> Self {
        Self {
            run,
            index,
            place,
            started: Instant::now(),
            author: String::new(),
            lineage: Vec::new(),
            held: Annex::new(),
            frames_made: Cell::new(0),
            chosen: RefCell::default(),
            refused_warning: RefCell::default(),
        }
    }

    fn action(&self) -> &'a Action<'a> {
        &self.run.stages[self.index].action
    }

    /// Checks a scene that the program has made or changed.
    pub(super) fn admit<'s>(&self, mut scene: Cow<'s, Scene>) -> Result<Cow<'s, Scene>> {
        scene.check()?;
        if !scene.annex.is_empty() {
            annex::drop_stale(scene.to_mut(), self);
            scene.to_mut().seal_annex();
        }
        self.check().map(|()| scene)
    }

    /// The scene for the next stage, unless this one has no use for the frame.
    pub(super) fn perform<'s>(
        &mut self,
        mut scene: Cow<'s, Scene>,
        frame: usize,
        last: bool,
    ) -> Result<Option<Cow<'s, Scene>>> {
        self.check()?;
        match self.action() {
            Action::Read(_) if !last => return Ok(None),
            Action::Read(reading) => scene = Cow::Owned(self.read_input(reading)?),
            Action::Write(writing) => self.write(writing, &scene, frame, last)?,
            Action::Info { json } if last => {
                Description::warn_of_doubts(&scene, &Context::new(self));
                self.run.job.observer.described(&Description::of(&scene, frame + 1), *json)?;
            }
            Action::Info { .. } => {}
            // Only an operator works frame by frame; the others start from the last.
            Action::Run(Running { info, .. })
                if !last && (info.simulator || info.input == Input::Ignored) =>
            {
                return Ok(None);
            }
            Action::Run(running) => {
                scene = Cow::Owned(self.run_stage(running, scene.into_owned())?)
            }
        }
        self.check().map(|()| Some(scene))
    }

    fn run_stage(&mut self, running: &Running, mut scene: Scene) -> Result<Scene> {
        let (Running { plugin, info, parameters, frames, recorded, files }, job) =
            (running, self.run.job);
        if info.input == Input::Ignored && !scene.memo.contains_key(&info.name) {
            scene = Scene::default();
        }
        self.author = plugin.author();
        self.lineage = [&scene.pipeline[..], std::slice::from_ref(recorded)].concat();
        self.held = annex::hold_back(&mut scene, &info.annex);
        // A plugin of the first release reports no file, so its flags must tell.
        files.iter().filter(|file| file.is_file()).for_each(|file| job.note_opened(file));
        let (stage, parameters) = (info.name.clone(), parameters.clone());
        let request = Request::Run { stage, parameters, frames: *frames, limits: job.limits() };
        if !info.simulator {
            return self.accept(plugin.run(request, scene, self)?);
        }
        let outer = self.run.simulating.get();
        self.run.simulating.set(outer.or(Some(self.index)));
        job.observer.simulating(true);
        let outcome = plugin.run(request, scene, self);
        job.observer.simulating(false);
        self.run.simulating.set(outer);
        self.accept(outcome?)
    }

    fn read_input(&mut self, reading: &Reading) -> Result<Scene> {
        let job = self.run.job;
        let mut source = match is_standard_stream(&reading.file) {
            true => job.observer.standard_input()?,
            false => self.open(&reading.file)?,
        };
        let format = reading.format.map_or_else(|| job.format_of(&source, self), Ok)?;
        self.author = format.author();
        self.lineage = vec![self.run.stages[self.index].step.clone()];
        let options = self.options_for(format, &reading.options)?;
        let last = format.read(&mut source, &options, job.limits(), self)?;
        let count = self.frames_made.get() + 1;
        self.accept(match reading.frame {
            Some(wanted) if wanted != count - 1 => self.chosen.take().ok_or_else(|| {
                Error::new(format!("there is no frame {wanted}"))
                    .hint(format!("it has {}, counted from 0", counted(count as usize, "frame")))
            })?,
            _ => last,
        })
    }

    fn open(&self, file: &Path) -> Result<Source> {
        Source::open(file).inspect(|_| self.opened(file))
    }

    /// The options that the file's format has. Each other gets a note.
    fn options_for(&self, format: &FileFormat, given: &Extras) -> Result<Extras> {
        let known = format.options(Access::Read);
        let (used, unused): (Extras, Extras) =
            given.clone().into_iter().partition(|(key, _)| parameters::has(&known, key));
        for key in unused.keys() {
            let (flag, name) = (key.replace('_', "-"), format.name());
            self.notify(Notice::Note, &format!("--{flag} has no effect on reading {name} files"));
        }
        parameters::check(&known, &used)
    }

    fn write(&self, writing: &Writing, scene: &Scene, frame: usize, last: bool) -> Result<()> {
        if !last && !writing.takes_every_frame() {
            return Ok(());
        }
        let (slot, context) = (&self.run.states[self.index].output, Context::new(self));
        let mut output = slot.take().map_or_else(|| writing.open(frame, self.run.job), Ok)?;
        let reason = format!("as {} cannot hold it", writing.format.name());
        annex::warn_of_unclaimed(scene, &writing.format.info.annex, &reason, self);
        output.writer.write(scene, &mut output.target, &context)?;
        if !last && !writing.is_numbered() {
            std::io::Write::flush(&mut output.target)?;
            slot.replace(Some(output));
            return Ok(());
        }
        let Output { writer, mut target } = output;
        writer.finish(&mut target, &context)?;
        if frame > 0 && !writing.takes_every_frame() {
            context.note(format!(
                "holds the last of {} frames; {{frame}} in the name writes each",
                frame + 1
            ));
        }
        self.check()?;
        self.run.batch.map_or(Ok(()), |claims| claims.claim(target.destinations()))?;
        target.commit()
    }

    /// Checks a scene that the stage made, and records how it was made.
    fn accept(&self, mut scene: Scene) -> Result<Scene> {
        scene.check().map_err(|fault| blame(&self.author, &fault))?;
        let listed = |mesh: &Mesh| (0..=mesh.dimension()).map(|d| mesh.count(d)).sum::<usize>();
        let cells: usize = scene.objects.iter().map(|object| listed(&object.mesh)).sum();
        Context::new(self).allow_cells(cells as f64)?;
        annex::put_back(&mut scene, &self.held, self);
        match self.action() {
            // A .flip file's own record goes further back.
            Action::Read(reading) if reading.frame.is_none() && !scene.pipeline.is_empty() => {
                return Ok(scene);
            }
            // What an operator has changed is no longer a simulator's snapshot.
            Action::Run(Running { info, .. }) => scene.memo.retain(|key, _| *key == info.name),
            _ => {}
        }
        scene.pipeline.clone_from(&self.lineage);
        Ok(scene)
    }

    /// Fails if the job is cancelled, or is strict and has had a warning.
    fn check(&self) -> Result<()> {
        let refuse =
            |warning| Err(Error::new(warning).hint("--strict makes this warning an error"));
        self.refused_warning.borrow().as_ref().map_or(Ok(()), refuse)?;
        self.run.job.check_cancelled()
    }
}

impl Host for Call<'_> {
    fn notify(&self, notice: Notice, message: &str) {
        if notice != Notice::Note && self.run.job.strict {
            self.refused_warning.borrow_mut().get_or_insert_with(|| message.into());
        } else if self.run.said.borrow_mut().insert(format!("{} {message}", self.index)) {
            self.run.job.observer.notify(notice, &format!("{}: {message}", self.place));
        }
    }

    fn progress(&self, fraction: f64) -> Result<()> {
        let (observer, simulating) = (self.run.job.observer, self.run.simulating.get());
        if self.run.batch.is_none() && simulating.is_none_or(|index| index == self.index) {
            observer.progress(&self.place, fraction, self.started.elapsed());
        }
        self.check()?;
        // Later stages must finish the frames that a stopped simulator leaves them.
        let stops = simulating == Some(self.index) && observer.cancellation().is_some();
        if stops { Err(Error::interrupted()) } else { Ok(()) }
    }

    fn emit(&self, frame: Scene) -> Result<()> {
        self.check()?;
        let number = self.frames_made.replace(self.frames_made.get() + 1);
        if let Action::Read(Reading { frame: Some(wanted), .. }) = self.action() {
            if *wanted == number {
                self.chosen.replace(Some(frame));
            }
            return Ok(());
        }
        self.run.feed(self.index + 1, Cow::Owned(self.accept(frame)?), false).map(drop)
    }

    fn max_cells(&self) -> u64 {
        self.run.job.limits().max_cells
    }

    fn read(&self, path: &Path) -> Result<Scene> {
        let (job, host) = (self.run.job, Aside { call: self, path });
        let read = || {
            let mut source = self.open(path)?;
            let format = job.format_of(&source, &host)?;
            let mut scene = format.read(&mut source, &Extras::new(), job.limits(), &host)?;
            scene.check().map_err(|fault| blame(&format.author(), &fault))?;
            let claims = match self.action() {
                Action::Run(running) => &running.info.annex[..],
                _ => &[],
            };
            annex::warn_of_unclaimed(&scene, claims, "as the stage cannot keep it right", &host);
            annex::hold_back(&mut scene, claims);
            Ok(scene)
        };
        read().map_err(|error: Error| error.at(path.display()))
    }

    fn opened(&self, path: &Path) {
        self.run.job.note_opened(path);
    }
}

/// The host of a reader that a stage has asked for. Its frames do not enter the pipeline.
struct Aside<'a> {
    call: &'a dyn Host,
    path: &'a Path,
}

impl Host for Aside<'_> {
    fn notify(&self, notice: Notice, message: &str) {
        self.call.notify(notice, &format!("{}: {message}", self.path.display()));
    }

    fn progress(&self, _fraction: f64) -> Result<()> {
        self.call.progress(0.0)
    }

    fn emit(&self, _frame: Scene) -> Result<()> {
        Ok(())
    }

    fn max_cells(&self) -> u64 {
        self.call.max_cells()
    }

    fn opened(&self, path: &Path) {
        self.call.opened(path);
    }
}
