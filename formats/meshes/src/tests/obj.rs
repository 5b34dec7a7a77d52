//! OBJ and MTL as people really save them.

use super::*;
use cellwright_core::scene::{Texture, Wrap};

const CORNERS: &str = "v 0 0 0\nv 4 0 0\nv 4 1 0\nv 0 1 0\n";
const MAPPED: &str = "v 0 0 0\nv 4 0 0\nv 4 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nf 1/1 2/2 3/3\n";

fn obj(text: impl AsRef<[u8]>) -> Mesh {
    mesh("m.obj", text)
}

#[test]
fn spellings_of_one_file_read_alike() {
    let clean = format!("{CORNERS}f 1 2 3 4\n");
    let wide: Vec<u8> = clean.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(area(&obj(&clean)), 4.0);
    assert_eq!(obj([b"\xff\xfe", &wide[..]].concat()), obj(&clean));
    for text in [
        format!("\u{feff}{clean}"),
        clean.replace('\n', "\r"),
        clean.replace('\n', " # 1 2 3\r\n"),
        clean.replace("4 1 0", "4 \\\r\n1 0").replace("2 3 4", "2 \\\r\n 3 4"),
        clean.replace(' ', "\t").trim_end().into(),
        clean.to_uppercase(),
    ] {
        assert_eq!(obj(&text), obj(&clean), "{text:?}");
    }
}

#[test]
fn a_comma_is_a_decimal_point() {
    assert_eq!(obj("v 1,5 -0,25 2,0\n").positions, points(&[[1.5, -0.25, 2.0]]));
}

#[test]
fn a_concave_face_is_covered_once() {
    let scene =
        read("m.obj", "v 5 0 0\nv 5 1 0\nv 1 1 0\nv 1 4 0\nv 0 4 0\nv 0 0 0\nf 1 2 3 4 5 6");
    for name in ["m.glb", "m.stl"] {
        let cut = through(&scene, name).take_merged();
        assert_eq!((cut.count(2), area(&cut)), (4, 8.0), "{name}");
    }
}

#[test]
fn libraries_and_images_are_found_as_they_are_named() {
    let cases: [(&[u8], &str, &[u8], &str); 5] = [
        (b"mtllib m.mtl\nusemtl a\n", "m.mtl", b"newmtl a\nmap_Kd maps\\oak.png", "maps/oak.png"),
        (
            b"# \xe9\nmtllib m.mtl\no \xe4\nusemtl gr\xfcn\n",
            "m.mtl",
            b"newmtl gr\xfcn\nmap_Kd a.png",
            "a.png",
        ),
        (
            b"mtllib old barn.mtl\nusemtl red oak\n",
            "old barn.mtl",
            b"newmtl red oak\nmap_Kd an oak.png",
            "an oak.png",
        ),
        (b"mtllib\tm.mtl\nusemtl\ta\n", "m.mtl", b"newmtl\ta\nKd\t0.5\nmap_Kd\ta.png", "a.png"),
        (b"mtllib M.MTL\nusemtl a\n", "m.mtl", b"newmtl a\nmap_Kd C:\\Me\\Oak.PNG", "oak.png"),
    ];
    for (head, library, statements, image) in cases {
        let model = [head, MAPPED.as_bytes()].concat();
        let (scene, warnings) =
            read_files(&[("m.obj", &model[..]), (library, statements), (image, PNG)]).unwrap();
        assert_eq!(warnings, "");
        for mut scene in ["m.obj", "m.glb", "m.gltf", "m.ply"].map(|name| through(&scene, name)) {
            let mesh = scene.take_merged();
            let material = scene.material(labels(&mesh, Domain::FACES, "material")[0]).unwrap();
            assert_eq!(
                scene.images[material.texture(Texture::BASE_COLOR).unwrap().image].bytes,
                PNG
            );
        }
    }
}

#[test]
fn texture_options_come_before_the_name() {
    let library = b"newmtl a\nmap_Kd -s 3 5 1 -o -0.5 0.125 0 -clamp on a.png\nbump -bm 0.3 b.png";
    let model = format!("mtllib m.mtl\nusemtl a\n{MAPPED}");
    let files = [("m.obj", model.as_bytes()), ("m.mtl", library), ("a.png", PNG), ("b.png", PNG)];
    let scene = read_files(&files).unwrap().0;
    let names: Vec<_> = scene.images.iter().map(|image| &image.name).collect();
    assert_eq!(names, ["a.png", "b.png"]);
    assert_eq!(scene.materials[0].texture("bump").unwrap().strength, 0.3);
    let exact = try_write(&scene, "m.obj", json!({"exact": true})).unwrap().0;
    for scene in [read_files(&exact).unwrap().0, through(&scene, "m.glb")] {
        let texture = &scene.materials[0].textures[0];
        assert_eq!(
            (texture.scale, texture.offset, texture.wrap),
            ([3.0, 5.0], [-0.5, 0.125], [Wrap::Clamp; 2])
        );
    }
}

#[test]
fn a_missing_library_leaves_the_names() {
    let model = format!("mtllib gone.mtl\n{CORNERS}usemtl left\nf 1 2 3\nusemtl right\nf 1 3 4");
    let (scene, warnings) = read_files(&[("m.obj", model)]).unwrap();
    assert_has(&warnings, "gone.mtl");
    for name in ["m.obj", "m.glb", "m.ply", "m.vtu"] {
        assert_eq!(
            labels(&through(&scene, name).take_merged(), Domain::FACES, "material"),
            ["left", "right"]
        );
    }
}

#[test]
fn each_face_form_keeps_its_own_corners() {
    let faces = "f 1 2 3\nf 1//1 3//1 4//1\nf 1/1/2 2/1/2 4/1/2\nf 2/2 3/2 4/2";
    let scene = read("m.obj", format!("{CORNERS}vt 0.5 0.25\nvt 1 1\nvn 1 0 0\nvn 0 1 0\n{faces}"));
    for name in ["m.obj", "m.ply", "m.glb"] {
        let mesh = through(&scene, name).take_merged();
        assert_eq!(
            column(&mesh, Domain::Corners, "uv")[12..],
            [[0.5, 0.25].repeat(3), vec![1.0; 6]].concat()
        );
        let normals = [[1.0, 0.0, 0.0].repeat(3), [0.0, 1.0, 0.0].repeat(3)].concat();
        assert_eq!(column(&mesh, Domain::Corners, "normal")[9..27], normals);
    }
}

#[test]
fn vertices_alone_are_a_cloud_with_colours() {
    let scene = read("m.obj", "v 0 0 0 1 0 0\nv 1 2 3 0 0.2 1\n");
    for name in ["m.obj", "m.ply", "m.glb", "m.vtu"] {
        let cloud = through(&scene, name).take_merged();
        assert!(cloud.is_point_cloud() && cloud.count(0) == 2, "{name}");
        assert_near(cloud.attributes[0].color(1), &[0.0, 0.2, 1.0, 1.0], 1e-7);
    }
}

#[test]
fn a_polyline_is_open_segments() {
    let scene = read("m.obj", format!("{CORNERS}f 1 2 3\nl 1 2 3 4"));
    for name in ["m.obj", "m.ply", "m.glb", "m.vtu"] {
        let mesh = through(&scene, name).take_merged();
        assert_eq!((mesh.count(2), mesh.edges), (1, vec![[0, 1], [1, 2], [2, 3]]), "{name}");
    }
}

#[test]
fn negative_indices_count_from_the_vertices_so_far() {
    // Enough to fill several blocks of the parallel reader.
    let mesh = obj(format!("{CORNERS}f -4 -3 -1\n").repeat(30_000));
    assert!(mesh.faces.iter().zip(0..).all(|(face, i)| face == [4 * i, 4 * i + 1, 4 * i + 3]));
    assert_eq!(mesh.count(2), 30_000);
}

#[test]
fn map_coordinates_keep_their_millimetres() {
    let scene = read(
        "m.obj",
        "v 700001.101 6100002.203 9\nv 700001.402 6100002.203 9\nv 700001.101 6100002.407 9\nf 1 2 3",
    );
    let wanted = &scene.objects[0].mesh.positions;
    for name in ["m.obj", "m.ply", "m.vtu", "m.glb"] {
        let got = through(&scene, name).take_merged().positions;
        assert_near(got.iter().zip(wanted).map(|(a, b)| a.distance(*b)), &[0.0; 3], 1e-7);
    }
    assert_has(&try_write(&scene, "m.stl", json!({})).unwrap().1, "far from the origin");
}

#[test]
fn vertex_order_and_unused_vertices_stay() {
    let scene = read("m.obj", format!("{CORNERS}v 9 9 9\nf 5 1 4\nf 4 1 3"));
    for name in ["m.obj", "m.ply", "m.glb", "m.vtu"] {
        assert_eq!(through(&scene, name).take_merged(), scene.objects[0].mesh, "{name}");
    }
}

#[test]
fn gltf_gets_unit_normals_only() {
    let normals = "vn 0 0 0\nvn nan nan nan\nvn 0 0 2\nvn 0 0 1\n";
    let scene = read("m.obj", format!("{CORNERS}{normals}f 1//1 2//2 3//3 4//4"));
    assert_eq!(as_gltf(&scene, "NORMAL").1, [0.0, 0.0, 1.0].repeat(4));
    assert_has(&try_write(&scene, "m.glb", json!({})).unwrap().1, "normals that are missing");
}

#[test]
fn errors_name_their_line() {
    assert_has(&refusal("m.obj", format!("{CORNERS}f 1 2 5")), "line 5: vertex 5");
    assert_has(&refusal("m.obj", format!("{}v 1 x 3", CORNERS.repeat(20_000))), "line 80001: `x`");
}

#[test]
fn tobj_sees_the_same_faces() {
    let scene = read("m.obj", include_str!("../../../../examples/house.obj"));
    let options = tobj::LoadOptions::default();
    let models = tobj::load_obj_buf(&mut text(&scene, "m.obj").as_bytes(), &options, |_| {
        Ok(Default::default())
    });
    let corners = |tobj::Model { mesh, .. }: tobj::Model| -> Vec<DVec3> {
        mesh.indices.iter().map(|&i| DVec3::from_slice(&mesh.positions[3 * i as usize..])).collect()
    };
    let theirs: Vec<DVec3> = models.unwrap().0.into_iter().flat_map(corners).collect();
    let ours = &scene.objects[0].mesh;
    assert!(ours.faces.items().iter().map(|&vertex| ours.positions[vertex as usize]).eq(theirs));
}

#[test]
fn an_empty_file_is_not_taken_in_silence() {
    assert_has(&try_read("m.obj", "").unwrap().1, "no vertices");
}

#[test]
fn black_under_an_image_does_not_hide_it() {
    let model = format!("mtllib m.mtl\nusemtl a\n{MAPPED}");
    let files = [
        ("m.obj", model.as_bytes()),
        ("m.mtl", b"newmtl a\nKd 0 0 0\nmap_Kd a.png"),
        ("a.png", PNG),
    ];
    assert_eq!(read_files(&files).unwrap().0.materials[0].base_color, [1.0; 4]);
}

#[test]
fn meshlabs_transparency_of_one_means_opaque() {
    let alpha = |statements: &str| {
        let (model, library) =
            (format!("mtllib m.mtl\nusemtl a\n{MAPPED}"), format!("newmtl a\n{statements}"));
        read_files(&[("m.obj", model.as_bytes()), ("m.mtl", library.as_bytes())])
            .unwrap()
            .0
            .materials[0]
            .base_color[3]
    };
    assert_eq!(["Tr 1", "Tr 0.25", "d 0\nTr 1"].map(alpha), [1.0, 0.75, 0.0]);
}
