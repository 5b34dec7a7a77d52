//! Levels from surveys and from thicknesses.

use super::{amount, assert_near, attempt, layer_at, model};
use crate::Geology;
use cellwright_core::DVec3;

const EXACT: f64 = 1e-12;
/// A valley 2 deep in ground at a height of 3.
const FILES: [(&str, &[u8]); 4] = [
    ("a.csv", b"Station;Distance (ft);Elevation (ft)\nA;0;3\nB;10;1\nC;20;3"),
    ("wide.csv", b"n,s,h\n1,0,3\n2,10,1\n3,20,3"),
    ("grid.csv", b"3,1,3\n3,1,3"),
    ("a.asc", b"ncols 3\nnrows 2\nxllcenter 0\nyllcenter 0\ncellsize 10\n3 1 3\n3 1 3"),
];

#[test]
fn tilted_beds_are_cut_down_to_a_survey() {
    for level in [
        "level = 'a.csv'",
        "profile = 'a.csv'",
        "level = 'wide.csv', columns = ['s', 'h']",
        "level = [[0, 3], [10, 1], [20, 3]]",
        "level = 'a.asc'",
        "dem = 'grid.csv'",
    ] {
        let text = format!(
            "block.size = [20, 20, 10]
            sedimentation = [{{ name = 'sand', begin = 0, end = 1, level = 30 }}]
            tilt = [{{ begin = 1, end = 2, angle = 45, at = [25, 0, 0] }}]
            erosion = [{{ begin = 2, end = 3, {level} }}]"
        );
        let (scene, warnings) = attempt(&text, &FILES, Geology::default());
        let mut scene = scene.unwrap();
        assert_eq!(warnings, "", "{level}");
        assert_eq!(scene.look.axes.as_ref().unwrap()[1] == "height (ft)", level.contains("a.csv"));
        // The block has an area of 440, of which the bedrock has a corner with sides of 15.
        assert_near(amount(&scene.take_merged(), "sand"), (440.0 - 112.5) * 10.0, EXACT);
    }
}

#[test]
fn a_survey_that_a_fault_carries_in_from_beyond_its_end_is_doubted() {
    let text = "block.size = [20, 6]
        sedimentation = [{ begin = 0, end = 1, level = 'a.csv' }]
        fault = [{ begin = 1, end = 2, at = [6, 0], dip = 30, slip = -2 }]";
    assert!(attempt(text, &FILES, Geology::default()).1.contains("beyond x = 20"));
}

#[test]
fn thicknesses_stack_in_the_order_of_time_on_the_last_level() {
    let mesh = model(
        "block = { size = [20, 6], profile = [[0, 0], [20, 2]] }
        sedimentation = [{ name = 'c', begin = 3, end = 4, thickness = 0.5 },
            { name = 'a', begin = 0, end = 1, thickness = 3 },
            { name = 'b', begin = 1, end = 2, thickness = 2 }]
        erosion = [{ begin = 2, end = 3, level = '4 + 0.1 * x' }]",
    );
    for (bed, thickness) in [("a", 3.0), ("b", 1.0), ("c", 0.5)] {
        assert_near(amount(&mesh, bed), 20.0 * thickness, 1e-9);
    }
}

#[test]
fn a_bed_that_does_not_get_its_thickness_is_doubted() {
    for (erosion, begin, expected) in [
        ("100", 2.0, ""),
        ("'80 + 0.02 * x'", 2.0, ""),
        ("[[-500, 300], [0, 100], [500, 60], [1000, 100]]", 2.0, ""),
        ("150", 2.0, "`clay` is in places 60 thick or more, not 10"),
        ("[[0, 200], [500, 60], [1000, 200]]", 2.0, "110 thick or more"),
        ("100", 1.5, "`clay` begins before `erosion-1` has ended"),
    ] {
        let text = format!(
            "block.size = [1000, 200]
            sedimentation = [{{ begin = 0, end = 1, thickness = 100 }},
                {{ name = 'clay', begin = {begin}, end = 3, thickness = 10 }}]
            erosion = [{{ begin = 1, end = 2, level = {erosion} }}]"
        );
        let warnings = attempt(&text, &[], Geology::default()).1;
        assert!(
            warnings.contains(expected) && warnings.is_empty() == expected.is_empty(),
            "{erosion}: {warnings}"
        );
    }
}

#[test]
fn a_level_that_is_missing_twice_given_or_without_base_is_refused() {
    for (keys, message) in [
        ("", "either a `level` or a `thickness`"),
        (", level = 1, thickness = 1", "either a `level` or a `thickness`"),
        (", level = 1, dem = [[1]]", "give one of"),
        (", level = 1, columns = [1, 2]", "`columns` needs"),
        (", level = 'absent.csv'", "absent.csv"),
        (", level = 'absent.3mf'", "dem: "),
        (", thickness = 1", "`tilt-1` has moved the ground"),
    ] {
        let text = format!(
            "block.size = [20, 6]\ntilt = [{{ begin = 0, end = 1, angle = 5 }}]
            sedimentation = [{{ begin = 1, end = 2{keys} }}]"
        );
        let error = attempt(&text, &[], Geology::default()).0.unwrap_err().to_string();
        assert!(error.contains("s.toml:3:") && error.contains(message), "{error}");
    }
}

#[test]
fn a_positive_tilt_lowers_the_left_of_its_strike() {
    // West of a strike to the north, and north of one to the east.
    for (strike, left) in [(0, DVec3::NEG_X), (90, DVec3::NEG_Z)] {
        let mesh = model(&format!(
            "block.size = [20, 6, 20]\ntilt = [{{ begin = 0, end = 1, angle = 20, strike = {strike} }}]"
        ));
        let at = |side: f64| layer_at(&mesh, DVec3::new(10.0, 0.0, 10.0) + side * 5.0 * left);
        assert_eq!([at(1.0), at(-1.0)], ["air", "bedrock"]);
    }
}
