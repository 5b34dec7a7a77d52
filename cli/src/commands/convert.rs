//! `cellwright convert`, of one file or of a batch.

use crate::arguments::Convert;
use crate::flags::Given;
use cellwright::{Conversion, Error, Job, Result};

pub(super) fn run(convert: &Convert, options: &Given, job: &Job) -> Result<()> {
    let own = [("format", convert.format.clone()), ("frame", convert.frame.map(|k| k.to_string()))];
    let own = own.into_iter().filter_map(|(flag, text)| Some((flag.to_owned(), text?)));
    let conversion = conversion(&own.chain(options.iter().cloned()).collect(), job);
    match (&convert.to, &convert.files[..]) {
        (Some(to), inputs) => conversion
            .batch(inputs, to, convert.out_dir.as_deref().unwrap_or(".".as_ref()))
            .map(drop),
        (None, [input, output]) => conversion.run(input, output),
        _ => Err(Error::usage("convert takes one input and one output")
            .hint("for many inputs, add --to EXT --out-dir DIR")),
    }
}

pub(super) fn conversion<'a>(options: &Given, job: &'a Job) -> Conversion<'a> {
    options.iter().fold(job.conversion(), |conversion, (flag, text)| conversion.flag(flag, text))
}
