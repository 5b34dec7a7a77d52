//! What the stage `info` finds.

use cellwright_core::scene::Extras;
use cellwright_core::{Context, Scene, Summary, diagnosis};

/// The last frame of a pipeline, in figures. As JSON it is what `info --json` prints.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Description {
    /// Its cells, topology and measures.
    #[serde(flatten)]
    pub summary: Summary,
    /// How many frames there were.
    pub frames: usize,
    /// What the stages reported.
    pub report: Extras,
}

impl Description {
    pub(crate) fn of(scene: &Scene, frames: usize) -> Self {
        Self { summary: Summary::of(scene), frames, report: scene.report.clone() }
    }

    /// Names the cells whose measures a description adds up, though they cannot be trusted.
    pub(crate) fn warn_of_doubts(scene: &Scene, context: &Context) {
        diagnosis::warn_of_broken_cells(scene, context);
    }
}
