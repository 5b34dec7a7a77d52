//! `cellwright run`.

use crate::arguments::{Arguments, Run};
use crate::console;
use cellwright::text::printable;
use cellwright::{Job, Result};
use cellwright_engine::program::is_pipeline_file;
use clap::{Arg, CommandFactory};
use std::ffi::OsString;

pub(super) fn run(arguments: &Run, job: &Job) -> Result<()> {
    for group in arguments.words.split(|word| word == "!") {
        if let [stage, .., last] = group
            && last == "--help"
        {
            return super::help::run(Some(stage), job);
        }
    }
    let mut pipeline = job.pipeline().words(&arguments.words)?;
    if arguments.allow_outside {
        pipeline = pipeline.allow_outside()?;
    }
    let plan = arguments.set.iter().try_fold(pipeline, |all, setting| all.set(setting))?.check()?;
    if let Some(path) = &arguments.save {
        plan.save(path)?;
    }
    if arguments.dry_run {
        return console::print(&format!("cellwright run {}\n", printable(&plan.to_text()?)));
    }
    crate::stdout::release_unless_among(plan.descriptors());
    plan.with_result()?.run().map(drop)
}

/// The flags that go before the first stage.
fn early_flags() -> Vec<Arg> {
    let program = Arguments::command();
    let run = program.find_subcommand("run").into_iter().flat_map(clap::Command::get_arguments);
    program.get_arguments().chain(run).cloned().collect()
}

/// Moves the flags that follow a pipeline file to before it, where flags of `run` are parsed.
pub(super) fn hoist_flags(mut line: Vec<OsString>) -> Vec<OsString> {
    let flags = early_flags();
    let takes_value = |word: &OsString| {
        let long = word.to_str().and_then(|word| word.strip_prefix("--"));
        flags.iter().any(|flag| {
            long.is_some() && flag.get_long() == long && flag.get_action().takes_values()
        })
    };
    let is_flag = |index: usize| {
        line[index].as_encoded_bytes().starts_with(b"-") || takes_value(&line[index - 1])
    };
    let mut plain = (1..line.len()).filter(|&index| !is_flag(index));
    if let (Some(command), Some(file)) = (plain.next(), plain.next())
        && line[command] == "run"
        && is_pipeline_file(line[file].as_ref())
    {
        let end = plain.next().unwrap_or(line.len());
        line[file..end].rotate_left(1);
    }
    line
}
