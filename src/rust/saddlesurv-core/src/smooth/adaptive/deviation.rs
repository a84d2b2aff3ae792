//! The distribution of whole curves about the estimate.
//!
//! A curve's hazard is the estimate's times g(d(t) - c(t)), or the background if that is more.
//! The deviation d is normal: that of the spline, plus past the data that of the tail's slope.
//! g(x) is exp(x) below zero, and (1 + x / 3)^3 above, because a Poisson likelihood is close
//! to normal in the cube root of a rate: few events allow a far lower hazard, but not a far
//! higher one. The centring c keeps the mean hazard at the estimate.

use super::curve::AdaptiveCurve;
use crate::numeric::bspline::Splines;
use crate::numeric::dense::Cholesky;
use crate::numeric::quadrature::integrate;
use crate::numeric::{midpoint, vector};
use crate::smooth::{Paths, RandomHazard, SmoothCurve};

/// The step between the tail's first nodes, in log time.
const TAIL_STEP: f64 = 0.05;

/// c, for a spline of this `variance`. The mean of g is then within 1% of 1 up to a variance
/// of 1/2. Where the variance is larger it is mostly the prior's, and c stays below 1.
fn centring(variance: f64) -> f64 {
    variance / (2.5 + variance)
}

/// A hazard, or its integral over a short time, as a function of the deviation.
#[derive(Default)]
struct Law {
    /// The estimate before the background applies, and the background.
    own: f64,
    floor: f64,
    splines: Splines,
    /// The standard deviation that the tail's slope adds.
    trend: f64,
}

impl AdaptiveCurve {
    fn splines(&self, time: f64) -> Splines {
        let spline = self.spline.as_ref();
        spline.map_or_else(Splines::default, |at| at.basis.splines(at.frame.position(time).0))
    }

    fn variance(&self, at: &Splines) -> f64 {
        if self.covariance.is_empty() { 0.0 } else { at.covariance(at, &self.covariance).max(0.0) }
    }

    fn law_at(&self, time: f64) -> Law {
        let splines = self.splines(time);
        if time <= self.tail.start() {
            return Law { own: self.at(time).hazard, splines, ..Law::default() };
        }
        let (own, trend) = self.tail.own(time);
        Law { own, floor: self.tail.floor(time), splines, trend }
    }

    fn law_between(&self, from: f64, to: f64) -> Law {
        if from >= self.tail.start() {
            let own = integrate(from, to, |time| self.tail.own(time).0);
            let floor = self.tail.rise_of_floor(from, to);
            return Law { own, floor, ..self.law_at(midpoint(from, to)) };
        }
        let (own, splines) = self.spline.as_ref().map(|at| at.rise(from, to)).unwrap_or_default();
        Law { own, splines, ..Law::default() }
    }
}

/// The first dimension is the tail's slope, and the last the jump at zero. The coefficients
/// run backwards between them, so that the tail gets the best of the quasi-random values.
impl RandomHazard for AdaptiveCurve {
    fn dimension(&self) -> usize {
        self.covariance.len().isqrt() + 2
    }

    fn nodes(&self) -> Vec<f64> {
        self.landmarks().into_iter().chain(self.tail.times(TAIL_STEP)).collect()
    }

    fn paths(&self, normals: &[&[f64]], cells: usize) -> Box<dyn Paths + '_> {
        let (size, count) = (self.covariance.len().isqrt(), normals[0].len());
        let factor = Cholesky::of_covariance(self.covariance.iter().rev().copied().collect(), size);
        let mut coefficients = vec![0.0; size.max(4) * count];
        for (out, row) in coefficients.chunks_mut(count).rev().zip(factor.rows()) {
            vector::combine(row, &normals[1..], out);
        }
        let [trend, jump] = [0, size + 1].map(|k| normals[k].to_vec());
        Box::new(Deviations { curve: self, coefficients, trend, jump, cells })
    }

    fn hazard_quantile(&self, time: f64, z: f64) -> f64 {
        if time < 0.0 {
            return 0.0;
        }
        let Law { own, floor, splines, trend } = self.law_at(time.min(f64::MAX));
        let variance = self.variance(&splines);
        let deviation = z * (variance + trend * trend).sqrt() - centring(variance);
        floor.max(own * vector::skewed_exp(deviation))
    }
}

/// Many curves. Each vector has a value for each, and `coefficients` a row of them for each spline.
struct Deviations<'a> {
    curve: &'a AdaptiveCurve,
    coefficients: Vec<f64>,
    trend: Vec<f64>,
    jump: Vec<f64>,
    cells: usize,
}

impl Deviations<'_> {
    fn add(&self, Law { own, floor, splines, trend }: Law, sums: &mut [f64]) {
        let count = sums.len();
        let terms = std::array::from_fn(|k| match splines.values.get(k) {
            Some(&value) => (value, &self.coefficients[(splines.interval + k) * count..][..count]),
            None => (trend, &self.trend[..]),
        });
        let shift = -centring(self.curve.variance(&splines));
        vector::add_skewed_exps(terms, [shift, own, floor], sums);
    }
}

impl Paths for Deviations<'_> {
    fn jumps(&self) -> Vec<f64> {
        let jump = self.curve.at_zero;
        let error = if jump.cumhaz.is_normal() { jump.cumhaz_error / jump.cumhaz } else { 0.0 };
        let factor = |z: &f64| vector::skewed_exp(z * error - centring(error * error));
        self.jump.iter().map(|z| jump.cumhaz * factor(z)).collect()
    }

    fn add_rises(&self, from: f64, to: f64, sums: &mut [f64]) {
        let cut = |k: usize| to - (to - from) * ((self.cells - k) as f64 / self.cells as f64);
        for k in 0..self.cells {
            self.add(self.curve.law_between(if k == 0 { from } else { cut(k) }, cut(k + 1)), sums);
        }
    }

    fn hazards(&self, time: f64) -> Vec<f64> {
        let mut hazards = vec![0.0; self.trend.len()];
        self.add(self.curve.law_at(time), &mut hazards);
        hazards
    }
}
