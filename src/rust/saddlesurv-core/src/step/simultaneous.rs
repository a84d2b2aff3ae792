//! A band for a step curve that holds at all times at once.
//!
//! This is Nair's (1984) band of equal precision. Its normal limits fail at the first
//! events, so each time gets the gamma limits of Fay and Feuer (1997) for -log S.

use super::StepCurve;
use crate::influence::RunningEstimate;
use crate::numeric::dense::add_times;
use crate::numeric::normal::{density, upper_tail};
use crate::numeric::root::bisect;

/// The variance of -log S at row `j`.
fn variance(steps: &StepCurve, j: usize) -> f64 {
    (steps.std_error[j] / steps.survival[j]).powi(2)
}

/// The critical value from the first event to the last, at the level of the pointwise `z`.
///
/// The error of -log S is a Brownian motion on the clock of its variance, so the chance of
/// leaving depends on the ratio of the last variance to the first (Miller and Siegmund 1982).
pub fn critical_value(steps: &StepCurve, z: f64) -> f64 {
    let variances = (0..steps.risk.rows()).map(|j| variance(steps, j)).filter(|v| v.is_normal());
    let (least, most) = variances.fold((f64::INFINITY, 0.0_f64), |(a, b), v| (a.min(v), b.max(v)));
    critical_value_over((most / least).max(1.0).ln(), z)
}

/// The same for a sum of curves whose subjects are known, over all the times at which any falls
/// and all are followed. Each curve comes with its steps.
///
/// Two values of a Brownian motion have the squared correlation of the ratio of their variances.
/// So the squared correlations of neighbouring values stand in for those ratios.
pub fn critical_value_of_sum(curves: &[(&StepCurve, &RunningEstimate)], z: f64) -> f64 {
    /// Values that are less correlated than this are as good as independent.
    const LEAST_CORRELATION: f64 = 0.1;
    let end = curves.iter().map(|curve| curve.0.risk.last_time()).fold(f64::INFINITY, f64::min);
    let mut times = Vec::new();
    for (StepCurve { risk, .. }, _) in curves {
        let rows = (0..risk.rows_through(end)).filter(|&j| risk.events[j] > 0.0);
        times.extend(rows.map(|j| risk.time[j]));
    }
    times.sort_by(f64::total_cmp);
    times.dedup();
    // The variance at each time, and between two of those their covariance.
    let mut moments = vec![0.0; (2 * times.len()).saturating_sub(1)];
    for (a, b) in curves.iter().flat_map(|a| curves.iter().map(move |b| (a, b))) {
        let point = |k: usize| {
            [a.0.risk.rows_through(times[k / 2]), b.0.risk.rows_through(times[k.div_ceil(2)])]
        };
        let points: Vec<_> = (0..moments.len()).map(point).collect();
        add_times(&mut moments, 1.0, &a.1.covariances(b.1, &points));
    }
    let steps = moments.windows(3).step_by(2).filter(|at| at[0] > 0.0 && at[2] > 0.0);
    let correlations = steps.map(|at| at[1] / (at[0] * at[2]).sqrt()).filter(|r| r.is_finite());
    critical_value_over(correlations.map(|r| -2.0 * r.clamp(LEAST_CORRELATION, 1.0).ln()).sum(), z)
}

/// The critical value for a Brownian motion whose log variance rises by this `length`.
fn critical_value_over(length: f64, z: f64) -> f64 {
    let chance = |c: f64| density(c) * ((c - 1.0 / c) * length + 4.0 / c);
    bisect(z.max(1.0), z + 10.0, |c| chance(c) <= 2.0 * upper_tail(z))
}

/// The quantile `z` standard deviations out of the gamma with this mean and variance, by
/// Wilson and Hilferty's (1931) cube root.
pub fn gamma_quantile(mean: f64, variance: f64, z: f64) -> f64 {
    let spread = variance.sqrt() / (3.0 * mean);
    if mean > 0.0 { mean * (1.0 - spread * spread + z * spread).max(0.0).powi(3) } else { 0.0 }
}

/// The lower and upper limits of survival on each row, at the critical value `c`. The curve is
/// conditional on survival to the time `given`.
pub fn limits(steps: &StepCurve, c: f64, given: f64) -> Vec<[f64; 2]> {
    let (risk, mut upper) = (steps.risk, 1.0);
    let first = risk.rows_through(given);
    // The typical weight of an event, which is 1 unless there are sampling weights.
    let [events, squares] =
        [risk.events, steps.count_variances().events].map(|c| c[first..].iter().sum::<f64>());
    let unit = if events > 0.0 { squares / events } else { 1.0 };
    let row = |j: usize| {
        let (cumhaz, variance) = (-steps.survival[j].ln(), variance(steps, j));
        if j < first {
            return [1.0; 2];
        } else if steps.survival[j] == 0.0 {
            return [0.0, upper];
        }
        // The lower limit holds until the next event, and so allows for it.
        let next = unit / risk.at_risk.get(j + 1).unwrap_or(&risk.at_risk[j]);
        upper = (-gamma_quantile(cumhaz, variance, -c)).exp();
        [(-gamma_quantile(cumhaz + next, variance + next * next, c)).exp(), upper]
    };
    (0..risk.rows()).map(row).collect()
}
