//! Booleans of manifolds in floating point, after Smith, "Towards Robust Inexact Geometric
//! Computation".

use super::ours;
use super::worker::watched;
use crate::soup::{Face, Soup};
use cellwright_core::{Context, Result};
use manifold_rust::csg_tree::CsgNode;
use manifold_rust::impl_mesh::ManifoldImpl;
use manifold_rust::manifold::Manifold;
use manifold_rust::types::{Error, MeshGL64, OpType};
use rayon::prelude::*;

/// Gives the soup the faces of the result. False if the library refuses an operand, or fails.
pub(super) fn combine(
    soup: &mut Soup,
    operands: &[Vec<Face>],
    operation: OpType,
    context: &Context,
) -> Result<bool> {
    let mut firsts = vec![0];
    operands.iter().for_each(|faces| firsts.push(firsts[firsts.len() - 1] + faces.len()));
    let outcome = watched(context, |token, _| {
        let leaf =
            |(faces, &first): (&Vec<Face>, &usize)| manifold(soup, faces, first).map(CsgNode::leaf);
        let leaves: Option<Vec<CsgNode>> = operands.par_iter().zip(&firsts).map(leaf).collect();
        Some(CsgNode::op_n(operation, leaves?).evaluate_with_token(Some(token)))
    })?;
    let Some(result) = outcome.filter(|result| result.status == Error::NoError) else {
        return Ok(false);
    };
    let (vertices, all) = (soup.intern(result.vert_pos.iter().map(ours)), operands.concat());
    let faces =
        result.halfedge.chunks(3).zip(&result.mesh_relation.tri_ref).map(|(sides, from)| {
            all[from.face_id as usize].on([0, 1, 2].map(|i| vertices[sides[i].start_vert as usize]))
        });
    soup.faces = faces.collect();
    Ok(true)
}

/// Its faces are numbered from `first`.
fn manifold(soup: &Soup, faces: &[Face], first: usize) -> Option<ManifoldImpl> {
    let part = soup.part(faces);
    let mesh = MeshGL64 {
        num_prop: 3,
        vert_properties: part.positions.iter().flat_map(|point| point.to_array()).collect(),
        tri_verts: part.faces.iter().flat_map(|face| face.vertices.map(u64::from)).collect(),
        face_id: (first as u64..).take(faces.len()).collect(),
        ..MeshGL64::default()
    };
    Some(Manifold::from_mesh_gl64(&mesh).into_impl()).filter(|made| made.status == Error::NoError)
}
