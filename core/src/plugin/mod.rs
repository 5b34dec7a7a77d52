//! Writing stages and formats, and the boundary that they are called across.
//!
//! A stage is a struct of parameters that implements [`Stage`], and [`Operator`] or [`Simulator`].
//! Its fields, defaults, ranges and doc comments become its flags, its help and its pipeline keys.
//!
//! ```
//! use cellwright_core::{Context, Operator, Result, Scene, Stage, export_plugin};
//!
//! /// Lifts every vertex.
//! #[derive(Default, serde::Deserialize, schemars::JsonSchema)]
//! #[serde(default, deny_unknown_fields)]
//! struct Lift {
//!     /// How far.
//!     #[schemars(range(min = 0))]
//!     height: f64,
//! }
//!
//! impl Stage for Lift {
//!     const NAME: &str = "lift";
//! }
//!
//! impl Operator for Lift {
//!     fn apply(&self, mut scene: Scene, _: &Context) -> Result<Scene> {
//!         let positions = scene.objects.iter_mut().flat_map(|object| &mut object.mesh.positions);
//!         positions.for_each(|position| position.y += self.height);
//!         Ok(scene)
//!     }
//! }
//!
//! export_plugin!(operators: [Lift]);
//! ```

#[doc(hidden)]
pub mod abi;
#[doc(hidden)]
pub mod catalog;
mod checkpoints;
#[doc(hidden)]
pub mod confinement;
mod context;
#[doc(hidden)]
pub mod destination;
#[doc(hidden)]
pub mod draft;
mod format;
#[doc(hidden)]
pub mod guest;
mod leftovers;
mod opened;
#[doc(hidden)]
pub mod protocol;
mod source;
mod stage;
mod target;
#[doc(hidden)]
pub mod temporary;
mod workers;

pub use context::{Context, Host, Notice, Recorder};
pub use format::{Format, NoOptions};
pub(crate) use opened::draft_of;
pub use opened::open_file;
pub use source::Source;
pub use stage::{Input, Operator, Parameters, Simulator, Stage, simulate};
pub use target::{Contents, Target};
pub use workers::Steps;
