//! The document under construction, and the two containers.

use super::buffer::Buffer;
use crate::{meshopt, uri};
use cellwright_common::files::stem_of;
use cellwright_core::scene::Extras;
use cellwright_core::{Context, Error, Result, Target};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};
use std::collections::BTreeSet;
use std::io::Write;

#[derive(Default)]
pub(super) struct Output<'a> {
    pub(super) buffer: Buffer<'a>,
    /// The document's other lists.
    lists: Extras,
    /// The numbers of the entries that are added [once](Self::once), by what they hold.
    known: FxHashMap<String, usize>,
    used: BTreeSet<String>,
    required: BTreeSet<String>,
    compress: bool,
}

impl Output<'_> {
    pub(super) fn new(compress: bool) -> Self {
        Self { compress, ..Self::default() }
    }

    /// Declares an extension.
    pub(super) fn uses(&mut self, extension: &str, is_required: bool) {
        self.used.insert(extension.into());
        self.required.extend(is_required.then(|| extension.into()));
    }

    /// Adds an entry to a list such as `nodes`, and returns its number.
    pub(super) fn push(&mut self, list: &str, entry: Value) -> usize {
        let list = self.lists.entry(list).or_insert(json!([]));
        list.as_array_mut().map_or(0, |list| {
            list.push(entry);
            list.len() - 1
        })
    }

    /// The number of an entry, which is added unless this has added its like.
    pub(super) fn once(&mut self, list: &str, entry: Value) -> usize {
        let key = format!("{list} {entry}");
        let number = self.known.get(&key).copied().unwrap_or_else(|| self.push(list, entry));
        *self.known.entry(key).or_insert(number)
    }

    pub(super) fn entry_mut(&mut self, list: &str, number: usize) -> Option<&mut Value> {
        self.lists.get_mut(list)?.get_mut(number)
    }

    /// Writes the file. `document` holds what is not in a list.
    pub(super) fn finish(
        mut self,
        mut document: Value,
        binary: bool,
        target: &mut Target,
        context: &Context,
    ) -> Result<()> {
        let mut laid = std::mem::take(&mut self.buffer).finish(self.compress);
        if laid.size > 0 {
            let mut buffer = json!({"byteLength": laid.size});
            if !binary && target.has_folder() {
                let wanted = format!("{}.bin", stem_of(target));
                let name = target.side_file(&wanted, context, |file| laid.write(file))?;
                buffer["uri"] = uri::escape(&name).into();
            } else if !binary {
                let mut bytes = Vec::new();
                laid.write(&mut bytes)?;
                buffer["uri"] = uri::embed("application/octet-stream", &bytes).into();
            }
            self.push("buffers", buffer);
        }
        if laid.unpacked > 0 {
            let extensions = json!({meshopt::EXTENSIONS[0]: {"fallback": true}});
            self.push("buffers", json!({"byteLength": laid.unpacked, "extensions": extensions}));
            self.uses(meshopt::EXTENSIONS[0], true);
        }
        let own = [
            ("extensionsUsed", json!(self.used)),
            ("extensionsRequired", json!(self.required)),
            ("accessors", std::mem::take(&mut laid.accessors).into()),
            ("bufferViews", std::mem::take(&mut laid.views).into()),
        ];
        let lists =
            std::mem::take(&mut self.lists).into_iter().chain(own.map(|(k, v)| (k.into(), v)));
        lists.filter(|(_, list)| *list != json!([])).for_each(|(key, list)| document[key] = list);
        if !binary {
            serde_json::to_writer_pretty(&mut *target, &document)?;
            return Ok(writeln!(target)?);
        }

        let mut json = serde_json::to_vec(&document)?;
        json.resize(json.len().next_multiple_of(4), b' ');
        let length = 20 + json.len() + if laid.size > 0 { 8 + laid.size } else { 0 };
        let length = u32::try_from(length)
            .map_err(|_| Error::new("a GLB holds at most 4 GiB").hint("write .gltf instead"))?;
        let words = [
            *b"glTF",
            2u32.to_le_bytes(),
            length.to_le_bytes(),
            (json.len() as u32).to_le_bytes(),
            *b"JSON",
        ];
        target.write_all(words.as_flattened())?;
        target.write_all(&json)?;
        if laid.size > 0 {
            target.write_all([(laid.size as u32).to_le_bytes(), *b"BIN\0"].as_flattened())?;
        }
        laid.write(target)
    }
}
