//! `cellwright convert`, of one file or of a batch.

use crate::arguments::Convert;
use crate::console;
use crate::flags::Given;
use cellwright::text::counted;
use cellwright::{Conversion, Error, Job, Notice, Result, Status, bail};
use cellwright_engine::program::descriptor;

pub(super) fn run(convert: &Convert, options: &Given, job: &Job) -> Result<()> {
    let own = [("format", convert.format.clone()), ("frame", convert.frame.map(|k| k.to_string()))];
    let own = own.into_iter().filter_map(|(flag, text)| Some((flag.to_owned(), text?)));
    let conversion = conversion(&own.chain(options.iter().cloned()).collect(), job);
    let mut conversion = conversion.update(convert.update);
    for stages in &convert.through {
        conversion = conversion.through(stages)?;
    }
    let output = convert.files.last().filter(|_| convert.to.is_none());
    let descriptor = output.and_then(|output| descriptor(output));
    if !convert.json {
        crate::stdout::release_unless_among(descriptor);
    }
    let outcomes = match (&convert.to, &convert.files[..]) {
        (Some(to), inputs) => {
            conversion.batch(inputs, to, convert.out_dir.as_deref().unwrap_or(".".as_ref()))?
        }
        (None, [_, _]) if convert.json && descriptor == Some(1) => {
            return Err(Error::usage("--json needs standard output to itself"));
        }
        (None, [input, output]) if !input.is_dir() => vec![conversion.outcome(input, output)?],
        _ => {
            return Err(Error::usage("convert takes one input and one output")
                .hint("for many inputs or a folder, add --to EXT --out-dir DIR"));
        }
    };
    if convert.json {
        console::print_json(&outcomes)?;
    }
    let real = |file: &std::path::Path| file.canonicalize().ok();
    let skipped = (outcomes.iter())
        .filter(|done| done.status == Status::Current && real(&done.input) != real(&done.output))
        .count();
    if convert.update && skipped > 0 && !convert.json {
        let skipped = counted(skipped, "file");
        console::notify(
            Notice::Note,
            &format!(
                "skipped {skipped} with a newer result; after other flags, leave out --update"
            ),
        );
    }
    let errors: Vec<&Error> =
        outcomes.iter().filter_map(|outcome| outcome.error.as_ref()).collect();
    match errors[..] {
        [] => Ok(()),
        [error] if convert.to.is_none() => Err(error.clone()),
        [_] if outcomes.len() == 1 => bail!("the file could not be converted"),
        _ => {
            bail!("{} of {} could not be converted", errors.len(), counted(outcomes.len(), "file"))
        }
    }
}

pub(super) fn conversion<'a>(options: &Given, job: &'a Job) -> Conversion<'a> {
    options.iter().fold(job.conversion(), |conversion, (flag, text)| conversion.flag(flag, text))
}
