//! Faults in where a mesh's cells lie.

use super::polygon::{self, DEPTH};
use super::polyhedron::{Solid, is_flat_in_space};
use super::{BLOCK, Diagnosis, balance, those, union};
use crate::UnionFind;
use crate::geometry::{cyclic_pairs, hyper};
use glam::DVec3;
use rayon::prelude::*;

/// Beyond this size, products of coordinates overflow, and shapes cannot be judged.
pub const LARGEST_COORDINATE: f64 = 1e50;

impl Diagnosis<'_> {
    /// The vertices with a coordinate that is not a number, or is beyond [`LARGEST_COORDINATE`].
    pub fn non_finite_vertices(&self) -> Vec<u32> {
        let (positions, (more, width)) = (&self.mesh.positions, hyper(&self.mesh.attributes));
        those(positions.len(), |vertex| {
            let mut all = positions[vertex].as_ref().iter().chain(&more[vertex * width..][..width]);
            !all.all(|x| x.abs() <= LARGEST_COORDINATE)
        })
    }

    /// The cells of a dimension that have no length, area or volume, and faces with a side from a
    /// vertex to itself. Of edges only those listed are judged, and above faces only top cells.
    pub fn degenerate(&self, dim: usize) -> Vec<u32> {
        let (mesh, space) = (self.mesh, self.mesh.space());
        match dim {
            1 => those(mesh.count(1), |edge| mesh.measure(1, edge) == 0.0),
            2 => those(mesh.count(2), |face| {
                cyclic_pairs(&mesh.faces[face]).any(|[from, to]| from == to)
                    || match space {
                        3 => polygon::is_flat(mesh, face),
                        _ => is_flat_in_space(mesh, 2, face, mesh.measure(2, face)),
                    }
            }),
            _ if dim == self.top => self.solids_where(|solid| solid.is_flat),
            _ => Vec::new(),
        }
    }

    /// The top cells that pass through themselves, in three dimensions: a face like a bow tie, and
    /// a volume with such a face or with an edge through a face. A concave cell is not folded.
    ///
    /// A fold may be missed in a face of over 1000 corners or a volume of over 256 triangles.
    pub fn folded_cells(&self) -> Vec<u32> {
        let mesh = self.mesh;
        match (self.top, mesh.space()) {
            (2, 3) => those(mesh.count(2), |face| polygon::is_folded(mesh, face)),
            _ => self.solids_where(|solid| solid.is_folded),
        }
    }

    /// The top cells that are inside out: volumes whose faces point inward, and cells that lie on
    /// the same side of a wall as their neighbour, against the rest of their piece. Only cells that
    /// fill their space can be, as do the faces of a mesh in one plane.
    pub fn inverted_cells(&self) -> Vec<u32> {
        match (self.top, self.mesh.space()) {
            (2, 3) => self.areas_in_plane().map_or(Vec::new(), |areas| self.overturned(&areas)),
            (top, space) if top == space => {
                let inward = self.solids_where(|solid| top == 3 && solid.measure < 0.0);
                // Where neighbours agree, a volume's own sign says all.
                if top == 3 && self.volumes_agree() {
                    return inward;
                }
                let measures: Vec<f64> = self.solids().iter().map(|solid| solid.measure).collect();
                union(inward, self.overturned(&measures))
            }
            _ => Vec::new(),
        }
    }

    /// Whether no two volumes use a face in the same sense. It spares finding their neighbours.
    fn volumes_agree(&self) -> bool {
        let mut used = vec![[false; 2]; self.mesh.count(2)];
        self.mesh.solids[0].items().iter().all(|face| {
            !std::mem::replace(&mut used[face.index()][usize::from(face.is_reversed())], true)
        })
    }

    /// The cells whose signed measure is against their piece's, once neighbours are made to agree.
    fn overturned(&self, measures: &[f64]) -> Vec<u32> {
        let mut pieces = UnionFind::new(measures.len());
        for cells in self.walls().iter().filter(|cells| cells.len() == 2) {
            pieces.join_signed(cells[0].index(), cells[1].index(), balance(cells) != 0);
        }
        let (mut totals, mut sizes) = (vec![0.0; measures.len()], vec![0.0; measures.len()]);
        let mut agreeing = Vec::with_capacity(measures.len());
        for (cell, &measure) in measures.iter().enumerate() {
            let (piece, opposite) = pieces.find_signed(cell);
            agreeing.push((piece, if opposite { -measure } else { measure }));
            totals[piece] += agreeing[cell].1;
            sizes[piece] += measure.abs();
        }
        // Of two halves that cancel, the one with the first cell is taken to be right.
        those(measures.len(), |cell| {
            let (piece, measure) = agreeing[cell];
            let cancels = totals[piece].abs() <= polygon::FLAT * sizes[piece];
            measure.signum() * if cancels { measures[piece] } else { totals[piece] } < 0.0
                && measure != 0.0
        })
    }

    /// The signed area of each face, if all lie in one plane.
    fn areas_in_plane(&self) -> Option<Vec<f64>> {
        let mesh = self.mesh;
        let sound = (0..mesh.count(2)).find(|&face| !polygon::is_flat(mesh, face))?;
        let normal = mesh.vector_area(sound).try_normalize()?;
        let origin = mesh.positions[mesh.faces[sound][0] as usize];
        let is_in_plane = |offset: DVec3| offset.dot(normal).abs() <= DEPTH * offset.length();
        let mut corners = mesh.faces.items().iter();
        if !corners.all(|&vertex| is_in_plane(mesh.positions[vertex as usize] - origin)) {
            return None;
        }
        let area = |face| match mesh.vector_area(face).dot(normal) {
            area if area < 0.0 && polygon::is_flat(mesh, face) => 0.0,
            area => area,
        };
        let areas: Vec<f64> =
            (0..mesh.count(2)).into_par_iter().with_min_len(BLOCK).map(area).collect();
        // Finding neighbours is the costly part, and a sheet that faces one way is spared it.
        let is_mixed = areas.iter().any(|&area| area < 0.0);
        // A card with a front and a back is closed, and neither side is wrong.
        (is_mixed && !self.border_walls().is_empty()).then_some(areas)
    }

    pub(super) fn solids(&self) -> &[Solid] {
        let (mesh, top, space) = (self.mesh, self.top, self.mesh.space());
        self.solids.get_or_init(|| {
            let cells = (0..if top < 3 { 0 } else { mesh.count(top) }).into_par_iter();
            cells.map(|cell| Solid::of(mesh, top, space, cell)).collect()
        })
    }

    fn solids_where(&self, test: impl Fn(&Solid) -> bool + Sync) -> Vec<u32> {
        let solids = self.solids();
        those(solids.len(), |cell| test(&solids[cell]))
    }
}
