//! Buffers, views and accessors, with every range checked before anything is allocated.

use super::document::{Document, entry, index};
use crate::rows::Rows;
use crate::{meshopt, uri};
use cellwright_common::NUMBERS_PER_CELL;
use cellwright_common::binary::{Endian, first_beyond, indices};
use cellwright_common::files::data_file;
use cellwright_core::plugin::open_file;
use cellwright_core::scene::{ScalarType, Values};
use cellwright_core::{Context, Result, bail, ensure};
use gltf::json::accessor::{ComponentType, Type, sparse::Sparse};
use gltf::json::validation::Checked;
use std::borrow::Cow;
use std::cell::{Cell, OnceCell};
use std::io::Read;
use std::path::Path;

pub(super) struct Data<'a> {
    pub(super) document: &'a Document,
    pub(super) folder: Option<&'a Path>,
    pub(super) context: &'a Context<'a>,
    allow_outside: bool,
    /// Loaded when first used, since a fallback buffer need not exist.
    buffers: Vec<OnceCell<Cow<'a, [u8]>>>,
    inflated: Vec<OnceCell<Vec<u8>>>,
    /// The bytes read so far, which bound an accessor that has none of its own.
    backing: Cell<usize>,
    /// Many primitives may use one accessor, so what is made of them is counted.
    numbers_made: Cell<f64>,
}

impl<'a> Data<'a> {
    pub(super) fn new(
        document: &'a Document,
        (binary, file_size): (Option<Cow<'a, [u8]>>, usize),
        folder: Option<&'a Path>,
        allow_outside: bool,
        context: &'a Context<'a>,
    ) -> Self {
        let mut buffers = vec![OnceCell::new(); document.buffers.len()];
        if let Some(binary) = binary
            && document.buffers.first().is_some_and(|buffer| buffer.uri.is_none())
        {
            buffers[0] = binary.into();
        }
        let inflated = vec![OnceCell::new(); document.buffer_views.len()];
        let (backing, numbers_made) = (Cell::new(file_size), Cell::new(0.0));
        Self { document, folder, context, allow_outside, buffers, inflated, backing, numbers_made }
    }

    /// Counts numbers towards the limit on cells, before they are made.
    pub(super) fn spend(&self, numbers: usize) -> Result<()> {
        self.numbers_made.update(|made| made + numbers as f64);
        self.context.allow_cells(self.numbers_made.get() / NUMBERS_PER_CELL)
    }

    /// How many cells the limit still allows.
    pub(super) fn cells_left(&self) -> u64 {
        let spent = self.numbers_made.get() / NUMBERS_PER_CELL;
        self.context.host().max_cells().saturating_sub(spent as u64)
    }

    fn buffer(&self, number: usize) -> Result<&[u8]> {
        let slot = entry(&self.buffers, number, "buffer")?;
        if let Some(bytes) = slot.get() {
            return Ok(bytes);
        }
        let buffer = &self.document.buffers[number];
        let Some(address) = &buffer.uri else { bail!("buffer {number} has no data") };
        let bytes =
            uri::embedded(address).unwrap_or_else(|| self.load(address, buffer.byte_length.0));
        let bytes = bytes.map_err(|error| error.at(format!("buffer {number}")))?;
        self.backing.update(|size| size + bytes.len());
        Ok(slot.get_or_init(|| bytes.into()))
    }

    fn load(&self, address: &str, length: u64) -> Result<Vec<u8>> {
        let path = data_file(self.folder, &uri::path(address, self.folder), self.allow_outside)?;
        let (file, mut bytes) = (open_file(&path)?, Vec::new());
        let length = length.min(file.metadata()?.len());
        bytes.reserve_exact(length as usize);
        file.take(length).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn slice(&self, buffer: usize, start: u64, length: u64) -> Result<&[u8]> {
        let bytes = self.buffer(buffer)?;
        let end = start.saturating_add(length);
        ensure!(
            end <= bytes.len() as u64,
            "buffer {buffer} ends early: it has {} bytes, and a view needs {end}",
            bytes.len()
        );
        Ok(&bytes[start as usize..end as usize])
    }

    pub(super) fn view(&self, number: usize) -> Result<&[u8]> {
        let view = entry(&self.document.buffer_views, number, "buffer view")?;
        let packed = view.extensions.as_ref().and_then(|extensions| {
            meshopt::EXTENSIONS.iter().find_map(|name| extensions.others.get(*name))
        });
        let Some(packed) = packed else {
            let start = view.byte_offset.map_or(0, |offset| offset.0);
            return self.slice(view.buffer.value(), start, view.byte_length.0);
        };
        if let Some(bytes) = self.inflated[number].get() {
            return Ok(bytes);
        }
        let field = |key: &str| index(&packed[key]).unwrap_or(0);
        let word = |key: &str| packed[key].as_str().unwrap_or("NONE");
        let source =
            self.slice(field("buffer"), field("byteOffset") as u64, field("byteLength") as u64)?;
        self.spend(field("count").saturating_mul(field("byteStride")) / 4)
            .map_err(|error| error.at(format!("buffer view {number}")))?;
        let bytes = meshopt::decode(
            source,
            field("count"),
            field("byteStride"),
            word("mode"),
            word("filter"),
        )
        .map_err(|error| error.at(format!("buffer view {number}")))?;
        Ok(self.inflated[number].get_or_init(|| bytes))
    }

    pub(super) fn accessor(&self, number: usize) -> Result<Rows> {
        let accessor = entry(&self.document.accessors, number, "accessor")?;
        self.rows(accessor).map_err(|error| error.at(format!("accessor {number}")))
    }

    fn rows(&self, accessor: &gltf::json::Accessor) -> Result<Rows> {
        let (Checked::Valid(component), Checked::Valid(shape)) =
            (accessor.component_type, accessor.type_)
        else {
            bail!("its type is not one of glTF's");
        };
        let (scalar, width) = (scalar(component.0), shape.multiplicity());
        let is_padded = matches!((shape, scalar.size()), (Type::Mat2, 1) | (Type::Mat3, 1 | 2));
        ensure!(!is_padded, "matrices with padded columns are not read");
        ensure!(accessor.count.0 < 1 << 32, "it has more than 2^32 - 1 rows");
        let count = accessor.count.0 as usize;
        let mut values = if let Some(view) = accessor.buffer_view {
            let start = accessor.byte_offset.map_or(0, |offset| offset.0);
            self.strided(view.value(), start, scalar, [count, width])?
        } else {
            ensure!(count <= self.backing.get().max(1 << 16), "it has {count} rows and no data");
            self.spend(count * width)?;
            Values::zeros(scalar, count * width)
        };
        if let Some(sparse) = &accessor.sparse {
            self.overlay(sparse, &mut values, width)?;
        }
        Ok(Rows { values, width, normalized: accessor.normalized })
    }

    fn strided(
        &self,
        view: usize,
        start: u64,
        scalar: ScalarType,
        shape: [usize; 2],
    ) -> Result<Values> {
        let (bytes, [count, width]) = (self.view(view)?, shape);
        let size = width * scalar.size();
        let stride = self.document.buffer_views[view].byte_stride.map(|stride| stride.0);
        let stride = stride.filter(|&stride| stride > 0).unwrap_or(size);
        ensure!(stride >= size, "its rows of {size} bytes are only {stride} apart");
        let span =
            count.checked_sub(1).map_or(0, |last| last as u128 * stride as u128 + size as u128);
        let end = u128::from(start) + span;
        ensure!(end <= bytes.len() as u128, "it runs to byte {end} of a view of {}", bytes.len());
        self.spend(count * width)?;
        Ok(Endian::Little.column(&bytes[start as usize..], scalar, shape, stride))
    }

    fn overlay(&self, sparse: &Sparse, values: &mut Values, width: usize) -> Result<()> {
        let Checked::Valid(component) = sparse.indices.component_type else {
            bail!("the type of its sparse indices is not one of glTF's");
        };
        let (count, at, with) = (sparse.count.0 as usize, &sparse.indices, &sparse.values);
        let rows = self.strided(
            at.buffer_view.value(),
            at.byte_offset.0,
            scalar(component.0),
            [count, 1],
        )?;
        let rows = indices(rows);
        let new = self.strided(
            with.buffer_view.value(),
            with.byte_offset.0,
            values.scalar_type(),
            [count, width],
        )?;
        ensure!(first_beyond(&rows, values.len() / width).is_none(), "a sparse index is too high");
        let size = width * values.scalar_type().size();
        for (&row, bytes) in rows.iter().zip(new.as_bytes().chunks_exact(size)) {
            values.as_mut_bytes()[row as usize * size..][..size].copy_from_slice(bytes);
        }
        Ok(())
    }
}

fn scalar(component: ComponentType) -> ScalarType {
    match component {
        ComponentType::I8 => ScalarType::I8,
        ComponentType::U8 => ScalarType::U8,
        ComponentType::I16 => ScalarType::I16,
        ComponentType::U16 => ScalarType::U16,
        ComponentType::U32 => ScalarType::U32,
        ComponentType::F32 => ScalarType::F32,
    }
}
