//! The one form that all data take: events and time at risk over spans of time.
//!
//! With H the cumulative hazard, a span from a to b adds to the log likelihood
//!
//! events log(1 - exp(-(H(b) - H(a)))) - survivors (H(b) - H(a)),
//!
//! or events log h(a) if a = b.

mod counts;
mod dense;
mod grouped;
mod profile;

pub use counts::{Bin, Counts};
pub use dense::DenseCounts;
pub use grouped::Grouped;
pub use profile::Profile;

use crate::step::Censored;

/// What is known of the time in (`from`, `to`].
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub from: f64,
    pub to: f64,
    /// The number who were at risk throughout.
    pub survivors: f64,
    /// The number who failed somewhere within.
    pub events: f64,
    /// The factor on H(b) - H(a) in their term. It is 1 unless they were regrouped.
    pub scale: f64,
}

impl Span {
    /// So many `survivors` at risk throughout a stretch of time.
    pub fn at_risk([from, to]: [f64; 2], survivors: f64) -> Self {
        Self { from, to, survivors, events: 0.0, scale: 1.0 }
    }

    /// So many `events` somewhere within a stretch of time.
    pub fn failures([from, to]: [f64; 2], events: f64) -> Self {
        Self { from, to, survivors: 0.0, events, scale: 1.0 }
    }
}

/// Data that can be read as spans, which may overlap.
pub trait Spans {
    /// Visits each. Those that lie between the same two `edges` may come as their sum.
    fn for_each(&self, edges: &[f64], visit: impl FnMut(Span));
}

/// An event in (L, R] is at risk until L. A negative weight is an entry.
impl Spans for [Censored] {
    fn for_each(&self, _: &[f64], mut visit: impl FnMut(Span)) {
        for &Censored { left, right, weight, .. } in self {
            let left = left.max(0.0);
            visit(Span::at_risk([0.0, left], weight));
            if right.is_finite() {
                visit(Span::failures([left, right], weight));
            }
        }
    }
}
