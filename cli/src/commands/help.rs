//! `cellwright help` and `cellwright completions`.

use crate::{arguments, console, flags};
use cellwright::catalog::{Access, Signature};
use cellwright::{Job, Result};
use cellwright_engine::program::Reach;
use clap::Command;

pub(super) fn run(topic: Option<&str>, job: &Job) -> Result<()> {
    let mut program = arguments::command(job, Reach::All(&[]));
    program.build();
    let mut page = match topic {
        None => program,
        Some(topic) => match program.find_subcommand(topic) {
            Some(command) => command.clone(),
            None => stage(topic, job).or_else(|error| format(topic, job).ok_or(error))?,
        },
    };
    console::print(&page.render_help().to_string())
}

fn stage(name: &str, job: &Job) -> Result<Command> {
    let signature = job.stage(name)?;
    let usage = format!("cellwright run {} [OPTIONS]", flags::usage(&signature, name));
    let command = flags::command(&signature, signature.parameters()).override_usage(usage);
    if signature.presets().is_empty() {
        return Ok(command);
    }
    Ok(command.after_help(format!("`cellwright example {name} PRESET` prints a preset's file.")))
}

fn format(name: &str, job: &Job) -> Option<Command> {
    let format = job.formats().find(|format| format.is_called(name))?;
    let (read, mut write) = (format.options(Access::Read), format.options(Access::Write));
    write.retain(|option| read.iter().all(|other| other.flag() != option.flag()));
    let extension = format.extensions().first().map_or(name, String::as_str);
    let usages = [(Access::Read, "read"), (Access::Write, "... ! write")].into_iter();
    let usages: Vec<String> = (usages.filter(|(access, _)| format.allows(*access)))
        .map(|(_, stage)| format!("cellwright run {stage} FILE.{extension} [OPTIONS]"))
        .collect();
    let command = Command::new(name.to_owned()).about(format.about().to_owned());
    let command = command.override_usage(usages.join("\n       ")).disable_help_flag(true);
    let command = flags::add(command.next_help_heading("Reading"), &read);
    Some(flags::add(command.next_help_heading("Writing"), &write))
}

/// The stages appear as commands under `run`, which completes a pipeline's first stage and its flags.
pub(super) fn completions(shell: clap_complete::Shell, job: &Job) -> Result<()> {
    let mut stages = job.stages();
    let mut seen = std::collections::HashSet::new();
    stages.retain(|stage| seen.insert(stage.name().to_owned()));
    // A global flag such as `--seed` reaches every command already, and must not come twice.
    let globals = <arguments::Arguments as clap::CommandFactory>::command();
    let is_global =
        |flag: &str| globals.get_arguments().any(|known| known.get_long() == Some(flag));
    let command = |stage: &Signature| {
        let mut parameters = stage.parameters().to_vec();
        parameters.retain(|parameter| !is_global(&parameter.flag()));
        flags::command(stage, &parameters).about(stage.summary())
    };
    let commands = stages.iter().map(command);
    let mut program = arguments::command(job, Reach::All(&[]))
        .mut_subcommand("run", |run| run.subcommands(commands));
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut program, "cellwright", &mut script);
    console::print(&String::from_utf8_lossy(&script))
}
