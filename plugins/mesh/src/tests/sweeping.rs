use super::*;

#[test]
fn a_sheet_of_mixed_winding_grows_to_one_side() {
    let mut sheet = grid(&[3, 1]);
    sheet.reverse_faces(|face| face == 0);
    let slab = quiet::<Extrude>(sheet, json!({"distance": 0.1}));
    expect(&slab, &[16, 28, 16, 3], 0.3);
    assert_eq!(slab.bounds().unwrap().map(|end| end.z), [0.0, 0.1]);
}

#[test]
fn cells_that_turn_inside_out_or_are_flat_are_named() {
    let mut valley = grid(&[3, 1]);
    for p in &mut valley.positions {
        (p.x, p.z) = [(-1.0, 1.0), (-0.05, 0.0), (0.05, 0.0), (1.0, 1.0)][p.x as usize];
    }
    assert_eq!(warnings::<Extrude>(valley.clone(), json!({"distance": 0.05})), "");
    assert!(warnings::<Extrude>(valley, json!({"distance": 0.4})).contains("1 inverted volume"));
    assert!(
        warnings::<Extrude>(grid(&[2, 1]), json!({"by": [1, 0, 0]})).contains("2 flat volumes")
    );
}

#[test]
fn even_walls_have_one_thickness() {
    let even = |mesh| quiet::<Extrude>(mesh, json!({"distance": 0.1, "even": true}));
    assert_near(facts(&even(cube())).measure, 2.2f64.powi(3) - 8.0);
    assert_near(
        facts(&even(quiet::<Triangulate>(cube(), json!({})))).measure,
        2.2f64.powi(3) - 8.0,
    );
    let places = [[1, 0, 0], [1, 1, 0], [0, 0, 0], [0, 1, 0], [0, 0, 1], [0, 1, 1]];
    assert_near(facts(&even(surface(&places, &[&[2, 0, 1, 3], &[4, 2, 3, 5]]))).measure, 0.19);

    let mut square = grid(&[1, 1]).boundary();
    square.edges[1].reverse();
    square.transform(&DAffine3::from_rotation_y(2.0));
    expect(&even(square), &[8, 12, 4], 0.44);
    let needle = outline(&[[0, 0], [100, 0], [0, 1]]).boundary();
    assert!(warnings::<Extrude>(needle, json!({"even": true})).contains("at 1 vertex"));
    let knot = Mesh::from_edges(
        vec![DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z],
        vec![[0, 1], [1, 2], [2, 3]],
    );
    let stage = Extrude { even: true, ..Extrude::default() };
    assert!(stage.apply(Scene::of("", knot), &Recorder::default().context()).is_err());
}

#[test]
fn a_thick_moebius_band_is_bounded_by_a_torus() {
    const RUNGS: u32 = 40;
    let place = |vertex: u32| {
        let (angle, across) =
            (2.0 * PI * f64::from(vertex / 2) / f64::from(RUNGS), f64::from(vertex % 2) - 0.5);
        let radius = 5.0 + across * (angle / 2.0).cos();
        DVec3::new(radius * angle.cos(), radius * angle.sin(), across * (angle / 2.0).sin())
    };
    let quad = |i: u32| {
        if i + 1 < RUNGS {
            [2 * i, 2 * i + 2, 2 * i + 3, 2 * i + 1]
        } else {
            [2 * i, 1, 0, 2 * i + 1]
        }
    };
    let band =
        Mesh::from_faces((0..2 * RUNGS).map(place).collect(), (0..RUNGS).map(quad).collect());
    assert!(!facts(&band).orientable);
    for flags in [json!({"distance": 0.1}), json!({"distance": 0.1, "steps": 3, "even": true})] {
        let solid = quiet::<Extrude>(band.clone(), flags);
        let torus = facts(&solid.boundary());
        assert!(torus.manifold && torus.oriented && (torus.euler, torus.components) == (0, 1));
        assert!((torus.enclosed_volume.unwrap() / facts(&band).measure - 0.1).abs() < 1e-3);
    }
}

#[test]
fn lines_beside_a_surface_go_along_z_and_normals_are_made_anew() {
    let sheet =
        joined([quiet::<Normals>(grid(&[1, 1]), json!({})), placed(grid(&[1]), 1.0, [5.0; 3])]);
    let swept = run::<Extrude>(sheet, json!({"distance": 1}));
    assert!((0..swept.count(2)).all(|face| swept.measure(2, face) == 1.0));
    let shell = quiet::<Boundary>(swept.subset(|dim, _| dim == 3), json!({}));
    assert_eq!(normals(&shell), shell.plain_normals(Domain::Corners));
}

#[test]
fn the_copies_of_a_vertex_share_its_amount() {
    let mut sheet = grid(&[2, 2]);
    sheet.set_attribute(
        Attribute::new("mass", Domain::VERTICES, 1, vec![2.0; 9]).with_rule(Rule::Share),
    );
    for result in
        [quiet::<Extrude>(sheet.clone(), json!({"steps": 3})), quiet::<Explode>(sheet, json!({}))]
    {
        assert_eq!(result.attributes.len(), 1);
        assert_eq!(result.attributes[0].values.to_f64().iter().sum::<f64>(), 18.0);
    }
}

#[test]
fn a_wall_that_the_model_has_no_room_for_is_named() {
    for (distance, is_named) in [(-4.0, true), (-1.2, false), (-0.2, false), (4.0, false)] {
        let said = warnings::<Extrude>(cube(), json!({"distance": distance}));
        assert_eq!(said.contains("thicker than a model that is 2.0 across"), is_named, "{said}");
    }
}

#[test]
fn a_sweep_beyond_all_measure_is_refused() {
    for flags in [json!({"distance": -1e300}), json!({"by": [0, 1e300, 0]})] {
        let stage: Extrude = from_value(flags).unwrap();
        let error = stage.apply(Scene::of("", cube()), &Recorder::default().context()).unwrap_err();
        assert!(error.message().contains("too far"), "{error}");
    }
}

#[test]
fn parts_that_grow_into_each_other_are_named() {
    let pair = || joined([cube(), placed(cube(), 1.0, [2.5, 0.3, 0.2])]);
    assert!(warnings::<Extrude>(pair(), json!({"distance": 0.6})).contains("cells crossing"));
    quiet::<Extrude>(pair(), json!({"distance": 0.2}));
    let mut objects = Scene::of("", cube());
    objects.objects.extend(Scene::of("", placed(cube(), 1.0, [2.5, 0.3, 0.2])).objects);
    assert_eq!(apply::<Extrude>(objects, json!({"distance": 0.6})).1, "");
}

#[test]
fn the_flat_dual_of_a_vertex_in_two_faces_is_named() {
    let places = [[0, 0, 0], [1, 0, 0], [2, 0, 0], [1, 1, 0], [1, -1, 0]];
    let kite = surface(&places, &[&[0, 1, 2, 3], &[2, 1, 0, 4]]);
    assert!(warnings::<Dual>(kite, json!({})).contains("made 1 flat face"));
}
