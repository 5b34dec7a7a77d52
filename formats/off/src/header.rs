//! The keyword, `[ST][C][N][4][n]OFF`, which says what a vertex holds.

use cellwright_common::scan::{Lines, Words, narrow};

#[derive(Clone, Copy, Default)]
pub(crate) struct Keyword {
    pub(crate) has_uvs: bool,
    pub(crate) has_colors: bool,
    pub(crate) has_normals: bool,
    /// A vertex has one more coordinate: in Geomview a divisor, and in Stella a fourth dimension.
    pub(crate) has_fourth: bool,
    /// The number of coordinates follows the keyword.
    pub(crate) has_dimension: bool,
}

impl Keyword {
    /// Takes the keyword from a line. In ModelNet's files, the first count is glued to it.
    pub(crate) fn take(line: &mut Words) -> Option<Self> {
        line.is_done();
        let word = line.clone().next()?;
        let start = word.windows(3).position(|letters| letters.eq_ignore_ascii_case(b"OFF"))?;
        let (flags, glued) = (&word[..start], &word[start + 3..]);
        let is_keyword = flags.iter().all(|flag| b"STCN4nc".contains(flag))
            && glued.iter().all(u8::is_ascii_digit);
        is_keyword.then(|| {
            line.0 = &line.0[start + 3..];
            Self {
                has_uvs: flags.contains(&b'S'),
                has_colors: flags.contains(&b'C') || flags.contains(&b'c'),
                has_normals: flags.contains(&b'N'),
                has_fourth: flags.contains(&b'4'),
                has_dimension: flags.contains(&b'n'),
            }
        })
    }
}

/// Whether a file starts with the keyword, and has nothing but numbers or `BINARY` after it.
pub(crate) fn has_keyword(head: &[u8]) -> bool {
    let head = narrow(head);
    let mut lines = Lines::new(&head);
    let Some(mut line) = lines.next_filled() else { return false };
    let is_count = |word: &[u8]| word == b"BINARY" || word.iter().all(u8::is_ascii_digit);
    Keyword::take(&mut line).is_some()
        && line.next().or_else(|| lines.next_filled()?.next()).is_some_and(is_count)
}
