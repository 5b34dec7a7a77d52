use crate::Isosurface;
use cellwright_core::plugin::Recorder;
use cellwright_core::{DVec3, Mesh, Operator, Result, Scene, Stage};
use std::f64::consts::PI;

fn stage(field: &str, reach: f64, step: f64) -> Isosurface {
    Isosurface { field: field.into(), min: [-reach; 3], max: [reach; 3], step, iso: 0.0 }
}

fn attempt(stage: &Isosurface) -> Result<(Mesh, String)> {
    let host = Recorder::default();
    stage.check()?;
    let mesh = stage.apply(Scene::default(), &host.context())?.take_merged();
    Ok((mesh, host.warnings().join("\n")))
}

/// The surface, its volume and its Euler number. It must be printable, in single precision too.
#[track_caller]
fn printable(stage: &Isosurface) -> (Mesh, f64, i64) {
    let mesh = attempt(stage).unwrap().0;
    let (volume, euler) = super::solids::printable(&mesh);
    (mesh, volume, euler)
}

#[track_caller]
fn assert_within(found: f64, expected: f64, part: f64) {
    assert!((found / expected - 1.0).abs() <= part, "{found} is not {expected}");
}

fn least_angle(mesh: &Mesh) -> f64 {
    let angle = |face: &[u32], i: usize| {
        let [a, b, c] = [0, 1, 2].map(|k| mesh.positions[face[(i + k) % 3] as usize]);
        (b - a).angle_between(c - a).to_degrees()
    };
    mesh.faces.iter().flat_map(|face| [0, 1, 2].map(|i| angle(face, i))).fold(180.0, f64::min)
}

#[test]
fn a_torus_has_its_hole_its_volume_and_good_triangles() {
    let (mesh, volume, euler) = printable(&stage("0.16 - (hypot(x, z) - 1)^2 - y^2", 1.5, 0.06));
    assert_eq!(euler, 0);
    assert_within(volume, 2.0 * PI * PI * 0.16, 0.01);
    assert!(least_angle(&mesh) > 15.0, "{}", least_angle(&mesh));
    mesh.positions.iter().for_each(|p| assert_within((p.x.hypot(p.z) - 1.0).hypot(p.y), 0.4, 1e-8));
}

#[test]
fn jumps_poles_and_gaps_give_the_same_ball() {
    let square = "(x^2 + y^2 + z^2)";
    for field in
        ["@ < 1", "1 / @ - 1", "sqrt(1 - @)", "(1 - @) / 0", "(1 - @) * @ / @", "(1 - @) * x^2"]
    {
        let (mesh, volume, euler) = printable(&stage(&field.replace('@', square), 1.5, 0.125));
        assert_eq!(euler, 2, "{field}");
        assert_within(volume, 4.0 / 3.0 * PI, 0.02);
        if !field.ends_with("x^2") {
            mesh.positions.iter().for_each(|p| assert_within(p.length(), 1.0, 1e-8));
        }
    }
    assert!(
        attempt(&stage("sqrt(x)", 1.0, 0.5))
            .unwrap()
            .1
            .contains("not a number in places such as [-1, -1, -1]")
    );
}

#[test]
fn the_box_closes_the_surface_exactly() {
    let slab = Isosurface { min: [0.1, -0.7, 0.3], max: [1.0, 0.2, 0.35], ..stage("x", 1.0, 0.2) };
    for (iso, width) in [(-1.0, 0.9), (0.1, 0.9), (0.5, 0.5)] {
        let (mesh, volume, _) = printable(&Isosurface { iso, ..slab.clone() });
        assert_within(volume, width * 0.9 * 0.05, 1e-8);
        assert_eq!(mesh.bounds().unwrap()[1], DVec3::from(slab.max));
    }
    assert_within(printable(&stage("x + y + z", 1.0, 0.25)).1, 4.0, 1e-9);
    assert_within(printable(&stage("0.5 - abs(y)", 1.0, 0.25)).1, 4.0, 1e-9);
}

#[test]
fn singular_and_rough_fields_stay_printable() {
    for field in [
        "z^2 - x^2 - y^2",
        "x * y",
        "x * y * z",
        "0.5 - max(abs(x), abs(y), abs(z))",
        "cos(2 * pi * x) + cos(2 * pi * y) + cos(2 * pi * z) - 1",
        "sin(997 * x * y + 613 * z^2 + 71 * x)",
        "(floor(4 * x) + floor(4 * y) + floor(4 * z)) % 2",
    ] {
        printable(&stage(field, 1.0, 0.25));
    }
    printable(&Isosurface {
        min: [999.0; 3],
        max: [1001.0; 3],
        ..stage("sin(5 * x) * y - z * cos(4 * y)", 1.0, 0.125)
    });
}

#[test]
fn bad_jobs_are_refused() {
    for (stage, part) in [
        (stage("min(x, -0.5) - 1", 1.0, 0.5), "goes from -2.0 to -1.5"),
        (stage("sqrt(-1)", 1.0, 0.5), "not a number anywhere"),
        (stage("w", 1.0, 0.5), "unknown name `w`"),
        (stage("x", -1.0, 0.5), "--min must be less"),
        (stage("x", 1.0, 0.0), "--step"),
        (stage("x", 1.0, 1e-300), "cells"),
    ] {
        let error = attempt(&stage).unwrap_err().to_string();
        assert!(error.contains(part), "{error}");
    }
}
