//! `cellwright plugin`.

mod install;
mod new;

use crate::arguments::PluginCommand;
use crate::console;
use cellwright::Job;
use cellwright::Result;
use cellwright::catalog::Plugin;

pub(super) fn run(command: PluginCommand, job: &Job) -> Result<()> {
    match command {
        PluginCommand::List { json } => list(json, job),
        PluginCommand::New { name, core_path } => new::run(&name, core_path.as_deref(), job),
        PluginCommand::Install { path } => install::install(&path),
        PluginCommand::Remove { name } => install::remove(&name),
    }
}

fn list(json: bool, job: &Job) -> Result<()> {
    let origin =
        |p: &Plugin| p.library().map_or("bundled".into(), |path| path.display().to_string());
    if json {
        let describe = |plugin: &Plugin| {
            serde_json::json!({
                "name": plugin.name(),
                "version": plugin.version(),
                "about": plugin.about(),
                "stages": plugin.stages().collect::<Vec<_>>(),
                "formats": plugin.formats().collect::<Vec<_>>(),
                "origin": origin(plugin),
            })
        };
        return console::print_json(&job.plugins().map(describe).collect::<Vec<_>>());
    }
    let row = |plugin: &Plugin| [plugin.name().into(), plugin.version().into(), origin(plugin)];
    console::print(&console::table("", &job.plugins().map(row).collect::<Vec<_>>()))
}
