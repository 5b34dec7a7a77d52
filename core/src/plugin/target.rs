//! What a format writes to. Nothing is visible until all of it is complete.

use super::Context;
use super::destination::{Destination, duplicate};
use super::draft::Draft;
use super::temporary::{Temporary, named};
use crate::{Result, bail, ensure};
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

const BUFFER: usize = 256 << 10;

/// A buffered output file, with any files that belong beside it.
///
/// Each is written as a temporary file, and gets its name by [`commit`](Self::commit). Dropping the
/// target instead removes them, and leaves older files of those names whole.
pub struct Target {
    path: PathBuf,
    main: BufWriter<Sink>,
    draft: Option<Draft>,
    /// For each side file of the draft, its path beside the main file.
    places: Vec<PathBuf>,
    siblings_in_memory: Vec<(String, Vec<u8>)>,
}

/// What a side file holds, for the [host that names it](super::Host::name_side_file).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Contents<'a> {
    /// The bytes of this temporary file.
    File(&'a Path),
    /// These bytes.
    Bytes(&'a [u8]),
}

enum Sink {
    File(Arc<File>),
    Stream(Box<dyn Write + Send>),
    Memory(Vec<u8>),
}

impl Target {
    /// A file at `path`, unless a read-only one is there. A device, a named pipe or a descriptor
    /// such as `/dev/stdout` is written directly.
    pub fn create(path: &Path) -> Result<Self> {
        match Destination::writable(path)? {
            Destination::Descriptor(number) => Ok(Self::from_stream(path, duplicate(number)?)),
            Destination::Stream(stream) => {
                let file = File::options().write(true).append(stream.is_file()).open(stream)?;
                Ok(Self::from_stream(path, file))
            }
            Destination::File(destination, old) => {
                let (file, main) = Temporary::beside(&destination)?;
                old.map_or(Ok(()), |old| file.set_permissions(old.permissions()))?;
                let draft = Draft { path: path.to_owned(), destination, main, sides: Vec::new() };
                Ok(Self { draft: Some(draft), ..Self::new(path, Sink::File(file)) })
            }
        }
    }

    /// Lets the writing go on, to no effect, once the reader of a pipe has gone.
    #[doc(hidden)]
    #[must_use]
    pub fn outlasting_its_reader(mut self) -> Self {
        if let Sink::Stream(stream) = self.main.get_mut() {
            *stream = Box::new(Outlasting(std::mem::replace(stream, Box::new(io::sink()))));
        }
        self
    }

    /// A pipe, which formats know by the name `path`. Nothing can be written beside it.
    pub fn from_stream(path: &Path, stream: impl Write + Send + 'static) -> Self {
        Self::new(path, Sink::Stream(Box::new(stream)))
    }

    /// Memory, which formats know by the name `path`. See [`into_files`](Self::into_files).
    pub fn in_memory(path: impl AsRef<Path>) -> Self {
        Self::new(path.as_ref(), Sink::Memory(Vec::new()))
    }

    fn new(path: &Path, sink: Sink) -> Self {
        let main = BufWriter::with_capacity(BUFFER, sink);
        let (places, siblings_in_memory) = Default::default();
        Self { path: path.to_owned(), main, draft: None, places, siblings_in_memory }
    }

    /// The name that the file will have.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether files can be written beside this one; beside a pipe they cannot.
    pub fn has_folder(&self) -> bool {
        !matches!(self.main.get_ref(), Sink::Stream(_))
    }

    /// Writes a side file, such as a texture or a buffer, and returns the name to refer to it by.
    /// That is `wanted`, a plain file name, unless another model's file has it.
    pub fn side_file(
        &mut self,
        wanted: &str,
        context: &Context,
        write: impl FnOnce(&mut (dyn Write + Send)) -> Result<()>,
    ) -> Result<String> {
        self.add(wanted, write, |contents| context.host().name_side_file(wanted, contents))
    }

    /// Writes another file into the same folder, under exactly this plain file name. A job fails
    /// if another model's file has the name, so prefer [`side_file`](Self::side_file).
    pub fn sibling(
        &mut self,
        name: &str,
        write: impl FnOnce(&mut (dyn Write + Send)) -> Result<()>,
    ) -> Result<()> {
        self.add(name, write, |_| Ok(name.to_owned())).map(drop)
    }

    fn add(
        &mut self,
        wanted: &str,
        write: impl FnOnce(&mut (dyn Write + Send)) -> Result<()>,
        choose: impl FnOnce(Contents) -> Result<String>,
    ) -> Result<String> {
        let plain =
            Path::new(wanted).file_name() == Some(wanted.as_ref()) && !wanted.contains('\\');
        ensure!(plain, "`{wanted}` is not a plain file name");
        ensure!(
            self.path.file_name() != Some(wanted.as_ref()),
            "`{wanted}` would be written twice"
        );
        ensure!(self.has_folder(), "{wanted} cannot be written beside a pipe");
        let Some(draft) = &mut self.draft else {
            let mut bytes = Vec::new();
            write(&mut bytes)?;
            let name = choose(Contents::Bytes(&bytes))?;
            self.siblings_in_memory.push((name.clone(), bytes));
            return Ok(name);
        };
        let (file, temporary) = Temporary::beside(&draft.destination).map_err(|e| e.at(wanted))?;
        let mut file = BufWriter::with_capacity(BUFFER, file);
        write(&mut file)?;
        file.flush()?;
        let name = choose(Contents::File(&temporary))?;
        self.places.push(draft.destination.with_file_name(&name));
        draft.sides.push((name.clone(), temporary));
        Ok(name)
    }

    /// The files that [`commit`](Self::commit) will create or replace.
    pub fn destinations(&self) -> impl Iterator<Item = &Path> {
        let main = self.draft.iter().map(|draft| &draft.destination);
        main.chain(&self.places).map(PathBuf::as_path)
    }

    /// Gives the files their names, all or none, whatever had those names before. The host calls
    /// this; a format does not.
    pub fn commit(self) -> Result<()> {
        let Some(draft) = self.into_draft()? else { return Ok(()) };
        let places = |name| draft.names().iter().map(|main| main.with_file_name(name)).collect();
        let places = draft.sides.iter().map(|(name, _)| places(name)).collect();
        draft.commit(places)
    }

    /// The files so far, unless this is a pipe or memory.
    #[doc(hidden)]
    pub fn draft(&self) -> Option<&Draft> {
        self.draft.as_ref()
    }

    /// Ends the writing, for a host that has its own rules on what may be replaced.
    #[doc(hidden)]
    pub fn into_draft(mut self) -> Result<Option<Draft>> {
        self.main.flush()?;
        Ok(self.draft)
    }

    /// Shows formats another name, from which they will make those of their side files.
    #[doc(hidden)]
    pub fn pose_as(&mut self, path: PathBuf) {
        self.path = path;
    }

    /// Removes every unfinished file of this process, and calls `exit` before another can be made.
    #[doc(hidden)]
    pub fn abandon_all(exit: impl FnOnce()) {
        let paths = named();
        // Most have been renamed or removed already.
        paths.iter().for_each(|path| drop(fs::remove_file(path)));
        exit();
    }

    /// What was written [`in_memory`](Self::in_memory), by file name, with the main file first.
    pub fn into_files(self) -> Result<Vec<(String, Vec<u8>)>> {
        let Sink::Memory(bytes) = self.main.into_inner().map_err(io::Error::from)? else {
            bail!("this output is not in memory");
        };
        let name = self.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Ok([(name, bytes)].into_iter().chain(self.siblings_in_memory).collect())
    }
}

impl Write for Target {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.main.write(bytes)
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.main.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.main.flush()
    }
}

/// A pipe that takes bytes also when nobody reads them any more.
struct Outlasting(Box<dyn Write + Send>);

impl Outlasting {
    fn attempt<T>(&mut self, act: impl Fn(&mut dyn Write) -> io::Result<T>) -> io::Result<T> {
        match act(&mut self.0) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                self.0 = Box::new(io::sink());
                act(&mut self.0)
            }
            outcome => outcome,
        }
    }
}

impl Write for Outlasting {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|pipe| pipe.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(|pipe| pipe.flush())
    }
}

impl Sink {
    fn inner(&mut self) -> &mut dyn Write {
        match self {
            Self::File(file) => file,
            Self::Stream(stream) => stream,
            Self::Memory(bytes) => bytes,
        }
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.inner().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner().flush()
    }
}
