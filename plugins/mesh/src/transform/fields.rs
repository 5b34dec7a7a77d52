//! Which attributes turn with the model.

use super::{Placement, Transform};
use cellwright_core::glam::DMat3;
use cellwright_core::scene::names;
use cellwright_core::text::suggestion;
use cellwright_core::{Attribute, Context, Error, Result, Scene};
use std::collections::BTreeSet;

impl Transform {
    /// Marks the fields that `--vectors` names, and says what a turn does to them and to their like.
    pub(crate) fn choose_fields(
        &self,
        scene: &mut Scene,
        placement: &Placement,
        context: &Context,
    ) -> Result<()> {
        let named = |test: fn(&Attribute) -> bool| -> BTreeSet<String> {
            let columns = scene.objects.iter().flat_map(|object| &object.mesh.attributes);
            let able = columns.filter(|column| column.can_turn() && test(column));
            able.map(|column| column.name.clone()).collect()
        };
        let able = named(|_| true);
        let likely = named(|column| {
            let has_meaning = [names::COLOR, names::HYPER].contains(&column.name.as_str());
            !column.values.scalar_type().is_integer() && !has_meaning
        });
        let is_none = self.vectors == ["none"] && !able.contains("none");
        if let Some(name) = self.vectors.iter().find(|name| !is_none && !able.contains(*name)) {
            return Err(Error::new(format!("there is no attribute `{name}` of 3, 6 or 9 numbers"))
                .hint(suggestion(name, able.iter().map(String::as_str).chain(["none"]))));
        }
        if !self.vectors.is_empty() {
            scene.set_directed_fields(if is_none { &[] } else { &self.vectors });
        }
        let fields = &able & &BTreeSet::from_iter(scene.directed_fields());
        let listed = |names: &BTreeSet<String>| {
            Vec::from_iter(names.iter().map(|name| format!("`{name}`"))).join(", ")
        };
        match placement.affine().map(|affine| affine.matrix3) {
            Some(linear) if !turns(linear) => {}
            Some(linear) if linear.determinant().is_normal() => {
                let others = &likely - &fields;
                if self.vectors.is_empty() && !fields.is_empty() {
                    context.note(format!("turned {} too; --vectors chooses", listed(&fields)));
                }
                if self.vectors.is_empty() && !others.is_empty() {
                    context.note(format!("did not turn {}; --vectors would", listed(&others)));
                }
            }
            _ if fields.is_empty() => {}
            _ => context.warn(format!("{} cannot be turned with such a map", listed(&fields))),
        }
        Ok(())
    }
}

/// Whether a map does more than stretch along the axes.
fn turns(linear: DMat3) -> bool {
    let stretch = DMat3::from_diagonal(linear.diagonal().abs());
    linear != stretch
}
