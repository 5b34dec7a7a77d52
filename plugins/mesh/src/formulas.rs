//! Formulas over the cells of a mesh.

use cellwright_core::expression::{Expression, Name, Operand};
use cellwright_core::scene::{Table, names};
use cellwright_core::{Attribute, Domain, Mesh, Result};

const AXES: [&str; 4] = ["x", "y", "z", "w"];
const FACTS: [&str; 4] = ["measure", "id", "sides", "border"];

/// The values that formulas have asked for, as one column each.
pub(crate) struct Scope<'a> {
    mesh: &'a Mesh,
    dim: usize,
    columns: Vec<Vec<f64>>,
    /// A text is its position here.
    pub(crate) texts: Vec<String>,
}

impl<'a> Scope<'a> {
    pub(crate) fn new(mesh: &'a Mesh, dim: usize) -> Self {
        Self { mesh, dim, columns: Vec::new(), texts: vec![String::new()] }
    }

    pub(crate) fn parse(&mut self, text: &str) -> Result<Expression> {
        let parsed = Expression::resolving(text, |name| match name {
            Name::Variable(word) => {
                let column = self.column(word).ok_or_else(|| self.unknown(word))?;
                self.columns.push(column);
                Ok(Operand::Input(self.columns.len() - 1))
            }
            Name::Text(text) => Ok(Operand::Constant(self.text_number(text))),
            _ => cellwright_core::bail!("this kind of name is not known here"),
        });
        parsed.map_err(|fault| cellwright_core::Error::from(fault).at(format!("`{}`", text.trim())))
    }

    /// A formula's value at each cell.
    pub(crate) fn values(&self, formula: &Expression) -> Vec<f64> {
        let mut inputs = vec![0.0; self.columns.len()];
        self.each(|cell| {
            inputs.iter_mut().zip(&self.columns).for_each(|(input, column)| *input = column[cell]);
            formula.evaluate(&inputs)
        })
    }

    fn each(&self, value: impl FnMut(usize) -> f64) -> Vec<f64> {
        (0..self.mesh.count(self.dim)).map(value).collect()
    }

    fn text_number(&mut self, text: &str) -> f64 {
        self.texts.iter().position(|known| known == text).unwrap_or_else(|| {
            self.texts.push(text.into());
            self.texts.len() - 1
        }) as f64
    }

    fn attributes(&self) -> impl Iterator<Item = &'a Attribute> + use<'a> {
        let (mesh, domains) = (self.mesh, [Domain::Cells(self.dim), Domain::VERTICES]);
        domains
            .into_iter()
            .flat_map(move |domain| mesh.attributes.iter().filter(move |a| a.domain == domain))
    }

    fn unknown(&self, word: &str) -> cellwright_core::Error {
        let name =
            |a: &Attribute| if a.width == 1 { a.name.clone() } else { format!("{}.0", a.name) };
        let attributes: Vec<String> = self.attributes().map(name).collect();
        Expression::unknown(word, attributes.iter().map(String::as_str).chain(AXES).chain(FACTS))
    }

    fn column(&mut self, word: &str) -> Option<Vec<f64>> {
        let (mesh, dim) = (self.mesh, self.dim);
        if let Some(axis) = AXES.iter().position(|&axis| axis == word).filter(|&a| a < mesh.space())
        {
            return Some(self.each(|cell| mesh.centroid_coordinates(dim, cell)[axis]));
        }
        if let Some((attribute, part)) =
            self.attributes().find_map(|a| Some((a, component(a, word)?)))
        {
            return Some(self.attribute_column(attribute, part));
        }
        Some(match word {
            "measure" => self.each(|cell| mesh.measure(dim, cell)),
            "id" => self.each(|cell| cell as f64),
            "sides" if mesh.count(dim) == 0 => Vec::new(),
            "sides" => {
                let lists = if dim == 0 {
                    mesh.coboundaries(1).into_parts().0
                } else {
                    mesh.boundaries(dim).offsets().to_vec()
                };
                self.each(|cell| f64::from(lists[cell + 1] - lists[cell]))
            }
            "border" => self.border(),
            _ => return None,
        })
    }

    /// On a higher cell, a vertex attribute is the mean over its vertices, or for texts the first.
    fn attribute_column(&mut self, attribute: &Attribute, part: usize) -> Vec<f64> {
        let labels: Vec<f64> = match &attribute.table {
            Table::Labels(labels) => labels.iter().map(|label| self.text_number(label)).collect(),
            _ => Vec::new(),
        };
        let value = |row: usize| match attribute.get(row, part) {
            index if !labels.is_empty() => labels[index as usize],
            _ if attribute.name == names::COLOR && part < 4 => attribute.color(row)[part],
            number => number,
        };
        if attribute.domain == Domain::Cells(self.dim) {
            return self.each(value);
        }
        self.each(|cell| {
            let mut vertices = self.mesh.vertices_of(self.dim, cell);
            vertices.truncate(if labels.is_empty() { usize::MAX } else { 1 });
            vertices.iter().map(|&v| value(v as usize)).sum::<f64>() / vertices.len() as f64
        })
    }

    /// 1 for a cell on the border, or a top cell with a wall there.
    fn border(&self) -> Vec<f64> {
        let top = self.mesh.dimension().max(1);
        let walls = self.mesh.coboundaries(top);
        let mut marked: Vec<bool> = walls.iter().map(|sides| sides.len() == 1).collect();
        if self.dim == top {
            let cells = self.mesh.boundaries(top);
            return self.each(|cell| cells[cell].iter().any(|wall| marked[wall.index()]).into());
        }
        for dim in (self.dim + 1..top).rev() {
            let above = self.mesh.coboundaries(dim);
            marked =
                above.iter().map(|cells| cells.iter().any(|cell| marked[cell.index()])).collect();
        }
        self.each(|cell| marked[cell].into())
    }
}

/// Which number of an attribute's rows a word such as `mass`, `color.r` or `uv.1` names.
fn component(attribute: &Attribute, word: &str) -> Option<usize> {
    let part = match word.strip_prefix(&attribute.name)? {
        "" if attribute.width == 1 => 0,
        rest => {
            let rest = rest.strip_prefix('.').filter(|rest| !rest.is_empty())?;
            let letter = ["xyzw", "rgba", "uv"]
                .iter()
                .find_map(|set| set.find(rest).filter(|_| rest.len() == 1));
            letter.or(rest.parse().ok())?
        }
    };
    (part < attribute.width).then_some(part)
}

/// The parts of a text between the separators that are outside brackets and quotes.
pub(crate) fn split(text: &str, separator: char) -> Vec<&str> {
    let (mut depth, mut quote) = (0, None);
    let is_separator = |letter: char| {
        match (letter, quote) {
            (_, Some(open)) => quote = Some(open).filter(|&open| open != letter),
            ('\'' | '"' | '`', _) => quote = Some(letter),
            ('(', _) => depth += 1,
            (')', _) => depth -= 1,
            _ => return letter == separator && depth == 0,
        }
        false
    };
    text.split(is_separator).collect()
}

/// The variables that a formula names; an error if it is malformed.
pub(crate) fn variables(text: &str) -> Result<Vec<String>> {
    let mut words = Vec::new();
    let parsed = Expression::resolving(text, |name| {
        if let Name::Variable(word) = name {
            words.push(word.to_owned());
        }
        Ok(Operand::Constant(0.0))
    });
    parsed.map_err(|fault| cellwright_core::Error::from(fault).at(format!("`{}`", text.trim())))?;
    Ok(words)
}
