//! Heterocysts in a growing filament.

use crate::division::Lineage;
use cellwright_core::complex::{Column, Labels};
use cellwright_core::{
    Cell, CellComplex, Complex, Context, DVec2, DVec3, Input, Random, Result, Rule, Scene,
    Simulator, Stage,
};
use cellwright_numerics::diffusion::BackwardEuler;
use cellwright_numerics::{Laplacian, Link};

const HETEROCYST: &str = "heterocyst";
/// The relative rate of growth, unless one is given.
const GROWTH: f64 = 0.01;
/// The time step at that rate or less. In a step, a cell grows by at most half a percent on average.
const STEP: f64 = 0.5;

/// A filament of *Anabaena* that keeps its heterocysts evenly spaced as it grows.
///
/// Each edge is a cell, with `kind`, `inhibitor` and its lineage. The report has `heterocysts`, and
/// the least, mean and greatest `spacing` between them, in cells.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(extend("x-figures" = {"cells": ["heterocysts", "spacing"]}))]
#[non_exhaustive]
pub struct Anabaena {
    /// Stop at about this many cells.
    #[schemars(range(min = 3))]
    #[schemars(extend("x-run" = "stop"))]
    pub cells: usize,
    /// The mean rate at which the inhibitor passes a wall.
    #[schemars(range(min = 0.05, max = 1000))]
    pub diffusion: f64,
    /// The rate at which vegetative cells break it down.
    #[schemars(range(min = 0, max = 1))]
    pub decay: f64,
    /// A cell with less of it than this becomes a heterocyst, which holds it at 1.
    #[schemars(range(min = 0, max = 0.5))]
    pub threshold: f64,
    /// Lay the filament along x, and not in a coil.
    pub straight: bool,
    /// The seed of the walls' rates and the cells' growth.
    pub seed: u64,
    /// The factor by which a vegetative cell lengthens in a unit of time; about 1.01 unless given.
    #[schemars(range(min = 1.001, max = 10))]
    pub growth: Option<f64>,
    /// The length at which a vegetative cell divides. A heterocyst has length 1.
    #[schemars(range(min = 0.1, max = 10))]
    pub division_length: f64,
    /// How far a wall's rate may be from the mean, as a fraction: at 1 it is from 0 to twice the mean.
    #[schemars(range(min = 0, max = 1))]
    pub spread: f64,
}

impl Default for Anabaena {
    fn default() -> Self {
        Self {
            cells: 400,
            diffusion: 0.6,
            decay: 0.1,
            threshold: 0.1,
            straight: false,
            seed: 0,
            growth: None,
            division_length: 1.2,
            spread: 0.25,
        }
    }
}

pub struct Filament {
    complex: Complex,
    /// In order.
    cells: Vec<Cell>,
    lineage: Lineage,
    kind: Labels,
    length: Column<f64>,
    inhibitor: Column<f64>,
    permeability: Column<f64>,
    random: Random,
    age: f64,
}

impl Filament {
    fn is_heterocyst(&self, cell: Cell) -> bool {
        self.complex.label(self.kind, cell) == HETEROCYST
    }
}

impl Anabaena {
    fn diffuse(&self, filament: &Filament, step: f64) -> Result<Vec<f64>> {
        let Filament { complex, cells, .. } = filament;
        let link = |i: usize| {
            let conductance =
                self.diffusion * complex.get(filament.permeability, complex.ends(cells[i])?[0]);
            Ok(Link { ends: [i - 1, i], conductance })
        };
        // A heterocyst makes up whatever it loses, as a great store would.
        let volume = |&cell: &Cell| {
            if filament.is_heterocyst(cell) { 1e4 } else { complex.get(filament.length, cell) }
        };
        let links = (1..cells.len()).map(link).collect::<Result<_>>()?;
        let level = |&cell: &Cell| {
            complex.get(filament.inhibitor, cell)
                * (-self.decay * step * f64::from(!filament.is_heterocyst(cell))).exp()
        };
        let diffusion =
            BackwardEuler::new(Laplacian::new(cells.iter().map(volume).collect(), links))?;
        Ok(diffusion.step(&cells.iter().map(level).collect::<Vec<_>>(), step)?.values)
    }

    fn step(&self, filament: &mut Filament) -> Result<()> {
        let rate = self.growth.map_or(GROWTH, f64::ln);
        let step = STEP * (GROWTH / rate).min(1.0);
        let levels = self.diffuse(filament, step)?;
        filament.age += step;
        for (i, cell) in std::mem::take(&mut filament.cells).into_iter().enumerate() {
            // Of cells that run short together, the lowest changes first and rescues the others.
            let is_lowest = levels[i.saturating_sub(3)..levels.len().min(i + 4)]
                .iter()
                .all(|&other| other >= levels[i]);
            let fixes_nitrogen =
                filament.is_heterocyst(cell) || levels[i] < self.threshold && is_lowest;
            let Filament { complex, random, cells, .. } = filament;
            if fixes_nitrogen {
                complex.set_label(filament.kind, cell, HETEROCYST);
                complex.set(filament.length, cell, 1.0);
            } else {
                *complex.get_mut(filament.length, cell) *=
                    (rate * step * random.between(0.0, 2.0)).exp();
            }
            complex.set(filament.inhibitor, cell, if fixes_nitrogen { 1.0 } else { levels[i] });
            if fixes_nitrogen || complex.get(filament.length, cell) < self.division_length {
                cells.push(cell);
                continue;
            }
            let split = complex.split_edge(cell, random.between(0.42, 0.58))?;
            let permeability = random.between(1.0 - self.spread, 1.0 + self.spread);
            complex.set(filament.permeability, split.membrane, permeability);
            filament.lineage.record(complex, &[split.left, split.right], filament.age);
            cells.extend([split.left, split.right]);
        }
        Ok(())
    }
}

impl Stage for Anabaena {
    const NAME: &str = "anabaena";
    const INPUT: Input = Input::Ignored;
}

impl Simulator for Anabaena {
    type State = Filament;

    fn start(&self, _: Scene, context: &Context) -> Result<Filament> {
        context.allow_cells(2.0 * self.cells as f64)?;
        let mut complex = Complex::from_mesh(cellwright_mesh::shapes::grid(&[3]))?;
        let (cells, walls): (Vec<Cell>, Vec<Cell>) =
            (complex.cells(1).collect(), complex.cells(0).collect());
        let (kind, length) =
            (complex.labels("kind", 1)?, complex.column("length", 1, Rule::Share)?);
        let inhibitor = complex.column("inhibitor", 1, Rule::Interpolate)?;
        let permeability = complex.column("permeability", 0, Rule::Copy)?;
        walls.into_iter().for_each(|wall| complex.set(permeability, wall, 1.0));
        for (&cell, name) in cells.iter().zip([HETEROCYST, "vegetative", HETEROCYST]) {
            complex.set_label(kind, cell, name);
            complex.set(length, cell, 1.0);
            complex.set(inhibitor, cell, 1.0);
        }
        let (lineage, random) = (Lineage::of(&mut complex, &cells)?, Random::new(self.seed));
        Ok(Filament {
            complex,
            cells,
            lineage,
            kind,
            length,
            inhibitor,
            permeability,
            random,
            age: 0.0,
        })
    }

    fn span(&self, filament: &Filament) -> (f64, f64) {
        (filament.cells.len() as f64, self.cells.max(filament.cells.len()) as f64)
    }

    fn advance(&self, filament: &mut Filament, cells: f64, context: &Context) -> Result<()> {
        while (filament.cells.len() as f64) < cells {
            context.progress(filament.cells.len() as f64 / self.cells as f64)?;
            let can_grow = filament.cells.iter().any(|&cell| !filament.is_heterocyst(cell));
            cellwright_core::ensure!(
                can_grow,
                "every cell has become a heterocyst, so the filament cannot grow"
            );
            self.step(filament)?;
        }
        Ok(())
    }

    fn snapshot(&self, filament: &Filament, _: &Context) -> Result<Scene> {
        let (mut complex, mut point) = (filament.complex.clone(), DVec3::ZERO);
        complex.positions_mut().fill(point);
        let mut along: f64 = 0.0;
        for &cell in &filament.cells {
            let length = complex.get(filament.length, cell);
            // The involute of a circle keeps its turns the same distance apart.
            let heading = if self.straight { 0.0 } else { (5.0 * (along + length / 2.0)).sqrt() };
            (point, along) =
                (point + length * DVec2::from_angle(heading).extend(0.0), along + length);
            complex.set_position(complex.ends(cell)?[1], point);
        }
        let places: Vec<usize> = (0..filament.cells.len())
            .filter(|&i| filament.is_heterocyst(filament.cells[i]))
            .collect();
        let gaps = || places.windows(2).map(|pair| (pair[1] - pair[0]) as f64);
        let color =
            complex.column::<[f32; 3]>(cellwright_core::scene::names::COLOR, 1, Rule::Copy)?;
        for (i, &cell) in filament.cells.iter().enumerate() {
            let green = [[0.15, 0.55, 0.3], [0.45, 0.75, 0.4]][i % 2];
            complex.set(
                color,
                cell,
                if filament.is_heterocyst(cell) { [0.85, 0.15, 0.15] } else { green },
            );
        }
        let mut scene = Scene::of(Self::NAME, complex.to_mesh());
        scene.record("heterocysts", places.len());
        let mean = gaps().sum::<f64>() / gaps().count() as f64;
        scene.record("spacing", [gaps().fold(mean, f64::min), mean, gaps().fold(mean, f64::max)]);
        scene.time = filament.cells.len() as f64;
        Ok(scene)
    }
}
