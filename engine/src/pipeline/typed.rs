//! Stages that are given as their parameter structs. They become steps, as flags do.

use super::Entry;
use crate::Job;
use crate::plugins::Plugin;
use cellwright_core::plugin::catalog::{Catalog, StageEntry};
use cellwright_core::scene::{Extras, Step};
use cellwright_core::{Error, Operator, Result, Simulator, Stage};
use serde::Serialize;
use serde::de::IgnoredAny;
use serde_json::Value;
use std::collections::HashMap;
use std::sync::Arc;

/// Any [`Operator`] or [`Simulator`] that derives `Serialize`: one of ours, a third party's or the
/// program's own. `Kind` only tells the two apart, and is inferred.
pub trait TypedStage<Kind>: Stage + Serialize {
    #[doc(hidden)]
    fn entry() -> StageEntry;
}

mod kind {
    pub enum Operator {}
    pub enum Simulator {}
}

impl<S: Operator + Serialize> TypedStage<kind::Operator> for S {
    fn entry() -> StageEntry {
        StageEntry::operator::<S>()
    }
}

impl<S: Simulator + Serialize> TypedStage<kind::Simulator> for S {
    fn entry() -> StageEntry {
        StageEntry::simulator::<S>()
    }
}

pub(super) fn entry<K, S: TypedStage<K>>(stage: &S, job: &Job) -> Result<Entry> {
    let parameters = changed_fields(stage).map_err(|error| Error::usage(error).at(S::NAME))?;
    let package = job.engine.sources.package_of(std::any::TypeId::of::<S>());
    let plugin = Plugin::link(Catalog {
        package: package.unwrap_or(S::NAME),
        version: "",
        about: "",
        stages: vec![S::entry()],
        formats: Vec::new(),
    })?;
    // The name is what a scene records, so it must lead back to this stage.
    let is_ours =
        || job.loaded().stage(S::NAME).is_ok_and(|(found, _)| found.name() == plugin.name());
    let stage = match package {
        Some(_) if !is_ours() => plugin.qualified(&plugin.manifest.stages[0]),
        _ => S::NAME.into(),
    };
    Ok(Entry { typed: Some(Arc::new(plugin)), ..Step { stage, parameters }.into() })
}

/// The fields that differ from the default, which are the flags that would be typed.
fn changed_fields<S: Stage + Serialize>(stage: &S) -> Result<Extras, Box<dyn std::error::Error>> {
    let fields = |stage: &S| serde_json::from_value::<Extras>(serde_json::to_value(stage)?);
    let (mut given, defaults) = (fields(stage)?, fields(&S::default())?);
    // JSON has null for `None` and also for a number that is not finite. TOML leaves out only `None`.
    let present: HashMap<String, IgnoredAny> = toml::from_str(&toml::to_string(stage)?)?;
    for (key, value) in &mut given {
        if value.is_null() && present.contains_key(key) {
            *value = Value::from("NaN or infinity");
        }
    }
    given.retain(|key, value| defaults.get(key) != Some(value));
    Ok(given)
}
