//! A cell wall under turgor pressure.

use super::shell::{ElasticTriangle, Pressure};
use super::{
    Contact, Energy, Hinge, Skin, hinges, minimize, minimize_large, report_crossing, thickness,
};
use cellwright_core::{
    Attribute, CellComplex, Complex, Context, DVec3, Domain, Error, Input, Mesh, Operator, Result,
    Scene, Stage, ensure,
};
use cellwright_numerics::minimize::Lbfgs;
use cellwright_subdivision::{Scheme, subdivide};

/// A surface with fewer triangles cannot show how it bulges.
const FEWEST_TRIANGLES: usize = 300;
/// The forces that are left at rest, as a part of the pressure on a typical triangle.
const TOLERANCE: f64 = 1e-4;
/// A shell that is to stretch by more than this folds on the way, and contact would keep it folded.
const FOLDING_STRETCH: f64 = 10.0;
const TOO_FAR_HINT: &str = "lower --pressure, or raise --young";

/// Blows up a closed surface, or a hexagonal prism, as a thin elastic shell.
///
/// Faces get `strain`, their relative change of area. The report has `volume`, `energy`, `converged`,
/// and the number of faces that cross others, `crossing_cells`.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(extend("x-figures" = {"shape": ["volume", "energy", "crossing_cells"]}))]
#[non_exhaustive]
pub struct Inflate {
    /// The pressure inside, less that outside.
    pub pressure: f64,
    /// Young's modulus times the wall's thickness.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub young: f64,
    /// Poisson's ratio.
    #[schemars(range(min = -0.9, max = 0.9))]
    pub poisson: f64,
    /// The resistance to bending.
    #[schemars(range(min = 0))]
    pub bending: f64,
    /// First cut a surface of under 300 triangles into finer ones.
    pub refine: bool,
    /// Keep the surface from passing through itself.
    pub contact: bool,
    /// Bring a large, firm model to rest by multigrid. It is far quicker, and the last digits differ.
    pub multigrid: bool,
}

impl Default for Inflate {
    fn default() -> Self {
        Self {
            pressure: 0.2,
            young: 1.0,
            poisson: 0.3,
            bending: 0.0002,
            refine: true,
            contact: false,
            multigrid: false,
        }
    }
}

impl Stage for Inflate {
    const NAME: &str = "inflate";
    const INPUT: Input = Input::Optional;
}

impl Operator for Inflate {
    fn apply(&self, mut scene: Scene, context: &Context) -> Result<Scene> {
        if scene.is_empty() {
            scene = Scene::of("cell", cellwright_mesh::shapes::prism(6, 1.0, 1.2));
        }
        context.allow_cells(scene.cells_in_world())?;
        scene.place_in_world();
        let (mut volume, mut energy, mut converged) = (0.0, 0.0, true);
        let mut before = Vec::new();
        for mesh in scene.meshes_mut().filter(|mesh| !mesh.positions.is_empty()) {
            self.prepare(mesh, context)?;
            before.extend(&mesh.positions);
            let areas: Vec<f64> = (0..mesh.count(2)).map(|face| mesh.measure(2, face)).collect();
            let area: f64 = areas.iter().sum();
            let length = (area / areas.len() as f64).sqrt();
            let triangles =
                mesh.faces.iter().map(|face| [0, 1, 2].map(|i| face[i] as usize)).collect();
            let mut vessel = Pressure { triangles, pressure: -1.0 };
            let enclosed = |vessel: &Pressure, mesh: &Mesh| {
                vessel.evaluate(&mesh.positions, &mut mesh.positions.clone())
            };
            let first_volume = enclosed(&vessel, mesh);
            let outward = first_volume.signum();
            vessel.pressure = outward * self.pressure;
            let walls = self.shell(mesh, &vessel.triangles)?;
            let mut stride = 2.0 * length;
            // A sphere of this radius widens about so many times, where that is many.
            let radius = 3.0 * first_volume.abs() / area;
            let stretch = self.pressure.abs() * radius * (1.0 - self.poisson) / self.young;
            let is_too_far = stretch * radius > stride * Lbfgs::new(0.0, stride).max_steps as f64;
            if is_too_far && self.contact {
                // The search with contact would take very long to fail.
                return Err(Error::new(too_far(stretch)).hint(TOO_FAR_HINT));
            }
            if self.contact && self.pressure > 0.0 && stretch > FOLDING_STRETCH {
                let centre = mesh.positions.iter().sum::<DVec3>() / mesh.positions.len() as f64;
                mesh.positions.iter_mut().for_each(|point| *point = centre.lerp(*point, stretch));
                stride *= stretch;
            }

            let contact = self.contact.then(|| {
                let points = &mesh.positions;
                Contact::new(&Skin::of(mesh), points, |t| thickness(t, points), self.young, context)
            });
            let shell = ((walls, contact.transpose()?), vessel);
            let tolerance =
                TOLERANCE * (self.pressure.abs() * length).max(1e-6 * self.young) * length;
            let keep_going = || context.progress(0.0);
            // How a shell crumples or touches itself depends on the way there.
            let minimize = if !self.multigrid || self.contact || self.pressure < 0.0 {
                minimize
            } else {
                minimize_large
            };
            let outcome =
                minimize(&shell, &mut mesh.positions, &[], [tolerance, stride], &keep_going)?;
            converged &= outcome.or_warn(context).converged;
            if is_too_far && !outcome.converged {
                context.warn(format!("{}; {TOO_FAR_HINT}", too_far(stretch)));
            }
            energy += outcome.energy;
            volume += enclosed(&Pressure { pressure: -outward, ..shell.1 }, mesh);

            let strain = |(face, &area): (usize, &f64)| {
                if area > 0.0 { mesh.measure(2, face) / area - 1.0 } else { 0.0 }
            };
            let strains: Vec<f64> = areas.iter().enumerate().map(strain).collect();
            mesh.set_attribute(Attribute::new("strain", Domain::FACES, 1, strains));
            mesh.drop_directions(false, context);
        }
        scene.record("volume", volume);
        scene.record("energy", energy);
        scene.record("converged", converged);
        report_crossing(&mut scene, &before, self.contact, context).map(|()| scene)
    }
}

impl Inflate {
    fn prepare(&self, mesh: &mut Mesh, context: &Context) -> Result<()> {
        if mesh.dimension() != 2 {
            return Err(
                Error::new("this needs a closed surface").hint("`boundary` gives that of a solid")
            );
        }
        mesh.make_manifold(context);
        let structure = mesh.structure();
        ensure!(structure.closed, "this needs a closed surface, and the model has a border");
        ensure!(mesh.faces.iter().all(|face| face.len() > 2), "a face has only two sides");
        if !structure.oriented {
            return Err(Error::new("the faces do not agree on which side is outside")
                .hint("put `orient` before it"));
        }
        if self.refine && mesh.faces.items().len() - 2 * mesh.count(2) < FEWEST_TRIANGLES {
            fan_out(mesh)?;
            let levels = (4.0 * FEWEST_TRIANGLES as f64 / mesh.count(2) as f64).log(4.0).ceil();
            subdivide(mesh, Scheme::Midpoint, levels as usize, context)?;
            mesh.list_edges();
        }
        mesh.triangulate();
        Ok(())
    }

    /// Bending is that of Grinspun, Hirani, Desbrun and Schröder, "Discrete Shells".
    fn shell(
        &self,
        mesh: &Mesh,
        triangles: &[[usize; 3]],
    ) -> Result<(Vec<ElasticTriangle>, Vec<Hinge>)> {
        let points = &mesh.positions;
        let triangle =
            |&corners: &[usize; 3]| ElasticTriangle::new(corners, points, self.young, self.poisson);
        let at_rest = |(_, hinge): (_, Hinge)| Hinge {
            rest: hinge.angle(points),
            stiffness: 2.0 * self.bending * hinge.slenderness(points),
            ..hinge
        };
        let hinges = if self.bending > 0.0 {
            hinges(&Complex::from_mesh(mesh.clone())?, 0.0)?
        } else {
            Vec::new()
        };
        Ok((
            triangles.iter().filter_map(triangle).collect(),
            hinges.into_iter().map(at_rest).collect(),
        ))
    }
}

fn too_far(stretch: f64) -> String {
    format!("the pressure would stretch the wall about {stretch:.0e} times, too far to follow")
}

/// Cuts each convex polygon into triangles round its centroid, which keeps its symmetry.
fn fan_out(mesh: &mut Mesh) -> Result<()> {
    let mut complex = Complex::from_mesh(std::mem::take(mesh))?;
    for face in complex.cells(2).collect::<Vec<_>>() {
        let (corners, centre): (Vec<_>, _) =
            (complex.corners(face)?.collect(), complex.centroid(face)?);
        let (normal, at) = (complex.vector_area(face)?, |i: usize| {
            complex.position(corners[i % corners.len()]) - centre
        });
        if corners.len() > 3 && (0..corners.len()).all(|i| at(i).cross(at(i + 1)).dot(normal) > 0.0)
        {
            let chord = complex.split_cell(face, corners[2] - corners[0])?.membrane;
            let hub = complex.split_edge(chord, 0.5)?.membrane;
            complex.set_position(hub, centre);
            for &corner in corners[3..].iter().chain([&corners[1]]) {
                complex.split_cell(complex.join(hub, corner)?, corner - hub)?;
            }
        }
    }
    *mesh = complex.to_mesh();
    mesh.triangulate();
    Ok(())
}
