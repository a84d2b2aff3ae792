//! How much information a step curve's counts really hold.
//!
//! The smoothers read a step curve as if it were a Kaplan-Meier estimate from its risk table.
//! Sampling weights, repeated events, dependent censoring and interval censoring all change its
//! variance from Greenwood's. The ratio of the two variances, the design effect, carries that
//! change to a smooth curve that has nothing better. A spline whose subjects are known has.
//!
//! The *design effect* is the curve's variance over Greenwood's from these counts. It is read once
//! 1/32 of the curve's total fall has passed, and again after each further 6.5% of that fall (pi /
//! 48, which no ratio of counts can equal).
//!
//! - The default divides the counts by it, stretch by stretch. A stretch has over 30 events, and
//!   its effect is the rise of one variance over the rise of the other, but at least a quarter of
//!   the effect from time zero, and at least 0.8 times Kish's sum(w^2) / sum(w) over its events.
//! - The saddlepoint curve multiplies its variances by it, averaged over three readings.
//! - A curve that falls straight to zero, and interval-censored data, take Kish's effect alone.

use crate::step::StepCurve;
use std::ops::Range;

/// The design effect is read each time that this share of the curve's fall passes.
const SAMPLING_STEP: f64 = 1.0 / 16.0;
/// A stretch with its own design effect has at least this many events. One read from
/// fewer is often too low, because the heavy weights have yet to fail. It is not a whole
/// number, which rounding could put on either side of a count.
const STRETCH_EVENTS: f64 = 30.5;
/// A variance can fall along time, so a stretch's design effect is at least this share of
/// that from the start.
const LEAST_SHARE: f64 = 0.25;
/// Few clusters can have next to no variance by chance, and a spline that believed it would
/// follow single events. So a subject counts for at most this many independent ones.
const MOST_GAIN: f64 = 1.25;
/// A design effect this close to 1 is 1 and rounding error.
const ROUNDING: f64 = 1e-6;

/// The design effect of a step curve, split into a level and a profile in time.
#[derive(Clone, Debug, PartialEq)]
pub struct Calibration {
    /// The efficiency of one counted subject: one over the typical design effect.
    pub information: f64,
    /// The times at which the profile is known.
    pub time: Vec<f64>,
    /// The remaining factor on standard errors at those times.
    pub inflation: Vec<f64>,
}

/// What these `rows` add to Greenwood's variance of log S.
fn greenwood(steps: &StepCurve, rows: Range<usize>) -> f64 {
    let mut before = steps.before(rows.start);
    let term = |(&survival, at_risk): (&f64, &f64)| {
        let drop = std::mem::replace(&mut before, survival) - survival;
        drop / (survival * at_risk + f64::MIN_POSITIVE)
    };
    steps.survival[rows.clone()].iter().zip(&steps.risk.at_risk[rows]).map(term).sum()
}

/// The greatest efficiency of a counted subject on these `rows`. Counts that are not whole, and
/// come without the squares of their weights, have an unknown scale and no such limit.
fn efficiency_limit(steps: &StepCurve, rows: Range<usize>) -> f64 {
    let [events, squares] =
        [steps.risk.events, steps.count_variances().events].map(|column| &column[rows.clone()]);
    if steps.squares.is_none() && events.iter().any(|count| count.fract() != 0.0) {
        return f64::INFINITY;
    }
    MOST_GAIN * events.iter().sum::<f64>() / squares.iter().sum::<f64>()
}

/// The time of the last event, and Kish's efficiency of the time at risk after it. The events say
/// nothing of the weights there, where one heavy survivor would otherwise count as many.
fn after_last_event(steps: &StepCurve) -> Option<(f64, f64)> {
    let risk = steps.risk;
    let last = risk.events.iter().rposition(|&events| events > 0.0)?;
    let lived = |weights: &[f64]| -> f64 {
        (last + 1..risk.rows()).map(|j| weights[j] * (risk.time[j] - risk.time[last])).sum()
    };
    Some((risk.time[last], lived(risk.censored) / lived(steps.count_variances().censored)))
}

impl Calibration {
    /// What a spline's likelihood takes: the efficiency that the subjects show, if they are known.
    pub fn for_spline(steps: &StepCurve) -> Self {
        steps.efficiency.map_or_else(|| Self::new(steps), Self::constant)
    }

    /// Compares the curve's variance with Greenwood's. If the curve has no
    /// standard errors, neither has anything calibrated by it.
    pub fn new(steps: &StepCurve) -> Self {
        let fall = 1.0 - steps.before(steps.risk.rows());
        let (mut time, mut effects) = (Vec::new(), Vec::new());
        let alive = &steps.survival[..steps.survival.partition_point(|&survival| survival > 0.0)];
        let lacks_error = |j: usize| steps.std_error[j].is_nan() && alive[j] < steps.before(j);
        if (0..alive.len()).any(lacks_error) {
            return Self { information: 1.0, time: vec![0.0], inflation: vec![f64::NAN] };
        }
        let (mut variance, mut level, mut row) = (0.0, 1.0 - 0.5 * SAMPLING_STEP * fall, 0);
        loop {
            let is_early = |&survival: &f64| survival > level || survival >= steps.before(row);
            let j = row + alive[row..].partition_point(is_early);
            let Some(&survival) = alive.get(j) else { break };
            variance += greenwood(steps, std::mem::replace(&mut row, j + 1)..j + 1);
            let effect = (steps.std_error[j] / survival).powi(2) / variance;
            if effect.is_normal() {
                time.push(steps.risk.time[j]);
                effects.push(effect);
                // An irrational step, so that no k / n falls on a level.
                level = survival - SAMPLING_STEP * fall * std::f64::consts::FRAC_PI_3;
            }
        }
        if effects.is_empty() {
            // A curve that falls straight to zero has no variance to compare, but
            // sampling weights still have Kish's (1965) design effect.
            let [events, squares] = [steps.risk.events, steps.count_variances().events]
                .map(|column| column.iter().sum::<f64>());
            return Self::constant(if squares > 0.0 { events / squares } else { 1.0 });
        } else if effects.iter().all(|effect| (effect - 1.0).abs() < ROUNDING) {
            return Self::constant(1.0);
        }
        let information =
            (-effects.iter().map(|e| e.ln()).sum::<f64>() / effects.len() as f64).exp();
        // Averaged with its neighbours, so that a band does not kink at each reading.
        let around = |k: usize| &effects[k.saturating_sub(1)..effects.len().min(k + 2)];
        let mean = |near: &[f64]| near.iter().sum::<f64>() / near.len() as f64;
        let inflation =
            (0..effects.len()).map(|k| (mean(around(k)) * information).sqrt()).collect();
        Self { information, time, inflation }
    }

    /// `information`, within the limit that [`stretches`](Self::stretches) have.
    pub fn typical_efficiency(&self, steps: &StepCurve) -> f64 {
        let rows = if self.time.is_empty() { 0 } else { steps.risk.rows() };
        self.information.min(efficiency_limit(steps, 0..rows))
    }

    /// The efficiency of one counted subject in successive stretches of time, each with its end.
    /// It is the rise of Greenwood's variance over the rise of the curve's own.
    pub fn stretches(&self, steps: &StepCurve) -> Vec<(f64, f64)> {
        if self.time.is_empty() || !self.has_errors() {
            return match steps.efficiency.and_then(|_| after_last_event(steps)) {
                Some((last, own)) if own < (1.0 - ROUNDING) * self.information => {
                    vec![(last, self.information), (f64::INFINITY, own)]
                }
                _ => vec![(f64::INFINITY, self.information)],
            };
        }
        let typical = self.typical_efficiency(steps);
        // Greenwood's variance, the curve's own, and the events: at each reading.
        let (mut readings, mut variance, mut events, mut row) = (Vec::new(), 0.0, 0.0, 0);
        for &time in &self.time {
            let rows = steps.risk.rows_through(time);
            let passed = std::mem::replace(&mut row, rows)..rows;
            events += typical * steps.risk.events[passed.clone()].iter().sum::<f64>();
            variance += greenwood(steps, passed);
            let own = (steps.std_error[row - 1] / steps.survival[row - 1]).powi(2);
            readings.push((time, [variance, own, events]));
        }
        let (mut stretches, mut start, mut first) = (Vec::new(), [0.0; 3], 0);
        for (k, &(time, now)) in readings.iter().enumerate() {
            let is_last = k + 1 == readings.len();
            if is_last || (now[2] - start[2]).min(events - now[2]) >= STRETCH_EVENTS {
                let effect = (now[1] - start[1]) / (now[0] - start[0]);
                let end = if is_last { f64::INFINITY } else { time };
                let efficiency = 1.0 / effect.max(LEAST_SHARE * now[1] / now[0]);
                let last = steps.risk.rows_through(time);
                stretches.push((end, efficiency.min(efficiency_limit(steps, first..last))));
                (start, first) = (now, last);
            }
        }
        stretches
    }

    /// Whether the curve has standard errors.
    pub fn has_errors(&self) -> bool {
        !self.inflation_at(0.0).is_nan()
    }

    /// A design effect of 1 / `information` at all times.
    pub fn constant(information: f64) -> Self {
        Self { information, time: Vec::new(), inflation: Vec::new() }
    }

    /// The whole design effect at `time`: the factor on a variance from the counts.
    pub fn effect_at(&self, time: f64) -> f64 {
        self.inflation_at(time).powi(2) / self.information
    }

    /// The factor on a standard error at `time`, by linear interpolation.
    pub fn inflation_at(&self, time: f64) -> f64 {
        let after = self.time.partition_point(|&t| t <= time);
        match (after.checked_sub(1), self.inflation.get(after)) {
            (None, next) => next.copied().unwrap_or(1.0),
            (Some(j), None) => self.inflation[j],
            (Some(j), Some(next)) => {
                let share = (time - self.time[j]) / (self.time[after] - self.time[j]);
                self.inflation[j] + share * (next - self.inflation[j])
            }
        }
    }
}
