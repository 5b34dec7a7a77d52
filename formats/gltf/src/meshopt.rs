//! Khronos' `EXT_meshopt_compression` and `KHR_meshopt_compression`, through optimesh.

use cellwright_common::binary::{Endian, indices, little_endian};
use cellwright_core::scene::ScalarType;
use cellwright_core::{Error, Result, bail, ensure};
use optimesh::{indexcodec, vertexcodec, vertexfilter};

/// The first is the one that is written, as viewers have read it for longer.
pub(crate) const EXTENSIONS: [&str; 2] = ["EXT_meshopt_compression", "KHR_meshopt_compression"];

/// The format of attributes that the first extension takes.
const VERTEX_VERSION: i32 = 0;
/// The encoder's effort, which only the later format heeds.
const LEVEL: i32 = 2;

/// The codec's name for what a buffer view holds.
#[derive(Clone, Copy, PartialEq, Eq, Hash, serde::Serialize)]
#[serde(rename_all = "UPPERCASE")]
pub(crate) enum Mode {
    Attributes,
    Triangles,
    Indices,
}

/// Little-endian rows of `stride` bytes, unless the codec takes no such rows.
pub(crate) fn encode(bytes: &[u8], stride: usize, mode: Mode) -> Option<Vec<u8>> {
    let count = bytes.len() / stride;
    let mut packed = Vec::new();
    let size = if mode == Mode::Attributes {
        stride.is_multiple_of(4).then_some(())?;
        packed.resize(vertexcodec::encode_vertex_buffer_bound(count, stride), 0);
        let (level, version) = (LEVEL, VERTEX_VERSION);
        vertexcodec::encode_vertex_buffer_level(&mut packed, bytes, count, stride, level, version)
    } else {
        let scalar = if stride == 2 { ScalarType::U16 } else { ScalarType::U32 };
        let list = indices(Endian::Little.packed(bytes, scalar));
        let vertices = list.iter().max().map_or(0, |&last| last as usize + 1);
        if mode == Mode::Triangles {
            packed = vec![0; indexcodec::encode_index_buffer_bound(count, vertices)];
            indexcodec::encode_index_buffer(&mut packed, &list)
        } else {
            packed = vec![0; indexcodec::encode_index_sequence_bound(count, vertices)];
            indexcodec::encode_index_sequence(&mut packed, &list)
        }
    };
    packed.truncate(size);
    (size > 0).then_some(packed)
}

/// `count` little-endian rows of `stride` bytes.
pub(crate) fn decode(
    source: &[u8],
    count: usize,
    stride: usize,
    mode: &str,
    filter: &str,
) -> Result<Vec<u8>> {
    /// The most that either codec makes of a byte.
    const MOST_GROWTH: usize = 1024;
    let damaged = || Error::new("the meshopt data is damaged");
    let fits = |size: &usize| size / MOST_GROWTH <= source.len();
    let size = count.checked_mul(stride).filter(fits).ok_or_else(damaged)?;
    let mut bytes = match (mode, stride) {
        ("ATTRIBUTES", 4..=256) if stride.is_multiple_of(4) => {
            let mut bytes = vec![0; size];
            vertexcodec::decode_vertex_buffer(&mut bytes, count, stride, source)
                .map_err(|_| damaged())?;
            bytes
        }
        ("TRIANGLES", 2 | 4) if !count.is_multiple_of(3) => return Err(damaged()),
        ("TRIANGLES" | "INDICES", 2 | 4) => {
            let mut list = vec![0u32; count];
            let outcome = if mode == "INDICES" {
                indexcodec::decode_index_sequence(&mut list, source)
            } else {
                indexcodec::decode_index_buffer(&mut list, source)
            };
            outcome.map_err(|_| damaged())?;
            match stride {
                2 => list.iter().flat_map(|&index| (index as u16).to_le_bytes()).collect(),
                _ => little_endian(&list).into_owned(),
            }
        }
        _ => bail!("meshopt has no mode `{mode}` with rows of {stride} bytes"),
    };
    match (filter, stride) {
        ("NONE", _) => {}
        ("OCTAHEDRAL", 4) => unfilter(&mut bytes, vertexfilter::decode_filter_oct8),
        ("OCTAHEDRAL", 8) => unfilter(&mut bytes, vertexfilter::decode_filter_oct16),
        ("QUATERNION", 8) => unfilter(&mut bytes, vertexfilter::decode_filter_quat),
        ("COLOR", 4) => unfilter(&mut bytes, vertexfilter::decode_filter_color8),
        ("COLOR", 8) => unfilter(&mut bytes, vertexfilter::decode_filter_color16),
        _ => {
            let fits = filter == "EXPONENTIAL" && stride.is_multiple_of(4);
            ensure!(fits, "meshopt has no filter `{filter}` for rows of {stride} bytes");
            unfilter(&mut bytes, vertexfilter::decode_filter_exp);
        }
    }
    Ok(bytes)
}

fn unfilter<T: bytemuck::Pod>(bytes: &mut [u8], filter: fn(&mut [T])) {
    Endian::Little.swap(bytes, size_of::<T>());
    let mut numbers: Vec<T> = bytemuck::pod_collect_to_vec(bytes);
    filter(&mut numbers);
    bytes.copy_from_slice(&little_endian(&numbers));
}
