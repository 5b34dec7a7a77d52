//! Running a scheme, level by level.

use crate::{Scheme, UvRule, edge_split, faults, shading, solid, sqrt3, tetrahedra};
use cellwright_core::scene::{Table, names};
use cellwright_core::text::counted;
use cellwright_core::{Attribute, Context, Domain, Error, Mesh, Result, bail};

/// Subdivides any mesh, and carries its attributes along. Points stay as they are.
///
/// A mesh that does not list its edges, or whose faults the scheme cannot work round, is first
/// [made manifold](Mesh::make_manifold), with warnings. A scheme that needs triangles or tetrahedra
/// makes them, and says so.
///
/// Fails if the scheme is not for cells of this dimension, if a volume is not closed, if `crease`
/// is no number, beyond the context's limit on cells, and when the run is cancelled. √3 also refuses
/// a solid with loose faces or with volumes that disagree in orientation. The mesh is then valid,
/// but may have been repaired or partly refined.
pub fn subdivide(mesh: &mut Mesh, scheme: Scheme, levels: usize, context: &Context) -> Result<()> {
    if levels > 0 && !is_fit(mesh, scheme) {
        mesh.make_manifold(context);
    }
    subdivide_manifold(mesh, scheme, levels, UvRule::default(), context)
}

/// Whether a scheme can take a mesh as it is.
fn is_fit(mesh: &Mesh, scheme: Scheme) -> bool {
    let lists_edges = mesh.face_edges.len() == mesh.faces.items().len();
    // Catmull-Clark's rules for curves and surfaces need no order round a vertex or an edge.
    lists_edges
        && (scheme == Scheme::CatmullClark && mesh.dimension() < 3 || mesh.structure().manifold)
}

/// [`subdivide`] for a mesh that has been made manifold.
pub(crate) fn subdivide_manifold(
    mesh: &mut Mesh,
    scheme: Scheme,
    levels: usize,
    uv: UvRule,
    context: &Context,
) -> Result<()> {
    if levels == 0 || mesh.dimension() == 0 {
        return Ok(());
    }
    prepare(mesh, scheme, context)?;
    let growth: f64 = match (scheme, mesh.dimension()) {
        (_, 1) => 2.0,
        (_, 3) => 8.0,
        (Scheme::Sqrt3 | Scheme::Gasket, _) => 3.0,
        _ => 4.0,
    };
    let cells: usize = (0..=3).map(|dim| mesh.count(dim)).sum();
    context.allow_cells(cells as f64 * growth.powf(levels as f64))?;

    let moves = !matches!(scheme, Scheme::Midpoint | Scheme::Gasket);
    let renews_normals = moves && shading::take_directions(mesh, context);
    let keeps_edges =
        mesh.attributes.iter().any(|a| a.domain == Domain::EDGES) || !mesh.lines().is_empty();
    let mut coarser_vertices = 0;
    for level in 0..levels {
        context.progress(growth.powf(level as f64 - levels as f64))?;
        let fine = match (scheme, mesh.dimension()) {
            (Scheme::CatmullClark, 3) => solid::refine(mesh),
            (Scheme::Sqrt3, 3) => tetrahedra::refine(mesh)?,
            (Scheme::Sqrt3, _) => sqrt3::refine(mesh, (level % 2 == 1).then_some(coarser_vertices)),
            _ => edge_split::refine(mesh, scheme, uv, keeps_edges || level + 1 < levels)?,
        };
        if (level, scheme, mesh.dimension()) == (0, Scheme::CatmullClark, 2) {
            faults::warn_of_folds(mesh, &fine, context);
        }
        coarser_vertices = std::mem::replace(mesh, fine).count(0);
    }
    if renews_normals {
        shading::renew_normals(mesh);
    } else if !moves {
        shading::restore_lengths(mesh);
    }
    if mesh.dimension() == 3 {
        faults::warn_of_volumes(mesh, scheme == Scheme::Sqrt3, context);
    } else if mesh.dimension() == 2 && moves {
        faults::warn_of_overlaps(mesh, context);
    }
    Ok(())
}

fn prepare(mesh: &mut Mesh, scheme: Scheme, context: &Context) -> Result<()> {
    let is_no_number = |a: &Attribute| a.name == names::CREASE && a.table != Table::None;
    if scheme != Scheme::Sqrt3 && mesh.attributes.iter().any(is_no_number) {
        return Err(Error::new("`crease` holds texts or lists, and a sharpness is a number")
            .hint("`set 'crease = 0'` replaces it; give --dim for the cells that have it"));
    }
    if mesh.dimension() == 3 && matches!(scheme, Scheme::CatmullClark | Scheme::Sqrt3) {
        solid::check_volumes(mesh)?;
    }
    match (scheme, mesh.dimension()) {
        (Scheme::CatmullClark | Scheme::Sqrt3, 4..) => {
            bail!("this works on surfaces and on 3D solids, and no higher")
        }
        (Scheme::CatmullClark, _) => return Ok(()),
        (Scheme::Sqrt3, 1) => bail!("this needs faces, and the model has only lines"),
        (Scheme::Sqrt3, 3) => match mesh.tetrahedralize() {
            0 => {}
            filled => {
                context.note(format!("first cut {} into tetrahedra", counted(filled, "volume")))
            }
        },
        (_, 3..) => {
            let error = Error::new("this works on surfaces, and the model is a solid");
            return Err(error.hint("put `boundary` before it, or use catmull-clark or sqrt3"));
        }
        _ => match mesh.triangulate() {
            0 => {}
            cut => context.note(format!("first cut {} into triangles", counted(cut, "face"))),
        },
    }
    if mesh.faces.iter().any(|face| face.len() < 3) {
        bail!("this needs triangles, and the model has faces with two sides");
    }
    if scheme == Scheme::Sqrt3 {
        sqrt3::drop_what_flips_lose(mesh, context);
    }
    let is_sharp =
        |a: &Attribute| a.name == names::CREASE && (0..a.len()).any(|row| a.get(row, 0) > 0.0);
    if matches!(scheme, Scheme::Butterfly | Scheme::Sqrt3) && mesh.attributes.iter().any(is_sharp) {
        context.warn("this scheme smooths over the creases; catmull-clark and loop keep them");
    }
    Ok(())
}
