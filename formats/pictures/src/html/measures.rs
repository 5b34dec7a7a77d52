//! The measures of a frame's cells, taken once for the inspector, the colours and the series.

use crate::Appearance;
use crate::world::World;
use cellwright_common::series::Series;
use cellwright_core::{Context, Mesh, Result, Scene};
use rayon::prelude::*;
use serde_json::{Value, json};

/// Those of one mesh, from dimension 1 up.
pub(super) type Measures = Vec<Vec<f64>>;

pub(super) fn of(mesh: &Mesh) -> Measures {
    let cells = |dim| (0..mesh.count(dim)).into_par_iter().with_min_len(256);
    let measures = |dim| cells(dim).map(|cell| mesh.measure(dim, cell)).collect();
    (1..=mesh.dimension()).map(measures).collect()
}

/// A frame's row of the series that `--plot` draws, as names with their values.
pub(super) fn figures(
    scene: &Scene,
    world: &World,
    measures: &[Measures],
    appearance: &Appearance,
    context: &Context,
) -> Result<Value> {
    // Scenery comes after the instances, and does not count.
    let own = &measures[..scene.instances().len().min(measures.len())];
    let top = world.meshes().take(own.len()).map(Mesh::dimension).max().unwrap_or(0);
    // Where the drawn cells are the scene's, the series need not measure them again.
    let is_measured = top > 0 && !appearance.spheres;
    let (mut series, mut report) = (Series::default(), Scene::default());
    report.report.clone_from(&scene.report);
    series.add(if is_measured { &report } else { scene }, None, context)?;
    let tops = || own.iter().filter_map(|measures| measures.get(top - 1)).flatten();
    let figures = series.columns().into_iter().filter_map(|column| {
        let value = match column.name.as_str() {
            "frame" | "time" => return None,
            "cells" if is_measured => tops().count() as f64,
            "measure" if is_measured => tops().sum(),
            _ => column.figures.first()?.1.to_f64(),
        };
        Some(json!([column.name, value]))
    });
    Ok(figures.collect())
}
