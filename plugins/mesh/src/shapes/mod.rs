//! Shapes to start from. Each function has a generator stage of the same name.

pub(crate) mod stages;

use crate::extrude::{Direction, extrude};
use cellwright_core::complex::Chain;
use cellwright_core::geometry::cyclic_pairs;
use cellwright_core::scene::names;
use cellwright_core::{Attribute, Complex, DVec3, Domain, Lists, Mesh, Result};
use rustc_hash::FxHashMap;
use std::f64::consts::TAU;

/// The surface of [-1, 1]³.
pub fn cube() -> Mesh {
    let corner = |i: u32| DVec3::from([1, 2, 4].map(|bit| if i & bit == 0 { -1.0 } else { 1.0 }));
    let faces =
        [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    Mesh::from_faces((0..8).map(corner).collect(), faces.into_iter().collect())
}

/// The one volume inside a closed surface whose faces point outward. No faces make no volume.
pub fn filled(surface: Mesh) -> Mesh {
    let volume = (!surface.faces.is_empty()).then(|| surface.faces.iter());
    Mesh::from_polyhedra(surface.positions, volume)
}

/// Unit cells from the origin, as many along each axis as `cells` says.
pub fn grid(cells: &[usize]) -> Mesh {
    let along = |mesh: Mesh, (axis, &steps): (usize, &usize)| {
        let direction = match DVec3::AXES.get(axis) {
            Some(&unit) => Direction::Offsets(vec![unit * steps as f64; mesh.count(0)]),
            None => Direction::NewAxis(steps as f64),
        };
        extrude(mesh, &direction, steps)
    };
    cells.iter().enumerate().fold(Mesh::from_points(vec![DVec3::ZERO]), along)
}

/// The regular simplex with edges of length 1, centred on the origin.
pub fn simplex(dim: usize) -> Result<Mesh> {
    // Each vertex stands above the centre of those before it.
    let coordinate = |vertex: usize, axis: usize| {
        let k = (axis + 1) as f64;
        let depth = if axis < dim { (2.0 * k * (k + 1.0)).sqrt().recip() } else { 0.0 };
        [-depth, k * depth, 0.0][(vertex.cmp(&(axis + 1)) as i8 + 1) as usize]
    };
    let mut complex = Complex::new(dim)?;
    // A cell is the set of its vertices, as bits.
    let mut cells = FxHashMap::default();
    for set in 1usize..2 << dim {
        let members: Vec<usize> = (0..=dim).filter(|vertex| set >> vertex & 1 == 1).collect();
        let cell = match members[..] {
            [vertex] => complex.add_vertex([0, 1, 2].map(|axis| coordinate(vertex, axis)).into()),
            _ => {
                let facets = members.iter().map(|vertex| cells[&(set ^ 1 << vertex)]);
                complex.add_cell(
                    facets.rev().fold(Chain::new(), |rest, facet| -rest + Chain::from(facet)),
                )?
            }
        };
        cells.insert(set, cell);
    }
    let mut mesh = complex.to_mesh();
    if dim > 3 {
        let hyper = (0..=dim).flat_map(|vertex| (3..dim).map(move |axis| coordinate(vertex, axis)));
        mesh.set_attribute(Attribute::new(
            names::HYPER,
            Domain::VERTICES,
            dim - 3,
            Vec::from_iter(hyper),
        ));
    }
    Ok(mesh)
}

/// An icosahedron on the unit sphere, with each triangle cut in four `levels` times.
pub fn icosphere(levels: usize) -> Mesh {
    let golden = (1.0 + 5f64.sqrt()) / 2.0;
    let rectangle = [[-1.0, -golden], [-1.0, golden], [1.0, -golden], [1.0, golden]];
    let turned = |[a, b]: [f64; 2]| [[0.0, a, b], [a, b, 0.0], [b, 0.0, a]].map(DVec3::from);
    let corners: Vec<DVec3> = rectangle.into_iter().flat_map(turned).collect();
    // The faces are the triples of neighbours that turn outward.
    let is_face = |triple: &[u32; 3]| {
        let [a, b, c] = triple.map(|vertex| corners[vertex as usize]);
        a.dot(b).min(b.dot(c)).min(c.dot(a)) > 0.0 && a.dot(b.cross(c)) > 1.0
    };
    let triples =
        (0..12).flat_map(|a| (a + 1..12).flat_map(move |b| (a + 1..12).map(move |c| [a, b, c])));
    let faces = triples.filter(is_face).collect();
    let mut mesh =
        Mesh::from_faces(corners.iter().map(|corner| corner.normalize()).collect(), faces);
    for _ in 0..levels {
        mesh.list_edges();
        let (first, mut positions) = (mesh.count(0) as u32, mesh.positions.clone());
        let middle =
            |ends: &[u32; 2]| ends.iter().map(|&v| mesh.positions[v as usize]).sum::<DVec3>();
        positions.extend(mesh.edges.iter().map(|ends| middle(ends).normalize()));
        let quarters = |(v, e): (&[u32], &[u32])| {
            let [a, b, c] = [0, 1, 2].map(|side| first + e[side]);
            [v[0], a, c, v[1], b, a, v[2], c, b, a, b, c]
        };
        let corners = mesh.faces.iter().zip(mesh.face_edges.chunks(3)).flat_map(quarters).collect();
        mesh = Mesh::from_faces(positions, Lists::uniform(3, corners));
    }
    mesh
}

/// Quads on a torus round the y axis: `rings` along the tube, and `sides` round it.
pub fn torus(radius: f64, tube: f64, rings: u32, sides: u32) -> Mesh {
    let cells = || (0..rings).flat_map(|ring| (0..sides).map(move |side| (ring, side)));
    let place = |(ring, side): (u32, u32)| {
        let (u, v) =
            (TAU * f64::from(ring) / f64::from(rings), TAU * f64::from(side) / f64::from(sides));
        (radius + tube * v.cos()) * DVec3::new(u.cos(), 0.0, -u.sin()) + tube * v.sin() * DVec3::Y
    };
    let quad = |(ring, side): (u32, u32)| {
        [(0, 0), (1, 0), (1, 1), (0, 1)]
            .map(|(i, j)| (ring + i) % rings * sides + (side + j) % sides)
    };
    Mesh::from_faces(cells().map(place).collect(), cells().map(quad).collect())
}

/// One regular face in the xy plane, with its corners at `radius` from the origin.
pub fn polygon(sides: u32, radius: f64) -> Mesh {
    let corner = |i| cellwright_core::DVec2::from_angle(TAU * f64::from(i) / f64::from(sides));
    let positions = (0..sides).map(|i| (radius * corner(i)).extend(0.0)).collect();
    Mesh::from_faces(positions, Lists::uniform(sides as usize, (0..sides).collect()))
}

/// The surface of a regular prism round the y axis, centred on the origin.
pub fn prism(sides: u32, radius: f64, height: f64) -> Mesh {
    let outline = polygon(sides, radius).positions;
    let level = |y: f64| outline.iter().map(move |p| DVec3::new(p.x, y, -p.y));
    let wall = |[i, next]: [u32; 2]| vec![i, next, next + sides, i + sides];
    let ends = [(0..sides).rev().collect(), (sides..2 * sides).collect()];
    let positions = level(-height / 2.0).chain(level(height / 2.0)).collect();
    Mesh::from_faces(positions, cyclic_pairs(0..sides).map(wall).chain(ends).collect())
}
