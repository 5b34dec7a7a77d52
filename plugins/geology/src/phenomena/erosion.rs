//! Erosion (§4.2): the surface sinks towards a curve, and cuts whatever it meets.

use super::{Area, Ground};
use crate::events::{Event, Index, Line, Outcome, Reach, Side, Site, World};
use crate::scenario::{Action, Priority};
use crate::semantic::Name;
use cellwright_core::{Cell, CellComplex, DVec2, Result, ensure};
use smallvec::{SmallVec, smallvec};

/// An erosion at work.
#[derive(Debug)]
pub(super) struct Cut {
    pub(super) action: usize,
    pub(super) area: Area,
    group: Name,
    /// Places, and how fast the surface sinks there.
    speeds: Vec<DVec2>,
    /// The one layer that it removes, if the others have priority over it.
    only: Option<Name>,
    end: f64,
}

impl Cut {
    pub(super) fn new(
        world: &mut World,
        index: usize,
        action: &Action,
        area: Area,
        group: Name,
        shape: &[DVec2],
        priority: Priority,
    ) -> Result<Self> {
        let [from, to] = area.0;
        let place = |p: &DVec2| DVec2::new(from * (1.0 - p.x) + to * p.x, p.y * action.speed());
        let speeds: Vec<DVec2> = shape.iter().map(place).collect();
        speeds.iter().try_for_each(|knot| world.mark(knot.x))?;
        let mut only = None;
        if priority == Priority::Layers {
            for (edge, _) in area.slopes(world)? {
                only = only.max(Some(world.section.block(world.outcrop(edge)?).layer));
            }
        }
        Ok(Self { action: index, area, group, speeds, only, end: action.end })
    }

    /// The surface tilts no further, unless another erosion says so.
    pub(super) fn stop(self, world: &mut World) -> Result<()> {
        let now = world.now();
        for (edge, _) in self.area.slopes(world)? {
            world.line_mut(edge).set_tilt(0.0, now);
        }
        Ok(())
    }

    /// Whether two erosions disagree on what may be removed in one place.
    pub(super) fn disputes(&self, other: &Self, world: &World) -> bool {
        self.only != other.only && self.area.overlaps(other.area, -world.tolerance)
    }
}

/// What all erosions together do just beside a place.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Sinking {
    speed: f64,
    /// How the speed changes with x.
    gradient: f64,
    only: Option<Name>,
}

impl Sinking {
    fn beside(cuts: &[Cut], x: f64, side: Side, tolerance: f64) -> Self {
        let (mut sum, probe) = (Self::default(), x + 2.0 * tolerance * side.sign());
        for cut in cuts.iter().filter(|cut| cut.area.covers(x, side, tolerance)) {
            let next = cut.speeds.partition_point(|knot| knot.x < probe).max(1);
            let [a, b] = [cut.speeds[next - 1], cut.speeds[next]];
            let gradient = (b.y - a.y) / (b.x - a.x);
            // At a knot both sides must get the very same speed, or a cliff would grow there.
            let knot = [a, b].into_iter().find(|knot| (knot.x - x).abs() <= 2.0 * tolerance);
            sum.speed += knot.map_or(a.y + gradient * (x - a.x), |knot| knot.y);
            (sum.gradient, sum.only) = (sum.gradient + gradient, cut.only);
        }
        sum
    }

    fn removes(&self, world: &World, face: Cell) -> bool {
        self.only.is_none_or(|layer| world.section.block(face).layer == layer)
    }
}

impl Ground {
    fn sinking(&self, world: &World, site: &Site, side: Side) -> Sinking {
        let sinking = Sinking::beside(&self.cuts, site.at.x, side, world.tolerance);
        let ray = site.surface(side);
        let is_open = !ray.is_vertical() && !world.line(ray.edge).is_floor;
        if is_open && sinking.removes(world, site.outcrop(side)) {
            sinking
        } else {
            Sinking::default()
        }
    }

    /// Whether the ground beside a site is being eroded, or would be if `layer` were laid on it.
    pub(super) fn erodes(&self, world: &World, site: &Site, side: Side, layer: Name) -> bool {
        let sinking = Sinking::beside(&self.cuts, site.at.x, side, world.tolerance);
        (sinking.speed != 0.0 || sinking.gradient != 0.0)
            && (sinking.only == Some(layer) || sinking.removes(world, site.outcrop(side)))
    }
}

/// Indexes what the surface can reach before an erosion ends, and predicts when it reaches each
/// buried vertex. Those times do not depend on what it meets on the way.
pub(super) fn survey(cuts: &[Cut], world: &mut World) -> Result<()> {
    let hull = |a: Area, b: Area| Area([a.0[0].min(b.0[0]), a.0[1].max(b.0[1])]);
    let Some(area) = cuts.iter().map(|cut| cut.area).reduce(hull) else {
        world.index = Index::default();
        return Ok(());
    };
    cuts.iter().try_for_each(|cut| cut.area.visit(world))?;
    let (now, tolerance) = (world.now(), world.tolerance);
    let duration = cuts.iter().map(|cut| cut.end - now).fold(f64::INFINITY, f64::min);
    let speed = |x, side| Sinking::beside(cuts, x, side, tolerance).speed;
    let slopes: Vec<[DVec2; 2]> = area.slopes(world)?.into_iter().map(|(_, ends)| ends).collect();
    let mut reach = Reach::new(area.0, slopes.len().clamp(64, 4096));
    for &[a, b] in &slopes {
        let drops = [speed(a.x, Side::Right), speed(b.x, Side::Left)].map(|speed| speed * duration);
        let depth = (a.y - drops[0]).min(b.y - drops[1]) - 8.0 * tolerance;
        reach.sweep(a.x - tolerance, b.x + tolerance, depth);
    }

    let (section, mut buried) = (&world.section, Vec::new());
    for edge in section.complex.cells(1) {
        let [a, b] = world.ends(edge)?.map(|end| world.position(end));
        if Area([a.x.min(b.x), a.x.max(b.x)]).overlaps(area, 0.0) && reach.may_cross([a, b]) {
            let is_open = section.sides(edge)?.contains(&section.air) && !world.line(edge).is_floor;
            if !is_open {
                buried.push((section.name(edge), [a, b]));
            }
        }
    }
    let is_near = |at: DVec2| area.contains(at.x, tolerance) && reach.may_cross([at, at]);
    let near: Vec<Cell> =
        section.complex.cells(0).filter(|&v| is_near(world.position(v))).collect();
    for vertex in near {
        let at = world.position(vertex);
        // Below a cliff, the surface may come from either side.
        let times = Side::BOTH.map(|side| {
            let probe = at.x + 2.0 * tolerance * side.sign();
            let [a, b] = slopes.get(slopes.partition_point(|[_, b]| b.x < probe))?;
            let depth = a.y + (b.y - a.y) * ((at.x - a.x) / (b.x - a.x)) - at.y;
            let speed = speed(at.x, side);
            let is_reached = depth > tolerance && depth <= speed * duration + tolerance;
            (is_reached && speed > 0.0).then(|| now + depth / speed)
        });
        for time in times.into_iter().flatten() {
            world.expect(time, Event::EdgeHitsVertex { vertex });
        }
    }
    world.index = Index::new(reach, buried);
    Ok(())
}

/// One of the vertices that a site becomes.
#[derive(Clone, Copy, Debug)]
struct Station {
    /// How many of the buried edges end at it.
    edges: usize,
    velocity: DVec2,
    braking: f64,
}

/// What happens on one side of a site.
struct Flank {
    sinking: Sinking,
    /// How fast it sinks at the site, after a layer that resists has had its say.
    speed: f64,
    /// From the outside in: a vertex for each edge that is being cut, and the surface after it.
    sliders: SmallVec<[(Station, Line); 2]>,
}

impl Flank {
    fn new(ground: &Ground, world: &mut World, site: &Site, side: Side) -> Self {
        let (sinking, surface, now) =
            (ground.sinking(world, site, side), site.surface(side), world.now());
        world.line_mut(surface.edge).set_tilt(-sinking.gradient, now);
        let mut flank = Self { sinking, speed: sinking.speed, sliders: SmallVec::new() };
        for depth in 1..site.rays.len() - 1 {
            let i = if side == Side::Left { depth } else { site.rays.len() - 1 - depth };
            let (ray, below) = (site.rays[i], site.rays[i - usize::from(side == Side::Right)].face);
            if flank.speed == 0.0 || ray.direction.x != side.sign() {
                break;
            }
            let opening = (surface.direction.y - ray.direction.y).max(1e-12);
            let velocity = ray.direction * (sinking.speed / opening);
            let braking = -side.sign() * sinking.gradient / opening;
            let mut line = Line::along(DVec2::new(1.0, surface.slope()));
            line.set_tilt(-sinking.gradient, now);
            if !sinking.removes(world, below) {
                (line, flank.speed) = (Line::along(DVec2::new(1.0, ray.slope())), 0.0);
            }
            flank.sliders.push((Station { edges: 1, velocity, braking }, line));
        }
        flank
    }
}

/// Each buried edge that the sinking surface cuts gets a vertex of its own, which slides down it
/// (Figs. 15 to 17). Where the two sides sink at different speeds, a cliff grows between them.
/// With no erosion at work, the vertex rests.
///
/// ```text
///   ---*---        --+--+--
///     / \     =>    /    \
/// ```
pub(super) fn fan_out(ground: &Ground, world: &mut World, site: &Site) -> Result<Outcome> {
    let [left, right] = Side::BOTH.map(|side| Flank::new(ground, world, site, side));
    let sinks = left.sinking.speed > 0.0 || right.sinking.speed > 0.0;
    if !sinks {
        world.halt(site.vertex)?;
        return Ok(Outcome::Settled);
    }
    ensure!(!site.on_floor, "it cuts through the floor at the terrain's side");
    let mut links: SmallVec<[Line; 4]> = left.sliders.iter().map(|&(_, line)| line).collect();
    let middle = middle(ground, world, site, [&left, &right]);
    if middle.len() == 2 {
        links.push(Line::along(DVec2::Y * (left.speed - right.speed)));
    }
    links.extend(
        right.sliders.iter().rev().skip(usize::from(middle.is_empty())).map(|&(_, line)| line),
    );
    let stations = left.sliders.iter().map(|&(station, _)| station).chain(middle);
    let mut stations = stations.chain(right.sliders.iter().rev().map(|&(s, _)| s)).peekable();

    let cut = ground.cuts.iter().find(|cut| cut.area.contains(site.at.x, 2.0 * world.tolerance));
    let under = cut.map_or(world.section.name(site.rays[0].edge), |cut| cut.group);
    let (mut vertex, mut rest, mut links) = (site.vertex, &site.rays[1..], links.into_iter());
    while let Some(station) = stations.next() {
        let here = vertex;
        if let Some(line) = stations.peek().and(links.next()) {
            rest = &rest[station.edges..];
            (_, vertex) = world.unidentify(here, rest.iter().map(|ray| ray.edge), under, line)?;
        }
        world.launch(here, station.velocity, station.braking)?;
    }
    Ok(Outcome::Settled)
}

/// The vertices that go straight down from a site, or stay there: none on a straight stretch, one
/// at a corner, and two at a new cliff.
fn middle(
    ground: &Ground,
    world: &World,
    site: &Site,
    [left, right]: [&Flank; 2],
) -> SmallVec<[Station; 2]> {
    let uncut = &site.buried()[left.sliders.len()..site.buried().len() - right.sliders.len()];
    let station =
        |edges, speed: f64| Station { edges, velocity: DVec2::new(0.0, 0.0 - speed), braking: 0.0 };
    let [low, high] = if left.speed > right.speed { Side::BOTH } else { [Side::Right, Side::Left] };
    let (fast, slow) = (left.speed.max(right.speed), left.speed.min(right.speed));
    let plumb = uncut.iter().filter(|ray| ray.is_vertical()).count();

    let x = site.at.x;
    let is_needed = |area: Area| area.0.iter().any(|end| (end - x).abs() <= world.tolerance);
    let is_straight = left.sinking == right.sinking
        && slow > 0.0
        && site.surface(low).continues(site.surface(high));
    // A vertex that is laying a resistant layer bare goes on doing so.
    let goes_on = |side: Side, other: &Flank| {
        other.sinking == Sinking::default()
            && matches!(site.buried(), [ray] if fast == 0.0 && ray.continues(site.surface(side)))
    };
    let is_spare = (is_straight || goes_on(Side::Left, left) || goes_on(Side::Right, right))
        && !ground.lakes.iter().any(|lake| is_needed(lake.area));
    let is_at_cliff = Side::BOTH.iter().any(|&side| site.surface(side).is_vertical());
    if is_spare && uncut.is_empty() && !site.buried().is_empty() {
        SmallVec::new()
    } else if fast == slow || is_at_cliff && uncut.len() == plumb {
        smallvec![station(uncut.len(), fast)]
    } else if low == Side::Left {
        smallvec![station(plumb, fast), station(uncut.len() - plumb, slow)]
    } else {
        smallvec![station(uncut.len() - plumb, slow), station(plumb, fast)]
    }
}
