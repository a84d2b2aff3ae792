//! The stretch of time that each tie of one curve stands for.

use super::pooled::count_scale;
use super::{Recording, Rounding, tiedness};
use crate::smooth::constants::{LOPSIDED, NEAR_TIE, ODD_SHARE, SEPARATE_TIES};
use crate::step::StepCurve;

/// The time that one tie stands for.
#[derive(Clone, Copy, Debug)]
pub struct Cell {
    /// The time of the tie.
    pub time: f64,
    /// The ends of the time within which its events lie. It may overlap the next.
    pub span: [f64; 2],
    /// The part of that which is no other tie's. Those who outlive the tie are at risk
    /// throughout it, and any odd event within it is counted with the tie.
    pub core: [f64; 2],
    /// The number of subjects in the tie.
    pub events: f64,
    odd_limit: f64,
}

/// The cells of a curve, in order.
#[derive(Default)]
pub struct Cells {
    pub cells: Vec<Cell>,
    /// The time that the events recorded at zero stand for, if they were rounded there.
    pub rounded_to_zero: f64,
}

/// A fall of the curve.
struct Fall {
    time: f64,
    events: f64,
    /// Half of the unit to which it is known to have been rounded.
    half_unit: f64,
}

impl Recording {
    /// The least time that a tie stands for. A declared resolution is applied after the cells.
    fn least_span(&self) -> f64 {
        if self.is_declared { self.usual_gap } else { self.resolution }
    }

    /// Events beside a tie of so many are odd values if they are fewer than this. Under rounding
    /// one way a short gap rightly has a small tie, so they must be within its counting error.
    fn odd_limit(&self, events: f64) -> f64 {
        let most = if self.rounding == Rounding::Nearest { f64::INFINITY } else { events.sqrt() };
        most.min(ODD_SHARE * events)
    }

    /// The gap from a `tie` to its neighbours on one `side`, and the share of it that is still
    /// open after the last of them.
    ///
    /// Each event closes the gap in part, so that odd values, and events well within the
    /// resolution, hardly narrow it. But a time at the usual gap is no odd value, however few
    /// its events, and closes it.
    fn gap<'a>(&self, tie: &Fall, side: impl Iterator<Item = &'a Fall>) -> (f64, f64) {
        let enough = self.odd_limit(tie.events).max(1.0);
        // Ties that were rounded one way abut, unless they all but coincide.
        let near =
            self.least_span() / if self.rounding == Rounding::Nearest { 1.0 } else { NEAR_TIE };
        let (mut gap, mut open, mut reached) = (0.0, 1.0, 0.0);
        for fall in side {
            let distance = (fall.time - tie.time).abs();
            gap += open * (distance - std::mem::replace(&mut reached, distance));
            let by_number = (distance / near).min(1.0).powi(2) * fall.events / enough;
            open -= by_number.max(1.0 - (NEAR_TIE * (distance / self.usual_gap - 1.0)).powi(4));
            if open <= 1e-6 {
                return (gap, 0.0);
            }
        }
        (gap + open * (0.0 - reached), open)
    }

    /// How far the `k`th fall reaches before and after its time, between these `ends`.
    fn reach(&self, falls: &[Fall], k: usize, ends: [f64; 2]) -> [f64; 2] {
        let tie @ &Fall { time, events, half_unit } = &falls[k];
        let (before, is_first) = self.gap(tie, falls[..k].iter().rev());
        let (after, is_last) = self.gap(tie, falls[k + 1..].iter());
        // The first tie is its own neighbour, mirrored in the origin, and so can reach it.
        let before = before + is_first * 2.0 * (time - ends[0]);
        let after = after + is_last * self.least_span();
        let (tied, usual) = (tiedness(events), self.usual_gap);
        // A first or last tie with a known unit reaches no further than its gap on the other side.
        let one_sided = |[gap, other]: [f64; 2], is_end: f64| {
            let (unit, others) = (2.0 * half_unit, (events - 1.0).max(0.0));
            let least = unit.max(usual);
            let more = (others * (usual - is_end * unit)).max((others * usual).min(other - least));
            half_unit.max(gap.min(least + more.max(0.0)) - half_unit)
        };
        let reach = match self.rounding {
            Rounding::Up => [one_sided([before, after], is_first), half_unit],
            Rounding::Down => [half_unit, one_sided([after, before], is_last)],
            Rounding::Nearest => {
                let lopsided = LOPSIDED.max((1.0 - is_first) * events.sqrt());
                let most = lopsided * before.min(after).max(usual);
                [before, after].map(|gap| 0.5 * (usual + tied * (gap.clamp(usual, most) - usual)))
            }
        };
        let half = (0.5 * self.least_span()).min(0.5 * (time - ends[0])).min(ends[1] - time);
        let least = if self.rounding == Rounding::Nearest { tied * half } else { 0.0 };
        reach.map(|reach| reach.max(least))
    }

    /// The cells of `steps` after the `origin`: of its ties, and of every fall if most are tied or
    /// rounded one way.
    pub(crate) fn cells(&self, steps: &StepCurve, origin: f64) -> Cells {
        let (risk, scale) = (steps.risk, count_scale(steps));
        let is_coarse = self.rounding != Rounding::Nearest || self.usual_gap > 0.0;
        let has_cell = |events: f64| is_coarse || tiedness(events) > 0.0;
        if self.resolution == 0.0 || !risk.events.iter().any(|&events| has_cell(scale * events)) {
            return Cells::default();
        }
        let fall = |j: usize| Fall {
            time: risk.time[j],
            events: scale * risk.events[j],
            half_unit: steps.cell(j)[1] - risk.time[j],
        };
        let first = if origin > 0.0 { risk.rows_through(origin) } else { 0 };
        let falls: Vec<Fall> =
            (first..risk.rows()).filter(|&j| risk.events[j] > 0.0).map(fall).collect();
        let (ends, mut cells) = ([origin, risk.last_time()], Vec::new());
        for (k, &Fall { time, events, .. }) in falls.iter().enumerate() {
            if time > ends[0] && has_cell(events) {
                let [before, after] = self.reach(&falls, k, ends);
                let span = [(time - before).max(ends[0]), time + after];
                push(
                    &mut cells,
                    Cell { time, span, core: span, events, odd_limit: self.odd_limit(events) },
                );
            }
        }
        let rounded_to_zero = match (&falls[..], cells.first()) {
            ([zero, later @ ..], Some(first)) if zero.time == 0.0 => {
                let unit = self.gap(zero, later.iter()).0.min(self.resolution);
                (0.5 * tiedness(zero.events) * unit).min(first.span[0])
            }
            _ => 0.0,
        };
        Cells { cells, rounded_to_zero }
    }
}

/// Adds the `next` cell, and divides any time that it shares with the last. Odd values within a
/// tie's span have no cell of their own, and nor has a lone event that all but ties with it.
fn push(cells: &mut Vec<Cell>, mut next: Cell) {
    let holds = |tie: &Cell, odd: &Cell| {
        // The margin keeps rounding error from deciding where times lie on a lattice.
        let margin = 1e-6 * (tie.span[1] - tie.span[0]);
        let is_near = NEAR_TIE * (odd.time - tie.time).abs() + margin < tie.span[1] - tie.span[0];
        let is_odd = odd.events < tie.odd_limit * (1.0 - 1e-6)
            || (is_near && tiedness(odd.events) == 0.0 && odd.events <= tie.events);
        is_odd && tie.span[0] + margin < odd.time && odd.time + margin < tie.span[1]
    };
    while cells.last().is_some_and(|last| holds(&next, last)) {
        cells.pop();
    }
    if let Some(last) = cells.last_mut() {
        if holds(last, &next) {
            return;
        }
        // Just past half-way, so that an odd value there has one side.
        let middle = last.time + (0.5 + 1e-7) * (next.time - last.time);
        let cut = middle.max(next.span[0]).min(last.span[1]);
        (last.core[1], next.core[0]) = (cut, cut.max(next.span[0]));
        let kept = ((SEPARATE_TIES - last.events.min(next.events)) / (SEPARATE_TIES - 1.0))
            .clamp(0.0, 1.0);
        last.span[1] = cut + kept * (last.span[1] - cut);
        next.span[0] = next.core[0] + kept * (next.span[0] - next.core[0]);
    }
    cells.push(next);
}
