//! Pipelines as TOML files.

use super::{Entry, Signature, provenance, replay};
use crate::files::{Role, real};
use crate::formats::{Access, NATIVE, Reach, extension};
use crate::{Job, parameters};
use cellwright_core::model::ModelFile;
use cellwright_core::plugin::destination::Destination;
use cellwright_core::plugin::destination::folder_of;
use cellwright_core::scene::{Extras, Step};
use cellwright_core::{Error, Result};
use std::io::Write;
use std::path::Path;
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

pub(super) fn load(path: &Path, job: &Job) -> Result<Vec<Entry>> {
    if extension(path) == NATIVE {
        return replay::load(path, job).map_err(|error| error.at(path.display()));
    }
    Ok(tables(path, job)?.into_iter().map(Entry::from).collect())
}

/// Reads `[[stage]]` tables, each with a key `run` that names the stage, and its parameters.
fn tables(path: &Path, job: &Job) -> Result<Vec<Step>> {
    let file = ModelFile::open(path)?;
    job.note_opened(path, Role::Input);
    if file.is_empty() {
        let error = Error::usage("it has no stage")
            .hint("each is a [[stage]] with a line like run = \"cube\"");
        return Err(error.at(path.display()));
    }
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
            // JSON has no such numbers, and as text they get the error that a flag would.
            let mut value = match value.as_float().filter(|number| !number.is_finite()) {
                Some(number) => number.to_string().into(),
                None => serde_json::to_value(value)?,
            };
            for path in parameters::paths_mut(&mut value).filter(|_| parameter.is_path()) {
                *path = file.resolve(path).to_string_lossy().into();
            }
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
            let mut value = value.clone();
            for file in parameters::paths_mut(&mut value).filter(|_| parameter.is_path()) {
                *file = seen_from(path, file)?;
            }
            if value.is_u64() && !value.is_i64() {
                let error = format!("--{} {value} cannot be saved", parameter.flag());
                return Err(Error::usage(error).hint("TOML has whole numbers below 2^63"));
            }
            table.insert(parameter.flag(), value);
        }
        text.push(format!("[[stage]]\n{}", toml::to_string(&table).map_err(Error::new)?));
    }
    let write = || {
        // A pipeline file may be saved over itself.
        job.allow_replacing(path, Some(Role::Input))?;
        if !holds_nothing_but_a_pipeline(path)? {
            return Err(Error::new("it is not replaced, since it is no pipeline file").hint(
                "--save takes the name of a new .toml file; `! write FILE` saves the model",
            ));
        }
        if job.format(&extension(path), Access::Write).is_ok() {
            let message = "--save writes the pipeline, as TOML; `! write FILE` saves the model";
            job.warn(&format!("{}: {message}", path.display()))?;
        }
        let mut target = job.target(path)?.outlasting_its_reader();
        target.write_all(text.join("\n").as_bytes())?;
        target.commit()
    };
    write().map_err(|error| error.at(path.display()))
}

fn holds_nothing_but_a_pipeline(path: &Path) -> Result<bool> {
    let Destination::File(_, Some(_)) = Destination::writable(path)? else { return Ok(true) };
    let is_pipeline = |file: ModelFile| {
        let has_names =
            |found: PipelineFile| found.stage.iter().all(|t| t.get_ref().contains_key("run"));
        file.text().trim().is_empty() || file.toml().is_ok_and(has_names)
    };
    Ok(ModelFile::open(path).is_ok_and(is_pipeline))
}

/// The path that leads to `file` from the folder of `pipeline`.
fn seen_from(pipeline: &Path, file: &str) -> Result<String> {
    if Path::new(file).is_absolute() {
        return Ok(file.into());
    }
    let file = std::fs::canonicalize(".")?.join(file);
    Ok(provenance::relative(&real(folder_of(pipeline)), &file).to_string_lossy().into())
}
