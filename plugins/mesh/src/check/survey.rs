//! Diagnosing every instance of a scene, in world coordinates.

use super::Requirement;
use super::fault::Fault;
use cellwright_core::diagnosis::Diagnosis;
use cellwright_core::scene::{Instance, names};
use cellwright_core::{Context, DVec3, Lists, Mesh, Result, Scene};
use cellwright_numerics::intersection::{Surface, crossing_segments};
use std::collections::BTreeMap;

pub(super) struct Tally {
    pub(super) count: usize,
    /// Where the first one is.
    pub(super) place: String,
}

#[derive(Default)]
pub(super) struct Survey {
    pub(super) tallies: BTreeMap<Fault, Tally>,
    /// For each object, the first fault that each top cell has in any instance.
    pub(super) marks: Vec<Vec<Option<Fault>>>,
    pub(super) pieces: usize,
    pub(super) betti: Option<Vec<usize>>,
    /// In the surfaces, and in the volumes.
    dihedrals: [Option<f64>; 2],
    has_faces: bool,
    has_hyperspace: bool,
    /// Whether some instance has no definite inside.
    leaks: bool,
}

/// A top cell of an instance.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Owner {
    instance: u32,
    cell: u32,
}

/// What could cross, from all instances: surfaces, the borders of solids, and curves.
#[derive(Default)]
struct Skin {
    positions: Vec<DVec3>,
    faces: Lists,
    face_owners: Vec<Owner>,
    segments: Vec<[DVec3; 2]>,
    segment_owners: Vec<Owner>,
}

impl Survey {
    pub(super) fn of(scene: &Scene, context: &Context) -> Result<Self> {
        let instances = scene.instances();
        let size = |mesh: &Mesh| (0..=mesh.dimension()).map(|dim| mesh.count(dim)).sum::<usize>();
        let sizes = instances.iter().map(|instance| size(&scene.objects[instance.object].mesh));
        context.allow_cells(sizes.sum::<usize>() as f64)?;

        let unmarked = |mesh: &Mesh| vec![None; mesh.count(mesh.dimension())];
        let marks = scene.objects.iter().map(|object| unmarked(&object.mesh)).collect();
        let (mut survey, mut skin) =
            (Self { marks, betti: Some(vec![0]), ..Self::default() }, Skin::default());
        for (instance, number) in instances.iter().zip(0..) {
            context.progress(f64::from(number) / instances.len() as f64)?;
            let mesh = in_world(scene, instance);
            let diagnosis = Diagnosis::new(&mesh);
            let mut part = Part { survey: &mut survey, scene, instance, mesh: &mesh };
            let duplicates = part.examine(&diagnosis);
            survey.measure(&mesh, &diagnosis);
            skin.add(&mesh, &diagnosis, number, &duplicates);
        }
        survey.cross(&skin, scene, &instances, context)?;
        if survey.has_hyperspace {
            context.note("crossings are not looked for in more than three dimensions");
        }
        if survey.betti.is_none() {
            context.note("`betti` is unknown: a cell is open, or the model is far from a manifold");
        }
        Ok(survey)
    }

    /// That of the volumes if there are any, since it is the one that a solver cares about.
    pub(super) fn min_dihedral(&self) -> Option<f64> {
        self.dihedrals[1].or(self.dihedrals[0])
    }

    /// What the model has that a requirement forbids.
    pub(super) fn objections(&self, requirement: Requirement) -> Vec<String> {
        let prints = requirement == Requirement::Printable;
        let matters = |fault: Fault| fault != Fault::Unused && (prints || fault != Fault::Hole);
        let faults = self.tallies.iter().filter(|(fault, _)| matters(**fault));
        let mut all: Vec<_> = faults.map(|(fault, tally)| fault.describe(tally.count)).collect();
        all.extend((prints && !self.has_faces).then(|| "no faces".into()));
        all.extend((prints && self.has_hyperspace).then(|| "more than three dimensions".into()));
        all
    }

    fn count(&mut self, fault: Fault, count: usize, place: impl FnOnce() -> String) {
        self.tallies.entry(fault).or_insert_with(|| Tally { count: 0, place: place() }).count +=
            count;
    }

    fn mark(&mut self, object: usize, cell: usize, fault: Fault) {
        let mark = &mut self.marks[object][cell];
        *mark = Some(mark.map_or(fault, |other| other.min(fault)));
    }

    fn measure(&mut self, mesh: &Mesh, diagnosis: &Diagnosis) {
        let (top, betti) = (mesh.dimension(), diagnosis.betti());
        self.pieces += betti.as_ref().map_or_else(|| diagnosis.pieces(), |betti| betti[0]);
        self.betti = self.betti.take().zip(betti).map(|(mut sums, more)| {
            sums.resize(sums.len().max(more.len()), 0);
            sums.iter_mut().zip(more).for_each(|(sum, number)| *sum += number);
            sums
        });
        let least = &mut self.dihedrals[usize::from(top > 2)];
        *least = least.iter().copied().chain(diagnosis.min_dihedral()).reduce(f64::min);
        self.has_faces |= top >= 2;
        self.has_hyperspace |= mesh.space() > 3 || top > 3;
        self.leaks |= top == 2 && !diagnosis.is_cycle();
    }

    /// Finds the faults between cells, which may be of different objects.
    fn cross(
        &mut self,
        skin: &Skin,
        scene: &Scene,
        instances: &[Instance],
        context: &Context,
    ) -> Result<()> {
        let surface = Surface::new(&skin.positions, &skin.faces);
        let owners = |cells: Vec<u32>, of: &[Owner]| -> Vec<Owner> {
            cells.iter().map(|&cell| of[cell as usize]).collect()
        };
        let mut crossing = owners(surface.crossing_faces(context)?, &skin.face_owners);
        let spoils = |fault: &Fault| {
            use Fault::*;
            matches!(
                fault,
                NonFinite | Open(_) | Duplicate(2..) | Inverted(_) | Misoriented(_) | OneSided(_)
            )
        };
        let has_inside = crossing.is_empty() && !self.leaks && !self.tallies.keys().any(spoils);
        crossing.extend(owners(crossing_segments(&skin.segments, context)?, &skin.segment_owners));
        crossing.sort_unstable();
        crossing.dedup();

        let mut blame = |owner: Owner, fault: &dyn Fn(usize) -> Fault, count: usize| {
            let instance = &instances[owner.instance as usize];
            let (mesh, cell) = (&scene.objects[instance.object].mesh, owner.cell as usize);
            let top = mesh.dimension();
            let point = || instance.transform.transform_point3(middle(mesh, top, cell));
            self.count(fault(top), count, || place(scene, instance, point()));
            self.mark(instance.object, cell, fault(top));
        };
        crossing.into_iter().for_each(|owner| blame(owner, &Fault::Crossing, 1));
        for shell in if has_inside { surface.inverted_shells() } else { Vec::new() } {
            for (index, owner) in owners(shell, &skin.face_owners).into_iter().enumerate() {
                blame(owner, &|_| Fault::InvertedShell, usize::from(index == 0));
            }
        }
        Ok(())
    }
}

/// An instance's cells, with their seams joined. The top cells keep their numbers.
fn in_world(scene: &Scene, instance: &Instance) -> Mesh {
    let mut mesh = scene.objects[instance.object].mesh.clone();
    mesh.join_seams();
    mesh.attributes.retain(|attribute| attribute.name == names::HYPER);
    mesh.transform(&instance.transform);
    mesh.list_edges();
    mesh
}

/// The mean of a cell's vertices, since the centroid of a faulty cell can be anywhere.
fn middle(mesh: &Mesh, dim: usize, cell: usize) -> DVec3 {
    let vertices = mesh.vertices_of(dim, cell);
    vertices.iter().map(|&v| mesh.positions[v as usize]).sum::<DVec3>() / vertices.len() as f64
}

fn place(scene: &Scene, instance: &Instance, point: DVec3) -> String {
    match &scene.objects[instance.object].name {
        name if name.is_empty() || scene.objects.len() == 1 => point.as_vec3().to_string(),
        name => format!("{} in `{name}`", point.as_vec3()),
    }
}

/// One instance, while its faults are entered.
struct Part<'a> {
    survey: &'a mut Survey,
    scene: &'a Scene,
    instance: &'a Instance,
    mesh: &'a Mesh,
}

impl Part<'_> {
    /// Enters the faults within the instance, and returns the top cells that are duplicates.
    fn examine(&mut self, diagnosis: &Diagnosis) -> Vec<u32> {
        let top = self.mesh.dimension();
        self.enter(Fault::NonFinite, 0, &diagnosis.non_finite_vertices());
        self.count(Fault::Unused, 0, &diagnosis.unused_vertices(), None);
        let mut duplicates = Vec::new();
        for dim in (1..=top).filter(|&dim| dim == 2 || dim == top) {
            duplicates = diagnosis.duplicates(dim);
            self.enter(Fault::Duplicate(dim), dim, &duplicates);
            self.enter(Fault::Degenerate(dim), dim, &diagnosis.degenerate(dim));
        }
        // Curves may branch, and run either way.
        if top < 2 {
            return duplicates;
        }
        self.enter(Fault::Open(top), top, &diagnosis.open_cells());
        self.enter(Fault::Folded(top), top, &diagnosis.folded_cells());
        self.enter(Fault::Inverted(top), top, &diagnosis.inverted_cells());
        self.enter_misoriented(&diagnosis.misoriented_walls());
        self.enter(Fault::Branching(top - 1), top - 1, &diagnosis.non_manifold(top - 1));
        for dim in 0..top - 1 {
            self.enter(Fault::Pinched(dim), dim, &diagnosis.non_manifold(dim));
        }
        if top == 2 {
            let border = diagnosis.border_walls();
            self.count(Fault::Hole, 1, &border, Some(diagnosis.holes()));
            self.mark_around(Fault::Hole, 1, &border);
        } else {
            let walls = diagnosis.walls().iter().zip(0..);
            let loose = walls.filter(|(cells, _)| cells.is_empty()).map(|(_, wall)| wall);
            self.count(Fault::Loose(top - 1), top - 1, &Vec::from_iter(loose), None);
        }
        duplicates
    }

    fn enter(&mut self, fault: Fault, dim: usize, cells: &[u32]) {
        self.count(fault, dim, cells, None);
        self.mark_around(fault, dim, cells);
    }

    /// Marks the cells that `orient` would turn: the fewer of each piece.
    fn enter_misoriented(&mut self, walls: &[u32]) {
        if walls.is_empty() {
            return;
        }
        let (top, (mut pieces, orientable)) = (self.mesh.dimension(), self.mesh.orientation());
        if !orientable {
            return self.enter(Fault::OneSided(top - 1), top - 1, walls);
        }
        let signs: Vec<_> =
            (0..self.mesh.count(top)).map(|cell| pieces.find_signed(cell)).collect();
        let mut votes = vec![0i64; signs.len()];
        signs.iter().for_each(|&(piece, opposite)| votes[piece] += if opposite { -1 } else { 1 });
        let fewer = signs
            .iter()
            .zip(0..)
            .filter(|((piece, opposite), _)| *opposite == (votes[*piece] >= 0));
        self.count(Fault::Misoriented(top - 1), top - 1, walls, None);
        self.mark_around(
            Fault::Misoriented(top - 1),
            top,
            &Vec::from_iter(fewer.map(|(_, cell)| cell)),
        );
    }

    /// Counts a fault once for each of its cells, unless another count is given.
    fn count(&mut self, fault: Fault, dim: usize, cells: &[u32], count: Option<usize>) {
        if let Some(&first) = cells.first() {
            let place = || place(self.scene, self.instance, middle(self.mesh, dim, first as usize));
            self.survey.count(fault, count.unwrap_or(cells.len()), place);
        }
    }

    /// Marks the top cells that have any of some cells in them.
    fn mark_around(&mut self, fault: Fault, dim: usize, cells: &[u32]) {
        if cells.is_empty() {
            return;
        }
        let mut chosen = vec![false; self.mesh.count(dim)];
        cells.iter().for_each(|&cell| chosen[cell as usize] = true);
        for above in dim + 1..=self.mesh.dimension() {
            let cells = self.mesh.boundaries(above);
            chosen = cells.iter().map(|facets| facets.iter().any(|f| chosen[f.index()])).collect();
        }
        for cell in (0..chosen.len()).filter(|&cell| chosen[cell]) {
            self.survey.mark(self.instance.object, cell, fault);
        }
    }
}

impl Skin {
    /// Duplicates are left out, as they would all cross their originals.
    fn add(&mut self, mesh: &Mesh, diagnosis: &Diagnosis, instance: u32, duplicates: &[u32]) {
        let (top, first) = (mesh.dimension(), self.positions.len() as u32);
        if mesh.space() > 3 || !(1..=3).contains(&top) {
            return;
        }
        let originals =
            (0..mesh.count(top) as u32).filter(|c| duplicates.binary_search(c).is_err());
        if top == 1 {
            for cell in originals {
                self.segments.push(mesh.edges[cell as usize].map(|v| mesh.positions[v as usize]));
                self.segment_owners.push(Owner { instance, cell });
            }
            return;
        }
        self.positions.extend_from_slice(&mesh.positions);
        let mut add = |face: usize, is_reversed: bool, cell: u32| {
            let corners = mesh.faces[face].iter().map(|vertex| first + vertex);
            if is_reversed {
                self.faces.push(corners.rev())
            } else {
                self.faces.push(corners)
            }
            self.face_owners.push(Owner { instance, cell });
        };
        if top == 2 {
            return originals.for_each(|face| add(face as usize, false, face));
        }
        // Volumes that are not inverted can only overlap if the border of the whole crosses.
        for (face, volumes) in diagnosis.walls().iter().enumerate() {
            if let [only] = volumes {
                add(face, only.is_reversed(), only.index() as u32);
            }
        }
    }
}
