//! VTK's lists of cells as the elements of a grid.

use cellwright_core::{Error, Lists, Result, bail};
use cellwright_elements::{Grid, Kind, Shape};

const PIXEL: u32 = 8;
const VOXEL: u32 = 11;
/// Lagrange's and Bézier's.
pub(crate) const HIGHER_HEXAHEDRA: [u8; 2] = [72, 79];

/// The lists of a surface, in the order of their cells' data, as XML and the legacy format call them.
pub(crate) const POLYDATA_LISTS: [[&str; 2]; 4] = [
    ["Verts", "VERTICES"],
    ["Lines", "LINES"],
    ["Polys", "POLYGONS"],
    ["Strips", "TRIANGLE_STRIPS"],
];

/// Which of those lists a cell goes in.
pub(crate) fn polydata_list(kind: Kind) -> usize {
    kind.dim() + usize::from(kind == Kind::STRIP)
}

/// The nodes of the cells of a grid that go in one list.
pub(crate) fn in_polydata_list(grid: &Grid, list: usize) -> Lists {
    let cells = grid.kinds.iter().zip(grid.nodes.iter());
    cells
        .filter(|(kind, _)| polydata_list(**kind) == list)
        .map(|(_, n)| n.iter().copied())
        .collect()
}

/// Adds the cells of a surface's list.
pub(crate) fn add_polydata(grid: &mut Grid, list: usize, cells: &Lists) {
    for nodes in cells.iter() {
        let kind = match (list, nodes.len()) {
            (0, 1) => Kind::POINT,
            (0, _) | (2, 0) => Kind::POINTS,
            (1, 2) => Kind::LINE,
            (1, _) | (2, 1) => Kind::POLYLINE,
            (2, size) => Kind::of_face(size),
            _ => Kind::STRIP,
        };
        grid.push(kind, nodes.iter().copied());
    }
}

/// Gives each of a grid's lists of nodes its type.
pub(crate) fn set_types(grid: &mut Grid, types: &[u32]) -> Result<()> {
    grid.kinds.reserve(types.len());
    for (cell, &number) in types.iter().enumerate() {
        let nodes = &mut grid.nodes[cell];
        let kind = match (Kind::from_vtk(number), number, nodes.len()) {
            (Some(kind), _, size) if kind.fits(size) => kind,
            (_, PIXEL, 4) | (_, VOXEL, 8) => {
                nodes.chunks_mut(4).for_each(|ring| ring.swap(2, 3));
                if number == PIXEL { Kind::QUAD } else { Kind::HEXAHEDRON }
            }
            // An empty cell, which is left out as a strip too short for a triangle is.
            (_, 0, 0..=2) => Kind::STRIP,
            // Some programs give a cell the type of its like.
            (_, 1, _) => Kind::POINTS,
            (_, 3, _) => Kind::POLYLINE,
            (_, 5 | 9, size @ 2..) => Kind::of_face(size),
            (_, 12 | 13 | 15 | 16, size @ (6 | 8 | 10 | 12)) => {
                Kind::straight(Shape::Prism(size / 2))
            }
            (_, _, size) => {
                bail!("cell {cell}: a cell of type {number} with {size} points is not read")
            }
        };
        grid.kinds.push(kind);
    }
    Ok(())
}

/// Gives the next cell the faces in a stream: their count, and each one's size and vertices.
pub(crate) fn add_shell(grid: &mut Grid, mut stream: &[u32]) -> Result<()> {
    let (first, cell) = (grid.faces.len() as u32, grid.shells.len());
    for _ in 0..stream.split_off_first().copied().unwrap_or(0) {
        let size = stream.split_off_first().map_or(usize::MAX, |&size| size as usize);
        let short = || Error::new(format!("cell {cell}: this polyhedron lacks faces"));
        grid.faces.push(stream.split_off(..size).ok_or_else(short)?.iter().copied());
    }
    grid.shells.push(first..grid.faces.len() as u32);
    Ok(())
}

/// The faces of a polyhedron as such a stream.
pub(crate) fn face_stream(grid: &Grid, cell: usize) -> impl Iterator<Item = u32> {
    let faces = grid.faces_of(cell);
    let sized =
        faces.clone().flat_map(|face| [face.len() as u32].into_iter().chain(face.iter().copied()));
    [faces.len() as u32].into_iter().chain(sized)
}

/// Before version 2.1 of the XML format and 5.1 of the legacy one, the last two upright edges of a
/// Lagrange or Bézier hexahedron are in each other's place.
pub(crate) fn swap_upright_edges(grid: &mut Grid) {
    let degrees = grid.cell_arrays.iter().find(|array| array.has_role("HigherOrderDegrees"));
    let cells =
        grid.kinds.iter().enumerate().filter(|(_, kind)| HIGHER_HEXAHEDRA.contains(&kind.vtk()));
    for (cell, _) in cells {
        let nodes = &mut grid.nodes[cell];
        let even = [(nodes.len() as f64).cbrt().round() - 1.0; 3];
        let degrees = degrees.map_or(even, |degrees| degrees.column.row(cell));
        let [x, y, z] = degrees.map(|degree| usize::from(degree as u16).saturating_sub(1));
        let start = 8 + 4 * (x + y) + 2 * z;
        if let Some(edges) = nodes.get_mut(start..start + 2 * z) {
            edges.rotate_left(z);
        }
    }
}

/// Takes out the cells that belong to another piece, and those that are hidden, with the points that
/// only they have. Returns how many of each kind those were.
pub(crate) fn drop_ghosts(grid: &mut Grid) -> [usize; 2] {
    const GHOSTS: &str = "vtkGhostType";
    const DUPLICATE: u8 = 1;
    const HIDDEN_POINT: u8 = 2;
    /// Refined, or hidden outright.
    const HIDDEN_CELL: u8 = 8 | 32;
    let flags = |arrays: &[cellwright_elements::Array]| -> Vec<u8> {
        let named =
            |name: &str| arrays.iter().find(|a| a.about.name == name && a.column.width == 1);
        let rows = |array: &cellwright_elements::Array| array.column.values.to_f64().into_iter();
        match (named(GHOSTS), named("vtkGhostLevels")) {
            (Some(flags), _) => rows(flags).map(|flags| flags as u8).collect(),
            (_, levels) => {
                levels.into_iter().flat_map(rows).map(|level| u8::from(level > 0.0)).collect()
            }
        }
    };
    let (on_points, on_cells) = (flags(&grid.node_arrays), flags(&grid.cell_arrays));
    let has =
        |flags: &[u8], row: usize, mask: u8| flags.get(row).is_some_and(|own| own & mask != 0);
    if on_points.is_empty() && on_cells.is_empty() {
        return [0; 2];
    }
    let ghosts = (0..grid.len()).filter(|&cell| has(&on_cells, cell, DUPLICATE)).count();
    let used = grid.used_nodes();
    let dropped = grid.retain(|grid, cell| {
        !has(&on_cells, cell, DUPLICATE | HIDDEN_CELL)
            && !grid.nodes[cell].iter().any(|&node| has(&on_points, node as usize, HIDDEN_POINT))
    });
    grid.drop_orphans(&used);
    [ghosts, dropped - ghosts]
}
