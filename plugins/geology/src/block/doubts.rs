//! What a sound block may hold that its author hardly meant.

use super::Block;
use super::action::{Action, Kind};
use super::restoration::Restored;
use crate::figure::Legend;
use crate::output::LAYER;
use cellwright_core::scene::names;
use cellwright_core::{Context, Domain, Mesh};
use cellwright_numerics::Aabb;
use std::collections::BTreeMap;

/// As parts of the block's size: a contact that is narrower than the first, and longer than the second.
const HAIRLINE: [f64; 2] = [1e-5, 1e-2];
/// The part of its thickness, and of its level's range, by which a bed may be too thick unremarked.
const SURPLUS: f64 = 0.01;

impl Block {
    /// An erosion leaves low ground as it is, and a bed that is measured from its level fills that too.
    pub(super) fn doubt_base(
        &self,
        bed: &Action,
        thickness: f64,
        relief: [f64; 2],
        context: &Context,
    ) {
        let Some(level) = bed.level() else { return };
        let [low, high] = [level.range[0], level.highest_within(self)];
        let deepest = (low - relief[0]).max(high - relief[1]);
        let allowed = SURPLUS * (thickness.abs() + level.range[1] - low) + self.tolerance();
        if deepest > thickness + allowed {
            context.warn(format!(
                "`{}` is in places {} thick or more, not {thickness}, since the erosion before it passed above the ground; lower that, or give the bed a `level`",
                bed.name, deepest as f32
            ));
        }
    }

    pub(super) fn doubt_top(&self, restored: &Restored, context: &Context) {
        if restored.reaches_ceiling(self.tolerance()) {
            context.warn("the ground stands upright or is overturned, so the rock has no top and is cut off, until an erosion has given it one");
        }
    }

    /// A fault that is given twice alike is meant to slip again, but its first plane may have moved.
    pub(super) fn doubt_moved_planes(&self, context: &Context) {
        let plane = |kind: &Kind| match *kind {
            Kind::Fault { at, normal, .. } => Some((at, normal)),
            _ => None,
        };
        for (index, again) in self.actions.iter().enumerate() {
            let Some(own @ (at, normal)) = plane(&again.kind) else { continue };
            let mut earlier = self.actions[..index].iter();
            let Some(first) = earlier.rfind(|action| plane(&action.kind) == Some(own)) else {
                continue;
            };
            let moves = |kind: &Kind| match *kind {
                Kind::Fault { at: there, normal: up, slip, .. } => {
                    up.dot(at - there) > 0.0 && normal.dot(slip).abs() > self.tolerance()
                }
                _ => matches!(kind, Kind::Tilt { .. } | Kind::Fold { .. }),
            };
            let mut between = self.actions[..index].iter().filter(|action| action.end > first.end);
            if let Some(mover) = between.find(|action| moves(&action.kind)) {
                context.warn(format!(
                    "fault `{}` at t = {} makes a new plane, since `{}` has moved the earlier one",
                    again.name, again.begin, mover.name
                ));
            }
        }
    }

    /// Names the units and the faults that have left no trace, and says why.
    pub(super) fn note_absences(&self, mesh: &Mesh, legend: &Legend, context: &Context) {
        let is_missing = |dim: usize, attribute: &str, name: &str| {
            let labels = mesh.attribute(Domain::Cells(dim), attribute);
            labels.is_some_and(|all| (0..all.len()).all(|cell| all.label(cell) != Some(name)))
        };
        let top = mesh.dimension();
        let rocks = legend.rocks().skip(1).filter(|name| is_missing(top, LAYER, name));
        let faults = legend.faults().filter(|name| is_missing(top - 1, names::NAME, name));
        let mut absences = BTreeMap::<_, Vec<&str>>::new();
        for name in rocks {
            absences.entry(("rock", self.why_absent(name))).or_default().push(name);
        }
        for name in faults {
            let why = "its plane misses the block, or the rock that it cut is gone";
            absences.entry(("wall", why)).or_default().push(name);
        }
        for ((noun, why), names) in absences {
            context.note(format!("the block holds no {noun} of `{}`: {why}", names.join("`, `")));
        }
    }

    fn why_absent(&self, rock: &str) -> &'static str {
        let index = self.actions.iter().position(|action| action.name == rock).unwrap_or(0);
        let Some(own) = self.actions[index].level() else {
            return "it lies outside the rock of the block, or has been eroded or replaced";
        };
        let mut beds = self.actions[..index].iter().rev().map_while(|action| match &action.kind {
            Kind::Sedimentation(level) => Some(level),
            _ => None,
        });
        match beds.any(|bed| bed.range[0] >= own.range[1]) {
            true => {
                "its `level` is not above the bed before it; a level is a height, and `thickness` stacks one bed on another"
            }
            false => {
                "its `level` was not above the ground, or it has since been eroded or moved out"
            }
        }
    }

    /// Rounded numbers leave such a strip where two surfaces were meant to meet.
    pub(super) fn note_hairline(&self, mesh: &Mesh, context: &Context) {
        let Some(names) = mesh.attribute(Domain::FACES, names::NAME).filter(|_| !self.is_section())
        else {
            return;
        };
        let mut contacts = BTreeMap::<_, Vec<usize>>::new();
        for (wall, cells) in mesh.coboundaries(3).iter().enumerate() {
            let cells: Vec<usize> = cells.iter().map(|cell| cell.index()).collect();
            contacts.entry((cells, names.label(wall).unwrap_or_default())).or_default().push(wall);
        }
        let hairline =
            contacts.iter().find_map(|((_, name), walls)| {
                let corners = walls.iter().flat_map(|&wall| &mesh.faces[wall]);
                let [low, high] =
                    Aabb::around(corners.map(|&v| mesh.positions[v as usize])).corners()?;
                let length = low.distance(high);
                let width = walls.iter().map(|&wall| mesh.measure(2, wall)).sum::<f64>() / length;
                (width < HAIRLINE[0] * self.scale() && length > HAIRLINE[1] * self.scale())
                    .then_some((name, width, low.midpoint(high).as_vec3()))
            });
        if let Some((name, width, at)) = hairline {
            context.note(format!(
                "a strip of `{name}` at {at} is only {width:.1e} wide, and would need very many tetrahedra"
            ));
        }
    }
}

/// Ground that has come from beyond a profile or an elevation model is a guess.
pub(super) fn doubt_ground(restored: &Restored, context: &Context) {
    if let Some((axis, edge)) = restored.passed_edge {
        context.warn(format!(
            "ground from beyond {axis} = {edge}, where none is given, has moved into the block, and is taken to have been level"
        ));
    }
}
