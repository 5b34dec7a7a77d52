//! A finite-element mesh on its way through stages.

use super::*;
use crate::files::assert_has;

/// A floor, and a tetrahedron of the second order on it whose last edge is bent.
const CURVED: &str = "# vtk DataFile Version 3.0\n\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 10 double\n\
    0 0 0 2 0 0 0 2 0 0 0 6 1 0 0 1 1 0 0 1 0 0 0 3 1 0 3 0 1.5 3\n\
    CELLS 2 18\n6 0 2 1 6 5 4\n10 0 1 2 3 4 5 6 7 8 9\nCELL_TYPES 2\n22 24\n\
    CELL_DATA 2\nSCALARS tag int\nLOOKUP_TABLE default\n3 8\nVECTORS U double\n1 0 0 1 2 3\n\
    FIELD more 1\nstress 6 2 double\n0 0 0 0 0 0 1 2 3 4 5 6\n";

/// The text that a pipeline makes of it, and what the program says.
fn after(stages: &str) -> (String, String) {
    let desk = Desk::new();
    desk.write("a.vtk", CURVED);
    let remarks = desk.remarks(&format!("run read a.vtk ! {stages} ! write b.vtk --ascii"));
    (String::from_utf8(desk.read("b.vtk")).unwrap(), remarks)
}

#[test]
fn stages_that_leave_the_cells_keep_the_elements() {
    for stages in ["set heat=x", "transform --translate 1,2,3 --scale 2", "check"] {
        let (file, remarks) = after(stages);
        assert_has(&file, "CELLS 2 18\n6 0 2 1 6 5 4\n10 0 1 2 3 4 5 6 7 8 9\n");
        assert!(!remarks.contains("dropped"), "{stages}: {remarks}");
    }
}

#[test]
fn other_stages_drop_the_extra_nodes_with_a_warning() {
    let (file, remarks) = after("set z=2*z");
    assert_has(&remarks, "the extra nodes of higher-order cells");
    assert_has(&file, "POINTS 4 ");
    assert_has(&file, "CELL_TYPES 2\n10\n5\n");
}

#[test]
fn a_mirrored_element_is_numbered_the_other_way_round() {
    assert_has(&after("transform --scale -1,1,1").0, "\n6 0 1 2 4 5 6\n10 0 2 1 3 6 5 4 7 9 8\n");
    let twice = "transform --scale -1,1,1 ! transform --scale 1,1,-1";
    assert_has(&after(twice).0, "\n6 0 2 1 6 5 4\n10 0 1 2 3 4 5 6 7 8 9\n");
}

#[test]
fn fields_turn_and_keep_their_sizes() {
    let (file, remarks) = after("transform --rotate 0,0,90 --scale 10");
    assert_has(&file, "VECTORS U double\n0 1 0\n-2 1 3\n");
    assert_has(&file, "\n1 2 3 4 5 6\n");
    assert_has(&remarks, "did not turn `stress`");
    let (file, _) = after("transform --rotate 0,0,90 --vectors stress");
    assert_has(&file, "\n1 0 0\n1 2 3\n");
    assert_has(&file, "\n2 1 3 -4 6 -5\n");
}

#[test]
fn the_native_format_keeps_them_and_info_doubts_curved_cells() {
    let desk = Desk::new();
    desk.write("a.vtk", CURVED);
    desk.ok("convert a.vtk a.flip --strict");
    desk.ok("convert a.flip b.vtu --strict");
    desk.ok("convert a.vtk c.vtu --strict");
    assert_eq!(desk.read("b.vtu"), desk.read("c.vtu"));
    assert_has(&desk.remarks("info a.flip"), "curved");
    assert_has(&desk.remarks("convert a.flip a.ply"), "extra nodes");
}

#[test]
fn extra_nodes_are_no_strays() {
    let desk = Desk::new();
    desk.write("a.vtk", CURVED);
    let found = desk.json("run read a.vtk ! check ! info --json");
    assert_eq!([&found["cells"][0], &found["euler"], &found["components"]], [10, 1, 1]);
    assert_eq!(found["report"]["unused_vertices"], 0);
}
