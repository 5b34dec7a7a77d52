//! The node tree as components and build items.

use super::{Writer, escaped};
use cellwright_common::Print;
use cellwright_core::glam::DAffine3;
use cellwright_core::{Result, Scene};
use std::io::Write;

/// The most nodes above any one.
pub(super) fn depth(scene: &Scene) -> usize {
    let mut depths: Vec<usize> = Vec::new();
    scene.nodes.iter().for_each(|node| depths.push(node.parent.map_or(0, |up| depths[up] + 1)));
    depths.into_iter().max().unwrap_or(0)
}

/// Each object's name, or else that of a node that shows it.
pub(super) fn names(scene: &Scene) -> Vec<&str> {
    let mut names: Vec<&str> = scene.objects.iter().map(|object| object.name.as_str()).collect();
    for (node, object) in scene.nodes.iter().filter_map(|node| Some((node, node.object?))) {
        if names[object].is_empty() {
            names[object] = &node.name;
        }
    }
    names
}

/// Ends the resources with an object for each node that has children, and adds the build. `ids`
/// has those of the meshes, and `unit` is the file's in the scene's.
pub(super) fn write(
    scene: &Scene,
    ids: &[Option<u32>],
    unit: f64,
    writer: &mut Writer,
) -> Result<()> {
    let (mut children, mut items) = (vec![Vec::new(); scene.nodes.len()], Vec::new());
    // An object must come before its use, so children are first.
    for (number, node) in scene.nodes.iter().enumerate().rev() {
        let mut parts: Vec<(u32, DAffine3)> = std::mem::take(&mut children[number]);
        let mut id = node.object.and_then(|object| ids[object]);
        if !parts.is_empty() {
            parts.extend(id.map(|own| (own, DAffine3::IDENTITY)));
            let (own, name) = (*id.insert(writer.new_id()), escaped(&node.name));
            writeln!(
                writer.package,
                r#"<object id="{own}" name="{name}" type="model"><components>"#
            )?;
            parts.iter().rev().try_for_each(|part| place("component", part, writer))?;
            writeln!(writer.package, "</components></object>")?;
        }
        let list = node.parent.map_or(&mut items, |parent| &mut children[parent]);
        list.extend(id.map(|id| (id, node.transform)));
    }
    items.reverse();
    let loose = scene.instances().into_iter().filter(|instance| instance.node.is_none());
    items.extend(loose.filter_map(|instance| Some((ids[instance.object]?, DAffine3::IDENTITY))));

    writeln!(writer.package, "</resources>\n<build>")?;
    for (id, transform) in items {
        let transform = DAffine3::from_cols_array(&transform.to_cols_array().map(|n| n / unit));
        place("item", &(id, transform), writer)?;
    }
    Ok(writeln!(writer.package, "</build>\n</model>")?)
}

fn place(tag: &str, (id, transform): &(u32, DAffine3), writer: &mut Writer) -> Result<()> {
    write!(writer.package, r#"<{tag} objectid="{id}""#)?;
    if *transform != DAffine3::IDENTITY {
        let mut numbers = Vec::new();
        numbers.floats(transform.to_cols_array());
        write!(writer.package, r#" transform="{}""#, String::from_utf8_lossy(&numbers[1..]))?;
    }
    Ok(writeln!(writer.package, "/>")?)
}
