use super::*;
use cellwright_core::plugin::Recorder;
use cellwright_core::scene::{Image, Material, Node, Object, Step};
use cellwright_core::{Attribute, DVec3, Domain, Lists, Mesh, Rule};

/// The frames that the files in `samples` hold.
fn frames() -> Vec<Scene> {
    let corners = vec![DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::new(0.1, 1e-300, 1.0 / 3.0)];
    let mut solid = Mesh::from_tetrahedra(corners.clone(), &[[0, 1, 2, 3]]);
    solid.list_edges();
    solid.set_attribute(Attribute::labels("kind", Domain::VOLUMES, ["a  \"leaf\"\né"]));
    solid.set_attribute(Attribute::new("id", Domain::VERTICES, 1, vec![u64::MAX, 1, 2, 3]));
    solid.set_attribute(
        Attribute::new("mass", Domain::EDGES, 1, vec![0.1f32; 6]).with_rule(Rule::Share),
    );
    let soup = Mesh::from_faces(corners, Lists::uniform(3, vec![0, 1, 2, 0, 1, 3, 0, 1, 1]));

    let mut first = Scene::of("solid", solid);
    first.objects.push(Object::new("soup", soup));
    let (mut node, mut material) = (Node::default(), Material::default());
    (node.object, node.transform.translation.x, material.name) = (Some(1), 0.7, "clay".into());
    first.nodes.push(node);
    first.materials.push(material);
    first.images.push(Image::new("dot.png", "image/png", vec![1, 2, 3]));
    first.pipeline.push(Step { stage: "simplex".into(), ..Step::default() });
    first.record("steps", vec![1, 2]);
    let mut second = first.clone();
    second.time = 0.5;
    vec![first, second]
}

fn written(ascii: bool) -> Vec<u8> {
    let (recorder, options) = (Recorder::default(), WriteOptions { ascii });
    let (mut flip, mut target) = (Flip::default(), Target::in_memory("a.flip"));
    for frame in frames() {
        flip.write(&frame, &mut target, &options, &recorder.context()).unwrap();
    }
    flip.finish(&mut target, &options, &recorder.context()).unwrap();
    target.into_files().unwrap().remove(0).1
}

fn read(bytes: &[u8]) -> Result<Vec<Scene>> {
    let recorder = Recorder::default();
    let mut pipe = Source::from_stream(std::io::Cursor::new(bytes.to_vec()))?;
    let last = Flip::read(&mut pipe, &plugin::NoOptions {}, &recorder.context())?;
    Ok([recorder.take_frames(), vec![last]].concat())
}

#[test]
fn both_forms_hold_every_frame_exactly() {
    assert_eq!(read(&written(false)).unwrap(), frames());
    let text = String::from_utf8(written(true)).unwrap();
    assert_eq!(read(text.as_bytes()).unwrap(), frames());
    assert_eq!(
        read(format!("\u{feff}{}", text.replace('\n', "\r\n")).as_bytes()).unwrap(),
        frames()
    );
    // Six flips of vertices, twelve of edges, twelve of faces with those of ∞, and four of volumes.
    assert!(text.contains("flips 0 34\n bottom v2 <-> v0 e0\n") && !text.contains("flips 1"));
}

#[test]
fn files_of_version_1_still_open() {
    assert_eq!(read(include_bytes!("../samples/version-1.flip")).unwrap(), frames());
    assert_eq!(read(include_bytes!("../samples/version-1-text.flip")).unwrap(), frames());
}

#[test]
fn any_changed_or_missing_byte_is_refused() {
    for ascii in [false, true] {
        let bytes = written(ascii);
        for at in (0..bytes.len() - 1).step_by(if ascii { 7 } else { 1 }) {
            let mut changed = bytes.clone();
            changed[at] ^= 0x41;
            assert!(read(&changed).is_err() && read(&bytes[..at]).is_err(), "byte {at}");
        }
    }
}

#[test]
fn a_later_version_is_refused_by_name() {
    let mut bytes = written(false);
    bytes[8] = 2;
    for later in [&bytes[..], b"cellwright-flip 2\nnews\n"] {
        assert!(read(later).unwrap_err().message().contains("of .flip version 2"));
    }
}

#[test]
fn a_number_that_json_cannot_hold_is_not_written() {
    let (mut scene, recorder) = (frames().remove(0), Recorder::default());
    scene.materials[0].roughness = f64::NAN;
    let (mut target, options) = (Target::in_memory("a.flip"), WriteOptions::default());
    let refusal = Flip::default().write(&scene, &mut target, &options, &recorder.context());
    assert!(refusal.unwrap_err().message().contains("`clay` has a number that is not finite"));
}

#[test]
fn only_a_partial_file_may_end_anywhere_after_its_first_frame() {
    let (recorder, mut bytes, mut ends) = (Recorder::default(), Vec::new(), Vec::new());
    for number in 0..3 {
        let mut scene = Scene::of("dot", Mesh::from_points(vec![DVec3::ONE]));
        scene.time = f64::from(number);
        crate::partial::append(&scene, number == 0, &mut bytes, &recorder.context()).unwrap();
        ends.push(bytes.len());
    }
    crate::partial::close(&mut bytes).unwrap();
    let frames = |bytes: &[u8]| {
        let (recorder, mut source) =
            (Recorder::default(), Source::from_bytes(None, bytes.to_vec()));
        let last = Flip::read(&mut source, &Default::default(), &recorder.context()).ok()?;
        assert!(last.annex.is_empty() && last.time == recorder.take_frames().len() as f64);
        Some((last.time as usize + 1, recorder.warnings().len()))
    };
    for length in 0..=bytes.len() {
        let whole = ends.iter().filter(|&&end| end <= length).count();
        assert_eq!(frames(&bytes[..length]), (whole > 0).then_some((whole, 0)), "at {length}");
    }
    bytes[ends[1] + 20] ^= 1;
    assert_eq!(frames(&bytes), Some((2, 1)));
}
