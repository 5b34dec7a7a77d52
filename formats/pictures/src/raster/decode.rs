//! Decoding a scene's images, within limits that hold for all of them together.

use super::Image;
use cellwright_core::{Context, scene};
use rayon::prelude::*;
use std::io::Cursor;

/// In one image, and in all that are kept at their full size.
const MOST_PIXELS: usize = 1 << 27;
/// What is kept of images that have more together.
const REDUCED_PIXELS: usize = 1 << 26;
/// Images are decoded side by side while they have no more than this together.
const BATCH_PIXELS: usize = 1 << 25;
/// How many decoded pixels count as one cell towards the limit on cells.
const PIXELS_PER_CELL: usize = 16;
/// Allowed however low that limit is.
const FREE_PIXELS: usize = 1 << 24;

/// Bytes for a pixel that is kept, with its halvings, and for one more while it is decoded.
const BYTES_PER_PIXEL: [f64; 2] = [16.0 / 3.0, 4.0];

const UNKNOWN: &str = "it is not a PNG, JPEG, WebP or GIF image";

type Decoded<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// Each image that is needed and can be read. The headers decide what is decoded, and how large it stays.
pub(super) fn all(
    images: &[scene::Image],
    needed: &[bool],
    context: &Context,
) -> Vec<Option<Image>> {
    let warn = |number: usize, why| {
        context.warn(format!("texture `{}` is not drawn: {why}", images[number].name));
    };
    let cells = usize::try_from(context.host().max_cells()).unwrap_or(usize::MAX);
    let budget = cells.saturating_mul(PIXELS_PER_CELL).max(FREE_PIXELS);
    let (mut admitted, mut total) = (Vec::new(), 0);
    for number in (0..images.len()).filter(|&number| needed[number]) {
        match pixels(&images[number].bytes) {
            Ok(pixels) if pixels <= budget - total => {
                let [kept, decoding] = [MOST_PIXELS, pixels.max(BATCH_PIXELS)]
                    .map(|most| most.min(total + pixels) as f64);
                let bytes = kept * BYTES_PER_PIXEL[0] + decoding * BYTES_PER_PIXEL[1];
                if let Err(refusal) = context.allow_memory(bytes) {
                    warn(number, refusal.message().into());
                    continue;
                }
                admitted.push((number, pixels));
                total += pixels;
            }
            Ok(_) => warn(
                number,
                format!("--max-cells allows {budget} pixels in all textures together").into(),
            ),
            Err(why) => warn(number, why),
        }
    }
    let most = share(admitted.iter().map(|&(_, pixels)| pixels));
    if total > MOST_PIXELS {
        context.note(format!(
            "the textures have {total} pixels, so each is drawn with at most {most}"
        ));
    }

    let mut decoded: Vec<_> = images.iter().map(|_| None).collect();
    let mut waiting = &admitted[..];
    while !waiting.is_empty() {
        let mut sum = 0;
        let fitting = waiting.iter().take_while(|(_, pixels)| {
            sum += pixels;
            sum <= BATCH_PIXELS
        });
        let (batch, rest) = waiting.split_at(fitting.count().max(1));
        let read = |&(number, _): &(usize, usize)| (number, reduced(&images[number].bytes, most));
        for (number, image) in batch.par_iter().map(read).collect::<Vec<_>>() {
            decoded[number] = image.map_err(|why| warn(number, why)).ok();
        }
        waiting = rest;
    }
    decoded
}

/// The most pixels that one of these images may keep. The small ones stay whole.
fn share(pixels: impl Iterator<Item = usize> + Clone) -> usize {
    if pixels.clone().sum::<usize>() <= MOST_PIXELS {
        return MOST_PIXELS;
    }
    let fits = |most: &usize| pixels.clone().map(|p| p.min(*most)).sum::<usize>() <= REDUCED_PIXELS;
    (0..=REDUCED_PIXELS.ilog2()).rev().map(|power| 1 << power).find(fits).unwrap_or(1)
}

fn reduced(bytes: &[u8], most: usize) -> Decoded<Image> {
    let mut image = decode(bytes)?;
    while image.pixels.len() > most {
        image = halved(&image).ok_or("it is too thin to be made smaller")?;
    }
    Ok(image)
}

pub(super) fn halved(image: &Image) -> Option<Image> {
    let (width, height) = (image.width / 2, image.height / 2);
    if width * height == 0 {
        return None;
    }
    let mut pixels = vec![[0; 4]; width * height];
    let rows = pixels.par_chunks_mut(width).zip(image.pixels.par_chunks_exact(2 * image.width));
    rows.for_each(|(row, pair)| {
        let (upper, lower) = pair.split_at(image.width);
        let squares = upper.as_chunks().0.iter().zip(lower.as_chunks().0);
        for (pixel, ([a, b], [c, d])) in row.iter_mut().zip(squares) {
            for i in 0..4 {
                let sum = u16::from(a[i]) + u16::from(b[i]) + u16::from(c[i]) + u16::from(d[i]);
                pixel[i] = ((sum + 2) / 4) as u8;
            }
        }
    });
    Some(Image { width, height, pixels })
}

fn allowed(width: usize, height: usize) -> Decoded<(usize, usize)> {
    match width.saturating_mul(height) {
        1..=MOST_PIXELS => Ok((width, height)),
        _ => Err(format!("it has {width} × {height} pixels").into()),
    }
}

/// How many pixels the header announces.
fn pixels(bytes: &[u8]) -> Decoded<usize> {
    let wide = |(width, height): (u32, u32)| (width as usize, height as usize);
    let (width, height) = match bytes {
        [0x89, b'P', b'N', b'G', ..] => {
            wide(png::Decoder::new(Cursor::new(bytes)).read_header_info()?.size())
        }
        [0xff, 0xd8, ..] => {
            let mut decoder = zune_jpeg::JpegDecoder::new(Cursor::new(bytes));
            decoder.decode_headers()?;
            decoder.dimensions().unwrap_or_default()
        }
        [b'R', b'I', b'F', b'F', ..] => {
            wide(image_webp::WebPDecoder::new(Cursor::new(bytes))?.dimensions())
        }
        [b'G', b'I', b'F', ..] => {
            let mut decoder = gif_decoder(bytes)?;
            let frame = decoder.next_frame_info()?.ok_or("it has no frame")?;
            (frame.width.into(), frame.height.into())
        }
        _ => return Err(UNKNOWN.into()),
    };
    allowed(width, height).map(|(width, height)| width * height)
}

fn gif_decoder(bytes: &[u8]) -> Decoded<gif::Decoder<&[u8]>> {
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    Ok(options.read_info(bytes)?)
}

/// An image whose [`pixels`] have been allowed.
fn decode(bytes: &[u8]) -> Decoded<Image> {
    let ((width, height), channels) = match bytes {
        [0x89, b'P', b'N', b'G', ..] => {
            let mut decoder = png::Decoder::new(Cursor::new(bytes));
            decoder.set_transformations(png::Transformations::normalize_to_color8());
            let mut reader = decoder.read_info()?;
            let mut channels = vec![0; reader.output_buffer_size().unwrap_or(0)];
            let frame = reader.next_frame(&mut channels)?;
            channels.truncate(frame.buffer_size());
            (allowed(frame.width as usize, frame.height as usize)?, channels)
        }
        [0xff, 0xd8, ..] => {
            let mut decoder = zune_jpeg::JpegDecoder::new(Cursor::new(bytes));
            decoder.decode_headers()?;
            let (width, height) = decoder.dimensions().unwrap_or_default();
            (allowed(width, height)?, decoder.decode()?)
        }
        [b'R', b'I', b'F', b'F', ..] => {
            let mut decoder = image_webp::WebPDecoder::new(Cursor::new(bytes))?;
            let size = allowed(decoder.dimensions().0 as usize, decoder.dimensions().1 as usize)?;
            let mut channels = vec![0; decoder.output_buffer_size().unwrap_or(0)];
            decoder.read_image(&mut channels)?;
            (size, channels)
        }
        [b'G', b'I', b'F', ..] => {
            let mut decoder = gif_decoder(bytes)?;
            let frame = decoder.read_next_frame()?.ok_or("it has no frame")?;
            (allowed(frame.width.into(), frame.height.into())?, frame.buffer.to_vec())
        }
        _ => return Err(UNKNOWN.into()),
    };
    let pixel = |channels: &[u8]| match *channels {
        [grey, alpha] => [grey, grey, grey, alpha],
        [r, g, b] => [r, g, b, 255],
        [r, g, b, alpha] => [r, g, b, alpha],
        _ => [channels[0], channels[0], channels[0], 255],
    };
    match channels.len() / (width * height) {
        0 => Err("it is cut short".into()),
        each => {
            let pixels = channels.par_chunks_exact(each).take(width * height).map(pixel).collect();
            Ok(Image { width, height, pixels })
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use cellwright_core::plugin::{Host, Notice, Recorder};

    /// Allows no cells, and so only the free pixels.
    #[derive(Default)]
    struct Strict(Recorder);

    impl Host for Strict {
        fn notify(&self, notice: Notice, message: &str) {
            self.0.notify(notice, message);
        }
        fn progress(&self, _: f64) -> cellwright_core::Result<()> {
            Ok(())
        }
        fn emit(&self, _: scene::Scene) -> cellwright_core::Result<()> {
            Ok(())
        }
        fn max_cells(&self) -> u64 {
            0
        }
    }

    #[test]
    fn images_count_together_before_they_are_decoded() {
        // Each has a header and no pixels, so one that is admitted then fails for that.
        let mut bytes = Vec::new();
        drop(png::Encoder::new(&mut bytes, 4096, 2048).write_header().unwrap());
        let images =
            ["a", "b", "c"].map(|name| scene::Image::new(name, "image/png", bytes.clone()));
        let host = Strict::default();
        all(&images, &[true; 3], &Context::new(&host));
        let mut refused = host.0.warnings();
        refused.retain(|warning| warning.contains("--max-cells"));
        assert!(matches!(&refused[..], [only] if only.contains("`c`")), "{refused:?}");
    }

    #[test]
    fn only_the_large_images_of_a_heavy_scene_shrink() {
        assert_eq!(share([1 << 24; 8].into_iter()), MOST_PIXELS);
        let heavy = [1 << 24; 20].into_iter().chain([256; 1000]);
        assert_eq!(share(heavy), 1 << 21);
    }
}
