//! A Bayesian spline for the log hazard.
//!
//! Data of every kind become spans of time, with one likelihood. The spline's coefficients
//! have one prior, and their posterior is averaged over its roughness. That gives one
//! distribution over whole curves. `?surv_smooth` states the model in full.
//!
//! The folders follow those steps, and the model's constants are in `smooth/constants.rs`.

mod curve;
mod data;
mod model;
mod ratio;
mod uncertainty;

pub use curve::AdaptiveCurve;
pub use model::spline::{Coefficients, Frame};
pub use model::tail::{Extrapolation, Trend};
pub use ratio::HazardRatio;

use super::FlatCurve;
use super::constants::{DOUBLING_SHARE, MOST_INTERVALS, ROUGHNESS};
use super::recording::Recording;
use crate::error::Result;
use crate::influence::{Residuals, Statistic};
use crate::measure::Calibration;
use crate::step::{Censored, StepCurve};
use data::{Counts, DenseCounts, Grouped, Profile, Spans};
use model::knots::{Panels, first_count, place_knots};
use model::likelihood::Tally;
use model::posterior::{Grid, Model};
use model::prior::Prior;
use model::tail::trend_error;
use std::cell::LazyCell;
use uncertainty::covariance::Smoother;
use uncertainty::sandwich::{Scores, allow_for_subjects};

/// What a fit stores of one stratum.
#[derive(Clone, Debug)]
pub struct AdaptiveFit<'a> {
    /// Where the spline lives.
    pub frame: Frame,
    /// The posterior of its coefficients.
    pub coefficients: Coefficients,
    /// The hazard at which all the time at risk would yield one event; or zero, if unknown.
    pub unseen: f64,
    /// The standard error of the trend at the end of the data; or zero, if unknown.
    pub trend_error: f64,
    /// The jump at time zero.
    pub at_zero: FlatCurve,
    /// The subjects' influences on the coefficients, if the subjects are known.
    pub influence: Option<Statistic<'a>>,
}

/// Fits the adaptive curve. Without events after time zero there is nothing to fit. With the
/// `subjects` behind the steps, its covariance comes from their scores.
///
/// # Errors
/// If the data are too extreme for any spline to be fitted.
pub fn fit<'a>(
    steps: &StepCurve,
    subjects: Option<Residuals<'a>>,
    recording: &Recording,
) -> Result<Option<AdaptiveFit<'a>>> {
    let (calibration, declared) = (Calibration::for_spline(steps), recording.declared());
    let efficiency = calibration.stretches(steps);
    let counts = LazyCell::new(|| Counts::new(steps, steps.origin(), &efficiency, recording));
    let limits =
        |share: f64| (steps.risk.last_time(), MOST_INTERVALS.0, share * recording.knot_spacing());
    let (fit, ramp) = match DenseCounts::new(steps, &efficiency).filter(|_| declared.is_none()) {
        Some(dense) => {
            (dense.profile().map(|profile| refine(&dense, &profile, limits(1.0), None)), 0.0)
        }
        None => {
            let fit = |profile: Profile| {
                let share = declared.map_or_else(|| counts.light_share(profile.events), |_| 1.0);
                refine(&*counts, &profile, limits(share), declared)
            };
            (counts.profile().map(fit), counts.ramp)
        }
    };
    let Some((mut fit, smoother)) = fit.transpose()? else { return Ok(None) };
    if let Some(subjects) = subjects {
        let (panels, Coefficients { mean, covariance }) =
            (Panels::new(&fit.frame), &mut fit.coefficients);
        let bins =
            Grouped { data: &counts.bins(&panels.edges)[..], declared, ends: fit.frame.ends() };
        let in_panel = |k: usize| (panels.splines[k].of(mean).exp(), panels.splines[k]);
        let mut scores =
            [Scores::new((subjects, calibration.information), bins, &panels, in_panel)?];
        allow_for_subjects(covariance, &smoother.covariance, &mut scores);
        fit.trend_error = trend_error(&fit.frame, &panels.basis, covariance);
        fit.influence = scores.into_iter().next().map(|scores| scores.statistic);
    }
    (fit.frame.ramp, fit.at_zero) = (ramp, FlatCurve::new(steps));
    if !calibration.has_errors() {
        fit.coefficients.covariance.clear();
    }
    Ok(Some(fit))
}

/// Fits the adaptive curve to interval-censored `rows`. Their Turnbull curve, `steps`,
/// places the knots, and needs no standard errors.
///
/// # Errors
/// As for [`fit`].
pub fn fit_intervals(
    steps: &StepCurve,
    rows: &[Censored],
    recording: &Recording,
) -> Result<Option<AdaptiveFit<'static>>> {
    // Kish's (1965) design effect, which is 1 for frequencies.
    let [weight, square] =
        rows.iter().fold([0.0; 2], |sums, row| [sums[0] + row.weight, sums[1] + row.square]);
    let information = weight / square;
    let rows: Vec<Censored> =
        rows.iter().map(|row| Censored { weight: information * row.weight, ..*row }).collect();
    let mut profile = Profile::new(0.0, steps.risk.rows());
    for j in (steps.risk.rows_through(0.0)..steps.risk.rows()).filter(|&j| steps.hazard(j) > 0.0) {
        profile.add(steps.cell(j), information * steps.hazard(j) * steps.risk.at_risk[j]);
    }
    let Some(profile) = profile.finish() else { return Ok(None) };
    // Intervals already say how wide each time is. Regrouping would bias those that overlap.
    let limits = (last_end(&rows), MOST_INTERVALS.1, recording.knot_spacing());
    let fit = refine(&rows[..], &profile, limits, None)?.0;
    let FlatCurve { cumhaz, .. } = FlatCurve::new(steps);
    let at_zero =
        FlatCurve { cumhaz, cumhaz_error: (cumhaz.exp_m1() / (information * weight)).sqrt() };
    Ok(Some(AdaptiveFit { at_zero, ..fit }))
}

fn last_end(rows: &[Censored]) -> f64 {
    let end = |row: &Censored| if row.right.is_finite() { row.right } else { row.left };
    rows.iter().map(end).fold(0.0, f64::max)
}

/// The posterior on a frame that runs to `end`, with at `most` so many intervals, at least
/// `spacing` long. The knots are doubled until the prior, and not their number, sets the
/// smoothness. The data are regrouped at a `declared` resolution.
fn refine(
    data: &(impl Spans + ?Sized),
    profile: &Profile,
    (end, most, spacing): (f64, f64, f64),
    declared: Option<&Recording>,
) -> Result<(AdaptiveFit<'static>, Smoother)> {
    let (mut count, mut previous) = (first_count(profile.events).min(most), 0);
    loop {
        let frame = place_knots(profile, end, count, spacing);
        let panels = Panels::new(&frame);
        let tally = Tally::new(&panels, &Grouped { data, declared, ends: frame.ends() });
        let (model, prior) = (Model::new(&tally), Prior::new(&frame, &panels.basis, profile));
        let grids = Grid::pair(profile.events, ROUGHNESS);
        let modes = model.explore(&prior, grids, &model.constant(tally.level))?;
        let estimate = model.estimate(&prior, &modes, profile.events)?;
        let (coefficients, smoother) = model.with_covariance(&prior, estimate)?;
        let size = panels.basis.size();
        if count >= most
            || 4 * size <= 5 * previous
            || smoother.freedom <= DOUBLING_SHARE * size as f64
        {
            let (unseen, at_zero) = (1.0 / (tally.time * frame.span), FlatCurve::default());
            let trend_error = trend_error(&frame, &panels.basis, &coefficients.covariance);
            let fit =
                AdaptiveFit { frame, coefficients, unseen, trend_error, at_zero, influence: None };
            return Ok((fit, smoother));
        }
        (count, previous) = (most.min(2.0 * count), size);
    }
}

/// The curve that [`fit`] makes from `steps`, with the default tail.
///
/// # Errors
/// As for [`fit`].
///
/// ```
/// use saddlesurv_core::risk::Observations;
/// use saddlesurv_core::smooth::{SmoothCurve, adaptive};
/// use saddlesurv_core::step::{Interval, StepTable, Transform};
///
/// let time: Vec<f64> = (1..1000).map(|k| -(f64::from(k) / 1000.0).ln()).collect();
/// let sample = Observations::new(&time, &[1.0; 999]);
/// let table = StepTable::kaplan_meier(sample, Interval::new(Transform::Log, 0.95))?;
/// let hazard = adaptive::curve(&table.steps())?.at(1.0).hazard;
/// assert!((hazard - 1.0).abs() < 0.02);
/// # Ok::<(), saddlesurv_core::Error>(())
/// ```
pub fn curve(steps: &StepCurve) -> Result<AdaptiveCurve<'static>> {
    AdaptiveCurve::new(
        steps,
        fit(steps, None, &Recording::of(&[*steps]))?,
        Extrapolation::default(),
    )
}
