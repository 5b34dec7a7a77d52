//! Dividing the largest cell again and again.

use super::wall::{Chooser, Rule};
use super::{Lineage, planes};
use crate::snapshot::{Setting, recall, remember, unfit};
use cellwright_core::complex::Column;
use cellwright_core::{
    Cell, CellComplex, Complex, Context, DVec3, Input, Mesh, Random, Result, Scene, Simulator,
    Stage, bail, ensure,
};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Divides the largest cell of a tissue, or of one hexagon, again and again.
///
/// A face is halved by a circular arc that meets its walls at right angles, a volume by the smallest
/// plane, and an edge at its middle. Cells carry their lineage; the report has `first_wall`.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Divide {
    /// Stop at this many cells; unless given, at 256 or four times as many as came in.
    #[schemars(range(min = 1))]
    #[schemars(extend("x-run" = "stop"))]
    pub cells: Option<usize>,
    /// The tissue's size grows as its number of cells to this power: 1 keeps their mean size.
    #[schemars(range(min = 0, max = 4))]
    pub growth: f64,
    /// Which of the arcs that halve a face to take.
    pub rule: Rule,
    /// How far a drawn wall may be from its arc; 0.4% of its cell's width unless given.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub epsilon: Option<f64>,
    /// The seed of `besson-dumais`.
    pub seed: u64,
}

impl Default for Divide {
    fn default() -> Self {
        Self { cells: None, growth: 0.0, rule: Rule::Errera, epsilon: None, seed: 0 }
    }
}

/// Uniform growth changes no choice, so the complex keeps its first size and snapshots are scaled.
#[derive(Clone, Default, serde::Serialize, serde::Deserialize)]
struct Memo {
    founders: usize,
    first_wall: Option<f64>,
    unscaled: Vec<DVec3>,
}

pub struct Tissue {
    setting: Setting,
    pub(crate) complex: Complex,
    lineage: Lineage,
    /// Each cell's measure when it was made. Measuring again would round differently.
    size: Column<f64>,
    /// By the bits of their sizes, which are in order for numbers above 0.
    largest: BinaryHeap<(u64, Reverse<Cell>)>,
    memo: Memo,
}

impl Tissue {
    fn new(setting: Setting, mut complex: Complex, memo: Memo) -> Result<Self> {
        let cells: Vec<Cell> = complex.cells(complex.dimension()).collect();
        let lineage = Lineage::of(&mut complex, &cells)?;
        let size =
            complex.column("birth_size", complex.dimension(), cellwright_core::Rule::Copy)?;
        let largest = cells
            .iter()
            .map(|&cell| (complex.get::<f64>(size, cell).to_bits(), Reverse(cell)))
            .collect();
        Ok(Self { setting, complex, lineage, size, largest, memo })
    }

    fn measure(&mut self, cells: &[Cell]) -> Result<()> {
        for &cell in cells {
            let size = self.complex.measure(cell)?;
            self.complex.set(self.size, cell, size);
            self.largest.push((size.to_bits(), Reverse(cell)));
        }
        Ok(())
    }
}

impl Divide {
    pub(crate) fn until(cells: usize) -> Self {
        Self { cells: Some(cells), ..Self::default() }
    }

    fn scale(&self, tissue: &Tissue) -> f64 {
        let gain = tissue.largest.len() as f64 / tissue.memo.founders as f64;
        gain.powf(self.growth / tissue.complex.dimension() as f64)
    }

    /// The daughters, and the size of the wall between them.
    fn split(&self, tissue: &mut Tissue, cell: Cell) -> Result<(Vec<Cell>, f64)> {
        let (count, scale) = (tissue.largest.len(), self.scale(tissue));
        let complex = &mut tissue.complex;
        match complex.dimension() {
            1 => Ok(complex
                .split_edge(cell, 0.5)
                .map(|split| (vec![split.left, split.right], 0.0))?),
            2 => {
                let chooser = Chooser {
                    rule: self.rule,
                    epsilon: self.epsilon.map(|e| e / scale),
                    clearance: 0.0,
                };
                let wall =
                    chooser.wall(complex, cell, &mut Random::stream(self.seed, count as u64))?;
                Ok((wall.build(complex, cell)?.to_vec(), wall.length))
            }
            _ => {
                let (place, (plane, area)) =
                    (complex.centroid(cell)?.as_vec3(), planes::smallest_halving(complex, cell)?);
                let slice = complex.slice(&[cell], &plane)?;
                ensure!(
                    slice.crossed.is_empty() && !slice.membranes.is_empty(),
                    "no plane halves the cell at {place}"
                );
                Ok(([slice.above, slice.below].concat(), area))
            }
        }
    }

    fn complex(&self, mesh: Mesh, context: &Context) -> Result<Complex> {
        match (mesh.dimension(), self.rule) {
            _ if mesh.space() > 3 || mesh.dimension() > 3 => {
                bail!("cells divide in three dimensions, and no more")
            }
            (3, Rule::BessonDumais) => {
                bail!("--rule besson-dumais is for faces, and the model is a solid")
            }
            _ => Complex::repaired(mesh, context),
        }
    }
}

impl Stage for Divide {
    const NAME: &str = "divide";
    const INPUT: Input = Input::Optional;
}

impl Simulator for Divide {
    type State = Tissue;

    fn start(&self, input: Scene, context: &Context) -> Result<Tissue> {
        let (setting, mesh) =
            Setting::split(input, context, || cellwright_mesh::shapes::polygon(6, 1.0))?;
        let complex = self.complex(mesh, context)?;
        let cells: Vec<Cell> = complex.cells(complex.dimension()).collect();
        let mut tissue =
            Tissue::new(setting, complex, Memo { founders: cells.len(), ..Memo::default() })?;
        tissue.largest.clear();
        tissue.measure(&cells)?;
        Ok(tissue)
    }

    fn resume(&self, mut snapshot: Scene, context: &Context) -> Result<Tissue> {
        let mut memo: Memo = recall(&mut snapshot, Self::NAME)?;
        let (setting, mut mesh) = Setting::split(snapshot, context, Mesh::default)?;
        match std::mem::take(&mut memo.unscaled) {
            _ if memo.founders == 0 => return Err(unfit()),
            unscaled if unscaled.len() == mesh.count(0) => mesh.positions = unscaled,
            _ => {}
        }
        Tissue::new(setting, self.complex(mesh, context)?, memo)
    }

    fn span(&self, tissue: &Tissue) -> (f64, f64) {
        let (now, wanted) =
            (tissue.largest.len(), self.cells.unwrap_or((4 * tissue.memo.founders).max(256)));
        (now as f64, wanted.max(now) as f64)
    }

    fn advance(&self, tissue: &mut Tissue, cells: f64, context: &Context) -> Result<()> {
        let end = self.span(tissue).1;
        context.allow_cells(end * [2.0, 15.0, 30.0][tissue.complex.dimension() - 1])?;
        while (tissue.largest.len() as f64) < cells.round() {
            context.progress(tissue.largest.len() as f64 / end)?;
            context.allow_cells(tissue.complex.size() as f64)?;
            let Some(&(_, Reverse(cell))) = tissue.largest.peek() else { break };
            let (daughters, wall) = self.split(tissue, cell)?;
            tissue.largest.pop();
            tissue.measure(&daughters)?;
            tissue.lineage.record(&mut tissue.complex, &daughters, tissue.largest.len() as f64);
            tissue.memo.first_wall.get_or_insert(wall);
        }
        Ok(())
    }

    fn snapshot(&self, tissue: &Tissue, _: &Context) -> Result<Scene> {
        let (mut mesh, mut memo) = (tissue.complex.to_mesh(), tissue.memo.clone());
        if self.growth > 0.0 {
            memo.unscaled.clone_from(&mesh.positions);
            let ([low, high], scale) = (mesh.bounds().unwrap_or_default(), self.scale(tissue));
            mesh.positions.iter_mut().for_each(|p| *p = low.midpoint(high).lerp(*p, scale));
        }
        let mut scene = tissue.setting.with(mesh, tissue.largest.len() as f64);
        scene.record("first_wall", memo.first_wall);
        scene.look.color_by.get_or_insert(if memo.founders > 1 { "clone" } else { "cell" }.into());
        scene.look.edges = Some(true);
        remember(&mut scene, Self::NAME, memo).map(|()| scene)
    }
}
