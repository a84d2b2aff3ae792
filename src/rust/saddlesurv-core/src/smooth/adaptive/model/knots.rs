//! Where the spline's knots fall, and the panels between them.

use super::spline::Frame;
use crate::numeric::bspline::{Basis, Splines};
use crate::numeric::{inverse_interpolate, midpoint};
use crate::smooth::adaptive::data::Profile;
use crate::smooth::constants::{FIRST_INTERVALS, KNOT_GRADING, KNOT_SHARES, LOG_TIME_OFFSET};

/// The likelihood takes the hazard as level within each of this many parts of an interval.
pub const PANELS_PER_INTERVAL: usize = 3;

/// The number of intervals between knots at first, for so many `events`.
pub fn first_count(events: f64) -> f64 {
    let (least, power, most) = FIRST_INTERVALS;
    (least * (1.0 + events.max(1.0).powf(power))).min(most)
}

/// The frame of a spline that runs to `end`, or to the last event, with about `count`
/// intervals. Its knots fall at equal steps of a blend of the events, log time and
/// time. They are `spacing` apart at least, or early on, each twice as late as the last.
pub fn place_knots(profile: &Profile, end: f64, count: f64, spacing: f64) -> Frame {
    let span = (end - profile.origin).max(profile.points[profile.points.len() - 1].0);
    // Nothing happens at a delayed origin, so log time must not magnify it. The floor keeps
    // the exponential of every knot within range.
    let offset = (LOG_TIME_OFFSET * profile.first + profile.origin).max(1e-30 * span);
    let mut frame = Frame { origin: profile.origin, ramp: 0.0, span, offset, knots: Vec::new() };
    let ((by_events, by_log), last) = (KNOT_SHARES, frame.log_time(span));
    let blend = |&(time, passed): &(f64, f64)| {
        let (x, by_time) = (frame.log_time(time), 1.0 - by_events - by_log);
        (x, by_events * passed / profile.events + by_log * x / last + by_time * time / span)
    };
    let inner = profile.points.iter().map(blend);
    let table: Vec<_> = [(0.0, 0.0)].into_iter().chain(inner).chain([(last, 1.0)]).collect();
    // No two knots are so close that the prior loses its digits.
    let least = 1e-3 * (table[table.len() - 2].0 - table[1].0).max(1e-6 * last) / count;
    let (mut knots, mut x, mut level) = (vec![0.0], 0.0, 0.0);
    let places: Vec<_> = table.iter().map(|&(x, level)| (level, x)).collect();
    loop {
        let earlier = frame.elapsed(x);
        let soonest = frame.log_time(earlier + spacing.min(earlier)).max(x + least);
        level += 1.0 / count.floor();
        x = inverse_interpolate(&table, level);
        if x < soonest {
            (x, level) = (soonest, level.max(inverse_interpolate(&places, soonest)));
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

/// Splits each interval that is much wider than a neighbour, as at a cliff in the
/// hazard. Otherwise the spline could swing unseen within that interval's panels.
fn grade(mut knots: Vec<f64>) -> Vec<f64> {
    for _ in 0..2 {
        let (mut graded, mut width) = (vec![knots[0]], f64::INFINITY);
        for pair in knots.windows(2) {
            let mut from = pair[0];
            while (pair[1] - from).abs() > KNOT_GRADING * width {
                width *= 0.5 * KNOT_GRADING;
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
pub struct Panels {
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
