use super::surfaces::*;
use crate::Simplify;
use cellwright_core::scene::{Binding, GLTF_PARTS, Part, names};
use cellwright_core::serde_json::json;
use cellwright_core::{Attribute, DVec3, Domain, Mesh, Scene};
use cellwright_mesh::shapes::{grid, icosphere};

fn ratio(ratio: f64) -> Simplify {
    Simplify { ratio: Some(ratio), ..Simplify::default() }
}

fn error(error: f64) -> Simplify {
    Simplify { error: Some(error), ..Simplify::default() }
}

#[test]
fn the_ratio_is_reached_and_the_error_is_the_true_distance_even_far_from_the_origin() {
    for shift in [0.0, 1e7] {
        let mut ball = icosphere(4);
        ball.positions.iter_mut().for_each(|position| *position += shift);
        let (scene, warnings) = run(&ratio(0.1), &ball);
        let mesh = &scene.objects[0].mesh;
        assert!(warnings.is_empty() && (500..=512).contains(&mesh.count(2)));
        assert_same_topology(&ball, mesh);
        let (found, reported) = (distance(&ball, mesh), figure(&scene, "error"));
        assert!(found < 0.04 && (0.99..1.05).contains(&(reported / found)), "{found} {reported}");
    }
}

#[test]
fn a_limit_on_the_error_holds_and_is_used() {
    let bumpy = sheet([40; 2], |u, v| DVec3::new(u, v, 0.05 * (12.0 * u * v).sin()));
    for (mesh, limit) in [(icosphere(4), 0.02), (bumpy, 0.004), (noisy(icosphere(3), 0.01), 0.05)] {
        let result = quietly(&error(limit), &mesh);
        assert!((0.5 * limit..=limit).contains(&distance(&mesh, &result)));
        assert!(2 * result.count(2) < mesh.faces.items().len() - 2 * mesh.count(2));
    }
}

#[test]
fn a_box_and_a_square_come_down_to_their_corners() {
    for limit in [0.1, 1e-6, 0.0] {
        let cube = quietly(&error(limit), &turned(fine_cube(8)));
        assert!(cube.count(2) == 12 && (volume(&cube) - 512.0).abs() < 1e-9, "{limit}");
        let flat = quietly(&error(limit), &square(12));
        assert!(flat.count(2) == 2 && (area_where(&flat, |_| true) - 1.0).abs() < 1e-12);
    }
}

#[test]
fn a_ratio_out_of_reach_is_named_and_costs_no_handle_hole_or_piece() {
    let mut pieces = bare(torus([60, 6], 0.01));
    pieces.append(icosphere(2));
    let is_kept = |dim: usize, cell: usize| dim == 2 && cell % 97 != 50;
    for mesh in [pieces, bare(torus([24, 12], 0.4)).subset(is_kept), three_pages(6)] {
        let (scene, warnings) = run(&ratio(1e-9), &mesh);
        assert!(warnings.iter().any(|warning| warning.contains("reached a ratio of")));
        assert_same_topology(&mesh, &scene.objects[0].mesh);
        assert!(2 * scene.objects[0].mesh.count(2) < mesh.count(2));
    }
}

#[test]
fn an_edge_without_length_leaves_no_hole() {
    let mut ball = icosphere(3);
    for face in (0..ball.count(2)).step_by(100) {
        ball.positions[ball.faces[face][0] as usize] = ball.positions[ball.faces[face][1] as usize];
    }
    let result = quietly(&ratio(0.2), &ball);
    assert_same_topology(&ball, &result);
    assert!(result.count(2) <= 256);
}

#[test]
fn seams_stay_and_corners_keep_their_uvs() {
    let result = quietly(&ratio(0.2), &torus([48, 24], 0.4));
    assert!(summary(&result).closed && widest_uv_step(&result) < 0.4);
    assert!(uv_drift(&result, |u, v| torus_point(u, v, 0.4)) < 1e-9);
}

#[test]
fn a_painted_spot_on_a_flat_sheet_stays() {
    let mut mesh = bare(square(32));
    let paint = |p: &DVec3| [f64::from(p.distance(DVec3::new(0.5, 0.5, 0.0)) < 0.2); 3];
    let colors = Vec::from_iter(mesh.positions.iter().flat_map(paint));
    mesh.set_attribute(Attribute::new(names::COLOR, Domain::VERTICES, 3, colors));
    let painted = |mesh: &Mesh| {
        let color = mesh.attribute(Domain::VERTICES, names::COLOR).unwrap();
        let mean =
            |face: usize| mesh.faces[face].iter().map(|&v| color.get(v as usize, 0)).sum::<f64>();
        (0..mesh.count(2)).map(|face| mesh.measure(2, face) * mean(face) / 3.0).sum::<f64>()
    };
    mesh.triangulate();
    assert!((painted(&quietly(&ratio(0.1), &mesh)) / painted(&mesh) - 1.0).abs() < 0.02);
}

#[test]
fn materials_tags_amounts_and_lines_stay() {
    let result = quietly(&ratio(0.06), &tagged_square());
    assert!(result.count(2) <= 31);
    assert_tags_stay(&result);
}

#[test]
fn flat_shading_is_no_seam() {
    let mut ball = icosphere(3);
    let normals =
        Vec::from_iter(ball.plain_normals(Domain::Corners).iter().flat_map(DVec3::to_array));
    ball.set_attribute(Attribute::new(names::NORMAL, Domain::Corners, 3, normals));
    let result = quietly(&ratio(0.1), &ball);
    let normals = result.attribute(Domain::Corners, names::NORMAL).unwrap();
    let is_flat =
        |(corner, plain): (usize, &DVec3)| plain.abs_diff_eq(normals.row(corner).into(), 1e-12);
    assert!(result.plain_normals(Domain::Corners).iter().enumerate().all(is_flat));
}

#[test]
fn instances_stay_and_lengths_are_those_of_the_world() {
    let (alone, _) = run(&ratio(0.2), &icosphere(3));
    let (shared, _) = run_scene(&ratio(0.2), instanced(icosphere(3), &[1.0, 50.0, 2.0]));
    assert_eq!((shared.nodes.len(), &shared.objects), (3, &alone.objects));
    assert!((figure(&shared, "error") / figure(&alone, "error") - 50.0).abs() < 1e-9);
    let (scaled, _) = run_scene(&error(3.0), instanced(icosphere(3), &[100.0]));
    assert!((0.015..=0.03).contains(&distance(&icosphere(3), &scaled.objects[0].mesh)));
}

#[test]
fn the_columns_of_a_skin_follow_their_vertices() {
    let mut scene = Scene::of("", icosphere(2));
    let heights =
        |scene: &Scene| Vec::from_iter(scene.objects[0].mesh.positions.iter().map(|p| p.y));
    let about = json!({"name": "gltf:WEIGHTS_0", "on": Domain::VERTICES, "width": 1, "rule": "interpolate"});
    let data = json!({"arrays": [[16, false]], "columns": [[0, about]], "posed": []});
    let skin = Part::new(&[Binding::Topology], data).with_column("1", heights(&scene));
    scene.annex.insert(GLTF_PARTS[1].into(), skin);
    let (result, warnings) = run_scene(&ratio(0.5), scene);
    assert!(warnings.is_empty() && result.objects[0].mesh.attributes.is_empty());
    assert_eq!(result.annex[GLTF_PARTS[1]].columns["1"].to_f64(), heights(&result));
}

#[test]
fn blocks_join_up_and_leave_the_triangles_where_the_detail_is() {
    let height =
        |u: f64, v: f64| 0.01 * (80.0 * u).sin() * (80.0 * v).sin() * f64::from(u < 0.2 && v < 0.2);
    let mesh = bare(sheet([200; 2], |u, v| DVec3::new(u, v, height(u, v))));
    let (scene, _) = run(&ratio(0.05), &mesh);
    assert_same_topology(&mesh, &scene.objects[0].mesh);
    assert!(figure(&scene, "triangles") <= 4000.0 && figure(&scene, "error") < 0.001);
    assert!(is_same_on_one_thread_and_two(&ratio(0.05), &mesh));
}

#[test]
fn borders_that_touch_stay_together() {
    for cells in [20, 135] {
        let result = quietly(&ratio(0.05), &two_halves(cells));
        let mut middle =
            Vec::from_iter(result.positions.iter().filter(|p| p.x == 1.0).map(|p| p.y));
        middle.sort_by(f64::total_cmp);
        assert!(middle.len() < 2 * cells as usize);
        assert!(middle.chunk_by(|a, b| a == b).all(|at| at.len() == 2));
    }
}

#[test]
fn what_is_no_surface_is_refused_with_advice() {
    assert!(refusal(&ratio(0.5), grid(&[1, 1, 1])).contains("`boundary`"));
    assert!(refusal(&ratio(0.5), grid(&[3])).contains("no faces"));
    let mut ball = icosphere(1);
    ball.positions[5].x = f64::NAN;
    assert!(refusal(&ratio(0.5), ball).contains("vertex 5"));
}
