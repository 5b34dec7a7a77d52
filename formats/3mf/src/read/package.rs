//! The ZIP archive. Its parts are read into memory, and never become files.

use super::xml::{Step, Tags};
use crate::{MODEL_PART, MODEL_RELATION};
use cellwright_core::{Context, Error, Result, text};
use rustc_hash::FxHashMap;
use std::io::{Cursor, Read};
use zip::ZipArchive;

pub(super) struct Package<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    /// The number of each part by its [`key`], and whether it has been read.
    parts: FxHashMap<String, (usize, bool)>,
    unpacked: f64,
    context: &'a Context<'a>,
}

/// What all spellings of a part's name have in common.
pub(super) fn key(name: &str) -> String {
    let name = cellwright_common::files::unescape(name);
    text::decode(&name).replace('\\', "/").trim_start_matches('/').to_lowercase()
}

impl<'a> Package<'a> {
    pub(super) fn open(file: &'a [u8], context: &'a Context<'a>) -> Result<Self> {
        let archive = ZipArchive::new(Cursor::new(file))
            .map_err(|error| Error::new(error).at("byte 0: this is not a whole 3MF package"))?;
        let names = archive.file_names_raw().map(|name| key(&text::decode(name)));
        let parts = names.enumerate().map(|(number, name)| (name, (number, false))).collect();
        Ok(Self { archive, parts, unpacked: 0.0, context })
    }

    pub(super) fn part(&mut self, name: &str) -> Result<Vec<u8>> {
        /// Text of this many bytes counts as one cell towards the limit.
        const BYTES_A_CELL: f64 = 32.0;
        let found = self.parts.get_mut(&key(name));
        let (number, is_read) =
            found.ok_or_else(|| Error::new(format!("the package has no part `{name}`")))?;
        *is_read = true;
        let locate = |error: Error| error.at(format!("part `{name}`"));
        let part = self.archive.by_index(*number).map_err(Error::new).map_err(locate)?;
        let (size, mut bytes) = (part.size(), Vec::new());
        self.unpacked += size as f64;
        self.context.allow_cells(self.unpacked / BYTES_A_CELL).map_err(locate)?;
        self.context.allow_memory(size as f64).map_err(locate)?;
        // Reading past the announced end is what checks the part's sum.
        part.take(size + 1).read_to_end(&mut bytes).map_err(Error::new).map_err(locate)?;
        Ok(bytes)
    }

    /// The name of the model that the package's relationships point to.
    pub(super) fn root(&mut self) -> Result<String> {
        const RELATIONSHIPS: &str = "_rels/.rels";
        if self.parts.contains_key(RELATIONSHIPS) {
            let bytes = self.part(RELATIONSHIPS)?;
            let text = text::decode(&bytes);
            let mut tags = Tags::new(&text);
            while let Some(step) = tags.next().map_err(|e| tags.locate(e, RELATIONSHIPS))? {
                if let Step::Open(tag) = step
                    && tag.text("Type").as_deref() == Some(MODEL_RELATION)
                    && let Some(target) = tag.text("Target")
                {
                    return Ok(target);
                }
            }
        }
        Ok(MODEL_PART.into())
    }

    /// The parts that have not been read, but for the package's own lists and its thumbnails.
    pub(super) fn unread(&self) -> Vec<&str> {
        let matters = |name: &str| {
            !["/", ".rels", "[content_types].xml"].iter().any(|end| name.ends_with(end))
                && !name.contains("thumbnail")
        };
        let unread = self.parts.iter().filter(|(name, (_, is_read))| !is_read && matters(name));
        let mut names: Vec<_> = unread.map(|(name, _)| name.as_str()).collect();
        names.sort_unstable();
        names
    }
}
