use super::*;

#[test]
fn a_tolerance_is_a_length_in_the_world() {
    let small = placed(cube(), 5e-4, [0.0; 3]);
    let scales = [DVec3::splat(1e3), DVec3::new(-1e3, 2e3, 5e3)].map(|scale| at(scale, [0.0; 3]));
    let scene = instanced(small, &scales);
    let (welded, said) = apply::<Weld>(scene.clone(), json!({"tolerance": 0.002}));
    assert_eq!((&welded.objects, &welded.nodes, &*said), (&scene.objects, &scene.nodes, ""));

    let apart = instanced(quiet::<Explode>(cube(), json!({"gap": 0})), &scales);
    assert_eq!(apply::<Weld>(apart, json!({})).0.report["welded"], 16);

    let pair = Mesh::from_points(vec![DVec3::ZERO, DVec3::X]);
    let scene = instanced(pair, &[0.1, 10.0].map(|x| at(DVec3::new(x, 1.0, 1.0), [0.0; 3])));
    let welded = apply::<Weld>(scene, json!({"tolerance": 0.5})).0;
    assert_eq!(Vec::from_iter(welded.objects.iter().map(|object| object.mesh.count(0))), [1, 2]);
}

#[test]
fn strays_do_not_set_the_tolerance() {
    let far = |mesh| placed(mesh, 1.0, [1e11, 0.0, 0.0]);
    let apart = || quiet::<Explode>(icosphere(1), json!({"gap": 0}));
    let mut unused = apart();
    unused.positions.push(DVec3::splat(1e11));
    let cloud = |mesh: Mesh| Mesh::from_points(mesh.positions);
    for (mesh, vertices) in [
        (cloud(unused.clone()), 43),
        (unused, 43),
        (joined([apart(), far(grid(&[1]))]), 44),
        (joined([cube(), far(cube())]), 16),
    ] {
        assert_eq!(quiet::<Weld>(mesh, json!({})).count(0), vertices);
    }
}

#[test]
fn faces_that_coincide_become_one() {
    let mut doubled = cube();
    doubled.faces.push([2, 3, 1, 0]);
    doubled.set_attribute(
        Attribute::new("mass", Domain::FACES, 1, vec![1.0; 7]).with_rule(Rule::Share),
    );
    let welded = quiet::<Weld>(doubled, json!({}));
    expect(&welded, &[8, 12, 6], 24.0);
    assert_eq!(welded.attributes[0].values.to_f64().iter().sum::<f64>(), 7.0);

    let mut backed = cube();
    backed.faces.push([0, 2, 3, 1]);
    backed.reverse_faces(|face| face == 0);
    let (mut welded, said) = apply::<Weld>(Scene::of("", backed), json!({}));
    assert!(said.contains("1 face that lay back to back"), "{said}");
    assert_eq!(volume(welded.take_merged()), 8.0);
}

#[test]
fn a_weld_names_its_pinches_and_its_losses() {
    for (shift, place) in [([2.0; 3], "1 vertex"), ([2.0, 2.0, 0.0], "1 edge")] {
        let said = warnings::<Weld>(joined([cube(), placed(cube(), 1.0, shift)]), json!({}));
        assert!(said.contains(&format!("not a manifold at {place}")), "{said}");
    }
    let mut cloud = Mesh::from_points(vec![DVec3::X; 2]);
    cloud.set_attribute(Attribute::new("heat", Domain::VERTICES, 1, vec![1.0, 2.0]));
    assert!(warnings::<Weld>(cloud, json!({})).contains("`heat` on vertices"));
}

#[test]
fn a_part_without_normals_gets_those_of_its_faces() {
    for flags in [json!({}), json!({"crease_angle": 10})] {
        let ball = quiet::<Normals>(icosphere(0), flags);
        for both in [joined([ball.clone(), grid(&[1, 1])]), joined([grid(&[1, 1]), ball.clone()])] {
            assert_eq!(normals(&both).iter().filter(|&&normal| normal == DVec3::Z).count(), 4);
        }
        normals(&joined([ball, grid(&[1])])).iter().for_each(|n| assert_near(n.length(), 1.0));
    }
}
