//! Points, lines, circles and polygons in space. Angles are in radians here.

use cellwright_core::geometry::cyclic_pairs;
use cellwright_core::glam::DQuat;
use cellwright_core::{DVec3, Error, Result, ensure};
use std::f64::consts::TAU;

pub(crate) fn unit(vector: DVec3) -> Result<DVec3> {
    vector.try_normalize().ok_or_else(|| Error::new("a direction has no length"))
}

/// Turns a vector anticlockwise about a unit axis.
pub(crate) fn turned(vector: DVec3, axis: DVec3, angle: f64) -> DVec3 {
    DQuat::from_axis_angle(axis, angle) * vector
}

pub(crate) fn nearest_on_line(point: DVec3, [a, b]: [DVec3; 2]) -> DVec3 {
    a + (point - a).project_onto_normalized((b - a).normalize_or_zero())
}

/// For each point of a closed polygon, whether it repeats the one before it, within rounding.
fn repeats(polygon: &[DVec3]) -> Vec<bool> {
    let before = |index: usize| polygon[(index + polygon.len() - 1) % polygon.len()];
    let gaps: Vec<f64> = (0..polygon.len()).map(|i| polygon[i].distance(before(i))).collect();
    let least = 1e-11 * gaps.iter().sum::<f64>();
    gaps.into_iter().map(|gap| gap <= least).collect()
}

/// The points of a closed polygon, each once, and whether it stood there twice or more.
pub(crate) fn merge_doubles(polygon: &[DVec3]) -> Vec<(DVec3, bool)> {
    let repeats = repeats(polygon);
    let is_double = |index: usize| repeats[(index + 1) % polygon.len()];
    let firsts = (0..polygon.len()).filter(|&index| !repeats[index]);
    let mut merged: Vec<_> = firsts.map(|index| (polygon[index], is_double(index))).collect();
    if repeats.first() == Some(&true) && !merged.is_empty() {
        merged.rotate_right(1);
    }
    merged
}

/// For each point of a closed polygon, how it moves as the sides move to their left by one.
pub(crate) fn mitres(polygon: &[DVec3], normal: DVec3) -> Result<Vec<DVec3>> {
    let (repeats, size) = (repeats(polygon), polygon.len());
    let firsts: Vec<usize> = (0..size).filter(|&index| !repeats[index]).collect();
    ensure!(firsts.len() >= 3, "a polygon needs three different points or more");
    let left = |to: usize| normal.cross(polygon[to] - polygon[(to + size - 1) % size]).normalize();
    let mut mitres = vec![DVec3::ZERO; size];
    for [&first, &next] in cyclic_pairs(&firsts) {
        let (before, after) = (left(first), left(next));
        let openness = 1.0 + before.dot(after);
        ensure!(openness > 1e-9, "the polygon turns back on itself at {}", polygon[first]);
        let run = (first..).map(|index| index % size).take_while(|&index| index != next);
        run.for_each(|index| mitres[index] = (before + after) / openness);
    }
    Ok(mitres)
}

/// Points on a circle, anticlockwise about a unit normal, from as near the +x side as may be.
pub(crate) fn circle(centre: DVec3, normal: DVec3, radius: f64, count: usize) -> Vec<DVec3> {
    let towards = if normal.x.abs() < 0.9 { DVec3::X } else { DVec3::Y };
    let spoke = radius * towards.reject_from_normalized(normal).normalize();
    (0..count).map(|i| centre + turned(spoke, normal, TAU * i as f64 / count as f64)).collect()
}

/// The ends of `segments` equal pieces of the arc that runs anticlockwise about a unit normal.
pub(crate) fn arc([from, centre, to]: [DVec3; 3], normal: DVec3, segments: usize) -> Vec<DVec3> {
    let (first, last) = (from - centre, to - centre);
    let angle = cellwright_core::geometry::corner_angle(first, last, normal);
    let angle = if from == to { TAU } else { angle };
    // Blending from both ends meets both exactly, also where their radii differ.
    let at = |t: f64| {
        centre + turned(first, normal, t * angle).lerp(turned(last, normal, (t - 1.0) * angle), t)
    };
    let inner = (1..segments).map(|i| at(i as f64 / segments as f64));
    [from].into_iter().chain(inner).chain([to]).collect()
}

/// Where two circles in one plane meet: left of the line from the first centre to the second, then
/// right of it.
pub(crate) fn meet_circles(circles: [(DVec3, f64); 2], normal: DVec3) -> Vec<DVec3> {
    let [(a, radius_a), (b, radius_b)] = circles;
    let Some(towards) = (b - a).try_normalize() else { return Vec::new() };
    let gap = a.distance(b);
    let along = (gap * gap + radius_a * radius_a - radius_b * radius_b) / (2.0 * gap);
    chord(a + along * towards, normal.cross(towards), radius_a, along)
}

/// Where a line meets a circle in its plane, in the line's direction.
pub(crate) fn meet_line_and_circle(line: [DVec3; 2], centre: DVec3, radius: f64) -> Vec<DVec3> {
    let foot = nearest_on_line(centre, line);
    chord(foot, (line[0] - line[1]).normalize(), radius, foot.distance(centre))
}

fn chord(middle: DVec3, direction: DVec3, radius: f64, from_centre: f64) -> Vec<DVec3> {
    let square = radius * radius - from_centre * from_centre;
    if square < -1e-12 * radius * radius {
        return Vec::new();
    }
    let half = square.max(0.0).sqrt() * direction;
    vec![middle + half, middle - half]
}

/// Where a circle crosses the ellipse of points whose distances from two foci sum to `sum`.
pub(crate) fn meet_circle_and_ellipse(
    (centre, radius): (DVec3, f64),
    (foci, sum): ([DVec3; 2], f64),
    normal: DVec3,
) -> Vec<DVec3> {
    let is_inside = |p: DVec3| p.distance(foci[0]) + p.distance(foci[1]) < sum;
    let samples = circle(centre, normal, radius, 720);
    let bisect = |(mut a, mut b): (DVec3, DVec3)| {
        for _ in 0..50 {
            let middle = centre + radius.abs() * (a.midpoint(b) - centre).normalize();
            *(if is_inside(middle) == is_inside(a) { &mut a } else { &mut b }) = middle;
        }
        a
    };
    cyclic_pairs(&samples)
        .map(|[&a, &b]| (a, b))
        .filter(|&(a, b)| is_inside(a) != is_inside(b))
        .map(bisect)
        .collect()
}

/// The point of the first line that is nearest to the second, unless they are parallel.
pub(crate) fn meet_lines([a, b]: [DVec3; 2], [c, d]: [DVec3; 2]) -> Option<DVec3> {
    let normal = (b - a).cross(d - c);
    let is_skew = normal.length() > 1e-12 * a.distance(b) * c.distance(d);
    is_skew.then(|| a.lerp(b, (c - a).cross(d - c).dot(normal) / normal.length_squared()))
}
