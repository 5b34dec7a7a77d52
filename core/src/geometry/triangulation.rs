//! Cutting all faces of a mesh into triangles, so that no two make the same edge.

use super::{Triangulator, cyclic_pairs, vector_area};
use crate::Mesh;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

/// A triangle is flat if it has less than this part of the area of the two that it would replace.
const FLAT: f64 = 1e-9;
/// How often the faces that still clash are tried, since one flip can make room for another.
const ROUNDS: usize = 4;
/// The faces that one thread takes at a time.
const BLOCK: usize = 1 << 13;

/// For multiplicative hashing: the fractions of the golden ratio and of √2.
const MULTIPLIERS: [u32; 2] = [0x9E37_79B9, 0x6A09_E667];

/// Two vertices, the lesser first.
type Pair = [u32; 2];

/// The triangles of a mesh's faces. They are those of [`Triangulator`], except where a diagonal
/// would be an edge already, or another face's diagonal too: that one is flipped.
pub struct Triangulation<'a> {
    mesh: &'a Mesh,
    flipped: FxHashMap<usize, Vec<[u32; 3]>>,
    clashes: usize,
}

impl<'a> Triangulation<'a> {
    /// Takes a pass or two over the corners, and lists no edges.
    pub fn new(mesh: &'a Mesh) -> Self {
        let mut all = Self { mesh, flipped: FxHashMap::default(), clashes: 0 };
        if mesh.faces.size_range().is_some_and(|[_, most]| most > 3) {
            all.resolve(&suspects(mesh));
        }
        all
    }

    /// A face's triangles, as positions in it.
    #[inline]
    pub fn triangles<'t>(&'t self, face: usize, buffers: &'t mut Triangulator) -> &'t [[u32; 3]] {
        match self.flipped.get(&face) {
            Some(triangles) => triangles,
            None => buffers.triangulate(&self.mesh.positions, &self.mesh.faces[face]),
        }
    }

    /// How many diagonals still lie on another edge, since a flip would have left their faces.
    pub fn clashes(&self) -> usize {
        self.clashes
    }

    fn resolve(&mut self, suspects: &FxHashSet<Pair>) {
        if suspects.is_empty() {
            return;
        }
        let (mesh, mut buffers) = (self.mesh, Triangulator::default());
        let mut is_end = vec![false; mesh.count(0)];
        suspects.iter().flatten().for_each(|&vertex| is_end[vertex as usize] = true);
        let has_two = |marked: &[bool], face: usize| {
            mesh.faces[face].iter().filter(|&&vertex| marked[vertex as usize]).nth(1).is_some()
        };
        let faces: Vec<usize> = (0..mesh.count(2)).filter(|&f| has_two(&is_end, f)).collect();

        // Every edge that a flip in one of those faces could run into.
        faces.iter().flat_map(|&f| &mesh.faces[f]).for_each(|&v| is_end[v as usize] = true);
        let mut uses: FxHashMap<Pair, u32> = lines(mesh).map(|line| (line, 1)).collect();
        let near = (0..mesh.count(2)).filter(|&face| has_two(&is_end, face));
        uses.extend(near.clone().flat_map(|face| sides(&mesh.faces[face])).map(|side| (side, 1)));
        for face in near {
            for diagonal in diagonals(&mesh.faces[face], self.triangles(face, &mut buffers)) {
                *uses.entry(diagonal).or_default() += 1;
            }
        }

        for _ in 0..ROUNDS {
            let mut is_settled = true;
            for &face in faces.iter().rev().filter(|&&face| mesh.faces[face].len() > 3) {
                let mut triangles = self.triangles(face, &mut buffers).to_vec();
                if flip(mesh, face, &mut triangles, &mut uses) {
                    self.flipped.insert(face, triangles);
                    is_settled = false;
                }
            }
            if is_settled {
                break;
            }
        }
        self.clashes = suspects.iter().filter(|pair| uses.get(*pair) > Some(&1)).count();
    }
}

#[inline]
fn pair(a: u32, b: u32) -> Pair {
    [a.min(b), a.max(b)]
}

fn sides(face: &[u32]) -> impl Iterator<Item = Pair> {
    cyclic_pairs(face).map(|[&a, &b]| pair(a, b))
}

fn lines(mesh: &Mesh) -> impl Iterator<Item = Pair> {
    mesh.lines().into_iter().map(|line| mesh.edges[line as usize]).map(|[a, b]| pair(a, b))
}

/// Whether a triangle's side is a diagonal, in the one of its two directions that rises.
fn rises_inside([from, to]: [u32; 2]) -> bool {
    from + 1 < to
}

fn diagonals(face: &[u32], triangles: &[[u32; 3]]) -> impl Iterator<Item = Pair> {
    let inner = triangles.iter().flat_map(|&t| cyclic_pairs(t)).filter(|&s| rises_inside(s));
    inner.map(|[a, b]| pair(face[a as usize], face[b as usize])).filter(|[a, b]| a != b)
}

/// The diagonals that may clash. Both of a quadrilateral count, which spares cutting it.
fn suspects(mesh: &Mesh) -> FxHashSet<Pair> {
    let blocks = || {
        let starts = (0..mesh.count(2)).into_par_iter().step_by(BLOCK);
        starts.map(|start| (start..mesh.count(2).min(start + BLOCK)).map(|f| &mesh.faces[f]))
    };
    let of_polygons: Vec<Vec<Pair>> = blocks()
        .map(|faces| {
            let (mut buffers, mut found) = (Triangulator::default(), Vec::new());
            for face in faces.filter(|face| face.len() > 4) {
                found.extend(diagonals(face, buffers.triangulate(&mesh.positions, face)));
            }
            found
        })
        .collect();
    let others = || {
        let inner = of_polygons.iter().flatten().map(|&diagonal| (diagonal, true));
        inner.chain(lines(mesh).map(|line| (line, false)))
    };

    let filled = |multiplier| {
        let mut filter = Filter { multiplier, words: vec![[0; 2]; mesh.count(0)] };
        mesh.faces.iter().for_each(|face| visit_pairs(face, |pair, is| filter.enter(pair, is)));
        others().for_each(|(pair, is_diagonal)| filter.enter(pair, is_diagonal));
        (filter.vertices_hit(), filter)
    };
    // A regular grid has no false hits, or with an unlucky width one at nearly every vertex.
    let filter = match filled(MULTIPLIERS[0]) {
        (0, _) => return FxHashSet::default(),
        (hits, _) if 4 * hits > mesh.count(0) => filled(MULTIPLIERS[1]).1,
        (_, filter) => filter,
    };
    let hits_in = |faces| {
        let mut hits = Vec::new();
        for face in faces {
            visit_pairs(face, |pair, is_diagonal| {
                if filter.is_hit(pair) {
                    hits.push((pair, is_diagonal));
                }
            });
        }
        hits
    };
    let mut hits: Vec<(Pair, bool)> = blocks().flat_map_iter(hits_in).collect();
    hits.extend(others().filter(|&(pair, _)| filter.is_hit(pair)));
    hits.par_sort_unstable();
    hits.windows(2).filter(|two| two[0].0 == two[1].0 && two[1].1).map(|two| two[0].0).collect()
}

/// Two one-word Bloom filters at each vertex, of the pairs that start there: the diagonals, and the
/// sides together with the diagonals that came twice.
struct Filter {
    multiplier: u32,
    words: Vec<[u64; 2]>,
}

impl Filter {
    #[inline]
    fn bit(&self, vertex: u32) -> u64 {
        1 << (vertex.wrapping_mul(self.multiplier) >> 26)
    }

    #[inline]
    fn enter(&mut self, [low, high]: Pair, is_diagonal: bool) {
        let (bit, [diagonals, rivals]) = (self.bit(high), &mut self.words[low as usize]);
        *rivals |= if is_diagonal { bit & *diagonals } else { bit };
        *diagonals |= if is_diagonal { bit } else { 0 };
    }

    #[inline]
    fn is_hit(&self, [low, high]: Pair) -> bool {
        let [diagonals, rivals] = self.words[low as usize];
        diagonals & rivals & self.bit(high) != 0
    }

    fn vertices_hit(&self) -> usize {
        self.words.iter().filter(|[diagonals, rivals]| diagonals & rivals != 0).count()
    }
}

/// Visits a face's sides, and with `true` the diagonals of a quadrilateral.
#[inline]
fn visit_pairs(face: &[u32], mut visit: impl FnMut(Pair, bool)) {
    let mut last = face.last().copied().unwrap_or_default();
    for &vertex in face {
        visit(pair(std::mem::replace(&mut last, vertex), vertex), false);
    }
    if let &[a, b, c, d] = face {
        visit(pair(a, c), true);
        visit(pair(b, d), true);
    }
}

/// Flips each diagonal that clashes, where the other one is free and lies in the face too.
fn flip(
    mesh: &Mesh,
    face: usize,
    triangles: &mut [[u32; 3]],
    uses: &mut FxHashMap<Pair, u32>,
) -> bool {
    let corners = &mesh.faces[face];
    let ends = |a: u32, b: u32| pair(corners[a as usize], corners[b as usize]);
    let area = |t: [u32; 3]| vector_area(t.map(|i| mesh.positions[corners[i as usize] as usize]));
    let sides = |(&[a, b, c], number): (&[u32; 3], usize)| {
        [([a, b], (number, c)), ([b, c], (number, a)), ([c, a], (number, b))]
    };
    let mut apexes: FxHashMap<_, _> = triangles.iter().zip(0..).flat_map(sides).collect();
    let inner = triangles.iter().flat_map(|&t| cyclic_pairs(t)).filter(|&s| rises_inside(s));
    let mut has_flipped = false;
    for [a, b] in inner.collect::<Vec<_>>() {
        let (Some(&(left, c)), Some(&(right, d))) = (apexes.get(&[a, b]), apexes.get(&[b, a]))
        else {
            continue;
        };
        let (old, new, halves) = (ends(a, b), ends(c, d), [[c, a, d], [d, b, c]]);
        let whole = area([a, b, c]) + area([b, a, d]);
        let is_inside = |half| area(half).dot(whole) > FLAT * whole.length_squared();
        let is_free = new[0] != new[1] && uses.get(&new).is_none_or(|&count| count == 0);
        if uses.get(&old) > Some(&1) && is_free && halves.into_iter().all(is_inside) {
            uses.entry(old).and_modify(|count| *count -= 1);
            uses.insert(new, 1);
            [triangles[left], triangles[right]] = halves;
            apexes.extend(halves.iter().zip([left, right]).flat_map(sides));
            has_flipped = true;
        }
    }
    has_flipped
}
