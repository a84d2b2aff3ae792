//! The spans behind a step curve.

use super::{Profile, Span, Spans};
use crate::smooth::constants::HEAVY_TIE;
use crate::smooth::recording::{Cell, Cells, Recording, is_dense};
use crate::step::StepCurve;

/// The ramp before a delayed origin, as a share of the wait for the first exit.
const RAMP: f64 = 0.01;

/// The counts behind a step curve, from an origin on.
pub struct Counts<'a> {
    steps: &'a StepCurve<'a>,
    /// The first row that is read.
    first: usize,
    /// The ends of stretches of time, each with one over the design effect there.
    efficiency: &'a [(f64, f64)],
    cells: Vec<Cell>,
    /// Where the spline starts: at the earliest entry, or after the time that the events rounded
    /// to zero stand for, since the jump at zero holds those.
    origin: f64,
    /// The time over which the hazard rises from zero, centred there.
    pub ramp: f64,
}

/// The events of one cell, or those at an exact time.
struct Fall {
    /// The first and the last of their rows.
    rows: [usize; 2],
    /// As in a [`Cell`].
    core: [f64; 2],
    span: [f64; 2],
    events: f64,
    /// The number at risk at its start.
    at_risk: f64,
    efficiency: f64,
}

/// Consecutive rows whose events the likelihood cannot tell apart.
pub struct Bin {
    /// The number of rows up to its end.
    pub end: usize,
    /// The mean ends of its events' spans, unless they lie outside the spline.
    span: Option<[f64; 2]>,
}

/// One event for each bin.
impl Spans for [Bin] {
    fn for_each(&self, _: &[f64], visit: impl FnMut(Span)) {
        self.iter().filter_map(|bin| Some(Span::failures(bin.span?, 1.0))).for_each(visit);
    }
}

impl<'a> Counts<'a> {
    /// The counts of `steps` from the time `entry` on.
    pub fn new(
        steps: &'a StepCurve<'a>,
        entry: f64,
        efficiency: &'a [(f64, f64)],
        recording: &Recording,
    ) -> Self {
        let Cells { cells, rounded_to_zero } =
            if is_dense(steps) { Cells::default() } else { recording.cells(steps, entry) };
        let first = steps.risk.rows_through(entry);
        let ramp = entry.min(RAMP * (steps.risk.time.get(first).unwrap_or(&entry) - entry));
        let (origin, ramp) = if entry > 0.0 {
            (entry - 0.5 * ramp, ramp)
        } else {
            (rounded_to_zero, 2.0 * rounded_to_zero)
        };
        Self { steps, first, efficiency, cells, origin, ramp }
    }

    /// The share of the events that are not in very heavy ties, of this many `events` in all.
    pub fn light_share(&self, events: f64) -> f64 {
        let heavy = |cell: &Cell| cell.events / (1.0 + (HEAVY_TIE / cell.events).powi(2));
        let all = events.max(self.cells.iter().map(|cell| cell.events).sum());
        1.0 - self.cells.iter().map(heavy).sum::<f64>() / all
    }

    /// The times at which the spans begin and end.
    pub fn ends(&self) -> [f64; 2] {
        let end = self.cells.last().map_or(0.0, |last| last.core[1]);
        [self.origin, end.max(self.steps.risk.last_time())]
    }

    /// The running count of the events, if there are any.
    pub fn profile(&self) -> Option<Profile> {
        let mut profile = Profile::new(self.origin, self.steps.risk.rows());
        self.for_each_fall(|fall| profile.add(fall.core, fall.efficiency * fall.events));
        profile.finish()
    }

    /// All the rows, in bins whose spans begin and end between the same `edges`. The first bin has
    /// the rows before the origin.
    pub fn bins(&self, edges: &[f64]) -> Vec<Bin> {
        let mut bins = vec![Bin { end: self.first, span: None }];
        let (mut places, mut total) = (None, 0.0);
        self.for_each_fall(|&Fall { rows, span, events, .. }| {
            let own = span.map(|time| edges.partition_point(|&edge| edge < time));
            if places.replace(own) != Some(own) {
                bins.push(Bin { end: 0, span: (own[0] < edges.len()).then_some(span) });
                total = 0.0;
            }
            total += events;
            let last = bins.len() - 1;
            let moved =
                |mean: [f64; 2]| [0, 1].map(|k| mean[k] + (span[k] - mean[k]) * events / total);
            bins[last] = Bin { end: rows[1] + 1, span: bins[last].span.map(moved) };
        });
        bins.push(Bin { end: self.steps.risk.rows(), span: None });
        bins
    }

    /// Visits each fall of the curve in order.
    #[inline(always)]
    fn for_each_fall(&self, mut visit: impl FnMut(&Fall)) {
        let (risk, mut cells, mut efficiency) = (self.steps.risk, &self.cells[..], self.efficiency);
        let mut j = self.first;
        while j < risk.rows() {
            let (time, hazard) = (risk.time[j], self.steps.hazard(j));
            if hazard > 0.0 {
                while efficiency[0].0 < time {
                    efficiency = &efficiency[1..];
                }
                while cells.first().is_some_and(|cell| cell.time < time) {
                    cells = &cells[1..];
                }
                let (ends, at_risk) = ([time.max(self.origin * (1.0 + 1e-9)); 2], risk.at_risk[j]);
                let (events, efficiency) = (hazard * at_risk, efficiency[0].1);
                let mut fall =
                    Fall { rows: [j; 2], core: ends, span: ends, events, at_risk, efficiency };
                if let Some(cell) = cells.first().filter(|at| at.core[0] < time || at.time == time)
                {
                    self.gather(cell, &mut fall);
                }
                j = fall.rows[1];
                visit(&fall);
            }
            j += 1;
        }
    }

    /// Adds to the first `fall` in a `cell` the others there. Each event brings the number
    /// that its own row shows to have been at risk at the start.
    fn gather(&self, cell: &Cell, fall: &mut Fall) {
        let risk = self.steps.risk;
        let is_within = |&j: &usize| risk.time[j] < cell.core[1] || risk.time[j] <= cell.time;
        for j in (fall.rows[0] + 1..risk.rows()).take_while(is_within) {
            let events = self.steps.hazard(j) * risk.at_risk[j];
            if events > 0.0 {
                let at_start = risk.at_risk[j] + fall.events;
                fall.events += events;
                fall.at_risk += (at_start - fall.at_risk) * events / fall.events;
                fall.rows[1] = j;
            }
        }
        fall.core = cell.core;
        fall.span = [cell.span[0], cell.span[1].min(self.ends()[1])];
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
        // Visits the time at risk up to the first of two times, and goes on from the second.
        let mut reach = |[next, end]: [f64; 2],
                         efficiency: f64,
                         floor: f64,
                         is_last: bool,
                         visit: &mut dyn FnMut(Span)| {
            while reached < next {
                if set.0 <= reached {
                    set = sets.next().unwrap_or((f64::INFINITY, 0.0));
                }
                let (to, present) = (set.0.min(next), set.1);
                if to > reached && present > 0.0 {
                    let mut missing = (floor - present).max(0.0);
                    if is_last {
                        missing = missing.min(dip.1 * f64::min(present / dip.0, 1.0));
                    } else if missing > 1e-6 * floor {
                        dip = (present, missing);
                    }
                    let survivors = efficiency * (present + missing);
                    visit(Span::at_risk([reached, to], survivors));
                }
                reached = reached.max(to);
            }
            reached = reached.max(end);
        };
        self.for_each_fall(
            |&Fall { rows, core: [from, to], span, events, at_risk, efficiency }| {
                reach([from, to], efficiency, left.min(risk.at_risk[rows[0]]), false, &mut visit);
                left = risk.at_risk[rows[1]] - risk.events[rows[1]];
                let (survivors, events) =
                    (efficiency * (at_risk - events).max(0.0), efficiency * events);
                if span == [from, to] {
                    return visit(Span { from, to, survivors, events, scale: 1.0 });
                }
                // Those who fail are known to be at risk only until their span begins.
                visit(Span::at_risk([span[0], from], -events));
                visit(Span::at_risk([from, to], survivors));
                visit(Span::failures([span[0], span[1]], events));
            },
        );
        let efficiency = self.efficiency[self.efficiency.len() - 1].1;
        reach([risk.last_time(); 2], efficiency, left, true, &mut visit);
    }
}
