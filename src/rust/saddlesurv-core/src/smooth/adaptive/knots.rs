//! Where the spline's knots fall, and the panels between them.

use super::spline::Frame;
use crate::numeric::bspline::{Basis, Splines};
use crate::numeric::midpoint;

/// The scale of the knots turns linear below this share of the first event's time: early
/// enough to fit a power of time, late enough to keep the hazard finite at zero.
const OFFSET: f64 = 0.1;
/// The shares of the knots that follow the events, and log time. The rest follow time.
const KNOT_SHARES: (f64, f64) = (0.55, 0.3);
/// The most that an interval's width may be, over its neighbour's.
const GRADING: f64 = 6.0;
/// The likelihood takes the hazard as level within each of this many parts of an interval.
pub(super) const PANELS_PER_INTERVAL: usize = 3;

/// The running count of events.
pub(super) struct Profile {
    origin: f64,
    /// Times since the origin, each with the events by then.
    points: Vec<(f64, f64)>,
    /// An exact time is noted once in so many, and this many are to be passed over.
    stride: (usize, usize),
    /// The last exact time, if it was passed over.
    pending: Option<(f64, f64)>,
    first: f64,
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
        self.origin + interpolate(&self.points, share * self.events)
    }

    /// The frame of a spline that runs to `end`, or to the last event, with about `count`
    /// intervals. Its knots fall at equal steps of a blend of the events, log time and
    /// time. They are `spacing` apart at least, or early on, each twice as late as the last.
    pub fn frame(&self, end: f64, count: f64, spacing: f64) -> Frame {
        let span = (end - self.origin).max(self.points[self.points.len() - 1].0);
        // This floor keeps the exponential of every knot within range.
        let offset = (OFFSET * self.first + self.origin).max(1e-30 * span);
        let mut frame = Frame { origin: self.origin, ramp: 0.0, span, offset, knots: Vec::new() };
        let ((by_events, by_log), last) = (KNOT_SHARES, frame.log_time(span));
        let blend = |&(time, passed): &(f64, f64)| {
            let (x, by_time) = (frame.log_time(time), 1.0 - by_events - by_log);
            (x, by_events * passed / self.events + by_log * x / last + by_time * time / span)
        };
        let inner = self.points.iter().map(blend);
        let table: Vec<_> = [(0.0, 0.0)].into_iter().chain(inner).chain([(last, 1.0)]).collect();
        // No two knots are so close that the prior loses its digits.
        let least = 1e-3 * (table[table.len() - 2].0 - table[1].0).max(1e-6 * last) / count;
        let (mut knots, mut x, mut level) = (vec![0.0], 0.0, 0.0);
        let places: Vec<_> = table.iter().map(|&(x, level)| (level, x)).collect();
        loop {
            let earlier = frame.elapsed(x);
            let soonest = frame.log_time(earlier + spacing.min(earlier)).max(x + least);
            level += 1.0 / count.floor();
            x = interpolate(&table, level);
            if x < soonest {
                (x, level) = (soonest, level.max(interpolate(&places, soonest)));
            }
            if level > 1.0 - 0.5 / count || last - x < least || span - frame.elapsed(x) < spacing {
                break;
            }
            knots.push(x);
        }
        knots.push(last);
        frame.knots = grade(knots);
        frame
    }
}

/// The place at which a rising `table` of places and levels reaches `level`.
fn interpolate(table: &[(f64, f64)], level: f64) -> f64 {
    let next = table.partition_point(|entry| entry.1 < level);
    let ((a, below), (b, above)) = (table[next.max(1) - 1], table[next.min(table.len() - 1)]);
    if above > below { a + (b - a) * ((level - below) / (above - below)) } else { b }
}

/// Splits each interval that is much wider than a neighbour, as at a cliff in the
/// hazard. Otherwise the spline could swing unseen within that interval's panels.
fn grade(mut knots: Vec<f64>) -> Vec<f64> {
    for _ in 0..2 {
        let (mut graded, mut width) = (vec![knots[0]], f64::INFINITY);
        for pair in knots.windows(2) {
            let mut from = pair[0];
            while (pair[1] - from).abs() > GRADING * width {
                width *= 0.5 * GRADING;
                from += width.copysign(pair[1] - from);
                graded.push(from);
            }
            graded.push(pair[1]);
            width = (pair[1] - from).abs();
        }
        graded.reverse();
        knots = graded;
    }
    knots
}

/// The parts of the intervals between knots.
pub(super) struct Panels {
    pub basis: Basis,
    /// The times at which they meet, with both ends.
    pub edges: Vec<f64>,
    /// The splines at the middle of each.
    pub splines: Vec<Splines>,
}

impl Panels {
    pub fn new(frame: &Frame) -> Self {
        let basis = Basis::new(frame.knots.clone());
        let cuts = frame.knots.windows(2).flat_map(|ends| {
            let step = (ends[1] - ends[0]) / PANELS_PER_INTERVAL as f64;
            (0..PANELS_PER_INTERVAL).map(move |k| frame.elapsed(ends[0] + step * k as f64))
        });
        let cuts: Vec<f64> = cuts.chain([frame.span]).collect();
        let middle = |ends: &[f64]| basis.splines(frame.log_time(midpoint(ends[0], ends[1])));
        let splines = cuts.windows(2).map(middle).collect();
        Self { edges: cuts.iter().map(|cut| frame.origin + cut).collect(), splines, basis }
    }

    /// The panel that holds `time`, or the nearest. It is likely to be the `guess`.
    #[inline(always)]
    pub fn find(&self, time: f64, guess: usize) -> usize {
        if self.edges[guess] < time && time <= self.edges[guess + 1] {
            return guess;
        }
        self.edges[1..self.splines.len()].partition_point(|&edge| edge < time)
    }
}
