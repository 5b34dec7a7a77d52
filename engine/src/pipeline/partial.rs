//! `NAME.partial.flip`, which keeps a simulator's finished frames until the job has ended well.

use crate::Job;
use crate::files::{numbered, real};
use crate::plugins::activity::Activity;
use cellwright_core::scene::Step;
use cellwright_core::text::counted;
use cellwright_core::{Context, Error, Result, Scene, Target, ensure};
use cellwright_flip::partial as format;
use std::fs::File;
use std::io::{BufWriter, Read, Write};
use std::path::{Path, PathBuf};

/// The key in a snapshot's memo which says that it is a checkpoint, and no frame of its run.
pub(super) const CHECKPOINT: &str = "checkpoint";
/// How many names are tried, where other files have the first.
const MOST_NAMES: usize = 1000;

/// The partial file of the job that writes a target, or with a higher number another name for it.
pub(super) fn name_for(target: &Path, number: usize) -> PathBuf {
    numbered(target, number).with_extension("partial.flip")
}

/// Whether a file is a partial file of that target, under any number.
pub(super) fn is_for(file: &Path, target: &Path) -> bool {
    let (file, target) = (
        real(file),
        real(&target.with_file_name(".")).join(target.file_name().unwrap_or_default()),
    );
    file.to_string_lossy().ends_with(".partial.flip")
        && (1..=MOST_NAMES).any(|number| name_for(&target, number) == file)
}

/// Whether a file is partial, and no job is still adding to it.
fn is_abandoned(file: &Path) -> bool {
    // Where files cannot be locked, no other job's can be told from an abandoned one.
    let is_free = |file: File| !matches!(file.try_lock(), Err(std::fs::TryLockError::WouldBlock));
    !file.is_symlink() && format::pipeline_of(file).is_some() && File::open(file).is_ok_and(is_free)
}

/// Where a simulator's frames are kept.
pub(super) struct Place {
    /// The file that the job writes, which the partial file is named after.
    pub(super) target: PathBuf,
    /// A partial file of that target which the job reads, and whose frames all go into the target.
    pub(super) continued: Option<PathBuf>,
}

/// One simulator's frames on their way into a partial file.
#[derive(Default)]
pub(super) struct Journal {
    /// The frames of the earlier run, which are not worth a file until a new one joins them.
    draft: Option<Target>,
    /// Once there is a file: its name, and the handle that holds its lock.
    file: Option<(PathBuf, File)>,
    frames: usize,
    /// Where the frames end, if a checkpoint comes after them.
    checkpoint: Option<u64>,
    is_broken: bool,
}

/// What a snapshot is to the journal.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Entry {
    /// A frame of the run that this one goes on from.
    Earlier,
    Frame,
    Checkpoint,
}

impl Journal {
    pub(super) fn path(&self) -> Option<&Path> {
        self.file.as_ref().map(|(path, _)| &**path)
    }

    /// Keeps a snapshot. A failure to do so is no reason to end the run. `handed_on` is the partial
    /// file of the simulator before, which this one takes over.
    pub(super) fn add(
        &mut self,
        (scene, entry): (&Scene, Entry),
        (place, handed_on): (&Place, Option<&mut Self>),
        context: &Context,
    ) {
        if !self.is_broken
            && let Err(error) = self.try_add((scene, entry), (place, handed_on), context)
        {
            (self.is_broken, self.draft) = (true, None);
            context.warn(format!("no more frames are kept against a failure: {}", error.message()));
        }
    }

    fn try_add(
        &mut self,
        (scene, entry): (&Scene, Entry),
        (place, handed_on): (&Place, Option<&mut Self>),
        context: &Context,
    ) -> Result<()> {
        let is_first = self.frames == 0;
        if let (Some((_, file)), None) = (&self.file, self.checkpoint) {
            let (end, mut out) = (file.metadata()?.len(), BufWriter::new(file));
            format::append(scene, is_first, &mut out, context)?;
            out.into_inner().map_err(std::io::IntoInnerError::into_error)?;
            self.count(entry, end);
            return Ok(());
        }
        // A new file, or one without its last checkpoint, appears whole or not at all.
        let mut draft = match (self.draft.take(), &self.file) {
            (Some(draft), _) => draft,
            (None, Some((path, _))) => {
                let (mut draft, frames) = (Target::create(path)?, self.checkpoint.unwrap_or(0));
                std::io::copy(&mut File::open(path)?.take(frames), &mut draft)?;
                draft
            }
            (None, None) => Target::create(&choose(place, handed_on.as_deref(), context)?)?,
        };
        let mut counter = Counter { out: &mut draft, bytes: 0 };
        format::append(scene, is_first, &mut counter, context)?;
        let (bytes, path) = (counter.bytes, draft.path().to_owned());
        if entry == Entry::Earlier {
            (self.draft, self.frames) = (Some(draft), self.frames + 1);
            return Ok(());
        }
        draft.commit()?;
        let file = File::options().append(true).open(&path)?;
        let is_shared = matches!(file.try_lock(), Err(std::fs::TryLockError::WouldBlock));
        ensure!(!is_shared, "another job has taken {}", path.display());
        self.count(entry, file.metadata()?.len().saturating_sub(bytes));
        handed_on.into_iter().for_each(|earlier| drop(earlier.file.take_if(|old| old.0 == path)));
        Activity::set_partial_file(&path.to_string_lossy());
        self.file = Some((path, file));
        Ok(())
    }

    /// Books an entry that starts at a byte of the file.
    fn count(&mut self, entry: Entry, start: u64) {
        self.checkpoint = (entry == Entry::Checkpoint).then_some(start);
        self.frames += usize::from(entry != Entry::Checkpoint);
    }

    /// Leaves the file for the user, and says so in the error that has ended the job.
    pub(super) fn leave(&self, error: Error, stage: &str) -> Error {
        let Some((path, file)) = &self.file else { return error };
        if !self.is_broken {
            // Without its end the file is as readable.
            drop(format::close(&mut { file }));
        }
        let kept = match (self.frames, self.checkpoint) {
            (0, _) => "the last checkpoint".into(),
            (frames, None) => counted(frames, "finished frame"),
            (frames, Some(_)) => format!("{} and a checkpoint", counted(frames, "finished frame")),
        };
        let path = path.display();
        error.and(format!("{path} keeps {kept}, and `read {path} ! {stage}` goes on from there"))
    }

    /// Removes the file, and those of earlier attempts that the job has made good. `finished` is
    /// the pipeline of its run, unless that was stopped on the way.
    pub(super) fn discard(
        self,
        place: &Place,
        finished: Option<&[Step]>,
        job: &Job,
        context: &Context,
    ) {
        Activity::set_partial_file("");
        let own = self.file.map(|(path, _lock)| path);
        let earlier = name_for(&place.target, 1);
        let is_redone =
            format::pipeline_of(&earlier).is_some_and(|steps| Some(&*steps) == finished);
        let redone = Some(&earlier).filter(|f| is_redone && job.allow_replacing(f, None).is_ok());
        for file in own.iter().chain(&place.continued).chain(redone).filter(|f| is_abandoned(f)) {
            drop(std::fs::remove_file(file));
        }
        if is_abandoned(&earlier) && job.allow_replacing(&earlier, None).is_ok() {
            context.note(format!(
                "left from an earlier run, and not of this one: {}",
                earlier.display()
            ));
        }
    }
}

/// A name that no file has, unless all that is in that file goes into the new one or is outdated.
fn choose(place: &Place, handed_on: Option<&Journal>, context: &Context) -> Result<PathBuf> {
    let mut names = (1..=MOST_NAMES).map(|number| name_for(&place.target, number));
    if let Some(path) = handed_on.and_then(Journal::path).filter(|path| is_for(path, &place.target))
    {
        return Ok(path.to_owned());
    }
    if let Some(continued) = place.continued.as_ref().filter(|file| is_abandoned(file)) {
        return Ok(continued.clone());
    }
    let free = names.find(|name| name.symlink_metadata().is_err());
    let free = free.ok_or_else(|| Error::new("every name for a partial file is taken"))?;
    let usual = name_for(&place.target, 1);
    if free != usual {
        context.note(format!(
            "keeps its frames in {}, as {} is taken",
            free.display(),
            usual.display()
        ));
    }
    Ok(free)
}

struct Counter<'a> {
    out: &'a mut Target,
    bytes: u64,
}

impl Write for Counter<'_> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.out.write(bytes).inspect(|&written| self.bytes += written as u64)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        self.out.flush()
    }
}
