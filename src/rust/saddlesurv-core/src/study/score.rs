//! The errors of one estimate, and their totals over runs.

use super::Truth;
use crate::numeric::vector::add_scaled;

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

/// The names of the [`Scores`].
pub const SCORES: [&str; 13] = [
    "survival", "density", "p10", "p95", "cover25", "cover50", "cover75", "width25", "width50",
    "width75", "hazard25", "hazard50", "hazard75",
];

/// Of one run: the integrated squared errors of survival and density; the errors
/// of the percentiles; and at each quartile, whether the survival interval
/// covers, its width, and whether the hazard interval covers.
pub type Scores = [f64; 13];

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
        let mut scores = [0.0; 13];
        [scores[0], scores[1]] =
            [&survival, &density].map(|errors| errors.iter().map(|e| e * e).sum());
        [scores[2], scores[3]] = [0, 1].map(|k| prediction.percentiles[k] - truth.percentiles[k]);
        for (k, limits) in prediction.survival_limits.into_iter().enumerate() {
            scores[4 + k] = covers(limits, 1.0 - Truth::QUARTILES[k]);
            scores[7 + k] = limits.1 - limits.0;
            scores[10 + k] = covers(prediction.hazard_limits[k], truth.hazard[k]);
        }
        self.scores.push(scores);
        let estimates = [&prediction.survival[..], &prediction.density].concat();
        add_scaled(&mut self.moments[0], 1.0, &estimates);
        add_scaled(&mut self.moments[1], 1.0, &estimates.iter().map(|x| x * x).collect::<Vec<_>>());
        add_scaled(&mut self.survival_errors, 1.0, &survival);
        add_scaled(&mut self.density_errors, 1.0, &density);
    }
}
