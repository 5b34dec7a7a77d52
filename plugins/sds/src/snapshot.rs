//! A run as a scene, and back again.

use crate::body::positive_simplices;
use crate::clock::Clock;
use crate::descent::Descent;
use crate::limb::Limbs;
use crate::model::limb_table::TIP;
use crate::model::{Cage, Model};
use crate::organism::{Cell, Organism, Place};
use crate::run::Run;
use crate::simplicial::Simplices;
use cellwright_core::scene::Object;
use cellwright_core::serde_json::{Value, json, to_value};
use cellwright_core::{Attribute, Context, DVec3, Domain, Lists, Mesh, Result, Scene, ensure};
use cellwright_numerics::simplex::volume;
use std::path::PathBuf;

/// What a scene holds beside its attributes, for a run to go on from it.
#[derive(serde::Serialize, serde::Deserialize)]
pub(crate) struct Memo {
    pub(crate) model: Origin,
    pub(crate) clock: Clock,
    pub(crate) divisions: u64,
    pub(crate) moves: u64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) limbs: Option<Limbs>,
    /// One for each cell, if there are limbs.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    places: Vec<Option<Place>>,
    /// If the run shows its lineage.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    last_id: Option<u32>,
}

/// Where a model came from.
#[derive(Clone, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Origin {
    pub(crate) file: Option<PathBuf>,
    pub(crate) preset: Option<String>,
}

impl<const N: usize> Run<N> {
    pub(crate) fn scene(&self, origin: &Origin, scenery: bool) -> Result<Scene> {
        let (organism, model) = (&self.organism, &self.model);
        let mut scene = Scene::of("organism", self.mesh());
        let obstacles = model.obstacles.iter().map(|o| Object::new("obstacle", o.mesh.clone()));
        let props = obstacles.chain(model.cage.iter().map(frame::<N>));
        scene.time = self.time();
        scene.set_directed_fields(&["velocity".into()]);
        scene.look = model.look.scene.clone();
        scene.look.color_by.get_or_insert_with(|| "type".into());
        let volumes =
            organism.mesh.all().iter().map(|&corners| volume(&organism.mesh.points(corners)));
        scene.record("cells", organism.cells.len());
        scene.record("divisions", organism.divisions);
        scene.record("moves", organism.moves);
        scene.record("min_volume", volumes.fold(f64::INFINITY, f64::min));
        scene.record("steps", self.clock.steps);
        let Organism { divisions, moves, .. } = *organism;
        let limbs = self.limbs.clone();
        let places = limbs.iter().flat_map(|_| &organism.cells).map(|cell| cell.place).collect();
        let (clock, last_id) = (self.clock, self.shows_lineage.then_some(organism.last_id));
        let memo = Memo { model: origin.clone(), clock, divisions, moves, limbs, places, last_id };
        let mut memo = to_value(memo)?;
        if scenery {
            scene.objects.extend(props);
        } else if model.look.scenery {
            memo["scenery"] = props.map(for_pictures).collect();
        }
        scene.memo.insert("sds".into(), memo);
        Ok(scene)
    }

    /// Goes on with an organism that has been [restored](restore).
    pub(crate) fn resumed(
        mut model: Model,
        mut organism: Organism<N>,
        mesh: &Mesh,
        memo: Memo,
        context: &Context,
    ) -> Self {
        let count = memo.limbs.as_ref().map(Limbs::count);
        let has_tips = organism.cells.iter().any(|cell| cell.kind == TIP);
        if count.map_or(!has_tips && !model.limbs.is_empty(), |count| count != model.limbs.len()) {
            context.warn(
                "the run keeps the limbs that it began with, though the model now has others; \
                 `--restart` grows those on the organism as it is",
            );
        }
        if memo.limbs.is_none() {
            model.drop_last_limb_rule();
        }
        if memo.last_id.is_some_and(|last_id| !organism.restore_lineage(mesh, last_id)) {
            context.warn("the organism has lost its lineage, so its cells are numbered anew");
        }
        Self { limbs: memo.limbs, ..Self::new(model, organism, memo.clock) }
    }

    /// Warns if the model would have pictures coloured by what they will not find.
    pub(crate) fn warn_of_coloring(&self, context: &Context) {
        let Some(name) = &self.model.look.scene.color_by else { return };
        let mesh = self.mesh();
        let known = mesh.attributes.iter().map(|attribute| attribute.name.as_str());
        if let Some(hint) = cellwright_core::scene::Look::unknown_coloring(name, known) {
            let file = self.model.source.name();
            context.warn(format!(
                "{file}: `look.color_by` is `{name}`, which the organism does not have; {hint}"
            ));
        }
    }

    fn mesh(&self) -> Mesh {
        let (organism, names) = (&self.organism, &self.model.names);
        let (positions, corners) =
            (organism.mesh.positions.clone(), organism.mesh.all().as_flattened());
        let mut mesh = match N {
            3 => Mesh::from_faces(positions, Lists::uniform(3, corners.to_vec())),
            _ => Mesh::from_tetrahedra(positions, corners.as_chunks().0),
        };
        mesh.list_edges();

        let cells = || organism.cells.iter();
        let column = |name: &str, of: &dyn Fn(&Cell) -> f64| {
            Attribute::new(name, Domain::VERTICES, 1, cells().map(of).collect::<Vec<_>>())
        };
        let types = cells().map(|cell| &names.types[cell.kind]);
        let values =
            names.values.iter().enumerate().map(|(i, name)| column(name, &|c| c.values[i]));
        let generations: Vec<u32> = cells().map(|cell| cell.generation).collect();
        let velocities: Vec<f64> = cells().flat_map(|cell| cell.velocity.to_array()).collect();
        let multiplier = |&[a, b]: &[u32; 2]| {
            organism.links[a as usize]
                .iter()
                .find(|link| link.to == b)
                .map_or(1.0, |l| l.multiplier)
        };
        let multipliers: Vec<f64> = mesh.edges.iter().map(multiplier).collect();
        mesh.attributes.push(column("radius", &|cell| cell.radius));
        mesh.attributes.push(Attribute::labels("type", Domain::VERTICES, types));
        mesh.attributes.extend(values);
        mesh.attributes.extend([
            column("age", &|cell| cell.age),
            Attribute::new("generation", Domain::VERTICES, 1, generations),
            Attribute::new("velocity", Domain::VERTICES, 3, velocities),
            Attribute::new("multiplier", Domain::EDGES, 1, multipliers),
            Attribute::new("multiplier", Domain::Cells(N - 1), 1, organism.multipliers.clone()),
        ]);
        if self.shows_lineage {
            mesh.attributes.extend(organism.lineage_columns());
        }
        mesh
    }
}

/// The organism in a mesh that a run made, unless other stages have taken its state away.
pub(crate) fn restore<const N: usize>(
    mesh: &Mesh,
    model: &Model,
    memo: &Memo,
) -> Result<Option<Organism<N>>> {
    let column = |name: &str| mesh.attribute(Domain::VERTICES, name);
    let [Some(radius), Some(kind), Some(age), Some(generation), Some(velocity)] =
        ["radius", "type", "age", "generation", "velocity"].map(column)
    else {
        return Ok(None);
    };
    let [Some(edges), Some(volumes)] =
        [1, N - 1].map(|dim| mesh.attribute(Domain::Cells(dim), "multiplier"))
    else {
        return Ok(None);
    };
    let Ok(corners) = positive_simplices(mesh) else { return Ok(None) };
    let simplices = Simplices::<N>::new(mesh.positions.clone(), corners);
    let are_placed = memo.limbs.is_none() || memo.places.len() == mesh.positions.len();
    if !are_placed || simplices.check_manifold().is_err() {
        return Ok(None);
    }

    let values: Vec<_> = model.names.values.iter().map(|name| column(name)).collect();
    let cell = |row: usize| Cell {
        radius: radius.get(row, 0),
        velocity: velocity.row(row).into(),
        kind: kind.label(row).and_then(|name| model.names.kind(name).ok()).unwrap_or(0),
        age: age.get(row, 0),
        generation: generation.get(row, 0) as u32,
        descent: Descent::default(),
        values: (values.iter().zip(&model.initial))
            .map(|(column, &initial)| column.map_or(initial, |column| column.get(row, 0)))
            .collect(),
        place: memo.places.get(row).copied().flatten(),
    };
    let mut organism = Organism::new(simplices, (0..mesh.positions.len()).map(cell).collect());
    (organism.divisions, organism.moves) = (memo.divisions, memo.moves);
    organism.multipliers = (0..volumes.len()).map(|row| volumes.get(row, 0)).collect();
    for (row, &[a, b]) in mesh.edges.iter().enumerate() {
        for (from, to) in [(a, b), (b, a)] {
            let links = organism.links[from as usize].iter_mut().filter(|link| link.to == to);
            links.for_each(|link| link.multiplier = edges.get(row, 0));
        }
    }
    let is_size = |size: f64| (1e-30..1e30).contains(&size);
    let is_sound = |cell: &Cell| {
        is_size(cell.radius)
            && is_size(1.0 + cell.velocity.length())
            && cell.place.is_none_or(|p| is_size(p.radius) && is_size(1.0 + p.home.length()))
    };
    ensure!(
        organism.cells.iter().all(is_sound)
            && organism.edges().all(|(_, link)| is_size(link.multiplier))
            && organism.multipliers.iter().copied().chain([memo.clock.unit]).all(is_size),
        "the organism has a radius, velocity or multiplier that is not possible"
    );
    Ok(Some(organism))
}

/// An object as the picture formats look for it in a memo.
fn for_pictures(Object { name, mesh, .. }: Object) -> Value {
    let positions: Vec<_> = mesh.positions.iter().map(DVec3::to_array).collect();
    let faces: Vec<_> = mesh.faces.iter().collect();
    json!({ "name": name, "positions": positions, "faces": faces, "edges": mesh.edges })
}

/// The edges of the box.
fn frame<const N: usize>(cage: &Cage) -> Object {
    let corners = 0..1u32 << (N - 1);
    let place = |corner: u32| {
        let part = DVec3::from([0, 1, 2].map(|axis| f64::from(corner >> axis & 1)));
        (cage.min + part * (cage.max - cage.min))
            * if N == 3 { DVec3::ONE - DVec3::Z } else { DVec3::ONE }
    };
    let edges =
        corners.clone().flat_map(|from| (0..N - 1).map(move |axis| [from, from | 1 << axis]));
    let edges = edges.filter(|[from, to]| from != to).collect();
    Object::new("box", Mesh::from_edges(corners.map(place).collect(), edges))
}
