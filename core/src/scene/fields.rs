//! Attributes that are vectors or tensors, and so turn when the mesh does.

use super::{Attribute, HINTS, Mesh, Scene, Table};
use glam::{DMat3, DVec3};
use serde_json::json;

/// The key in a scene's extras.
const FIELDS: &str = "fields";

/// The row and the column of each of a symmetric tensor's numbers: xx, yy, zz, xy, yz, xz.
const SYMMETRIC: [[usize; 2]; 6] = [[0, 0], [1, 1], [2, 2], [0, 1], [1, 2], [0, 2]];

impl Scene {
    /// The names of the attributes, on any domain, that are known to be vectors or tensors.
    pub fn directed_fields(&self) -> Vec<String> {
        let names = self.extras.get(FIELDS).map(|fields| fields[HINTS]["directed"].clone());
        names.and_then(|names| serde_json::from_value(names).ok()).unwrap_or_default()
    }

    /// Says which attributes are vectors or tensors.
    pub fn set_directed_fields(&mut self, names: &[String]) {
        match names {
            [] => drop(self.extras.shift_remove(FIELDS)),
            _ => drop(self.extras.insert(FIELDS.into(), json!({ HINTS: { "directed": names } }))),
        }
    }
}

impl Attribute {
    /// Whether the rows could be vectors (3 numbers), symmetric tensors (6) or tensors (9).
    pub fn can_turn(&self) -> bool {
        matches!(self.width, 3 | 6 | 9) && self.table == Table::None && !self.is_direction()
    }
}

impl Mesh {
    /// Turns and mirrors the named vectors and tensors as a linear map does, and keeps their sizes:
    /// only their owner knows whether a velocity grows with the model. A tensor of six numbers has
    /// VTK's order: xx, yy, zz, xy, yz, xz.
    pub fn turn_fields(&mut self, names: &[String], linear: DMat3) {
        let is_field = |column: &&mut Attribute| column.can_turn() && names.contains(&column.name);
        let mut fields = self.attributes.iter_mut().filter(is_field).peekable();
        let Some(turn) = fields.peek().and_then(|_| orthogonal_part(linear)) else { return };
        for field in fields {
            if field.values.scalar_type().is_integer() {
                field.values = field.values.to_f64().into();
            }
            for row in 0..field.len() {
                let turned = turned(field.row(row), field.width, turn);
                (0..field.width).for_each(|i| field.values.set(row * field.width + i, turned[i]));
            }
        }
    }
}

fn turned(mut row: [f64; 9], width: usize, turn: DMat3) -> [f64; 9] {
    let both_sides = |tensor: DMat3| turn * tensor * turn.transpose();
    match width {
        3 => (turn * DVec3::from_slice(&row)).write_to_slice(&mut row),
        6 => {
            let mut full = [[0.0; 3]; 3];
            for ([i, j], number) in SYMMETRIC.into_iter().zip(row) {
                (full[i][j], full[j][i]) = (number, number);
            }
            let full = both_sides(DMat3::from_cols_array_2d(&full)).to_cols_array_2d();
            SYMMETRIC.into_iter().zip(&mut row).for_each(|([i, j], number)| *number = full[i][j]);
        }
        _ => row = both_sides(DMat3::from_cols_array(&row)).to_cols_array(),
    }
    row
}

/// The turn or mirroring in a map's polar decomposition, by the scaled Newton iteration of Higham,
/// "Computing the Polar Decomposition, with Applications". None if there is none, or it flattens.
fn orthogonal_part(linear: DMat3) -> Option<DMat3> {
    const ROUNDING: f64 = 1e-14;
    let mut turn = linear;
    for _ in 0..64 {
        let size = turn.determinant().abs().cbrt();
        if !size.is_normal() {
            return None;
        }
        if (turn.transpose() * turn).abs_diff_eq(DMat3::IDENTITY, ROUNDING) {
            break;
        }
        turn = (turn / size + (turn / size).inverse().transpose()) * 0.5;
    }
    (!turn.abs_diff_eq(DMat3::IDENTITY, ROUNDING)).then_some(turn)
}
