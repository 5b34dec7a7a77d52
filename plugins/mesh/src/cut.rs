//! Cutting cells: by a plane, and into simplices.

use cellwright_core::complex::Hyperplane;
use cellwright_core::text::counted;
use cellwright_core::{
    Cell, CellComplex, Complex, Context, Error, Operator, Result, Scene, Stage, ensure,
};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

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
        Self { normal: vec![1.0, 0.0, 0.0], offset: None, keep: None }
    }
}

impl Stage for Cut {
    const NAME: &str = "cut";

    fn check(&self) -> Result<()> {
        Hyperplane::new(&self.normal, 0.0).map(drop).map_err(Error::usage)
    }
}

impl Operator for Cut {
    fn apply(&self, mut scene: Scene, context: &Context) -> Result<Scene> {
        context.allow_cells(scene.cells_in_world())?;
        scene.place_in_world();
        let plane =
            Hyperplane::new(&self.normal, self.offset.map_or_else(|| self.middle(&scene), Ok)?)?;
        for mesh in scene.meshes_mut().filter(|mesh| !mesh.positions.is_empty()) {
            context.progress(0.0)?;
            let mut complex = Complex::repaired(std::mem::take(mesh), context)?;
            context.progress(0.4)?;
            let cells = (0..=complex.dimension()).flat_map(|dim| complex.cells(dim));
            let is_free =
                |&cell: &Cell| complex.coboundary(cell).is_ok_and(|mut up| up.next().is_none());
            let slice = complex.slice(&cells.filter(is_free).collect::<Vec<_>>(), &plane)?;
            if let Some(&cell) = slice.crossed.first() {
                let (count, place) =
                    (counted(slice.crossed.len(), "cell"), complex.centroid(cell)?.as_vec3());
                context.warn(format!("{count} stayed whole, such as the one at {place}: the plane meets them in a ring, or they are too bent"));
            }
            context.progress(0.7)?;
            *mesh = complex.to_mesh();
            let Some(side) = self.keep else { continue };
            context.progress(0.8)?;
            let mut kept = if side == Side::Above { slice.above } else { slice.below };
            for cell in slice.crossed {
                let is_above = plane.height(&complex.centroid_coordinates(cell)?) > 0.0;
                kept.extend((is_above == (side == Side::Above)).then_some(cell));
            }
            let kept: rustc_hash::FxHashSet<Cell> = kept.into_iter().collect();
            let is_kept = |dim| complex.cells(dim).map(|cell| kept.contains(&cell)).collect();
            let is_kept: Vec<Vec<bool>> = (0..=complex.dimension()).map(is_kept).collect();
            *mesh = mesh.subset(|dim, cell| is_kept[dim][cell]);
        }
        ensure!(!scene.is_empty(), "nothing lies on that side of the plane");
        Ok(scene)
    }
}

impl Cut {
    fn middle(&self, scene: &Scene) -> Result<f64> {
        let level = Hyperplane::new(&self.normal, 0.0)?;
        let heights = scene.objects.iter().flat_map(|object| {
            (0..object.mesh.count(0)).map(|v| level.height(&object.mesh.centroid_coordinates(0, v)))
        });
        let range = heights.map(|h| [h, h]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        Ok(range.map_or(0.0, |[low, high]| low.midpoint(high)))
    }
}

/// Cuts faces into triangles, concave ones too.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Triangulate {
    /// Also fill each volume with tetrahedra from its centroid, which must see all its faces.
    pub volumes: bool,
}

impl Stage for Triangulate {
    const NAME: &str = "triangulate";
}

impl Operator for Triangulate {
    fn apply(&self, mut scene: Scene, context: &Context) -> Result<Scene> {
        for mesh in scene.meshes_mut() {
            context.progress(0.0)?;
            mesh.triangulate();
            context.progress(0.5)?;
            if self.volumes && mesh.dimension() == 3 && mesh.tetrahedralize() > 0 {
                let inverted = (0..mesh.count(3)).filter(|&v| mesh.signed_volume(v) < 0.0).count();
                if inverted > 0 {
                    context.warn(format!(
                        "{inverted} of the tetrahedra are inside out: some volumes are too concave"
                    ));
                }
            }
        }
        Ok(scene)
    }
}
