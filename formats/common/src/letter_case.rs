//! Finding a file whose name is given in another letter case.

use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Instant;

/// A smaller folder is listed afresh for each name.
const CROWDED: usize = 128;
/// A listing is kept for this many times as long as it took to make. So listing stays a small part
/// of the work, however many models and textures share the folder, and no listing grows old.
const KEPT_FOR: u32 = 50;

struct Listing {
    by_lower_case: FxHashMap<String, OsString>,
    expires: Instant,
}

thread_local! {
    static LISTINGS: RefCell<FxHashMap<PathBuf, Listing>> = RefCell::default();
}

/// What a folder has under this name, or else the first that it has in any letter case.
pub(crate) fn child(folder: &Path, name: &str) -> Option<PathBuf> {
    let exact = folder.join(name);
    if exact.exists() {
        return Some(exact);
    }
    let find =
        |listing: &Listing| Some(folder.join(listing.by_lower_case.get(&name.to_lowercase())?));
    LISTINGS.with_borrow_mut(|listings| {
        listings.retain(|_, listing| Instant::now() < listing.expires);
        if let Some(listing) = listings.get(folder) {
            return find(listing);
        }
        let listing = list(folder)?;
        let found = find(&listing);
        if listing.by_lower_case.len() >= CROWDED {
            listings.insert(folder.to_owned(), listing);
        }
        found
    })
}

fn list(folder: &Path) -> Option<Listing> {
    let (started, mut by_lower_case) = (Instant::now(), FxHashMap::<_, OsString>::default());
    for name in std::fs::read_dir(folder).ok()?.flatten().map(|entry| entry.file_name()) {
        let key = cellwright_core::text::decode(name.as_encoded_bytes()).to_lowercase();
        if by_lower_case.get(&key).is_none_or(|known| name < *known) {
            by_lower_case.insert(key, name);
        }
    }
    Some(Listing { by_lower_case, expires: Instant::now() + started.elapsed() * KEPT_FOR })
}
