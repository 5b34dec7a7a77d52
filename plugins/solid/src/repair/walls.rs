//! Open patches that close each other where three or more meet, as the walls of a foam do.

use super::patches::Patch;
use crate::soup::{Face, Sides, Soup, balance};
use cellwright_core::UnionFind;
use cellwright_core::geometry::cyclic_pairs;

/// Joins the patches on the outside of each such foam into one, which faces outward.
pub(super) fn assemble(soup: &Soup, patches: Vec<Patch>) -> Vec<Patch> {
    let is_open = |patch: &Patch| Sides::of(&patch.faces).edges().any(|edge| balance(edge) != 0);
    let (walls, mut done): (Vec<Patch>, Vec<Patch>) =
        patches.into_iter().partition(|patch| patch.is_attached && is_open(patch));
    let Some(origin) = walls.first().map(|wall| soup.centre(&wall.faces[0])) else { return done };
    let (cell_of, cells) = cells(soup, &walls).numbering();
    let around = |wall: usize| [0, 1].map(|side| cell_of[2 * wall + side] as usize);

    let (mut volumes, mut foams) = (vec![0.0; cells.len()], UnionFind::new(cells.len()));
    for (number, wall) in walls.iter().enumerate() {
        let cone = |face: &Face| soup.vector_area(face).dot(soup.centre(face) - origin);
        let (volume, [front, back]) = (wall.faces.iter().map(cone).sum::<f64>(), around(number));
        volumes[back] += volume;
        volumes[front] -= volume;
        foams.join(front, back);
    }
    // The cell round a foam has the negative of its volume.
    let mut outside = Vec::from_iter(0..cells.len());
    for cell in 0..cells.len() {
        let outer = &mut outside[foams.find(cell)];
        *outer = if volumes[cell] < volumes[*outer] { cell } else { *outer };
    }
    let mut skins = Vec::from_iter(cells.iter().map(|_| Patch::default()));
    for (number, wall) in walls.into_iter().enumerate() {
        let [front, back] = around(number);
        let outer = outside[foams.find(front)];
        if (front == outer) == (back == outer) {
            done.push(wall);
        } else {
            skins[outer].faces.extend(wall.faces.iter().map(|face| face.turned_if(back == outer)));
            skins[outer].is_two_sided = true;
        }
    }
    done.extend(skins.into_iter().filter(|skin| !skin.faces.is_empty()));
    done
}

/// The fronts and backs of the walls, in sets that look into the same cell of space.
fn cells(soup: &Soup, walls: &[Patch]) -> UnionFind {
    let members =
        walls.iter().enumerate().flat_map(|(n, wall)| wall.faces.iter().map(move |&f| (f, n)));
    let (faces, wall_of): (Vec<Face>, Vec<usize>) = members.unzip();
    let mut sets = UnionFind::new(2 * walls.len());
    for sides in Sides::of(&faces).edges() {
        for [before, after] in cyclic_pairs(&soup.round_edge(&faces, sides)) {
            let ahead = 2 * wall_of[before.face()] + usize::from(!before.rises);
            sets.join(ahead, 2 * wall_of[after.face()] + usize::from(after.rises));
        }
    }
    sets
}
