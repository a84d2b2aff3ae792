//! The one form that all data take: events and time at risk over spans of time.
//!
//! With H the cumulative hazard, a span from a to b adds to the log likelihood
//!
//! events log(1 - exp(-(H(b) - H(a)))) - survivors (H(b) - H(a)),
//!
//! or events log h(a) if a = b.
//!
//! With w the resolution and g the usual gap between ties, the data become spans as follows.
//!
//! - Exact times, censoring, delayed entry: Events at their times. Time at risk follows every entry
//!   and exit. Time is counted from the earliest entry, unless that is closer to zero than to the
//!   first exit.
//! - An interval (L, R]: At risk until L, and an event within (L, R].
//! - A tie of d events: They reach half-way to the next events that are not odd values, and over w
//!   at least, unless w is given. On neither side do they reach more than max(2, sqrt(d)) times as
//!   far as on the other. For the first tie that factor is 2, and it reaches zero if it is no
//!   further from zero than from the next. A time at the distance g is never an odd value. Odd
//!   values and near-ties within its span are counted with it.
//! - Two ties whose spans overlap: They keep the overlap if the smaller is a lone event, half of it
//!   if that has two events, and otherwise none.
//! - A lone event: It reaches over g.
//! - Times rounded up or down: A tie fills the gap before or after it, up to about d times g. Odd
//!   values must also number under sqrt(d).
//! - Rows that leave out times, as Fine-Gray's do: A step curve depends only on who is at risk when
//!   it falls. So while anyone is at risk between two falls, the number is at least the lesser of
//!   those at the two. After the last fall, the subjects who were last left out in this way are
//!   taken to leave at the same rate as those present, which is approximate.
//!
//! If nobody outlives the last span of events, half a subject does, so that the hazard is finite.
//! Tied events at zero are taken as rounded there, so the jump holds the first half of the
//! resolution. Around such an origin, or a delayed one, the hazard ramps up from zero.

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
