//! The prior: a local linear trend in the spline's coefficients.
//!
//! Coefficient b_k stands at the time u_k on the clock, and has the slope s_k:
//!
//! b_(k+1) = b_k + s_k (u_(k+1) - u_k) + a shift, and s_k = s_(k-1) + a bend.
//!
//! Shifts and bends are independent and normal. The state is (b_0, s_0, b_1, s_1, ...).

use super::knots::Profile;
use super::spline::Frame;
use crate::numeric::bspline::Basis;
use crate::numeric::skyline::Skyline;

/// The standard deviation of the slope at the mean event. Weibull shapes from 1/2 to
/// infinity span slopes within 1.3.
const SLOPE: f64 = 0.5;
/// Shifts and bends die down this many standard deviations from the mean event, where
/// few data could check them.
const CALM: f64 = 2.5;
/// The clock is drawn in beyond this many, so that a trend stays within range.
const FAR: f64 = 12.0;
/// The number of quantiles that stand for the events.
const QUANTILES: usize = 40;

/// The standard deviations of the bends, r, and of the shifts, q, over one unit of the clock.
#[derive(Clone, Copy, Debug)]
pub(super) struct Roughness {
    pub bends: f64,
    pub shifts: f64,
}

/// The prior for any [`Roughness`].
#[derive(Clone)]
pub(super) struct Prior {
    /// From each coefficient to the next: the distance on the clock, and the precisions of the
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
    // A far outlier must not make the rest look like one point, nor a few events a cliff.
    let middle = x[QUANTILES - 1 - QUANTILES / 8] - x[QUANTILES / 8];
    let (centre, spread) = if sd > 2.0 * middle { (x[QUANTILES / 2], middle) } else { (mean, sd) };
    (centre, spread.hypot(0.5 / profile.events.max(1.0)))
}

impl Prior {
    pub fn new(frame: &Frame, basis: &Basis, profile: &Profile) -> Self {
        let (centre, spread) = standard(frame, profile);
        let clock: Vec<f64> =
            basis.centres().map(|x| FAR * ((x - centre) / spread / FAR).asinh()).collect();
        let calm = |u: f64| 1.0 / (u / CALM).hypot(1.0);
        let step = |k: usize| {
            let (gap, before) = (clock[k + 1] - clock[k], clock[k + 1] - clock[k.max(1) - 1]);
            let (shift, bend) =
                (gap * calm(clock[k] + 0.5 * gap), 0.5 * before * calm(clock[k]).powi(3));
            // The floor keeps the prior from swamping the data in rounding error.
            [gap, 1.0 / shift.max(1e-4), 1.0 / bend.max(1e-4)]
        };
        Self {
            steps: (0..clock.len() - 1).map(step).collect(),
            middle: clock.partition_point(|&u| u < 0.0).clamp(1, clock.len() - 1) - 1,
            slope: SLOPE,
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
            step[1] /= (square / mean).max(0.01);
        }
        prior
    }

    /// At one point, a rough curve's slope strays from its overall trend.
    fn slope_variance(&self, roughness: Roughness) -> f64 {
        self.slope * self.slope + 0.25 * roughness.bends * roughness.bends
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
