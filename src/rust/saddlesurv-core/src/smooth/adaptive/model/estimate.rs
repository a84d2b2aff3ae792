//! The estimate of the coefficients: their posterior mean, smoothed once more.
//!
//! Let I be the information at the posterior mean, and A(r, q) the inverse of I plus the
//! prior's precision. Shifts leave ripples in the mean. So the estimate is A I times the mean,
//! under a prior with next to no shifts, and with bends that resolve as much as they did.

use super::posterior::{Likelihood, Mode, Model, means};
use super::prior::{Prior, Roughness};
use crate::error::Result;
use crate::numeric::skyline::{Factored, Skyline};
use crate::smooth::constants::{BENDS_FOR_SHIFTS, RIDGE, SHIFTS_LEFT};

/// The estimate, and what its covariance is made from.
pub struct Estimate<'a> {
    pub coefficients: Vec<f64>,
    /// The posterior means of the state and of the roughness.
    pub state: Vec<f64>,
    pub roughness: Roughness,
    /// The information at that state.
    pub info: Skyline<'a>,
}

/// The product of A with each of the `columns`, which have no entries for the slopes.
pub fn solve<const N: usize>(precision: &Factored, columns: &[[f64; N]]) -> Vec<[f64; N]> {
    let mut state = vec![[0.0; N]; 2 * columns.len() - 1];
    state.iter_mut().step_by(2).zip(columns).for_each(|(place, row)| *place = *row);
    precision.solve(&mut state);
    state.into_iter().step_by(2).collect()
}

impl<L: Likelihood> Model<'_, L> {
    /// The gradient and the information at these `coefficients`.
    fn derivatives(&self, coefficients: &[f64]) -> (Vec<f64>, Skyline<'_>) {
        let mut gradient = vec![0.0; coefficients.len()];
        let mut info = self.likelihood.outline().zero();
        self.likelihood.evaluate(coefficients, &mut gradient, &mut info);
        (gradient, info)
    }

    /// The estimate from the mixture of `modes`, for data with so many `events`.
    pub fn estimate(&self, prior: &Prior, modes: &[Mode], events: f64) -> Result<Estimate<'_>> {
        let (state, roughness @ Roughness { bends, shifts }) = means(modes);
        let mean: Vec<f64> = state.iter().copied().step_by(2).collect();
        let info = self.derivatives(&mean).1;
        let mut weights = info.clone();
        (0..mean.len()).for_each(|k| weights.add_outer(k, RIDGE, &[1.0]));
        let bends = bends + BENDS_FOR_SHIFTS * shifts * shifts * events.max(1.0).sqrt();
        // With no shifts at all, the precision would be infinite.
        let smoother = Roughness { bends, shifts: (SHIFTS_LEFT * shifts).max(1e-3 * bends) };
        let precision = self.precision_at(prior, smoother, &weights)?;
        let mean: Vec<[f64; 1]> = mean.into_iter().map(|value| [value]).collect();
        let mut coefficients = solve(&precision, &weights.times(&mean)).into_flattened();
        // A mean of logarithms expects too few events, so the level is fitted again. Otherwise
        // survival at heavy ties is too high by half a standard error.
        let (gradient, curvature) = self.derivatives(&coefficients);
        let along = curvature.times(&vec![[1.0]; mean.len()]).into_flattened();
        let shortfall = gradient.iter().sum::<f64>() / along.iter().sum::<f64>();
        let shift = if shortfall.abs() < 1.0 { shortfall.ln_1p() } else { 0.0 };
        coefficients.iter_mut().for_each(|coefficient| *coefficient += shift);
        Ok(Estimate { coefficients, state, roughness, info })
    }
}
