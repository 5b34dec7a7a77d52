use super::*;
use cellwright_core::DVec3;
use cellwright_subdivision::{Scheme, subdivide};

fn at_level(text: &str, levels: usize) -> Gml {
    Gml { levels: Some(levels), ..eval(text) }
}

fn gap(point: DVec3, mesh: &Mesh) -> f64 {
    mesh.positions.iter().map(|other| other.distance(point)).fold(f64::INFINITY, f64::min)
}

fn subdivided(mut mesh: Mesh, levels: usize) -> Mesh {
    mesh.list_edges();
    subdivide(&mut mesh, Scheme::CatmullClark, levels, &Recorder::default().context()).unwrap();
    mesh
}

#[test]
fn an_all_smooth_mesh_is_its_catmull_clark_surface() {
    let smooth_box = format!("0 setsharpness {}", cube(""));
    let corner = DVec3::new(5.0, 5.0, 14.0) / 9.0;
    assert!(gap(corner, &mesh(&at_level(&smooth_box, 1))) < 1e-12);

    let shape = "(0,0) (0,0,1) 5 circle poly2doubleface [ (0.3,1) (-0.2,2) ] extrude edgemate (0.1,1) extrude";
    let polygons = mesh(&eval(shape));

    let theirs = subdivided(Mesh::from_faces(polygons.positions, polygons.faces), 3);
    let ours = scene(&at_level(&format!("0 setsharpness {shape}"), 3));
    assert_eq!(Summary::of(&ours).cells[2], theirs.count(2));
    assert!(ours.objects[0].mesh.positions.iter().all(|&point| gap(point, &theirs) < 1e-12));
    assert_near(volume(&ours), Summary::of(&Scene::of("", theirs)).enclosed_volume.unwrap());
}

#[test]
fn a_sharp_face_has_a_b_spline_border_with_corners_where_points_are_doubled() {
    // The closed cubic B-spline of the square [-1,1]² encloses 122/45.
    let cylinder = scene(&at_level(&format!("{SQUARE} 1 poly2doubleface (0,0,1) extrude"), 6));
    assert!((volume(&cylinder) - 122.0 / 45.0).abs() < 1e-3);
    let drop = "[ (-1,-1) (1,-1) (1,1) (1,1) (-1,1) ] poly2doubleface (0,0,1) extrude";
    let drop = mesh(&at_level(drop, 3));
    assert!(gap(DVec3::ONE, &drop) == 0.0 && gap(DVec3::new(-1.0, 1.0, 1.0), &drop) > 0.3);
}

#[test]
fn the_control_mesh_carries_its_creases() {
    let text =
        format!("{SQUARE} 1 poly2doubleface [ (0.5,1,0) (0,2,1) ] extrude dup (0,-3,2) splitedge");
    let control = mesh(&Gml { control: true, ..eval(&text) });
    assert_eq!(control.count(0), 13);
    let (ours, theirs) = (scene(&at_level(&text, 2)), subdivided(control.clone(), 2));
    assert!(ours.objects[0].mesh.positions.iter().all(|&point| gap(point, &theirs) < 1e-12));
    let (again, _) = apply(&eval(""), Scene::of("", control)).unwrap();
    assert!(gap(DVec3::new(0.0, -3.0, 2.0), &again.objects[0].mesh) > 0.1 && volume(&ours) > 0.0);
}

#[test]
fn adaptive_surfaces_keep_their_tolerance_without_cracks() {
    let text =
        format!("{SQUARE} 1 poly2doubleface [ (0,1,0) (0,9,0) (0.8,9.5,0) (0.8,10,0) ] extrude");
    let finest = mesh(&at_level(&text, 5));
    let adaptive = |error, camera| Gml { tolerance: Some(error), camera, ..at_level(&text, 5) };
    let mut sizes = Vec::new();
    for error in [0.1, 0.02, 0.004] {
        let coarse = scene(&adaptive(error, None));
        let exact = Summary::of(&Scene::of("", finest.clone()));
        assert!((volume(&coarse) - exact.enclosed_volume.unwrap()).abs() < error * exact.measure);
        sizes.push(coarse.objects[0].mesh.count(2));
    }
    assert!(sizes.is_sorted_by(|a, b| a < b) && sizes[2] < finest.count(2), "{sizes:?}");

    let near_top = |z: f64| {
        let seen = scene(&adaptive(0.002, Some([0.0, 2.0, z])));
        assert!(volume(&seen) > 0.0);
        seen.objects[0].mesh.positions.iter().filter(|p| p.z > 9.0).count()
    };
    assert!(near_top(10.0) > 4 * near_top(-10.0));
}

#[test]
fn rings_that_cross_are_reported_and_still_closed() {
    let text = cube(
        "[ (0.9,0,2) (0.5,0.1,2) (-0.5,0,2) ] {
            (0,0,0.4) 5 circle poly2doubleface dup edgemate :top killFmakeRH (0,0,1) extrude } forall",
    );
    let (scene, warnings) = apply(&eval(&text), Scene::default()).unwrap();
    assert!(warnings[0].contains("cross or touch in 1 face"));
    assert_near(volume(&scene), 8.0 + 3.0 * 2.5 * 0.16 * 72f64.to_radians().sin());
}

#[test]
fn normals_are_smooth_round_a_cylinder_and_break_at_its_rims() {
    let text = "(0,0) (0,0,1) 12 circle 1 poly2doubleface (0,0,1) extrude";
    let cylinder = mesh(&eval(text));
    let normals = cylinder.attribute(cellwright_core::Domain::Corners, "normal").unwrap();
    for face in 0..cylinder.count(2) {
        let facing = cylinder.vector_area(face).normalize();
        for corner in cylinder.faces.range(face) {
            let point = cylinder.positions[cylinder.faces.items()[corner] as usize];
            let wanted = if facing.z.abs() > 0.5 { facing } else { point.with_z(0.0).normalize() };
            assert!(DVec3::from(normals.row(corner)).distance(wanted) < 0.01);
        }
    }
}

#[test]
fn backfaces_stay_coarse_and_all_that_is_seen_stays_as_it_was() {
    use cellwright_core::{DVec3, geometry::vector_area};
    let tower = "(0,0,0) (0,0,1) 12 circle 1 poly2doubleface
        [ (0,1,0) (0.4,2,0) (-0.5,3,0) (0.3,4,1) ] extrude";
    for camera in [[6.0, 1.0, 2.0], [0.5, 0.0, -7.0], [-3.0, 2.0, 9.0]] {
        let [whole, culled] = [false, true].map(|coarse_backfaces| {
            scene(&Gml { camera: Some(camera), coarse_backfaces, ..eval(tower) })
        });
        assert!(volume(&culled) > 0.95 * volume(&whole));
        let [whole, culled] = [whole, culled].map(|mut scene| scene.objects.remove(0).mesh);
        let seen = |mesh: &Mesh| -> Vec<Vec<DVec3>> {
            let corners = |face: &[u32]| face.iter().map(|&v| mesh.positions[v as usize]).collect();
            let is_seen = |face: &Vec<DVec3>| {
                vector_area(face.iter().copied()).dot(DVec3::from(camera) - face[0]) > 0.0
            };
            mesh.faces.iter().map(corners).filter(is_seen).collect()
        };
        assert!(seen(&whole) == seen(&culled), "{camera:?}");
        assert!(5 * culled.count(2) < 4 * whole.count(2), "{camera:?}");
    }
    assert!(failure(&Gml { coarse_backfaces: true, ..eval(tower) }).contains("needs --camera"));
}
