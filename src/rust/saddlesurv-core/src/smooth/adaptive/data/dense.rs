//! The spans of very many exact times, summed panel by panel.
//!
//! This is a fast path. It gives what [`Counts`](super::Counts) would, except that it
//! takes the few small ties as exact.

use super::{Profile, Span, Spans};
use crate::smooth::recording::is_dense;
use crate::step::StepCurve;
use std::ops::Range;

/// The number of parts in which its events are profiled.
const PARTS: usize = 1000;

/// A step curve without delayed entry that falls a little at each of very many times.
pub struct DenseCounts<'a> {
    steps: &'a StepCurve<'a>,
    /// The ends of stretches of time, each with one over the design effect there.
    efficiency: &'a [(f64, f64)],
}

impl<'a> DenseCounts<'a> {
    pub fn new(steps: &'a StepCurve<'a>, efficiency: &'a [(f64, f64)]) -> Option<Self> {
        let is_plain = steps.entries[0].is_empty() && steps.cells[0].is_empty();
        (is_plain && steps.entry == 0.0 && is_dense(steps)).then_some(Self { steps, efficiency })
    }

    /// The events on `rows`, and the time at risk from `from` to `to`, within which they lie.
    fn sums(&self, rows: Range<usize>, [from, to]: [f64; 2]) -> [f64; 2] {
        let (risk, mut before) = (self.steps.risk, self.steps.before(rows.start));
        let (mut events, mut time, mut reached) = (0.0, 0.0, from);
        let columns = risk.time[rows.clone()].iter().zip(&risk.at_risk[rows.clone()]);
        for ((&exit, at_risk), &after) in columns.zip(&self.steps.survival[rows.clone()]) {
            events += at_risk * (before - after) / before.max(f64::MIN_POSITIVE);
            time += at_risk * (exit - reached);
            (before, reached) = (after, exit);
        }
        time += risk.at_risk.get(rows.end).unwrap_or(&0.0) * (to - reached);
        let efficiency =
            self.efficiency[self.efficiency.partition_point(|end| end.0 < 0.5 * (from + to))].1;
        [efficiency * events, efficiency * time]
    }

    /// The running count of the events, if there are any.
    pub fn profile(&self) -> Option<Profile> {
        let (risk, mut profile) = (self.steps.risk, Profile::new(0.0, PARTS));
        let falls = |j: &usize| self.steps.hazard(*j) > 0.0;
        let first = (risk.rows_through(0.0)..risk.rows()).find(falls)?;
        let end = (first..risk.rows()).rfind(falls)? + 1;
        let starts = [first].into_iter().chain((first + 1..end).step_by(risk.rows() / PARTS));
        for (start, stop) in starts.clone().zip(starts.skip(1).chain([end])) {
            let [from, to] = [risk.time[start], risk.time[stop - 1]];
            let events = self.sums(start..stop, [from, to])[0];
            profile.add([from, to], events);
        }
        profile.finish()
    }
}

impl Spans for DenseCounts<'_> {
    fn for_each(&self, edges: &[f64], mut visit: impl FnMut(Span)) {
        for (&from, &to) in edges.iter().zip(&edges[1..]) {
            let [first, end] = [from, to].map(|time| self.steps.risk.rows_through(time));
            let [events, time] = self.sums(first..end, [from, to]);
            visit(Span::at_risk([from, to], time / (to - from)));
            visit(Span::failures([to, to], events));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::{super::refine, Counts};
    use super::*;
    use crate::numeric::random::Stream;
    use crate::risk::Observations;
    use crate::step::{Interval, StepTable, Transform};

    #[test]
    fn gives_the_fit_of_the_rows_one_by_one() {
        let mut stream = Stream::new(1, 0);
        let time: Vec<f64> = (0..30_000).map(|_| stream.exponential().powi(2)).collect();
        let status: Vec<f64> = time.iter().map(|_| f64::from(stream.uniform() > 0.3)).collect();
        let interval = Interval::new(Transform::Log, 0.95);
        let table = StepTable::kaplan_meier(Observations::new(&time, &status), interval).unwrap();
        let (steps, efficiency) = (&table.steps(), &[(f64::INFINITY, 0.5)]);
        let dense = DenseCounts::new(steps, efficiency).unwrap();
        let counts = Counts::new(steps, 0.0, efficiency, &Default::default());
        let [fast, slow] = [dense.profile().unwrap(), counts.profile().unwrap()];
        assert!((fast.events - slow.events).abs() < 1e-6);
        assert!((fast.quantile(0.3) / slow.quantile(0.3) - 1.0).abs() < 0.01);
        let limits = (steps.risk.last_time(), 400.0, 0.0);
        let fits = [refine(&dense, &slow, limits, None), refine(&counts, &slow, limits, None)];
        let [fast, slow] = fits.map(|fit| fit.unwrap().0.coefficients.mean);
        assert!(fast.iter().zip(slow).all(|(a, b)| (a - b).abs() < 1e-6));
    }
}
