//! SVG and HTML, read as text. tests/viewer drives the page in a browser.

use super::samples::{HOSTILE, strata};
use super::written;
use crate::{Html, Svg};
use cellwright_core::{Format, Scene};
use serde_json::{Value, json};

pub(super) fn text<F: Format>(frames: &[Scene], options: Value) -> String {
    String::from_utf8(written::<F>(frames, options).unwrap()).unwrap()
}

#[test]
fn an_svg_has_a_path_for_each_cell_and_is_cropped_to_them() {
    let svg = text::<Svg>(&[strata(0)], json!({"legend": false}));
    // 6 by 1 becomes 738 by 123, inside margins of at least 30.
    assert!(svg.contains(r#"viewBox="0 0 800 183""#), "{svg}");
    assert_eq!(svg.matches("<path").count(), 2);
    assert!(svg.contains(r#"d="M31,153 400,153 400,30 31,30Z""#), "{svg}");
    assert!(svg.contains("<title>granite/west</title>"));
}

#[test]
fn names_stay_text() {
    let mut scene = strata(3);
    scene.objects[0].name = HOSTILE.into();
    let frames = [scene];
    let svg = text::<Svg>(&frames, json!({}));
    assert!(svg.contains("&lt;img src=x") && !svg.contains("<img") && !svg.contains("<!--"));
    let page = text::<Html>(&frames, json!({"title": HOSTILE}));
    assert!(
        page.contains("\"title\">&lt;img src=x")
            && !page.contains("<img")
            && !page.contains("<!--")
    );
    assert_eq!(page.matches("<script").count(), page.matches("</script").count());
}

#[test]
fn a_page_stores_what_frames_share_once_and_may_start_empty() {
    let pieces = |frames: &[Scene]| text::<Html>(frames, json!({})).matches("\"piece\"").count();
    assert_eq!(pieces(&[strata(2)]), pieces(&[Scene::default(), strata(2), strata(2)]));
    assert!(pieces(&[strata(2)]) < pieces(&[strata(1), strata(2)]));
}
