//! What is read from a smooth curve, with its limits.

use super::envelope::Envelope;
use super::summaries::restricted_area;
use super::{Inverse, Pivot, Point, SmoothCurve};
use crate::step::Horizon;

/// One of the five descriptions of a distribution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    /// S.
    Survival,
    /// 1 - S.
    Cdf,
    /// -log S.
    Cumhaz,
    /// Minus the slope of S.
    Density,
    /// The density over S.
    Hazard,
}

/// An estimate with its uncertainty. Whatever does not exist is NaN.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Bounded {
    /// The value that the curve gives.
    pub estimate: f64,
    /// Its standard error.
    pub std_error: f64,
    /// The lower confidence limit.
    pub lower: f64,
    /// The upper confidence limit.
    pub upper: f64,
}

impl From<Bounded> for [f64; 4] {
    fn from(row: Bounded) -> Self {
        [row.estimate, row.std_error, row.lower, row.upper]
    }
}

impl Function {
    /// Its value in the distribution `point` at `time`.
    pub fn of(self, point: Point, time: f64) -> f64 {
        let Point { cumhaz, hazard } =
            if time < 0.0 { Point { cumhaz: 0.0, hazard: 0.0 } } else { point };
        match self {
            Self::Survival => (-cumhaz).exp(),
            Self::Cdf => -(-cumhaz).exp_m1(),
            Self::Cumhaz => cumhaz,
            Self::Density => Some((-cumhaz).exp()).filter(|&s| s > 0.0).map_or(0.0, |s| hazard * s),
            Self::Hazard => hazard,
        }
    }

    /// Whether it is a rate, and not a function of H alone.
    pub fn is_rate(self) -> bool {
        self.pivot() != Pivot::Cumhaz
    }

    /// The quantity on whose scale its limits are formed.
    pub fn pivot(self) -> Pivot {
        match self {
            Self::Hazard => Pivot::LogHazard,
            Self::Density => Pivot::LogDensity,
            Self::Survival | Self::Cdf | Self::Cumhaz => Pivot::Cumhaz,
        }
    }
}

/// A property of a curve that depends on one number, its point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Measure {
    /// A function, at a time.
    Function(Function),
    /// The quantile of a probability. It is infinite if the curve never gets there.
    Quantile,
    /// The area under survival, or under the cdf, as far as a time in place of the horizon's.
    Area(Horizon, Function),
}

/// `measure` at each of `points`, with limits at the normal critical value `z`.
pub fn estimates(
    curve: &dyn SmoothCurve,
    measure: Measure,
    points: &[f64],
    z: f64,
) -> Vec<Bounded> {
    if let Some(posterior) = curve.posterior() {
        return posterior.estimates(measure, points, z);
    }
    let (points, envelope) = (points.iter().copied(), Envelope::new(curve, z));
    match measure {
        Measure::Function(function) => {
            points.map(|time| by_delta(curve, &envelope, time, function, z)).collect()
        }
        Measure::Quantile => {
            let inverse = Inverse::new(curve);
            points.map(|p| inverse.quantile(&envelope, p, z)).collect()
        }
        Measure::Area(horizon, function) => points
            .map(|tau| restricted_area(curve, Horizon { tau, ..horizon }, function, z))
            .collect(),
    }
}

fn by_delta(
    curve: &dyn SmoothCurve,
    envelope: &Envelope,
    time: f64,
    function: Function,
    z: f64,
) -> Bounded {
    let band = curve.band(time.clamp(0.0, f64::MAX), function.pivot(), z);
    let (point, is_cumulative) = (band.point, !function.is_rate());
    let value = if is_cumulative { Function::Cumhaz } else { function }.of(point, time);
    let is_certain = value == 0.0 || value.is_infinite();
    let error = if is_certain { 0.0 } else { value * band.relative_error };
    let [least, most] =
        if is_cumulative && !is_certain { envelope.limits(time, band) } else { band.limits(value) };
    let of = |cumhaz: f64| function.of(Point { cumhaz, ..point }, time);
    // No probability has a standard deviation above one half.
    let survival = (-value).exp();
    let of_probability = if survival > 0.0 { (survival * error).clamp(0.0, 0.5) } else { 0.0 };
    let (estimate, std_error, lower, upper) = match function {
        Function::Cumhaz | Function::Density | Function::Hazard => (value, error, least, most),
        Function::Cdf => (of(value), of_probability, of(least), of(most)),
        Function::Survival => (of(value), of_probability, of(most), of(least)),
    };
    Bounded { estimate, std_error, lower, upper }
}
