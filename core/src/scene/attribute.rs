//! Named, typed columns on cells and corners.

use super::labels::LabelIndex;
use super::{ScalarType, Values};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// Attribute names that formats, pictures and stages give a meaning to.
pub mod names {
    /// Three numbers on vertices, corners or faces. A zero vector means that there is none.
    pub const NORMAL: &str = "normal";
    /// Four numbers, as in glTF: a direction, and the handedness as ±1.
    pub const TANGENT: &str = "tangent";
    /// Two numbers on vertices or corners, from the image's bottom left. Further sets are `uv1`, `uv2`.
    pub const UV: &str = "uv";
    /// sRGB, with or without alpha: `u8` or `u16` over their whole range, or floats from 0 to 1.
    pub const COLOR: &str = "color";
    /// Labels that name one of the scene's materials; the empty label names none.
    pub const MATERIAL: &str = "material";
    /// Labels that name the group that a cell belongs to, as OBJ's `g` does.
    pub const GROUP: &str = "group";
    /// Labels that name the object that a cell came from, where several share one mesh.
    pub const OBJECT: &str = "object";
    /// Labels that name cells. A `/` separates the levels of a hierarchy.
    pub const NAME: &str = "name";
    /// On edges and vertices: the number of subdivision levels for which they stay sharp.
    pub const CREASE: &str = "crease";
    /// On vertices, `f64`: the coordinates after x, y and z, in a space of four or more dimensions.
    pub const HYPER: &str = "hyper";
}

/// What an attribute has one row for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Domain {
    /// The cells of one dimension.
    Cells(usize),
    /// The corners of the faces, in the order of their vertex lists.
    Corners,
}

impl Domain {
    /// The 0-cells.
    pub const VERTICES: Self = Self::Cells(0);
    /// The 1-cells.
    pub const EDGES: Self = Self::Cells(1);
    /// The 2-cells.
    pub const FACES: Self = Self::Cells(2);
    /// The 3-cells.
    pub const VOLUMES: Self = Self::Cells(3);
}

impl std::fmt::Display for Domain {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match *self {
            Self::Corners => f.write_str("corners"),
            Self::Cells(dim @ 0..=3) => f.write_str(["vertices", "edges", "faces", "volumes"][dim]),
            Self::Cells(dim) => write!(f, "{dim}-cells"),
        }
    }
}

/// How an attribute follows its cells when they are split or merged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Rule {
    /// A label or an id: children take their parent's value, and values are never mixed.
    Copy,
    /// A density, such as a colour or a concentration: new values are weighted means of the old.
    Interpolate,
    /// An amount, such as a mass: children share it by measure, and the total stays the same.
    Share,
}

/// What the `u32` values of a column stand for, if they are not plain numbers.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Table {
    /// The values are numbers.
    #[default]
    None,
    /// Each value is the index of a text. Label 0 is the empty text, which new cells get.
    Labels(Vec<String>),
    /// Each value is the index of a list of numbers. List 0 is the empty list, which new cells get.
    Lists {
        /// Where each list starts in `items`, and where the last ends.
        offsets: Vec<u32>,
        /// The lists' numbers, end to end.
        items: Values,
    },
}

/// A named column with one row of `width` numbers for each member of its domain.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Attribute {
    /// Unique within its domain. See [`names`] for those with a meaning.
    pub name: String,
    /// What the rows belong to.
    pub domain: Domain,
    /// Numbers in a row.
    pub width: usize,
    /// The rows, end to end.
    pub values: Values,
    /// What the values stand for.
    pub table: Table,
    /// How the values follow edits.
    pub rule: Rule,
    pub(super) label_index: LabelIndex,
}

impl Attribute {
    /// A column of numbers. Floats and colours interpolate; other integers are copied.
    pub fn new(
        name: impl Into<String>,
        domain: Domain,
        width: usize,
        values: impl Into<Values>,
    ) -> Self {
        let (name, values): (String, Values) = (name.into(), values.into());
        let discrete = values.scalar_type().is_integer() && name != names::COLOR;
        let rule = if discrete { Rule::Copy } else { Rule::Interpolate };
        Self {
            name,
            domain,
            width,
            values,
            table: Table::None,
            rule,
            label_index: LabelIndex::default(),
        }
    }

    /// A column of texts, one for each row.
    pub fn labels<S: AsRef<str>>(
        name: impl Into<String>,
        domain: Domain,
        rows: impl IntoIterator<Item = S>,
    ) -> Self {
        let mut labels = vec![String::new()];
        let mut known = FxHashMap::from_iter([(String::new(), 0u32)]);
        let index = |text: S| {
            known.get(text.as_ref()).copied().unwrap_or_else(|| {
                labels.push(text.as_ref().to_owned());
                known.insert(text.as_ref().to_owned(), labels.len() as u32 - 1);
                labels.len() as u32 - 1
            })
        };
        let values: Vec<u32> = rows.into_iter().map(index).collect();
        Self::new(name, domain, 1, values).with_table(Table::Labels(labels))
    }

    /// The same column, following edits by another rule.
    #[must_use]
    pub fn with_rule(self, rule: Rule) -> Self {
        Self { rule, ..self }
    }

    /// The same `u32` column, as indices into a table.
    #[must_use]
    pub fn with_table(self, table: Table) -> Self {
        Self { table, rule: Rule::Copy, label_index: LabelIndex::default(), ..self }
    }

    /// A column like this one, with other rows.
    #[must_use]
    pub fn with_values(&self, values: impl Into<Values>) -> Self {
        let (name, table) = (self.name.clone(), self.table.clone());
        Self { name, table, values: values.into(), label_index: LabelIndex::default(), ..*self }
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.values.len() / self.width.max(1)
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// One number of a row.
    #[inline]
    pub fn get(&self, row: usize, component: usize) -> f64 {
        self.values.get(row * self.width + component)
    }

    /// The first `N` numbers of a row, padded with zeros.
    #[inline]
    pub fn row<const N: usize>(&self, row: usize) -> [f64; N] {
        std::array::from_fn(|i| if i < self.width { self.get(row, i) } else { 0.0 })
    }

    /// The bytes of a row, by which two rows compare exactly.
    #[doc(hidden)]
    #[inline]
    pub fn row_bytes(&self, row: usize) -> &[u8] {
        let size = self.width * self.values.scalar_type().size();
        &self.values.as_bytes()[row * size..][..size]
    }

    /// A row's text, in a column of labels.
    pub fn label(&self, row: usize) -> Option<&str> {
        let Table::Labels(labels) = &self.table else { return None };
        Some(&labels[self.values.as_slice::<u32>()?[row] as usize])
    }

    /// A row read as a colour: sRGB and alpha, from 0 to 1.
    pub fn color(&self, row: usize) -> [f64; 4] {
        let full = match self.values.scalar_type() {
            ScalarType::F32 | ScalarType::F64 => 1.0,
            ScalarType::U16 => 65535.0,
            _ => 255.0,
        };
        std::array::from_fn(|i| if i < self.width { self.get(row, i) / full } else { 1.0 })
    }

    /// The given rows, in that order.
    #[must_use]
    pub fn gather(&self, rows: &[u32]) -> Self {
        self.with_values(self.values.gather(self.width, rows.iter().map(|&row| Some(row))))
    }

    /// The given rows, in that order; `None` gives zeros, or the empty label.
    #[must_use]
    pub fn gather_or_zero(&self, rows: &[Option<u32>]) -> Self {
        self.with_values(self.values.gather(self.width, rows.iter().copied()))
    }
}
