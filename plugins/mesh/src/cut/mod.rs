//! Cutting cells by a plane.

mod section;
mod sides;

use crate::shading;
use crate::world::{place_in_world, points, used_vertices};
use cellwright_core::complex::Hyperplane;
use cellwright_core::diagnosis::warn_of_broken_cells;
use cellwright_core::text::counted;
use cellwright_core::{
    Cell, CellComplex, Complex, Context, DVec3, Error, Mesh, Operator, Result, Scene, Stage, ensure,
};
use rustc_hash::FxHashMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::cmp::Ordering;

/// Splits every cell that a plane crosses.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Cut {
    /// The direction that is above the plane. Give more numbers in more dimensions.
    #[schemars(length(min = 1, max = 8))]
    pub normal: Vec<f64>,
    /// The plane's distance from the origin along its normal; through the middle unless given.
    pub offset: Option<f64>,
    /// Keep only the cells on this side.
    pub keep: Option<Side>,
    /// Keep only what lies in the plane. A model with more than three coordinates then has one fewer.
    pub section: bool,
}

/// A side of the plane of a [`Cut`]. Its normal points to the one above.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
// Doc comments on the variants would become part of the flag's help.
#[allow(missing_docs)]
pub enum Side {
    Above,
    Below,
}

impl Default for Cut {
    fn default() -> Self {
        Self { normal: vec![1.0, 0.0, 0.0], offset: None, keep: None, section: false }
    }
}

impl Stage for Cut {
    const NAME: &str = "cut";

    fn check(&self) -> Result<()> {
        if self.section && self.keep.is_some() {
            return Err(Error::usage("give --keep or --section, not both"));
        }
        Hyperplane::new(&self.normal, 0.0).map(drop).map_err(Error::usage)
    }
}

/// For each dimension, the side of each cell that bounds no other.
type Sides = Vec<Vec<Option<Side>>>;

impl Operator for Cut {
    fn apply(&self, mut scene: Scene, context: &Context) -> Result<Scene> {
        place_in_world(&mut scene, context)?;
        let plane =
            Hyperplane::new(&self.normal, self.offset.map_or_else(|| self.middle(&scene), Ok)?)?;
        let sliced = scene.meshes_mut().map(|mesh| slice(mesh, &plane, context));
        let (sides, heights): (Vec<_>, Vec<_>) = sliced.collect::<Result<_>>()?;
        context.progress(0.8)?;
        if let Some(side) = self.keep {
            let up = DVec3::from([0, 1, 2].map(|axis| *self.normal.get(axis).unwrap_or(&0.0)));
            let lids = sides::lids(&scene, &heights, up, context)?;
            for ((mesh, mut sides), lids) in scene.meshes_mut().zip(sides).zip(lids) {
                lids.into_iter().for_each(|lid| sides[mesh.dimension()][lid] = Some(Side::Below));
                *mesh = mesh.subset(|dim, cell| sides[dim][cell] == Some(side));
            }
        } else if self.section {
            let space = scene.meshes_mut().map(|mesh| mesh.space()).max().unwrap_or(3);
            for ((mesh, sides), heights) in scene.meshes_mut().zip(sides).zip(heights) {
                *mesh = section::section(mesh, &heights, &sides[mesh.dimension()]);
                if space > 3 {
                    section::lay_down(mesh, &self.normal, space, context);
                }
            }
            ensure!(!scene.is_empty(), "the plane misses the model, or only touches it");
        }
        ensure!(!scene.is_empty(), "nothing lies on that side of the plane");
        warn_of_broken_cells(&scene, context);
        Ok(scene)
    }
}

impl Cut {
    fn middle(&self, scene: &Scene) -> Result<f64> {
        let level = Hyperplane::new(&self.normal, 0.0)?;
        let meshes = scene.objects.iter().map(|object| &object.mesh);
        let used = meshes.flat_map(|mesh| points(mesh).zip(used_vertices(mesh))).filter(|v| v.1);
        let heights = used.map(|(point, _)| level.height(&point));
        let range = heights.map(|h| [h, h]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        Ok(range.map_or(0.0, |[low, high]| low.midpoint(high)))
    }
}

/// Splits a mesh's cells. Returns their sides, with those in the plane above it, and how each
/// vertex lies to the plane.
fn slice(mesh: &mut Mesh, plane: &Hyperplane, context: &Context) -> Result<(Sides, Vec<Ordering>)> {
    if mesh.positions.is_empty() {
        return Ok((vec![Vec::new()], Vec::new()));
    }
    context.progress(0.0)?;
    mesh.make_manifold(context);
    let (is_used, vertices) = (used_vertices(mesh), mesh.count(0));
    let mut complex = Complex::from_mesh(std::mem::take(mesh))?;
    context.progress(0.4)?;
    let cells = (0..=complex.dimension()).flat_map(|dim| complex.cells(dim));
    let is_free = |&cell: &Cell| complex.coboundary(cell).is_ok_and(|mut up| up.next().is_none());
    // A stray vertex must not widen the tolerance of the rest.
    let is_unused = |&cell: &Cell| complex.dimension_of(cell) == Ok(0) && !is_used[cell.index()];
    let (unused, free): (Vec<Cell>, Vec<Cell>) = cells.filter(is_free).partition(is_unused);
    let (slice, strays) = (complex.slice(&free, plane)?, complex.slice(&unused, plane)?);
    if let Some(&cell) = slice.crossed.first() {
        let (count, place) =
            (counted(slice.crossed.len(), "cell"), complex.centroid(cell)?.as_vec3());
        context.warn(format!("{count} stayed whole, such as the one at {place}: the plane meets them in a ring, or they are too bent"));
    }
    context.progress(0.7)?;
    *mesh = complex.to_mesh();
    shading::mend_after_split(mesh, vertices);

    let above = slice.above.iter().chain(&strays.above).map(|&cell| (cell, Side::Above));
    let below = slice.below.iter().chain(&strays.below).map(|&cell| (cell, Side::Below));
    let mut known: FxHashMap<Cell, Side> = above.chain(below).collect();
    for &cell in &slice.crossed {
        let is_above = plane.height(&complex.centroid_coordinates(cell)?) > 0.0;
        known.insert(cell, if is_above { Side::Above } else { Side::Below });
    }
    let sides = |dim| complex.cells(dim).map(|cell| known.get(&cell).copied()).collect();
    let heights = points(mesh).map(|point| match plane.height(&point) {
        height if height.abs() > slice.tolerance => height.total_cmp(&0.0),
        _ => Ordering::Equal,
    });
    Ok(((0..=complex.dimension()).map(sides).collect(), heights.collect()))
}
