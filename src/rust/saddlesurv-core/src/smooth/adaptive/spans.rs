//! The one form that all data take: events and time at risk over spans of time.
//!
//! With H the cumulative hazard, a span from a to b adds to the log likelihood
//!
//! events log(1 - exp(-(H(b) - H(a)))) - survivors (H(b) - H(a)),
//!
//! or events log h(a) if a = b.

use super::knots::Profile;
use super::ties::{Cell, Ties};
use crate::step::{Censored, StepCurve};

/// What is known of the time in (`from`, `to`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub from: f64,
    pub to: f64,
    /// The number who were at risk throughout.
    pub survivors: f64,
    /// The number who failed somewhere within.
    pub events: f64,
}

/// Data that can be read as spans, which may overlap.
pub(super) trait Spans {
    /// Visits each. Those that lie between the same two `edges` may come as their sum.
    fn for_each(&self, edges: &[f64], visit: impl FnMut(Span));
}

/// An event in (L, R] is at risk until L. A negative weight is an entry.
impl Spans for [Censored] {
    fn for_each(&self, _: &[f64], mut visit: impl FnMut(Span)) {
        for &Censored { left, right, weight, .. } in self {
            let left = left.max(0.0);
            visit(Span { from: 0.0, to: left, survivors: weight, events: 0.0 });
            if right.is_finite() {
                visit(Span { from: left, to: right, survivors: 0.0, events: weight });
            }
        }
    }
}

/// The counts behind a step curve, from an origin on.
pub(super) struct Counts<'a> {
    pub steps: &'a StepCurve<'a>,
    /// The ends of stretches of time, each with the worth of a subject there.
    pub worth: &'a [(f64, f64)],
    pub origin: f64,
    pub ties: Ties,
}

impl Counts<'_> {
    /// The running count of the events, if there are any.
    pub fn profile(&self) -> Option<Profile> {
        let mut profile = Profile::new(self.origin, self.steps.risk.rows());
        self.for_each_fall(|_, _, fall| profile.add(fall));
        profile.finish()
    }

    /// Visits each fall of the curve in order, with the time that it stands for.
    #[inline(always)]
    fn for_each_fall(&self, mut visit: impl FnMut(usize, f64, Span)) {
        let (risk, mut cells, mut worth) = (self.steps.risk, &self.ties.cells[..], self.worth);
        for j in risk.rows_through(self.origin)..risk.rows() {
            let hazard = self.steps.hazard(j);
            if hazard > 0.0 {
                let (time, mut ends) = (risk.time[j], [risk.time[j]; 2]);
                while worth[0].0 < time {
                    worth = &worth[1..];
                }
                if let Some((cell, rest)) = cells.split_first().filter(|cell| cell.0.row == j) {
                    let Cell { from, to, .. } = *cell;
                    (ends, cells) = ([from, to], rest);
                }
                let ([from, to], at_risk) = (ends, risk.at_risk[j] * worth[0].1);
                let events = hazard * at_risk;
                visit(j, worth[0].1, Span { from, to, survivors: at_risk - events, events });
            }
        }
    }
}

/// A step curve depends only on who is at risk when it falls, so data may leave out other
/// times, as the rows of a Fine-Gray model do. While anyone is at risk between two falls,
/// the number is therefore at least the lesser of those at the two. After the last fall,
/// those who were last missing in this way dwindle with the rest.
impl Spans for Counts<'_> {
    fn for_each(&self, _: &[f64], mut visit: impl FnMut(Span)) {
        let (risk, mut sets) = (self.steps.risk, self.steps.risk_sets());
        // The number at risk up to the next entry or exit, and the number that the last fall left.
        let (mut set, mut reached) = ((self.origin, 0.0), self.origin);
        let mut left = self.steps.risk_sets().map(|set| set.1).find(|&n| n > 0.0).unwrap_or(0.0);
        // The numbers present and missing, when some were last missing.
        let mut dip = (1.0, 0.0);
        let mut reach = |fall: Span, worth: f64, floor: f64| {
            let is_last = fall.events == 0.0;
            while reached < fall.from {
                if set.0 <= reached {
                    set = sets.next().unwrap_or((f64::INFINITY, 0.0));
                }
                let (to, present) = (set.0.min(fall.from), set.1);
                if to > reached && present > 0.0 {
                    let mut missing = (floor - present).max(0.0);
                    if is_last {
                        missing = missing.min(dip.1 * f64::min(present / dip.0, 1.0));
                    } else if missing > 1e-6 * floor {
                        dip = (present, missing);
                    }
                    let survivors = worth * (present + missing);
                    visit(Span { from: reached, to, survivors, events: 0.0 });
                }
                reached = reached.max(to);
            }
            visit(fall);
            reached = reached.max(fall.to);
        };
        self.for_each_fall(|j, worth, fall| {
            reach(fall, worth, left.min(risk.at_risk[j]));
            left = risk.at_risk[j] - risk.events[j];
        });
        let (from, worth) = (risk.last_time(), self.worth[self.worth.len() - 1].1);
        reach(Span { from, to: from, survivors: 0.0, events: 0.0 }, worth, left);
    }
}
