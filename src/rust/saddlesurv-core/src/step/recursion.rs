//! Estimators that carry survival and its error through a risk table in one pass.

use super::{CurveColumns, Horizon, Interval};
use crate::risk::RiskTable;

/// The state of such a pass. It keeps the error of a running total T of survival.
pub trait Recursion {
    /// Passes row `j`. At an event, T becomes `keep` T + `width` S.
    fn advance(&mut self, j: usize, keep: f64, width: f64);

    /// S.
    fn survival(&self) -> f64;

    /// The variance of T.
    fn variance(&self) -> f64;

    /// Makes S conditional on survival so far. T must be S, and becomes 0.
    fn restart(&mut self);

    /// Passes so many first `rows`, and makes S conditional on surviving them.
    fn skip(&mut self, rows: usize) {
        (0..rows).for_each(|j| self.advance(j, 0.0, 1.0));
        if rows > 0 {
            self.restart();
        }
    }

    /// Fills `out` with the curve, given survival through the rows that are `skipped`. Where it
    /// is zero, its standard error is `at_zero`.
    fn fill(
        &mut self,
        (risk, skipped): (RiskTable, usize),
        (interval, at_zero): (Interval, f64),
        mut out: CurveColumns,
    ) {
        self.skip(skipped);
        for j in 0..risk.rows() {
            if j >= skipped {
                self.advance(j, 0.0, 1.0);
            }
            if j >= skipped && risk.events[j] > 0.0 {
                let survival = self.survival();
                let error = if survival > 0.0 { self.variance().sqrt() } else { at_zero };
                out.set(j, survival, error, interval.survival(survival, error));
            } else if j == 0 {
                out.set(j, 1.0, 0.0, interval.survival(1.0, 0.0));
            } else {
                out.repeat(j);
            }
        }
    }

    /// The area under that curve within `horizon`, and its variance.
    fn area(&mut self, (risk, skipped): (RiskTable, usize), horizon: Horizon) -> (f64, f64) {
        let rows = risk.rows_through(horizon.tau);
        let next_event = |from: usize| {
            let row = (from..rows).find(|&j| risk.events[j] > 0.0);
            horizon.lived(row.map_or(horizon.tau, |j| risk.time[j]))
        };
        self.skip(skipped);
        let mut area = 0.0;
        for j in skipped..rows {
            let width = if risk.events[j] > 0.0 { next_event(j + 1) - next_event(j) } else { 0.0 };
            self.advance(j, 1.0, width);
            area += width * self.survival();
        }
        (next_event(skipped) + area, self.variance())
    }
}
