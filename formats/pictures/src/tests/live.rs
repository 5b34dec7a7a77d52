//! What an embedding page is fed.

use super::samples::{HOSTILE, blocks, strata};
use crate::live::{Feed, page};
use cellwright_core::plugin::Recorder;
use cellwright_core::{DVec3, Mesh, Scene};
use serde_json::json;

#[test]
fn an_update_has_only_new_arrays_and_an_error_loses_nothing() {
    let (host, mut feed) = (Recorder::default(), Feed::default());
    let mut add = |scene: &Scene| feed.add(scene, &host.context());
    assert_eq!(add(&Scene::default()).unwrap().json["empty"], true);
    assert!(add(&Scene::of("bad", Mesh::from_points(vec![DVec3::NAN]))).is_err());

    let first = add(&strata(0)).unwrap();
    let faces = &first.json["frame"]["parts"][0]["faces"][1];
    let piece = &first.pieces[faces[1].as_u64().unwrap() as usize];
    assert_eq!(bytemuck::pod_collect_to_vec::<u8, u32>(piece), [0, 1, 4, 3, 1, 2, 5, 4]);
    let again = add(&strata(0)).unwrap();
    assert!(again.pieces.is_empty());
    assert_eq!(again.json, first.json);
}

#[test]
fn the_figures_count_the_top_cells_and_flatten_the_report() {
    let mut scene = Scene::of("blocks", blocks(&[0.0, 1.0, 3.0]));
    scene.objects.extend(strata(1).objects);
    scene.report.insert("cells".into(), json!(5));
    scene.report.insert("span".into(), json!([1.5, 2]));
    let update = Feed::default().add(&scene, &Recorder::default().context()).unwrap();
    let figures = update.json["frame"]["figures"].as_array().unwrap();
    let wanted = [
        ("cells", 8.0),
        ("measure", 27.0),
        ("report_cells", 5.0),
        ("span_0", 1.5),
        ("span_1", 2.0),
    ];
    assert_eq!(figures.len(), wanted.len());
    for (figure, (name, value)) in figures.iter().zip(wanted) {
        assert!(
            figure[0] == name && (figure[1].as_f64().unwrap() - value).abs() < 1e-12,
            "{figure}"
        );
    }
}

#[test]
fn only_the_embedding_page_may_connect() {
    let live = page(&format!("{HOSTILE}/* style */"), "/* {title} */", "");
    assert!(live.contains("connect-src 'self'") && !live.contains("<img"));
    assert_eq!(live.matches("/* {title} */").count(), 1);
    let saved = super::markup::text::<crate::Html>(&[strata(0)], json!({}));
    assert!(saved.contains("style-src 'unsafe-inline'; img-src data:\">"));
}
