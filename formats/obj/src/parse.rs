//! The statements of one block of a file, and joining blocks in order.

use cellwright_common::scan::{Lines, Words, quoted};
use cellwright_core::{DVec3, Error, Result, bail, ensure, text};

/// In place of the index of a texture coordinate or a normal that a corner does not have.
pub(crate) const ABSENT: u32 = u32::MAX;

/// What a file, or a block of one, says.
#[derive(Default)]
pub(crate) struct Contents {
    pub(crate) positions: Vec<DVec3>,
    /// As many as reach to the last vertex that has one.
    pub(crate) colors: Vec<[f64; 4]>,
    pub(crate) has_alpha: bool,
    /// ZBrush's `#MRGB` comments.
    pub(crate) paint: Vec<[u8; 3]>,
    pub(crate) uvs: Vec<[f64; 2]>,
    pub(crate) normals: Vec<[f64; 3]>,
    pub(crate) face_ends: Vec<u32>,
    pub(crate) corners: Indices,
    /// These two reach to the last corner that has one.
    pub(crate) corner_uvs: Indices,
    pub(crate) corner_normals: Indices,
    pub(crate) segments: Indices,
    pub(crate) points: Indices,
    pub(crate) marks: Vec<Mark>,
    pub(crate) libraries: Vec<String>,
    /// What was not understood, with the line where it first came.
    pub(crate) skipped: Vec<(String, usize)>,
    lines: usize,
    error: Option<Error>,
}

/// A statement that sets a state for the elements after it.
pub(crate) struct Mark {
    pub(crate) state: State,
    pub(crate) value: String,
    pub(crate) vertices: usize,
    /// How many points, segments and faces come before it.
    pub(crate) elements: [usize; 3],
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum State {
    Object,
    Group,
    Material,
    Smoothing,
}

/// References to vertices, texture coordinates or normals, from 0.
#[derive(Default)]
pub(crate) struct Indices {
    pub(crate) items: Vec<u32>,
    /// The items that count from the start of their block, until it is appended.
    relative: Vec<usize>,
    /// The highest index as written, and its line.
    highest: (i64, usize),
    /// How far before the block an index reaches, and its line.
    furthest_back: (i64, usize),
}

impl Indices {
    #[inline]
    fn push(&mut self, written: i64, defined: usize, line: usize) {
        if written > 0 {
            if written > self.highest.0 {
                self.highest = (written, line);
            }
            self.items.push((written - 1) as u32);
        } else {
            let index = defined as i64 + written;
            if -index > self.furthest_back.0 {
                self.furthest_back = (-index, line);
            }
            self.relative.push(self.items.len());
            self.items.push(index as u32);
        }
    }

    /// Adds a later block's indices from place `start` on.
    fn append(
        &mut self,
        mut later: Self,
        start: usize,
        defined: usize,
        lines: usize,
    ) -> Result<()> {
        let (back, line) = later.furthest_back;
        ensure!(
            back <= defined as i64,
            "line {}: a negative index reaches before the first of its kind",
            lines + line
        );
        if later.highest.0 > self.highest.0 {
            self.highest = (later.highest.0, lines + later.highest.1);
        }
        for place in later.relative {
            later.items[place] = later.items[place].wrapping_add(defined as u32);
        }
        if !later.items.is_empty() {
            self.items.resize(start, ABSENT);
            self.items.extend(later.items);
        }
        Ok(())
    }

    /// Fails, with the line, if an index is past the `count` that the file defines.
    pub(crate) fn check(&self, count: usize, noun: &str) -> Result<()> {
        let (index, line) = self.highest;
        ensure!(
            index <= count as i64,
            "line {line}: {noun} {index} is used, but the file has {}",
            text::counted(count, noun)
        );
        Ok(())
    }
}

impl Contents {
    pub(crate) fn parse(block: &[u8]) -> Self {
        let mut contents = Self::default();
        for line in Lines::new(block) {
            contents.lines += 1;
            if let Err(error) = contents.statement(line) {
                contents.error = Some(error);
                break;
            }
        }
        contents
    }

    #[inline]
    fn statement(&mut self, line: &[u8]) -> Result<()> {
        match line {
            [b'v', b' ', rest @ ..] => self.vertex(Words(rest)),
            [b'f', b' ', rest @ ..] => self.face(Words(rest)),
            // Files that were joined end to end have byte-order marks in the middle too.
            _ => self.other(Words(line.strip_prefix(b"\xef\xbb\xbf").unwrap_or(line))),
        }
    }

    fn other(&mut self, mut words: Words) -> Result<()> {
        let Some(keyword) = words.next() else {
            let digits = words.0.strip_prefix(b"#MRGB ").unwrap_or_default().chunks_exact(8);
            let paint =
                digits.map_while(|hex| u32::from_str_radix(str::from_utf8(hex).ok()?, 16).ok());
            self.paint.extend(paint.map(u32::to_be_bytes).map(|[_, r, g, b]| [r, g, b]));
            return Ok(());
        };
        let mut lower = [0; 8];
        let lower = &mut lower[..keyword.len().min(8)];
        lower.iter_mut().zip(keyword).for_each(|(to, from)| *to = from.to_ascii_lowercase());
        match &*lower {
            b"v" => self.vertex(words)?,
            b"vt" => {
                let u = words.float()?;
                self.uvs.push([u, if words.is_done() { 0.0 } else { words.float()? }]);
                if !words.is_done() && words.float()? != 0.0 {
                    self.skip("third texture coordinates");
                }
            }
            b"vn" => self.normals.push([words.float()?, words.float()?, words.float()?]),
            b"f" | b"fo" => self.face(words)?,
            b"l" => {
                let vertices = self.vertex_list(words)?;
                for &end in vertices.windows(2).flatten() {
                    self.segments.push(end, self.positions.len(), self.lines);
                }
                if vertices.len() < 2 {
                    self.skip("lines of fewer than two vertices");
                }
            }
            b"p" => {
                for vertex in self.vertex_list(words)? {
                    self.points.push(vertex, self.positions.len(), self.lines);
                }
            }
            b"o" => self.mark(State::Object, words),
            b"g" => self.mark(State::Group, words),
            b"usemtl" if words.0.trim_ascii() == cellwright_common::NO_MATERIAL.as_bytes() => {
                self.mark(State::Material, Words(b""))
            }
            b"usemtl" => self.mark(State::Material, words),
            b"s" => self.mark(State::Smoothing, words),
            b"mtllib" => self.libraries.push(name(words)),
            _ => {
                ensure!(!words.0.contains(&0), "this is binary data, not OBJ text");
                self.skip(&format!("{} statements", quoted(keyword)));
            }
        }
        Ok(())
    }

    #[inline]
    fn vertex(&mut self, mut words: Words) -> Result<()> {
        self.positions.push(DVec3::new(words.float()?, words.float()?, words.float()?));
        let (mut more, mut count) = ([1.0; 4], 0);
        while !words.is_done() {
            let number = words.float()?;
            more.get_mut(count).into_iter().for_each(|slot| *slot = number);
            count += 1;
        }
        if count == 3 || count == 4 {
            self.colors.resize(self.positions.len() - 1, [1.0; 4]);
            self.colors.push(more);
            self.has_alpha |= count == 4;
        } else if count > 1 || more[0] != 1.0 {
            self.skip("numbers after a vertex that are not a colour");
        }
        Ok(())
    }

    #[inline]
    fn face(&mut self, mut words: Words) -> Result<()> {
        let first = self.corners.items.len();
        while !words.is_done() {
            let [vertex, uv, normal] = reference(&mut words)?;
            let corner = self.corners.items.len();
            self.corners.push(vertex, self.positions.len(), self.lines);
            if uv != 0 {
                self.corner_uvs.items.resize(corner, ABSENT);
                self.corner_uvs.push(uv, self.uvs.len(), self.lines);
            }
            if normal != 0 {
                self.corner_normals.items.resize(corner, ABSENT);
                self.corner_normals.push(normal, self.normals.len(), self.lines);
            }
        }
        ensure!(
            self.corners.items.len() >= first + 2,
            "this face ends after fewer than two vertices"
        );
        self.face_ends.push(self.corners.items.len() as u32);
        Ok(())
    }

    fn vertex_list(&mut self, mut words: Words) -> Result<Vec<i64>> {
        let mut vertices = Vec::new();
        while !words.is_done() {
            let [vertex, uv, normal] = reference(&mut words)?;
            if [uv, normal].iter().any(|&other| other != 0 && other != vertex) {
                self.skip("texture coordinates and normals of lines and points");
            }
            vertices.push(vertex);
        }
        Ok(vertices)
    }

    pub(crate) fn elements(&self) -> [usize; 3] {
        [self.points.items.len(), self.segments.items.len() / 2, self.face_ends.len()]
    }

    fn mark(&mut self, state: State, words: Words) {
        let (vertices, elements) = (self.positions.len(), self.elements());
        self.marks.push(Mark { state, value: name(words), vertices, elements });
    }

    fn skip(&mut self, what: &str) {
        self.skip_at(what, self.lines);
    }

    fn skip_at(&mut self, what: &str, line: usize) {
        if self.skipped.len() < 20 && !self.skipped.iter().any(|(known, _)| known == what) {
            self.skipped.push((what.into(), line));
        }
    }

    /// Adds the next block of the file.
    pub(crate) fn append(&mut self, later: Self) -> Result<()> {
        let (lines, vertices, elements) = (self.lines, self.positions.len(), self.elements());
        if let Some(error) = later.error {
            return Err(error.at(format!("line {}", lines + later.lines)));
        }
        let corners = self.corners.items.len();
        let most = (corners + later.corners.items.len()).max(vertices + later.positions.len());
        ensure!(
            most < ABSENT as usize,
            "line {lines}: there are more than 2^32 corners or vertices"
        );
        self.corners.append(later.corners, corners, vertices, lines)?;
        self.corner_uvs.append(later.corner_uvs, corners, self.uvs.len(), lines)?;
        self.corner_normals.append(later.corner_normals, corners, self.normals.len(), lines)?;
        self.segments.append(later.segments, 2 * elements[1], vertices, lines)?;
        self.points.append(later.points, elements[0], vertices, lines)?;
        self.face_ends.extend(later.face_ends.iter().map(|end| end + corners as u32));
        if !later.colors.is_empty() {
            self.colors.resize(vertices, [1.0; 4]);
            self.colors.extend(later.colors);
        }
        self.has_alpha |= later.has_alpha;
        self.positions.extend(later.positions);
        self.paint.extend(later.paint);
        self.uvs.extend(later.uvs);
        self.normals.extend(later.normals);
        self.libraries.extend(later.libraries);
        self.marks.extend(later.marks.into_iter().map(|mark| Mark {
            vertices: vertices + mark.vertices,
            elements: std::array::from_fn(|dim| elements[dim] + mark.elements[dim]),
            ..mark
        }));
        later.skipped.iter().for_each(|(what, line)| self.skip_at(what, lines + line));
        self.lines += later.lines;
        Ok(())
    }
}

/// `v`, `v/vt`, `v//vn` or `v/vt/vn`, with 0 for what is left out.
#[inline]
fn reference(words: &mut Words) -> Result<[i64; 3]> {
    let mut start = *words;
    let mut indices = [words.digits().unwrap_or(0), 0, 0];
    for index in &mut indices[1..] {
        let [b'/', rest @ ..] = words.0 else { break };
        words.0 = rest;
        *index = words.digits().unwrap_or(0);
    }
    if indices[0] == 0 || !words.is_between_words() {
        bail!(
            "{} is not a vertex's number, which counts from 1",
            quoted(start.next().unwrap_or_default())
        );
    }
    Ok(indices)
}

/// The rest of a line as one name. Only a `#` that stands alone starts a comment, since 3ds Max
/// calls its materials `Material #25`.
pub(crate) fn name(words: Words) -> String {
    let rest = text::decode(words.0).replace('\t', " ") + " ";
    rest.split(" # ").next().unwrap_or_default().trim().to_owned()
}
