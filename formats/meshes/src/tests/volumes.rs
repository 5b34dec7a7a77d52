//! Volume complexes in every format.

use super::*;
use cellwright_core::Attribute;

/// A unit cube and a pyramid of volume 1/4 on its top.
pub(super) const CELLS: &str = include_str!("../../../../examples/cells.ply");

/// The same cells as VTK's own writer saves them.
pub(super) const GRIDS: [&[u8]; 5] = [
    include_bytes!("files/cells_lzma.vtu"),
    include_bytes!("files/cells_raw_zlib.vtu"),
    include_bytes!("files/cells_base64_lz4.vtu"),
    include_bytes!("files/cells_inline_big.vtu"),
    include_bytes!("files/cells_text.vtu"),
];

pub(super) const NODES: &str =
    "# two tetrahedra\n5 3 0 1\n1 0 0 0 7\n2 1 0 0 7\n3 0 2 0 7\n4 0 0 3 0\n5 0 0 -6 0\n";
pub(super) const ELEMENTS: &str = "2 4 1\n1 1 2 3 4 10\n2 1 2 3 5 20\n";

#[track_caller]
fn assert_volumes(mesh: &Mesh, faces: usize, wanted: &[f64]) {
    assert_near((0..mesh.count(3)).map(|cell| mesh.signed_volume(cell)), wanted, 1e-12);
    assert_eq!(mesh.count(2), faces);
}

#[test]
fn polyhedra_keep_their_shared_wall_and_attributes() {
    let scene = read("m.ply", CELLS);
    let ours = ["m.ply", "m.vtu", "m.pvd"].map(|name| through(&scene, name));
    let texts = ["m.ply", "m.vtu"].map(|name| read(name, text(&scene, name)));
    for mut scene in ours.into_iter().chain(texts).chain(GRIDS.map(|file| read("m.vtu", file))) {
        let mesh = scene.take_merged();
        assert_volumes(&mesh, 10, &[1.0, 0.25]);
        assert_eq!(column(&mesh, Domain::VOLUMES, "auxin"), [0.25, 0.75]);
    }
}

#[test]
fn surface_formats_get_a_closed_shell_for_each_cell() {
    let scene = read("m.ply", CELLS);
    for name in ["m.obj", "m.glb"] {
        let mut shells = through(&scene, name).take_merged();
        shells.list_edges();
        let structure = shells.structure();
        assert!(structure.closed && structure.oriented && structure.components == 2, "{name}");
        assert_near([enclosed(&shells)], &[1.25], 1e-12);
    }
    let labels = column(&through(&scene, "m.glb").take_merged(), Domain::FACES, "label");
    assert_eq!(labels, [vec![1.0; 12], vec![2.0; 6]].concat());
    for name in ["m.obj", "m.glb", "m.stl", "m.ply", "m.vtu"] {
        let files = try_write(&scene, name, json!({"surface": true})).unwrap().0;
        let skin = read_files(&files).unwrap().0.take_merged();
        assert_near([enclosed(&skin), area(&skin)], &[1.25, 5.0 + 2.0 * 0.75f64.hypot(0.5)], 1e-12);
    }
}

#[test]
fn attributes_on_the_sides_of_faces_stay_in_ply() {
    let mut scene = read("m.ply", CELLS);
    let mesh = &mut scene.objects[0].mesh;
    mesh.list_edges();
    mesh.attributes
        .insert(0, Attribute::new("crease", Domain::EDGES, 1, (0..16).collect::<Vec<u8>>()));
    assert_eq!(through(&scene, "m.ply"), scene);
}

#[test]
fn each_of_vtks_solids_has_its_volume() {
    let cube = "0 0 0 1 0 0 1 1 0 0 1 0 0 0 1 1 0 1 1 1 1 0 1 1";
    for (kind, corners, faces, volume) in [
        (10, "0 1 3 4", 4, 1.0 / 6.0),
        (11, "0 1 3 2 4 5 7 6", 6, 1.0),
        (12, "0 1 2 3 4 5 6 7", 6, 1.0),
        (13, "0 3 1 4 7 5", 5, 0.5),
        (14, "0 1 2 3 4", 5, 1.0 / 3.0),
    ] {
        let array = |name: &str, numbers: String| {
            format!(r#"<DataArray type="Int32" Name="{name}">{numbers}</DataArray>"#)
        };
        let file = format!(
            r#"<VTKFile type="UnstructuredGrid"><UnstructuredGrid><Piece NumberOfPoints="8" NumberOfCells="1">
            <Points>{}</Points><Cells>{}{}{}</Cells></Piece></UnstructuredGrid></VTKFile>"#,
            array("Points", cube.into()),
            array("connectivity", corners.into()),
            array("offsets", corners.split(' ').count().to_string()),
            array("types", kind.to_string()),
        );
        assert_volumes(&mesh("m.vtu", file), faces, &[volume]);
    }
}

#[test]
fn a_series_holds_every_frame_with_its_time() {
    let (host, mut target, mut scene) =
        (Recorder::default(), Target::in_memory("m.pvd"), read("m.ply", CELLS));
    let mut writer = (format_of("m.pvd").writer)(&Default::default()).unwrap();
    for time in [0.0, 0.5, 2.0] {
        scene.time = time;
        writer.write(&scene, &mut target, &host.context()).unwrap();
    }
    writer.finish(&mut target, &host.context()).unwrap();
    let folder = folder_with(&target.into_files().unwrap());
    let mut source = Source::open(&folder.path().join("m.pvd")).unwrap();
    let last =
        (format_of("m.pvd").read)(&mut source, &Default::default(), &host.context()).unwrap();
    assert_near(
        host.take_frames().iter().chain([&last]).map(|frame| frame.time),
        &[0.0, 0.5, 2.0],
        0.0,
    );
}

#[test]
fn tetgen_reads_from_either_file_and_either_base() {
    let from_zero = [
        ("m.ele", "2 4 1\n0 0 1 2 3 10\n1 0 1 2 4 20"),
        ("m.node", "5 3 0 1\n0 0 0 0 7\n1 1 0 0 7\n2 0 2 0 7\n3 0 0 3 0\n4 0 0 -6 0"),
    ];
    let scene = read_files(&[("m.node", NODES), ("m.ele", ELEMENTS)]).unwrap().0;
    assert_eq!(read_files(&from_zero).unwrap().0, scene);
    for mut scene in ["m.node", "m.ele", "m.vtu"].map(|name| through(&scene, name)) {
        let mesh = scene.take_merged();
        assert_volumes(&mesh, 7, &[1.0, 2.0]);
        assert_eq!(column(&mesh, Domain::VOLUMES, "region"), [10.0, 20.0]);
        assert_eq!(column(&mesh, Domain::VERTICES, "marker"), [7.0, 7.0, 7.0, 0.0, 0.0]);
    }
    let broken = read_files(&[("m.node", NODES), ("m.ele", &ELEMENTS.replace("3 5", "3 6"))]);
    assert_has(&broken.unwrap_err().to_string(), "line 3 of the .ele file");
    assert_has(
        &try_write(&read("m.ply", CELLS), "m.node", json!({})).unwrap_err().to_string(),
        "only tetrahedra",
    );
}

#[test]
fn a_table_lists_measures_centroids_and_attributes() {
    let scene = read("m.ply", CELLS);
    let table = text(&scene, "m.csv");
    let (header, rows) = table.split_once('\n').unwrap();
    assert_eq!(header, "id,measure,x,y,z,label,auxin");
    let numbers = rows.trim().split([',', '\n']).map(|field| field.parse::<f64>().unwrap());
    assert_near(
        numbers,
        &[0.0, 1.0, 0.5, 0.5, 0.5, 1.0, 0.25, 1.0, 0.25, 0.5, 1.1875, 0.5, 2.0, 0.75],
        1e-12,
    );
    let edges = try_write(&scene, "m.csv", json!({"dim": 1})).unwrap().0.remove(0).1;
    assert_eq!(String::from_utf8(edges).unwrap().lines().count(), 1 + 16);
}

#[test]
fn shells_that_touch_are_named_once() {
    use cellwright_core::plugin::Notice::Note;
    let said = |labels: &[u8], name, surface| {
        let scene = read("m.tif", tiff::stack([1, 1], labels, ""));
        let (host, mut target) = (Recorder::default(), Target::in_memory(name));
        let options = json!({ "surface": surface });
        let mut writer = (format_of(name).writer)(options.as_object().unwrap()).unwrap();
        writer.write(&scene, &mut target, &host.context()).unwrap();
        writer.finish(&mut target, &host.context()).unwrap();
        let about_shells = host.messages().into_iter().filter(|said| said.1.contains("--surface"));
        Vec::from_iter(about_shells.map(|said| said.0))
    };
    for name in ["m.stl", "m.3mf", "m.obj", "m.glb", "m.off", "m.vtp"] {
        assert_eq!(said(&[1, 2, 3], name, false), [Note], "{name}");
        assert!(
            said(&[1, 2, 3], name, true).is_empty() && said(&[1, 0, 3], name, false).is_empty()
        );
    }
}
