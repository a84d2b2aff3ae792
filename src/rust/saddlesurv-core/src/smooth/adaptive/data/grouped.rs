//! Spans regrouped as a life table, at a resolution that the user declares.
//!
//! Follow-up is cut into cells of that width. An event is shared between the two cells that its
//! own stretch of that width overlaps, and time at risk is spread evenly over its cell. The
//! likelihood then depends on the cumulative hazard only at the cells' edges, so piles of
//! events within a cell cannot show in the curve.

use super::{Span, Spans};
use crate::numeric::midpoint;
use crate::smooth::recording::{Recording, Rounding};

/// Some `data`, in cells of the resolution of their `recording`.
pub struct Grouped<'a, S: ?Sized> {
    pub data: &'a S,
    pub recording: &'a Recording,
}

/// Cells of one `width` between two `ends`, with an edge at `phase`.
struct Grid {
    width: f64,
    phase: f64,
    ends: [f64; 2],
}

impl Grid {
    /// The edges of the cell that holds `time`.
    fn cell(&self, time: f64) -> [f64; 2] {
        let k = ((time - self.phase) / self.width).floor();
        [k, k + 1.0].map(|k| (self.phase + k * self.width).clamp(self.ends[0], self.ends[1]))
    }

    /// Visits the time that some `survivors` spend at risk. It is negative if `to` is the earlier.
    fn at_risk(&self, [from, to]: [f64; 2], survivors: f64, visit: &mut impl FnMut(Span)) {
        let [from, to] = [from, to].map(|time| time.clamp(self.ends[0], self.ends[1]));
        let (from, to, survivors) = (from.min(to), from.max(to), survivors * (to - from).signum());
        let mut spread = |[from, to]: [f64; 2], time: f64| {
            if from < to && time > 0.0 {
                visit(Span { from, to, survivors: survivors * (time / (to - from)), events: 0.0 });
            }
        };
        let [first, last] = [from, to].map(|time| self.cell(time));
        if first == last {
            return spread(first, to - from);
        }
        spread(first, first[1] - from);
        spread([first[1], last[0]], last[0] - first[1]);
        spread(last, to - last[0]);
    }

    /// Visits some `events` that lie between two times, widened to a cell's width. Any part of
    /// that which falls outside follow-up is reflected back, so that a level hazard stays level.
    fn failures(&self, [from, to]: [f64; 2], events: f64, visit: &mut impl FnMut(Span)) {
        let (middle, half) = (midpoint(from, to), 0.5 * self.width.max(to - from));
        let ([start, end], [first, last]) = ([middle - half, middle + half], self.ends);
        for part in [[first, 2.0 * first - start], [start, end], [2.0 * last - end, last]] {
            let part = part.map(|time| time.clamp(first, last));
            if part[0] < part[1] {
                self.share(from, part, events * (0.5 * (part[1] - part[0]) / half), visit);
            }
        }
    }

    /// Shares among the cells some `events` that were at risk until `from`, and lie between two
    /// times. A span that is wider than a cell keeps its width on average: its two ends slide
    /// together over one cell's width.
    fn share(&self, from: f64, [start, end]: [f64; 2], events: f64, visit: &mut impl FnMut(Span)) {
        let slide = self.width.min(end - start);
        let points = [start, end - slide];
        let [a, b] = points.map(|time| ((self.cell(time)[1] - time) / slide).clamp(0.0, 1.0));
        for shares in [0.0, a.min(b), a.max(b), 1.0].windows(2).filter(|at| at[1] - at[0] > 1e-9) {
            let [first, last] =
                points.map(|time| self.cell(time + slide * midpoint(shares[0], shares[1])));
            let events = events * (shares[1] - shares[0]);
            self.at_risk([from, first[0]], events, visit);
            visit(Span { from: first[0], to: last[1], survivors: 0.0, events });
        }
    }
}

impl<S: Spans + ?Sized> Spans for Grouped<'_, S> {
    fn for_each(&self, edges: &[f64], mut visit: impl FnMut(Span)) {
        let (width, ends) = (self.recording.resolution, [edges[0], edges[edges.len() - 1]]);
        // A multiple of the resolution is the middle of its cell, unless it was rounded one way.
        let phase = if self.recording.rounding == Rounding::Nearest { 0.5 * width } else { 0.0 };
        // Cells that are lost in rounding error would lose their events too.
        let grid = Grid { width: width.min(ends[1] - ends[0]).max(1e-9 * ends[1]), phase, ends };
        self.data.for_each(edges, |Span { from, to, survivors, events }| {
            grid.at_risk([from, to], survivors, &mut visit);
            if events > 0.0 && to > ends[0] {
                grid.failures([from, to], events, &mut visit);
            }
        });
    }
}
