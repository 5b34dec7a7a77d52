//! The traits that a pipeline stage implements.

use super::Context;
use super::checkpoints::Checkpoints;
use crate::model::Preset;
use crate::{ErrorKind, Result, Scene};

/// A struct whose fields are flags. Derive `Deserialize` and `JsonSchema`, with
/// `#[serde(default, deny_unknown_fields)]`.
///
/// Fields may be booleans, numbers, strings, paths, enums of plain names, arrays and `Vec`s of
/// numbers (`1,-2,3`), `Vec`s of strings (the flag repeats), and `Option`s of all these. The host
/// enforces `#[schemars(range(min = .., max = ..))]` and `#[schemars(extend("exclusiveMinimum" = 0))]`,
/// and passes only finite numbers. A field `seed` also follows the global `--seed`.
pub trait Parameters:
    serde::de::DeserializeOwned + schemars::JsonSchema + Default + 'static
{
}

impl<T: serde::de::DeserializeOwned + schemars::JsonSchema + Default + 'static> Parameters for T {}

/// What a stage does with the scene that comes before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Input {
    /// It works on that scene, so it cannot come first.
    #[default]
    Required,
    /// It uses the scene if there is one; at the start of a pipeline it gets an empty one.
    Optional,
    /// It is a generator.
    Ignored,
}

/// What operators and simulators have in common.
pub trait Stage: Parameters {
    /// The word that calls it in a pipeline.
    const NAME: &'static str;
    /// What it does with the scene before it.
    const INPUT: Input = Input::Required;
    /// The field that may also be given without a flag, such as a model file.
    const ARGUMENT: Option<&'static str> = None;
    /// The built-in model files that its field `preset` chooses from.
    const PRESETS: &'static [Preset] = &[];
    /// The parts of the [annex](Scene::annex) that it gets, and must keep right.
    const ANNEX: &'static [&'static str] = &[];
    /// Whether another plugin's stage of the same name is taken in its place, where the clash would
    /// otherwise be an error. Each of Cellwright's stages that is not of the first release says so.
    const YIELDS: bool = false;

    /// Refuses parameters that cannot work, before any stage of the pipeline runs.
    fn check(&self) -> Result<()> {
        Ok(())
    }
}

/// A stage that turns a scene into a scene.
pub trait Operator: Stage {
    /// Called once for each frame.
    fn apply(&self, scene: Scene, context: &Context) -> Result<Scene>;
}

/// A stage whose model changes with time. The host gives it `--frames`, `--checkpoint`,
/// `--history` and `--restart`.
///
/// Mark its stopping point with `#[schemars(extend("x-run" = "stop"))]`. A run that goes on from a
/// snapshot then inherits every other parameter that it is not given.
pub trait Simulator: Stage {
    /// Everything that changes.
    type State;

    /// The model at its beginning.
    fn start(&self, input: Scene, context: &Context) -> Result<Self::State>;

    /// The model as it was at one of its own snapshots, from which the run must go on as if it had
    /// never stopped. Called instead of [`start`](Self::start) when the input's
    /// [`memo`](Scene::memo) has this stage's name as a key.
    ///
    /// Unless this is implemented, a generator runs again up to the snapshot's time, and any other
    /// simulator starts from the snapshot.
    fn resume(&self, snapshot: Scene, context: &Context) -> Result<Self::State> {
        if Self::INPUT != Input::Ignored {
            return self.start(snapshot, context);
        }
        let mut state = self.start(Scene::default(), context)?;
        let time = snapshot.time.min(self.span(&state).1);
        self.advance(&mut state, time, context).map(|()| state)
    }

    /// The time that a new or resumed state is at, and the time at which the run ends. A model
    /// without a clock counts steps or cells.
    fn span(&self, state: &Self::State) -> (f64, f64);

    /// Runs on until `time`. Where the run is stopped on the way must not change its result.
    /// Call [`Context::progress`] between steps, where the state is whole: after Ctrl-C it is saved.
    fn advance(&self, state: &mut Self::State, time: f64, context: &Context) -> Result<()>;

    /// The state as a scene, with its [`time`](Scene::time) set.
    fn snapshot(&self, state: &Self::State, context: &Context) -> Result<Scene>;
}

/// Runs a simulator to its end, and returns the last state. With more than one frame they are
/// evenly spaced from the first state on, and the earlier ones are emitted.
pub fn simulate<S: Simulator>(
    simulator: &S,
    input: Scene,
    frames: usize,
    context: &Context,
) -> Result<Scene> {
    let mut state = if input.memo.contains_key(S::NAME) {
        simulator.resume(input, context)?
    } else {
        simulator.start(input, context)?
    };
    let (begin, end) = simulator.span(&state);
    let last = frames.max(1) - 1;
    let snapshot = |state: &S::State| {
        let mut scene = simulator.snapshot(state, context)?;
        scene.memo.entry(S::NAME).or_insert(serde_json::Value::Null);
        Ok(scene)
    };
    let mut checkpoints = Checkpoints::new(context.host(), (begin, end));
    for frame in 0..=last {
        let even = begin + (end - begin) * frame as f64 / last as f64;
        let time = if frame == last { end } else { even };
        let advance = |state: &mut S::State, time| simulator.advance(state, time, context);
        let outcome = match &mut checkpoints {
            Some(checkpoints) => checkpoints.advance(&mut state, time, advance, snapshot),
            None => advance(&mut state, time),
        };
        match outcome {
            Err(error) if error.kind() == ErrorKind::Interrupted => break,
            outcome => outcome?,
        }
        if frame < last {
            context.emit(snapshot(&state)?)?;
        }
    }
    snapshot(&state)
}
