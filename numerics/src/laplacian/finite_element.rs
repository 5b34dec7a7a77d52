//! The Laplacian on the vertices that is consistent on cells of any shape.

use super::assemble::facets;
use super::element::{Coupling, Element, NEGLIGIBLE, pairs, simplex};
use super::{Laplacian, Link, cells};
use cellwright_core::{DVec3, Mesh, Result, ensure};
use rustc_hash::FxHashMap;

/// A simplex with less than this part of a regular one's measure conducts as if it had so much.
const SLIVER: f64 = 0.05;
/// The measure of a regular segment, triangle and tetrahedron with edges of 1.
const REGULAR: [f64; 3] = [1.0, 0.433, 0.118];

/// What [`Laplacian::finite_element`] gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Assembly {
    /// Its first links are the mesh's edges, and have [`link_cells`](Laplacian::link_cells). Any
    /// others run across cells.
    pub laplacian: Laplacian,
    /// How many cells conduct only along their edges, which is rough: polyhedra of over 512
    /// vertices, and in more than three dimensions all but segments, triangles and boxes.
    pub rough_cells: usize,
}

/// Links, of which those between the same two nodes add up.
#[derive(Default)]
struct Network {
    links: Vec<Link>,
    numbers: FxHashMap<u64, u32>,
}

impl Network {
    #[inline]
    fn add(&mut self, ([a, b], conductance): Coupling) {
        let key = u64::from(a.min(b)) << 32 | u64::from(a.max(b));
        let number = *self.numbers.entry(key).or_insert_with(|| {
            self.links.push(Link { ends: [a as usize, b as usize], conductance: 0.0 });
            self.links.len() as u32 - 1
        });
        self.links[number as usize].conductance += conductance;
    }
}

impl Laplacian {
    /// The Laplacian on the vertices by finite elements, which converges on segments, polygons and
    /// polyhedra of any shape. Triangles get the cotangents, and boxes the usual stencil. Some
    /// conductances may be negative, but L is always positive semidefinite.
    ///
    /// `diffusivity` gives each edge a factor of 0 or more. Unless all links are edges and none is
    /// negative, each cell takes the harmonic mean of its edges', since separate factors could make
    /// L indefinite. A flat cell conducts nothing. Edges are numbered as `Mesh::list_edges` does.
    pub fn finite_element(mesh: &Mesh, diffusivity: impl Fn(usize) -> f64) -> Result<Assembly> {
        let mesh = &*cells::listed(mesh)?;
        let factors: Vec<f64> = (0..mesh.count(1)).map(diffusivity).collect();
        let is_sound = |factor: &f64| *factor >= 0.0 && factor.is_finite();
        ensure!(factors.iter().all(is_sound), "`diffusivity` must be a finite number of 0 or more");

        let mut plain = assemble(mesh, None);
        let links = &mut plain.laplacian.links;
        // The diagonal of a right triangle conducts nothing, give or take rounding.
        let mean = links.iter().map(|link| link.conductance).sum::<f64>() / links.len() as f64;
        let is_noise = |link: &&mut Link| (-NEGLIGIBLE * mean..0.0).contains(&link.conductance);
        links.iter_mut().filter(is_noise).for_each(|link| link.conductance = 0.0);
        let is_monotone =
            links.len() == factors.len() && links.iter().all(|l| l.conductance >= 0.0);
        if !is_monotone && factors.iter().any(|&factor| factor != factors[0]) {
            return Ok(assemble(mesh, Some(&factors)));
        }
        for (number, link) in links.iter_mut().enumerate() {
            link.conductance *= factors.get(number).unwrap_or(&factors[0]);
        }
        Ok(plain)
    }

    /// [`finite_element`](Self::finite_element) on segments, triangles or tetrahedra in space, for
    /// nodes that bring masses of their own, as particles do. Each simplex conducts in proportion
    /// to the density around it, so the diffusion coefficient is 1 whatever the masses' scale.
    ///
    /// So that explicit steps stay few, a sliver conducts as if it had a twentieth of a regular
    /// simplex's measure. Panics if a corner has no position or no mass.
    pub fn of_simplices<const N: usize>(
        positions: &[DVec3],
        simplices: &[[u32; N]],
        masses: Vec<f64>,
    ) -> Self {
        let points = |corners: &[u32; N]| corners.map(|corner| positions[corner as usize]);
        let mut shares = vec![0.0; masses.len()];
        for corners in simplices {
            let share = simplex(points(corners)).0 / N as f64;
            corners.iter().for_each(|&corner| shares[corner as usize] += share);
        }
        let mut network = Network::default();
        network.numbers.reserve(2 * simplices.len());
        for corners in simplices {
            let (points, edges) = (points(corners), (N * (N - 1) / 2) as f64);
            let (measure, gradients) = simplex(points);
            let squares: f64 = pairs(N).map(|[i, j]| points[i].distance_squared(points[j])).sum();
            let regular = REGULAR[N - 2] * (squares / edges).sqrt().powi(N as i32 - 1);
            let total = |of: &[f64]| corners.iter().map(|&corner| of[corner as usize]).sum::<f64>();
            let factor = total(&masses) / total(&shares) / measure.max(SLIVER * regular);
            for [i, j] in pairs(N).filter(|_| factor.is_finite()) {
                network.add(([corners[i], corners[j]], -factor * gradients[i].dot(gradients[j])));
            }
        }
        Self::new(masses, network.links)
    }
}

fn assemble(mesh: &Mesh, factors: Option<&[f64]>) -> Assembly {
    let (top, ends) = (mesh.dimension(), mesh.boundaries(1));
    let levels: Vec<_> = (2..=top).rev().map(|dim| mesh.boundaries(dim)).collect();
    let (mut network, mut masses) = (Network::default(), vec![0.0; mesh.count(0)]);
    for &edge in &mesh.edges {
        // Of two edges between the same vertices, the first conducts for both.
        let before = network.links.len();
        network.add((edge, 0.0));
        network.links.resize(before + 1, Link { ends: edge.map(|v| v as usize), conductance: 0.0 });
    }
    let mut rough_cells = 0;
    for cell in 0..mesh.count(top) {
        let edges = levels.iter().fold(vec![cell], |cells, lists| facets(&cells, lists));
        let vertices: Vec<u32> = facets(&edges, &ends).iter().map(|&v| v as u32).collect();
        let measure = mesh.measure(top, cell);
        vertices.iter().for_each(|&v| masses[v as usize] += measure / vertices.len() as f64);

        let element = Element { mesh, cell, measure, vertices: &vertices, edges: &edges };
        let (couplings, is_consistent) = element.couplings();
        rough_cells += usize::from(!is_consistent);
        let resistance = |all: &[f64]| edges.iter().map(|&edge| all[edge].recip()).sum::<f64>();
        let factor = factors.map_or(1.0, |all| edges.len() as f64 / resistance(all));
        couplings
            .into_iter()
            .for_each(|(ends, conductance)| network.add((ends, factor * conductance)));
    }
    let link_cells = (0..mesh.count(1)).collect();
    Assembly { laplacian: Laplacian { masses, links: network.links, link_cells }, rough_cells }
}
