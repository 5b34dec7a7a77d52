//! Keeping a scene's annex from the stages and formats that would spoil it or lose it in silence.
//!
//! Every scene in a pipeline has its parts sealed, so that a change to what they refer to shows.

use cellwright_core::plugin::Host;
use cellwright_core::scene::{Annex, Part, elements};
use cellwright_core::{Context, Mesh, Result, Scene};
use std::borrow::Cow;

/// Takes out the parts that a stage does not claim.
pub(super) fn hold_back(scene: &mut Scene, claims: &[String]) -> Annex {
    scene.annex.extract_if(.., |name, _| !is_claimed(name, claims)).collect()
}

/// Seals what a stage has handed back, and puts in the parts that were held and are still right.
pub(super) fn put_back(scene: &mut Scene, held: &Annex, host: &dyn Host) {
    scene.seal_annex();
    if held.is_empty() {
        return;
    }
    let replaced = held.iter().filter(|(name, _)| scene.annex.contains_key(*name));
    warn("as the stage made its own", replaced, host);
    for (name, part) in held {
        scene.annex.entry(name.clone()).or_insert_with(|| part.clone());
    }
    drop_stale(scene, host);
}

/// Checks a scene that a program has made or changed, and drops the parts that have gone stale.
pub(crate) fn admit<'s>(mut scene: Cow<'s, Scene>, host: &dyn Host) -> Result<Cow<'s, Scene>> {
    scene.check()?;
    if !scene.annex.is_empty() {
        drop_stale(scene.to_mut(), host);
        scene.to_mut().seal_annex();
    }
    Ok(scene)
}

fn drop_stale(scene: &mut Scene, host: &dyn Host) {
    let stale = scene.stale_parts();
    let lost: Annex = scene.annex.extract_if(.., |name, _| stale.contains(name)).collect();
    warn("as what it refers to has changed", &lost, host);
    if drop_extra_nodes(scene, &lost) {
        drop_stale(scene, host);
    }
}

/// Drops the parts of a file's scene that the stage which asked for it does not claim.
pub(super) fn drop_unclaimed(scene: &mut Scene, claims: &[String], host: &dyn Host) {
    let lost = hold_back(scene, claims);
    warn("as the stage cannot keep it right", &lost, host);
    drop_extra_nodes(scene, &lost);
}

/// Nodes that belong to no cell would make a solver's matrix singular. Returns whether any went.
fn drop_extra_nodes(scene: &mut Scene, lost: &Annex) -> bool {
    let meshes = scene.meshes_mut().filter(|_| lost.contains_key(elements::EXTRA_NODES));
    meshes.map(Mesh::remove_unused_vertices).sum::<usize>() > 0
}

/// Warns of the parts that are not claimed, with the reason for which they are lost.
pub(super) fn warn_of_unclaimed(scene: &Scene, claims: &[String], reason: &str, host: &dyn Host) {
    warn(reason, scene.annex.iter().filter(|(name, _)| !is_claimed(name, claims)), host);
}

fn is_claimed(part: &str, claims: &[String]) -> bool {
    claims.iter().any(|claim| claim == part || claim == "*")
}

fn warn<'a>(
    reason: &str,
    parts: impl IntoIterator<Item = (&'a String, &'a Part)>,
    host: &dyn Host,
) {
    let losses = parts.into_iter().filter(|(_, part)| !part.is_hint());
    let parts: Vec<&str> = losses.map(|(name, _)| name.as_str()).collect();
    if !parts.is_empty() {
        Context::new(host).warn(format!("dropped, {reason}: {}", parts.join("; ")));
    }
}
