//! The section while it is being simulated. Every edit here is recorded, and has the predictions
//! round it renewed.

use super::{Event, Index};
use crate::semantic::Name;
use crate::structure::{Operation, Section, Trajectory};
use cellwright_core::{Cell, CellComplex, DVec2, Result};
use cellwright_numerics::events::Agenda;
use std::collections::BTreeMap;

/// The line that an edge lies on. Unlike the edge, it has a direction even when it has no length.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Line {
    /// From the edge's first vertex to its second, at the time `since`. Its x is -1, 0 or 1.
    direction: DVec2,
    since: f64,
    /// How fast the slope grows.
    tilt: f64,
    /// Whether it is on the underside of the ground.
    pub(crate) is_floor: bool,
    /// The action that is making it.
    pub(crate) owner: Option<usize>,
}

impl Line {
    pub(crate) fn along(direction: DVec2) -> Self {
        let scale = if direction.x == 0.0 { direction.y } else { direction.x };
        Self { direction: direction / scale.abs(), ..Self::default() }
    }

    pub(crate) fn owned_by(self, action: usize) -> Self {
        Self { owner: Some(action), ..self }
    }

    pub(crate) fn direction(&self, time: f64) -> DVec2 {
        self.direction + DVec2::Y * (self.direction.x * self.tilt * (time - self.since))
    }

    /// Lets the slope change at another rate from now on.
    pub(crate) fn set_tilt(&mut self, tilt: f64, now: f64) {
        if tilt != self.tilt {
            (self.direction, self.since, self.tilt) = (self.direction(now), now, tilt);
        }
    }
}

pub(crate) struct World {
    pub(crate) section: Section,
    pub(crate) agenda: Agenda<Event>,
    /// Points closer than this are one.
    pub(crate) tolerance: f64,
    pub(crate) index: Index,
    pub(crate) operations: Vec<Operation>,
    /// Vertices that were on the surface, by where: places to start a search from.
    pub(super) landmarks: BTreeMap<i64, Cell>,
    /// By the edges' names.
    lines: Vec<Line>,
    pub(super) edge_stamps: Vec<u32>,
    pub(super) vertex_stamps: Vec<u32>,
}

impl World {
    pub(crate) fn new(section: Section, now: f64, tolerance: f64) -> Result<Self> {
        let edges: Vec<Cell> = section.complex.cells(1).collect();
        let mut world = Self {
            section,
            agenda: Agenda::new(now),
            tolerance,
            index: Index::default(),
            operations: Vec::new(),
            landmarks: BTreeMap::new(),
            lines: Vec::new(),
            edge_stamps: Vec::new(),
            vertex_stamps: Vec::new(),
        };
        for edge in edges {
            let [from, to] = world.ends(edge)?;
            let direction = world.position(to) - world.position(from);
            world.set_line(edge, Line { is_floor: direction.x < 0.0, ..Line::along(direction) });
            world.add_landmark(from);
        }
        Ok(world)
    }

    pub(crate) fn now(&self) -> f64 {
        self.agenda.now()
    }

    pub(crate) fn position(&self, vertex: Cell) -> DVec2 {
        self.section.trajectory(vertex).at(self.now())
    }

    pub(crate) fn ends(&self, edge: Cell) -> Result<[Cell; 2]> {
        Ok(self.section.complex.ends(edge)?)
    }

    pub(crate) fn line(&self, edge: Cell) -> &Line {
        &self.lines[self.section.name(edge).index()]
    }

    pub(crate) fn line_mut(&mut self, edge: Cell) -> &mut Line {
        slot(&mut self.lines, self.section.name(edge).index())
    }

    pub(crate) fn set_line(&mut self, edge: Cell, line: Line) {
        *self.line_mut(edge) = line;
    }

    pub(crate) fn expect(&mut self, time: f64, event: Event) {
        self.agenda.expect(time, event);
    }

    /// Has the patterns look at a vertex in this instant.
    pub(crate) fn visit(&mut self, vertex: Cell) {
        self.agenda.visit(vertex);
    }

    /// Has them look at it later, unless something else happens to it first.
    pub(crate) fn visit_at(&mut self, time: f64, vertex: Cell) {
        let stamp = *slot(&mut self.vertex_stamps, vertex.index());
        self.expect(time, Event::Visit { vertex, stamp });
    }

    fn apply(&mut self, operation: Operation) -> Result<Cell> {
        let made = self.section.apply(&operation, self.now())?;
        self.operations.push(operation);
        Ok(made)
    }

    /// Sends a vertex off from where it is. See [`Trajectory`].
    pub(crate) fn launch(&mut self, vertex: Cell, velocity: DVec2, braking: f64) -> Result<()> {
        let old = self.section.trajectory(vertex);
        self.agenda.revise(vertex);
        if old.velocity == velocity && old.braking == 0.0 && braking == 0.0 {
            return Ok(());
        }
        let trajectory =
            Trajectory { origin: old.at(self.now()), velocity, braking, since: self.now() };
        self.apply(Operation::Move { vertex, trajectory }).map(drop)
    }

    pub(crate) fn halt(&mut self, vertex: Cell) -> Result<()> {
        self.launch(vertex, DVec2::ZERO, 0.0)
    }

    pub(super) fn place(&mut self, vertex: Cell, at: DVec2) -> Result<()> {
        self.apply(Operation::Move { vertex, trajectory: Trajectory::resting(at) }).map(drop)
    }

    /// Returns the new vertex.
    pub(crate) fn split(&mut self, edge: Cell, at: DVec2) -> Result<Cell> {
        let line = *self.line(edge);
        let vertex = self.apply(Operation::Split { edge, at })?;
        for part in self.section.complex.coboundary(vertex)? {
            *slot(&mut self.lines, self.section.name(part.cell).index()) = line;
        }
        self.agenda.revise(vertex);
        Ok(vertex)
    }

    /// Returns the new edge. See [`Operation::Create`].
    pub(crate) fn create(
        &mut self,
        ends: [Cell; 2],
        face: Cell,
        (under, layer): (Name, Option<Name>),
        line: Line,
    ) -> Result<Cell> {
        let edge = self.apply(Operation::Create { ends, face, under, layer })?;
        self.set_line(edge, line);
        ends.into_iter().for_each(|end| self.agenda.revise(end));
        Ok(edge)
    }

    /// Returns the new edge, which lies on `line`, and the new vertex at its end.
    pub(crate) fn unidentify(
        &mut self,
        vertex: Cell,
        moved: impl IntoIterator<Item = Cell>,
        under: Name,
        line: Line,
    ) -> Result<(Cell, Cell)> {
        let moved = moved.into_iter().collect();
        let edge = self.apply(Operation::Unidentify { vertex, moved, under })?;
        self.set_line(edge, line);
        let ends = self.ends(edge)?;
        ends.into_iter().for_each(|end| self.agenda.revise(end));
        Ok((edge, ends[1]))
    }

    pub(super) fn identify(&mut self, kept: Cell, gone: Cell, face: Cell) -> Result<Cell> {
        self.apply(Operation::Identify { kept, gone, face })
    }

    pub(crate) fn remove(&mut self, edge: Cell) -> Result<()> {
        self.apply(Operation::Remove { edge }).map(drop)
    }

    /// Returns the vertex that `kept` has become.
    pub(crate) fn contract(&mut self, edge: Cell, kept: Cell) -> Result<Cell> {
        self.apply(Operation::Contract { edge, kept })
    }
}

/// An element of a column that grows as needed.
pub(super) fn slot<T: Clone + Default>(column: &mut Vec<T>, index: usize) -> &mut T {
    if column.len() <= index {
        column.resize(index + 1, T::default());
    }
    &mut column[index]
}
