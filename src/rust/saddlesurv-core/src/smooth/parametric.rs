//! Curves of the accelerated failure time families, from fitted parameters.

use super::profile::Region;
use super::{Band, Draw, FlatCurve, Pivot, Point, SmoothCurve};
use crate::error::Result;
use crate::numeric::dense::Cholesky;
use crate::numeric::normal;
use crate::numeric::random::Stream;
use crate::step::Censored;

/// The distribution of z = (log T - location) / scale.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// The smallest extreme value: T is Weibull, or exponential at scale 1.
    Extreme,
    /// T is log-normal.
    Normal,
    /// T is log-logistic.
    Logistic,
}

impl Family {
    /// The cumulative hazard at `z`, the log hazard, and the slope of that.
    pub(super) fn at(self, z: f64) -> (f64, f64, f64) {
        /// Beyond this the normal tail underflows, and its asymptotic series serves.
        const FAR: f64 = 35.0;
        match self {
            Self::Extreme => (z.exp(), z, 1.0),
            Self::Logistic => {
                let cumhaz = z.max(0.0) + (-z.abs()).exp().ln_1p();
                (cumhaz, z - cumhaz, (-cumhaz).exp())
            }
            Self::Normal => {
                let log_density = normal::density(0.0).ln() - 0.5 * z * z;
                let cumhaz = match z {
                    ..0.0 => -(-normal::upper_tail(-z)).ln_1p(),
                    ..FAR => -normal::upper_tail(z).ln(),
                    _ => (z + 1.0 / z - 2.0 / z.powi(3) + 10.0 / z.powi(5)).ln() - log_density,
                };
                (cumhaz, log_density + cumhaz, (log_density + cumhaz).exp() - z)
            }
        }
    }
}

/// The estimates of a parametric curve, which goes on from any jump at time zero.
#[derive(Clone, Copy, Debug)]
pub struct Parameters {
    /// The family.
    pub family: Family,
    /// The location of log T.
    pub location: f64,
    /// Its scale.
    pub scale: f64,
    /// The variance of the location, its covariance with log scale, and the
    /// variance of log scale.
    pub covariance: [f64; 3],
    /// The curve at time zero.
    pub at_zero: FlatCurve,
}

impl Parameters {
    /// The point, and the gradient of `pivot` in location and log scale.
    fn evaluate(&self, time: f64, pivot: Pivot) -> (Point, [f64; 2]) {
        let z = (time.ln() - self.location) / self.scale;
        if time == 0.0 {
            let hazard = match self.family {
                Family::Extreme | Family::Logistic => {
                    time.powf(1.0 / self.scale - 1.0) * (-self.location / self.scale).exp()
                        / self.scale
                }
                Family::Normal => 0.0,
            };
            return (Point { cumhaz: self.at_zero.cumhaz, hazard }, [-pivot.weights().1, 0.0]);
        }
        let ((cumhaz, log_hazard, slope), (a, b)) = (self.family.at(z), pivot.weights());
        let in_z = if a == 0.0 { 0.0 } else { a * log_hazard.exp() } + b * slope;
        let point = Point {
            cumhaz: self.at_zero.cumhaz + cumhaz,
            hazard: (log_hazard - time.ln()).exp() / self.scale,
        };
        (point, [-in_z / self.scale, -in_z * z - b])
    }

    /// The gradient of one observation's log-likelihood: of log f at an exact time,
    /// and otherwise of log(S(left) - S(right)).
    fn score(&self, left: f64, right: f64) -> [f64; 2] {
        if left == right {
            return self.evaluate(left, Pivot::LogDensity).1;
        }
        let [(from, of_from), (to, of_to)] =
            [left.max(0.0), right].map(|time| self.evaluate(time, Pivot::Cumhaz));
        // S(right) / (S(left) - S(right)).
        let odds = if right.is_finite() { 1.0 / (to.cumhaz - from.cumhaz).exp_m1() } else { 0.0 };
        [0, 1].map(|k| if odds > 0.0 { odds * (of_to[k] - of_from[k]) } else { 0.0 } - of_from[k])
    }

    /// The sandwich estimate of [`covariance`](Self::covariance), if that is the
    /// inverse information in `data`.
    pub fn sandwich(&self, data: &[Censored]) -> [f64; 3] {
        let [aa, ab, bb] = self.covariance;
        data.iter().fold([0.0; 3], |sums, row| {
            let [a, b] = self.score(row.left, row.right);
            let (x, y) = (aa * a + ab * b, ab * a + bb * b);
            let terms = [x * x, x * y, y * y];
            std::array::from_fn(|k| sums[k] + row.square * terms[k])
        })
    }

    fn error(&self, [a, b]: [f64; 2], at_zero: f64) -> f64 {
        let [aa, ab, bb] = self.covariance;
        (a * a * aa + 2.0 * a * b * ab + b * b * bb + at_zero * at_zero).abs().sqrt()
    }
}

/// A parametric curve, with the profile likelihood's limits of survival.
pub struct ParametricCurve {
    fit: Parameters,
    region: Option<Region>,
}

impl ParametricCurve {
    /// The curve that was `fit` to `rows`. Without them it has Wald's limits.
    pub fn new(fit: Parameters, rows: Option<&[Censored]>) -> Self {
        let Parameters { family, location, scale, covariance, .. } = fit;
        Self {
            fit,
            region: rows.map(|rows| Region::new(family, [location, scale], covariance, rows)),
        }
    }
}

impl SmoothCurve for ParametricCurve {
    fn at(&self, time: f64) -> Point {
        self.fit.evaluate(time, Pivot::Cumhaz).0
    }

    fn band(&self, time: f64, pivot: Pivot, z: f64) -> Band {
        let (fit, (point, gradient)) = (self.fit, self.fit.evaluate(time, pivot));
        let error = fit.error(gradient, pivot.weights().0 * fit.at_zero.cumhaz_error);
        let band = Band::on_log_scale(point, pivot, error, z);
        let w = (time.ln() - fit.location) / fit.scale;
        if pivot != Pivot::Cumhaz || !point.cumhaz.is_normal() || !w.is_finite() {
            return band;
        }
        let reach = z * fit.error([1.0 / fit.scale, w], 0.0);
        let limits = self.region.as_ref().map_or([w - reach, w + reach], |of| of.limits(w, z));
        // The limits of the jump and of the rest are independent, and add in quadrature.
        let jump = fit.at_zero.band(0.0, pivot, z);
        let distance = |limit: f64, factor: f64| {
            let of_jump =
                if jump.point.cumhaz > 0.0 { jump.point.cumhaz * (factor - 1.0) } else { 0.0 };
            (fit.family.at(limit).0 - fit.family.at(w).0).hypot(of_jump) / point.cumhaz
        };
        let lower = match jump.point.cumhaz {
            0.0 => fit.family.at(limits[0]).0 / point.cumhaz,
            _ => 1.0 - distance(limits[0], jump.factors.0),
        };
        Band { factors: (lower, 1.0 + distance(limits[1], jump.factors.1)), ..band }
    }

    fn is_profiled(&self) -> bool {
        self.region.is_some()
    }

    fn error_of_sum(&self, terms: &[(f64, f64)]) -> f64 {
        let add = |[a, b]: [f64; 2], &(time, weight): &(f64, f64)| {
            let gradient = self.fit.evaluate(time, Pivot::Cumhaz).1;
            [a + weight * gradient[0], b + weight * gradient[1]]
        };
        self.fit.error(terms.iter().fold([0.0; 2], add), self.fit.at_zero.error_of_sum(terms))
    }

    fn landmarks(&self) -> Vec<f64> {
        (-20..=20)
            .map(|z| (self.fit.location + self.fit.scale * f64::from(z)).exp())
            .filter(|time| time.is_normal())
            .collect()
    }

    fn sampler(&self) -> Option<Box<dyn Draw + '_>> {
        Some(Box::new(self.fit))
    }
}

impl Draw for Parameters {
    fn draw(&self, stream: &mut Stream, times: &[f64]) -> Result<Vec<Point>> {
        let [aa, ab, bb] = self.covariance;
        let noise = Cholesky::of_covariance(vec![aa, ab, ab, bb], 2)
            .times(&[stream.normal(), stream.normal()]);
        let cumhaz = self.at_zero.draw(stream, &[0.0])?[0].cumhaz;
        let (location, scale) = (self.location + noise[0], self.scale * noise[1].exp());
        let drawn =
            Self { location, scale, at_zero: FlatCurve { cumhaz, ..self.at_zero }, ..*self };
        Ok(times.iter().map(|&time| drawn.evaluate(time, Pivot::Cumhaz).0).collect())
    }
}
