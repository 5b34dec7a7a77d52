//! Putting models together and pruning them, and files that are wide, deep or tightly packed.

use crate::files::PNG;
use crate::{Desk, PROGRAM, complaint};
use serde_json::{Value, json};

/// A textured tetrahedron of volume 1/6, with one more vertex that nothing uses.
fn write_part(desk: &Desk, name: &str) {
    let vertices = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nv 1 1 1\nvt 0 0\nusemtl skin\n";
    let faces = "f 1/1 3/1 2/1\nf 1/1 2/1 4/1\nf 2/1 3/1 4/1\nf 1/1 4/1 3/1\n";
    desk.write(&format!("{name}.obj"), format!("mtllib {name}.mtl\no {name}\n{vertices}{faces}"));
    desk.write(&format!("{name}.mtl"), format!("newmtl skin\nmap_Kd {name}.png\n"));
    desk.write(&format!("{name}.png"), PNG);
}

/// The document that a pipeline writes, and its numbers of meshes, materials, images and nodes.
fn gltf(desk: &Desk, pipeline: &str) -> (Value, [usize; 4]) {
    desk.ok(&format!("run {pipeline} ! write out.gltf"));
    let document: Value = serde_json::from_slice(&desk.read("out.gltf")).unwrap();
    let count = |list: &str| document[list].as_array().map_or(0, Vec::len);
    let counts = ["meshes", "materials", "images", "nodes"].map(count);
    (document, counts)
}

#[test]
fn a_file_that_is_merged_again_becomes_instances() {
    let desk = Desk::new();
    write_part(&desk, "p");
    write_part(&desk, "q");
    let (document, counts) = gltf(&desk, "read p.obj ! merge p.obj --translate 3,0,0");
    assert_eq!(
        (counts, &document["nodes"][1]["translation"]),
        ([1, 1, 1, 2], &json!([3.0, 0.0, 0.0]))
    );
    // The material of `p` is renamed, since `q` has its name.
    assert_eq!(gltf(&desk, "read q.obj ! merge p.obj p.obj q.obj").1, [2, 2, 2, 4]);
    assert_eq!(gltf(&desk, "read q.obj ! merge p.obj --scale 2 ! merge p.obj").1, [2, 2, 2, 3]);
    assert_eq!(gltf(&desk, "read p.obj ! transform --scale 2 ! merge p.obj --scale 3").1[0], 2);
    assert_eq!(gltf(&desk, "read p.obj ! merge p.obj").1, [2, 2, 2, 2]);
}

#[test]
fn merged_files_are_placed_together_and_face_outward_when_mirrored() {
    let desk = Desk::new();
    desk.ok("run cube ! write a.stl ! transform --translate 8,0,0 ! write b.ply");
    let placed =
        desk.json("run cube ! merge a.stl b.ply --center --fit 20 --translate 0,9,0 ! info --json");
    assert_eq!(placed["bounds"], json!([[-10.0, -1.0, -2.0], [10.0, 11.0, 2.0]]));
    for target in ["m.obj", "m.stl", "m.ply", "m.glb", "m.vtu"] {
        desk.ok(&format!("run cube ! merge a.stl --scale -1,2,1 --rotate 0,30,0 --translate 9,0,0 ! write {target}"));
        let volume =
            desk.json(&format!("info {target} --json"))["enclosed_volume"].as_f64().unwrap();
        assert!((volume - 24.0).abs() < 1e-4, "{target}: {volume}");
    }
    desk.fails("run cube ! merge --translate 1,0,0", 2, "no file to place");
    desk.fails("run cube ! merge a.stl --scale 1,2", 2, "one number or three");
}

#[test]
fn further_files_are_spelt_as_they_are_typed() {
    let desk = Desk::new();
    desk.ok("run cube ! write a.stl ! write b.stl ! write ./-c.stl");
    let line = "cube ! merge a.stl b.stl --more-files -c.stl --scale 2";
    assert!(desk.ok(&format!("run --dry-run {line}")).contains(line));
    assert!(desk.ok("help merge").contains("merge [FILE] [MORE-FILES]..."));
}

#[test]
fn prune_drops_what_is_unused_and_shares_equal_images() {
    let desk = Desk::new();
    write_part(&desk, "p");
    write_part(&desk, "q");
    assert_eq!(gltf(&desk, "read p.obj ! merge q.obj ! prune").1, [2, 2, 1, 2]);
    let apart = "read p.obj ! merge q.obj --translate 5,0,0";
    assert_eq!(gltf(&desk, &format!("{apart} ! select x>4 ! prune")).1, [1, 1, 1, 1]);
    let report = &desk.json(&format!("run {apart} ! prune ! info --json"))["report"];
    assert_eq!([&report["pruned_vertices"], &report["shared_images"]], [2, 1]);
}

fn vtu(attributes: &str, piece: &str) -> String {
    format!(
        r#"<VTKFile type="UnstructuredGrid" {attributes}><UnstructuredGrid>{piece}</UnstructuredGrid>"#
    )
}

#[test]
fn packed_data_is_counted_before_it_is_unpacked() {
    // The data is not valid, so any attempt to unpack it would give another error.
    let desk = Desk::new();
    let array = r#"<DataArray type="Float32" format="appended" offset="0"/>"#;
    for points in [1 << 20, 3] {
        let piece = format!(r#"<Piece NumberOfPoints="{points}"><Points>{array}</Points></Piece>"#);
        let head = vtu(r#"compressor="vtkZLibDataCompressor""#, &piece)
            + r#"<AppendedData encoding="raw">_"#;
        let sizes = [1u32, 1 << 20, 0, 2000].map(u32::to_le_bytes);
        desk.write("a.vtu", [head.as_bytes(), sizes.as_flattened(), &[0; 2000]].concat());
        desk.fails("--max-cells 1000 info a.vtu", 1, "--max-cells");
    }
    let packed = json!({"buffer": 0, "byteLength": 3, "count": 1 << 20, "byteStride": 12, "mode": "ATTRIBUTES"});
    let document = json!({
        "asset": {"version": "2.0"},
        "buffers": [{"byteLength": 3, "uri": "data:application/octet-stream;base64,AAAA"}],
        "bufferViews": [{"buffer": 0, "byteLength": 3, "extensions": {"EXT_meshopt_compression": packed}}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
    });
    desk.write("a.gltf", document.to_string());
    desk.fails("--max-cells 1000 info a.gltf", 1, "--max-cells");
}

#[test]
fn instances_are_counted_before_a_stage_copies_them() {
    let desk = Desk::new();
    desk.ok(&format!("run torus ! write a.ply ! merge {} ! write many.flip", "a.ply ".repeat(30)));
    let cells = desk.json("info a.ply --json")["cells"][0].as_u64().unwrap();
    // The result is small, so only a check before the copies are made can refuse it.
    let stages = "read many.flip ! merge a.ply --scale 2 ! select id==0";
    desk.fails(&format!("--max-cells {} run {stages}", 10 * cells), 1, "--max-cells");
}

#[test]
fn a_row_too_wide_to_read_is_dropped_with_a_warning() {
    let desk = Desk::new();
    let array = |name: &str, width: usize| {
        let numbers = "1 ".repeat(width);
        format!(
            r#"<DataArray Name="{name}" type="Float32" NumberOfComponents="{width}">{numbers}</DataArray>"#
        )
    };
    let columns = [array("fits", 4090), array("wide", 7), array("last", 2)].concat();
    let piece = format!(
        r#"<Piece NumberOfPoints="1"><Points>{}</Points><PointData>{columns}</PointData></Piece>"#,
        array("", 3)
    );
    desk.write("wide.vtu", vtu("", &piece) + "</VTKFile>");
    for target in ["a.ply", "a.node"] {
        assert!(complaint(&desk.run(&format!("convert wide.vtu {target}"))).contains("`wide`"));
        assert_eq!(
            desk.json(&format!("info {target} --json"))["attributes"],
            json!(["fits", "last"])
        );
    }
}

#[test]
fn extras_too_deep_to_read_are_dropped_with_a_warning() {
    let desk = Desk::new();
    let nested = |levels: usize| "[".repeat(levels) + &"]".repeat(levels);
    let (root, node) = (nested(126), nested(124));
    desk.write(
        "deep.gltf",
        format!(r#"{{"asset":{{"version":"2.0"}},"extras":{root},"nodes":[{{"extras":{node}}}]}}"#),
    );
    desk.ok("convert --strict deep.gltf same.gltf");
    let outline = format!(r#"{{"materials":[{{"extras":{{"other":{}}}}}]}}"#, nested(123));
    desk.write("deep.flip", format!("cellwright-flip 1\nframe {outline}\nend unchecked\n"));
    for (from, to) in
        [("same.gltf", "a.flip"), ("same.gltf", "b.flip --ascii"), ("deep.flip", "a.glb")]
    {
        let said = complaint(&desk.run(&format!("convert {from} {to}")));
        assert!(said.contains("127 levels"), "{to}: {said}");
        desk.ok(&format!("info {}", to.trim_end_matches(" --ascii")));
    }
}

#[test]
fn a_very_long_name_is_printed() {
    let (desk, name) = (Desk::new(), "x".repeat(70_000));
    desk.write("long.obj", format!("v 0 0 0\nv 1 0 0\nv 0 1 0\no {name}\nf 1 2 3\n"));
    assert!(desk.ok("info long.obj").contains(&name));
}

#[test]
fn a_flip_must_have_each_cell_in_its_place() {
    let desk = Desk::new();
    let columns =
        "column objects/0/positions f64 6\n0 0 0 1 0 0\ncolumn objects/0/edges u32 2\n0 1";
    let others = "v0 outside <-> e0 top\nbottom v0 <-> v1 outside\nv1 e0 <-> outside top";
    let write = |flip: &str| {
        let frame =
            format!("frame {{\"objects\": [{{}}]}}\n{columns}\nflips 0 4\n{others}\n{flip}");
        desk.write("a.flip", format!("cellwright-flip 1\n{frame}\nend unchecked\n"));
    };
    write("bottom v1 <-> v0 e0");
    desk.ok("info a.flip");
    for flip in
        ["bottom v0 <-> v1 e0", "e0 v1 <-> v0 bottom", "v1 bottom <-> v0 e0", "bottom v1 v0 <-> e0"]
    {
        write(flip);
        desk.fails("info a.flip", 1, "the flips are not those");
    }
}

#[cfg(unix)]
#[test]
fn the_page_of_view_is_private_whatever_the_umask() {
    use std::os::unix::fs::PermissionsExt;
    let desk = Desk::new();
    desk.ok("run cube ! write a.obj");
    let mut view = desk.command("sh");
    view.args(["-c", "umask 0; exec \"$0\" view a.obj", PROGRAM]);
    let output = view.env("BROWSER", "false").env("TMPDIR", desk.path("")).output().unwrap();
    let page = std::path::PathBuf::from(String::from_utf8(output.stdout).unwrap().trim());
    let mode = |path: &std::path::Path| path.metadata().unwrap().permissions().mode() & 0o777;
    assert_eq!([mode(page.parent().unwrap()), mode(&page)], [0o700, 0o600]);
}

fn text_array(name: &str, numbers: &str) -> String {
    format!(r#"<DataArray Name="{name}" type="Int32">{numbers}</DataArray>"#)
}

#[test]
fn what_a_small_file_multiplies_is_counted_first() {
    let desk = Desk::new();
    let points = format!("<Points>{}</Points>", text_array("", "0 0 0 1 0 0 0 1 0"));
    let cells = [
        ("connectivity", "0 1 2"),
        ("offsets", "3"),
        ("types", "42"),
        ("polyhedron_offsets", "300"),
        ("polyhedron_to_faces", &"0 ".repeat(300)),
        ("face_offsets", "300"),
        ("face_connectivity", &"0 1 2 ".repeat(100)),
    ];
    let cells = cells.map(|(name, numbers)| text_array(name, numbers)).concat();
    let piece = format!(
        r#"<Piece NumberOfPoints="3" NumberOfCells="1">{points}<Cells>{cells}</Cells></Piece>"#
    );
    desk.write("faces.vtu", vtu("", &piece) + "</VTKFile>");
    desk.fails("--max-cells 1000 info faces.vtu", 1, "--max-cells");

    // Joined, each of the pieces would get the attributes of all the others.
    let piece = |number: usize| {
        let column = text_array(&format!("a{number}"), "1 2 3");
        format!(r#"<Piece NumberOfPoints="3">{points}<PointData>{column}</PointData></Piece>"#)
    };
    desk.write("pieces.vtu", vtu("", &(0..100).map(piece).collect::<String>()) + "</VTKFile>");
    desk.ok("--max-cells 1000 info pieces.vtu");
    desk.fails("--max-cells 1000 convert pieces.vtu a.ply", 1, "--max-cells");
}

#[test]
fn many_columns_of_one_name_get_short_names() {
    let desk = Desk::new();
    let (point, columns) = (text_array("", "0 0 0"), text_array("a", "1").repeat(500));
    let piece = format!(
        r#"<Piece NumberOfPoints="1"><Points>{point}</Points><PointData>{columns}</PointData></Piece>"#
    );
    desk.write("a.vtu", vtu("", &piece) + "</VTKFile>");
    let names: Vec<String> =
        serde_json::from_value(desk.json("info a.vtu --json")["attributes"].take()).unwrap();
    assert_eq!((names.len(), &*names[2]), (500, "a__"));
    assert!(names.iter().all(|name| name.len() <= 20));
}

#[test]
fn merge_names_the_copyright_that_it_leaves_out() {
    let desk = Desk::new();
    let (mut document, _) = gltf(&desk, "cube");
    document["asset"]["copyright"] = "somebody".into();
    desk.write("part.gltf", document.to_string());
    desk.fails(
        "run --strict torus ! merge part.gltf",
        1,
        "left out the scene's own gltf `copyright`",
    );
    desk.ok("run --strict read part.gltf ! merge part.gltf --translate 3,0,0");
}
