//! The prior: a local linear trend in the spline's coefficients.
//!
//! Coefficient b_k stands at u_k, which is log time standardised by the mean and the standard
//! deviation of the events. It has the slope s_k:
//!
//! b_(k+1) = b_k + s_k (u_(k+1) - u_k) + a shift, and s_k = s_(k-1) + a bend.
//!
//! Shifts and bends are independent and normal. The state is (b_0, s_0, b_1, s_1, ...).

use super::spline::Frame;
use crate::numeric::bspline::Basis;
use crate::numeric::skyline::Skyline;
use crate::smooth::adaptive::data::Profile;
use crate::smooth::constants::{LEAST_SHIFT_SHARE, LEAST_SPREAD, SLOPE_PER_BEND, SLOPE_SD, TAPER};

/// Beyond this, u is drawn in, because longer steps would lose digits to rounding error.
const FAR: f64 = 12.0;
/// The number of quantiles that stand for the events.
const QUANTILES: usize = 40;

/// The standard deviations of the bends, r, and of the shifts, q, over one unit of u.
#[derive(Clone, Copy, Debug)]
pub struct Roughness {
    pub bends: f64,
    pub shifts: f64,
}

/// The prior for any [`Roughness`].
#[derive(Clone)]
pub struct Prior {
    /// From each coefficient to the next: the distance in u, and the precisions of the
    /// shift and of the bend before it, at a roughness of 1.
    steps: Vec<[f64; 3]>,
    /// The step that holds the mean event.
    middle: usize,
    /// The standard deviation of its slope, without bends.
    pub slope: f64,
}

/// The centre and the spread of the events in log time.
fn standard(frame: &Frame, profile: &Profile) -> (f64, f64) {
    let at = |k: usize| profile.quantile((k as f64 + 0.5) / QUANTILES as f64) - frame.origin;
    let x: [f64; QUANTILES] = std::array::from_fn(|k| frame.log_time(at(k)));
    let mean = x.iter().sum::<f64>() / QUANTILES as f64;
    let sd = (x.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / QUANTILES as f64).sqrt();
    (mean, sd.hypot(LEAST_SPREAD / profile.events.max(1.0)))
}

impl Prior {
    pub fn new(frame: &Frame, basis: &Basis, profile: &Profile) -> Self {
        let (centre, spread) = standard(frame, profile);
        let u: Vec<f64> =
            basis.centres().map(|x| FAR * ((x - centre) / spread / FAR).asinh()).collect();
        let taper = |u: f64| 1.0 / (u / TAPER).hypot(1.0);
        let step = |k: usize| {
            let (gap, before) = (u[k + 1] - u[k], u[k + 1] - u[k.max(1) - 1]);
            let (shift, bend) = (gap * taper(u[k] + 0.5 * gap), 0.5 * before * taper(u[k]).powi(3));
            // The floor keeps the prior from swamping the data in rounding error.
            [gap, 1.0 / shift.max(1e-4), 1.0 / bend.max(1e-4)]
        };
        Self {
            steps: (0..u.len() - 1).map(step).collect(),
            middle: u.partition_point(|&u| u < 0.0).clamp(1, u.len() - 1) - 1,
            slope: SLOPE_SD,
        }
    }

    /// This prior, with the variance of the shifts moved to where `state` has them.
    pub fn localised(&self, state: &[f64]) -> Self {
        let square = |(k, &[gap, precision, _]): (usize, &[f64; 3])| {
            precision * (state[2 * k + 2] - state[2 * k] - gap * state[2 * k + 1]).powi(2)
        };
        let squares: Vec<f64> = self.steps.iter().enumerate().map(square).collect();
        let (mean, mut prior) = (squares.iter().sum::<f64>() / squares.len() as f64, self.clone());
        for (step, square) in prior.steps.iter_mut().zip(squares) {
            step[1] /= (square / mean).max(LEAST_SHIFT_SHARE);
        }
        prior
    }

    /// The variance of the slope at the mean event.
    fn slope_variance(&self, roughness: Roughness) -> f64 {
        self.slope.powi(2) + (SLOPE_PER_BEND * roughness.bends).powi(2)
    }

    /// Visits the independent terms. Each is a combination of adjacent entries of the state:
    /// the place of the first, the term's precision, and the factors.
    #[inline(always)]
    fn for_each_term(&self, roughness: Roughness, mut visit: impl FnMut(usize, f64, [f64; 3])) {
        let (bends, shifts) = (roughness.bends.powi(-2), roughness.shifts.powi(-2));
        for (k, &[gap, of_shift, of_bend]) in self.steps.iter().enumerate() {
            visit(2 * k, shifts * of_shift, [-1.0, -gap, 1.0]);
            if k > 0 {
                visit(2 * k - 1, bends * of_bend, [-1.0, 0.0, 1.0]);
            }
        }
        visit(2 * self.middle, 1.0 / self.slope_variance(roughness), [0.0, 1.0, 0.0]);
    }

    /// Adds the prior's precision to `precision`.
    pub fn add_precision(&self, roughness: Roughness, precision: &mut Skyline) {
        self.for_each_term(roughness, |at, weight, term| precision.add_outer(at, weight, &term));
    }

    /// The log density of `state`, up to a constant that no roughness changes. Its gradient
    /// is added to `gradient`. The prior is flat in the coefficients' common level.
    pub fn log_density(&self, roughness: Roughness, state: &[f64], gradient: &mut [f64]) -> f64 {
        let mut squares = 0.0;
        self.for_each_term(roughness, |at, precision, term| {
            let value: f64 = term.iter().zip(&state[at..at + 3]).map(|(a, b)| a * b).sum();
            squares += precision * value * value;
            let slopes = gradient[at..at + 3].iter_mut().zip(term);
            slopes.for_each(|(slope, factor)| *slope -= precision * value * factor);
        });
        let count = self.steps.len() as f64;
        -0.5 * (squares + self.slope_variance(roughness).ln())
            - count * roughness.shifts.ln()
            - (count - 1.0) * roughness.bends.ln()
    }
}
