//! Copying a few cells out of a mesh, in a time that does not depend on how many others it has.

use super::{Attribute, Mesh, Table};

impl Mesh {
    /// The given cells, each a dimension and a number, as [`subset`](Self::subset) gives them. A given
    /// vertex becomes a point, and tables keep only the entries that are used. The cost is that of
    /// the result, so a mesh can be cut into thousands of pieces.
    #[must_use]
    pub fn extract(&self, cells: impl IntoIterator<Item = (usize, u32)>) -> Mesh {
        let mut rows = vec![Vec::new(); self.dimension().max(2) + 1];
        cells.into_iter().for_each(|(dim, cell)| rows[dim].push(cell));
        let points = rows[0].clone();
        for dim in (0..rows.len()).rev() {
            let (below, cells) = rows.split_at_mut(dim);
            cells[0].sort_unstable();
            cells[0].dedup();
            for &cell in &cells[0] {
                self.visit_boundary(dim, cell as usize, |dim, cells| below[dim].extend(cells));
            }
        }
        let new = |dim: usize, old: u32| rows[dim].partition_point(|&row| row < old) as u32;
        let mut mesh = self.gather(&rows, new, Attribute::extract);
        if !self.is_point_cloud() {
            mesh.points = points.into_iter().map(|vertex| new(0, vertex)).collect();
        }
        mesh
    }
}

impl Attribute {
    /// The given rows, with only those entries of the table that they use.
    pub(super) fn extract(&self, rows: &[u32]) -> Self {
        let mut values = self.values.gather(self.width, rows.iter().map(|&row| Some(row)));
        let mut used = vec![0];
        if let Some(entries) = values.as_mut_slice::<u32>().filter(|_| self.table != Table::None) {
            used.extend(&*entries);
            used.sort_unstable();
            used.dedup();
            entries
                .iter_mut()
                .for_each(|entry| *entry = used.partition_point(|u| u < entry) as u32);
        }
        let used = used.into_iter().map(|entry| entry as usize);
        let table = match &self.table {
            Table::None => Table::None,
            Table::Labels(labels) => {
                Table::Labels(used.map(|entry| labels[entry].clone()).collect())
            }
            Table::Lists { offsets, items } => {
                let (mut ends, mut kept) = (vec![0], Vec::new());
                for entry in used {
                    kept.extend(offsets[entry]..offsets[entry + 1]);
                    ends.push(kept.len() as u32);
                }
                Table::Lists { offsets: ends, items: items.gather(1, kept.into_iter().map(Some)) }
            }
        };
        Self::new(&self.name, self.domain, self.width, values)
            .with_table(table)
            .with_rule(self.rule)
    }
}

#[cfg(test)]
mod tests {
    use crate::scene::Table;
    use crate::{Attribute, DVec3, Domain, Mesh};

    #[test]
    fn an_extract_is_the_subset_with_shorter_tables() {
        let corners = vec![DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z, -DVec3::Z];
        let mut mesh = Mesh::from_tetrahedra(corners, &[[0, 1, 2, 3], [0, 2, 1, 4]]);
        mesh.list_edges();
        mesh.set_attribute(Attribute::new("id", Domain::VERTICES, 1, vec![5u32, 6, 7, 8, 9]));
        assert_eq!(mesh.extract([(3, 1)]), mesh.subset(|dim, cell| (dim, cell) == (3, 1)));

        let lists = |offsets: &[u32], items: &[u8]| Table::Lists {
            offsets: offsets.into(),
            items: items.to_vec().into(),
        };
        let column = Attribute::new("list", Domain::VOLUMES, 1, vec![1u32, 2]);
        mesh.set_attribute(column.with_table(lists(&[0, 0, 1, 3], &[7, 8, 9])));
        let piece = mesh.extract([(3, 1), (0, 4)]);
        piece.check().unwrap();
        assert_eq!(piece.attributes[1].table, lists(&[0, 0, 2], &[8, 9]));
        assert_eq!(piece.points, [3]);
    }
}
