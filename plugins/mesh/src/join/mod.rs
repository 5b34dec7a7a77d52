//! Joining the cells of each label into one.

mod labels;

use cellwright_core::diagnosis::warn_of_broken_cells;
use cellwright_core::join::Joined;
use cellwright_core::scene::Measures;
use cellwright_core::text::{counted, suggestion};
use cellwright_core::{
    Cell, CellComplex, Complex, Context, Error, Mesh, Operator, Result, Scene, Stage, ensure,
};
use labels::Labels;

/// A cell whose area changes by more than this part gets a warning.
const AREA_CHANGE: f64 = 0.1;

/// Merges the faces or volumes of each label into one cell, with the means of their attributes.
///
/// Walls keep their shape. A label that is in several parts, or has a hole, becomes several cells.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Join {
    /// The attribute with the labels: numbers or texts, on the cells or else on their vertices.
    pub by: String,
    /// Make each wall between two faces one straight edge, as in a vertex model.
    pub straight: bool,
}

impl Default for Join {
    fn default() -> Self {
        Self { by: "label".into(), straight: false }
    }
}

impl Stage for Join {
    const NAME: &str = "join";
    const YIELDS: bool = true;
}

impl Operator for Join {
    fn apply(&self, mut scene: Scene, context: &Context) -> Result<Scene> {
        let has_cells = |mesh: &&Mesh| mesh.dimension() >= 2;
        let meshes = || scene.objects.iter().map(|object| &object.mesh).filter(has_cells);
        ensure!(
            meshes().count() > 0,
            "only faces and volumes can be joined, and the model has none"
        );
        if meshes().all(|mesh| labels::column(mesh, &self.by).is_none()) {
            let names = meshes().flat_map(|mesh| &mesh.attributes).map(|a| a.name.as_str());
            let message =
                format!("neither the cells nor their vertices have an attribute `{}`", self.by);
            return Err(Error::new(message).hint(suggestion(&self.by, names)));
        }
        let mut left = 0;
        scene.edit_in_world(Measures::Angles, context, |mesh, _| {
            if mesh.dimension() < 2 || labels::column(mesh, &self.by).is_none() {
                left += usize::from(!mesh.positions.is_empty());
                return Ok(());
            }
            *mesh = self.join(std::mem::take(mesh), context)?;
            Ok(())
        })?;
        if left > 0 {
            let objects = counted(left, "object");
            context.warn(format!("left {objects} without cells that have `{}` unjoined", self.by));
        }
        warn_of_broken_cells(&scene, context);
        scene.look.color_by.get_or_insert("cell".into());
        scene.look.edges.get_or_insert(true);
        Ok(scene)
    }
}

impl Join {
    fn join(&self, mut mesh: Mesh, context: &Context) -> Result<Mesh> {
        labels::lower_patches(&mut mesh, context);
        mesh.make_manifold(context);
        let top = mesh.dimension();
        if top < 2 {
            return Ok(mesh);
        }
        let labels = Labels::of(&mut mesh, &self.by, context)?;
        let sizes: Vec<f64> =
            (0..mesh.count(2)).filter(|_| top == 2).map(|f| mesh.measure(2, f)).collect();
        let Joined { mut mesh, pieces, outvoted, .. } = mesh.joined(&labels.ranks, context)?;
        pieces.warn(|label| labels.name(label), None, context);
        if !outvoted.is_empty() {
            context.warn(format!(
                "ids and texts have no mean, so each cell took the `{}` that covered most of it",
                outvoted.join("`, `")
            ));
        }
        if mesh.dimension() > top {
            context.note("every label is a closed surface, so each became a volume");
        }
        if self.straight {
            ensure!(mesh.dimension() == 2, "--straight is for faces, and the cells are volumes");
            mesh = straightened(mesh, context)?;
        }
        if mesh.dimension() == 2 {
            let mut areas = vec![0.0; mesh.count(2)];
            sizes
                .iter()
                .enumerate()
                .for_each(|(f, size)| areas[pieces.piece(f).unwrap_or(0)] += size);
            self.warn_of_areas(&mesh, &areas, |face| labels.name(pieces.labels()[face]), context);
        }
        Ok(mesh)
    }

    /// A face is only its outline, so the dome of a curved cell is lost.
    fn warn_of_areas(
        &self,
        mesh: &Mesh,
        areas: &[f64],
        name: impl Fn(usize) -> String,
        context: &Context,
    ) {
        let change = |face: usize| (face, mesh.measure(2, face) / areas[face] - 1.0);
        let changed: Vec<_> =
            (0..areas.len()).map(change).filter(|c| c.1.abs() > AREA_CHANGE).collect();
        if let Some(&(face, worst)) = changed.iter().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
        {
            context.warn(format!(
                "a face is only its outline, so the area of {} changed by over {:.0}%, and that of \
                 {} {} by {:+.0}%; `set 'area = measure' --amount` before `join` keeps the old areas",
                counted(changed.len(), "cell"),
                100.0 * AREA_CHANGE,
                self.by,
                name(face),
                100.0 * worst
            ));
        }
    }
}

/// Takes out the vertices in the middle of inner walls, but leaves each face three corners.
fn straightened(mesh: Mesh, context: &Context) -> Result<Mesh> {
    let mut corners: Vec<usize> = mesh.faces.iter().map(<[u32]>::len).collect();
    let mut complex = Complex::from_mesh(mesh)?;
    let vertices: Vec<Cell> = complex.cells(0).collect();
    for (done, &vertex) in vertices.iter().enumerate() {
        context.progress(done as f64 / vertices.len() as f64)?;
        let around: Vec<(Cell, Cell)> = complex.adjacent(vertex)?.collect();
        let [(edge, a), (_, b)] = around[..] else { continue };
        let sides: Vec<usize> = complex.coboundary(edge)?.map(|face| face.cell.index()).collect();
        if sides.len() == 2
            && sides.iter().all(|&face| corners[face] > 3)
            && complex.edge_between(a, b)?.is_none()
            && complex.merge_cells(vertex).is_ok()
        {
            sides.iter().for_each(|&face| corners[face] -= 1);
        }
    }
    Ok(complex.to_mesh())
}
