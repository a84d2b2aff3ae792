//! The difference or ratio of two estimates, with a Wald test.

use crate::numeric::normal;

/// An estimate that is approximately normal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    /// The estimate.
    pub value: f64,
    /// The standard error of `value` itself; NaN where there is none.
    pub std_error: f64,
}

impl Estimate {
    /// The estimate with this value and variance.
    pub fn from_variance((value, variance): (f64, f64)) -> Self {
        Self { value, std_error: variance.sqrt() }
    }
}

/// How a group's estimate a is set against the reference group's estimate b.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contrast {
    /// a - b, with variance Var a + Var b - 2 Cov(a, b).
    Difference,
    /// a / b, whose logarithm has the variance of a / E a - b / E b.
    Ratio,
}

/// A contrast and its inference. Whatever does not exist is NaN.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Effect {
    /// The difference or ratio.
    pub estimate: f64,
    /// The standard error of `estimate` itself, not of its logarithm.
    pub std_error: f64,
    /// The lower confidence limit.
    pub lower: f64,
    /// The upper confidence limit.
    pub upper: f64,
    /// The two-sided p-value for a difference of 0, or a ratio of 1.
    pub p_value: f64,
}

impl From<Effect> for [f64; 5] {
    fn from(effect: Effect) -> Self {
        [effect.estimate, effect.std_error, effect.lower, effect.upper, effect.p_value]
    }
}

impl Contrast {
    /// An estimate whose standard error is read from the width of its limits, on the scale of
    /// the contrast. They are at the critical value `z`.
    pub fn read_from_limits(self, value: f64, [lower, upper]: [f64; 2], z: f64) -> Estimate {
        let width = if self == Self::Ratio { value * (upper / lower).ln() } else { upper - lower };
        Estimate { value, std_error: width / (2.0 * z) }
    }

    /// `group` against an independent `reference`, with limits at the critical value `z`. A ratio's
    /// limits and p-value are formed on the log scale.
    ///
    /// - Equal estimates with no standard error above 0, as at time zero, have limits
    ///   equal to the contrast and a p-value of 1.
    /// - Unequal ones have no limits and no p-value. Survival of 1 against 0 can
    ///   come from two subjects, so it is no proof of a difference.
    /// - A ratio of 0 or infinity has no logarithm, and so no limits and no p-value.
    ///   0/0 is NaN, as is a ratio with a negative estimate.
    ///
    /// ```
    /// use saddlesurv_core::step::{Contrast, Estimate};
    ///
    /// let treated = Estimate { value: 0.6, std_error: 0.03 };
    /// let control = Estimate { value: 0.5, std_error: 0.04 };
    /// let effect = Contrast::Difference.between(treated, control, 1.96);
    /// assert!((effect.std_error - 0.05).abs() < 1e-15 && effect.p_value < 0.05);
    /// ```
    pub fn between(self, group: Estimate, reference: Estimate, z: f64) -> Effect {
        self.correlated(group, reference, 0.0, z)
    }

    /// The same for estimates that have this `correlation`.
    pub fn correlated(
        self,
        group: Estimate,
        reference: Estimate,
        correlation: f64,
        z: f64,
    ) -> Effect {
        let (a, b) = (group.value, reference.value);
        let combined = |x: f64, y: f64| combined(x, y, correlation);
        match self {
            Self::Difference => {
                let std_error = combined(group.std_error, reference.std_error);
                let [lower, upper, p_value] = wald(a - b, std_error, z);
                Effect { estimate: a - b, std_error, lower, upper, p_value }
            }
            Self::Ratio => {
                let estimate = if a >= 0.0 && b >= 0.0 { a.abs() / b.abs() } else { f64::NAN };
                let std_error = if estimate.is_finite() {
                    combined(group.std_error, estimate * reference.std_error) / b
                } else {
                    f64::NAN
                };
                let [lower, upper, p_value] = wald(estimate.ln(), std_error / estimate, z);
                Effect { estimate, std_error, lower: lower.exp(), upper: upper.exp(), p_value }
            }
        }
    }
}

/// sqrt(x^2 + y^2 - 2 r x y), without overflow or underflow. `hypot` alone would let an
/// infinite standard error hide a missing one.
fn combined(x: f64, y: f64, r: f64) -> f64 {
    let along = if r == 0.0 { x } else { x - r * y };
    if x.is_nan() || y.is_nan() { f64::NAN } else { along.hypot(y * (1.0 - r * r).sqrt()) }
}

/// The limits of a normal estimate, and its two-sided p-value against 0.
fn wald(estimate: f64, std_error: f64, z: f64) -> [f64; 3] {
    if estimate.is_finite() && std_error > 0.0 {
        let p_value = 2.0 * normal::upper_tail(estimate.abs() / std_error);
        [estimate - z * std_error, estimate + z * std_error, p_value]
    } else if estimate == 0.0 && std_error == 0.0 {
        [0.0, 0.0, 1.0]
    } else {
        [f64::NAN; 3]
    }
}

#[cfg(test)]
mod tests {
    use super::Contrast::{Difference, Ratio};
    use super::*;

    const NAN: f64 = f64::NAN;

    fn check(contrast: Contrast, a: [f64; 2], b: [f64; 2], expected: [f64; 5]) {
        let [a, b] = [a, b].map(|[value, std_error]| Estimate { value, std_error });
        let found: [f64; 5] = contrast.between(a, b, 2.0).into();
        let agree = |(x, y): (f64, f64)| {
            x == y || (x.is_nan() && y.is_nan()) || (x / y - 1.0).abs() < 1e-12
        };
        assert!(found.into_iter().zip(expected).all(agree), "{found:?} is not {expected:?}");
    }

    #[test]
    fn agrees_with_hand_calculation() {
        // 2 P(Z > 1) and 2 P(Z > 2).
        let (one, two) = (0.317_310_507_862_914_1, 0.045_500_263_896_358_4);
        check(Difference, [7.0, 3.0], [12.0, 4.0], [-5.0, 5.0, -15.0, 5.0, one]);
        // The log ratio is 1, with standard error sqrt(0.3^2 + 0.4^2).
        let e = std::f64::consts::E;
        for unit in [1.0, 1e-200, 1e200] {
            let (a, b) = ([e * unit, 0.3 * e * unit], [unit, 0.4 * unit]);
            check(Ratio, a, b, [e, 0.5 * e, 1.0, e * e, two]);
            check(Ratio, b, a, [1.0 / e, 0.5 / e, 1.0 / (e * e), 1.0, two]);
        }
        check(Difference, [1.0, 0.0], [0.5, 0.5], [0.5, 0.5, -0.5, 1.5, one]);
    }

    #[test]
    fn claims_nothing_from_a_standard_error_of_zero() {
        check(Difference, [1.0, 0.0], [1.0, 0.0], [0.0, 0.0, 0.0, 0.0, 1.0]);
        check(Ratio, [1.0, 0.0], [1.0, 0.0], [1.0, 0.0, 1.0, 1.0, 1.0]);
        check(Difference, [1.0, 0.0], [0.0, 0.0], [1.0, 0.0, NAN, NAN, NAN]);
        check(Ratio, [4.0, 0.0], [2.0, 0.0], [2.0, 0.0, NAN, NAN, NAN]);
    }

    #[test]
    fn gives_no_limits_without_a_logarithm_or_a_standard_error() {
        check(Ratio, [0.0, 0.1], [0.5, 0.1], [0.0, 0.2, NAN, NAN, NAN]);
        check(Ratio, [0.5, 0.1], [-0.0, 0.0], [f64::INFINITY, NAN, NAN, NAN, NAN]);
        check(Ratio, [0.0, 0.0], [0.0, 0.0], [NAN; 5]);
        check(Ratio, [-1.0, 0.1], [-2.0, 0.1], [NAN; 5]);
        check(Difference, [0.5, NAN], [0.5, 0.1], [0.0, NAN, NAN, NAN, NAN]);
        check(Difference, [NAN, NAN], [0.5, 0.1], [NAN; 5]);
    }
}
