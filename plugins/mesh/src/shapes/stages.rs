//! The shapes as generators.

use cellwright_core::{Context, Input, Operator, Result, Scene, Stage};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

macro_rules! generator {
    ($stage:ty, $name:literal, |$self:ident, $context:ident| $mesh:expr) => {
        impl Stage for $stage {
            const NAME: &str = $name;
            const INPUT: Input = Input::Ignored;
        }

        impl Operator for $stage {
            fn apply(&$self, _: Scene, $context: &Context) -> Result<Scene> {
                Ok(Scene::of($name, $mesh))
            }
        }
    };
}

/// The surface of the cube from -1 to 1.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Cube {
    /// Fill it with one volume.
    pub solid: bool,
}

generator!(Cube, "cube", |self, _context| if self.solid {
    super::filled(super::cube())
} else {
    super::cube()
});

/// A block of unit cells from the origin, in one to five dimensions.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Grid {
    /// How many cells along each axis.
    #[schemars(length(min = 1, max = 5), inner(range(min = 1)))]
    pub cells: Vec<usize>,
}

impl Default for Grid {
    fn default() -> Self {
        Self { cells: vec![4, 3, 2] }
    }
}

generator!(Grid, "grid", |self, context| {
    context.allow_cells(self.cells.iter().map(|&cells| 2.0 * cells as f64 + 1.0).product())?;
    super::grid(&self.cells)
});

/// A solid regular simplex with edges of length 1: a segment, a triangle, a tetrahedron and so on.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Simplex {
    /// Its dimension.
    #[schemars(range(min = 1, max = 8))]
    pub dim: usize,
}

impl Default for Simplex {
    fn default() -> Self {
        Self { dim: 3 }
    }
}

generator!(Simplex, "simplex", |self, _context| super::simplex(self.dim)?);

/// A sphere of radius 1, made of triangles.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Icosphere {
    /// How often the icosahedron's triangles are cut in four.
    pub levels: usize,
}

impl Default for Icosphere {
    fn default() -> Self {
        Self { levels: 3 }
    }
}

generator!(Icosphere, "icosphere", |self, context| {
    context.allow_cells(60.0 * 4f64.powf(self.levels as f64))?;
    super::icosphere(self.levels)
});

/// A torus round the y axis, made of quads.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Torus {
    /// From the centre to the middle of the tube.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub radius: f64,
    /// The tube's radius.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub tube: f64,
    /// Quads along the tube.
    #[schemars(range(min = 3))]
    pub rings: u32,
    /// Quads round the tube.
    #[schemars(range(min = 3))]
    pub sides: u32,
}

impl Default for Torus {
    fn default() -> Self {
        Self { radius: 1.0, tube: 0.4, rings: 48, sides: 24 }
    }
}

generator!(Torus, "torus", |self, context| {
    context.allow_cells(4.0 * f64::from(self.rings) * f64::from(self.sides))?;
    super::torus(self.radius, self.tube, self.rings, self.sides)
});

/// The surface of a regular prism round the y axis.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Prism {
    /// The number of sides.
    #[schemars(range(min = 3))]
    pub sides: u32,
    /// From the centre to a corner.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub radius: f64,
    /// From end to end.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub height: f64,
    /// Fill it with one volume.
    pub solid: bool,
}

impl Default for Prism {
    fn default() -> Self {
        Self { sides: 6, radius: 1.0, height: 1.0, solid: false }
    }
}

generator!(Prism, "prism", |self, context| {
    context.allow_cells(6.0 * f64::from(self.sides))?;
    let surface = super::prism(self.sides, self.radius, self.height);
    if self.solid { super::filled(surface) } else { surface }
});

/// One regular face in the xy plane.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Polygon {
    /// The number of sides.
    #[schemars(range(min = 3))]
    pub sides: u32,
    /// From the centre to a corner.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub radius: f64,
}

impl Default for Polygon {
    fn default() -> Self {
        Self { sides: 6, radius: 1.0 }
    }
}

generator!(Polygon, "polygon", |self, context| {
    context.allow_cells(2.0 * f64::from(self.sides))?;
    super::polygon(self.sides, self.radius)
});
