//! A simulator that goes on from a snapshot of its own, with the parameters that its run had.

use super::plain_name;
use super::plan::Running;
use super::words::switch;
use crate::files::name_of;
use crate::parameters::{self, Parameter, RunRole};
use cellwright_core::scene::{Extras, InputFile, Step};
use cellwright_core::{Context, Scene};
use serde_json::Value;
use std::path::{Path, PathBuf};

/// The key in a snapshot's memo for the step that made it, once its pipeline no longer ends with that.
const MAKER: &str = "run";

fn maker(snapshot: &Scene) -> Option<Step> {
    match snapshot.memo.get(MAKER) {
        Some(step) => serde_json::from_value(step.clone()).ok(),
        None => snapshot.pipeline.last().cloned(),
    }
}

/// Keeps what a run needs to go on from a snapshot whose record is about to be replaced.
pub(super) fn remember_maker(snapshot: &mut Scene) {
    let step = maker(snapshot).filter(|_| !snapshot.memo.is_empty());
    if let Some(Ok(step)) = step.map(serde_json::to_value) {
        snapshot.memo.insert(MAKER.into(), step);
    }
}

/// The run that a stage goes on from.
pub(super) struct Continuation<'s> {
    stage: &'s Running,
    snapshot: &'s Scene,
    /// The step that made the snapshot, unless the scene has no record of that.
    earlier: Option<Step>,
}

impl<'s> Continuation<'s> {
    /// None if the scene is no snapshot of this stage, or is one of another model.
    pub(super) fn of(stage: &'s Running, snapshot: &'s Scene) -> Option<Self> {
        let name = &stage.info.name;
        if !snapshot.memo.contains_key(name) {
            return None;
        }
        let is_own = |step: &Step| plain_name(&step.stage) == name;
        let this = Self { stage, snapshot, earlier: maker(snapshot).filter(is_own) };
        let is_same =
            |earlier: &Step| this.subject(&stage.parameters) == this.subject(&earlier.parameters);
        (!this.names_a_subject() || this.earlier.as_ref().is_none_or(is_same)).then_some(this)
    }

    fn subjects(&self) -> impl Iterator<Item = &'s Parameter> {
        self.stage.known.iter().filter(|parameter| parameter.run_role == Some(RunRole::Subject))
    }

    fn names_a_subject(&self) -> bool {
        self.subjects().any(|parameter| self.stage.parameters.contains_key(&parameter.name))
    }

    /// What a run with these parameters is of. A file counts by its name, wherever it is.
    fn subject(&self, parameters: &Extras) -> Vec<Value> {
        let value = |parameter: &Parameter| match parameters.get(&parameter.name) {
            Some(Value::String(file)) if parameter.is_path() => name_of(file.as_ref()).into(),
            Some(preset)
                if self.stage.info.presets.first().is_some_and(|first| preset == first) =>
            {
                parameter.default.clone()
            }
            given => given.unwrap_or(&parameter.default).clone(),
        };
        self.subjects().map(value).collect()
    }

    /// The parameters of the model: all but where it stops and what it writes.
    fn model(&self) -> impl Iterator<Item = (&Parameter, &Value)> {
        let is_lasting = |p: &&Parameter| p.run_role != Some(RunRole::Stop) && !p.is_output;
        let (known, earlier) = (self.stage.known.iter().filter(is_lasting), self.earlier.as_ref());
        known.filter_map(move |p| Some((p, earlier?.parameters.get(&p.name).unwrap_or(&p.default))))
    }

    /// Those that the earlier run was given, and this stage is not.
    fn omitted(&self) -> impl Iterator<Item = (&Parameter, &Value)> {
        let (given, has_subject) = (&self.stage.parameters, self.names_a_subject());
        self.model().filter(move |(parameter, value)| {
            let is_named_anew = has_subject && parameter.run_role == Some(RunRole::Subject);
            !given.contains_key(&parameter.name) && **value != parameter.default && !is_named_anew
        })
    }

    /// Without a mark on its stopping point, that could not be told from the rest.
    fn can_inherit(&self) -> bool {
        self.stage.known.iter().any(|parameter| parameter.run_role == Some(RunRole::Stop))
    }

    /// The values to add to the stage's own.
    pub(super) fn inherited(&self) -> Extras {
        let omitted = self.omitted().filter(|_| self.can_inherit());
        omitted
            .map(|(parameter, value)| (parameter.name.clone(), self.found(parameter, value)))
            .collect()
    }

    /// A value, with a file's path made to lead from the working folder.
    fn found(&self, parameter: &Parameter, value: &Value) -> Value {
        let inputs = self.snapshot.provenance.iter().flat_map(|provenance| &provenance.inputs);
        let inputs = inputs.filter(|input| input.step + 1 == self.snapshot.pipeline.len());
        let mut value = value.clone();
        for given in parameters::paths_mut(&mut value).filter(|_| parameter.is_path()) {
            // A single frame records only the file that it was read from, so look beside that.
            let place = |input: &InputFile| match self.snapshot.memo.contains_key(MAKER) {
                true => Some(Path::new(&input.file).with_file_name("").join(&*given)),
                false => (input.given.as_ref() == Some(given)).then(|| input.file.clone().into()),
            };
            // A record cannot lead to a file of another name than the step shows.
            let is_it =
                |file: &PathBuf| file.file_name() == Path::new(given).file_name() && file.exists();
            if let Some(file) = inputs.clone().filter_map(place).find(is_it) {
                *given = file.to_string_lossy().into();
            }
        }
        value
    }

    /// Says where the run goes on from, what it has inherited, and what is now different.
    pub(super) fn announce(&self, inherited: &Extras, context: &Context) {
        let mut parts = vec![format!("goes on from its run at time {}", self.snapshot.time)];
        if !inherited.is_empty() {
            let flags = inherited.iter().map(|(key, value)| spelled(key, value));
            parts[0] += &format!(", with its {}", flags.collect::<Vec<_>>().join(" "));
        }
        for (parameter, old) in self.model().filter(|(p, _)| p.run_role.is_none()) {
            let new = self.stage.parameters.get(&parameter.name);
            let [old, new] = [old, new.unwrap_or(&parameter.default)].map(|value| match value {
                Value::Null => "its default".into(),
                value => parameters::spell(value),
            });
            if old != new && !inherited.contains_key(&parameter.name) {
                parts.push(format!("--{} changes from {old} to {new}", parameter.flag()));
            }
        }
        context.note(parts.join("; "));
    }
}

fn spelled(key: &str, value: &Value) -> String {
    let flag = key.replace('_', "-");
    match value {
        Value::Bool(on) => switch(&flag, *on),
        _ => format!("--{flag} {}", parameters::spell(value)),
    }
}
