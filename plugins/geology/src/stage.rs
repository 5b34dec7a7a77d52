//! The stage `geology`.

use crate::phenomena::Failure;
use crate::scenario::Scenario;
use crate::semantic::script;
use crate::structure::Player;
use crate::{output, phenomena, space_time};
use cellwright_core::model::{ModelFile, Preset};
use cellwright_core::scene::Extras;
use cellwright_core::{Context, Error, ErrorKind, Input, Mesh, Result, Scene, Simulator, Stage};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

/// Animate sedimentation, erosion and faults in a vertical section of the ground.
///
/// Faces carry `layer`, `name`, `parents` and `age`, and edges `name` and `parents`. The report has
/// `keyframes` and `keyframe_times`: the beginning, and each time at which the topology changes.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Geology {
    /// A scenario in TOML, or an evolution script to replay.
    #[schemars(extend("x-run" = "subject"))]
    pub file: Option<PathBuf>,
    /// A built-in scenario, in place of a file.
    #[schemars(extend("x-run" = "subject"))]
    pub preset: Option<String>,
    /// The time to show, which is that of the last frame. By default, when the last action ends.
    #[schemars(range(min = -1e15, max = 1e15))]
    #[schemars(extend("x-run" = "stop"))]
    pub time: Option<f64>,
    /// The time of the first frame. By default, when the first action begins. If it is later than
    /// `time`, the frames run backwards.
    #[schemars(range(min = -1e15, max = 1e15))]
    #[schemars(extend("x-run" = "stop"))]
    pub start: Option<f64>,
    /// Write the evolution script, which lists every operation, to this file.
    #[schemars(extend("writeOnly" = true))]
    pub script: Option<PathBuf>,
    /// Report as `ancestry` all that the edge or block of this name comes from.
    pub ancestry: Option<String>,
    /// Give the history from `start` to `time` as volumes, with time along z.
    pub space_time: bool,
    /// With `space-time`, the length along z of one unit of time.
    #[schemars(range(max = 1e15), extend("exclusiveMinimum" = 0))]
    pub time_scale: Option<f64>,
}

pub struct State {
    player: Player,
    /// What ends the animation before its time.
    failure: Option<Failure>,
    report: Extras,
    time: f64,
    /// With `space-time`, the history so far.
    history: Option<Mesh>,
}

impl Stage for Geology {
    const NAME: &'static str = "geology";
    const INPUT: Input = Input::Ignored;
    const ARGUMENT: Option<&'static str> = Some("file");
    const PRESETS: &'static [Preset] = &[
        Preset { name: "channel", text: include_str!("../presets/channel.toml") },
        Preset { name: "complex", text: include_str!("../presets/complex.toml") },
        Preset { name: "fault", text: include_str!("../presets/fault.toml") },
    ];

    fn check(&self) -> Result<()> {
        if self.time_scale.is_some() && !self.space_time {
            return Err(Error::usage("--time-scale needs --space-time"));
        }
        let resolved = |path: &Option<PathBuf>| path.as_deref().map(Path::canonicalize)?.ok();
        if resolved(&self.script).is_some_and(|script| Some(script) == resolved(&self.file)) {
            return Err(Error::usage("--script would overwrite the file that is read"));
        }
        ModelFile::check_choice(self.file.as_deref(), self.preset.as_deref(), Self::PRESETS)
    }
}

impl Simulator for Geology {
    type State = State;

    fn start(&self, _: Scene, context: &Context) -> Result<State> {
        let file = ModelFile::choose(self.file.as_deref(), self.preset.as_deref(), Self::PRESETS)?;
        let (player, failure) = load(&file, context)?;
        if let Some(Failure { error, end }) = &failure {
            // The frames before the failure are sound, but a script tells the whole history.
            let is_reached = self
                .start
                .into_iter()
                .chain([self.time.unwrap_or(*end)])
                .any(|time| time > player.animation.span().1);
            if self.script.is_some() {
                return Err(error.clone());
            } else if !is_reached {
                context.warn(format!("the scenario fails later: {error}"));
            }
        }
        let times = player.animation.keyframe_times();
        let mut report = Extras::new();
        report.insert("keyframes".into(), times.len().into());
        report.insert("keyframe_times".into(), times.into());
        if let Some(name) = &self.ancestry {
            report.insert("ancestry".into(), output::ancestry(&player.section.names, name)?);
        }
        if let Some(path) = &self.script {
            let mut target = context.create(path)?;
            script::write(&player.animation, &mut target, context)?;
            target.commit()?;
        }
        Ok(State { time: player.animation.span().0, player, failure, report, history: None })
    }

    fn span(&self, state: &State) -> (f64, f64) {
        let (begin, end) = state.player.animation.span();
        let last = self.time.or(state.failure.as_ref().map(|failure| failure.end)).unwrap_or(end);
        (self.start.unwrap_or(begin.min(last)), last)
    }

    fn advance(&self, state: &mut State, time: f64, context: &Context) -> Result<()> {
        let (start, _) = self.span(state);
        let latest = if self.space_time { start.max(time) } else { time };
        if let Some(failure) =
            state.failure.as_ref().filter(|_| latest > state.player.animation.span().1)
        {
            return Err(failure.error.clone());
        }
        // A seek that is stopped half way leaves no section worth showing.
        let stop = |error: Error| match error.kind() {
            ErrorKind::Interrupted => Error::new("interrupted"),
            _ => error,
        };
        if self.space_time && time != start {
            let (span, scale) =
                ((start.min(time), start.max(time)), self.time_scale.unwrap_or(1.0));
            let history = space_time::mesh(&mut state.player, span, scale, context);
            state.history = Some(history.map_err(stop)?);
        } else {
            state.player.seek(time, context).map_err(stop)?;
        }
        state.time = time;
        Ok(())
    }

    fn snapshot(&self, state: &State, _: &Context) -> Result<Scene> {
        let mesh = match &state.history {
            Some(history) => history.clone(),
            None => {
                let mut mesh = output::mesh(&state.player.section, state.time)?;
                let z = state.time * self.time_scale.unwrap_or(1.0);
                mesh.positions.iter_mut().filter(|_| self.space_time).for_each(|p| p.z = z);
                mesh
            }
        };
        let mut scene = Scene::of("ground", mesh);
        (scene.time, scene.report) = (state.time, state.report.clone());
        scene.look.color_by = Some(output::LAYER.into());
        scene.look.edges = Some(!self.space_time);
        Ok(scene)
    }
}

/// The animation of a scenario or a script, at its end or just before it fails.
pub(crate) fn load(file: &ModelFile, context: &Context) -> Result<(Player, Option<Failure>)> {
    if script::is_script(file) {
        return Ok((script::read(file, context)?, None));
    }
    let locate = |error: Error| match error.kind() {
        ErrorKind::Failed => error.at(file.name()),
        _ => error,
    };
    let (player, failure) = phenomena::simulate(Scenario::read(file)?, context).map_err(locate)?;
    Ok((player, failure.map(|Failure { error, end }| Failure { error: locate(error), end })))
}
