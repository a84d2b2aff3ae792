//! The events of all groups together, and the resolution that they support.
//!
//! The events of all groups and causes are pooled. Events that number under a tenth of a tie's are
//! *odd values* beside it. A tie's *gap* is the distance to the nearest events that are not odd
//! values, and that of a lone event is zero. But a lone event may join the tie or event next to it,
//! at a cost of five times their distance from the gap, so that a near-tie counts almost as a tie.
//! The *usual gap* g is the mean gap of the middle fifth of the events, ranked by gap. The
//! resolution w is the greater of g and 0.6 IQR / sqrt(D), where IQR is the events' interquartile
//! range and D their number in the average event's group. Knots are at least w - 0.8 g apart,
//! except that early on each may be twice as late as the last. Unless w is given, that distance is
//! multiplied by the mean over events of 1 / (1 + (d / 100)^2), for an event in a tie of d, so that
//! very heavy ties can be fitted.

use super::{Recording, Rounding, tiedness};
use crate::measure::Calibration;
use crate::smooth::constants::{FINEST_RESOLUTION, MIDDLE_RANKS, NEAR_TIE, ODD_SHARE};
use crate::step::StepCurve;
use std::ops::Range;

/// A dense curve has at least this many rows, and no tie with more than this share of its events.
const DENSE: (usize, f64) = (20_000, 5e-4);
/// The events of a dense curve are pooled in this many parts.
const PARTS: usize = 4000;

/// Whether a curve falls a little at each of so many times that its ties do not matter.
pub fn is_dense(steps: &StepCurve) -> bool {
    steps.risk.rows() >= DENSE.0 && {
        let add = |(sum, most): (f64, f64), &d: &f64| (sum + d, if d > most { d } else { most });
        let (events, most) = steps.risk.events.iter().fold((0.0, 0.0), add);
        events > 0.0 && most <= DENSE.1 * events
    }
}

/// The events at one time.
#[derive(Clone, Copy)]
pub(super) struct Pile {
    pub time: f64,
    pub events: f64,
    /// Those of them that were recorded at exactly this time, and so may be tied.
    exact: f64,
}

/// The events of all groups, in order of time.
pub struct PooledEvents {
    pub(super) piles: Vec<Pile>,
    /// The number of them after time zero.
    pub(super) total: f64,
    /// The number in a typical event's group, which a few small groups hardly change.
    in_a_group: f64,
}

/// The number of subjects that a count of 1 stands for.
pub(super) fn count_scale(steps: &StepCurve) -> f64 {
    let is_whole = |count: &f64| *count == (*count as u64) as f64;
    match steps.efficiency {
        Some(efficiency) => efficiency,
        None if steps.squares.is_none() && steps.risk.events.iter().all(is_whole) => 1.0,
        None => Calibration::new(steps).typical_efficiency(steps),
    }
}

/// The number of events after time zero.
fn after_zero(piles: &[Pile]) -> f64 {
    piles.iter().filter(|pile| pile.time > 0.0).map(|pile| pile.events).sum()
}

impl PooledEvents {
    /// Pools the events of these `groups`.
    pub fn new(groups: &[StepCurve]) -> Self {
        let (mut piles, mut squares) = (Vec::new(), 0.0);
        for steps in groups {
            let (risk, scale) = (steps.risk, count_scale(steps));
            let stride = if is_dense(steps) { risk.rows() / PARTS } else { 1 };
            let pile = |(k, counts): (usize, &[f64])| {
                let (row, events) =
                    (k * stride + counts.len() / 2, scale * counts.iter().sum::<f64>());
                let is_exact = stride == 1 && steps.cell(row) == [risk.time[row]; 2];
                Pile { time: risk.time[row], events, exact: if is_exact { events } else { 0.0 } }
            };
            let own = risk.events.chunks(stride).enumerate().map(pile);
            let first = piles.len();
            piles.extend(own.filter(|pile| pile.events > 0.0));
            squares += after_zero(&piles[first..]).powi(2);
        }
        piles.sort_by(|a, b| a.time.total_cmp(&b.time));
        piles.dedup_by(|next, pile| {
            let is_same = next.time == pile.time;
            if is_same {
                (pile.events, pile.exact) = (pile.events + next.events, pile.exact + next.exact);
            }
            is_same
        });
        let total = after_zero(&piles);
        Self { piles, total, in_a_group: (squares / total).max(1.0) }
    }

    /// How these events are read, if the `resolution` is declared or else estimated.
    pub fn recording(&self, resolution: Option<f64>, rounding: Rounding) -> Recording {
        let usual_gap = self.usual_gap().min(resolution.unwrap_or(f64::INFINITY));
        let estimate = || {
            let spread = self.quantile(0.75) - self.quantile(0.25);
            usual_gap.max(FINEST_RESOLUTION * spread / self.in_a_group.sqrt())
        };
        let is_declared = resolution.is_some();
        Recording {
            resolution: resolution.unwrap_or_else(estimate),
            usual_gap,
            rounding,
            is_declared,
        }
    }

    /// The time by which this `share` of the events after time zero have occurred.
    pub(super) fn quantile(&self, share: f64) -> f64 {
        let times = self.piles.iter().filter(|pile| pile.time > 0.0);
        let ranks = [share - 0.02, share + 0.02].map(|rank| rank * self.total);
        mean_between(times.map(|pile| (pile.time, pile.events)), ranks)
    }

    /// The gap of the piles on these `rows`, taken as one tie: the distance within which, on one
    /// side, more than odd values lie. That of a lone event is zero.
    fn gap(&self, rows: Range<usize>) -> f64 {
        let tie = &self.piles[rows.clone()];
        let tied = tiedness(tie.iter().map(|pile| pile.exact).sum());
        if tied == 0.0 {
            return 0.0;
        }
        let odd = ODD_SHARE * (1.0 + 1e-6) * tie.iter().map(|pile| pile.events).sum::<f64>();
        let distance = |time: f64, side: &mut dyn Iterator<Item = &Pile>| {
            let mut passed = 0.0;
            let mut beyond = side.skip_while(|pile| {
                passed += pile.events;
                passed < odd
            });
            beyond.next().map(|pile| (pile.time - time).abs())
        };
        let [first, last] = [tie[0].time, tie[tie.len() - 1].time];
        let before = distance(first, &mut self.piles[..rows.start].iter().rev());
        let range = (first - self.piles[0].time).max(self.piles[self.piles.len() - 1].time - last);
        tied * match (before, distance(last, &mut self.piles[rows.end..].iter())) {
            // If all other events are odd values, they are all that there is to go by.
            (None, None) if range > 0.0 => range,
            (before, after) => before.unwrap_or(first).min(after.unwrap_or(last)),
        }
    }

    /// The gap of pile `k` and the next, if one is a lone event that has all but tied with the
    /// other. So even in a small sample, one time that leaves its tie changes the gap by little.
    fn near_tie_gap(&self, k: usize) -> f64 {
        // Two times alone are near only in comparison with a third.
        let Some([a, b]) = self.piles.get(k..k + 2).filter(|_| self.piles.len() > 2) else {
            return 0.0;
        };
        let lone = 1.0 - tiedness(a.events.min(b.events));
        if lone > 0.0 { lone * self.gap(k..k + 2) - NEAR_TIE * (b.time - a.time) } else { 0.0 }
    }

    /// The gap of a typical event.
    fn usual_gap(&self) -> f64 {
        let mut with_last = 0.0;
        let gap = |(k, pile): (usize, &Pile)| {
            let with_next = self.near_tie_gap(k);
            let near = with_next.max(std::mem::replace(&mut with_last, with_next));
            (self.gap(k..k + 1).max(near), pile.events)
        };
        let piles = self.piles.iter().enumerate().filter(|(_, pile)| pile.time > 0.0);
        let mut gaps: Vec<_> = piles.map(gap).collect();
        gaps.sort_by(|a, b| a.0.total_cmp(&b.0));
        mean_between(gaps.into_iter(), MIDDLE_RANKS.map(|rank| rank * self.total))
    }
}

/// The mean of sorted values, each with its count, between two `ranks`; zero if there are none.
fn mean_between(values: impl Iterator<Item = (f64, f64)>, [low, high]: [f64; 2]) -> f64 {
    let (mut rank, mut mean) = (0.0, 0.0);
    for (value, count) in values {
        let within = (rank + count).min(high) - f64::max(rank, low);
        mean += if within > 0.0 { value * (within / (high - low)) } else { 0.0 };
        rank += count;
    }
    mean
}
