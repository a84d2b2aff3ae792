//! Quantiles and restricted means of a smooth curve.

use super::envelope::Envelope;
use super::{Bounded, Function, Pivot, SmoothCurve};
use crate::numeric::quadrature::adapted_rule;
use crate::numeric::root::{Probe, bisect, solve};
use crate::step::Horizon;

/// The relative precision of a quantile's cumulative hazard.
const QUANTILE_PRECISION: f64 = 1e-13;
/// The error allowed in each panel of an area, relative to the area so far.
const AREA_PRECISION: f64 = 1e-10;

/// An upper limit of a quantile is sought for this many doublings past the data and the
/// estimate. Further out it would only say that survival may level off.
const FURTHEST: usize = 3;

/// The inverse of a curve's cumulative hazard.
pub struct Inverse<'a> {
    curve: &'a dyn SmoothCurve,
    /// Times from zero on, each with its cumulative hazard.
    table: Vec<(f64, f64)>,
}

impl<'a> Inverse<'a> {
    /// Tabulates `curve`, to bracket later searches.
    pub fn new(curve: &'a dyn SmoothCurve) -> Self {
        let times = std::iter::once(0.0).chain(curve.landmarks()).chain([f64::MAX]);
        Self { curve, table: times.map(|time| (time, curve.at(time).cumhaz)).collect() }
    }

    /// The first time at which H reaches `level`; infinite if it never does.
    pub fn time(&self, level: f64) -> f64 {
        let next = self.table.partition_point(|&(_, cumhaz)| cumhaz < level);
        if next == 0 {
            return 0.0;
        } else if next == self.table.len() || level.is_infinite() {
            return f64::INFINITY;
        }
        let ((low, below), (high, above)) = (self.table[next - 1], self.table[next]);
        let start = if high == f64::MAX {
            low
        } else {
            low + (high - low) * ((level - below) / (above - below))
        };
        solve(low, high, start, |time| {
            let point = self.curve.at(time);
            let gap = level - point.cumhaz;
            Probe {
                below_root: gap > 0.0,
                step: gap / point.hazard,
                converged: gap.abs() <= QUANTILE_PRECISION * level,
            }
        })
    }

    /// The `p` quantile, and the times on either side at which the pointwise
    /// band for survival stops covering 1 - p (Brookmeyer and Crowley 1982).
    /// A limit that the band never reaches is NaN, and so is the standard error.
    pub(super) fn quantile(&self, envelope: &Envelope, p: f64, z: f64) -> Bounded {
        let level = -(-p).ln_1p();
        let time = self.time(level);
        let is_unknown = || self.curve.band(time, Pivot::Cumhaz, z).relative_error.is_nan();
        if p == 0.0 {
            return Bounded::default();
        } else if time.is_infinite() || (time > 0.0 && is_unknown()) {
            return Bounded {
                estimate: time,
                std_error: f64::NAN,
                lower: f64::NAN,
                upper: f64::NAN,
            };
        }
        let band_past = |time: f64, upper: bool| {
            envelope.limits(time, self.curve.band(time, Pivot::Cumhaz, z))[usize::from(upper)]
                >= level
        };
        let marks = || self.table[..self.table.len() - 1].iter().map(|entry| entry.0);
        let before = marks().rfind(|&mark| mark < time && !band_past(mark, true));
        let lower = before.map_or(0.0, |mark| bisect(mark, time, |t| band_past(t, true)));
        let start = marks().fold(time, f64::max);
        let doublings = std::iter::successors(Some(2.0 * start), |t| Some(2.0 * t)).take(FURTHEST);
        let after = marks()
            .filter(|&mark| mark >= time)
            .chain(doublings)
            .find(|&mark| band_past(mark, false));
        let upper = after.map_or(f64::NAN, |mark| bisect(time, mark, |t| band_past(t, false)));
        let lower = if lower.is_normal() { lower } else { 0.0 };
        Bounded { estimate: time, std_error: f64::NAN, lower, upper }
    }
}

/// The area within `horizon`, which may be infinite, under survival or under the cdf.
pub fn area(curve: &dyn SmoothCurve, horizon: Horizon, function: Function) -> f64 {
    area_and_terms(curve, horizon, function).0
}

/// The [`area`], with the delta method's standard error and limits.
pub(super) fn restricted_area(
    curve: &dyn SmoothCurve,
    horizon: Horizon,
    function: Function,
    z: f64,
) -> Bounded {
    let (area, terms) = area_and_terms(curve, horizon, function);
    let error = if area.is_finite() { curve.error_of_sum(&terms) } else { f64::NAN };
    let limit = |z: f64| (area + z * error).clamp(0.0, horizon.lived(horizon.tau));
    Bounded { estimate: area, std_error: error, lower: limit(-z), upper: limit(z) }
}

/// The area, and each node of the quadrature with its piece of the area under survival.
fn area_and_terms(
    curve: &dyn SmoothCurve,
    horizon: Horizon,
    function: Function,
) -> (f64, Vec<(f64, f64)>) {
    let mut terms = Vec::new();
    if function == Function::Survival {
        return (area_under(curve, horizon, &mut terms), terms);
    } else if curve.at(horizon.tau.min(f64::MAX)).cumhaz == 0.0 {
        return (0.0, terms);
    }
    (horizon.lived(horizon.tau) - area_under(curve, horizon, &mut terms), terms)
}

fn area_under(curve: &dyn SmoothCurve, horizon: Horizon, terms: &mut Vec<(f64, f64)>) -> f64 {
    let survival = |time: f64| horizon.weight(time) * (-curve.at(time).cumhaz).exp();
    let (marks, tau) = (curve.landmarks(), horizon.tau.min(f64::MAX));
    if horizon.tau.is_infinite() && survival(tau) > 0.0 {
        return f64::INFINITY;
    }
    let last = marks.last().map_or(1.0 / horizon.discount, |t| 2.0 * t);
    let doublings = std::iter::successors(Some(last), |t| Some(2.0 * t));
    let ends = marks.iter().copied().chain(doublings).take_while(|&t| t < tau).chain([tau]);
    let (mut from, mut area) = (horizon.from.max(0.0), horizon.lived(0.0));
    for to in ends {
        let most = survival(from) * (to - from);
        if most > 0.0 {
            for (time, weight) in adapted_rule(from, to, AREA_PRECISION * (area + most), survival) {
                let piece = weight * survival(time);
                terms.extend((piece > 0.0).then_some((time, piece)));
                area += piece;
            }
        }
        from = from.max(to);
    }
    area.min(horizon.lived(horizon.tau))
}
