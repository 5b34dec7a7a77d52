//! Predicting collisions, and joining what has collided.

use super::world::slot;
use super::{Event, Site, World};
use cellwright_core::{Cell, CellComplex, DVec2, Result, ensure};
use std::collections::VecDeque;

/// The surface has come down to the underside of the ground, at this point.
pub(crate) struct Breach(pub(crate) DVec2);

impl World {
    pub(crate) fn is_stale(&self, event: Event) -> bool {
        let is_gone = |vertex| !self.section.complex.contains(vertex);
        match event {
            Event::Shrink { edge, stamp } => {
                self.edge_stamps[edge.index()] != stamp || self.section.edge(edge).is_none()
            }
            Event::VertexHitsEdge { vertex, stamp, .. } | Event::Visit { vertex, stamp } => {
                is_gone(vertex) || self.vertex_stamps[vertex.index()] != stamp
            }
            Event::EdgeHitsVertex { vertex } => is_gone(vertex),
            Event::Cue(_) => false,
        }
    }

    /// Renews the collisions of a vertex and its edges, up to the time `horizon`.
    pub(crate) fn predict(&mut self, vertex: Cell, horizon: f64) -> Result<()> {
        let stamp = slot(&mut self.vertex_stamps, vertex.index());
        *stamp += 1;
        let (stamp, velocity) = (*stamp, self.section.trajectory(vertex).velocity);
        if velocity.x == 0.0
            && velocity.y < 0.0
            && let Some((segment, drop)) =
                self.index.first_below(self.position(vertex), self.tolerance)
        {
            let event = Event::VertexHitsEdge { vertex, stamp, segment };
            self.expect(self.now() - drop / velocity.y, event);
        }
        for edge in self.section.complex.coboundary(vertex)? {
            let name = self.section.name(edge.cell);
            let stamp = slot(&mut self.edge_stamps, name.index());
            *stamp += 1;
            let event = Event::Shrink { edge: name, stamp: *stamp };
            if let Some(time) = self.vanishes(edge.cell)?.filter(|&time| time <= horizon) {
                self.agenda.expect(time, event);
            }
        }
        Ok(())
    }

    /// When the ends of an edge meet.
    fn vanishes(&self, edge: Cell) -> Result<Option<f64>> {
        let [a, b] = self.ends(edge)?.map(|end| self.section.trajectory(end));
        // Two vertices that both slide can meet only at the end of an edge that one slides on.
        if a.velocity == b.velocity || a.velocity.x != 0.0 && b.velocity.x != 0.0 {
            return Ok(None);
        }
        let (a, b) = (a.from(self.now()), b.from(self.now()));
        let direction = self.line(edge).direction(self.now());
        let axis = if direction.x == 0.0 { direction } else { direction.with_y(0.0) };
        let length = (b.origin - a.origin).dot(axis).max(0.0);
        let closing = (a.velocity - b.velocity).dot(axis);
        let slowed = closing - (a.braking + b.braking) * length;
        Ok((closing > 0.0 && slowed > 0.0).then(|| self.now() + length / slowed))
    }

    /// Makes one vertex of all that these simultaneous events bring to one point, and removes the
    /// faces that have fallen flat. The vertices are left to the patterns.
    pub(crate) fn join(&mut self, events: &[Event]) -> Result<Option<Breach>> {
        let mut touched = VecDeque::new();
        for &event in events {
            if let Event::Shrink { edge, .. } = event
                && let Some(edge) = self.section.edge(edge)
            {
                let [slow, fast] = self.ends_by_speed(edge)?;
                let is_underside = |site: Site| site.on_floor && !site.on_surface;
                if self.section.trajectory(fast).velocity.y < 0.0
                    && is_underside(self.site(slow)?)
                    && self.site(fast)?.on_surface
                {
                    return Ok(Some(Breach(self.position(slow))));
                }
                // A vertex on an almost level edge covers a long way within one instant.
                if self.position(slow).distance(self.position(fast)) > self.tolerance {
                    self.place(fast, self.position(slow))?;
                }
                touched.extend([slow, fast]);
            }
        }
        self.tidy(touched)?;
        for &event in events {
            let buried = match event {
                _ if self.is_stale(event) => None,
                Event::EdgeHitsVertex { vertex } => Some(vertex),
                Event::VertexHitsEdge { vertex, segment, .. } => self.pierce(segment, vertex)?,
                _ => None,
            };
            if let Some(buried) = buried
                && let Some(breach) = self.expose(&self.site(buried)?)?
            {
                return Ok(Some(breach));
            }
        }
        Ok(None)
    }

    /// The slower end first: where it is, is known better.
    fn ends_by_speed(&self, edge: Cell) -> Result<[Cell; 2]> {
        let [a, b] = self.ends(edge)?;
        let speed = |end| self.section.trajectory(end).velocity.abs().to_array();
        Ok(if speed(b) < speed(a) { [b, a] } else { [a, b] })
    }

    /// Splits a buried edge below the vertex that has reached it, unless it ends there by now.
    fn pierce(&mut self, segment: u32, vertex: Cell) -> Result<Option<Cell>> {
        let (name, at) = self.index.piece(segment, self.position(vertex).x);
        let Some(edge) = self.section.edge(name) else { return Ok(None) };
        let mut ends = self.ends(edge)?;
        ends.sort_by(|&a, &b| self.position(a).x.total_cmp(&self.position(b).x));
        if let Some(end) =
            ends.iter().find(|&&e| (self.position(e).x - at.x).abs() <= self.tolerance)
        {
            return Ok(Some(*end));
        }
        let middle = self.split(edge, at)?;
        let mut parts = [name; 2];
        for (part, far) in self.section.complex.adjacent(middle)? {
            parts[usize::from(far == ends[1])] = self.section.name(part);
        }
        self.index.split(segment, at.x, parts);
        Ok(Some(middle))
    }

    /// Makes a buried vertex a vertex of the surface, if that has really come down to it.
    fn expose(&mut self, buried: &Site) -> Result<Option<Breach>> {
        if buried.on_surface {
            return Ok(None);
        }
        let (at, margin) = (buried.at, 4.0 * self.tolerance);
        let above = match self.edge_over(at.x)? {
            Some((edge, point)) if point.y - at.y <= margin => Some(self.split(edge, at)?),
            Some(_) => None,
            None => {
                let column = self.surface_between([at.x; 2])?;
                column.into_iter().find(|&vertex| self.position(vertex).y - at.y <= margin)
            }
        };
        let Some(above) = above else { return Ok(None) };
        if buried.on_floor {
            return Ok(Some(Breach(at)));
        }
        let vertex = match self.section.complex.edge_between(buried.vertex, above)? {
            Some(edge) => self.contract(edge.cell, buried.vertex)?,
            None => self.identify(buried.vertex, above, buried.face_towards(DVec2::Y))?,
        };
        self.add_landmark(vertex);
        self.tidy(VecDeque::from([vertex]))?;
        Ok(None)
    }

    /// Removes the lenses and contracts the edges without length at some vertices.
    fn tidy(&mut self, mut open: VecDeque<Cell>) -> Result<()> {
        let mut blocked = 0;
        while let Some(vertex) = open.pop_front() {
            if !self.section.complex.contains(vertex) {
                continue;
            }
            let Site { at, rays, .. } = self.site(vertex)?;
            if let Some(i) = rays.iter().position(|ray| self.section.is_lens(ray.face)) {
                // Of its two sides, the one that was buried is the one that is left.
                let (first, second) = (rays[i], rays[(i + 1) % rays.len()]);
                let is_exposed = second.face == self.section.air;
                self.remove(if is_exposed { second.edge } else { first.edge })?;
                open.extend([vertex, first.far]);
                blocked = 0;
                continue;
            }
            let is_null = |far| self.position(far).distance(at) <= self.tolerance;
            let mut null =
                rays.iter().filter(|ray| is_null(ray.far)).map(|ray| ray.edge).peekable();
            if null.peek().is_none() {
                self.visit(vertex);
            } else if let Some(edge) = null.find(|&e| self.section.can_contract(e).unwrap_or(false))
            {
                let vertex = self.contract(edge, self.ends_by_speed(edge)?[0])?;
                open.push_front(vertex);
                blocked = 0;
            } else {
                // Contracting it would pinch a face until an edge nearby has gone.
                open.extend(rays.iter().map(|ray| ray.far).filter(|&far| is_null(far)).take(1));
                open.push_back(vertex);
                blocked += 1;
                ensure!(blocked < 1000, "the ground falls apart at x = {:.6}", at.x);
            }
        }
        Ok(())
    }
}
