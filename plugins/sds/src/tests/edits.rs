//! Each kind of division and of move.

use super::*;
use crate::organism::touching_volume;
use crate::physics::inversion::{Guard, time_of_flattening};
use cellwright_core::Random;

#[test]
fn rest_sizes_are_those_of_touching_cells() {
    assert_near(touching_volume(&[1.0; 4]), 0.942809, 1e-6);
    assert_near(touching_volume(&[1.0, 2.0, 3.0, 4.0]), 9.775252, 1e-6);
    assert_near(touching_volume(&[1.0, 2.0, 3.0]), 3.0 * 4.0 / 2.0, 1e-12);
    assert!(touching_volume(&[1.0, 1.0, 1.0, 0.15]) > 0.0);
}

#[test]
fn the_cubic_gives_the_first_inversion() {
    fn check<const N: usize>(random: &mut Random) -> bool {
        let [from, to] = [(); 2].map(|()| [(); N].map(|()| random.direction()));
        let at = |t: f64| volume::<N>(&std::array::from_fn(|i| from[i].lerp(to[i], t)));
        let sampled = (0..=2000).map(|i| f64::from(i) / 2000.0).find(|&t| at(t) <= 0.0);
        let solved = time_of_flattening(&from, &to, 0.0);
        assert_near(solved.unwrap_or(2.0), sampled.unwrap_or(2.0), 1.0 / 2000.0);
        at(0.0) > 0.0 && at(1.0) > 0.0 && solved.is_some()
    }
    let mut random = Random::new(1);
    assert!((0..200).filter(|_| check::<4>(&mut random)).count() > 0, "none inverts and returns");
    assert!((0..200).filter(|_| check::<3>(&mut random)).count() > 0, "none inverts and returns");
}

/// Drives a vertex through simplex 0, and returns the simplices after the move.
fn force<const N: usize>(
    points: &[[f64; 3]],
    simplices: &[[u32; N]],
    (vertex, target): (usize, [f64; 3]),
) -> Option<Vec<[u32; N]>> {
    let points: Vec<DVec3> = points.iter().map(|&point| point.into()).collect();
    let positive = |&(mut corners): &[u32; N]| {
        if volume(&gather(&points, &corners)) <= 0.0 {
            corners.swap(0, 1);
        }
        corners
    };
    let mut mesh = Simplices::new(points.clone(), simplices.iter().map(positive));
    let rests: Vec<f64> = mesh.all().iter().map(|&corners| volume(&mesh.points(corners))).collect();
    let (mut guard, mut targets) = (Guard::new(&mesh, &rests), points);
    targets[vertex] = target.into();
    guard.restrain(&mesh, &mut targets, |_, _| {});
    mesh.positions = targets;
    assert_eq!(guard.stopped, [0]);
    assert_near(volume(&mesh.points(mesh.corners(0))) / rests[0], 0.04, 1e-9);

    let edit = mesh.removal(0, 0.1 * rests[0])?;
    mesh.apply(&edit);
    assert!(mesh.worst_quality(mesh.all().iter().copied()) > 0.05);
    mesh.check_manifold().unwrap();
    let mut sorted = mesh.all().to_vec();
    sorted.iter_mut().for_each(|corners| corners.sort_unstable());
    sorted.sort_unstable();
    Some(sorted)
}

const BIPYRAMID: [[f64; 3]; 5] =
    [[0.0, 0.0, 0.5], [1.0, 0.0, 0.0], [-0.5, 0.9, 0.0], [-0.5, -0.9, 0.0], [0.0, 0.0, -1.0]];
const DOWN: (usize, [f64; 3]) = (0, [0.0, 0.0, -0.2]);

#[test]
fn a_vertex_through_an_inner_face_joins_the_vertex_beyond() {
    let outcome = force(&BIPYRAMID, &[[0, 1, 2, 3], [1, 2, 3, 4]], DOWN);
    assert_eq!(outcome, Some(vec![[0, 1, 2, 4], [0, 1, 3, 4], [0, 2, 3, 4]]));
}

#[test]
fn an_inner_vertex_through_the_surface_comes_out() {
    let points = [&BIPYRAMID[..4], &[[0.0, 0.0, 1.5]]].concat();
    let above = [[0, 1, 2, 4], [0, 1, 3, 4], [0, 2, 3, 4]];
    let outcome = force(&points, &[&[[0, 1, 2, 3]], &above[..]].concat(), DOWN);
    assert_eq!(outcome, Some(above.to_vec()));
}

#[test]
fn a_surface_vertex_is_held_before_a_surface_face() {
    assert_eq!(force(&BIPYRAMID[..4], &[[0, 1, 2, 3]], DOWN), None);
}

/// The edge 0-1 lies across and above the edge 2-3; 4 is above both and 5 below.
const CROSS: [[f64; 3]; 6] = [
    [-1.0, 0.0, 0.2],
    [1.0, 0.0, 0.2],
    [0.0, -1.0, 0.0],
    [0.0, 1.0, 0.0],
    [0.0, 0.0, 1.0],
    [0.0, 0.0, -1.0],
];
const SCISSORS: (usize, [f64; 3]) = (0, [-1.0, 0.0, -0.4]);

#[test]
fn crossing_inner_edges_leave_one_of_them() {
    let before = [[0, 1, 2, 3], [0, 1, 2, 4], [0, 1, 3, 4], [0, 2, 3, 5], [1, 2, 3, 5]];
    let after = force(&CROSS, &before, SCISSORS);
    let after = after.unwrap();
    let is_around = |edge: [u32; 2]| after.iter().all(|t| edge.iter().all(|end| t.contains(end)));
    assert!(after.len() == 4 && (is_around([0, 1]) || is_around([2, 3])));
}

#[test]
fn an_edge_through_a_surface_edge_takes_its_place() {
    let after = force(&CROSS[..5], &[[0, 1, 2, 3], [0, 1, 2, 4], [0, 1, 3, 4]], SCISSORS);
    let choices = [vec![[0, 1, 2, 4], [0, 1, 3, 4]], vec![[0, 2, 3, 4], [1, 2, 3, 4]]];
    assert!(choices.contains(&after.unwrap()));
}

#[test]
fn a_vertex_through_an_edge_in_the_plane_flips_it() {
    let points = [[0.0, 0.5, 0.0], [-1.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, -1.0, 0.0]];
    let outcome = force(&points, &[[0, 1, 2], [1, 2, 3]], (0, [0.0, -0.2, 0.0]));
    assert_eq!(outcome, Some(vec![[0, 1, 3], [0, 2, 3]]));
}

/// Divides cells of a ball one at a time, in a direction made from the outward one.
fn divide<const N: usize>(start: &Run<N>, outer: bool, way: fn(DVec3) -> DVec3, after: [bool; 2]) {
    let totals = |organism: &Organism<N>| {
        let amount = |cell: u32| organism.mass(cell) * organism.cells[cell as usize].values[0];
        let cells = organism.mesh.vertices();
        [cells.clone().map(|cell| organism.mass(cell)).sum::<f64>(), cells.map(amount).sum()]
    };
    let mut run = Run::<N>::new(solid(BALL).model, start.organism.clone(), start.clock);
    let cells = start.organism.mesh.vertices().skip(1);
    for mother in cells.filter(|&cell| start.organism.is_outer(cell) == outer).take(12) {
        run.organism = start.organism.clone();
        let organism = &mut run.organism;
        let direction = way(organism.mesh.at(mother).normalize()).normalize();
        let daughter = organism.divide(mother, direction, f64::MAX).unwrap();
        let axis = (organism.mesh.at(daughter) - organism.mesh.at(mother)).normalize();
        assert!(axis.dot(direction) > 0.95, "cell {mother} divided along {axis}, not {direction}");
        assert_eq!([mother, daughter].map(|cell| organism.is_outer(cell)), after);
        assert_near(organism.mass(daughter), start.organism.mass(mother) / 2.0, 1e-15);
        for (now, before) in totals(organism).into_iter().zip(totals(&start.organism)) {
            assert_near(now, before, 1e-12);
        }
        let stars = [mother, daughter].map(|cell| organism.mesh.star(cell)).concat();
        let worst = organism
            .mesh
            .worst_quality(stars.iter().map(|&simplex| organism.mesh.corners(simplex)));
        assert!(worst > 0.1, "cell {mother} left a simplex of quality {worst}");
        assert_valid(&run);
    }
}

const BALL: &str = "morphogens.phi = {}\nmark = [{ actions = 'phi = random' }]\nbody.cells = 100\n";

#[test]
fn cells_divide_in_every_way_and_conserve_what_they_hold() {
    fn every_way<const N: usize>(run: &Run<N>) {
        divide(run, false, |_| DVec3::new(1.0, 2.0, 0.0), [false, false]);
        divide(run, true, |out| out.cross(DVec3::Z), [true, true]);
        divide(run, true, |out| out, [false, true]);
        divide(run, true, |out| -out, [true, false]);
    }
    every_way(&solid(BALL));
    every_way(&flat(&format!("{BALL}body.shape = 'disc'")));
}

#[test]
fn wild_growth_moves_cells_and_stays_valid() {
    fn grow<const N: usize>(mut run: Run<N>) {
        for step in 1..=4 {
            until(&mut run, f64::from(step));
            assert_valid(&run);
        }
        assert!(run.organism.divisions > 100 && run.organism.moves > 0);
    }
    let rules = "rules = ['x > 0 -> grow(0.5 * radius * random)', 'radius > 0.3 -> divide(random)']
        box = { min = [-1.5, -1.5, -1.5], max = [1.5, 1.5, 1.5] }\nbody.cells = 50\n";
    grow(solid(rules));
    grow(flat(&format!("{}body.shape = 'disc'", rules.replace("0.3", "0.15"))));
}
