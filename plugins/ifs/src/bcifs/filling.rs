//! A copy of the model in each cell of a mesh, joined to its neighbours: solids in volumes, and
//! drawn rules in faces too.

use super::drawing::form::{Form, picked, places, sorted};
use super::drawing::{Drawing, Link};
use super::graph::Graph;
use super::model::Model;
use super::shape::Shapes;
use super::{hexahedra, incoming, level, solver};
use crate::matrix::{Matrix, combine};
use cellwright_core::geometry::cyclic_pairs;
use cellwright_core::glam::DMat3;
use cellwright_core::text::counted;
use cellwright_core::{Context, DVec3, Error, Mesh, Result, ensure};
use cellwright_numerics::outer;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, VecDeque};

/// A state that cells can be filled with.
pub(super) struct Template {
    state: usize,
    layout: Matrix,
    /// The control point at each corner.
    corners: Vec<usize>,
    graph: Graph,
    /// The ways in which it fits itself.
    turns: Vec<Vec<usize>>,
    /// Its corners in the file, round their mean; or zeros.
    places: Vec<DVec3>,
}

/// A filled cell: its template, and the vertex at each corner of that.
type Placement = (usize, Vec<u32>);

/// Whether the mesh's cells are to be filled. A solid with as many vertices as the model has control
/// points is those points, unless their order would tangle it.
pub(super) fn applies(
    model: &Model,
    templates: &[Template],
    mesh: &Mesh,
    context: &Context,
) -> bool {
    let dimension = model.dimension();
    if model.drawing.is_some() {
        return mesh.dimension() >= dimension;
    }
    if dimension != 3 || mesh.dimension() != 3 {
        return false;
    }
    if model.net.points_used() != mesh.positions.len() || tangles(model, templates, &mesh.positions)
    {
        return true;
    }
    if mesh.count(3) > 1 {
        context.note("the mesh's vertices are taken as control points; --fill fills its cells");
        return false;
    }
    let (vertices, cell) = Graph::of_cell(mesh, 3, 0);
    templates.first().is_some_and(|template| {
        let corners: Vec<u32> = template.corners.iter().map(|&point| point as u32).collect();
        corners == vertices && template.graph.0 != cell.0
    })
}

/// Whether these control points fold a hexahedral patch over at a corner.
pub(super) fn tangles(model: &Model, templates: &[Template], points: &[DVec3]) -> bool {
    let cube = Graph::of_form(Form::Hexahedron);
    templates.iter().any(|template| {
        let Some(order) = cube.matches(&template.graph, 1).pop() else { return false };
        model.net.patches.iter().filter(|patch| patch.state == template.state).any(|patch| {
            let corners = picked(&patch.points, &picked(&template.corners, &order));
            let spans = Form::Hexahedron.spans(&picked(points, &corners));
            spans.iter().any(|&span| span > 0.0) && spans.iter().any(|&span| span < 0.0)
        })
    })
}

pub(super) fn adopt(
    model: &mut Model,
    templates: &mut [Template],
    mut mesh: Mesh,
    context: &Context,
) -> Result<()> {
    let dimension = model.dimension();
    let is_ready = dimension == 3 || model.drawing.is_some();
    ensure!(
        is_ready && mesh.dimension() >= dimension,
        "--fill needs a solid mesh and a solid model"
    );
    incoming::clean(&mut mesh, context);
    incoming::warn_of_inner_walls(&mesh, dimension, context);
    let mut mesh = mesh.subset(|dim, _| dim == dimension);
    ensure!(mesh.count(dimension) > 0, "the mesh has no cell to put a patch on");
    if let Some(cell) = needs_hexahedra(templates, &mesh)
        && let Some(cut) = hexahedra::cut(&mesh)
    {
        context.warn(format!(
            "cell {cell} is no hexahedron, so each cell gets a copy of the model at every corner"
        ));
        mesh = cut;
    }
    if !fill(model, templates, &mesh)? {
        // A drawing can be joined any way round, and most models are no more than one.
        let Some(drawn) = redrawn(model, templates) else {
            context.warn("some cells are not joined: the faces that meet differ in state or turn");
            return Ok(());
        };
        context.note("the cells meet every way round, so the states are derived again to allow it");
        (model.states, model.net, model.drawing) = (drawn.states, drawn.net, drawn.drawing);
        (model.noise, model.has_spares) = (drawn.noise, drawn.has_spares);
        if !std::mem::take(&mut model.values).is_empty() {
            context
                .warn("of the values that are set, only where they put the parts' corners is kept");
        }
        let mut templates = self::templates(model)?;
        fill(model, &mut templates, &mesh)?;
    }
    Ok(())
}

/// The first cell that no template fits, if a hexahedron is among those.
fn needs_hexahedra(templates: &[Template], mesh: &Mesh) -> Option<usize> {
    let fits = |graph: Graph| {
        templates.iter().any(|template| !template.graph.matches(&graph, 1).is_empty())
    };
    fits(Graph::of_form(Form::Hexahedron)).then_some(())?;
    (0..mesh.count(3)).find(|&cell| !fits(Graph::of_cell(mesh, 3, cell).1))
}

/// Returns whether all cells that meet are joined.
fn fill(model: &mut Model, templates: &mut [Template], mesh: &Mesh) -> Result<bool> {
    ensure!(
        !templates.is_empty(),
        "the model does not say where its control points lie in a cell: give it a `layout`"
    );
    let placements = orient(mesh, templates)?;
    if let Some(form) = model.drawing.as_ref().map(|drawing| drawing.form) {
        model.relink(&links(form, &placements))?;
        templates[0].state = model.states.len() - 1;
    }
    let patches = placements
        .into_iter()
        .map(|(m, corners)| (templates[m].state, &templates[m].layout, corners));
    model.net = incoming::net(mesh, patches);
    let level = level::first(&model.net, &model.states, &Shapes::of(&model.states)?);
    let count = |dim| -> usize {
        let states = model.states.iter().zip(&level).filter(|(state, _)| state.dimension == dim);
        states.map(|(_, cells)| cells.count).sum()
    };
    Ok((0..mesh.dimension()).all(|dim| count(dim) <= mesh.count(dim)))
}

/// The state of the first patch comes first. Only solids and drawn rules have any.
pub(super) fn templates(model: &Model) -> Result<Vec<Template>> {
    if model.dimension() != 3 && model.drawing.is_none() {
        return Ok(Vec::new());
    }
    let shapes = Shapes::of(&model.states)?;
    let template = |state: usize| {
        let layout = incoming::layout(state, &model.states[state], &shapes)?;
        let of_dimension = |dim| {
            shapes[state].cells.iter().filter(move |c| model.states[c.state].dimension == dim)
        };
        let corners = sorted(&of_dimension(0).map(|vertex| vertex.points[0]).collect::<Vec<_>>());
        let edges = of_dimension(1).map(|edge| {
            let ends = &model.states[edge.state].boundary;
            [0, 1].map(|end| edge.then(&ends[end]).points[0])
        });
        let graph = Graph::new(&corners, edges);
        let patch = model.net.patches.iter().find(|patch| patch.state == state);
        let place = |&corner: &usize| model.net.points.get(patch?.points[corner]).copied();
        let places = centred(corners.iter().map(|c| place(c).unwrap_or_default()).collect());
        let turns = graph.matches(&graph, usize::MAX);
        (layout.rows == corners.len()).then_some(Template {
            state,
            layout,
            corners,
            graph,
            turns,
            places,
        })
    };
    Ok(incoming::candidates(model).filter_map(template).collect())
}

fn centred(points: Vec<DVec3>) -> Vec<DVec3> {
    let mean = points.iter().sum::<DVec3>() / points.len() as f64;
    points.into_iter().map(|point| point - mean).collect()
}

/// Turns the model in each cell. A box goes on from its neighbour as in a grid; any other cell, and
/// the first box, is not mirrored and stands as nearly as it can as it does in the file.
fn orient(mesh: &Mesh, templates: &[Template]) -> Result<Vec<Placement>> {
    let dim = mesh.dimension();
    let (walls, sides) = (mesh.boundaries(dim), mesh.coboundaries(dim));
    let mut placements: Vec<Option<Placement>> = vec![None; mesh.count(dim)];
    for start in 0..placements.len() {
        let mut open = VecDeque::from([(start, start)]);
        while let Some((cell, before)) = open.pop_front() {
            if placements[cell].is_some() {
                continue;
            }
            placements[cell] =
                Some(orient_one(mesh, cell, templates, placements[before].as_ref())?);
            let around = walls[cell].iter().flat_map(|wall| &sides[wall.index()]);
            open.extend(around.map(|other| (other.index(), cell)));
        }
    }
    Ok(placements.into_iter().flatten().collect())
}

fn orient_one(
    mesh: &Mesh,
    cell: usize,
    templates: &[Template],
    before: Option<&Placement>,
) -> Result<Placement> {
    let dim = mesh.dimension();
    let (vertices, graph) = Graph::of_cell(mesh, dim, cell);
    let fitting =
        |(index, template): (_, &Template)| Some((index, template.graph.matches(&graph, 1).pop()?));
    let Some((index, order)) = templates.iter().enumerate().find_map(fitting) else {
        let (found, needed) = (counted(vertices.len(), "corner"), templates[0].corners.len());
        let message = format!("cell {cell}, with {found}, is not like the model's, with {needed}");
        return Err(Error::new(message).hint(match dim {
            3 => "tetrahedralize makes cells that a tetrahedron or a hexahedron can fill",
            _ => "catmull-clark makes quads, triangulate triangles",
        }));
    };
    let (template, vertices) = (&templates[index], picked(&vertices, &order));
    let own = centred(vertices.iter().map(|&vertex| mesh.positions[vertex as usize]).collect());

    // The neighbour's corners on the wall, each with the corner across the box from it.
    let mut wanted = Vec::new();
    if let Some((_, theirs)) = before.filter(|(other, _)| *other == index) {
        let is_shared = |corner: usize| vertices.contains(&theirs[corner]);
        for corner in (0..theirs.len()).filter(|&corner| is_shared(corner)) {
            let away = template.graph.0[corner].iter().filter(|&&other| !is_shared(other));
            wanted.extend(away.map(|&across| (across, theirs[corner])));
        }
        let is_box = theirs.len() == 1 << dim && 2 * wanted.len() == theirs.len();
        wanted.retain(|_| is_box);
    }
    let merit = |turn: &Vec<usize>| {
        let kept = wanted.iter().filter(|&&(corner, v)| vertices[turn[corner]] == v).count();
        let pairs = turn.iter().map(|&corner| own[corner]).zip(&template.places);
        let map: DMat3 = pairs.map(|(p, &q)| outer(p, q)).sum();
        let is_direct = match dim {
            3 => map.determinant() >= 0.0,
            _ => cyclic_pairs(&mesh.faces[cell])
                .any(|[a, b]| [*a, *b] == [vertices[turn[0]], vertices[turn[1]]]),
        };
        (kept, is_direct, map.x_axis.x + map.y_axis.y + map.z_axis.z)
    };
    let merits = template.turns.iter().map(|turn| (merit(turn), turn));
    let best = merits.reduce(|best, next| if next.0 > best.0 { next } else { best });
    Ok((index, picked(&vertices, best.expect("a cell fits itself").1)))
}

/// The ways in which the cells' edges and faces meet, each with the first two cells that do so.
fn links(form: Form, placements: &[Placement]) -> Vec<Link> {
    let (mut owners, mut found) = (FxHashMap::default(), BTreeMap::new());
    let views: Vec<_> = form.cells().into_iter().filter(|view| view.len() > 1).collect();
    for (cell, (_, corners)) in placements.iter().enumerate() {
        for view in &views {
            let vertices = picked(corners, view);
            let first = *owners.entry(sorted(&vertices)).or_insert(cell);
            if let Some(other) = places(&placements[first].1, &vertices).filter(|_| first != cell) {
                found.entry([view.clone(), other]).or_insert([first, cell]);
            }
        }
    }
    let link = |(views, [a, b]): (_, [usize; 2])| Link {
        views,
        cause: format!("cells {a} and {b} of the mesh"),
    };
    found.into_iter().map(link).collect()
}

/// A tetrahedron or a hexahedron that is made of copies of itself, as a drawing.
fn redrawn(model: &Model, templates: &[Template]) -> Option<Model> {
    let first = model.net.patches.first()?;
    let template = templates.iter().find(|template| template.state == first.state)?;
    let is_alike = |state: usize| model.states[state].parts.iter().all(|part| part.state == state);
    model
        .net
        .patches
        .iter()
        .all(|p| p.state == template.state && is_alike(p.state))
        .then_some(())?;
    let (form, order) = [Form::Tetrahedron, Form::Hexahedron]
        .into_iter()
        .find_map(|form| Some((form, Graph::of_form(form).matches(&template.graph, 1).pop()?)))?;
    let frame = picked(&form.frame(), &places(&order, &sorted(&order))?);
    let control: Vec<DVec3> = (0..template.layout.columns)
        .map(|point| combine(&frame, template.layout.column(point)))
        .collect();
    let corners = picked(&template.corners, &order);
    let part = |m: &Matrix| corners.iter().map(|&c| combine(&control, m.column(c))).collect();
    let parts =
        solver::solve(model, 0.0, 0).ok()?.matrices[template.state].iter().map(part).collect();
    Drawing::new(form, form.frame(), parts).and_then(Model::drawn).ok()
}
