//! Which command a line was meant to be.

use super::draft::{Draft, Intent, Stage};
use super::files::{NEEDS_FORMAT, NEEDS_TO, extension};
use super::{Guess, spell, words};
use crate::arguments::Arguments;
use cellwright::Job;
use cellwright::text::closest;
use clap::CommandFactory;

pub(super) fn guess(typed: &[String], job: &Job) -> Option<Guess> {
    let (globals, rest) = typed.split_at(leading_globals(typed));
    let (first, after) = rest.split_first()?;
    let meant = command(first, after, job);
    let mut guess = match meant.as_deref() {
        Some("run") => of_stages(after, Intent::Run, None, job),
        Some("convert") if let Some(guess) = of_unquoted_stages(after) => Some(guess),
        Some("convert") => {
            let format = words::stage(first).map(|(_, example)| extension(example));
            of_stages(after, Intent::Convert, format.filter(|format| !format.is_empty()), job)
        }
        Some("info") => of_stages(after, Intent::Info, None, job),
        Some("view") => of_stages(after, Intent::View, None, job),
        Some(command) => of_topic(command, after, job),
        None => of_stages(rest, Intent::Unstated, None, job),
    }?;
    if let Some(command) =
        meant.filter(|command| command != first && command.starts_with(&guess.line[0]))
    {
        guess.reasons.insert(0, format!("for `{first}`, there is `{command}`"));
    }
    guess.line.splice(..0, globals.iter().cloned());
    Some(guess)
}

/// The command that a line's first word stands for. None if the line has no command.
fn command(first: &str, after: &[String], job: &Job) -> Option<String> {
    let program = Arguments::command();
    let commands = || program.get_subcommands().map(clap::Command::get_name);
    let is_pipeline = after.iter().any(|word| word == "!");
    let meant = match words::command(first) {
        _ if commands().any(|name| name == first) => Some(first),
        _ if job.stage(first).is_ok() || first.contains(['.', '!', ' ']) => None,
        Some("run") => Some("run"),
        _ if is_pipeline => None,
        meant if first.starts_with('-') => meant.filter(|_| after.is_empty()),
        None if words::stage(first).is_none() && !is_preset(first, job) => {
            closest(first, commands())
        }
        meant => meant,
    };
    meant.map(Into::into)
}

fn is_preset(word: &str, job: &Job) -> bool {
    job.stages().iter().any(|stage| stage.presets().iter().any(|preset| preset == word))
}

/// How many words the global flags before the command have.
fn leading_globals(typed: &[String]) -> usize {
    let (program, mut count) = (Arguments::command(), 0);
    while let Some(word) = typed.get(count).and_then(|word| word.strip_prefix("--")) {
        let name = word.split('=').next();
        let Some(flag) = program.get_arguments().find(|flag| flag.get_long() == name) else {
            break;
        };
        count += 1 + usize::from(flag.get_action().takes_values() && !word.contains('='));
    }
    count.min(typed.len())
}

/// For a command that takes no files and no pipeline.
fn of_topic(command: &str, after: &[String], job: &Job) -> Option<Guess> {
    let line = command.split(' ').map(String::from).chain(after.iter().cloned()).collect();
    let mut guess = Guess { line, ..Guess::default() };
    if let ("help" | "example", [topic]) = (command, after)
        && job.stage(topic).is_err()
    {
        let Draft { stages, reasons, .. } = Draft::read(after, Intent::Run, job);
        let is_file = |stage: &Stage| stage.words[1..] == *after;
        let stage = stages.first().filter(|stage| stage.signature.is_some() && !is_file(stage))?;
        guess.line[1].clone_from(&stage.words[0]);
        let is_preset = stage.words.iter().any(|word| word == "--preset");
        guess.line.extend((command == "example" && is_preset).then(|| topic.clone()));
        guess.reasons = reasons;
    }
    Some(guess)
}

/// For a `convert` whose `--through` is followed by several stages, as `run` takes them.
fn of_unquoted_stages(words: &[String]) -> Option<Guess> {
    let (before, rest) = words.split_at(words.iter().position(|word| word == "--through")? + 1);
    let program = Arguments::command();
    let flags =
        || program.find_subcommand("convert").into_iter().flat_map(clap::Command::get_arguments);
    let is_own = |word: &String| {
        let name = word.strip_prefix("--").and_then(|flag| flag.split('=').next());
        name.is_some() && flags().any(|flag| flag.get_long() == name)
    };
    let (stages, after) = rest.split_at(rest.iter().position(is_own).unwrap_or(rest.len()));
    stages.iter().any(|word| word == "!").then(|| Guess {
        line: [&["convert".into()], before, &[spell(stages)], after].concat(),
        reasons: vec!["the stages of --through are one word, in quotes".into()],
        ..Guess::default()
    })
}

/// `format` is that of the results, unless the words name one.
fn of_stages(words: &[String], intent: Intent, format: Option<String>, job: &Job) -> Option<Guess> {
    let draft = Draft::read(words, intent, job);
    let first = draft.stages.first()?;
    if first.signature.is_none() && extension(&first.words[0]).is_empty() && intent != Intent::Run {
        return None;
    }
    let pipeline = draft.stages.iter().map(|stage| stage.words.clone()).collect::<Vec<_>>();
    let mut guess = Guess {
        pipeline: pipeline.join(&"!".to_owned()),
        reasons: draft.reasons.clone(),
        culprits: draft.culprits.clone(),
        replaced: draft.files.replaced.clone(),
        ..Guess::default()
    };
    let line = |command: &str, words: &[String]| match command {
        "run" => [&[command.to_owned()], &draft.early[..], words].concat(),
        _ => [&[command.to_owned()], words, &draft.early[..]].concat(),
    };
    let format = draft.files.format.clone().or(format);
    let reason = match (&draft.stages[..], intent) {
        ([.., last], _) if draft.asks_for_help && last.signature.is_some() => {
            (guess.line, guess.pipeline) = (vec!["help".into(), last.words[0].clone()], Vec::new());
            "`help` explains a stage"
        }
        (_, Intent::Run) => {
            guess.line = line("run", &guess.pipeline);
            ""
        }
        (stages, Intent::Convert | Intent::Unstated)
            if let Some(batch) = batch(stages, format.as_deref()) =>
        {
            (guess.line, guess.pipeline) = (line("convert", &batch), Vec::new());
            let is_told = words.iter().any(|word| word.starts_with("--to"));
            guess.reasons.retain(|reason| reason != NEEDS_FORMAT);
            if is_told { "" } else { NEEDS_TO }
        }
        ([read, write], _)
            if read.is("read") && write.is("write") && has_files_first(&[read, write]) =>
        {
            let files = [&read.words[1..2], &write.words[1..], &read.words[2..]].concat();
            guess.line = line("convert", &files);
            if intent == Intent::Convert { "" } else { "`convert` makes one file from another" }
        }
        ([read], Intent::Info | Intent::View | Intent::Unstated) if read.is("read") => {
            guess.line =
                line(if intent == Intent::View { "view" } else { "info" }, &read.words[1..]);
            if intent == Intent::Unstated {
                "`info` describes a file, and `view` shows it"
            } else {
                ""
            }
        }
        // Which of several files was meant for what is not known.
        (stages, _) if stages.iter().all(|stage| stage.is("read") || stage.is("merge")) => {
            return None;
        }
        (stages, _) => {
            let shows = stages.iter().any(|stage| stage.is("info") || stage.is("write"));
            if intent == Intent::Info && !shows {
                guess.pipeline.extend(["!", "info"].map(String::from));
            }
            guess.line = line("run", &guess.pipeline);
            "stages are given to the command `run`"
        }
    };
    if !reason.is_empty() && !guess.reasons.iter().any(|given| given == reason) {
        guess.reasons.insert(0, reason.into());
    }
    (!draft.is_in_doubt).then_some(guess)
}

fn has_files_first(stages: &[&Stage]) -> bool {
    stages.iter().all(|stage| stage.argument == Some(1))
}

/// The words of `convert --to`, if the stages only take files to a format, perhaps into a folder.
fn batch(stages: &[Stage], format: Option<&str>) -> Option<Vec<String>> {
    let (mut words, mut flags) = (Vec::new(), vec!["--to".to_owned(), format?.into()]);
    for stage in stages {
        let file = stage.words.get(1).filter(|_| has_files_first(&[stage]))?;
        let mut others = stage.words[2..].to_vec();
        let is_folder =
            file.ends_with('/') || std::path::Path::new(file).is_dir() || words.len() > 1;
        if stage.is("write") && extension(file).is_empty() && is_folder {
            flags.extend(["--out-dir".into(), file.clone()]);
            others.drain(..others.len().min(2));
        } else if stage.is("read") || stage.is("merge") {
            words.push(file.clone());
        } else {
            return None;
        }
        flags.extend(others);
    }
    Some([words, flags].concat())
}
