//! What `info` and `check` tell a user of a faulty file.

use crate::{Desk, complaint};

const CORNERS: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\n";

#[test]
fn faces_that_disagree_enclose_no_volume_and_cannot_be_printed() {
    let desk = Desk::new();
    desk.write("turned.obj", format!("{CORNERS}f 1 2 3\nf 1 2 4\nf 2 3 4\nf 1 4 3\n"));
    let info = desk.json("run read turned.obj ! check ! info --json");
    assert!(info["oriented"] == false && info["enclosed_volume"].is_null());
    assert_eq!(info["report"]["misoriented_edges"], 3);
    desk.fails("run read turned.obj ! check --require printable ! write a.stl", 1, "`orient`");
    assert_eq!(desk.files(), ["turned.obj"]);
    desk.ok("run --strict read turned.obj ! orient ! check --require printable ! write a.ply");
}

#[test]
fn the_faces_of_a_tesseract_enclose_no_volume() {
    let info = Desk::new().json("run grid --cells 1,1,1,1 ! select 1 --dim 2 ! info --json");
    assert!(info["closed"] == true && info["enclosed_volume"].is_null());
}

#[test]
fn info_names_a_folded_face() {
    let desk = Desk::new();
    desk.write("bow.obj", format!("{CORNERS}v 1 1 0\nf 1 2 3 5\n"));
    let output = desk.run("info bow.obj");
    assert!(output.status.success() && complaint(&output).contains("1 folded face"));
}
