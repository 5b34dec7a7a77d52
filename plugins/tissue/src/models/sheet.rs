//! A sheet of triangles that grows a row at a time, and comes to rest after each.

use crate::mechanics::{Spring, hinges, minimize};
use cellwright_core::complex::Column;
use cellwright_core::scene::names;
use cellwright_core::{
    Attribute, Cell, CellComplex, Complex, Context, DVec3, Domain, Result, Rule, Scene,
};

/// Makes a stage with a field `rows` the simulator of a [`Sheet`]. It has the methods `first_row`,
/// which gives a sheet of only vertices, and `add_row`.
macro_rules! grows_in_rows {
    ($stage:ty, $colors:expr) => {
        impl cellwright_core::Simulator for $stage {
            type State = Sheet;

            fn start(&self, _: Scene, context: &Context) -> Result<Sheet> {
                self.add_row(self.first_row(context)?, context)
            }

            fn span(&self, sheet: &Sheet) -> (f64, f64) {
                (sheet.rows.into(), self.rows.into())
            }

            fn advance(&self, sheet: &mut Sheet, rows: f64, context: &Context) -> Result<()> {
                while f64::from(sheet.rows) < rows.round() {
                    // A row that is interrupted must leave the sheet whole.
                    *sheet = self.add_row(sheet.clone(), context)?;
                }
                Ok(())
            }

            fn snapshot(&self, sheet: &Sheet, _: &Context) -> Result<Scene> {
                sheet.scene(Self::NAME, $colors, self.rows)
            }
        }
    };
}
pub(super) use grows_in_rows;

#[derive(Clone)]
pub struct Sheet {
    pub(super) complex: Complex,
    /// The vertices of the newest row, in order.
    pub(super) leading: Vec<Cell>,
    pub(super) rows: u32,
    rest_length: Column<f64>,
    row: Column<u32>,
    converged: bool,
}

impl Sheet {
    pub(super) fn new(first_row: impl Iterator<Item = DVec3>) -> Result<Self> {
        let mut complex = Complex::new(2)?;
        let (rest_length, row) =
            (complex.column("rest_length", 1, Rule::Share)?, complex.column("row", 0, Rule::Copy)?);
        let leading = first_row.map(|position| complex.add_vertex(position)).collect();
        Ok(Self { complex, leading, rows: 0, rest_length, row, converged: true })
    }

    pub(super) fn add_vertex(&mut self, position: DVec3) -> Cell {
        let vertex = self.complex.add_vertex(position);
        self.complex.set(self.row, vertex, self.rows + 1);
        vertex
    }

    /// Adds a triangle, with the rest length of the side that starts at each corner.
    pub(super) fn add_triangle(&mut self, corners: [Cell; 3], lengths: [f64; 3]) -> Result<()> {
        let face = self.complex.add_polygon(&corners)?;
        let sides: Vec<_> = self.complex.boundary(face)?.collect();
        sides
            .iter()
            .zip(lengths)
            .for_each(|(side, length)| self.complex.set(self.rest_length, side.cell, length));
        Ok(())
    }

    /// From the middle of a leading vertex's neighbours in the row before, to that vertex.
    pub(super) fn outward(&self, vertex: Cell) -> Result<DVec3> {
        let behind = self
            .complex
            .adjacent(vertex)?
            .filter(|&(_, other)| self.complex.get(self.row, other) < self.rows);
        let away =
            behind.map(|(_, other)| self.complex.position(vertex) - self.complex.position(other));
        Ok(away.sum::<DVec3>().try_normalize().unwrap_or(DVec3::Y))
    }

    /// Takes a new leading row, and relaxes the springs with the first row held.
    pub(super) fn settle(
        &mut self,
        leading: Vec<Cell>,
        bending: f64,
        keep_going: &dyn Fn() -> Result<()>,
        context: &Context,
    ) -> Result<()> {
        (self.leading, self.rows) = (leading, self.rows + 1);
        let complex = &self.complex;
        let spring = |edge: Cell| {
            Ok(Spring {
                ends: complex.ends(edge)?.map(Cell::index),
                rest: complex.get(self.rest_length, edge),
                stiffness: 1.0,
            })
        };
        let springs = complex.cells(1).map(spring).collect::<Result<Vec<_>>>()?;
        let shortest = springs.iter().map(|spring| spring.rest).fold(f64::INFINITY, f64::min);
        let hinges = if bending > 0.0 {
            hinges(complex, bending * shortest * shortest)?
        } else {
            Vec::new()
        };
        let system = (springs, hinges.into_iter().map(|(_, hinge)| hinge).collect::<Vec<_>>());
        let pinned: Vec<usize> =
            complex.cells(0).filter(|&v| complex.get(self.row, v) == 0).map(Cell::index).collect();
        let outcome = minimize(
            &system,
            self.complex.positions_mut(),
            &pinned,
            [1e-4 * shortest, shortest],
            keep_going,
        )?;
        self.converged = outcome.or_warn(context).converged;
        Ok(())
    }

    /// Coloured from the first row to the last that there will be.
    pub(super) fn scene(&self, name: &str, [first, last]: [DVec3; 2], rows: u32) -> Result<Scene> {
        let mut worst: f64 = 0.0;
        for edge in self.complex.cells(1) {
            worst = worst.max(
                (self.complex.measure(edge)? / self.complex.get(self.rest_length, edge) - 1.0)
                    .abs(),
            );
        }
        let mut mesh = self.complex.to_mesh();
        let color = |vertex| {
            first.lerp(last, f64::from(self.complex.get(self.row, vertex)) / f64::from(rows))
        };
        let colors: Vec<f32> =
            self.complex.cells(0).flat_map(|v| color(v).as_vec3().to_array()).collect();
        mesh.set_attribute(Attribute::new(names::COLOR, Domain::VERTICES, 3, colors));
        let sharpest = mesh.edge_angles().into_iter().fold(0.0, f64::max).to_degrees();
        let mut scene = Scene::of(name, mesh);
        (scene.time, scene.look.edges) = (self.rows.into(), Some(false));
        scene.record("rows", self.rows);
        scene.record("strain", worst);
        scene.record("sharpest_fold", sharpest);
        scene.record("converged", self.converged);
        Ok(scene)
    }
}
