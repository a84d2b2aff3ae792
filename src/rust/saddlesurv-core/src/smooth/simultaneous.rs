//! The critical value at which a smooth curve's band holds at all times at once.

use super::{Function, SmoothCurve};
use crate::numeric::normal;

/// Each gap between the curve's landmarks is cut into this many pieces.
const PIECES: usize = 3;
/// The curve's own times are joined by this many, evenly spaced on the log scale.
const EVEN_POINTS: usize = 40;

/// The critical value for `function` over `range`, at the level of the pointwise `z`.
///
/// Without a posterior, the standardised error traces a path on the unit sphere. Its length, which is the sum
/// of the distances between neighbouring times, gives the value by the tube formula.
pub fn simultaneous_critical_value(
    curve: &dyn SmoothCurve,
    function: Function,
    [from, to]: [f64; 2],
    z: f64,
) -> f64 {
    if let Some(posterior) = curve.posterior() {
        return posterior.critical_value(function, [from, to], z);
    }
    let even = (0..=EVEN_POINTS).map(|k| from * (to / from).powf(k as f64 / EVEN_POINTS as f64));
    let marks = curve.landmarks();
    let cuts = marks.windows(2).flat_map(|pair| {
        (0..PIECES).map(|k| pair[0] + (pair[1] - pair[0]) * k as f64 / PIECES as f64)
    });
    let mut times: Vec<f64> = cuts.filter(|time| (from..to).contains(time)).chain(even).collect();
    times.sort_unstable_by(f64::total_cmp);
    // The error at a time, as a sum of errors in H with a variance of 1.
    let standardised = |time: f64| {
        let terms = function.pivot().terms(curve, time);
        let error = curve.error_of_sum(&terms);
        error.is_normal().then(|| terms.map(|(time, weight)| (time, weight / error)))
    };
    let path: Vec<_> = times.into_iter().filter_map(standardised).collect();
    let distance = |pair: &[[(f64, f64); 2]]| {
        let ([a, b], [c, d]) = (pair[0], pair[1].map(|(time, weight)| (time, -weight)));
        curve.error_of_sum(&[a, b, c, d]).min(2.0)
    };
    normal::tube_critical_value(path.windows(2).map(distance).sum(), z)
}
