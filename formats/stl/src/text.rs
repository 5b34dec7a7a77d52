//! The text form, as loosely as programs write it.

use crate::welder::Welder;
use cellwright_common::columns::rescale_color;
use cellwright_common::scan::{Lines, Words, narrow, quoted};
use cellwright_core::scene::{Object, names};
use cellwright_core::{Attribute, Context, Domain, Error, Lists, Mesh, Result, Scene};
use cellwright_core::{bail, ensure, text};

pub(crate) fn has_facet(head: &[u8]) -> bool {
    let head = narrow(head);
    let mut lines = Lines::new(&head);
    let mut keywords = std::iter::from_fn(|| keyword(&mut lines.next_filled()?).ok());
    keywords.next() == Some(Keyword::Solid)
        && keywords.find(|&keyword| keyword != Keyword::Color) == Some(Keyword::Facet)
}

#[derive(Clone, Copy, PartialEq)]
enum Keyword {
    Vertex,
    Facet,
    Normal,
    Loop,
    EndLoop,
    EndFacet,
    Solid,
    EndSolid,
    Color,
}

const KEYWORDS: [(&str, Keyword); 14] = [
    ("vertex", Keyword::Vertex),
    ("facet", Keyword::Facet),
    ("normal", Keyword::Normal),
    ("outer", Keyword::Loop),
    ("loop", Keyword::Loop),
    ("endloop", Keyword::EndLoop),
    ("endfacet", Keyword::EndFacet),
    ("outerloop", Keyword::Loop),
    ("facetnormal", Keyword::Normal),
    ("solid", Keyword::Solid),
    ("endsolid", Keyword::EndSolid),
    ("end", Keyword::EndSolid),
    ("color", Keyword::Color),
    ("colour", Keyword::Color),
];

/// The next keyword, which may be in two words.
fn keyword(words: &mut Words) -> Result<Keyword> {
    let find = |word: &[u8]| KEYWORDS.iter().find(|(k, _)| word.eq_ignore_ascii_case(k.as_bytes()));
    let (word, mut ahead) = (words.next().unwrap_or_default(), *words);
    if word.eq_ignore_ascii_case(b"end")
        && let Some((_, joined)) = ahead.next().and_then(|second| find(&[word, second].concat()))
    {
        *words = ahead;
        return Ok(*joined);
    }
    let unknown = || Error::new(format!("{} is not a word of STL", quoted(word)));
    find(word).map(|(_, keyword)| *keyword).ok_or_else(unknown)
}

/// The next word as a number, if it is one.
fn number(words: &mut Words) -> Option<f64> {
    let mut ahead = *words;
    ahead.float().ok().inspect(|_| *words = ahead)
}

pub(crate) fn scene(bytes: &[u8], context: &Context) -> Result<Scene> {
    let (mut reader, mut lines) = (Reader::default(), Lines::new(bytes));
    while let Some(words) = lines.next_filled() {
        reader.line(words).map_err(|error| lines.locate(error))?;
    }
    if let Some(solid) = &reader.solid {
        if solid.is_in_facet || solid.faces.is_empty() {
            let error = Error::new("the file ends early, without `endsolid`");
            return Err(lines.locate(error.hint("it may be truncated")));
        }
        context.warn(format!("line {}: there is no `endsolid`; it may be truncated", lines.number));
        reader.end_solid()?;
    }
    ensure!(!reader.scene.objects.is_empty(), "line 1: the file is empty");
    Ok(reader.scene)
}

#[derive(Default)]
struct Reader {
    scene: Scene,
    solid: Option<Solid>,
}

#[derive(Default)]
struct Solid {
    name: String,
    welder: Welder<[u64; 3]>,
    faces: Lists,
    corners: Vec<u32>,
    /// Whether a facet has begun, and its loop has not ended.
    is_in_facet: bool,
    /// Each colour, and the face from which it holds.
    colors: Vec<(usize, [f64; 3])>,
    /// The number of the face that a colour here would be for.
    current: usize,
}

impl Reader {
    fn line(&mut self, mut words: Words) -> Result<()> {
        while !words.is_done() {
            match keyword(&mut words)? {
                Keyword::Solid => {
                    self.end_solid()?;
                    let name = text::decode(words.0).trim().to_owned();
                    self.solid = Some(Solid { name, ..Solid::default() });
                    break;
                }
                Keyword::EndSolid => return self.end_solid(),
                other => self.solid.get_or_insert_default().statement(other, &mut words)?,
            }
        }
        Ok(())
    }

    fn end_solid(&mut self) -> Result<()> {
        let Some(mut solid) = self.solid.take() else { return Ok(()) };
        solid.end_loop()?;
        let mut mesh = Mesh::from_faces(solid.welder.positions, solid.faces);
        if !solid.colors.is_empty() {
            let brightest = solid.colors.iter().flat_map(|(_, color)| *color).fold(0.0, f64::max);
            let white = [if brightest > 1.0 { 255.0 } else { 1.0 }; 3];
            let color_of = |face: usize| {
                let before = solid.colors.partition_point(|(first, _)| *first <= face);
                solid.colors[..before].last().map_or(white, |(_, color)| *color)
            };
            let channels: Vec<f64> = (0..mesh.count(2)).flat_map(color_of).collect();
            let mut color = Attribute::new(names::COLOR, Domain::FACES, 3, channels);
            rescale_color(&mut color);
            mesh.set_attribute(color);
        }
        self.scene.objects.push(Object::new(solid.name, mesh));
        Ok(())
    }
}

impl Solid {
    fn statement(&mut self, keyword: Keyword, words: &mut Words) -> Result<()> {
        match keyword {
            Keyword::Vertex => {
                // Adding zero makes -0 and 0 one place.
                let place = [words.float()? + 0.0, words.float()? + 0.0, words.float()? + 0.0];
                self.corners.push(self.welder.vertex(place.map(f64::to_bits), place.into()));
                self.is_in_facet = true;
            }
            Keyword::Facet | Keyword::Normal | Keyword::Loop => {
                self.end_loop()?;
                self.is_in_facet = true;
                // The order of the vertices says what the normal does, and programs keep it right.
                while number(words).is_some() {}
            }
            Keyword::EndLoop | Keyword::EndFacet => {
                let is_empty = self.corners.is_empty() && self.is_in_facet;
                ensure!(!is_empty, "this facet has fewer than three vertices");
                self.end_loop()?;
                if keyword == Keyword::EndFacet {
                    self.current = self.faces.len();
                }
            }
            _ => {
                self.colors.push((self.current, [words.float()?, words.float()?, words.float()?]));
                number(words);
            }
        }
        Ok(())
    }

    fn end_loop(&mut self) -> Result<()> {
        match self.corners.len() {
            0 => {}
            1 | 2 => bail!("this facet has fewer than three vertices"),
            _ => self.faces.push(self.corners.drain(..)),
        }
        self.is_in_facet = false;
        Ok(())
    }
}
