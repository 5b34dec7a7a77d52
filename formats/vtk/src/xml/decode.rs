//! The numbers of a `DataArray`: text, base64 or appended bytes, perhaps in compressed blocks.

use super::tags::Tag;
use crate::arrays::unpack_bits;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use cellwright_common::NUMBERS_PER_CELL;
use cellwright_common::binary::Endian;
use cellwright_common::scan::Words;
use cellwright_core::scene::{ScalarType, Values};
use cellwright_core::{Context, Error, Result, bail, ensure};
use rayon::prelude::*;
use std::borrow::Cow;
use std::cell::Cell;
use std::io::Read;

pub(super) const TYPES: [(&str, ScalarType); 10] = [
    ("Int8", ScalarType::I8),
    ("UInt8", ScalarType::U8),
    ("Int16", ScalarType::I16),
    ("UInt16", ScalarType::U16),
    ("Int32", ScalarType::I32),
    ("UInt32", ScalarType::U32),
    ("Int64", ScalarType::I64),
    ("UInt64", ScalarType::U64),
    ("Float32", ScalarType::F32),
    ("Float64", ScalarType::F64),
];

/// No compressor expands data further: zlib and LZ4 reach about 1000 times, and LZMA 7000.
const MOST_EXPANSION: usize = 8192;
/// Enough for the dictionary of LZMA's highest level.
const LZMA_KIBIBYTES: u32 = 80 << 10;

/// The type of the numbers that an array is read as. Bits and the characters of strings are bytes.
pub(super) fn scalar_of(tag: &Tag) -> Option<ScalarType> {
    match tag.get("type")? {
        "Bit" | "String" => Some(ScalarType::U8),
        kind => TYPES.iter().find(|(name, _)| kind == *name).map(|&(_, scalar)| scalar),
    }
}

/// How a file stores its arrays.
pub(super) struct Decoder<'a> {
    endian: Endian,
    /// The bytes of each number in an array's header.
    header_size: usize,
    compressor: &'a str,
    appended: &'a [u8],
    is_raw: bool,
    /// Many arrays may name the same appended bytes, so what is made of them is counted.
    numbers_made: Cell<f64>,
}

impl<'a> Decoder<'a> {
    pub(super) fn new(tags: &'a [Tag], appended: &'a [u8]) -> Self {
        let root = &tags[0];
        Self {
            endian: if root.get("byte_order") == Some("BigEndian") {
                Endian::Big
            } else {
                Endian::Little
            },
            header_size: if root.get("header_type") == Some("UInt64") { 8 } else { 4 },
            compressor: root.get("compressor").unwrap_or_default(),
            appended,
            is_raw: tags.last().is_some_and(|tag| tag.get("encoding") == Some("raw")),
            numbers_made: Cell::new(0.0),
        }
    }

    /// Counts numbers towards the limit on cells, before they are made.
    pub(super) fn spend(&self, numbers: f64, context: &Context) -> Result<()> {
        self.numbers_made.update(|made| made + numbers);
        context.allow_cells(self.numbers_made.get() / NUMBERS_PER_CELL)
    }

    /// An array's first `most` numbers, or all. VTK too ignores any beyond those that it needs.
    pub(super) fn values(
        &self,
        tag: &Tag,
        most: Option<usize>,
        context: &Context,
    ) -> Result<Values> {
        let name = tag.get("Name").unwrap_or(&tag.parent);
        let values = self.decode(tag, most.unwrap_or(usize::MAX), context);
        let mut values = values.map_err(|e| tag.locate(e.at(format!("array `{name}`"))))?;
        values.resize(values.len().min(most.unwrap_or(usize::MAX)));
        Ok(values)
    }

    fn decode(&self, tag: &Tag, most: usize, context: &Context) -> Result<Values> {
        let Some(scalar) = scalar_of(tag) else { bail!("its type is not a number's") };
        let mut stream = match tag.get("format").unwrap_or("ascii") {
            "binary" => {
                let text = tag.texts.iter().find(|text| !text.trim().is_empty());
                Stream::Base64(text.map_or(&[], |text| text.as_bytes()), Vec::new())
            }
            "appended" => {
                let bytes = self.appended.get(tag.count("offset", 0)?..).unwrap_or_default();
                if self.is_raw { Stream::Raw(bytes) } else { Stream::Base64(bytes, Vec::new()) }
            }
            _ => {
                // Characters beyond ASCII are written with a sign.
                let is_text = tag.get("type") == Some("String");
                let mut values = Values::zeros(if is_text { ScalarType::I16 } else { scalar }, 0);
                for mut words in tag.texts.iter().map(|text| Words(text.as_bytes())) {
                    while !words.is_done() {
                        words.push_to(&mut values)?;
                    }
                }
                if let Some(codes) = values.as_slice::<i16>().filter(|_| is_text) {
                    values = Vec::from_iter(codes.iter().map(|&code| code as u8)).into();
                }
                return self.spend(values.len() as f64, context).map(|()| values);
            }
        };
        let is_bits = tag.get("type") == Some("Bit");
        let per_byte = if is_bits { 8.0 } else { 1.0 / scalar.size() as f64 };
        let wanted = if is_bits { most.div_ceil(8) } else { most.saturating_mul(scalar.size()) };
        let first = self.header(&mut stream, 1)?[0];
        let mut values;
        if self.compressor.is_empty() {
            let bytes = stream.take(first)?;
            self.spend(bytes.len() as f64 * per_byte, context)?;
            values = self.endian.packed(&bytes, scalar);
        } else {
            let blocks = self.blocks(&mut stream, first, wanted)?;
            let total =
                |size: fn(&Block) -> usize| blocks.iter().map(size).fold(0, usize::saturating_add);
            self.spend(total(|block| block.size) as f64 * per_byte, context)?;
            let packed = stream.take(total(|block| block.packed))?;
            let size = total(|block| block.size);
            ensure!(size / MOST_EXPANSION <= packed.len(), "a compressed block is damaged");
            values = Values::zeros(scalar, size.div_ceil(scalar.size()));
            self.inflate(&packed, &blocks, values.as_mut_bytes())?;
            values.resize(size / scalar.size());
            self.endian.swap(values.as_mut_bytes(), scalar.size());
        }
        Ok(if is_bits { unpack_bits(values.as_bytes()).into() } else { values })
    }

    fn header(&self, stream: &mut Stream, count: usize) -> Result<Vec<usize>> {
        let bytes = stream.take(count.saturating_mul(self.header_size))?;
        Ok(bytes.chunks(self.header_size).map(|size| self.endian.unsigned(size) as usize).collect())
    }

    /// The blocks that hold the first `wanted` bytes. The header goes on with the size of a block,
    /// that of the last, and each compressed size.
    fn blocks(&self, stream: &mut Stream, count: usize, wanted: usize) -> Result<Vec<Block>> {
        let header = self.header(stream, count.saturating_add(2))?;
        let block = |(number, &packed): (usize, &usize)| {
            let is_partial = number + 1 == count && header[1] > 0;
            Block { packed, size: header[usize::from(is_partial)] }
        };
        let needed = wanted.div_ceil(header[0].max(1));
        Ok(header[2..].iter().enumerate().take(needed).map(block).collect())
    }

    fn inflate(&self, mut packed: &[u8], blocks: &[Block], mut bytes: &mut [u8]) -> Result<()> {
        let unpack: fn(&[u8], &mut [u8]) -> bool = match self.compressor {
            "vtkZLibDataCompressor" => |from, to| {
                let size = to.len();
                let (made, code) = zlib_rs::decompress_slice(to, from, Default::default());
                code == zlib_rs::ReturnCode::Ok && made.len() == size
            },
            "vtkLZ4DataCompressor" => {
                |from, to| lz4_flex::block::decompress_into(from, to).is_ok_and(|n| n == to.len())
            }
            "vtkLZMADataCompressor" => |from, to| {
                let mut reader = lzma_rust2::XzReader::new_mem_limit(from, false, LZMA_KIBIBYTES);
                reader.read_exact(to).is_ok() && reader.read(&mut [0]).is_ok_and(|more| more == 0)
            },
            other => {
                let error = Error::new(format!("{other} is not read"));
                return Err(error.hint("save it with zlib, LZ4 or LZMA"));
            }
        };
        let parts =
            |b: &Block| Some((packed.split_off(..b.packed)?, bytes.split_off_mut(..b.size)?));
        let parts: Option<Vec<_>> = blocks.iter().map(parts).collect();
        let are_sound =
            parts.is_some_and(|all| all.into_par_iter().all(|(from, to)| unpack(from, to)));
        ensure!(are_sound, "a compressed block is damaged");
        Ok(())
    }
}

/// The bytes that a block has in the file, and once it is unpacked.
struct Block {
    packed: usize,
    size: usize,
}

enum Stream<'a> {
    Raw(&'a [u8]),
    /// Text, and bytes that have been decoded but not taken. Padding may come anywhere.
    Base64(&'a [u8], Vec<u8>),
}

impl<'a> Stream<'a> {
    fn take(&mut self, count: usize) -> Result<Cow<'a, [u8]>> {
        let early = || Error::new("the data ends early");
        let (text, bytes) = match self {
            Self::Raw(bytes) => {
                return bytes.split_off(..count).map(Cow::Borrowed).ok_or_else(early);
            }
            Self::Base64(text, bytes) => (text, bytes),
        };
        while bytes.len() < count {
            *text = text.trim_ascii_start();
            let wanted = (count - bytes.len()).div_ceil(3).saturating_mul(4).min(text.len());
            let plain = plain_length(&text[..wanted]);
            // A group of four with padding or a line break in it is decoded on its own.
            let piece: Cow<[u8]> = if plain >= 4 {
                text.split_off(..plain / 4 * 4).unwrap_or_default().into()
            } else {
                std::iter::from_fn(|| text.split_off_first())
                    .copied()
                    .filter(|&c| c > b' ')
                    .take(4)
                    .collect()
            };
            if piece.len() < 4 {
                return Err(early());
            }
            STANDARD
                .decode_vec(piece, bytes)
                .map_err(|_| Error::new("the base64 is damaged, or ends early"))?;
        }
        let rest = bytes.split_off(count);
        Ok(std::mem::replace(bytes, rest).into())
    }
}

/// How many characters come before any blank or padding.
fn plain_length(text: &[u8]) -> usize {
    let is_odd = |&c: &u8| (c <= b' ') | (c == b'=');
    // Without an early exit, the search of a chunk is vectorised.
    let is_plain = |chunk: &&[u8]| !chunk.iter().fold(false, |any, c| any | is_odd(c));
    let plain: usize = text.chunks(256).take_while(is_plain).map(<[u8]>::len).sum();
    plain + text[plain..].iter().position(is_odd).unwrap_or(0)
}
