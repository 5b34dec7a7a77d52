//! Numbers as text or as little-endian bytes.

use cellwright_common::Print;

/// Appends a file's numbers to a buffer.
pub(super) struct Row<'a> {
    pub(super) out: &'a mut Vec<u8>,
    pub(super) ascii: bool,
}

impl Row<'_> {
    #[inline]
    fn put(&mut self, bytes: &[u8], print: impl FnOnce(&mut Vec<u8>)) -> &mut Self {
        if self.ascii {
            print(self.out);
            self.out.push(b' ');
        } else {
            self.out.extend_from_slice(bytes);
        }
        self
    }

    #[inline]
    pub(super) fn int(&mut self, number: i32) -> &mut Self {
        self.put(&number.to_le_bytes(), |out| out.integer(number))
    }

    #[inline]
    pub(super) fn size(&mut self, number: u64) -> &mut Self {
        self.put(&number.to_le_bytes(), |out| out.integer(number))
    }

    #[inline]
    pub(super) fn doubles(&mut self, numbers: impl IntoIterator<Item = f64>) -> &mut Self {
        numbers.into_iter().fold(self, |row, x| row.put(&x.to_le_bytes(), |out| out.float(x)))
    }

    /// Ends a line of text.
    #[inline]
    pub(super) fn end(&mut self) {
        if let Some(last) = self.out.last_mut().filter(|_| self.ascii) {
            *last = b'\n';
        }
    }
}
