//! Arrays of numbers inside the page. One that several frames share is stored once.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use cellwright_core::Result;
use cellwright_core::scene::{Scalar, ScalarType, Values};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};
use std::hash::{DefaultHasher, Hasher};
use std::io::Write;

/// Bytes in one element of the page: browsers limit the length of a text.
const PIECE: usize = 4 << 20;

#[derive(Default)]
pub(super) struct Arrays {
    /// The first piece of each array so far, by its length and hash.
    known: FxHashMap<(usize, u64), usize>,
    unwritten: Vec<Vec<u8>>,
    written: usize,
    /// For each piece that is not compressed, a name that only its bytes have.
    pub(super) names: Vec<String>,
    /// Whether arrays are compressed for a file. If not, each is one piece, as it is.
    is_packed: bool,
}

impl Arrays {
    pub(super) fn packed() -> Self {
        Self { is_packed: true, ..Self::default() }
    }

    pub(super) fn numbers<T: Scalar>(&mut self, numbers: &[T]) -> Value {
        self.add(T::TYPE.name(), bytemuck::cast_slice(numbers))
    }

    pub(super) fn values(&mut self, values: &Values) -> Value {
        match values.scalar_type() {
            ScalarType::I64 | ScalarType::U64 => self.numbers(&values.to_f64()),
            scalar => self.add(scalar.name(), values.as_bytes()),
        }
    }

    /// Indices are stored as the steps between them, which repeat and so pack well.
    pub(super) fn indices(&mut self, indices: &[u32]) -> Value {
        if !self.is_packed {
            return self.numbers(indices);
        }
        let mut last = 0;
        let step = |&index: &u32| index.wrapping_sub(std::mem::replace(&mut last, index));
        self.add("steps", bytemuck::cast_slice(&indices.iter().map(step).collect::<Vec<u32>>()))
    }

    fn add(&mut self, kind: &str, bytes: &[u8]) -> Value {
        let mut hasher = DefaultHasher::new();
        hasher.write(bytes);
        let hash = hasher.finish();
        let first = *self.known.entry((bytes.len(), hash)).or_insert_with(|| {
            let first = self.written + self.unwritten.len();
            if self.is_packed {
                let pack = |piece| miniz_oxide::deflate::compress_to_vec_zlib(piece, 1);
                self.unwritten.par_extend(bytes.par_chunks(PIECE).map(pack));
            } else if !bytes.is_empty() {
                self.unwritten.push(bytes.to_vec());
                self.names.push(format!("{:x}-{hash:x}", bytes.len()));
            }
            first
        });
        match self.is_packed {
            true => json!([kind, first, bytes.len()]),
            // By its hash, the page knows an image that the last run had too.
            false => json!([kind, first, bytes.len(), format!("{hash:x}")]),
        }
    }

    /// The pieces that are new since the last call.
    pub(super) fn take(&mut self) -> Vec<Vec<u8>> {
        self.written += self.unwritten.len();
        std::mem::take(&mut self.unwritten)
    }

    pub(super) fn flush(&mut self, out: &mut impl Write) -> Result<()> {
        for piece in self.take() {
            let text = STANDARD.encode(piece);
            writeln!(out, r#"<script type="text/plain" class="piece">{text}</script>"#)?;
        }
        Ok(())
    }
}
