//! Spans regrouped as a life table, at a resolution that the user declares.
//!
//! Follow-up is cut into cells of that width. Each event is spread over that width, and shared
//! between the cells that it then overlaps. Time at risk is spread alike. An event's term keeps
//! the width of its own span, but takes the mean hazard of its cell. So a level hazard has the
//! likelihood that it had before, and piles of events within a cell cannot show in the curve.
//!
//! The cells are centred on the multiples of the width, or end there under `rounding`. Spreading
//! is reflected at the ends of follow-up. Spans that only overlapped would not do, because the
//! likelihood would then sharpen the piles in them.

use super::{Span, Spans};
use crate::numeric::midpoint;
use crate::smooth::recording::{Recording, Rounding};

/// Some `data`, in cells of the resolution that was `declared`; or as they are.
pub struct Grouped<'a, S: ?Sized> {
    pub data: &'a S,
    pub declared: Option<&'a Recording>,
    /// The times at which follow-up begins and ends.
    pub ends: [f64; 2],
}

/// Cells of one `width` between two `ends`, with an edge at `phase`.
struct Grid {
    width: f64,
    phase: f64,
    ends: [f64; 2],
    /// The shifts whose mean spreads time at risk as far as the events are spread.
    shifts: [f64; 4],
}

impl Grid {
    /// The edges of the cell that holds `time`.
    fn cell(&self, time: f64) -> [f64; 2] {
        let k = ((time - self.phase) / self.width).floor();
        [k, k + 1.0].map(|k| (self.phase + k * self.width).clamp(self.ends[0], self.ends[1]))
    }

    /// The parts of a stretch of time, once any that lies outside the ends is reflected back.
    fn reflected(&self, [from, to]: [f64; 2]) -> impl Iterator<Item = [f64; 2]> {
        let [first, last] = self.ends;
        [[2.0 * first - to, 2.0 * first - from], [from, to], [2.0 * last - to, 2.0 * last - from]]
            .into_iter()
            .map(move |part| part.map(|time| time.clamp(first, last)))
            .filter(|part| part[0] < part[1])
    }

    /// Visits the time that some `survivors` spend at risk, spread as the events are.
    fn spread_at_risk(&self, span: [f64; 2], survivors: f64, visit: &mut impl FnMut(Span)) {
        let span = span.map(|time| time.clamp(self.ends[0], self.ends[1]));
        for part in self.shifts.iter().flat_map(|by| self.reflected(span.map(|time| time + by))) {
            self.at_risk(part, survivors / self.shifts.len() as f64, visit);
        }
    }

    /// Visits the time that some `survivors` spend at risk, made even within each cell.
    fn at_risk(&self, [from, to]: [f64; 2], survivors: f64, visit: &mut impl FnMut(Span)) {
        let mut even = |[from, to]: [f64; 2], time: f64| {
            if from < to && time > 0.0 {
                visit(Span::at_risk([from, to], survivors * (time / (to - from))));
            }
        };
        let [first, last] = [from, to].map(|time| self.cell(time));
        if first == last {
            return even(first, to - from);
        }
        even(first, first[1] - from);
        even([first[1], last[0]], last[0] - first[1]);
        even(last, to - last[0]);
    }

    /// Visits some `events` that lie between two times, widened to a cell's width.
    fn failures(&self, [from, to]: [f64; 2], events: f64, visit: &mut impl FnMut(Span)) {
        let (middle, half) = (midpoint(from, to), 0.5 * self.width.max(to - from));
        for part in self.reflected([middle - half, middle + half]) {
            self.share(part, to - from, events * (0.5 * (part[1] - part[0]) / half), visit);
        }
    }

    /// Shares among the cells some `events` that lie between two times, and whose own span had
    /// this `width`. Where the times are over a cell apart, the two slide together over one cell.
    fn share(&self, [start, end]: [f64; 2], width: f64, events: f64, visit: &mut impl FnMut(Span)) {
        let slide = self.width.min(end - start);
        let points = [start, end - slide];
        let [a, b] = points.map(|time| ((self.cell(time)[1] - time) / slide).clamp(0.0, 1.0));
        for shares in [0.0, a.min(b), a.max(b), 1.0].windows(2).filter(|at| at[1] - at[0] > 1e-9) {
            let [first, last] =
                points.map(|time| self.cell(time + slide * midpoint(shares[0], shares[1])));
            let events = events * (shares[1] - shares[0]);
            // An exact time is the limit of a narrow span.
            let scale = (width / (last[1] - first[0])).max(1e-6);
            visit(Span { scale, ..Span::failures([first[0], last[1]], events) });
        }
    }
}

impl<S: Spans + ?Sized> Spans for Grouped<'_, S> {
    fn for_each(&self, edges: &[f64], mut visit: impl FnMut(Span)) {
        let Some(&Recording { resolution, usual_gap, rounding, .. }) = self.declared else {
            return self.data.for_each(edges, visit);
        };
        let ends = self.ends;
        // Cells that are lost in rounding error would lose their events too.
        let width = resolution.min(ends[1] - ends[0]).max(1e-9 * ends[1]);
        // A multiple of the resolution is the middle of its cell, unless it was rounded one way.
        let phase = if rounding == Rounding::Nearest { 0.5 * width } else { 0.0 };
        // Ties are spread over the usual gap already, and variances add.
        let spread = width * (1.0 - (usual_gap / width).powi(2)).max(0.0).sqrt();
        let grid =
            Grid { width, phase, ends, shifts: [-3.0, -1.0, 1.0, 3.0].map(|k| k * spread / 8.0) };
        self.data.for_each(edges, |Span { from, to, survivors, events, .. }| {
            grid.spread_at_risk([from, to], survivors, &mut visit);
            if events > 0.0 && to > ends[0] {
                grid.failures([from, to], events, &mut visit);
            }
        });
    }
}
