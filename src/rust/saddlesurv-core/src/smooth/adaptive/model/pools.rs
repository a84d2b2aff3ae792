//! Sums over the spans of interval-censored events.
//!
//! Spans that begin in one panel share a running sum, so the work for a span does not grow with
//! its length. Every running sum is of positive terms, and so nothing cancels.

use crate::numeric::bspline::{Splines, WIDTH, add_window};
use crate::numeric::skyline::Skyline;

/// The events whose spans begin in one panel and end in one panel, at their mean ends.
pub(super) struct Pool {
    pub first: usize,
    pub last: usize,
    /// The time that they cover in the first panel, the share of each between, and the time in
    /// the last. If the two are one panel, all the time is the `tail`.
    pub head: f64,
    pub scale: f64,
    pub tail: f64,
    pub events: f64,
}

/// Pools, in order of their first and then their last panel.
pub(super) struct Pools {
    pub all: Vec<Pool>,
    /// The width of each panel.
    pub widths: Vec<f64>,
}

impl Pools {
    /// Each pool's number, and the inner panels that it has beyond those of the pool before.
    /// The flag says that it is the first to begin in its panel.
    fn steps(&self) -> impl DoubleEndedIterator<Item = (usize, bool, std::ops::Range<usize>)> + '_ {
        self.all.iter().enumerate().map(|(p, pool)| {
            let before = p.checked_sub(1).map(|p| &self.all[p]).filter(|b| b.first == pool.first);
            (p, before.is_none(), before.map_or(0, |b| b.last).max(pool.first + 1)..pool.last)
        })
    }

    /// For each pool, the integral over its span of a `value` that is level in each panel.
    pub fn integrals(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut inner = 0.0;
        let integral = |(p, is_new, panels): (usize, bool, std::ops::Range<usize>)| {
            let Pool { first, last, head, scale, tail, .. } = self.all[p];
            let before = if is_new { 0.0 } else { inner };
            inner = before + panels.map(|k| self.widths[k] * value(k)).sum::<f64>();
            head * value(first) + scale * inner + tail * value(last)
        };
        self.steps().map(integral).collect()
    }

    /// For each panel, the time that the pools cover in it, each times its `weight`; or nothing,
    /// if there are no pools.
    pub fn spread(&self, weight: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut sums = vec![0.0; if self.all.is_empty() { 0 } else { self.widths.len() }];
        let mut longer = 0.0;
        for (p, is_new, panels) in self.steps().rev() {
            let (Pool { first, last, head, scale, tail, .. }, weight) = (&self.all[p], weight(p));
            sums[*first] += weight * head;
            sums[*last] += weight * tail;
            longer += weight * scale;
            panels.for_each(|k| sums[k] += longer * self.widths[k]);
            longer = if is_new { 0.0 } else { longer };
        }
        sums
    }

    /// Adds to `info` each pool's `weight` times the outer square of the mean of the `splines` over
    /// its span. The mean is weighted by the `hazards`, whose integrals are the `rises`.
    pub fn add_outers(
        &self,
        splines: &[Splines],
        (hazards, rises): (&[f64], &[f64]),
        weight: impl Fn(usize) -> f64,
        info: &mut Skyline,
    ) {
        let (mut inner, mut mean) = (Vec::new(), Vec::new());
        for (p, is_new, panels) in self.steps() {
            let Pool { first, last, head, scale, tail, .. } = self.all[p];
            let start = splines[first].interval;
            let add = |sums: &mut [f64], k: usize, time: f64| {
                let at = &splines[k];
                add_window(&mut sums[at.interval - start..], time * hazards[k], &at.values);
            };
            inner.truncate(if is_new { 0 } else { inner.len() });
            inner.resize(splines[last].interval + WIDTH - start, 0.0);
            panels.for_each(|k| add(&mut inner, k, self.widths[k]));
            mean.clear();
            mean.extend(inner.iter().map(|sum| scale * sum));
            add(&mut mean, first, head);
            add(&mut mean, last, tail);
            mean.iter_mut().for_each(|sum| *sum /= rises[p]);
            info.add_outer(start, weight(p), &mean);
        }
    }
}
