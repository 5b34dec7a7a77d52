//! Writing a legacy file.

use super::{Remarks, SECTIONS, SIGNATURE, TITLE, TYPES, Version, WriteOptions};
use crate::REMARK;
use crate::arrays::{interpret, of_strings, pack_bits, remark, strings};
use crate::cells::{POLYDATA_LISTS, face_stream, in_polydata_list, swap_upright_edges};
use crate::dataset::{Hints, Output};
use cellwright_common::binary::{Endian, first_beyond};
use cellwright_common::columns::cast;
use cellwright_common::parallel::write_rows;
use cellwright_common::{Dropped, Print};
use cellwright_core::scene::{ScalarType, Values};
use cellwright_core::{Context, Lists, Result, Scene, ensure};
use cellwright_elements::{Array, Dims, Export, Family, Grid, Kind, Storage};
use std::io::Write;

/// VTK reads a name or a title into a buffer of 256 bytes.
const LONGEST_NAME: usize = 240;

pub(super) fn scene(
    scene: &Scene,
    out: &mut (dyn Write + Send),
    options: &WriteOptions,
    context: &Context,
) -> Result<()> {
    let (hints, mut dropped) = (Hints::of(scene), Dropped::default());
    let is_flat = scene.objects.iter().all(|object| object.mesh.dimension() < 3);
    let is_polydata = options.polydata || hints.polydata && is_flat;
    let family = if is_polydata { Family::PolyData } else { Family::Vtk };
    let WriteOptions { ascii, surface, polyhedra, ref tag, .. } = *options;
    let export = Export { family, surface, polyhedra, tag: tag.as_deref() };
    // meshio reads unstructured grids, but not their sections of normals and UVs.
    let Output { mut grid, points, mut fields } =
        Output::of(scene, export, is_polydata, &mut dropped, context)?;
    let has_offsets = options.vtk_version == Some(Version::V5);
    if !has_offsets {
        swap_upright_edges(&mut grid);
    }
    let mut file = File { out, ascii, has_offsets, context };

    let all = grid.node_arrays.iter_mut().chain(&mut grid.cell_arrays).chain(&mut fields);
    all.enumerate().for_each(|(number, array)| fit(array, number, &mut dropped));
    let remarks: Remarks =
        [(&grid.node_arrays, Dims::from_iter([0])), (&grid.cell_arrays, grid.dims())].map(
            |(arrays, listed)| {
                let needed = |array: &Array| {
                    Some(remark(array)).filter(|own| *own != remark(&bare(array).on(listed)))
                };
                arrays
                    .iter()
                    .filter_map(|array| Some((array.about.name.clone(), needed(array)?)))
                    .collect()
            },
        );
    if remarks.iter().any(|side| !side.is_empty()) {
        fields.push(Array::new(REMARK, 1, serde_json::to_vec(&remarks)?));
    }
    let name = Some(escaped(&grid.name)).filter(|name| name.len() < LONGEST_NAME - TITLE.len());
    dropped.add_if(name.is_none(), "the object's long name");
    writeln!(file.out, "{SIGNATURE} {}", if has_offsets { "5.1" } else { "4.2" })?;
    writeln!(
        file.out,
        "{TITLE}{}\n{}",
        name.unwrap_or_default(),
        if ascii { "ASCII" } else { "BINARY" }
    )?;
    writeln!(file.out, "DATASET {}", if is_polydata { "POLYDATA" } else { "UNSTRUCTURED_GRID" })?;
    file.field(&Vec::from_iter(&fields))?;
    writeln!(file.out, "POINTS {} {}", points.column.len(), file.type_of(&points))?;
    file.rows(&points)?;
    if is_polydata {
        for (list, [_, keyword]) in POLYDATA_LISTS.iter().enumerate() {
            let cells = Some(in_polydata_list(&grid, list)).filter(|cells| !cells.is_empty());
            cells.iter().try_for_each(|cells| file.lists(keyword, cells))?;
        }
    } else {
        file.cells(&grid)?;
    }
    file.arrays("CELL_DATA", &grid.cell_arrays, &mut dropped)?;
    file.arrays("POINT_DATA", &grid.node_arrays, &mut dropped)?;
    dropped.report("legacy VTK", context);
    Ok(())
}

/// Gives an array a name and a storage that the format has.
fn fit(array: &mut Array, number: usize, dropped: &mut Dropped) {
    let (about, values) = (&mut array.about, &array.column.values);
    if escaped(&about.name).len() > LONGEST_NAME
        || ["NULL_ARRAY", "METADATA"].contains(&&*about.name.to_uppercase())
    {
        dropped.add(format!("the name of array `{}`", about.name));
        about.name = format!("array_{number}");
    }
    if about.components.iter().any(|name| name.is_empty() || escaped(name).len() > LONGEST_NAME) {
        dropped.add(format!("the names of the components of `{}`", about.name));
        about.components.clear();
    }
    let is_narrow = |ids: &[i64]| ids.iter().all(|&id| i32::try_from(id).is_ok());
    if about.storage == Storage::Ids && !values.as_slice().is_some_and(is_narrow) {
        about.storage = Storage::Numbers;
    }
}

/// What a reader makes of an array without a remark, but for its rows.
fn bare(array: &Array) -> Array {
    let (name, column) = (&array.about.name, &array.column);
    let mut bare = match array.about.storage {
        Storage::Strings => of_strings(name, std::iter::empty()),
        _ => Array::new(name, column.width, Values::zeros(column.values.scalar_type(), 0)),
    };
    bare.about.roles.clone_from(&array.about.roles);
    interpret(&mut bare, true);
    bare
}

/// A name as one word of ASCII.
fn escaped(text: &str) -> String {
    let spell = |byte: u8| match byte {
        b'!'..=b'~' if !b"%\"#".contains(&byte) => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    text.bytes().map(spell).collect()
}

struct File<'a> {
    out: &'a mut (dyn Write + Send),
    ascii: bool,
    /// Whether the version is 5.
    has_offsets: bool,
    context: &'a Context<'a>,
}

impl File<'_> {
    fn type_of(&self, array: &Array) -> &'static str {
        match (array.about.storage, array.column.values.scalar_type()) {
            (Storage::Bits, _) => "bit",
            (Storage::Strings, _) => "string",
            (Storage::Ids, _) => "vtkIdType",
            // meshio knows only these names in version 4.
            (_, ScalarType::I64) if !self.has_offsets => "long",
            (_, ScalarType::U64) if !self.has_offsets => "unsigned_long",
            (_, scalar) => TYPES.iter().find(|row| row.1 == scalar).map_or("", |row| row.0),
        }
    }

    fn cells(&mut self, grid: &Grid) -> Result<()> {
        if grid.kinds.contains(&Kind::POLYHEDRON) {
            let list = |cell: usize| match grid.kinds[cell] {
                Kind::POLYHEDRON => face_stream(grid, cell).collect(),
                _ => grid.nodes[cell].to_vec(),
            };
            self.lists("CELLS", &(0..grid.len()).map(list).collect())?;
        } else {
            self.lists("CELLS", &grid.nodes)?;
        }
        writeln!(self.out, "CELL_TYPES {}", grid.len())?;
        self.numbers(&Vec::from_iter(grid.kinds.iter().map(|kind| i32::from(kind.vtk()))).into(), 1)
    }

    fn lists(&mut self, keyword: &str, lists: &Lists) -> Result<()> {
        let (count, items) = (lists.len(), lists.items());
        if self.has_offsets {
            writeln!(self.out, "{keyword} {} {}", count + 1, items.len())?;
            for (name, indices) in [("OFFSETS", lists.offsets()), ("CONNECTIVITY", items)] {
                writeln!(self.out, "{name} vtktypeint64")?;
                self.numbers(&Vec::from_iter(indices.iter().map(|&i| i64::from(i))).into(), 12)?;
            }
            return Ok(());
        }
        let fits = count + items.len() < 1 << 31 && first_beyond(items, 1 << 31).is_none();
        ensure!(fits, "the mesh is too large for version 4.2; add --vtk-version 5.1");
        writeln!(self.out, "{keyword} {count} {}", count + items.len())?;
        let ascii = self.ascii;
        write_rows(self.out, self.context, count, |cells, out| {
            for list in cells.map(|cell| &lists[cell]) {
                for number in [list.len() as u32].iter().chain(list) {
                    if ascii {
                        out.integer(*number);
                        out.push(b' ');
                    } else {
                        out.extend(number.to_be_bytes());
                    }
                }
                out.last_mut().filter(|_| ascii).into_iter().for_each(|last| *last = b'\n');
            }
        })?;
        Ok(self.out.write_all(if ascii { b"" } else { b"\n" })?)
    }

    /// An array with a role gets its section. The others go into a field, since VTK reads only the
    /// first section of each kind unless it is told to.
    fn arrays(&mut self, keyword: &str, arrays: &[Array], dropped: &mut Dropped) -> Result<()> {
        let Some(first) = arrays.first() else { return Ok(()) };
        writeln!(self.out, "{keyword} {}", first.column.len())?;
        let mut others = Vec::new();
        for array in arrays {
            let (width, name, kind) =
                (array.column.width, escaped(&array.about.name), self.type_of(array));
            let fits = |row: &&(&str, &str, Option<usize>)| {
                array.has_role(row.1) && row.2.map_or(width <= 4, |own| own == width)
            };
            let section = SECTIONS.iter().find(fits);
            for role in
                array.about.roles.iter().filter(|&role| section.is_none_or(|row| row.1 != role))
            {
                dropped.add(format!("the role of `{}` as {role}", array.about.name));
            }
            match section.map(|row| row.0) {
                Some("SCALARS") => {
                    writeln!(self.out, "SCALARS {name} {kind} {width}\nLOOKUP_TABLE default")?
                }
                Some(keyword @ "TEXTURE_COORDINATES") => {
                    writeln!(self.out, "{keyword} {name} {width} {kind}")?
                }
                Some(keyword) => writeln!(self.out, "{keyword} {name} {kind}")?,
                None => others.push(array),
            }
            section.map_or(Ok(()), |_| self.rows(array))?;
        }
        self.field(&others)
    }

    fn field(&mut self, arrays: &[&Array]) -> Result<()> {
        if !arrays.is_empty() {
            writeln!(self.out, "FIELD FieldData {}", arrays.len())?;
        }
        arrays.iter().try_for_each(|array| {
            let (name, column) = (escaped(&array.about.name), &array.column);
            let kind = self.type_of(array);
            writeln!(self.out, "{name} {} {} {kind}", column.width, column.len())?;
            self.rows(array)
        })
    }

    fn rows(&mut self, array: &Array) -> Result<()> {
        let (values, width) = (&array.column.values, array.column.width);
        let per_line = if width == 1 { 12 } else { width };
        match array.about.storage {
            Storage::Strings => {
                strings(array).try_for_each(|text| self.string(text))?;
                writeln!(self.out)?;
            }
            Storage::Bits if !self.ascii => {
                self.numbers(&pack_bits(values.as_bytes()).into(), 1)?
            }
            Storage::Ids => self.numbers(&cast(values, ScalarType::I32), per_line)?,
            _ => self.numbers(values, per_line)?,
        }
        if !array.about.components.is_empty() {
            let names: Vec<String> =
                array.about.components.iter().map(|name| escaped(name)).collect();
            writeln!(self.out, "METADATA\nCOMPONENT_NAMES\n{}\n", names.join("\n"))?;
        }
        Ok(())
    }

    fn string(&mut self, text: &str) -> std::io::Result<()> {
        match text.len() as u64 {
            _ if self.ascii => return writeln!(self.out, "{}", escaped(text)),
            short @ ..64 => self.out.write_all(&[3 << 6 | short as u8])?,
            long => self.out.write_all(&long.to_be_bytes())?,
        }
        self.out.write_all(text.as_bytes())
    }

    fn numbers(&mut self, values: &Values, per_line: usize) -> Result<()> {
        let (ascii, size) = (self.ascii, values.scalar_type().size());
        write_rows(self.out, self.context, values.len(), |indices, out| {
            if !ascii {
                out.extend_from_slice(&values.as_bytes()[indices.start * size..indices.end * size]);
                return Endian::Big.swap(out, size);
            }
            for index in indices {
                out.value(values, index);
                let ends_line = (index + 1) % per_line == 0 || index + 1 == values.len();
                out.push(if ends_line { b'\n' } else { b' ' });
            }
        })?;
        Ok(self.out.write_all(if ascii { b"" } else { b"\n" })?)
    }
}
