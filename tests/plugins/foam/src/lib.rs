//! The example plugin `foam`, as a member of the workspace.

#[path = "../../../../examples/plugins/foam.rs"]
mod foam;
