//! The numbers of a `DataArray`: text, base64 or appended bytes, perhaps in compressed blocks.

use crate::xml::Tag;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use cellwright_common::NUMBERS_PER_CELL;
use cellwright_common::binary::Endian;
use cellwright_common::scan::Words;
use cellwright_core::scene::{ScalarType, Values};
use cellwright_core::{Context, Error, Result, bail, ensure};
use std::borrow::Cow;
use std::cell::Cell;

pub(crate) const TYPES: [(&str, ScalarType); 10] = [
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

/// Neither zlib nor LZ4 expands data further.
const MOST_EXPANSION: usize = 1032;

pub(crate) fn scalar_of(tag: &Tag) -> Option<ScalarType> {
    TYPES.iter().find(|(name, _)| tag.get("type") == Some(name)).map(|&(_, scalar)| scalar)
}

/// How a file stores its arrays.
pub(crate) struct Storage<'a> {
    endian: Endian,
    /// The bytes of each number in an array's header.
    header_size: usize,
    compressor: &'a str,
    appended: &'a [u8],
    is_raw: bool,
    /// Many arrays may name the same appended bytes, so what is made of them is counted.
    numbers_made: Cell<f64>,
}

impl<'a> Storage<'a> {
    pub(crate) fn new(tags: &'a [Tag], appended: &'a [u8]) -> Self {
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
    pub(crate) fn spend(&self, numbers: f64, context: &Context) -> Result<()> {
        self.numbers_made.update(|made| made + numbers);
        context.allow_cells(self.numbers_made.get() / NUMBERS_PER_CELL)
    }

    /// An array's numbers. Compressed ones are not unpacked if they are more than `most`.
    pub(crate) fn values(
        &self,
        tag: &Tag,
        most: Option<usize>,
        context: &Context,
    ) -> Result<Values> {
        let name = tag.get("Name").unwrap_or(&tag.parent);
        self.decode(tag, most, context).map_err(|e| tag.locate(e.at(format!("array `{name}`"))))
    }

    fn decode(&self, tag: &Tag, most: Option<usize>, context: &Context) -> Result<Values> {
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
                let mut values = Values::zeros(scalar, 0);
                for mut words in tag.texts.iter().map(|text| Words(text.as_bytes())) {
                    while !words.is_done() {
                        words.push_to(&mut values)?;
                    }
                }
                return self.spend(values.len() as f64, context).map(|()| values);
            }
        };
        let first = self.header(&mut stream, 1)?[0];
        let bytes = if self.compressor.is_empty() {
            let bytes = stream.take(first)?;
            self.spend((bytes.len() / scalar.size()) as f64, context)?;
            bytes
        } else {
            let blocks = self.blocks(&mut stream, first)?;
            let size: f64 = blocks.iter().map(|block| block.size as f64).sum();
            let numbers = (size / scalar.size() as f64).floor();
            if let Some(most) = most.filter(|&most| numbers > most as f64) {
                bail!("it has {numbers} numbers, and the piece has a use for {most}");
            }
            self.spend(numbers, context)?;
            self.inflate(&mut stream, &blocks)?.into()
        };
        Ok(self.endian.packed(&bytes, scalar))
    }

    fn header(&self, stream: &mut Stream, count: usize) -> Result<Vec<usize>> {
        let bytes = stream.take(count.saturating_mul(self.header_size))?;
        Ok(bytes.chunks(self.header_size).map(|size| self.endian.unsigned(size) as usize).collect())
    }

    /// The header goes on with the size of a block, that of the last, and each compressed size.
    fn blocks(&self, stream: &mut Stream, count: usize) -> Result<Vec<Block>> {
        let header = self.header(stream, count.saturating_add(2))?;
        let block = |(number, &packed): (usize, &usize)| {
            let is_partial = number + 1 == count && header[1] > 0;
            Block { packed, size: header[usize::from(is_partial)] }
        };
        Ok(header[2..].iter().enumerate().map(block).collect())
    }

    fn inflate(&self, stream: &mut Stream, blocks: &[Block]) -> Result<Vec<u8>> {
        let mut all = Vec::new();
        for &Block { packed, size } in blocks {
            let packed = stream.take(packed)?;
            ensure!(size <= packed.len() * MOST_EXPANSION, "a compressed block is damaged");
            let bytes = match self.compressor {
                "vtkZLibDataCompressor" => {
                    miniz_oxide::inflate::decompress_to_vec_zlib_with_limit(&packed, size).ok()
                }
                "vtkLZ4DataCompressor" => lz4_flex::block::decompress(&packed, size).ok(),
                other => {
                    return Err(
                        Error::new(format!("{other} is not read")).hint("save it with zlib or LZ4")
                    );
                }
            };
            all.extend(bytes.ok_or_else(|| Error::new("a compressed block is damaged"))?);
        }
        Ok(all)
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
            let plain =
                text[..wanted].iter().position(|&c| c <= b' ' || c == b'=').unwrap_or(wanted);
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
