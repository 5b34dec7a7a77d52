//! The triangles, outlines and normals that stand for a mesh's cells.

use cellwright_core::geometry::{Triangulator, vector_area};
use cellwright_core::glam::Vec3;
use cellwright_core::scene::names;
use cellwright_core::{DVec3, Domain, Lists, Mesh};
use rayon::prelude::*;

/// Faces that meet at less than 35° are shaded as one smooth surface.
pub(crate) const SMOOTH_COSINE: f32 = 0.82;
/// That of a little less than half the angle.
const HALF_SMOOTH_COSINE: f32 = 0.955;

#[derive(Clone, Copy)]
pub(crate) struct Triangle {
    pub(crate) corners: [u32; 3],
    pub(crate) face: u32,
}

impl Triangle {
    #[inline]
    pub(crate) fn vertices(&self, mesh: &Mesh) -> [u32; 3] {
        let (items, [a, b, c]) = (mesh.faces.items(), self.corners);
        [items[a as usize], items[b as usize], items[c as usize]]
    }
}

/// A side of one or more faces.
pub(crate) struct Side {
    pub(crate) ends: [u32; 2],
    /// It only divides the smooth skin of one volume, and outlines no cell.
    pub(crate) is_minor: bool,
}

/// For each cell of dimension `dim - 1`, a `dim`-cell that it bounds.
pub(crate) fn owners(mesh: &Mesh, dim: usize) -> Vec<Option<u32>> {
    let mut owners = vec![None; mesh.count(dim - 1)];
    for (cell, facets) in mesh.solids.get(dim - 3).into_iter().flat_map(Lists::iter).enumerate() {
        facets.iter().for_each(|facet| owners[facet.index()] = Some(cell as u32));
    }
    owners
}

/// The faces that can be seen: all but those between two opaque volumes.
pub(crate) fn visible_faces(mesh: &Mesh, see_through: bool) -> Vec<u32> {
    let mut volumes = vec![0u8; mesh.faces.len()];
    if let Some(cells) = mesh.solids.first().filter(|_| !see_through && mesh.space() == 3) {
        for facet in cells.items() {
            volumes[facet.index()] = volumes[facet.index()].saturating_add(1);
        }
    }
    (0..).zip(volumes).filter_map(|(face, volumes)| (volumes != 2).then_some(face)).collect()
}

pub(crate) fn triangles(mesh: &Mesh, positions: &[DVec3], faces: &[u32]) -> Vec<Triangle> {
    let mut triangulator = Triangulator::default();
    let mut triangles = Vec::with_capacity(faces.len());
    for &face in faces {
        let first = mesh.faces.offsets()[face as usize];
        let cut = triangulator.triangulate(positions, &mesh.faces[face as usize]);
        triangles.extend(cut.iter().map(|t| Triangle { corners: t.map(|i| first + i), face }));
    }
    triangles
}

/// The sides of the given faces, each once.
pub(crate) fn sides(mesh: &Mesh, positions: &[DVec3], faces: &[u32]) -> Vec<Side> {
    let loops = faces.iter().map(|&face| mesh.faces[face as usize].iter().copied());
    let mut skin = Mesh::from_faces(positions.to_vec(), loops.collect());
    skin.list_edges();
    let mut sides: Vec<Side> =
        skin.edges.iter().map(|&ends| Side { ends, is_minor: false }).collect();
    if mesh.count(3) > 0 {
        let owners = owners(mesh, 3);
        let uses = (0..faces.len()).flat_map(|face| {
            skin.face_edges[skin.faces.range(face)].iter().map(move |&e| (e, face))
        });
        let normal = |face| unit_normal(positions, &skin.faces[face]);
        for (side, users) in sides.iter_mut().zip(Lists::grouped(skin.edges.len(), uses).iter()) {
            if let &[a, b] = users {
                side.is_minor = owners[faces[a] as usize] == owners[faces[b] as usize]
                    && normal(a).dot(normal(b)).abs() > SMOOTH_COSINE;
            }
        }
    }
    sides
}

pub(crate) fn unit_normal(positions: &[DVec3], face: &[u32]) -> Vec3 {
    vector_area(face.iter().map(|&v| positions[v as usize])).normalize_or_zero().as_vec3()
}

/// A normal for each corner: the mesh's own if it has one, or else the mean over the faces that
/// meet its face smoothly there, whichever way they are wound.
pub(crate) fn corner_normals(mesh: &Mesh, positions: &[DVec3], faces: &[u32]) -> Vec<Vec3> {
    /// Beyond this valence, the mean would cost more than it shows.
    const BUSIEST: usize = 256;
    let flat: Vec<Vec3> = (0..mesh.faces.len())
        .into_par_iter()
        .map(|f| unit_normal(positions, &mesh.faces[f]))
        .collect();
    let uses = faces.iter().flat_map(|&f| mesh.faces[f as usize].iter().map(move |&v| (v, f)));
    let around = Lists::grouped(positions.len(), uses);
    // Where all faces lie near their mean, each meets all others smoothly, and has that mean.
    let is_near = |normal: Vec3, mean: Vec3| normal.dot(mean) > HALF_SMOOTH_COSINE;
    let shared = |vertex: usize| {
        let normals = || around[vertex].iter().map(|&face| flat[face as usize]);
        let mean = normals().sum::<Vec3>().normalize_or_zero();
        let is_shared = around[vertex].len() <= BUSIEST && normals().all(|n| is_near(n, mean));
        if is_shared { mean } else { Vec3::ZERO }
    };
    let shared: Vec<Vec3> = (0..positions.len()).into_par_iter().map(shared).collect();
    let smooth = |face: usize, vertex: usize| {
        let own = flat[face];
        if is_near(own, shared[vertex]) {
            return shared[vertex];
        }
        let others = &around[vertex];
        if others.len() > BUSIEST {
            return own;
        }
        let mut sum = Vec3::ZERO;
        for &other in others {
            let agreement = flat[other as usize].dot(own);
            if agreement.abs() > SMOOTH_COSINE {
                sum += flat[other as usize] * agreement.signum();
            }
        }
        sum.normalize_or(own)
    };
    let [on_corners, on_vertices, on_faces] = [Domain::Corners, Domain::VERTICES, Domain::FACES]
        .map(|domain| mesh.attribute(domain, names::NORMAL).filter(|_| mesh.space() == 3));
    let has_own = on_corners.or(on_vertices).or(on_faces).is_some();
    let normal = |face: usize, corner: usize| {
        let vertex = mesh.faces.items()[corner] as usize;
        if !has_own {
            return smooth(face, vertex);
        }
        [(on_corners, corner), (on_vertices, vertex), (on_faces, face)]
            .iter()
            .find_map(|&(column, row)| DVec3::from(column?.row(row)).try_normalize())
            .map_or_else(|| smooth(face, vertex), DVec3::as_vec3)
    };

    const BLOCK: usize = 1 << 14;
    let offsets = mesh.faces.offsets();
    let mut normals = vec![Vec3::ZERO; mesh.faces.items().len()];
    normals.par_chunks_mut(BLOCK).enumerate().for_each(|(block, normals)| {
        let mut face = offsets.partition_point(|&start| start as usize <= block * BLOCK) - 1;
        for (corner, slot) in (block * BLOCK..).zip(normals) {
            face += usize::from(corner == offsets[face + 1] as usize);
            *slot = normal(face, corner);
        }
    });
    normals
}

/// The vertices that are drawn as points.
pub(crate) fn points(mesh: &Mesh) -> Vec<u32> {
    if mesh.is_point_cloud() { (0..mesh.count(0) as u32).collect() } else { mesh.points.clone() }
}
