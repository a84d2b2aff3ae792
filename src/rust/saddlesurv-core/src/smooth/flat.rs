//! The curve of a sample with no event after time zero.

use super::{Band, Draw, Pivot, Point, SmoothCurve};
use crate::error::Result;
use crate::numeric::random::Stream;
use crate::step::StepCurve;

/// Constant survival: 1, less any events at time zero.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct FlatCurve {
    /// H.
    pub cumhaz: f64,
    /// Its standard error.
    pub cumhaz_error: f64,
}

impl FlatCurve {
    /// The curve that stays where `steps` stands at time zero.
    pub fn new(steps: &StepCurve) -> Self {
        let (cumhaz, cumhaz_error) = match steps.risk.rows_through(0.0).checked_sub(1) {
            Some(j) if steps.survival[j] > 0.0 => {
                (0.0 - steps.survival[j].ln(), steps.std_error[j] / steps.survival[j])
            }
            Some(_) => (f64::INFINITY, 0.0),
            None => (0.0, 0.0),
        };
        Self { cumhaz, cumhaz_error }
    }
}

impl SmoothCurve for FlatCurve {
    fn at(&self, _: f64) -> Point {
        Point { cumhaz: self.cumhaz, hazard: 0.0 }
    }

    fn band(&self, time: f64, pivot: Pivot, z: f64) -> Band {
        Band::on_log_scale(self.at(time), pivot, self.cumhaz_error, z)
    }

    fn error_of_sum(&self, terms: &[(f64, f64)]) -> f64 {
        terms.iter().map(|term| term.1).sum::<f64>().abs() * self.cumhaz_error
    }

    fn landmarks(&self) -> Vec<f64> {
        Vec::new()
    }

    fn sampler(&self) -> Option<Box<dyn Draw + '_>> {
        Some(Box::new(*self))
    }
}

impl Draw for FlatCurve {
    fn draw(&self, stream: &mut Stream, times: &[f64]) -> Result<Vec<Point>> {
        let cumhaz = stream.gamma(self.cumhaz, self.cumhaz_error.powi(2));
        Ok(vec![Point { cumhaz, hazard: 0.0 }; times.len()])
    }
}
