//! Auxin in the cells and PIN on their membranes, as flat arrays for many short steps.

/// What makes a cell put PIN on a membrane.
#[derive(
    Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize, schemars::JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Allocation {
    /// The square of the auxin flux out through it.
    WithTheFlux,
    /// The square of the auxin concentration behind it.
    UpTheGradient,
}

#[derive(Clone, Copy)]
pub(super) struct Rates {
    pub(super) allocation: Allocation,
    pub(super) transport: f64,
    pub(super) diffusion: f64,
    pub(super) turnover: f64,
    pub(super) feedback: f64,
}

/// The rate at which free PIN reaches any membrane, and that at which it leaves.
const BASAL_ALLOCATION: f64 = 0.1;
const PIN_RETURN: f64 = 1.0;

pub(super) struct Compartment {
    pub(super) auxin: f64,
    pub(super) area: f64,
}

/// Two membranes, and the space between them.
pub(super) struct Interface {
    pub(super) cells: [usize; 2],
    pub(super) pins: [f64; 2],
    pub(super) length: f64,
    /// From the first cell to the second, for a unit of length.
    pub(super) flux: f64,
}

impl Rates {
    /// A step that cannot empty a cell. A cell has one unit of PIN, so that limits its export.
    fn longest_step(&self, cells: &[Compartment], interfaces: &[Interface]) -> f64 {
        let mut perimeters = vec![0.0; cells.len()];
        interfaces
            .iter()
            .for_each(|face| face.cells.iter().for_each(|&cell| perimeters[cell] += face.length));
        let loss = |(cell, perimeter): (&Compartment, f64)| {
            (self.transport + self.diffusion * perimeter) / cell.area
        };
        0.5 / (cells.iter().zip(perimeters).map(loss).fold(PIN_RETURN, f64::max) + self.turnover)
    }

    pub(super) fn run(&self, cells: &mut [Compartment], interfaces: &mut [Interface], time: f64) {
        let steps = (time / self.longest_step(cells, interfaces)).ceil();
        let step = time / steps;
        let mut demands = vec![[0.0; 2]; interfaces.len()];
        // For each cell: the auxin that it gains, the PIN on its membranes, and their demand for more.
        let mut sums = vec![[0.0; 3]; cells.len()];
        for _ in 0..steps as usize {
            sums.fill([0.0; 3]);
            for (Interface { cells: pair, pins, length, flux }, demand) in
                interfaces.iter_mut().zip(&mut demands)
            {
                let auxin = pair.map(|cell| cells[cell].auxin);
                *flux = self.transport * (auxin[0] * pins[0] - auxin[1] * pins[1])
                    + self.diffusion * (auxin[0] - auxin[1]);
                for (side, outward) in [(0, *flux), (1, -*flux)] {
                    let signal = if self.allocation == Allocation::WithTheFlux {
                        outward.max(0.0)
                    } else {
                        auxin[1 - side]
                    };
                    demand[side] = BASAL_ALLOCATION + self.feedback * signal * signal;
                    let sum = &mut sums[pair[side]];
                    *sum = [
                        sum[0] - outward * *length,
                        sum[1] + pins[side] * *length,
                        sum[2] + demand[side] * *length,
                    ];
                }
            }
            // The free PIN is taken at the end of the step, so that no demand can overdraw it.
            let kept = 1.0 / (1.0 + step * PIN_RETURN);
            for (cell, [gain, bound, demand]) in cells.iter_mut().zip(&mut sums) {
                cell.auxin += step * (*gain / cell.area + self.turnover * (1.0 - cell.auxin));
                *bound = (1.0 - kept * *bound).max(0.0) / (1.0 + kept * step * *demand);
            }
            for (Interface { cells: pair, pins, .. }, demand) in interfaces.iter_mut().zip(&demands)
            {
                (0..2).for_each(|side| {
                    pins[side] = kept * (pins[side] + step * demand[side] * sums[pair[side]][1])
                });
            }
        }
    }
}

/// The cells that have at least twice the mean concentration, and more than any neighbour.
pub(super) fn peaks(cells: &[Compartment], interfaces: &[Interface]) -> usize {
    let mean = cells.iter().map(|cell| cell.auxin).sum::<f64>() / cells.len() as f64;
    let mut is_peak: Vec<bool> = cells.iter().map(|cell| cell.auxin >= 2.0 * mean).collect();
    for &Interface { cells: [a, b], .. } in interfaces {
        is_peak[if cells[a].auxin < cells[b].auxin { a } else { b }] = false;
    }
    is_peak.into_iter().filter(|&peak| peak).count()
}
