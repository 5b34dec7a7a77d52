//! An array's bytes as zlib blocks in base64, so that the file stays XML.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use cellwright_common::binary::little_endian;
use cellwright_common::parallel::stream;
use cellwright_core::{Context, Result, ensure};
use std::io::Write;
use zlib_rs::{DeflateConfig, ReturnCode, compress_bound, compress_slice};

/// Bytes in a block.
const BLOCK: usize = 1 << 18;

type Deflate = fn(&[u8]) -> Result<Vec<u8>>;

pub(super) fn compressed(
    bytes: &[u8],
    out: &mut (dyn Write + Send),
    context: &Context,
) -> Result<()> {
    let (mut blocks, count) = (bytes.chunks(BLOCK), bytes.len().div_ceil(BLOCK));
    // meshio takes the size of the last block as it stands, where VTK would take 0 for a full one.
    let last = bytes.len() - count.saturating_sub(1) * BLOCK;
    let (mut header, mut packed) = ([count, BLOCK, last].map(|n| n as u64).to_vec(), Vec::new());
    stream(
        context,
        count,
        || Ok(blocks.next()),
        best_for(bytes)?,
        |block| {
            let block = block?;
            header.push(block.len() as u64);
            packed.extend_from_slice(&block);
            Ok(())
        },
    )?;
    out.write_all(STANDARD.encode(little_endian(&header)).as_bytes())?;
    let mut pieces = packed.chunks(3 * BLOCK);
    let write = |text: String| Ok(out.write_all(text.as_bytes())?);
    stream(context, pieces.len(), || Ok(pieces.next()), |piece| STANDARD.encode(piece), write)?;
    Ok(writeln!(out)?)
}

/// Higher levels take twice as long to save a few parts in a hundred. Of the two fast methods, either
/// can need half the bytes of the other, so both are tried on the middle block.
fn best_for(bytes: &[u8]) -> Result<Deflate> {
    let sample = bytes.chunks(BLOCK).nth(bytes.len() / BLOCK / 2).unwrap_or_default();
    let [short, long] = [with_short_matches(sample)?.len(), with_long_matches(sample)?.len()];
    Ok(if long < short - short / 32 { with_long_matches } else { with_short_matches })
}

/// The faster. It finds matches of three bytes, as in 32-bit numbers that count up.
fn with_short_matches(block: &[u8]) -> Result<Vec<u8>> {
    Ok(miniz_oxide::deflate::compress_to_vec_zlib(block, 1))
}

/// It looks farther back, but only for four bytes or more.
fn with_long_matches(block: &[u8]) -> Result<Vec<u8>> {
    let mut packed = vec![0; compress_bound(block.len())];
    let (made, code) = compress_slice(&mut packed, block, DeflateConfig::new(2));
    ensure!(code == ReturnCode::Ok, "an array could not be compressed");
    let size = made.len();
    packed.truncate(size);
    Ok(packed)
}
