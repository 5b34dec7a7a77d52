//! The document under construction, its one buffer, and the two containers.

use crate::uri;
use cellwright_common::binary::little_endian;
use cellwright_common::files::stem_of;
use cellwright_core::scene::Extras;
use cellwright_core::{Context, Error, Result, Target};
use gltf::json::accessor::{ComponentType, GenericComponentType, Type};
use gltf::json::buffer::{Target as Use, View};
use gltf::json::validation::Checked::Valid;
use gltf::json::{Accessor, Index, Root};
use serde_json::{Value, json};
use std::borrow::Cow;
use std::collections::BTreeSet;
use std::io::Write;

#[derive(Default)]
pub(super) struct Output<'a> {
    /// Accessors and views.
    root: Root,
    /// The document's other lists.
    lists: Extras,
    /// The views' bytes, which are not copied into one buffer.
    pieces: Vec<Cow<'a, [u8]>>,
    size: usize,
    pub(super) used: BTreeSet<String>,
    pub(super) required: BTreeSet<String>,
}

impl<'a> Output<'a> {
    /// Adds an entry to a list such as `nodes`, and returns its number.
    pub(super) fn push(&mut self, list: &str, entry: Value) -> usize {
        let list = self.lists.entry(list).or_insert(json!([]));
        list.as_array_mut().map_or(0, |list| {
            list.push(entry);
            list.len() - 1
        })
    }

    pub(super) fn view(&mut self, bytes: Cow<'a, [u8]>, purpose: Option<Use>) -> usize {
        let view = self.root.push(View {
            buffer: Index::new(0),
            byte_length: bytes.len().into(),
            byte_offset: Some(self.size.into()),
            byte_stride: None,
            target: purpose.map(Valid),
            extensions: None,
            extras: Default::default(),
        });
        self.size += bytes.len().next_multiple_of(4);
        self.pieces.push(bytes);
        view.value()
    }

    /// A vertex attribute of one to four floats a row, as little-endian bytes.
    pub(super) fn floats(
        &mut self,
        bytes: Vec<u8>,
        width: usize,
        bounds: Option<[[f32; 3]; 2]>,
    ) -> usize {
        let shape = [Type::Scalar, Type::Vec2, Type::Vec3, Type::Vec4][width - 1];
        let accessor = self.accessor(bytes.into(), ComponentType::F32, shape, Use::ArrayBuffer);
        let entry = &mut self.root.accessors[accessor];
        [entry.min, entry.max] = [0, 1].map(|end| bounds.map(|bounds| json!(bounds[end])));
        accessor
    }

    pub(super) fn indices(&mut self, list: Cow<'a, [u32]>, vertices: usize) -> usize {
        let (bytes, component) = match list {
            // The highest 16-bit index is reserved.
            _ if vertices < 1 << 16 => {
                (list.iter().flat_map(|&i| (i as u16).to_le_bytes()).collect(), ComponentType::U16)
            }
            Cow::Borrowed(list) => (little_endian(list), ComponentType::U32),
            Cow::Owned(list) => (little_endian(&list).into_owned().into(), ComponentType::U32),
        };
        self.accessor(bytes, component, Type::Scalar, Use::ElementArrayBuffer)
    }

    fn accessor(
        &mut self,
        bytes: Cow<'a, [u8]>,
        component: ComponentType,
        shape: Type,
        purpose: Use,
    ) -> usize {
        let count = bytes.len() / component.size() / shape.multiplicity();
        let view = self.view(bytes, Some(purpose));
        let accessor = self.root.push(Accessor {
            buffer_view: Some(Index::new(view as u32)),
            byte_offset: None,
            count: count.into(),
            component_type: Valid(GenericComponentType(component)),
            type_: Valid(shape),
            min: None,
            max: None,
            normalized: false,
            sparse: None,
            extensions: None,
            extras: Default::default(),
        });
        accessor.value()
    }

    fn write_buffer(&self, out: &mut (impl Write + ?Sized)) -> Result<()> {
        for piece in &self.pieces {
            out.write_all(piece)?;
            out.write_all(&[0; 3][..piece.len().next_multiple_of(4) - piece.len()])?;
        }
        Ok(())
    }

    /// Writes the file. `document` holds what is not in a list.
    pub(super) fn finish(
        mut self,
        mut document: Value,
        binary: bool,
        target: &mut Target,
        context: &Context,
    ) -> Result<()> {
        if self.size > 0 {
            let mut buffer = json!({"byteLength": self.size});
            if !binary && target.has_folder() {
                let wanted = format!("{}.bin", stem_of(target));
                let name = target.side_file(&wanted, context, |file| self.write_buffer(file))?;
                buffer["uri"] = uri::escape(&name).into();
            } else if !binary {
                let mut bytes = Vec::new();
                self.write_buffer(&mut bytes)?;
                buffer["uri"] = uri::embed("application/octet-stream", &bytes).into();
            }
            self.push("buffers", buffer);
        }
        let own = [
            ("extensionsUsed", json!(self.used)),
            ("extensionsRequired", json!(self.required)),
            ("accessors", json!(self.root.accessors)),
            ("bufferViews", json!(self.root.buffer_views)),
        ];
        let lists =
            std::mem::take(&mut self.lists).into_iter().chain(own.map(|(k, v)| (k.into(), v)));
        lists.filter(|(_, list)| *list != json!([])).for_each(|(key, list)| document[key] = list);
        if !binary {
            serde_json::to_writer_pretty(&mut *target, &document)?;
            return Ok(writeln!(target)?);
        }

        let mut json = serde_json::to_vec(&document)?;
        json.resize(json.len().next_multiple_of(4), b' ');
        let length = 20 + json.len() + if self.size > 0 { 8 + self.size } else { 0 };
        let length = u32::try_from(length)
            .map_err(|_| Error::new("a GLB holds at most 4 GiB").hint("write .gltf instead"))?;
        let words = [
            *b"glTF",
            2u32.to_le_bytes(),
            length.to_le_bytes(),
            (json.len() as u32).to_le_bytes(),
            *b"JSON",
        ];
        target.write_all(words.as_flattened())?;
        target.write_all(&json)?;
        if self.size > 0 {
            target.write_all([(self.size as u32).to_le_bytes(), *b"BIN\0"].as_flattened())?;
        }
        self.write_buffer(target)
    }
}
