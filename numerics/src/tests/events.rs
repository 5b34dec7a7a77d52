//! The event engine on a model of one dimension: beads on a wire, which stick where they meet.

use super::assert_near;
use crate::events::{Agenda, Model, Outcome, Pattern, run};
use cellwright_core::plugin::Recorder;
use cellwright_core::{Cell, Complex, DVec3, Random, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
struct Bead {
    cell: Cell,
    mass: f64,
    /// At time 0, had it always moved as it does now.
    origin: f64,
    velocity: f64,
}

struct Wire {
    beads: Vec<Bead>,
    agenda: Agenda<[Bead; 2]>,
    grain: f64,
    instants: Vec<f64>,
}

impl Wire {
    fn new(beads: impl IntoIterator<Item = [f64; 2]>) -> Self {
        let (mut cells, mut agenda) = (Complex::new(1).unwrap(), Agenda::new(0.0));
        let bead = |[origin, velocity]: [f64; 2]| {
            let cell = cells.add_vertex(DVec3::ZERO);
            agenda.revise(cell);
            Bead { cell, mass: 1.0, origin, velocity }
        };
        Self { beads: beads.into_iter().map(bead).collect(), agenda, grain: 0.0, instants: vec![] }
    }

    fn run(&mut self, patterns: &[Pattern<Self>], end: f64) -> Result<()> {
        run(self, patterns, end, &Recorder::default().context())
    }
}

impl Model for Wire {
    type Event = [Bead; 2];
    type Site = usize;

    fn agenda(&mut self) -> &mut Agenda<[Bead; 2]> {
        &mut self.agenda
    }

    fn is_stale(&self, pair: &[Bead; 2]) -> bool {
        !pair.iter().all(|bead| self.beads.contains(bead))
    }

    fn handle(&mut self, pairs: &[[Bead; 2]]) -> Result<()> {
        pairs.iter().for_each(|pair| self.agenda.visit(pair[0].cell));
        Ok(())
    }

    fn site(&mut self, cell: Cell) -> Result<Option<usize>> {
        Ok(self.beads.iter().position(|bead| bead.cell == cell))
    }

    fn predict(&mut self, cell: Cell) -> Result<()> {
        for &[a, b] in self.beads.array_windows() {
            if (a.cell == cell || b.cell == cell) && a.velocity > b.velocity {
                self.agenda.expect((b.origin - a.origin) / (a.velocity - b.velocity), [a, b]);
            }
        }
        Ok(())
    }

    fn grain(&self) -> f64 {
        self.grain
    }

    fn finish(&mut self, _: &cellwright_core::Context) -> Result<()> {
        self.instants.push(self.agenda.now());
        Ok(())
    }
}

fn stick(wire: &mut Wire, &place: &usize) -> Result<Outcome> {
    let at = |bead: Bead| bead.origin + bead.velocity * wire.agenda.now();
    let (a, b) = match wire.beads[place..] {
        [a, b, ..] if at(b) - at(a) < 1e-9 => (a, b),
        _ => return Ok(Outcome::NoMatch),
    };
    let mass = a.mass + b.mass;
    let mean = |x: f64, y: f64| (a.mass * x + b.mass * y) / mass;
    let (origin, velocity) = (mean(a.origin, b.origin), mean(a.velocity, b.velocity));
    wire.beads.splice(place..place + 2, [Bead { mass, origin, velocity, ..a }]);
    Ok(Outcome::Rewritten)
}

fn go_on(wire: &mut Wire, &place: &usize) -> Result<Outcome> {
    wire.agenda.revise(wire.beads[place].cell);
    Ok(Outcome::Settled)
}

/// Sticky beads are where the isotonic regression of their free flights puts them.
#[test]
fn sticky_beads_follow_their_closed_form_wherever_the_run_stops() {
    let mut random = Random::new(1);
    let beads: Vec<_> = (0..40).map(|i| [i.into(), random.between(-1.0, 1.0)]).collect();
    let mut wire = Wire::new(beads.clone());
    for time in [0.0, 1.0, 7.0, 7.0, 300.0] {
        wire.run(&[stick, go_on], time).unwrap();
        let mean = |i: usize, j: usize| {
            beads[i..=j].iter().map(|[x, v]| x + v * time).sum::<f64>() / (j - i + 1) as f64
        };
        let found = wire.beads.iter().flat_map(|bead| vec![bead; bead.mass as usize]);
        for (k, bead) in found.enumerate() {
            let least = |i| (k..beads.len()).map(|j| mean(i, j)).fold(f64::MAX, f64::min);
            let expected = (0..=k).map(least).fold(f64::MIN, f64::max);
            assert_near(bead.origin + bead.velocity * wire.agenda.now(), expected, 1e-9);
        }
    }
    assert!(wire.beads.len() < 10 && wire.instants.len() == 40 - wire.beads.len());
}

#[test]
fn events_within_the_grain_are_one_instant() {
    for (grain, instants) in [(0.0, 2), (1e-10, 1)] {
        let beads = [[0.0, 1.0], [1.0, 0.0], [5.0, 1.0], [6.0 + 1e-12, 0.0]];
        let mut wire = Wire { grain, ..Wire::new(beads) };
        wire.agenda.expect(-f64::NAN, [wire.beads[0]; 2]);
        wire.run(&[stick, go_on], 2.0).unwrap();
        assert_eq!((wire.beads.len(), wire.instants.len()), (2, instants));
    }
}

#[test]
fn patterns_that_do_not_fit_or_never_end_are_errors() {
    let cases: [(Pattern<Wire>, f64, &str); 4] = [
        (stick, 5.0, "at t = 2: no pattern fits"),
        (|_, _| Ok(Outcome::Rewritten), 5.0, "without end"),
        (go_on, 5.0, "without end"),
        (go_on, -1.0, "cannot run from t = 0 to t = -1"),
    ];
    for (pattern, end, words) in cases {
        let error = Wire::new([[0.0, 1.0], [2.0, 0.0]]).run(&[pattern], end).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}
