//! Kobbelt, "√3-Subdivision": a vertex in each triangle, and every old inner edge flipped.
//!
//! Two levels cut each edge in three. So a seam of the texture, or a border between materials, is
//! left unflipped at one level and cut in three at the next, with the vertices where flips put them.

use crate::carry;
use crate::face_varying::Chart;
use crate::level::{Corner, Stencils, apply, corners};
use cellwright_core::scene::names;
use cellwright_core::{Attribute, Context, Domain, Lists, Mesh, Rule};
use std::f64::consts::TAU;

/// Flips replace the old edges, and in a solid the old faces too.
pub(crate) fn drop_what_flips_lose(mesh: &mut Mesh, context: &Context) {
    let top = mesh.dimension();
    if !mesh.lines().is_empty() {
        context.warn("left out the lines, which lie in no face");
        *mesh = mesh.subset(|dim, _| dim == top);
    }
    mesh.attributes.retain(|Attribute { name, domain, .. }| {
        let stays = [Domain::VERTICES, Domain::Cells(top)].contains(domain)
            || (top, *domain) == (2, Domain::Corners);
        if !stays {
            context
                .warn(format!("left out attribute `{name}` of the {domain}, which are replaced"));
        }
        stays
    });
}

/// How far a vertex of a valence moves towards the mean of its neighbours.
pub(crate) fn relaxed(vertex: u32, neighbours: &[u32]) -> Vec<(u32, f64)> {
    let n = neighbours.len() as f64;
    let alpha = if neighbours.is_empty() { 0.0 } else { (4.0 - 2.0 * (TAU / n).cos()) / 9.0 };
    neighbours.iter().map(|&other| (other, alpha / n)).chain([(vertex, 1.0 - alpha)]).collect()
}

pub(crate) fn neighbours(vertices: usize, edges: impl Iterator<Item = [u32; 2]> + Clone) -> Lists {
    Lists::grouped(vertices, edges.flat_map(|[a, b]| [(a, b), (b, a)]))
}

/// A new vertex as a face sees it: its number, and its weights on that face's corners.
#[derive(Clone, Copy, Default)]
struct Apex {
    vertex: u32,
    weights: [(u32, f64); 3],
}

struct Builder<'a> {
    mesh: &'a Mesh,
    /// The two sides on each edge; at the border, the same one twice.
    sides: Vec<[Corner; 2]>,
    /// Whether each edge stays: it is on the border, or on a seam.
    stays: Vec<bool>,
    /// Whether those edges are cut in three at this level.
    trisects: bool,
    along_border: Lists,
    stencils: Stencils,
    /// The new vertex that each old side is joined to.
    apexes: Vec<Apex>,
}

/// One level. Every second one is told how many vertices the mesh had a level ago, and cuts the
/// edges that have stayed in three, in place of their triangles.
pub(crate) fn refine(mesh: &Mesh, coarser_vertices: Option<usize>) -> Mesh {
    let mut sides = vec![None; mesh.count(1)];
    for corner in corners(mesh) {
        sides[mesh.face_edges[corner.this] as usize].get_or_insert([corner; 2])[1] = corner;
    }
    let sides: Vec<[Corner; 2]> = sides.into_iter().flatten().collect();
    let border =
        mesh.edges.iter().zip(&sides).filter(|(_, [a, b])| a.this == b.this).map(|(ends, _)| *ends);
    let along_border = neighbours(mesh.count(0), border);
    let apexes = vec![Apex::default(); mesh.faces.items().len()];
    let (trisects, stencils) = (coarser_vertices.is_some(), Stencils::new());
    let stays = match coarser_vertices {
        Some(old) => {
            mesh.edges.iter().map(|ends| ends.iter().all(|&v| (v as usize) < old)).collect()
        }
        None => seams(mesh, &sides),
    };
    let mut builder = Builder { mesh, sides, stays, trisects, along_border, stencils, apexes };
    builder.move_vertices();
    (0..mesh.count(2)).for_each(|face| builder.add_vertices(face));
    builder.finish()
}

/// Whether each edge is on the border, between materials, or on a seam of a corner attribute.
fn seams(mesh: &Mesh, sides: &[[Corner; 2]]) -> Vec<bool> {
    let materials = mesh.attribute(Domain::FACES, names::MATERIAL);
    let material = |side: Corner| materials.and_then(|column| column.label(side.face));
    let mut seams: Vec<bool> =
        sides.iter().map(|&[a, b]| a.this == b.this || material(a) != material(b)).collect();
    for attribute in mesh.attributes.iter().filter(|a| a.domain == Domain::Corners) {
        let edges = Chart::of(mesh, attribute).mesh.face_edges;
        seams
            .iter_mut()
            .zip(sides)
            .for_each(|(seam, [a, b])| *seam |= edges[a.this] != edges[b.this]);
    }
    seams
}

impl Builder<'_> {
    fn twin(&self, corner: Corner) -> Option<Corner> {
        self.sides[self.mesh.face_edges[corner.this] as usize]
            .into_iter()
            .find(|side| side.this != corner.this)
    }

    fn stays(&self, side: Corner) -> bool {
        self.stays[self.mesh.face_edges[side.this] as usize]
    }

    fn vertex(&self, corner: usize) -> u32 {
        self.mesh.faces.items()[corner]
    }

    /// The corner at which a side's child starts. Faces that disagree have their sides from the same
    /// end, so the later takes the other.
    fn start(&self, side: Corner, twin: Corner) -> usize {
        let yields = self.vertex(twin.this) == self.vertex(side.this) && twin.this < side.this;
        if yields { side.next } else { side.this }
    }

    fn move_vertices(&mut self) {
        let as_if_flipped = |(&ends, &[a, b]): (&[u32; 2], &[Corner; 2])| {
            let was_spared = self.trisects && self.stays(a) && a.this != b.this;
            if was_spared { [a, b].map(|side| self.vertex(side.previous)) } else { ends }
        };
        let all = neighbours(
            self.mesh.count(0),
            self.mesh.edges.iter().zip(&self.sides).map(as_if_flipped),
        );
        for (vertex, ring) in (0..).zip(all.iter()) {
            match self.along_border[vertex as usize] {
                [] => self.stencils.push(relaxed(vertex, ring)),
                [a, b] if self.trisects => {
                    self.stencils.push([(a, 4.0 / 27.0), (vertex, 19.0 / 27.0), (b, 4.0 / 27.0)])
                }
                _ => self.stencils.push([(vertex, 1.0)]),
            }
        }
    }

    fn add_vertices(&mut self, face: usize) {
        let (vertices, sides) =
            (self.mesh.faces.items(), || crate::level::corners_of(self.mesh, face));
        let Some(side) = sides().find(|&side| self.trisects && self.stays(side)) else {
            let weights = [0, 1, 2].map(|corner| (3 * face as u32 + corner, 1.0 / 3.0));
            self.apexes[3 * face..][..3].fill(Apex { vertex: self.stencils.len() as u32, weights });
            self.stencils.push(weights.map(|(corner, weight)| (vertices[corner as usize], weight)));
            return;
        };
        for (near, far, joined) in thirds(side) {
            let weights = [(near as u32, 2.0 / 3.0), (far as u32, 1.0 / 3.0), (near as u32, 0.0)];
            self.apexes[joined].weights = weights;
            let (vertex, twin) = (self.stencils.len() as u32, self.twin(side));
            if let Some(twin) = twin {
                // Each face makes one of the two vertices, in the middle of the triangle that a flip
                // would have given it.
                if near == self.start(side, twin) {
                    let same_end = |third: &(usize, _, _)| vertices[third.0] == vertices[near];
                    let theirs = thirds(twin).into_iter().filter(same_end).map(|third| third.2);
                    theirs.chain([joined]).for_each(|joined| self.apexes[joined].vertex = vertex);
                    self.stencils.push(
                        [twin.previous, near, side.previous].map(|c| (vertices[c], 1.0 / 3.0)),
                    );
                }
                continue;
            }
            self.apexes[joined].vertex = vertex;
            let (near, far) = (vertices[near], vertices[far]);
            let before = self.along_border[near as usize]
                .iter()
                .find(|&&other| other != far)
                .unwrap_or(&far);
            self.stencils.push([(*before, 1.0 / 27.0), (near, 16.0 / 27.0), (far, 10.0 / 27.0)]);
        }
    }

    /// The triangle that takes the place of a side.
    fn child(&self, side: Corner) -> [Apex; 3] {
        let old = |corner: usize| Apex {
            vertex: self.vertex(corner),
            weights: [1.0, 0.0, 0.0].map(|w| (corner as u32, w)),
        };
        let own = self.apexes[side.this];
        match self.twin(side).filter(|_| !self.stays(side)) {
            Some(twin) if self.start(side, twin) == side.next => {
                [old(side.next), own, self.apexes[twin.this]]
            }
            Some(twin) => [old(side.this), self.apexes[twin.this], own],
            None if self.trisects => {
                [self.apexes[side.previous], self.apexes[side.next], old(side.previous)]
            }
            None => [old(side.this), old(side.next), own],
        }
    }

    fn finish(self) -> Mesh {
        let mesh = self.mesh;
        let children: Vec<[Apex; 3]> = corners(mesh).map(|side| self.child(side)).collect();
        let faces = Lists::uniform(3, children.iter().flatten().map(|apex| apex.vertex).collect());
        let mut fine = Mesh::from_faces(apply(&self.stencils, &mesh.positions), faces);
        fine.list_edges();
        carry::vertices(mesh, &mut fine, &|old| apply(&self.stencils, old), || {
            self.stencils.iter().skip(mesh.count(0)).map(|terms| terms[1].0).collect()
        });
        carry::cells(mesh, &mut fine, 2, || carry::each_repeated(mesh.count(2), 3));
        let on_corners = mesh.attributes.iter().filter(|a| a.domain == Domain::Corners);
        fine.attributes.extend(on_corners.map(|attribute| corner_values(attribute, &children)));
        fine
    }
}

/// For each end of a side that is cut in three: its corner, the other end's, and the side of the
/// triangle that is joined to the new vertex there.
fn thirds(side: Corner) -> [(usize, usize, usize); 2] {
    [(side.this, side.next, side.previous), (side.next, side.this, side.next)]
}

fn corner_values(attribute: &Attribute, children: &[[Apex; 3]]) -> Attribute {
    let weights = children.iter().flatten().map(|apex| apex.weights);
    if attribute.rule == Rule::Copy {
        return attribute.gather(&weights.map(|weights| weights[0].0).collect::<Vec<_>>());
    }
    let stencils: Stencils = weights.collect();
    carry::through(attribute, &|old| apply(&stencils, old))
}
