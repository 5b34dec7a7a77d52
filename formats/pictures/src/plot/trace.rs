//! A curve's points as lines in its panel, which is the unit square.

use cellwright_core::glam::DVec2;

/// How far outside the panel a point may lie by rounding alone.
const SLACK: f64 = 1e-3;

pub(super) fn is_inside(point: DVec2) -> bool {
    (-SLACK..=1.0 + SLACK).contains(&point.y)
}

/// The lines through points in the order of x. They break at a NaN, and end where they leave the
/// panel. A point without neighbours is a line of its own.
pub(super) fn lines(points: &[DVec2]) -> Vec<Vec<DVec2>> {
    let mut lines = Vec::new();
    for run in points.split(|point| point.y.is_nan()).filter(|run| !run.is_empty()) {
        let mut line = Vec::from_iter(is_inside(run[0]).then_some(run[0]));
        for (&from, &to) in run.iter().zip(&run[1..]) {
            let at_edge = |outer: DVec2| {
                let y = outer.y.clamp(0.0, 1.0);
                DVec2::new(from.x + (to.x - from.x) * (y - from.y) / (to.y - from.y), y)
            };
            if !is_inside(from) && !is_inside(to) && (from.y < 0.0) == (to.y < 0.0) {
                continue;
            }
            if !is_inside(from) {
                line.push(at_edge(from));
            }
            if is_inside(to) {
                line.push(to);
            } else {
                line.push(at_edge(to));
                lines.push(std::mem::take(&mut line));
            }
        }
        lines.extend((!line.is_empty()).then_some(line));
    }
    lines
}

/// The first, lowest, highest and last point in each of so many columns, which cover the same pixels
/// as all of them. From Jugel, Jerzak, Hackenbroich and Markl, "M4: a visualization-oriented time
/// series data aggregation".
pub(super) fn thinned(line: &[DVec2], columns: f64) -> Vec<DVec2> {
    let mut kept = Vec::new();
    for points in line.chunk_by(|a, b| (a.x * columns).floor() == (b.x * columns).floor()) {
        let by_height = |a: &usize, b: &usize| points[*a].y.total_cmp(&points[*b].y);
        let extremes = [(0..points.len()).min_by(by_height), (0..points.len()).max_by(by_height)];
        let mut picks: Vec<usize> =
            extremes.into_iter().flatten().chain([0, points.len() - 1]).collect();
        picks.sort_unstable();
        picks.dedup();
        kept.extend(picks.into_iter().map(|pick| points[pick]));
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_break_at_gaps_and_at_the_edges() {
        let heights = [0.5, f64::NAN, 0.5, 1.5, 2.0, -2.0, 0.5];
        let points: Vec<_> = (0..).zip(heights).map(|(x, y)| DVec2::new(x.into(), y)).collect();
        let lines: Vec<Vec<[f64; 2]>> =
            lines(&points).iter().map(|line| line.iter().map(|p| p.to_array()).collect()).collect();
        let expected = [
            vec![[0.0, 0.5]],
            vec![[2.0, 0.5], [2.5, 1.0]],
            vec![[4.25, 1.0], [4.5, 0.0]],
            vec![[5.8, 0.0], [6.0, 0.5]],
        ];
        assert_eq!(lines, expected);
    }
}
