//! Operators and writers together.

use crate::Desk;

#[test]
fn writers_that_triangulate_keep_a_manifold() {
    let desk = Desk::new();
    let vertices = "v -1 0 0\nv 0 -1 -0.3\nv 1 0 0\nv 0 0 2\nv 0 1 -0.3\nv 0 0 -1\n";
    let faces = "f 1 2 3 4\nf 1 4 3 5\nf 2 1 6\nf 3 2 6\nf 5 3 6\nf 1 5 6\n";
    desk.write("twins.obj", [vertices, faces].concat());
    for file in ["twins.stl", "twins.glb"] {
        desk.ok(&format!("convert twins.obj {file}"));
        let facts = desk.json(&format!("run read {file} ! weld ! info --json"));
        assert!(facts["manifold"] == true && facts["cells"][1] == 12, "{file}: {facts}");
    }
}

#[test]
fn merge_places_the_fourth_coordinate_of_the_added_model_only() {
    let desk = Desk::new();
    desk.ok("run grid --cells 1,1,1,1 ! write one.flip");
    for flags in ["--scale 2", "--scale 2 --turn xw=30"] {
        let facts = desk.json(&format!("run read one.flip ! merge one.flip {flags} ! info --json"));
        assert!((facts["measure"].as_f64().unwrap() - 17.0).abs() < 1e-9, "{flags}: {facts}");
    }
}
