//! Results over time: tables, plots, and the pipeline in `info --json`.

use crate::{Desk, complaint};
use serde_json::{Value, json};

/// A frame of a text `.flip` file, whose object is a line of `length`, with these columns after it.
fn frame(mut outline: Value, length: f64, columns: &str) -> String {
    if outline.get("objects").is_none() {
        outline["objects"] = json!([{}]);
    }
    format!(
        "frame {outline}\ncolumn objects/0/positions f64 6\n0 0 0 {length:e} 0 0\n\
         column objects/0/edges u32 2\n0 1\n{columns}\n"
    )
}

fn desk_with(frames: impl IntoIterator<Item = String>) -> Desk {
    let (desk, frames) = (Desk::new(), frames.into_iter().collect::<String>());
    desk.write("run.flip", format!("cellwright-flip 1\n{frames}end unchecked\n"));
    desk
}

/// A run whose frames have these reports, at the times 0, 1 and so on.
fn desk_reporting(reports: impl IntoIterator<Item = Value>) -> Desk {
    let frames = (0..).zip(reports).map(|(time, report)| json!({"time": time, "report": report}));
    desk_with(frames.map(|outline| frame(outline, 1.0, "")))
}

fn text(desk: &Desk, file: &str) -> String {
    String::from_utf8(desk.read(file)).unwrap()
}

fn column(table: &str, name: &str) -> Vec<f64> {
    let place = table.lines().next().unwrap().split(',').position(|head| head == name).unwrap();
    table.lines().skip(1).map(|row| row.split(',').nth(place).unwrap().parse().unwrap()).collect()
}

fn attribute<'a>(element: &'a str, name: &str) -> &'a str {
    element.split(&format!(" {name}=\"")).nth(1).unwrap().split('"').next().unwrap()
}

/// The polylines of a curve, in pixels.
fn curve(svg: &str, name: &str) -> Vec<Vec<[f64; 2]>> {
    let path = svg.lines().find(|line| line.contains(&format!("<title>{name}</title>"))).unwrap();
    let point = |p: &str| <[_; 2]>::from(p.split_once(',').unwrap()).map(|n| n.parse().unwrap());
    attribute(path, "d").split('M').skip(1).map(|l| l.split(' ').map(point).collect()).collect()
}

/// Reads a value off an axis as a reader does, by its first and last labels.
fn read_off(svg: &str, axis: &str, pixel: f64) -> f64 {
    let anchor = if axis == "x" { "middle" } else { "end" };
    let label = |line: &str| {
        let value: f64 = line.split(['>', '<']).nth(2)?.replace('−', "-").parse().ok()?;
        let number = |name| attribute(line, name).parse::<f64>().unwrap();
        let to_middle = if axis == "x" { 0.0 } else { 0.36 * number("font-size") };
        (attribute(line, "text-anchor") == anchor).then(|| (number(axis) - to_middle, value))
    };
    let labels: Vec<_> = svg.lines().filter(|l| l.starts_with("<text")).filter_map(label).collect();
    let ((from, first), (to, last)) = (labels[0], labels[labels.len() - 1]);
    first + (last - first) * (pixel - from) / (to - from)
}

#[test]
fn a_series_has_a_row_a_frame_and_its_plot_shows_them() {
    let desk = Desk::new();
    desk.ok("run --strict divide --cells 40 --frames 5 ! write a.csv --series ! write a.svg --plot cells \
             ! write long.csv --all-frames");
    let [series, svg, long] = ["a.csv", "a.svg", "long.csv"].map(|file| text(&desk, file));
    let [times, cells] = ["time", "cells"].map(|name| column(&series, name));
    assert_eq!((column(&series, "frame"), cells[4]), (vec![0.0, 1.0, 2.0, 3.0, 4.0], 40.0));
    let hexagon = 1.5 * 3f64.sqrt();
    assert!(column(&series, "measure").iter().all(|area| (area - hexagon).abs() < 1e-12));
    assert_eq!(column(&long, "frame").len() as f64, cells.iter().sum::<f64>());
    assert!((column(&long, "measure").iter().sum::<f64>() - 5.0 * hexagon).abs() < 1e-12);

    assert!(svg.contains(">time</text>") && svg.contains(">cells</text>"));
    let points = &curve(&svg, "cells")[0];
    assert_eq!(points.len(), 5);
    for (number, [x, y]) in points.iter().enumerate() {
        assert!((read_off(&svg, "x", *x) - times[number]).abs() < 0.01);
        assert!((read_off(&svg, "y", *y) - cells[number]).abs() < 0.01);
    }
}

#[test]
fn without_the_flags_a_table_is_of_the_last_frame() {
    let desk = Desk::new();
    let output = desk.run("run divide --cells 4 --frames 3 ! write a.csv --no-series");
    assert!(complaint(&output).contains("holds the last of 3 frames"));
    assert_eq!(column(&text(&desk, "a.csv"), "id"), [0.0, 1.0, 2.0, 3.0]);
    desk.fails("run cube ! write b.obj ! write b.csv --series --all-frames", 2, "cannot be used");
    desk.fails("run cube ! write b.obj ! write b.png --plot cells --size 9000,99", 2, "--size");
    desk.fails("run cube ! write b.csv --series --dim 3", 1, "no 3-cells");
    assert_eq!(desk.files(), ["a.csv"]);
    let edges = desk.ok("run cube ! write - --format csv --series --dim 1");
    assert_eq!(edges, "frame,time,cells,measure\n0,0,12,24\n");
}

#[test]
fn a_reports_numbers_may_come_late_and_have_any_name() {
    let desk = desk_reporting([
        json!({"cells": 7, "done": false, "by": "me", "v": [1, 2.5]}),
        json!({"=a,b": u64::MAX, "v_0": -1, "done": true, "in": {"x": 1e-9}, "cells": null}),
    ]);
    let output = desk.run("convert run.flip a.csv --series");
    assert!(["`report_cells`", "`by`"].iter().all(|name| complaint(&output).contains(name)));
    assert_eq!(
        text(&desk, "a.csv"),
        "frame,time,cells,measure,report_cells,done,v_0_2,v_1,\"'=a,b\",v_0,in_x\n\
         0,0,1,1,7,0,1,2.5,,,\n\
         1,1,1,1,,1,,,18446744073709551615,-1,1e-9\n"
    );
}

#[test]
fn a_long_table_has_the_columns_of_every_frame() {
    let with = |name: &str, labels: Value, time: f64| {
        let column = json!({"name": name, "domain": {"cells": 1}, "width": 1, "rule": "copy", "labels": labels});
        let outline = json!({"time": time, "objects": [{"attributes": [column]}]});
        frame(outline, 2.0, "column objects/0/attributes/0 u32 1\n1")
    };
    let desk =
        desk_with([with("kind", json!(["", "a\n\"b\""]), 0.5), with("time", Value::Null, 2.0)]);
    desk.ok("convert --strict run.flip a.csv --all-frames");
    assert_eq!(
        text(&desk, "a.csv"),
        "frame,time,id,measure,x,y,z,kind,time_2\n\
         0,0.5,0,2,1,0,0,\"a\n\"\"b\"\"\",\n\
         1,2,0,2,1,0,0,,1\n"
    );
}

#[test]
fn a_file_of_some_frames_has_their_true_numbers() {
    let named = |name: &str| frame(json!({"objects": [{"name": name}]}), 1.0, "");
    let desk = desk_with(["a", "b", "a"].map(named));
    desk.ok("run read run.flip ! write {object}.csv --series ! write {frame}.csv --all-frames ! write b.flip --ascii");
    let frames = ["a.csv", "b.csv", "0002.csv"].map(|file| column(&text(&desk, file), "frame"));
    assert_eq!(frames, [vec![0.0, 2.0], vec![1.0], vec![2.0]]);
    assert!(!text(&desk, "b.flip").contains("cellwright_frame"));
}

#[test]
fn a_plot_breaks_at_gaps_and_keeps_names_as_text() {
    let name = "<b>&,c";
    let desk =
        desk_reporting([1, 2, 0, 4, 5].map(|n| if n > 0 { json!({name: n}) } else { json!({}) }));
    let output = desk.run(&format!("convert run.flip a.svg --plot {name} --plot cells,frame"));
    assert!(complaint(&output).contains("no finite value in 1 of 5 frames"));
    let svg = text(&desk, "a.svg");
    assert!(!svg.contains("<b>") && svg.contains(">frame</text>"));
    assert_eq!(curve(&svg, "&lt;b&gt;&amp;,c").iter().map(Vec::len).collect::<Vec<_>>(), [2, 2]);
    desk.fails("convert run.flip b.svg --plot time,celss", 2, "did you mean `cells`?");
    assert!(!desk.path("b.svg").exists());
}

#[test]
fn a_long_run_gives_a_small_plot_with_its_peak() {
    let desk =
        desk_reporting((0..20_000).map(|n| json!({"v": if n == 12_345 { 90 } else { n % 7 }})));
    desk.ok("convert run.flip a.svg --plot v");
    let svg = text(&desk, "a.svg");
    let [x, y] = *curve(&svg, "v")[0].iter().min_by(|a, b| a[1].total_cmp(&b[1])).unwrap();
    assert!((read_off(&svg, "x", x) - 12_345.0).abs() < 1.0);
    assert!((read_off(&svg, "y", y) - 90.0).abs() < 0.01 && svg.len() < 60_000);
}

#[test]
fn any_range_and_size_can_be_plotted() {
    for values in
        [&[0.0][..], &[3.0, 3.0], &[f64::MIN, f64::MAX], &[0.0, 5e-324], &[1e9, 1e9 + 0.5]]
    {
        let desk = desk_reporting(values.iter().map(|value| json!({"v": value})));
        desk.ok(
            "run read run.flip ! write a.svg --plot v ! write a.png --plot v,cells --size 16,16 \
                 ! write b.png --plot v --range 1,2 --size 90,60 --transparent",
        );
        let svg = text(&desk, "a.svg");
        let dots: Vec<&str> = svg.lines().filter(|line| line.starts_with("<circle")).collect();
        let is_inside = |dot: &&str| (20.0..580.0).contains(&attribute(dot, "cy").parse().unwrap());
        assert!(dots.len() == values.len() && dots.iter().all(is_inside), "{values:?}");
        assert!(!svg.contains("NaN") && desk.read("a.png").starts_with(b"\x89PNG"));
    }
}

#[test]
fn info_has_every_parameter_of_every_stage() {
    let desk = Desk::new();
    let live =
        desk.json("run --seed 7 polygon --sides 5 ! divide --cells 3 ! write a.flip ! info --json");
    let pipeline = &live["pipeline"];
    assert_eq!(pipeline[0], json!({"stage": "polygon", "sides": 5, "radius": 1.0}));
    assert_eq!([&pipeline[1]["seed"], &pipeline[1]["rule"]], [&json!(7), &json!("errera")]);
    assert_eq!(desk.json("info a.flip --json")["pipeline"], *pipeline);
    assert_eq!(desk.json("run divide --cells 3 ! info --json")["pipeline"][0]["seed"], 0);

    let theirs = json!([{"stage": "absent", "size": 2}]);
    let desk = desk_with([frame(json!({"pipeline": theirs}), 1.0, "")]);
    assert_eq!(desk.json("info --strict run.flip --json")["pipeline"], theirs);
    assert!(complaint(&desk.run("info run.flip --json")).contains("`absent`"));
    assert_eq!(complaint(&desk.run("info run.flip")), "");
}
