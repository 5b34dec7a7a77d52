//! √3 subdivision of tetrahedra, after Burkhart, Hamann and Umlauf, "Adaptive and Feature-Preserving
//! Subdivision for High-Quality Tetrahedral Meshes".
//!
//! Once each tetrahedron is split at its centre and each old inner face is flipped into an edge, every
//! tetrahedron has exactly one old edge. So the result is written edge by edge: the ring of new
//! vertices round an inner edge is joined to it, and a border edge is flipped out of its fan.

use crate::carry;
use crate::edge_removal::flipped;
use crate::level::{Stencils, apply};
use crate::sqrt3::{neighbours, relaxed};
use crate::untangle::untangle;
use cellwright_core::scene::Facet;
use cellwright_core::{Error, Lists, Mesh, Result};

/// How far an old inner vertex moves towards the mean of its neighbours.
const INNER_PULL: f64 = 0.5;

pub(crate) fn refine(mesh: &Mesh) -> Result<Mesh> {
    let volumes_at = mesh.coboundaries(3);
    check_faces(mesh, &volumes_at)?;
    let outer: Vec<usize> =
        (0..mesh.count(2)).filter(|&face| volumes_at[face].len() == 1).collect();
    let stencils = stencils(mesh, &outer);
    let mut positions = apply(&stencils, &mesh.positions);

    // The new vertices are those of the volumes, and then those of the outer faces.
    let (first_in_volume, first_in_face) = (mesh.count(0), mesh.count(0) + mesh.count(3));
    let in_face =
        |face: usize| (first_in_face + outer.partition_point(|&other| other < face)) as u32;
    let (mut tetrahedra, mut parents) = (Vec::new(), Vec::new());
    for (faces, &[a, b]) in mesh.coboundaries(2).iter().zip(&mesh.edges) {
        // Going through each face the way that the edge's direction turns.
        let step = |face: &Facet| {
            let side = |behind: bool| {
                let mut volumes = volumes_at[face.index()].iter();
                let volume =
                    volumes.find(|volume| (volume.is_reversed() == face.is_reversed()) == behind);
                volume
                    .map_or_else(|| in_face(face.index()), |v| (first_in_volume + v.index()) as u32)
            };
            [side(true), side(false)]
        };
        let steps: Vec<[u32; 2]> = faces.iter().map(step).collect();
        let start = steps.iter().copied().find(|step| step[0] as usize >= first_in_face);
        let made = match start {
            None => steps.iter().map(|&[from, to]| [a, b, from, to]).collect(),
            Some(start) => flipped(fan(steps, start[0]), [a, b], &positions),
        };
        for tetrahedron in made {
            let centre = tetrahedron
                .iter()
                .map(|&v| v as usize)
                .find(|v| (first_in_volume..first_in_face).contains(v));
            parents.push(centre.map_or(0, |centre| (centre - first_in_volume) as u32));
            tetrahedra.push(tetrahedron);
        }
    }

    let mut is_inner: Vec<bool> =
        (0..positions.len()).map(|vertex| vertex < first_in_face).collect();
    outer.iter().flat_map(|&face| &mesh.faces[face]).for_each(|&v| is_inner[v as usize] = false);
    untangle(&mut positions, &tetrahedra, &is_inner);

    let mut fine = Mesh::from_tetrahedra(positions, &tetrahedra);
    fine.list_edges();
    carry::vertices(mesh, &mut fine, &|old| apply(&stencils, old), || {
        stencils.iter().skip(mesh.count(0)).map(|terms| terms[0].0).collect()
    });
    carry::cells(mesh, &mut fine, 3, || parents.clone());
    Ok(fine)
}

/// The ring round an edge is found by stepping through its faces, each from behind to in front.
fn check_faces(mesh: &Mesh, volumes_at: &Lists<Facet>) -> Result<()> {
    for (face, volumes) in volumes_at.iter().enumerate() {
        let (fault, hint) = match volumes {
            [_] => continue,
            [a, b] if a.is_reversed() != b.is_reversed() => continue,
            [] => ("bounds no volume", "`select 1 --dim 3` keeps only the volumes"),
            _ => ("has two volumes on one side", "put `orient` before it"),
        };
        let place = mesh.centroid(2, face).as_vec3();
        return Err(Error::new(format!("the face at {place} {fault}")).hint(hint));
    }
    Ok(())
}

fn stencils(mesh: &Mesh, outer: &[usize]) -> Stencils {
    let mut is_outer = vec![false; mesh.count(1)];
    outer
        .iter()
        .flat_map(|&face| mesh.faces.range(face))
        .for_each(|c| is_outer[mesh.face_edges[c] as usize] = true);
    let outer_edges = mesh.edges.iter().zip(&is_outer).filter(|edge| *edge.1).map(|edge| *edge.0);
    let on_border = neighbours(mesh.count(0), outer_edges);
    let all = neighbours(mesh.count(0), mesh.edges.iter().copied());
    let mean = |vertices: &[u32], weight: f64| -> Vec<(u32, f64)> {
        vertices.iter().map(|&vertex| (vertex, weight / vertices.len() as f64)).collect()
    };
    let moved = |vertex: u32| match (&on_border[vertex as usize], &all[vertex as usize]) {
        ([], ring @ [_, ..]) => [mean(ring, INNER_PULL), vec![(vertex, 1.0 - INNER_PULL)]].concat(),
        (ring, _) => relaxed(vertex, ring),
    };
    let mut stencils: Lists<_> = (0..mesh.count(0) as u32).map(moved).collect();
    stencils.extend((0..mesh.count(3)).map(|volume| mean(&mesh.vertices_of(3, volume), 1.0)));
    stencils.extend(outer.iter().map(|&face| mean(&mesh.faces[face], 1.0)));
    stencils
}

fn fan(mut steps: Vec<[u32; 2]>, start: u32) -> Vec<u32> {
    steps.sort_by_key(|step| step[0]);
    let next = |&at: &u32| {
        let step = steps.get(steps.partition_point(|step| step[0] < at))?;
        (step[0] == at).then_some(step[1])
    };
    std::iter::successors(Some(start), next).take(steps.len() + 1).collect()
}
