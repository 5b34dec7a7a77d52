//! Targets that are no files: standard output by any name, other descriptors, and pipes.

use super::call::Call;
use super::plan::{Action, Plan, PlannedStage, is_standard_stream};
use crate::Job;
use cellwright_core::plugin::destination::Destination;
use cellwright_core::{ErrorKind, Result, Target};
use std::path::Path;

const STANDARD_OUTPUT: i32 = 1;

/// The descriptor of this process that a target's name stands for, as `-` and `/dev/stdout` do for 1.
pub fn descriptor(target: &Path) -> Option<i32> {
    match Destination::of(target) {
        _ if is_standard_stream(target) => Some(STANDARD_OUTPUT),
        Ok(Destination::Descriptor(number)) => Some(number),
        _ => None,
    }
}

impl Job<'_> {
    /// Starts a target. Standard output is the observer's by any name, if it has one.
    pub(super) fn target(&self, path: &Path) -> Result<Target> {
        let is_standard =
            matches!(Destination::of(path), Ok(Destination::Descriptor(STANDARD_OUTPUT)));
        match is_standard.then(|| self.observer.standard_output(true)) {
            Some(Ok(stream)) => Ok(Target::from_stream(path, stream)),
            _ => Target::create(path),
        }
    }
}

impl Plan<'_> {
    /// The descriptors that will carry a model or JSON, and so must carry nothing else.
    #[doc(hidden)]
    pub fn descriptors(&self) -> Vec<i32> {
        let used = |stage: &PlannedStage| match &stage.action {
            Action::Write(writing) => descriptor(&writing.file),
            Action::Info { json: true, .. } => Some(STANDARD_OUTPUT),
            _ => None,
        };
        self.stages.iter().filter_map(used).collect()
    }
}

impl Call<'_, '_> {
    /// Whether the job has more to do than to feed this stage's pipe.
    fn outlasts_reader(&self) -> bool {
        let is_this = |stage: &PlannedStage| std::ptr::eq(stage, self.stage());
        let writes = |stage: &PlannedStage| matches!(stage.action, Action::Write(_));
        !self.run.stages.last().is_some_and(is_this)
            || self.run.stages.iter().any(|stage| !is_this(stage) && writes(stage))
    }

    /// Has a closed pipe end the job only if nothing else is lost by that.
    pub(super) fn lasting(&self, target: Target) -> Target {
        if !target.has_folder() && self.outlasts_reader() {
            target.outlasting_its_reader()
        } else {
            target
        }
    }

    /// The same, for what a stage has printed.
    pub(super) fn printed(&self, outcome: Result<()>) -> Result<()> {
        match outcome {
            Err(error) if error.kind() == ErrorKind::ClosedPipe && self.outlasts_reader() => Ok(()),
            outcome => outcome,
        }
    }
}
