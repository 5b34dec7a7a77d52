//! Accessors and buffer views. Small arrays of one kind share a view, and equal ones an accessor.

use crate::meshopt::{self, Mode};
use crate::rows::Rows;
use cellwright_common::binary::{bytes_of, copy_rows, little_endian};
use cellwright_core::Result;
use cellwright_core::scene::{Scalar, ScalarType, Values};
use cellwright_core::with_values;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde_json::{Value, json};
use std::borrow::Cow;
use std::hash::BuildHasher;
use std::io::Write;
use std::ops::Range;

/// An array of more bytes gets a view of its own, which saves copying it.
const MOST_SHARED: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Purpose {
    Vertices,
    Triangles,
    /// Those of points and lines.
    Indices,
    Other,
}

enum Bytes<'a> {
    Plain(Cow<'a, [u8]>),
    Numbers(Values),
}

impl Bytes<'_> {
    fn get(&self) -> Cow<'_, [u8]> {
        match self {
            Self::Plain(bytes) => Cow::Borrowed(bytes),
            Self::Numbers(values) => bytes_of(values),
        }
    }
}

/// The numbers of one accessor.
pub(super) struct Array<'a> {
    bytes: Bytes<'a>,
    scalar: ScalarType,
    width: usize,
    normalized: bool,
    /// Bytes from one row to the next.
    stride: usize,
    /// The meshopt filter that makes the numbers from the bytes.
    filter: Option<&'static str>,
    bounds: Option<[Vec<f64>; 2]>,
}

impl<'a> Array<'a> {
    pub(super) fn new(Rows { values, width, normalized }: Rows) -> Self {
        let scalar = values.scalar_type();
        let (bytes, stride) = (Bytes::Numbers(values), width * scalar.size());
        Self { bytes, scalar, width, normalized, stride, filter: None, bounds: None }
    }

    pub(super) fn indices(list: Cow<'a, [u32]>, vertices: usize) -> Self {
        let list = match list {
            // The highest 16-bit index is reserved.
            _ if vertices < 1 << 16 => list.iter().map(|&i| i as u16).collect::<Vec<_>>().into(),
            Cow::Owned(list) => Values::from(list),
            Cow::Borrowed(list) => {
                let empty = Self::new(Rows::new(Vec::<u32>::new(), 1));
                return Self { bytes: Bytes::Plain(little_endian(list)), ..empty };
            }
        };
        Self::new(Rows::new(list, 1))
    }

    /// With the least and the greatest number of each column.
    pub(super) fn with_bounds(mut self) -> Self {
        fn ends<T: Scalar + PartialOrd>(numbers: &[T], width: usize) -> [Vec<f64>; 2] {
            // Rows of up to four numbers all start a block, so the inner loop is vectorised.
            const BLOCK: usize = 48;
            let (blocks, rest) = numbers.as_chunks::<BLOCK>();
            let (blocks, rest) =
                if BLOCK.is_multiple_of(width) { (blocks, rest) } else { (&[][..], numbers) };
            let extremes =
                blocks.iter().map(|&block| [block; 2]).reduce(|[low, high], [block, _]| {
                    [
                        std::array::from_fn(|i| if block[i] < low[i] { block[i] } else { low[i] }),
                        std::array::from_fn(
                            |i| if block[i] > high[i] { block[i] } else { high[i] },
                        ),
                    ]
                });
            let candidates = extremes.iter().flatten().flatten().chain(rest);
            let [mut low, mut high] = [f64::MAX, f64::MIN].map(|far| vec![far; width]);
            for (column, number) in (0..width).cycle().zip(candidates.map(|n| n.to_f64())) {
                (low[column], high[column]) = (low[column].min(number), high[column].max(number));
            }
            [low, high]
        }
        if let Bytes::Numbers(values) = &self.bytes {
            self.bounds = Some(with_values!(values, numbers => ends(numbers, self.width)));
        }
        self
    }

    /// The same numbers, to be made by a filter from rows of `stride` bytes.
    pub(super) fn filtered(self, filter: &'static str, coded: Values, stride: usize) -> Self {
        Self { bytes: Bytes::Numbers(coded), stride, filter: Some(filter), ..self }
    }

    /// Each row of a vertex attribute starts on a multiple of four bytes.
    fn pad(&mut self) {
        let (size, stride) = (self.stride, self.stride.next_multiple_of(4));
        if stride > size {
            let rows = self.bytes.get().len() / size;
            let mut padded = vec![0; rows * stride];
            copy_rows(&self.bytes.get(), size, &mut padded, stride, [rows, size]);
            (self.bytes, self.stride) = (Bytes::Plain(padded.into()), stride);
        }
    }

    /// The accessor, without where its numbers are.
    fn describe(&self, count: usize) -> Value {
        let shapes = [(2, "VEC2"), (3, "VEC3"), (4, "VEC4"), (9, "MAT3"), (16, "MAT4")];
        let shape = shapes.iter().find(|(width, _)| *width == self.width).map_or("SCALAR", |s| s.1);
        let mut entry = json!({"componentType": code(self.scalar), "count": count, "type": shape});
        if self.normalized {
            entry["normalized"] = true.into();
        }
        let number =
            |&n: &f64| if n.fract() == 0.0 && n.abs() < 1e15 { json!(n as i64) } else { json!(n) };
        for (key, end) in ["min", "max"].into_iter().zip(self.bounds.iter().flatten()) {
            entry[key] = end.iter().map(number).collect();
        }
        entry
    }
}

fn code(scalar: ScalarType) -> u32 {
    use gltf::json::accessor::ComponentType as Component;
    let component = match scalar {
        ScalarType::I8 => Component::I8,
        ScalarType::U8 => Component::U8,
        ScalarType::I16 => Component::I16,
        ScalarType::U16 => Component::U16,
        ScalarType::U32 => Component::U32,
        _ => Component::F32,
    };
    component.as_gl_enum()
}

/// What the arrays in one view have in common.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Kind {
    purpose: Purpose,
    stride: usize,
    filter: Option<&'static str>,
}

struct View<'a> {
    bytes: Bytes<'a>,
    /// None for bytes that are no accessor's.
    kind: Option<Kind>,
}

/// Where some bytes are.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Span {
    view: usize,
    bytes: Range<usize>,
}

impl Span {
    fn add_to(&self, mut entry: Value) -> Value {
        entry["bufferView"] = self.view.into();
        if self.bytes.start > 0 {
            entry["byteOffset"] = self.bytes.start.into();
        }
        entry
    }
}

#[derive(Default)]
pub(super) struct Buffer<'a> {
    accessors: Vec<Value>,
    views: Vec<View<'a>>,
    shared: FxHashMap<Kind, usize>,
    /// The arrays so far, by their kind, their length and a hash.
    spans: FxHashMap<(Option<Kind>, usize, u64), Span>,
    numbers: FxHashMap<String, usize>,
}

impl<'a> Buffer<'a> {
    /// A view of bytes that are no accessor's.
    pub(super) fn view(&mut self, bytes: Cow<'a, [u8]>) -> usize {
        self.store(Bytes::Plain(bytes), None).view
    }

    pub(super) fn accessor(&mut self, mut array: Array<'a>, purpose: Purpose) -> usize {
        if purpose == Purpose::Vertices {
            array.pad();
        }
        let entry = array.describe(array.bytes.get().len() / array.stride);
        let entry = self.place(array, purpose).add_to(entry);
        self.once(entry)
    }

    /// An accessor like `all`, that is zero but for the `rows` that have these `values`.
    pub(super) fn sparse(&mut self, all: &Array, rows: Array<'a>, values: Array<'a>) -> usize {
        let mut entry = all.describe(all.bytes.get().len() / all.stride);
        let (count, scalar) = (rows.bytes.get().len() / rows.stride, rows.scalar);
        entry["sparse"] = json!({
            "count": count,
            "indices": self.place(rows, Purpose::Other).add_to(json!({"componentType": code(scalar)})),
            "values": self.place(values, Purpose::Other).add_to(json!({})),
        });
        self.once(entry)
    }

    fn once(&mut self, entry: Value) -> usize {
        *self.numbers.entry(entry.to_string()).or_insert_with(|| {
            self.accessors.push(entry);
            self.accessors.len() - 1
        })
    }

    fn place(&mut self, Array { bytes, stride, filter, .. }: Array<'a>, purpose: Purpose) -> Span {
        self.store(bytes, Some(Kind { purpose, stride, filter }))
    }

    fn store(&mut self, bytes: Bytes<'a>, kind: Option<Kind>) -> Span {
        let new = bytes.get();
        let size = new.len();
        let ends = (&new[..size.min(MOST_SHARED)], &new[size - size.min(MOST_SHARED)..]);
        let key = (kind, size, FxBuildHasher.hash_one(ends));
        let is_same = |old: &&Span| self.views[old.view].bytes.get()[old.bytes.clone()] == *new;
        if let Some(span) = self.spans.get(&key).filter(is_same) {
            return span.clone();
        }
        let mut span = Span { view: self.views.len(), bytes: 0..size };
        if let Some(shared) = kind.filter(|_| size <= MOST_SHARED) {
            span.view = *self.shared.entry(shared).or_insert_with(|| {
                self.views.push(View { bytes: Bytes::Plain(Cow::default()), kind });
                span.view
            });
            if let Bytes::Plain(all) = &mut self.views[span.view].bytes {
                span.bytes = all.len()..all.len() + size;
                all.to_mut().extend_from_slice(&new);
            }
        } else {
            self.views.push(View { bytes, kind });
        }
        self.spans.insert(key, span.clone());
        span
    }

    /// Lays the views end to end.
    pub(super) fn finish(self, compress: bool) -> Laid<'a> {
        let pack = |view: &View| {
            let kind = view.kind.filter(|_| compress)?;
            meshopt::encode(&view.bytes.get(), kind.stride, kind.mode())
        };
        let packed: Vec<_> = match compress {
            true => self.views.par_iter().map(pack).collect(),
            false => vec![None; self.views.len()],
        };
        let mut laid = Laid { accessors: self.accessors, ..Laid::default() };
        for (View { mut bytes, kind }, packed) in self.views.into_iter().zip(packed) {
            let (start, size) = (laid.size, bytes.get().len());
            let mut entry = json!({"buffer": 0, "byteOffset": start, "byteLength": size});
            match kind.map(|kind| (kind.purpose, kind.stride)) {
                Some((Purpose::Vertices, stride)) => {
                    (entry["byteStride"], entry["target"]) = (stride.into(), 34962.into());
                }
                Some((Purpose::Triangles | Purpose::Indices, _)) => entry["target"] = 34963.into(),
                _ => {}
            }
            if let (Some(kind), Some(packed)) = (kind, packed) {
                let mut fields = json!({
                    "buffer": 0, "byteOffset": start, "byteLength": packed.len(),
                    "byteStride": kind.stride, "count": size / kind.stride, "mode": kind.mode(),
                });
                super::set(&mut fields, "filter", kind.filter.map(Value::from).as_ref());
                entry["extensions"] = json!({meshopt::EXTENSIONS[0]: fields});
                (entry["buffer"], entry["byteOffset"]) = (1.into(), laid.unpacked.into());
                laid.unpacked += size.next_multiple_of(4);
                bytes = Bytes::Plain(packed.into());
            }
            laid.size += bytes.get().len().next_multiple_of(4);
            laid.views.push(entry);
            laid.pieces.push(bytes);
        }
        laid
    }
}

impl Kind {
    fn mode(self) -> Mode {
        match self.purpose {
            Purpose::Triangles => Mode::Triangles,
            Purpose::Indices => Mode::Indices,
            Purpose::Vertices | Purpose::Other => Mode::Attributes,
        }
    }
}

/// The first buffer, whose pieces are not copied into one, and the lists that describe it.
#[derive(Default)]
pub(super) struct Laid<'a> {
    pub(super) accessors: Vec<Value>,
    pub(super) views: Vec<Value>,
    pub(super) size: usize,
    /// The size of the second buffer, which is not stored: a reader decompresses views into it.
    pub(super) unpacked: usize,
    pieces: Vec<Bytes<'a>>,
}

impl Laid<'_> {
    pub(super) fn write(&self, out: &mut (impl Write + ?Sized)) -> Result<()> {
        for piece in self.pieces.iter().map(Bytes::get) {
            out.write_all(&piece)?;
            out.write_all(&[0; 3][..piece.len().next_multiple_of(4) - piece.len()])?;
        }
        Ok(())
    }
}
