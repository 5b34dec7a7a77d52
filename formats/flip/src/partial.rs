//! Partial files, which hold the frames that a run has finished so far and may end anywhere.

use crate::{binary, packed};
use cellwright_core::scene::{Packed, Step};
use cellwright_core::{Context, Result, Scene};
use serde::Deserialize;
use std::io::Write;
use std::path::Path;

/// The key in the first frame's outline that marks a file as partial.
const MARK: &str = "partial";

/// Adds a frame to a partial file. The first brings the header and the mark.
pub fn append(scene: &Scene, is_first: bool, out: &mut dyn Write, context: &Context) -> Result<()> {
    let mut packed = packed(scene, context)?;
    if is_first {
        packed.outline[MARK] = true.into();
    }
    binary::frame(packed, is_first, out)
}

/// Ends a partial file as any other is ended, so that a reader of the first release opens it.
pub fn close(out: &mut dyn Write) -> Result<()> {
    binary::end(out)
}

/// The pipeline that made a file's first frame, if the file is partial.
pub fn pipeline_of(file: &Path) -> Option<Vec<Step>> {
    let mut packed = binary::first_outline(file.is_file().then_some(file)?)?;
    let steps = Vec::deserialize(&packed.outline["pipeline"]).unwrap_or_default();
    take_mark(&mut packed).then_some(steps)
}

pub(crate) fn take_mark(packed: &mut Packed) -> bool {
    packed.outline.as_object_mut().and_then(|keys| keys.shift_remove(MARK)) == Some(true.into())
}
