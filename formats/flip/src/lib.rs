//! `.flip`, the native format: whole scenes and their frames, without loss. `docs/flip.md` specifies it.

mod binary;
#[doc(hidden)]
pub mod partial;
#[cfg(test)]
mod tests;
mod text;
mod unknown;

use cellwright_common::nesting::{self, MOST_LEVELS, TOO_DEEP};
use cellwright_core::scene::{Packed, ScalarType};
use cellwright_core::{
    Context, Error, Format, Result, Scene, Source, Target, bail, ensure, plugin,
};

const VERSION: u32 = 1;

/// The number types, in the order of their codes.
const TYPES: [ScalarType; 10] = {
    use ScalarType::*;
    [I8, U8, I16, U16, I32, U32, I64, U64, F32, F64]
};

/// The native format.
#[derive(Default)]
pub struct Flip {
    started: bool,
    text: text::Writer,
}

/// How to write `.flip`.
#[derive(Default, serde::Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct WriteOptions {
    /// Write text instead of binary.
    pub ascii: bool,
}

impl Format for Flip {
    const NAME: &str = "flip";
    const ABOUT: &str = "Cellwright's own: any scene and its frames, without loss";
    const EXTENSIONS: &[&str] = &["flip"];
    const HOLDS_FRAMES: bool = true;
    const ANNEX: &[&str] = &["*"];

    type ReadOptions = plugin::NoOptions;
    type WriteOptions = WriteOptions;

    fn detect(head: &[u8], _: Option<u64>) -> bool {
        head.starts_with(&binary::MAGIC[..5]) || text::detect(head)
    }

    fn read(source: &mut Source, _: &Self::ReadOptions, context: &Context) -> Result<Scene> {
        let mut frames = Frames { context, last: None };
        if source.head().starts_with(&binary::MAGIC[..5]) {
            binary::read(source, &mut frames)?;
        } else if text::detect(source.head()) {
            text::read(source, &mut frames)?;
        } else if source.head().is_empty() {
            bail!("there is nothing to read");
        } else {
            bail!("this is not a .flip file: it does not start as one");
        }
        frames.last.ok_or_else(|| damaged("it has no frame"))
    }

    fn write(
        &mut self,
        scene: &Scene,
        target: &mut Target,
        options: &WriteOptions,
        context: &Context,
    ) -> Result<()> {
        let first = !std::mem::replace(&mut self.started, true);
        let packed = packed(scene, context)?;
        if options.ascii {
            self.text.frame(packed, &scene.objects, first, target)?
        } else {
            binary::frame(packed, first, target)?
        }
        // Whoever reads a pipe can start on this frame.
        Ok(std::io::Write::flush(target)?)
    }

    fn finish(mut self, target: &mut Target, options: &WriteOptions, _: &Context) -> Result<()> {
        if options.ascii { self.text.end(target) } else { binary::end(target) }
    }
}

fn packed(scene: &Scene, context: &Context) -> Result<Packed> {
    check_numbers(scene)?;
    let mut packed = unknown::pack(scene, context)?;
    if nesting::exceeds(&packed.outline, MOST_LEVELS) {
        nesting::cut(&mut packed.outline, MOST_LEVELS);
        context.warn(format!("dropped, as .flip cannot hold it: {TOO_DEEP}"));
    }
    Ok(packed)
}

/// Holds each frame back until it is known not to be the last.
struct Frames<'a> {
    context: &'a Context<'a>,
    last: Option<Scene>,
}

impl Frames<'_> {
    fn begin(&mut self) -> Result<()> {
        self.last.take().map_or(Ok(()), |frame| self.context.emit(frame))
    }

    fn complete(&mut self, packed: Packed) -> Result<()> {
        let frame = unknown::unpack(packed).map_err(damaged)?;
        // In a partial file, only a whole frame shows that the one before was not the last.
        self.begin()?;
        self.last = Some(frame);
        Ok(())
    }
}

/// JSON has null for a number that is not finite, and no reader takes that for a number.
fn check_numbers(scene: &Scene) -> Result<()> {
    fn reads_back<T: serde::Serialize + serde::de::DeserializeOwned>(value: &T) -> bool {
        serde_json::to_value(value).and_then(serde_json::from_value::<T>).is_ok()
    }
    if let Some(material) = scene.materials.iter().find(|&material| !reads_back(material)) {
        bail!("material `{}` has a number that is not finite", material.name);
    }
    ensure!(reads_back(&scene.look), "the direction of the view or of up is not finite");
    Ok(())
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::new(format!("the file is damaged: {cause}"))
}

fn check_version(version: u32) -> Result<()> {
    match version {
        0 => Err(damaged("its version is 0")),
        1..=VERSION => Ok(()),
        _ => Err(Error::new(format!(
            "the file is of .flip version {version}, and this program reads up to {VERSION}"
        ))
        .hint("install a later Cellwright")),
    }
}
