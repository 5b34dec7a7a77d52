//! Diagnosing every instance of a scene, in world coordinates.

use super::Requirement;
use super::fault::Fault;
use super::findings::{Findings, place};
use super::part::Part;
use crate::skin::{Owner, Skin};
use crate::world::vertex_mean;
use cellwright_core::diagnosis::Diagnosis;
use cellwright_core::scene::{Instance, names};
use cellwright_core::{Context, Mesh, Result, Scene};
use cellwright_numerics::intersection::crossing_segments;

#[derive(Default)]
pub(super) struct Survey {
    pub(super) findings: Findings,
    pub(super) pieces: usize,
    pub(super) betti: Option<Vec<usize>>,
    /// Whether the cells that cross or touch are all of different objects.
    pub(super) crosses_only_between_objects: bool,
    /// In the surfaces, and in the volumes.
    dihedrals: [Option<f64>; 2],
    has_faces: bool,
    has_hyperspace: bool,
    /// Whether some instance has no definite inside.
    leaks: bool,
}

impl Survey {
    pub(super) fn of(scene: &Scene, context: &Context) -> Result<Self> {
        let instances = scene.instances();
        context.allow_cells(scene.cells_in_world())?;

        let (mut survey, mut skin) = (
            Self { findings: Findings::new(scene), betti: Some(vec![0]), ..Self::default() },
            Skin::default(),
        );
        for (instance, number) in instances.iter().zip(0..) {
            context.progress(f64::from(number) / instances.len() as f64)?;
            let mesh = in_world(scene, instance);
            let diagnosis = Diagnosis::new(&mesh);
            let mut part = Part { findings: &mut survey.findings, scene, instance, mesh: &mesh };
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
        let faults = self.findings.tallies.iter().filter(|(fault, _)| matters(**fault));
        let mut all: Vec<_> = faults.map(|(fault, tally)| fault.describe(tally.count)).collect();
        all.extend((prints && !self.has_faces).then(|| "no faces".into()));
        all.extend((prints && self.has_hyperspace).then(|| "more than three dimensions".into()));
        all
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
        let surface = skin.surface();
        let owners = |cells: Vec<u32>, of: &[Owner]| -> Vec<Owner> {
            cells.iter().map(|&cell| of[cell as usize]).collect()
        };
        let (faces, segments) =
            (surface.crossing_faces(context)?, crossing_segments(&skin.segments, context)?);
        self.crosses_only_between_objects = scene.objects.len() > 1
            && segments.is_empty()
            && !skin.cross_within(&faces, |instance| instances[instance].object, context)?;
        let mut crossing = owners(faces, &skin.face_owners);
        let spoils = |fault: &Fault| {
            use Fault::*;
            matches!(
                fault,
                NonFinite | Open(_) | Duplicate(2..) | Inverted(_) | Misoriented(_) | OneSided(_)
            )
        };
        let has_inside =
            crossing.is_empty() && !self.leaks && !self.findings.tallies.keys().any(spoils);
        crossing.extend(owners(segments, &skin.segment_owners));
        crossing.sort_unstable();
        crossing.dedup();

        let mut blame = |owner: Owner, fault: &dyn Fn(usize) -> Fault, count: usize| {
            let instance = &instances[owner.instance as usize];
            let (mesh, cell) = (&scene.objects[instance.object].mesh, owner.cell as usize);
            let top = mesh.dimension();
            let point = || instance.transform.transform_point3(vertex_mean(mesh, top, cell));
            self.findings.count(fault(top), count, || place(scene, instance, point()));
            self.findings.mark(instance.object, cell, fault(top));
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
