//! The delta method's limits of the cumulative hazard, kept from falling.

use super::{Band, Pivot, SmoothCurve};
use std::cell::OnceCell;

/// The grid has this many cells from one landmark to the next.
const PIECES: u32 = 4;
/// And it goes this many octaves before the first landmark, and past the last.
const OCTAVES: i32 = 12;

/// H never falls, so a lower limit holds for every later time, and an upper limit for every
/// earlier one. Each limit is replaced by the tightest that it so inherits, on a fixed grid.
pub struct Envelope<'a> {
    curve: &'a dyn SmoothCurve,
    z: f64,
    /// Times from zero to the greatest, with the two limits there.
    grid: OnceCell<Vec<(f64, [f64; 2])>>,
}

impl<'a> Envelope<'a> {
    /// The limits of `curve` at the normal critical value `z`.
    pub fn new(curve: &'a dyn SmoothCurve, z: f64) -> Self {
        Self { curve, z, grid: OnceCell::new() }
    }

    /// The lower and upper limit of H at `time`, where the curve has this `band`.
    pub fn limits(&self, time: f64, band: Band) -> [f64; 2] {
        let own = band.limits(band.point.cumhaz);
        if own[0].is_nan() || own[0] == own[1] {
            return own;
        }
        let grid = self.grid.get_or_init(|| self.tabulate());
        let next = grid.partition_point(|entry| entry.0 <= time).clamp(1, grid.len() - 1);
        [0, 1].map(|side| own[side].max(grid[next - 1].1[side]).min(grid[next].1[side]))
    }

    fn tabulate(&self) -> Vec<(f64, [f64; 2])> {
        let marks = self.curve.landmarks();
        let octaves = |mark: Option<&f64>, sign: i32| {
            let mark = mark.copied().unwrap_or(0.0);
            (0..=2 * OCTAVES).map(move |k| mark * 2f64.powf(0.5 * f64::from(sign * k)))
        };
        let inner = marks.windows(2).flat_map(|ends| {
            (1..=PIECES).map(|k| ends[0] + (ends[1] - ends[0]) * (f64::from(k) / f64::from(PIECES)))
        });
        let outer = octaves(marks.first(), -1).chain(octaves(marks.last(), 1));
        let mut times: Vec<f64> = inner.chain(outer).filter(|time| time.is_finite()).collect();
        times.extend([0.0, f64::MAX]);
        times.sort_unstable_by(f64::total_cmp);
        let entry = |time: f64| {
            let band = self.curve.band(time, Pivot::Cumhaz, self.z);
            (time, band.limits(band.point.cumhaz))
        };
        let mut grid: Vec<_> = times.into_iter().map(entry).collect();
        let (mut least, mut most) = (0.0_f64, f64::INFINITY);
        for (_, [lower, _]) in &mut grid {
            least = least.max(*lower);
            *lower = least;
        }
        for (_, [_, upper]) in grid.iter_mut().rev() {
            most = most.min(*upper);
            *upper = most;
        }
        grid
    }
}
