//! Converting many files, and saying what became of each.

mod inputs;
mod record;

use crate::Conversion;
use crate::files::{Names, Role, Site, name_of, numbered, real};
use crate::formats::{self, Access};
use crate::job::STACK_BYTES;
use crate::pipeline::InBatch;
use cellwright_core::plugin::Notice;
use cellwright_core::{Error, ErrorKind, Result};
use inputs::Input;
use record::Record;
use serde::{Serialize, Serializer};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::thread::Builder;
use std::time::Instant;

/// What became of one input of a conversion.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The model.
    #[serde(serialize_with = "as_text")]
    pub input: PathBuf,
    /// The name of its result, also where there is none.
    #[serde(serialize_with = "as_text")]
    pub output: PathBuf,
    /// Whether it was converted.
    pub status: Status,
    /// What was said of it, each after `note: `, `warning: ` or `error: `.
    pub messages: Vec<String>,
    /// Why it failed.
    #[serde(skip)]
    pub error: Option<Error>,
}

/// Whether an input was converted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// The result has been written.
    Converted,
    /// The result was there already.
    Current,
    /// No file has been changed.
    Failed,
}

fn as_text<S: Serializer>(path: &Path, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&path.to_string_lossy())
}

/// An input with the name of its result.
struct Task {
    input: Input,
    output: PathBuf,
    is_current: bool,
}

impl Conversion<'_> {
    /// Converts one file. Only wrong options and cancelling are errors; a failure is an outcome.
    pub fn outcome(&self, input: impl AsRef<Path>, output: impl AsRef<Path>) -> Result<Outcome> {
        let (mut input, output) = (Input::named(input.as_ref()), output.as_ref().to_owned());
        if self.update {
            input.list_side_files(self.job);
        }
        let is_current = self.update && self.is_current(&input, &output);
        self.perform(&Task { input, output, is_current }, None)
    }

    /// Converts files, and the models under folders, side by side into a folder that is made if need
    /// be, and in which each folder's tree is mirrored. No result replaces another, or a file that
    /// an input needs. A file that fails goes to [`Observer::failed`](crate::Observer::failed) and
    /// into its outcome; only wrong options and cancelling are errors.
    pub fn batch(
        &self,
        inputs: &[impl AsRef<Path>],
        extension: &str,
        folder: impl AsRef<Path>,
    ) -> Result<Vec<Outcome>> {
        let (job, extension, folder) =
            (self.job, extension.trim_start_matches('.'), folder.as_ref());
        let format = job.format(extension, Access::Write)?;
        // The first release's formats give their results even a name that is no extension.
        let is_name = format.yields() && !format.extensions().contains(&extension.to_lowercase());
        let extension = format.extensions().first().filter(|_| is_name).map_or(extension, |e| e);
        std::fs::create_dir_all(folder).map_err(|error| Error::from(error).at(folder.display()))?;
        let paths: Vec<&Path> = inputs.iter().map(AsRef::as_ref).collect();
        let record = Record::open(&paths, extension, folder);
        let inputs = inputs::gather(&paths, folder, record.as_ref(), job)?;
        for Input { path, sides, .. } in &inputs {
            let sides = sides.iter().map(|side| (side.clone(), Role::PartOf(path.clone())));
            job.expect(sides.chain([(path.clone(), Role::Model)]));
        }
        let mut site = Site::default();
        let tasks = self.tasks(inputs, extension, folder, &site, record.as_ref());
        site.reserved = tasks.iter().map(|task| task.output.clone()).collect();
        let results = || tasks.iter().filter(|t| !t.input.is_own_result).map(|task| &*task.output);
        // Before any is written, so that a run that is killed leaves none unlisted.
        record.iter().try_for_each(|record| record.save(results()))?;
        let outcomes = self.perform_all(&tasks, &site);
        record.iter().try_for_each(|record| record.save(results().filter(|file| file.exists())))?;
        outcomes
    }

    /// Names each result, in the order of the inputs.
    fn tasks(
        &self,
        inputs: Vec<Input>,
        extension: &str,
        folder: &Path,
        site: &Site,
        record: Option<&Record>,
    ) -> Vec<Task> {
        let (mut names, real_folder) = (Names::default(), real(folder));
        let is_alike = |input: &&Input| formats::extension(&input.path) == extension.to_lowercase();
        for input in inputs.iter().filter(is_alike).map(|input| real(&input.path)) {
            input
                .strip_prefix(&real_folder)
                .iter()
                .for_each(|rest| _ = names.claim(&folder.join(rest)));
        }
        let mut tasks = Vec::new();
        for mut input in inputs {
            let mut output = input.result(extension, folder);
            if input.is_own_result {
                input.notes.push(format!("{} is in that format already", input.path.display()));
            } else if input.error.is_none() {
                let is_users_own = |file: &Path| record.is_some_and(|r| r.is_users_own(file));
                let obstacle;
                (output, obstacle) = site.free_name(&output, &mut names, is_users_own, self.job);
                let (path, name) = (input.path.display(), name_of(&output));
                input.notes.extend(obstacle.map(|why| format!("{path} becomes {name}, as {why}")));
            }
            let is_current = input.is_own_result || self.update && self.is_current(&input, &output);
            tasks.push(Task { input, output, is_current });
        }
        if self.update {
            renew_numbered_results(&mut tasks, extension, folder, &names);
        }
        tasks
    }

    fn is_current(&self, input: &Input, output: &Path) -> bool {
        let changed = |file: &Path| file.metadata().ok().filter(|m| m.is_file())?.modified().ok();
        let Some(written) = changed(output) else { return false };
        let is_older = |file: &PathBuf| changed(file).is_some_and(|changed| changed <= written);
        let is_whole =
            |format| self.job.side_files(output, format).iter().all(|side| side.is_file());
        [&input.path].into_iter().chain(&input.sides).chain(&self.stage_files).all(is_older)
            && self.job.reader_of(output).is_none_or(is_whole)
            && real(&input.path) != real(output)
    }

    fn perform_all(&self, tasks: &[Task], site: &Site) -> Result<Vec<Outcome>> {
        let (next, fatal, started) = (AtomicUsize::new(0), OnceLock::new(), Instant::now());
        let (outcomes, observer) =
            (Vec::from_iter(tasks.iter().map(|_| OnceLock::new())), self.job.observer);
        let work = || {
            while let index = next.fetch_add(1, Relaxed)
                && index < tasks.len()
                && fatal.get().is_none()
            {
                observer.progress("convert", index as f64 / tasks.len() as f64, started.elapsed());
                match self.perform(&tasks[index], Some(site)) {
                    Ok(outcome) => {
                        outcome.error.iter().for_each(|error| observer.failed(error));
                        outcomes[index].get_or_init(|| outcome);
                    }
                    Err(error) => _ = fatal.get_or_init(|| error),
                }
            }
        };
        // Threads of their own: a pool thread that waits inside one file would start on all the rest.
        let threads = self.job.on_pool(|| Ok(rayon::current_num_threads()))?;
        std::thread::scope(|scope| {
            let start = |_: &usize| {
                Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).is_ok()
            };
            if (0..threads).take_while(start).count() == 0 {
                work();
            }
        });
        fatal.into_inner().map_or(Ok(()), Err)?;
        Ok(outcomes.into_iter().filter_map(OnceLock::into_inner).collect())
    }

    /// `site` is that of the batch, if this is one of a batch.
    fn perform(&self, task: &Task, site: Option<&Site>) -> Result<Outcome> {
        let (Task { input, output, is_current }, messages) = (task, Mutex::new(Vec::new()));
        let listener = |notice: Notice, message: &str| {
            let label = if notice == Notice::Note { "note" } else { "warning" };
            messages
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .push(format!("{label}: {message}"));
        };
        for note in &input.notes {
            listener(Notice::Note, note);
            self.job.observer.notify(Notice::Note, note);
        }
        let plan = || {
            input.error.clone().map_or(Ok(()), Err)?;
            if let Some(folder) = output.parent().filter(|_| input.is_in_subfolder()) {
                std::fs::create_dir_all(folder).map_err(|e| Error::from(e).at(folder.display()))?;
            }
            self.plan(&input.path, output, site.is_some())
        };
        let (mut status, mut error) = (Status::Current, None);
        if !is_current {
            let plan = plan();
            // A wrong option is wrong for every file, but a stage's flag may name what only this one lacks.
            let may_be_its_fault = plan.is_ok() && site.is_some() && !self.stages.is_empty();
            error = plan
                .and_then(|plan| plan.execute(Some(InBatch { site, listener: &listener })))
                .err();
            status = match &error {
                None => Status::Converted,
                Some(error) => match error.kind() {
                    ErrorKind::Usage if may_be_its_fault => Status::Failed,
                    ErrorKind::Usage | ErrorKind::Interrupted => return Err(error.clone()),
                    _ => Status::Failed,
                },
            };
        }
        let mut messages = messages.into_inner().unwrap_or_else(PoisonError::into_inner);
        messages.extend(error.iter().map(|error| format!("error: {error}")));
        Ok(Outcome { input: input.path.clone(), output: output.clone(), status, messages, error })
    }
}

/// Inputs of one name are told apart by numbers, which shift when one comes or goes. So their
/// results are current only together, and only if no further one is there.
fn renew_numbered_results(tasks: &mut [Task], extension: &str, folder: &Path, names: &Names) {
    let wanted: Vec<PathBuf> = tasks.iter().map(|t| t.input.result(extension, folder)).collect();
    let has_further = |wanted: &Path| {
        let mut others = (2..).map(|number| numbered(wanted, number));
        others.find(|other| !names.has(other)).is_some_and(|other| other.exists())
    };
    let is_stale = |(task, wanted): &(&Task, &PathBuf)| {
        !task.is_current || task.output == **wanted && has_further(wanted)
    };
    let stale: HashSet<&PathBuf> =
        tasks.iter().zip(&wanted).filter(is_stale).map(|(_, w)| w).collect();
    for (task, wanted) in tasks.iter_mut().zip(&wanted) {
        task.is_current &= task.input.is_own_result || !stale.contains(wanted);
    }
}
