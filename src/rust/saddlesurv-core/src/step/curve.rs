//! A step curve, whichever estimator made it.

use crate::risk::{RiskTable, SquaredWeights};

/// A right-continuous survival curve on the rows of a risk table.
#[derive(Clone, Copy, Debug)]
pub struct StepCurve<'a> {
    /// The times and counts.
    pub risk: RiskTable<'a>,
    /// Survival from each time to the next.
    pub survival: &'a [f64],
    /// The standard error of `survival` itself; NaN where there is none.
    pub std_error: &'a [f64],
    /// When observation starts: zero, or the earliest delayed entry.
    pub entry: f64,
    /// The distinct times of delayed entry and the weights entering, or nothing.
    pub entries: [&'a [f64]; 2],
    /// For each row, the ends of the stretch of time that its fall stands for; or
    /// nothing, if falls are at the times themselves.
    pub cells: [&'a [f64]; 2],
    /// The variances of the counts, if the weights are not frequencies.
    pub squares: Option<SquaredWeights<'a>>,
    /// The number of independent subjects that a count of 1 stands for, if the subjects show it.
    pub efficiency: Option<f64>,
}

impl<'a> StepCurve<'a> {
    /// A curve that is observed from time zero, and falls at exact times.
    pub fn new(risk: RiskTable<'a>, survival: &'a [f64], std_error: &'a [f64]) -> Self {
        Self {
            risk,
            survival,
            std_error,
            entry: 0.0,
            entries: [&[]; 2],
            cells: [&[]; 2],
            squares: None,
            efficiency: None,
        }
    }

    /// The ends of the stretch of time that the fall at row `j` stands for.
    #[inline]
    pub fn cell(&self, j: usize) -> [f64; 2] {
        self.cells.map(|ends| *ends.get(j).unwrap_or(&self.risk.time[j]))
    }

    /// The variances of the counts.
    pub fn count_variances(&self) -> SquaredWeights<'a> {
        self.squares.unwrap_or(self.risk.as_frequencies())
    }

    /// Where a smooth version starts: at the earliest entry, unless that is closer
    /// to zero than to the first exit. The first exit lies after a positive origin.
    pub fn origin(&self) -> f64 {
        match *self.risk.time {
            [first, ..] if 0.499 * first >= self.entry => 0.0,
            [first, ..] if first > self.entry => self.entry,
            [first, second, ..] => (first - 0.5 * (second - first)).max(0.0),
            _ => 0.0,
        }
    }

    /// Each time of entry or exit, with the number at risk just before it.
    pub fn risk_sets(&self) -> impl Iterator<Item = (f64, f64)> + use<'a> {
        let (risk, [mut times, mut weights]) = (self.risk, self.entries);
        // `waiting` is the weight yet to enter before the exit of row `j`.
        let (mut j, mut waiting) = (0, None::<f64>);
        std::iter::from_fn(move || {
            let (&exit, &at_exit) = (risk.time.get(j)?, risk.at_risk.get(j)?);
            if times.first().is_none_or(|&entry| entry >= exit) {
                (j, waiting) = (j + 1, None);
                return Some((exit, at_exit));
            }
            let absent = waiting.unwrap_or_else(|| {
                weights[..times.partition_point(|&entry| entry < exit)].iter().sum()
            });
            let time = times[0];
            waiting = Some(absent - weights[0]);
            (times, weights) = (&times[1..], &weights[1..]);
            // What rounding leaves of an empty risk set is not exposure.
            Some((time, if absent < at_exit * (1.0 - 1e-12) { at_exit - absent } else { 0.0 }))
        })
    }

    /// The stretches after the first entry in which nobody is at risk.
    pub fn empty_risk_sets(&self) -> Vec<[f64; 2]> {
        let (mut stretches, mut reached) = (Vec::new(), self.entry);
        // Only delayed entry can refill an empty risk set.
        for (time, at_risk) in self.risk_sets().take_while(|_| !self.entries[0].is_empty()) {
            if at_risk == 0.0 && time > reached {
                stretches.push([reached, time]);
            }
            reached = time;
        }
        stretches
    }

    /// The stretches in which interval-censored subjects failed and nobody was inspected: that
    /// before the first inspection, and any other that takes over a quarter of follow-up.
    pub fn uninspected(&self) -> impl Iterator<Item = [f64; 2]> + '_ {
        let is_long = |&[from, to]: &[f64; 2]| {
            from < to && (from <= 0.0 || to - from > 0.25 * self.risk.last_time())
        };
        let falls = (0..self.cells[0].len()).filter(|&j| self.hazard(j) > 0.0);
        falls.map(|j| self.cell(j)).filter(is_long)
    }

    /// Survival just before row `j`; `j` may be one past the last row.
    #[inline]
    pub fn before(&self, j: usize) -> f64 {
        if j == 0 { 1.0 } else { self.survival[j - 1] }
    }

    /// Survival at `time`, flat past the last row.
    pub fn at(&self, time: f64) -> f64 {
        self.before(self.risk.rows_through(time))
    }

    /// The conditional probability of failing at row `j`. Under delayed entry
    /// the curve can reach zero before the data end; the counts then give it.
    #[inline]
    pub fn hazard(&self, j: usize) -> f64 {
        let before = self.before(j);
        if before > 0.0 {
            (before - self.survival[j]) / before
        } else if self.risk.events[j] > 0.0 {
            self.risk.events[j] / self.risk.at_risk[j]
        } else {
            0.0
        }
    }
}

/// The columns that every step estimator fills, on the rows of its risk table.
pub struct CurveColumns<'a> {
    /// Survival.
    pub survival: &'a mut [f64],
    /// The standard error of survival.
    pub std_error: &'a mut [f64],
    /// The lower limit of survival.
    pub lower: &'a mut [f64],
    /// The upper limit of survival.
    pub upper: &'a mut [f64],
    /// The cumulative hazard.
    pub cumhaz: &'a mut [f64],
    /// The standard error of the cumulative hazard.
    pub cumhaz_error: &'a mut [f64],
}

impl<'a> From<[&'a mut [f64]; 6]> for CurveColumns<'a> {
    fn from(columns: [&'a mut [f64]; 6]) -> Self {
        let [survival, std_error, lower, upper, cumhaz, cumhaz_error] = columns;
        Self { survival, std_error, lower, upper, cumhaz, cumhaz_error }
    }
}

impl CurveColumns<'_> {
    /// Writes row `j` for an estimator whose cumulative hazard is -log S.
    pub fn set(&mut self, j: usize, survival: f64, std_error: f64, (lower, upper): (f64, f64)) {
        (self.survival[j], self.std_error[j]) = (survival, std_error);
        (self.lower[j], self.upper[j]) = (lower, upper);
        (self.cumhaz[j], self.cumhaz_error[j]) = (0.0 - survival.ln(), std_error / survival);
    }

    /// Gives row `j`, which is not the first, the values of the row before.
    pub fn repeat(&mut self, j: usize) {
        let Self { survival, std_error, lower, upper, cumhaz, cumhaz_error } = self;
        for column in [survival, std_error, lower, upper, cumhaz, cumhaz_error] {
            column[j] = column[j - 1];
        }
    }
}
