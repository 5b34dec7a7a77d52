//! The arrays that a file has on its nodes and elements.

use cellwright_common::Description;
use cellwright_core::scene::{Values, names};
use cellwright_core::{Attribute, Domain};
use serde::{Deserialize, Serialize};

/// A set of the dimensions from 0 to 3.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Dims(u8);

impl Dims {
    /// All four.
    pub const ALL: Self = Self(0b1111);

    /// Whether it has a dimension.
    #[inline]
    pub fn has(self, dim: usize) -> bool {
        dim < 4 && self.0 >> dim & 1 == 1
    }

    /// Adds a dimension.
    #[inline]
    pub fn add(&mut self, dim: usize) {
        self.0 |= if dim < 4 { 1 << dim } else { 0 };
    }

    /// From the lowest to the highest.
    pub fn iter(self) -> impl DoubleEndedIterator<Item = usize> + Clone {
        (0..4).filter(move |&dim| self.has(dim))
    }
}

impl FromIterator<usize> for Dims {
    fn from_iter<I: IntoIterator<Item = usize>>(dims: I) -> Self {
        let mut all = Self::default();
        dims.into_iter().for_each(|dim| all.add(dim));
        all
    }
}

/// How a file stores values that a column holds otherwise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Storage {
    /// As they are. Labels are their numbers.
    #[default]
    Numbers,
    /// Bytes of 0 or 1, as bits.
    Bits,
    /// Labels, as their texts.
    Strings,
    /// Whole numbers, as VTK's type for ids.
    Ids,
}

/// What a file says of an array, and an attribute has no place for.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct About {
    /// Its name in the file.
    pub name: String,
    /// What it is the active array for, in VTK's words: `Scalars`, `Vectors` and so on.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub roles: Vec<String>,
    /// The name of each number in a row.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub components: Vec<String>,
    /// How it is stored.
    pub storage: Storage,
}

/// A column with a row for each node, or for each element.
#[derive(Clone)]
pub struct Array {
    /// Named as its attribute is. Its domain says nothing.
    pub column: Attribute,
    /// The dimensions of the elements whose rows mean something. The others are zero.
    pub dims: Dims,
    /// What else the file says.
    pub about: About,
    /// Whether the rows are vectors or tensors.
    pub is_directed: bool,
}

/// What we note beside an array, for ourselves.
#[derive(Clone, Serialize, Deserialize)]
pub struct Remark {
    /// The attribute on the highest cells.
    #[serde(flatten)]
    pub description: Description,
    /// The other dimensions that have it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    also_on: Vec<usize>,
    /// Whether it is a vector or a tensor, where that is not what a reader would guess.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    directed: Option<bool>,
}

impl PartialEq for Remark {
    fn eq(&self, other: &Self) -> bool {
        serde_json::to_value(self).ok() == serde_json::to_value(other).ok()
    }
}

impl Array {
    /// A file's array. Only a remark makes one that is called `hyper` into further coordinates.
    pub fn new(name: &str, width: usize, values: impl Into<Values>) -> Self {
        let own = if name == names::HYPER { "hyper_" } else { name };
        let column = Attribute::new(own, Domain::VERTICES, width, values);
        let about = About { name: name.into(), ..About::default() };
        Self { is_directed: seems_directed(&column), column, dims: Dims::ALL, about }
    }

    /// A file's array of texts.
    pub fn of_texts<S: AsRef<str>>(name: &str, rows: impl IntoIterator<Item = S>) -> Self {
        let mut array = Self::new(name, 1, Vec::<u32>::new());
        array.column = Attribute::labels(array.column.name, Domain::VERTICES, rows);
        array
    }

    /// The same array, on the elements of some dimensions only.
    #[must_use]
    pub fn on(self, dims: Dims) -> Self {
        Self { dims, ..self }
    }

    /// Whether it is the active array for a role.
    pub fn has_role(&self, role: &str) -> bool {
        self.about.roles.iter().any(|own| own == role)
    }

    /// Whether any number of a row is not zero.
    #[inline]
    pub fn is_set(&self, row: usize) -> bool {
        is_set(&self.column, row)
    }

    /// What a reader of ours needs to make the same attributes again.
    pub fn remark(&self) -> Remark {
        let mut dims = self.dims.iter().rev();
        let mut description = Description::of(&self.column);
        description.on = Domain::Cells(dims.next().unwrap_or(0));
        let directed = Some(self.is_directed).filter(|&is| is != seems_directed(&self.column));
        Remark { description, also_on: dims.collect(), directed }
    }

    /// Follows a remark.
    #[must_use]
    pub fn remarked(self, remark: &Remark) -> Self {
        let column = remark.description.restore(self.column);
        let dims = match remark.description.on {
            Domain::Cells(top) => remark.also_on.iter().copied().chain([top]).collect(),
            Domain::Corners => Dims::ALL,
        };
        let is_directed = remark.directed.unwrap_or(self.is_directed && column.can_turn());
        Self { column, dims, is_directed, ..self }
    }
}

#[inline]
pub(crate) fn is_set(column: &Attribute, row: usize) -> bool {
    (0..column.width).any(|i| column.get(row, i) != 0.0)
}

/// Most programs mark no array as a vector, so three floats are taken for one, as ParaView does.
fn seems_directed(column: &Attribute) -> bool {
    let name = column.name.to_lowercase();
    let is_color = ["color", "colour", "rgb"].iter().any(|word| name.contains(word));
    let is_float = !column.values.scalar_type().is_integer();
    column.width == 3 && column.can_turn() && is_float && !is_color && name != names::HYPER
}
