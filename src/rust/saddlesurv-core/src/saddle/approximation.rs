//! Daniels' density and the Lugannani-Rice survival function.

use super::{Cgf, Tilt};
use crate::numeric::{normal, quadrature};

/// Within this share of the reach at zero, 1/w - 1/u is taken from an integral.
/// At the edge the direct form still has twelve digits, and its slope ten.
const NEAR_MEAN: f64 = 0.05;

/// The saddlepoint formulas at one time.
#[derive(Clone, Copy, Debug)]
pub struct Approximation {
    /// The cumulants at the saddlepoint.
    pub tilt: Tilt,
    /// w = sign(s) sqrt(2 (s t - K(s))).
    pub w: f64,
    /// dnorm(w).
    pub normal_density: f64,
    /// 1/w - 1/u, with u = s sqrt(K''(s)).
    pub correction: f64,
    /// Minus the slope of the survival function, over Daniels' density. It is
    /// negative where the survival function rises.
    pub slope_ratio: f64,
}

impl Approximation {
    /// exp(K(s) - s t) / sqrt(2 pi K''(s)).
    pub fn daniels(&self) -> f64 {
        self.normal_density / self.tilt.k2.sqrt()
    }

    /// 1 - Phi(w) - dnorm(w) (1/w - 1/u).
    pub fn lugannani_rice(&self) -> f64 {
        normal::upper_tail(self.w) - self.normal_density * self.correction
    }

    /// [`lugannani_rice`](Self::lugannani_rice) and minus its logarithm, which
    /// keeps its digits in the lower tail.
    pub fn survival_and_cumhaz(&self) -> (f64, f64) {
        if self.w < 0.0 {
            let cdf = normal::upper_tail(-self.w) + self.normal_density * self.correction;
            (1.0 - cdf, -(-cdf).ln_1p())
        } else {
            let survival = self.lugannani_rice();
            (survival, -survival.ln())
        }
    }
}

/// A cumulant generating function, ready to be inverted.
#[derive(Clone, Debug)]
pub struct Inversion<C> {
    /// The function.
    pub cgf: C,
    /// The cumulants of the distribution itself.
    pub centre: Tilt,
    /// The |s| below which the direct formulas lose too many digits.
    pub near_mean: f64,
}

impl<C: Cgf> Inversion<C> {
    /// Prepares `cgf`.
    pub fn new(cgf: C) -> Self {
        let centre = cgf.tilt(0.0);
        Self { cgf, centre, near_mean: NEAR_MEAN * centre.reach() }
    }

    /// The formulas at the time whose saddlepoint is `tilt.s`.
    pub fn approximate(&self, tilt: Tilt) -> Approximation {
        if tilt.s.abs() < self.near_mean {
            return self.approximate_near_mean(tilt);
        }
        let sd = tilt.k2.sqrt();
        let (w, u) = ((2.0 * tilt.exponent()).sqrt().copysign(tilt.s), tilt.s * sd);
        let skewness = tilt.k3 / tilt.k2 / sd;
        let slope_ratio = 1.0 + 1.0 / (u * u) + 0.5 * skewness / u - u / (w * w * w);
        Approximation {
            tilt,
            w,
            normal_density: normal::density(w),
            correction: 1.0 / w - 1.0 / u,
            slope_ratio,
        }
    }

    /// P(X < x) and P(X > x) by Lugannani and Rice, each with its own digits, at the x whose
    /// saddlepoint is `tilt.s`.
    fn tails(&self, tilt: Tilt) -> [f64; 2] {
        let at = self.approximate(tilt);
        [normal::upper_tail(-at.w) + at.normal_density * at.correction, at.lugannani_rice()]
    }

    /// The same for a variable on a lattice of this `span`, each with half of P(X = x). In place
    /// of s, u then has (2 / span) tanh(s span / 2), which is s itself as the span vanishes.
    pub fn mid_tails(&self, tilt: Tilt, span: f64) -> [f64; 2] {
        let y = 0.5 * span * tilt.s;
        let excess = if y.abs() < 1e-3 { y / 3.0 } else { 1.0 / y.tanh() - 1.0 / y };
        let density = normal::density((2.0 * tilt.exponent()).sqrt()) / tilt.k2.sqrt();
        let ([lower, upper], gain) = (self.tails(tilt), 0.5 * span * excess * density);
        [lower - gain, upper + gain]
    }

    /// P(X < k) and P(X >= k) for a whole-number variable, where the saddlepoint is that of
    /// k - 1/2. In place of s, u then has 2 sinh(s / 2) (Daniels 1987).
    pub fn lattice_tails(&self, tilt: Tilt) -> [f64; 2] {
        let y = 0.5 * tilt.s;
        let excess = if y.abs() < 1e-3 { -y / 6.0 } else { 1.0 / y.sinh() - 1.0 / y };
        let density = normal::density((2.0 * tilt.exponent()).sqrt()) / tilt.k2.sqrt();
        let ([lower, upper], gain) = (self.tails(tilt), 0.5 * excess * density);
        [lower - gain, upper + gain].map(|tail| tail.clamp(0.0, 1.0))
    }

    /// The tails with the next term (Daniels 1987), by which the upper tail gains dnorm(w) times
    /// (k4 / 8 - 5 k3^2 / 24) / u - k3 / (2 u^2) - 1 / u^3 + 1 / w^3, for standardised cumulants k.
    /// Far into the tail of one exponential variable, it takes the error from 8% to about 1%.
    pub fn second_order_tails(&self, tilt: Tilt) -> [f64; 2] {
        let term = |tilt: Tilt| {
            let sd = tilt.k2.sqrt();
            let (w, u) = ((2.0 * tilt.exponent()).sqrt().copysign(tilt.s), tilt.s * sd);
            let (k3, k4) = (tilt.k3 / tilt.k2 / sd, tilt.k4 / tilt.k2 / tilt.k2);
            (k4 / 8.0 - 5.0 * k3 * k3 / 24.0 - (0.5 * k3 + 1.0 / u) / u) / u + w.powi(-3)
        };
        // Near the mean its parts cancel, and it is close to a line.
        let term = if tilt.s.abs() < self.near_mean {
            let [low, high] = [-1.0, 1.0].map(|side| term(self.cgf.tilt(side * self.near_mean)));
            0.5 * (low + high + (high - low) * tilt.s / self.near_mean)
        } else {
            term(tilt)
        };
        let gain = normal::density((2.0 * tilt.exponent()).sqrt()) * term;
        let [lower, upper] = self.tails(tilt);
        [lower - gain, upper + gain].map(|tail| tail.clamp(0.0, 1.0))
    }

    /// By parts, u^2 - w^2 = s^3 A with A = integral of y^2 K'''(s y) over
    /// (0, 1). With U = u/s and W = w/s, 1/w - 1/u = A / (U W (U + W)), in which
    /// nothing cancels. It is the whole Taylor series about the mean, summed.
    fn approximate_near_mean(&self, tilt: Tilt) -> Approximation {
        let (mut a, mut da) = (0.0, 0.0);
        for (y, weight) in quadrature::rule(0.0, 1.0) {
            let inner = self.cgf.tilt(tilt.s * y);
            a += weight * y * y * inner.k3;
            da += weight * y * y * y * inner.k4;
        }
        let (big_u, big_w) = (tilt.k2.sqrt(), (tilt.k2 - tilt.s * a).sqrt());
        let (du, dw) = (0.5 * tilt.k3 / big_u, 0.5 * (tilt.k3 - a - tilt.s * da) / big_w);
        let divisor = big_u * big_w * (big_u + big_w);
        let correction = a / divisor;
        let slope =
            da / divisor - correction * (du / big_u + dw / big_w + (du + dw) / (big_u + big_w));
        let w = tilt.s * big_w;
        Approximation {
            tilt,
            w,
            normal_density: normal::density(w),
            correction,
            slope_ratio: 1.0 + slope / big_u,
        }
    }

    /// The tilt one step on from `from`, at most `share` of the reach at either
    /// end, or `None` where the cumulants can no longer be computed.
    pub fn step_from(&self, from: &Tilt, share: f64) -> Option<Tilt> {
        /// The reach may shrink by this factor within a step.
        const SLACK: f64 = 2.0;
        let (low, high) = self.cgf.domain();
        let mut step = (share * from.reach()).clamp(0.5 * (low - from.s), 0.5 * (high - from.s));
        while step.is_finite() && from.s + step != from.s {
            let tilt = self.cgf.tilt(from.s + step);
            if !(tilt.k2 > 0.0 && tilt.k4.is_finite()) {
                return None;
            }
            if step.abs() <= SLACK * share.abs() * tilt.reach() {
                return Some(tilt);
            }
            step /= 2.0;
        }
        None
    }

    /// Tilts and weights that integrate against Daniels' density; the weights
    /// add up to its total. Integrating over s needs no saddlepoint solved.
    pub fn daniels_quadrature(&self) -> Vec<(Tilt, f64)> {
        /// A panel below this share of the total ends a tail.
        const NEGLIGIBLE: f64 = 1e-15;
        /// Panels grow geometrically, so this many span the range of a double.
        const MAX_PANELS: usize = 2000;
        let (mut nodes, mut total) = (Vec::new(), 0.0);
        for share in [-1.0, 1.0] {
            let mut from = self.centre;
            for _ in 0..MAX_PANELS {
                let Some(to) = self.step_from(&from, share) else { break };
                let panel = quadrature::rule(from.s, to.s).map(|(s, weight)| {
                    let tilt = self.cgf.tilt(s);
                    (
                        tilt,
                        weight.abs()
                            * normal::density((2.0 * tilt.exponent()).sqrt())
                            * tilt.k2.sqrt(),
                    )
                });
                let mass: f64 = panel.iter().map(|node| node.1).sum();
                if mass.is_nan() || mass <= NEGLIGIBLE * total {
                    break;
                }
                nodes.extend(panel);
                (total, from) = (total + mass, to);
            }
        }
        nodes
    }
}
