//! The tetrahedra as a mesh with shared faces.

use super::attempt::Attempt;
use super::mesh::{NONE, Side};
use super::trace::Tracer;
use super::{Filling, Walls};
use cellwright_core::scene::Facet;
use cellwright_core::{Context, Lists, Mesh, Result};

impl Attempt {
    pub(super) fn export(&self, walls: &Walls, scale: f64, context: &Context) -> Result<Filling> {
        self.check().map_err(|fault| fault.into_error(scale))?;
        let mesh = &self.mesh;
        let is_kept =
            |&v: &u32| (v as usize) < walls.points.len() || mesh.tet_at[v as usize] != NONE;
        let kept: Vec<u32> = (0..mesh.homes.len() as u32).filter(is_kept).collect();
        let mut numbers = vec![NONE; mesh.homes.len()];
        kept.iter().zip(0..).for_each(|(&vertex, number)| numbers[vertex as usize] = number);
        let added = kept[walls.points.len()..].iter().map(|&vertex| mesh.at(vertex) / scale);
        let positions = walls.points.iter().copied().chain(added).collect();
        let mut tets: Vec<u32> = mesh.live().collect();
        tets.sort_by_key(|&tet| mesh.tets[tet as usize].cell);

        // Each face is listed from one side: the walls by facet, and then the rest.
        let sides = tets.iter().flat_map(|&tet| Side::all(tet));
        let sides = sides.filter(|&side| side.tet() < mesh.across(side).tet());
        let (mut on_facets, inner): (Vec<_>, Vec<_>) = sides.partition(|&side| mesh.is_wall(side));
        on_facets.sort_by_key(|&side| mesh.facet(side));
        let mut faces = Vec::with_capacity(on_facets.len() + inner.len());
        let mut boundaries = vec![[Facet::default(); 4]; mesh.tets.len()];
        for &side in on_facets.iter().chain(&inner) {
            let faces_in = mesh.is_wall(side) && {
                let [a, b, c] = mesh.triangle(side);
                (b - a).cross(c - a).dot(self.normals[mesh.facet(side) as usize]) > 0.0
            };
            let (facet, across) = (Facet::new(faces.len(), faces_in), mesh.across(side));
            boundaries[side.tet() as usize][side.corner()] = facet;
            if across != Side::OUTSIDE {
                boundaries[across.tet() as usize][across.corner()] = -facet;
            }
            let [a, b, c] = mesh.face(side);
            faces.push(if faces_in { [a, b, c] } else { [a, c, b] });
        }

        let mut pieces: Vec<_> = mesh.segments.iter().map(|(&ends, &of)| (of, ends)).collect();
        pieces.sort_unstable();
        let directed = |&(segment, [a, b]): &(u32, [u32; 2])| {
            let [from, to] = walls.segments[segment as usize].map(|end| mesh.at(end));
            let ends = if (mesh.at(b) - mesh.at(a)).dot(to - from) > 0.0 { [a, b] } else { [b, a] };
            ends.map(|end| numbers[end as usize])
        };

        let corners = faces.as_flattened().iter().map(|&vertex| numbers[vertex as usize]);
        let mut filling = Filling {
            mesh: Mesh::from_faces(positions, Lists::uniform(3, corners.collect())),
            cells: tets.iter().map(|&tet| mesh.tets[tet as usize].cell).collect(),
            facets: on_facets.iter().map(|&side| mesh.facet(side)).collect(),
            segments: pieces.iter().map(|piece| piece.0).collect(),
            has_stray_slivers: self.stray.is_some(),
            ..Filling::default()
        };
        filling.mesh.edges = pieces.iter().map(directed).collect();
        let facets = tets.iter().flat_map(|&tet| [3, 2, 0, 1].map(|i| boundaries[tet as usize][i]));
        filling.mesh.solids = vec![Lists::uniform(4, facets.collect())];
        if let Some(coarse) = &self.coarse {
            let tracer = Tracer::new(walls, mesh, coarse);
            for (&facet, face) in filling.facets.iter().zip(&faces) {
                filling.corners.extend(face.map(|vertex| tracer.on_facet(facet, mesh, vertex)));
            }
            filling.weights = tracer.weights(&kept, context)?;
        }
        Ok(filling)
    }
}
