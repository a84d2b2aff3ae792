//! A step curve whose times were rounded up or down, on the true scale of time.
//!
//! With `rounding`, each time stands for the unit that ends or begins there. That is the
//! `resolution` if one is given, and otherwise the largest number of which 98% of the times are
//! multiples. The steps are first remade as a life table, in which those censored in a unit are at
//! risk for half of it. If far more are censored at the last time than just before, that is the end
//! of the study, and they are at risk right up to it.

use super::StepCurve;
use crate::risk::RiskTable;

/// The life-table version of a step curve. Each time stands for the unit that ends
/// or begins there, and those censored in a unit are at risk for half of it.
pub struct Unrounded<'a> {
    recorded: StepCurve<'a>,
    time: Vec<f64>,
    at_risk: Vec<f64>,
    survival: Vec<f64>,
    std_error: Vec<f64>,
    cells: [Vec<f64>; 2],
    entries: Vec<f64>,
    entry: f64,
}

impl<'a> Unrounded<'a> {
    /// A recorded time t stands for the times between t and t + `reach`: one unit if
    /// times were rounded down, and minus one unit if they were rounded up.
    pub fn new(recorded: StepCurve<'a>, reach: f64) -> Self {
        let (risk, earliest) = (recorded.risk, recorded.entry.max(0.0));
        let (from, to): (Vec<f64>, Vec<f64>) = risk
            .time
            .iter()
            .map(|t| ((t + reach.min(0.0)).max(earliest.min(*t)), t + reach.max(0.0)))
            .unzip();
        let mut time: Vec<f64> = from.iter().zip(&to).map(|(a, b)| 0.5 * (a + b)).collect();
        let (mut at_risk, mut survival, mut std_error) = (Vec::new(), Vec::new(), Vec::new());
        let mut level = 1.0;
        for j in 0..risk.rows() {
            let (n, hazard) = (risk.at_risk[j], recorded.hazard(j));
            // A crowd that is censored at the last time marks the end of the study,
            // which falls on the edge of a unit.
            let is_cut_off = j > 0
                && j + 1 == risk.rows()
                && risk.censored[j] > 4.0 * (1.0 + risk.censored[j - 1]);
            if is_cut_off && hazard == 0.0 {
                time[j] = risk.time[j];
            }
            let is_whole = is_cut_off || hazard == 0.0 || from[j] == to[j];
            let exposed = if is_whole { n } else { n - 0.5 * risk.censored[j] };
            level *= if hazard > 0.0 { (1.0 - hazard * n / exposed).max(0.0) } else { 1.0 };
            let ratio = if level > 0.0 { level / recorded.survival[j] } else { 1.0 };
            at_risk.push(exposed);
            survival.push(level);
            std_error.push(recorded.std_error[j] * ratio);
        }
        // An exit is recorded after its entry, so nobody is at risk in the unit of entry.
        let entries: Vec<f64> = recorded.entries[0].iter().map(|t| t + reach.max(0.0)).collect();
        let entry = entries.first().map_or(recorded.entry, |first| first.max(recorded.entry));
        Self { recorded, time, at_risk, survival, std_error, cells: [from, to], entries, entry }
    }

    /// The curve, with each fall in the middle of its unit.
    pub fn steps(&self) -> StepCurve<'_> {
        StepCurve {
            risk: RiskTable { time: &self.time, at_risk: &self.at_risk, ..self.recorded.risk },
            survival: &self.survival,
            std_error: &self.std_error,
            entry: self.entry,
            entries: [&self.entries, self.recorded.entries[1]],
            cells: [&self.cells[0], &self.cells[1]],
            ..self.recorded
        }
    }
}
