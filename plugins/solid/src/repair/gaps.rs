//! Closing cracks between borders, by the contractions of Borodin, Novotni and Klein, "Progressive
//! Gap Closing for Mesh Repairing".

use crate::soup::{Precision, Side, Sides, Soup};
use cellwright_core::{Context, DVec3, Result, UnionFind};
use cellwright_numerics::closest::point_on_segment;
use cellwright_numerics::{Aabb, Bvh};
use std::collections::BTreeMap;

/// The widest crack unless one is given, as a part of the model's size.
const OF_SIZE: f64 = 5e-3;
/// A crack is narrower than this part of the edges along it. Anything wider is a hole.
const OF_EDGE: f64 = 0.25;
/// The least cosine between the two sides of a crack.
const PARALLEL: f64 = 0.94;

/// Returns how many vertices were joined to another border.
pub(super) fn close(
    soup: &mut Soup,
    widest: Option<f64>,
    precision: Precision,
    context: &Context,
) -> Result<usize> {
    let widest = widest.unwrap_or(OF_SIZE * precision.size);
    let reach = |edge: f64| (OF_EDGE * edge).min(widest).max(precision.tolerance);
    // Rounding comes first, so that a vertex finds its twin before any other.
    let mut count = join_vertices(soup, |_| precision.tolerance, context)?;
    count += join_vertices(soup, reach, context)?;
    Ok(count + join_to_edges(soup, reach, context)?)
}

fn length(soup: &Soup, [a, b]: [u32; 2]) -> f64 {
    soup.at(a).distance(soup.at(b))
}

/// `reach` gets the length of a vertex's shortest edge.
fn join_vertices(soup: &mut Soup, reach: impl Fn(f64) -> f64, context: &Context) -> Result<usize> {
    let sides = Sides::of(&soup.faces);
    let (rim, edges): (Vec<u32>, Vec<_>) = rims(soup, &sides).into_iter().unzip();
    let mut shortest = vec![f64::INFINITY; soup.positions.len()];
    for edge in sides.edges().map(|sides| sides[0].edge).filter(|_| !rim.is_empty()) {
        edge.iter()
            .for_each(|&v| shortest[v as usize] = shortest[v as usize].min(length(soup, edge)));
    }
    let bvh = Bvh::new(rim.iter().map(|&vertex| soup.at(vertex)).collect());
    let (mut sets, mut is_joined) = (UnionFind::new(shortest.len()), vec![false; rim.len()]);
    for (number, &leader) in rim.iter().enumerate() {
        context.progress(number as f64 / rim.len() as f64)?;
        let (centre, most) = (soup.at(leader), reach(shortest[leader as usize]));
        // Only leaders gather, so no vertex moves farther than its reach.
        if !is_joined[number] {
            bvh.candidates(Aabb::cube(centre, most), |other, point| {
                let vertex = rim[other] as usize;
                let is_near = point.distance(centre) <= most.min(reach(shortest[vertex]));
                if other > number
                    && !is_joined[other]
                    && is_near
                    && (point.distance(centre) <= reach(0.0)
                        || run_together(&edges[number], &edges[other]))
                {
                    is_joined[other] = true;
                    sets.join(leader as usize, vertex);
                }
            });
        }
    }
    soup.join(&mut sets);
    Ok(is_joined.into_iter().filter(|&is| is).count())
}

/// Splits border edges at the border vertices beside them, as at a T-junction.
fn join_to_edges(soup: &mut Soup, reach: impl Fn(f64) -> f64, context: &Context) -> Result<usize> {
    let sides = Sides::of(&soup.faces);
    let border: Vec<Side> = sides.border().collect();
    let rims = rims(soup, &sides);
    let bvh = Bvh::new(border.iter().map(|side| side.ends().map(|end| soup.at(end))).collect());
    let mut splits = Vec::new();
    for (done, (&vertex, edges)) in rims.iter().enumerate() {
        context.progress(done as f64 / rims.len() as f64)?;
        let (point, most) =
            (soup.at(vertex), reach(edges.iter().map(|edge| edge.length()).fold(0.0, f64::max)));
        let distance = |item: usize, &[from, to]: &[DVec3; 2]| {
            let is_beside =
                (point - from).dot(to - from) > 0.0 && (point - to).dot(from - to) > 0.0;
            let is_own = soup.faces[border[item].face()].vertices.contains(&vertex);
            let distance = point_on_segment(point, [from, to]).distance(point);
            (is_beside
                && !is_own
                && distance <= most.min(reach(from.distance(to)))
                && run_together(edges, &[to - from]))
            .then_some(distance)
        };
        let nearest = bvh.least(|aabb| Some(aabb.distance(point)).filter(|&d| d <= most), distance);
        splits.extend(nearest.map(|found| {
            let [from, to] = bvh.items()[found.item];
            (border[found.item], (point - from).dot(to - from), vertex)
        }));
    }
    splits.sort_by(|a, b| a.0.corner.cmp(&b.0.corner).then(a.1.total_cmp(&b.1)));
    soup.split_sides(&Vec::from_iter(splits.iter().map(|&(side, _, vertex)| (side, vertex))));
    Ok(splits.len())
}

/// For each vertex on a border, the edges of the border there, as vectors.
fn rims(soup: &Soup, sides: &Sides) -> BTreeMap<u32, Vec<DVec3>> {
    let mut rims = BTreeMap::<u32, Vec<DVec3>>::new();
    for edge @ [low, high] in sides.border().map(|side| side.edge) {
        edge.iter()
            .for_each(|&end| rims.entry(end).or_default().push(soup.at(high) - soup.at(low)));
    }
    rims
}

/// Borders that only pass each other have no crack between them.
fn run_together(edges: &[DVec3], others: &[DVec3]) -> bool {
    let are_parallel = |a: &DVec3, b: &DVec3| a.dot(*b).abs() >= PARALLEL * a.length() * b.length();
    edges.iter().any(|edge| others.iter().any(|other| are_parallel(edge, other)))
}
