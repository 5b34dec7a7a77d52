//! What a running stage or format can ask of the program around it.

use super::confinement::Confinement;
use super::{Contents, Target};
use crate::text::byte_size;
use crate::{Error, Result, Scene};
use std::cell::{Cell, RefCell};
use std::fmt::Display;
use std::path::Path;
use std::time::{Duration, Instant};

/// The least time between two reports of progress.
pub(super) const PROGRESS_INTERVAL: Duration = Duration::from_millis(20);

/// How much a message matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Notice {
    /// Something was done that the user did not ask for, and nothing was lost.
    Note,
    /// Something was lost, repaired or left short. `--strict` makes it an error.
    #[serde(other)]
    Warning,
}

/// The program that runs a stage. The engine is one; [`Recorder`] is another.
pub trait Host {
    /// Shows a message.
    fn notify(&self, notice: Notice, message: &str);
    /// Shows how far the work has come, and fails if the user has asked to stop.
    fn progress(&self, fraction: f64) -> Result<()>;
    /// Takes a frame that is not the last.
    fn emit(&self, frame: Scene) -> Result<()>;
    /// The most cells, of all dimensions together, that a job may make.
    fn max_cells(&self) -> u64;
    /// How many more bytes of memory the process can take now.
    fn spare_memory(&self) -> u64 {
        u64::MAX
    }
    /// Reads the last frame of a file, in any format that the host knows.
    fn read(&self, path: &Path) -> Result<Scene> {
        Err(Error::new("this host reads no files").at(path.display()))
    }
    /// Learns of a file that the stage has opened by [`open_file`](super::open_file).
    fn opened(&self, _path: &Path) {}
    /// Which files a stage may open, unless it may open any.
    #[doc(hidden)]
    fn confinement(&self) -> Option<Confinement> {
        None
    }
    /// Chooses the name of a [side file](Target::side_file) of the model that is being written.
    fn name_side_file(&self, wanted: &str, _contents: Contents) -> Result<String> {
        Ok(wanted.to_owned())
    }
    /// Fails if a stage must not replace this file.
    fn allow_writing(&self, _path: &Path) -> Result<()> {
        Ok(())
    }
    /// How often a simulator should [save](Self::checkpoint) its state between frames, if at all.
    fn checkpoint_interval(&self) -> Option<Duration> {
        None
    }
    /// Keeps a snapshot that is no frame, for a run that fails to go on from.
    fn checkpoint(&self, _snapshot: Scene) -> Result<()> {
        Ok(())
    }
}

/// A running stage's line to its host.
pub struct Context<'a> {
    host: &'a dyn Host,
    max_cells: u64,
    last_progress: Cell<Instant>,
}

impl<'a> Context<'a> {
    /// A context for one call of a stage or a format.
    pub fn new(host: &'a dyn Host) -> Self {
        Self { host, max_cells: host.max_cells(), last_progress: Cell::new(Instant::now()) }
    }

    /// The host, to make another context from.
    pub fn host(&self) -> &'a dyn Host {
        self.host
    }

    /// Names something that was lost, repaired or left short. `--strict` makes it an error.
    pub fn warn(&self, message: impl Display) {
        self.host.notify(Notice::Warning, &message.to_string());
    }

    /// Says that something was done unasked, with nothing lost.
    pub fn note(&self, message: impl Display) {
        self.host.notify(Notice::Note, &message.to_string());
    }

    /// Reports the fraction done, and fails if the user has asked to stop. It costs one look at the
    /// clock, so call it often.
    pub fn progress(&self, fraction: f64) -> Result<()> {
        let now = Instant::now();
        if now - self.last_progress.get() < PROGRESS_INTERVAL {
            return Ok(());
        }
        self.last_progress.set(now);
        self.host.progress(if fraction.is_nan() { 0.0 } else { fraction.clamp(0.0, 1.0) })
    }

    /// Sends a frame through the later stages. The last frame is returned, not emitted.
    pub fn emit(&self, frame: Scene) -> Result<()> {
        // A later stage may write this frame, and must know what has been read.
        super::opened::report(self.host);
        self.host.emit(frame)
    }

    /// Reads the last frame of a file, in any format that the host knows.
    pub fn read(&self, path: &Path) -> Result<Scene> {
        self.host.read(path)
    }

    /// Starts a file that a stage writes for itself, unless the job has read a file of that name.
    /// End it with [`Target::commit`].
    pub fn create(&self, path: &Path) -> Result<Target> {
        super::opened::report(self.host);
        let target = self.host.allow_writing(path).and_then(|()| Target::create(path));
        target.map(Target::outlasting_its_reader).map_err(|error| error.at(path.display()))
    }

    /// Refuses a job of that many cells, of all dimensions together, if it passes `--max-cells`.
    /// Call it before the work where the size can be foreseen, and as it grows where not.
    pub fn allow_cells(&self, cells: f64) -> Result<()> {
        if cells <= self.max_cells as f64 {
            return Ok(());
        }
        let size = if cells < 1e12 { format!("{cells:.0}") } else { format!("{cells:.1e}") };
        Err(Error::new(format!("this needs {size} cells, and the limit is {}", self.max_cells))
            .hint("ask for less, or raise --max-cells"))
    }

    /// Refuses work that needs this many more bytes, if the process cannot get them. It is for what
    /// is not counted in cells, such as pixels.
    pub fn allow_memory(&self, bytes: f64) -> Result<()> {
        let spare = self.host.spare_memory() as f64;
        if bytes <= spare {
            return Ok(());
        }
        let (needed, spare) = (byte_size(bytes), byte_size(spare));
        Err(Error::new(format!("this needs {needed} of memory, with {spare} to spare"))
            .hint("ask for less"))
    }
}

/// A host that keeps what it is told, for tests and for calling a stage from other Rust code.
#[derive(Debug, Default)]
pub struct Recorder {
    messages: RefCell<Vec<(Notice, String)>>,
    frames: RefCell<Vec<Scene>>,
}

impl Recorder {
    /// A context that reports here, with a limit of 200 million cells.
    pub fn context(&self) -> Context<'_> {
        Context::new(self)
    }

    /// The notes and warnings so far.
    pub fn messages(&self) -> Vec<(Notice, String)> {
        self.messages.borrow().clone()
    }

    /// The warnings so far.
    pub fn warnings(&self) -> Vec<String> {
        let warnings = self.messages().into_iter().filter(|(notice, _)| *notice == Notice::Warning);
        warnings.map(|(_, message)| message).collect()
    }

    /// Takes out the frames emitted so far.
    pub fn take_frames(&self) -> Vec<Scene> {
        self.frames.take()
    }
}

impl Host for Recorder {
    fn notify(&self, notice: Notice, message: &str) {
        self.messages.borrow_mut().push((notice, message.to_owned()));
    }

    fn progress(&self, _fraction: f64) -> Result<()> {
        Ok(())
    }

    fn emit(&self, frame: Scene) -> Result<()> {
        self.frames.borrow_mut().push(frame);
        Ok(())
    }

    fn max_cells(&self) -> u64 {
        200_000_000
    }
}
