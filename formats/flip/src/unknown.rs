//! Keys and columns that a later release wrote. They travel in the annex, and are written back in
//! their places for as long as the scene is as it was read.

use cellwright_core::scene::{Binding, Packed, Part};
use cellwright_core::{Context, Result, Scene};
use serde_json::Value;
use std::collections::HashSet;

/// The part's name starts with this, and goes on to list what it holds, for the host's warnings.
const PART: &str = "unknown .flip data: ";
const NAMES_SHOWN: usize = 8;

/// A frame's scene, checked, with what is unknown in it as a part of its annex.
pub(crate) fn unpack(packed: Packed) -> Result<Scene> {
    let (mut scene, Packed { outline, columns }) = packed.unpack_with_rest()?;
    scene.check()?;
    let keys = outline.as_object().into_iter().flatten().map(|(pointer, _)| &pointer[1..]);
    let mut names: Vec<&str> = keys.chain(columns.iter().map(|(name, _)| name.as_str())).collect();
    if !names.is_empty() {
        let more = format!("and {} more", names.len().saturating_sub(NAMES_SHOWN));
        if names.len() > NAMES_SHOWN {
            names.splice(NAMES_SHOWN.., [more.as_str()]);
        }
        let name = format!("{PART}{}", names.join(", "));
        let mut part = Part::new(&[Binding::Everything], outline);
        part.columns.extend(columns);
        scene.annex.insert(name, part);
    }
    scene.seal_annex();
    Ok(scene)
}

/// A frame's outline and columns, with what was unknown in it back in its places.
pub(crate) fn pack(scene: &Scene, context: &Context) -> Result<Packed> {
    let mut scene = scene.clone();
    for name in scene.stale_parts() {
        scene.annex.remove(&name);
        context.warn(format!("dropped, as what it refers to has changed: {name}"));
    }
    let unknown: Vec<_> = scene.annex.extract_if(.., |name, _| name.starts_with(PART)).collect();
    let mut packed = scene.pack()?;
    for (_, Part { data, columns, .. }) in unknown {
        for (pointer, value) in data.as_object().into_iter().flatten() {
            if restore(&mut packed.outline, pointer, value).is_none() {
                context.warn(format!("dropped, as its place is gone: {PART}{pointer}"));
            }
        }
        let taken: HashSet<String> = packed.columns.iter().map(|(name, _)| name.clone()).collect();
        for (name, values) in columns {
            // Each form allows some names that the other cannot hold.
            let fits = (1..=255).contains(&name.len()) && !name.contains(char::is_whitespace);
            if fits && !taken.contains(&name) {
                packed.columns.push((name, values));
            } else {
                context.warn(format!("dropped, as its name cannot be written: {PART}{name}"));
            }
        }
    }
    Ok(packed)
}

fn restore(outline: &mut Value, pointer: &str, value: &Value) -> Option<()> {
    let (parent, key) = pointer.rsplit_once('/')?;
    let key = key.replace("~1", "/").replace("~0", "~");
    outline.pointer_mut(parent)?.as_object_mut()?.entry(key).or_insert_with(|| value.clone());
    Some(())
}
