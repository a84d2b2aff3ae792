//! Melded limits: those of a contrast when one group has X and the other X+.
//!
//! A p-value is the tail at zero of one group's sum less the other's, by the same inversion. For a
//! limit, each sum is tabulated at 21 normal scores, and the contrast's distribution is one
//! integral over them. A contrast that does not exist, such as 0/0, widens the interval.

use super::gamma_sum::GammaSum;
use super::rates::{Extra, Rates};
use super::{BetaProduct, Moment};
use crate::error::Result;
use crate::numeric::normal;
use crate::numeric::root::secant;
use crate::parallel;
use crate::step::Contrast;

/// A mean over a normal score is a trapezoid sum, with this step and so many nodes on each side.
const STEP: f64 = 0.6;
const SIDE: i32 = 8;

/// A law is tabulated at this many normal scores, which reach this far past the critical value.
const SCORES: usize = 21;
const MARGIN: f64 = 3.0;

/// The function of the cumulative hazard in which groups are compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// exp(-H).
    Survival,
    /// 1 - exp(-H).
    Risk,
    /// H.
    Cumhaz,
}

/// A comparison of one group with another.
#[derive(Clone, Copy, Debug)]
pub struct Melding {
    /// What is compared.
    pub outcome: Outcome,
    /// How.
    pub contrast: Contrast,
    /// The normal critical value.
    pub z: f64,
}

/// The logarithms of a law's quantiles, at equal steps of the normal score from -`reach`.
struct Table {
    reach: f64,
    logs: [f64; SCORES],
}

impl Table {
    fn new(rates: &Rates, extra: Extra, reach: f64) -> Self {
        let logs = std::array::from_fn(|k| {
            let z = reach * (2.0 * k as f64 / (SCORES - 1) as f64 - 1.0);
            rates.expanded_quantile(extra, z).unwrap_or_else(|| rates.quantile(extra, z)).ln()
        });
        Self { reach, logs }
    }

    /// The quantile at the score `z`: by the cubic through four entries, or a line past the ends.
    fn at(&self, z: f64) -> f64 {
        let place = (z / self.reach + 1.0) * (SCORES - 1) as f64 / 2.0;
        let first = (place as usize).clamp(1, SCORES - 3) - 1;
        let [a, b, c, d] = [0, 1, 2, 3].map(|k| self.logs[first + k]);
        let t = place - first as f64;
        let bend = (c - 2.0 * b + a) / 2.0 + (t - 2.0) * (d - 3.0 * (c - b) - a) / 6.0;
        let log = match t {
            _ if a.is_infinite() => a,
            ..0.0 => a + t * (b - a),
            3.0.. => d + (t - 3.0) * (d - c),
            _ => a + t * (b - a + (t - 1.0) * bend),
        };
        log.exp()
    }
}

impl Melding {
    /// The lower limit, the upper limit and the two-sided p-value of the first of two `groups`
    /// against the second, at each pair of their `moments`, which are in order.
    ///
    /// # Errors
    /// If interrupted.
    pub fn rows(
        &self,
        groups: [&BetaProduct; 2],
        moments: impl Iterator<Item = [Moment; 2]>,
    ) -> Result<Vec<[f64; 3]>> {
        let (mut rates, mut passed) = ([Rates::FINE; 2], [0; 2]);
        let row = |moments: [Moment; 2]| {
            parallel::checkpoint()?;
            for g in 0..2 {
                groups[g].pass(&mut rates[g], passed[g]..moments[g].rows);
                passed[g] = moments[g].rows;
            }
            let [own, other] = [0, 1].map(|g| groups[g].form.extras(moments[g].at_risk));
            // The first group at its worst against the second at its best, and the reverse.
            let (worst, best) = ([own[1], other[0]], [own[0], other[1]]);
            let p_value = 2.0 * order(&rates, worst)[1].min(order(&rates, best)[0]);
            let [low, high] =
                if self.outcome == Outcome::Survival { [worst, best] } else { [best, worst] };
            Ok([
                self.limit(&rates, low, -self.z),
                self.limit(&rates, high, self.z),
                p_value.min(1.0),
            ])
        };
        moments.map(row).collect()
    }

    /// The contrast when the groups' variables are at these normal scores. It rises with each.
    /// One that does not exist, such as 0/0, is put at the end to which `z` points.
    fn value(&self, [own, other]: [&Table; 2], scores: [f64; 2], z: f64) -> f64 {
        let of = |table: &Table, score: f64| match self.outcome {
            Outcome::Survival => (-table.at(-score)).exp(),
            Outcome::Risk => -(-table.at(score)).exp_m1(),
            Outcome::Cumhaz => table.at(score),
        };
        let (a, b) = (of(own, scores[0]), of(other, -scores[1]));
        let value = if self.contrast == Contrast::Ratio { a.ln() - b.ln() } else { a - b };
        if value.is_nan() { f64::INFINITY.copysign(z) } else { value }
    }

    /// The quantile of the contrast at the normal score `z`.
    ///
    /// The two scores are turned so that the contrast rises fastest along v. Its chance of lying
    /// below a level is then the mean, over u, of the normal chance that v is below its crossing.
    fn limit(&self, rates: &[Rates; 2], extras: [Extra; 2], z: f64) -> f64 {
        let tables = [0, 1].map(|g| {
            let table = |case| Table::new(&rates[g], case, z.abs() + MARGIN);
            extras[g].cases().map(table).collect::<Vec<_>>()
        });
        let pairs =
            tables[0].iter().flat_map(|own| tables[1].iter().map(move |other| [own, other]));
        let turned = |pair| {
            let value = move |scores| self.value(pair, scores, z);
            let middle = z * std::f64::consts::FRAC_1_SQRT_2;
            let rise = |step: [f64; 2]| {
                let rise = value(step.map(|by| middle + by)) - value(step.map(|by| middle - by));
                if rise.is_finite() { rise } else { 0.0 }
            };
            let (a, b) = (rise([0.5, 0.0]), rise([0.0, 0.5]));
            let (sin, cos) = b.atan2(a).sin_cos();
            (a.hypot(b), move |u: f64, v: f64| value([cos * v - sin * u, sin * v + cos * u]))
        };
        let cases: Vec<_> = pairs.map(turned).collect();
        let gap = |level: f64| {
            let tails = cases.iter().map(|(slope, value)| {
                if *slope == 0.0 {
                    let is_below = f64::from(value(0.0, 0.0) <= level);
                    return [is_below, 1.0 - is_below];
                }
                let nodes = (-SIDE..=SIDE).map(|k| STEP * f64::from(k));
                let nodes = nodes.map(|u| (u, STEP * normal::density(u)));
                nodes.fold([0.0; 2], |[below, above], (u, weight)| {
                    let within = |v: f64| v.clamp(-2.0 * MARGIN - z.abs(), 2.0 * MARGIN + z.abs());
                    let gap = |v: f64| (value(u, within(v)) - level) / slope + v - within(v);
                    let v = secant(z, 1.0, gap);
                    [
                        below + weight * normal::upper_tail(-v),
                        above + weight * normal::upper_tail(v),
                    ]
                })
            });
            normal::score_of_mean(tails) - z
        };
        // The case that reaches furthest starts the search, and if it is certain may end it.
        let reached = cases.iter().map(|(slope, value)| (value(0.0, z), *slope));
        let (start, slope) =
            reached.max_by(|a, b| (a.0 * z).total_cmp(&(b.0 * z))).unwrap_or((f64::NAN, 0.0));
        let is_end = slope == 0.0 && normal::upper_tail(z.abs()) * cases.len() as f64 <= 1.0;
        let level = match (start.is_finite(), slope > 0.0) {
            _ if is_end => start,
            (true, true) => secant(start, 1.0 / slope, gap),
            _ => secant(0.0, 1.0, gap),
        };
        if self.contrast == Contrast::Ratio { level.exp() } else { level }
    }
}

/// The chances that the first group's variable is below the second's, and above. A tie is halved.
fn order(rates: &[Rates; 2], extras: [Extra; 2]) -> [f64; 2] {
    let pairs = extras[0].cases().flat_map(|own| extras[1].cases().map(move |other| [own, other]));
    let share = 1.0 / pairs.clone().count() as f64;
    pairs.fold([0.0; 2], |[below, above], [own, other]| {
        let is_infinite = |extra: Extra| extra.chance > 0.0 && extra.at_risk == 0.0;
        let tails = match (is_infinite(own), is_infinite(other)) {
            (true, true) => [0.5; 2],
            (false, true) => [1.0, 0.0],
            _ => {
                let negated = rates[1].terms(other).map(|[shape, scale]| [shape, -scale]);
                GammaSum(rates[0].terms(own).chain(negated).collect()).tails()(0.0)
            }
        };
        [below + share * tails[0], above + share * tails[1]]
    })
}
