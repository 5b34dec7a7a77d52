//! One palette for a whole animation, in which the background stays exact and nothing flickers.

use crate::color::{self, Rgba};
use crate::raster::Image;
use cellwright_core::glam::{Vec3, Vec4Swizzles};
use rustc_hash::FxHashMap;

/// The index of a pixel that is left as it is.
pub(super) const CLEAR: u8 = 255;

pub(super) struct Palette {
    /// sRGB from 0 to 1. The first is the background.
    colors: Vec<Vec3>,
    nearest: FxHashMap<Rgba, u8>,
}

/// How many pixels have each colour.
pub(super) struct Histogram(FxHashMap<Rgba, u32>);

impl Histogram {
    pub(super) fn new(background: Rgba) -> Self {
        Self(FxHashMap::from_iter([(background, 1)]))
    }

    pub(super) fn add(&mut self, image: &Image) {
        for run in image.pixels.chunk_by(|a, b| a == b) {
            *self.0.entry(run[0]).or_default() += run.len() as u32;
        }
    }
}

/// Colours with their weights.
struct Cluster {
    members: Vec<(Vec3, f32)>,
    mean: Vec3,
    /// The weighted squares of the distances from the mean, along each channel.
    error: Vec3,
}

impl Cluster {
    fn new(members: Vec<(Vec3, f32)>) -> Self {
        let total: f32 = members.iter().map(|member| member.1).sum();
        let mean = members.iter().map(|&(color, weight)| color * weight).sum::<Vec3>() / total;
        let error = members.iter().map(|&(c, weight)| (c - mean) * (c - mean) * weight).sum();
        Self { members, mean, error }
    }

    fn split(mut self) -> [Self; 2] {
        let channel = self.error.max_position();
        self.members.sort_by(|a, b| a.0[channel].total_cmp(&b.0[channel]));
        let cut = self.members.partition_point(|member| member.0[channel] < self.mean[channel]);
        let upper = self.members.split_off(cut.clamp(1, self.members.len() - 1));
        [Self::new(self.members), Self::new(upper)]
    }
}

impl Palette {
    /// Splits the cluster of colours with the greatest error until the palette is full.
    pub(super) fn new(Histogram(counts): Histogram, background: Rgba) -> Self {
        // The root keeps large plain areas from crowding out small details.
        let weighted = |(pixel, count)| (color::unit(pixel).xyz(), (count as f32).sqrt());
        let mut clusters = vec![Cluster::new(counts.into_iter().map(weighted).collect())];
        while clusters.len() + 1 < CLEAR.into() {
            let error = |cluster: usize| clusters[cluster].error.element_sum();
            let divisible =
                (0..clusters.len()).filter(|&cluster| clusters[cluster].members.len() > 1);
            let Some(worst) = divisible.max_by(|&a, &b| error(a).total_cmp(&error(b))) else {
                break;
            };
            let halves = clusters.swap_remove(worst).split();
            clusters.extend(halves);
        }
        let means = clusters.iter().map(|cluster| cluster.mean);
        let colors = [color::unit(background).xyz()].into_iter().chain(means).collect();
        Self { colors, nearest: FxHashMap::default() }
    }

    /// Red, green and blue for all 256 entries.
    pub(super) fn bytes(&self) -> Vec<u8> {
        let entry =
            |index| color::bytes(self.colors.get(index).unwrap_or(&self.colors[0]).extend(1.0));
        (0..256).map(entry).flat_map(|[r, g, b, _]| [r, g, b]).collect()
    }

    pub(super) fn indices(&mut self, image: &Image) -> Vec<u8> {
        let closest = |&pixel: &Rgba| {
            let distance =
                |index: usize| self.colors[index].distance_squared(color::unit(pixel).xyz());
            (0..self.colors.len()).min_by_key(|&index| distance(index).to_bits()).unwrap_or(0) as u8
        };
        let index = |&pixel: &Rgba| match pixel[3] {
            ..128 => CLEAR,
            _ => *self.nearest.entry(pixel).or_insert_with_key(closest),
        };
        image.pixels.iter().map(index).collect()
    }
}
