mod dual;
mod edits;
mod fields;
mod geometry;
mod model;
mod random;
mod repair;
mod thesis;
mod triangles;

use super::*;
use crate::{Mesh, Rule};

/// Unit cells from the origin, built one `add_cell` at a time.
fn grid(sizes: &[usize]) -> Complex {
    let mut complex = Complex::new(sizes.len()).unwrap();
    let hyper = (sizes.len() > 3).then(|| complex.column::<f64>("hyper", 0, Rule::Interpolate));
    let hyper = hyper.transpose().unwrap();
    // A cell is its centre in half units, so odd coordinates are the axes that it spans.
    let mut centres = vec![vec![]];
    for size in sizes {
        let longer = |c: Vec<usize>| (0..=2 * size).map(move |x| [c.clone(), vec![x]].concat());
        centres = centres.into_iter().flat_map(longer).collect();
    }
    let axes =
        |centre: &Vec<usize>| (0..centre.len()).filter(|&i| centre[i] % 2 == 1).collect::<Vec<_>>();
    centres.sort_by_key(|centre| axes(centre).len());
    let mut cells = std::collections::HashMap::<Vec<usize>, Cell>::new();
    for centre in centres {
        let mut boundary = Chain::new();
        for (i, axis) in axes(&centre).into_iter().enumerate() {
            let side = |x| cells[&[&centre[..axis], &[x], &centre[axis + 1..]].concat()];
            let across = side(centre[axis] + 1) - side(centre[axis] - 1);
            boundary = boundary + if i % 2 == 0 { across } else { -across };
        }
        let at = |axis: usize| centre.get(axis).map_or(0.0, |&x| x as f64 / 2.0);
        let cell = if boundary.is_empty() {
            let vertex = complex.add_vertex(DVec3::new(at(0), at(1), at(2)));
            hyper.inspect(|&hyper| complex.set(hyper, vertex, at(3)));
            vertex
        } else {
            complex.add_cell(boundary).unwrap()
        };
        cells.insert(centre, cell);
    }
    complex
}

fn polygon(corners: &[[f64; 2]]) -> (Complex, Cell, Vec<Cell>) {
    let mut complex = Complex::new(2).unwrap();
    let add = |&[x, y]: &[f64; 2]| complex.add_vertex(DVec3::new(x, y, 5.0));
    let vertices: Vec<Cell> = corners.iter().map(add).collect();
    let face = complex.add_polygon(&vertices).unwrap();
    (complex, face, vertices)
}

fn surface(positions: &[[f64; 3]], faces: &[&[u32]]) -> Mesh {
    let faces = faces.iter().map(|face| face.iter().copied()).collect();
    Mesh::from_faces(positions.iter().map(|&p| p.into()).collect(), faces)
}

fn counts(complex: &Complex) -> Vec<usize> {
    (0..=complex.dimension()).map(|dim| complex.count(dim)).collect()
}

fn total_measure(complex: &Complex) -> f64 {
    complex.cells(complex.dimension()).map(|cell| complex.measure(cell).unwrap()).sum()
}

fn at(complex: &Complex, dim: usize, centre: [f64; 3]) -> Cell {
    let is_there = |&cell: &Cell| complex.centroid(cell).unwrap().distance(centre.into()) < 1e-9;
    complex.cells(dim).find(is_there).unwrap()
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-9 * (1.0 + expected.abs()), "{found} is not {expected}");
}
