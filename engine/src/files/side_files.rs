//! Which other files a model is read from: as its format says, or else as the model mentions them.

use crate::Job;
use crate::formats::{Access, FileFormat, extension};
use cellwright_core::plugin::draft::folder_of;
use std::collections::BTreeSet;
use std::io::Read;
use std::path::{Path, PathBuf};

/// How much of a model is searched for names.
const SEARCHED: u64 = 4 << 20;
/// How many of its words are looked for as files.
const MOST_NAMES: usize = 10_000;

impl<'a> Job<'a> {
    /// The format that reads files of this one's extension, if any.
    pub(crate) fn reader_of(&self, file: &Path) -> Option<&'a FileFormat> {
        let extension = extension(file);
        let reads = |format: &&FileFormat| format.allows(Access::Read);
        self.formats().filter(reads).find(|format| format.extensions().contains(&extension))
    }

    pub(crate) fn side_files(&self, model: &Path, format: &FileFormat) -> Vec<PathBuf> {
        // To open a pipe would take its data, or wait for ever.
        if !model.is_file() {
            return Vec::new();
        }
        format.side_files(model).unwrap_or_else(|| self.mentioned(model))
    }

    /// The files whose names stand in a model. Other models are left out, since a remark often
    /// names the one that it was made from.
    fn mentioned(&self, model: &Path) -> Vec<PathBuf> {
        let text = start_of(model);
        let phrases = text.split(|c: char| c.is_control() || "\"<>\u{fffd}".contains(c));
        let words = phrases.flat_map(|phrase| {
            let after_keyword = phrase.trim().split_once(' ').map(|(_, rest)| rest);
            let words = phrase.split([' ', '\'', '=', ',', ';', '(', ')']);
            words.chain([phrase]).chain(after_keyword).map(str::trim)
        });
        let has_extension = |word: &&str| {
            let extension = word.rsplit_once('.').map_or("", |(_, extension)| extension);
            extension.starts_with(char::is_alphabetic) && word.len() < 256
        };
        let names: BTreeSet<&str> = words.filter(has_extension).take(MOST_NAMES).collect();
        let files = names.into_iter().map(|name| folder_of(model).join(name));
        files.filter(|file| file.is_file() && self.reader_of(file).is_none()).collect()
    }
}

pub(super) fn start_of(model: &Path) -> String {
    let mut bytes = Vec::new();
    // What cannot be read mentions nothing.
    let _ = std::fs::File::open(model).and_then(|file| file.take(SEARCHED).read_to_end(&mut bytes));
    String::from_utf8_lossy(&bytes).into_owned()
}

/// Whether a name stands in a text, other than as the end of a longer one.
pub(super) fn mentions(text: &str, name: &str) -> bool {
    let goes_on = |c: char| c.is_alphanumeric() || "-_.".contains(c);
    text.match_indices(name).any(|(at, _)| !text[..at].ends_with(goes_on))
}
