//! Label images and stacks in TIFF, read as a complex with a cell for each label.

mod description;
mod directories;
mod gaps;
mod smooth;
mod spacing;
mod stack;
mod voxels;

use cellwright_core::join::{Pieces, Tiling};
use cellwright_core::plugin::NoOptions;
use cellwright_core::scene::Values;
use cellwright_core::text::counted;
use cellwright_core::{Attribute, Context, Domain, Format, Result, Scene, Source, ensure};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use voxels::Voxels;

const LABEL: &str = "label";
const TRUNCATED: &str = "truncated";

/// The TIFF format, for segmentations.
#[derive(Default)]
pub struct Tiff;

/// The flags of `read` for TIFF.
#[derive(Clone, Debug, Default, serde::Deserialize, schemars::JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// A voxel's size in x, y and z; unless given, what ImageJ or OME has stored, or else 1.
    #[schemars(length(min = 1, max = 3))]
    pub spacing: Vec<f64>,
    /// Take the steps out of the walls, and nearly keep each cell's measure.
    pub smooth: bool,
    /// The label that is no cell.
    pub background_label: i64,
    /// Give lines and specks of background, up to two voxels wide, to the nearest cells.
    pub close_gaps: bool,
    /// The channel with the labels, counted from 0.
    pub channel: Option<usize>,
    /// The time point to read, counted from 0.
    pub time_point: Option<usize>,
    /// Take every plane as a slice in z, whatever the file calls it.
    pub slices: bool,
}

impl Format for Tiff {
    const NAME: &str = "tiff";
    const ABOUT: &str = "A label image or stack in TIFF, with a cell for each label";
    const EXTENSIONS: &[&str] = &["tif", "tiff"];
    const WRITES: bool = false;
    const YIELDS: bool = true;
    const ONLY_WHEN_NAMED: bool = true;

    type ReadOptions = ReadOptions;
    type WriteOptions = NoOptions;

    fn detect(head: &[u8], _: Option<u64>) -> bool {
        matches!(head, [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..])
    }

    fn side_files(_: &Path) -> Option<Vec<PathBuf>> {
        Some(Vec::new())
    }

    fn read(source: &mut Source, options: &ReadOptions, context: &Context) -> Result<Scene> {
        ensure!(Self::detect(source.head(), None), "byte 0: this is not a TIFF file");
        let stack::Stack { mut voxels, labels, calibration } =
            stack::read(source.bytes()?.into_owned(), options, context)?;
        let dim = voxels.dimension();
        let spacing = spacing::choose(options, calibration, dim, context)?;
        if let Some(label) = likely_background(&voxels, labels.len()).map(|label| labels[label]) {
            context.warn(format!(
                "label {label} is a giant cell that has most of the border, and nothing has the \
                 background's label; if it is the background, give --background-label {label}"
            ));
        }
        if options.close_gaps {
            let count = gaps::close(&mut voxels, spacing, context)?;
            let count = counted(count, if dim == 2 { "pixel" } else { "voxel" });
            context.note(format!("gave {count} of background to the nearest cells"));
        } else if gaps::part_the_cells(&voxels) {
            context.warn(
                "lines of background part the cells, so nearly none has a neighbour; \
                 --close-gaps closes them",
            );
        }

        let pieces = Pieces::of(&voxels, context)?;
        let remedy = (!options.close_gaps).then_some("--close-gaps fills specks of background");
        pieces.warn(|label| labels[label as usize].to_string(), remedy, context);
        let truncated = truncated(&voxels, &pieces);
        let values = narrowest(pieces.labels().iter().map(|&label| labels[label as usize]));
        let size = voxels.size();
        let mut mesh = voxels.into_cells(pieces, !options.smooth, context)?;
        if options.smooth {
            smooth::smooth(&mut mesh, size, context)?;
        }
        mesh.positions.iter_mut().for_each(|position| *position *= spacing);
        mesh.set_attribute(Attribute::new(LABEL, Domain::Cells(dim), 1, values));
        mesh.set_attribute(Attribute::new(TRUNCATED, Domain::Cells(dim), 1, truncated));

        let mut scene = Scene::of("", mesh);
        (scene.look.color_by, scene.look.edges) = (Some("cell".into()), Some(true));
        if dim == 3 {
            (scene.look.up, scene.look.outlines) = (Some([0.0, 0.0, 1.0]), true);
        }
        Ok(scene)
    }
}

/// The label that is likely the background, in an image that has none: it has most of the border,
/// and is far larger than any other.
fn likely_background(voxels: &Voxels, labels: usize) -> Option<usize> {
    /// How many times as large.
    const GIANT: usize = 4;
    let mut sizes = vec![0; labels];
    for voxel in voxels.all() {
        sizes[voxels.label(voxel)? as usize] += 1;
    }
    let largest = (0..labels).max_by_key(|&label| sizes[label])?;
    let size = sizes.swap_remove(largest);
    let own = voxels.border().filter(|&voxel| voxels.label(voxel) == Some(largest as u32)).count();
    (size >= GIANT * sizes.into_iter().max()? && 2 * own > voxels.border().count())
        .then_some(largest)
}

/// For each piece, 1 if its label reaches the image's border.
fn truncated(voxels: &Voxels, pieces: &Pieces) -> Vec<u8> {
    let cut: BTreeSet<u32> = voxels.border().filter_map(|voxel| voxels.label(voxel)).collect();
    pieces.labels().iter().map(|label| cut.contains(label).into()).collect()
}

/// Labels in a type that holds them all, and that other programs know if it can be.
fn narrowest(labels: impl Iterator<Item = i128> + Clone) -> Values {
    fn all<T: TryFrom<i128>>(labels: impl Iterator<Item = i128>) -> Option<Vec<T>> {
        labels.map(|label| T::try_from(label).ok()).collect()
    }
    (all::<i32>(labels.clone()).map(Values::from))
        .or_else(|| all::<u32>(labels.clone()).map(Values::from))
        .or_else(|| all::<i64>(labels.clone()).map(Values::from))
        .unwrap_or_else(|| Vec::from_iter(labels.map(|label| label as u64)).into())
}
