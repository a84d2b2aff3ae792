//! The standard normal distribution.

use statrs::consts::SQRT_2PI;
use statrs::distribution::{ContinuousCDF, Normal};
use std::f64::consts::FRAC_1_SQRT_2;

/// The density at `w`.
pub fn density(w: f64) -> f64 {
    (-0.5 * w * w).exp() / SQRT_2PI
}

/// P(Z > w). `libm` is good to the last digit, where `statrs` stops near 1e-10.
pub fn upper_tail(w: f64) -> f64 {
    0.5 * libm::erfc(w * FRAC_1_SQRT_2)
}

/// The `w` with P(Z <= w) = `p`.
pub fn quantile(p: f64) -> f64 {
    Normal::standard().inverse_cdf(p)
}

/// The normal score of an equal mixture, from the lower and upper `tails` of each of its parts.
pub fn score_of_mean(tails: impl Iterator<Item = [f64; 2]>) -> f64 {
    let [below, above] = tails.fold([0.0; 2], |sum, own| [sum[0] + own[0], sum[1] + own[1]]);
    let least = below.min(above) / (below + above);
    quantile(if least > 0.0 { least } else { 0.0 }).copysign(below - above)
}

/// The multiplier of a standard error in a two-sided interval of this `level`.
pub fn critical_value(level: f64) -> f64 {
    -quantile((1.0 - level) / 2.0)
}

/// The value c that a smooth standard normal process stays within, as often as one normal
/// value stays within `z`. The process traces a path of this `length` on the unit sphere,
/// and leaves with probability at most 2 P(Z > c) + length exp(-c^2 / 2) / pi (Hotelling 1939).
pub fn tube_critical_value(length: f64, z: f64) -> f64 {
    let chance = |c: f64| upper_tail(c) + length * (-0.5 * c * c).exp() / std::f64::consts::TAU;
    super::root::bisect(z, z + 10.0, |c| chance(c) <= upper_tail(z))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_tabulated_values() {
        assert!((critical_value(0.95) - 1.959_963_984_540_054).abs() < 1e-14);
        assert!((upper_tail(10.0) / 7.619_853_024_160_527e-24 - 1.0).abs() < 1e-13);
    }
}
