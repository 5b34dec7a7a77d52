//! Converting through stages, and rigs on their way through a pipeline.

use crate::files::assert_has;
use crate::{Desk, PROGRAM, checkout, complaint};
use serde_json::Value;

#[test]
fn each_model_of_a_batch_goes_through_the_stages() {
    let desk = Desk::new();
    desk.write("in/notes.txt", "");
    desk.ok("run cube ! write in/a.obj ! transform --scale 2 ! write in/b.off");
    let convert = |stages: &str| {
        let words = ["convert", "in", "--to", "ply", "--out-dir", "out", "--through", stages];
        desk.command(PROGRAM).args(words).output().unwrap()
    };
    for (stages, message) in
        [("lop", "`lop`"), ("write x.obj", "cannot go through"), ("", "no stage")]
    {
        let output = convert(stages);
        assert_eq!(output.status.code(), Some(2));
        assert_eq!(complaint(&output).matches(message).count(), 1, "{}", complaint(&output));
    }
    assert_eq!(desk.files(), ["in"]);
    assert!(convert("triangulate ! transform --from-unit cm --to-unit mm").status.success());
    for (name, volume) in [("a", 8e3), ("b", 64e3)] {
        let info = desk.json(&format!("info out/{name}.ply --json"));
        assert_eq!(info["cells"][2], 12);
        assert!((info["enclosed_volume"].as_f64().unwrap() - volume).abs() < 1e-6);
    }
}

#[test]
fn a_rig_outlives_flip_and_transform_but_no_stage_that_would_leave_it_stale() {
    let desk = Desk::new();
    std::fs::copy(
        checkout().join("formats/meshes/src/tests/files/puppet.gltf"),
        desk.path("a.gltf"),
    )
    .unwrap();
    let rigs = |stages: &str| {
        let remarks = desk.remarks(&format!("run read a.gltf ! {stages} ! write b.gltf"));
        let document: Value = serde_json::from_slice(&desk.read("b.gltf")).unwrap();
        let count = |list: &str| document[list].as_array().map_or(0, Vec::len);
        (["skins", "animations", "cameras", "scenes"].map(count), remarks)
    };
    let whole = ([1, 3, 1, 2], String::new());
    assert_eq!(rigs("write a.flip ! read a.flip"), whole);
    assert_eq!(rigs("transform --from-up -z --to-up y ! transform --fit 1"), whole);
    let (counts, remarks) = rigs("loop");
    assert_eq!(counts[0], 0);
    assert_has(&remarks, "glTF skins");
    assert_has(&desk.remarks("convert a.gltf a.obj"), "glTF animations");
}
