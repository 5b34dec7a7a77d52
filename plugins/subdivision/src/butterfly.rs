//! The butterfly scheme, with the rules for irregular vertices of Zorin, Schröder and Sweldens,
//! "Interpolating Subdivision for Meshes with Arbitrary Topology", and Zorin's for borders.

use crate::carry::PointRule;
use crate::level::{Stencils, apply};
use cellwright_core::complex::Tuple;
use cellwright_core::{CellComplex, Complex, Mesh, Result};
use std::collections::HashMap;
use std::f64::consts::{PI, TAU};
use std::rc::Rc;

/// Above this valence, the rules of a vertex's edges share their sums over its ring.
const HUB: usize = 32;

type Terms = Vec<(u32, f64)>;

/// A vertex and its neighbours in order, seen from one of its edges.
#[derive(Clone)]
struct Fan {
    centre: u32,
    /// At the border, from one border edge to the other.
    ring: Rc<[u32]>,
    /// Where the edge's far end is in the ring.
    far: usize,
    is_open: bool,
    /// For a hub, the number of the first of its sums, which follow the old points.
    sums: Option<u32>,
}

impl Fan {
    fn at(tuple: Tuple) -> Self {
        let mut turn: Vec<Tuple> = tuple.rotation(2, 1).collect();
        let outside = turn.iter().position(Tuple::is_outside);
        turn.rotate_left(outside.unwrap_or(0));
        Self {
            centre: tuple.cell(0).index() as u32,
            far: (turn.len() - outside.unwrap_or(0)) % turn.len(),
            ring: turn.iter().map(|tuple| tuple.other(0).index() as u32).collect(),
            is_open: outside.is_some(),
            sums: None,
        }
    }

    fn is_regular(&self) -> bool {
        self.ring.len() == if self.is_open { 4 } else { 6 }
    }

    /// This end's half of the butterfly. A neighbour that the border cuts off is mirrored in.
    fn wing(&self) -> Terms {
        let mut terms = vec![(self.centre, 0.5)];
        for (step, weight) in [(1, 0.0625), (5, 0.0625), (2, -0.0625), (4, -0.0625)] {
            match ((self.far + step) % 6, self.is_open) {
                (4, true) => terms.extend([
                    (self.centre, weight),
                    (self.ring[3], weight),
                    (self.ring[2], -weight),
                ]),
                (5, true) => terms.extend([
                    (self.centre, weight),
                    (self.ring[0], weight),
                    (self.ring[1], -weight),
                ]),
                (index, _) => terms.push((self.ring[index], weight)),
            }
        }
        terms
    }

    /// The weight of a neighbour in an edge's rule is a sum over a few waves round the ring: of a
    /// wave at the edge, times the same at the neighbour.
    fn waves(&self, index: usize) -> Vec<f64> {
        let (size, half) = (self.ring.len() as f64, 0.5f64.sqrt());
        let count = if self.is_open { size - 1.0 } else { size };
        let angle = index as f64 * if self.is_open { PI } else { TAU } / count;
        let mut waves = vec![angle.sin(), half * (2.0 * angle).sin()];
        if !self.is_open {
            waves.extend([0.5, angle.cos(), half * (2.0 * angle).cos()]);
        }
        waves.into_iter().map(|wave| wave / count.sqrt()).collect()
    }

    /// For each wave, the sum over the ring of the vectors from the centre.
    fn wave_sums(&self) -> Vec<Terms> {
        let mut sums = vec![vec![(self.centre, 0.0)]; self.waves(0).len()];
        for (index, &vertex) in self.ring.iter().enumerate() {
            for (terms, wave) in sums.iter_mut().zip(self.waves(index)) {
                terms[0].1 -= wave;
                terms.push((vertex, wave));
            }
        }
        sums
    }

    /// The whole rule from this end alone.
    fn irregular(&self) -> Terms {
        let (size, i) = (self.ring.len(), self.far as f64);
        let weight = |index: usize| {
            if self.is_open {
                let (k, j) = ((size - 1) as f64, index as f64);
                let (sin, cos) = (|n: f64| (n * PI / k).sin(), |n: f64| (n * PI / k).cos());
                let end =
                    0.25 * cos(i) - sin(2.0) * sin(2.0 * i) / (4.0 * k * (cos(1.0) - cos(2.0)));
                return match index {
                    0 => end,
                    _ if index + 1 == size => -end,
                    _ => (sin(i) * sin(j) + 0.5 * sin(2.0 * i) * sin(2.0 * j)) / k,
                };
            }
            let angle = TAU * (index as f64 - i) / size as f64;
            match size {
                0..=3 => (0.25 + angle.cos()) / size as f64,
                4 => (0.25 + angle.cos() + 0.25 * (2.0 * angle).cos()) / 4.0,
                _ => (0.25 + angle.cos() + 0.5 * (2.0 * angle).cos()) / size as f64,
            }
        };
        if let Some(first) = self.sums {
            let ends = [0, size - 1].into_iter().filter(|_| self.is_open);
            let ends = ends.map(|index| (self.ring[index], weight(index)));
            return (first..)
                .zip(self.waves(self.far))
                .chain(ends)
                .chain([(self.centre, 1.0)])
                .collect();
        }
        let mut terms: Terms =
            self.ring.iter().enumerate().map(|(index, &v)| (v, weight(index))).collect();
        terms.push((self.centre, 1.0 - terms.iter().map(|term| term.1).sum::<f64>()));
        terms
    }

    /// This end's half of the four-point rule along the border, which stops at a corner.
    fn along_border(&self) -> Terms {
        match self.ring[..] {
            [_, _] => vec![(self.centre, 0.4375), (self.ring[self.far], 0.0625)],
            _ => vec![(self.centre, 0.5625), (self.ring[self.ring.len() - 1 - self.far], -0.0625)],
        }
    }
}

/// The fans of the hubs, each found once for all its edges.
#[derive(Default)]
struct Hubs {
    by_centre_and_edge: HashMap<[usize; 2], Fan>,
    sums: Stencils,
}

impl Hubs {
    fn fan_at(&mut self, tuple: Tuple, old_points: usize) -> Fan {
        let key = |tuple: &Tuple| [tuple.cell(0).index(), tuple.cell(1).index()];
        if let Some(known) = self.by_centre_and_edge.get(&key(&tuple)) {
            return known.clone();
        }
        let mut fan = Fan::at(tuple);
        if fan.ring.len() > HUB {
            fan.sums = Some((old_points + self.sums.len()) as u32);
            self.sums.extend(fan.wave_sums());
            for (far, tuple) in (fan.far..).zip(tuple.rotation(2, 1)) {
                self.by_centre_and_edge
                    .insert(key(&tuple), Fan { far: far % fan.ring.len(), ..fan.clone() });
            }
        }
        fan
    }
}

/// The old vertices stay, and each edge gets a new one.
pub(crate) fn rule(mesh: &Mesh) -> Result<Box<PointRule<'static>>> {
    let mut hubs = Hubs::default();
    let mut stencils: Stencils = (0..mesh.count(0) as u32).map(|vertex| [(vertex, 1.0)]).collect();
    let complex = Complex::from_mesh(mesh.clone())?;
    for edge in complex.cells(1) {
        let Some(tuple) = complex.tuple_containing(&[edge]).ok().filter(|_| mesh.dimension() == 2)
        else {
            stencils.push(mesh.edges[edge.index()].map(|end| (end, 0.5)));
            continue;
        };
        let [a, b] = [tuple, tuple.flip(0)].map(|tuple| hubs.fan_at(tuple, mesh.count(0)));
        stencils.push(match (a.is_regular(), b.is_regular()) {
            _ if complex.border(edge)? => [a.along_border(), b.along_border()].concat(),
            (true, true) => [a.wing(), b.wing()].concat(),
            (false, true) => a.irregular(),
            (true, false) => b.irregular(),
            (false, false) => {
                [a, b].iter().flat_map(Fan::irregular).map(|(v, w)| (v, w / 2.0)).collect()
            }
        });
    }
    let sums = hubs.sums;
    Ok(Box::new(move |old| apply(&stencils, &[old, &apply(&sums, old)].concat())))
}
