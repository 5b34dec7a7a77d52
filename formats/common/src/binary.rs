//! Columns of numbers, to and from rows of bytes.

use cellwright_core::scene::{ScalarType, Values};
use cellwright_core::{DVec3, with_values};
use rayon::prelude::*;
use std::borrow::Cow;

/// Rows in one piece of parallel work.
const BLOCK: usize = 1 << 16;

/// The order of the bytes of a number in a file.
#[derive(Clone, Copy, PartialEq)]
pub enum Endian {
    /// The lowest byte first.
    Little,
    /// The highest byte first.
    Big,
}

impl Endian {
    /// Turns numbers of `size` bytes from this order to the machine's, or back.
    pub fn swap(self, bytes: &mut [u8], size: usize) {
        if (self == Self::Big) != cfg!(target_endian = "big") {
            bytes.chunks_exact_mut(size).for_each(<[u8]>::reverse);
        }
    }

    /// The unsigned number that up to eight bytes make.
    #[inline]
    pub fn unsigned(self, bytes: &[u8]) -> u64 {
        let shift_in = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
        match self {
            Self::Little => bytes.iter().rev().fold(0, shift_in),
            Self::Big => bytes.iter().fold(0, shift_in),
        }
    }

    /// `rows` rows of `width` numbers, one every `stride` bytes. The bytes must hold them all.
    pub fn column(
        self,
        bytes: &[u8],
        scalar: ScalarType,
        [rows, width]: [usize; 2],
        stride: usize,
    ) -> Values {
        let (mut values, size) = (Values::zeros(scalar, rows * width), width * scalar.size());
        let fill = |(block, to): (usize, &mut [u8])| {
            let rows = to.len() / size;
            copy_rows(&bytes[block * BLOCK * stride..], stride, to, size, [rows, size]);
            self.swap(to, scalar.size());
        };
        match rows * width {
            0 => {}
            1..BLOCK => fill((0, values.as_mut_bytes())),
            _ => values.as_mut_bytes().par_chunks_mut(BLOCK * size).enumerate().for_each(fill),
        }
        values
    }

    /// All the whole numbers that the bytes hold, end to end.
    pub fn packed(self, bytes: &[u8], scalar: ScalarType) -> Values {
        self.column(bytes, scalar, [bytes.len() / scalar.size(), 1], scalar.size())
    }
}

/// Numbers as little-endian bytes.
pub fn little_endian<T: bytemuck::Pod>(numbers: &[T]) -> Cow<'_, [u8]> {
    let mut bytes = Cow::Borrowed(bytemuck::cast_slice(numbers));
    if cfg!(target_endian = "big") {
        Endian::Little.swap(bytes.to_mut(), size_of::<T>());
    }
    bytes
}

/// A column as little-endian bytes.
pub fn bytes_of(values: &Values) -> Cow<'_, [u8]> {
    with_values!(values, numbers => little_endian(numbers))
}

/// Copies `rows` rows of `size` bytes between two strides.
pub fn copy_rows(from: &[u8], stride: usize, to: &mut [u8], step: usize, [rows, size]: [usize; 2]) {
    if stride == size && step == size {
        return to[..rows * size].copy_from_slice(&from[..rows * size]);
    }
    // A copy of a known size is a move or two, and any other is a call.
    macro_rules! copy {
        ($size:expr) => {
            for row in 0..rows {
                to[row * step..][..$size].copy_from_slice(&from[row * stride..][..$size]);
            }
        };
    }
    match size {
        1 => copy!(1),
        4 => copy!(4),
        8 => copy!(8),
        12 => copy!(12),
        16 => copy!(16),
        24 => copy!(24),
        _ => copy!(size),
    }
}

/// Positions from rows of three numbers.
pub fn positions(values: Values) -> Vec<DVec3> {
    fn widen<T: cellwright_core::scene::Scalar>(numbers: &[T]) -> Vec<DVec3> {
        let rows = numbers.as_chunks::<3>().0.par_iter().with_min_len(BLOCK);
        rows.map(|row| DVec3::from(row.map(T::to_f64))).collect()
    }
    with_values!(&values, numbers => widen(numbers))
}

/// Positions as x, y and z, end to end.
pub fn coordinates(positions: &[DVec3]) -> &[f64] {
    bytemuck::cast_slice(positions)
}

/// Numbers as indices. One that is negative, fractional or too large becomes at least 2^31.
pub fn indices(values: Values) -> Vec<u32> {
    let index = |number: f64| if f64::from(number as u32) == number { number as u32 } else { !0 };
    match values {
        Values::U32(numbers) => numbers,
        Values::I32(numbers) => bytemuck::cast_vec(numbers),
        Values::I64(numbers) => numbers.iter().map(|&n| u32::try_from(n).unwrap_or(!0)).collect(),
        other => (0..other.len()).map(|place| index(other.get(place))).collect(),
    }
}

/// The place of the first index that is not below `count`.
pub fn first_beyond(indices: &[u32], count: usize) -> Option<usize> {
    // Without an early exit, the usual case is vectorised.
    let highest = indices.iter().fold(0, |highest, &index| index.max(highest));
    let beyond = |index: &u32| *index as usize >= count;
    beyond(&highest).then(|| indices.iter().position(beyond))?
}
