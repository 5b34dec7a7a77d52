//! The attributes that record descent.

use cellwright_core::complex::Column;
use cellwright_core::{Cell, CellComplex, Complex, Result, Rule};

/// Keeps these attributes on the top cells:
///
/// | Name | Meaning |
/// |---|---|
/// | `cell_id` | a number from 1 that no other cell has had |
/// | `parent_id` | that of the cell that it came from, or 0 |
/// | `clone` | that of its first ancestor |
/// | `generation` | the divisions since then |
/// | `lineage` | a 1, and a binary digit for each of the first 52 of those: which daughter it was |
/// | `birth` | the time of the last one |
#[derive(Clone, Copy, Debug)]
pub struct Lineage {
    id: Column<u32>,
    parent: Column<u32>,
    clone: Column<u32>,
    generation: Column<u32>,
    path: Column<f64>,
    birth: Column<f64>,
    last_id: u32,
}

impl Lineage {
    /// Goes on with the attributes that the complex has. The `cells` without an id become founders.
    pub fn of(complex: &mut Complex, cells: &[Cell]) -> Result<Self> {
        let top = complex.dimension();
        let mut whole = |name| complex.column::<u32>(name, top, Rule::Copy);
        let (id, parent, clone, generation) =
            (whole("cell_id")?, whole("parent_id")?, whole("clone")?, whole("generation")?);
        let path = complex.column("lineage", top, Rule::Copy)?;
        let birth = complex.column("birth", top, Rule::Copy)?;
        let last_id = cells.iter().map(|&cell| complex.get(id, cell)).max().unwrap_or(0);
        let mut lineage = Self { id, parent, clone, generation, path, birth, last_id };
        for &cell in cells {
            if complex.get(id, cell) == 0 {
                lineage.number(complex, cell);
                complex.set(clone, cell, lineage.last_id);
                complex.set(path, cell, 1.0);
            }
        }
        Ok(lineage)
    }

    /// Records a division. The daughters must still have the attributes of the cell that was split.
    pub fn record(&mut self, complex: &mut Complex, daughters: &[Cell], time: f64) {
        for (order, &cell) in daughters.iter().enumerate() {
            complex.set(self.parent, cell, complex.get(self.id, cell));
            self.number(complex, cell);
            complex.set(self.birth, cell, time);
            let generation = complex.get(self.generation, cell).saturating_add(1);
            complex.set(self.generation, cell, generation);
            if generation < f64::MANTISSA_DIGITS {
                complex.set(
                    self.path,
                    cell,
                    2.0 * complex.get(self.path, cell) + f64::from(order > 0),
                );
            }
        }
    }

    /// Takes away the lineage of a piece that was cut from a cell and is none itself.
    pub(crate) fn erase(&self, complex: &mut Complex, piece: Cell) {
        if complex.get(self.id, piece) != 0 {
            let whole = [self.id, self.parent, self.clone, self.generation];
            whole.into_iter().for_each(|column| complex.set(column, piece, 0));
            [self.path, self.birth].into_iter().for_each(|column| complex.set(column, piece, 0.0));
        }
    }

    /// The highest id that has been given.
    pub(crate) fn last_id(&self) -> u32 {
        self.last_id
    }

    /// Gives no id up to this one, which cells that are gone may have had.
    pub(crate) fn pass_over(&mut self, id: u32) {
        self.last_id = self.last_id.max(id);
    }

    /// When a cell came to be.
    pub fn birth(&self, complex: &Complex, cell: Cell) -> f64 {
        complex.get(self.birth, cell)
    }

    fn number(&mut self, complex: &mut Complex, cell: Cell) {
        self.last_id = self.last_id.wrapping_add(1);
        complex.set(self.id, cell, self.last_id);
    }
}
