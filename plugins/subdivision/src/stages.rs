//! The schemes as stages.

use crate::refine::subdivide_manifold;
use crate::{Scheme, UvRule};
use cellwright_core::scene::Measures;
use cellwright_core::{Context, Mesh, Operator, Result, Scene, Stage, ensure};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

fn each_mesh(
    mut scene: Scene,
    crease_angle: Option<f64>,
    context: &Context,
    refine: impl Fn(&mut Mesh) -> Result<()>,
) -> Result<Scene> {
    let has_cells = scene.objects.iter().any(|object| object.mesh.dimension() > 0);
    ensure!(has_cells, "there is nothing to subdivide: the model has only points");
    // Crease angles, diagonals and normals depend on the shape that the nodes give a mesh.
    scene.edit_in_world(Measures::Angles, context, |mesh, _| {
        if mesh.dimension() == 0 {
            return Ok(());
        }
        mesh.make_manifold(context);
        if let Some(degrees) = crease_angle {
            crate::creases::mark_by_angle(mesh, degrees.to_radians());
        }
        refine(mesh)
    })?;
    Ok(scene)
}

/// Readies a mesh for the rule that was asked for, if any.
fn adopt(rule: Option<UvRule>, mesh: &mut Mesh) -> UvRule {
    if rule.is_some() && mesh.dimension() == 2 {
        crate::face_varying::move_uvs_to_corners(mesh);
    }
    rule.unwrap_or_default()
}

/// Smooths curves, surfaces of any polygons, and solids of any cells.
///
/// The attribute `crease`, on edges and vertices, is the number of levels for which they stay sharp;
/// 10 or more is for ever. Borders are sharp.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct CatmullClark {
    /// How many times to subdivide.
    pub levels: usize,
    /// Keep the edges sharp at which the surface turns by more degrees than this.
    #[schemars(range(min = 0, max = 180))]
    pub crease_angle: Option<f64>,
    /// Then move the vertices onto the limit surface, and give them its normals.
    pub limit: bool,
    /// Where texture coordinates are kept linear, by OpenSubdiv's rules. Without it, those on corners
    /// follow `boundaries`, and those on vertices follow the positions.
    pub uv: Option<UvRule>,
}

impl Default for CatmullClark {
    fn default() -> Self {
        Self { levels: 2, crease_angle: None, limit: false, uv: None }
    }
}

impl Stage for CatmullClark {
    const NAME: &str = "catmull-clark";
}

impl Operator for CatmullClark {
    fn apply(&self, scene: Scene, context: &Context) -> Result<Scene> {
        each_mesh(scene, self.crease_angle, context, |mesh| {
            ensure!(
                !self.limit || mesh.dimension() < 3,
                "--limit is for surfaces, and the model is a solid"
            );
            let uv = adopt(self.uv, mesh);
            subdivide_manifold(mesh, Scheme::CatmullClark, self.levels, uv, context)?;
            if self.limit {
                ensure!(
                    mesh.faces.iter().all(|face| face.len() == 4),
                    "--limit needs quads, or at least one level"
                );
                context.progress(1.0)?;
                crate::limit::push_to_limit(mesh, uv)?;
            }
            Ok(())
        })
    }
}

/// Smooths a surface of triangles, cutting each in four.
///
/// Creases and borders are as in `catmull-clark`.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Loop {
    /// How many times to subdivide.
    pub levels: usize,
    /// Keep the edges sharp at which the surface turns by more degrees than this.
    #[schemars(range(min = 0, max = 180))]
    pub crease_angle: Option<f64>,
    /// Where texture coordinates are kept linear, by OpenSubdiv's rules. Without it, those on corners
    /// follow `boundaries`, and those on vertices follow the positions.
    pub uv: Option<UvRule>,
}

impl Default for Loop {
    fn default() -> Self {
        Self { levels: 2, crease_angle: None, uv: None }
    }
}

impl Stage for Loop {
    const NAME: &str = "loop";
}

impl Operator for Loop {
    fn apply(&self, scene: Scene, context: &Context) -> Result<Scene> {
        each_mesh(scene, self.crease_angle, context, |mesh| {
            let uv = adopt(self.uv, mesh);
            subdivide_manifold(mesh, Scheme::Loop, self.levels, uv, context)
        })
    }
}

/// Makes a smooth surface through the vertices of a mesh of triangles.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Butterfly {
    /// How many times to subdivide.
    pub levels: usize,
}

impl Default for Butterfly {
    fn default() -> Self {
        Self { levels: 2 }
    }
}

impl Stage for Butterfly {
    const NAME: &str = "butterfly";
}

impl Operator for Butterfly {
    fn apply(&self, scene: Scene, context: &Context) -> Result<Scene> {
        each_mesh(scene, None, context, |mesh| {
            subdivide_manifold(mesh, Scheme::Butterfly, self.levels, UvRule::All, context)
        })
    }
}

/// Cuts each triangle in four at the middles of its edges, and moves nothing.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Midpoint {
    /// How many times to subdivide.
    pub levels: usize,
    /// Leave out each middle triangle, which makes a Sierpinski gasket.
    pub drop_center: bool,
}

impl Default for Midpoint {
    fn default() -> Self {
        Self { levels: 2, drop_center: false }
    }
}

impl Stage for Midpoint {
    const NAME: &str = "midpoint";
}

impl Operator for Midpoint {
    fn apply(&self, scene: Scene, context: &Context) -> Result<Scene> {
        let scheme = if self.drop_center { Scheme::Gasket } else { Scheme::Midpoint };
        each_mesh(scene, None, context, |mesh| {
            subdivide_manifold(mesh, scheme, self.levels, UvRule::All, context)
        })
    }
}

/// Smooths triangles or tetrahedra by adding a vertex in each and flipping the old edges or faces.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Sqrt3 {
    /// How many times to subdivide.
    pub levels: usize,
}

impl Default for Sqrt3 {
    fn default() -> Self {
        Self { levels: 2 }
    }
}

impl Stage for Sqrt3 {
    const NAME: &str = "sqrt3";
}

impl Operator for Sqrt3 {
    fn apply(&self, scene: Scene, context: &Context) -> Result<Scene> {
        each_mesh(scene, None, context, |mesh| {
            subdivide_manifold(mesh, Scheme::Sqrt3, self.levels, UvRule::All, context)
        })
    }
}
