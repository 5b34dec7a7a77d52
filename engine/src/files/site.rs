//! What the writers of one pipeline or one batch share: names, neighbours, and the turn to commit.

use super::neighbours::Neighbours;
use super::{name_of, numbered, real};
use crate::Job;
use std::collections::{HashMap, HashSet};
use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// A commit takes moments. Whoever holds a folder's lock for longer is some other program.
const PATIENCE: Duration = Duration::from_secs(10);

#[derive(Default)]
pub(crate) struct Site {
    /// A batch's results, whose names no side file may take.
    pub(crate) reserved: HashSet<PathBuf>,
    neighbours: Mutex<Neighbours>,
    /// Whether waiting for a folder's lock has been given up.
    turn: Mutex<bool>,
}

/// The names that have been given to the files of a series or a batch.
#[derive(Default)]
pub(crate) struct Names {
    taken: HashSet<Vec<u8>>,
    last_numbers: HashMap<Vec<u8>, usize>,
}

impl Names {
    /// Whether the name was free, in every letter case.
    pub(crate) fn claim(&mut self, file: &Path) -> bool {
        self.taken.insert(folded(file))
    }

    pub(crate) fn has(&self, file: &Path) -> bool {
        self.taken.contains(&folded(file))
    }
}

fn folded(file: &Path) -> Vec<u8> {
    let chunks = file.as_os_str().as_encoded_bytes().utf8_chunks();
    chunks.flat_map(|c| [c.valid().to_lowercase().as_bytes(), c.invalid()].concat()).collect()
}

impl Site {
    pub(super) fn neighbours(&self) -> MutexGuard<'_, Neighbours> {
        self.neighbours.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Keeps other threads and processes from committing to these folders, while the result lives.
    /// Where the system cannot lock a folder, it keeps only the threads.
    pub(super) fn lock(&self, mut folders: Vec<&Path>) -> impl Sized {
        let mut has_given_up = self.turn.lock().unwrap_or_else(PoisonError::into_inner);
        if folders.len() > 1 {
            folders.sort_by_cached_key(|folder| real(folder));
            folders.dedup_by_key(|folder| real(folder));
        }
        let locks: Vec<File> = folders.into_iter().filter_map(|f| File::open(f).ok()).collect();
        let started = Instant::now();
        for lock in &locks {
            while matches!(lock.try_lock(), Err(TryLockError::WouldBlock)) && !*has_given_up {
                std::thread::sleep(Duration::from_millis(1));
                *has_given_up = started.elapsed() > PATIENCE;
            }
        }
        (locks, has_given_up)
    }

    /// A name for a model that the user has not named in full: `wanted`, or else the first with a
    /// number that harms no file, and then why not `wanted`. `is_users_own` tells of more to spare.
    pub(crate) fn free_name(
        &self,
        wanted: &Path,
        names: &mut Names,
        is_users_own: impl Fn(&Path) -> bool,
        job: &Job,
    ) -> (PathBuf, Option<String>) {
        let mut first_obstacle = None;
        let mut number = names.last_numbers.get(&folded(wanted)).copied().unwrap_or(1);
        loop {
            let name = numbered(wanted, number);
            let taken = || (!names.claim(&name)).then(|| "is taken".to_owned());
            let own = || is_users_own(&name).then(|| "is no earlier result".to_owned());
            let Some(obstacle) = self.obstacle(&name, job).or_else(taken).or_else(own) else {
                if number > 1 {
                    names.last_numbers.insert(folded(wanted), number);
                }
                return (name, first_obstacle.map(|why| format!("{} {why}", name_of(wanted))));
            };
            first_obstacle.get_or_insert(obstacle);
            number += 1;
        }
    }

    fn obstacle(&self, model: &Path, job: &Job) -> Option<String> {
        let found = model.symlink_metadata().ok()?;
        if found.is_symlink() {
            return Some("is a symbolic link".into());
        }
        let file = real(model);
        if !job.roles_of(&file).is_empty() {
            return Some("is read by this job".into());
        }
        let users = self.neighbours().users(&file, false, job);
        // The halves of one model use each other.
        let is_half = |user: &PathBuf| {
            let halves = job.reader_of(model).map(|format| job.side_files(model, format));
            halves.into_iter().flatten().any(|half| real(&half) == *user)
        };
        users.iter().find(|user| !is_half(user)).map(|user| format!("belongs to {}", name_of(user)))
    }
}
