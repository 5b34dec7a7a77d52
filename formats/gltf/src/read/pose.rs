//! Sampling an animation, by the formulas of appendix C of the glTF 2.0 specification.

use super::nodes::State;
use crate::ReadOptions;
use crate::hints::Trs;
use crate::rig::{Animation, Channel, Interpolation, Kept, Path, Target};
use crate::rows::Rows;
use cellwright_core::glam::DQuat;
use cellwright_core::{Context, DVec3, Error, Result};

/// Puts the nodes in the pose that the options ask for, and returns whether they ask for one.
pub(super) fn take(
    kept: &Kept<Vec<Animation>>,
    options: &ReadOptions,
    states: &mut [State],
    context: &Context,
) -> Result<bool> {
    if options.animation.is_none() && options.time.is_none() {
        return Ok(false);
    }
    let animation = choose(&kept.content, options.animation.as_deref())?;
    let time = options.time.unwrap_or(0.0);
    let mut end = 0f64;
    for channel in &animation.channels {
        let times = &kept.arrays[channel.input].values;
        end = end.max(times.get(times.len() - 1));
        let Target::Node(node, path) = channel.target else { continue };
        let (value, state) = (sample(channel, &kept.arrays, time), &mut states[node]);
        if let Some(parts) = state.matrix.take().as_ref().and_then(Trs::of) {
            state.trs = parts;
        }
        match path {
            Path::Translation => state.trs.translation = DVec3::from_slice(&value),
            Path::Rotation => state.trs.rotation = rotation(&value),
            Path::Scale => state.trs.scale = DVec3::from_slice(&value),
            Path::Weights => state.weights = Some(value),
        }
    }
    if animation.channels.iter().any(|channel| !matches!(channel.target, Target::Node(..))) {
        context
            .warn("the pose leaves out what the animation does to materials, cameras and lights");
    }
    if time as f32 > end as f32 {
        context.warn(format!("the animation ends at {} s, so this is its last pose", end as f32));
    }
    Ok(true)
}

fn choose<'a>(all: &'a [Animation], wanted: Option<&str>) -> Result<&'a Animation> {
    const MOST_LISTED: usize = 40;
    let name = |animation: &'a Animation| animation.label.get("name")?.as_str();
    let found = match wanted {
        Some(wanted) => (all.iter().find(|&animation| name(animation) == Some(wanted)))
            .or_else(|| all.get(wanted.parse::<usize>().ok()?)),
        None => all.first().filter(|_| all.len() == 1),
    };
    found.ok_or_else(|| {
        let listed = all.iter().enumerate().take(MOST_LISTED).map(|(number, animation)| {
            name(animation).map_or(number.to_string(), |name| format!("`{name}`"))
        });
        let hint = format!("--animation takes {}", listed.collect::<Vec<_>>().join(", "));
        match wanted {
            _ if all.is_empty() => Error::new("the file has no animation to take a pose from"),
            Some(wanted) => Error::new(format!("the file has no animation `{wanted}`")).hint(hint),
            None => Error::new("the file has several animations").hint(hint),
        }
    })
}

fn rotation(value: &[f64]) -> DQuat {
    Trs::new(None, value.first_chunk().copied(), None).rotation
}

fn sample(channel: &Channel, arrays: &[Rows], time: f64) -> Vec<f64> {
    let times = arrays[channel.input].values.as_slice::<f32>().unwrap_or_default();
    let rows = &arrays[channel.output];
    // A key of a spline has the slope before it, its value, and the slope after it.
    let (parts, middle) =
        if channel.interpolation == Interpolation::CubicSpline { (3, 1) } else { (1, 0) };
    let size = rows.values.len() / times.len() / parts;
    let part = |key: usize, part: usize| {
        let values = rows.values.gather(size, [Some((key * parts + part) as u32)].into_iter());
        Rows { values, ..*rows }.numbers().to_f64()
    };
    // The times are floats, so 0.1 must find the key that was written as 0.1.
    let next = times.partition_point(|&key| key <= time as f32);
    let key = next.saturating_sub(1);
    if next == 0 || next == times.len() || channel.interpolation == Interpolation::Step {
        return part(key, middle);
    }
    let span = f64::from(times[next]) - f64::from(times[key]);
    let t = ((time - f64::from(times[key])) / span).clamp(0.0, 1.0);
    let (from, to) = (part(key, middle), part(next, middle));
    if parts == 3 {
        let (leaving, arriving) = (part(key, 2), part(next, 0));
        let eased = t * t * (3.0 - 2.0 * t);
        let slopes = |i: usize| span * t * (1.0 - t) * ((1.0 - t) * leaving[i] - t * arriving[i]);
        (0..size).map(|i| from[i] + eased * (to[i] - from[i]) + slopes(i)).collect()
    } else if matches!(channel.target, Target::Node(_, Path::Rotation)) {
        rotation(&from).slerp(rotation(&to), t).to_array().into()
    } else {
        (0..size).map(|i| from[i] + t * (to[i] - from[i])).collect()
    }
}
