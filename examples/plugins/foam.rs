//! A foam in a square box, whose small bubbles shrink and vanish, on the event engine.
//!
//! A point belongs to the bubble for which |point - centre|² - growth × time is least, so the foam
//! is a power diagram. That is the view from above of a convex roof with a plane for each bubble.
//! The planes rise steadily, so vertices move in straight lines, and every event has an exact time.

use cellwright_core::glam::DMat3;
use cellwright_core::{
    Attribute, Cell, CellComplex, Complex, Context, DVec2, DVec3, Domain, Input, Lists, Mesh,
    Random, Result, Scene, Simulator, Stage,
};
use cellwright_numerics::events::{self, Agenda, Model, Outcome, Pattern};
use std::collections::BTreeMap;

cellwright_core::export_plugin!(simulators: [Foam]);

/// Coarsens a foam: bubbles that begin smaller than the mean give way to the others.
#[derive(serde::Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Foam {
    /// How many bubbles there are at first.
    #[schemars(range(min = 1, max = 20000))]
    bubbles: usize,
    /// When to stop.
    #[schemars(range(min = 0, max = 1e6))]
    #[schemars(extend("x-run" = "stop"))]
    time: f64,
    /// Places the bubbles.
    seed: u64,
}

impl Default for Foam {
    fn default() -> Self {
        Self { bubbles: 200, time: 5.0, seed: 0 }
    }
}

/// The half-space `normal · point ≤ offset - growth × time`, of a bubble or a side of the box.
#[derive(Clone, Copy)]
struct Plane {
    normal: DVec3,
    offset: f64,
    growth: f64,
}

/// The box's corners, anticlockwise. The sides that leave them are the first four planes.
const BOX: [DVec2; 4] = [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y];

struct State {
    /// The bubbles, and a face beyond each side of the box, so that a side needs no patterns.
    complex: Complex,
    planes: Vec<Plane>,
    /// Each face's place in `planes`.
    faces: BTreeMap<Cell, usize>,
    agenda: Agenda<Collapse>,
}

/// The event: an edge shrinks to a point.
struct Collapse {
    edge: Cell,
    time: f64,
}

/// A vertex with its edges in turn, and the plane of the face that follows each.
struct Site {
    vertex: Cell,
    edges: Vec<Cell>,
    planes: Vec<usize>,
}

const PATTERNS: &[Pattern<State>] = &[dissolve, swap, rest];

/// A triangle has gone, and left a corner in the middle of a wall.
fn dissolve(foam: &mut State, site: &Site) -> Result<Outcome> {
    if site.edges.len() != 2 {
        return Ok(Outcome::NoMatch);
    }
    let edge = foam.complex.merge_cells(site.vertex)?;
    foam.agenda.revise(edge);
    Ok(Outcome::Settled)
}

/// Four bubbles meet, and swap neighbours: the vertex is drawn out the way in which it will grow.
fn swap(foam: &mut State, site: &Site) -> Result<Outcome> {
    let [a, b, c, d] = site.planes[..] else { return Ok(Outcome::NoMatch) };
    let first = usize::from(foam.cuts_off([d, a, b], c).is_some());
    let edge = foam.complex.insert_edge(site.vertex, &site.edges[first..first + 2])?;
    foam.agenda.visit(foam.complex.ends(edge)?[1]);
    Ok(Outcome::Rewritten)
}

/// Three bubbles meet, as they should.
fn rest(foam: &mut State, site: &Site) -> Result<Outcome> {
    if site.edges.len() != 3 {
        return Ok(Outcome::NoMatch);
    }
    site.edges.iter().for_each(|&edge| foam.agenda.revise(edge));
    Ok(Outcome::Settled)
}

impl Model for State {
    type Event = Collapse;
    type Site = Site;

    fn agenda(&mut self) -> &mut Agenda<Collapse> {
        &mut self.agenda
    }

    fn is_stale(&self, event: &Collapse) -> bool {
        self.collapses(event.edge) != Some(event.time)
    }

    fn handle(&mut self, events: &[Collapse]) -> Result<()> {
        // One at a time, since `collapses` needs the patterns to have settled the vertices.
        let Some((first, others)) = events.split_first() else { return Ok(()) };
        others.iter().for_each(|other| self.agenda.revise(other.edge));
        let vertex = self.complex.collapse_edge(first.edge)?;
        self.agenda.visit(vertex);
        self.complex.adjacent(vertex)?.for_each(|(_, neighbour)| self.agenda.visit(neighbour));
        Ok(())
    }

    fn site(&mut self, vertex: Cell) -> Result<Option<Site>> {
        Ok(self.around(vertex))
    }

    fn predict(&mut self, edge: Cell) -> Result<()> {
        if let Some(time) = self.collapses(edge) {
            self.agenda.expect(time, Collapse { edge, time });
        }
        Ok(())
    }
}

impl State {
    /// `None` for a vertex that has gone, or lies beyond the box.
    fn around(&self, vertex: Cell) -> Option<Site> {
        let start = self.complex.tuple_containing(&[vertex]).ok()?;
        let edges = start.rotation(1, 2).map(|tuple| tuple.cell(1)).collect();
        let plane = |face| self.faces.get(&face).copied();
        let planes = start.rotation(1, 2).map(|tuple| plane(tuple.cell(2)));
        Some(Site { vertex, edges, planes: planes.collect::<Option<_>>()? })
    }

    /// Where three planes meet at time 0, and how fast that point moves.
    fn trajectory(&self, mut planes: [usize; 3]) -> [DVec3; 2] {
        planes.sort_unstable();
        let [a, b, c] = planes.map(|plane| self.planes[plane]);
        let inverse = DMat3::from_cols(a.normal, b.normal, c.normal).transpose().inverse();
        let growths = DVec3::new(a.growth, b.growth, c.growth);
        [inverse * DVec3::new(a.offset, b.offset, c.offset), inverse * -growths]
    }

    /// When a fourth plane cuts off the point where three meet, if it is closing in on that.
    fn cuts_off(&self, three: [usize; 3], fourth: usize) -> Option<f64> {
        let ([origin, velocity], plane) = (self.trajectory(three), self.planes[fourth]);
        let closing = plane.growth + plane.normal.dot(velocity);
        (closing > 0.0).then(|| (plane.offset - plane.normal.dot(origin)) / closing)
    }

    /// When an edge will have no length.
    fn collapses(&self, edge: Cell) -> Option<f64> {
        let [from, to] = self.complex.ends(edge).ok()?.map(|end| self.around(end));
        let three: [usize; 3] = from?.planes.try_into().ok()?;
        self.cuts_off(three, to?.planes.into_iter().find(|plane| !three.contains(plane))?)
    }
}

/// The Voronoi cell of one centre in the box: each corner, with the plane beyond the next side.
fn voronoi_cell(centres: &[DVec2], own: usize) -> Vec<(DVec2, usize)> {
    let mut cell: Vec<_> = BOX.into_iter().zip(0..).collect();
    for (index, &other) in centres.iter().enumerate() {
        let beyond =
            |point: DVec2| (point - other.midpoint(centres[own])).dot(other - centres[own]);
        if cell.iter().all(|&(corner, _)| beyond(corner) <= 0.0) {
            continue;
        }
        let whole = std::mem::take(&mut cell);
        for (&(from, side), &(to, _)) in whole.iter().zip(whole.iter().cycle().skip(1)) {
            let (a, b) = (beyond(from), beyond(to));
            cell.extend((a <= 0.0).then_some((from, side)));
            let next = if a <= 0.0 { BOX.len() + index } else { side };
            cell.extend(((a <= 0.0) != (b <= 0.0)).then(|| (from.lerp(to, a / (a - b)), next)));
        }
    }
    cell
}

/// The foam at time 0. Each bubble grows by how much its area is above the mean.
fn voronoi_foam(centres: &[DVec2]) -> Result<State> {
    let (mut complex, mut faces) = (Complex::new(2)?, BTreeMap::new());
    let side = |index: usize| {
        let outward = -(BOX[(index + 1) % 4] - BOX[index]).perp();
        Plane { normal: outward.extend(0.0), offset: outward.dot(BOX[index]), growth: 0.0 }
    };
    let mut planes: Vec<Plane> = (0..4).map(side).collect();
    // A vertex is known by its three planes.
    let mut vertices = BTreeMap::new();
    for (index, &centre) in centres.iter().enumerate() {
        let cell = voronoi_cell(centres, index);
        let corner = |(&(_, before), &(point, after)): (&(DVec2, usize), &(DVec2, usize))| {
            let mut three = [planes.len(), before, after];
            three.sort_unstable();
            *vertices.entry(three).or_insert_with(|| complex.add_vertex(point.extend(0.0)))
        };
        let corners: Vec<Cell> = cell.iter().zip(cell.iter().cycle().skip(1)).map(corner).collect();
        let face = complex.add_polygon(&corners)?;
        faces.insert(face, planes.len());
        let growth = complex.measure(face)? - 1.0 / centres.len() as f64;
        let (normal, offset) = ((2.0 * centre).extend(1.0), centre.length_squared());
        planes.push(Plane { normal, offset, growth });
    }
    let far = BOX.map(|corner| complex.add_vertex((3.0 * corner - 1.0).extend(0.0)));
    for side in 0..4 {
        let on_side = vertices.iter().filter(|(three, _)| three.contains(&side));
        let mut corners: Vec<Cell> = on_side.map(|(_, &vertex)| vertex).collect();
        let along = |vertex: &Cell| complex.position(*vertex).truncate().distance(BOX[side]);
        corners.sort_by(|a, b| along(b).total_cmp(&along(a)));
        corners.extend([far[side], far[(side + 1) % 4]]);
        faces.insert(complex.add_polygon(&corners)?, side);
    }
    let mut agenda = Agenda::new(0.0);
    complex.cells(0).for_each(|vertex| agenda.visit(vertex));
    Ok(State { complex, planes, faces, agenda })
}

impl Stage for Foam {
    const NAME: &str = "foam";
    const INPUT: Input = Input::Ignored;
}

impl Simulator for Foam {
    type State = State;

    fn start(&self, _: Scene, context: &Context) -> Result<State> {
        context.allow_cells(6.0 * self.bubbles as f64)?;
        let mut random = Random::new(self.seed);
        let centre = |_| DVec2::new(random.between(0.0, 1.0), random.between(0.0, 1.0));
        voronoi_foam(&(0..self.bubbles).map(centre).collect::<Vec<_>>())
    }

    fn span(&self, foam: &State) -> (f64, f64) {
        (foam.agenda.now(), self.time)
    }

    fn advance(&self, foam: &mut State, time: f64, context: &Context) -> Result<()> {
        events::run(foam, PATTERNS, time, context)
    }

    fn snapshot(&self, foam: &State, _: &Context) -> Result<Scene> {
        let (time, mut numbers, mut points) = (foam.agenda.now(), BTreeMap::new(), Vec::new());
        for site in foam.complex.cells(0).filter_map(|vertex| foam.around(vertex)) {
            let [origin, velocity] = foam.trajectory([0, 1, 2].map(|face| site.planes[face]));
            numbers.insert(site.vertex, points.len() as u32);
            points.push((origin + velocity * time).with_z(0.0));
        }
        let (mut faces, mut bubbles) = (Lists::new(), Vec::new());
        for face in foam.complex.cells(2) {
            if let Some(bubble) = foam.faces[&face].checked_sub(BOX.len()) {
                faces.push(foam.complex.corners(face)?.map(|corner| numbers[&corner]));
                bubbles.push(bubble as u32);
            }
        }
        let mut mesh = Mesh::from_faces(points, faces);
        let sides: Vec<u32> = mesh.faces.iter().map(|face| face.len() as u32).collect();
        mesh.set_attribute(Attribute::new("sides", Domain::FACES, 1, sides));
        mesh.set_attribute(Attribute::new("bubble", Domain::FACES, 1, bubbles));
        let mut scene = Scene::of("foam", mesh);
        (scene.time, scene.look.color_by) = (time, Some("sides".into()));
        Ok(scene)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use cellwright_core::plugin::Recorder;

    fn mesh_at(foam: &mut State, time: f64) -> Mesh {
        let (stage, recorder) = (Foam::default(), Recorder::default());
        stage.advance(foam, time, &recorder.context()).unwrap();
        foam.complex.validate().unwrap();
        stage.snapshot(foam, &recorder.context()).unwrap().take_merged()
    }

    #[test]
    fn the_smaller_of_two_bubbles_vanishes_on_time() {
        // The wall leans a little, and moves left at a steady speed until it leaves by a corner.
        let mut foam = voronoi_foam(&[DVec2::new(0.1, 0.5), DVec2::new(0.5, 0.51)]).unwrap();
        let area = 0.3 + 0.01 * 0.005 / 0.4;
        let speed = (1.0 - 2.0 * area) / 0.8;
        assert!((mesh_at(&mut foam, 0.4).measure(2, 0) - (area - 0.4 * speed)).abs() < 1e-12);
        let gone = (area + 0.5 * 0.01 / 0.4) / speed;
        assert_eq!(mesh_at(&mut foam, gone - 1e-9).count(2), 2);
        assert_eq!(mesh_at(&mut foam, gone + 1e-9).count(2), 1);
    }

    #[test]
    fn the_foam_is_the_power_diagram_at_every_time() {
        for seed in 0..20 {
            let stage = Foam { bubbles: 3 + 15 * seed as usize, seed, ..Foam::default() };
            let mut foam = stage.start(Scene::default(), &Recorder::default().context()).unwrap();
            let (bubbles, mut left) = (foam.planes[4..].to_vec(), stage.bubbles);
            for time in [0.0, 0.3, 2.0, 10.0, 100.0, 1e6] {
                let mut mesh = mesh_at(&mut foam, time);
                mesh.list_edges();
                assert_eq!(mesh.count(0) + mesh.count(2), mesh.count(1) + 1);
                let area: f64 = (0..mesh.count(2)).map(|face| mesh.measure(2, face)).sum();
                assert!((area - 1.0).abs() < 1e-9 && mesh.count(2) <= left);
                left = mesh.count(2);
                // No bubble, living or gone, has a better claim to any corner of another.
                let own = foam.complex.cells(2).filter_map(|f| foam.faces[&f].checked_sub(4));
                for (face, own) in own.enumerate() {
                    for &corner in &mesh.faces[face] {
                        let point = mesh.positions[corner as usize].truncate();
                        let power = |bubble: &Plane| {
                            point.distance_squared(bubble.normal.truncate() / 2.0)
                                - bubble.growth * time
                        };
                        let least = power(&bubbles[own]) - 1e-9;
                        assert!(bubbles.iter().all(|other| power(other) >= least));
                    }
                }
            }
            assert_eq!(left, 1);
        }
    }
}
