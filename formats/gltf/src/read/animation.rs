//! Animations, checked so that each channel can be sampled and written again.

use super::data::Data;
use super::document::{entry, index, items, label};
use super::materials::is_glossy;
use super::nodes::Tree;
use crate::rig::{Animation, Channel, Interpolation, Kept, LIGHTS, POINTER, Path, Target};
use crate::rows::Rows;
use cellwright_common::Dropped;
use cellwright_core::glam::Vec4;
use cellwright_core::{Error, Result, bail, ensure};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Deserialize;
use serde_json::Value;

/// The targets still have the document's numbers for their nodes.
pub(super) fn read(
    data: &Data,
    materials: &[String],
    unread: &mut Dropped,
) -> Kept<Vec<Animation>> {
    let mut reader = Reader { data, materials, kept: Kept::default(), known: FxHashMap::default() };
    for (number, source) in data.document.animations.iter().enumerate() {
        let (mut channels, mut targets) = (Vec::new(), FxHashSet::default());
        for channel in items(&source["channels"]) {
            match reader.channel(channel, items(&source["samplers"])) {
                Ok(channel) if targets.insert(channel.target.clone()) => channels.push(channel),
                Ok(_) => {
                    unread.add(format!("second channels for one target in animation {number}"))
                }
                Err(error) => unread.add(format!("a channel of animation {number} ({error})")),
            }
        }
        reader.kept.content.push(Animation { label: label(source), channels });
    }
    reader.kept
}

/// Gives the targets the tree's numbers for their nodes.
pub(super) fn renumber(animations: &mut Vec<Animation>, tree: &Tree, unread: &mut Dropped) {
    for animation in animations.iter_mut() {
        animation.channels.retain_mut(|channel| {
            let Target::Node(node, _) = &mut channel.target else { return true };
            let place = tree.place(*node).inspect(|&place| *node = place);
            unread.add_if(place.is_none(), "the animation of nodes that are in no tree");
            place.is_some()
        });
    }
    animations.retain(|animation| !animation.channels.is_empty());
}

struct Reader<'d, 'a> {
    data: &'d Data<'a>,
    materials: &'d [String],
    kept: Kept<Vec<Animation>>,
    /// The array of each accessor in each use.
    known: FxHashMap<(usize, Use), usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Use {
    Times,
    Rotations,
    Values,
}

impl Reader<'_, '_> {
    fn channel(&mut self, source: &Value, samplers: &[Value]) -> Result<Channel> {
        let target = self.target(&source["target"])?;
        let sampler = entry(samplers, index(&source["sampler"]).unwrap_or(usize::MAX), "sampler")?;
        let interpolation = Option::deserialize(&sampler["interpolation"]).map_err(Error::new)?;
        let interpolation = interpolation.unwrap_or(Interpolation::Linear);
        let is_spline = interpolation == Interpolation::CubicSpline;
        let turns = !is_spline && matches!(target, Target::Node(_, Path::Rotation));
        let input = self.array(&sampler["input"], Use::Times)?;
        let output =
            self.array(&sampler["output"], if turns { Use::Rotations } else { Use::Values })?;

        let keys = self.kept.arrays[input].len() * if is_spline { 3 } else { 1 };
        let shape = match target {
            Target::Node(_, Path::Translation | Path::Scale) => (keys, 3),
            Target::Node(_, Path::Rotation) => (keys, 4),
            Target::Node(node, Path::Weights) => (keys * self.targets_at(node), 1),
            _ => (keys, self.kept.arrays[output].width),
        };
        let values = &self.kept.arrays[output];
        ensure!((values.len(), values.width) == shape, "its values do not fit its times");
        Ok(Channel { target, interpolation, input, output })
    }

    fn targets_at(&self, node: usize) -> usize {
        let document = self.data.document;
        let mesh = document.nodes[node].mesh.and_then(|mesh| document.meshes.get(mesh));
        mesh.map_or(0, super::objects::target_count)
    }

    fn target(&self, source: &Value) -> Result<Target> {
        let node = |number: Option<usize>, path: &Value| {
            let number = number.filter(|&number| number < self.data.document.nodes.len())?;
            Some(Target::Node(number, Path::deserialize(path).ok()?))
        };
        let Some(pointer) = source["extensions"][POINTER]["pointer"].as_str() else {
            return node(index(&source["node"]), &source["path"])
                .ok_or_else(|| Error::new("it has no target"));
        };
        let found = match pointer.splitn(4, '/').collect::<Vec<_>>()[..] {
            ["", "nodes", number, path] => node(number.parse().ok(), &path.into()),
            ["", "materials", number, path] => {
                number.parse().ok().and_then(|number| self.material(number, path))
            }
            ["", "cameras", ..] | ["", "extensions", LIGHTS, _] => {
                Some(Target::Pointer(pointer.into()))
            }
            _ => None,
        };
        found.ok_or_else(|| Error::new(format!("it points at `{pointer}`")))
    }

    /// Nothing, if the scene does not hold the property as the file gives it.
    fn material(&self, number: usize, path: &str) -> Option<Target> {
        let source = self.data.document.materials.get(number)?;
        let is_boosted = source["extensions"]["KHR_materials_emissive_strength"].is_object();
        let emits = ["emissiveFactor", "emissiveStrength"].iter().any(|key| path.ends_with(key));
        let is_kept = !(is_glossy(source) || is_boosted && emits);
        is_kept.then(|| Target::Material(self.materials[number].clone(), format!("/{path}")))
    }

    fn array(&mut self, accessor: &Value, purpose: Use) -> Result<usize> {
        let Some(accessor) = index(accessor) else { bail!("its sampler has no accessor") };
        if let Some(&known) = self.known.get(&(accessor, purpose)) {
            return Ok(known);
        }
        let mut rows = self.data.accessor(accessor)?;
        let is_finite = (0..rows.values.len()).all(|i| rows.values.get(i).is_finite());
        ensure!(rows.len() > 0 && is_finite, "accessor {accessor} is empty or not finite");
        match purpose {
            Use::Times => rows = increasing(rows)?,
            Use::Rotations => normalize(&mut rows),
            Use::Values => {}
        }
        Ok(*self.known.entry((accessor, purpose)).or_insert(self.kept.push(rows)))
    }
}

/// Exporters give a jump as two keys at one time, which glTF forbids.
fn increasing(times: Rows) -> Result<Rows> {
    let width = times.width;
    let mut times: Vec<f32> = times.numbers().to_f64().into_iter().map(|t| t as f32).collect();
    ensure!(width == 1 && times.is_sorted() && times[0] >= 0.0, "its times do not rise from 0");
    (1..times.len()).for_each(|key| times[key] = times[key].max(times[key - 1].next_up()));
    Ok(Rows::new(times, 1))
}

fn normalize(rotations: &mut Rows) {
    let floats = rotations.values.as_mut_slice::<f32>().unwrap_or_default();
    for rotation in floats.as_chunks_mut::<4>().0 {
        if !Vec4::from(*rotation).is_normalized() {
            *rotation = Vec4::from(*rotation).normalize_or(Vec4::W).into();
        }
    }
}
