use super::*;
use cellwright_core::plugin::simulate;
use cellwright_core::{Domain, Simulator};
use std::collections::BTreeMap;

fn limb(time: f64, lineage: bool) -> Sds {
    Sds { time: Some(time), lineage, ..Sds::default() }
}

fn grow(stage: &Sds, from: Option<Scene>) -> Scene {
    let recorder = Recorder::default();
    let context = recorder.context();
    let mut state = match from {
        Some(scene) => stage.resume(scene, &context).unwrap(),
        None => stage.start(Scene::default(), &context).unwrap(),
    };
    stage.advance(&mut state, stage.time.unwrap(), &context).unwrap();
    assert_eq!(recorder.warnings(), [""; 0]);
    stage.snapshot(&state, &context).unwrap()
}

/// By id: the vertex, and its parent, clone, path and generation.
fn members(scene: &Scene) -> BTreeMap<u64, (usize, [u64; 4])> {
    let mesh = &scene.objects[0].mesh;
    let get = |name, row| mesh.attribute(Domain::VERTICES, name).unwrap().get(row, 0) as u64;
    let rest = |row| ["parent_id", "clone", "lineage", "generation"].map(|name| get(name, row));
    let all = BTreeMap::from_iter((0..mesh.count(0)).map(|v| (get("cell_id", v), (v, rest(v)))));
    assert!(all.len() == mesh.count(0) && !all.contains_key(&0));
    all
}

#[test]
fn a_cell_that_divides_gives_way_to_two_daughters_that_name_it() {
    let recorder = Recorder::default();
    simulate(&limb(3.0, true), Scene::default(), 31, &recorder.context()).unwrap();
    let frames = recorder.take_frames();
    for pair in frames.windows(2) {
        let [old, new] = [&pair[0], &pair[1]].map(members);
        let gone = Vec::from_iter(old.iter().filter(|(id, _)| !new.contains_key(id)));
        let [before, after] = [0, 1].map(|i| pair[i].report["divisions"].as_u64().unwrap());
        assert_eq!(gone.len() as u64, after - before);
        for (&id, &(vertex, [_, clone, path, generation])) in gone {
            let daughters = Vec::from_iter(new.values().filter(|(_, rest)| rest[0] == id));
            assert_eq!(daughters.len(), 2);
            assert_eq!(*daughters[0], (vertex, [id, clone, 2 * path, generation + 1]));
            assert_eq!(daughters[1].1, [id, clone, 2 * path + 1, generation + 1]);
        }
    }
    assert!(frames.last().unwrap().report["divisions"].as_u64().unwrap() > 5);
}

#[test]
fn the_lineage_changes_nothing_else_and_goes_on_with_its_run() {
    let whole = grow(&limb(3.0, true), None);
    let continued = grow(&limb(3.0, true), Some(grow(&limb(1.5, true), None)));
    assert!(continued.objects == whole.objects && continued.memo == whole.memo);

    let (plain, mut stripped) = (grow(&limb(3.0, false), None), whole.objects[0].mesh.clone());
    stripped.attributes.truncate(stripped.attributes.len() - 4);
    assert!(stripped == plain.objects[0].mesh && plain.memo["sds"].get("last_id").is_none());

    let late = members(&grow(&limb(3.0, true), Some(plain)));
    assert!(late.iter().all(|(&id, (_, rest))| rest[..3] == [0, id, 1]));
}

#[test]
fn a_value_of_the_model_is_not_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("m.toml");
    std::fs::write(&file, "[variables]\nclone = 1").unwrap();
    let start = |lineage| {
        let stage = Sds { file: Some(file.clone()), lineage, ..Sds::default() };
        stage.start(Scene::default(), &Recorder::default().context()).map(drop)
    };
    start(false).unwrap();
    assert!(start(true).unwrap_err().to_string().contains("`clone` is an attribute of --lineage"));
}
