//! Cutting cells by a plane, or where a field is zero.

mod cap;
mod field;
mod halves;
mod section;
mod sides;
mod split;

use crate::formulas::{enter_world, variables};
use crate::world::{Point, place_in_world, used_points};
use cellwright_core::complex::Hyperplane;
use cellwright_core::diagnosis::warn_of_broken_cells;
use cellwright_core::{Context, DVec3, Error, Operator, Result, Scene, Stage, bail};
use field::Field;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use split::Parts;
use std::cmp::Ordering;

/// Splits every cell that a plane crosses, or in which a field is zero.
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
    /// Close the cut. Without --keep, each half becomes an object.
    pub cap: bool,
    /// Cut where this formula or attribute of the vertices is zero, not by a plane. Below is where it is negative.
    pub field: Option<String>,
    /// Chooses the numbers of `random` in --field.
    pub seed: u64,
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
        Self {
            normal: vec![1.0, 0.0, 0.0],
            offset: None,
            keep: None,
            section: false,
            cap: false,
            field: None,
            seed: 0,
        }
    }
}

impl Stage for Cut {
    const NAME: &str = "cut";

    fn check(&self) -> Result<()> {
        if self.section && self.keep.is_some() {
            return Err(Error::usage("give --keep or --section, not both"));
        }
        if let Some(formula) = &self.field {
            if self.offset.is_some() || self.normal != Self::default().normal {
                return Err(Error::usage("give --field, or --normal and --offset, not both"));
            }
            variables(formula)?;
        }
        Hyperplane::new(&self.normal, 0.0).map(drop).map_err(Error::usage)
    }
}

/// A hyperplane, with the normal that it was made from.
struct Plane {
    normal: Vec<f64>,
    surface: Hyperplane,
}

impl Plane {
    fn new(normal: &[f64], offset: f64) -> Result<Self> {
        Ok(Self { normal: normal.to_vec(), surface: Hyperplane::new(normal, offset)? })
    }

    /// The unit normal.
    fn up(&self) -> Point {
        let length = self.normal.iter().fold(0.0, |length: f64, &x| length.hypot(x));
        std::array::from_fn(|axis| self.normal.get(axis).map_or(0.0, |x| x / length))
    }
}

impl Operator for Cut {
    fn apply(&self, mut scene: Scene, context: &Context) -> Result<Scene> {
        let (plane, field) = self.prepare(&mut scene, context)?;
        let frames = if self.cap { cap::Frames::of(&scene) } else { cap::Frames::default() };
        // Only a plane can be capped, so a linear field becomes one where there is need.
        let plane = match &field {
            Some(field) if frames.any_hollow() => field.plane(&scene),
            _ => plane,
        };
        let mut parts = Vec::new();
        for (object, mesh) in scene.meshes_mut().enumerate() {
            parts.push(match (&plane, &field) {
                (Some(plane), _) if self.cap => {
                    let heights = cap::prepare(mesh, plane)?;
                    split::by_field(mesh, &heights, context)?
                }
                (Some(plane), _) => split::by_plane(mesh, &plane.surface, context)?,
                (_, Some(field)) => split::by_field(mesh, field.values(object), context)?,
                (None, None) => bail!("there is nothing to cut by"),
            });
        }
        context.progress(0.8)?;
        let space = scene.meshes_mut().map(|mesh| mesh.space()).max().unwrap_or(3);
        let miss = self.describe_miss(&scene, &parts, field.as_ref())?;

        if self.cap {
            halves::close(self, &mut scene, &mut parts, plane.as_ref(), &frames, context)?;
        } else if let Some(side) = self.keep {
            if let Some(plane) = &plane {
                assign_coplanar_cells(&scene, &mut parts, plane, context)?;
            }
            for (mesh, parts) in scene.meshes_mut().zip(&parts) {
                *mesh = parts.on(side, mesh);
            }
        } else if self.section {
            for (mesh, parts) in scene.meshes_mut().zip(&parts) {
                *mesh = section::section(mesh, parts);
            }
        }
        if scene.is_empty() {
            return Err(self.nothing_left(field.as_ref()));
        }
        match miss {
            Some(miss) if self.cap || field.is_some() => context.warn(miss),
            // A pipeline may rely on a plain cut that misses, under --strict too.
            Some(miss) => context.note(miss),
            None => {}
        }
        if self.section && space > 3 && field.is_none() {
            scene.meshes_mut().for_each(|m| section::lay_down(m, &self.normal, space, context));
        }
        warn_of_broken_cells(&scene, context);
        Ok(scene)
    }
}

impl Cut {
    /// Puts the scene in the world as manifolds, and returns the plane or else the field.
    fn prepare(
        &self,
        scene: &mut Scene,
        context: &Context,
    ) -> Result<(Option<Plane>, Option<Field>)> {
        let make_manifolds = |scene: &mut Scene| {
            scene.meshes_mut().filter(|mesh| !mesh.positions.is_empty()).try_for_each(|mesh| {
                if self.cap {
                    mesh.join_borders();
                }
                mesh.make_manifold(context);
                context.progress(0.1)
            })
        };
        let Some(formula) = &self.field else {
            place_in_world(scene, context)?;
            let offset = match self.offset {
                Some(offset) => offset,
                None => self.range(scene).map(|[low, high]| low.midpoint(high))?,
            };
            make_manifolds(scene)?;
            return Ok((Some(Plane::new(&self.normal, offset)?), None));
        };
        context.allow_cells(scene.cells_in_world())?;
        let names = enter_world(scene, context);
        make_manifolds(scene)?;
        let field = Field::new(formula, scene, &names, self.seed, context)?;
        field.warn_if_condition(context);
        Ok((None, Some(field)))
    }

    /// The least and the greatest offset at which the plane meets the model.
    fn range(&self, scene: &Scene) -> Result<[f64; 2]> {
        let level = Hyperplane::new(&self.normal, 0.0)?;
        let meshes = scene.objects.iter().map(|object| &object.mesh);
        let heights = meshes.flat_map(used_points).map(|point| level.height(&point));
        let range = heights.map(|h| [h, h]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        Ok(range.unwrap_or_default())
    }

    /// What to say if the split model lies on one side. A section that misses is an error instead.
    fn describe_miss(
        &self,
        scene: &Scene,
        parts: &[Parts],
        field: Option<&Field>,
    ) -> Result<Option<String>> {
        let reaches = |side: Ordering| {
            scene.objects.iter().zip(parts).any(|(object, parts)| {
                let mut vertices = parts.heights.iter().zip(object.mesh.used_vertices());
                vertices.any(|(&height, is_used)| is_used && height == side)
            })
        };
        if self.section || reaches(Ordering::Less) && reaches(Ordering::Greater) {
            return Ok(None);
        }
        if let Some(field) = field {
            return Ok(Some(field.fault("nothing was cut").message().into()));
        }
        let [low, high] = self.range(scene)?.map(|offset| offset as f32);
        Ok(Some(format!(
            "nothing was cut: the plane misses the model or only touches it; an --offset between \
             {low} and {high} goes through"
        )))
    }

    fn nothing_left(&self, field: Option<&Field>) -> Error {
        match (field, self.section) {
            (Some(field), true) => field.fault("no section is left"),
            (Some(field), false) => field.fault("nothing lies on that side"),
            (None, true) => Error::new("the plane misses the model, or only touches it"),
            (None, false) => Error::new("nothing lies on that side of the plane"),
        }
    }
}

/// Puts each top cell in the plane on the side of the solid that it bounds.
fn assign_coplanar_cells(
    scene: &Scene,
    parts: &mut [Parts],
    plane: &Plane,
    context: &Context,
) -> Result<()> {
    let up = DVec3::from([0, 1, 2].map(|axis| *plane.normal.get(axis).unwrap_or(&0.0)));
    let below = sides::coplanar_below(scene, parts, up, context)?;
    for ((object, parts), below) in scene.objects.iter().zip(parts).zip(below) {
        let sides = &mut parts.sides[object.mesh.dimension()];
        below.into_iter().for_each(|cell| sides[cell] = Some(Side::Below));
    }
    Ok(())
}
