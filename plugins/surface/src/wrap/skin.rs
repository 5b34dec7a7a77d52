//! The mesh that shrinks from one level set to the next.

use super::field::Field;
use super::survey::Survey;
use cellwright_core::scene::names;
use cellwright_core::text::counted;
use cellwright_core::{
    Attribute, Cell, CellComplex, Complex, Context, DVec3, Domain, Mesh, Result,
};

const LEVELS: u32 = 8;
/// The steps on each level, the first included.
const PASSES: u32 = 3;
/// All those, and one that refines until every edge is acceptable.
pub(super) const STEPS: u32 = (LEVELS + 1) * PASSES + 1;
/// Each round halves the edges that are unacceptable, so these reach any size that a float can tell.
const MOST_ROUNDS: usize = 60;
/// The cosine of the most that the surface may turn along an edge.
const LEAST_AGREEMENT: f64 = 0.85;

pub(super) struct Skin<'a> {
    complex: Complex,
    field: &'a Field,
    survey: &'a Survey,
    epsilon: f64,
    steps: u32,
    pub(super) level: f64,
    tolerance: f64,
    context: &'a Context<'a>,
    /// The fraction of the work that is done.
    done: f64,
}

fn outermost_crossing(field: &Field, survey: &Survey, direction: DVec3) -> DVec3 {
    let reach = survey.bounds[1] - survey.bounds[0];
    let along =
        (0..=400).rev().map(|step| survey.centre + direction * reach * f64::from(step) / 400.0);
    along.into_iter().find(|&point| field.at(point) < survey.first_level).unwrap_or(survey.centre)
}

impl<'a> Skin<'a> {
    /// A coarse sphere on the first level.
    pub(super) fn new(
        field: &'a Field,
        survey: &'a Survey,
        epsilon: f64,
        context: &'a Context<'a>,
    ) -> Result<Self> {
        let mut start = cellwright_mesh::shapes::icosphere(1);
        start.positions.iter_mut().for_each(|p| *p = outermost_crossing(field, survey, *p));
        let (complex, level) = (Complex::from_mesh(start)?, survey.first_level);
        Ok(Self {
            complex,
            field,
            survey,
            epsilon,
            steps: 0,
            level,
            tolerance: epsilon,
            context,
            done: 0.0,
        })
    }

    /// Goes on until so many of the [`STEPS`] are done.
    pub(super) fn advance(&mut self, steps: u32) -> Result<()> {
        while self.steps < steps {
            match self.steps / PASSES {
                level @ ..=LEVELS => self.shrink(level)?,
                _ => self.finish()?,
            }
            self.steps += 1;
        }
        Ok(())
    }

    fn shrink(&mut self, level: u32) -> Result<()> {
        // The tolerance tightens as the level nears the wanted one, so early triangles are not wasted.
        let loosest = (self.survey.size() / 100.0 / self.epsilon).max(1.0);
        let to_go = 1.0 - f64::from(level) / f64::from(LEVELS);
        (self.level, self.tolerance) =
            (self.survey.first_level * to_go * to_go, self.epsilon * loosest.powf(to_go));
        self.done = loosest.powf(-to_go);
        self.relax()?;
        self.refine()?;
        self.context.allow_cells(self.complex.size() as f64)
    }

    fn finish(&mut self) -> Result<()> {
        for _ in 0..MOST_ROUNDS {
            self.context.allow_cells(self.complex.size() as f64)?;
            self.flip_edges()?;
            if self.refine()? == 0 {
                break;
            }
        }
        Ok(())
    }

    fn all(&self, dim: usize) -> Vec<Cell> {
        self.complex.cells(dim).collect()
    }

    /// Lets the run be cancelled, at one cell in so many that the clock costs nothing.
    fn tick(&self, cell: Cell) -> Result<()> {
        if cell.index().is_multiple_of(64) { self.context.progress(self.done) } else { Ok(()) }
    }

    fn normal(&self, point: DVec3) -> DVec3 {
        self.field.gradient(point).normalize_or_zero()
    }

    fn is_near(&self, point: DVec3) -> bool {
        self.field.project(point, self.level).distance(point) <= self.tolerance
    }

    fn is_acceptable(&self, [a, b]: [DVec3; 2]) -> bool {
        let is_short = a.distance(b) < 4.0 * self.tolerance;
        self.is_near(a.midpoint(b))
            && (is_short || self.normal(a).dot(self.normal(b)) > LEAST_AGREEMENT)
    }

    fn ends(&self, edge: Cell) -> Result<[DVec3; 2]> {
        Ok(self.complex.ends(edge)?.map(|vertex| self.complex.position(vertex)))
    }

    /// The unacceptable edges, and the longest edge of each face whose middle is too far off.
    fn to_split(&self) -> Result<Vec<Cell>> {
        let mut edges = Vec::new();
        for edge in self.complex.cells(1) {
            self.tick(edge)?;
            edges.extend((!self.is_acceptable(self.ends(edge)?)).then_some(edge));
        }
        for face in self.complex.cells(2) {
            self.tick(face)?;
            if !self.is_near(self.complex.centroid(face)?) {
                let length = |edge: &Cell| self.complex.measure(*edge).unwrap_or(0.0);
                let sides = self.complex.boundary(face)?.map(|side| side.cell);
                edges.extend(sides.max_by(|a, b| length(a).total_cmp(&length(b))));
            }
        }
        edges
            .retain(|&edge| self.complex.measure(edge).is_ok_and(|length| length > self.tolerance));
        edges.sort_unstable();
        edges.dedup();
        Ok(edges)
    }

    /// Splits edges, longest first, and each triangle on one with it. Returns how many.
    fn refine(&mut self) -> Result<usize> {
        let mut edges = self.to_split()?;
        let length = |edge: &Cell| self.complex.measure(*edge).unwrap_or(0.0);
        edges.sort_by(|a, b| length(b).total_cmp(&length(a)));
        for &edge in &edges {
            self.tick(edge)?;
            // The middle of the cubic that leaves both ends along the surface.
            let [a, b] = self.ends(edge)?;
            let lift =
                |from: DVec3, to: DVec3| (from - to).project_onto_normalized(self.normal(from));
            let middle =
                self.field.project(a.midpoint(b) + (lift(a, b) + lift(b, a)) / 8.0, self.level);

            let tuple = self.complex.tuple_containing(&[edge])?;
            let sides = [tuple, tuple.flip(2)].map(|side| (side.cell(2), side.flip(1).other(0)));
            let vertex = self.complex.split_edge(edge, 0.5)?.membrane;
            self.complex.set_position(vertex, middle);
            for (face, apex) in sides {
                self.complex.split_cell(face, apex - vertex)?;
            }
        }
        Ok(edges.len())
    }

    /// Moves the vertices onto the level, and keeps the triangles from folding as it shrinks.
    fn relax(&mut self) -> Result<()> {
        for vertex in self.all(0) {
            self.tick(vertex)?;
            let point = self.field.project(self.complex.position(vertex), self.level);
            self.complex.set_position(vertex, point);
        }
        self.collapse_crowded_edges()?;
        self.flip_edges()?;
        for vertex in self.all(0) {
            self.tick(vertex)?;
            let ring: Vec<DVec3> =
                self.complex.adjacent(vertex)?.map(|(_, v)| self.complex.position(v)).collect();
            let point = self.complex.position(vertex);
            let pull = ring.iter().sum::<DVec3>() / ring.len() as f64 - point;
            let moved = point + 0.5 * pull.reject_from_normalized(self.normal(point));
            self.complex.set_position(vertex, self.field.project(moved, self.level));
        }
        Ok(())
    }

    fn collapse_crowded_edges(&mut self) -> Result<()> {
        for edge in self.all(1) {
            self.tick(edge)?;
            let Ok(ends) = self.complex.ends(edge) else { continue };
            let beside = self.complex.adjacent(ends[0])?.chain(self.complex.adjacent(ends[1])?);
            let lengths: Vec<f64> =
                beside.filter_map(|(edge, _)| self.complex.measure(edge).ok()).collect();
            let is_crowded = self.complex.measure(edge)?
                < 0.3 * lengths.iter().sum::<f64>() / lengths.len() as f64;
            if is_crowded && let Ok(vertex) = self.complex.collapse_edge(edge) {
                self.complex.set_position(
                    vertex,
                    self.field.project(self.complex.position(vertex), self.level),
                );
            }
        }
        Ok(())
    }

    /// Flips edges towards a Delaunay mesh, where the new edge is acceptable too.
    fn flip_edges(&mut self) -> Result<()> {
        for edge in self.all(1) {
            self.tick(edge)?;
            let tuple = self.complex.tuple_containing(&[edge])?;
            let apexes = [tuple, tuple.flip(2)].map(|side| side.flip(1).other(0));
            let ([a, b], across) =
                (self.ends(edge)?, apexes.map(|apex| self.complex.position(apex)));
            let opposite: f64 = across.iter().map(|&apex| (a - apex).angle_between(b - apex)).sum();
            if opposite > std::f64::consts::PI + 0.05
                && self.complex.edge_between(apexes[0], apexes[1])?.is_none()
                && self.is_acceptable(across)
                && [a, b].iter().all(|end| self.is_near((*end + across[0] + across[1]) / 3.0))
                && let Ok(quad) = self.complex.merge_cells(edge)
            {
                // Not by `flip_edge`, whose diagonal may run the other way and so renumber stored runs.
                self.complex.split_cell(quad, apexes[0] - apexes[1])?;
            }
        }
        Ok(())
    }

    pub(super) fn warn_of_folds(&self, mesh: &Mesh) {
        let is_wrong = |&face: &usize| {
            let centre = mesh.centroid(2, face);
            let facing = mesh.vector_area(face).normalize_or_zero().dot(self.normal(centre));
            facing < -0.5 || !self.is_near(centre)
        };
        let wrong: Vec<usize> = (0..mesh.count(2)).filter(is_wrong).collect();
        if let Some(&face) = wrong.first() {
            let (count, place) =
                (counted(wrong.len(), "triangle"), mesh.centroid(2, face).as_vec3());
            self.context.warn(format!(
                "{count} folded over or stayed off the surface, such as the one at {place}"
            ));
        }
    }

    pub(super) fn mesh(&self) -> Mesh {
        let mut mesh = self.complex.to_mesh();
        let normals: Vec<f64> =
            mesh.positions.iter().flat_map(|&p| self.normal(p).to_array()).collect();
        mesh.set_attribute(Attribute::new(names::NORMAL, Domain::VERTICES, 3, normals));
        mesh
    }
}
