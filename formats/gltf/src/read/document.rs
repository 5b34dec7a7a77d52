//! The JSON document. Buffers and accessors are the gltf crate's; its nodes and materials hold
//! `f32` and its primitives lose unknown attributes, so those are read here.

use cellwright_core::scene::Extras;
use cellwright_core::{Error, Result, bail, ensure, text};
use gltf::json;
use serde::Deserialize;
use serde_json::Value;
use std::borrow::Cow;
use std::collections::BTreeMap;

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Document {
    pub(super) asset: Value,
    pub(super) extensions_required: Vec<String>,
    pub(super) extensions_used: Vec<String>,
    pub(super) buffers: Vec<json::Buffer>,
    pub(super) buffer_views: Vec<json::buffer::View>,
    pub(super) accessors: Vec<json::Accessor>,
    pub(super) scene: Option<usize>,
    pub(super) scenes: Vec<Roots>,
    pub(super) nodes: Vec<Node>,
    pub(super) meshes: Vec<Mesh>,
    pub(super) materials: Vec<Value>,
    pub(super) textures: Vec<Value>,
    pub(super) samplers: Vec<Value>,
    pub(super) images: Vec<Value>,
    pub(super) animations: Vec<Value>,
    pub(super) skins: Vec<Value>,
    pub(super) cameras: Vec<Value>,
    pub(super) extensions: Value,
    pub(super) extras: Value,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Roots {
    pub(super) name: Value,
    pub(super) nodes: Vec<usize>,
    pub(super) extras: Value,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Node {
    pub(super) name: Option<String>,
    pub(super) children: Vec<usize>,
    pub(super) mesh: Option<usize>,
    pub(super) skin: Option<usize>,
    pub(super) camera: Value,
    pub(super) weights: Value,
    pub(super) matrix: Option<[f64; 16]>,
    pub(super) translation: Option<[f64; 3]>,
    pub(super) rotation: Option<[f64; 4]>,
    pub(super) scale: Option<[f64; 3]>,
    pub(super) extensions: Value,
    pub(super) extras: Value,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Mesh {
    pub(super) name: Option<String>,
    pub(super) primitives: Vec<Primitive>,
    pub(super) weights: Value,
    pub(super) extras: Value,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Primitive {
    pub(super) attributes: BTreeMap<String, usize>,
    pub(super) indices: Option<usize>,
    pub(super) material: Option<usize>,
    pub(super) mode: Option<u32>,
    pub(super) targets: Vec<Value>,
    pub(super) extensions: Value,
    pub(super) extras: Value,
}

/// The document of a file, and its binary chunk if it is a GLB.
pub(super) fn parse(file: &[u8]) -> Result<(Document, Option<Cow<'_, [u8]>>)> {
    let (json, binary) =
        if file.starts_with(b"glTF") { chunks(file)? } else { (file.into(), None) };
    let json = text::decode(&json);
    let json = json.trim_end_matches(['\0', '\x1a']);
    let document: Document = serde_json::from_str(json).or_else(|error| {
        let invalid = |error| Error::new(error).at("the JSON is not valid glTF");
        let Ok(mut all) = serde_json::from_str::<Value>(json) else { return Err(invalid(error)) };
        check_version(&all["asset"])?;
        if !error.to_string().contains("floating point") {
            return Err(invalid(error));
        }
        make_whole(&mut all);
        Document::deserialize(all).map_err(invalid)
    })?;
    check_version(&document.asset)?;
    Ok((document, binary))
}

/// Makes integers of numbers such as `4.0`, which JSON allows for them.
fn make_whole(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(make_whole),
        Value::Object(fields) => {
            fields.iter_mut().filter(|(key, _)| *key != "extras").for_each(|(_, v)| make_whole(v));
        }
        _ => index(value).into_iter().for_each(|whole| *value = whole.into()),
    }
}

fn check_version(asset: &Value) -> Result<()> {
    let Some(version) = asset.get("version") else {
        bail!("line 1: this is not a glTF file: it has no `asset.version`");
    };
    let version = version.to_string().replace('"', "");
    ensure!(version.split('.').next() == Some("2"), "this is glTF {version}, and only 2 is read");
    Ok(())
}

type Chunks<'a> = (Cow<'a, [u8]>, Option<Cow<'a, [u8]>>);

fn chunks(file: &[u8]) -> Result<Chunks<'_>> {
    let word = |at: usize| Some(u32::from_le_bytes(*file.get(at..)?.first_chunk()?) as usize);
    let length = word(8).filter(|&length| length >= 20).unwrap_or(20);
    ensure!(word(4).is_none_or(|v| v == 2), "byte 4: only version 2 of GLB is read");
    ensure!(length <= file.len(), "byte {}: the file ends early, before byte {length}", file.len());
    ensure!(word(8) == Some(length), "byte 8: the length is too short for a GLB");
    // The crate refuses a chunk of unknown type in second place, which readers must skip.
    let second = word(12).map_or(length, |json| json.saturating_add(20));
    let mut file = Cow::Borrowed(&file[..length]);
    if second < length && file[second..].get(4..8) != Some(b"BIN\0") {
        file.to_mut().truncate(second);
        file.to_mut()[8..12].copy_from_slice(&(second as u32).to_le_bytes());
    }
    let damaged = |error| Error::new(error).at("byte 12: the GLB's chunks are damaged");
    Ok(match file {
        Cow::Borrowed(file) => {
            gltf::Glb::from_slice(file).map(|g| (g.json, g.bin)).map_err(damaged)?
        }
        Cow::Owned(file) => {
            (gltf::Glb::from_slice(&file).map_err(damaged)?.json.to_vec().into(), None)
        }
    })
}

/// An entry of one of the document's lists.
pub(super) fn entry<'a, T>(list: &'a [T], index: usize, noun: &str) -> Result<&'a T> {
    list.get(index).ok_or_else(|| Error::new(format!("{noun} {index} does not exist")))
}

pub(super) fn index(value: &Value) -> Option<usize> {
    let is_whole = |number: &f64| number.fract() == 0.0 && (0.0..1e15).contains(number);
    usize::try_from(value.as_u64().or(value.as_f64().filter(is_whole).map(|n| n as u64))?).ok()
}

/// The items of what should be an array.
pub(super) fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// An entry's name and extras.
pub(super) fn label(entry: &Value) -> Extras {
    let name = entry.get("name").filter(|name| name.is_string());
    let fields = [("name", name), ("extras", entry.get("extras").filter(|e| !e.is_null()))];
    fields.into_iter().filter_map(|(key, value)| Some((key.into(), value?.clone()))).collect()
}

/// Extras that hold these parts, leaving out those that are empty.
pub(super) fn kept<const N: usize>(parts: [(&str, &Value); N]) -> Extras {
    let is_empty =
        |value: &Value| value.is_null() || value.as_object().is_some_and(Extras::is_empty);
    let parts = parts.into_iter().filter(|(_, value)| !is_empty(value));
    let parts: Extras = parts.map(|(key, value)| (key.to_owned(), value.clone())).collect();
    (!parts.is_empty()).then(|| (crate::EXTRAS.to_owned(), parts.into())).into_iter().collect()
}
