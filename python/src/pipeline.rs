//! Running stages.

use crate::mesh::Frame;
use crate::task::{Session, Task};
use cellwright::scene::Step;
use cellwright::{Job, Pipeline, Result, Scene};
use cellwright_engine::program::binding::{self, Held};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

/// The files that went into a scene.
#[derive(Clone)]
#[pyclass(frozen, from_py_object)]
pub(crate) struct Sources(binding::Sources);

#[derive(FromPyObject)]
pub(crate) struct Order {
    stages: Stages,
    frames: Vec<Frame>,
    /// The working folder in which the frames were made, if that is another now.
    folder: Option<PathBuf>,
    sources: Vec<Sources>,
    texts: Option<BTreeMap<PathBuf, String>>,
    scenes: Option<BTreeMap<PathBuf, Frame>>,
    input: Option<PyBackedBytes>,
    has_output: bool,
    /// Whether the caller wants the frames that come out.
    keeps_frames: bool,
}

#[derive(FromPyObject)]
enum Stages {
    /// As they are typed.
    Text(String),
    /// One stage, the file of `read` or `write`, and the items of each keyword.
    Call(String, Option<PathBuf>, Vec<(String, Vec<String>)>),
    Words(Vec<String>),
}

impl Stages {
    fn pipeline<'a>(self, job: &'a Job) -> Result<Pipeline<'a>> {
        let (stage, file, keywords) = match self {
            Self::Text(text) => return job.pipeline().text(&text),
            Self::Words(words) => return job.pipeline().words(&words),
            Self::Call(stage, file, keywords) => (stage, file, keywords),
        };
        let pipeline = match file {
            Some(file) if stage == "read" => job.pipeline().read(file),
            Some(file) => job.pipeline().write(file),
            None => job.pipeline().step(Step { stage, ..Step::default() }),
        };
        keywords.iter().try_fold(pipeline, |all, (name, items)| binding::keyword(all, name, items))
    }
}

#[derive(IntoPyObject)]
struct Outcome {
    last: Option<Frame>,
    sources: Sources,
    output: Cow<'static, [u8]>,
    description: Option<String>,
}

/// Each frame but the last is an event.
#[pyfunction]
pub(crate) fn pipeline(session: &Session, order: Order) -> PyResult<Task> {
    let Order { stages, frames, folder, sources, texts, scenes, input, has_output, keeps_frames } =
        order;
    let (input, frames) = (input.map(|bytes| bytes.to_vec()), frames.into_iter().map(|f| f.0));
    let scenes = scenes.into_iter().flatten().map(|(name, frame)| (name, frame.0)).collect();
    let held = Held { texts: texts.unwrap_or_default(), scenes };
    session.start(move |job, line| {
        let (job, mut frames) = (binding::holding(job, &held), Vec::from_iter(frames));
        if let Some(folder) = folder {
            frames.iter_mut().for_each(|frame| binding::anchor(Arc::make_mut(frame), &folder));
        }
        line.open_streams(input, has_output);
        sources.iter().for_each(|sources| sources.0.spare(&job));
        let sources = Sources(binding::Sources::of(&job));
        let pass = |frame: Cow<Scene>| match keeps_frames {
            true => line.pass(frame.into_owned(), sources.clone()),
            false => Ok(()),
        };
        let last = binding::run(stages.pipeline(&job)?, &frames, &pass)?;
        let (output, description) = line.results();
        let last = keeps_frames.then(|| last.into_owned().into());
        Ok(Outcome { last, sources, output: output.into(), description })
    })
}

/// The files that a job would spare for these scenes' sake.
#[pyfunction]
pub(crate) fn spared(session: &Session, sources: Vec<Sources>) -> PyResult<Task> {
    session.start(move |job, _| {
        sources.iter().for_each(|sources| sources.0.spare(&job));
        Ok(Vec::from_iter(binding::Sources::spared(&job).into_iter().map(PathBuf::into_os_string)))
    })
}

#[pyfunction]
pub(crate) fn sparing(session: &Session, files: Vec<PathBuf>) -> PyResult<Task> {
    session.start(move |job, _| Ok(Sources(binding::Sources::of_spared(&job, files))))
}
