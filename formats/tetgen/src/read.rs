//! Reading the files of one name. Triangle's, which have two coordinates and three corners, fit too.

use crate::table::{Header, Shape, Table, whole};
use crate::{MARKER, is_ele, other_file};
use cellwright_core::{Context, DVec3, Error, Result, Scene, Source, ensure};
use cellwright_elements::{Array, Dims, Family, Grid, Kind, scene_of};

pub(crate) fn scene(source: &mut Source, context: &Context) -> Result<Scene> {
    let path = source.path().unwrap_or("".as_ref()).to_owned();
    let (own, given) = (if is_ele(&path) { "ele" } else { "node" }, source.bytes()?);
    let table = |extension: &str, shape: &Header| {
        if extension == own {
            return Table::parse(&given, shape).map(Some);
        }
        let name = format!("{}.{extension}", path.file_stem().unwrap_or_default().display());
        let Some(file) = other_file(&path, extension) else { return Ok(None) };
        Table::parse(&Source::open(&file)?.bytes()?, shape)
            .map(Some)
            .map_err(|error| error.at(name))
    };
    let Some(nodes) = table("node", &node_shape)? else {
        return Err(Error::new("its .node file was not found").hint("keep both in one folder"));
    };
    let cells = table("ele", &ele_shape)?;
    if cells.is_none() {
        context.warn("there is no .ele file beside it, so no tetrahedra are read");
    }
    let cells = cells.unwrap_or_default();
    let (top, is_quadratic) =
        (if matches!(cells.shape.geometry, 3 | 6) { 2 } else { 3 }, cells.shape.geometry > 4);
    let lower = |extension, [few, many]: [usize; 2]| {
        // Only some versions list the middle nodes here, and a row may end with its neighbours.
        table(extension, &move |[_, markers, ..], width| {
            let markers = markers.min(1);
            let geometry = if is_quadratic && width > many + markers { many } else { few };
            Ok(Shape { geometry, attributes: 0, markers })
        })
    };

    let mut files = Files {
        nodes: &nodes,
        grid: Grid::default(),
        markers: Vec::new(),
        marked: Dims::default(),
    };
    files.add(top, &cells, "ele")?;
    lower("face", [3, 6])?
        .filter(|_| top == 3)
        .map_or(Ok(()), |faces| files.add(2, &faces, "face"))?;
    // A mesh does not need its edges, and they may be left over from another of the name.
    let edges = lower("edge", [2, 3])
        .and_then(|edges| edges.map_or(Ok(()), |edges| files.add(1, &edges, "edge")));
    if let Err(error) = edges {
        context.warn(format!("the edges are not read: {}", error.message()));
    }
    let has_edges = files.grid.dims().has(1);
    let mut scene = scene_of(vec![files.finish(top, &cells)], Family::TetGen, context)?;
    // They are the sides of faces, which a surface format must not take for lines.
    scene.meshes_mut().filter(|_| has_edges).for_each(|mesh| mesh.list_edges());
    Ok(scene)
}

fn node_shape([_, dimension, attributes, markers]: [usize; 4], _: usize) -> Result<Shape> {
    ensure!(
        matches!(dimension, 0 | 2 | 3) && markers < 2,
        "this is not the first line of a .node file"
    );
    Ok(Shape { geometry: if dimension == 2 { 2 } else { 3 }, attributes, markers })
}

fn ele_shape([_, corners, attributes, _]: [usize; 4], _: usize) -> Result<Shape> {
    ensure!(matches!(corners, 0 | 3 | 4 | 6 | 10), "an element cannot have {corners} nodes");
    Ok(Shape { geometry: if corners == 0 { 4 } else { corners }, attributes, markers: 0 })
}

struct Files<'a> {
    nodes: &'a Table,
    grid: Grid,
    /// Of each element.
    markers: Vec<f64>,
    marked: Dims,
}

impl Files<'_> {
    fn add(&mut self, dim: usize, table: &Table, extension: &str) -> Result<()> {
        let Some(kind) = Kind::from_tetgen(dim, table.shape.geometry) else { return Ok(()) };
        let (vertices, before) = (table.vertices(self.nodes, extension)?, self.grid.len());
        vertices
            .chunks(table.shape.geometry)
            .for_each(|nodes| self.grid.push(kind, nodes.iter().copied()));
        if let Some(markers) = table.markers() {
            self.markers.resize(before, 0.0);
            self.markers.extend(markers);
            self.marked.add(dim);
        }
        Ok(())
    }

    fn finish(self, top: usize, cells: &Table) -> Grid {
        let Self { nodes, mut grid, mut markers, marked } = self;
        let z = |row: &[f64]| if nodes.shape.geometry == 3 { row[3] } else { 0.0 };
        grid.positions = nodes.rows().map(|row| DVec3::new(row[1], row[2], z(row))).collect();
        grid.node_arrays = nodes.attributes("attribute");
        grid.node_arrays
            .extend(nodes.markers().map(|markers| Array::new(MARKER, 1, whole(markers))));
        for mut array in cells.attributes("region") {
            array.column.values.resize(grid.len() * array.column.width);
            grid.cell_arrays.push(array.on(Dims::from_iter([top])));
        }
        if marked != Dims::default() {
            markers.resize(grid.len(), 0.0);
            grid.cell_arrays.push(Array::new(MARKER, 1, whole(markers)).on(marked));
        }
        grid
    }
}
