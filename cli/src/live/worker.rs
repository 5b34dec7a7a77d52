//! The process that does one run. The task comes on standard input, and events go to standard output.

use crate::stdout;
use cellwright::{Engine, Job, Log, Result, Target};
use cellwright_engine::program::live::{Message, Reporter, Task, work};
use std::io::{BufReader, Read};

pub(crate) fn serve_one_run(engine: &Engine, configure: impl FnOnce(Job) -> Job) -> Result<()> {
    let mut input = BufReader::with_capacity(64 << 10, private_input()?);
    // While there is nothing else to do, and before files are out of reach.
    engine.job(&Log::new()).plugins().for_each(drop);
    #[cfg(unix)]
    crate::resources::warm_heap();
    // A spare worker gets no task if the server ends first.
    let Ok(Message { body: task, .. }) = Message::<Task>::read(&mut input) else { return Ok(()) };
    #[cfg(target_os = "linux")]
    super::sandbox::enter(&task)?;
    let reporter = Reporter::new(task, stdout::writer());
    let frames = reporter.receive(&mut input)?;
    let lifeline = std::thread::Builder::new().spawn(move || {
        drop(input.read(&mut [0]));
        Target::abandon_all(|| {
            #[cfg(unix)]
            crate::crash::expect_exit();
            std::process::exit(0)
        })
    })?;
    work(&reporter, frames, configure(engine.job(&reporter)));
    // To give back its memory now would take a core from the browser. The server ends it.
    drop(lifeline.join());
    Ok(())
}

/// Standard input, after which a stage that asks for that finds it empty.
#[cfg(unix)]
fn private_input() -> Result<impl Read + Send> {
    use std::os::fd::AsFd;
    let input = std::fs::File::from(std::io::stdin().as_fd().try_clone_to_owned()?);
    rustix::stdio::dup2_stdin(std::fs::File::open("/dev/null")?).map_err(std::io::Error::from)?;
    Ok(input)
}

#[cfg(not(unix))]
fn private_input() -> Result<impl Read + Send> {
    Ok(std::io::stdin())
}
