//! Random Euler operators and macros, against what a walk over the mesh finds.

use super::*;
use crate::brep::{Brep, Half};
use cellwright_core::{DVec3, Random};
use std::collections::{BTreeMap, BTreeSet};

fn halves(brep: &Brep) -> Vec<Half> {
    brep.edges().flat_map(|half| [half, half.mate()]).collect()
}

/// All that a program can see of the mesh.
fn snapshot(brep: &Brep) -> impl PartialEq + std::fmt::Debug + use<> {
    let describe = |h: Half| {
        let links = (h, brep.next(h), brep.origin(h), brep.loop_of(h));
        (links, brep.borders(h).collect::<Vec<_>>(), brep.position(h), brep.is_sharp(h))
    };
    halves(brep).into_iter().map(describe).collect::<Vec<_>>()
}

/// Checks every link, counts by orbits, and returns V - E + F - R.
fn validate(brep: &Brep) -> i64 {
    let (mut vertices, mut loops) = (BTreeMap::new(), BTreeMap::new());
    let all = halves(brep);
    for &half in &all {
        let next = brep.next(half);
        assert!(brep.is_live(half) && brep.is_live(next) && brep.previous(next) == half);
        assert_eq!(brep.origin(next), brep.origin(half.mate()));
        assert_ne!(brep.origin(next), brep.origin(half));
        assert_eq!(brep.loop_of(next), brep.loop_of(half));
    }
    for &half in &all {
        let (fan, border) = (brep.around(half).min(), brep.along(half).min());
        assert_eq!(*vertices.entry(brep.origin(half)).or_insert(fan), fan);
        assert_eq!(*loops.entry(brep.loop_of(half)).or_insert(border), border);
    }
    let reached: Vec<Half> = brep.faces().flat_map(|face| brep.sides(face)).collect();
    assert_eq!(reached.len(), all.len());
    assert_eq!(BTreeSet::from_iter(reached), BTreeSet::from_iter(all.iter().copied()));

    let rings = loops.values().flatten().filter(|&&half| brep.is_on_ring(half)).count();
    let counts = brep.counts();
    let found = [vertices.len(), all.len() / 2, loops.len() - rings, rings];
    assert_eq!([counts.vertices, counts.edges, counts.faces, counts.rings], found);
    let characteristic = (found[0] + found[2]) as i64 - (found[1] + rings) as i64;
    assert_eq!(characteristic, 2 * (counts.shells as i64 - counts.genus as i64));
    characteristic
}

/// Tries an operator; if it applies, returns which it was, and by how much it changes S - H.
fn edit(brep: &mut Brep, random: &mut Random) -> Option<(usize, i64)> {
    let all = halves(brep);
    // Points of a small grid often coincide, and often lie in line.
    let (point, sharp) = ((3.0 * random.direction()).round(), random.below(2) == 0);
    let kind = if all.is_empty() { 0 } else { random.below(14) };
    if kind == 0 {
        brep.make_vefs(point, DVec3::ZERO, sharp);
        return Some((0, 1));
    }
    let mut among = |halves: Vec<Half>| halves[random.below(halves.len())];
    let (a, b) = (among(all.clone()), among(all));
    let [fan, border, face] =
        [brep.around(a).collect(), brep.along(a).collect(), brep.sides(a).collect()].map(among);
    let change = match kind {
        1 => brep.kill_vefs(a).map(|()| -1),
        2 | 12 => brep.make_ev(a, fan, point, sharp).map(|_| 0),
        3 => brep.kill_ev(a).map(|()| 0),
        4 | 13 => brep.make_ef(a, border, sharp).map(|_| 0),
        5 => brep.kill_ef(a).map(|()| 0),
        6 => brep.make_e_kill_r(a, face, sharp).map(|_| 0),
        7 => brep.kill_e_make_r(a).map(|_| 0),
        8 => brep.kill_f_make_rh(a, b).map(|()| -1),
        9 => brep.make_f_kill_rh(a).map(|()| 1),
        _ => {
            if kind == 10 {
                brep.move_vertex(a, point)
            } else {
                brep.set_sharp(a, sharp)
            }
            Ok(0)
        }
    };
    change.ok().map(|change| (kind, change))
}

#[test]
fn random_operators_keep_the_euler_formula_and_always_tessellate() {
    let mut uses = [0; 14];
    for seed in 0..60 {
        let (mut brep, mut random, mut shells_less_holes) = (Brep::default(), Random::new(seed), 0);
        for _ in 0..200 {
            let before = snapshot(&brep);
            match edit(&mut brep, &mut random) {
                Some((kind, change)) => {
                    (uses[kind], shells_less_holes) = (uses[kind] + 1, shells_less_holes + change)
                }
                None => assert_eq!(snapshot(&brep), before),
            }
            assert_eq!(validate(&brep), 2 * shells_less_holes);
        }
        use crate::tessellate::{Quality, Tolerance};
        let tolerance = Some(Tolerance { error: 0.02, camera: None, coarse_backfaces: false });
        for quality in [Quality::Control, Quality::Surface { levels: 2, tolerance }] {
            let mesh = crate::tessellate::mesh(&brep, quality, &[], &Recorder::default().context());
            mesh.unwrap().check().unwrap();
        }
    }
    assert!(uses.iter().all(|&count| count > 20), "{uses:?}");
}

#[test]
fn the_mesh_depends_only_on_which_macros_are_active() {
    let (mut revisits, mut refusals) = (0, 0);
    for seed in 0..400 {
        let (mut brep, mut random) = (Brep::default(), Random::new(seed));
        let mut seen = BTreeMap::new();
        for round in 0..150 {
            let macros: Vec<u32> = brep.macros().collect();
            let chosen = macros.get(random.below(macros.len())).copied().unwrap_or(0);
            match random.below(10) {
                _ if round < 12 || macros.is_empty() => {
                    (0..2).for_each(|_| _ = edit(&mut brep, &mut random))
                }
                0..3 if round < 80 => _ = edit(&mut brep, &mut random),
                0..5 => brep.undo(chosen),
                _ => refusals += usize::from(brep.redo(chosen).is_err()),
            }
            brep.set_detail(0);
            validate(&brep);
            let active: Vec<u32> = brep.macros().filter(|&id| brep.is_active(id)).collect();
            if let Some(earlier) = seen.insert(active, snapshot(&brep)) {
                assert_eq!(snapshot(&brep), earlier, "seed {seed}");
                revisits += 1;
            }
        }
    }
    assert!(revisits > 10_000 && refusals > 100, "{revisits} {refusals}");
}

#[test]
fn all_macros_come_back_in_any_order() {
    for seed in 0..50 {
        let (mut brep, mut random) = (Brep::default(), Random::new(seed));
        for _ in 0..40 {
            brep.new_macro();
            (0..3).for_each(|_| _ = edit(&mut brep, &mut random));
        }
        let whole = snapshot(&brep);
        let mut shuffled = || {
            let mut order: Vec<u32> = (1..=40).collect();
            order.sort_by_cached_key(|_| random.bits());
            order
        };
        shuffled().into_iter().for_each(|id| brep.undo(id));
        assert_eq!(brep.edges().count(), 0);
        shuffled().into_iter().for_each(|id| brep.redo(id).unwrap());
        assert_eq!(snapshot(&brep), whole);
    }
}

#[test]
fn studs_on_one_face_are_independent() {
    let studs = cube(
        "endmacro pop 1 setdetail [ (-0.5,0,2) (0.5,0,2) ] {
            (0,0,0.25) 4 circle poly2doubleface dup edgemate :top killFmakeRH (0,0,1) extrude
            endmacro pop } forall !right !left",
    );
    expect(
        &studs,
        "1 macrochildren 3 macroparents :left edgemacro => [ 2 3 ] [ 1 ] 2
        2 undomacro :left isValidEdge :right isValidEdge 2 redomacro :left vertexpos => 0 1 (-0.25,0,3)
        1 undomacro allfaces length 3 redomacro allmacros { macroactive } map => 0 [ 1 0 1 ]
        2 deletemacro allmacros 1 macrobox => [ 1 3 ] (-1,-1,0) (1,1,3)
        (0.4,0,2.5) (9,9,9) 2 copy macrosinbox 3 1 roll activatebox 2 macroactive => [ 3 ] 0
        2 macrolog 0 5 getinterval => [ /makeVEFS /makeEV /makeEV /makeEF /killFmakeRH ]",
    );
    assert_near(volume(&scene(&eval(&studs))), 8.25);
    assert_near(volume(&scene(&Gml { detail: Some(0), ..eval(&studs) })), 8.0);
    let clash = format!("{studs} 2 undomacro :top (0,0,1) moveF endmacro :left isValidEdge pop");
    let clash = format!("{clash} undomacro :top (0,0,2) moveF 4 redomacro");
    assert!(failure(&eval(&clash)).contains("macro 5 has since changed"));
}
