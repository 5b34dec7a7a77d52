//! A reader and a writer of `.flip` that follow `docs/flip.md` and share no code with the program.

use crate::{Desk, checkout};
use serde_json::{Value, json};
use std::collections::BTreeMap;

const MAGIC: &[u8] = b"\x89FLIP\r\n\x1a\x01\0\0\0";
const TYPES: [&str; 10] = ["i8", "u8", "i16", "u16", "i32", "u32", "i64", "u64", "f32", "f64"];

#[derive(Debug, Default, PartialEq)]
struct Frame {
    outline: Value,
    columns: BTreeMap<String, (&'static str, Vec<f64>)>,
}

fn crc32(bytes: &[u8]) -> u32 {
    let bit = |sum: u32, _| (sum >> 1) ^ ((sum & 1) * 0xedb8_8320);
    !bytes.iter().fold(!0, |sum, &byte| (0..8).fold(sum ^ u32::from(byte), bit))
}

fn text_checksum(text: &str) -> u32 {
    let words = text.split([' ', '\t', '\n', '\x0c', '\r']).filter(|word| !word.is_empty());
    crc32(words.flat_map(|word| [word, " "]).collect::<String>().as_bytes())
}

fn size(kind: &str) -> usize {
    kind[1..].parse::<usize>().unwrap() / 8
}

fn unsigned(bytes: &[u8]) -> u64 {
    bytes.iter().rfold(0, |number, &byte| number << 8 | u64::from(byte))
}

fn decode(kind: &str, bytes: &[u8]) -> f64 {
    let (bits, unused) = (unsigned(bytes), 64 - 8 * bytes.len());
    match kind {
        "f64" => f64::from_bits(bits),
        "f32" => f32::from_bits(bits as u32).into(),
        _ if kind.starts_with('i') => ((bits << unused) as i64 >> unused) as f64,
        _ => bits as f64,
    }
}

fn encode(kind: &str, number: f64) -> Vec<u8> {
    let bits = match kind {
        "f64" => number.to_bits(),
        "f32" => (number as f32).to_bits().into(),
        _ => number as i64 as u64,
    };
    bits.to_le_bytes()[..size(kind)].to_vec()
}

fn read_binary(file: &[u8]) -> Vec<Frame> {
    let (mut rest, mut frames) = (file.strip_prefix(MAGIC).unwrap(), Vec::new());
    loop {
        let (chunk, after) = rest.split_at(12 + unsigned(&rest[4..12]) as usize);
        assert_eq!(u64::from(crc32(chunk)), unsigned(&after[..4]));
        rest = &after[4..];
        match (&chunk[..4], &chunk[12..]) {
            (b"OUTL", json) => {
                frames.push(Frame {
                    outline: serde_json::from_slice(json).unwrap(),
                    ..Frame::default()
                });
            }
            (b"COLM", [code, length, payload @ ..]) => {
                let (kind, (name, numbers)) =
                    (TYPES[*code as usize], payload.split_at(*length as usize));
                let numbers = numbers.chunks(size(kind)).map(|bytes| decode(kind, bytes)).collect();
                let name = String::from_utf8(name.into()).unwrap();
                frames.last_mut().unwrap().columns.insert(name, (kind, numbers));
            }
            (b"FEND", []) => {}
            (b"DONE", []) if rest.is_empty() => return frames,
            _ => panic!("an unknown chunk"),
        }
    }
}

fn read_text(file: &str) -> Vec<Frame> {
    let (body, checksum) = file.rsplit_once("\nend ").unwrap();
    assert_eq!(format!("{:08x}\n", text_checksum(body)), checksum);
    let (mut lines, mut frames) =
        (body.strip_prefix("cellwright-flip 1\n").unwrap().lines(), Vec::new());
    while let Some(line) = lines.next() {
        match line.split(' ').collect::<Vec<_>>()[..] {
            ["frame", ..] => {
                frames.push(Frame {
                    outline: serde_json::from_str(&line[6..]).unwrap(),
                    ..Frame::default()
                });
            }
            ["column", name, kind, count] => {
                let kind = TYPES.into_iter().find(|known| *known == kind).unwrap();
                let words =
                    lines.by_ref().flat_map(str::split_whitespace).take(count.parse().unwrap());
                let numbers = words.map(|word| decode(kind, &encode(kind, word.parse().unwrap())));
                frames.last_mut().unwrap().columns.insert(name.into(), (kind, numbers.collect()));
            }
            ["flips", _, count] => lines.by_ref().take(count.parse().unwrap()).for_each(drop),
            _ => panic!("{line}"),
        }
    }
    frames
}

fn write_binary(frame: &Frame) -> Vec<u8> {
    let chunk = |tag: &[u8], payload: &[u8]| {
        let chunk = [tag, &(payload.len() as u64).to_le_bytes(), payload].concat();
        [&chunk[..], &crc32(&chunk).to_le_bytes()].concat()
    };
    let mut file = [MAGIC, &chunk(b"OUTL", frame.outline.to_string().as_bytes())].concat();
    for (name, (kind, numbers)) in &frame.columns {
        let code = TYPES.iter().position(|known| known == kind).unwrap();
        let mut payload = [&[code as u8, name.len() as u8], name.as_bytes()].concat();
        payload.extend(numbers.iter().flat_map(|&number| encode(kind, number)));
        file.extend(chunk(b"COLM", &payload));
    }
    [file, chunk(b"FEND", &[]), chunk(b"DONE", &[])].concat()
}

fn write_text(frame: &Frame) -> Vec<u8> {
    let mut text = format!("cellwright-flip 1\r\n\r\nframe {}\r\n", frame.outline);
    for (name, (kind, numbers)) in &frame.columns {
        text += &format!("column {name} {kind} {}\r\n", numbers.len());
        text.extend(numbers.iter().map(|number| format!("\t{number}\r\n")));
    }
    format!("{text}end {:08x}", text_checksum(&text)).into()
}

#[test]
fn the_page_is_enough_to_read_both_forms() {
    let desk = Desk::new();
    std::fs::copy(checkout().join("tests/released/models/divide.flip"), desk.path("old.flip"))
        .unwrap();
    for (source, frames) in [("read old.flip", 2), ("cube --solid ! cut --normal 1,2,3", 1)] {
        desk.ok(&format!("run {source} ! write a.flip ! write text.flip --ascii"));
        let text = read_text(&String::from_utf8(desk.read("text.flip")).unwrap());
        assert_eq!((text.len(), &text), (frames, &read_binary(&desk.read("a.flip"))));
    }

    // By the divergence theorem, each half of the cube has a volume of 4 if the signs are as stated.
    let frame = read_binary(&desk.read("a.flip")).remove(0);
    let column = |name: &str| &frame.columns[&format!("objects/0/{name}")].1;
    let list = |name: &str, n: usize| {
        let offsets = column(&format!("{name}/offsets"));
        column(&format!("{name}/items"))[offsets[n] as usize..offsets[n + 1] as usize].to_vec()
    };
    let cone = |facet: f64| {
        let at = |v: &f64| cellwright::DVec3::from_slice(&column("positions")[3 * *v as usize..]);
        let corners: Vec<_> = list("faces", facet as usize / 2).iter().map(at).collect();
        let volume: f64 = corners.windows(2).map(|w| corners[0].dot(w[0].cross(w[1])) / 6.0).sum();
        if facet % 2.0 == 1.0 { -volume } else { volume }
    };
    for half in 0..2 {
        assert!((list("cells3", half).into_iter().map(cone).sum::<f64>() - 4.0).abs() < 1e-12);
    }
}

/// A textured triangle in two nodes, with every key left out that may be.
fn triangle(picture: &[u8]) -> Frame {
    let attribute = |name, domain: Value, width| json!({"name": name, "domain": domain, "width": width, "rule": "copy"});
    let mut material = attribute("material", json!({"cells": 2}), 1);
    material["labels"] = json!(["", "dry  leaf\u{a0}é"]);
    let outline = json!({
        "objects": [{"attributes": [material, attribute("uv", json!("corners"), 2), attribute("h", json!({"cells": 0}), 1)]}],
        "nodes": [{"object": 0}, {"parent": 0, "object": 0, "transform": [0, 2, 0, -1, 0, 0, 0, 0, 1, 5, 6, 7]}],
        "materials": [{
            "name": "dry  leaf\u{a0}é", "alpha": {"mask": 0.25},
            "textures": [{"wrap": ["clamp", "mirror"]}, {"slot": "normal", "strength": 0.5}],
        }],
        "images": [{"name": "dot", "media_type": "image/png"}],
        "look": {"edges": true},
    });
    let columns = [
        ("objects/0/positions", "f64", vec![0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0]),
        ("objects/0/faces/offsets", "u32", vec![0.0, 3.0]),
        ("objects/0/faces/items", "u32", vec![0.0, 1.0, 2.0]),
        ("objects/0/attributes/0", "u32", vec![1.0]),
        ("objects/0/attributes/1", "f32", vec![0.0, 0.0, 1.0, 0.0, 0.0, 1.0]),
        ("objects/0/attributes/2", "f64", vec![f64::NAN, f64::NEG_INFINITY, -0.5]),
        ("images/0", "u8", picture.iter().map(|&byte| byte.into()).collect()),
    ];
    Frame {
        outline,
        columns: columns.map(|(name, kind, numbers)| (name.into(), (kind, numbers))).into(),
    }
}

#[test]
fn the_page_is_enough_to_write_both_forms() {
    let desk = Desk::new();
    desk.ok("run cube ! write dot.png --size 16,16");
    let mut frame = triangle(&desk.read("dot.png"));
    for write in [write_binary, write_text] {
        desk.write("a.flip", write(&frame));
        let info = desk.json("run --strict read a.flip ! write text.flip --ascii ! info --json");
        assert_eq!(
            (&info["bounds"], &info["measure"]),
            (&json!([[0.0, 0.0, 0.0], [5.0, 8.0, 7.0]]), &json!(1.5))
        );
        assert!(String::from_utf8(desk.read("text.flip")).unwrap().contains("\n NaN -inf -0.5\n"));

        // The defaults that the page states, as the program fills them in.
        let outline =
            read_text(&String::from_utf8(desk.read("text.flip")).unwrap()).remove(0).outline;
        let texture = |slot, wrap, strength| {
            json!({
                "slot": slot, "image": 0, "uv_set": 0, "scale": [1.0, 1.0], "rotation": 0.0, "offset": [0.0, 0.0],
                "wrap": wrap, "strength": strength, "extras": {},
            })
        };
        assert_eq!(
            outline["materials"][0],
            json!({
                "name": "dry  leaf\u{a0}é", "base_color": [1.0, 1.0, 1.0, 1.0], "metallic": 0.0, "roughness": 1.0,
                "emissive": [0.0, 0.0, 0.0], "alpha": {"mask": 0.25}, "double_sided": false, "extras": {},
                "textures": [texture("base_color", ["clamp", "mirror"], 1.0), texture("normal", ["repeat"; 2], 0.5)],
            })
        );
        assert_eq!(
            outline["look"],
            json!({"color_by": null, "edges": true, "up": null, "view": null})
        );
    }
    frame.outline["objects"][0]["attributes"][2].as_object_mut().unwrap().remove("rule");
    desk.write("a.flip", write_binary(&frame));
    desk.fails("info a.flip", 1, "missing field `rule`");
}
