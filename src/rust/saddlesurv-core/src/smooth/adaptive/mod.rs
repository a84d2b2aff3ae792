//! A Bayesian spline for the log hazard.
//!
//! Data of every kind become spans of time, with one likelihood. The spline's coefficients
//! have one prior, and their posterior is averaged over its roughness. That gives one
//! distribution over whole curves. `?surv_smooth` states the model in full.

mod average;
mod crowd;
mod curve;
mod deviation;
mod gaussian;
mod heaps;
mod knots;
mod likelihood;
mod pins;
mod prior;
mod ratio;
mod spans;
mod spline;
mod tail;
mod ties;

pub use curve::AdaptiveCurve;
pub use ratio::HazardRatio;
pub use spline::{Coefficients, Frame};
pub use tail::{Extrapolation, Trend};

use super::FlatCurve;
use crate::error::Result;
use crate::measure::Calibration;
use crate::step::{Censored, StepCurve};
use average::{Grid, Model};
use crowd::Crowd;
use heaps::Heaps;
use knots::{Panels, Profile};
use likelihood::Tally;
use prior::Prior;
use spans::{Counts, Spans};
use ties::Ties;

/// The ramp before a delayed origin, as a share of the wait for the first exit.
const RAMP: f64 = 0.01;
/// A jump at zero below this share of the whole fall distorts nothing visibly.
const MANY_ZEROS: f64 = 0.0201;
/// The knots are doubled while the fit has more degrees of freedom than this share of them.
const CROWDED: f64 = 0.3;
/// The most intervals between knots: for a step curve, and for spans that overlap.
const FINEST: (f64, f64) = (400.0, 96.0);

/// What a fit stores of one stratum.
#[derive(Clone, Debug, PartialEq)]
pub struct AdaptiveFit {
    /// Where the spline lives.
    pub frame: Frame,
    /// The posterior of its coefficients.
    pub coefficients: Coefficients,
    /// The hazard at which all the time at risk would yield one event; or zero, if unknown.
    pub unseen: f64,
    /// The jump at time zero.
    pub at_zero: FlatCurve,
    /// The spacing of the values at which times were found to be heaped, or zero.
    pub heaping: f64,
    /// Whether each event was found to lie between its time and the event time before.
    pub is_late: bool,
}

/// Fits the adaptive curve. Without events after time zero there is nothing to fit.
///
/// # Errors
/// If the data are too extreme for any spline to be fitted.
pub fn fit(steps: &StepCurve) -> Result<Option<AdaptiveFit>> {
    let calibration = Calibration::new(steps);
    let (information, worth) = (calibration.typical_worth(steps), calibration.stretches(steps));
    let (end, at_zero) = (steps.risk.last_time(), FlatCurve::new(steps));
    let fit = match Crowd::new(steps, &worth) {
        Some(crowd) => crowd.profile().map(|profile| {
            Ok(AdaptiveFit { at_zero, ..refine(&crowd, &profile, (end, FINEST.0, 0.0))? })
        }),
        None => fit_counts(steps, information, &worth),
    };
    let mut fit = fit.transpose()?;
    if !calibration.has_errors() {
        fit.iter_mut().for_each(|fit| fit.coefficients.covariance.clear());
    }
    Ok(fit)
}

/// The fit to a curve whose times may be tied or heaped.
fn fit_counts(
    steps: &StepCurve,
    information: f64,
    worth: &[(f64, f64)],
) -> Option<Result<AdaptiveFit>> {
    let heaps = Heaps::find(steps, information);
    let (origin, ramp) = origin_and_ramp(steps, heaps.is_none());
    let counts = Counts { steps, worth, origin, ties: Ties::new(steps, information, origin) };
    let (profile, is_late, end) = (counts.profile()?, counts.ties.is_late, steps.risk.last_time());
    let (fit, heaping, has_jump) = match heaps.filter(|_| !is_late) {
        None => (refine(&counts, &profile, (end, FINEST.0, 0.0)), 0.0, true),
        Some(Heaps { rows, spacing, has_jump }) => {
            let limits = (last_end(&rows).max(end), FINEST.1, spacing);
            (refine(&rows[..], &profile, limits), spacing, has_jump)
        }
    };
    let at_zero = if has_jump { FlatCurve::new(steps) } else { FlatCurve::default() };
    Some(fit.map(|fit| AdaptiveFit {
        frame: Frame { ramp, ..fit.frame },
        at_zero,
        heaping,
        is_late,
        ..fit
    }))
}

/// Fits the adaptive curve to interval-censored `rows`. Their Turnbull curve, `steps`,
/// places the knots, and needs no standard errors.
///
/// # Errors
/// As for [`fit`].
pub fn fit_intervals(steps: &StepCurve, rows: &[Censored]) -> Result<Option<AdaptiveFit>> {
    // Kish's (1965) design effect, which is 1 for frequencies.
    let [weight, square] =
        rows.iter().fold([0.0; 2], |sums, row| [sums[0] + row.weight, sums[1] + row.square]);
    let information = weight / square;
    let rows: Vec<Censored> =
        rows.iter().map(|row| Censored { weight: information * row.weight, ..*row }).collect();
    let (worth, ties) = (&[(f64::INFINITY, information)], Ties::new(steps, information, 0.0));
    let Some(profile) = Counts { steps, worth, origin: 0.0, ties }.profile() else {
        return Ok(None);
    };
    let fit = refine(&rows[..], &profile, (last_end(&rows), FINEST.1, 0.0))?;
    let FlatCurve { cumhaz, .. } = FlatCurve::new(steps);
    let at_zero =
        FlatCurve { cumhaz, cumhaz_error: (cumhaz.exp_m1() / (information * weight)).sqrt() };
    Ok(Some(AdaptiveFit { at_zero, ..fit }))
}

fn last_end(rows: &[Censored]) -> f64 {
    let end = |row: &Censored| if row.right.is_finite() { row.right } else { row.left };
    rows.iter().map(end).fold(0.0, f64::max)
}

/// The number of intervals between knots at first, for so many `events`.
fn first_count(events: f64) -> f64 {
    (4.0 + 4.0 * events.max(1.0).powf(0.28)).min(100.0)
}

/// The grids of the bends and the shifts. They begin where so many `events` could not tell
/// the roughness from zero.
fn grids(events: f64) -> [Grid; 2] {
    let unseen = 1.0 / events.max(1.0).sqrt();
    [0.7, 0.3].map(|share| Grid { least: share * unseen, median: 1.0 })
}

/// The posterior on a frame that runs to `end`, with at `most` so many intervals, at least
/// `spacing` long. The knots are doubled until the prior, and not their number, sets the
/// smoothness.
fn refine(
    data: &(impl Spans + ?Sized),
    profile: &Profile,
    (end, most, spacing): (f64, f64, f64),
) -> Result<AdaptiveFit> {
    let (mut count, mut previous) = (first_count(profile.events).min(most), 0);
    loop {
        let frame = profile.frame(end, count, spacing);
        let panels = Panels::new(&frame);
        let (tally, prior) =
            (Tally::new(&panels, data), Prior::new(&frame, &panels.basis, profile));
        let (model, size) = (Model::new(&tally), panels.basis.size());
        let modes = model.explore(&prior, grids(profile.events), &model.constant(tally.level))?;
        let (coefficients, freedom) = model.gaussian(&prior, &modes, profile.events)?;
        if count >= most || 4 * size <= 5 * previous || freedom <= CROWDED * size as f64 {
            let (unseen, at_zero) = (1.0 / (tally.time * frame.span), FlatCurve::default());
            return Ok(AdaptiveFit {
                frame,
                coefficients,
                unseen,
                at_zero,
                heaping: 0.0,
                is_late: false,
            });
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
pub fn curve(steps: &StepCurve) -> Result<AdaptiveCurve> {
    AdaptiveCurve::new(steps, fit(steps)?, Extrapolation::default())
}

/// Where the spline starts, and the length of the ramp up to its hazard, which is
/// centred there.
///
/// If many times were rounded to zero, the jump at zero already holds the events
/// of the first half unit, so the spline starts after it.
fn origin_and_ramp(steps: &StepCurve, has_jump: bool) -> (f64, f64) {
    let (risk, entry) = (&steps.risk, steps.origin());
    if entry > 0.0 {
        let ramp = entry.min(RAMP * (risk.time[0] - entry));
        return (entry - 0.5 * ramp, ramp);
    }
    let many_zeros =
        has_jump && 1.0 - steps.at(0.0) > MANY_ZEROS * (1.0 - steps.before(risk.rows()));
    let later = || (risk.rows_through(0.0)..risk.rows()).filter(|&j| risk.events[j] > 0.0);
    match (later().next(), later().nth(1)) {
        (Some(j), Some(k))
            if many_zeros
                && steps.cell(j) == [risk.time[j]; 2]
                && (risk.time[k] / risk.time[j] - 2.0).abs() < 1e-6 =>
        {
            (0.5 * risk.time[j], risk.time[j])
        }
        _ => (0.0, 0.0),
    }
}
