//! Telling of faces that a stage has made cross.

use cellwright_core::text::counted;
use cellwright_core::{Context, DVec3, Lists, Mesh, Result};
use cellwright_numerics::intersection::Surface;
use cellwright_numerics::{Aabb, Bvh};
use rayon::prelude::*;

/// Warns of the faces of a mesh that cross where the old ones did not.
pub(crate) fn warn_of_new_crossings(
    (old_positions, old_faces): (&[DVec3], &Lists),
    new: &Mesh,
    advice: &str,
    context: &Context,
) -> Result<()> {
    let crossing = Surface::new(&new.positions, &new.faces).crossing_faces(context)?;
    if crossing.is_empty() {
        return Ok(());
    }
    let bounds = |positions: &[DVec3], face: &[u32]| {
        Aabb::around(face.iter().map(|&vertex| positions[vertex as usize]))
    };
    let surroundings = |&face: &u32| {
        let own = bounds(&new.positions, &new.faces[face as usize]);
        Aabb::cube(own.center(), 1.5 * own.size().max_element())
    };
    let meets = |boxes: &Bvh<Aabb>, region: Aabb| {
        let mut meets = false;
        boxes.candidates(region, |_, other| meets |= other.meets(&region));
        meets
    };
    // Only the old faces near the crossings need the test.
    let regions = Bvh::new(crossing.iter().map(surroundings).collect());
    let is_near = |&face: &usize| meets(&regions, bounds(old_positions, &old_faces[face]));
    let near: Vec<usize> = (0..old_faces.len()).into_par_iter().filter(is_near).collect();
    let near: Lists = near.iter().map(|&face| old_faces[face].iter().copied()).collect();
    let known = Surface::new(old_positions, &near).crossing_faces(context)?;
    let known = Bvh::new(known.iter().map(|&f| bounds(old_positions, &near[f as usize])).collect());
    let made: Vec<&u32> = crossing.iter().filter(|f| !meets(&known, surroundings(f))).collect();
    if let Some(&&first) = made.first() {
        let (count, place) =
            (counted(made.len(), "face"), new.centroid(2, first as usize).as_vec3());
        context
            .warn(format!("made {count} cross, such as that at {place}; {advice}, or `repair` it"));
    }
    Ok(())
}
