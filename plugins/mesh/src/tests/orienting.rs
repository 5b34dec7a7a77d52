use super::*;

#[test]
fn cavities_stay_cavities_at_any_depth() {
    let shells = || [2.0, 0.5, 1.5, 1.0].map(|scale| placed(cube(), scale, [0.0; 3]));
    assert_near(volume(quiet::<Orient>(joined(shells()), json!({}))), 64.0 - 27.0 + 8.0 - 1.0);
    let mut objects = Scene::default();
    objects.extend(shells().map(|shell| Scene::of("", shell)));
    assert_near(volume(apply::<Orient>(objects, json!({})).0.take_merged()), 44.0);

    // One object: a body, a mirrored cavity in it, and a body beside it.
    let places =
        [at(DVec3::ONE, [0.0; 3]), at(DVec3::splat(-0.5), [0.0; 3]), at(DVec3::ONE, [5.0; 3])];
    let mut turned = apply::<Orient>(instanced(cube(), &places), json!({})).0;
    assert_eq!(turned.objects.len(), 2);
    assert_near(volume(turned.take_merged()), 15.0);
}

#[test]
fn parts_that_overlap_or_lie_in_a_bay_are_no_cavities() {
    for shift in [[0.75, 0.0, 0.0], [0.5, 0.0, 0.0]] {
        assert_near(
            volume(quiet::<Orient>(joined([cube(), placed(cube(), 0.5, shift)]), json!({}))),
            9.0,
        );
    }
    let ring = torus(3.0, 1.0, 12, 8);
    let both = joined([ring.clone(), placed(cube(), -0.5, [0.0; 3])]);
    assert_near(volume(quiet::<Orient>(both, json!({}))), volume(ring) + 1.0);
}

#[test]
fn normals_and_tangents_turn_with_their_faces() {
    let mut sheet = grid(&[3, 1]);
    sheet.reverse_faces(|face| face == 2);
    assert!(warnings::<Normals>(sheet.clone(), json!({})).contains("faces disagree at 1 edge"));
    for domain in [Domain::VERTICES, Domain::FACES, Domain::Corners] {
        let mut shaded = sheet.clone();
        let numbers = Vec::from_iter(sheet.plain_normals(domain).iter().flat_map(DVec3::to_array));
        shaded.set_attribute(Attribute::new(names::NORMAL, domain, 3, numbers));
        assert!(normals(&quiet::<Orient>(shaded, json!({}))).iter().all(|&n| n == DVec3::Z));
    }
    // Normals that were right all along stay.
    sheet.set_attribute(Attribute::new(names::NORMAL, Domain::FACES, 3, [0.0, 0.0, 1.0].repeat(3)));
    sheet.set_attribute(Attribute::new(
        names::TANGENT,
        Domain::VERTICES,
        4,
        [1.0, 0.0, 0.0, 1.0].repeat(8),
    ));
    assert_eq!(normals(&quiet::<Orient>(sheet.clone(), json!({}))), [DVec3::Z; 3]);
    let reversed = quiet::<Orient>(sheet, json!({"reverse": true}));
    assert_eq!(normals(&reversed), [-DVec3::Z; 3]);
    assert_eq!(reversed.attributes[1].row(0), [1.0, 0.0, 0.0, -1.0]);
}

#[test]
fn a_crease_angle_is_one_of_the_world() {
    let roof = surface(&[[0, 0, 1], [0, 1, 1], [-9, 0, 0], [9, 0, 0]], &[&[0, 1, 2], &[1, 0, 3]]);
    let scene = instanced(roof, &[1.0, 9.0].map(|z| at(DVec3::new(1.0, 1.0, z), [0.0; 3])));
    let shaded = normals(&apply::<Normals>(scene, json!({"crease_angle": 30})).0.take_merged());
    assert!(shaded[0].abs_diff_eq(DVec3::Z, 1e-12));
    assert!(shaded[6].abs_diff_eq(DVec3::new(-1.0, 0.0, 1.0).normalize(), 1e-12));
}
