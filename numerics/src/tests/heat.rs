//! The finite-element Laplacian against the heat kernel, on sheared and irregular cells.

use super::laplacians::grid;
use super::*;
use crate::Laplacian;
use crate::diffusion::{BackwardEuler, flux_corrected};
use cellwright_core::{Lists, Mesh};

/// Hexahedra, or six tetrahedra for each, that fill the unit cube.
fn block(side: u32, is_split: bool) -> Mesh {
    let steps = [1, side + 1, (side + 1) * (side + 1)];
    let place =
        |n: u32| DVec3::from(steps.map(|step| f64::from(n / step % (side + 1)))) / f64::from(side);
    let positions: Vec<DVec3> = (0..(side + 1).pow(3)).map(place).collect();
    let firsts = (0..(side + 1).pow(3)).filter(|&n| place(n).max_element() < 1.0);
    if is_split {
        let orders = [[0, 1, 2], [1, 2, 0], [2, 0, 1], [0, 2, 1], [2, 1, 0], [1, 0, 2]];
        let path = |n: u32, [a, b, c]: [u32; 3]| [n, n + a, n + a + b, n + a + b + c];
        let all = firsts.flat_map(|n| orders.map(|order| path(n, order.map(|axis| steps[axis]))));
        return Mesh::from_tetrahedra(positions, &Vec::from_iter(all));
    }
    let faces =
        [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    let corner = |c: u32| (0..3).map(|axis| (c >> axis & 1) * steps[axis]).sum::<u32>();
    Mesh::from_polyhedra(positions, firsts.map(|n| faces.map(|face| face.map(|c| n + corner(c)))))
}

/// Hexagons like bricks in a wall, which jitter makes concave.
fn bricks(side: u32) -> Mesh {
    let mut faces = Lists::new();
    for y in 0..side {
        for x in (0..side).filter(|x| *x == 0 || (x + y) % 2 == 0) {
            let end = (x + 2 - (x + y) % 2).min(side);
            let row = |y: u32| (x..=end).map(move |x| x + y * (side + 1));
            faces.push(row(y).chain(row(y + 1).rev()));
        }
    }
    Mesh::from_faces(grid(side, side).positions, faces)
}

fn triangles(side: u32) -> Mesh {
    let mut mesh = grid(side, side);
    mesh.triangulate();
    mesh
}

/// Centers a mesh of the unit square or cube, shakes its vertices, and shears it.
fn distorted(mut mesh: Mesh, side: u32) -> Mesh {
    let (mut random, extent) = (Random::new(7), mesh.bounds().unwrap()[1]);
    for point in &mut mesh.positions {
        *point += (0.3 * (anywhere(&mut random) - 0.5) / f64::from(side) - 0.5) * extent;
        point.x += 0.8 * point.y + 0.3 * point.z;
    }
    mesh
}

/// The root mean square error, relative, as the heat kernel at one time diffuses to a later one.
fn error(mesh: &Mesh, diffuse: impl Fn(Vec<f64>, f64) -> Vec<f64>) -> f64 {
    const TIMES: [f64; 2] = [0.003, 0.006];
    let [before, after] = TIMES.map(|time| {
        let height = time.powf(mesh.dimension() as f64 / -2.0);
        Vec::from_iter(
            mesh.positions.iter().map(|p| height * (p.length_squared() / (-4.0 * time)).exp()),
        )
    });
    let found = diffuse(before, TIMES[1] - TIMES[0]);
    let squares: f64 = found.iter().zip(&after).map(|(a, b)| (a - b).powi(2)).sum();
    (squares / after.iter().map(|x| x * x).sum::<f64>()).sqrt()
}

/// The solids that a quick test can afford barely resolve the kernel, so they are only held to
/// better than first order.
#[track_caller]
fn assert_converges(name: &str, side: u32, [coarse, fine]: [f64; 2]) {
    let (bound, gain) = if side > 20 { (0.01, 2.5) } else { (0.05, 2.2) };
    assert!(fine < bound && fine < coarse / gain, "{name}: {coarse} then {fine}");
}

fn total(laplacian: &Laplacian, values: &[f64]) -> f64 {
    laplacian.masses.iter().zip(values).map(|(mass, value)| mass * value).sum()
}

fn laplacian(mesh: &Mesh) -> Laplacian {
    let assembly = Laplacian::finite_element(mesh, |_| 1.0).unwrap();
    assert_eq!(assembly.rough_cells, 0);
    assembly.laplacian
}

#[test]
fn implicit_steps_converge_to_the_heat_kernel_on_every_kind_of_cell() {
    let check = |name: &str, side: u32, make: &dyn Fn(u32) -> Mesh| {
        let [coarse, fine] = [side, 2 * side].map(|side| {
            let (mesh, steps) = (distorted(make(side), side), side * side / 16);
            let solver = BackwardEuler::new(laplacian(&mesh)).unwrap();
            error(&mesh, |values, time| {
                let step = |values: Vec<f64>, _| {
                    solver.step(&values, time / f64::from(steps)).unwrap().values
                };
                (0..steps).fold(values, step)
            })
        });
        assert_converges(name, side, [coarse, fine]);
    };
    check("triangles", 32, &triangles);
    check("quadrilaterals", 32, &|side| grid(side, side));
    check("hexagons", 32, &bricks);
    check("tetrahedra", 16, &|side| block(side, true));
    check("hexahedra", 16, &|side| block(side, false));
}

#[test]
fn explicit_steps_converge_too_and_keep_the_total_and_the_extremes() {
    fn check<const N: usize>(side: u32, make: impl Fn(u32) -> Mesh) {
        let [coarse, fine] = [side, 2 * side].map(|side| {
            let mesh = distorted(make(side), side);
            let corners = |cell| <[u32; N]>::try_from(mesh.vertices_of(N - 1, cell)).unwrap();
            let simplices: Vec<_> = (0..mesh.count(N - 1)).map(corners).collect();
            let masses = laplacian(&mesh).masses.iter().map(|mass| 7.0 * mass).collect();
            let network = Laplacian::of_simplices(&mesh.positions, &simplices, masses);
            assert!(network.links.iter().any(|link| link.conductance < 0.0));

            let mut step: Vec<f64> = mesh.positions.iter().map(|p| f64::from(p.x > 0.0)).collect();
            let before = total(&network, &step);
            flux_corrected(&network, &mut step, 0.001, 3).unwrap();
            assert_near(total(&network, &step), before, 1e-12);
            assert!(step.iter().all(|value| (-1e-15..=1.0 + 1e-15).contains(value)));
            error(&mesh, |mut values, time| {
                assert!(!flux_corrected(&network, &mut values, time, 10_000).unwrap().slowed);
                values
            })
        });
        assert_converges("simplices", side, [coarse, fine]);
    }
    check::<3>(32, triangles);
    check::<4>(16, |side| block(side, true));
}

#[test]
fn any_diffusivities_and_steps_are_stable_and_conservative() {
    let mut random = Random::new(1);
    for mesh in [triangles(4), bricks(4), block(4, true), block(4, false)] {
        let mesh = distorted(mesh, 4);
        let rough = |edge| Random::stream(5, edge as u64).unit().powi(6);
        let solver =
            BackwardEuler::new(Laplacian::finite_element(&mesh, rough).unwrap().laplacian).unwrap();
        let network = solver.laplacian();
        let energy = |values: &[f64]| total(network, &Vec::from_iter(values.iter().map(|x| x * x)));
        let mut values: Vec<f64> = mesh.positions.iter().map(|_| random.unit()).collect();
        for time in [1e-3, 1.0, 1e3, 1e9] {
            let after = solver.step(&values, time).unwrap().values;
            assert_near(total(network, &after), total(network, &values), 1e-12);
            assert!(energy(&after) <= energy(&values) + 1e-12);
            values = after;
        }
    }
}

#[test]
fn boxes_and_triangles_keep_their_usual_stencils() {
    for mesh in [grid(3, 5), block(2, false), distorted(triangles(4), 4)] {
        let (found, usual) = (laplacian(&mesh), Laplacian::cotangent_of_mesh(&mesh).unwrap());
        assert_eq!((&found.masses, found.links.len()), (&usual.masses, usual.links.len()));
        for (found, usual) in found.links.iter().zip(&usual.links) {
            assert_eq!(found.ends, usual.ends);
            assert_near(found.conductance, usual.conductance, 1e-12);
        }
    }
}

#[test]
fn a_linear_function_has_its_exact_energy_on_a_polygon_of_any_size() {
    for corners in [6, 200] {
        let star = |i: u32| {
            let way = cellwright_core::DVec2::from_angle(
                std::f64::consts::TAU * f64::from(i) / f64::from(corners),
            );
            (way * f64::from(1 + 2 * (i % 2))).extend(0.0)
        };
        let mesh = Mesh::from_faces(
            (0..corners).map(star).collect(),
            std::iter::once(0..corners).collect(),
        );
        let ramp = |vertex: usize| mesh.positions[vertex].dot(DVec3::new(3.0, 4.0, 0.0));
        let energy =
            laplacian(&mesh).entries(0.0, 1.0).map(|(i, j, l)| l * ramp(i) * ramp(j)).sum();
        assert_near(energy, 25.0 * mesh.measure(2, 0), 1e-7);
    }
}
