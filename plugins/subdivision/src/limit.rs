//! Where the vertices of a quad mesh end up after endless Catmull-Clark subdivision, and the normals
//! there: Halstead, Kass and DeRose, "Efficient, Fair Interpolation using Catmull-Clark Surfaces".

use crate::carry::through;
use crate::creases::{Creases, Kind};
use crate::face_varying::{Chart, UvRule};
use crate::level::corners;
use cellwright_core::complex::Tuple;
use cellwright_core::scene::names;
use cellwright_core::{CellComplex, Complex, DVec3, Domain, Mesh, Result, Rule};
use std::f64::consts::{PI, TAU};

pub(crate) fn push_to_limit(mesh: &mut Mesh, uv: UvRule) -> Result<()> {
    mesh.list_edges();
    let creases = Creases::of(mesh);
    let kinds = kinds_of(mesh, &creases);
    let normals = corner_normals(mesh, &creases, &kinds)?;

    for index in 0..mesh.attributes.len() {
        let attribute = &mesh.attributes[index];
        let moves = attribute.rule == Rule::Interpolate && attribute.name != names::CREASE;
        mesh.attributes[index] = match attribute.domain {
            Domain::VERTICES if moves => through(attribute, &|old| points(mesh, &kinds, old)),
            Domain::Corners if moves && uv.of(attribute) != UvRule::All => {
                let chart = Chart::of(mesh, attribute);
                let kinds = kinds_of(&chart.mesh, &chart.creases(mesh, uv.of(attribute)));
                let values = through(&chart.values, &|old| points(&chart.mesh, &kinds, old));
                values.gather(chart.mesh.faces.items())
            }
            _ => continue,
        };
    }
    mesh.positions = points(mesh, &kinds, &mesh.positions);

    let mut at_vertices = vec![DVec3::ZERO; mesh.count(0)];
    mesh.faces
        .items()
        .iter()
        .zip(&normals)
        .for_each(|(&v, &normal)| at_vertices[v as usize] = normal);
    if mesh
        .faces
        .items()
        .iter()
        .zip(&normals)
        .all(|(&v, &normal)| at_vertices[v as usize] == normal)
    {
        crate::shading::set_normals(mesh, Domain::VERTICES, &at_vertices);
    } else {
        crate::shading::set_normals(mesh, Domain::Corners, &normals);
    }
    Ok(())
}

fn kinds_of(mesh: &Mesh, creases: &Creases) -> Vec<Kind> {
    let mut kinds = vec![Kind::Smooth; mesh.count(0)];
    creases.each_vertex(mesh, |sharp| kinds[sharp.vertex as usize] = sharp.kind(0.0));
    kinds
}

fn points(mesh: &Mesh, kinds: &[Kind], old: &[DVec3]) -> Vec<DVec3> {
    let mut sums = vec![(DVec3::ZERO, 0.0); old.len()];
    let at = |corner: usize| old[mesh.faces.items()[corner] as usize];
    for corner in corners(mesh) {
        let (sum, valence) = &mut sums[mesh.faces.items()[corner.this] as usize];
        *sum += 2.0 * (at(corner.previous) + at(corner.next)) + at(corner.this ^ 2);
        *valence += 1.0;
    }
    let limit = |vertex: usize| match (kinds[vertex], sums[vertex]) {
        (Kind::Crease([a, b]), _) => (old[a as usize] + 4.0 * old[vertex] + old[b as usize]) / 6.0,
        (Kind::Corner, _) | (_, (_, 0.0)) => old[vertex],
        (Kind::Smooth, (sum, n)) => (n * n * old[vertex] + sum) / (n * (n + 5.0)),
    };
    (0..old.len()).map(limit).collect()
}

/// One normal for each sector of faces that sharp edges leave round a vertex.
fn corner_normals(mesh: &Mesh, creases: &Creases, kinds: &[Kind]) -> Result<Vec<DVec3>> {
    let complex = Complex::from_mesh(mesh.clone())?;
    let mut normals = vec![DVec3::ZERO; mesh.faces.items().len()];
    for vertex in complex.cells(0) {
        let Ok(turn) = complex.around(vertex) else { continue };
        let (mut turn, kind): (Vec<Tuple>, _) = (turn.collect(), kinds[vertex.index()]);
        turn.reverse();
        // Each tuple's face now lies between its edge and the next tuple's.
        let is_sharp =
            |tuple: &Tuple| kind != Kind::Smooth && creases.is_sharp(tuple.cell(1).index());
        let first = turn.iter().position(is_sharp).unwrap_or(0);
        turn.rotate_left(first);
        for sector in
            turn.chunk_by(|_, next| !is_sharp(next)).filter(|sector| !sector[0].is_outside())
        {
            let area = |tuple: &Tuple| mesh.vector_area(tuple.cell(2).index());
            let exact = sector_normal(&complex, sector, kind).and_then(DVec3::try_normalize);
            let normal =
                exact.unwrap_or_else(|| sector.iter().map(area).sum::<DVec3>().normalize_or_zero());
            for tuple in sector {
                let face = tuple.cell(2).index();
                let corner = mesh.faces[face].iter().position(|&v| v as usize == vertex.index());
                let sign = if exact.is_some() && !tuple.is_positive() { -1.0 } else { 1.0 };
                normals[4 * face + corner.unwrap_or(0)] = sign * normal;
            }
        }
    }
    Ok(normals)
}

/// The cross product of two limit tangents, where the surface has a tangent plane.
fn sector_normal(complex: &Complex, sector: &[Tuple], kind: Kind) -> Option<DVec3> {
    let from_centre = |cell| complex.position(cell) - complex.position(sector[0].cell(0));
    let edge = |i: usize| from_centre(sector[i].other(0));
    let diagonal = |i: usize| from_centre(sector[i].flip([0, 1]).other(0));
    let last = from_centre(sector[sector.len() - 1].flip(1).other(0));
    let n = sector.len() as f64;
    let weighted = |edge_weight: f64, wave: &dyn Fn(f64) -> f64| -> DVec3 {
        let term = |i: usize| {
            let (here, next) = (wave(i as f64), wave(i as f64 + 1.0));
            edge_weight * here * edge(i) + (here + next) * diagonal(i)
        };
        (0..sector.len()).map(term).sum()
    };
    match kind {
        Kind::Smooth if sector.len() > 2 => {
            let cos = (TAU / n).cos();
            let weight = 1.0 + cos + (PI / n).cos() * (2.0 * (9.0 + cos)).sqrt();
            Some(
                weighted(weight, &|i| (i * TAU / n).cos())
                    .cross(weighted(weight, &|i| (i * TAU / n).sin())),
            )
        }
        Kind::Crease(_) if sector.len() > 1 => {
            let (sin, cos) = (PI / n).sin_cos();
            let ends = (cos + 1.0) / sin * (1.0 + 2.0 * cos) * (edge(0) + last);
            Some((edge(0) - last).cross(weighted(4.0, &|i| (i * PI / n).sin()) - ends))
        }
        _ if sector.len() == 1 => Some(edge(0).cross(last)),
        _ => None,
    }
}
