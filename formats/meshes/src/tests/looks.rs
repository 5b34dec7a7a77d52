//! Materials, textures and colours, as the next program finds them.

use super::*;
use cellwright_core::Attribute;
use cellwright_core::scene::{Alpha, Image, Material, Texture};
use image::{ImageFormat, RgbaImage};

const TRIANGLE: &str =
    "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 0 1\nusemtl a\nf 1/1 2/2 3/3\n";
const SEAMED: &str = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 2 0 0\nv 2 1 0\n\
    vt 0 0\nvt 0.1 0\nvt 0.1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\nf 2/1 5/2 6/3 3/4\n";
const RED: [u8; 4] = [255, 0, 0, 255];
const BLUE: [u8; 4] = [0, 0, 255, 255];

/// An image of one row.
pub(super) fn encoded(pixels: &[[u8; 4]], format: ImageFormat) -> Vec<u8> {
    let image = RgbaImage::from_raw(pixels.len() as u32, 1, pixels.concat()).unwrap();
    let mut file = std::io::Cursor::new(Vec::new());
    image.write_to(&mut file, format).unwrap();
    file.into_inner()
}

fn png(pixels: &[[u8; 4]]) -> Vec<u8> {
    encoded(pixels, ImageFormat::Png)
}

fn greys(levels: &[u8]) -> Vec<u8> {
    png(&Vec::from_iter(levels.iter().map(|&level| [level, level, level, 255])))
}

/// The PNG in a slot of the first material.
fn pixels(scene: &Scene, slot: &str) -> Vec<[u8; 4]> {
    let bytes = &scene.images[scene.materials[0].texture(slot).unwrap().image].bytes;
    let image = image::load_from_memory_with_format(bytes, ImageFormat::Png).unwrap();
    image.into_rgba8().as_chunks().0.to_vec()
}

/// A triangle with a material of these statements.
fn with_library(statements: &str, images: &[(&str, Vec<u8>)]) -> Scene {
    let mut files = vec![
        ("m.obj", format!("mtllib m.mtl\n{TRIANGLE}").into_bytes()),
        ("m.mtl", format!("newmtl a\n{statements}").into_bytes()),
    ];
    files.extend_from_slice(images);
    read_files(&files).unwrap().0
}

/// A triangle with a colour image, whose material is from no library.
fn with_image(image: &[[u8; 4]], alpha: Alpha) -> Scene {
    let mut scene = read("m.obj", TRIANGLE);
    scene.images.push(Image::new("a.png", "image/png", png(image)));
    scene.materials[0] = Material::new("a");
    scene.materials[0].alpha = alpha;
    scene.materials[0].textures.push(Texture::new(Texture::BASE_COLOR, 0));
    scene
}

fn material(scene: &Scene) -> Value {
    as_gltf(scene, "POSITION").0["materials"][0].take()
}

#[test]
fn a_model_without_a_material_is_not_metal() {
    let mut scene = read("m.obj", SEAMED);
    assert_eq!(material(&scene)["pbrMetallicRoughness"]["metallicFactor"], 0);
    assert_eq!(through(&scene, "m.glb").materials, []);
    let glass = Attribute::new("color", Domain::VERTICES, 4, [9u8, 9, 9, 128].repeat(6));
    scene.objects[0].mesh.set_attribute(glass);
    assert_eq!(material(&scene)["alphaMode"], "BLEND");
}

#[test]
fn smoothing_groups_give_normals_in_one_primitive() {
    let roof = "v 0 0 0\nv 0 0 1\nv 1 1 0\nv 1 1 1\nv 2 0 0\nv 2 0 1\ns 1\nf 1 2 4 3\n";
    let slope = 0.5f64.sqrt();
    for (group, vertices, ridge) in [(1, 6, [0.0, 1.0, 0.0]), (2, 8, [-slope, slope, 0.0])] {
        let scene = read("m.obj", format!("{roof}s {group}\nf 3 4 6 5"));
        let (document, normals) = as_gltf(&scene, "NORMAL");
        assert_eq!(document["meshes"][0]["primitives"].as_array().unwrap().len(), 1);
        assert_eq!(normals.len(), 3 * vertices);
        assert_near(normals[6..9].to_vec(), &ridge, 1e-6);
    }
}

#[test]
fn a_map_without_its_factor_shows() {
    for statements in ["map_Ke a.png\nmap_Pm a.png", "Ke 0 0 0\nPm 0\nmap_Ke a.png\nmap_Pm a.png"] {
        let written = material(&with_library(statements, &[("a.png", PNG.into())]));
        assert_eq!(written["emissiveFactor"], json!([1.0, 1.0, 1.0]));
        assert_eq!(written["pbrMetallicRoughness"]["metallicFactor"], 1.0);
    }
}

#[test]
fn glossy_gold_is_a_yellow_metal_and_glossy_paint_is_none() {
    let converted = |diffuse: [f64; 4], specular: [f64; 3]| {
        let factors =
            json!({"diffuseFactor": diffuse, "specularFactor": specular, "glossinessFactor": 0.75});
        let mut document = gltf::square().1;
        document["materials"] =
            json!([{"extensions": {"KHR_materials_pbrSpecularGlossiness": factors}}]);
        let Material { base_color, metallic, roughness, .. } =
            read("m.gltf", document.to_string()).materials[0];
        [base_color[0], base_color[1], base_color[2], metallic, roughness]
    };
    let gold = converted([0.0, 0.0, 0.0, 1.0], [1.0, 0.766, 0.336]);
    assert_near(gold, &[1.0, 0.766, 0.336, 1.0, 0.25], 1e-6);
    assert_near(converted([0.8, 0.1, 0.0, 1.0], [0.04; 3]), &[0.8, 0.1, 0.0, 0.0, 0.25], 1e-6);
}

#[test]
fn alpha_in_an_image_sets_the_mode() {
    let mode = |statements: &str, image: Vec<u8>| {
        material(&with_library(statements, &[("a.png", image)]))["alphaMode"].take()
    };
    assert_eq!(mode("map_Kd a.png", png(&[RED, BLUE])), Value::Null);
    assert_eq!(mode("map_Kd a.png", png(&[RED, [0; 4]])), "MASK");
    assert_eq!(mode("map_Kd a.png", png(&[RED, [9; 4]])), "BLEND");
    assert_eq!(mode("map_d a.png", greys(&[255, 100])), "BLEND");
}

#[test]
fn maps_are_packed_and_an_image_that_fits_keeps_its_bytes() {
    let normals = png(&[[128, 128, 255, 255], [180, 128, 244, 255]]);
    let images = [
        ("c.png", png(&[RED, BLUE])),
        ("g.png", greys(&[10, 200])),
        ("one.png", greys(&[77])),
        ("n.png", normals.clone()),
    ];
    let statements = "map_Kd c.png\nmap_d g.png\nmap_Pr g.png\nmap_Pm one.png\nbump n.png";
    let scene = through(&with_library(statements, &images), "m.glb");
    assert_eq!(pixels(&scene, Texture::BASE_COLOR), [[255, 0, 0, 10], [0, 0, 255, 200]]);
    let packed = pixels(&scene, Texture::METALLIC_ROUGHNESS);
    assert_eq!(packed, [[255, 10, 77, 255], [255, 200, 77, 255]]);
    assert_eq!(scene.images[scene.materials[0].texture("normal").unwrap().image].bytes, normals);

    let heights = with_library("bump g.png", &images);
    assert_has(&try_write(&heights, "m.glb", json!({})).unwrap().1, "the `bump` texture");
}

#[test]
fn images_that_gltf_does_not_take_become_png() {
    for extension in ["tga", "bmp", "tiff", "gif"] {
        let image = encoded(&[RED, BLUE], ImageFormat::from_extension(extension).unwrap());
        let scene = with_library("map_Kd a.img", &[("a.img", image)]);
        assert_eq!(pixels(&through(&scene, "m.glb"), Texture::BASE_COLOR), [RED, BLUE]);
    }
}

/// Two pixels, which are entries 1 and 255 of a palette that runs from red to blue.
pub(super) fn palette_tiff() -> Vec<u8> {
    let (pixels, map) = (8, 10);
    let tags = [(256, 2), (257, 1), (258, 8), (262, 3), (273, pixels), (278, 1), (279, 2)];
    let entry = |tag: u16, count: u16, value: u16| [tag, 3, count, 0, value, 0];
    let mut words = vec![0x4949, 42, map + 2 * 768, 0, 0xff01];
    words.extend((0..256).rev().chain([0; 256]).chain(0..256).map(|byte: u16| 257 * byte));
    words.push(8);
    words.extend(tags.into_iter().flat_map(|(tag, value)| entry(tag, 1, value)));
    words.extend(entry(320, 768, map).into_iter().chain([0; 2]));
    words.into_iter().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn a_tiff_may_have_a_palette() {
    let scene = with_library("map_Kd a.tif", &[("a.tif", palette_tiff())]);
    assert_eq!(pixels(&through(&scene, "m.glb"), Texture::BASE_COLOR), [[254, 0, 1, 255], BLUE]);
}

#[test]
fn transparency_survives_obj() {
    let leaf = [RED, [0, 255, 0, 100], [0, 0, 255, 200]];
    for (mode, alphas) in [
        (Alpha::Blend, [255, 100, 200]),
        (Alpha::Mask(0.5), [255, 0, 255]),
        (Alpha::Opaque, [255; 3]),
    ] {
        let files = write(&with_image(&leaf, mode), "m.obj");
        let library = &files.iter().find(|(name, _)| name == "m.mtl").unwrap().1;
        assert_eq!(String::from_utf8_lossy(library).contains("map_d"), mode != Alpha::Opaque);
        let again = through(&read_files(&files).unwrap().0, "m.glb");
        assert_eq!(again.materials[0].alpha, mode);
        assert!(pixels(&again, Texture::BASE_COLOR).iter().map(|pixel| pixel[3]).eq(alphas));
    }
}

#[test]
fn the_set_that_the_texture_uses_is_written_with_its_transform() {
    let mut scene = with_image(&[RED], Alpha::Opaque);
    let second = Attribute::new("uv1", Domain::VERTICES, 2, vec![1.0, 1.0, 2.0, 1.0, 1.0, 3.0]);
    scene.objects[0].mesh.set_attribute(second);
    let texture = &mut scene.materials[0].textures[0];
    (texture.uv_set, texture.scale, texture.offset) = (1, [0.25, 0.5], [0.0, -0.5]);
    assert_has(&text(&scene, "m.obj"), "vt 0.25 0\nvt 0.5 0\nvt 0.25 1\n");
    assert_has(&text(&scene, "m.ply"), "property float s\nproperty float t\n");
    assert_has(&text(&scene, "m.ply"), "\n0 0 0 0.25 0\n1 0 0 0.5 0\n0 1 0 0.25 1\n");
}

#[test]
fn material_colours_become_bytes_in_ply() {
    let mut scene =
        read("m.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl a\nf 1 2 3\nusemtl b\nf 3 2 1");
    scene.materials[0].base_color = [1.0, 0.5, 0.0, 1.0];
    scene.materials[1].base_color = [0.0, 0.0, 1.0, 1.0];
    let mesh = through(&scene, "m.ply").take_merged();
    assert_eq!(column(&mesh, Domain::FACES, "color"), [255.0, 188.0, 0.0, 0.0, 0.0, 255.0]);
    scene.materials[1].base_color = scene.materials[0].base_color;
    assert_has(&text(&scene, "m.ply"), "end_header\n0 0 0 255 188 0\n");
}

#[test]
fn polygons_are_cut_only_for_seams_or_when_asked() {
    let sizes = |model: &str, options: Value| {
        let (files, warnings) = try_write(&read("m.obj", model), "m.ply", options).unwrap();
        let mesh = read_files(&files).unwrap().0.take_merged();
        (mesh.faces.uniform_size().unwrap(), warnings.contains("--triangles"))
    };
    assert_eq!(sizes(SEAMED, json!({})), (3, false));
    assert_eq!(sizes(SEAMED, json!({"exact": true})), (4, false));
    let ring = |corners: usize| {
        let angle = |corner: usize| std::f64::consts::TAU * corner as f64 / corners as f64;
        let vertex = |corner| format!("v {} {} 0\n", angle(corner).cos(), angle(corner).sin());
        let face: String = (1..=corners).map(|corner| format!(" {corner}")).collect();
        format!("{}f{face}", String::from_iter((0..corners).map(vertex)))
    };
    assert_eq!(sizes(&ring(255), json!({})), (255, false));
    assert_eq!(sizes(&ring(256), json!({})), (256, true));
    assert_eq!(sizes(&ring(256), json!({"triangles": true})), (3, false));
}

#[test]
fn a_surfaces_edges_hold_only_their_ends() {
    let mut scene = read("m.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3");
    scene.objects[0].mesh.list_edges();
    let rest = Attribute::new("rest", Domain::EDGES, 1, vec![1.0, 2.0, 3.0]);
    scene.objects[0].mesh.set_attribute(rest);
    assert_has(&text(&scene, "m.ply"), "vertex2\nelement edge_data 3\nproperty double rest\n");
    assert_eq!(through(&scene, "m.ply"), scene);
}
