//! An organism's life, one tick after another.

use crate::clock::{Clock, TICK};
use crate::diffusion;
use crate::gradient::Polarity;
use crate::limb::Limbs;
use crate::model::limb_table::{SHAFT, TIP};
use crate::model::{Mark, Model};
use crate::organism::{Cell, Organism};
use crate::physics;
use crate::process::{Division, SIZE_RANGE, Turn};
use crate::simplicial::Simplices;
use cellwright_core::{Context, Error, Random, Result, ensure};
use std::collections::BTreeMap;

/// A mark is far from its cell beyond so many of that cell's radii.
const FAR: f64 = 4.0;

pub(crate) struct Run<const N: usize> {
    pub(crate) model: Model,
    pub(crate) organism: Organism<N>,
    pub(crate) clock: Clock,
    pub(crate) limbs: Option<Limbs>,
    pub(crate) shows_lineage: bool,
}

impl<const N: usize> Run<N> {
    pub(crate) fn new(mut model: Model, organism: Organism<N>, clock: Clock) -> Self {
        model.obstacles.iter_mut().filter(|_| N == 3).for_each(|obstacle| obstacle.flatten());
        Self { model, organism, clock, limbs: None, shows_lineage: false }
    }

    pub(crate) fn start(
        model: Model,
        mesh: Simplices<N>,
        seed: u64,
        context: &Context,
    ) -> Result<Self> {
        let cell = Cell { values: model.initial.clone(), ..Cell::default() };
        let mut organism = Organism::at_rest(mesh, &cell);
        let mut random = Random::new(seed);
        let mut limbs = (!model.limbs.is_empty()).then(|| Limbs::new(&organism, &model, context));
        if let Some(limbs) = &mut limbs {
            limbs.sprout(&mut organism, &model, (0.0, &mut random), context);
        }
        let mut radii: Vec<f64> = organism.cells.iter().map(|cell| cell.radius).collect();
        let unit = *radii.select_nth_unstable_by(organism.cells.len() / 2, f64::total_cmp).1;
        let mut run = Self::new(model, organism, Clock { seed, unit, ..Clock::default() });
        run.limbs = limbs;
        run.check_room()?;

        for index in 0..run.model.marks.len() {
            let mark = &run.model.marks[index];
            let cells = run.marked(mark, context);
            let turn = Turn { model: &run.model, time: 0.0, unit, seed: random.bits() };
            let requests = turn.run(&mut run.organism, std::slice::from_ref(&mark.rule), &cells)?;
            run.divide(&requests.divisions, context)?;
        }
        Ok(run)
    }

    /// The cells that are nearest to a mark, and those within its radius.
    fn marked(&self, mark: &Mark, context: &Context) -> Vec<u32> {
        let mesh = &self.organism.mesh;
        let distance = |cell: u32| mark.position.map_or(0.0, |place| place.distance(mesh.at(cell)));
        let nearest = mesh.vertices().min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        let nearest = nearest.unwrap_or_default();
        if distance(nearest) > mark.radius.max(FAR * self.organism.radius(nearest)) {
            let message = format!(
                "the mark is far from every cell, and acts on the nearest, at {:.3}",
                mesh.at(nearest)
            );
            // A far point is a way to pick the outermost cell.
            context.note(self.model.source.locate(Error::new(message), mark.offset));
        }
        let reach = distance(nearest).max(mark.radius);
        mesh.vertices().filter(|&cell| distance(cell) <= reach).collect()
    }

    /// Refuses a body that starts across a wall.
    fn check_room(&self) -> Result<()> {
        let mesh = &self.organism.mesh;
        let name = self.model.source.name();
        ensure!(
            mesh.vertices().all(|cell| self.room(cell, f64::MIN_POSITIVE) > 0.0),
            "{name}: the body does not fit in the box, or touches an obstacle"
        );
        for (obstacle, number) in self.model.obstacles.iter().zip(1..) {
            let mut edges =
                self.organism.edges().map(|(from, link)| (mesh.at(from), mesh.at(link.to)));
            if let Some((place, _)) = edges.find(|&(p, q)| obstacle.crosses(p, q)) {
                let message = format!("the body starts in obstacle {number}, near {place:.3}");
                return Err(Error::new(message).at(name).hint("move the `center` of one of them"));
            }
        }
        Ok(())
    }

    /// How far a cell is from the box and the obstacles, up to a limit.
    fn room(&self, cell: u32, limit: f64) -> f64 {
        let point = self.organism.mesh.at(cell);
        let walls = self.model.cage.iter().flat_map(|cage| {
            (point - cage.min).min(cage.max - point).to_array().into_iter().take(N - 1)
        });
        let nearest = self.model.obstacles.iter().filter_map(|o| o.bvh.nearest(point, limit));
        walls.chain(nearest.map(|foot| foot.point.distance(point))).fold(limit, f64::min)
    }

    pub(crate) fn time(&self) -> f64 {
        self.clock.ticks as f64 / TICK.recip()
    }

    pub(crate) fn tick(&mut self, context: &Context) -> Result<()> {
        let Clock { ticks, seed, unit, .. } = self.clock;
        for (index, morphogen) in self.model.morphogens.iter().enumerate() {
            diffusion::spread(&mut self.organism, index, morphogen)?;
        }
        let seed = Random::stream(seed, ticks).bits();
        let time = self.time();
        if let Some(limbs) = &mut self.limbs {
            limbs.sprout(&mut self.organism, &self.model, (time, &mut Random::new(seed)), context);
        }
        let turn = Turn { model: &self.model, time, unit, seed };
        let cells: Vec<u32> = self.organism.mesh.vertices().collect();
        let radii: Vec<f64> = self.organism.cells.iter().map(|cell| cell.radius).collect();
        let mut requests = turn.run(&mut self.organism, &self.model.rules, &cells)?;
        if self.model.is_packed {
            let grows = |&cell: &u32| self.organism.radius(cell) > radii[cell as usize];
            let is_free = |&cell: &u32| !physics::is_pinned(&self.organism, &self.model, cell);
            let growing: Vec<u32> = cells.into_iter().filter(grows).filter(is_free).collect();
            self.organism.repack(&growing, ticks);
        }
        self.divide(&requests.divisions, context)?;
        requests.pushes.resize(self.organism.cells.len(), Default::default());
        let guidance = self.limbs.as_ref().and_then(|l| l.guidance(&self.organism, &self.model));
        let outcome = physics::advance(
            &mut self.organism,
            &self.model,
            unit,
            &requests.pushes,
            guidance.as_deref(),
        );
        if outcome.has_limb_touched {
            self.limbs.iter_mut().for_each(Limbs::release);
        }
        self.organism.cells.iter_mut().for_each(|cell| cell.age += TICK);
        self.clock.steps += outcome.steps as u64;
        self.clock.ticks += 1;
        Ok(())
    }

    fn divide(&mut self, divisions: &[Division], context: &Context) -> Result<()> {
        let most = self.model.body.most_cells;
        let mut polarities = BTreeMap::new();
        for guide in divisions.iter().filter_map(|d| d.guide).filter(|_| self.model.is_packed) {
            let polarity = || Polarity::of(&self.organism, guide, self.model.physics.persistence);
            polarities.entry(guide).or_insert_with(polarity);
        }
        for &Division { mother, direction, guide, rear } in divisions {
            if self.organism.cells.len() >= most {
                if !std::mem::replace(&mut self.clock.is_full, true) {
                    context
                        .warn(format!("cells stopped dividing at {most}, the body's `most_cells`"));
                }
                break;
            }
            let radius = self.organism.radius(mother);
            let room = 0.7 * self.room(mother, 2.0 * radius);
            let Cell { kind, place, .. } = self.organism.cells[mother as usize];
            let is_laying = kind == TIP && place.is_some() && rear == Some(SHAFT);
            let limbs = self.limbs.as_ref().filter(|_| is_laying);
            let daughter = match (limbs, guide.and_then(|guide| polarities.get(&guide))) {
                _ if radius <= self.clock.unit / SIZE_RANGE => None,
                (Some(limbs), _) => limbs.extend(&mut self.organism, &self.model, mother, room),
                (_, Some(polarity)) => {
                    let axis = polarity.axis(&self.organism, mother, direction);
                    let skin = self.organism.skins[mother as usize].clone();
                    self.organism.divide_under(&skin, mother, axis, room)
                }
                _ => self.organism.divide(mother, direction, room),
            };
            if let Some(daughter) = daughter {
                self.organism.cells[mother as usize].kind = rear.unwrap_or(kind);
                if !is_laying {
                    self.organism.unmould([mother, daughter]);
                }
            }
        }
        context.allow_cells(((N + 1) * self.organism.mesh.all().len()) as f64)
    }
}
