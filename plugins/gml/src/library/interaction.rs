//! Rays, picking and the view.

use super::geometry::plane;
use crate::brep::{Half, Hit};
use crate::geometry::unit;
use crate::machine::Machine;
use cellwright_core::{DVec3, Result, bail, ensure};
use cellwright_numerics::closest::point_on_segment;

operators! {
    "rayintersect" "origin:P direction:P → E p:P3 t:F 1, or 0"
    "The first hit on the control mesh: the face's nearest half-edge, and p = origin + t direction."
    => |m| ray(m).and_then(|[origin, direction]| give_hit(m, m.brep.hit(origin, direction)));
    "rayintersectface" "face:E origin:P direction:P → E p:P3 t:F 1, or 0" "The same for one face."
    => |m| {
        let ([origin, direction], face) = (ray(m)?, m.edge()?);
        give_hit(m, m.brep.hit_face(face, origin, direction))
    };
    "intersect_faceplane" "face:E normal:P d:F → points:A edges:A"
    "Where the sides of a face cross a plane, in order along the cut." => |m| {
        let ((normal, offset), face) = (plane(m)?, m.edge()?);
        let along = normal.cross(m.brep.normal(face).unwrap_or_default());
        let mut crossings = m.brep.crossings(face, normal, offset);
        crossings.sort_by(|a, b| along.dot(a.0).total_cmp(&along.dot(b.0)));
        give_path(m, &crossings)
    };
    "followray" "face:E p:P direction:P length:F → points:A edges:A"
    "Walks straight over the mesh from a point in a face. Returns the start, the point on each edge \
    crossed and the end, each with a half-edge of the face that the walk is in from there." => |m| {
        let (length, [point, direction], face) = (m.number()?, m.points()?, m.edge()?);
        ensure!(length >= 0.0, "the length is negative");
        give_path(m, &m.brep.follow(face, point, direction, length)?)
    };
    "pickmesh" "f → id:I"
    "Registers a function for `--pick`. It gets the point, a half-edge, and what was picked: 0 for \
    the half-edge's origin, 1 for its edge, 2 for its face." => |m| {
        let callback = m.function()?;
        m.settings.callbacks.push(Some(callback));
        m.give(m.settings.callbacks.len())
    };
    "ioremove" "id:I →" "Removes such a function." => |m| {
        let id = m.count()?;
        let callback = m.settings.callbacks.get_mut(id.wrapping_sub(1)).and_then(Option::take);
        ensure!(callback.is_some(), "no function is registered as {id}");
        Ok(())
    };
    "setview" "up:P camera:P →" "Suggests, for pictures, the directions to the sky and to the camera."
    => |m| {
        let [up, camera] = m.points()?;
        m.settings.view = Some([unit(up)?.to_array(), unit(camera)?.to_array()]);
        Ok(())
    };
}

fn ray(m: &mut Machine) -> Result<[DVec3; 2]> {
    let ray = m.points()?;
    unit(ray[1]).map(|_| ray)
}

fn give_hit(m: &mut Machine, hit: Option<Hit>) -> Result<()> {
    if let Some(Hit { point, half, distance }) = hit {
        m.give(half).and(m.give(point)).and(m.give(distance))?;
    }
    m.give(hit.is_some())
}

fn give_path(m: &mut Machine, path: &[(DVec3, Half)]) -> Result<()> {
    m.give_all(path.iter().map(|stop| stop.0))?;
    m.give_all(path.iter().map(|stop| stop.1))
}

/// Casts a ray, and runs the functions that `pickmesh` has registered. Returns whether it hit.
pub(crate) fn pick(m: &mut Machine, [origin, direction]: [DVec3; 2]) -> Result<bool> {
    /// A vertex or an edge is picked from this near, in lengths of the edge.
    const REACH: f64 = 0.05;
    if m.settings.callbacks.iter().all(Option::is_none) {
        bail!("the program has registered no function with `pickmesh`");
    }
    let Some(Hit { point, half, .. }) = m.brep.hit(origin, direction) else { return Ok(false) };
    let ends @ [from, to] = m.brep.ends(half);
    let is_near = |target: DVec3| point.distance(target) <= REACH * from.distance(to);
    let (half, kind) = match [from, to, point_on_segment(point, ends)].map(is_near) {
        [true, ..] => (half, 0u32),
        [_, true, _] => (m.brep.next(half), 0),
        [.., true] => (half, 1),
        _ => (half, 2),
    };
    for id in 0..m.settings.callbacks.len() {
        if let Some(callback) = m.settings.callbacks[id] {
            m.brep.new_macro();
            m.give(point).and(m.give(half)).and(m.give(kind))?;
            m.run(callback)?;
        }
    }
    Ok(true)
}
