//! Editing objects by the lengths and angles that they have in the world.

use super::{Attribute, Lists, Mesh, Object, Scene};
use crate::{Context, Result};
use glam::{DAffine3, DMat3, DVec3};
use rustc_hash::FxHashMap;

/// Scales that differ by less than this part are one. Files round theirs to single precision.
const SAME_SCALE: f64 = 1e-6;
/// Results that differ by less than this part of their size are one.
const ROUNDING: f64 = 1e-12;
/// A result is compared with at most so many earlier ones of its object.
const MOST_RIVALS: usize = 8;

/// What an edit measures, and so which instances of an object are sure to get the same result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Measures {
    /// Angles and ratios, which are the same in instances of any size.
    Angles,
    /// Lengths too.
    Lengths,
}

impl Scene {
    /// Edits every object in the shape that its nodes give it. `edit` gets a mesh with the world's
    /// angles, and the world's length of one of its units. What it does must not depend on where
    /// the mesh stands, or on how it is turned or mirrored.
    ///
    /// The nodes stay. Instances go on sharing an object unless their results differ, and then the
    /// copies follow the other objects. An instance that is scaled to nothing along some direction
    /// is edited in the object's own shape.
    ///
    /// ```
    /// # use cellwright_core::{Scene, plugin::Recorder, scene::Measures};
    /// # let (mut scene, host) = (Scene::default(), Recorder::default());
    /// // Makes every surface thicker by 0.1 in the world.
    /// scene.edit_in_world(Measures::Lengths, &host.context(), |mesh, unit| {
    ///     let normals = mesh.vertex_normals();
    ///     mesh.positions.iter_mut().zip(normals).for_each(|(p, n)| *p += 0.1 / unit * n);
    ///     Ok(())
    /// })?;
    /// # Ok::<(), cellwright_core::Error>(())
    /// ```
    pub fn edit_in_world(
        &mut self,
        measures: Measures,
        context: &Context,
        mut edit: impl FnMut(&mut Mesh, f64) -> Result<()>,
    ) -> Result<()> {
        let instances = self.instances();
        let by_object = instances.iter().map(|instance| instance.object as u32).zip(0usize..);
        let mut cells = 0.0;
        for (object, members) in Lists::grouped(self.objects.len(), by_object).iter().enumerate() {
            let shapes = members.iter().map(|&i| Shape::of(instances[i].transform.matrix3));
            let shapes: Vec<Shape> = shapes.collect();
            if shapes.iter().all(|shape| shape.key(measures) == shapes[0].key(measures)) {
                shapes[0].edit(&mut self.objects[object].mesh, &mut edit)?;
                continue;
            }
            let source = self.objects[object].clone();
            let (mut known, mut results) = (FxHashMap::default(), Vec::<usize>::new());
            for (shape, &member) in shapes.iter().zip(members) {
                let key = shape.key(measures);
                if let std::collections::hash_map::Entry::Vacant(entry) = known.entry(key) {
                    cells += source.mesh.positions.len() as f64;
                    context.allow_cells(cells)?;
                    let mut copy = source.clone();
                    shape.edit(&mut copy.mesh, &mut edit)?;
                    entry.insert(self.store(copy, object, &mut results));
                }
                if let Some(node) = instances[member].node {
                    self.nodes[node].object = Some(known[&key]);
                }
            }
        }
        Ok(())
    }

    /// The number of an object like `result`. The first result takes the place of the original.
    fn store(&mut self, result: Object, original: usize, results: &mut Vec<usize>) -> usize {
        let mut rivals = results.iter().take(MOST_RIVALS);
        if let Some(&same) = rivals.find(|&&r| is_alike(&self.objects[r].mesh, &result.mesh)) {
            return same;
        }
        if results.is_empty() {
            self.objects[original] = result;
            results.push(original);
        } else {
            results.push(self.objects.len());
            self.objects.push(result);
        }
        results[results.len() - 1]
    }
}

/// A transform without its shift and its mirroring, as a size and what is left.
struct Shape {
    unit: f64,
    /// Keeps volumes. None where it would keep angles too.
    stretch: Option<DMat3>,
}

impl Shape {
    fn of(linear: DMat3) -> Self {
        let size = linear.determinant().cbrt();
        if !size.is_normal() {
            return Self { unit: 1.0, stretch: None };
        }
        let stretch = linear / size;
        let is_even = (stretch.transpose() * stretch).abs_diff_eq(DMat3::IDENTITY, SAME_SCALE);
        let unit = if (size.abs() - 1.0).abs() < ROUNDING { 1.0 } else { size.abs() };
        Self { unit, stretch: (!is_even).then_some(stretch) }
    }

    /// The metric tensor, rounded.
    fn key(&self, measures: Measures) -> ([i64; 9], i64) {
        let round = |x: f64| (x / SAME_SCALE).round() as i64;
        let metric = self.stretch.map_or(DMat3::IDENTITY, |s| s.transpose() * s);
        let size = if measures == Measures::Lengths { round(self.unit.ln()) } else { 0 };
        (metric.to_cols_array().map(round), size)
    }

    fn edit(
        &self,
        mesh: &mut Mesh,
        edit: &mut impl FnMut(&mut Mesh, f64) -> Result<()>,
    ) -> Result<()> {
        let Some(stretch) = self.stretch else { return edit(mesh, self.unit) };
        let (stretch, before) = (DAffine3::from_mat3(stretch), mesh.positions.clone());
        mesh.transform(&stretch);
        // A vertex that the edit leaves alone comes back to the bit.
        let bits = |position: &DVec3| position.to_array().map(f64::to_bits);
        let origins: FxHashMap<_, _> = mesh.positions.iter().map(bits).zip(before).collect();
        edit(mesh, self.unit)?;
        let unmoved: Vec<_> = mesh.positions.iter().map(|p| origins.get(&bits(p))).collect();
        mesh.transform(&stretch.inverse());
        for (position, origin) in mesh.positions.iter_mut().zip(unmoved) {
            *position = *origin.unwrap_or(position);
        }
        Ok(())
    }
}

/// Whether two results differ only by the rounding of their ways into the world and back.
fn is_alike(a: &Mesh, b: &Mesh) -> bool {
    let reach = a.positions.iter().map(|p| p.abs().max_element()).fold(0.0, f64::max);
    let same_column = |(a, b): (&Attribute, &Attribute)| {
        let is_near = |i: usize| (a.values.get(i) - b.values.get(i)).abs() <= SAME_SCALE;
        (&a.name, a.domain, a.values.len(), &a.table)
            == (&b.name, b.domain, b.values.len(), &b.table)
            && (a.values.as_bytes() == b.values.as_bytes()
                || a.is_direction() && (0..a.values.len()).all(is_near))
    };
    (&a.points, &a.edges, &a.faces) == (&b.points, &b.edges, &b.faces)
        && (&a.face_edges, &a.solids) == (&b.face_edges, &b.solids)
        && (a.positions.len(), a.attributes.len()) == (b.positions.len(), b.attributes.len())
        && a.positions.iter().zip(&b.positions).all(|(p, q)| p.abs_diff_eq(*q, ROUNDING * reach))
        && a.attributes.iter().zip(&b.attributes).all(same_column)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plugin::Recorder;
    use crate::scene::Node;

    #[test]
    fn instances_are_edited_by_their_lengths_in_the_world_and_share_what_they_can() {
        let slope = vec![DVec3::X, DVec3::Y, DVec3::Z];
        let mut scene = Scene::of("", Mesh::from_faces(slope, Lists::uniform(3, vec![0, 1, 2])));
        for scale in [[2.0; 3], [-2.0, 2.0, 2.0], [1.0, 5.0, -0.3], [7.0; 3]] {
            let transform =
                DAffine3::from_rotation_x(scale[0]) * DAffine3::from_scale(scale.into());
            scene.nodes.push(Node { transform, object: Some(0), ..Node::default() });
        }
        let (host, mut edited) = (Recorder::default(), scene.clone());
        edited.edit_in_world(Measures::Lengths, &host.context(), |_, _| Ok(())).unwrap();
        assert_eq!(edited, scene);

        let lift = |mesh: &mut Mesh, unit: f64| {
            let normal = mesh.vector_area(0).normalize();
            mesh.positions.iter_mut().for_each(|position| *position += 0.1 / unit * normal);
            Ok(())
        };
        edited.edit_in_world(Measures::Lengths, &host.context(), lift).unwrap();
        assert_eq!(Vec::from_iter(edited.nodes.iter().flat_map(|node| node.object)), [0, 0, 1, 2]);
        scene.bake();
        scene.meshes_mut().try_for_each(|mesh| lift(mesh, 1.0)).unwrap();
        let (found, expected) = (edited.take_merged().positions, scene.take_merged().positions);
        assert!(found.iter().zip(expected).all(|(p, q)| p.abs_diff_eq(q, 1e-12)));
    }
}
