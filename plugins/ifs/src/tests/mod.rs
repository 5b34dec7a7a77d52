mod boundary;
mod doo_sabin;
mod plain;

use cellwright_core::plugin::Recorder;
use cellwright_core::serde_json::{Value, from_value};
use cellwright_core::{Mesh, Operator, Result, Scene};

/// The scene, and every note and warning.
fn apply<S: Operator>(input: Scene, parameters: Value) -> Result<(Scene, String)> {
    let (stage, recorder) = (from_value::<S>(parameters).unwrap(), Recorder::default());
    let scene = stage.apply(input, &recorder.context())?;
    scene.check()?;
    Ok((scene, recorder.messages().into_iter().map(|(_, message)| message + "\n").collect()))
}

fn run<S: Operator>(parameters: Value) -> Scene {
    apply::<S>(Scene::default(), parameters).unwrap().0
}

fn run_text<S: Operator>(name: &str, text: &str, mut parameters: Value) -> Result<(Scene, String)> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, text).unwrap();
    parameters["file"] = path.to_str().into();
    apply::<S>(Scene::default(), parameters)
}

fn mesh(scene: &Scene) -> &Mesh {
    &scene.objects[0].mesh
}

#[track_caller]
fn assert_refused(outcome: Result<(Scene, String)>, words: &str) {
    let message = outcome.map(drop).unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}
