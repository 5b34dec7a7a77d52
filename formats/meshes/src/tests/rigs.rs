//! What glTF has beside its geometry, and its compression. `tests/judges` plays the same model in
//! three.js, and its `models.py` makes the file.

use super::*;
use cellwright_core::glam::DAffine3;

pub(super) const PUPPET: &str = include_str!("files/puppet.gltf");

fn puppet() -> Scene {
    read("m.gltf", PUPPET)
}

fn posed(file: impl AsRef<[u8]>, options: Value) -> Result<(Scene, String)> {
    read_source("m.gltf", Source::from_bytes(None, file.as_ref()), options)
}

fn node(scene: &Scene, name: &str) -> DAffine3 {
    scene.nodes.iter().find(|node| node.name == name).unwrap().transform
}

fn lengths(document: &Value) -> Vec<usize> {
    let lists = ["nodes", "meshes", "skins", "animations", "cameras", "scenes"];
    lists.iter().map(|list| document[list].as_array().unwrap().len()).collect()
}

#[test]
fn all_of_a_file_comes_back_and_it_does_not_swell() {
    let (scene, warnings) = try_read("m.gltf", PUPPET).unwrap();
    let (files, more) = try_write(&scene, "m.glb", json!({})).unwrap();
    assert_eq!(warnings + &more, "");
    assert!(files[0].1.len() < PUPPET.len());
    assert_eq!(write(&read_files(&files).unwrap().0, "m.glb")[0].1.len(), files[0].1.len());

    let (source, written): (Value, _) = (PUPPET.parse().unwrap(), as_gltf(&scene, "POSITION").0);
    assert_eq!(lengths(&written), lengths(&source));
    for key in ["cameras", "extensions", "scene"] {
        assert_eq!(written[key], source[key]);
    }
    assert_eq!([&written["scenes"][0]["name"], &written["scenes"][1]["name"]], ["wings", "stage"]);
    let ribbon = &written["meshes"][0];
    assert_eq!(ribbon["weights"], json!([0.5, 0.0]));
    assert_eq!(
        ribbon["primitives"][0]["extensions"],
        source["meshes"][0]["primitives"][0]["extensions"]
    );
    assert_eq!(written["nodes"].to_string().matches("EXT_mesh_gpu_instancing").count(), 1);
}

#[test]
fn the_scene_shows_the_default_pose_and_the_file_gets_the_rest_shape() {
    let scene = puppet();
    // The first target doubles x and has half its weight. The hip is at x = 3, and the elbow is
    // 1 above it and turned by 0.2.
    let (sin, cos) = 0.2f64.sin_cos();
    let ribbon = &scene.objects[0].mesh.positions;
    assert_near(ribbon[1].to_array(), &[3.3, 0.0, 0.0], 1e-6);
    assert_near(ribbon[17].to_array(), &[3.0 + 0.3 * cos - sin, 1.0 + 0.3 * sin + cos, 0.0], 1e-6);
    assert_eq!(as_gltf(&scene, "POSITION").1[51..], [0.2, 2.0, 0.0]);
}

#[test]
fn a_pose_follows_each_interpolation() {
    let (bow, _) = posed(PUPPET, json!({"animation": "bow", "time": 0.5})).unwrap();
    let turn = node(&bow, "elbow").to_scale_rotation_translation().1;
    assert_near([turn.to_axis_angle().1], &[0.7], 1e-6);
    assert_near([node(&bow, "grove").matrix3.x_axis.length()], &[0.1], 1e-6);
    // Half way, a Hermite spline is the mean of its ends and an eighth of the slopes' difference.
    let lamp = node(&bow, "lamp").translation;
    assert_near(lamp.to_array(), &[0.5 + 4.0 / 8.0, 0.5 - 3.0 / 8.0, 0.5], 1e-6);
    assert!(!bow.annex.contains_key("glTF animations") && bow.annex.contains_key("glTF cameras"));

    let (late, warnings) = posed(PUPPET, json!({"animation": "1", "time": 9})).unwrap();
    assert_near(
        node(&late, "lamp").matrix3.y_axis.to_array(),
        &[-2.0 * 2f64.sin(), 2.0 * 2f64.cos(), 0.0],
        1e-6,
    );
    assert_has(&warnings, "ends at 2 s");
    let refusal = |options| posed(PUPPET, options).unwrap_err().to_string();
    assert_has(&refusal(json!({"animation": "jump"})), "no animation `jump`");
    assert_has(&refusal(json!({"time": 1})), "several animations");
}

#[test]
fn a_new_root_moves_the_rig_with_the_model() {
    let mut scene = puppet();
    scene.add_root("twice", DAffine3::from_scale(DVec3::splat(2.0)));
    let moment = json!({"animation": "bow", "time": 1.3});
    let [before, after] = [PUPPET.into(), write(&scene, "m.glb").remove(0).1]
        .map(|file: Vec<u8>| posed(file, moment.clone()).unwrap().0.take_merged().positions);
    let error = |old: &DVec3| after.iter().map(|new| new.distance(2.0 * old)).fold(1.0, f64::min);
    assert_near(before.iter().map(error), &vec![0.0; after.len()], 1e-5);
}

#[test]
fn a_damaged_annex_is_no_cause_for_panic() {
    let scene = puppet();
    for round in 0..fuzz::rounds() * 10 {
        let (mut scene, mut random) = (scene.clone(), cellwright_core::Random::new(round));
        let parts = scene.annex.len();
        let part = scene.annex.values_mut().nth(random.below(parts)).unwrap();
        let mut text = part.data.to_string().into_bytes();
        fuzz::mutate(&mut text, &mut random);
        match (serde_json::from_slice(&text), part.columns.len()) {
            (Ok(data), _) => part.data = data,
            (Err(_), 0) => continue,
            (Err(_), columns) => {
                let column = part.columns.values_mut().nth(random.below(columns)).unwrap();
                column.resize(12 * random.below(8));
            }
        }
        let options = json!({"compress": round % 2 == 0});
        if let Ok((files, _)) = try_write(&scene, "m.glb", options) {
            assert!(try_read("m.glb", &files[0].1).is_ok(), "round {round}");
        }
    }
}

#[test]
fn a_scene_lists_only_roots_and_each_once() {
    let mut scene = puppet();
    let hidden = scene.annex.get_mut("glTF scenes and nodes that are not shown").unwrap();
    hidden.data["content"]["scenes"][1][1] = json!([0, 0, 1]);
    assert_eq!(as_gltf(&scene, "POSITION").0["scenes"][1]["nodes"], json!([0]));
}

#[test]
fn frames_become_nodes_that_show_in_turn() {
    let (host, mut target) = (Recorder::default(), Target::in_memory("m.glb"));
    let options = json!({"animate": true, "fps": 2});
    let mut writer = (format_of("m.glb").writer)(options.as_object().unwrap()).unwrap();
    for width in 1..=3 {
        let frame = read("m.obj", format!("v 0 0 0\nv {width} 0 0\nv 0 2 0\nf 1 2 3"));
        writer.write(&frame, &mut target, &host.context()).unwrap();
    }
    writer.finish(&mut target, &host.context()).unwrap();
    let file = target.into_files().unwrap().remove(0).1;
    let shown = |options| area(&posed(&file, options).unwrap().0.take_merged());
    assert_eq!(
        [0.0, 0.49, 0.5, 1.2].map(|time| shown(json!({"time": time}))),
        [1.0, 1.0, 2.0, 3.0]
    );
    assert_eq!(shown(json!({})), 3.0);
}

#[test]
fn compression_moves_no_vertex_by_more_than_half_a_step() {
    let scene = read("m.glb", gltf::SADDLES[2]);
    let plain = write(&scene, "m.glb")[0].1.len();
    for bits in [8, 14] {
        let (files, _) =
            try_write(&scene, "m.glb", json!({"compress": true, "bits": bits})).unwrap();
        assert!(3 * files[0].1.len() < plain);
        let mesh = read_files(&files).unwrap().0.take_merged();
        let step = 19.0 * 19.0 / 16.0 / f64::from((1 << bits) - 2);
        let off_grid = |p: &DVec3| {
            let (x, y) = (p.x.round(), p.y.round());
            (*p - DVec3::new(x, y, x * y / 16.0)).abs().max_element()
        };
        assert_near(mesh.positions.iter().map(off_grid), &[0.0; 400], step / 2.0 + 0.005);
        assert_near((0..722).map(|face| mesh.vector_area(face).z), &[0.5; 722], 0.1);
    }
}
