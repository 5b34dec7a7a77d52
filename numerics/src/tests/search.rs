//! The BVH against a look at every item.

use super::*;
use crate::bvh::Bounded;
use crate::closest::point_on_triangle;
use crate::{Aabb, Bvh};

fn triangles(count: usize, random: &mut Random) -> Vec<[DVec3; 3]> {
    let triangle = |_| [anywhere(random); 3].map(|place| place + 0.05 * random.direction());
    (0..count).map(triangle).collect()
}

#[test]
fn a_region_gets_every_item_that_it_meets_once_and_few_others() {
    let mut random = Random::new(1);
    for count in [0, 1, 6, 7, 13, 49, 97, 5000] {
        let bvh = Bvh::new(triangles(count, &mut random));
        for _ in 0..50 {
            let (region, mut visits) = (Aabb::cube(anywhere(&mut random), 0.05), vec![0; count]);
            bvh.candidates(region, |item, _| visits[item] += 1);
            for (triangle, &visits) in bvh.items().iter().zip(&visits) {
                assert!(visits == 1 || visits == 0 && !triangle.bounds().meets(&region));
            }
            assert!(visits.iter().sum::<usize>() < 400);
        }
    }
}

#[test]
fn the_nearest_point_is_that_of_the_nearest_triangle() {
    let mut random = Random::new(2);
    for count in [0, 3, 400] {
        let bvh = Bvh::new(triangles(count, &mut random));
        for reach in [0.03, f64::INFINITY].repeat(50) {
            let point = 1.5 * anywhere(&mut random);
            let distances = bvh.items().iter().map(|t| point_on_triangle(point, t).distance(point));
            let expected = distances.filter(|&distance| distance < reach).reduce(f64::min);
            let found = bvh.nearest(point, reach).map(|nearest| nearest.point.distance(point));
            assert_near(found.unwrap_or(-1.0), expected.unwrap_or(-1.0), 1e-12);
        }
    }
}

#[test]
fn of_equal_items_the_first_is_least() {
    let bvh = Bvh::new((0..100).map(|i| DVec3::X * f64::from(9 - i % 10)).collect());
    let least = bvh.least(|aabb| Some(aabb.low.x), |_, point| Some(point.x).filter(|&x| x > 2.5));
    assert_eq!(least.map(|least| (least.item, least.cost)), Some((6, 3.0)));
}

#[test]
fn points_that_are_not_numbers_hide_no_others() {
    let point = |i: u32| if i % 3 == 1 { DVec3::NAN } else { DVec3::splat(i.into()) };
    let bvh = Bvh::new((0..90).map(point).collect());
    for wanted in (0..90).filter(|i| i % 3 != 1) {
        let mut is_found = false;
        bvh.candidates(point(wanted).bounds(), |item, _| is_found |= item == wanted as usize);
        assert!(is_found, "point {wanted} is lost");
    }
    assert_eq!(Aabb::around((0..5).map(point)).corners(), Some([DVec3::ZERO, DVec3::splat(3.0)]));
    assert_eq!(Aabb::around([DVec3::NAN]).corners(), None);
}
