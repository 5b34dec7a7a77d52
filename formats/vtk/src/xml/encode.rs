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
/// Higher levels take twice as long to save a few parts in a hundred.
const LEVEL: i32 = 2;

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
        deflate,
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

fn deflate(block: &[u8]) -> Result<Vec<u8>> {
    let mut packed = vec![0; compress_bound(block.len())];
    let (made, code) = compress_slice(&mut packed, block, DeflateConfig::new(LEVEL));
    ensure!(code == ReturnCode::Ok, "an array could not be compressed");
    let size = made.len();
    packed.truncate(size);
    Ok(packed)
}
