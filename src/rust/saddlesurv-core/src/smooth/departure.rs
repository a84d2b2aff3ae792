//! How far a smooth curve lies from the steps that it smooths.
//!
//! Fitting warns if a curve leaves the Hall-Wellner band of its steps at the level 0.01, over all
//! groups. A step may first be moved by half of a `resolution` that was given. Under delayed entry
//! the variance is at least that which the smooth curve implies. Interval-censored data have no
//! such check.

use super::SmoothCurve;
use crate::step::StepCurve;

/// About this many jumps are compared, evenly spaced in survival.
const COMPARISONS: f64 = 200.0;

/// Whether a smooth curve misses the jumps of a step curve by more than chance.
#[derive(Clone, Copy, Debug, Default)]
pub struct Departure {
    /// The largest distance in survival from the smooth curve to a jump; a curve
    /// that passes through a jump is at no distance from it.
    pub gap: f64,
    /// Where that is.
    pub time: f64,
    /// The level at which the smooth curve leaves the Hall-Wellner (1980)
    /// simultaneous band. It is conservative: the band holds a fixed curve, and
    /// this one was fitted.
    pub p_value: f64,
}

impl Departure {
    /// Compares `curve` with `steps`, whose design effect is 1 / `information`, and whose
    /// times may have been moved by as much as `slack`.
    pub fn new(curve: &dyn SmoothCurve, steps: &StepCurve, information: f64, slack: f64) -> Self {
        let size = information * steps.risk.at_risk.iter().copied().fold(0.0, f64::max);
        let expected = expected_variances(curve, steps);
        let spacing = (1.0 - steps.before(steps.risk.rows())) / COMPARISONS;
        let (mut found, mut statistic, mut next_level) = (Self::default(), 0.0_f64, 1.0);
        for (j, (&time, &after)) in steps.risk.time.iter().zip(steps.survival).enumerate() {
            if after <= next_level && after < steps.before(j) {
                next_level = after - spacing;
                let smooth = |time: f64| (-curve.at(time.max(0.0)).cumhaz).exp();
                let late = smooth(time + slack);
                let early = if slack > 0.0 { smooth(time - slack) } else { late };
                let gap = (late - steps.before(j)).max(after - early).max(0.0);
                if gap > found.gap {
                    (found.gap, found.time) = (gap, time);
                }
                // The band's half-width is k S (1 + n Var log S) / sqrt(n).
                let expected = expected[..expected.partition_point(|entry| entry.0 <= time)]
                    .last()
                    .map_or(0.0, |entry| entry.1 / information);
                let width =
                    after + size * after * (steps.std_error[j] / after).powi(2).max(expected);
                statistic = statistic.max(if (steps.std_error[j] / after).is_nan() {
                    0.0
                } else {
                    gap * size.sqrt() / width
                });
            }
        }
        Self { p_value: kolmogorov_tail(statistic), ..found }
    }
}

/// Under delayed entry: times, each with the variance of log S that `curve` implies by then.
/// Greenwood's would miss a thin risk set in which nobody happened to fail.
fn expected_variances(curve: &dyn SmoothCurve, steps: &StepCurve) -> Vec<(f64, f64)> {
    let (mut variances, mut cumhaz, mut variance, mut held) = (Vec::new(), 0.0, 0.0, 0.0);
    let mut sets = steps.risk_sets().take_while(|_| !steps.entries[0].is_empty()).peekable();
    while let Some((time, at_risk)) = sets.next() {
        held = if held > 0.0 { held } else { at_risk };
        // The curve is read only when the number at risk has moved by a tenth.
        if sets.peek().is_none_or(|next| (next.1 - held).abs() > 0.1 * held) {
            let before = std::mem::replace(&mut cumhaz, curve.at(time.max(0.0)).cumhaz);
            variance += if held > 0.0 { (cumhaz - before) / held } else { 0.0 };
            variances.push((time, variance));
            held = 0.0;
        }
    }
    variances
}

/// The largest vertical distance between `curve` and `steps` as they are drawn, and its time.
///
/// Both fall, so their values at the ends of a run of rows bound the distance within it. Only
/// the runs that could hold a larger one are searched.
pub fn largest_distance(curve: &dyn SmoothCurve, steps: &StepCurve) -> [f64; 2] {
    let mut largest = [0.0, f64::NAN];
    let Some(last) = steps.risk.rows().checked_sub(1) else { return largest };
    let read = |j: usize, largest: &mut [f64; 2]| {
        let time = steps.risk.time[j];
        let smooth = (-curve.at(time.max(0.0)).cumhaz).exp();
        // At time zero the smooth curve jumps too.
        let before = if time > 0.0 { steps.before(j) } else { smooth };
        let distance = (before - smooth).max(smooth - steps.survival[j]);
        *largest = if distance > largest[0] { [distance, time] } else { *largest };
        (j, smooth)
    };
    let mut runs = vec![[read(0, &mut largest), read(last, &mut largest)]];
    while let Some([first @ (i, high), last @ (j, low)]) = runs.pop() {
        if i + 1 < j && (high - steps.before(j)).max(steps.survival[i] - low) > largest[0] {
            let middle = read((i + j) / 2, &mut largest);
            runs.extend([[first, middle], [middle, last]]);
        }
    }
    largest
}

/// The largest difference in survival between two curves up to `end`.
pub fn largest_gap(first: &dyn SmoothCurve, second: &dyn SmoothCurve, end: f64) -> f64 {
    let even = (1..=COMPARISONS as usize).map(|k| end * k as f64 / COMPARISONS);
    let times = first
        .landmarks()
        .into_iter()
        .chain(second.landmarks())
        .filter(|&time| time < end)
        .chain(even);
    times
        .map(|time| ((-first.at(time).cumhaz).exp() - (-second.at(time).cumhaz).exp()).abs())
        .fold(0.0, f64::max)
}

/// P(sup |Brownian bridge| > x) = 2 sum (-1)^(k-1) exp(-2 k^2 x^2).
fn kolmogorov_tail(x: f64) -> f64 {
    // Below 0.2 it is 1 to twelve digits, and the series is slow.
    if x < 0.2 {
        return 1.0;
    }
    let term = |k: i32| -2.0 * (-1.0_f64).powi(k) * (-2.0 * (f64::from(k) * x).powi(2)).exp();
    (1..=25).map(term).sum::<f64>().clamp(0.0, 1.0)
}

#[cfg(test)]
mod tests {
    #[test]
    fn has_the_tabulated_five_percent_point() {
        assert!((super::kolmogorov_tail(1.3581) - 0.05).abs() < 1e-4);
    }
}
