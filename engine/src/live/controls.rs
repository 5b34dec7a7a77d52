//! The stages and the formats, as the page needs them to make its controls.

use super::reach::objection;
use crate::Job;
use crate::formats::Access;
use crate::parameters::Parameter;
use crate::pipeline::Signature;
use serde_json::{Value, json};

pub fn controls(job: &Job) -> Value {
    let stages = job.stages();
    let writable = job.formats().filter(|format| format.allows(Access::Write));
    let formats = writable.map(|format| {
        json!({
            "name": format.name(),
            "about": format.about(),
            "extensions": format.extensions(),
            "parameters": Vec::from_iter(format.options(Access::Write).iter().map(control)),
        })
    });
    json!({
        "stages": Vec::from_iter(stages.iter().map(|own| stage(own, job))),
        "formats": Vec::from_iter(formats),
    })
}

fn control(parameter: &Parameter) -> Value {
    let mut control = json!(parameter);
    control["is_path"] = parameter.is_path().into();
    control
}

fn stage(stage: &Signature, job: &Job) -> Value {
    // Of two stages with one name, the plain name calls only one.
    let plugin = stage.plugin().unwrap_or_default();
    let is_called = job.stage(stage.name()).is_ok_and(|found| found.plugin() == stage.plugin());
    let name = if is_called { stage.name().into() } else { format!("{plugin}:{}", stage.name()) };
    let known = if name == "write" { stage.own_parameters() } else { stage.parameters() };
    let parameters = known.iter().filter(|p| objection(p, stage).is_none()).map(|parameter| {
        let (mut control, schema) = (control(parameter), &stage.schema()["properties"]);
        if let Some(seed) = job.seed.filter(|_| parameter.name == "seed") {
            control["default"] = seed.into();
        }
        control["handles"] = schema[&parameter.name]["x-handles"].clone();
        control["rays"] = schema[&parameter.name]["x-rays"].clone();
        control
    });
    let presets = stage.presets().iter().map(|preset| {
        let text = job.preset(&name, Some(preset)).unwrap_or_default();
        json!({"name": preset, "about": opening_comment(&text)})
    });
    json!({
        "name": name,
        "plugin": stage.plugin(),
        "about": stage.about(),
        "input": stage.input(),
        "is_simulator": stage.is_simulator(),
        "argument": stage.argument().map(|argument| &argument.name),
        "presets": Vec::from_iter(presets),
        "parameters": Vec::from_iter(parameters),
    })
}

fn opening_comment(model: &str) -> String {
    let lines = model.lines().map_while(|line| line.strip_prefix(['#', '%', ';']));
    lines.map(str::trim).collect::<Vec<_>>().join(" ")
}
