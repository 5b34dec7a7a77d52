//! Large models take other solvers than small ones, and must come to the same.

use super::*;
use crate::mechanics::{Energy, Spring, minimize, minimize_large};
use crate::{Diffuse, Inflate};

#[test]
fn a_large_firm_net_rests_where_plain_steps_take_it() {
    let (mut random, mut triangles) = (Random::new(1), grid(&[52, 52]));
    triangles.triangulate();
    triangles.list_edges();
    for (net, pinned) in [(triangles, 0..0), (grid(&[14, 14, 14]), 0..225)] {
        let spring = |edge: usize| Spring {
            ends: net.edges[edge].map(|end| end as usize),
            rest: net.measure(1, edge) * random.between(0.95, 1.05),
            stiffness: random.between(0.5, 2.0),
        };
        let springs: Vec<Spring> = (0..net.count(1)).map(spring).collect();
        let pinned: Vec<usize> = pinned.collect();
        let [plain, large] = [minimize, minimize_large].map(|minimize| {
            let (mut points, energy): (_, &dyn Energy) = (net.positions.clone(), &springs);
            assert!(
                minimize(energy, &mut points, &pinned, [1e-8, 1.0], &|| Ok(())).unwrap().converged
            );
            points
        });
        // Cubes without diagonals are floppy, and keep to the very same path.
        assert_eq!(plain == large, net.dimension() == 3);
        assert!(plain.iter().zip(large).all(|(a, b)| a.distance(b) < 1e-3));
    }
}

/// For a sphere of St Venant-Kirchhoff membrane, the stretch s has P s = E (s² - 1) / (1 - ν).
#[test]
fn a_fine_sphere_swells_by_the_closed_form() {
    let scene = apply::<Inflate>(icosphere(4), json!({"pressure": 0.3, "multigrid": true}));
    let half: f64 = 0.3 * 0.7 / 2.0;
    let stretch = half + half.hypot(1.0);
    mesh(&scene).positions.iter().for_each(|point| assert_near(point.length(), stretch, 2e-3));
}

/// Stored runs replay only by the plain steps, which are also those of a contact that never happens.
#[test]
fn a_large_shell_takes_plain_steps_unless_asked() {
    let rest = |options| mesh(&apply::<Inflate>(icosphere(4), options)).positions.clone();
    let plain = rest(json!({}));
    assert!(plain == rest(json!({"contact": true})) && plain != rest(json!({"multigrid": true})));
}

#[test]
fn diffusion_in_batches_is_the_same_with_frames_and_when_resumed() {
    for options in [json!({"time": 30}), json!({"time": 900, "step": 100, "decay": 0.001})] {
        let start = || Scene::of("", grid(&[30, 12]));
        let whole = frames::<Diffuse>(start(), options.clone(), 1).remove(0);
        let mut parts = frames::<Diffuse>(start(), options.clone(), 4);
        assert!(parts[3] == whole);
        assert!(frames::<Diffuse>(parts.remove(1), options, 1)[0] == whole);
    }
}
