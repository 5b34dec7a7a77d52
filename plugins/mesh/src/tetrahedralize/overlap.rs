//! Finding objects that are filled apart, though they share some space.

use cellwright_core::{Context, DVec3, Lists, Result, Scene};
use cellwright_numerics::intersection::Surface;

/// Warns if the tetrahedra of two instances touch or overlap.
pub(super) fn warn_of_overlaps(scene: &Scene, context: &Context) -> Result<()> {
    let instances = scene.instances();
    if instances.len() < 2 {
        return Ok(());
    }
    let (mut positions, mut faces) = (Vec::new(), Lists::new());
    for instance in instances {
        context.progress(1.0)?;
        let (mesh, first) = (&scene.objects[instance.object].mesh, positions.len() as u32);
        if mesh.count(3) == 0 {
            continue;
        }
        let is_mirrored = instance.transform.matrix3.determinant() < 0.0;
        positions.extend(mesh.positions.iter().map(|&p| instance.transform.transform_point3(p)));
        for (face, volumes) in mesh.faces.iter().zip(mesh.coboundaries(3).iter()) {
            if let (&[a, b, c], [only]) = (face, volumes) {
                let outward = if only.is_reversed() == is_mirrored { [a, b, c] } else { [a, c, b] };
                faces.push(outward.map(|vertex| first + vertex));
            }
        }
    }
    let surface = Surface::new(&positions, &faces);
    let (what, face) = match surface.crossing_faces(context)?.first() {
        Some(&face) => ("objects touch or overlap", Some(face)),
        None => ("an object lies in another", surface.inverted_shells().first().map(|s| s[0])),
    };
    if let Some(face) = face {
        let sum: DVec3 = faces[face as usize].iter().map(|&v| positions[v as usize]).sum();
        context.warn(format!(
            "{what} near {}, and each is filled by itself; `merge` makes one of them first",
            (sum / 3.0).as_vec3()
        ));
    }
    Ok(())
}
