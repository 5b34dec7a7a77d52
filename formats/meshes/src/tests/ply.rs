//! PLY as people really save it.

use super::*;
use cellwright_core::Lists;

const XYZ: &str = "property float x\nproperty float y\nproperty float z\n";
const LIST: &str = "property list uchar int vertex_indices\n";
const PLACES: &str = "0 0 0\n4 0 0\n4 1 0\n0 1 0\n";

fn ascii(header: &str, rows: &str) -> String {
    format!("ply\nformat ascii 1.0\n{header}end_header\n{rows}")
}

fn rectangle() -> String {
    ascii(
        &format!("element vertex 4\n{XYZ}element face 2\n{LIST}"),
        &format!("{PLACES}3 0 1 2\n3 0 2 3\n"),
    )
}

fn ply(bytes: impl AsRef<[u8]>) -> Mesh {
    mesh("m.ply", bytes)
}

#[test]
fn spellings_of_one_file_read_alike() {
    let clean = rectangle();
    let wide: Vec<u8> = clean.encode_utf16().flat_map(u16::to_be_bytes).collect();
    assert_eq!(faces(&ply(&clean)), [[0, 1, 2], [0, 2, 3]]);
    assert_eq!(ply(wide), ply(&clean));
    for text in [
        format!("\u{feff}{clean}"),
        clean.replace("3 0 1 2", "\n3 0 1 2") + "\n",
        clean.replace('\n', "\r"),
        clean.replace(' ', "\t"),
        clean.to_uppercase(),
        clean.replace("3 0 2 3", "3 0\n2 3"),
        clean
            .replace("float", "float32")
            .replace("uchar int vertex_indices", "uint8 uint32 vertex_index"),
        clean.replace("uchar int", "uint8 int64"),
    ] {
        assert_eq!(
            try_read("m.ply", &text).unwrap(),
            (read("m.ply", &clean), String::new()),
            "{text:?}"
        );
    }
}

#[test]
fn binary_rows_may_differ_in_length() {
    for (format, line_end) in [("little", "\n"), ("little", "\r\n"), ("big", "\r")] {
        let header = format!(
            "ply\nformat binary_{format}_endian 1.0\nelement vertex 4\nproperty uchar x\nproperty uchar y\n\
             element face 2\nproperty uchar before\nproperty list uchar ushort vertex_indices\n\
             property uchar after\nend_header\n"
        );
        let index = |i: u16| if format == "big" { i.to_be_bytes() } else { i.to_le_bytes() };
        let file = [
            header.replace('\n', line_end).as_bytes(),
            &[10, 0, 14, 0, 14, 1, 10, 1, 7, 4],
            [0, 1, 2, 3].map(index).as_flattened(),
            &[8, 5, 3],
            [0, 2, 3].map(index).as_flattened(),
            &[6],
        ]
        .concat();
        let mesh = ply(&file);
        assert_eq!((faces(&mesh), area(&mesh)), (vec![&[0, 1, 2, 3][..], &[0, 2, 3]], 6.0));
        assert_eq!(
            [column(&mesh, Domain::FACES, "before"), column(&mesh, Domain::FACES, "after")],
            [[7.0, 5.0], [8.0, 6.0]]
        );
        assert_has(
            &refusal("m.ply", &file[..file.len() - 1]),
            "face data ends early, after 1 of 2",
        );
    }
}

#[test]
fn the_header_alone_decides_the_order() {
    let turned = "property float z\nproperty float x\nproperty float y\n";
    let header = format!("element lamp 1\n{XYZ}element face 1\n{LIST}element vertex 3\n{turned}");
    let (mut scene, warnings) =
        try_read("m.ply", ascii(&header, "9 9 9\n3 0 1 2\n1 2 3\n4 5 6\n7 8 9\n")).unwrap();
    assert_eq!(
        scene.take_merged().positions,
        points(&[[2.0, 3.0, 1.0], [5.0, 6.0, 4.0], [8.0, 9.0, 7.0]])
    );
    assert_has(&warnings, "element `lamp`");
}

#[test]
fn edges_alone_are_segments() {
    let header = format!(
        "element vertex 4\n{XYZ}element edge 2\nproperty int vertex1\nproperty int vertex2\n"
    );
    assert_eq!(ply(ascii(&header, &format!("{PLACES}0 1\n3 2\n"))).edges, [[0, 1], [3, 2]]);
}

#[test]
fn strips_all_face_one_way() {
    let header = format!(
        "element vertex 4\n{XYZ}element tristrips 1\nproperty list int int vertex_indices\n"
    );
    let mesh = ply(ascii(&header, &format!("{PLACES}8 0 1 3 2 -1 0 1 2\n")));
    assert_near((0..mesh.count(2)).map(|face| mesh.vector_area(face).z), &[2.0; 3], 0.0);
}

#[test]
fn index_65535_needs_32_bits_in_gltf() {
    for (count, component) in [(65535, 5123), (65536, 5125)] {
        let places = (0..count).map(|i| DVec3::new(i.into(), (i % 2).into(), 0.0)).collect();
        let scene =
            Scene::of("", Mesh::from_faces(places, Lists::uniform(3, vec![0, 1, count - 1])));
        assert_eq!(
            as_gltf(&through(&scene, "m.ply"), "POSITION").0["accessors"][1]["componentType"],
            component
        );
    }
}

#[test]
fn a_list_of_texcoords_keeps_its_seam() {
    let text = rectangle()
        .replace("element vertex", "comment TextureFile a.png\nelement vertex")
        .replace("end_header", "property list uchar float texcoord\nend_header")
        .replace("3 0 1 2", "3 0 1 2 6 0 0 0.5 0 0.5 1")
        .replace("3 0 2 3", "3 0 2 3 6 0.75 0 1 1 0.75 1");
    let scene = read_files(&[("m.ply", text.as_bytes()), ("a.png", PNG)]).unwrap().0;
    let (document, uvs) = as_gltf(&scene, "TEXCOORD_0");
    assert_eq!(uvs, [0.0, 1.0, 0.5, 1.0, 0.5, 0.0, 0.75, 0.0, 0.75, 1.0, 1.0, 0.0]);
    assert_eq!(document["images"][0]["uri"], "m.a.png");
}

#[test]
fn colours_are_srgb_and_come_back_exactly() {
    let header = |kind: &str| {
        format!(
            "element vertex 2\n{XYZ}property {kind} red\nproperty {kind} green\nproperty {kind} blue\n"
        )
    };
    let floats = read("m.ply", ascii(&header("float"), "0 0 0 1 0 0\n1 0 0 0.2 0.4 0.6\n"));
    assert_has(&text(&floats, "m.ply"), "0 0 0 255 0 0\n1 0 0 51 102 153\n");
    let bytes = read("m.ply", ascii(&header("uchar"), "0 0 0 128 128 128\n1 0 0 1 2 3\n"));
    assert_near(as_gltf(&bytes, "COLOR_0").1[..3].to_vec(), &[0.2159; 3], 1e-4);
    for name in ["m.glb", "m.obj"] {
        assert_has(&text(&through(&bytes, name), "m.ply"), "128 128 128\n1 0 0 1 2 3\n");
    }
}

#[test]
fn a_normal_that_is_not_a_number_costs_no_point() {
    let header =
        format!("element vertex 3\n{XYZ}property float nx\nproperty float ny\nproperty float nz\n");
    let scene = read("m.ply", ascii(&header, "0 0 0 1 0 0\n1 0 0 nan nan nan\n2 0 0 0 1 0\n"));
    assert_eq!(as_gltf(&scene, "NORMAL").1, [1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 1.0, 0.0]);
    assert_has(&text(&scene, "m.ply"), "1 0 0 nan nan nan");
}

#[test]
fn text_far_from_the_origin_keeps_digits_that_its_type_lacks() {
    let text = ascii(&format!("element vertex 2\n{XYZ}"), "700001.101 0 0\n700001.402 1 0\n");
    assert_eq!(ply(text).positions[0].x, 700001.101);
}

#[test]
fn bad_files_say_where() {
    assert_has(
        &refusal("m.ply", rectangle().replace("face 2", "face 3")),
        "line 15: the face data ends early, after 2 of 3",
    );
    assert_has(
        &refusal("m.ply", rectangle().replace("2 3\n", "2 4\n")),
        "from line 14: vertex 4 is used",
    );
    assert_has(&refusal("m.ply", rectangle().replace("float y", "real y")), "line 5");
    let huge =
        rectangle().replace("ascii", "binary_big_endian").replace("vertex 4", "vertex 2000000000");
    assert_has(&refusal("m.ply", huge), "ends early");
}

#[test]
fn a_textures_material_displaces_no_property() {
    let own = "property int material\nproperty int material_\n";
    let header = format!("comment TextureFile a.png\nelement vertex 1\n{XYZ}{own}");
    assert_eq!(column(&ply(ascii(&header, "0 0 0 5 6")), Domain::VERTICES, "material__"), [5.0]);
}

#[test]
fn splats_show_their_colours() {
    let parts = "property float f_dc_0\nproperty float f_dc_1\nproperty float f_dc_2\n";
    let cloud = ply(ascii(&format!("element vertex 1\n{XYZ}{parts}"), "0 0 0 0 1 -9"));
    assert_near(column(&cloud, Domain::VERTICES, "color"), &[0.5, 0.782_094_8, 0.0], 1e-6);
}

#[test]
fn colours_in_16_bits_are_bytes_unless_one_is_larger() {
    let parts = "property ushort red\nproperty ushort green\nproperty ushort blue\n";
    for (row, green) in [("255 51 0", 0.2), ("65535 51 0", 51.0 / 65535.0)] {
        let cloud = ply(ascii(&format!("element vertex 1\n{XYZ}{parts}"), &format!("0 0 0 {row}")));
        assert_near(cloud.attributes[0].color(0), &[1.0, green, 0.0, 1.0], 1e-9);
    }
}
