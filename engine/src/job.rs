//! One piece of work: its settings, its threads, and the files that it has opened.

use crate::binding::Held;
use crate::files::Ledger;
use crate::live::Tap;
use crate::memory::{MOST_CELLS, Memory};
use crate::pipeline::TypedStage;
use crate::plugins::Loaded;
use crate::{Cancel, Conversion, Engine, Observer, Pipeline};
use cellwright_core::plugin::Notice;
use cellwright_core::plugin::confinement::Confinement;
use cellwright_core::plugin::protocol::Limits;
use cellwright_core::{Error, Result, Scene};
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::path::Path;
use std::sync::{Arc, Mutex, Once, OnceLock};

/// What a program's main thread has, and stages may count on.
pub const STACK_BYTES: usize = 8 << 20;

/// Reads, runs stages and writes, with one set of settings and one [`Observer`].
///
/// A job works on a thread pool of its own, and its calls wait for the result. To run two pipelines
/// at once, give each thread a job.
pub struct Job<'a> {
    pub(crate) engine: &'a Engine,
    pub(crate) observer: &'a dyn Observer,
    pub(crate) strict: bool,
    pub(crate) seed: Option<u64>,
    /// To rayon, 0 means one for each core.
    threads: usize,
    max_cells: Option<u64>,
    memory: OnceLock<Memory>,
    /// None where the job works on the caller's pool.
    pool: Option<OnceLock<Result<ThreadPool>>>,
    pub(crate) ledger: Arc<Mutex<Ledger>>,
    told_of_plugins: Once,
    /// Both are for a worker of the live page.
    pub(crate) tap: Option<&'a dyn Tap>,
    pub(crate) confinement: Option<&'a Confinement>,
    pub(crate) held: Option<&'a Held>,
}

impl<'a> Job<'a> {
    pub(crate) fn new(engine: &'a Engine, observer: &'a dyn Observer) -> Self {
        Self {
            engine,
            observer,
            strict: false,
            seed: None,
            threads: 0,
            max_cells: None,
            memory: OnceLock::new(),
            pool: Some(OnceLock::new()),
            ledger: Arc::default(),
            told_of_plugins: Once::new(),
            tap: None,
            confinement: None,
            held: None,
        }
    }

    /// Whether each warning is an error, as with `--strict`.
    #[must_use]
    pub fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }

    /// The seed of every stage that is not given its own.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed: Some(seed), ..self }
    }

    /// Refuses work of more cells than this. The default is what fits in memory.
    #[must_use]
    pub fn max_cells(self, cells: u64) -> Self {
        Self { max_cells: cells.min(MOST_CELLS).into(), ..self }
    }

    /// How many threads to use, or 0 for one on each core. Results do not depend on it. A plugin in
    /// a shared library has a pool of its own, which keeps the size that its first job gave it.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, pool: self.pool.map(|_| OnceLock::new()), ..self }
    }

    /// Works on the calling thread and on whichever rayon pool is current there, the global one if
    /// no other is.
    #[must_use]
    pub fn on_callers_pool(self) -> Self {
        Self { pool: None, ..self }
    }

    /// The last frame of a file. Its contents decide the format, or else its extension.
    pub fn read(&self, file: impl AsRef<Path>) -> Result<Scene> {
        self.pipeline().read(file).run()
    }

    /// Writes a scene in the format of the file's extension. A failure leaves an older file whole.
    pub fn write(&self, scene: &Scene, file: impl AsRef<Path>) -> Result<()> {
        self.pipeline().borrowing(scene).write(file).check()?.execute(None).map(drop)
    }

    /// Converts a file, with all its frames. [`conversion`](Self::conversion) takes options.
    pub fn convert(&self, input: impl AsRef<Path>, output: impl AsRef<Path>) -> Result<()> {
        self.conversion().run(input, output)
    }

    /// Runs a pipeline as it is typed after `cellwright run`, and returns its last frame.
    pub fn run(&self, pipeline: &str) -> Result<Scene> {
        self.pipeline().text(pipeline)?.run()
    }

    /// Runs a stage that needs no scene before it.
    pub fn generate<K>(&self, stage: &impl TypedStage<K>) -> Result<Scene> {
        self.pipeline().stage(stage)?.run()
    }

    /// Runs a stage on a scene.
    pub fn apply<K>(&self, stage: &impl TypedStage<K>, scene: Scene) -> Result<Scene> {
        self.pipeline().input(scene).stage(stage)?.run()
    }

    /// An empty pipeline, to add stages to.
    pub fn pipeline(&self) -> Pipeline<'_> {
        Pipeline::new(self)
    }

    /// A conversion of one file or of many, to add options to.
    pub fn conversion(&self) -> Conversion<'_> {
        Conversion::new(self)
    }

    /// The engine's plugins. Each job that needs them hears once of those that did not load.
    pub(crate) fn loaded(&self) -> &'a Loaded {
        let loaded = self.engine.loaded.get_or_init(|| self.engine.sources.load());
        self.told_of_plugins.call_once(|| {
            for fault in &loaded.faults {
                let fault = self.explain(fault.clone());
                self.observer.notify(Notice::Warning, &format!("skipped {fault}"));
            }
        });
        loaded
    }

    pub(crate) fn limits(&self) -> Limits {
        let max_cells = self.max_cells.unwrap_or_else(|| self.memory().cells());
        Limits { threads: self.threads, max_cells }
    }

    pub(crate) fn memory(&self) -> &Memory {
        self.memory.get_or_init(Memory::of_process)
    }

    fn explain(&self, error: Error) -> Error {
        self.memory().explain(error, self.limits().max_cells)
    }

    /// Gives a warning that is no stage's.
    pub(crate) fn warn(&self, message: &str) -> Result<()> {
        if self.strict {
            return Err(Self::strict_refusal(message));
        }
        self.observer.notify(Notice::Warning, message);
        Ok(())
    }

    pub(crate) fn strict_refusal(warning: &str) -> Error {
        Error::new(warning).hint("--strict makes this warning an error")
    }

    /// Fails if all work is to stop at once.
    pub(crate) fn check_cancelled(&self) -> Result<()> {
        match self.observer.cancellation() {
            Some(Cancel::Now) => Err(Error::interrupted()),
            _ => Ok(()),
        }
    }

    /// Does work where rayon's parallel iterators use the job's threads.
    pub(crate) fn on_pool<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        let work = || work().map_err(|error| self.explain(error));
        let Some(pool) = &self.pool else { return work() };
        let start = || {
            let builder =
                ThreadPoolBuilder::new().num_threads(self.threads).stack_size(STACK_BYTES);
            builder.build().map_err(|error| Error::new(format!("threads cannot start: {error}")))
        };
        pool.get_or_init(start).as_ref().map_err(Clone::clone)?.install(work)
    }
}
