//! What a binding to another language needs of a job. Its users hold scenes from one job to the
//! next, give keywords in place of flags, and have models that are in no file.

use crate::files::{Ledger, Role};
use crate::{Job, Pipeline};
use cellwright_core::plugin::abi::guarded;
use cellwright_core::plugin::confinement::Confinement;
use cellwright_core::plugin::{Host, Notice};
use cellwright_core::{Context, Error, Result, Scene};
use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

/// What is in memory, under the names by which stages ask for files.
#[derive(Default)]
pub struct Held {
    /// Model files. Only a stage that opens them by `ModelFile` finds them.
    pub texts: BTreeMap<PathBuf, String>,
    /// Other scenes, as for `merge`.
    pub scenes: BTreeMap<PathBuf, Arc<Scene>>,
}

impl Held {
    /// Warns if a record that is about to be stored names a text.
    pub(crate) fn warn_of_texts(&self, scene: &Scene, context: &Context) {
        let values = scene.pipeline.iter().flat_map(|step| step.parameters.values());
        if values.filter_map(|value| value.as_str()).any(|v| self.texts.contains_key(Path::new(v)))
        {
            context.warn("it cannot be replayed or continued, as its model is in no file");
        }
    }
}

/// The files that went into a scene, which a later job must spare as the first one did.
#[derive(Clone)]
pub struct Sources(Arc<Mutex<Ledger>>);

impl Sources {
    /// Those that a job reads, now or later, or was told to spare.
    pub fn of(job: &Job) -> Self {
        Self(job.ledger.clone())
    }

    /// The files that a job would not replace, for another process.
    pub fn spared(job: &Job) -> Vec<PathBuf> {
        job.spared()
    }

    /// From such a list.
    pub fn of_spared(job: &Job, files: Vec<PathBuf>) -> Self {
        job.expect(files.into_iter().map(|file| (file, Role::Input)));
        Self::of(job)
    }

    /// Has another job replace none of them.
    pub fn spare(&self, job: &Job) {
        job.ledger().extend(&self.0.lock().unwrap_or_else(PoisonError::into_inner));
    }
}

/// A job whose stages find what is held before any file of that name.
pub fn holding<'a>(mut job: Job<'a>, held: &'a Held) -> Job<'a> {
    job.held = Some(held);
    job
}

impl Job<'_> {
    /// What stages are told of the files in reach, and of the texts that stand in for some.
    pub(crate) fn reach(&self) -> Option<Confinement> {
        let drafts = self.held.map(|held| &held.texts).filter(|texts| !texts.is_empty());
        let everywhere = |drafts: &BTreeMap<_, _>| {
            let root =
                std::env::current_dir().ok().and_then(|f| Some(f.ancestors().last()?.into()));
            Confinement { folders: Vec::from_iter(root), files: Vec::new(), drafts: drafts.clone() }
        };
        self.confinement.cloned().or_else(|| drafts.map(everywhere))
    }
}

/// Gives the last stage a value, as the texts of its items. They are read as a flag's would be.
pub fn keyword<'a>(pipeline: Pipeline<'a>, name: &str, items: &[String]) -> Result<Pipeline<'a>> {
    pipeline.listed_flag(name, items)
}

/// Runs a pipeline on some frames, or on none, and returns its last. `earlier` takes each frame
/// before that. One that no stage has changed is still borrowed.
pub fn run<'a>(
    mut pipeline: Pipeline<'a>,
    frames: &'a [Arc<Scene>],
    earlier: &(dyn Fn(Cow<Scene>) -> Result<()> + Sync),
) -> Result<Cow<'a, Scene>> {
    let mut frames: Vec<&Scene> = frames.iter().map(|frame| &**frame).collect();
    if let Some(last) = frames.pop() {
        pipeline = pipeline.borrowing(last);
    }
    pipeline.check()?.stream(&frames, earlier)
}

/// Has a scene's inputs found from any working folder, if it was made in this one.
pub fn anchor(scene: &mut Scene, folder: &Path) {
    for input in scene.provenance.iter_mut().flat_map(|provenance| &mut provenance.inputs) {
        input.file = folder.join(&input.file).to_string_lossy().into();
    }
}

/// Does work that is no stage, with a stage's threads, limits and warnings.
pub fn perform<T: Send>(
    job: &Job,
    place: &str,
    work: impl FnOnce(&Context) -> Result<T> + Send,
) -> Result<T> {
    job.on_pool(|| {
        let host = Outside { job, place, started: Instant::now(), refusal: RefCell::default() };
        let outcome = guarded("cellwright", || work(&Context::new(&host)));
        outcome.and_then(|made| host.refusal.take().map_or(Ok(made), Err)).map_err(|e| e.at(place))
    })
}

/// Checks a scene that was made or changed outside a pipeline, and drops what has gone stale.
pub fn admit(scene: Scene, context: &Context) -> Result<Scene> {
    crate::pipeline::admit(Cow::Owned(scene), context.host()).map(Cow::into_owned)
}

struct Outside<'a> {
    job: &'a Job<'a>,
    place: &'a str,
    started: Instant,
    refusal: RefCell<Option<Error>>,
}

impl Host for Outside<'_> {
    fn notify(&self, notice: Notice, message: &str) {
        if notice != Notice::Note && self.job.strict {
            self.refusal.borrow_mut().get_or_insert_with(|| Job::strict_refusal(message));
        } else {
            self.job.observer.notify(notice, &format!("{}: {message}", self.place));
        }
    }

    fn progress(&self, fraction: f64) -> Result<()> {
        self.job.observer.progress(self.place, fraction, self.started.elapsed());
        self.job.check_cancelled()
    }

    fn emit(&self, _: Scene) -> Result<()> {
        Ok(())
    }

    fn max_cells(&self) -> u64 {
        self.job.limits().max_cells
    }

    fn spare_memory(&self) -> u64 {
        self.job.memory().spare()
    }
}
