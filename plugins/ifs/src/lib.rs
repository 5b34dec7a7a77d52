//! Fractal modelling, after *Boundary Controlled Iterated Function Systems* by Sokolov, Gouaty,
//! Gentil and Mishkinis.

/// The named files of one folder of `presets`.
macro_rules! presets {
    ($folder:literal: $($name:literal),*) => {
        &[$(Preset {
            name: $name,
            text: include_str!(concat!("../../presets/", $folder, "/", $name, ".toml")),
        }),*]
    };
}

mod bcifs;
mod contraction;
mod ifs;
mod matrix;
mod notation;
#[cfg(test)]
mod tests;

pub use bcifs::Bcifs;
pub use ifs::Ifs;

cellwright_core::export_plugin!(operators: [Ifs, Bcifs]);
