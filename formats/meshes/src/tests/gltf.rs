//! glTF: its layouts, its transforms and its compression.

use super::*;
use base64::Engine;
use cellwright_core::glam::{DAffine3, DMat3};
use cellwright_core::scene::Node;

const TETRAHEDRON: &str = "v 0 0 0\nv 1 0 0\nv 0 2 0\nv 0 0 3\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 1 4 3";

/// One mesh under one node, with the whole buffer in one view.
pub(super) fn document(buffer: &[u8], accessors: Value, primitives: Value) -> Value {
    let uri = format!("data:;base64,{}", base64::engine::general_purpose::STANDARD.encode(buffer));
    json!({
        "asset": {"version": "2.0"},
        "buffers": [{"byteLength": buffer.len(), "uri": uri}],
        "bufferViews": [{"buffer": 0, "byteLength": buffer.len()}],
        "accessors": accessors,
        "meshes": [{"primitives": primitives}],
        "nodes": [{"mesh": 0}],
        "scenes": [{"nodes": [0]}],
    })
}

fn accessor(offset: usize, count: usize, component: u32, shape: &str) -> Value {
    json!({"bufferView": 0, "byteOffset": offset, "count": count, "componentType": component, "type": shape})
}

fn floats(numbers: &[f32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

/// A strip of two triangles that face +z, with its x and y as texture coordinates too.
pub(super) fn square() -> (Vec<u8>, Value) {
    let buffer =
        floats(&[0., 0., 0., 1., 0., 0., 0., 1., 0., 1., 1., 0., 0., 0.75, 1., 0., 0., 1., 1., 1.]);
    let accessors = json!([accessor(0, 4, 5126, "VEC3"), accessor(48, 4, 5126, "VEC2")]);
    let primitives = json!([{"attributes": {"POSITION": 0, "TEXCOORD_0": 1}, "mode": 5}]);
    (buffer.clone(), document(&buffer, accessors, primitives))
}

fn gltf(document: &Value) -> Mesh {
    mesh("m.gltf", document.to_string())
}

fn placed(transforms: &[DAffine3]) -> Scene {
    let mut scene = read("m.obj", TETRAHEDRON);
    for (place, &transform) in transforms.iter().enumerate() {
        let mut node = Node::default();
        (node.name, node.transform) = (format!("n{place}"), transform);
        (node.parent, node.object) = (place.checked_sub(1), Some(0));
        scene.nodes.push(node);
    }
    scene
}

#[test]
fn every_mode_gives_its_elements() {
    let mut document = square().1;
    let mut with_mode = |mode: u32| {
        document["meshes"][0]["primitives"][0]["mode"] = mode.into();
        gltf(&document)
    };
    assert!(with_mode(0).is_point_cloud());
    assert_eq!(with_mode(1).edges, [[0, 1], [2, 3]]);
    assert_eq!(with_mode(2).edges, [[0, 1], [1, 2], [2, 3], [3, 0]]);
    assert_eq!(with_mode(3).edges, [[0, 1], [1, 2], [2, 3]]);
    assert_near([0, 1].map(|face| with_mode(5).vector_area(face).z), &[0.5; 2], 0.0);
    assert_eq!(faces(&with_mode(6)), [[1, 2, 0], [2, 3, 0]]);
}

#[test]
fn a_far_translation_keeps_its_millimetres() {
    let mut document = square().1;
    document["nodes"][0]["translation"] = json!([4123456.789, 0, 0]);
    assert_eq!(
        through(&read("m.gltf", document.to_string()), "m.glb").take_merged().positions[1].x,
        4123457.789
    );
}

#[test]
fn the_default_scene_is_read_and_another_may_be_empty() {
    let mut document = square().1;
    (document["scenes"], document["scene"]) = (json!([{}, {"nodes": [0]}]), json!(1));
    assert_eq!(area(&gltf(&document)), 1.0);
}

#[test]
fn addresses_are_percent_encoded_and_v_counts_from_the_top() {
    let (buffer, mut document) = square();
    document["buffers"][0]["uri"] = "my%20data.bin".into();
    document["images"] = json!([{"uri": "an%20oak.png"}]);
    document["textures"] = json!([{"source": 0}]);
    document["materials"] = json!([{"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}]);
    let text = document.to_string();
    let files = [("m.gltf", text.as_bytes()), ("my data.bin", &buffer), ("an oak.png", PNG)];
    let scene = read_files(&files).unwrap().0;
    assert_eq!(scene.images[0].bytes, PNG);
    assert_has(&super::text(&scene, "m.obj"), "vt 0 0.25\n");
    assert_has(&super::text(&scene, "m.ply"), "end_header\n0 0 0 0 0.25\n");
}

#[test]
fn quantized_attributes_are_scaled() {
    let shorts = [100u16, 200, 300, 0, 65535, 0].map(u16::to_le_bytes);
    let buffer = [shorts.as_flattened(), &[0, 129, 0, 0]].concat();
    let mut accessors = json!([
        accessor(0, 1, 5123, "VEC3"),
        accessor(8, 1, 5123, "VEC2"),
        accessor(12, 1, 5120, "VEC3")
    ]);
    (accessors[1]["normalized"], accessors[2]["normalized"]) = (true.into(), true.into());
    let primitives =
        json!([{"attributes": {"POSITION": 0, "TEXCOORD_0": 1, "NORMAL": 2}, "mode": 0}]);
    let mut document = document(&buffer, accessors, primitives);
    document["nodes"][0]["scale"] = json!([0.25, 0.25, 0.25]);
    let mesh = gltf(&document);
    assert_eq!(mesh.positions, points(&[[25.0, 50.0, 75.0]]));
    assert_eq!(column(&mesh, Domain::VERTICES, "uv"), [1.0, 1.0]);
    assert_eq!(column(&mesh, Domain::VERTICES, "normal"), [0.0, -1.0, 0.0]);
}

#[test]
fn sparse_values_and_gpu_instances_are_applied() {
    let buffer = [floats(&[5., 6., 7.]), vec![1, 0, 0, 0]].concat();
    let sparse = json!({"count": 1, "values": {"bufferView": 0}, "indices": {"bufferView": 0, "byteOffset": 12, "componentType": 5121}});
    let accessors = json!([{"count": 2, "componentType": 5126, "type": "VEC3", "sparse": sparse}]);
    let mut document =
        document(&buffer, accessors, json!([{"attributes": {"POSITION": 0}, "mode": 0}]));
    document["nodes"][0]["extensions"] =
        json!({"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": 0}}});
    assert_near(gltf(&document).positions.iter().map(|p| p.x), &[0.0, 5.0, 5.0, 10.0], 0.0);
}

#[test]
fn mirrored_and_sheared_instances_stay_outward() {
    let shear = DAffine3::from_mat3(DMat3::from_cols(DVec3::X, DVec3::X + DVec3::Y, DVec3::Z));
    let mirror = DAffine3::from_rotation_y(0.5) * DAffine3::from_scale(DVec3::new(-2.0, 1.0, 1.0));
    for (scene, nodes) in
        [(placed(&[DAffine3::IDENTITY, mirror]), 1), (placed(&[shear, mirror]), 2)]
    {
        let kept = through(&scene, "m.glb");
        assert_eq!((kept.objects.len(), &*kept.nodes[1].name), (nodes, "n1"));
        for name in ["m.obj", "m.ply", "m.stl"] {
            assert_near([enclosed(&through(&kept, name).take_merged())], &[3.0], 1e-6);
        }
    }
}

#[test]
fn materials_keep_their_extensions_and_transforms() {
    let (scale, offset, angle) = ([2.0, 3.0], [0.25, 0.5], 0.5f64);
    let transform = json!({"offset": offset, "rotation": angle, "scale": scale});
    let info =
        json!({"index": 0, "texCoord": 0, "extensions": {"KHR_texture_transform": transform}});
    let coat =
        json!({"KHR_materials_clearcoat": {"clearcoatFactor": 0.5, "clearcoatTexture": info}});
    let mut document = square().1;
    document["images"] = json!([{"uri": "a.png"}]);
    document["textures"] = json!([{"source": 0}]);
    document["materials"] = json!([{"extensions": coat}]);
    let scene =
        read_files(&[("m.gltf", document.to_string().as_bytes()), ("a.png", PNG)]).unwrap().0;
    // The extension's own formula, at u = 1 and v = 0.25 from the top.
    let (u, v) = (scale[0], 0.25 * scale[1]);
    let wanted = [
        offset[0] + angle.cos() * u + angle.sin() * v,
        1.0 - (offset[1] - angle.sin() * u + angle.cos() * v),
    ];
    let again = through(&scene, "m.glb");
    assert_near(again.materials[0].textures[0].transform([1.0, 0.75]), &wanted, 1e-12);
    assert_eq!(again.materials[0].extras, scene.materials[0].extras);
    assert_eq!(
        as_gltf(&again, "POSITION").0["extensionsUsed"],
        json!(["KHR_materials_clearcoat", "KHR_texture_transform"])
    );
}

#[test]
fn what_is_not_read_is_named() {
    let mut document = square().1;
    document["skins"] = json!([{}]);
    document["extensionsUsed"] = json!(["ACME_squeeze"]);
    assert_eq!(
        try_read("m.gltf", document.to_string()).unwrap().1,
        "not read: extension `ACME_squeeze`; skin 0 (its joints are not nodes)"
    );
    document["extensionsRequired"] = json!(["ACME_squeeze"]);
    assert_has(&refusal("m.gltf", document.to_string()), "ACME_squeeze");
}

/// A 20 by 20 grid on z = xy / 16, coloured (255, 12x, 12y), as gltfpack and Draco's own encoder pack it.
pub(super) const SADDLES: [&[u8]; 3] = [
    include_bytes!("files/saddle_meshopt.glb"),
    include_bytes!("files/saddle_meshopt_khr.glb"),
    include_bytes!("files/saddle_draco.glb"),
];

#[test]
fn compressed_files_decode_to_their_surface() {
    for file in SADDLES {
        let mesh = mesh("m.glb", file);
        assert_eq!((mesh.count(0), mesh.count(2)), (400, 722));
        assert_near((0..722).map(|face| mesh.vector_area(face).z), &[0.5; 722], 0.01);
        let [normals, colors] =
            ["normal", "color"].map(|name| mesh.attribute(Domain::VERTICES, name).unwrap());
        for (vertex, p) in mesh.positions.iter().enumerate() {
            let normal = DVec3::new(-p.y, -p.x, 16.0).normalize();
            assert_near([p.z], &[p.x * p.y / 16.0], 0.01);
            assert_near(normals.row::<3>(vertex), &normal.to_array(), 0.02);
            let linear = |srgb: [f64; 4]| srgb.map(cellwright_core::scene::srgb_to_linear);
            let wanted = [1.0, 12.0 * p.x / 255.0, 12.0 * p.y / 255.0, 1.0];
            assert_near(linear(colors.color(vertex)), &linear(wanted), 0.01);
        }
    }
}

#[test]
fn meshopt_lines_decode() {
    let lines = mesh("m.glb", include_bytes!("files/lines_meshopt.glb"));
    assert_eq!(lines.edges, [[0, 1], [1, 2], [2, 3], [3, 0], [0, 2]]);
}

#[test]
fn a_skin_outranks_the_transform_of_its_node() {
    let halve = cellwright_core::glam::Mat4::from_scale([0.5; 3].into()).to_cols_array();
    let buffer = floats(&[&[2.0, 4.0, 6.0], &halve[..], &[1.0, 0.0, 0.0, 0.0]].concat());
    let accessors = json!([
        accessor(0, 1, 5126, "VEC3"),
        accessor(12, 1, 5126, "MAT4"),
        accessor(80, 1, 5121, "VEC4"),
        accessor(76, 1, 5126, "VEC4"),
    ]);
    let attributes = json!({"POSITION": 0, "JOINTS_0": 2, "WEIGHTS_0": 3});
    let mut document = document(&buffer, accessors, json!([{"attributes": attributes, "mode": 0}]));
    document["nodes"] =
        json!([{"mesh": 0, "skin": 0, "scale": [8, 8, 8]}, {"translation": [10, 0, 0]}]);
    document["scenes"][0]["nodes"] = json!([0, 1]);
    document["skins"] = json!([{"joints": [1], "inverseBindMatrices": 1}]);
    assert_eq!(gltf(&document).positions, points(&[[11.0, 2.0, 3.0]]));
}

#[test]
fn whole_numbers_may_have_a_point() {
    let text = square().1.to_string();
    let pointed = text.replace(":4,", ":4.0,").replace(":0}", ":0.0}").replace("[0]", "[0e0]");
    assert_ne!(pointed, text);
    assert_eq!(read("m.gltf", pointed), read("m.gltf", text));
}

#[test]
fn a_cesium_tile_lies_at_its_centre_with_z_up() {
    let mut document = square().1;
    document["extensions"] = json!({"CESIUM_RTC": {"center": [6378137, 0, 0.5]}});
    document["extensionsRequired"] = json!(["CESIUM_RTC"]);
    assert_eq!(gltf(&document).positions[3], DVec3::new(6378138.0, 0.0, 1.5));
}

#[test]
fn points_that_a_scanner_missed_are_left_out() {
    let scene = read("m.obj", "v 1 2 3\nv nan nan nan\nv 4 5 6");
    assert_eq!(as_gltf(&scene, "POSITION").1, [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
    assert_has(&try_write(&scene, "m.glb", json!({})).unwrap().1, "not at a finite place");
}
