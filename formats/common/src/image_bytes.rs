//! Telling an image from another file that starts like one, without decoding it.

use crate::scan::Lines;
use imagesize::ImageType;

/// The media type and the extension of an image file that starts with these bytes.
pub fn kind_of(bytes: &[u8]) -> Option<(&'static str, &'static str)> {
    Some(match imagesize::image_type(bytes).ok()? {
        ImageType::Png if bytes.starts_with(b"\x89PNG\r\n\x1a\n") => ("image/png", "png"),
        ImageType::Jpeg => ("image/jpeg", "jpg"),
        ImageType::Webp => ("image/webp", "webp"),
        ImageType::Ktx2 => ("image/ktx2", "ktx2"),
        ImageType::Gif => ("image/gif", "gif"),
        // Two letters would let any text through; the header's size follows them.
        ImageType::Bmp if matches!(bytes.get(14..18)?, [12..=124, 0, 0, 0]) => ("image/bmp", "bmp"),
        ImageType::Tga => ("image/x-tga", "tga"),
        ImageType::Tiff => ("image/tiff", "tif"),
        ImageType::Dds(_) => ("image/vnd-ms.dds", "dds"),
        ImageType::Exr => ("image/x-exr", "exr"),
        ImageType::Hdr => ("image/vnd.radiance", "hdr"),
        ImageType::Psd => ("image/vnd.adobe.photoshop", "psd"),
        ImageType::Pnm => ("image/x-portable-anymap", "pnm"),
        ImageType::Heif(imagesize::Compression::Av1) => ("image/avif", "avif"),
        _ => return None,
    })
}

/// An image file's type, and where in it the image ends.
pub(crate) struct Measured {
    pub(crate) media_type: &'static str,
    pub(crate) extension: &'static str,
    pub(crate) length: usize,
}

/// Nothing, unless the header gives a size, and the body is what such a header calls for.
pub(crate) fn measure(bytes: &[u8]) -> Option<Measured> {
    let (media_type, extension) = kind_of(bytes)?;
    let size = imagesize::blob_size(bytes).ok()?;
    let pixels = size.width.checked_mul(size.height).filter(|&pixels| pixels > 0)?;
    let length = match extension {
        "png" => png_length(bytes)?,
        "jpg" => jpeg_length(bytes)?,
        "gif" => gif_length(bytes)?,
        "pnm" => anymap_length(bytes, size.width, pixels)?,
        "tga" => targa_length(bytes, pixels)?,
        "webp" => (number::<4>(bytes, 4)?.swap_bytes() as usize + 8).min(bytes.len()),
        "dds" if bytes.get(4..8)? != [124, 0, 0, 0] => return None,
        _ => bytes.len(),
    };
    Some(Measured { media_type, extension, length })
}

/// Big-endian.
fn number<const BYTES: usize>(bytes: &[u8], at: usize) -> Option<u32> {
    let digits = bytes.get(at..)?.first_chunk::<BYTES>()?;
    Some(digits.iter().fold(0, |number, &digit| number << 8 | u32::from(digit)))
}

/// Programs show a PNG or a JPEG that is cut short among its pixels, so those pass.
fn png_length(bytes: &[u8]) -> Option<usize> {
    let (mut at, mut has_pixels) = (8, false);
    while let Some(tag) = bytes.get(at + 4..at + 8) {
        has_pixels |= tag == b"IDAT";
        at = (at + 12).saturating_add(number::<4>(bytes, at)? as usize).min(bytes.len());
        if tag == b"IEND" {
            break;
        }
    }
    has_pixels.then_some(at)
}

fn jpeg_length(bytes: &[u8]) -> Option<usize> {
    let (mut at, mut has_pixels) = (2, false);
    while let Some(step) = memchr::memchr(0xff, bytes.get(at..).unwrap_or_default()) {
        at += step + 1;
        match bytes.get(at) {
            Some(0xd9) => return has_pixels.then_some(at + 1),
            // Stuffing, restarts and padding have no length.
            Some(0 | 1 | 0xd0..=0xd8 | 0xff) | None => {}
            Some(&marker) => {
                has_pixels |= marker == 0xda;
                at += 1 + number::<2>(bytes, at + 1).unwrap_or(0) as usize;
            }
        }
    }
    has_pixels.then_some(bytes.len())
}

fn gif_length(bytes: &[u8]) -> Option<usize> {
    let palette = |flags: u8| if flags & 0x80 == 0 { 0 } else { 6 << (flags & 7) };
    let (mut at, mut has_pixels) = (13 + palette(*bytes.get(10)?), false);
    loop {
        match bytes.get(at) {
            Some(b'!') => at += 2,
            Some(b',') => (at, has_pixels) = (at + 11 + palette(*bytes.get(at + 9)?), true),
            Some(b';') | None => return has_pixels.then_some(bytes.len().min(at + 1)),
            Some(_) => return None,
        }
        while let block @ 1.. = usize::from(*bytes.get(at)?) {
            at += 1 + block;
        }
        at += 1;
    }
}

fn anymap_length(bytes: &[u8], width: usize, pixels: usize) -> Option<usize> {
    let kind = bytes[1] - b'0';
    let samples = pixels.checked_mul(if kind.is_multiple_of(3) { 3 } else { 1 })?;
    let (mut at, mut last) = (2, 0);
    for _ in 0..if kind % 3 == 1 { 2 } else { 3 } {
        while !bytes.get(at)?.is_ascii_digit() {
            let is_comment = bytes[at] == b'#';
            at += if is_comment { memchr::memchr(b'\n', &bytes[at..])? } else { 1 };
        }
        let digits = bytes[at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        last = str::from_utf8(&bytes[at..at + digits]).ok()?.parse::<usize>().ok()?;
        at += digits + 1;
    }
    let body = bytes.get(at..)?;
    let fits = match kind {
        1..=3 => {
            let words = || Lines::new(body).flat_map(crate::scan::Words);
            let count = words().map(|word| if kind == 1 { word.len() } else { 1 }).sum::<usize>();
            count == samples && words().flatten().all(u8::is_ascii_digit)
        }
        _ => {
            let depth = 1 + usize::from(last > 255);
            let packed = width.div_ceil(8) * (pixels / width);
            let expected = if kind == 4 { packed } else { samples.checked_mul(depth)? };
            body.get(expected..)?.trim_ascii().is_empty()
        }
    };
    fits.then_some(bytes.len())
}

/// Only a few numbers in its header mark this format.
fn targa_length(bytes: &[u8], pixels: usize) -> Option<usize> {
    let depth = usize::from(*bytes.get(16)?).div_ceil(8);
    // A packet of a packed image holds up to 128 pixels.
    let least = if bytes[2] >= 9 { pixels.div_ceil(128) * (depth + 1) } else { pixels * depth };
    (depth > 0 && bytes.len() >= 18 + least).then_some(bytes.len())
}
