//! Edits that keep or set the shape in which an organism is at rest.

use crate::organism::{Cell, Organism, Place, touching_volume};
use cellwright_numerics::simplex::volume;

/// No spring is at rest at less than this part of the size between touching cells.
const LEAST_MULTIPLIER: f64 = 0.05;

impl<const N: usize> Organism<N> {
    /// The radius at which a cell just touches its neighbours, on average.
    pub(crate) fn fitted_radius(&self, cell: u32) -> f64 {
        let links = &self.links[cell as usize];
        let lengths = links.iter().map(|link| self.mesh.at(link.to).distance(self.mesh.at(cell)));
        lengths.sum::<f64>() / (2 * links.len()) as f64
    }

    fn rest_length(&self, [a, b]: [u32; 2]) -> f64 {
        let link = self.links[a as usize].iter().find(|link| link.to == b);
        link.map_or(1.0, |link| link.multiplier) * (self.radius(a) + self.radius(b))
    }

    fn set_multiplier(&mut self, [a, b]: [u32; 2], multiplier: f64) {
        for (from, to) in [(a, b), (b, a)] {
            let links = self.links[from as usize].iter_mut().filter(|link| link.to == to);
            links.for_each(|link| link.multiplier = multiplier);
        }
    }

    fn touching(&self, simplex: u32) -> f64 {
        touching_volume(&self.mesh.corners(simplex).map(|cell| self.radius(cell)))
    }

    /// Changes a cell's radius, and not the rest sizes of its springs.
    pub(crate) fn rescale(&mut self, cell: u32, factor: f64) {
        let edges = self.mesh.neighbours(cell).into_iter().map(|other| [cell, other]);
        let edges: Vec<_> = edges.map(|edge| (edge, self.rest_length(edge))).collect();
        let star: Vec<_> = self.mesh.star(cell).iter().map(|&s| (s, self.touching(s))).collect();
        let scaled = &mut self.cells[cell as usize];
        scaled.radius *= factor;
        scaled.place.iter_mut().for_each(|place| place.radius *= factor);
        for (edge @ [a, b], length) in edges {
            self.set_multiplier(edge, length / (self.radius(a) + self.radius(b)));
        }
        for (simplex, before) in star {
            self.multipliers[simplex as usize] *= before / self.touching(simplex);
        }
    }

    /// Puts a cell like the first end in the middle of an edge, without straining anything.
    pub(crate) fn bisect(&mut self, edge @ [a, b]: [u32; 2]) {
        let (whole, step) = (self.rest_length(edge), (self.mesh.at(b) - self.mesh.at(a)) / 2.0);
        let (mut cell, other) = (self.cells[a as usize].clone(), &self.cells[b as usize]);
        cell.radius = cell.radius.midpoint(other.radius);
        if let Some(place) = &mut cell.place {
            place.home = other.place.map_or(place.home + step, |o| o.home.midpoint(place.home));
            place.radius = place.radius.midpoint(other.place.map_or(other.radius, |o| o.radius));
        }
        let middle = self.mesh.add_vertex(self.mesh.at(a) + step);
        let edit = self.mesh.bisection(edge, middle);
        let half =
            |&simplex: &u32| self.multipliers[simplex as usize] * self.touching(simplex) / 2.0;
        let halves: Vec<f64> = edit.old.iter().flat_map(|simplex| [half(simplex); 2]).collect();
        cell.descent = self.new_founder();
        self.add(cell);
        self.apply(&edit);

        for other in self.mesh.neighbours(middle) {
            // The median of a triangle, by Apollonius's theorem.
            let sides = edge.map(|end| self.rest_length([end, other]));
            let square = match edge.contains(&other) {
                true => whole * whole / 4.0,
                false => (sides[0].powi(2) + sides[1].powi(2)) / 2.0 - whole * whole / 4.0,
            };
            let length = square.max((LEAST_MULTIPLIER * whole).powi(2)).sqrt();
            self.set_multiplier(
                [middle, other],
                length / (self.radius(middle) + self.radius(other)),
            );
        }
        let first = self.multipliers.len() - halves.len();
        for (simplex, half) in (first..).zip(halves) {
            self.multipliers[simplex] = half / self.touching(simplex as u32);
        }
    }

    /// Takes two daughters out of their limb's mould, if they are in one, with homes side by side.
    pub(crate) fn unmould(&mut self, daughters @ [a, b]: [u32; 2]) {
        let step = (self.mesh.at(b) - self.mesh.at(a)) / 2.0;
        for (cell, step) in daughters.into_iter().zip([-step, step]) {
            let Cell { place: Some(place), radius, .. } = &mut self.cells[cell as usize] else {
                return;
            };
            *place =
                Place { home: place.home + step, radius: *radius, is_moulded: false, ..*place };
        }
    }

    /// Puts the springs between a limb's cell and others of that limb at rest in their homes.
    pub(crate) fn rest_at_home(&mut self, cell: u32) {
        let Some(own) = self.cells[cell as usize].place else { return };
        let place = |of: &Self, other: u32| -> Option<Place> {
            of.cells[other as usize].place.filter(|place| place.limb == own.limb)
        };
        let bounded = |multiplier: f64| match multiplier.is_finite() {
            true => multiplier.clamp(LEAST_MULTIPLIER, 1.0 / LEAST_MULTIPLIER),
            false => 1.0,
        };
        for other in self.mesh.neighbours(cell) {
            if let Some(Place { home, radius, .. }) = place(self, other) {
                let multiplier = own.home.distance(home) / (own.radius + radius);
                self.set_multiplier([cell, other], bounded(multiplier));
            }
        }
        for &simplex in self.mesh.star(cell) {
            let places = self.mesh.corners(simplex).map(|corner| place(self, corner));
            if places.iter().all(Option::is_some) {
                let places = places.map(|place| place.unwrap_or(own));
                let touching = touching_volume(&places.map(|place| place.radius));
                let multiplier = volume(&places.map(|place| place.home)) / touching;
                self.multipliers[simplex as usize] = bounded(multiplier);
            }
        }
    }
}
