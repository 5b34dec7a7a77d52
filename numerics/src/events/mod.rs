//! Animation by events, after §3.2 of Léon, Skapin and Meseure, "A topology-based animation model
//! for the description of 2D models with a dynamic structure".
//!
//! A [`Model`] predicts when its topology must change, and [`run`] jumps from one such instant to
//! the next. The engine knows no application, and no dimension. At each instant it
//!
//! 1. drops the events that are [stale](Model::is_stale), and has the model
//!    [handle](Model::handle) the others;
//! 2. tries the [`Pattern`]s on each cell that was named for a [visit](Agenda::visit), until one
//!    has settled it;
//! 3. has the model [predict](Model::predict) for each cell that was [revised](Agenda::revise).
//!
//! `examples/plugins/foam.rs` is a whole plugin on it.

mod agenda;

pub use agenda::Agenda;
use cellwright_core::{Cell, Context, Error, ErrorKind, Result, bail, ensure};

/// More rounds than this at one time, or rewrites of one cell, mean that they would never end.
const MOST_REPEATS: usize = 1000;
const ENDLESS: &str = "the events of this instant cause each other without end";

/// What a pattern has made of a site.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// It is not of the pattern's kind, and nothing was changed.
    NoMatch,
    /// It has been changed, and is matched again from the first pattern on.
    Rewritten,
    /// It needs nothing more in this instant.
    Settled,
}

/// Recognises one kind of site, and transforms the model there.
pub type Pattern<M> = fn(&mut M, &<M as Model>::Site) -> Result<Outcome>;

/// All that the engine knows of an application.
pub trait Model {
    /// Something that is expected to happen.
    type Event;
    /// A cell and its surroundings, as the patterns see them.
    type Site;

    /// The same agenda at every call.
    fn agenda(&mut self) -> &mut Agenda<Self::Event>;

    /// Whether a change since its prediction has cancelled an event.
    fn is_stale(&self, event: &Self::Event) -> bool;

    /// Answers the events of one instant, and names the cells that the patterns must visit.
    /// What is done for one event may make a later one stale.
    fn handle(&mut self, events: &[Self::Event]) -> Result<()>;

    /// What lies round a cell, or `None` if the cell has gone.
    fn site(&mut self, cell: Cell) -> Result<Option<Self::Site>>;

    /// Queues the events of a cell that was revised. It may have gone since.
    fn predict(&mut self, cell: Cell) -> Result<()>;

    /// Events that follow the next one, or the end of the run, by no more than this are
    /// simultaneous with it.
    fn grain(&self) -> f64 {
        0.0
    }

    /// Whether an event's time was given and not solved for, so that its instant takes that time.
    fn is_exact(&self, _event: &Self::Event) -> bool {
        false
    }

    /// Called after each instant, when the model is whole: the place to record a keyframe.
    fn finish(&mut self, _context: &Context) -> Result<()> {
        Ok(())
    }

    /// When and where a pattern or the engine has failed, for the start of the message.
    fn describe(&self, time: f64, _site: Option<&Self::Site>) -> String {
        format!("at t = {time}")
    }
}

/// Runs a model on until the time `end`, from which a later call can go on. Cells that were named
/// for a visit or revised beforehand come first. The patterns are tried in order.
///
/// It is an error if no pattern fits a site, or if an instant or a site is not done after 1,000
/// rounds. A run that is cancelled stops between two instants.
pub fn run<M: Model>(
    model: &mut M,
    patterns: &[Pattern<M>],
    end: f64,
    context: &Context,
) -> Result<()> {
    let (begin, mut repeats, mut events) = (model.agenda().now, 0, Vec::new());
    ensure!(begin <= end, "events cannot run from t = {begin} to t = {end}");
    respond(model, patterns)?;
    loop {
        let before = model.agenda().now;
        gather(model, &mut events, end);
        if events.is_empty() {
            model.agenda().now = end;
            return Ok(());
        }
        let now = model.agenda().now;
        repeats = if now > before { 0 } else { repeats + 1 };
        if repeats >= MOST_REPEATS {
            return Err(Error::new(ENDLESS).at(model.describe(now, None)));
        }
        model.handle(&events)?;
        respond(model, patterns)?;
        model.finish(context)?;
        context.progress(if now < end { (now - begin) / (end - begin) } else { 1.0 })?;
    }
}

/// Moves on to the next instant, and takes its events.
fn gather<M: Model>(model: &mut M, events: &mut Vec<M::Event>, end: f64) {
    events.clear();
    let grain = model.grain().max(0.0);
    let mut limit = end + grain;
    while let Some((time, event)) = model.agenda().pop_until(limit) {
        if model.is_stale(&event) {
            continue;
        }
        if events.is_empty() {
            limit = time + grain;
        }
        if events.is_empty() || model.is_exact(&event) {
            let agenda = model.agenda();
            agenda.now = time.clamp(agenda.now, end);
        }
        events.push(event);
    }
}

/// Settles the cells that wait for a visit, and renews the predictions.
fn respond<M: Model>(model: &mut M, patterns: &[Pattern<M>]) -> Result<()> {
    let now = model.agenda().now;
    while let Some(cell) = model.agenda().next_visit() {
        let mut site = None;
        settle(model, patterns, cell, &mut site).map_err(|error| match error.kind() {
            ErrorKind::Failed => error.at(model.describe(now, site.as_ref())),
            _ => error,
        })?;
    }
    let mut revised = std::mem::take(&mut model.agenda().revisions);
    revised.sort_unstable();
    revised.dedup();
    revised.into_iter().try_for_each(|cell| model.predict(cell))
}

/// `latest` keeps the site, for a message.
fn settle<M: Model>(
    model: &mut M,
    patterns: &[Pattern<M>],
    cell: Cell,
    latest: &mut Option<M::Site>,
) -> Result<()> {
    for _ in 0..MOST_REPEATS {
        *latest = model.site(cell)?;
        let Some(site) = latest else { return Ok(()) };
        let mut outcomes = patterns.iter().map(|pattern| pattern(model, site));
        match outcomes.find(|outcome| !matches!(outcome, Ok(Outcome::NoMatch))).transpose()? {
            None => bail!("no pattern fits {cell}"),
            Some(Outcome::Settled) => return Ok(()),
            Some(_) => {}
        }
    }
    bail!("{ENDLESS}")
}
