//! Writing a library, and its textures beside it.

use super::{EXTRAS, MAPS, MOST_BYTES, OWN_NUMBERS, OWN_OPTIONS, roughness_of};
use cellwright_common::files::stem_of;
use cellwright_common::images::ImageFiles;
use cellwright_common::{Dropped, Print};
use cellwright_core::scene::{Alpha, Image, Material, Texture, Wrap};
use cellwright_core::{Context, Result, Target, ensure};

/// Writes materials, each under the name that comes with it, beside the target, and returns
/// the file's name.
pub(crate) fn library<'a>(
    materials: impl Iterator<Item = (&'a str, &'a Material)>,
    images: &[Image],
    target: &mut Target,
    dropped: &mut Dropped,
    context: &Context,
) -> Result<String> {
    let (mut text, mut files) = (Vec::new(), ImageFiles::new(images, context));
    for (name, material) in materials {
        text.text(&format!("newmtl {name}\n"));
        numbers(material, &mut text, dropped);
        for texture in &material.textures {
            // In MTL, a map without its factor would show.
            if texture.slot == Texture::EMISSIVE && material.emissive == [0.0; 3] {
                dropped.add("an emissive texture whose factor is 0");
                continue;
            }
            let statements = match MAPS.iter().find(|(_, slot)| *slot == texture.slot) {
                Some((keyword, _)) => std::slice::from_ref(keyword),
                None if texture.slot == Texture::METALLIC_ROUGHNESS => {
                    &["map_Pr -imfchan g", "map_Pm -imfchan b"]
                        [..1 + usize::from(material.metallic != 0.0)]
                }
                None => {
                    dropped.add(format!("the `{}` texture", texture.slot));
                    continue;
                }
            };
            let Some(file) = files.write(texture.image, target, dropped)? else { continue };
            for statement in statements {
                text.text(statement);
                options(texture, &mut text, dropped);
                text.text(&format!(" {file}\n"));
            }
        }
        text.push(b'\n');
    }
    ensure!(
        text.len() as u64 <= MOST_BYTES,
        "its materials take over 256 MiB, and would not be read"
    );
    target.side_file(
        &format!("{}.mtl", stem_of(target)),
        context,
        |file| Ok(file.write_all(&text)?),
    )
}

fn numbers(material: &Material, text: &mut Vec<u8>, dropped: &mut Dropped) {
    let mut statement = |keyword: &str, numbers: &[f64]| {
        text.text(keyword);
        text.floats(numbers.iter().copied());
        text.push(b'\n');
    };
    let own = |key: &str| -> Option<Vec<f64>> {
        material.extras.get(EXTRAS)?.get(key)?.as_array()?.iter().map(|n| n.as_f64()).collect()
    };
    statement("Kd", &material.base_color[..3]);
    if material.emissive != [0.0; 3] {
        statement("Ke", &material.emissive);
    }
    if material.alpha != Alpha::Opaque {
        statement("d", &material.base_color[3..]);
    }
    OWN_NUMBERS
        .into_iter()
        .filter_map(|key| Some((key, own(key)?)))
        .for_each(|(k, n)| statement(k, &n));
    let shininess = own("Ns").and_then(|numbers| numbers.first().copied());
    if material.roughness != shininess.map_or(1.0, roughness_of) {
        statement("Pr", &[material.roughness]);
        if shininess.is_none() {
            statement("Ns", &[(1000.0 * (1.0 - material.roughness).powi(2)).round()]);
        }
    }
    if material.metallic != 0.0 {
        statement("Pm", &[material.metallic]);
    }
    dropped.add_if(material.double_sided, "that a material is double-sided");
    dropped.extras(&material.extras, "materials", &[EXTRAS]);
}

fn options(texture: &Texture, text: &mut Vec<u8>, dropped: &mut Dropped) {
    for (option, [u, v], neutral) in [(" -s", texture.scale, 1.0), (" -o", texture.offset, 0.0)] {
        if [u, v] != [neutral; 2] {
            text.text(option);
            text.floats([u, v, neutral]);
        }
    }
    if texture.strength != 1.0 {
        text.text(" -bm");
        text.floats([texture.strength]);
    }
    match texture.wrap {
        [Wrap::Repeat, Wrap::Repeat] => {}
        [Wrap::Clamp, Wrap::Clamp] => text.text(" -clamp on"),
        _ => dropped.add("mirrored or mixed texture wrapping"),
    }
    for option in OWN_OPTIONS.map(|(option, _)| option).into_iter().chain(["-t"]) {
        let arguments = texture.extras.get(EXTRAS).and_then(|own| own.get(option)?.as_str());
        if let Some(arguments) = arguments.filter(|a| !a.contains(char::is_control)) {
            text.text(&format!(" {option} {arguments}"));
        }
    }
    dropped.add_if(texture.rotation != 0.0, "the rotation of textures");
    dropped.add_if(texture.uv_set != 0, "a texture's choice of another UV set");
}
