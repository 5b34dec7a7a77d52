//! Reading an unstructured grid: an object for each piece.

use crate::REMARK;
use crate::arrays::{Storage, scalar_of};
use crate::cells::{Cells, POLYHEDRON};
use crate::xml::{self, Tag};
use cellwright_common::binary::{first_beyond, indices, positions};
use cellwright_common::columns::{add_columns, define_materials, moved, settle_hyper};
use cellwright_common::scan::narrow;
use cellwright_common::{Description, Dropped};
use cellwright_core::scene::{ScalarType, names};
use cellwright_core::{
    Attribute, Context, Domain, Error, Lists, Mesh, Result, Scene, bail, ensure,
};

pub(crate) fn scene(file: &[u8], context: &Context) -> Result<Scene> {
    let file = narrow(file);
    let (text, appended) = xml::split(&file);
    let tags = xml::parse(&text, "UnstructuredGrid")?;
    let (storage, mut scene, mut unread) =
        (Storage::new(&tags, appended), Scene::default(), Dropped::default());
    for tag in tags.iter().filter(|tag| tag.parent == "FieldData") {
        match tag.get("Name").unwrap_or_default() {
            "TimeValue" | "TIME" => {
                let times = storage.values(tag, None, context)?.to_f64();
                scene.time = times.into_iter().find(|time| time.is_finite()).unwrap_or(0.0);
            }
            name => unread.add(format!("field data `{name}`")),
        }
    }
    for tags in tags.chunk_by(|_, next| next.name != "Piece").skip(1) {
        let mesh = Piece { tags, storage: &storage, context }.mesh(&mut unread)?;
        let name = tags[0].get("Name").unwrap_or_default();
        scene.objects.push(cellwright_core::scene::Object::new(name, mesh));
    }
    define_materials(&mut scene);
    unread.warn("not read", context);
    Ok(scene)
}

struct Piece<'a> {
    /// The `Piece` tag, and those after it.
    tags: &'a [Tag<'a>],
    storage: &'a Storage<'a>,
    context: &'a Context<'a>,
}

impl Piece<'_> {
    fn mesh(&self, unread: &mut Dropped) -> Result<Mesh> {
        let piece = &self.tags[0];
        let (points, count) = (piece.count("NumberOfPoints", 0)?, piece.count("NumberOfCells", 0)?);
        let places = self.tags.iter().find(|tag| tag.parent == "Points" && points > 0);
        let most = Some(points.saturating_add(1).saturating_mul(3) - 1);
        let places = places.map(|tag| self.storage.values(tag, most, self.context)).transpose()?;
        let places = places.map(positions).unwrap_or_default();
        ensure!(
            places.len() == points,
            "line {}: there are {} of {points} points",
            piece.line,
            places.len()
        );
        let cells = if count > 0 { self.cells(count, &places)? } else { Cells::default() };
        unread.add_if(
            cells.any_curved,
            "the curvature of higher-order cells (their other points stay unused)",
        );
        let (mut mesh, sources) = cells.finish(places);

        let mut columns = Vec::new();
        for tag in self.tags.iter().filter(|tag| matches!(&*tag.parent, "PointData" | "CellData")) {
            let rows = if tag.parent == "PointData" { points } else { count };
            if scalar_of(tag).is_none() {
                unread.add(format!(
                    "array `{}`, which is not numbers",
                    tag.get("Name").unwrap_or_default()
                ));
            } else if rows > 0 {
                let (column, on) = self.column(tag, rows)?;
                if tag.parent == "PointData" {
                    columns.push(column);
                    continue;
                }
                let listed = (0..4).filter(|&dim| !sources[dim].is_empty());
                let remarked = listed.clone().find(|&dim| on == Some(Domain::Cells(dim)));
                for dim in listed.filter(|&dim| remarked.is_none_or(|only| only == dim)) {
                    // The faces of volumes get rows too, and may far outnumber the file's cells.
                    let blanks = sources[dim].len().saturating_sub(rows) as f64;
                    self.storage.spend(blanks * column.width as f64, self.context)?;
                    columns.push(moved(column.gather_or_zero(&sources[dim]), Domain::Cells(dim)));
                }
            }
        }
        add_columns(&mut mesh, columns);
        settle_hyper(&mut mesh);
        Ok(mesh)
    }

    /// An array as a column, and the domain that a remark gives it.
    fn column(&self, tag: &Tag, rows: usize) -> Result<(Attribute, Option<Domain>)> {
        let width = tag.count("NumberOfComponents", 1)?;
        let values = self.storage.values(tag, rows.checked_mul(width), self.context)?;
        let given = tag.get("Name").unwrap_or("array");
        let fits = (1..=1 << 16).contains(&width) && rows.checked_mul(width) == Some(values.len());
        ensure!(
            fits,
            "line {}: array `{given}` has {} numbers for {rows} rows of {width}",
            tag.line,
            values.len()
        );
        let name = match (given.to_lowercase().as_str(), width, values.scalar_type()) {
            ("normals", 3, _) => names::NORMAL,
            ("tcoords" | "texturecoordinates" | "texture coordinates", 2, _) => names::UV,
            ("rgb" | "rgba" | "colors", 3 | 4, ScalarType::U8) => names::COLOR,
            _ => given,
        };
        let column = Attribute::new(name, Domain::VERTICES, width, values);
        Ok(match tag.get(REMARK).and_then(|json| serde_json::from_str::<Description>(json).ok()) {
            Some(description) => (description.restore(column), Some(description.on)),
            None => (column, None),
        })
    }

    fn array(&self, name: &str) -> Result<Vec<u32>> {
        let tag =
            self.tags.iter().find(|tag| tag.parent == "Cells" && tag.get("Name") == Some(name));
        tag.map_or(Ok(Vec::new()), |tag| self.storage.values(tag, None, self.context).map(indices))
    }

    /// Lists from an array of their ends, in which -1 means an empty one, and one of their items.
    fn lists(&self, ends: &str, items: &str) -> Result<Lists> {
        let mut offsets = vec![0];
        for end in self.array(ends)? {
            offsets.push(if end == u32::MAX { offsets[offsets.len() - 1] } else { end });
        }
        Lists::from_parts(offsets, self.array(items)?).map_err(|_| {
            self.tags[0].locate(Error::new(format!("`{ends}` does not fit `{items}`")))
        })
    }

    fn cells(&self, count: usize, places: &[cellwright_core::DVec3]) -> Result<Cells> {
        let (corners, kinds, line) =
            (self.lists("offsets", "connectivity")?, self.array("types")?, self.tags[0].line);
        ensure!(
            corners.len() == count && kinds.len() == count,
            "line {line}: the arrays do not hold {count} cells"
        );
        self.context.allow_cells(count as f64)?;
        // Version 2.3 of the format replaced a stream of faces for each cell by two levels of lists.
        let streams = self.lists("faceoffsets", "faces")?;
        let (shells, loops) = (
            self.lists("polyhedron_offsets", "polyhedron_to_faces")?,
            self.lists("face_offsets", "face_connectivity")?,
        );
        let faces_of = |cell: usize| -> Option<Lists> {
            if cell < shells.len() {
                let face = |&face: &u32| {
                    ((face as usize) < loops.len()).then(|| loops[face as usize].iter().copied())
                };
                return shells[cell].iter().map(face).collect();
            }
            let (&faces, mut rest) =
                (cell < streams.len()).then(|| streams[cell].split_first())??;
            let next = |_| {
                let size = *rest.split_off_first()? as usize;
                Some(rest.split_off(..size)?.iter().copied())
            };
            (0..faces).map(next).collect()
        };
        let (mut cells, none) = (Cells::default(), Lists::new());
        for (cell, (corners, kind)) in corners.iter().zip(kinds).enumerate() {
            let kind = u8::try_from(kind).unwrap_or(u8::MAX);
            if kind == POLYHEDRON && cell < shells.len() {
                // A cell may name one long face many times.
                let known =
                    shells[cell].iter().map(|&face| face as usize).filter(|&f| f < loops.len());
                self.storage
                    .spend(known.map(|face| loops[face].len() as f64).sum(), self.context)?;
            }
            let faces = (kind == POLYHEDRON).then(|| faces_of(cell)).flatten();
            let faces = faces.as_ref().unwrap_or(&none);
            if [corners, faces.items()]
                .iter()
                .any(|used| first_beyond(used, places.len()).is_some())
            {
                bail!("line {line}: cell {cell} uses a point that does not exist");
            }
            cells
                .add(cell as u32, kind, corners, faces, places)
                .map_err(|e| e.at(format!("line {line}: cell {cell}")))?;
        }
        Ok(cells)
    }
}
