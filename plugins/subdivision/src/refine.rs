//! Running a scheme, level by level.

use crate::carry::{self, Chart, PointRule, each_repeated};
use crate::creases::{self, Creases};
use crate::level::{apply, corners};
use crate::{butterfly, catmull_clark, quadrisect, solid, sqrt3, tetrahedra};
use cellwright_core::scene::names;
use cellwright_core::text::counted;
use cellwright_core::{Attribute, Context, DVec3, Domain, Mesh, Result, Rule, bail};

/// A way to subdivide.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// Any polygons to quads, and any volumes to cells like cubes.
    CatmullClark,
    /// Each triangle to four, smoothly.
    Loop,
    /// Each triangle to four, smoothly, through the old vertices.
    Butterfly,
    /// Each triangle to four, with nothing moved.
    Midpoint,
    /// Each triangle to the three at its corners, with nothing moved.
    Gasket,
    /// Each triangle to three, smoothly; and tetrahedra.
    Sqrt3,
}

/// Subdivides any mesh, and carries its attributes along. Points stay as they are.
///
/// A mesh that does not list its edges, or whose faults the scheme cannot work round, is first
/// [made manifold](Mesh::make_manifold), with warnings. A scheme that needs triangles or tetrahedra
/// makes them, and says so.
///
/// Fails if the scheme is not for cells of this dimension, if a volume is not closed, beyond the
/// context's limit on cells, and when the run is cancelled. √3 also refuses a solid with loose faces
/// or with volumes that disagree in orientation. The mesh is then valid, but may have been repaired
/// or partly refined.
pub fn subdivide(mesh: &mut Mesh, scheme: Scheme, levels: usize, context: &Context) -> Result<()> {
    if levels > 0 && !is_fit(mesh, scheme) {
        mesh.make_manifold(context);
    }
    subdivide_manifold(mesh, scheme, levels, context)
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
    let had_normals = moves && mesh.attributes.iter().any(|a| a.name == names::NORMAL);
    mesh.attributes.retain(|a| !moves || ![names::NORMAL, names::TANGENT].contains(&&*a.name));
    let keeps_edges =
        mesh.attributes.iter().any(|a| a.domain == Domain::EDGES) || !mesh.lines().is_empty();
    for level in 0..levels {
        context.progress(growth.powf(level as f64 - levels as f64))?;
        *mesh = match (scheme, mesh.dimension()) {
            (Scheme::CatmullClark, 3) => solid::refine(mesh),
            (Scheme::Sqrt3, 3) => tetrahedra::refine(mesh)?,
            (Scheme::Sqrt3, _) => sqrt3::refine(mesh, level % 2 == 1),
            _ => split_edges(mesh, scheme, keeps_edges || level + 1 < levels)?,
        };
    }
    if had_normals && mesh.dimension() == 2 {
        renew_normals(mesh);
    }
    if scheme == Scheme::Sqrt3 && mesh.dimension() == 3 {
        let inverted = (0..mesh.count(3)).filter(|&cell| mesh.signed_volume(cell) <= 0.0).count();
        if inverted > 0 {
            context.warn(format!(
                "{inverted} of the {} tetrahedra are flat or inside out",
                mesh.count(3)
            ));
        }
    }
    Ok(())
}

fn prepare(mesh: &mut Mesh, scheme: Scheme, context: &Context) -> Result<()> {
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
            let error =
                cellwright_core::Error::new("this works on surfaces, and the model is a solid");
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
    Ok(())
}

/// One level of a scheme that puts a vertex in every edge.
fn split_edges(mesh: &Mesh, scheme: Scheme, with_edges: bool) -> Result<Mesh> {
    let is_quad = scheme == Scheme::CatmullClark;
    let rule = point_rule(mesh, scheme, false)?;
    let (mut fine, positions) =
        rayon::join(|| topology(mesh, scheme, with_edges), || rule(&mesh.positions));
    fine.positions = positions;

    carry::vertices(mesh, &mut fine, &rule, || {
        let in_faces = mesh.faces.iter().filter(|_| is_quad).map(|face| face[0]);
        mesh.edges.iter().map(|ends| ends[0]).chain(in_faces).collect()
    });
    carry::cells(mesh, &mut fine, 1, || each_repeated(mesh.count(1), 2));
    carry::cells(mesh, &mut fine, 2, || match is_quad {
        true => corners(mesh).map(|corner| corner.face as u32).collect(),
        false => each_repeated(mesh.count(2), 4),
    });
    for attribute in mesh.attributes.iter().filter(|a| a.domain == Domain::Corners) {
        fine.attributes.push(corner_values(mesh, attribute, scheme)?);
    }
    creases::fade_attributes(&mut fine);
    if scheme == Scheme::Gasket {
        fine = fine.subset(|dim, cell| dim != 2 || cell % 4 != 3);
    }
    Ok(fine)
}

fn topology(mesh: &Mesh, scheme: Scheme, with_edges: bool) -> Mesh {
    match scheme {
        Scheme::CatmullClark => catmull_clark::topology(mesh, with_edges),
        _ => quadrisect::topology(mesh, with_edges),
    }
}

/// In a chart the border stays put, so that the two sides of a seam still meet in the texture.
fn point_rule<'a>(mesh: &'a Mesh, scheme: Scheme, is_chart: bool) -> Result<Box<PointRule<'a>>> {
    // Found at the first call, beside the new topology, and then shared by every attribute.
    let creases = std::sync::LazyLock::new(move || Creases::of(mesh, is_chart));
    Ok(match scheme {
        Scheme::CatmullClark => Box::new(move |old| catmull_clark::points(mesh, &creases, old)),
        Scheme::Loop => Box::new(move |old| quadrisect::loop_points(mesh, &creases, old)),
        Scheme::Butterfly if !is_chart => {
            let stencils = butterfly::stencils(mesh)?;
            Box::new(move |old| apply(&stencils, old))
        }
        _ => Box::new(|old| quadrisect::midpoints(mesh, old)),
    })
}

/// Corner values are smoothed as the surface is, but not across their seams.
pub(crate) fn corner_values(
    mesh: &Mesh,
    attribute: &Attribute,
    scheme: Scheme,
) -> Result<Attribute> {
    let Chart { mesh: chart, values } = Chart::of(mesh, attribute);
    let fine = topology(&chart, scheme, false);
    let values = if attribute.rule == Rule::Copy {
        let in_faces = chart.faces.iter().map(|face| face[0]);
        let sources =
            (0..chart.count(0) as u32).chain(chart.edges.iter().map(|e| e[0])).chain(in_faces);
        values.gather(&sources.collect::<Vec<_>>())
    } else if mesh.dimension() == 3 {
        carry::through(&values, &|old| catmull_clark::linear_points(&chart, old))
    } else {
        carry::through(&values, &point_rule(&chart, scheme, true)?)
    };
    Ok(values.gather(fine.faces.items()))
}

fn renew_normals(mesh: &mut Mesh) {
    let (domain, normals) = match mesh.attribute(Domain::EDGES, names::CREASE) {
        Some(creases) => (Domain::Corners, mesh.corner_normals(|edge| creases.get(edge, 0) > 0.0)),
        None => (Domain::VERTICES, mesh.vertex_normals()),
    };
    set_normals(mesh, domain, &normals);
}

pub(crate) fn set_normals(mesh: &mut Mesh, domain: Domain, normals: &[DVec3]) {
    let numbers: Vec<f64> = normals.iter().flat_map(DVec3::to_array).collect();
    mesh.attributes.retain(|attribute| attribute.name != names::NORMAL);
    mesh.attributes.push(Attribute::new(names::NORMAL, domain, 3, numbers));
}
