//! Pipelines as TOML files, and as a `.flip` file records them.

use super::Signature;
use crate::formats::{Access, NATIVE, Reach, extension};
use crate::{Job, parameters};
use cellwright_core::model::ModelFile;
use cellwright_core::plugin::{Host, Notice};
use cellwright_core::scene::{Extras, Step};
use cellwright_core::{Error, Result, Scene, Source, Target, ensure};
use serde_json::Value;
use std::io::Write;
use std::path::{Path, PathBuf};
use toml::Spanned;

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct PipelineFile {
    stage: Vec<Spanned<std::collections::BTreeMap<Spanned<String>, toml::Value>>>,
}

/// Whether a word in a pipeline stands for the stages in that file.
pub fn is_pipeline_file(word: &Path) -> bool {
    ["toml", NATIVE].contains(&extension(word).as_str())
}

pub(super) fn load(path: &Path, job: &Job) -> Result<Vec<Step>> {
    if extension(path) == NATIVE { recorded(path, job) } else { tables(path, job) }
}

/// Reads `[[stage]]` tables, each with a key `run` that names the stage, and its parameters.
fn tables(path: &Path, job: &Job) -> Result<Vec<Step>> {
    let file = ModelFile::open(path)?;
    job.note_opened(path);
    let mut steps = Vec::new();
    for table in file.toml::<PipelineFile>()?.stage {
        let here = |error| file.locate(error, table.span().start);
        let stage = table.get_ref().get("run").and_then(toml::Value::as_str).ok_or_else(|| {
            here(Error::usage("this stage has no name").hint("add a line like run = \"cube\""))
        })?;
        let texts = table.get_ref().values().filter_map(|value| Some(value.as_str()?.to_owned()));
        let signature =
            Signature::of(stage, job, Reach::All(&texts.collect::<Vec<_>>())).map_err(here)?;
        let mut entries: Vec<_> =
            table.get_ref().iter().filter(|e| e.0.get_ref() != "run").collect();
        entries.sort_by_key(|(key, _)| key.span().start);
        let mut step = Step { stage: stage.into(), ..Step::default() };
        for (key, value) in entries {
            let here = |error: Error| file.locate(error.at(stage), key.span().start);
            let parameter = parameters::find(&signature.parameters, key.get_ref()).map_err(here)?;
            let value = match value.as_str() {
                Some(path) if parameter.is_path() && path != "-" => {
                    file.resolve(path).to_string_lossy().into()
                }
                _ => serde_json::to_value(value)?,
            };
            let entry = Extras::from_iter([(parameter.name.clone(), value)]);
            if signature.plugin.is_some() {
                parameters::check(&signature.parameters, &entry).map_err(here)?;
            }
            step.parameters.extend(entry);
        }
        steps.push(step);
    }
    Ok(steps)
}

/// Writes a file that [`load`] reads back as the same steps, from any working folder.
pub(super) fn save(steps: &[Step], path: &Path, job: &Job) -> Result<()> {
    let mut text = Vec::new();
    for step in steps {
        let signature = Signature::of_step(step, job, &[])?;
        let mut table = Extras::from_iter([("run".into(), step.stage.clone().into())]);
        for (key, value) in &step.parameters {
            let parameter = parameters::find(&signature.parameters, key)?;
            let value = match value {
                Value::String(file) if parameter.is_path() && file != "-" => seen_from(path, file)?,
                _ => value.clone(),
            };
            table.insert(parameter.flag(), value);
        }
        text.push(format!("[[stage]]\n{}", toml::to_string(&table).map_err(Error::new)?));
    }
    let write = || {
        let mut target = Target::create(path)?;
        target.write_all(text.join("\n").as_bytes())?;
        target.commit()
    };
    write().map_err(|error| error.at(path.display()))
}

/// The path that leads to `file` from the folder of `pipeline`.
fn seen_from(pipeline: &Path, file: &str) -> Result<Value> {
    if Path::new(file).is_absolute() {
        return Ok(file.into());
    }
    let folder = std::path::absolute(pipeline)?.with_file_name("");
    let folder = std::fs::canonicalize(&folder).unwrap_or(folder);
    let file = std::fs::canonicalize(".")?.join(file);
    let shared = folder.components().zip(file.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| std::path::Component::ParentDir);
    Ok(up.chain(file.components().skip(shared)).collect::<PathBuf>().to_string_lossy().into())
}

/// The stages that made a `.flip` file.
fn recorded(path: &Path, job: &Job) -> Result<Vec<Step>> {
    struct Discard;
    impl Host for Discard {
        fn notify(&self, _: Notice, _: &str) {}
        fn progress(&self, _: f64) -> Result<()> {
            Ok(())
        }
        fn emit(&self, _: Scene) -> Result<()> {
            Ok(())
        }
        fn max_cells(&self) -> u64 {
            u64::MAX
        }
    }
    let read = || {
        let (format, mut source) = (job.format(NATIVE, Access::Read)?, Source::open(path)?);
        job.note_opened(path);
        let mut scene = format.read(&mut source, &Extras::new(), job.limits(), &Discard)?;
        ensure!(!scene.pipeline.is_empty(), "it records no pipeline");
        // We never record one, and a stranger's file must not choose what is overwritten.
        ensure!(
            scene.pipeline.iter().all(|s| s.stage != "write"),
            "its pipeline would write a file"
        );
        for step in &mut scene.pipeline {
            let Signature { parameters: known, info, .. } = Signature::of_step(step, job, &[])?;
            // A stage that yields is recorded with its plugin's name, so this was another's.
            if info.yields && !step.stage.contains(':') {
                let error = format!("it was made by another plugin's `{}`", step.stage);
                return Err(Error::new(error).hint("install that plugin"));
            }
            step.parameters
                .retain(|key, _| !parameters::find(&known, key).is_ok_and(|p| p.is_output));
        }
        Ok(scene.pipeline)
    };
    read().map_err(|error: Error| error.at(path.display()))
}
