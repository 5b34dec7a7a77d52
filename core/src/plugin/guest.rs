//! A plugin's side of the boundary: answering the host's requests from a catalog.
#![allow(missing_docs)]

use super::abi::{Answer, Caller, Message, Parcel, guarded, silence_panics};
use super::catalog::{Catalog, FormatEntry, StageEntry};
use super::confinement::Confinement;
use super::opened::watched;
use super::protocol::{Callback, Limits, Manifest, Request};
use super::{Contents, Context, Host, Notice, Source, Target};
use crate::model::ModelFile;
use crate::{Error, Result, Scene};
use std::path::Path;
use std::time::Duration;

/// Makes a crate a plugin. Each list is optional:
/// `export_plugin!(operators: [A, B], simulators: [C], formats: [D]);`
///
/// The crate needs `crate-type = ["cdylib", "rlib"]` and a name that starts with `cellwright-`.
#[macro_export]
macro_rules! export_plugin {
    (
        $(operators: [$($operator:ty),* $(,)?] $(,)?)?
        $(simulators: [$($simulator:ty),* $(,)?] $(,)?)?
        $(formats: [$($format:ty),* $(,)?] $(,)?)?
    ) => {
        /// What a host calls where the plugin is linked in.
        #[doc(hidden)]
        pub fn __cellwright_catalog() -> $crate::plugin::catalog::Catalog {
            $crate::plugin::catalog::Catalog {
                package: env!("CARGO_PKG_NAME"),
                version: env!("CARGO_PKG_VERSION"),
                about: env!("CARGO_PKG_DESCRIPTION"),
                stages: vec![
                    $($($crate::plugin::catalog::StageEntry::operator::<$operator>(),)*)?
                    $($($crate::plugin::catalog::StageEntry::simulator::<$simulator>(),)*)?
                ],
                formats: vec![$($($crate::plugin::catalog::FormatEntry::of::<$format>(),)*)?],
            }
        }

        /// What a host loads from the shared library, by its symbol.
        #[doc(hidden)]
        #[allow(unsafe_code)]
        #[unsafe(export_name = concat!("cellwright_v1_", env!("CARGO_CRATE_NAME")))]
        pub static PLUGIN: $crate::plugin::abi::LibHeader = {
            use $crate::plugin::abi;

            extern "C" fn call(request: abi::Message, caller: abi::Caller<'_>) -> abi::Message {
                $crate::plugin::guest::serve(&__cellwright_catalog(), request, &caller)
            }

            extern "C" fn construct() -> abi::RootModuleResult {
                abi::load_root_module(|| abi::PrefixTypeTrait::leak_into_prefix(abi::Plugin { call }))
            }

            // SAFETY: `construct` returns a `PluginRef`.
            unsafe {
                abi::LibHeader::from_constructor::<abi::PluginRef>(construct, abi::CheckTypeLayout::Yes)
            }
        };
    };
}

/// Answers a request in a shared library, which has a panic hook and a thread pool of its own.
pub fn serve(catalog: &Catalog, request: Message, caller: &Caller<'_>) -> Message {
    static QUIET: std::sync::Once = std::sync::Once::new();
    QUIET.call_once(silence_panics);
    Message::seal(request.open().and_then(|parcel| {
        if let Ok(Limited { limits }) = parcel.body() {
            // The pool exists already from the second call on.
            let pool = rayon::ThreadPoolBuilder::new().num_threads(limits.threads);
            let _ = pool.start_handler(|_| super::workers::give_signal_stack()).build_global();
        }
        catalog.request(parcel, &|callback| caller.request(callback))
    }))
}

/// Any request that has limits.
#[derive(serde::Deserialize)]
struct Limited {
    limits: Limits,
}

impl Catalog {
    /// Answers a request, and touches nothing that belongs to the process; `host` takes the
    /// plugin's own requests meanwhile.
    pub fn request(&self, request: Parcel, host: Answer<'_>) -> Result<Parcel> {
        guarded(&format!("plugin `{}`", self.name()), || self.answer(request, host))
    }

    fn name(&self) -> &str {
        self.package
            .strip_prefix("cellwright")
            .unwrap_or(self.package)
            .trim_start_matches(['-', '_'])
    }

    fn stage(&self, name: &str) -> Result<&StageEntry> {
        let stage = self.stages.iter().find(|stage| stage.name == name);
        stage.ok_or_else(|| Error::usage(format!("there is no stage `{name}`")))
    }

    fn format(&self, name: &str) -> Result<&FormatEntry> {
        let format = self.formats.iter().find(|format| format.name == name);
        format.ok_or_else(|| Error::usage(format!("there is no format `{name}`")))
    }

    fn answer(&self, parcel: Parcel, caller: Answer<'_>) -> Result<Parcel> {
        let bytes = |parcel: Parcel| parcel.into_files().next().unwrap_or_default().1;
        match parcel.body()? {
            Request::Manifest => Parcel::new(Manifest {
                name: self.name().into(),
                version: self.version.into(),
                about: self.about.into(),
                stages: self.stages.iter().map(|stage| (stage.info)()).collect(),
                formats: self.formats.iter().map(|format| (format.info)()).collect(),
            }),
            Request::Preset { stage, preset } => {
                let presets = self.stage(&stage)?.presets;
                Parcel::new(ModelFile::choose(None, Some(&preset), presets)?.text())
            }
            Request::Check { stage, parameters } => {
                // A stage may check its model file.
                let (check, host) = (self.stage(&stage)?.check, Remote { caller, max_cells: 0 });
                watched(&host, || check(&parameters)).map(|()| Parcel::default())
            }
            Request::Run { stage, parameters, frames, limits } => {
                let (run, host) = (self.stage(&stage)?.run, Remote::new(caller, limits));
                let (input, context) = (parcel.into_scene()?, Context::new(&host));
                let scene = watched(&host, || run(&parameters, input, frames, &context))?;
                Parcel::default().with_scene(scene)
            }
            Request::Detect { format, size } => {
                Parcel::new((self.format(&format)?.detect)(&bytes(parcel), size))
            }
            Request::SideFiles { format, path } => {
                Parcel::new((self.format(&format)?.side_files)(&path))
            }
            Request::Read { format, options, path, limits } => {
                let (read, host) = (self.format(&format)?.read, Remote::new(caller, limits));
                let mut source = Source::from_bytes(path.as_deref(), bytes(parcel));
                Parcel::default().with_scene(read(&mut source, &options, &Context::new(&host))?)
            }
            Request::CheckWrite { format, options } => {
                (self.format(&format)?.writer)(&options).map(|_| Parcel::default())
            }
            Request::Write { format, options, path, frames, limits } => {
                let host = Remote::new(caller, limits);
                let (context, mut target) = (Context::new(&host), Target::in_memory(path));
                let mut writer = (self.format(&format)?.writer)(&options)?;
                for _ in 0..frames {
                    let frame = host.ask(Callback::NextFrame)?.into_scene()?;
                    writer.write(&frame, &mut target, &context)?;
                }
                writer.finish(&mut target, &context)?;
                let files = target.into_files()?.into_iter();
                Ok(files.fold(Parcel::default(), |all, (name, bytes)| all.with_bytes(&name, bytes)))
            }
        }
    }
}

/// The host, on the other side of the boundary.
struct Remote<'a> {
    caller: Answer<'a>,
    max_cells: u64,
}

impl<'a> Remote<'a> {
    fn new(caller: Answer<'a>, limits: Limits) -> Self {
        Self { caller, max_cells: limits.max_cells }
    }

    fn ask(&self, callback: Callback) -> Result<Parcel> {
        (self.caller)(Parcel::new(callback)?)
    }
}

impl Host for Remote<'_> {
    fn notify(&self, notice: Notice, message: &str) {
        // A message that cannot be shown is no reason to stop the work.
        let _ = self.ask(Callback::Notify { notice, message: message.into() });
    }

    fn progress(&self, fraction: f64) -> Result<()> {
        self.ask(Callback::Progress { fraction }).map(drop)
    }

    fn emit(&self, frame: Scene) -> Result<()> {
        (self.caller)(Parcel::new(Callback::Emit)?.with_scene(frame)?).map(drop)
    }

    fn max_cells(&self) -> u64 {
        self.max_cells
    }

    fn spare_memory(&self) -> u64 {
        // A host of the first release refuses the question.
        self.ask(Callback::SpareMemory).and_then(|answer| answer.body()).unwrap_or(u64::MAX)
    }

    fn read(&self, path: &Path) -> Result<Scene> {
        self.ask(Callback::Read { path: path.into() })?.into_scene()
    }

    fn opened(&self, path: &Path) {
        // A host of the first release refuses this, and has no use for it.
        let _ = self.ask(Callback::Opened { path: path.into() });
    }

    fn confinement(&self) -> Option<Confinement> {
        // A host of the first release refuses the question, and confines nothing.
        self.ask(Callback::Confinement).ok()?.body().ok()?
    }

    fn name_side_file(&self, wanted: &str, contents: Contents) -> Result<String> {
        let bytes = match contents {
            Contents::Bytes(bytes) => bytes.to_vec(),
            Contents::File(path) => std::fs::read(path)?,
        };
        let request = Parcel::new(Callback::NameSideFile { wanted: wanted.into() })?;
        // Whatever name stands here, the host checks it before it replaces a file.
        let answer = (self.caller)(request.with_bytes("bytes", bytes));
        answer.map_or_else(|_| Ok(wanted.into()), |answer| answer.body())
    }

    fn allow_writing(&self, path: &Path) -> Result<()> {
        // A host of the first release refuses the question, and forbids nothing.
        let Ok(answer) = self.ask(Callback::AllowWriting { path: path.into() }) else {
            return Ok(());
        };
        answer.body::<Option<Error>>()?.map_or(Ok(()), Err)
    }

    fn checkpoint_interval(&self) -> Option<Duration> {
        // A host of the first release refuses the question, and keeps no checkpoints.
        let seconds: Option<f64> = self.ask(Callback::CheckpointInterval).ok()?.body().ok()?;
        Duration::try_from_secs_f64(seconds?).ok()
    }

    fn checkpoint(&self, snapshot: Scene) -> Result<()> {
        (self.caller)(Parcel::new(Callback::Checkpoint)?.with_scene(snapshot)?).map(drop)
    }
}
