//! The state of a `write` stage: which file each frame goes to, and when it is complete.

use super::plan::{Writing, is_standard_stream};
use crate::Job;
use cellwright_core::plugin::catalog::FrameWriter;
use cellwright_core::{Result, Target, ensure};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

const FRAME: &str = "{frame}";

/// A file that has been started.
pub(super) struct Output {
    pub(super) writer: Box<dyn FrameWriter>,
    pub(super) target: Target,
}

impl Writing<'_> {
    /// Whether the frames before the last are written too.
    pub(super) fn takes_every_frame(&self) -> bool {
        self.format.holds_frames() || self.is_numbered()
    }

    pub(super) fn is_numbered(&self) -> bool {
        self.pattern().is_some()
    }

    fn pattern(&self) -> Option<&str> {
        self.file.to_str().filter(|name| name.contains(FRAME))
    }

    pub(super) fn path(&self, frame: usize) -> PathBuf {
        let numbered = self.pattern().map(|name| name.replace(FRAME, &format!("{frame:04}")));
        numbered.map_or_else(|| self.file.clone(), PathBuf::from)
    }

    pub(super) fn open(&self, frame: usize, job: &Job) -> Result<Output> {
        let target = if is_standard_stream(&self.file) {
            let is_text = self.options.get("ascii") == Some(&true.into())
                || ["obj", "csv", "svg", "html"].contains(&self.format.name());
            Target::from_stream(&self.pipe_name, job.observer.standard_output(is_text)?)
        } else {
            Target::create(&self.path(frame))?
        };
        Ok(Output { writer: self.format.writer(&self.options, job.limits())?, target })
    }
}

/// The files that the conversions of one batch have written, so that none replaces another's.
#[derive(Default)]
pub(crate) struct Claims(Mutex<HashSet<PathBuf>>);

impl Claims {
    pub(super) fn claim<'p>(&self, files: impl Iterator<Item = &'p Path>) -> Result<()> {
        let mut claimed = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let files: HashSet<PathBuf> = files.map(Path::to_owned).collect();
        let clash = files.intersection(&claimed).next().map(|file| file.display().to_string());
        ensure!(clash.is_none(), "{} belongs to another input's result", clash.unwrap_or_default());
        claimed.extend(files);
        Ok(())
    }
}
