//! The Monte Carlo comparison of estimators.

mod estimator;
mod model;
mod score;
mod truth;

pub use estimator::Estimator;
pub use model::{Distribution, Model, Sample};
pub use score::{Prediction, Scores, Tally};
pub use truth::Truth;
