//! TIFF's palette images, which the image crate refuses. It decodes their indices as greys.

use crate::binary::Endian;

const PHOTOMETRIC: usize = 262;
const COLOR_MAP: usize = 320;
const BLACK_IS_ZERO: u16 = 1;
const PALETTE: usize = 3;

/// If a file's first image has a palette: a copy that calls it grey, and the colour of each grey.
pub(super) fn as_greys(file: &[u8]) -> Option<(Vec<u8>, Vec<[u8; 4]>)> {
    let (endian, grey) = match file.first_chunk()? {
        b"II*\0" => (Endian::Little, BLACK_IS_ZERO.to_le_bytes()),
        b"MM\0*" => (Endian::Big, BLACK_IS_ZERO.to_be_bytes()),
        _ => return None,
    };
    let number =
        |at: usize, size: usize| Some(endian.unsigned(file.get(at..)?.get(..size)?) as usize);
    // An entry of the directory is a tag, a type, a count, and then the value or its offset.
    let directory = number(4, 4)?;
    let entries = (0..number(directory, 2)?).map(|entry| directory + 2 + 12 * entry);
    let find = |tag| entries.clone().find(|&at| number(at, 2) == Some(tag));
    let kind = find(PHOTOMETRIC).map(|at| at + 8).filter(|&at| number(at, 2) == Some(PALETTE))?;
    let map = find(COLOR_MAP)?;
    let (count, start) = (number(map + 4, 4)? / 3, number(map + 8, 4)?);
    (2..=256).contains(&count).then_some(())?;

    // The map has all reds, then all greens, then all blues, in 16 bits.
    let color = |grey: usize| {
        let index = grey * (count - 1) / 255;
        let channel = |c: usize| Some((number(start + 2 * (c * count + index), 2)? >> 8) as u8);
        Some([channel(0)?, channel(1)?, channel(2)?, 255])
    };
    let (colors, mut copy) = ((0..256).map(color).collect::<Option<_>>()?, file.to_vec());
    copy[kind..kind + 2].copy_from_slice(&grey);
    Some((copy, colors))
}
