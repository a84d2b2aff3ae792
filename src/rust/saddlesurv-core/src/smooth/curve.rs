//! What every smooth estimator provides.

use super::Posterior;
use crate::error::Result;
use crate::numeric::random::Stream;

/// The critical value of a 95% interval. Standard errors that are read from the width
/// of an interval use this one, whatever level was asked for.
pub const USUAL_Z: f64 = 1.959_963_984_540_054;

/// A distribution at one time. Everything else follows from these two.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    /// H = -log S.
    pub cumhaz: f64,
    /// h, the slope of H.
    pub hazard: f64,
}

/// A quantity whose estimate is close to normal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pivot {
    /// H.
    Cumhaz,
    /// log h.
    LogHazard,
    /// log h - H.
    LogDensity,
}

impl Pivot {
    /// Its weights on H and on log h.
    pub fn weights(self) -> (f64, f64) {
        match self {
            Self::Cumhaz => (1.0, 0.0),
            Self::LogHazard => (0.0, 1.0),
            Self::LogDensity => (-1.0, 1.0),
        }
    }

    /// Its error at `time`, as the terms of [`SmoothCurve::error_of_sum`]. That of log h is the
    /// relative error of the rise of H just before.
    pub(super) fn terms(self, curve: &dyn SmoothCurve, time: f64) -> [(f64, f64); 2] {
        let ((a, b), before) = (self.weights(), time * (1.0 - 1e-4));
        let slope =
            if b == 0.0 { 0.0 } else { b / (curve.at(time).cumhaz - curve.at(before).cumhaz) };
        [(time, a + slope), (before, -slope)]
    }
}

/// A distribution at one time, and the uncertainty in H, h or the density.
#[derive(Clone, Copy, Debug)]
pub struct Band {
    /// The distribution.
    pub point: Point,
    /// The standard error, over the estimate.
    pub relative_error: f64,
    /// The lower and upper limits, over the estimate.
    pub factors: (f64, f64),
}

impl Band {
    /// The band `z` standard errors out on the log scale, given the standard
    /// `error` of `pivot`. For survival it is the log-log interval.
    pub fn on_log_scale(point: Point, pivot: Pivot, error: f64, z: f64) -> Self {
        let relative_error = if pivot == Pivot::Cumhaz { error / point.cumhaz } else { error };
        let factor = (z * relative_error).exp();
        Self { point, relative_error, factors: (1.0 / factor, factor) }
    }

    /// The limits of the estimate `value`. Zero and infinity are certain.
    pub fn limits(self, value: f64) -> [f64; 2] {
        if value == 0.0 || value.is_infinite() {
            return [value; 2];
        }
        [value * self.factors.0, value * self.factors.1]
    }

    /// The band, as lopsided on the log scale as `other`, of a curve that is derived from that.
    pub fn shaped_as(self, other: Self) -> Self {
        let power = self.relative_error / other.relative_error;
        if !power.is_normal() || other.factors.0 == 0.0 || other.factors.1.is_infinite() {
            return self;
        }
        Self { factors: (other.factors.0.powf(power), other.factors.1.powf(power)), ..self }
    }
}

/// A source of whole curves, drawn from a fit's uncertainty.
pub trait Draw: Sync {
    /// One curve, at `times`.
    ///
    /// # Errors
    /// If the fit is damaged.
    fn draw(&self, stream: &mut Stream, times: &[f64]) -> Result<Vec<Point>>;
}

/// A smooth estimate of a survival distribution. Times are finite and non-negative.
///
/// Its uncertainty is a [`posterior`](Self::posterior), or else the delta method's
/// [`band`](Self::band) and [`error_of_sum`](Self::error_of_sum), or else unknown.
pub trait SmoothCurve: Send + Sync {
    /// The distribution at `time`.
    fn at(&self, time: f64) -> Point;

    /// Increasing positive times between which the curve has no fine detail.
    fn landmarks(&self) -> Vec<f64>;

    /// The distribution over whole curves, of which this is the estimate.
    fn posterior(&self) -> Option<Posterior<'_>> {
        None
    }

    /// The distribution at `time`, with limits for `pivot` at the normal
    /// critical value `z`.
    fn band(&self, time: f64, pivot: Pivot, z: f64) -> Band {
        Band::on_log_scale(self.at(time), pivot, f64::NAN, z)
    }

    /// Whether its [`band`](Self::band) has a shape that curves derived from it should keep.
    fn is_profiled(&self) -> bool {
        false
    }

    /// The standard error of the sum of weight * H(time) over `terms`.
    fn error_of_sum(&self, _terms: &[(f64, f64)]) -> f64 {
        f64::NAN
    }

    /// What draws whole curves from the delta method's parameters, if anything does.
    fn sampler(&self) -> Option<Box<dyn Draw + '_>> {
        None
    }
}
