//! `cellwright list`.

use crate::console::{self, table};
use cellwright::Job;
use cellwright::catalog::{Access, FileFormat, Signature};
use cellwright::text::printable;
use cellwright::{Input, Result};
use serde_json::{Value, json};

pub(super) fn run(as_json: bool, job: &Job) -> Result<()> {
    let stages = job.stages();
    let formats = job.formats();
    if as_json {
        let stages: Value = stages.iter().map(stage_json).collect();
        let formats: Value = formats.map(format_json).collect();
        return console::print_json(&json!({ "stages": stages, "formats": formats }));
    }
    let width = stages.iter().map(|stage| stage.name().len()).max().unwrap_or(0);
    let mut text = String::new();
    for family in stages.chunk_by(|a, b| a.plugin() == b.plugin()) {
        let row = |stage: &Signature| [console::padded(stage.name(), width), stage.summary()];
        let heading = family[0].plugin().map_or("Built in".into(), |name| format!("Plugin {name}"));
        let rows = table("  ", &family.iter().map(row).collect::<Vec<_>>());
        text += &format!("{}:\n{rows}\n", printable(&heading));
    }
    let row = |format: &FileFormat| {
        let access = match (format.allows(Access::Read), format.allows(Access::Write)) {
            (true, true) => "read, write",
            (true, false) => "read",
            (false, _) => "write",
        };
        let extensions = format!(".{}", format.extensions().join(" ."));
        [format.name().to_owned(), extensions, access.into(), format.about().to_owned()]
    };
    console::print(&format!(
        "{text}Formats:\n{}",
        table("  ", &formats.map(row).collect::<Vec<_>>())
    ))
}

fn stage_json(stage: &Signature) -> Value {
    let kind = match (stage.is_simulator(), stage.input()) {
        (true, _) => "simulator",
        (false, Input::Ignored) => "generator",
        (false, _) => "operator",
    };
    json!({
        "name": stage.name(),
        "plugin": stage.plugin(),
        "kind": kind,
        "input": stage.input(),
        "about": stage.about(),
        "argument": stage.argument().map(|argument| &argument.name),
        "presets": stage.presets(),
        "parameters": stage.parameters(),
    })
}

fn format_json(format: &FileFormat) -> Value {
    let options = |access| format.allows(access).then(|| format.options(access));
    json!({
        "name": format.name(),
        "about": format.about(),
        "extensions": format.extensions(),
        "holds_frames": format.holds_frames(),
        "read": options(Access::Read),
        "write": options(Access::Write),
    })
}
