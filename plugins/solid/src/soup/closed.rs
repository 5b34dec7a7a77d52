//! Whether a soup bounds a solid as it is.

use super::{Face, Sides, Soup, balance};
use cellwright_core::geometry::cyclic_pairs;
use cellwright_core::text::counted;
use cellwright_core::{Error, Random, Result};
use rayon::prelude::*;

impl Soup {
    /// Whether the sides cancel. Sums of scrambled numbers do only if their terms do, but for a
    /// chance of 2⁻⁶⁴.
    fn is_closed(&self) -> bool {
        let scrambled = |a: u32, b: u32| Random::new(u64::from(a) << 32 | u64::from(b)).bits();
        let sides = self.faces.par_iter().flat_map_iter(|face| cyclic_pairs(face.vertices));
        let terms = sides.map(|[a, b]| scrambled(a, b).wrapping_sub(scrambled(b, a)));
        terms.reduce(|| 0, u64::wrapping_add) == 0
    }

    /// Takes the faces out if they are closed and face outward, or do once they are welded.
    pub(crate) fn take_closed(&mut self) -> Result<Vec<Face>> {
        if !self.is_closed() {
            self.weld();
            let sides = Sides::of(&self.faces);
            let gaps = sides.edges().filter(|sides| balance(sides) != 0);
            let gaps = Vec::from_iter(gaps.map(|sides| (sides[0], sides.len())));
            if let Some(&(side, faces)) = gaps.first() {
                let place = self.at(side.edge[0]).midpoint(self.at(side.edge[1])).as_vec3();
                let fault = match faces {
                    1 => "is open",
                    2 => "has faces of opposite orientation",
                    _ => "branches",
                };
                let count = counted(gaps.len(), "edge");
                return Err(Error::new(format!("the surface {fault} at {place}; {count} in all"))
                    .hint("`repair` makes a solid of it"));
            }
        }
        if self.volume(&self.faces) < 0.0 {
            let place = self.centre(&self.faces[0]).as_vec3();
            return Err(Error::new(format!("the surface faces inward, as at {place}"))
                .hint("`orient` or `repair` turns it"));
        }
        Ok(std::mem::take(&mut self.faces))
    }
}
