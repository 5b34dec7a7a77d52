//! A mesh's primitives as one object. Those that share their accessors share their vertices.

use super::data::Data;
use super::document::{self, Primitive, entry};
use super::{attributes, draco};
use crate::hints::Layout;
use crate::remarks::{self, Remarks};
use crate::rig::{EXTRAS_COLUMN, VARIANTS, VARIANTS_COLUMN};
use cellwright_common::binary::{first_beyond, indices};
use cellwright_common::columns::{label_runs, names_on, settle_hyper};
use cellwright_common::flatten::{blanks, joined};
use cellwright_common::{Dropped, OBJECT, SMOOTHING};
use cellwright_core::scene::names;
use cellwright_core::text::counted;
use cellwright_core::{Attribute, Domain, Lists, Mesh, Result, bail, ensure};
use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::{Value, json};

/// The mesh, with the columns that are [carried](crate::rig::carried) for its rig, and the layout
/// of each run of its vertices. `materials` has the name of each of the document's.
pub(super) fn read(
    data: &Data,
    source: &document::Mesh,
    materials: &[String],
    unread: &mut Dropped,
) -> Result<(Mesh, Vec<Layout>)> {
    let (mut groups, mut known) = (Vec::<Vec<&Primitive>>::new(), FxHashMap::default());
    for primitive in &source.primitives {
        if !primitive.attributes.contains_key("POSITION") {
            unread.add("primitives without positions");
            continue;
        }
        let packed = document::index(&primitive.extensions[draco::EXTENSION]["bufferView"]);
        let key = (&primitive.attributes, packed, &primitive.targets);
        let group = *known.entry(key).or_insert(groups.len());
        groups.resize_with(groups.len().max(group + 1), Vec::new);
        groups[group].push(primitive);
    }
    let parts = groups.iter().map(|group| part(data, group, materials, unread));
    let (parts, mut layouts): (Vec<Mesh>, Vec<Layout>) = parts.collect::<Result<_>>()?;
    data.spend(blanks(parts.iter()) as usize)?;
    let own: Vec<_> = parts.iter().map(|part| names_on(part, Domain::VERTICES)).collect();
    let all: std::collections::BTreeSet<&str> = own.iter().flatten().copied().collect();
    data.spend(all.len() * own.len())?;
    for (layout, own) in layouts.iter_mut().zip(&own) {
        layout.lacks = all.iter().filter(|&name| !own.contains(name)).map(|&n| n.into()).collect();
    }
    let mut mesh = joined(parts);
    settle_hyper(&mut mesh);
    Ok((mesh, layouts))
}

/// What one primitive added to a mesh.
struct Run {
    dim: usize,
    count: usize,
    /// The label of all its elements, by the name of the column.
    labels: std::collections::BTreeMap<String, String>,
}

fn part(
    data: &Data,
    primitives: &[&Primitive],
    materials: &[String],
    unread: &mut Dropped,
) -> Result<(Mesh, Layout)> {
    let remarks_of =
        |p: &Primitive| Remarks::deserialize(&p.extras[remarks::KEY]).unwrap_or_default();
    let (packed, triangles) = match draco::decode(data, primitives[0])? {
        Some(decoded) => (decoded.attributes, Some(decoded.triangles)),
        None => Default::default(),
    };
    let remarks = remarks_of(primitives[0]);
    let unindexed = triangles.is_none() && primitives[0].indices.is_none();
    let mut layout = Layout { unindexed, ..Layout::default() };
    let (mut mesh, described) =
        attributes::vertices(data, primitives[0], packed, &remarks, &mut layout, unread)?;
    let (vertices, mut corners, mut runs) = (mesh.positions.len(), Vec::new(), Vec::new());
    for primitive in primitives {
        let mut mode = primitive.mode.unwrap_or(4);
        let list = match (&triangles, primitive.indices) {
            (Some(triangles), _) if !triangles.is_empty() => {
                mode = 4;
                data.spend(triangles.len())?;
                triangles.clone()
            }
            (None, Some(accessor)) => indices(data.accessor(accessor)?.values),
            _ => data.spend(vertices).map(|()| (0..vertices as u32).collect())?,
        };
        if let Some(place) = first_beyond(&list, vertices) {
            bail!(
                "vertex {} is used, but the primitive has {}",
                list[place],
                counted(vertices, "vertex")
            );
        }
        if matches!(mode, 2 | 3 | 5 | 6) {
            // Strips and fans use each index up to three times.
            data.spend(2 * list.len())?;
        }
        let (dim, mut items) = elements(mode, list, unread)?;
        let count = items.len() / (dim + 1);
        match dim {
            0 => mesh.points.append(&mut items),
            1 => mesh.edges.extend(items.as_chunks().0),
            _ if corners.is_empty() => corners = items,
            _ => corners.append(&mut items),
        }
        let material = primitive.material.map(|index| entry(materials, index, "material"));
        let mut labels = remarks_of(primitive).labels;
        for (name, label) in [
            (names::MATERIAL, material.transpose()?.cloned()),
            (VARIANTS_COLUMN, mappings(primitive, materials)),
            (EXTRAS_COLUMN, own_extras(primitive)),
        ] {
            labels.insert(name.into(), label.unwrap_or_default());
        }
        runs.push(Run { dim, count, labels });
    }
    ensure!(corners.len() < 1 << 32, "it has more than 2^32 - 1 corners");
    mesh.faces = Lists::uniform(3, corners);
    add_labels(&mut mesh, &runs);
    attributes::return_to_cells(&mut mesh, described);
    attributes::rejoin(data, &mut mesh, &remarks);
    if mesh.dimension() == 0 && mesh.points.iter().copied().eq(0..mesh.count(0) as u32) {
        mesh.points.clear();
    }
    layout.vertices = mesh.count(0);
    Ok((mesh, layout))
}

/// As JSON, the name of each material that a variant gives a primitive, with those variants.
fn mappings(primitive: &Primitive, materials: &[String]) -> Option<String> {
    let pair = |mapping: &Value| {
        let variants: Vec<_> =
            document::items(&mapping["variants"]).iter().filter_map(document::index).collect();
        Some(json!([materials.get(document::index(&mapping["material"])?)?, variants]))
    };
    let given = document::items(&primitive.extensions[VARIANTS]["mappings"]);
    (!given.is_empty()).then(|| given.iter().filter_map(pair).collect::<Value>().to_string())
}

/// As JSON, a primitive's extras without our remarks.
fn own_extras(primitive: &Primitive) -> Option<String> {
    let mut extras = primitive.extras.clone();
    extras.as_object_mut().and_then(|fields| fields.shift_remove(remarks::KEY));
    (!extras.is_null() && extras != json!({})).then(|| extras.to_string())
}

/// The dimension of a mode's elements, and their vertices end to end.
fn elements(mode: u32, mut list: Vec<u32>, unread: &mut Dropped) -> Result<(usize, Vec<u32>)> {
    Ok(match mode {
        0 => (0, list),
        1 | 4 => {
            let size = if mode == 1 { 2 } else { 3 };
            unread.add_if(!list.len().is_multiple_of(size), "indices after the last whole element");
            list.truncate(list.len() / size * size);
            (size - 1, list)
        }
        2 | 3 => {
            if mode == 2 && list.len() > 1 {
                list.push(list[0]);
            }
            (1, list.windows(2).flatten().copied().collect())
        }
        5 => {
            let turn = |(i, &[a, b, c]): (usize, &[u32; 3])| {
                if i % 2 == 0 { [a, b, c] } else { [a, c, b] }
            };
            (2, list.array_windows().enumerate().flat_map(turn).collect())
        }
        6 => (2, list.array_windows().skip(1).flat_map(|&[a, b]| [a, b, list[0]]).collect()),
        _ => bail!("glTF has no primitive mode {mode}"),
    })
}

fn add_labels(mesh: &mut Mesh, runs: &[Run]) {
    for name in [names::MATERIAL, names::GROUP, OBJECT, SMOOTHING, VARIANTS_COLUMN, EXTRAS_COLUMN] {
        for dim in 0..3 {
            let labels = runs
                .iter()
                .filter(|run| run.dim == dim)
                .map(|run| (run.labels.get(name).map_or("", String::as_str), run.count));
            if labels.clone().all(|(label, count)| label.is_empty() || count == 0) {
                continue;
            }
            let mut column = if name == SMOOTHING {
                let repeat =
                    |(label, n): (&str, _)| std::iter::repeat_n(label.parse().unwrap_or(0), n);
                Attribute::new(
                    name,
                    Domain::Cells(dim),
                    1,
                    labels.flat_map(repeat).collect::<Vec<u32>>(),
                )
            } else {
                label_runs(name, Domain::Cells(dim), labels)
            };
            if dim == 0 {
                let mut rows = vec![None; mesh.positions.len()];
                mesh.points.iter().zip(0..).for_each(|(&v, point)| rows[v as usize] = Some(point));
                column = column.gather_or_zero(&rows);
            }
            mesh.set_attribute(column);
        }
    }
}
