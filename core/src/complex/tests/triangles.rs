use super::TopologyError::*;
use super::*;
use crate::{Attribute, Domain, Random};

/// A unit square of two triangles, whose `uv` and `height` are linear in the position.
fn square() -> Complex {
    let corners = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
    let mut mesh = surface(&corners, &[&[0, 1, 2], &[0, 2, 3]]);
    let uv: Vec<f64> = mesh.faces.items().iter().flat_map(|&v| corners[v as usize]).collect();
    mesh.set_attribute(Attribute::new("uv", Domain::Corners, 3, uv));
    mesh.set_attribute(Attribute::new("height", Domain::VERTICES, 1, vec![0.0, 2.0, 5.0, 3.0]));
    mesh.set_attribute(
        Attribute::new("mass", Domain::FACES, 1, vec![3.0; 2]).with_rule(Rule::Share),
    );
    Complex::from_mesh(mesh).unwrap()
}

#[test]
fn splits_and_flips_keep_linear_fields_and_amounts() {
    let (mut complex, mut random, mut flips) = (square(), Random::new(3), 0);
    for _ in 0..200 {
        let mut pick = |complex: &Complex, dim| {
            complex.cells(dim).nth(random.below(complex.count(dim))).unwrap()
        };
        let (face, edge) = (pick(&complex, 2), pick(&complex, 1));
        let corner = complex.position(complex.corners(face).unwrap().next().unwrap());
        let point = complex.centroid(face).unwrap().lerp(corner, 0.3);
        let vertex = complex.split_triangle(face, point).unwrap();
        assert_eq!((vertex.dimension(), complex.position(vertex)), (Some(0), point));
        assert!(!complex.contains(face));

        let mut flipped = complex.clone();
        let is_convex = |c: &Complex, halves: Split| {
            [halves.left, halves.right].iter().all(|&face| c.vector_area(face).unwrap().z > 1e-9)
        };
        if flipped.flip_edge(edge).is_ok_and(|halves| is_convex(&flipped, halves)) {
            (complex, flips) = (flipped, flips + 1);
        }
        complex.validate().unwrap();
    }
    assert!(flips > 30);
    assert_eq!(counts(&complex), [204, 605, 402]);
    let mesh = complex.to_mesh();
    let [uv, height, mass] = &mesh.attributes[..] else { unreachable!() };
    for (corner, &vertex) in mesh.faces.items().iter().enumerate() {
        let position = mesh.positions[vertex as usize];
        assert_close(position.distance(uv.row(corner).into()), 0.0);
        assert_close(height.get(vertex as usize, 0), 2.0 * position.x + 3.0 * position.y);
    }
    (0..402).for_each(|face| assert_close(mass.get(face, 0), 6.0 * mesh.vector_area(face).z));
}

#[test]
fn a_flip_that_cannot_be_made_changes_nothing() {
    let mut complex = square();
    let border = at(&complex, 1, [0.5, 0.0, 0.0]);
    assert_eq!(complex.flip_edge(border), Err(NotMembrane(border)));

    let corners = vec![DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z];
    let mut solid = Complex::from_mesh(Mesh::from_tetrahedra(corners, &[[0, 1, 2, 3]])).unwrap();
    let (before, edge) = (solid.to_mesh(), at(&solid, 1, [0.5, 0.0, 0.0]));
    assert_eq!(solid.flip_edge(edge), Err(AlreadyJoined(at(&solid, 1, [0.0, 0.5, 0.5]))));
    assert_eq!(solid.to_mesh(), before);

    // A face of a volume splits too: pushed out, it adds a pyramid.
    let base = at(&solid, 2, [1.0 / 3.0, 1.0 / 3.0, 0.0]);
    solid.split_triangle(base, DVec3::new(0.2, 0.2, -2.0)).unwrap();
    solid.validate().unwrap();
    assert_close(total_measure(&solid), 0.5);

    let mut quads = grid(&[2, 1]);
    let (wall, face) = (at(&quads, 1, [1.0, 0.5, 0.0]), at(&quads, 2, [0.5, 0.5, 0.0]));
    assert!(matches!(quads.flip_edge(wall), Err(NotTriangle(_))));
    assert_eq!(quads.split_triangle(face, DVec3::ZERO), Err(NotTriangle(face)));
    assert_eq!((Cell::OUTSIDE.dimension(), face.dimension()), (None, Some(2)));
}
