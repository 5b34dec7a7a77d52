//! Files that are being written under temporary names, and giving a model's files their real ones.

use crate::{Error, Result};
use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use tempfile::TempPath;

const PREFIX: &str = ".cellwright-";
/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// The temporary files that may still exist. Its lock is held while one is made or renamed.
pub(super) fn temporaries() -> MutexGuard<'static, Vec<PathBuf>> {
    static PATHS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    PATHS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A model's files, under temporary names. Dropping it removes them.
pub struct Draft {
    /// The main file's name, as it was given.
    pub path: PathBuf,
    /// The same, unless that is a symbolic link: then where the link leads.
    pub destination: PathBuf,
    /// The main file.
    pub main: TempPath,
    /// The side files, each with the name that the main file knows it by.
    pub sides: Vec<(String, TempPath)>,
}

impl Draft {
    pub(super) fn start(path: &Path) -> Result<(Self, File)> {
        let (destination, old) = follow(path)?;
        let (file, main) = create_beside(&destination)?;
        old.map_or(Ok(()), |old| file.set_permissions(old.permissions()))?;
        Ok((Self { path: path.to_owned(), destination, main, sides: Vec::new() }, file))
    }

    /// The names through which the main file will be opened: the real one, and then a link's.
    pub fn names(&self) -> Vec<&Path> {
        let link = (self.path != self.destination).then_some(&*self.path);
        [&*self.destination].into_iter().chain(link).collect()
    }

    /// Gives each side file the paths listed for it, and then the main file its own. A failure
    /// puts the older files back. A link that has a side file's path is replaced, not followed.
    pub fn commit(self, places: Vec<Vec<PathBuf>>) -> Result<()> {
        let mut moves = Vec::new();
        for ((_, file), mut places) in self.sides.into_iter().zip(places) {
            if let [first, second] = &places[..]
                && first.file_name() == second.file_name()
                && folder_of(first).canonicalize()? == folder_of(second).canonicalize()?
            {
                places.pop();
            }
            let beside = places.iter().position(|p| p.parent() == self.destination.parent());
            let own = beside.map(|place| places.swap_remove(place));
            for place in places {
                moves.push(Move::new(copy_beside(&file, &place)?, place)?);
            }
            moves.extend(own.map(|place| Move::new(file, place)).transpose()?);
        }
        let mark = mark_of(&self.destination);
        let (replaces, has_sides) = (moves.iter().any(|m| m.old.is_some()), !moves.is_empty());
        // Replaced files are removed after the lock has gone, since that can take long.
        let mut done = Vec::new();
        let _uninterrupted = temporaries();
        let marked = replaces && File::create_new(&mark).is_ok();
        let rename = |Move { new, old, place }| {
            new.persist(&place).map_err(|error| Error::from(error.error).at(place.display()))?;
            done.push((place, old));
            Ok(())
        };
        let outcome: Result<()> = (moves.into_iter().try_for_each(rename))
            .and_then(|()| Ok(self.main.persist(&self.destination).map_err(io::Error::from)?));
        let undo = |(place, old): (PathBuf, Option<TempPath>)| match old {
            Some(old) => old.persist(place).is_ok(),
            None => fs::remove_file(place).is_ok(),
        };
        let is_whole = outcome.is_ok() || done.drain(..).map(undo).filter(|ok| !ok).count() == 0;
        // A mark from an earlier job goes only once the model has been written anew.
        if marked && is_whole || outcome.is_ok() && (has_sides || mark.exists()) {
            drop(fs::remove_file(mark));
        }
        outcome
    }

    /// Whether a job has replaced some of a model's files and not yet the rest, or was killed then.
    pub fn is_half_replaced(model: &Path) -> bool {
        follow(model).is_ok_and(|(destination, _)| mark_of(&destination).exists())
    }
}

/// A side file on its way.
struct Move {
    new: TempPath,
    /// The file that it replaces, under a second name.
    old: Option<TempPath>,
    place: PathBuf,
}

impl Move {
    fn new(new: TempPath, place: PathBuf) -> Result<Self> {
        let old = fs::symlink_metadata(&place).ok().filter(fs::Metadata::is_file);
        let keep = |old: fs::Metadata| {
            fs::set_permissions(&new, old.permissions())?;
            copy_beside(&place, &place)
        };
        Ok(Self { old: old.map(keep).transpose()?, new, place })
    }
}

/// The folder that a file is in, which for a bare name is `.`.
pub fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn mark_of(model: &Path) -> PathBuf {
    let mut name = OsString::from(format!("{PREFIX}replacing-"));
    name.push(model.file_name().unwrap_or_default());
    model.with_file_name(name)
}

/// Where a chain of symbolic links ends, and what is there.
fn follow(path: &Path) -> Result<(PathBuf, Option<fs::Metadata>)> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        match fs::symlink_metadata(&path) {
            Ok(link) if link.is_symlink() => path = path.with_file_name("").join(path.read_link()?),
            found => return Ok((path, found.ok())),
        }
    }
    Err(Error::new("its symbolic links run in a circle"))
}

/// A new file that can be renamed to `path`.
pub(super) fn create_beside(path: &Path) -> Result<(File, TempPath)> {
    // Opened as any new file is, since a temporary file's own permissions are private.
    make_beside(path, |path| File::options().write(true).create_new(true).open(path))
}

fn copy_beside(file: &Path, path: &Path) -> Result<TempPath> {
    if let Ok(((), link)) = make_beside(path, |link| fs::hard_link(file, link)) {
        return Ok(link);
    }
    let (_, copy) = create_beside(path)?;
    fs::copy(file, &copy)?;
    Ok(copy)
}

fn make_beside<T>(path: &Path, make: impl FnMut(&Path) -> io::Result<T>) -> Result<(T, TempPath)> {
    let (folder, mut paths) = (folder_of(path), temporaries());
    let (made, temporary) = match tempfile::Builder::new().prefix(PREFIX).make_in(folder, make) {
        Ok(file) => file.into_parts(),
        Err(_) if !folder.is_dir() => {
            let message = format!("the folder {} does not exist", folder.display());
            return Err(Error::new(message).hint("create it first"));
        }
        Err(error) => return Err(error.into()),
    };
    if paths.len() == paths.capacity() {
        // A program that links this may write files for ever.
        paths.retain(|path| path.exists());
        let unfinished = paths.len();
        paths.reserve(unfinished);
    }
    paths.push(temporary.to_path_buf());
    Ok((made, temporary))
}

#[cfg(test)]
mod tests {
    use crate::Target;
    use std::fs;
    use std::io::Write;

    #[test]
    fn a_failed_commit_puts_every_older_file_back() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        fs::write(path("m.old"), "old").unwrap();
        let mut target = Target::create(&path("m.main")).unwrap();
        target.write_all(b"main").unwrap();
        for name in ["m.old", "m.new"] {
            target.sibling(name, |file| Ok(file.write_all(b"new")?)).unwrap();
        }
        fs::create_dir(path("m.main")).unwrap();
        assert!(target.commit().is_err());
        assert_eq!(fs::read(path("m.old")).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    }
}
