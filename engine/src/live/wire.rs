//! What passes between a worker, the server and the page.

use cellwright_core::plugin::Notice;
use cellwright_core::scene::{Extras, Packed, ScalarType, Values};
use cellwright_core::{Error, Result, Scene};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::collections::BTreeMap;
use std::io::{self, Read, Write};
use std::path::PathBuf;

/// A stage is given by its place in the [`Document`](super::Document).
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "event", rename_all = "lowercase")]
pub enum Event {
    /// With a text for each named file that changes when the file does.
    Started {
        command: String,
        versions: BTreeMap<PathBuf, String>,
    },
    Entered {
        stage: usize,
    },
    Progress {
        stage: usize,
        fraction: f64,
    },
    Told {
        stage: usize,
        notice: Notice,
        text: String,
    },
    Opened {
        stage: usize,
        file: PathBuf,
    },
    /// A stage's frame, for later runs. Its columns are the parts.
    Kept {
        stage: usize,
        outline: Value,
        columns: Vec<(String, ScalarType)>,
    },
    /// The stage has made its last frame. `is_whole` says that all were kept.
    Made {
        stage: usize,
        seconds: f64,
        frames: usize,
        report: Extras,
        is_whole: bool,
    },
    /// The stages up to this one do not run again.
    Reused {
        stage: usize,
    },
    /// A frame for the viewer, whose arrays are the parts. Those that the page has are empty.
    Frame {
        update: Value,
        names: Vec<String>,
    },
    Failed {
        stage: Option<usize>,
        error: Error,
    },
    Done,
    /// A file that the run depends on is no longer what it was.
    Changed,
}

/// Written as the length of a JSON head in four bytes, the head, and the parts that it lists.
#[derive(Debug)]
pub struct Message<T = Event> {
    pub body: T,
    pub(super) parts: Vec<Vec<u8>>,
}

impl<T> From<T> for Message<T> {
    fn from(body: T) -> Self {
        Self { body, parts: Vec::new() }
    }
}

pub(super) fn write(body: &impl Serialize, parts: &[&[u8]], out: &mut impl Write) -> Result<()> {
    let lengths: Vec<usize> = parts.iter().map(|part| part.len()).collect();
    let head = serde_json::to_vec(&(body, lengths))?;
    out.write_all(&u32::try_from(head.len()).map_err(Error::new)?.to_le_bytes())?;
    [&head[..]].iter().chain(parts).try_for_each(|bytes| out.write_all(bytes))?;
    Ok(out.flush()?)
}

fn take(length: u64, input: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(length as usize)?;
    input.take(length).read_to_end(&mut bytes)?;
    if (bytes.len() as u64) < length { Err(io::ErrorKind::UnexpectedEof.into()) } else { Ok(bytes) }
}

impl<T: Serialize + serde::de::DeserializeOwned> Message<T> {
    pub fn write(&self, out: &mut impl Write) -> Result<()> {
        write(&self.body, &Vec::from_iter(self.parts.iter().map(Vec::as_slice)), out)
    }

    pub fn read(input: &mut impl Read) -> Result<Self> {
        let mut length = [0; 4];
        input.read_exact(&mut length)?;
        let head = take(u32::from_le_bytes(length).into(), input)?;
        let (body, lengths): (T, Vec<u64>) = serde_json::from_slice(&head)?;
        let parts = lengths.into_iter().map(|length| take(length, input));
        Ok(Self { body, parts: parts.collect::<io::Result<_>>()? })
    }
}

impl Message {
    pub(super) fn bytes(&self) -> u64 {
        self.parts.iter().map(|part| part.len() as u64).sum()
    }

    pub(super) fn into_scene(self) -> Result<Scene> {
        let Event::Kept { outline, columns, .. } = self.body else {
            return Err(Error::new("a frame was expected"));
        };
        let column = |((name, scalar), bytes): ((String, ScalarType), Vec<u8>)| {
            let mut values = Values::zeros(scalar, bytes.len() / scalar.size());
            let target = values.as_mut_bytes();
            target.copy_from_slice(&bytes[..target.len()]);
            (name, values)
        };
        Packed { outline, columns: columns.into_iter().zip(self.parts).map(column).collect() }
            .unpack()
    }
}
