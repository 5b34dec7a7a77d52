//! A sheet of triangles that grows a row at a time, and comes to rest after each.

use crate::mechanics::{Contact, FLATTEST, Skin, Spring, hinges, least_height, minimize};
use cellwright_core::complex::Column;
use cellwright_core::geometry::cyclic_pairs;
use cellwright_core::scene::names;
use cellwright_core::text::counted;
use cellwright_core::{
    Attribute, Cell, CellComplex, Complex, Context, DVec3, Domain, Random, Result, Rule, Scene,
    bail,
};

/// How often the vertices of a new row are drawn back before it is given up.
const MOST_RETREATS: u32 = 1000;
/// How often a vertex goes straight back, before it tries places at random.
const STRAIGHT_RETREATS: i32 = 4;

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

            fn snapshot(&self, sheet: &Sheet, context: &Context) -> Result<Scene> {
                sheet.warn_of_crossing(self.rows, context);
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
    has_contact: bool,
    converged: bool,
    /// How many faces cross another.
    crossing: usize,
}

impl Sheet {
    pub(super) fn new(first_row: impl Iterator<Item = DVec3>, has_contact: bool) -> Result<Self> {
        let mut complex = Complex::new(2)?;
        let (rest_length, row) =
            (complex.column("rest_length", 1, Rule::Share)?, complex.column("row", 0, Rule::Copy)?);
        let leading = first_row.map(|position| complex.add_vertex(position)).collect();
        Ok(Self {
            complex,
            leading,
            rows: 0,
            rest_length,
            row,
            has_contact,
            converged: true,
            crossing: 0,
        })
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

    /// Where a leading vertex's neighbours in the row before are.
    fn behind(&self, vertex: Cell) -> Result<impl Iterator<Item = DVec3>> {
        let neighbours = self.complex.adjacent(vertex)?.map(|(_, other)| other);
        let older = neighbours.filter(|&other| self.complex.get(self.row, other) < self.rows);
        Ok(older.map(|other| self.complex.position(other)))
    }

    /// From the middle of those neighbours to the vertex.
    pub(super) fn outward(&self, vertex: Cell) -> Result<DVec3> {
        let away = self.behind(vertex)?.map(|other| self.complex.position(vertex) - other);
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
        let skin = Skin::of(&self.complex.to_mesh());
        let contact = self.has_contact.then(|| self.contact(&skin, context)).transpose()?;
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
            &(system, contact),
            self.complex.positions_mut(),
            &pinned,
            [1e-4 * shortest, shortest],
            keep_going,
        )?;
        self.converged = outcome.or_warn(context).converged;
        self.crossing = skin.crossing(self.complex.positions(), context)?.len();
        Ok(())
    }

    /// Contact for the sheet with its new row, with gaps that suit the rest lengths.
    fn contact(&mut self, skin: &Skin, context: &Context) -> Result<Contact> {
        self.clear_new_row(skin, context)?;
        let (complex, vertices) = (&self.complex, self.complex.cells(0).collect::<Vec<_>>());
        let rest = |ends: [u32; 2]| {
            let edge = complex.edge_between(vertices[ends[0] as usize], vertices[ends[1] as usize]);
            edge.ok().flatten().map_or(0.0, |edge| complex.get(self.rest_length, edge.cell))
        };
        let size = |[a, b, c]: [u32; 3]| {
            let sides = [[a, b], [b, c], [c, a]].map(rest);
            least_height(sides).max(FLATTEST * sides[0].min(sides[1]).min(sides[2]))
        };
        Contact::new(skin, complex.positions(), size, 1.0, context)
    }

    /// Draws the new vertices back towards the last row where their faces cross others. Their
    /// springs then push them out again, as far as there is room.
    fn clear_new_row(&mut self, skin: &Skin, context: &Context) -> Result<()> {
        let (planned, mut random) = (self.complex.positions().to_vec(), Random::new(0));
        let mut retreats = vec![0; planned.len()];
        for _ in 0..MOST_RETREATS {
            let crossing = skin.crossing(self.complex.positions(), context)?;
            if crossing.is_empty() {
                return Ok(());
            }
            let mut is_caught = vec![false; planned.len()];
            let corners = crossing.iter().flat_map(|&face| &skin.faces[face as usize]);
            corners.for_each(|&vertex| is_caught[vertex as usize] = true);
            let pairs = cyclic_pairs(self.leading.iter().copied());
            for [vertex, next] in pairs.filter(|[vertex, _]| is_caught[vertex.index()]) {
                let behind: Vec<DVec3> = self.behind(vertex)?.collect();
                let root = behind.iter().sum::<DVec3>() / behind.len() as f64;
                let (way, count) = (planned[vertex.index()] - root, &mut retreats[vertex.index()]);
                *count += 1;
                let place = if *count <= STRAIGHT_RETREATS {
                    root + way * 0.6f64.powi(*count)
                } else {
                    // Faces that cross at a common corner do so at any size, and must turn.
                    // If each starts at its forward corner, the row follows the last round any fold.
                    let forward = self.behind(next)?.find(|corner| behind.contains(corner));
                    let size = 0.5f64.powf(random.between(2.0, 8.0));
                    forward.unwrap_or(root) + size * (way + 2.0 * way.length() * random.direction())
                };
                self.complex.set_position(vertex, place);
            }
        }
        bail!("there is no room for row {}: ask for fewer rows, or slower growth", self.rows)
    }

    /// Frames before the last share one warning.
    pub(super) fn warn_of_crossing(&self, rows: u32, context: &Context) {
        if self.crossing > 0 {
            let place = match self.rows < rows {
                true => "as it grows".into(),
                false => format!("at {}", counted(self.crossing, "face")),
            };
            let remedy = if self.has_contact { "" } else { "; --contact keeps it apart" };
            context.warn(format!("the model passes through itself {place}{remedy}"));
        }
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
        scene.record("crossing_cells", self.crossing);
        Ok(scene)
    }
}
