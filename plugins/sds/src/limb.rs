//! What a `[[limb]]` table stands for: a patch of tip cells, and rules that all limbs share.
//!
//! Each tip cell divides outwards at a steady beat. Its front daughter stays a tip cell, and its
//! rear daughter joins the limb and swells under the tip's morphogen. The number of tip cells never
//! changes, so a limb can neither stall nor turn into a tumour.

use crate::model::{Limb, Model, Morphogen};
use crate::organism::Organism;
use crate::physics::TICK;
use cellwright_core::{Context, DVec3, Random};
use cellwright_numerics::simplex::{ball_radius, volume};
use cellwright_numerics::simplicial::{Simplices, distinct};
use rustc_hash::FxHashMap;

pub(crate) const TYPES: [&str; 2] = ["limb", "tip"];

/// A layer of cells needs so many ticks to open before the next is laid on it.
const LEAST_TICKS: f64 = 3.0;

/// A softer tip is crushed where it meets a wall head on, before the limb bends.
pub(crate) const TIP_STIFFNESS: f64 = 2.5;

pub(crate) const SIGNAL: (&str, Morphogen) =
    ("signal", Morphogen { diffusion: 0.0, decay: 0.5, initial: 0.0, surface: false });

pub(crate) const VARIABLES: [&str; 6] =
    ["limb_left", "limb_speed", "limb_size", "limb_taper", "limb_clock", "limb_layer"];

pub(crate) const RULES: [&str; 4] = [
    "type == 'tip' and limb_left > 0 -> signal = 1; limb_left -= limb_speed * dt; \
     limb_size -= limb_taper * limb_speed * dt; limb_clock += limb_speed * dt / (limb_layer * limb_size)",
    "type == 'tip' and limb_left > 0 -> \
     grow((0.9 * limb_size - radius) * min(10, 2 * limb_speed / limb_size))",
    "type == 'tip' and limb_clock >= generation + 1 -> divide(normal, 'limb')",
    "type == 'limb' and signal > 0.05 -> grow((limb_size - radius) * min(10, 0.5 * limb_speed / limb_size))",
];

/// The middle of a body, and the radius of a ball of its volume.
#[derive(Clone, Copy)]
pub(crate) struct Bulk {
    center: DVec3,
    radius: f64,
}

impl Bulk {
    pub(crate) fn of<const N: usize>(mesh: &Simplices<N>) -> Self {
        let points = mesh.all().iter().map(|&corners| mesh.points(corners));
        let moment: DVec3 = points.map(|p| p.iter().sum::<DVec3>() / N as f64 * volume(&p)).sum();
        Self { center: moment / mesh.volume(), radius: ball_radius::<N>(mesh.volume()) }
    }
}

/// Where a limb grows from.
pub(crate) struct Site {
    cell: u32,
    /// How far its tip cells reach.
    reach: f64,
}

/// Finds the limbs' sites, and makes the edges there short enough for the limbs to be as thin as
/// asked, and apart from each other.
pub(crate) fn prepare_sites<const N: usize>(
    mesh: &mut Simplices<N>,
    limbs: &[Limb],
    bulk: Bulk,
) -> Vec<Site> {
    let outer: Vec<u32> =
        mesh.vertices().filter(|&vertex| !mesh.boundary_at(vertex).is_empty()).collect();
    let cells: Vec<u32> = limbs.iter().map(|limb| nearest(mesh, &outer, limb, bulk)).collect();
    let prepare = |(limb, &cell): (&Limb, &u32)| {
        let others = cells.iter().filter(|&&other| other != cell);
        let room =
            others.map(|&other| mesh.at(other).distance(mesh.at(cell))).fold(f64::MAX, f64::min);
        let thickness = limb.thickness * bulk.radius;
        mesh.refine_at(cell, (0.9 * thickness).min(0.35 * room));
        Site { cell, reach: (0.58 * thickness).min(0.37 * room) }
    };
    limbs.iter().zip(&cells).map(prepare).collect()
}

fn nearest<const N: usize>(mesh: &Simplices<N>, outer: &[u32], limb: &Limb, bulk: Bulk) -> u32 {
    let distance = |vertex: u32| {
        let point = mesh.at(vertex);
        match (limb.position, limb.side) {
            (Some(position), _) => point.distance(position.0),
            // Near the ray from the middle, and far out along it.
            (_, side) => {
                let (way, offset) =
                    (side.map_or(DVec3::X, |s| s.0.normalize_or(DVec3::X)), point - bulk.center);
                2.0 * offset.cross(way).length() - offset.dot(way)
            }
        }
    };
    outer.iter().copied().min_by(|&a, &b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
}

/// Makes tip cells of those around a site, and tells them what limb to grow.
pub(crate) fn plant<const N: usize>(
    organism: &mut Organism<N>,
    model: &Model,
    (limb, Site { cell: site, reach }): (&Limb, Site),
    bulk: Bulk,
    random: &mut Random,
    context: &Context,
) {
    let [length, thickness, speed] =
        [limb.length, limb.thickness, limb.speed].map(|x| x * bulk.radius);
    let tips = patch(organism, site, reach);
    // How many cells lie across the patch, and how far apart files of them and their layers are.
    let (across, pitch, layer) = match N {
        3 => (tips.len() as f64 - 1.0, 3f64.sqrt(), 2.0),
        _ => ((tips.len() as f64 / 0.907).sqrt() - 0.8, 1.83, 1.94),
    };
    let size = thickness / (across * pitch);
    let length = length.max(2.0 * layer * size);
    let taper = limb.taper * size / length;
    let fastest = layer * size * (1.0 - limb.taper.max(0.0)) / (LEAST_TICKS * TICK);
    if speed > fastest {
        let fastest = fastest / bulk.radius;
        context.note(format!(
            "a limb's speed is lowered to {fastest:.3}, the most for cells of its size"
        ));
    }
    let speed = speed.min(fastest);
    let length = whole_layers(length, layer * size, layer * taper);
    for (&cell, lag) in tips.iter().zip(lags(organism, &tips)) {
        let lag = lag + if cell == site { 0.0 } else { 0.1 * random.unit() };
        // The rim stops early, to round the end.
        let out = organism.mesh.at(cell).distance(organism.mesh.at(site)) / reach;
        let length = length - (across - 2.0).max(0.0) * out * out * size * (1.0 - limb.taper);
        let cell = &mut organism.cells[cell as usize];
        cell.kind = TYPES.len();
        let values = [length, speed, size, taper, 1.0 - lag, layer];
        for (name, value) in VARIABLES.into_iter().zip(values) {
            model.names.value(name).into_iter().for_each(|index| cell.values[index] = value);
        }
    }
}

/// The length near the given one at which the middle of the tip has just divided, so that the limb
/// ends in a point. Its first layer is `first` thick, and each is thinner by the part `shrink`.
fn whole_layers(length: f64, first: f64, shrink: f64) -> f64 {
    let shrink = if shrink.abs() < 1e-9 { 1e-9 } else { shrink };
    let layers = (-length / first * shrink).ln_1p() / -shrink;
    -first * (-shrink * (layers.round() + 0.2)).exp_m1() / shrink
}

/// A site, the ring of surface cells around it, and each further ring that is within reach on
/// average. Whole rings make a round limb.
fn patch<const N: usize>(organism: &Organism<N>, site: u32, reach: f64) -> Vec<u32> {
    let (mesh, mut cells) = (&organism.mesh, vec![site]);
    loop {
        let mut ring = distinct(cells.iter().flat_map(|&cell| organism.skin_neighbours(cell)));
        ring.retain(|cell| !cells.contains(cell));
        let distances: f64 = ring.iter().map(|&cell| mesh.at(cell).distance(mesh.at(site))).sum();
        if cells.len() > 1 && distances >= reach * ring.len() as f64 {
            return cells;
        }
        cells.extend(ring);
    }
}

/// How many layers each cell of a patch lags behind the first. The corners of each side take
/// turns at even intervals, which stacks them as a crystal that neither twists nor bends; within
/// that, the rim lags most, which makes a dome.
fn lags<const N: usize>(organism: &Organism<N>, tips: &[u32]) -> Vec<f64> {
    let turns = N as i32 - 1;
    let distance = |cell: u32| organism.mesh.at(cell).distance(organism.mesh.at(tips[0]));
    let mut known = FxHashMap::from_iter([(tips[0], 0)]);
    let mut waiting = tips[1..].to_vec();
    while !waiting.is_empty() {
        let around =
            |cell: u32| organism.skin_neighbours(cell).filter_map(|other| known.get(&other));
        // A cell with two neighbours that have their turns has little choice, so it comes first.
        let next = waiting.iter().position(|&cell| around(cell).count() >= N - 2).unwrap_or(0);
        let cell = waiting.remove(next);
        let dome = distance(cell) / (1.5 * organism.radius(tips[0]));
        let cost = |turn: i32| {
            let clash = |other: &i32| match (turn - other).abs() {
                0 => 100.0,
                gap => 300.0 * f64::from((gap + 1 - turns).max(0)),
            };
            around(cell).map(clash).sum::<f64>() + (f64::from(turn) - dome).abs()
        };
        let latest = around(cell).max().map_or(0, |latest| latest + turns);
        let turn = (1..=latest).min_by(|&a, &b| cost(a).total_cmp(&cost(b)));
        known.insert(cell, turn.unwrap_or(1));
    }
    tips.iter().map(|cell| f64::from(known[cell]) / f64::from(turns)).collect()
}
