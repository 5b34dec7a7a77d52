//! The choices under "Colour by", each with one scale for all frames.

use super::measures::Measures;
use crate::color::{self, Rgba};
use crate::field::{COMPUTED, Columns, Field};
use crate::plan::{means_own_colors, unknown_field};
use crate::scale::{Scale, Survey};
use crate::world::World;
use crate::{Appearance, Colormap};
use cellwright_core::Result;
use cellwright_core::scene::{Look, names};
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub(super) struct Colorings(BTreeMap<String, Survey>);

impl Colorings {
    pub(super) fn add(&mut self, world: &World, measures: &[Measures], options: &Appearance) {
        let hidden = [names::COLOR, names::NORMAL, names::TANGENT, names::UV];
        let wishes = options.color_by.iter().chain(&world.scene.look.color_by);
        let for_all: Vec<String> = wishes.cloned().chain(COMPUTED.map(String::from)).collect();
        for (object, measures) in world.scene.objects.iter().zip(measures) {
            let mut offered = BTreeSet::from_iter(for_all.iter().cloned());
            for attribute in object.mesh.attributes.iter().filter(|a| !hidden.contains(&&*a.name)) {
                let (name, width) = (&attribute.name, attribute.width);
                let components = 0..if (2..=4).contains(&width) { width } else { 0 };
                offered.extend(components.map(|i| format!("{name}.{i}")).chain([name.clone()]));
            }
            let columns = Columns::of(&object.mesh).with_measures(measures.last());
            for name in offered.into_iter().filter(|name| !means_own_colors(name)) {
                if let Some(field) = Field::among(object, &columns, &name) {
                    self.0.entry(name).or_default().add(&field);
                }
            }
        }
    }

    /// The first wish that can be met, or none for the model's own colours.
    pub(super) fn first_of<'a>(
        &self,
        wishes: &'a [String],
        options: &Appearance,
    ) -> Result<Option<&'a str>> {
        let exists = |name: &&str| means_own_colors(name) || self.0.contains_key(*name);
        if let Some(name) = options.color_by.as_deref().filter(|name| !exists(name)) {
            return Err(unknown_field(name, self.0.keys().map(String::as_str)));
        }
        Ok(wishes.iter().map(String::as_str).find(exists).filter(|name| !means_own_colors(name)))
    }

    /// `--colormap` and `--range` were chosen for the field that is shown first.
    pub(super) fn scales(
        &self,
        shown: Option<&str>,
        look: &Look,
        options: &Appearance,
    ) -> Vec<Value> {
        let describe = |(name, survey): (&String, &Survey)| {
            let is_shown = shown == Some(name);
            let map = if is_shown { options.colormap } else { Colormap::Auto };
            let given = options.range.filter(|_| is_shown);
            let scale = survey.scale(map, given).styled(name, look);
            // The page can change the map, and the diverging one has a range of its own.
            let range_for = |map| match survey.scale(map, given) {
                Scale::Ramp { range, .. } => range,
                _ => [0.0; 2],
            };
            let ramp = matches!(scale, Scale::Ramp { .. }).then(|| {
                let (range, diverging) =
                    (range_for(Colormap::Viridis), range_for(Colormap::Diverging));
                let reach = diverging[0].abs().max(diverging[1].abs());
                let diverging =
                    if map == Colormap::Diverging { diverging } else { [-reach, reach] };
                json!({"range": range, "diverging": diverging})
            });
            let categories = scale
                .categories()
                .into_iter()
                .map(|(text, color)| (text, u32::from_le_bytes(color)));
            let categories =
                matches!(scale, Scale::Categories(_)).then(|| Vec::from_iter(categories));
            json!({"name": name, "ramp": ramp, "categories": categories})
        };
        self.0.iter().map(describe).collect()
    }
}

/// The colours of the still pictures, as the numbers whose bytes are red, green, blue and alpha.
pub(super) fn palette(chosen: Colormap) -> Value {
    use Colormap::{Cividis, Diverging, Magma, Plasma, Viridis};
    let packed = |color: Rgba| u32::from_le_bytes(color);
    let mut maps = [Viridis, Magma, Plasma, Cividis, Diverging];
    maps.sort_by_key(|&map| map != chosen);
    json!({
        "ramps": maps.map(|map| (map, Vec::from_iter(color::ramp(map).into_iter().map(packed)))),
        "distinct": Vec::from_iter((0..512).map(color::distinct).map(packed)),
        "clay": packed(color::CLAY),
        "wash": packed(color::WASH),
        "pen": packed(color::PEN),
        "accent": packed(color::ACCENT),
        "missing": packed(color::MISSING),
        // Darker than in a still picture, where it can follow the surface below.
        "ink": packed([14, 18, 24, 255]),
    })
}
