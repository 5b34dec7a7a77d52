use super::surfaces::*;
use crate::Remesh;
use cellwright_core::{DVec3, Lists, Mesh};
use cellwright_mesh::shapes::{cube, grid, icosphere};
use std::f64::consts::TAU;

fn size(size: f64) -> Remesh {
    Remesh { size: Some(size), ..Remesh::default() }
}

/// The mean edge, and the least angle in degrees.
fn evenness(mesh: &Mesh) -> (f64, f64) {
    let (mut length, mut least) = (0.0, f64::INFINITY);
    for (face, i) in mesh.faces.iter().flat_map(|face| (0..3).map(move |i| (face, i))) {
        let [a, b, c] = [0, 1, 2].map(|step| mesh.positions[face[(i + step) % 3] as usize]);
        length += a.distance(b);
        least = least.min((b - a).angle_between(c - a).to_degrees());
    }
    (length / mesh.faces.items().len() as f64, least)
}

/// A closed cone or cylinder on the unit circle, of long slivers.
fn lathed(top_radius: f64, height: f64) -> Mesh {
    let profile = [[0.0, 0.0], [1.0, 0.0], [top_radius, height], [0.0, height]];
    let mut mesh = bare(sheet([200, 3], |u, v| {
        let [radius, z] = profile[(3.0 * v).round() as usize];
        DVec3::new(radius * (TAU * u).cos(), radius * (TAU * u).sin(), z)
    }));
    mesh.remove_degenerate(&cellwright_core::plugin::Recorder::default().context());
    mesh
}

#[test]
fn triangles_are_even_whether_finer_or_coarser_and_the_report_is_true() {
    for (ball, edge) in [(icosphere(2), 0.08), (icosphere(4), 0.3)] {
        let (scene, warnings) = run(&size(edge), &ball);
        let mesh = &scene.objects[0].mesh;
        let (mean, least) = evenness(mesh);
        assert!(warnings.is_empty() && (mean / edge - 1.0).abs() < 0.1 && least > 30.0);
        assert_same_topology(&ball, mesh);
        assert!((figure(&scene, "mean_edge") - mean).abs() < 1e-9);
        assert!((figure(&scene, "least_angle") - least).abs() < 1e-6);
        assert!((0.99..1.1).contains(&(figure(&scene, "error") / distance(&ball, mesh))));
    }
}

#[test]
fn a_box_stays_exactly_a_box() {
    for (mesh, edge) in [(cube(), 0.23), (fine_cube(12), 3.1)] {
        let result = quietly(&size(edge), &turned(mesh.clone()));
        assert!(
            (volume(&result) / volume(&mesh) - 1.0).abs() < 1e-12 && evenness(&result).1 > 25.0
        );
    }
}

#[test]
fn slivers_go_and_rims_and_tips_stay() {
    let pipe = quietly(&size(0.3), &lathed(1.0, 12.0));
    let is_on_surface =
        |p: &DVec3| (p.truncate().length() - 1.0).abs() < 2e-4 || [0.0, 12.0].contains(&p.z);
    assert!(pipe.positions.iter().all(is_on_surface) && evenness(&pipe).1 > 25.0);
    assert!(distance(&pipe, &lathed(1.0, 12.0)) < 0.025);
    let cone = quietly(&size(0.3), &lathed(0.0, 2.0));
    assert!(cone.positions.contains(&(2.0 * DVec3::Z)) && summary(&cone).closed);
}

#[test]
fn a_crease_goes_on_past_a_triangle_without_area() {
    let places = [[0, 0, 0], [4, 0, 0], [2, 0, 0], [2, 3, 0], [2, 0, 3]];
    let positions = places.map(|place| DVec3::from(place.map(f64::from))).to_vec();
    let fold =
        Mesh::from_faces(positions, Lists::uniform(3, vec![0, 2, 3, 2, 1, 3, 0, 1, 2, 1, 0, 4]));
    let result = quietly(&size(0.45), &fold);
    assert!(distance(&result, &fold) < 1e-12 && evenness(&result).1 > 20.0);
}

#[test]
fn no_size_costs_a_handle_a_hole_or_a_piece() {
    let holed = bare(torus([40, 20], 0.4)).subset(|dim, face| dim == 2 && face % 97 != 50);
    for mesh in [bare(torus([60, 8], 0.02)), holed, icosphere(2), three_pages(4)] {
        for edge in [0.15, 1.0, 1e300] {
            let (scene, warnings) = run(&size(edge), &mesh);
            assert_same_topology(&mesh, &scene.objects[0].mesh);
            assert!(edge < 10.0 || warnings.iter().any(|warning| warning.contains("far shorter")));
        }
    }
}

#[test]
fn an_edge_of_three_faces_is_divided_for_all() {
    let result = quietly(&size(0.1), &three_pages(1));
    assert!((area_where(&result, |_| true) - 3.0).abs() < 1e-12 && evenness(&result).1 > 25.0);
    assert_same_topology(&three_pages(1), &result);
}

#[test]
fn a_face_that_lies_on_another_is_named_and_left_out() {
    let mut ball = icosphere(1);
    ball.faces.push(ball.faces[3].to_vec());
    let (scene, warnings) = run(&size(0.2), &ball);
    assert!(warnings[0].contains("left out 1 triangle"));
    assert_same_topology(&icosphere(1), &scene.objects[0].mesh);
}

#[test]
fn borders_that_may_come_apart_are_named() {
    assert!(run(&size(0.2), &two_halves(8)).1[0].contains("`weld`"));
}

#[test]
fn a_small_fold_between_borders_is_no_noise() {
    let angle = bare(sheet([8, 4], |u, v| DVec3::new(u, v, (u - 0.5).abs())));
    assert!(distance(&run(&size(5.0), &angle).0.objects[0].mesh, &angle) < 1e-12);
}

#[test]
fn a_fin_in_a_scan_is_no_crease() {
    let mut mesh = bare(square(8));
    mesh.triangulate();
    let [a, b, c] = [0, 1, 2].map(|i| mesh.faces[70][i]);
    let middle = mesh.positions[a as usize].midpoint(mesh.positions[b as usize]);
    mesh.positions[c as usize] = middle + 0.001 * DVec3::Z;
    assert!(evenness(&run(&size(0.04), &mesh).0.objects[0].mesh).1 > 15.0);
}

#[test]
fn seams_stay_and_the_texture_does_not_slide() {
    for edge in [0.06, 0.25] {
        let result = quietly(&size(edge), &torus([64, 32], 0.4));
        assert!(summary(&result).closed && widest_uv_step(&result) < 0.2);
        assert!(uv_drift(&result, |u, v| torus_point(u, v, 0.4)) < 0.01);
    }
}

#[test]
fn materials_tags_amounts_and_lines_stay() {
    for edge in [0.03, 0.2] {
        assert_tags_stay(&quietly(&size(edge), &tagged_square()));
    }
}

#[test]
fn sizes_are_those_of_the_world_and_one_is_found_unasked() {
    let (scene, _) = run_scene(&size(2.0), instanced(cube(), &[10.0, 10.0]));
    assert_eq!((scene.nodes.len(), scene.objects.len()), (2, 1));
    assert!((evenness(&scene.objects[0].mesh).0 / 0.2 - 1.0).abs() < 0.1);
    assert!((4000..6000).contains(&quietly(&Remesh::default(), &cube()).count(2)));
}

#[test]
fn new_crossings_are_named_and_old_ones_are_not() {
    let shells = |change: fn(DVec3) -> DVec3| {
        let (mut both, mut other) = (icosphere(3), turned(icosphere(3)));
        other.positions.iter_mut().for_each(|position| *position = change(*position));
        both.append(other);
        run(&size(0.5), &both).1
    };
    assert!(shells(|p| 0.99 * p)[0].contains("faces cross"));
    assert_eq!(shells(|p| p + DVec3::X), [""; 0]);
}

#[test]
fn threads_do_not_matter() {
    assert!(is_same_on_one_thread_and_two(&size(0.07), &noisy(icosphere(4), 0.005)));
}

#[test]
fn what_cannot_be_done_is_refused_before_the_work() {
    assert!(refusal(&size(1e-300), cube()).contains("cells"));
    assert!(refusal(&size(1.0), grid(&[1, 1, 1])).contains("`boundary`"));
    let speck = Mesh::from_faces(vec![DVec3::ZERO; 3], Lists::uniform(3, vec![0, 1, 2]));
    assert!(refusal(&size(1.0), speck).contains("no area"));
}
