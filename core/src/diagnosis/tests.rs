use super::*;
use crate::plugin::Recorder;
use crate::{DVec3, Random, Scene, Summary};

const CUBE: [[u32; 4]; 6] =
    [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];

/// Unit cubes at places of a lattice, with only the vertices that they use.
fn voxels(side: u32, mut chosen: impl FnMut([u32; 3]) -> bool) -> Mesh {
    let place = |n: u32, side: u32| [n % side, n / side % side, n / side / side];
    let cube = |[x, y, z]: [u32; 3]| {
        let vertex =
            |c: u32| x + (c & 1) + (side + 1) * (y + (c >> 1 & 1) + (side + 1) * (z + c / 4));
        CUBE.map(|face| face.map(vertex))
    };
    let positions = (0..(side + 1).pow(3)).map(|n| place(n, side + 1).map(f64::from).into());
    let cubes = (0..side.pow(3)).map(|n| place(n, side)).filter(|&p| chosen(p)).map(cube);
    Mesh::from_polyhedra(positions.collect(), cubes).subset(|dim, _| dim == 3)
}

fn flat<const N: usize>(points: &[[i32; 2]], faces: &[[u32; N]]) -> Mesh {
    let positions = points.iter().map(|&[x, y]| DVec3::new(x.into(), y.into(), 0.0)).collect();
    Mesh::from_faces(positions, faces.iter().copied().collect())
}

/// A square of quadrilaterals with its sides glued in pairs, each pair straight or with a twist.
fn glued(twists: [bool; 2]) -> Mesh {
    const SIDE: u32 = 6;
    let number = |x: u32, y: u32| x + (SIDE + 1) * y;
    let quad = |n: u32| [0, 1, SIDE + 2, SIDE + 1].map(|step| number(n % SIDE, n / SIDE) + step);
    let positions = vec![DVec3::ZERO; number(SIDE, SIDE) as usize + 1];
    let mut same = crate::UnionFind::new(positions.len());
    let mut mesh = Mesh::from_faces(positions, (0..SIDE * SIDE).map(quad).collect());
    for i in 0..=SIDE {
        let [y, x] = twists.map(|twist| if twist { SIDE - i } else { i });
        same.join(number(0, i) as usize, number(SIDE, y) as usize);
        same.join(number(i, 0) as usize, number(x, SIDE) as usize);
    }
    mesh.join_vertices(&mut same);
    mesh
}

fn betti(mesh: &Mesh) -> Vec<usize> {
    Diagnosis::new(mesh).betti().unwrap()
}

fn summary(mesh: &Mesh) -> Summary {
    Summary::of(&Scene::of("", mesh.clone()))
}

#[test]
fn betti_numbers_are_those_of_the_textbook() {
    assert_eq!(betti(&glued([false, false])), [1, 2, 1], "torus");
    assert_eq!(betti(&glued([true, false])), [1, 1, 0], "Klein bottle");
    assert_eq!(betti(&glued([true, true])), [1, 0, 0], "projective plane");
    let hollow = voxels(3, |p| p != [1, 1, 1]);
    assert_eq!(betti(&hollow), [1, 0, 1, 0]);
    assert_eq!(betti(&hollow.boundary()), [2, 0, 2]);
    let mut ring = voxels(3, |[x, y, _]| [x, y] != [1, 1]);
    ring.tetrahedralize();
    assert_eq!(betti(&ring), [1, 1, 0, 0]);
    let sponge = voxels(3, |p| p.iter().filter(|&&x| x == 1).count() < 2);
    assert_eq!(betti(&sponge), [1, 5, 0, 0]);
    let mut block = voxels(4, |_| true);
    assert_eq!(betti(&block.subset(|dim, _| dim == 2)), [1, 0, 64], "a foam");
    block.list_edges();
    assert_eq!(betti(&block.subset(|dim, _| dim == 1)), [1, 300 - 124]);
    assert_eq!(betti(&Mesh::from_points(vec![DVec3::X; 3])), [3]);
}

/// By Alexander duality, the voids of a solid are the bounded pieces of the space around it.
#[test]
fn the_voids_of_random_voxels_are_the_pieces_of_their_complement() {
    const SIDE: usize = 10;
    let mut random = Random::new(3);
    for density in [0.3, 0.6, 0.8] {
        let is_inner = |n: usize| {
            [1, SIDE, SIDE * SIDE].iter().all(|s| (1..SIDE - 1).contains(&(n / s % SIDE)))
        };
        let full: Vec<bool> =
            (0..SIDE.pow(3)).map(|n| is_inner(n) && random.unit() < density).collect();
        let mut air = crate::UnionFind::new(full.len());
        for (n, step) in (0..full.len()).flat_map(|n| [1, SIDE, SIDE * SIDE].map(|s| (n, s))) {
            if !full[n] && full.get(n + step) == Some(&false) {
                air.join(n, n + step);
            }
        }
        let voids = air.count() - full.iter().filter(|&&full| full).count() - 1;
        let mesh = voxels(SIDE as u32, |[x, y, z]| {
            full[x as usize + SIDE * (y as usize + SIDE * z as usize)]
        });
        let facts = summary(&mesh);
        let tunnels = (facts.components + voids) as i64 - facts.euler;
        assert_eq!(betti(&mesh), [facts.components, tunnels as usize, voids, 0]);
    }
}

#[test]
fn faults_of_a_surface_are_counted() {
    let cube = voxels(1, |_| true).boundary();
    let mut turned = cube.clone();
    turned.reverse_faces(|face| face == 1);
    assert_eq!(Diagnosis::new(&turned).misoriented_walls().len(), 4);
    assert!(!summary(&turned).oriented && summary(&turned).enclosed_volume.is_none());

    let mut doubled = cube.clone();
    doubled.faces.push(cube.faces[2].iter().rev().copied());
    doubled.positions.push(DVec3::NAN);
    let found = Diagnosis::new(&doubled);
    assert_eq!((found.duplicates(2), found.non_manifold(1).len()), (vec![6], 4));
    assert_eq!((found.unused_vertices(), found.non_finite_vertices()), (vec![8], vec![8]));
    assert_eq!((found.pieces(), found.holes()), (1, 0));
    assert_eq!(summary(&doubled).enclosed_volume, None);

    let tube = cube.subset(|dim, face| dim == 2 && face > 1);
    assert_eq!(Diagnosis::new(&tube).holes(), 2);
    let points = [[0, 0], [1, 0], [1, 1], [-1, 0], [-1, -1]];
    let bow = flat(&points, &[[0, 1, 2], [0, 3, 4]]);
    assert_eq!((Diagnosis::new(&bow).non_manifold(0), Diagnosis::new(&bow).holes()), (vec![0], 2));
    let thin = flat(&points, &[[0, 1, 2], [0, 1, 3], [2, 2, 1]]);
    assert_eq!(Diagnosis::new(&thin).degenerate(2), [1, 2]);
}

#[test]
fn solids_that_touch_are_no_manifold_and_still_have_a_volume() {
    let counts = |mesh: &Mesh| [0, 1, 2].map(|dim| Diagnosis::new(mesh).non_manifold(dim).len());
    let at_an_edge = voxels(2, |[x, y, z]| x == y && z == 0);
    assert_eq!([counts(&at_an_edge), counts(&at_an_edge.boundary())], [[0, 1, 0]; 2]);
    assert_eq!(summary(&at_an_edge.boundary()).enclosed_volume, Some(2.0));
    assert_eq!(counts(&voxels(2, |[x, y, z]| x == y && y == z)), [1, 0, 0]);
    assert_eq!(counts(&voxels(2, |[x, y, z]| x != y || y != z)), [1, 0, 0]);
    let mut one_cell = at_an_edge.clone();
    one_cell.solids[0] = Lists::uniform(12, one_cell.solids[0].items().to_vec());
    assert_eq!(counts(&one_cell), [0, 1, 0]);
    let walls = voxels(2, |[_, y, z]| y + z == 0).subset(|dim, _| dim == 2);
    assert_eq!(summary(&walls).enclosed_volume, None);
}

#[test]
fn a_concave_face_is_sound_and_a_bow_tie_is_folded() {
    let points = [[0, 0], [4, 0], [4, 4], [0, 4], [1, 1], [3, 1], [3, 3], [1, 3]];
    let keyhole = flat(&points, &[[0, 1, 2, 3, 0, 4, 7, 6, 5, 4]]);
    let found = Diagnosis::new(&keyhole);
    assert!([found.folded_cells(), found.degenerate(2), found.non_manifold(0)].concat().is_empty());
    assert_eq!((found.holes(), betti(&keyhole)), (2, vec![1, 1, 0]));
    let quads = flat(&points, &[[0, 1, 4, 3], [1, 4, 3, 0], [0, 1, 3, 2], [0, 1, 7, 6]]);
    assert_eq!(Diagnosis::new(&quads).folded_cells(), [2, 3]);
}

#[test]
fn a_face_that_lies_over_its_neighbours_is_inverted_and_a_turned_one_is_not() {
    let fan = [[0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]];
    let mut mesh = flat(&[[0, 0], [4, 0], [4, 4], [0, 4], [5, 2]], &fan);
    assert_eq!(Diagnosis::new(&mesh).inverted_cells(), [1]);
    mesh.positions[4].x = 2.0;
    mesh.reverse_faces(|face| face == 1);
    assert!(Diagnosis::new(&mesh).inverted_cells().is_empty());
}

#[test]
fn broken_volumes_are_found_and_named() {
    let broken = |mesh: &Mesh| {
        let (found, recorder) = (Diagnosis::new(mesh), Recorder::default());
        let cells = [found.open_cells(), found.inverted_cells(), found.folded_cells()];
        warn_of_broken_cells(&Scene::of("", mesh.clone()), &recorder.context());
        assert_eq!(recorder.warnings().len(), cells.iter().filter(|c| !c.is_empty()).count());
        cells.map(|cells| cells.len())
    };
    let corners = vec![DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z, DVec3::new(0.2, 0.2, 0.5)];
    // A reader may have turned the inverted one outward.
    for second in [[0, 2, 1, 4], [0, 1, 2, 4]] {
        let tangled = Mesh::from_tetrahedra(corners.clone(), &[[0, 1, 2, 3], second]);
        assert_eq!(
            (broken(&tangled), Diagnosis::new(&tangled).inverted_cells()),
            ([0, 1, 0], vec![1])
        );
    }
    let mut cube = voxels(1, |_| true);
    assert_eq!(broken(&cube), [0; 3]);
    cube.positions[7] = DVec3::new(0.4, 0.5, -0.2);
    assert_eq!(broken(&cube)[2], 1);
    cube.solids[0] = [cube.solids[0][0][1..].to_vec()].into_iter().collect();
    assert_eq!((broken(&cube), Diagnosis::new(&cube).betti()), ([1, 0, 0], None));

    // One cell in the shape of a U, whose center is outside it.
    let mut bent = voxels(3, |[x, y, z]| z == 0 && (x != 1 || y == 0)).boundary();
    bent.solids
        .push([(0..bent.count(2)).map(|face| Facet::new(face, false))].into_iter().collect());
    assert_eq!(broken(&bent), [0; 3]);
}

#[test]
fn dihedral_angles_have_their_closed_forms() {
    let corners = [[1.0, 1.0, 1.0], [1.0, -1.0, -1.0], [-1.0, 1.0, -1.0], [-1.0, -1.0, 1.0]];
    for order in [[0, 1, 2, 3], [1, 0, 2, 3]] {
        let regular = Mesh::from_tetrahedra(corners.map(DVec3::from).to_vec(), &[order]);
        for mesh in [regular.boundary(), regular] {
            let angle = Diagnosis::new(&mesh).min_dihedral().unwrap();
            assert!((angle - (1.0f64 / 3.0).acos()).abs() < 1e-12, "{angle}");
        }
    }
}
