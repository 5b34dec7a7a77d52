//! The pipeline as the page holds it.

use crate::pipeline::{quote, spell};
use crate::{Job, Pipeline};
use cellwright_core::Result;
use cellwright_core::scene::{Extras, Step};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Document {
    stages: Vec<Entry>,
    /// Model files as the user has edited them, unsaved.
    pub(super) drafts: BTreeMap<PathBuf, String>,
    /// The pipeline files that the stages came from.
    pub(super) sources: Vec<PathBuf>,
    /// The names of the arrays that the page has from an earlier run, which need not be sent.
    pub(super) held: BTreeSet<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Entry {
    stage: String,
    parameters: Extras,
    #[serde(default)]
    off: bool,
}

/// What a run is for.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Goal {
    /// The frames go to the viewer, and no `write` stage runs.
    #[default]
    Show,
    /// The last stage is a `write`, and the only one that runs.
    Write,
    /// The stages are written as a pipeline file.
    Save(PathBuf),
}

impl Document {
    /// The stages of a pipeline, unchecked, so that the page can show what is wrong with them.
    pub fn new(pipeline: Option<&Pipeline>, sources: Vec<PathBuf>) -> Self {
        let steps = pipeline.into_iter().flat_map(Pipeline::steps);
        let entry = |Step { stage, parameters }| Entry { stage, parameters, off: false };
        let stages = steps.cloned().map(entry).collect();
        Self { stages, sources, ..Self::default() }
    }

    /// The stages that are switched on, with their places.
    pub(super) fn active(&self) -> impl Iterator<Item = (usize, Step)> {
        let entries = self.stages.iter().enumerate().filter(|(_, entry)| !entry.off);
        entries.map(|(place, Entry { stage, parameters, .. })| {
            (place, Step { stage: stage.clone(), parameters: parameters.clone() })
        })
    }

    /// The file that a run is to write.
    pub fn target(&self, goal: &Goal) -> Option<PathBuf> {
        match goal {
            Goal::Show => None,
            Goal::Write => {
                let (_, last) = self.active().last().filter(|(_, step)| step.stage == "write")?;
                Some(last.parameters.get("file")?.as_str()?.into())
            }
            Goal::Save(file) => Some(file.clone()),
        }
    }

    /// What a POSIX shell must run for the same result. It first saves the drafts.
    pub(super) fn command(&self, flags: &[String], job: &Job) -> Result<String> {
        let mut command = String::new();
        for (file, text) in &self.drafts {
            let file = quote(&file.to_string_lossy());
            let mut end = String::from("END");
            while text.lines().any(|line| line == end) {
                end.push('_');
            }
            command += &match text.ends_with('\n') {
                true => format!("cat > {file} <<'{end}'\n{text}{end}\n"),
                false => format!("printf %s {} > {file}\n", quote(text)),
            };
        }
        let steps: Vec<Step> = self.active().map(|(_, step)| step).collect();
        let flags: String = flags.iter().map(|flag| quote(flag) + " ").collect();
        Ok(format!("{command}cellwright run {flags}{}", spell(&steps, job)?))
    }
}
