//! The curve past the data.
//!
//! With x the time since the origin over that at the end of the data, the log hazard is
//! its last value plus b psi(x), where psi(x) = 3 (1 - x^(-1/3)). That is a Weibull
//! hazard with the slope b in log time, whose trend fades, so that survival still tends
//! to zero. The data say little of b, and its prior is what widens the limits.

use super::spline::Frame;
use crate::numeric::bspline::Basis;
use crate::numeric::ever_later;
use crate::smooth::Background;
use crate::smooth::constants::tail::{
    DRIFT, FADING, RECENT, SLOPE_SD, STEEPEST, TREND_KEPT, TREND_SD,
};
use std::sync::Arc;

/// What is assumed of the hazard past the data.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Trend {
    /// It follows part of its recent trend, which is uncertain.
    #[default]
    Auto,
    /// It stays at its last value.
    Level,
    /// It is zero.
    Cure,
}

/// The assumptions behind the curve past the data.
#[derive(Clone, Debug, Default)]
pub struct Extrapolation {
    /// The course of the hazard.
    pub trend: Trend,
    /// A hazard that it never falls below.
    pub background: Option<Arc<Background>>,
}

/// The hazard past the data.
#[derive(Clone, Debug)]
pub struct Tail {
    origin: f64,
    span: f64,
    /// The hazard at the end of the data.
    hazard: f64,
    /// The mean and the standard deviation of the slope b.
    slope: (f64, f64),
    background: Option<Arc<Background>>,
}

/// The standard error of a spline's recent trend, given its coefficients' `covariance`.
pub fn trend_error(frame: &Frame, basis: &Basis, covariance: &[f64]) -> f64 {
    let [a, b] = [RECENT, 1.0].map(|x| basis.splines(frame.log_time(x * frame.span)));
    let [aa, ab, bb] = [(&a, &a), (&a, &b), (&b, &b)].map(|(x, y)| x.covariance(y, covariance));
    (aa - 2.0 * ab + bb).max(0.0).sqrt() / -RECENT.ln()
}

impl Tail {
    /// The tail that follows `hazard`, a function of time for the `span` after `origin`.
    /// Its recent trend is shrunk towards zero, the more so the larger its standard `error`.
    pub fn new(
        [origin, span]: [f64; 2],
        hazard: impl Fn(f64) -> f64,
        error: f64,
        beyond: Extrapolation,
    ) -> Self {
        let Extrapolation { trend, background } = beyond;
        let log_hazard = |x: f64| hazard(origin + x * span).max(f64::MIN_POSITIVE).ln();
        let seen = (log_hazard(1.0) - log_hazard(RECENT)) / -RECENT.ln();
        let kept =
            TREND_KEPT * seen.clamp(-STEEPEST, STEEPEST) / (1.0 + (error / TREND_SD).powi(2));
        let slope = match trend {
            Trend::Auto => (kept - DRIFT, SLOPE_SD.0.hypot(SLOPE_SD.1 * kept)),
            Trend::Level | Trend::Cure => (0.0, 0.0),
        };
        let hazard = if trend == Trend::Cure { 0.0 } else { hazard(origin + span) };
        Self { origin, span, hazard, slope, background }
    }

    /// The end of the data.
    pub fn start(&self) -> f64 {
        self.origin + self.span
    }

    pub fn hazard(&self, time: f64) -> f64 {
        self.own(time).0.max(self.floor(time))
    }

    /// At `time`: the hazard before any background applies, and the standard deviation
    /// that the slope adds to its logarithm.
    pub fn own(&self, time: f64) -> (f64, f64) {
        let psi = FADING * (1.0 - (self.span / (time - self.origin)).cbrt());
        (self.hazard * (self.slope.0 * psi).exp(), self.slope.1 * psi)
    }

    /// The background at `time`.
    pub fn floor(&self, time: f64) -> f64 {
        self.background.as_ref().map_or(0.0, |background| background.at(time))
    }

    /// The integral of the background.
    pub fn rise_of_floor(&self, from: f64, to: f64) -> f64 {
        self.background.as_ref().map_or(0.0, |background| background.integral(from, to))
    }

    /// Times from the end of the data on, whose logarithms are `step` apart at first.
    pub fn times(&self, step: f64) -> impl Iterator<Item = f64> + '_ {
        ever_later(self.origin, self.span, step)
    }

    /// Times after the end of the data, between which the hazard is smooth.
    pub fn edges(&self) -> Vec<f64> {
        let times = self.times(0.25).collect();
        let Some(background) = &self.background else { return times };
        background.edges(self.start(), times, |time| self.own(time).0)
    }
}
