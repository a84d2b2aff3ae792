//! Quantiles of a set of draws, indexed by their normal scores.

use crate::numeric::normal;
use crate::numeric::vector;

/// Beyond the last of these scores too few draws lie, so the quantiles go on along the line
/// through those at the two.
const ANCHORS: [f64; 2] = [1.0, 2.2];

/// The scale on which a quantity is closest to normal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Link {
    Identity,
    Log,
}

impl Link {
    pub fn of(self, value: f64) -> f64 {
        if self == Self::Log { value.ln() } else { value }
    }

    pub fn inverse(self, value: f64) -> f64 {
        if self == Self::Log { value.exp() } else { value }
    }
}

/// The value that `share` of the way lies from `a` to `b`, either of which may be infinite.
pub(super) fn between(a: f64, b: f64, share: f64) -> f64 {
    if a == b || share == 0.0 || (a.is_infinite() && share < 1.0) { a } else { a + share * (b - a) }
}

/// The quantile of `values` at the score `z`, by interpolation between order statistics.
pub(super) fn quantile(values: &[f64], z: f64, link: Link) -> f64 {
    if z.abs() > ANCHORS[1] {
        let [near, far] = ANCHORS.map(|at| link.of(quantile(values, at.copysign(z), link)));
        let further = (z.abs() - ANCHORS[1]) / (ANCHORS[1] - ANCHORS[0]);
        return link.inverse(if far.is_finite() { between(far, near, -further) } else { far });
    }
    let place = normal::upper_tail(z.abs()) * values.len() as f64 - 0.5;
    let sign = if z > 0.0 { -1.0 } else { 1.0 };
    let [outer, inner] = vector::order_statistics(values, sign, place as usize);
    between(outer, inner, place.fract())
}

/// The quantiles at -`z` and `z`.
pub(super) fn interval(values: &[f64], z: f64, link: Link) -> [f64; 2] {
    [-z, z].map(|z| quantile(values, z, link))
}

/// The score at which the [`quantile`] of `values`, on the identity scale, is zero.
pub(super) fn score_of_zero(values: &[f64]) -> f64 {
    let nearest = |sign: f64| {
        let side = values.iter().map(|value| sign * value).filter(|&value| value > 0.0);
        side.fold((0.0, f64::INFINITY), |(count, least), x| (count + 1.0, f64::min(least, x)))
    };
    let ((below, under), (above, over), size) = (nearest(-1.0), nearest(1.0), values.len() as f64);
    let within = if below + above == size { under / (under + over) - 0.5 } else { 0.0 };
    let place = 0.5 * (size + below - above) + if within.is_nan() { 0.0 } else { within };
    let z = normal::quantile((place / size).clamp(1e-9, 1.0 - 1e-9));
    if z.abs() <= ANCHORS[1] {
        return z;
    }
    let [near, far] = ANCHORS.map(|at| quantile(values, at.copysign(z), Link::Identity));
    let further = if far.is_finite() { (far / (near - far)).abs() } else { 0.0 };
    (ANCHORS[1] + further * (ANCHORS[1] - ANCHORS[0])).copysign(z)
}

/// Raises each of `largest` to the size of its draw's score among `values`, if that is more.
pub(super) fn note_scores(values: &[f64], link: Link, largest: &mut [f64]) {
    let values: Vec<f64> = values.iter().map(|&value| link.of(value)).collect();
    let [lower, upper] =
        [-1.0, 1.0].map(|side| ANCHORS.map(|at| quantile(&values, side * at, Link::Identity)));
    // Draws that differ by rounding alone have no scores.
    let is_spread = |[near, far]: [f64; 2]| (far - near).abs() > 1e-12 * near.abs();
    for [near, far] in [lower, upper].into_iter().filter(|&side| is_spread(side)) {
        for (largest, value) in largest.iter_mut().zip(&values) {
            let score = ANCHORS[0] + (ANCHORS[1] - ANCHORS[0]) * (value - near) / (far - near);
            *largest = largest.max(if score.is_finite() { score } else { 0.0 });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_normal_sample_has_its_scores_for_quantiles() {
        let grid = |k: i32| normal::quantile((f64::from(k * 389 % 1024) + 0.5) / 1024.0);
        for mean in [-6.0, -2.1, 0.0, 0.3, 3.0] {
            let values: Vec<f64> = (0..1024).map(|k| mean + grid(k)).collect();
            let z = score_of_zero(&values);
            assert!((z + mean).abs() < 2e-3);
            assert!(quantile(&values, z, Link::Identity).abs() < 1e-9);
            let skewed: Vec<f64> = values.iter().map(|value| value.exp()).collect();
            assert!((quantile(&skewed, 3.5, Link::Log).ln() - mean - 3.5).abs() < 2e-3);
        }
    }
}
