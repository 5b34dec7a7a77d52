//! Which cell comes from which, in the attributes that tissues have for it.

use crate::model::Model;
use crate::organism::{Cell, Organism};
use cellwright_core::{Attribute, Domain, Error, Mesh, Result};

const NAMES: [&str; 4] = ["cell_id", "parent_id", "clone", "lineage"];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Descent {
    /// From 1.
    id: u32,
    parent: u32,
    /// The id of its first ancestor.
    clone: u32,
    /// A 1, and a binary digit for each division that a double can hold: which daughter it was.
    path: f64,
}

impl Descent {
    fn founder(id: u32) -> Self {
        Self { id, parent: 0, clone: id, path: 1.0 }
    }
}

impl<const N: usize> Organism<N> {
    /// Makes each cell the first of a clone.
    pub(crate) fn number_founders(&mut self) {
        self.cells.iter_mut().zip(1..).for_each(|(cell, id)| cell.descent = Descent::founder(id));
        self.last_id = self.cells.len() as u32;
    }

    /// For a cell that no division made. An id is left out, so that sisters always pair alike:
    /// the viewer finds by that the mother of a cell that no frame shows.
    pub(crate) fn new_founder(&mut self) -> Descent {
        self.last_id = self.last_id.wrapping_add(2);
        Descent::founder(self.last_id)
    }

    /// The daughters must still have their mother's descent, and their own generation.
    pub(crate) fn record_division(&mut self, daughters: [u32; 2]) {
        for (daughter, digit) in daughters.into_iter().zip([0.0, 1.0]) {
            let Cell { descent, generation, .. } = &mut self.cells[daughter as usize];
            self.last_id = self.last_id.wrapping_add(1);
            (descent.parent, descent.id) = (descent.id, self.last_id);
            if *generation < f64::MANTISSA_DIGITS {
                descent.path = 2.0 * descent.path + digit;
            }
        }
    }

    pub(crate) fn lineage_columns(&self) -> [Attribute; 4] {
        let descents = || self.cells.iter().map(|cell| cell.descent);
        let whole = |name, of: fn(Descent) -> u32| {
            Attribute::new(name, Domain::VERTICES, 1, Vec::from_iter(descents().map(of)))
        };
        let paths = Vec::from_iter(descents().map(|descent| descent.path));
        [
            whole(NAMES[0], |descent| descent.id),
            whole(NAMES[1], |descent| descent.parent),
            whole(NAMES[2], |descent| descent.clone),
            Attribute::new(NAMES[3], Domain::VERTICES, 1, paths),
        ]
    }

    /// Takes back what [`Self::lineage_columns`] gave. False if a stage has dropped any of it.
    pub(crate) fn restore_lineage(&mut self, mesh: &Mesh, last_id: u32) -> bool {
        let [Some(id), Some(parent), Some(clone), Some(path)] =
            NAMES.map(|name| mesh.attribute(Domain::VERTICES, name))
        else {
            return false;
        };
        for (row, cell) in self.cells.iter_mut().enumerate() {
            let [id, parent, clone] = [id, parent, clone].map(|column| column.get(row, 0) as u32);
            cell.descent = Descent { id, parent, clone, path: path.get(row, 0) };
        }
        self.last_id = self.cells.iter().map(|cell| cell.descent.id).fold(last_id, u32::max);
        true
    }
}

/// Refuses a model with a value that the lineage would overwrite.
pub(crate) fn check_names(model: &Model) -> Result<()> {
    let Some(name) = NAMES.iter().find(|name| model.names.value(name).is_some()) else {
        return Ok(());
    };
    let file = model.source.name();
    Err(Error::new(format!("{file}: `{name}` is an attribute of --lineage"))
        .hint("give the model's value another name"))
}
