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
    /// Times from zero to the greatest.
    grid: OnceCell<Vec<Node>>,
}

/// A time of the grid, with what has been needed of it so far.
#[derive(Default)]
struct Node {
    time: f64,
    /// H, and its own limits.
    own: OnceCell<(f64, [f64; 2])>,
    inherited: [OnceCell<f64>; 2],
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
        let grid = self.grid.get_or_init(|| self.nodes());
        let next = grid.partition_point(|node| node.time <= time).clamp(1, grid.len() - 1);
        let at = |k: usize, side: usize| self.inherited(grid, k, side);
        [0, 1].map(|side| own[side].max(at(next - 1, side)).min(at(next, side)))
    }

    /// The tightest limit on one `side` that node `k` inherits. The search ends where H itself
    /// has passed that limit.
    fn inherited(&self, grid: &[Node], k: usize, side: usize) -> f64 {
        let own = |node: &Node| {
            *node.own.get_or_init(|| {
                let band = self.curve.band(node.time, Pivot::Cumhaz, self.z);
                (band.point.cumhaz, band.limits(band.point.cumhaz))
            })
        };
        *grid[k].inherited[side].get_or_init(|| {
            // With this sign, the tightest limit is the greatest on either side.
            let (sign, count) = if side == 0 { (1.0, k + 1) } else { (-1.0, grid.len() - k) };
            let mut best = f64::NEG_INFINITY;
            for node in (0..count).map(|step| &grid[if side == 0 { k - step } else { k + step }]) {
                if let Some(known) = node.inherited[side].get() {
                    return sign * best.max(sign * known);
                }
                let (cumhaz, limits) = own(node);
                if sign * cumhaz <= best {
                    break;
                }
                best = best.max(sign * limits[side]);
            }
            sign * best
        })
    }

    fn nodes(&self) -> Vec<Node> {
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
        times.into_iter().map(|time| Node { time, ..Node::default() }).collect()
    }
}
