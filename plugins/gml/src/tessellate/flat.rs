//! Flat faces, which may have holes.

use super::Output;
use cellwright_core::geometry::{cyclic_pairs, vector_area};
use cellwright_core::{DVec3, Random};
use cellwright_numerics::Aabb;
use rustc_hash::{FxHashMap, FxHashSet};
use spade::{ConstrainedDelaunayTriangulation, HierarchyHintGenerator, Point2, Triangulation};

type Delaunay =
    ConstrainedDelaunayTriangulation<Point2<f64>, (), (), (), HierarchyHintGenerator<f64>>;

fn sides(border: &[u32]) -> impl Iterator<Item = [u32; 2]> {
    cyclic_pairs(border.iter().copied())
}

/// Adds a face as one polygon where it is one, and else as triangles that keep all its vertices.
/// Returns false if the pieces may overlap, because the borders cross or touch.
pub(super) fn add(borders: &[Vec<u32>], positions: &[DVec3], output: &mut Output) -> bool {
    if let [border] = borders {
        let mut sorted = border.clone();
        sorted.sort_unstable();
        sorted.dedup();
        if sorted.len() == border.len() && border.len() > 2 {
            output.faces.push(border.iter().copied());
            return true;
        }
        let all: FxHashSet<[u32; 2]> = sides(border).collect();
        if all.iter().all(|&[a, b]| all.contains(&[b, a])) {
            // Edges that dangle in nothing are drawn as lines.
            output.lines.extend(sides(border).filter(|[a, b]| a < b));
            return true;
        }
    }
    let Some(triangles) = delaunay(borders, positions) else {
        halves(borders, positions).into_iter().for_each(|half| output.faces.push(half));
        return false;
    };
    triangles.into_iter().for_each(|triangle| output.faces.push(triangle));
    true
}

fn delaunay(borders: &[Vec<u32>], positions: &[DVec3]) -> Option<Vec<[u32; 3]>> {
    // Dropping an axis is exact, so points that were in line stay in line.
    let normal = vector_area(borders[0].iter().map(|&vertex| positions[vertex as usize]));
    let axis = normal.abs().max_position();
    let (u, v) = ((axis + 1) % 3, (axis + 2) % 3);
    let (u, v) = if normal[axis] < 0.0 { (v, u) } else { (u, v) };

    // In the order of the borders, the points of a circle would take quadratic time.
    let mut vertices = borders.concat();
    vertices.sort_by_cached_key(|&vertex| Random::new(vertex.into()).bits());
    vertices.dedup();
    let (mut mesh, mut handles) = (Delaunay::new(), FxHashMap::default());
    for (index, &vertex) in vertices.iter().enumerate() {
        let point = positions[vertex as usize];
        let handle =
            mesh.insert(spade::mitigate_underflow(Point2::new(point[u], point[v]))).ok()?;
        (handle.index() == index).then(|| handles.insert(vertex, handle))?;
    }
    let segments =
        || borders.iter().flat_map(|b| sides(b)).map(|side| side.map(|end| handles[&end]));
    for [from, to] in segments() {
        (mesh.try_add_constraint(from, to).len() == 1).then_some(())?;
    }

    // The face is all that can be reached from the left of its borders without crossing one.
    let mut waiting: Vec<_> = segments()
        .map(|[from, to]| mesh.get_edge_from_neighbors(from, to))
        .collect::<Option<_>>()?;
    let expected = waiting.len() + 2 * borders.len() - 4;
    let (mut is_inside, mut triangles) = (vec![false; mesh.num_all_faces()], Vec::new());
    while let Some(edge) = waiting.pop() {
        let face = edge.face().as_inner()?;
        if !std::mem::replace(&mut is_inside[face.index()], true) {
            triangles.push(face.vertices().map(|corner| vertices[corner.index()]));
            let open = face.adjacent_edges().into_iter().filter(|edge| !edge.is_constraint_edge());
            waiting.extend(open.map(|edge| edge.rev()));
        }
    }
    (triangles.len() == expected).then_some(triangles)
}

/// Closes a face whose borders make no sense in its plane, by one cut through all its rings.
fn halves(borders: &[Vec<u32>], positions: &[DVec3]) -> Vec<Vec<u32>> {
    if borders.len() == 1 {
        return borders.to_vec();
    }
    let outline = borders[0].iter().map(|&vertex| positions[vertex as usize]);
    let size = Aabb::around(outline).size();
    let height = |vertex: u32| positions[vertex as usize][size.max_position()];
    let rising_and_falling = |border: &Vec<u32>| {
        let lower = |&a: &usize, &b: &usize| height(border[a]).total_cmp(&height(border[b]));
        let low = (0..border.len()).min_by(lower).unwrap_or(0);
        let high = (0..border.len()).max_by(lower).unwrap_or(0);
        [(low, high), (high, low)].map(|(from, to)| {
            let length = (to + border.len() - from) % border.len() + 1;
            border.iter().cycle().skip(from).take(length).copied().collect::<Vec<u32>>()
        })
    };
    let [mut first, mut second] = rising_and_falling(&borders[0]);
    let mut rings: Vec<_> = borders[1..].iter().map(rising_and_falling).collect();
    rings.sort_by(|a, b| height(a[0][0]).total_cmp(&height(b[0][0])));
    first.extend(rings.iter().rev().flat_map(|[_, falling]| falling));
    second.extend(rings.iter().flat_map(|[rising, _]| rising));
    vec![first, second]
}
