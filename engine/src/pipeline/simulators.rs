//! What a plan decides for each simulator from the stages around it.

use super::partial::{self, Place};
use super::plan::{Action, PlannedStage, Writing, is_standard_stream};
use super::signature::SimulatorFlags;
use crate::files::real;
use cellwright_core::plugin::destination::Destination;
use cellwright_core::{Error, Input, Result};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// How a simulator is run.
#[derive(Default)]
pub(super) struct Simulating {
    /// Whether it starts a new run from a snapshot of its own.
    pub(super) restarts: bool,
    /// Whether that is because the stage before it was the same.
    pub(super) is_repeat: bool,
    /// Whether the frames that come in go on, before its own.
    pub(super) has_history: bool,
    pub(super) checkpoint: Option<Duration>,
    pub(super) partial: Option<Place>,
    /// Whether a `.flip` file gets its snapshots as they are.
    pub(super) is_stored: bool,
}

/// Where a pipeline's scene comes from, and the stage that last changed it.
#[derive(Default)]
struct Upstream {
    /// The file whose frames have all been read, and have all come this far.
    source: Option<PathBuf>,
    changer: Option<usize>,
}

/// Decides for every simulator. What the result depends on goes into the step that it records.
pub(super) fn arrange(stages: &mut [PlannedStage]) -> Result<()> {
    let mut upstream = Upstream::default();
    for index in 0..stages.len() {
        if let Action::Read(reading) = &stages[index].action {
            let source = Some(reading.file.clone()).filter(|_| reading.frame.is_none());
            upstream = Upstream { source, changer: None };
        }
        let Action::Run(running) = &stages[index].action else { continue };
        let simulating = running.info.simulator.then(|| decide(stages, index, &upstream));
        let simulating = simulating.transpose().map_err(|e| e.at(&stages[index].step.stage))?;
        if let (Action::Run(running), Some(simulating)) = (&mut stages[index].action, simulating) {
            let decided = [("restart", simulating.restarts), ("history", simulating.has_history)];
            for (flag, is_on) in decided {
                if is_on && !running.has_own(flag) {
                    running.recorded.parameters.insert(flag.into(), true.into());
                }
            }
            running.simulating = simulating;
        }
        if matches!(&stages[index].action, Action::Run(running) if !running.passes_frames()) {
            upstream.source = None;
        }
        upstream.changer = Some(index);
    }
    Ok(())
}

fn decide(stages: &[PlannedStage], index: usize, upstream: &Upstream) -> Result<Simulating> {
    let stage = &stages[index];
    let Action::Run(running) = &stage.action else { return Ok(Simulating::default()) };
    let SimulatorFlags { checkpoint, history, restart, .. } = running.flags;
    let is_repeat = upstream.changer.is_some_and(|before| {
        matches!(&stages[before].action, Action::Run(other) if other.parameters == running.parameters)
            && stages[before].step.stage == stage.step.stage
    });
    let is_repeat =
        is_repeat && restart.is_none() && stage.replayed.is_none() && !running.has_own("restart");

    // Its frames go as far as the next `read`, or another generator.
    let later = stages[index + 1..].iter().map(|stage| &stage.action);
    let later = later.take_while(|action| match action {
        Action::Run(other) => {
            other.info.input != Input::Ignored || other.info.name == running.info.name
        }
        _ => !matches!(action, Action::Read(_)),
    });
    let writings = later.clone().filter_map(file_written);
    let source = upstream.source.as_deref();
    let in_place =
        writings.clone().find(|writing| source.is_some_and(|file| replaces(writing, file)));
    let has_history = history.unwrap_or(in_place.is_some() && !running.has_own("history"));
    let chosen = in_place.or(writings.clone().find(|writing| writing.is_native()));
    let partial = chosen.or({ writings }.next()).map(|writing| {
        let target = writing.pattern.as_ref().map_or(writing.file.clone(), |name| name.plain());
        let is_carried =
            |file: &&Path| has_history && in_place.is_some() && partial::is_for(file, &target);
        Place { continued: source.filter(is_carried).map(Path::to_owned), target }
    });
    if checkpoint.is_some() && partial.is_none() {
        return Err(Error::usage("--checkpoint needs a file to keep the state beside")
            .hint("end the pipeline with `! write NAME.flip`"));
    }
    let unchanged = later.take_while(|action| !matches!(action, Action::Run(_)));
    Ok(Simulating {
        restarts: restart.unwrap_or(is_repeat),
        is_repeat,
        has_history,
        checkpoint: checkpoint.map(Duration::from_secs_f64),
        partial,
        is_stored: unchanged.filter_map(file_written).any(Writing::is_native),
    })
}

/// A `write` to an ordinary file, and not to a pipe or a device.
fn file_written<'s, 'a>(action: &'s Action<'a>) -> Option<&'s Writing<'a>> {
    let Action::Write(writing) = action else { return None };
    let is_file = matches!(Destination::of(&writing.file), Ok(Destination::File(..)));
    (is_file && !is_standard_stream(&writing.file)).then_some(writing)
}

/// Whether a run that is read from a file is continued in place: into that file, or into the one
/// that it is the partial file of.
fn replaces(writing: &Writing, file: &Path) -> bool {
    let is_it = || real(file) == real(&writing.file) || partial::is_for(file, &writing.file);
    writing.is_native() && writing.pattern.is_none() && is_it()
}
