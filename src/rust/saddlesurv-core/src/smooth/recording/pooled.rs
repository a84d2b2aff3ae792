//! The events of all groups together, and the resolution that they support.

use super::{ODD_SHARE, Recording, Rounding, tiedness};
use crate::measure::Calibration;
use crate::step::StepCurve;

/// The resolution is at least this times the events' interquartile range, over the square root
/// of their number in a group. That is about the standard error of their median, and tames the
/// near-ties that digitising a figure leaves. More would blur the waves of events at scans.
const FINEST: f64 = 0.6;
/// The usual gap is the mean gap of the events between these ranks: a median that cannot jump.
const MIDDLE: [f64; 2] = [0.4, 0.6];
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
    groups: usize,
}

/// The number of subjects that a count of 1 stands for.
pub(super) fn count_scale(steps: &StepCurve) -> f64 {
    let is_whole = |count: &f64| *count == (*count as u64) as f64;
    if steps.squares.is_none() && steps.risk.events.iter().all(is_whole) {
        return 1.0;
    }
    Calibration::new(steps).typical_worth(steps)
}

impl PooledEvents {
    /// Pools the events of these `groups`.
    pub fn new(groups: &[StepCurve]) -> Self {
        let mut piles = Vec::new();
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
            piles.extend(own.filter(|pile| pile.events > 0.0));
        }
        piles.sort_by(|a, b| a.time.total_cmp(&b.time));
        piles.dedup_by(|next, pile| {
            let is_same = next.time == pile.time;
            if is_same {
                (pile.events, pile.exact) = (pile.events + next.events, pile.exact + next.exact);
            }
            is_same
        });
        let total = piles.iter().filter(|pile| pile.time > 0.0).map(|pile| pile.events).sum();
        Self { piles, total, groups: groups.len() }
    }

    /// How these events are read, if the `resolution` is declared or else estimated.
    pub fn recording(&self, resolution: Option<f64>, rounding: Rounding) -> Recording {
        let usual_gap = self.usual_gap().min(resolution.unwrap_or(f64::INFINITY));
        let estimate = || {
            let in_a_group = (self.total / self.groups as f64).max(1.0);
            let spread = self.quantile(0.75) - self.quantile(0.25);
            usual_gap.max(FINEST * spread / in_a_group.sqrt())
        };
        Recording { resolution: resolution.unwrap_or_else(estimate), usual_gap, rounding }
    }

    /// The time by which this `share` of the events after time zero have occurred.
    pub(super) fn quantile(&self, share: f64) -> f64 {
        let times = self.piles.iter().filter(|pile| pile.time > 0.0);
        let ranks = [share - 0.02, share + 0.02].map(|rank| rank * self.total);
        mean_between(times.map(|pile| (pile.time, pile.events)), ranks)
    }

    /// A tie's gap is the distance within which, on one side, more than odd values lie.
    /// That of a lone event is zero.
    fn usual_gap(&self) -> f64 {
        let gap = |(k, pile): (usize, &Pile)| {
            let distance = |side: &mut dyn Iterator<Item = &Pile>| {
                let mut wanted = ODD_SHARE * pile.events * (1.0 + 1e-6);
                for other in side {
                    wanted -= other.events;
                    if wanted <= 0.0 {
                        return (other.time - pile.time).abs();
                    }
                }
                pile.time
            };
            let (before, after) = (&self.piles[..k], &self.piles[k + 1..]);
            let nearest = || distance(&mut before.iter().rev()).min(distance(&mut after.iter()));
            let tied = tiedness(pile.exact);
            (if tied > 0.0 { tied * nearest() } else { 0.0 }, pile.events)
        };
        let piles = self.piles.iter().enumerate().filter(|(_, pile)| pile.time > 0.0);
        let mut gaps: Vec<_> = piles.map(gap).collect();
        gaps.sort_by(|a, b| a.0.total_cmp(&b.0));
        mean_between(gaps.into_iter(), MIDDLE.map(|rank| rank * self.total))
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
