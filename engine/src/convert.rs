//! `read ! write`, for one file or a batch, with each option given to the stage that it belongs to.

use crate::formats::{Access, Reach, extension};
use crate::pipeline::{Claims, is_standard_stream};
use crate::{Job, Plan, parameters};
use cellwright_core::plugin::Notice;
use cellwright_core::text::counted;
use cellwright_core::{Error, ErrorKind, Result, ensure};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

/// What `cellwright convert` does, from [`Job::conversion`].
#[must_use]
pub struct Conversion<'a> {
    job: &'a Job<'a>,
    format: Option<String>,
    flags: Vec<(String, Vec<String>)>,
}

impl<'a> Conversion<'a> {
    pub(crate) fn new(job: &'a Job<'a>) -> Self {
        Self { job, format: None, flags: Vec::new() }
    }

    /// Adds `frame`, `format`, or an option of the input's or the output's format, with its value
    /// as it would be typed. `format` is that of `-`, or else of the output.
    pub fn flag(mut self, name: &str, value: impl ToString) -> Self {
        match self.flags.iter_mut().find(|(known, _)| known == name) {
            _ if name == "format" => self.format = Some(value.to_string()),
            Some((_, texts)) => texts.push(value.to_string()),
            None => self.flags.push((name.into(), vec![value.to_string()])),
        }
        self
    }

    /// Converts one file.
    pub fn run(&self, input: impl AsRef<Path>, output: impl AsRef<Path>) -> Result<()> {
        self.plan(input.as_ref(), output.as_ref())?.run().map(drop)
    }

    /// Converts files side by side, into a folder that is made if need be, and returns the names of
    /// the results. No result replaces an input or another result. A file that fails goes to
    /// [`Observer::failed`](crate::Observer::failed), and is an error once the rest are done.
    pub fn batch(
        &self,
        inputs: &[impl AsRef<Path> + Sync],
        extension: &str,
        folder: impl AsRef<Path>,
    ) -> Result<Vec<PathBuf>> {
        let (job, extension, folder) =
            (self.job, extension.trim_start_matches('.'), folder.as_ref());
        job.format(extension, Access::Write)?;
        std::fs::create_dir_all(folder).map_err(|error| Error::from(error).at(folder.display()))?;
        let outputs = self.output_names(inputs, folder, extension)?;

        let (next, failed, claims) = (AtomicUsize::new(0), AtomicUsize::new(0), Claims::default());
        let (fatal, started) = (OnceLock::new(), Instant::now());
        let work = || {
            while let index = next.fetch_add(1, Relaxed)
                && index < outputs.len()
                && fatal.get().is_none()
            {
                let fraction = index as f64 / outputs.len() as f64;
                job.observer.progress("convert", fraction, started.elapsed());
                let plan = self.plan(inputs[index].as_ref(), &outputs[index]);
                match plan.and_then(|plan| plan.execute(Some(&claims))) {
                    Ok(_) => {}
                    // A wrong option is wrong for every file.
                    Err(error)
                        if matches!(error.kind(), ErrorKind::Usage | ErrorKind::Interrupted) =>
                    {
                        fatal.get_or_init(|| error);
                    }
                    Err(error) => {
                        failed.fetch_add(1, Relaxed);
                        job.observer.failed(&error);
                    }
                }
            }
        };
        // Threads of their own: a pool thread that waits inside one file would start on all the rest.
        let threads = job.on_pool(|| Ok(rayon::current_num_threads()))?;
        std::thread::scope(|scope| (0..threads).for_each(|_| drop(scope.spawn(work))));
        fatal.into_inner().map_or(Ok(()), Err)?;
        let failed = failed.into_inner();
        ensure!(
            failed == 0,
            "{failed} of {} could not be converted",
            counted(outputs.len(), "file")
        );
        Ok(outputs)
    }

    fn plan(&self, input: &Path, output: &Path) -> Result<Plan<'a>> {
        let format_is_inputs = is_standard_stream(input) && !is_standard_stream(output);
        let word = |file: &Path, is_its: bool| {
            self.format.clone().filter(|_| is_its).unwrap_or_else(|| extension(file))
        };
        let words = [word(input, format_is_inputs), word(output, !format_is_inputs)];
        let (reading, writing): (Vec<_>, Vec<_>) =
            self.flags.iter().partition(|(flag, _)| self.is_for_reading(flag, &words));
        let mut pipeline = self.job.pipeline();
        for (reads, flags) in [(true, reading), (false, writing)] {
            pipeline = if reads { pipeline.read(input) } else { pipeline.write(output) };
            if let Some(format) = self.format.as_ref().filter(|_| reads == format_is_inputs) {
                pipeline = pipeline.flag("format", format)?;
            }
            for (flag, texts) in flags {
                pipeline = pipeline.repeated_flag(flag, texts)?;
            }
        }
        pipeline.check()
    }

    /// `formats` name the input's and the output's. A released flag keeps its side, and any other
    /// goes first to a plugin's format among those two.
    fn is_for_reading(&self, flag: &str, formats: &[String; 2]) -> bool {
        let has = |access, reach| parameters::has(&self.job.format_options(&[access], reach), flag);
        let output_has = || {
            let output = self.job.format(&formats[1], Access::Write);
            output.is_ok_and(|format| format.has_option(Access::Write, flag))
        };
        flag == "frame"
            || has(Access::Read, Reach::Released)
            || !has(Access::Write, Reach::Released)
                && (self.job.is_taken(flag, &[Access::Read], Reach::All(&formats[..1]))
                    || !output_has() && has(Access::Read, Reach::All(formats)))
    }

    /// A name for each input's result that is no other result's and no input's, in any letter case.
    fn output_names(
        &self,
        inputs: &[impl AsRef<Path>],
        folder: &Path,
        extension: &str,
    ) -> Result<Vec<PathBuf>> {
        let key = |path: &Path| path.to_string_lossy().to_lowercase();
        let real_folder = std::fs::canonicalize(folder)?;
        let real_inputs = inputs.iter().filter_map(|input| std::fs::canonicalize(input).ok());
        let mut taken: HashSet<String> = real_inputs.map(|input| key(&input)).collect();
        let name = |input: &Path| {
            let stem = input.file_stem().unwrap_or_default().to_string_lossy();
            let wanted = format!("{stem}.{extension}");
            let numbered = (2..).map(|number| format!("{stem}-{number}.{extension}"));
            let mut names = std::iter::once(wanted.clone()).chain(numbered);
            let name =
                names.find(|name| taken.insert(key(&real_folder.join(name)))).unwrap_or_default();
            if name != wanted {
                let message = format!("{} becomes {name}, as {wanted} is taken", input.display());
                self.job.observer.notify(Notice::Note, &message);
            }
            folder.join(name)
        };
        Ok(inputs.iter().map(AsRef::as_ref).map(name).collect())
    }
}
