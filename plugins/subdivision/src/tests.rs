use crate::{Scheme, UvRule, subdivide};
use cellwright_core::plugin::Recorder;
use cellwright_core::scene::names;
use cellwright_core::{Attribute, Complex, DVec3, Domain, Mesh, Random, Rule, Scene, Summary};
use cellwright_mesh::shapes::{cube, filled, grid, icosphere, polygon, simplex};
use std::f64::consts::TAU;

#[track_caller]
fn refined(mut mesh: Mesh, scheme: Scheme, levels: usize) -> Mesh {
    mesh.list_edges();
    subdivide(&mut mesh, scheme, levels, &Recorder::default().context()).unwrap();
    mesh.check().unwrap();
    mesh.list_edges();
    Complex::from_mesh(mesh.clone()).unwrap().validate().unwrap();
    assert!(mesh.structure().oriented);
    mesh
}

fn summary(mesh: &Mesh) -> Summary {
    Summary::of(&Scene::of("", mesh.clone()))
}

#[track_caller]
fn assert_near(found: DVec3, expected: DVec3) {
    assert!(found.abs_diff_eq(expected, 1e-12), "{found} is not {expected}");
}

fn has(mesh: &Mesh, point: DVec3) -> bool {
    mesh.positions.iter().any(|p| p.abs_diff_eq(point, 1e-12))
}

/// Equilateral triangles, but for a shear, with a height for each point.
fn lattice(size: usize, height: impl Fn(f64, f64) -> f64) -> Mesh {
    let mut mesh = grid(&[size, size]);
    mesh.triangulate();
    mesh.positions.iter_mut().for_each(|p| p.z = height(p.x, p.y));
    mesh
}

#[test]
fn catmull_clark_moves_a_cube_by_the_known_weights() {
    let mut fine = refined(cube(), Scheme::CatmullClark, 1);
    assert_near(fine.positions[7], DVec3::splat(5.0 / 9.0));
    assert!(has(&fine, DVec3::new(0.75, 0.75, 0.0)) && has(&fine, DVec3::X));
    crate::limit::push_to_limit(&mut fine, UvRule::default()).unwrap();
    assert_near(fine.positions[7], DVec3::splat(0.5));
}

#[test]
fn limit_points_and_normals_are_those_that_further_levels_approach() {
    let mut open = cube().subset(|dim, face| dim == 2 && face > 0);
    open.positions[7] += DVec3::new(0.4, 0.1, 0.7);
    let mut coarse = refined(open, Scheme::CatmullClark, 1);
    let fine = refined(coarse.clone(), Scheme::CatmullClark, 6);
    crate::limit::push_to_limit(&mut coarse, UvRule::default()).unwrap();
    let normals = coarse.attribute(Domain::VERTICES, names::NORMAL).unwrap();
    for (vertex, normal) in fine.vertex_normals().into_iter().take(coarse.count(0)).enumerate() {
        assert!(coarse.positions[vertex].distance(fine.positions[vertex]) < 1e-4);
        assert!(normal.distance(normals.row(vertex).into()) < 2e-2, "vertex {vertex}");
    }
}

#[test]
fn creases_hold_for_as_many_levels_as_their_sharpness() {
    let creased = |sharpness: f64, levels| {
        let mut mesh = cube();
        mesh.list_edges();
        mesh.set_attribute(Attribute::new(names::CREASE, Domain::EDGES, 1, vec![sharpness; 12]));
        refined(mesh, Scheme::CatmullClark, levels).positions[7]
    };
    assert_near(creased(10.0, 4), DVec3::ONE);
    assert_near(creased(2.0, 2), DVec3::ONE);
    assert_near(creased(0.25, 1), DVec3::splat(0.25 + 0.75 * 5.0 / 9.0));
    // After one sharp level, the corner is that of a cube of half the size.
    assert_near(creased(1.0, 2), DVec3::splat(0.5 + 0.5 * 5.0 / 9.0));

    let mut mesh = cube();
    mesh.list_edges();
    crate::creases::mark_by_angle(&mut mesh, 1.0);
    assert!((summary(&refined(mesh, Scheme::Loop, 2)).measure - 24.0).abs() < 1e-12);
}

#[test]
fn loop_and_sqrt3_follow_their_weights() {
    let ball = icosphere(0);
    let (vertex, ring) = (ball.positions[0], ball.positions[0] / 5f64.sqrt());
    let pull = 0.625 - (0.375 + (TAU / 5.0).cos() / 4.0).powi(2);
    assert_near(refined(ball.clone(), Scheme::Loop, 1).positions[0], vertex.lerp(ring, pull));
    let fine = refined(ball.clone(), Scheme::Sqrt3, 1);
    assert_near(fine.positions[0], vertex.lerp(ring, (4.0 - 2.0 * (TAU / 5.0).cos()) / 9.0));
    assert!(has(&fine, ball.centroid(2, 0)));
    assert_eq!(summary(&refined(ball, Scheme::Sqrt3, 3)).cells, [272, 810, 540]);
    let sheet = refined(lattice(2, |_, _| 0.0), Scheme::Sqrt3, 4);
    assert_eq!((sheet.count(2), summary(&sheet).euler), (8 * 81, 1));
    assert!((0..sheet.count(2)).all(|face| sheet.vector_area(face).z > 0.0));
}

#[test]
fn butterfly_keeps_old_vertices_and_reproduces_cubics() {
    let cubic = |x: f64, y: f64| 0.01 * (x * x * x - 2.0 * x * y * y) + 0.1 * x * y;
    let coarse = lattice(6, cubic);
    let fine = refined(coarse.clone(), Scheme::Butterfly, 1);
    assert_eq!(fine.positions[..49], coarse.positions);
    for p in fine.positions.iter().filter(|p| p.x.min(p.y) >= 1.0 && p.x.max(p.y) <= 5.0) {
        assert!((p.z - cubic(p.x, p.y)).abs() < 1e-12);
    }
    let ball = refined(icosphere(1), Scheme::Butterfly, 3);
    assert!(ball.positions.iter().all(|p| (p.length() - 1.0).abs() < 0.02));
    let fan = refined(polygon(7, 1.0), Scheme::Butterfly, 3);
    assert!((0..fan.count(2)).all(|face| fan.vector_area(face).z > 0.0));
}

#[test]
fn six_levels_of_the_gasket() {
    let gasket = refined(simplex(2).unwrap(), Scheme::Gasket, 6);
    assert_eq!([gasket.count(0), gasket.count(2)], [1095, 729]);
    assert!((summary(&gasket).measure - 3f64.sqrt() / 4.0 * 0.75f64.powi(6)).abs() < 1e-12);
}

#[test]
fn a_solid_has_the_surface_scheme_on_its_border_and_b_splines_inside() {
    let solid = refined(filled(cube()), Scheme::CatmullClark, 3);
    assert_eq!(solid.count(3), 512);
    assert!((0..512).all(|volume| solid.signed_volume(volume) > 0.0));
    let surface = refined(cube(), Scheme::CatmullClark, 3);
    assert!(surface.positions.iter().all(|&point| has(&solid, point)));
    assert!((summary(&solid).measure - summary(&surface).enclosed_volume.unwrap()).abs() < 1e-12);
    assert_eq!(refined(simplex(3).unwrap(), Scheme::CatmullClark, 2).count(3), 32);

    let mut block = grid(&[4, 4, 4]);
    let spike: Vec<f64> =
        block.positions.iter().map(|&p| f64::from(p == DVec3::splat(2.0))).collect();
    block.set_attribute(Attribute::new("spike", Domain::VERTICES, 1, spike));
    let fine = refined(block, Scheme::CatmullClark, 1);
    let spline = |x: f64| [0.75, 0.5, 0.125][(2.0 * (x - 2.0).abs()).round() as usize];
    for (vertex, p) in
        fine.positions.iter().enumerate().filter(|(_, p)| (**p - 2.0).abs().max_element() < 1.001)
    {
        assert!(
            (fine.attributes[0].get(vertex, 0) - spline(p.x) * spline(p.y) * spline(p.z)).abs()
                < 1e-12
        );
    }
}

#[test]
fn tetrahedra_stay_a_ball() {
    for start in [simplex(3).unwrap(), filled(icosphere(0))] {
        for levels in 1..=4 {
            let fine = refined(start.clone(), Scheme::Sqrt3, levels);
            assert!(fine.solids[0].iter().all(|faces| faces.len() == 4));
            let facts = summary(&fine);
            assert!(facts.manifold && facts.euler == 1 && facts.components == 1);
            assert!((0..fine.count(3)).all(|cell| fine.signed_volume(cell) > 0.0));
        }
    }
}

#[test]
fn attributes_and_seams_are_carried() {
    let schemes =
        [Scheme::CatmullClark, Scheme::Loop, Scheme::Butterfly, Scheme::Midpoint, Scheme::Sqrt3];
    for scheme in schemes {
        let mut mesh = lattice(4, |_, _| 0.0);
        // Two charts, a hundred apart.
        let chart = |face: usize| if mesh.centroid(2, face).x < 2.0 { 0.0 } else { 100.0 };
        let uv = crate::level::corners(&mesh)
            .map(|c| chart(c.face) + mesh.positions[mesh.faces.items()[c.this] as usize].x);
        let (uv, charts): (Vec<f64>, Vec<f64>) = (uv.collect(), (0..32).map(chart).collect());
        let height: Vec<f64> = mesh.positions.iter().map(|p| p.y).collect();
        mesh.attributes = vec![
            Attribute::new("u", Domain::Corners, 1, uv),
            Attribute::new("chart", Domain::FACES, 1, charts),
            Attribute::new("mass", Domain::FACES, 1, vec![1.0; 32]).with_rule(Rule::Share),
            Attribute::new("height", Domain::VERTICES, 1, height),
        ];
        let fine = refined(mesh, scheme, 2);
        let column = |domain, name| fine.attribute(domain, name).unwrap().values.to_f64();
        assert!((column(Domain::FACES, "mass").iter().sum::<f64>() - 32.0).abs() < 1e-9);
        assert!(
            column(Domain::VERTICES, "height").iter().zip(&fine.positions).all(|(h, p)| *h == p.y)
        );
        let (u, charts) = (column(Domain::Corners, "u"), column(Domain::FACES, "chart"));
        for corner in crate::level::corners(&fine) {
            let x = fine.positions[fine.faces.items()[corner.this] as usize].x;
            assert!((u[corner.this] - charts[corner.face] - x).abs() < 0.4, "{scheme:?}");
        }
    }
}

const SCHEMES: [Scheme; 6] = [
    Scheme::CatmullClark,
    Scheme::Loop,
    Scheme::Butterfly,
    Scheme::Midpoint,
    Scheme::Gasket,
    Scheme::Sqrt3,
];

#[test]
fn a_mesh_as_it_is_read_is_refined_as_one_with_its_edges() {
    for scheme in SCHEMES {
        let (mut read, recorder) = (cube(), Recorder::default());
        subdivide(&mut read, scheme, 2, &recorder.context()).unwrap();
        assert_eq!(read.positions, refined(cube(), scheme, 2).positions);
        assert_eq!(recorder.warnings(), [""; 0]);
    }
}

/// A few cells on random vertices: soups, fins, pinches, repeated vertices, and open volumes.
fn jumble(random: &mut Random) -> Mesh {
    let mut below = |limit: u32| (random.bits() % u64::from(limit)) as u32;
    let points =
        (0..6).map(|_| DVec3::new(below(4).into(), below(4).into(), below(4).into())).collect();
    let tetrahedra: Vec<_> =
        (0..below(4).saturating_sub(1)).map(|_| [0; 4].map(|_| below(6))).collect();
    let mut mesh = Mesh::from_tetrahedra(points, &tetrahedra);
    (0..below(4)).for_each(|_| mesh.faces.push((0..2 + below(4)).map(|_| below(6))));
    mesh.edges.extend((0..below(2)).map(|_| [below(6), below(6)]));
    if below(2) == 0 {
        mesh.list_edges();
    }
    mesh
}

#[test]
fn any_mesh_is_refined_or_refused() {
    let (mut random, mut refused) = (Random::new(1), 0);
    for mesh in (0..300).map(|_| jumble(&mut random)).chain([Mesh::default()]) {
        for scheme in SCHEMES {
            let mut mesh = mesh.clone();
            let outcome = subdivide(&mut mesh, scheme, 2, &Recorder::default().context());
            assert!(
                outcome.is_ok() || mesh.dimension() != 2 || mesh.faces.iter().any(|f| f.len() < 3)
            );
            refused += usize::from(outcome.is_err());
            mesh.check().unwrap();
        }
    }
    assert!(refused > 0);

    let mut open = filled(cube().subset(|dim, face| dim == 2 && face > 0));
    let error = subdivide(&mut open, Scheme::CatmullClark, 1, &Recorder::default().context());
    assert!(error.unwrap_err().message().contains("not closed"));
}
