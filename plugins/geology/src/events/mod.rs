//! The event model. It knows moving edges and their collisions, and no geology: [`Rules`] say what
//! moves, and their [`Pattern`]s what becomes of a vertex at which something has happened.

mod collisions;
mod engine;
mod index;
mod queue;
mod site;
mod surface;
mod world;

pub(crate) use engine::{Outcome, Pattern, Rules, brief, run};
pub(crate) use index::{Index, Reach};
pub(crate) use queue::Event;
pub(crate) use site::{Ray, Side, Site};
pub(crate) use world::{Line, World};
