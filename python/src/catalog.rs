//! The plugins, and what their stages take.

use crate::task::{Session, Task};
use cellwright::catalog::{Access, Parameter, Signature};
use pyo3::prelude::*;
use serde_json::{Value, json};
use std::path::PathBuf;
use std::sync::Arc;

/// Our plugins, and others'.
#[pyclass(frozen)]
pub(crate) struct Engine(pub(crate) Arc<cellwright::Engine>);

#[pymethods]
impl Engine {
    #[new]
    fn new(libraries: Vec<PathBuf>, with_installed: bool) -> Self {
        let engine = libraries.into_iter().fold(cellwright::Engine::new(), |e, l| e.with_plugin(l));
        Self(if with_installed { engine.with_installed_plugins() } else { engine }.into())
    }
}

/// Every stage, as JSON.
#[pyfunction]
pub(crate) fn stages(session: &Session) -> PyResult<Task> {
    session.start(|job, _| {
        let stages = job.stages();
        let describe = |stage: &Signature| {
            let plugin = job.plugins().find(|plugin| Some(plugin.name()) == stage.plugin());
            let is_alone = stages.iter().filter(|other| other.name() == stage.name()).count() == 1;
            let is_chosen = || job.stage(stage.name()).is_ok_and(|s| s.plugin() == stage.plugin());
            json!({
                "name": stage.name(),
                "plugin": stage.plugin(),
                "is_bundled": plugin.is_none_or(|plugin| plugin.library().is_none()),
                "has_name": is_alone || is_chosen(),
                "input": format!("{:?}", stage.input()).to_lowercase(),
                "is_simulator": stage.is_simulator(),
                "presets": stage.presets(),
                "about": stage.about(),
                "argument": stage.argument().map(|argument| &argument.name),
                "parameters": Value::from_iter(stage.parameters().iter().map(parameter)),
            })
        };
        Ok(Value::from_iter(stages.iter().map(describe)).to_string())
    })
}

fn parameter(parameter: &Parameter) -> Value {
    let mut json = json!(parameter);
    json["about"] = parameter.meaning().into();
    json["takes"] = parameter.kind.describe().into();
    json["is_path"] = parameter.is_path().into();
    json["is_output"] = parameter.is_output.into();
    json["is_further"] = parameter.takes_further_arguments.into();
    json
}

#[pyfunction]
pub(crate) fn preset(session: &Session, stage: String, name: Option<String>) -> PyResult<Task> {
    session.start(move |job, _| job.preset(&stage, name.as_deref()))
}

/// A model file that holds what some JSON does.
#[pyfunction]
pub(crate) fn to_toml(session: &Session, json: String) -> PyResult<Task> {
    session.perform("the model", move |_| {
        toml::to_string(&serde_json::from_str::<Value>(&json)?).map_err(cellwright::Error::usage)
    })
}

/// The names of a format's options for writing.
#[pyfunction]
pub(crate) fn write_options(session: &Session, format: String) -> PyResult<Task> {
    session.start(move |job, _| {
        let options = job.format(&format, Access::Write)?.options(Access::Write);
        Ok(Vec::from_iter(options.into_iter().map(|option| option.name)))
    })
}
