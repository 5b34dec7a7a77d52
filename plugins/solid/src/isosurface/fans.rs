//! A closed surface of triangles whose vertices keep their numbers through edits.

/// For each vertex, the far side of each triangle at it, anticlockwise.
pub(super) struct Fans(Vec<Vec<[u32; 2]>>);

fn turns([a, b, c]: [u32; 3]) -> [[u32; 3]; 3] {
    [[a, b, c], [b, c, a], [c, a, b]]
}

impl Fans {
    pub(super) fn new(vertices: usize, triangles: &[[u32; 3]]) -> Self {
        let mut fans = Self((0..vertices).map(|_| Vec::with_capacity(8)).collect());
        triangles.iter().for_each(|&triangle| fans.add(triangle));
        fans
    }

    /// Empty for a vertex that has gone.
    pub(super) fn at(&self, vertex: u32) -> &[[u32; 2]] {
        &self.0[vertex as usize]
    }

    /// The third corner of the triangle on the left of an edge, if there is such an edge.
    pub(super) fn apex(&self, from: u32, to: u32) -> Option<u32> {
        self.at(from).iter().find(|side| side[0] == to).map(|side| side[1])
    }

    pub(super) fn triangles(&self) -> Vec<[u32; 3]> {
        let fans = (0..).zip(&self.0).flat_map(|(a, fan)| fan.iter().map(move |&[b, c]| [a, b, c]));
        fans.filter(|&[a, b, c]| a < b && a < c).collect()
    }

    fn add(&mut self, triangle: [u32; 3]) {
        turns(triangle).into_iter().for_each(|[a, b, c]| self.0[a as usize].push([b, c]));
    }

    fn remove(&mut self, triangle: [u32; 3]) {
        for [a, b, c] in turns(triangle) {
            self.0[a as usize].retain(|&side| side != [b, c]);
        }
    }

    /// The link condition: whether collapsing an edge keeps the topology.
    pub(super) fn can_collapse(&self, from: u32, to: u32) -> bool {
        let shared = self.at(from).iter().filter(|side| self.apex(to, side[0]).is_some());
        shared.count() == 2 && self.at(from).len() + self.at(to).len() > 6
    }

    /// Removes a vertex, whose other edges go to a neighbour.
    pub(super) fn collapse(&mut self, gone: u32, kept: u32) {
        for [b, c] in std::mem::take(&mut self.0[gone as usize]) {
            self.remove([gone, b, c]);
            if b != kept && c != kept {
                self.add([kept, b, c]);
            }
        }
    }

    pub(super) fn replace(&mut self, old: [[u32; 3]; 2], new: [[u32; 3]; 2]) {
        old.into_iter().for_each(|triangle| self.remove(triangle));
        new.into_iter().for_each(|triangle| self.add(triangle));
    }
}
