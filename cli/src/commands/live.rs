//! `cellwright live`: from its words to the page's first pipeline.

use crate::arguments::{Globals, Live};
use crate::live::{Opening, Server};
use crate::{browser, console};
use cellwright::{Error, Job, Result};

pub(super) fn run(arguments: &Live, globals: &Globals, job: &Job) -> Result<()> {
    let (mut words, mut no_open, mut port) = (Vec::new(), arguments.no_open, arguments.port);
    // Our two flags may also follow a stage, unless it has one of that name.
    for group in arguments.words.split_inclusive(|word| word == "!") {
        let (stage, mut rest) = (job.stage(&group[0]).ok(), group.iter());
        let is_theirs = |flag| stage.iter().flat_map(|s| s.parameters()).any(|p| p.name == flag);
        while let Some(word) = rest.next() {
            match word.split_once('=').map_or((&word[..], None), |(flag, to)| (flag, Some(to))) {
                ("--help", None) => return super::help::run(Some(&group[0]), job),
                ("--no-open", None) if !is_theirs("open") && !is_theirs("no_open") => {
                    no_open = true
                }
                ("--port", text) if !is_theirs("port") => {
                    let number = text.or_else(|| Some(rest.next()?)).and_then(|n| n.parse().ok());
                    port = Some(number.ok_or(Error::usage("--port takes a number up to 65535"))?);
                }
                _ => words.push(word.clone()),
            }
        }
    }
    let server = Server::new(Opening::of(&words, job)?, port.unwrap_or(0), globals.words())?;
    let address = server.address();
    console::print(&format!("{address}\n"))?;
    console::remark("The workbench runs until Ctrl-C.");
    if !no_open {
        std::thread::spawn(move || {
            if !browser::open(address.as_ref()) {
                console::remark("No browser has started: open that address in one.");
            }
        });
    }
    server.run(job)
}
