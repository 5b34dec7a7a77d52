//! Whether a soup bounds a solid as it is.

use super::{Face, Sides, Soup, balance};
use cellwright_core::text::counted;
use cellwright_core::{Error, Result};

impl Soup {
    /// Takes the faces out if they are closed and face outward, or do once they are welded.
    pub(crate) fn take_closed(&mut self) -> Result<Vec<Face>> {
        let gaps = |soup: &Soup| {
            let sides = Sides::of(&soup.faces);
            Vec::from_iter(
                sides.edges().filter(|sides| balance(sides) != 0).map(|s| (s[0], s.len())),
            )
        };
        if !gaps(self).is_empty() {
            self.weld();
            let gaps = gaps(self);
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
