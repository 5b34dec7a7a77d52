//! One part of the annex, with types.

use crate::rows::Rows;
use cellwright_common::nesting::{MOST_LEVELS, TOO_DEEP, cut, exceeds};
use cellwright_common::{Description, Dropped};
use cellwright_core::scene::{Binding, Part};
use cellwright_core::{Attribute, Domain};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

#[derive(Default)]
pub(crate) struct Kept<T> {
    pub(crate) content: T,
    /// What the content's accessors held.
    pub(crate) arrays: Vec<Rows>,
    /// Columns, each with the number of its object.
    pub(crate) columns: Vec<(usize, Attribute)>,
    /// Each object that is not at rest, with its shading checksum as read.
    pub(crate) posed: Vec<(usize, u32)>,
    /// The scene's number for the node that the content calls 0.
    pub(crate) first_node: usize,
}

#[derive(Serialize, Deserialize)]
struct Outline<T> {
    content: T,
    /// The width of each, and whether it is normalized.
    arrays: Vec<(usize, bool)>,
    columns: Vec<(usize, Description)>,
    posed: Vec<(usize, u32)>,
    first_node: usize,
}

impl<T> Kept<T> {
    /// Adds an array, and returns its number.
    pub(crate) fn push(&mut self, rows: Rows) -> usize {
        self.arrays.push(rows);
        self.arrays.len() - 1
    }

    /// The scene's number for one of the content's nodes.
    pub(crate) fn node(&self, number: usize) -> usize {
        number.saturating_add(self.first_node)
    }
}

impl<T: Default + PartialEq + Serialize + DeserializeOwned> Kept<T> {
    /// Nothing, if there is nothing to keep.
    pub(super) fn into_part(self, bindings: &[Binding], dropped: &mut Dropped) -> Option<Part> {
        /// The levels that a file which holds the annex may put around a part's data.
        const AROUND: usize = 8;
        let Self { content, arrays, columns, posed, first_node } = self;
        if content == T::default() && columns.is_empty() {
            return None;
        }
        let mut data = serde_json::json!(Outline {
            content,
            arrays: arrays.iter().map(|rows| (rows.width, rows.normalized)).collect(),
            columns: columns.iter().map(|(of, column)| (*of, Description::of(column))).collect(),
            posed,
            first_node,
        });
        dropped.add_if(exceeds(&data, MOST_LEVELS - AROUND), TOO_DEEP);
        cut(&mut data, MOST_LEVELS - AROUND);
        let mut part = Part::new(bindings, data);
        let all = (arrays.into_iter().map(|rows| rows.values))
            .chain(columns.into_iter().map(|(_, column)| column.values));
        part.columns.extend(all.enumerate().map(|(number, values)| (number.to_string(), values)));
        Some(part)
    }

    /// Nothing, if the part is damaged.
    pub(super) fn from_part(part: &Part) -> Option<Self> {
        let Outline { content, arrays, columns, posed, first_node } =
            Outline::deserialize(&part.data).ok()?;
        let mut numbers = 0usize..;
        let mut next = |width: usize| {
            let values = part.columns.get(&numbers.next()?.to_string())?;
            ((1..=16).contains(&width) && values.len().is_multiple_of(width))
                .then(|| values.clone())
        };
        let array = |(width, normalized)| Some(Rows { values: next(width)?, width, normalized });
        let arrays = arrays.into_iter().map(array).collect::<Option<_>>()?;
        let column = |(object, about): (usize, Description)| {
            let is_known = matches!(about.on, Domain::Cells(0..=2) | Domain::Corners);
            let values = next(about.width).filter(|_| is_known)?;
            Some((object, about.restore(Attribute::new("", about.on, about.width, values))))
        };
        let columns = columns.into_iter().map(column).collect::<Option<_>>()?;
        Some(Self { content, arrays, columns, posed, first_node })
    }
}
