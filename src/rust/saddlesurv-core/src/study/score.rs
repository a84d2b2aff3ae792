//! The errors of one estimate, and their totals over runs.

use super::Truth;
use crate::numeric::vector::add_scaled;
use std::array::from_fn;

/// What an estimator says at the times of a [`Truth`]; NaN where it says nothing.
#[derive(Clone, Debug)]
pub struct Prediction {
    /// At the survival times.
    pub survival: Vec<f64>,
    /// At the density times.
    pub density: Vec<f64>,
    /// The 10th and 95th percentiles.
    pub percentiles: [f64; 2],
    /// Limits for survival at the quartiles.
    pub survival_limits: [(f64, f64); 3],
    /// Limits for the hazard at the quartiles.
    pub hazard_limits: [(f64, f64); 3],
}

/// How one run's estimate compares with the truth.
#[derive(Clone, Copy, Debug)]
pub struct Scores {
    /// The integrated squared error of survival.
    pub survival: f64,
    /// The integrated squared error of the density.
    pub density: f64,
    /// The errors of the 10th and 95th percentiles.
    pub percentiles: [f64; 2],
    /// At each quartile, 1 if the interval for survival covers and 0 if not.
    pub covered: [f64; 3],
    /// The widths of those intervals.
    pub widths: [f64; 3],
    /// At each quartile, whether the interval for the hazard covers.
    pub hazard_covered: [f64; 3],
}

/// The runs of one estimator on one model and sample size.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    /// Each run's scores.
    pub scores: Vec<Scores>,
    /// The sum of the errors at each survival time, scaled so that squares add
    /// up to an integral. Over the number of runs, it is the bias.
    pub survival_errors: Vec<f64>,
    /// The same at each density time.
    pub density_errors: Vec<f64>,
    /// The sums of the estimates, and of their squares: at each survival time, and then at each
    /// density time.
    pub moments: [Vec<f64>; 2],
}

impl Tally {
    /// Scores one more run.
    pub fn add(&mut self, truth: &Truth, prediction: &Prediction) {
        let share = (truth.survival.len() as f64).sqrt();
        let survival: Vec<f64> =
            prediction.survival.iter().zip(&truth.survival).map(|(a, b)| (a - b) / share).collect();
        let pairs = prediction.density.iter().zip(&truth.density).zip(&truth.density_weights);
        let density: Vec<f64> = pairs.map(|((a, b), weight)| (a - b) * weight.sqrt()).collect();
        let covers = |(lower, upper): (f64, f64), value: f64| {
            if (upper - lower).is_nan() {
                f64::NAN
            } else {
                f64::from(lower <= value && value <= upper)
            }
        };
        let squares = |errors: &[f64]| errors.iter().map(|e| e * e).sum();
        self.scores.push(Scores {
            survival: squares(&survival),
            density: squares(&density),
            percentiles: from_fn(|k| prediction.percentiles[k] - truth.percentiles[k]),
            covered: from_fn(|k| covers(prediction.survival_limits[k], 1.0 - Truth::QUARTILES[k])),
            widths: prediction.survival_limits.map(|(lower, upper)| upper - lower),
            hazard_covered: from_fn(|k| covers(prediction.hazard_limits[k], truth.hazard[k])),
        });
        let estimates = [&prediction.survival[..], &prediction.density].concat();
        add_scaled(&mut self.moments[0], 1.0, &estimates);
        add_scaled(&mut self.moments[1], 1.0, &estimates.iter().map(|x| x * x).collect::<Vec<_>>());
        add_scaled(&mut self.survival_errors, 1.0, &survival);
        add_scaled(&mut self.density_errors, 1.0, &density);
    }
}
