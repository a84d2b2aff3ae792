//! The one normal distribution that stands for the posterior.
//!
//! Let I be the information at the posterior mean, and A(r, q) the inverse of I plus the
//! prior's precision. The posterior means of r and q are used throughout.

use super::average::{Likelihood, Mode, Model, means};
use super::prior::{Prior, Roughness};
use super::spline::Coefficients;
use crate::error::{Error, Result};
use crate::numeric::skyline::{Factored, Skyline};
use crate::numeric::vector::{LANES, Lanes};

/// Shifts leave ripples in the mean. So the estimate is A I times the mean, under a prior with
/// next to no shifts, whose bends are these multiples of r and of q^2 sqrt(events). Such
/// bends resolve as much as the shifts did.
const IRONING: (f64, f64) = (3.0, 1.5);
/// For this, each coefficient has a little more information, which holds it where no data do.
const ANCHOR: f64 = 0.05;
/// The covariance is A + 28 M^4 (1 - M) A, with A = A(r, 3 q / 4) and the smoother M = A I. The
/// first term is right on average over time. The second allows for the bias at a jump, in the
/// broad shapes that the data nearly fix, because those are what the cumulative hazard sums.
/// Its weight is about the least at which limits of survival cover 90% beside a fourfold jump.
const ALLOWANCE: (f64, usize) = (28.0, 4);
const SHIFTS_KEPT: f64 = 0.75;
/// Spans of time hide how sharp a jump is. So the variance that exact times would have removed
/// is added this many times, under a prior whose shifts are where the fit has its own.
const HIDDEN: f64 = 3.0;

/// The product of A with each of the `columns`, which have no entries for the slopes.
fn solve<const N: usize>(precision: &Factored, columns: &[[f64; N]]) -> Vec<[f64; N]> {
    let mut state = vec![[0.0; N]; 2 * columns.len() - 1];
    state.iter_mut().step_by(2).zip(columns).for_each(|(place, row)| *place = *row);
    precision.solve(&mut state);
    state.into_iter().step_by(2).collect()
}

/// A block of the columns of the identity, from the `first` on.
fn units(size: usize, first: usize) -> Vec<Lanes> {
    (0..size).map(|i| std::array::from_fn(|k| f64::from(i == first + k))).collect()
}

/// Adds the allowance for what spans hide: (1 - M) (A - E) (1 - M)', where E is the A of `exact`
/// times. The outer factors keep it out of what the data fix.
fn add_hidden(covariance: &mut [f64], [precision, exact]: [&Factored; 2], info: &Skyline) {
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
            row[first..].iter_mut().zip(block).for_each(|(sum, entry)| *sum += HIDDEN * entry);
        }
    }
}

/// The covariance, and the degrees of freedom, which are the trace of I A.
fn covariance(precision: &Factored, info: &Skyline, size: usize) -> (Vec<f64>, f64) {
    let (mut covariance, mut freedom) = (vec![0.0; size * size], 0.0);
    let smoothed = |columns: &[Lanes]| solve(precision, &info.times(columns));
    for first in (0..size).step_by(LANES) {
        let own = solve(precision, &units(size, first));
        let weighed = info.times(&own);
        freedom += weighed[first..].iter().zip(0..LANES).map(|(row, k)| row[k]).sum::<f64>();
        let broad = (1..ALLOWANCE.1).fold(solve(precision, &weighed), |power, _| smoothed(&power));
        let broader = smoothed(&broad);
        for (i, row) in covariance.chunks_mut(size).enumerate() {
            for (entry, k) in row[first..].iter_mut().zip(0..LANES) {
                *entry = own[i][k] + ALLOWANCE.0 * (broad[i][k] - broader[i][k]);
            }
        }
    }
    (covariance, freedom)
}

impl<L: Likelihood> Model<'_, L> {
    /// The gradient and the information at these `coefficients`.
    fn derivatives(&self, coefficients: &[f64]) -> (Vec<f64>, Skyline<'_>) {
        let mut gradient = vec![0.0; coefficients.len()];
        let mut info = self.likelihood.outline().zero();
        self.likelihood.evaluate(coefficients, &mut gradient, &mut info);
        (gradient, info)
    }

    /// The distribution for the mixture of `modes`, and its degrees of freedom.
    pub fn gaussian(
        &self,
        prior: &Prior,
        modes: &[Mode],
        events: f64,
    ) -> Result<(Coefficients, f64)> {
        let (state, Roughness { bends, shifts }) = means(modes);
        let mean: Vec<f64> = state.iter().copied().step_by(2).collect();
        let (size, info) = (mean.len(), self.derivatives(&mean).1);
        let precision = |prior: &Prior, info: &Skyline, bends: f64, shifts: f64| {
            let of_prior = self.of_prior(prior, Roughness { bends, shifts });
            self.precision(&of_prior, info).ok_or(Error::NoConvergence("the adaptive fit"))
        };
        let smooth = IRONING.0 * bends + IRONING.1 * shifts * shifts * events.max(1.0).sqrt();
        let mut weights = info.clone();
        (0..size).for_each(|k| weights.add_outer(k, ANCHOR, &[1.0]));
        // With no shifts at all, the precision would be infinite.
        let iron = precision(prior, &weights, smooth, (0.1 * shifts).max(1e-3 * smooth))?;
        let mean: Vec<[f64; 1]> = mean.into_iter().map(|value| [value]).collect();
        let mut mean = solve(&iron, &weights.times(&mean)).into_flattened();
        // A mean of logarithms expects too few events, so the level is fitted again.
        let (gradient, curvature) = self.derivatives(&mean);
        let along = curvature.times(&vec![[1.0]; size]).into_flattened();
        let shortfall = gradient.iter().sum::<f64>() / along.iter().sum::<f64>();
        let shift = if shortfall.abs() < 1.0 { shortfall.ln_1p() } else { 0.0 };
        mean.iter_mut().for_each(|coefficient| *coefficient += shift);
        let own = precision(prior, &info, bends, SHIFTS_KEPT * shifts)?;
        let (mut covariance, freedom) = covariance(&own, &info, size);
        if let Some(complete) = self.likelihood.complete(&mean, &info) {
            let local = prior.localised(&state);
            let [own, exact] =
                [&info, &complete].map(|info| precision(&local, info, bends, shifts));
            add_hidden(&mut covariance, [&own?, &exact?], &info);
        }
        Ok((Coefficients { mean, covariance }, freedom))
    }
}
