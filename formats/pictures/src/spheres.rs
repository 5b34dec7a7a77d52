//! Vertices as spheres of their `radius`, as in Figure 2c of Porter and McCormack, "Developmental
//! Modelling with SDS".

use cellwright_core::scene::names;
use cellwright_core::text::counted;
use cellwright_core::{Attribute, Context, DVec3, Domain, Error, Lists, Mesh, Result, Scene};
use std::f64::consts::{PI, TAU};

const RADIUS: &str = "radius";
/// Spheres get coarser to keep within so many faces, until they are the coarsest.
const FACES: f64 = 600_000.0;
/// The least and the most bands from pole to pole. A band has twice as many faces.
const BANDS: (f64, f64) = (3.0, 16.0);

fn radii(mesh: &Mesh) -> Option<&Attribute> {
    mesh.attribute(Domain::VERTICES, RADIUS).filter(|column| column.width == 1)
}

/// Replaces each object that has radii by its spheres, or by discs if it lies in the plane z = 0.
pub(crate) fn substitute(scene: &mut Scene, context: &Context) -> Result<()> {
    let count: usize =
        scene.objects.iter().filter_map(|o| radii(&o.mesh)).map(Attribute::len).sum();
    if count == 0 && !scene.is_empty() {
        return Err(Error::new("--spheres needs one number called `radius` on the vertices")
            .hint("`set 'radius = 0.1'` makes it"));
    }
    let bands = (FACES / 2.0 / count as f64).sqrt().clamp(BANDS.0, BANDS.1) as u32;
    context.allow_cells(count as f64 * f64::from(4 * bands * bands))?;
    let mut left_out = 0;
    for mesh in scene.objects.iter_mut().map(|object| &mut object.mesh) {
        let Some(radii) = radii(mesh) else { continue };
        let sizes = (0..mesh.count(0)).map(|vertex| (vertex as u32, radii.get(vertex, 0)));
        let sizes: Vec<_> = sizes.filter(|&(_, size)| size > 0.0 && size.is_finite()).collect();
        left_out += mesh.count(0) - sizes.len();
        let is_flat = mesh.dimension() == 2 && mesh.positions.iter().all(|p| p.z == 0.0);
        *mesh = copies(mesh, &sizes, &if is_flat { disc(2 * bands) } else { sphere(bands) });
    }
    if left_out > 0 {
        let spheres = counted(left_out, "sphere");
        context.warn(format!("the picture leaves out {spheres} whose `radius` is not above 0"));
    }
    scene.look.edges = Some(false);
    Ok(())
}

/// A shape at each of some vertices, with its size and with the vertex's attributes.
fn copies(mesh: &Mesh, sizes: &[(u32, f64)], shape: &Mesh) -> Mesh {
    let (mut positions, mut faces, mut sources) = (Vec::new(), Lists::new(), Vec::new());
    for &(vertex, radius) in sizes {
        let (first, center) = (positions.len() as u32, mesh.positions[vertex as usize]);
        shape.faces.iter().for_each(|face| faces.push(face.iter().map(|corner| first + corner)));
        positions.extend(shape.positions.iter().map(|&point| center + radius * point));
        sources.resize(positions.len(), vertex);
    }
    let mut copies = Mesh::from_faces(positions, faces);
    let is_kept =
        |column: &&Attribute| column.domain == Domain::VERTICES && column.name != names::NORMAL;
    copies.attributes.extend(mesh.attributes.iter().filter(is_kept).map(|c| c.gather(&sources)));
    if shape.faces.len() > 1 {
        let normals: Vec<f32> =
            shape.positions.iter().flat_map(|p| p.as_vec3().to_array()).collect();
        let normals = normals.repeat(sizes.len());
        copies.attributes.push(Attribute::new(names::NORMAL, Domain::VERTICES, 3, normals));
    }
    copies
}

fn circle(sides: u32) -> impl Iterator<Item = DVec3> {
    let angles = (0..sides).map(move |side| TAU * f64::from(side) / f64::from(sides));
    angles.map(|angle| DVec3::new(angle.cos(), angle.sin(), 0.0))
}

fn disc(sides: u32) -> Mesh {
    Mesh::from_faces(circle(sides).collect(), Lists::uniform(sides as usize, (0..sides).collect()))
}

fn sphere(bands: u32) -> Mesh {
    let sides = 2 * bands;
    let mut positions = vec![DVec3::Z, DVec3::NEG_Z];
    for parallel in 1..bands {
        let (sin, cos) = (PI * f64::from(parallel) / f64::from(bands)).sin_cos();
        positions.extend(circle(sides).map(|point| (point * sin).with_z(cos)));
    }
    let at = |parallel: u32, side: u32| match parallel {
        0 => 0,
        _ if parallel == bands => 1,
        _ => 2 + (parallel - 1) * sides + side % sides,
    };
    let face = |band: u32, side: u32| {
        let mut corners =
            vec![at(band, side + 1), at(band, side), at(band + 1, side), at(band + 1, side + 1)];
        corners.dedup();
        corners
    };
    let faces = (0..bands).flat_map(|band| (0..sides).map(move |side| face(band, side)));
    Mesh::from_faces(positions, faces.collect())
}
