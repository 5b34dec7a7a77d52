//! Control points from the incoming mesh: a patch on each face, or for a curve on each edge.

use super::model::{Model, Net};
use super::shape::Shapes;
use super::state::{Constraint, Path, Pick, State};
use crate::matrix::Matrix;
use cellwright_core::text::counted;
use cellwright_core::{Context, DVec3, Error, Mesh, Result, bail, ensure};
use rustc_hash::FxHashMap;

pub(super) fn warn_of_losses(mesh: &Mesh, context: &Context) {
    if !mesh.attributes.is_empty() {
        let names: Vec<&str> = mesh.attributes.iter().map(|attribute| &*attribute.name).collect();
        context.warn(format!("only positions are taken from the mesh, not {}", names.join(", ")));
    }
}

/// Warns of the edges and faces that bound no cell of a higher dimension, if only those get patches.
pub(super) fn warn_of_loose_cells(mesh: &Mesh, dimension: usize, context: &Context) {
    let warn = |count: usize, noun: &str, owner: &str| {
        if count > 0 {
            context.warn(format!("left out {} of no {owner}", counted(count, noun)));
        }
    };
    if dimension >= 2 && mesh.dimension() >= dimension {
        warn(mesh.lines().len(), "edge", "face");
    }
    if dimension == 3 && mesh.dimension() == 3 {
        warn(
            mesh.coboundaries(3).iter().filter(|cells| cells.is_empty()).count(),
            "face",
            "volume",
        );
    }
}

/// Readies a mesh for patches that are joined wherever its cells are.
pub(super) fn clean(mesh: &mut Mesh, context: &Context) {
    mesh.join_seams();
    mesh.remove_degenerate(context);
    mesh.list_edges();
}

/// The boundary of a solid, and any other mesh as it is.
pub(super) fn surface(mesh: Mesh, context: &Context) -> Mesh {
    if mesh.dimension() != 3 {
        return mesh;
    }
    context.note("the surface of the solid is taken");
    mesh.boundary()
}

/// Puts the model on the mesh, in place of its own control points.
pub(super) fn adopt(model: &mut Model, mut mesh: Mesh, context: &Context) -> Result<()> {
    let dimension = model.dimension();
    if mesh.is_point_cloud() || dimension == 3 {
        let (needed, found) = (model.net.points_used(), mesh.positions.len());
        let drawing = model.drawing.as_ref().filter(|drawing| drawing.form.corners() == found);
        if needed != found && drawing.is_none() {
            let message =
                format!("the model has {needed} control points, the mesh {found} vertices");
            return Err(match (dimension, mesh.dimension()) {
                (3, 2) => Error::new(message).hint("to fill a closed surface, tetrahedralize it"),
                _ => Error::new(message),
            });
        }
        model.net.points = drawing.map(|d| d.net(&mesh.positions)).unwrap_or(mesh.positions);
        return Ok(());
    }
    clean(&mut mesh, context);
    ensure!(dimension > 0 && mesh.count(dimension) > 0, "the mesh has no cell to put a patch on");
    warn_of_inner_walls(&mesh, dimension, context);
    if dimension == 2 && mirror_edges(&mut model.states) {
        context.note("the model's edges are made symmetric, since faces meet either way round");
    }
    let shapes = Shapes::of(&model.states)?;
    let layouts: Vec<(usize, Matrix)> = candidates(model)
        .filter_map(|state| Some((state, layout(state, &model.states[state], &shapes)?)))
        .collect();
    if layouts.is_empty() {
        bail!("the model does not say where its control points lie on a face: give it a `layout`");
    }

    let mut patches = Vec::new();
    for cell in 0..mesh.count(dimension) {
        let corners = mesh.vertices_of(dimension, cell);
        let Some((state, layout)) = layouts.iter().find(|(_, l)| l.rows == corners.len()) else {
            let (found, needed) = (counted(corners.len(), "corner"), layouts[0].1.rows);
            let message = format!("cell {cell} has {found}, and the model's patch has {needed}");
            return Err(
                Error::new(message).hint("catmull-clark makes quads, triangulate triangles")
            );
        };
        patches.push((*state, layout, corners));
    }
    let net = net(&mesh, patches.into_iter());
    let level = super::level::first(&net, &model.states, &shapes);
    let edges = model.states.iter().zip(&level).filter(|(state, _)| state.dimension == 1);
    if edges.map(|(_, cells)| cells.count).sum::<usize>() > mesh.edges.len() {
        context.warn("some patches are not joined: the sides that meet differ in state or layout");
    }
    model.net = net;
    Ok(())
}

/// The states that a cell of a mesh may get, the most fitting first.
pub(super) fn candidates(model: &Model) -> impl Iterator<Item = usize> {
    let dimension = model.dimension();
    let is_usable = move |state: &usize| model.states[*state].dimension == dimension;
    let first = model.net.patches.iter().map(|patch| patch.state).find(is_usable);
    let others = (0..model.states.len()).rev().filter(is_usable);
    first.into_iter().chain(others.filter(move |&state| Some(state) != first))
}

/// Patches, each with its state, its layout and the vertices at its corners. A control point is
/// known by its vertices and their weights, not by where it is.
pub(super) fn net<'a>(
    mesh: &Mesh,
    patches: impl Iterator<Item = (usize, &'a Matrix, Vec<u32>)>,
) -> Net {
    let (mut net, mut known) = (Net::default(), FxHashMap::default());
    for (state, layout, corners) in patches {
        let point = |column| {
            let shares = || corners.iter().zip(layout.column(column)).filter(|(_, w)| **w != 0.0);
            let mut key: Vec<_> = shares().map(|(&v, w)| (v, (w * 1e9).round() as i64)).collect();
            key.sort_unstable();
            *known.entry(key).or_insert_with(|| {
                let position: DVec3 = shares().map(|(&v, &w)| w * mesh.positions[v as usize]).sum();
                net.points.push(position);
                net.points.len() - 1
            })
        };
        let points = (0..layout.columns).map(point).collect();
        net.patches.push(Pick { state, points });
    }
    net
}

/// The file's layout; else an even grid; else control points that are all corners. The corners of a
/// solid come in the order of their control points.
pub(super) fn layout(index: usize, state: &State, shapes: &Shapes) -> Option<Matrix> {
    if state.layout.is_some() {
        return state.layout.clone();
    }
    let shape = &shapes[index];
    let mut corners: Vec<usize> = shape.outline.iter().map(|&[corner, _]| corner).collect();
    if state.dimension != 2 {
        let is_vertex = |&cell: &usize| shapes[shape.cells[cell].state].cells.len() == 1;
        corners = (0..shape.cells.len()).filter(is_vertex).collect();
    }
    if state.dimension == 3 {
        corners.sort_by_key(|&corner| shape.cells[corner].points[0]);
    }
    let single = |corner: usize| <[usize; 1]>::try_from(&shape.cells[corner].points[..]).ok();
    let corners = corners.into_iter().map(single).collect::<Option<Vec<_>>>()?.concat();
    if corners.len() == state.size {
        return Some(Matrix::new(state.size, state.size, |r, c| f64::from(corners[r] == c)));
    }
    let grid = state.grid.as_ref().filter(|grid| 1 << grid.len() == corners.len())?;
    Some(Matrix::new(corners.len(), state.size, |corner, mut point| {
        let mut corner = corners[corner];
        let nearness = |&side: &usize| {
            let steps = (corner % side).abs_diff(point % side);
            (corner, point) = (corner / side, point / side);
            1.0 - steps as f64 / (side - 1) as f64
        };
        grid.iter().map(nearness).product()
    }))
}

/// Lets edges be walked backwards, where that only reverses their points and parts. Returns
/// whether any state changed.
fn mirror_edges(states: &mut [State]) -> bool {
    let mirror = |state: usize, size: usize| Pick { state, points: (0..size).rev().collect() };
    let mut changed = false;
    for (index, state) in states.iter_mut().enumerate() {
        let (reversal, count) = (mirror(index, state.size), state.parts.len());
        let can_mirror = state.dimension == 1
            && !state.is_wire()
            && state.symmetries.is_empty()
            && reversal.then(&state.boundary[0]) == state.boundary[1]
            && state.parts.iter().all(|part| part.state == index);
        if !can_mirror {
            continue;
        }
        let whole = Pick::whole(index, state.size);
        let path = |before: &Pick, part, after: &Pick| Path {
            before: before.clone(),
            part,
            after: after.clone(),
            vectors: None,
        };
        state.constraints.extend((0..count).zip((0..count).rev()).map(|(part, twin)| Constraint {
            text: format!("p0 s{part} = s{twin} p0, for the incoming mesh"),
            sides: [path(&reversal, part, &whole), path(&whole, twin, &reversal)],
            joins_cells: true,
        }));
        state.symmetries.push(reversal);
        changed = true;
    }
    changed
}

/// For patches of this dimension.
pub(super) fn warn_of_inner_walls(mesh: &Mesh, dimension: usize, context: &Context) {
    if dimension == 2 && mesh.count(3) > 1 && mesh.coboundaries(3).iter().any(|on| on.len() > 1) {
        context.warn(
            "the solid's inner walls get patches too, so some edges lie in more than two faces; \
             `boundary` before the stage keeps only the outer surface",
        );
    }
}
