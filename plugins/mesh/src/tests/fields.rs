use super::*;
use cellwright_core::Stage;

fn refusal(mesh: Mesh, parameters: Value) -> String {
    let stage: Cut = from_value(parameters).unwrap();
    let host = Recorder::default();
    let result = stage.check().and_then(|()| stage.apply(Scene::of("", mesh), &host.context()));
    let error = result.unwrap_err();
    format!("{}; {}", error.message(), error.advice().unwrap_or_default())
}

#[test]
fn a_field_cuts_a_ball_from_a_block() {
    let ball = "hypot(x - 6, y - 6, z - 6) - 5";
    let cut = |flag: &str, value: Value| {
        quiet::<Cut>(grid(&[12, 12, 12]), json!({"field": ball, flag: value}))
    };
    let [inside, outside] = ["below", "above"].map(|keep| cut("keep", json!(keep)));
    assert!((facts(&inside).measure / (500.0 / 3.0 * PI) - 1.0).abs() < 0.03);
    assert_near(facts(&inside).measure + facts(&outside).measure, 1728.0);
    let sphere = cut("section", json!(true));
    assert_near(volume(sphere.clone()), facts(&inside).measure);
    assert_eq!(warnings::<Check>(sphere, json!({"require": "printable"})), "");
}

#[test]
fn an_attribute_gives_contours() {
    let sheet =
        run::<Set>(grid(&[4, 4]), json!({"assignments": "h = abs(x - 2) + abs(y - 2)", "dim": 0}));
    let contour = quiet::<Cut>(sheet, json!({"field": "h - 1.5", "section": true}));
    assert!(facts(&contour).closed && facts(&contour).oriented);
    assert_near(facts(&contour).measure, 6.0 * 2f64.sqrt());
}

#[test]
fn a_surface_is_capped_only_where_the_field_is_linear() {
    let half = quiet::<Cut>(cube(), json!({"field": "1 - 2 * y", "cap": true, "keep": "below"}));
    assert_near(volume(half), 2.0);
    // This one is linear at the vertices, and not between them.
    let lens = json!({"field": "(x - 1)^2 + y^2 + z^2 - 1", "cap": true});
    assert!(refusal(icosphere(2), lens).contains("`tetrahedralize`"));
    let solid = json!({"field": "x * y - 0.5", "cap": true});
    assert_eq!(apply::<Cut>(Scene::of("", grid(&[2, 2, 2])), solid).0.objects.len(), 2);
}

#[test]
fn bad_fields_are_named() {
    for (parameters, part) in [
        (json!({"field": "sqrt(x - 1)"}), "is NaN at the vertex at [0, 0, 0]"),
        (json!({"field": "1 / (x - 2)"}), "is inf at the vertex at [2, 0, 0]"),
        (json!({"field": "x + 1", "keep": "below"}), "goes from 1 to 3"),
        (json!({"field": "x + 1", "section": true}), "goes from 1 to 3"),
        (json!({"field": "object"}), "needs a number"),
        (json!({"field": "depth"}), "depth"),
        (json!({"field": "x", "offset": 1}), "not both"),
    ] {
        let said = refusal(grid(&[2, 1]), parameters);
        assert!(said.contains(part), "{said}");
    }
}

#[test]
fn a_condition_is_no_field() {
    let grid = Scene::of("", crate::shapes::grid(&[3, 3]));
    let (_, said) = apply::<Cut>(grid, json!({"field": "x > 1.5", "keep": "above"}));
    assert!(format!("{said:?}").contains("only ever 0 or 1"));
}
