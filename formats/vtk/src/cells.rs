//! VTK's cell types as points, edges, faces and volumes.

use cellwright_common::solids;
use cellwright_core::geometry::cyclic_pairs;
use cellwright_core::{DVec3, Lists, Mesh, Result, bail, ensure};

pub(crate) const VERTEX: u8 = 1;
pub(crate) const LINE: u8 = 3;
pub(crate) const TRIANGLE: u8 = 5;
pub(crate) const POLYGON: u8 = 7;
pub(crate) const QUAD: u8 = 9;
pub(crate) const TETRA: u8 = 10;
const HEXAHEDRON: u8 = 12;
const WEDGE: u8 = 13;
const PYRAMID: u8 = 14;
pub(crate) const POLYHEDRON: u8 = 42;

/// The straight cell with the corners of a curved one, and how many those are.
fn straightened(kind: u8) -> Option<(u8, usize)> {
    Some(match kind {
        21 | 35 | 68 | 75 => (LINE, 2),
        22 | 34 | 69 | 76 => (TRIANGLE, 3),
        23 | 28 | 30 | 70 | 77 => (QUAD, 4),
        24 | 71 | 78 => (TETRA, 4),
        25 | 29 | 33 | 72 | 79 => (HEXAHEDRON, 8),
        26 | 31 | 32 | 73 | 80 => (WEDGE, 6),
        27 | 37 | 74 | 81 => (PYRAMID, 5),
        _ => return None,
    })
}

/// A piece's cells, sorted by dimension.
#[derive(Default)]
pub(crate) struct Cells {
    points: Vec<u32>,
    edges: Vec<[u32; 2]>,
    walls: Lists,
    /// The faces of the volumes, each volume's own.
    faces: Lists,
    volumes: Lists,
    /// For each of those of each dimension, the number of its cell in the file.
    sources: [Vec<u32>; 4],
    pub(crate) any_curved: bool,
}

impl Cells {
    /// Adds a cell whose vertices, and whose `faces` if it is a polyhedron, are in range.
    pub(crate) fn add(
        &mut self,
        number: u32,
        kind: u8,
        mut corners: &[u32],
        faces: &Lists,
        positions: &[DVec3],
    ) -> Result<()> {
        let (kind, count) = straightened(kind).unwrap_or((kind, corners.len()));
        self.any_curved |= count < corners.len();
        corners = &corners[..count.min(corners.len())];
        match (kind, corners) {
            (0, _) => {}
            (VERTEX | 2, _) => self.points.extend(corners),
            (LINE | 4, _) => self.edges.extend(corners.array_windows()),
            (TRIANGLE | POLYGON | QUAD, [_, _, ..]) => self.walls.push(corners.iter().copied()),
            (6, _) => {
                let turn = |(i, &[a, b, c]): (usize, &[u32; 3])| {
                    if i % 2 == 0 { [a, b, c] } else { [b, a, c] }
                };
                self.walls.extend(corners.array_windows().enumerate().map(turn));
            }
            (8, &[a, b, c, d]) => self.walls.push([a, b, d, c]),
            (11, &[a, b, c, d, e, f, g, h]) => self.prism(&[a, b, d, c], &[e, f, h, g]),
            (TETRA, &[a, b, c, apex]) => self.prism(&[a, b, c], &[apex; 3]),
            (PYRAMID, &[a, b, c, d, apex]) => self.prism(&[a, b, c, d], &[apex; 4]),
            (WEDGE | HEXAHEDRON | 15 | 16, _) if matches!(corners.len(), 6 | 8 | 10 | 12) => {
                self.prism(&corners[..count / 2], &corners[count / 2..]);
            }
            (POLYHEDRON, _) => {
                ensure!(
                    !faces.is_empty() && faces.iter().all(|f| f.len() > 1),
                    "this polyhedron lacks faces"
                );
                let all: Vec<u32> = (0..faces.len() as u32).collect();
                for facet in solids::orient(positions, faces, &all) {
                    let mut face = faces[facet.index()].to_vec();
                    if facet.is_reversed() {
                        face[1..].reverse();
                    }
                    self.faces.push(face);
                }
                self.close_volume();
            }
            _ => bail!("a cell of type {kind} with {} points is not read", corners.len()),
        }
        let counts = [self.points.len(), self.edges.len(), self.walls.len(), self.volumes.len()];
        self.sources
            .iter_mut()
            .zip(counts)
            .for_each(|(sources, count)| sources.resize(count, number));
        Ok(())
    }

    /// A volume between two loops. Vertices that repeat, as a pyramid's apex does, are left out.
    fn prism(&mut self, bottom: &[u32], top: &[u32]) {
        let mut add = |corners: &mut dyn Iterator<Item = u32>| {
            let mut face: Vec<u32> = corners.collect();
            face.dedup();
            face.truncate(face.len() - usize::from(face.first() == face.last()));
            if face.len() > 2 {
                self.faces.push(face);
            }
        };
        add(&mut bottom.iter().rev().copied());
        add(&mut top.iter().copied());
        for [this, next] in cyclic_pairs(0..bottom.len()) {
            add(&mut [bottom[this], bottom[next], top[next], top[this]].into_iter());
        }
        self.close_volume();
    }

    fn close_volume(&mut self) {
        let faces = self.volumes.items().len() as u32..self.faces.len() as u32;
        if !faces.is_empty() {
            self.volumes.push(faces);
        }
    }

    /// The mesh, and for each dimension that the file lists, the file's cell of each of its rows.
    pub(crate) fn finish(self, positions: Vec<DVec3>) -> (Mesh, [Vec<Option<u32>>; 4]) {
        let (mut mesh, walls) = solids::complex(positions, &self.walls, &self.faces, &self.volumes);
        (mesh.points, mesh.edges) = (self.points, self.edges);
        let rows = std::array::from_fn(|dim| {
            let mut rows =
                vec![None; if self.sources[dim].is_empty() { 0 } else { mesh.count(dim) }];
            for (place, &source) in self.sources[dim].iter().enumerate() {
                let row = match dim {
                    0 => mesh.points[place] as usize,
                    2 => walls[place] as usize,
                    _ => place,
                };
                rows[row] = Some(source);
            }
            rows
        });
        if mesh.dimension() == 0 && mesh.points.iter().copied().eq(0..mesh.count(0) as u32) {
            mesh.points.clear();
        }
        (mesh, rows)
    }
}
