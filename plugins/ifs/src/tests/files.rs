//! Model files and meshes that are empty, absurd or only partly of use.

use super::{apply, assert_refused, run_text};
use crate::{Bcifs, Ifs};
use cellwright_core::serde_json::{from_value, json};
use cellwright_core::{DVec3, Mesh, Operator, Scene, Stage};

#[test]
fn what_gets_no_patch_is_named() {
    let messages = |mesh: Mesh, flags| apply::<Bcifs>(Scene::of("mesh", mesh), flags).unwrap().1;
    let corners = vec![DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z, DVec3::ONE];

    let mut surface = Mesh::from_faces(corners.clone(), [[0, 1, 2]].into_iter().collect());
    surface.edges.push([3, 4]);
    assert!(messages(surface, json!({"relief": 0.1, "depth": 1})).contains("1 edge of no face"));

    let mut solid = Mesh::from_polyhedra(corners, [[[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]]]);
    solid.unlist_edges();
    solid.faces.push([1, 2, 4]);
    let flags = json!({"preset": "menger", "depth": 0});
    assert!(messages(solid, flags).contains("1 face of no volume"));

    let alone = apply::<Bcifs>(Scene::default(), json!({"fill": true, "depth": 0}));
    assert!(alone.unwrap().1.contains("--fill does nothing"));
}

#[test]
fn a_file_that_is_missing_or_wrong_is_refused_before_the_run() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("wrong.toml"), "depth = =").unwrap();
    for file in ["absent.toml", "wrong.toml"].map(|name| folder.path().join(name)) {
        assert!(from_value::<Ifs>(json!({"file": file})).unwrap().check().is_err());
        for key in ["file", "times"] {
            assert!(from_value::<Bcifs>(json!({key: file})).unwrap().check().is_err());
        }
    }
}

#[test]
#[cfg(unix)]
fn checking_a_stage_reads_no_pipe_but_refuses_wrong_flags() {
    // It is no regular file, and would be refused as empty if it were read.
    let file = "/dev/null";
    let ifs = |flags| from_value::<Ifs>(flags).unwrap().check().is_ok();
    assert!(ifs(json!({"file": file})));
    assert!(!ifs(json!({"file": file, "name": "fern"})));
    assert!(!ifs(json!({"file": file, "depth": 2, "points": 9})));

    let bcifs = |flags| from_value::<Bcifs>(flags).unwrap().check().is_ok();
    assert!(bcifs(json!({"file": file})));
    assert!(!bcifs(json!({"file": file, "define": ["lambda"]})));
    assert!(!bcifs(json!({"preset": "curve", "define": ["nothing=1"]})));
}

#[test]
fn an_empty_file_is_refused() {
    for text in ["", " \n", "# a remark"] {
        assert_refused(run_text::<Ifs>("a.toml", text, json!({})), "[[state]]");
        assert_refused(run_text::<Ifs>("a.ifs", text, json!({})), "no entry");
        assert_refused(run_text::<Bcifs>("a.toml", text, json!({})), "[rule]");
    }
}

/// Replaces each number that stands between blanks, in turn.
fn walk_numbers<S: Operator>(text: &str) {
    run_text::<S>("a.toml", text, json!({})).unwrap();
    let words: Vec<&str> = text.split(' ').collect();
    for place in (0..words.len()).filter(|&place| words[place].parse::<f64>().is_ok()) {
        for number in ["0", "-1", "nan", "inf", "4e9", "1e300", "1e-300"] {
            let text = [&words[..place], &[number], &words[place + 1..]].concat().join(" ");
            let is_taken = run_text::<S>("a.toml", &text, json!({})).is_ok();
            assert!(!is_taken || !["nan", "inf", "1e300"].contains(&number), "{text}");
        }
    }
}

#[test]
fn an_absurd_number_is_refused_or_gives_a_model() {
    walk_numbers::<Ifs>(
        "depth = 2 \ntolerance = 0.1 \n[[state]]\ndimension = 2 \n\
        primitive = { points = [[ 0 , 0 ], [1, 0]], lines = [[ 0 , 1]] }
        maps = [{ matrix = [[ 1 , 0 ], [0, 1]], rotate = 9 , scale = 0.5 , offset = [ 1 , 0], weight = 1 }]",
    );
    walk_numbers::<Bcifs>(
        "depth = 2 \ntolerance = 0.1 \nroughness = 0.1 \nrelief = 0.1 \n[rule]
        corners = [[ 0 , 0], [ 2 , 0], [0, 2]]\nparts = [[[ 0 , 0], [1, 0], [0, 1 ]]]",
    );
    walk_numbers::<Bcifs>(
        "points = [[ 0 , 0], [1, 1], [2, 0]]\nvalues = { 'edge.s0.1.1' = 0.5 }
        [[state]]\nname = 'vertex'\nsize = 1 \n[[state]]\nname = 'edge'\ngrid = [ 3 ]
        boundary = [{ state = 'vertex', points = [ 0 ] }, { state = 'vertex', points = [2] }]
        subdivision = [{ box = [[ 0 , 0.5 ]] }, { reference = [[ 0.25 , 0, 0], [0.5, 0.5, 0], [0.25, 0.5, 1]] }]",
    );
}

#[test]
fn patches_on_the_inner_walls_of_a_solid_get_a_warning() {
    let corners = (0..12).map(|i| DVec3::new((i % 2).into(), (i / 2 % 2).into(), (i / 4).into()));
    let cube = [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];
    let cubes = [0, 4].map(|first| cube.map(|face| face.map(|corner| first + corner)));
    let solid = Mesh::from_polyhedra(corners.collect(), cubes);
    let folder = tempfile::tempdir().unwrap();
    let rule = folder.path().join("rule.toml");
    let text = "[rule]
        corners = [[0, 0], [2, 0], [2, 2], [0, 2]]
        parts = [[[0, 0], [1, 0], [1, 1], [0, 1]], [[1, 0], [2, 0], [2, 1], [1, 1]],
            [[1, 1], [2, 1], [2, 2], [1, 2]], [[0, 1], [1, 1], [1, 2], [0, 2]]]";
    std::fs::write(&rule, text).unwrap();
    for flags in [json!({"depth": 1}), json!({"depth": 1, "file": rule})] {
        let is_doubted = |mesh: Mesh| {
            let (_, messages) = apply::<Bcifs>(Scene::of("mesh", mesh), flags.clone()).unwrap();
            messages.contains("inner walls")
        };
        assert!(!is_doubted(solid.boundary()) && is_doubted(solid.clone()));
    }
}

#[test]
fn a_huge_factor_is_written_with_an_exponent() {
    let flags = json!({"preset": "c1-curve", "define": ["lambda=1e30"], "depth": 0});
    let (_, messages) = apply::<Bcifs>(Scene::default(), flags).unwrap();
    assert!(messages.contains("the tangent t1 by -1.67e29"), "{messages}");
}
