//! Estimates, with the quantiles of their posterior for limits.

use super::Posterior;
use super::order::{Link, Sorted, between, quantiles};
use super::reader::Reader;
use super::sweep::Sweep;
use crate::numeric::in_order;
use crate::smooth::{Bounded, Function, Inverse, Measure, Point, USUAL_Z, area};
use crate::step::Horizon;

/// The limits at the critical value asked for, and the 95% limits.
pub(super) type Limits = [[f64; 2]; 2];

pub(super) fn at_both_levels(z: f64, quantile: impl Fn(f64) -> f64) -> Limits {
    let limits = |z: f64| [-z, z].map(&quantile);
    let asked = limits(z);
    [asked, if (z - USUAL_Z).abs() < 1e-12 { asked } else { limits(USUAL_Z) }]
}

/// The standard error is that of a normal estimate with the same 95% interval. Rounding
/// and the error of the draws may not put an estimate outside its limits.
fn row(estimate: f64, [[lower, upper], usual]: Limits) -> Bounded {
    let error = if usual[0] == usual[1] { 0.0 } else { (usual[1] - usual[0]).abs() };
    let (lower, upper) = if lower > upper { (upper, lower) } else { (lower, upper) };
    let std_error = error / (2.0 * USUAL_Z);
    Bounded { estimate, std_error, lower: lower.min(estimate), upper: upper.max(estimate) }
}

/// Where the estimate grows by this factor between two nodes, the limits are powers of it.
const STEEP: f64 = 1.2;

/// The limits of H at the nodes. Between nodes they rise as the estimate does.
struct Table {
    /// Each node's time, the estimate there, and the limits.
    rows: Vec<(f64, f64, Limits)>,
}

impl Table {
    /// The table up to the first node of which `is_enough` holds, given the lower limit.
    fn new(posterior: &Posterior, z: f64, is_enough: impl Fn(f64, f64) -> bool) -> Self {
        let (mut sweep, mut rows, mut reached) = (Sweep::new(posterior), Vec::new(), [[0.0; 2]; 2]);
        for time in sweep.nodes.clone() {
            let values = sweep.values(time, Function::Cumhaz);
            let limits = at_both_levels(z, quantiles(&values));
            // No curve falls, but a quantile that is extrapolated could.
            let pairs = reached.as_flattened_mut().iter_mut().zip(limits.as_flattened());
            pairs.for_each(|(reached, limit)| *reached = limit.max(*reached));
            rows.push((time, posterior.curve.at(time).cumhaz, reached));
            if is_enough(time, reached[0][0]) {
                break;
            }
        }
        Self { rows }
    }

    /// The limits at `time`, where the estimate is `cumhaz`.
    fn at(&self, time: f64, cumhaz: f64) -> Limits {
        let passed = self.rows.partition_point(|row| row.0 <= time);
        let (from, to) = (self.rows[passed - 1], self.rows[passed.min(self.rows.len() - 1)]);
        if from.1 > 0.0 && (STEEP..f64::INFINITY).contains(&(to.1 / from.1)) {
            let share = (cumhaz / from.1).log(to.1 / from.1).clamp(0.0, 1.0);
            let limit = |a: f64, b: f64| {
                if (b / a).is_finite() { a * (b / a).powf(share) } else { between(a, b, share) }
            };
            return [0, 1].map(|k| [0, 1].map(|side| limit(from.2[k][side], to.2[k][side])));
        }
        let share = if time == from.0 {
            0.0
        } else if to.1 - from.1 > 1e-9 * to.1 {
            ((cumhaz - from.1) / (to.1 - from.1)).clamp(0.0, 1.0)
        } else {
            (time - from.0) / (to.0 - from.0)
        };
        [0, 1].map(|k| [0, 1].map(|side| between(from.2[k][side], to.2[k][side], share)))
    }
}

impl Posterior<'_> {
    /// `measure` at each of `points`, with limits at the normal critical value `z`.
    pub fn estimates(&self, measure: Measure, points: &[f64], z: f64) -> Vec<Bounded> {
        let value = |function: Function, time: f64| {
            function.of(self.curve.at(time.clamp(0.0, f64::MAX)), time)
        };
        match (measure, &self.causes[..]) {
            (Measure::Quantile, _) => self.quantiles(points, z),
            (Measure::Function(Function::Hazard), [cause]) => {
                let estimate = |time: f64| value(Function::Hazard, time);
                let closed = |&time: &f64| {
                    let [a, b, c, d] = cause.hazard_quantiles(time, [-z, z, -USUAL_Z, USUAL_Z])?;
                    Some(row(estimate(time), [[a, b], [c, d]]))
                };
                let rows: Vec<_> = points.iter().map(closed).collect();
                let open = points.iter().zip(&rows).filter(|pair| pair.1.is_none());
                let open: Vec<f64> = open.map(|pair| *pair.0).collect();
                let drawn = (!open.is_empty()).then(|| self.drawn(measure, &open, z, estimate));
                let mut drawn = drawn.into_iter().flatten();
                rows.into_iter().filter_map(|row| row.or_else(|| drawn.next())).collect()
            }
            (Measure::Function(rate @ (Function::Hazard | Function::Density)), _) => {
                self.drawn(measure, points, z, |time| value(rate, time))
            }
            (
                Measure::Function(
                    function @ (Function::Survival | Function::Cdf | Function::Cumhaz),
                ),
                _,
            ) => self.cumulative(function, points, z),
            (Measure::Area(horizon, function), _) => {
                let estimate = |tau| area(self.curve, Horizon { tau, ..horizon }, function);
                let mut rows = self.drawn(measure, points, z, estimate);
                for (row, &tau) in rows.iter_mut().zip(points) {
                    row.upper = row.upper.min(Horizon { tau, ..horizon }.lived(tau));
                }
                rows
            }
        }
    }

    fn drawn(
        &self,
        measure: Measure,
        points: &[f64],
        z: f64,
        estimate: impl Fn(f64) -> f64,
    ) -> Vec<Bounded> {
        let mut reader = Reader::new(self, measure);
        let mut rows = vec![Bounded::default(); points.len()];
        for k in in_order(points) {
            let values = reader.values(points[k]);
            let link =
                if values.iter().any(|&value| value < 0.0) { Link::Identity } else { Link::Log };
            let sorted = Sorted::new(values);
            rows[k] = row(estimate(points[k]), at_both_levels(z, |z| sorted.quantile(z, link)));
        }
        rows
    }

    fn cumulative(&self, function: Function, times: &[f64], z: f64) -> Vec<Bounded> {
        let last = times.iter().fold(0.0, |last, &time| time.max(last));
        let table = Table::new(self, z, |time, _| time >= last);
        let each = |&time: &f64| {
            let within = time.clamp(0.0, f64::MAX);
            let of = |cumhaz: f64| function.of(Point { cumhaz, hazard: 0.0 }, time);
            let cumhaz = self.curve.at(within).cumhaz;
            let [asked, usual] = table.at(within, cumhaz);
            let limits = asked.map(of);
            row(of(cumhaz), [limits, if asked == usual { limits } else { usual.map(of) }])
        };
        times.iter().map(each).collect()
    }

    /// A quantile's limits are the times at which those of H reach its level.
    fn quantiles(&self, probs: &[f64], z: f64) -> Vec<Bounded> {
        let levels = || probs.iter().map(|p| -(-p).ln_1p());
        let most = levels().filter(|level| level.is_finite()).fold(0.0, f64::max);
        let (table, inverse) =
            (Table::new(self, z, |_, lower| lower >= most), Inverse::new(self.curve));
        let each = |level: f64| {
            let crossing = |side: usize| {
                let next = table.rows.partition_point(|row| row.2[0][side] < level);
                let (Some(to), true) = (table.rows.get(next), next > 0 && level.is_finite()) else {
                    return if next == 0 { 0.0 } else { f64::INFINITY };
                };
                let limit = |time: f64| table.at(time, self.curve.at(time).cumhaz)[0][side];
                crate::numeric::root::bisect(table.rows[next - 1].0, to.0, |t| limit(t) >= level)
            };
            let limits = [1, 0].map(crossing);
            row(inverse.time(level), [limits, [f64::NAN; 2]])
        };
        levels().map(each).collect()
    }
}
