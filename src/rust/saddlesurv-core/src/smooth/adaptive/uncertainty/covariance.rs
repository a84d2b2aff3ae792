//! The covariance of the coefficients' error.
//!
//! Let I be the information, A the inverse of I plus the prior's precision, and M = A I the
//! smoother. The covariance is A + k M^4 (1 - M) A. The first term is right on average over time.
//! The second allows for the bias of smoothing beside a jump. It acts on the broad shapes that
//! the data nearly fix, because those are what the cumulative hazard sums.
//!
//! Spans hide how sharp a jump is. So, in the notation of `?surv_smooth`, the covariance gains 3
//! (1 - M) (A - E) (1 - M)', where A is A(q, r) and E is what that would be with exact times. For
//! both, the variance of each shift is scaled by the square of its standardised posterior mean,
//! over the average of those squares. The addition therefore lies where the hazard changes, and
//! vanishes at the visits themselves.

use crate::error::Result;
use crate::numeric::skyline::{Factored, Skyline};
use crate::numeric::vector::{LANES, Lanes};
use crate::smooth::adaptive::model::estimate::{Estimate, solve};
use crate::smooth::adaptive::model::posterior::{Likelihood, Model};
use crate::smooth::adaptive::model::prior::{Prior, Roughness};
use crate::smooth::adaptive::model::spline::Coefficients;
use crate::smooth::constants::{BIAS_ALLOWANCE, SHIFTS_KEPT, SPAN_ALLOWANCE};

/// A block of the columns of the identity, from the `first` on.
fn units(size: usize, first: usize) -> Vec<Lanes> {
    (0..size).map(|i| std::array::from_fn(|k| f64::from(i == first + k))).collect()
}

/// Adds the allowance for a jump within a wide span: a multiple of (1 - M) (A - E) (1 - M)', where
/// E is the A of `exact` times. The outer factors keep it out of what the data fix.
fn allow_for_spans(covariance: &mut [f64], [precision, exact]: [&Factored; 2], info: &Skyline) {
    let size = covariance.len().isqrt();
    let less = |a: &[Lanes], b: Vec<Lanes>| -> Vec<Lanes> {
        a.iter().zip(b).map(|(a, b)| std::array::from_fn(|k| a[k] - b[k])).collect()
    };
    for first in (0..size).step_by(LANES) {
        let units = units(size, first);
        let right = less(&units, info.times(&solve(precision, &units)));
        let middle = less(&solve(precision, &right), solve(exact, &right));
        let whole = less(&middle, solve(precision, &info.times(&middle)));
        for (row, block) in covariance.chunks_mut(size).zip(whole) {
            row[first..]
                .iter_mut()
                .zip(block)
                .for_each(|(sum, entry)| *sum += SPAN_ALLOWANCE * entry);
        }
    }
}

/// The posterior, before any allowance.
pub struct Smoother {
    /// A.
    pub covariance: Vec<f64>,
    /// The degrees of freedom, which are the trace of I A.
    pub freedom: f64,
}

/// The covariance, with the allowance for bias.
fn covariance(precision: &Factored, info: &Skyline, size: usize) -> (Vec<f64>, Smoother) {
    let (mut covariance, mut freedom) = (vec![0.0; size * size], 0.0);
    let mut posterior = covariance.clone();
    let smoothed = |columns: &[Lanes]| solve(precision, &info.times(columns));
    for first in (0..size).step_by(LANES) {
        let plain = solve(precision, &units(size, first));
        let weighed = info.times(&plain);
        freedom += weighed[first..].iter().zip(0..LANES).map(|(row, k)| row[k]).sum::<f64>();
        let broad =
            (1..BIAS_ALLOWANCE.1).fold(solve(precision, &weighed), |power, _| smoothed(&power));
        let broader = smoothed(&broad);
        for (i, row) in covariance.chunks_mut(size).enumerate() {
            for (entry, k) in row[first..].iter_mut().zip(0..LANES) {
                *entry = plain[i][k] + BIAS_ALLOWANCE.0 * (broad[i][k] - broader[i][k]);
                posterior[i * size + first + k] = plain[i][k];
            }
        }
    }
    (covariance, Smoother { covariance: posterior, freedom })
}

impl<L: Likelihood> Model<'_, L> {
    /// The `estimate` with its covariance, and the smoother behind that.
    pub fn with_covariance(
        &self,
        prior: &Prior,
        estimate: Estimate,
    ) -> Result<(Coefficients, Smoother)> {
        let Estimate { coefficients: mean, state, roughness, info } = estimate;
        let kept = Roughness { shifts: SHIFTS_KEPT * roughness.shifts, ..roughness };
        let precision = self.precision_at(prior, kept, &info)?;
        let (mut covariance, smoother) = covariance(&precision, &info, mean.len());
        if let Some(complete) = self.likelihood.complete(&mean, &info) {
            // The allowance lies where the fit itself has shifts.
            let local = prior.localised(&state);
            let [observed, exact] =
                [&info, &complete].map(|info| self.precision_at(&local, roughness, info));
            allow_for_spans(&mut covariance, [&observed?, &exact?], &info);
        }
        Ok((Coefficients { mean, covariance }, smoother))
    }
}
