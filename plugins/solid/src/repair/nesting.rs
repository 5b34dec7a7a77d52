//! Telling solids from cavities, by what each shell lies in.

use super::report::Report;
use super::shells::{Role, Shell};
use crate::soup::{Face, Origin, Soup};
use cellwright_core::{Context, DVec3, Result};
use cellwright_numerics::crossing::segment_crosses_triangle;
use cellwright_numerics::{Aabb, Bvh};
use std::cell::OnceCell;

/// A shell is judged at so many points, spread by area.
const SAMPLES: usize = 64;
/// The wall of a cavity may break out of its solid over the rest of its area.
const ENCLOSED: f64 = 0.85;
/// Near an axis, so that a ray's box is thin, and askew, so that it meets no edge.
const RAY: DVec3 = DVec3::new(1.0, 2.718_3e-5, 1.414_3e-5);

/// Gives each closed shell its role, and turns it to fit. A shell that is inside another is a cavity
/// if the two face opposite ways.
pub(super) fn assign_roles(
    soup: &Soup,
    shells: &mut [Shell],
    tolerance: f64,
    report: &mut Report,
    context: &Context,
) -> Result<()> {
    let volume =
        |shell: &Shell| if shell.role == Role::Sheet { 0.0 } else { soup.volume(&shell.faces) };
    // A shell then comes after all that it can lie in.
    shells.sort_by_cached_key(|shell| std::cmp::Reverse(volume(shell).abs().to_bits()));
    let given: Vec<i32> = shells.iter().map(|s| if volume(s) < 0.0 { -1 } else { 1 }).collect();
    let space = Space::of(soup, shells);
    let (mut roles, mut chosen) = (Vec::new(), Vec::<i32>::new());
    for (number, shell) in shells.iter().enumerate() {
        context.progress(number as f64 / shells.len() as f64)?;
        let is_inside = |point| space.winding(point, &chosen) > 0;
        let depth = 4.0 * tolerance * f64::from(given[number]);
        let points = samples(soup, &shell.faces, depth);
        let inside = Vec::from_iter(points.iter().copied().filter(|&point| is_inside(point)));
        let around: i32 = inside.iter().map(|&point| space.winding(point, &given[..number])).sum();
        let is_enclosed =
            !inside.is_empty() && inside.len() as f64 >= ENCLOSED * points.len() as f64;
        let role = if is_enclosed && shell.may_hide && probes(soup, &shell.faces).all(is_inside) {
            Role::Hidden
        } else if is_enclosed
            && shell.role == Role::Solid
            && shell.is_oriented
            && around * given[number] < 0
        {
            Role::Cavity
        } else {
            shell.role
        };
        if role == Role::Solid
            && is_enclosed
            && inside.len() == points.len()
            && shell.holes.is_empty()
        {
            report.enclosed.push(points[0]);
        }
        chosen.push(i32::from(role == Role::Solid) - i32::from(role == Role::Cavity));
        roles.push(role);
    }
    for (number, shell) in shells.iter_mut().enumerate() {
        shell.role = roles[number];
        shell
            .faces
            .iter_mut()
            .for_each(|face| *face = face.turned_if(chosen[number] == -given[number]));
    }
    Ok(())
}

/// Points a little behind the faces that were given, so that a cavity may be flush with its solid.
fn samples(soup: &Soup, faces: &[Face], depth: f64) -> Vec<DVec3> {
    let given = || faces.iter().filter(|face| face.origin == Origin::Given);
    let (step, mut passed, mut points) = (soup.area(given()) / SAMPLES as f64, 0.0, Vec::new());
    for face in given() {
        passed += soup.area([face]);
        while (points.len() as f64 + 0.5) * step < passed && points.len() < SAMPLES {
            // Roberts's sequence, folded into the triangle.
            let [u, v] =
                [0.754_877_67, 0.569_840_29].map(|x| (0.31 + x * points.len() as f64).fract());
            let [u, v] = if u + v > 1.0 { [1.0 - u, 1.0 - v] } else { [u, v] };
            let [a, b, c] = soup.points(face);
            points.push(a + u * (b - a) + v * (c - a) - depth * soup.vector_area(face).normalize());
        }
    }
    points
}

/// A point near each corner of each face that was given.
fn probes<'a>(soup: &'a Soup, faces: &'a [Face]) -> impl Iterator<Item = DVec3> + 'a {
    let given = faces.iter().filter(|face| face.origin == Origin::Given);
    given.flat_map(|face| soup.points(face).map(|corner| corner.lerp(soup.centre(face), 0.05)))
}

/// The closed shells, each indexed when a point first falls in its box.
struct Space<'a> {
    soup: &'a Soup,
    shells: &'a [Shell],
    boxes: Bvh<Aabb>,
    triangles: Vec<OnceCell<Bvh<[DVec3; 3]>>>,
}

impl<'a> Space<'a> {
    fn of(soup: &'a Soup, shells: &'a [Shell]) -> Self {
        let closed = shells.iter().map(|s| if s.role == Role::Sheet { &[][..] } else { &s.faces });
        let boxes =
            closed.map(|faces| Aabb::around(faces.iter().flat_map(|face| soup.points(face))));
        Self {
            soup,
            shells,
            boxes: Bvh::new(boxes.collect()),
            triangles: vec![OnceCell::new(); shells.len()],
        }
    }

    /// The sum of the signs of those of the first shells that hold a point.
    fn winding(&self, point: DVec3, signs: &[i32]) -> i32 {
        let mut sum = 0;
        self.boxes.candidates(Aabb::around([point]), |shell, bounds| {
            if signs.get(shell).is_some_and(|&sign| sign != 0) && bounds.distance(point) == 0.0 {
                let faces = self.shells[shell].faces.iter();
                let index = || Bvh::new(faces.map(|face| self.soup.points(face)).collect());
                let (ray, mut exits) = ([point, point + 2.0 * bounds.size().x * RAY], 0);
                self.triangles[shell].get_or_init(index).candidates(
                    Aabb::around(ray),
                    |_, &[a, b, c]| {
                        if segment_crosses_triangle(ray, [a, b, c]) {
                            exits += if (b - a).cross(c - a).dot(RAY) > 0.0 { 1 } else { -1 };
                        }
                    },
                );
                sum += if exits == 0 { 0 } else { signs[shell] };
            }
        });
        sum
    }
}
