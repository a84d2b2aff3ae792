//! The limits of one curve.

use super::rates::{Extra, Rates};
use crate::error::Result;
use crate::parallel;
use crate::step::StepCurve;

/// While events are few, X+ is solved for only at numbers at risk that have six leading bits,
/// and is linear between them. Numbers up to 128 are exact.
const GRID_SHIFT: u32 = 46;

const ROWS_BETWEEN_CHECKS: usize = 1 << 12;

/// Where the two limits come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// One from X and the other from X+. With no censoring they are Clopper and Pearson's.
    Conservative,
    /// Both from the equal mixture of X and X+ (Fay and Brittain 2016).
    MidP,
}

impl Form {
    /// The further term for the lower limit of the cumulative hazard, and that for its upper.
    pub(super) fn extras(self, at_risk: f64) -> [Extra; 2] {
        let chances = if self == Self::MidP { [0.5; 2] } else { [0.0, 1.0] };
        chances.map(|chance| Extra { at_risk, chance })
    }
}

/// All that the limits need to know of a time.
#[derive(Clone, Copy, Debug)]
pub struct Moment {
    /// The number of rows of the risk table at or before it.
    pub rows: usize,
    /// The number at risk just after it; or infinity, before the curve starts.
    pub at_risk: f64,
}

/// A Kaplan-Meier curve whose counts are of independent subjects.
#[derive(Clone, Copy)]
pub struct BetaProduct<'a> {
    /// The curve.
    pub steps: StepCurve<'a>,
    /// The time at which it starts.
    pub origin: f64,
    /// The events up to this time do not count: the curve is conditional on surviving them.
    pub given: f64,
    /// The kind of limits.
    pub form: Form,
}

impl BetaProduct<'_> {
    /// The moment of a `time`, by which so many `rows` have passed.
    #[inline]
    pub fn moment(&self, rows: usize, time: f64) -> Moment {
        let (risk, [entries, weights]) = (self.steps.risk, self.steps.entries);
        let at_risk = match risk.time.get(rows) {
            _ if time < self.origin => f64::INFINITY,
            None => 0.0,
            Some(&exit) => {
                let waiting = entries.partition_point(|&entry| entry <= time)..entries.len();
                let waiting = waiting.take_while(|&k| entries[k] < exit).map(|k| weights[k]);
                (risk.at_risk[rows] - waiting.sum::<f64>()).max(0.0) + 0.0
            }
        };
        Moment { rows, at_risk }
    }

    /// Adds the events of these `rows` to the `rates`, and says if there were any.
    #[inline]
    pub(super) fn pass(&self, rates: &mut Rates, rows: std::ops::Range<usize>) -> bool {
        let (risk, mut any) = (self.steps.risk, false);
        for j in rows.filter(|&j| risk.events[j] > 0.0 && risk.time[j] > self.given) {
            rates.add(risk.at_risk[j], risk.events[j]);
            any = true;
        }
        any
    }

    /// Gives `take` the lower and upper limit of survival at each of some `moments`, which are in
    /// order. `z` is the normal critical value.
    ///
    /// # Errors
    /// If interrupted.
    pub fn limits(
        &self,
        moments: impl Iterator<Item = Moment>,
        z: f64,
        mut take: impl FnMut(usize, [f64; 2]),
    ) -> Result<()> {
        let (mut rates, mut passed) = (Rates::COARSE, 0);
        // For each limit, a number at risk on the grid and the solutions there and at the next.
        let mut solved = [None::<(f64, [f64; 2])>; 2];
        for (k, moment) in moments.enumerate() {
            if k % ROWS_BETWEEN_CHECKS == 0 {
                parallel::checkpoint()?;
            }
            if self.pass(&mut rates, passed..moment.rows) {
                solved = [None; 2];
            }
            passed = moment.rows;
            let [least, most] = self.form.extras(moment.at_risk);
            let mut limit = |side: usize, extra: Extra, z: f64| {
                let x = rates.expanded_quantile(extra, z);
                (-x.unwrap_or_else(|| interpolated(&rates, extra, z, &mut solved[side]))).exp()
            };
            // Late entries can leave so few at risk that a limit would pass the estimate.
            let last = moment.rows.checked_sub(1).filter(|&j| self.steps.risk.time[j] > self.given);
            let estimate = last.map_or(1.0, |j| self.steps.survival[j]);
            take(k, [limit(0, most, z).min(estimate), limit(1, least, -z).max(estimate)]);
        }
        Ok(())
    }

    /// The limits at every row.
    ///
    /// # Errors
    /// If interrupted.
    pub fn curve(&self, z: f64, [lower, upper]: [&mut [f64]; 2]) -> Result<()> {
        let rows = self.steps.risk.time.iter().enumerate();
        let moments = rows.map(|(j, &time)| self.moment(j + 1, time));
        self.limits(moments, z, |j, limits| [lower[j], upper[j]] = limits)
    }

    /// The limits of the quantile at `prob`: the first times at which the two `limits` of
    /// the [`curve`](Self::curve) reach 1 - `prob`. One that is never reached is NaN.
    ///
    /// # Errors
    /// If interrupted.
    pub fn quantile_limits(&self, z: f64, limits: [&[f64]; 2], prob: f64) -> Result<[f64; 2]> {
        let (risk, mut first) = (self.steps.risk, [1.0; 2]);
        let rows = risk.rows_through(self.given);
        let at_risk = risk.at_risk.get(rows).copied().unwrap_or(0.0);
        self.limits([Moment { rows, at_risk }].into_iter(), z, |_, limits| first = limits)?;
        Ok([0, 1].map(|side| {
            let later = risk.time[rows..].iter().copied().zip(&limits[side][rows..]);
            let mut points = [(self.origin, &first[side])].into_iter().chain(later);
            points.find(|point| *point.1 <= 1.0 - prob).map_or(f64::NAN, |point| point.0)
        }))
    }
}

/// The quantile of X or X+, from the solutions on the grid, of which the last are kept.
fn interpolated(rates: &Rates, extra: Extra, z: f64, kept: &mut Option<(f64, [f64; 2])>) -> f64 {
    let at_risk = if extra.chance > 0.0 { extra.at_risk } else { 1.0 };
    let on_grid = |up: u64| f64::from_bits(((at_risk.to_bits() >> GRID_SHIFT) + up) << GRID_SHIFT);
    let solve = |at_risk: f64| rates.quantile(Extra { at_risk, ..extra }, z);
    let (below, above) = (on_grid(0), on_grid(1));
    if kept.is_none_or(|kept| kept.0 != below) {
        *kept = None;
    }
    let ends = &mut kept.get_or_insert_with(|| (below, [solve(below), f64::NAN])).1;
    if at_risk == below || ends[0].is_infinite() {
        return ends[0];
    } else if ends[1].is_nan() {
        ends[1] = solve(above);
    }
    ends[0] + (ends[1] - ends[0]) * (1.0 - below / at_risk) / (1.0 - below / above)
}
