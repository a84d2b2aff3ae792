//! Quantiles of a step curve, by the rules of the survival package.

use crate::numeric::midpoint;

/// A curve this close to a level counts as flat at it: sqrt(machine epsilon).
const TOLERANCE: f64 = 1.490_116_119_384_765_6e-8;

/// The times at which `1 - curve` reaches `probs`, as `quantile.survfit` finds
/// them: the midpoint where it is flat at the level, NaN where it stays below.
///
/// `curve` may be a confidence limit, with gaps and rises; the crossing is then
/// at the value nearest past the level. The curve is 1 at `origin`.
pub fn quantiles(time: &[f64], curve: &[f64], origin: f64, probs: &[f64]) -> Vec<f64> {
    let points =
        || std::iter::once((origin, 0.0)).chain(time.iter().zip(curve).map(|(&t, s)| (t, 1.0 - s)));
    let highest = points().map(|point| point.1).fold(0.0, f64::max);
    let reached = probs.iter().any(|&p| p <= highest);
    let crossing = |p: f64, slack: f64| {
        let past = points().filter(|point| point.1 + slack >= p);
        past.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(f64::NAN, |point| point.0)
    };
    let quantile = |&p: &f64| match points().last() {
        _ if !reached => f64::NAN,
        Some((end, level)) if (level - p).abs() < TOLERANCE && p > 0.0 => {
            midpoint(crossing(p, TOLERANCE), end)
        }
        _ if p == 0.0 => origin,
        _ => midpoint(crossing(p, TOLERANCE), crossing(p, -TOLERANCE)),
    };
    probs.iter().map(quantile).collect()
}

/// The median as `print.survfit` finds it. It differs from [`quantiles`] in
/// taking the first crossing, and the start of a flat stretch that never ends.
pub fn printed_median(time: &[f64], curve: &[f64]) -> f64 {
    let mut below = time.iter().zip(curve).filter(|&(_, &s)| s < 0.5 + TOLERANCE);
    let Some((&first, &level)) = below.next() else { return f64::NAN };
    match below.find(|&(_, &s)| s < level) {
        Some((&next, _)) if (level - 0.5).abs() < TOLERANCE => midpoint(first, next),
        _ => first,
    }
}

/// The median follow-up by the reverse Kaplan-Meier estimate (Schemper and Smith 1996), in which
/// the censorings are the events.
pub fn median_follow_up(time: &[f64], at_risk: &[f64], censored: &[f64]) -> f64 {
    let mut followed = 1.0;
    let curve = at_risk.iter().zip(censored).map(|(&n, &c)| {
        followed *= if c > 0.0 { (1.0 - c / n).max(0.0) } else { 1.0 };
        followed
    });
    printed_median(time, &curve.collect::<Vec<_>>())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn takes_the_midpoint_of_a_flat_stretch() {
        let (time, curve) = ([1.0, 2.0, 4.0, 9.0], [0.75, 0.5, 0.25, 0.25]);
        let found = quantiles(&time, &curve, 0.0, &[0.0, 0.3, 0.5, 0.75, 0.8]);
        assert_eq!(found[..4], [0.0, 2.0, 3.0, 6.5]);
        assert!(found[4].is_nan());
        assert_eq!(printed_median(&time, &curve), 3.0);
    }
}
