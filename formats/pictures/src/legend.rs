//! Laying out the legend, as marks that any format can draw.

use crate::color::Rgba;
use crate::scale::{Scale, level};
use ab_glyph::{Font, FontRef, PxScale, ScaleFont};
use cellwright_core::glam::{Vec2, vec2};
use cellwright_core::text::printable;
use std::sync::LazyLock;

pub(crate) static FONT: LazyLock<FontRef> = LazyLock::new(|| {
    FontRef::try_from_slice(dejavu::sans::regular()).expect("the built-in font is sound")
});

pub(crate) enum Mark {
    Swatch {
        corner: Vec2,
        size: Vec2,
        color: Rgba,
    },
    /// The first colour is at the bottom.
    Ramp {
        corner: Vec2,
        size: Vec2,
        colors: Vec<Rgba>,
    },
    /// `start` is on the baseline.
    Text {
        start: Vec2,
        em: f32,
        text: String,
    },
}

/// A column at the right of the picture.
#[derive(Default)]
pub(crate) struct Legend {
    pub(crate) marks: Vec<Mark>,
    pub(crate) width: f32,
}

/// The size of text in a picture.
pub(crate) fn em(picture: Vec2) -> f32 {
    (picture.max_element() / 72.0).min(picture.min_element() / 24.0).max(11.0)
}

pub(crate) fn font_scale(em: f32) -> PxScale {
    PxScale::from(em * FONT.height_unscaled() / FONT.units_per_em().unwrap_or(2048.0))
}

pub(crate) fn text_width(text: &str, em: f32) -> f32 {
    let font = FONT.as_scaled(font_scale(em));
    text.chars().map(|c| font.h_advance(font.glyph_id(c))).sum()
}

impl Legend {
    /// It is empty where there is nothing to explain, or no room.
    pub(crate) fn new(title: &str, scale: &Scale, picture: Vec2) -> Self {
        let em = em(picture);
        let text = |x: f32, middle: f32, text: &str| Mark::Text {
            start: vec2(x, middle + 0.36 * em),
            em,
            text: shortened(text),
        };
        let (mut marks, top) = (Vec::new(), 2.0 * em);
        let mut rows = scale.categories();
        let height = match scale {
            Scale::Ramp { range: [low, high], colors } if low < high => {
                let size = vec2(1.1 * em, (0.45 * picture.y).min(22.0 * em)).round();
                marks.push(Mark::Ramp { corner: vec2(0.0, top), size, colors: colors.clone() });
                for (value, label) in ticks([*low, *high]) {
                    let y = top + size.y * (1.0 - level([*low, *high], value));
                    let (corner, size) =
                        (vec2(size.x, y - 0.5), vec2(0.3 * em, (em / 16.0).max(1.0)));
                    marks.push(Mark::Swatch { corner, size, color: [128, 134, 143, 255] });
                    marks.push(text(1.75 * em, y, &label));
                }
                size.y
            }
            Scale::Ramp { range, colors } => {
                let (corner, size) = (vec2(0.0, top), Vec2::splat(em));
                marks.push(Mark::Swatch { corner, size, color: colors[128] });
                marks.push(text(1.55 * em, top + em / 2.0, &number(range[0], 5)));
                em
            }
            _ if rows.is_empty() => return Self::default(),
            _ => {
                let pitch = 1.5 * em;
                let room = (((0.9 * picture.y - top) / pitch) as usize).clamp(2, 24);
                let hidden = if rows.len() > room { rows.split_off(room - 1).len() } else { 0 };
                for (row, &(label, color)) in rows.iter().enumerate() {
                    let corner = vec2(0.0, top + row as f32 * pitch);
                    marks.push(Mark::Swatch { corner, size: Vec2::splat(em), color });
                    marks.push(text(1.55 * em, corner.y + em / 2.0, label));
                }
                if hidden > 0 {
                    let middle = top + rows.len() as f32 * pitch + em / 2.0;
                    marks.push(text(0.0, middle, &format!("and {hidden} more")));
                }
                (rows.len() + hidden.min(1)) as f32 * pitch
            }
        };
        marks.push(text(0.0, em / 2.0, title));

        let end = |mark: &Mark| match mark {
            Mark::Text { start, text, .. } => start.x + text_width(text, em),
            _ => 0.0,
        };
        let width = marks.iter().map(end).fold(0.0, f32::max) + 2.0 * em;
        if width > picture.x / 2.0 || top + height > picture.y {
            return Self::default();
        }
        let shift = vec2(picture.x - width, (picture.y - top - height) / 2.0);
        for Mark::Swatch { corner, .. }
        | Mark::Ramp { corner, .. }
        | Mark::Text { start: corner, .. } in &mut marks
        {
            *corner += shift;
        }
        Self { marks, width }
    }
}

pub(crate) fn shortened(text: &str) -> String {
    const LONGEST: usize = 26;
    let text = printable(text);
    let count = text.chars().count();
    if count <= LONGEST {
        return text.into_owned();
    }
    // The end of a hierarchical name is what tells it from its neighbours.
    let (head, tail) = (text.chars().take(8), text.chars().skip(count - (LONGEST - 9)));
    head.chain(['…']).chain(tail).collect()
}

/// Round numbers within a range, with their labels.
pub(crate) fn ticks([low, high]: [f64; 2]) -> Vec<(f64, String)> {
    let rough = high / 6.0 - low / 6.0;
    let decade = 10f64.powf(rough.log10().floor());
    let step = [1.0, 2.0, 5.0, 10.0].into_iter().map(|m| m * decade).find(|&step| step >= rough);
    let Some(step) = step.filter(|step| step.is_normal()) else { return Vec::new() };
    let digits = ((low.abs().max(high.abs()) / step).log10().ceil() as usize + 1).min(16);
    let values = (0..8).map(|tick| ((low / step - 1e-6).ceil() + f64::from(tick)) * step);
    values.take_while(|&v| v - high <= 1e-6 * step).map(|v| (v, number(v, digits))).collect()
}

/// A number to at most `digits` significant digits.
pub(crate) fn number(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits.max(1) - 1).parse().unwrap_or(value);
    let plain = rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs());
    let text = if plain { (rounded + 0.0).to_string() } else { format!("{rounded:e}") };
    text.replace('-', "−")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_and_distinct() {
        let labels = |range| ticks(range).into_iter().map(|tick| tick.1).collect::<Vec<_>>();
        assert_eq!(labels([-0.31, 0.62]), ["−0.2", "0", "0.2", "0.4", "0.6"]);
        assert_eq!(labels([1000.0, 1000.025])[..3], ["1000", "1000.005", "1000.01"]);
        assert_eq!(labels([0.0, 2.4e-7]), ["0", "5e−8", "1e−7", "1.5e−7", "2e−7"]);
        assert_eq!(labels([f64::MIN, f64::MAX]), ["−1e308", "0", "1e308"]);
    }
}
