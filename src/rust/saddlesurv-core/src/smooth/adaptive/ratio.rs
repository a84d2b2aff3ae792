//! The hazard ratio of two groups as a smooth function of time.
//!
//! Given an event at time t, it is in the second group with odds n_2 exp(beta(t)) / n_1:
//! Cox's (1972) partial likelihood. The log ratio beta has the prior of the adaptive
//! curve, and one more under which it is constant. The shape that the two hazards share
//! drops out, so it costs no precision and leaves no smoothing bias.

use super::data::Profile;
use super::model::knots::{Panels, first_count, place_knots};
use super::model::posterior::{Grid, Likelihood, Model};
use super::model::prior::{Prior, Roughness};
use super::model::spline::{Coefficients, Frame};
use crate::error::Result;
use crate::measure::Calibration;
use crate::numeric::bspline::{Splines, WIDTH, add_window};
use crate::numeric::normal::tube_critical_value;
use crate::numeric::skyline::{Outline, Skyline};
use crate::smooth::constants::{PROPORTIONAL_ODDS, RATIO_ROUGHNESS};
use crate::smooth::recording::Recording;
use crate::step::{Estimate, StepCurve};

/// The log hazard ratio of a group against a reference group.
pub struct HazardRatio {
    frame: Frame,
    panels: Panels,
    fit: Coefficients,
    /// The first and last times at which both groups are at risk.
    pub range: [f64; 2],
}

type Row = (f64, [[f64; 2]; 2]);

/// At each event time with both groups at risk: the time, and each one's events and
/// number at risk, divided by its design effect.
fn common_events(groups: [&StepCurve; 2]) -> Vec<Row> {
    let mut times: Vec<f64> = Vec::new();
    for StepCurve { risk, .. } in groups {
        times.extend((0..risk.rows()).filter(|&j| risk.events[j] > 0.0).map(|j| risk.time[j]));
    }
    times.sort_by(f64::total_cmp);
    times.dedup();
    let counts = groups.map(|steps| {
        let stretches = Calibration::new(steps).stretches(steps);
        let (mut sets, mut row) = (steps.risk_sets().peekable(), 0);
        let at = |&time: &f64| {
            while sets.next_if(|set| set.0 < time).is_some() {}
            while steps.risk.time.get(row).is_some_and(|&t| t < time) {
                row += 1;
            }
            let information = stretches[stretches.partition_point(|end| end.0 < time)].1;
            let at_risk = information * sets.peek().map_or(0.0, |set| set.1);
            let events = if steps.risk.time.get(row) == Some(&time) {
                steps.hazard(row) * at_risk
            } else {
                0.0
            };
            // Tied events leave one by one.
            [events, at_risk - 0.5 * (events - 1.0).max(0.0)]
        };
        times.iter().map(at).collect::<Vec<_>>()
    });
    let rows = times.into_iter().enumerate().map(|(k, time)| (time, [counts[0][k], counts[1][k]]));
    rows.filter(|(time, [a, b])| *time > 0.0 && a[1] > 0.0 && b[1] > 0.0).collect()
}

/// How the events fall between the groups.
struct Shares {
    /// For each panel with events: the splines at their mean; their number; those of the
    /// second group; and its log odds if the hazards are equal.
    panels: Vec<(Splines, [f64; 3])>,
    outline: Outline,
}

impl Shares {
    fn new(frame: &Frame, panels: &Panels, rows: &[Row]) -> Self {
        let (mut sums, mut panel) = (vec![[0.0; 4]; panels.splines.len()], 0);
        for (time, [a, b]) in rows {
            let (events, x) = (a[0] + b[0], frame.position(*time).0);
            let terms = [events, b[0], events * (b[1] / a[1]).ln(), events * x];
            panel = panels.find(*time, panel);
            add_window(&mut sums[panel], 1.0, &terms);
        }
        let means =
            sums.into_iter().filter(|sums| sums[0] > 0.0).map(|[events, second, odds, x]| {
                (panels.basis.splines(x / events), [events, second, odds / events])
            });
        let starts = (0..panels.basis.size()).map(|i| i.saturating_sub(WIDTH - 1));
        Self { panels: means.collect(), outline: Outline::new(starts) }
    }
}

impl Likelihood for Shares {
    fn outline(&self) -> &Outline {
        &self.outline
    }

    fn evaluate(&self, coefficients: &[f64], gradient: &mut [f64], info: &mut Skyline) -> f64 {
        let mut sum = 0.0;
        for &(at, [events, second, log_odds]) in &self.panels {
            let log_odds = log_odds + at.of(coefficients);
            let chance = 1.0 / (1.0 + (-log_odds).exp());
            sum +=
                second * log_odds - events * (log_odds.max(0.0) + (-log_odds.abs()).exp().ln_1p());
            add_window(&mut gradient[at.interval..], second - events * chance, &at.values);
            info.add_outer(at.interval, events * chance * (1.0 - chance), &at.values);
        }
        sum
    }
}

impl HazardRatio {
    /// `None` unless each group has an event while the other is at risk.
    ///
    /// # Errors
    /// If the data are too extreme for any spline to be fitted.
    pub fn fit(
        group: &StepCurve,
        reference: &StepCurve,
        recording: &Recording,
    ) -> Result<Option<Self>> {
        let rows = common_events([reference, group]);
        if ![0, 1].iter().all(|&k| rows.iter().any(|row| row.1[k][0] > 0.0)) {
            return Ok(None);
        }
        let range = [
            group.entry.max(reference.entry),
            group.risk.last_time().min(reference.risk.last_time()),
        ];
        let origin = if range[0] < rows[0].0 { range[0] } else { 0.0 };
        let mut profile = Profile::new(origin, rows.len());
        for &(time, [a, b]) in &rows {
            profile.add([time; 2], a[0] + b[0]);
        }
        let Some(profile) = profile.finish() else { return Ok(None) };
        let frame =
            place_knots(&profile, range[1], first_count(profile.events), recording.knot_spacing());
        let panels = Panels::new(&frame);
        let shares = Shares::new(&frame, &panels, &rows);
        let (model, prior) = (Model::new(&shares), Prior::new(&frame, &panels.basis, &profile));
        let grids = Grid::pair(profile.events, RATIO_ROUGHNESS);
        let mut modes = model.explore(&prior, grids, &model.constant(0.0))?;
        // So little roughness and slope leave a constant.
        let (mut flat, least) = (prior.clone(), 0.01 * grids[0].least);
        flat.slope = least;
        let level = Roughness { bends: least, shifts: least };
        if let Some(mut constant) = model.maximise(&flat, level, &model.constant(0.0)) {
            constant.score += PROPORTIONAL_ODDS.ln();
            modes.push(constant);
        }
        let fit = model.with_covariance(&prior, model.estimate(&prior, &modes, profile.events)?)?.0;
        Ok(Some(Self { frame, panels, fit, range }))
    }

    /// The hazard ratio at a `time` within the range, and its standard error.
    pub fn at(&self, time: f64) -> Estimate {
        let at = self.panels.basis.splines(self.frame.position(time).0);
        let value = at.of(&self.fit.mean).exp();
        Estimate { value, std_error: value * at.covariance(&at, &self.fit.covariance).sqrt() }
    }

    /// The critical value of a band that holds over the whole range, at the level of `z`.
    pub fn simultaneous_critical_value(&self, z: f64) -> f64 {
        let angle = |pair: &[Splines]| {
            let of = |i: usize, j: usize| pair[i].covariance(&pair[j], &self.fit.covariance);
            (of(0, 1) / (of(0, 0) * of(1, 1)).sqrt()).clamp(-1.0, 1.0).acos()
        };
        tube_critical_value(self.panels.splines.windows(2).map(angle).sum(), z)
    }
}
