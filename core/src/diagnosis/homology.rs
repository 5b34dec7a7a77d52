//! Betti numbers, from the ranks of the boundary matrices.
//!
//! Each facet is an equation on the cells that it bounds. Nearly all say that a cell is zero, or
//! equal to another up to sign, which disjoint sets solve. What is left is eliminated. Ranks are
//! found from the top down, with the clearing of Chen and Kerber, "Persistent Homology Computation
//! with a Twist".

use super::Diagnosis;
use super::topology::is_open;
use crate::scene::Facet;
use crate::{Lists, Mesh, UnionFind};
use rustc_hash::FxHashMap;

/// Ranks modulo this are those over the rationals, unless there is torsion of this very order.
const PRIME: u64 = (1 << 31) - 1;
/// Elimination gives up when it has written so many terms.
const MOST_TERMS: usize = 200_000_000;

/// Unknowns in rising order, with their factors.
type Equation = Vec<(u32, u32)>;

impl Diagnosis<'_> {
    /// The Betti numbers over the rationals, from dimension 0 to the top: pieces, tunnels, enclosed
    /// voids, and so on. Unused vertices do not count. None if a cell is [open](Self::open_cells),
    /// or if the mesh is so far from a manifold that the work would be out of bounds.
    pub fn betti(&self) -> Option<Vec<usize>> {
        let (mesh, top) = (self.listed(), self.top);
        if (3..=top).any(|dim| (0..mesh.count(dim)).any(|cell| is_open(mesh, dim, cell))) {
            return None;
        }
        let (mut pieces, mut in_tree) = (UnionFind::new(mesh.count(0)), Vec::new());
        for ends in &mesh.edges {
            let [a, b] = ends.map(|end| pieces.find(end as usize));
            in_tree.push(a != b);
            pieces.join(a, b);
        }
        let is_loop = |edge: usize| mesh.edges[edge][0] == mesh.edges[edge][1];

        // `spent` marks the cells that a higher cell has cancelled.
        let (mut betti, mut spent) = (vec![0; top + 1], vec![false; mesh.count(top)]);
        for dim in (2..=top).rev() {
            let lower = (dim < top).then(|| mesh.coboundaries(dim));
            let equations = lower.as_ref().unwrap_or_else(|| self.walls());
            if dim == 2 {
                (0..spent.len()).for_each(|face| spent[face] |= is_collapsed(mesh, face));
            }
            let facets = (0..equations.len() as u32).filter(|&f| dim > 2 || !is_loop(f as usize));
            let mut system = System::new(equations, &spent);
            let mut hard = system.substitute(facets.collect());
            // The equations of a spanning tree's edges follow from the others.
            hard.retain(|&facet| dim > 2 || !in_tree[facet as usize]);
            system.eliminate(&hard)?;
            betti[dim] = count(&spent, false) - count(&system.pivots, true);
            spent = system.pivots;
        }
        if top > 0 {
            let cycles = (0..spent.len()).filter(|&edge| !in_tree[edge] && !is_loop(edge)).count();
            betti[1] = cycles - count(&spent, true);
        }
        betti[0] = pieces.count() - self.unused_vertices().len();
        Some(betti)
    }
}

fn count(flags: &[bool], value: bool) -> usize {
    flags.iter().filter(|&&flag| flag == value).count()
}

/// Whether a face is only a point or an edge, which would else count as a sphere.
fn is_collapsed(mesh: &Mesh, face: usize) -> bool {
    let sides = mesh.face_edges[mesh.faces.range(face)].iter();
    let mut proper = sides.filter(|&&e| mesh.edges[e as usize][0] != mesh.edges[e as usize][1]);
    let first = proper.next();
    proper.all(|edge| Some(edge) == first)
}

struct System<'a> {
    equations: &'a Lists<Facet>,
    /// Member 0 is zero, and member `c + 1` is cell `c`.
    unknowns: UnionFind,
    /// The equations that have been found independent.
    pivots: Vec<bool>,
}

impl<'a> System<'a> {
    fn new(equations: &'a Lists<Facet>, spent: &[bool]) -> Self {
        let mut unknowns = UnionFind::new(spent.len() + 1);
        (0..spent.len()).filter(|&cell| spent[cell]).for_each(|cell| unknowns.join(0, cell + 1));
        Self { equations, unknowns, pivots: vec![false; equations.len()] }
    }

    /// An equation in the unknowns that are left.
    fn reduce(&mut self, facet: u32, terms: &mut Equation) {
        terms.clear();
        for cell in &self.equations[facet as usize] {
            let (unknown, opposite) = self.unknowns.find_signed(cell.index() + 1);
            let factor = if opposite == cell.is_reversed() { 1 } else { PRIME as u32 - 1 };
            terms.extend((unknown > 0).then_some((unknown as u32, factor)));
        }
        collect_terms(terms);
    }

    /// Solves the equations of one or two unknowns, and returns the others.
    fn substitute(&mut self, mut facets: Vec<u32>) -> Vec<u32> {
        /// A pass that solves less than one equation in so many is the last.
        const SLOWEST: usize = 1000;
        let mut terms = Equation::new();
        loop {
            let before = facets.len();
            facets.retain(|&facet| {
                self.reduce(facet, &mut terms);
                self.pivots[facet as usize] = match terms[..] {
                    [] => return false,
                    [(a, _)] => self.unknowns.join_signed(0, a as usize, false),
                    [(a, s), (b, t)] if s == t || u64::from(s + t) == PRIME => {
                        self.unknowns.join_signed(a as usize, b as usize, s == t)
                    }
                    _ => return true,
                };
                false
            });
            if before - facets.len() <= before / SLOWEST {
                return facets;
            }
            facets.reverse();
        }
    }

    /// Gaussian elimination, with each equation's last unknown as its pivot.
    fn eliminate(&mut self, facets: &[u32]) -> Option<()> {
        let (mut solved, mut allowance) = (FxHashMap::<u32, Equation>::default(), MOST_TERMS);
        for &facet in facets {
            let mut terms = Equation::new();
            self.reduce(facet, &mut terms);
            while let Some(&(unknown, factor)) = terms.last() {
                let Some(other) = solved.get(&unknown) else {
                    self.pivots[facet as usize] = true;
                    solved.insert(unknown, terms);
                    break;
                };
                let times = |a: u32, b: u64| (u64::from(a) * b % PRIME) as u32;
                let lead = u64::from(other[other.len() - 1].1);
                terms.iter_mut().for_each(|term| term.1 = times(term.1, lead));
                terms.extend(other.iter().map(|&(u, f)| (u, times(f, PRIME - u64::from(factor)))));
                allowance = allowance.checked_sub(terms.len())?;
                collect_terms(&mut terms);
            }
        }
        Some(())
    }
}

/// Sorts terms, adds up those of one unknown, and drops those that cancel.
fn collect_terms(terms: &mut Equation) {
    terms.sort_by_key(|term| term.0);
    terms.dedup_by(|next, kept| {
        if next.0 == kept.0 {
            kept.1 = (kept.1 + next.1) % PRIME as u32;
        }
        next.0 == kept.0
    });
    terms.retain(|term| term.1 != 0);
}
