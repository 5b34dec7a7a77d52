//! The addresses of buffers and images.

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, STANDARD_NO_PAD};
use cellwright_common::files::{locate, unescape};
use cellwright_core::{Error, Result, text};
use std::path::Path;

/// The bytes in a `data:` address; nothing for any other.
pub(crate) fn embedded(uri: &str) -> Option<Result<Vec<u8>>> {
    let (kind, data) = uri.split_once(',')?;
    let kind = kind.to_ascii_lowercase();
    kind.starts_with("data:").then(|| {
        let mut data = unescape(data);
        if !kind.ends_with(";base64") {
            return Ok(data);
        }
        data.retain(|&byte| byte > b' ' && byte != b'=');
        STANDARD_NO_PAD.decode(data).map_err(|error| Error::new(error).at("its base64 is damaged"))
    })
}

pub(crate) fn embed(media_type: &str, bytes: &[u8]) -> String {
    format!("data:{media_type};base64,{}", STANDARD.encode(bytes))
}

/// The path that an address means. Some programs do not escape `%`, so a file of the very name counts.
pub(crate) fn path(uri: &str, folder: Option<&Path>) -> String {
    let plain = text::decode(&unescape(uri)).into_owned();
    let exists = |name: &str| folder.and_then(|folder| locate(folder, name)).is_some();
    if plain != uri && !exists(&plain) && exists(uri) { uri.into() } else { plain }
}

pub(crate) fn escape(name: &str) -> String {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-._~".contains(&byte);
    name.bytes()
        .map(|b| if is_plain(b) { char::from(b).into() } else { format!("%{b:02X}") })
        .collect()
}
