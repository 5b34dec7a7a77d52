//! Joining vertices that lie together.

use cellwright_core::scene::{Facet, names};
use cellwright_core::{Context, Domain, Mesh, Operator, Result, Scene, Stage, UnionFind, ensure};
use cellwright_numerics::{Aabb, Bvh};
use rustc_hash::FxHashMap;

/// A computed distance may be short by this part of itself.
const ROUNDING: f64 = 1e-12;

/// Joins the vertices of each object that lie together, and then the cells that coincide.
///
/// What differed between joined vertices, such as UVs, stays on the corners. The report has `welded`.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Weld {
    /// The greatest distance to join over; a billionth of the model's size unless given.
    #[schemars(range(min = 0))]
    pub tolerance: Option<f64>,
}

impl Stage for Weld {
    const NAME: &str = "weld";
}

impl Operator for Weld {
    fn apply(&self, mut scene: Scene, context: &Context) -> Result<Scene> {
        let mut welded = 0;
        for mesh in scene.meshes_mut() {
            let Some([low, high]) = mesh.bounds() else { continue };
            let tolerance = self.tolerance.unwrap_or(1e-9 * low.distance(high));
            welded += mesh.join_vertices(&mut near_sets(mesh, tolerance, context)?);
            let flat = mesh.dimension() > 2
                && mesh.side_ends().iter().zip(mesh.faces.items()).any(|(a, b)| a == b);
            ensure!(!flat, "a tolerance of {tolerance} would flatten cells of the solid");
            mesh.remove_degenerate(context);
            context.progress(1.0)?;
            join_doubles(mesh);
        }
        scene.record("welded", welded);
        Ok(scene)
    }
}

/// Each vertex joins an earlier one within the tolerance that has itself joined none: a leader.
fn near_sets(mesh: &Mesh, tolerance: f64, context: &Context) -> Result<UnionFind> {
    // Of several leaders in reach it takes the first along x, y and z, on a coarse lattice.
    let [low, high] = mesh.bounds().unwrap_or_default();
    let width = (4.0 * tolerance).max(1e-6 * low.distance(high)).max(f64::MIN_POSITIVE);
    let rank =
        |v: usize| ((mesh.positions[v] - low) / width + 0.37).floor().as_i64vec3().to_array();
    let hyper = mesh.attribute(Domain::VERTICES, names::HYPER);
    let distance = |a: usize, b: usize| {
        let further =
            hyper.into_iter().flat_map(|h| (0..h.width).map(move |i| h.get(a, i) - h.get(b, i)));
        further.fold(mesh.positions[a].distance(mesh.positions[b]), f64::hypot)
    };
    let (bvh, count) = (Bvh::new(mesh.positions.clone()), mesh.count(0));
    let (mut sets, mut leaders) = (UnionFind::new(count), vec![None; count]);
    for (vertex, &point) in mesh.positions.iter().enumerate() {
        if vertex % 1024 == 0 {
            context.progress(vertex as f64 / count as f64)?;
        }
        if let Some(leader) = leaders[vertex] {
            sets.join(leader, vertex);
            continue;
        }
        // Only leaders search, and they are far apart, so each vertex is seen a few times at most.
        bvh.candidates(Aabb::cube(point, (1.0 + ROUNDING) * tolerance), |later, _| {
            if later > vertex
                && distance(vertex, later) <= tolerance
                && leaders[later].is_none_or(|other| rank(vertex) < rank(other))
            {
                leaders[later] = Some(vertex);
            }
        });
    }
    Ok(sets)
}

/// Makes one of all cells below the top that have the same boundary.
fn join_doubles(mesh: &mut Mesh) {
    let top = mesh.dimension();
    let mut doubles = vec![Vec::new(); top + 1];
    for dim in (1..top).filter(|&dim| dim > 1 || !mesh.face_edges.is_empty()).collect::<Vec<_>>() {
        if dim == 2 {
            mesh.list_edges();
        }
        let mut known = FxHashMap::default();
        let first_alike = |(cell, facets): (usize, &[Facet])| {
            let mut facets = facets.to_vec();
            facets.sort_unstable_by_key(|facet| facet.index());
            let key: Vec<usize> = facets.iter().map(|facet| facet.index()).collect();
            let (first, facet) = *known.entry(key).or_insert((cell, facets[0]));
            Facet::new(first, facet != facets[0])
        };
        let firsts: Vec<Facet> = mesh.boundaries(dim).iter().enumerate().map(first_alike).collect();
        if dim == 1 {
            mesh.face_edges
                .iter_mut()
                .for_each(|edge| *edge = firsts[*edge as usize].index() as u32);
        } else {
            for facet in mesh.solids[dim - 2].items_mut() {
                *facet = if facet.is_reversed() {
                    -firsts[facet.index()]
                } else {
                    firsts[facet.index()]
                };
            }
        }
        doubles[dim] =
            firsts.iter().enumerate().map(|(cell, first)| first.index() != cell).collect();
    }
    if doubles.iter().flatten().any(|&double| double) {
        *mesh = mesh.subset(|dim, cell| doubles.get(dim).and_then(|d| d.get(cell)) != Some(&true));
    }
}
