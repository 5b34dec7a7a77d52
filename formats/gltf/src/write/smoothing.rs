//! OBJ's smoothing groups as normals, since glTF draws a mesh without normals flat.

use cellwright_common::SMOOTHING;
use cellwright_common::binary::coordinates;
use cellwright_common::columns::numbers;
use cellwright_core::scene::{ScalarType, names};
use cellwright_core::{Attribute, Domain, Mesh};

/// The column of smoothing groups on a domain.
pub(super) fn groups(mesh: &Mesh, on: Domain) -> Option<&Attribute> {
    numbers(mesh, on, SMOOTHING, 1)
        .filter(|column| column.width == 1 && column.values.scalar_type() == ScalarType::U32)
}

/// Whether all cells are in one group.
pub(super) fn is_uniform(groups: &Attribute) -> bool {
    groups.values.as_slice::<u32>().is_some_and(|all| all.iter().all(|&group| group == all[0]))
}

/// Normals that are smooth within each group, for a mesh that has groups and no normals.
pub(super) fn normals(mesh: &Mesh) -> Option<Attribute> {
    let column = groups(mesh, Domain::FACES)?;
    let groups = column.values.as_slice::<u32>()?;
    if groups.iter().all(|&g| g == 0) || mesh.attributes.iter().any(|a| a.name == names::NORMAL) {
        return None;
    }
    let (domain, normals) = if is_uniform(column) {
        (Domain::VERTICES, mesh.vertex_normals())
    } else {
        let mut outline = Mesh::from_faces(mesh.positions.clone(), mesh.faces.clone());
        outline.list_edges();
        // The group of the faces at each edge, or 0 where they differ.
        let mut shared = vec![None; outline.count(1)];
        for (face, &group) in groups.iter().enumerate() {
            for &edge in &outline.face_edges[outline.faces.range(face)] {
                let known = shared[edge as usize].get_or_insert(group);
                *known = if *known == group { group } else { 0 };
            }
        }
        (Domain::Corners, outline.corner_normals(|edge| shared[edge] == Some(0)))
    };
    // Unused vertices and faces without area have no direction, and are not seen.
    let normals: Vec<_> =
        normals.into_iter().map(|n| n.normalize_or(cellwright_core::DVec3::Z)).collect();
    let floats: Vec<f32> = coordinates(&normals).iter().map(|&number| number as f32).collect();
    Some(Attribute::new(names::NORMAL, domain, 3, floats))
}
