//! Auxin transport in a tissue that grows and divides.

use super::pins::{Allocation, Compartment, Interface, Rates, peaks};
use super::spaces::Spaced;
use crate::division::Lineage;
use crate::division::divide::Divide;
use crate::division::wall::{self, Chooser};
use crate::snapshot::{Setting, recall, remember, unfit};
use cellwright_core::complex::Column;
use cellwright_core::{
    Cell, CellComplex, Context, DVec3, Input, Mesh, Random, Result, Rule, Scene, Simulator, Stage,
    ensure,
};

/// The time between one round of growth and division and the next.
const TICK: f64 = 0.5;
const FIRST_CELLS: usize = 48;

/// Auxin and its carrier PIN form peaks in a growing, dividing tissue with intercellular spaces.
///
/// It starts from the faces that come in, or from 48 cells. Faces have `kind` and `auxin`, spaces have
/// `flux`, and membranes have `pin`. The report has `cells` and `peaks`.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(extend("x-figures" = {"cells": ["cells", "peaks"]}))]
#[non_exhaustive]
pub struct Auxin {
    /// When to stop.
    #[schemars(range(min = 0, max = 1e6))]
    #[schemars(extend("x-run" = "stop"))]
    pub time: f64,
    /// The rate at which the area grows.
    #[schemars(range(min = 0, max = 1))]
    pub growth: f64,
    /// What draws PIN to a membrane.
    pub allocation: Allocation,
    /// How strongly it does.
    #[schemars(range(min = 0, max = 1000))]
    pub feedback: f64,
    /// The rate of export by PIN.
    #[schemars(range(min = 0, max = 100))]
    pub transport: f64,
    /// The rate of diffusion between cells.
    #[schemars(range(min = 0, max = 100))]
    pub diffusion: f64,
    /// The rate at which auxin is made and lost, towards a concentration of 1.
    #[schemars(range(min = 0, max = 100))]
    pub turnover: f64,
    /// The fraction by which cells are drawn smaller, so that the spaces show.
    #[schemars(range(min = 0, max = 0.9))]
    pub gap: f64,
    /// The seed of the first 1% of noise.
    pub seed: u64,
}

impl Default for Auxin {
    fn default() -> Self {
        let allocation = Allocation::WithTheFlux;
        Self {
            time: 200.0,
            growth: 0.01,
            allocation,
            feedback: 6.0,
            transport: 6.0,
            diffusion: 0.1,
            turnover: 1.0,
            gap: 0.1,
            seed: 0,
        }
    }
}

#[derive(Clone, serde::Serialize, serde::Deserialize)]
struct Memo {
    /// The area at which a cell divides, which is also the unit of area.
    largest: f64,
    /// With the spaces closed.
    positions: Vec<DVec3>,
}

/// The area at which cells divide, if the scene is a snapshot of [`Auxin`].
pub(crate) fn division_area(scene: &Scene) -> Option<f64> {
    scene.memo.get(Auxin::NAME)?["largest"].as_f64().filter(|&area| area > 0.0)
}

pub struct Meristem {
    setting: Setting,
    tissue: Spaced,
    lineage: Lineage,
    auxin: Column<f64>,
    pin: Column<f64>,
    flux: Column<f64>,
    largest: f64,
    time: f64,
}

/// The chemistry's arrays, and the cells that they stand for.
#[derive(Default)]
struct Chemistry {
    compartments: Vec<Compartment>,
    interfaces: Vec<Interface>,
    cells: Vec<Cell>,
    /// The two membranes and the space of each interface.
    parts: Vec<[Cell; 3]>,
}

impl Meristem {
    fn new(setting: Setting, mut tissue: Spaced, largest: f64, time: f64) -> Result<Self> {
        let (cells, complex) = (tissue.cells(), &mut tissue.complex);
        ensure!(largest > 0.0 && !cells.is_empty(), "the tissue has no cell with an area");
        let (auxin, flux) = (
            complex.column("auxin", 2, Rule::Interpolate)?,
            complex.column("flux", 2, Rule::Interpolate)?,
        );
        let (pin, lineage) =
            (complex.column("pin", 1, Rule::Interpolate)?, Lineage::of(complex, &cells)?);
        Ok(Self { setting, tissue, lineage, auxin, pin, flux, largest, time })
    }

    fn chemistry(&self) -> Result<Chemistry> {
        let (complex, cells) = (&self.tissue.complex, self.tissue.cells());
        let mut chemistry = Chemistry::default();
        for (own, &cell) in cells.iter().enumerate() {
            // A sliver would force tiny steps on all.
            let area = (complex.measure(cell)? / self.largest).max(0.05);
            chemistry.compartments.push(Compartment { auxin: complex.get(self.auxin, cell), area });
            for membrane in complex.boundary(cell)?.map(|side| side.cell) {
                let Some((space, opposite, _)) = self.tissue.across(membrane)? else { continue };
                let other = complex
                    .coboundary(opposite)?
                    .find_map(|face| cells.binary_search(&face.cell).ok());
                if let Some(other) = other.filter(|&other| own < other) {
                    let length = complex.measure(membrane)? / self.largest.sqrt();
                    let pins = [membrane, opposite].map(|edge| complex.get(self.pin, edge));
                    chemistry.interfaces.push(Interface {
                        cells: [own, other],
                        pins,
                        length,
                        flux: 0.0,
                    });
                    chemistry.parts.push([membrane, opposite, space]);
                }
            }
        }
        Ok(Chemistry { cells, ..chemistry })
    }

    fn react(&mut self, rates: Rates) -> Result<()> {
        let Chemistry { mut compartments, mut interfaces, cells, parts } = self.chemistry()?;
        rates.run(&mut compartments, &mut interfaces, TICK);
        let complex = &mut self.tissue.complex;
        cells
            .iter()
            .zip(compartments)
            .for_each(|(&cell, state)| complex.set(self.auxin, cell, state.auxin));
        for ([first, second, space], Interface { pins, flux, .. }) in
            parts.into_iter().zip(interfaces)
        {
            complex.set(self.pin, first, pins[0]);
            complex.set(self.pin, second, pins[1]);
            complex.set(self.flux, space, flux.abs());
            complex.set(self.auxin, space, 0.0);
        }
        Ok(())
    }

    fn grow(&mut self, factor: f64) -> Result<()> {
        self.tissue.complex.positions_mut().iter_mut().for_each(|position| *position *= factor);
        let chooser = Chooser {
            rule: wall::Rule::Errera,
            epsilon: Some(0.01 * self.largest.sqrt()),
            clearance: 0.05,
        };
        for cell in self.tissue.cells() {
            if self.tissue.complex.measure(cell)? > self.largest {
                let wall = chooser.wall(&self.tissue.complex, cell, &mut Random::new(0))?;
                let daughters = self.tissue.divide(cell, &wall)?;
                self.lineage.record(&mut self.tissue.complex, &daughters, self.time);
                self.clear_pin_round(daughters[0])?;
            }
        }
        Ok(())
    }

    /// Division splits the ends of the new space off the old membranes, but they are none, and hold no PIN.
    fn clear_pin_round(&mut self, daughter: Cell) -> Result<()> {
        let (tissue, mut ends) = (&self.tissue, Vec::new());
        for corner in tissue.complex.corners(daughter)? {
            for (edge, _) in tissue.complex.adjacent(corner)? {
                if !tissue.complex.coboundary(edge)?.any(|face| tissue.is_cell(face.cell)) {
                    ends.push(edge);
                }
            }
        }
        ends.into_iter().for_each(|edge| self.tissue.complex.set(self.pin, edge, 0.0));
        Ok(())
    }
}

impl Stage for Auxin {
    const NAME: &str = "auxin";
    const INPUT: Input = Input::Optional;
}

impl Simulator for Auxin {
    type State = Meristem;

    fn start(&self, mut input: Scene, context: &Context) -> Result<Meristem> {
        // The spaces of its own last run must not be taken for cells.
        if let Some(memo) = input.memo.remove("restart") {
            (input.memo, input.time) = ([(Self::NAME.into(), memo)].into_iter().collect(), 0.0);
            return self.resume(input, context);
        }
        if input.is_empty() {
            input =
                cellwright_core::plugin::simulate(&Divide::until(FIRST_CELLS), input, 1, context)?;
            input.report.clear();
            input.meshes_mut().for_each(|mesh| mesh.attributes.clear());
        }
        let (setting, mut mesh) = Setting::split(input, context, Mesh::default)?;
        ensure!(mesh.dimension() == 2 && mesh.space() == 3, "this needs a tissue of faces");
        mesh.make_manifold(context);
        if mesh.positions.windows(2).any(|pair| pair[0].z != pair[1].z) {
            crate::snapshot::drop_directions(&mut mesh, context);
        }
        let largest = (0..mesh.count(2)).map(|face| mesh.measure(2, face)).fold(0.0, f64::max);
        let has_auxin = mesh.attribute(cellwright_core::Domain::FACES, "auxin").is_some();
        let mut meristem = Meristem::new(setting, Spaced::from_plain(mesh)?, 1.05 * largest, 0.0)?;
        let mut random = Random::new(self.seed);
        for cell in meristem.tissue.cells().into_iter().filter(|_| !has_auxin) {
            meristem.tissue.complex.set(meristem.auxin, cell, random.between(0.99, 1.01));
        }
        Ok(meristem)
    }

    fn resume(&self, mut snapshot: Scene, context: &Context) -> Result<Meristem> {
        let (Memo { largest, positions }, time) =
            (recall(&mut snapshot, Self::NAME)?, snapshot.time);
        let (setting, mut mesh) = Setting::split(snapshot, context, Mesh::default)?;
        if std::mem::replace(&mut mesh.positions, positions).len() != mesh.count(0)
            || mesh.dimension() != 2
        {
            return Err(unfit());
        }
        Meristem::new(setting, Spaced::from_mesh(mesh)?, largest, time)
    }

    fn span(&self, meristem: &Meristem) -> (f64, f64) {
        (meristem.time, self.time.max(meristem.time))
    }

    fn advance(&self, meristem: &mut Meristem, time: f64, context: &Context) -> Result<()> {
        let Self { allocation, transport, diffusion, turnover, feedback, .. } = *self;
        context.allow_cells(
            meristem.tissue.complex.size() as f64
                * (self.growth * (self.time - meristem.time)).exp(),
        )?;
        while meristem.time + TICK <= time {
            context.progress(
                (meristem.time / self.time).min((self.growth * (meristem.time - self.time)).exp()),
            )?;
            meristem.time += TICK;
            meristem.grow((self.growth * TICK / 2.0).exp())?;
            meristem.react(Rates { allocation, transport, diffusion, turnover, feedback })?;
        }
        Ok(())
    }

    fn snapshot(&self, meristem: &Meristem, _: &Context) -> Result<Scene> {
        let (mut mesh, chemistry) = (meristem.tissue.complex.to_mesh(), meristem.chemistry()?);
        let positions = std::mem::replace(&mut mesh.positions, meristem.tissue.parted(self.gap)?);
        let mut scene = meristem.setting.with(mesh, meristem.time);
        scene.record("cells", chemistry.cells.len());
        scene.record("peaks", peaks(&chemistry.compartments, &chemistry.interfaces));
        (scene.look.color_by, scene.look.edges) = (Some("auxin".into()), Some(false));
        remember(&mut scene, Self::NAME, Memo { largest: meristem.largest, positions })
            .map(|()| scene)
    }
}
