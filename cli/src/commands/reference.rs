//! The whole command line as a document: the stage reference, and the man page.

use crate::{arguments, console, flags};
use cellwright::Job;
use cellwright::Result;
use cellwright::catalog::{Access, Kind, Parameter, Signature};
use cellwright_engine::program::{Reach, spell};

const PREAMBLE: &str = "# Stages and formats

This page is the output of `cellwright list --markdown`. A flag `--some-name` is the key `some-name` in
a pipeline file, and `--no-some-name` turns a switch off.
";

/// A plugin's own words cannot end a table's cell or start a tag. Its code spans stay.
fn as_text(text: &str) -> String {
    let escape = |(index, part): (usize, &str)| match index % 2 {
        0 => {
            part.replace('\\', "\\\\").replace('<', "&lt;").replace('[', "\\[").replace('*', "\\*")
        }
        _ => part.to_owned(),
    };
    let text = if text.matches('`').count().is_multiple_of(2) {
        text.into()
    } else {
        text.replace('`', "'")
    };
    text.split('`').enumerate().map(escape).collect::<Vec<_>>().join("`")
}

fn table(parameters: &[Parameter]) -> String {
    let row = |parameter: &Parameter| {
        let default = Some(spell(&parameter.default))
            .filter(|d| !d.is_empty() && !["null", "false"].contains(&&**d));
        let takes = if matches!(parameter.kind, Kind::Boolean) {
            "a switch".into()
        } else {
            parameter.kind.describe()
        };
        let cells = [
            format!("`--{}`", parameter.flag()),
            takes,
            default.map(|d| format!("`{d}`")).unwrap_or_default(),
            parameter.meaning(),
        ];
        format!(
            "| {} |\n",
            cells.map(|cell| as_text(&cell).replace('|', "\\|").replace('\n', " ")).join(" | ")
        )
    };
    let rows: String = parameters.iter().map(row).collect();
    if rows.is_empty() {
        rows
    } else {
        format!("\n| Flag | Takes | Default | Meaning |\n|---|---|---|---|\n{rows}")
    }
}

fn section(stage: &Signature) -> String {
    let usage = as_text(&format!("`{}`", flags::usage(stage, stage.name())));
    format!(
        "\n### {}\n\n{usage}\n\n{}\n{}",
        as_text(stage.name()),
        as_text(&stage.about()),
        table(stage.own_parameters())
    )
}

pub(super) fn markdown(job: &Job) -> Result<()> {
    let (mut page, mut stages) = (PREAMBLE.to_owned(), job.stages());
    stages.sort_by(|a, b| a.plugin().cmp(&b.plugin()));
    for family in stages.chunk_by(|a, b| a.plugin() == b.plugin()) {
        page += &family[0]
            .plugin()
            .map_or("\n## Built in\n".into(), |name| format!("\n## Plugin {}\n", as_text(name)));
        page.extend(family.iter().map(section));
    }
    page += "\n## Formats\n";
    for format in job.formats() {
        page +=
            &format!("\n### Format {}\n\n{}\n", as_text(format.name()), as_text(format.about()));
        for (access, verb) in [(Access::Read, "Reading"), (Access::Write, "Writing")] {
            let options = table(&format.options(access));
            page.extend((!options.is_empty()).then(|| format!("\n{verb}:\n{options}")));
        }
    }
    console::print(&page)
}

pub(super) fn man(job: &Job) -> Result<()> {
    let mut program = arguments::command(job, Reach::All(&[]));
    program.build();
    let mut page = Vec::new();
    let man = clap_mangen::Man::new(program.clone());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    man.render_options_section(&mut page)?;
    let mut page = String::from_utf8_lossy(&page).into_owned();
    let own_help = |command: &clap::Command| {
        command.clone().mut_args(|arg| if arg.is_global_set() { arg.hide(true) } else { arg })
    };
    let stages = job.stages().into_iter().filter(|stage| stage.plugin().is_some());
    for (heading, commands) in [
        ("COMMANDS", program.get_subcommands().map(own_help).collect::<Vec<_>>()),
        ("STAGES", stages.map(|stage| flags::command(&stage, stage.parameters())).collect()),
    ] {
        page += &format!(".SH {heading}\n");
        for command in commands {
            let name = command.get_name().to_owned();
            let help = command.term_width(72).render_help().to_string();
            // `\&` keeps a line from being read as a request.
            let line =
                |line: &str| format!("\\&{}\n", line.replace('\\', "\\e").replace('-', "\\-"));
            page += &format!(
                ".SS\n{}.nf\n{}.fi\n",
                line(&name),
                help.lines().map(line).collect::<String>()
            );
        }
    }
    console::print(&page)
}
