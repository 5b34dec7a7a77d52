//! The points and cells that a structured dataset implies.

use cellwright_core::{Context, DVec3, Result, ensure};
use cellwright_elements::{Grid, Kind};

/// What the file says of a lattice of points.
#[derive(Default)]
pub(super) struct Structure {
    /// How many points lie along each axis.
    pub(super) dimensions: Option<[usize; 3]>,
    pub(super) origin: DVec3,
    pub(super) spacing: Option<DVec3>,
    /// Those of a rectilinear grid.
    pub(super) coordinates: [Option<Vec<f64>>; 3],
}

impl Structure {
    /// Gives a grid its cells, and its points unless the file has listed those.
    pub(super) fn fill(&self, grid: &mut Grid, has_points: bool, context: &Context) -> Result<()> {
        let sizes @ [nx, ny, nz] = self.dimensions.unwrap_or_default();
        let count = sizes.iter().map(|&size| size as f64).product::<f64>();
        // A hexahedron brings three faces and a vertex.
        context.allow_cells(5.0 * count)?;
        ensure!(count < f64::from(u32::MAX / 8), "the grid has too many points");
        let lattice = |[nx, ny, nz]: [usize; 3]| {
            (0..nx * ny * nz).map(move |i| [i % nx, i / nx % ny, i / (nx * ny)])
        };
        if count == 0.0 {
            return Ok(());
        }
        if !has_points {
            let fits = |axis: usize| {
                self.coordinates[axis].as_ref().is_none_or(|own| own.len() == sizes[axis])
            };
            ensure!((0..3).all(fits), "the coordinates do not fit the dimensions");
            let spacing = self.spacing.unwrap_or(DVec3::ONE);
            let along = |axis: usize, step: usize| match &self.coordinates[axis] {
                Some(coordinates) => coordinates[step],
                None => self.origin[axis] + spacing[axis] * step as f64,
            };
            let place = |[x, y, z]: [usize; 3]| DVec3::new(along(0, x), along(1, y), along(2, z));
            grid.positions = lattice(sizes).map(place).collect();
        }
        let found = grid.positions.len();
        ensure!(
            found == nx * ny * nz,
            "there are {found} points for a grid of {nx} by {ny} by {nz}"
        );
        let strides = [1, nx, nx * ny].into_iter().zip(sizes).filter(|&(_, size)| size > 1);
        let (kind, corners) = match Vec::from_iter(strides.map(|(stride, _)| stride))[..] {
            [x, y, z] => (Kind::HEXAHEDRON, vec![0, x, x + y, y, z, x + z, x + y + z, y + z]),
            [x, y] => (Kind::QUAD, vec![0, x, x + y, y]),
            [x] => (Kind::LINE, vec![0, x]),
            _ => (Kind::POINT, vec![0]),
        };
        for [x, y, z] in lattice(sizes.map(|size| (size - 1).max(1))) {
            grid.push(kind, corners.iter().map(|corner| (x + nx * (y + ny * z) + corner) as u32));
        }
        Ok(())
    }
}
