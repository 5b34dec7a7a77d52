//! Draco-compressed primitives, through draco-core.

use super::data::Data;
use super::document::{Primitive, entry, index};
use crate::rows::Rows;
use cellwright_common::binary::Endian;
use cellwright_core::scene::ScalarType;
use cellwright_core::{Error, Result, bail};
use draco_core::{DataType, DecodeLimits, DecoderBuffer, MeshDecoder, PointAttribute, PointIndex};
use std::collections::BTreeMap;

pub(super) const EXTENSION: &str = "KHR_draco_mesh_compression";

pub(super) struct Decoded {
    pub(super) attributes: BTreeMap<String, Rows>,
    pub(super) triangles: Vec<u32>,
}

/// What a primitive holds, if it is compressed.
pub(super) fn decode(data: &Data, primitive: &Primitive) -> Result<Option<Decoded>> {
    let packed = &primitive.extensions[EXTENSION];
    let Some(view) = index(&packed["bufferView"]) else { return Ok(None) };
    let bytes = data.view(view)?;
    // Regular meshes compress a few thousand times at best.
    let most = (bytes.len() as u64 * 4096).min(data.cells_left());
    let mut limits = DecodeLimits::default();
    (limits.max_points, limits.max_faces, limits.max_decoded_bytes) =
        (most, most, most.saturating_mul(64));
    let mut mesh = draco_core::Mesh::new();
    MeshDecoder::new()
        .decode(&mut DecoderBuffer::new(bytes).with_limits(limits), &mut mesh)
        .map_err(|error| Error::new(error).at(format!("the Draco data in buffer view {view}")))?;

    let mut attributes = BTreeMap::new();
    for (semantic, id) in packed["attributes"].as_object().into_iter().flatten() {
        let Some(&accessor) = primitive.attributes.get(semantic) else { continue };
        let normalized = entry(&data.document.accessors, accessor, "accessor")?.normalized;
        let source = index(id).and_then(|id| mesh.attribute_by_unique_id(id as u32));
        let width = source.map_or(0, |source| usize::from(source.num_components()));
        data.spend(mesh.num_points().saturating_mul(width))?;
        let Some(rows) = source.and_then(|source| rows(source, mesh.num_points(), normalized))
        else {
            bail!("the Draco data in buffer view {view} has no sound `{semantic}`");
        };
        attributes.insert(semantic.clone(), rows);
    }
    let triangles = mesh.faces().iter().flatten().map(|point| point.0).collect();
    Ok(Some(Decoded { attributes, triangles }))
}

fn rows(source: &PointAttribute, points: usize, normalized: bool) -> Option<Rows> {
    let scalar = match source.data_type() {
        DataType::Int8 => ScalarType::I8,
        DataType::Uint8 | DataType::Bool => ScalarType::U8,
        DataType::Int16 => ScalarType::I16,
        DataType::Uint16 => ScalarType::U16,
        DataType::Int32 => ScalarType::I32,
        DataType::Uint32 => ScalarType::U32,
        DataType::Float32 => ScalarType::F32,
        _ => return None,
    };
    let (width, stride) = (usize::from(source.num_components()), source.byte_stride() as usize);
    let mut bytes = Vec::new();
    for point in 0..points as u32 {
        let start = (source.mapped_index(PointIndex(point)).0 as usize).checked_mul(stride)?;
        bytes.extend_from_slice(source.buffer().data().get(start..)?.get(..width * scalar.size())?);
    }
    (width > 0).then(|| Rows { values: Endian::Little.packed(&bytes, scalar), width, normalized })
}
