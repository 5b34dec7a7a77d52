//! Random meshes come back as they went.

use super::*;
use cellwright_core::scene::{Table, Values};
use cellwright_core::{Attribute, Random, Rule};

/// A soup with lines. glTF's has triangles, and floats for positions.
pub(super) fn soup(seed: u64, for_gltf: bool) -> Scene {
    let mut random = Random::new(seed);
    let count = 3 + random.below(12);
    let places = (0..count).map(|_| random.direction() * 10f64.powi(random.below(20) as i32 - 10));
    let places =
        places.map(|p| if for_gltf || seed.is_multiple_of(2) { p.as_vec3().as_dvec3() } else { p });
    let mut mesh = Mesh::from_points(places.collect());
    for _ in 0..1 + random.below(9) {
        let size = if for_gltf { 3 } else { 3 + random.below(3) };
        mesh.faces.push((0..size).map(|_| random.below(count) as u32));
    }
    if !for_gltf {
        mesh.edges =
            (0..random.below(4)).map(|_| [0; 2].map(|_| random.below(count) as u32)).collect();
    }
    for domain in [Domain::VERTICES, Domain::EDGES, Domain::FACES, Domain::Corners] {
        let (rows, width) = (mesh.rows(domain), 1 + random.below(4));
        if rows == 0 {
            continue;
        }
        let kind = random.below(4);
        let numbers = (0..rows * width).map(|_| random.between(-100.0, 100.0));
        let values: Values = match kind {
            0 => numbers.collect::<Vec<_>>().into(),
            1 => numbers.map(|n| n as f32).collect::<Vec<_>>().into(),
            2 => numbers.map(|n| n as i8).collect::<Vec<_>>().into(),
            _ => numbers.map(|n| (n * 1e12) as i64).collect::<Vec<_>>().into(),
        };
        mesh.set_attribute(
            Attribute::new(format!("Mass of {domain}"), domain, width, values)
                .with_rule(Rule::Share),
        );
        mesh.set_attribute(Attribute::labels(
            "kind",
            domain,
            (0..rows).map(|_| ["", "bud", "leaf é"][random.below(3)]),
        ));
    }
    Scene::of("soup", mesh)
}

fn sorted(mut scene: Scene, kept: impl Fn(&Attribute) -> bool) -> (String, Mesh) {
    let mut object = scene.objects.remove(0);
    object.mesh.attributes.retain(kept);
    // Cells of several dimensions may share one table of labels.
    for column in object.mesh.attributes.iter_mut().filter(|column| column.table != Table::None) {
        let rows: Vec<_> = (0..column.len()).map(|row| column.label(row).unwrap()).collect();
        *column = Attribute::labels(&column.name, column.domain, rows).with_rule(column.rule);
    }
    object.mesh.attributes.sort_by_key(|column| (column.domain, column.name.clone()));
    (object.name, object.mesh)
}

#[test]
fn each_format_gives_back_all_that_it_holds() {
    type Holds = fn(&Attribute) -> bool;
    let not_on_corners: Holds = |column| {
        column.domain != Domain::Corners
            && !column.name.contains("corners")
            && column.name != "kind_"
    };
    let formats: [(&str, Holds); 6] = [
        ("m.ply", |_| true),
        ("m.glb", |_| true),
        ("m.gltf", |_| true),
        ("m.vtu", not_on_corners),
        ("m.vtk", not_on_corners),
        ("m.obj", |_| false),
    ];
    for (seed, (name, holds)) in (0..60).flat_map(|seed| formats.map(|format| (seed, format))) {
        let scene = soup(seed, name.contains("gl"));
        let (files, _) = try_write(&scene, name, json!({"ascii": seed % 3 == 0})).unwrap();
        assert_eq!(
            sorted(read_files(&files).unwrap().0, holds),
            sorted(scene, holds),
            "{name} {seed}"
        );
    }
}

#[test]
fn what_a_format_cannot_hold_is_named() {
    for name in ["m.obj", "m.stl", "m.off", "m.3mf"] {
        assert_has(
            &try_write(&soup(1, false), name, json!({})).unwrap().1,
            "`Mass of faces` on faces",
        );
    }
}

#[test]
fn lists_stay_in_ply() {
    let mut scene = soup(0, true);
    let mesh = &mut scene.objects[0].mesh;
    let rows: Vec<u32> = (1..=mesh.count(0) as u32).collect();
    let offsets: Vec<u32> = [0, 0].into_iter().chain(rows.iter().map(|row| row * row)).collect();
    let items = vec![1.5f32; *offsets.last().unwrap() as usize].into();
    mesh.attributes = vec![
        Attribute::new("near", Domain::VERTICES, 1, rows)
            .with_table(Table::Lists { offsets, items }),
    ];
    assert_eq!(through(&scene, "m.ply"), scene);
}

#[test]
fn an_empty_scene_is_an_empty_file() {
    for name in "obj ply glb gltf stl vtu node 3mf off vtk vtp msh mesh".split(' ') {
        assert!(through(&Scene::default(), &format!("m.{name}")).is_empty(), "{name}");
    }
}
