//! The history as one complex in x, y and time (Fig. 5): each keyframe's faces are drawn out to the
//! next keyframe, and the volumes are joined there.

use crate::output::{AGE, LAYER};
use crate::structure::{Player, Section};
use cellwright_core::geometry::cyclic_pairs;
use cellwright_core::scene::names::NAME;
use cellwright_core::{
    Attribute, Cell, CellComplex, Context, DVec2, DVec3, Domain, Error, Mesh, Result, Rule,
};
use std::collections::{BTreeMap, BTreeSet};

/// A polygon, by the numbers of its vertices.
type Loop = Vec<u32>;

/// The history from `begin` to `end`, with the time times `scale` as z.
pub(crate) fn mesh(
    player: &mut Player,
    (begin, end): (f64, f64),
    scale: f64,
    context: &Context,
) -> Result<Mesh> {
    let mut times: Vec<f64> = player.animation.instants.iter().map(|i| i.time).collect();
    let rounding = 4.0 * player.animation.rounding();
    times.retain(|&time| begin + rounding < time && time < end - rounding);
    times.dedup_by(|a, b| *a - *b <= rounding);
    times.push(end);
    player.seek(end, context)?;
    // A slice and the cells between it and the next: the section is seldom larger than at its end.
    context.allow_cells(2.0 * (times.len() * player.section.complex.size()) as f64)?;

    let (mut positions, mut volumes, mut rows) = (Vec::new(), Vec::new(), Vec::new());
    player.seek(begin, context)?;
    let mut before = Slice::new(&player.section, begin, scale, &mut positions);
    for time in times {
        player.seek(before.time.midpoint(time), context)?;
        let between = player.section.clone();
        player.seek(time, context)?;
        let after = Slice::new(&player.section, time, scale, &mut positions);
        for face in between.rocks() {
            volumes.push(sweep(&between, face, [&before, &after])?);
            let block = between.block(face);
            let [layer, name] = [block.layer, block.name].map(|name| between.names.text(name));
            rows.push((layer, name, before.time.midpoint(time) - block.laid));
        }
        context.allow_cells(4.0 * positions.len() as f64)?;
        context.progress((time - begin) / (end - begin))?;
        before = after;
    }
    let mut mesh = Mesh::from_polyhedra(positions, volumes);
    mesh.set_attribute(Attribute::labels(LAYER, Domain::VOLUMES, rows.iter().map(|row| &row.0)));
    mesh.set_attribute(Attribute::labels(NAME, Domain::VOLUMES, rows.iter().map(|row| &row.1)));
    let ages: Vec<f64> = rows.iter().map(|row| row.2).collect();
    mesh.set_attribute(Attribute::new(AGE, Domain::VOLUMES, 1, ages).with_rule(Rule::Copy));
    Ok(mesh)
}

/// The section at the very time of a keyframe, where the volumes before and after it meet.
struct Slice {
    section: Section,
    time: f64,
    /// By the vertices' indices, their numbers in the mesh.
    numbers: Vec<u32>,
    by_x: Vec<(DVec2, Cell)>,
}

impl Slice {
    fn new(section: &Section, time: f64, scale: f64, positions: &mut Vec<DVec3>) -> Self {
        let (mut numbers, mut by_x) = (vec![0; section.complex.index_limit(0)], Vec::new());
        for vertex in section.complex.cells(0) {
            let at = section.trajectory(vertex).at(time);
            numbers[vertex.index()] = positions.len() as u32;
            positions.push(at.extend(time * scale));
            by_x.push((at, vertex));
        }
        by_x.sort_by(|a, b| a.0.x.total_cmp(&b.0.x));
        Self { section: section.clone(), time, numbers, by_x }
    }

    /// The vertex that one of another section is at this time.
    fn vertex_of(&self, section: &Section, vertex: Cell) -> Cell {
        let at = section.trajectory(vertex).at(self.time);
        let (left, right) = self.by_x.split_at(self.by_x.partition_point(|(p, _)| p.x < at.x));
        let mut best = (f64::INFINITY, self.by_x[0].1);
        let mut try_next = |&(point, vertex): &(DVec2, Cell)| {
            best = if point.distance(at) < best.0 { (point.distance(at), vertex) } else { best };
            (point.x - at.x).abs() < best.0
        };
        _ = right.iter().all(&mut try_next);
        _ = left.iter().rev().all(&mut try_next);
        best.1
    }

    /// The straight path between two vertices, with both.
    fn path(&self, [from, to]: [Cell; 2]) -> Result<Vec<Cell>> {
        let at = |vertex| self.section.trajectory(vertex).at(self.time);
        let (mut path, mut here) = (vec![from], from);
        while here != to {
            let way = at(to) - at(here);
            let swerve = |far| way.angle_to(at(far) - at(here)).abs();
            let next = (self.section.complex.adjacent(here)?.map(|(_, far)| far))
                .filter(|&far| at(far).distance(at(to)) < way.length())
                .min_by(|&a, &b| swerve(a).total_cmp(&swerve(b)));
            here = next.ok_or_else(|| Error::new(format!("an edge jumps at t = {}", self.time)))?;
            path.push(here);
        }
        Ok(path)
    }

    /// The faces inside a ring of paths. Where it has fallen flat, it runs both ways round nothing.
    fn faces_inside(&self, ring: &[Vec<Cell>]) -> Result<Vec<Loop>> {
        let mut windings = BTreeMap::new();
        for pair in ring.iter().flat_map(|path| path.windows(2)) {
            if let Some(edge) = self.section.complex.edge_between(pair[0], pair[1])? {
                *windings.entry(edge.cell).or_insert(0.0) += edge.sign();
            }
        }
        let mut faces = BTreeSet::new();
        for (edge, winding) in windings.into_iter().filter(|&(_, winding)| winding != 0.0) {
            faces.insert(self.section.sides(edge)?[usize::from(winding < 0.0)]);
        }
        let corners = |face| Ok(self.numbered(self.section.complex.corners(face)?).collect());
        faces.into_iter().map(corners).collect()
    }

    fn numbered(&self, vertices: impl Iterator<Item = Cell>) -> impl Iterator<Item = u32> {
        vertices.map(|vertex| self.numbers[vertex.index()])
    }
}

/// The boundary of the volume that a face sweeps between two slices.
fn sweep(section: &Section, face: Cell, [before, after]: [&Slice; 2]) -> Result<Vec<Loop>> {
    let ring = |slice: &Slice| -> Result<Vec<Vec<Cell>>> {
        let corners = section.complex.corners(face)?.map(|v| slice.vertex_of(section, v));
        let corners: Vec<Cell> = corners.collect();
        cyclic_pairs(corners).map(|ends| slice.path(ends)).collect()
    };
    let (early, late) = (ring(before)?, ring(after)?);
    let mut loops = before.faces_inside(&early)?;
    loops.iter_mut().for_each(|cap| cap.reverse());
    loops.extend(after.faces_inside(&late)?);
    for (early, late) in early.into_iter().zip(late) {
        let wall = before.numbered(early.into_iter()).chain(after.numbered(late.into_iter().rev()));
        loops.extend(Some(wall.collect::<Loop>()).filter(|wall| wall.len() > 2));
    }
    Ok(loops)
}
