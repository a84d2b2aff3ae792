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

pub use counts::Counts;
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
            visit(Span { from: 0.0, to: left, survivors: weight, events: 0.0 });
            if right.is_finite() {
                visit(Span { from: left, to: right, survivors: 0.0, events: weight });
            }
        }
    }
}
