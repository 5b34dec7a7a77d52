//! Telling text from binary, and reading the binary form.

use crate::text;
use crate::welder::Welder;
use cellwright_common::scan::narrow;
use cellwright_core::scene::names;
use cellwright_core::{Attribute, Context, Domain, Lists, Mesh, Result, Scene, bail, ensure};

/// The size of a binary file that starts like this.
pub(crate) fn binary_size(head: &[u8]) -> Option<u64> {
    Some(84 + 50 * u64::from(u32::from_le_bytes(*head.get(80..)?.first_chunk()?)))
}

pub(crate) fn scene(bytes: &[u8], context: &Context) -> Result<Scene> {
    // A binary header may start with `solid` too, but text has no zero bytes.
    if binary_size(bytes) != Some(bytes.len() as u64) {
        let narrowed = narrow(bytes);
        if !narrowed[..narrowed.len().min(512)].contains(&0) {
            return text::scene(&narrowed, context);
        }
    }
    Ok(Scene::of("", from_binary(bytes, context)?))
}

fn from_binary(bytes: &[u8], context: &Context) -> Result<Mesh> {
    let size = binary_size(bytes).unwrap_or(84);
    if size > bytes.len() as u64 {
        let (there, declared) = (bytes.len().saturating_sub(84) / 50, (size - 84) / 50);
        bail!("byte {}: the file ends early, after {there} of {declared} triangles", bytes.len());
    }
    // Programs that stream their triangles leave the count at zero.
    let is_uncounted = size == 84 && (bytes.len() - 84).is_multiple_of(50);
    let (data, rest) = bytes.split_at(if is_uncounted { bytes.len() } else { size as usize });
    if rest.iter().any(|&byte| byte > b' ') {
        context.warn(format!("byte {size}: what follows the last triangle is not read"));
    }
    let records = data[84..].as_chunks::<50>().0;
    context.allow_cells(records.len() as f64)?;
    ensure!(records.len() < 1 << 30, "byte 80: there are more than 2^30 triangles");
    let (mut welder, mut corners) = (Welder::default(), Vec::with_capacity(3 * records.len()));
    welder.known.reserve(records.len() / 2);
    for corner in records.iter().flat_map(|record| record[12..48].as_chunks::<12>().0) {
        // Adding zero makes -0 and 0 one place.
        let place: [f32; 3] =
            std::array::from_fn(|i| f32::from_le_bytes(corner.as_chunks().0[i]) + 0.0);
        corners.push(welder.vertex(place.map(f32::to_bits), place.map(f64::from).into()));
    }
    let mut mesh = Mesh::from_faces(welder.positions, Lists::uniform(3, corners));
    mesh.attributes.extend(colors(&data[..80], records));
    Ok(mesh)
}

/// MeshLab's header has colours of three bytes, where that of Magics has four.
const MESHLAB: &[u8] = b"COLOR=\x7f\x7f\x7f MATERIAL=";

/// The two spare bytes of a triangle hold five bits a channel. Magics names a default colour in the
/// header and clears the top bit of a triangle with its own; VisCAM sets it, and puts blue first.
/// MeshLab sets it too, under a header like that of Magics and with red first.
fn colors(header: &[u8], records: &[[u8; 50]]) -> Option<Attribute> {
    let codes = records.iter().map(|record| u16::from_le_bytes([record[48], record[49]]));
    let is_meshlab = header.starts_with(MESHLAB);
    let default =
        header.windows(9).find_map(|bytes| bytes.strip_prefix(b"COLOR=")?.first_chunk::<3>());
    let default = default.filter(|_| !is_meshlab);
    // Programs that copy the header leave the spare bytes at zero, and do not mean black.
    let is_unset = default.is_some() && codes.clone().all(|code| code == 0);
    let color = |code: u16| {
        let channel = |shift: u16| ((code >> shift & 31) * 255 / 31) as u8;
        match (default, code >> 15 == 1 || is_unset) {
            (Some(&default), true) => default,
            (Some(_), false) => [0, 5, 10].map(channel),
            (None, true) if is_meshlab => [0, 5, 10].map(channel),
            (None, true) => [10, 5, 0].map(channel),
            (None, false) => [255; 3],
        }
    };
    (default.is_some() || codes.clone().any(|code| code >> 15 == 1)).then(|| {
        Attribute::new(names::COLOR, Domain::FACES, 3, codes.flat_map(color).collect::<Vec<u8>>())
    })
}
