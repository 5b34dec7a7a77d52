use super::assert_near;
use crate::tetrahedra::{Filling, Options, Sides, Walls, dihedral_cosines, fill};
use cellwright_core::geometry::cyclic_pairs;
use cellwright_core::glam::DQuat;
use cellwright_core::plugin::Recorder;
use cellwright_core::{DVec3, Random, Result};

/// Each triangle is a facet.
fn walls(points: Vec<DVec3>, triangles: Vec<[u32; 3]>) -> Walls {
    let sides = triangles.iter().flat_map(|&corners| cyclic_pairs(corners));
    let mut segments: Vec<_> = sides.map(|[a, b]| [a.min(b), a.max(b)]).collect();
    segments.sort_unstable();
    segments.dedup();
    let facets = (0..triangles.len() as u32).collect();
    Walls { points, triangles, facets, segments, sides: Sides::Shells }
}

/// A ball of 8 by 5 faces round the origin, whose vertices lie at random distances.
fn urchin(random: &mut Random, least: f64) -> Walls {
    let turn = DQuat::from_axis_angle(random.direction(), 1.0);
    let direction = |i: u32| {
        let (around, down) = (f64::from(i % 8 * 45), f64::from(i / 8 * 36 + 36));
        DQuat::from_rotation_z(around.to_radians())
            * DQuat::from_rotation_y(down.to_radians())
            * DVec3::Z
    };
    let directions = (0..32).map(direction).chain([DVec3::Z, -DVec3::Z]);
    let points = directions.map(|way| turn * way * random.between(least, 1.0)).collect();
    let next = |i: u32| i / 8 * 8 + (i + 1) % 8;
    let bands = (0..24).flat_map(|i| [[i, i + 8, next(i) + 8], [i, next(i) + 8, next(i)]]);
    let caps = (0..8).flat_map(|i| [[32, i, next(i)], [33, next(i) + 24, i + 24]]);
    walls(points, bands.chain(caps).collect())
}

fn filled(walls: &Walls, size: Option<f64>) -> Result<Filling> {
    fill(walls, &Options { size, traces: true }, &Recorder::default().context())
}

fn shape(walls: &Walls, triangle: usize) -> [DVec3; 3] {
    walls.triangles[triangle].map(|vertex| walls.points[vertex as usize])
}

/// Of the cone from the origin over a triangle.
fn cone_volume([a, b, c]: [DVec3; 3]) -> f64 {
    a.cross(b).dot(c) / 6.0
}

#[test]
fn spiky_and_cospherical_balls_keep_their_volume_and_facets() {
    let mut random = Random::new(1);
    for (least, size) in [(1.0, None), (1.0, Some(0.3)), (0.2, None), (0.1, None), (0.3, Some(0.2))]
    {
        let walls = urchin(&mut random, least);
        let Filling { mesh, facets, weights, has_stray_slivers, .. } =
            filled(&walls, size).unwrap();
        let volumes = Vec::from_iter((0..mesh.count(3)).map(|tet| mesh.signed_volume(tet)));
        assert!(!has_stray_slivers && volumes.iter().all(|&volume| volume > 0.0));
        let expected = (0..64).map(|triangle| cone_volume(shape(&walls, triangle))).sum();
        assert_near(volumes.iter().sum(), expected, 1e-12);

        let mut areas = vec![DVec3::ZERO; 64];
        facets.iter().enumerate().for_each(|(i, &of)| areas[of as usize] += mesh.vector_area(i));
        for (triangle, area) in areas.into_iter().enumerate() {
            let [a, b, c] = shape(&walls, triangle);
            assert!(area.abs_diff_eq((b - a).cross(c - a) / 2.0, 1e-12));
        }
        for (&position, weights) in mesh.positions.iter().zip(weights.iter()) {
            let mean: DVec3 = weights.iter().map(|&(v, w)| walls.points[v as usize] * w).sum();
            assert!(mean.abs_diff_eq(position, 1e-9));
        }
        assert_eq!(filled(&walls, size).unwrap().mesh, mesh);
    }
}

#[test]
fn cells_that_share_walls_keep_their_volumes() {
    let ball = urchin(&mut Random::new(2), 0.4);
    let fins = ball.segments.iter().map(|&[a, b]| [a, b, 34]);
    let points = [&ball.points[..], &[DVec3::ZERO]].concat();
    let mut cones = walls(points, ball.triangles.iter().copied().chain(fins).collect());
    let at = |wall: &[u32; 3]| {
        let has = |&cell: &u32| {
            wall.iter().all(|v| *v == 34 || ball.triangles[cell as usize].contains(v))
        };
        let mut cells = (0..64).filter(has);
        [cells.next(), cells.next()]
    };
    cones.sides = Sides::Cells(cones.triangles.iter().map(at).collect());
    let Filling { mesh, cells, .. } = filled(&cones, Some(0.25)).unwrap();
    let mut volumes = [0.0; 64];
    cells.iter().enumerate().for_each(|(i, &cell)| volumes[cell as usize] += mesh.signed_volume(i));
    for (cell, volume) in volumes.into_iter().enumerate() {
        assert_near(volume, cone_volume(shape(&ball, cell)), 1e-12);
    }
}

#[test]
fn walls_that_cross_are_refused_with_the_place() {
    let mut folded = urchin(&mut Random::new(3), 1.0);
    folded.points[32] = 1.5 * folded.points[25] + 0.2 * folded.points[26];
    assert!(filled(&folded, None).unwrap_err().message().contains("cross or touch near ["));
    folded.points[32] = DVec3::NAN;
    assert!(filled(&folded, None).unwrap_err().message().contains("finite"));
}

#[test]
fn the_corner_of_a_cube_has_its_dihedral_angles() {
    let cosines = dihedral_cosines(&[DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z]);
    for (edge, cosine) in cosines.into_iter().enumerate() {
        assert_near(cosine, if edge < 3 { 0.0 } else { 3f64.sqrt().recip() }, 1e-15);
    }
}
