//! The flags of the first release. Where a third party's stage or format has a flag of the same
//! name, these keep their meaning, and any that we have added since yields. So the lists never grow.

use crate::parameters::Parameter;

/// The flags of `read`, `write` and `info`, and those that the host gives to simulators.
pub(crate) const HOST_FLAGS: &[&str] = &["file", "format", "frame", "frames", "json"];

/// The options for reading the formats that are linked in.
pub(crate) const READ_OPTIONS: &[&str] = &["allow_outside"];

/// The options for writing them.
pub(crate) const WRITE_OPTIONS: &[&str] = &[
    "ascii",
    "background",
    "center",
    "color_by",
    "colormap",
    "dim",
    "edges",
    "fps",
    "hold",
    "legend",
    "line_width",
    "opacity",
    "orthographic",
    "point_size",
    "range",
    "shadow",
    "size",
    "surface",
    "title",
    "transparent",
    "up",
    "view",
    "zoom",
];

/// The host's own flags, without the newer ones that are `taken`.
pub(crate) fn yielding(mut flags: Vec<Parameter>, taken: impl Fn(&str) -> bool) -> Vec<Parameter> {
    flags.retain(|flag| HOST_FLAGS.contains(&flag.name.as_str()) || !taken(&flag.flag()));
    flags
}
