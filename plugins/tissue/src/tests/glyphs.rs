use super::*;
use crate::{Auxin, Glyphs};

fn drawn(scene: Scene, options: Value) -> (Scene, Vec<String>) {
    let recorder = Recorder::default();
    let scene = from_value::<Glyphs>(options).unwrap().apply(scene, &recorder.context()).unwrap();
    scene.check().unwrap();
    (scene, recorder.warnings())
}

fn layer<'a>(scene: &'a Scene, name: &str) -> &'a Mesh {
    &scene.objects.iter().find(|object| object.name == name).unwrap().mesh
}

/// Two unit squares, with a number on the wall between them alone.
fn pair(in_cells: [f64; 2], on_wall: f64) -> Scene {
    let mut pair = grid(&[2, 1]);
    pair.list_edges();
    let walls = pair.coboundaries(2);
    let pins = walls.iter().map(|faces| if faces.len() == 2 { on_wall } else { 0.0 });
    pair.set_attribute(Attribute::new("pin", Domain::EDGES, 1, pins.collect::<Vec<_>>()));
    pair.set_attribute(Attribute::new("auxin", Domain::FACES, 1, in_cells.to_vec()));
    Scene::of("", pair)
}

#[test]
fn a_squares_area_and_a_bars_thickness_are_in_proportion() {
    for pin in [0.5, 2.0] {
        let (scene, _) =
            drawn(pair([1.0, 9.0], pin), json!({"square_size": 0.2, "bar_size": 0.05}));
        assert_near(layer(&scene, "squares").measure(2, 0), 0.04, 1e-12);
        assert_near(layer(&scene, "squares").measure(2, 1), 0.36, 1e-12);
        let bars = layer(&scene, "bars");
        assert_eq!(bars.count(2), 2);
        for bar in bars.positions.chunks(4) {
            assert_near((bar[0].x - bar[3].x).abs(), 0.05 * pin, 1e-12);
        }
    }
}

#[test]
fn a_bar_that_is_too_thick_gets_longer() {
    let area = |pin: f64| {
        let (scene, _) = drawn(pair([1.0; 2], pin), json!({"bar_size": 0.125}));
        let bars = layer(&scene, "bars");
        (0..bars.count(2)).map(|face| bars.vector_area(face).z).sum::<f64>()
    };
    assert_near(area(3.0) / area(1.0), 3.0, 1e-9);
    assert_near(area(1e300) / area(1.0), 4.0, 1e-9);
}

#[test]
fn every_frame_of_auxin_has_one_scale_and_a_square_only_in_cells() {
    let run = frames::<Auxin>(Scene::default(), json!({"time": 60}), 3);
    let scales = run.into_iter().map(|frame| {
        let (cells, auxin) = (number(&frame, "cells"), column(&frame, 2, "auxin"));
        let total = (0..auxin.len())
            .filter(|&face| !crate::transport::is_intercellular(mesh(&frame), face))
            .map(|face| auxin[face])
            .sum::<f64>();
        let (scene, warnings) = drawn(frame, json!({}));
        let squares = layer(&scene, "squares");
        assert!(warnings.is_empty() && squares.count(2) as f64 == cells);
        (0..squares.count(2)).map(|face| squares.measure(2, face)).sum::<f64>() / total
    });
    let scales: Vec<f64> = scales.collect();
    scales.iter().for_each(|scale| assert_near(scale / scales[0], 1.0, 1e-9));
}

#[test]
fn numbers_that_no_size_can_show_are_named() {
    let (scene, warnings) = drawn(pair([-1.0, 1.0], f64::NAN), json!({}));
    assert!(layer(&scene, "squares").count(2) == 1 && warnings.len() == 2, "{warnings:?}");
    let glyphs = Glyphs { bar: Some("flow".into()), ..Glyphs::default() };
    let missing = glyphs.apply(pair([1.0; 2], 1.0), &Recorder::default().context());
    assert!(missing.unwrap_err().message().contains("no attribute `flow`"));
}
