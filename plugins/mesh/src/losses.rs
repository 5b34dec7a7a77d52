//! Naming what a stage leaves behind when it keeps only the top cells, or only their border.

use cellwright_core::diagnosis::cell_noun;
use cellwright_core::text::counted;
use cellwright_core::{Context, Domain, Mesh};

/// Warns of the points, lines and faces that lie in no cell of the mesh's top dimension.
pub(crate) fn warn_of_loose_cells(mesh: &Mesh, context: &Context) {
    let loose = |dim: usize| match dim {
        0 if mesh.is_point_cloud() => counted_if_any(mesh.count(0), "point"),
        0 => counted_if_any(mesh.points.len(), "point"),
        1 => counted_if_any(mesh.lines().len(), "line"),
        _ => {
            let cofaces = mesh.coboundaries(dim + 1);
            counted_if_any(cofaces.iter().filter(|cells| cells.is_empty()).count(), cell_noun(dim))
        }
    };
    let lost: Vec<String> = (0..mesh.dimension().max(1)).filter_map(loose).collect();
    if !lost.is_empty() {
        context.warn(format!("left out {} that stood alone", lost.join(" and ")));
    }
}

fn counted_if_any(count: usize, noun: &str) -> Option<String> {
    (count > 0).then(|| counted(count, noun))
}

/// Warns of the attributes that have no place on a mesh's border, or whose name is taken there.
pub(crate) fn warn_of_attributes(mesh: &Mesh, border: &Mesh, context: &Context) {
    let top = mesh.dimension();
    let lost = mesh.attributes.iter().filter(|attribute| match attribute.domain {
        _ if border.positions.is_empty() => false,
        Domain::Corners => top == 2,
        Domain::Cells(dim) => {
            dim == top && mesh.attribute(Domain::Cells(top - 1), &attribute.name).is_some()
        }
    });
    let lost: Vec<String> = lost.map(|a| format!("`{}` on {}", a.name, a.domain)).collect();
    if !lost.is_empty() {
        context.warn(format!("left out {}", lost.join(", ")));
    }
}
