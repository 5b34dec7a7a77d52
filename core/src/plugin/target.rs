//! What a format writes to. Nothing is visible until all of it is complete.

use crate::{Error, Result, bail, ensure};
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use tempfile::TempPath;

const BUFFER: usize = 256 << 10;

/// The temporary files that may still exist. Its lock is held while one is made or renamed.
fn temporaries() -> MutexGuard<'static, Vec<PathBuf>> {
    static PATHS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    PATHS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A buffered output file, with any files that belong beside it.
///
/// Each is written under a temporary name and renamed by [`commit`](Self::commit). Dropping the
/// target instead removes them, and leaves older files of those names whole.
pub struct Target {
    path: PathBuf,
    main: BufWriter<Sink>,
    /// Temporary files and their final names. The main file comes first, and is renamed last.
    pending: Vec<(TempPath, PathBuf)>,
    siblings_in_memory: Vec<(String, Vec<u8>)>,
}

enum Sink {
    File(File),
    Stream(Box<dyn Write + Send>),
    Memory(Vec<u8>),
}

impl Target {
    /// A file at `path`. A device or a named pipe there is written directly.
    pub fn create(path: &Path) -> Result<Self> {
        match fs::metadata(path) {
            Ok(old) if old.is_dir() => bail!("this is a folder, not a file"),
            Ok(old) if !old.is_file() => Ok(Self::from_stream(path, File::create(path)?)),
            _ => {
                let (file, temporary, destination) = create_beside(path)?;
                let pending = vec![(temporary, destination)];
                Ok(Self { pending, ..Self::new(path, Sink::File(file)) })
            }
        }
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
        Self { path: path.to_owned(), main, pending: Vec::new(), siblings_in_memory: Vec::new() }
    }

    /// The name that the file will have.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether files can be written beside this one; beside a pipe they cannot.
    pub fn has_folder(&self) -> bool {
        !matches!(self.main.get_ref(), Sink::Stream(_))
    }

    /// Writes another file into the same folder. `name` is a plain file name.
    pub fn sibling(
        &mut self,
        name: &str,
        write: impl FnOnce(&mut (dyn Write + Send)) -> Result<()>,
    ) -> Result<()> {
        let plain = Path::new(name).file_name() == Some(name.as_ref()) && !name.contains('\\');
        ensure!(plain, "`{name}` is not a plain file name");
        ensure!(self.path.file_name() != Some(name.as_ref()), "`{name}` would be written twice");
        match self.main.get_ref() {
            Sink::Stream(_) => bail!("{name} cannot be written beside a pipe"),
            Sink::Memory(_) => {
                let mut bytes = Vec::new();
                write(&mut bytes)?;
                self.siblings_in_memory.push((name.to_owned(), bytes));
            }
            Sink::File(_) => {
                let (file, temporary, destination) =
                    create_beside(&self.path.with_file_name(name)).map_err(|e| e.at(name))?;
                let mut file = BufWriter::with_capacity(BUFFER, file);
                write(&mut file)?;
                file.flush()?;
                self.pending.push((temporary, destination));
            }
        }
        Ok(())
    }

    /// The files that [`commit`](Self::commit) will create or replace.
    pub fn destinations(&self) -> impl Iterator<Item = &Path> {
        self.pending.iter().map(|(_, destination)| destination.as_path())
    }

    /// Gives the files their names. The host calls this; a format does not.
    pub fn commit(mut self) -> Result<()> {
        self.main.flush()?;
        drop(self.main);
        let _uninterrupted = temporaries();
        for (temporary, destination) in self.pending.into_iter().rev() {
            temporary.persist(destination).map_err(io::Error::from)?;
        }
        Ok(())
    }

    /// Removes every unfinished file of this process, and calls `exit` before another can be made.
    #[doc(hidden)]
    pub fn abandon_all(exit: impl FnOnce()) {
        let paths = temporaries();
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

/// A temporary file that can be renamed over `path`, or over what a link there points to.
fn create_beside(path: &Path) -> Result<(File, TempPath, PathBuf)> {
    let destination = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = destination.parent().filter(|folder| !folder.as_os_str().is_empty());
    let folder = folder.unwrap_or(Path::new("."));
    if !folder.is_dir() {
        let message = format!("the folder {} does not exist", folder.display());
        return Err(Error::new(message).hint("create it first"));
    }
    // Opened as any new file is, since a temporary file's own permissions are private.
    let open = |path: &Path| File::options().write(true).create_new(true).open(path);
    let mut paths = temporaries();
    let (file, temporary) =
        tempfile::Builder::new().prefix(".cellwright-").make_in(folder, open)?.into_parts();
    if paths.len() == paths.capacity() {
        // A program that links this may write files for ever.
        paths.retain(|path| path.exists());
        let unfinished = paths.len();
        paths.reserve(unfinished);
    }
    paths.push(temporary.to_path_buf());
    if let Ok(old) = fs::metadata(&destination) {
        ensure!(!old.is_dir(), "this is a folder, not a file");
        file.set_permissions(old.permissions())?;
    }
    Ok((file, temporary, destination))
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
