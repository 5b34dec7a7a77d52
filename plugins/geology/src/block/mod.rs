//! A block: a fixed window on an unbounded earth, with a history of tilts, folds, faults,
//! intrusions, sedimentation and erosion.
//!
//! The rock at a point is found by undoing the actions from the last to the first, as in Jessell,
//! "Noddy, an interactive map creation package". The `chronology` lists the steps. `restoration`
//! takes whole convex cells through them, and splits a cell wherever its points would part ways.
//! Every curved surface is a polyhedral one, so each cell is undone by one affine map and stays
//! convex. `bodies` then joins the cells of each unit.

mod action;
mod bodies;
mod chronology;
mod contact;
mod dem;
mod doubts;
mod file;
mod level;
mod map;
mod restoration;
mod surface;
mod view;
mod walls;
mod window;

pub(crate) use window::View;

use crate::figure::{Color, Legend};
use action::{Action, Kind};
use cellwright_core::{Context, DVec3, Result};
use surface::Lattice;

/// A point that is nearer to a surface than this part of the block's size lies in it.
const TOLERANCE: f64 = 1e-9;
/// A number of steps that is this near to a whole one is whole.
const WHOLE: f64 = 1e-9;

pub(crate) struct Block {
    /// The width, the depth, and the length along z, which is 0 for a section.
    size: DVec3,
    resolution: usize,
    ground: Lattice,
    bedrock: (String, Option<Color>),
    unit: Option<String>,
    /// In the order in which they begin.
    actions: Vec<Action>,
    /// For each action, the least and the greatest height of the ground as it begins, once needed.
    reliefs: Vec<Option<[f64; 2]>>,
    /// Those whose base has not yet been compared with the ground, with their thicknesses; latest first.
    beds_on_erosions: Vec<(usize, f64)>,
}

impl Block {
    pub(crate) fn span(&self) -> (f64, f64) {
        let begin = self.actions.first().map_or(0.0, |action| action.begin);
        (begin, self.actions.iter().map(|action| action.end).fold(begin, f64::max))
    }

    /// Finds where the levels start from that the block at this time depends on.
    pub(crate) fn prepare(&mut self, time: f64, context: &Context) -> Result<()> {
        while let Some((index, thickness)) =
            self.beds_on_erosions.pop_if(|bed| self.actions[bed.0].begin < time)
        {
            let begin = self.actions[index].begin;
            self.prepare(begin, context)?;
            let relief = self.restore(&View::Whole, begin, context)?.relief();
            self.doubt_base(&self.actions[index], thickness, relief, context);
        }
        for index in self.unfinished_levels(time) {
            if self.reliefs[index].is_none() {
                let begin = self.actions[index].begin;
                let restored = self.restore(&View::Whole, begin, context)?;
                self.doubt_top(&restored, context);
                self.reliefs[index] = Some(restored.relief());
            }
        }
        Ok(())
    }

    pub(crate) fn is_section(&self) -> bool {
        self.size.z == 0.0
    }

    fn scale(&self) -> f64 {
        self.size.max_element()
    }

    fn tolerance(&self) -> f64 {
        TOLERANCE * self.scale()
    }

    /// The width of a curved surface's facets.
    fn step(&self) -> f64 {
        self.size.x.max(self.size.z) / self.resolution as f64
    }

    /// How many facets lie along a length.
    fn facets_along(&self, length: f64) -> f64 {
        (length / self.step() - WHOLE).ceil()
    }

    fn legend(&self, time: f64) -> Legend {
        let mut legend = Legend::new(self.unit.clone(), &self.bedrock.0, self.bedrock.1);
        for (index, action) in self.actions.iter().enumerate() {
            match action.kind {
                Kind::Sedimentation(_) | Kind::Dike { .. } | Kind::Pluton { .. } => {
                    legend.add_rock(&action.name, action.color);
                }
                Kind::Fault { .. } if action.begin < time => {
                    legend.add_fault(&action.name, self.sense(index, time));
                }
                _ => {}
            }
        }
        legend
    }
}
