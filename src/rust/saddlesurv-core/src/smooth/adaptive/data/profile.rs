//! The running count of events, which places the knots and scales the prior.

use crate::numeric::{inverse_interpolate, midpoint};

/// The running count of events.
pub struct Profile {
    pub origin: f64,
    /// Times since the origin, each with the events by then.
    pub points: Vec<(f64, f64)>,
    /// An exact time is noted once in so many, and this many are to be passed over.
    stride: (usize, usize),
    /// The last exact time, if it was passed over.
    pending: Option<(f64, f64)>,
    /// The time from the origin to the first event.
    pub first: f64,
    pub events: f64,
}

impl Profile {
    /// An empty profile, for about so many `falls`.
    pub fn new(origin: f64, falls: usize) -> Self {
        let (points, stride) = (Vec::new(), (falls / 1000, 0));
        Self { origin, points, stride, pending: None, first: f64::INFINITY, events: 0.0 }
    }

    /// Adds the next events, which are spread evenly over their span.
    #[inline(always)]
    pub fn add(&mut self, [from, to]: [f64; 2], events: f64) {
        let (from, to) = ((from - self.origin).max(0.0), to - self.origin);
        if self.points.is_empty() {
            self.first = midpoint(from, to);
        }
        self.pending = None;
        if from < to {
            self.points.extend([(from, self.events), (to, self.events + events)]);
        } else if self.stride.1 == 0 {
            self.points.push((to, self.events + 0.5 * events));
            self.stride.1 = self.stride.0;
        } else {
            self.pending = Some((to, self.events + 0.5 * events));
            self.stride.1 -= 1;
        }
        self.events += events;
    }

    /// The profile, if it has any events.
    pub fn finish(mut self) -> Option<Self> {
        self.points.extend(self.pending);
        (self.events > 0.0).then_some(self)
    }

    /// The time by which this `share` of the events have occurred.
    pub fn quantile(&self, share: f64) -> f64 {
        self.origin + inverse_interpolate(&self.points, share * self.events)
    }
}
