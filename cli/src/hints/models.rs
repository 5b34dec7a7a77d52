//! Which stage a model file is for.

use super::files::extension;
use cellwright::Job;
use cellwright::catalog::{Access, Parameter};
use cellwright::model::ModelFile;
use std::collections::BTreeSet;
use std::path::Path;
use toml::{Table, Value};

/// The stage that is called as the file's extension, or else whose presets have keys most like its.
pub(crate) fn owner(file: &str, job: &Job) -> Option<String> {
    let (kind, mut stages) = (extension(file), job.stages());
    stages.retain(|s| s.plugin().is_some() && s.argument().is_some_and(Parameter::is_path));
    if stages.iter().any(|stage| stage.name() == kind) {
        return job.format(&kind, Access::Read).is_err().then_some(kind);
    }
    if kind != "toml" || !Path::new(file).is_file() {
        return None;
    }
    let table = sound_part(ModelFile::open(file.as_ref()).ok()?.text())?;
    let own = keys(&table);
    let likeness = |stage: &str, preset: &str| {
        let preset: Table = job.preset(stage, Some(preset)).ok()?.parse().ok()?;
        let shared = table.keys().filter(|key| preset.contains_key(*key)).count();
        let theirs = keys(&preset);
        let share = own.intersection(&theirs).count() as f64 / own.union(&theirs).count() as f64;
        (2 * shared > table.len()).then_some(share)
    };
    let presets = stages.iter().flat_map(|s| s.presets().iter().map(|preset| (s.name(), preset)));
    let ranked = presets.filter_map(|(stage, preset)| Some((likeness(stage, preset)?, stage)));
    let (_, stage) = ranked.max_by(|a, b| a.0.total_cmp(&b.0))?;
    (!table.contains_key("stage")).then(|| stage.into())
}

/// The table without the lines whose syntax is wrong.
fn sound_part(text: &str) -> Option<Table> {
    /// A fault in a list can spoil each of its lines.
    const MOST_FAULTS: usize = 100;
    let mut text = text.to_owned();
    for _ in 0..MOST_FAULTS {
        text.truncate(text.trim_end().len());
        let fault = match text.parse::<Table>() {
            Ok(table) => return Some(table),
            Err(fault) => fault.span()?.start,
        };
        let start = text.get(..fault)?.rfind('\n').map_or(0, |end| end + 1);
        let end = text[start..].find('\n').map_or(text.len(), |length| start + length + 1);
        text.replace_range(start..end, "");
    }
    None
}

/// The keys at every depth.
fn keys(table: &Table) -> BTreeSet<&str> {
    let listed = table.values().filter_map(Value::as_array).flatten();
    let inner = table.values().chain(listed).filter_map(Value::as_table).flat_map(keys);
    table.keys().map(String::as_str).chain(inner).collect()
}
