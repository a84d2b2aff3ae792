//! The distribution of whole curves about the estimate.
//!
//! A curve's hazard is the estimate's times g(d(t) - c(t)), or the background if that is more.
//! The deviation d is normal: that of the spline, plus past the data that of the tail's slope.
//! g(x) is exp(x) below zero, and (1 + x / 3)^3 above, because a Poisson likelihood is close
//! to normal in the cube root of a rate: few events allow a far lower hazard, but not a far
//! higher one. The centring c keeps the mean hazard at the estimate.
//!
//! Where the estimate is next to nothing, the data bound the hazard only by having too few
//! events. So at z standard deviations up, the cube is at least a rate that gives z^2 events.
//!
//! g is not linear, so it would blur what the data fix: the rise of H between two visits. There
//! each curve is scaled, to rise by the estimate's rise times g of its mean deviation.

use super::visits::{Stretch, stretches};
use crate::influence::Statistic;
use crate::numeric::bspline::Splines;
use crate::numeric::dense::{Cholesky, add_times, dot};
use crate::numeric::quadrature::integrate;
use crate::numeric::{midpoint, vector};
use crate::smooth::adaptive::AdaptiveCurve;
use crate::smooth::constants::CENTRING;
use crate::smooth::{Paths, RandomHazard, SmoothCurve};

/// The step between the tail's first nodes, in log time.
const TAIL_STEP: f64 = 0.05;

/// c, for a spline of this `variance`. The mean of g is then within 1% of 1 up to a variance
/// of 1/2. Where the variance is larger it is mostly the prior's, and c stays below 1.
fn centring(variance: f64) -> f64 {
    variance / (CENTRING + variance)
}

/// A hazard, or its integral over a short time, as a function of the deviation.
#[derive(Default)]
struct Law {
    /// The estimate before the background applies, and the background.
    own: f64,
    floor: f64,
    /// What would give one event in all the time at risk.
    unseen: f64,
    splines: Splines,
    /// The standard deviation that the tail's slope adds.
    trend: f64,
}

/// The subjects' influences on a curve's normal values.
pub struct Whitened<'a> {
    normals: Statistic<'a>,
    /// The error of the jump at zero is the sum of these times all but the first of those values.
    jump: Vec<f64>,
}

impl<'a> AdaptiveCurve<'a> {
    /// An order of the coefficients, and Cholesky's factor of their covariance in that order.
    ///
    /// The first dimensions of quasi-random draws are the most even. As in a Brownian bridge,
    /// they go to the two ends of the curve, and then to ever finer points between them.
    fn factor(&self) -> (Vec<usize>, Cholesky) {
        let size = self.covariance.len().isqrt();
        let mut order: Vec<usize> = (0..size).collect();
        order.sort_by_key(|&k| (k + 1 < size, std::cmp::Reverse(k.trailing_zeros())));
        let entry = |i: usize, j: usize| self.covariance[i * size + j];
        let sorted = order.iter().flat_map(|&i| order.iter().map(move |&j| entry(i, j)));
        let factor = Cholesky::of_covariance(sorted.collect(), size);
        (order, factor)
    }

    fn whitened(&self) -> Option<&Whitened<'a>> {
        let influence = self.influence.as_ref()?;
        Some(self.whitened.get_or_init(|| {
            let ((order, factor), bins) = (self.factor(), influence.ends().len());
            let spline = influence.map(|coefficients| {
                let mut sorted: Vec<f64> = order.iter().map(|&k| coefficients[k]).collect();
                factor.whiten(&mut sorted);
                sorted
            });
            // The jump is the first bin. Its own normal value is what the spline's leave of it.
            let (mut own, mut jump) = (vec![0.0; bins], vec![0.0; order.len()]);
            if self.at_zero.cumhaz.is_normal() {
                own[0] = 1.0;
                let score = influence.with_slopes(own.clone());
                own[0] = 1.0 / score.covariance(&score)[0].sqrt().max(1e-100);
                jump = influence.with_slopes(own.clone()).covariance(&spline);
                jump.iter()
                    .zip(spline.slopes.chunks(bins))
                    .for_each(|(r, row)| add_times(&mut own, -r, row));
            }
            let left = (1.0 - dot(&jump, &jump)).max(1e-9).sqrt();
            own.iter_mut().for_each(|slope| *slope /= left);
            jump.push(left);
            Whitened {
                normals: influence.with_slopes([vec![0.0; bins], spline.slopes, own].concat()),
                jump,
            }
        }))
    }

    fn stretches(&self) -> &[Stretch] {
        let spline = self.spline.as_ref().filter(|_| !self.covariance.is_empty());
        let find = || spline.map_or_else(Vec::new, |spline| stretches(spline, &self.covariance));
        self.stretches.get_or_init(find)
    }

    /// The standard deviation of d, and the constants of [`vector::add_skewed_exps`].
    fn constants(&self, Law { own, floor, unseen, splines, trend }: &Law) -> (f64, [f64; 4]) {
        let of_spline = |covariance| splines.covariance(splines, covariance).max(0.0);
        let variance = if self.covariance.is_empty() { 0.0 } else { of_spline(&self.covariance) };
        let whole = (variance + trend * trend).max(f64::MIN_POSITIVE);
        (whole.sqrt(), [-centring(variance), *own, unseen / whole.max(1.0), *floor])
    }

    fn law_at(&self, time: f64) -> Law {
        let (own, splines) = self.spline.as_ref().map(|at| at.hazard(time)).unwrap_or_default();
        let unseen = self.unseen;
        if time <= self.tail.start() {
            return Law { own, unseen, splines, ..Law::default() };
        }
        let (own, trend) = self.tail.own(time);
        Law { own, floor: self.tail.floor(time), unseen, splines, trend }
    }

    fn law_between(&self, from: f64, to: f64) -> Law {
        let unseen = self.unseen * (to - from);
        if from >= self.tail.start() {
            let own = integrate(from, to, |time| self.tail.own(time).0);
            let floor = self.tail.rise_of_floor(from, to);
            return Law { own, floor, unseen, ..self.law_at(midpoint(from, to)) };
        }
        let (own, splines) = self.spline.as_ref().map(|at| at.rise(from, to)).unwrap_or_default();
        Law { own, unseen, splines, ..Law::default() }
    }
}

/// The first dimension is the tail's slope, and the last the jump at zero. The coefficients
/// have those between.
impl RandomHazard for AdaptiveCurve<'_> {
    fn dimension(&self) -> usize {
        self.covariance.len().isqrt() + 2
    }

    fn influence(&self) -> Option<&Statistic<'_>> {
        self.whitened().map(|whitened| &whitened.normals)
    }

    fn nodes(&self) -> Vec<f64> {
        let visits = self.stretches().iter().filter_map(|stretch| stretch.nodes.last().copied());
        self.landmarks().into_iter().chain(self.tail.times(TAIL_STEP)).chain(visits).collect()
    }

    fn paths(&self, normals: &[&[f64]], cells: usize) -> Box<dyn Paths + '_> {
        let (size, count) = (self.covariance.len().isqrt(), normals[0].len());
        let (order, factor) = self.factor();
        let mut coefficients = vec![0.0; size.max(4) * count];
        for (k, row) in order.iter().zip(factor.rows()) {
            vector::combine(row, &normals[1..], &mut coefficients[k * count..][..count]);
        }
        let [trend, mut jump] = [0, size + 1].map(|k| normals[k].to_vec());
        if let Some(whitened) = self.at_zero.cumhaz.is_normal().then(|| self.whitened()).flatten() {
            jump.fill(0.0);
            vector::combine(&whitened.jump, &normals[1..], &mut jump);
        }
        let mut paths =
            Deviations { curve: self, coefficients, trend, jump, cells, scales: Vec::new() };
        paths.scales = self.stretches().iter().map(|stretch| paths.scale(stretch)).collect();
        Box::new(paths)
    }

    fn hazard_quantiles(&self, time: f64, scores: [f64; 4]) -> Option<[f64; 4]> {
        if time < 0.0 {
            return Some([0.0; 4]);
        }
        let (spread, [shift, own, square, floor]) =
            self.constants(&self.law_at(time.min(f64::MAX)));
        Some(scores.map(|z| floor.max(vector::skewed_exp(z * spread + shift, own, square))))
    }
}

/// Many curves. Each vector has a value for each, and `coefficients` a row of them for each spline.
struct Deviations<'a, 'b> {
    curve: &'a AdaptiveCurve<'b>,
    coefficients: Vec<f64>,
    trend: Vec<f64>,
    jump: Vec<f64>,
    cells: usize,
    /// The end of each stretch, and the factors on the hazards within it.
    scales: Vec<(f64, Vec<f64>)>,
}

impl Deviations<'_, '_> {
    /// Adds each curve's value of a `law` that holds at `time`.
    fn add(&self, law: Law, time: f64, sums: &mut [f64]) {
        let (count, Law { splines, trend, .. }) = (sums.len(), &law);
        let terms = std::array::from_fn(|k| match splines.values.get(k) {
            Some(&value) => (value, &self.coefficients[(splines.interval + k) * count..][..count]),
            None => (*trend, &self.trend[..]),
        });
        let constants = self.curve.constants(&law).1;
        match self.scales.get(self.scales.partition_point(|scale| scale.0 < time)) {
            None => vector::add_skewed_exps(terms, constants, sums),
            Some((_, factors)) => {
                let mut values = vec![0.0; count];
                vector::add_skewed_exps(terms, constants, &mut values);
                sums.iter_mut().zip(values).zip(factors).for_each(|((sum, a), b)| *sum += a * b);
            }
        }
    }

    fn scale(&self, Stretch { nodes, rise, splines }: &Stretch) -> (f64, Vec<f64>) {
        let (count, covariance) = (self.trend.len(), &self.curve.covariance);
        let (mut rises, mut means) = (vec![0.0; count], vec![0.0; count]);
        nodes.windows(2).for_each(|ends| self.add_rises(ends[0], ends[1], &mut rises));
        let used = || splines.iter().copied().enumerate().filter(|entry| entry.1 > 0.0);
        let mut variance = 0.0;
        for (i, a) in used() {
            vector::add_scaled(&mut means, a, &self.coefficients[i * count..][..count]);
            variance += used().map(|(j, b)| a * b * covariance[i * splines.len() + j]).sum::<f64>();
        }
        let shift = centring(variance.max(0.0));
        let factor = |(mean, own): (f64, f64)| {
            vector::skewed_exp(mean - shift, *rise, 0.0) / own.max(f64::MIN_POSITIVE)
        };
        (nodes[nodes.len() - 1], means.into_iter().zip(rises).map(factor).collect())
    }
}

impl Paths for Deviations<'_, '_> {
    fn jumps(&self) -> Vec<f64> {
        let jump = self.curve.at_zero;
        if !jump.cumhaz.is_normal() {
            return vec![jump.cumhaz; self.jump.len()];
        }
        let error = jump.cumhaz_error / jump.cumhaz;
        let shift = centring(error * error);
        self.jump.iter().map(|z| vector::skewed_exp(z * error - shift, jump.cumhaz, 0.0)).collect()
    }

    fn add_rises(&self, from: f64, to: f64, sums: &mut [f64]) {
        let cut = |k: usize| to - (to - from) * ((self.cells - k) as f64 / self.cells as f64);
        for k in 0..self.cells {
            let from = if k == 0 { from } else { cut(k) };
            self.add(self.curve.law_between(from, cut(k + 1)), to, sums);
        }
    }

    fn hazards(&self, time: f64) -> Vec<f64> {
        let mut hazards = vec![0.0; self.trend.len()];
        self.add(self.curve.law_at(time), time, &mut hazards);
        hazards
    }
}
