use super::*;

fn column<'a>(mesh: &'a Mesh, dim: usize, name: &str) -> &'a Attribute {
    mesh.attribute(Domain::Cells(dim), name).unwrap()
}

#[test]
fn turned_boxes_have_their_closed_forms_in_the_world() {
    let turn = DAffine3::from_rotation_z(0.4) * DAffine3::from_rotation_x(1.0);
    let place = turn * at(DVec3::new(2.0, 5.0, 0.5), [1e3; 3]);
    for (sizes, perimeter, elongation) in [(&[1, 1][..], 14.0, 2.5), (&[1, 1, 1], 27.0, 10.0)] {
        let mesh = apply::<Measure>(instanced(grid(sizes), &[place]), json!({})).0.take_merged();
        assert_near(column(&mesh, sizes.len(), "perimeter").get(0, 0), perimeter);
        assert_near(column(&mesh, sizes.len(), "elongation").get(0, 0), elongation);
        let axis = DVec3::from(column(&mesh, sizes.len(), "axis").row(0));
        assert_near(axis.dot(turn.matrix3.y_axis).abs(), 1.0);
    }
}

#[test]
fn a_concave_face_has_exact_moments() {
    // Three unit squares: the variances along the diagonals are 15/36 and 7/36.
    let corner = outline(&[[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]]);
    let mesh = quiet::<Measure>(corner, json!({}));
    assert_near(column(&mesh, 2, "elongation").get(0, 0), (15.0f64 / 7.0).sqrt());
    let axis = DVec3::from(column(&mesh, 2, "axis").row(0));
    assert!(axis.abs_diff_eq(DVec3::new(1.0, -1.0, 0.0).normalize(), 1e-12));
    assert!(warnings::<Measure>(outline(&[[0, 0], [1, 0], [2, 0]]), json!({})).contains("1 flat"));
}

#[test]
fn walls_name_their_cells_and_neighbours_count_once() {
    let halves =
        run::<Set>(grid(&[2, 3]), json!({"assignments": "label = if(x < 1, 5, 9)", "dim": 2}));
    let mesh = quiet::<Measure>(run::<Join>(halves, json!({})), json!({}));
    assert_eq!(column(&mesh, 2, "neighbours").values.to_f64(), [1.0; 2]);
    for edge in 0..mesh.count(1) {
        let found =
            ["cell_a", "cell_b", "label_a", "label_b"].map(|n| column(&mesh, 1, n).get(edge, 0));
        let expected = match mesh.centroid(1, edge).x {
            1.0 => [0.0, 1.0, 5.0, 9.0],
            ..1.0 => [0.0, -1.0, 5.0, -1.0],
            _ => [1.0, -1.0, 9.0, -1.0],
        };
        assert_eq!(found, expected);
    }
}

#[test]
fn a_label_that_looks_like_the_outside_is_named() {
    for (label, is_named) in [("-1", true), ("0", false)] {
        let assignments = format!("label = if(x < 1, {label}, 9)");
        let labelled = run::<Set>(grid(&[2, 3]), json!({"assignments": assignments, "dim": 2}));
        let said = warnings::<Measure>(labelled, json!({}));
        assert_eq!(said.contains("`label` is -1 or empty in 3 cells"), is_named, "{said}");
    }
}

#[test]
fn curved_cells_are_said_to_be_measured_as_straight() {
    use cellwright_core::scene::{Part, elements::EXTRA_NODES};
    for bent in [true, false] {
        let mut scene = Scene::of("", grid(&[1, 1]));
        scene.annex.insert(EXTRA_NODES.into(), Part::new(&[], json!({"bent": bent})));
        let (scene, said) = apply::<Measure>(scene, json!({}));
        assert_eq!(said.contains("curved"), bent);
        assert!(scene.annex.contains_key(EXTRA_NODES));
        for (formula, is_measured) in [("2 * measure", true), ("x + 1", false)] {
            let set = apply::<Set>(scene.clone(), json!({"assignments": format!("a = {formula}")}));
            let select = apply::<Select>(scene.clone(), json!({"condition": formula}));
            assert_eq!(
                [set, select].map(|done| done.1.contains("curved")),
                [bent && is_measured; 2]
            );
        }
    }
}
