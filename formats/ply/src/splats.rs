//! The colours of Gaussian splats, after Kerbl, Kopanas, Leimkühler and Drettakis, "3D Gaussian
//! Splatting for Real-Time Radiance Field Rendering".

use cellwright_common::columns::numbers;
use cellwright_core::scene::names;
use cellwright_core::{Attribute, Domain, Mesh};

/// The spherical harmonic of degree 0, which is 1 / (2 √π).
const HARMONIC: f64 = std::f64::consts::FRAC_2_SQRT_PI / 4.0;

/// The part of each splat's colour that is the same from all sides.
pub(crate) fn colors(mesh: &Mesh) -> Option<Attribute> {
    let [red, green, blue] =
        ["f_dc_0", "f_dc_1", "f_dc_2"].map(|name| numbers(mesh, Domain::VERTICES, name, 1));
    let columns = [red?, green?, blue?];
    let color = |row| columns.map(|c| (0.5 + HARMONIC * c.get(row, 0)).clamp(0.0, 1.0) as f32);
    let channels: Vec<f32> = (0..mesh.count(0)).flat_map(color).collect();
    Some(Attribute::new(names::COLOR, Domain::VERTICES, 3, channels))
}
