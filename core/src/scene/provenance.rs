//! What a scene was made from, beside its pipeline.

use serde::{Deserialize, Serialize};

/// The program and the files that made a scene. The host keeps this.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Provenance {
    /// The version of Cellwright that ran the last stage.
    pub version: String,
    /// Each file that a stage read.
    pub inputs: Vec<InputFile>,
}

/// A file that went into a scene.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct InputFile {
    /// The number of the step that read it, from 0.
    pub step: usize,
    /// Its path: in a `.flip` file from that file's folder, and in memory from the working folder.
    pub file: String,
    /// The text by which a parameter of the step names it. A side file has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub given: Option<String>,
    /// The SHA-256 of its bytes, in hexadecimal. In memory it is empty until it is needed.
    pub sha256: String,
}
