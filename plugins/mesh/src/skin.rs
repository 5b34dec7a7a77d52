//! The cells of all instances that could cross each other.

use cellwright_core::diagnosis::Diagnosis;
use cellwright_core::{Context, DVec3, Lists, Mesh, Result};
use cellwright_numerics::intersection::Surface;

/// A top cell of an instance.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Owner {
    pub(crate) instance: u32,
    pub(crate) cell: u32,
}

/// What could cross, from all instances: surfaces, the borders of solids, and curves.
#[derive(Default)]
pub(crate) struct Skin {
    pub(crate) positions: Vec<DVec3>,
    pub(crate) faces: Lists,
    pub(crate) face_owners: Vec<Owner>,
    pub(crate) segments: Vec<[DVec3; 2]>,
    pub(crate) segment_owners: Vec<Owner>,
}

impl Skin {
    pub(crate) fn surface(&self) -> Surface<'_> {
        Surface::new(&self.positions, &self.faces)
    }

    /// Whether some of these faces still cross when each object is by itself.
    pub(crate) fn cross_within(
        &self,
        faces: &[u32],
        object_of_instance: impl Fn(usize) -> usize,
        context: &Context,
    ) -> Result<bool> {
        let object =
            |&face: &u32| object_of_instance(self.face_owners[face as usize].instance as usize);
        let mut faces = faces.to_vec();
        faces.sort_by_key(object);
        for own in faces.chunk_by(|a, b| object(a) == object(b)) {
            let own: Lists = own.iter().map(|&f| self.faces[f as usize].iter().copied()).collect();
            if !Surface::new(&self.positions, &own).crossing_faces(context)?.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Duplicates are left out, as they would all cross their originals.
    pub(crate) fn add(
        &mut self,
        mesh: &Mesh,
        diagnosis: &Diagnosis,
        instance: u32,
        duplicates: &[u32],
    ) {
        let (top, first) = (mesh.dimension(), self.positions.len() as u32);
        if mesh.space() > 3 || !(1..=3).contains(&top) {
            return;
        }
        let originals =
            (0..mesh.count(top) as u32).filter(|c| duplicates.binary_search(c).is_err());
        if top == 1 {
            for cell in originals {
                self.segments.push(mesh.edges[cell as usize].map(|v| mesh.positions[v as usize]));
                self.segment_owners.push(Owner { instance, cell });
            }
            return;
        }
        self.positions.extend_from_slice(&mesh.positions);
        let mut add = |face: usize, is_reversed: bool, cell: u32| {
            let corners = mesh.faces[face].iter().map(|vertex| first + vertex);
            if is_reversed {
                self.faces.push(corners.rev())
            } else {
                self.faces.push(corners)
            }
            self.face_owners.push(Owner { instance, cell });
        };
        if top == 2 {
            return originals.for_each(|face| add(face as usize, false, face));
        }
        // Volumes that are not inverted can only overlap if the border of the whole crosses.
        for (face, volumes) in diagnosis.walls().iter().enumerate() {
            if let [only] = volumes {
                add(face, only.is_reversed(), only.index() as u32);
            }
        }
    }
}
