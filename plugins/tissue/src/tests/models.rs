use super::*;
use crate::models::{Anabaena, Daffodil, Kale, KornSpalding};
use std::f64::consts::TAU;

#[test]
fn heterocysts_keep_their_spacing_while_the_filament_grows_a_hundredfold() {
    for frame in frames::<Anabaena>(Scene::default(), json!({"cells": 3000}), 101).iter().skip(1) {
        let [least, mean, most]: [f64; 3] = from_value(frame.report["spacing"].clone()).unwrap();
        assert!(
            least >= 6.0 && (9.0..20.0).contains(&mean) && most <= 26.0,
            "{least} {mean} {most}"
        );
    }
}

/// Algorithm 1.1, run as it is printed, has gaps of 6.7 cells.
#[test]
fn anabaena_takes_the_values_of_the_thesis() {
    let thesis = |spread: f64| {
        let options = json!({
            "diffusion": 1, "spread": spread, "decay": 0.5, "growth": 1.1, "division_length": 0.8,
        });
        run::<Anabaena>(Mesh::default(), options)
    };
    let filament = thesis(1.0);
    assert!(number(&filament, "heterocysts") > 10.0);
    assert_near(filament.report["spacing"][1].as_f64().unwrap(), 6.7, 1.0);
    // A heterocyst is longer than the length at division, and still does not divide.
    let kinds = mesh(&filament).attribute(Domain::EDGES, "kind").unwrap();
    for (cell, length) in column(&filament, 1, "length").into_iter().enumerate() {
        assert!(if kinds.label(cell) == Some("heterocyst") { length == 1.0 } else { length < 0.8 });
    }
    let rates = column(&filament, 0, "permeability");
    assert!(rates.iter().all(|rate| (0.0..2.0).contains(rate)));
    assert!(rates.iter().any(|&rate| rate < 0.1) && rates.iter().any(|&rate| rate > 1.9));
    assert!(column(&thesis(0.0), 0, "permeability").iter().all(|&rate| rate == 1.0));
}

#[test]
fn without_heterocysts_the_filament_grows_by_the_given_factor() {
    for growth in [1.005f64, 1.1, 10.0] {
        let filament = run::<Anabaena>(Mesh::default(), json!({"growth": growth, "threshold": 0}));
        let age = column(&filament, 1, "birth").into_iter().fold(0.0, f64::max);
        let length = column(&filament, 1, "length").iter().sum::<f64>() - 2.0;
        assert_near(length.ln() / age / growth.ln(), 1.0, 0.04);
    }
}

#[test]
fn korn_spalding_doubles_its_regular_hexagons() {
    for (steps, frame) in
        frames::<KornSpalding>(Scene::default(), json!({"steps": 8}), 9).iter().enumerate()
    {
        assert_eq!(mesh(frame).faces.uniform_size(), Some(6));
        assert_eq!(mesh(frame).count(2), 1 << steps);
        (0..1 << steps)
            .for_each(|face| assert_near(mesh(frame).vector_area(face).z, 1.5 * 3f64.sqrt(), 1e-5));
    }
}

#[test]
fn kale_buckles_at_its_rest_lengths_unless_it_fits_the_plane() {
    let depth = |scene: &Scene| scene.bounds().map(|[low, high]| high.z - low.z).unwrap();
    let kale = run::<Kale>(Mesh::default(), json!({"contact": true}));
    assert_eq!(mesh(&kale).count(2), 3 * 2 * 1023);
    let rest = column(&kale, 1, "rest_length");
    measures(&kale, 1)
        .iter()
        .zip(rest)
        .for_each(|(length, rest)| assert_near(length / rest, 1.0, 0.01));
    assert!(depth(&kale) > 1.0);
    assert!(depth(&run::<Kale>(Mesh::default(), json!({"ratio": 0.5, "rows": 5}))) < 1e-9);
}

#[test]
fn angular_springs_turn_the_daffodils_folds_into_regular_waves() {
    // The share of the rim's rise and fall that its strongest wave and the two beside it have.
    let regularity = |scene: &Scene| {
        let rim = &mesh(scene).positions[mesh(scene).count(0) - 96..];
        let term = |waves: usize, i: usize| {
            rim[i].y * cellwright_core::DVec2::from_angle(TAU * (waves * i) as f64 / 96.0)
        };
        let power = |waves| {
            (0..96).map(|i| term(waves, i)).sum::<cellwright_core::DVec2>().length_squared()
        };
        let powers: Vec<f64> = (1..48).map(power).collect();
        powers[3..].windows(3).map(|three| three.iter().sum::<f64>()).fold(0.0, f64::max)
            / powers.iter().sum::<f64>()
    };
    let [smooth, crumpled] =
        [json!({}), json!({"bending": 0})].map(|options| run::<Daffodil>(Mesh::default(), options));
    assert!(
        regularity(&smooth) > 0.8 && regularity(&crumpled) < 0.6,
        "{} {}",
        regularity(&smooth),
        regularity(&crumpled)
    );
    assert!(number(&smooth, "sharpest_fold") < 45.0 && number(&crumpled, "sharpest_fold") > 80.0);
}
