//! Animations, with the channels whose targets are still there.

use super::Writer;
use super::buffer::{Array, Purpose};
use super::nodes::Tree;
use super::output::Output;
use crate::rig::{Animation, Channel, Interpolation, Kept, POINTER, Path, Rig, Target};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

pub(super) fn write(rig: &Rig, tree: &Tree, document: &mut Value, writer: &mut Writer) {
    let kept = &rig.animations;
    let mut accessors = FxHashMap::default();
    for Animation { label, channels } in &kept.content {
        let (mut entries, mut samplers, mut known) = (Vec::new(), Vec::new(), FxHashMap::default());
        for channel @ &Channel { input, output, interpolation, .. } in channels {
            let is_whole = input.max(output) < kept.arrays.len();
            let target = is_whole.then(|| target(channel, kept, tree, document, writer)).flatten();
            let Some(target) = target else {
                writer.dropped.add("the animation of what is no longer there");
                continue;
            };
            let mut accessor = |array: usize, is_times: bool| {
                *accessors.entry((array, is_times)).or_insert_with(|| {
                    let array = Array::new(kept.arrays[array].clone());
                    let array = if is_times { array.with_bounds() } else { array };
                    writer.output.buffer.accessor(array, Purpose::Other)
                })
            };
            let sampler = *known.entry((input, output, interpolation)).or_insert_with(|| {
                let mut entry =
                    json!({"input": accessor(input, true), "output": accessor(output, false)});
                if interpolation != Interpolation::Linear {
                    entry["interpolation"] = json!(interpolation);
                }
                samplers.push(entry);
                samplers.len() - 1
            });
            entries.push(json!({"sampler": sampler, "target": target}));
        }
        if !entries.is_empty() {
            let mut entry = json!(label);
            (entry["channels"], entry["samplers"]) = (entries.into(), samplers.into());
            writer.output.push("animations", entry);
        }
    }
}

fn target(
    channel: &Channel,
    kept: &Kept<Vec<Animation>>,
    tree: &Tree,
    document: &Value,
    writer: &mut Writer,
) -> Option<Value> {
    let pointer = match &channel.target {
        Target::Node(node, path) => {
            let place = tree.place(kept, *node)?;
            let is_morphed = tree.entry(place).mesh.is_some_and(|mesh| mesh.targets > 0);
            return (*path != Path::Weights || is_morphed)
                .then(|| json!({"node": place, "path": path}));
        }
        Target::Material(name, pointer) => {
            let number = writer.materials.get(name)?.number;
            make_room(pointer, number, &mut writer.output)?;
            format!("/materials/{number}{pointer}")
        }
        Target::Pointer(pointer) => {
            // A colour's channel or a default may be missing, but not the object that would hold it.
            document.pointer(pointer.rsplit_once('/')?.0)?;
            pointer.clone()
        }
    };
    writer.output.uses(POINTER, false);
    Some(json!({"path": "pointer", "extensions": {POINTER: {"pointer": pointer}}}))
}

/// Makes sure of the object that holds an animated property of a material. A texture's transform
/// is not written while it does nothing.
fn make_room(pointer: &str, material: usize, output: &mut Output) -> Option<()> {
    const TRANSFORM: &str = "KHR_texture_transform";
    let (holder, material) =
        (pointer.rsplit_once('/')?.0, output.entry_mut("materials", material)?);
    if material.pointer(holder).is_none() {
        let texture = holder.strip_suffix(TRANSFORM)?.strip_suffix("/extensions/")?;
        let texture = material.pointer_mut(texture)?.as_object_mut()?;
        texture.insert("extensions".into(), json!({TRANSFORM: {}}));
        output.uses(TRANSFORM, false);
    }
    Some(())
}
