//! Reading the files of one name. Triangle's, which have two coordinates and three corners, fit too.

use crate::{MARKER, REMARK, is_ele, other_file};
use cellwright_common::columns::{add_columns, cast, define_materials, settle_hyper};
use cellwright_common::scan::{Lines, Words, narrow};
use cellwright_common::{Description, solids};
use cellwright_core::scene::{ScalarType, Values};
use cellwright_core::{
    Attribute, Context, DVec3, Domain, Error, Lists, Mesh, Result, Scene, Source,
};
use cellwright_core::{bail, ensure};

/// In one row, each of them one number.
pub(crate) const MOST_ATTRIBUTES: usize = 4096;

pub(crate) fn scene(source: &mut Source, context: &Context) -> Result<Scene> {
    let path = source.path().unwrap_or("".as_ref()).to_owned();
    let (own, given) = (if is_ele(&path) { "ele" } else { "node" }, source.bytes()?);
    let table = |extension: &str, shape: fn([usize; 4]) -> Result<Shape>| {
        if extension == own {
            return Table::parse(&given, shape).map(Some);
        }
        let name = format!("{}.{extension}", path.file_stem().unwrap_or_default().display());
        let Some(file) = other_file(&path, extension) else { return Ok(None) };
        Table::parse(&Source::open(&file)?.bytes()?, shape)
            .map(Some)
            .map_err(|error| error.at(name))
    };
    let Some(nodes) = table("node", node_shape)? else {
        return Err(Error::new("its .node file was not found").hint("keep both in one folder"));
    };
    let (cells, walls) = (table("ele", ele_shape)?, table("face", face_shape)?);
    if cells.is_none() {
        context.warn("there is no .ele file beside it, so no tetrahedra are read");
    }
    assemble(&nodes, &cells.unwrap_or_default(), &walls.unwrap_or_default(), context)
}

/// How many numbers of each kind follow a row's own number.
#[derive(Default)]
struct Shape {
    geometry: usize,
    attributes: usize,
    markers: usize,
}

fn node_shape([_, dimension, attributes, markers]: [usize; 4]) -> Result<Shape> {
    ensure!(
        matches!(dimension, 0 | 2 | 3) && markers < 2,
        "this is not the first line of a .node file"
    );
    Ok(Shape { geometry: if dimension == 2 { 2 } else { 3 }, attributes, markers })
}

fn ele_shape([_, corners, attributes, _]: [usize; 4]) -> Result<Shape> {
    ensure!(matches!(corners, 0 | 3 | 4 | 6 | 10), "an element cannot have {corners} nodes");
    Ok(Shape { geometry: if corners == 0 { 4 } else { corners }, attributes, markers: 0 })
}

fn face_shape([_, markers, ..]: [usize; 4]) -> Result<Shape> {
    Ok(Shape { geometry: 3, attributes: 0, markers: markers.min(1) })
}

#[derive(Default)]
struct Table {
    shape: Shape,
    /// The rows end to end, each after its own number.
    numbers: Vec<f64>,
    lines: Vec<usize>,
    descriptions: Vec<Description>,
}

impl Table {
    fn parse(bytes: &[u8], shape: fn([usize; 4]) -> Result<Shape>) -> Result<Self> {
        let text = narrow(bytes);
        let (mut table, mut lines) = (Self::default(), Lines::new(&text));
        table.fill(&mut lines, shape).map_err(|error| lines.locate(error))?;
        let remarks = Lines::new(&text).take_while(|line| Words(line).is_done());
        let remarks = remarks.filter_map(|line| line.strip_prefix(REMARK.as_bytes()));
        table.descriptions = remarks.filter_map(|json| serde_json::from_slice(json).ok()).collect();
        Ok(table)
    }

    fn fill(&mut self, lines: &mut Lines, shape: fn([usize; 4]) -> Result<Shape>) -> Result<()> {
        let Some(mut words) = lines.next_filled() else { bail!("the file is empty") };
        let mut header = [0; 4];
        for number in &mut header {
            *number = if words.is_done() { 0 } else { words.integer::<u32>()? as usize };
        }
        self.shape = shape(header)?;
        ensure!(
            self.shape.attributes <= MOST_ATTRIBUTES,
            "there are more than {MOST_ATTRIBUTES} attributes"
        );
        for row in 0..header[0] {
            let Some(mut words) = lines.next_filled() else {
                bail!("the file ends early, after {row} of {} rows", header[0]);
            };
            for _ in 0..self.width() {
                self.numbers.push(words.float()?);
            }
            self.lines.push(lines.number);
        }
        ensure!(
            lines.next_filled().is_none(),
            "there are more rows than the {} declared",
            header[0]
        );
        Ok(())
    }

    fn width(&self) -> usize {
        1 + self.shape.geometry + self.shape.attributes + self.shape.markers
    }

    fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.numbers.chunks_exact(self.width())
    }

    /// The first `count` nodes of each row, as vertices.
    fn corners(&self, count: usize, nodes: &Table, extension: &str) -> Result<Vec<u32>> {
        let (first, mut corners) = (nodes.numbers.first().copied().unwrap_or(0.0), Vec::new());
        for (row, line) in self.rows().zip(&self.lines) {
            for &node in &row[1..=count] {
                let vertex = (node - first) as u32;
                let is_there = nodes.numbers.get(vertex as usize * nodes.width()) == Some(&node);
                ensure!(
                    is_there,
                    "line {line} of the .{extension} file: there is no node {node} in its place"
                );
                corners.push(vertex);
            }
        }
        Ok(corners)
    }

    /// A lone attribute that no remark names is called `lone`.
    fn attributes(&self, domain: Domain, lone: &str) -> Vec<Attribute> {
        let (mut at, mut columns) = (1 + self.shape.geometry, Vec::new());
        let (end, mut described) = (at + self.shape.attributes, self.descriptions.iter());
        let column = |name: &str, at: usize, width: usize| {
            let values: Vec<f64> =
                self.rows().flat_map(|row| &row[at..at + width]).copied().collect();
            Attribute::new(name, domain, width, values)
        };
        while at < end {
            let next = match described.next().filter(|d| (1..=end - at).contains(&d.width)) {
                Some(description) => description.restore(column("", at, description.width)),
                None if self.shape.attributes == 1 => whole(column(lone, at, 1)),
                None => column(&format!("attribute_{}", at - self.shape.geometry), at, 1),
            };
            at += next.width;
            columns.push(next);
        }
        columns.extend((self.shape.markers > 0).then(|| whole(column(MARKER, end, 1))));
        columns
    }
}

/// Whole numbers are ids, which edits must not blend.
fn whole(column: Attribute) -> Attribute {
    let integers = cast(&column.values, ScalarType::I32);
    let is_whole = Values::from(integers.to_f64()) == column.values;
    if is_whole { Attribute::new(column.name, column.domain, 1, integers) } else { column }
}

fn assemble(nodes: &Table, cells: &Table, walls: &Table, context: &Context) -> Result<Scene> {
    let z = |row: &[f64]| if nodes.shape.geometry == 3 { row[3] } else { 0.0 };
    let positions = nodes.rows().map(|row| DVec3::new(row[1], row[2], z(row))).collect();
    if cells.shape.geometry > 4 {
        context.warn("the elements are quadratic; their mid-edge nodes become unused vertices");
    }
    let dim = if matches!(cells.shape.geometry, 3 | 6) { 2 } else { 3 };
    let corners = cells.corners(dim + 1, nodes, "ele")?;
    let mut mesh = if dim == 2 {
        Mesh::from_faces(positions, Lists::uniform(3, corners))
    } else {
        let faces = |&[a, b, c, d]: &[u32; 4]| [a, c, b, a, b, d, b, c, d, a, d, c];
        let faces = Lists::uniform(3, corners.as_chunks().0.iter().flat_map(faces).collect());
        let volumes = Lists::uniform(4, (0..faces.len() as u32).collect());
        let listed = Lists::uniform(3, walls.corners(3, nodes, "face")?);
        let (mut mesh, numbers) = solids::complex(positions, &listed, &faces, &volumes);
        let mut rows = vec![None; mesh.count(2)];
        numbers.iter().zip(0..).for_each(|(&face, row)| rows[face as usize] = Some(row));
        mesh.attributes
            .extend(walls.attributes(Domain::FACES, "").iter().map(|a| a.gather_or_zero(&rows)));
        mesh
    };
    let columns = [
        nodes.attributes(Domain::VERTICES, "attribute"),
        cells.attributes(Domain::Cells(dim), "region"),
    ];
    add_columns(&mut mesh, columns.into_iter().flatten().filter(|column| !column.is_empty()));
    settle_hyper(&mut mesh);
    let mut scene = Scene::of("", mesh);
    define_materials(&mut scene);
    Ok(scene)
}
