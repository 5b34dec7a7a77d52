//! Projections, distances, intersections, circles and offsets.

use crate::geometry::{self, nearest_on_line, unit};
use crate::machine::Machine;
use cellwright_core::geometry::vector_area;
use cellwright_core::{DVec3, Error, Result, bail, ensure};
use cellwright_numerics::closest::point_on_segment;

operators! {
    "project_ptline" "p:P a:P b:P → P3" "The nearest point on the line through a and b."
    => |m| m.points().and_then(|[p, a, b]| m.give(nearest_on_line(p, [a, b])));
    "project_ptseg" "p:P a:P b:P → P3" "The nearest point between a and b."
    => |m| m.points().and_then(|[p, a, b]| m.give(point_on_segment(p, [a, b])));
    "project_ptplane" "p:P normal:P d:F → P3" "The nearest point on a plane." => |m| {
        let (plane, point) = (plane(m)?, m.point()?);
        m.give(onto(plane, point, plane.0)?)
    };
    "project_polyplane" "poly:A direction:P normal:P d:F → A"
    "Moves each point along a direction onto a plane." => |m| {
        let (plane, direction, polygon) = (plane(m)?, m.point()?, m.polygon()?);
        let moved = polygon.into_iter().map(|point| onto(plane, point, direction));
        m.give_all(moved.collect::<Result<Vec<_>>>()?)
    };
    "dist_ptline" "p:P a:P b:P → F" "The distance from a line."
    => |m| m.points().and_then(|[p, a, b]| m.give(p.distance(nearest_on_line(p, [a, b]))));
    "dist_ptseg" "p:P a:P b:P → F" "The distance from a segment."
    => |m| m.points().and_then(|[p, a, b]| m.give(p.distance(point_on_segment(p, [a, b]))));
    "dist_ptplane" "p:P normal:P d:F → F" "The distance from a plane, negative behind it." => |m| {
        let ((normal, offset), point) = (plane(m)?, m.point()?);
        m.give(normal.dot(point) - offset)
    };
    "plane" "a:P b:P c:P → normal:P3 d:F" "The plane in which three points run anticlockwise." => |m| {
        let [a, b, c] = m.points()?;
        let normal = unit((b - a).cross(c - a))?;
        m.give(normal).and_then(|()| m.give(normal.dot(a)))
    };
    "intersect_lines" "a:P b:P c:P d:P → P3" "The point of the line ab that is nearest to the line cd."
    => |m| {
        let [a, b, c, d] = m.points()?;
        let point = geometry::meet_lines([a, b], [c, d]);
        m.give(point.ok_or_else(|| Error::new("the lines are parallel"))?)
    };
    "intersect_lineplane" "a:P b:P normal:P d:F → P3" "Where the line ab meets a plane." => |m| {
        let (plane, [a, b]) = (plane(m)?, m.points()?);
        m.give(onto(plane, a, b - a)?)
    };
    "intersect_linecircle" "a:P b:P centre:P r:F → A"
    "No points or two, in the order from a to b, of a line and a circle in one plane." => |m| {
        let (radius, [a, b, centre]) = (m.number()?, m.points()?);
        unit(b - a)?;
        m.give_all(geometry::meet_line_and_circle([a, b], centre, radius))
    };
    "intersect_circles" "m0:P r0:F m1:P r1:F normal:P → A"
    "No points or two: the one left of the line from m0 to m1, then the one right of it." => |m| {
        let (normal, second, first) = (unit(m.point()?)?, disc(m)?, disc(m)?);
        m.give_all(geometry::meet_circles([first, second], normal))
    };
    "intersect_circleellipse" "centre:P r:F f0:P f1:P sum:F normal:P → A"
    "Where a circle crosses the ellipse with two foci and a sum of distances. It may miss two \
    crossings that are less than half a degree apart." => |m| {
        let (normal, sum, foci, circle) = (unit(m.point()?)?, m.number()?, m.points()?, disc(m)?);
        m.spend(4000);
        m.give_all(geometry::meet_circle_and_ellipse(circle, (foci, sum), normal))
    };
    "circle" "centre:P normal:P [r:F] n:I → A"
    "n points, anticlockwise about the normal. Without r, the radius is the normal's length." => |m| {
        let count = resolution(m, 3)?;
        let radius = if m.has_number() { Some(m.number()?) } else { None };
        let [centre, normal] = m.points()?;
        m.give_all(geometry::circle(centre, unit(normal)?, radius.unwrap_or(normal.length()), count))
    };
    "circleseg-poly circleseg" "[ p0 centre p1 ]:A normal:P n:I → A"
    "The n + 1 points of the arc that runs from p0 to p1, anticlockwise about the normal." => |m| {
        let (segments, normal) = (resolution(m, 1)?, unit(m.point()?)?);
        let Ok(points) = m.polygon()?.try_into() else {
            bail!("an arc is an array of its start, its centre and its end")
        };
        m.give_all(geometry::arc(points, normal, segments))
    };
    "offset-polygon offsetpolygon" "poly:A distance:F → A"
    "Moves the sides of a closed polygon outward, or inward by a negative distance. Every point \
    keeps its place in the array." => |m| {
        let (distance, polygon) = (m.number()?, m.polygon()?);
        let mitres = geometry::mitres(&polygon, normal_of(&polygon)?)?;
        m.give_all(polygon.iter().zip(mitres).map(|(&point, mitre)| point - distance * mitre))
    };
    "polynormal" "poly:A → P3" "The unit normal about which a polygon runs anticlockwise."
    => |m| m.polygon().and_then(|polygon| m.give(normal_of(&polygon)?));
    "polyarea" "poly:A → F" "A polygon's area."
    => |m| m.polygon().and_then(|polygon| m.give(vector_area(polygon).length()));
    "midpoint" "poly:A → P3" "The mean of some points."
    => |m| m.polygon().and_then(|points| m.give(points.iter().sum::<DVec3>() / points.len() as f64));
}

/// A unit normal, and the plane's distance from the origin along it.
pub(super) fn plane(m: &mut Machine) -> Result<(DVec3, f64)> {
    let (offset, normal) = (m.number()?, m.point()?);
    Ok((unit(normal)?, offset / normal.length()))
}

fn disc(m: &mut Machine) -> Result<(DVec3, f64)> {
    let radius = m.number()?;
    Ok((m.point()?, radius))
}

fn resolution(m: &mut Machine, least: usize) -> Result<usize> {
    let count = m.count()?;
    ensure!(count >= least, "the resolution must be {least} or more");
    m.allow(count)?;
    m.spend(8 * count);
    Ok(count)
}

fn onto((normal, offset): (DVec3, f64), point: DVec3, direction: DVec3) -> Result<DVec3> {
    let speed = normal.dot(direction);
    ensure!(speed.abs() > 1e-12 * direction.length(), "the direction is parallel to the plane");
    Ok(point + (offset - normal.dot(point)) / speed * direction)
}

fn normal_of(polygon: &[DVec3]) -> Result<DVec3> {
    let normal = vector_area(polygon.iter().copied()).try_normalize();
    normal.ok_or_else(|| Error::new("the polygon has no area"))
}
