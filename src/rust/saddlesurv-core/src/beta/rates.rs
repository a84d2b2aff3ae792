//! The law of X, which grows by a term with each event.

use super::gamma_sum::GammaSum;
use crate::numeric::normal;
use crate::numeric::root::secant;

/// Tied events whose rates lie within this share of each other all take the middle one.
const SAME_RATE: f64 = 1.0 / 1024.0;

/// Once the variance is this many times that of any one term, Cornish and Fisher's expansion
/// gives a 95% limit to within 1e-4 standard deviations, a hundred times as fast.
const MANY_TERMS: f64 = 25.0;

/// The rates of the events so far.
pub(super) struct Rates {
    /// Rates that agree in this many leading bits are kept as one gamma variable, with their mean
    /// and variance.
    bits: u32,
    /// The sums of rate^-k, for k from 1 to 5.
    powers: [f64; 5],
    /// The greatest 1 / rate.
    largest: f64,
    /// Each bin's key, and its sums of 1 / rate and 1 / rate^2.
    bins: Vec<(u64, f64, f64)>,
}

/// The further term of X+, whose rate is `at_risk`, and the `chance` that it is added.
#[derive(Clone, Copy)]
pub(super) struct Extra {
    pub at_risk: f64,
    pub chance: f64,
}

impl Extra {
    /// Whether the term is added, in each of the equally likely cases.
    pub fn cases(self) -> impl Iterator<Item = Self> + Clone {
        let cases = [0.0, 1.0].into_iter().filter(move |chance| chance + self.chance != 1.0);
        cases.map(move |chance| Self { chance, ..self })
    }

    fn scale(self) -> f64 {
        if self.chance > 0.0 { 1.0 / self.at_risk } else { 0.0 }
    }
}

impl Rates {
    /// For limits. The rates of a bin lie within 7% of each other, and those up to 32 stay apart.
    pub const COARSE: Self = Self { bits: 4, powers: [0.0; 5], largest: 0.0, bins: Vec::new() };
    /// For p-values, which can lie far into a tail.
    pub const FINE: Self = Self { bits: 6, powers: [0.0; 5], largest: 0.0, bins: Vec::new() };

    /// Adds d `events` among n `at_risk`: the rates n, n - 1, ..., n - d + 1.
    #[inline]
    pub fn add(&mut self, mut at_risk: f64, mut events: f64) {
        while events > 0.0 && at_risk > 0.0 {
            let count = if events > 1.0 { (at_risk * SAME_RATE).ceil().min(events) } else { 1.0 };
            let rate = at_risk - 0.5 * (count - 1.0);
            let (scale, key, mut term) = (1.0 / rate, rate.to_bits() >> (52 - self.bits), count);
            for power in &mut self.powers {
                term *= scale;
                *power += term;
            }
            self.largest = self.largest.max(scale);
            let (mean, variance) = (count * scale, count * scale * scale);
            match self.bins.iter_mut().rev().find(|bin| bin.0 == key) {
                Some(bin) => *bin = (key, bin.1 + mean, bin.2 + variance),
                None => self.bins.push((key, mean, variance)),
            }
            (at_risk, events) = (at_risk - count, events - count);
        }
    }

    /// The shape and scale of each term, with the `extra` one if it has any chance.
    pub fn terms(&self, extra: Extra) -> impl Iterator<Item = [f64; 2]> + use<'_> {
        let own = self.bins.iter().map(|bin| [bin.1 * bin.1 / bin.2, bin.2 / bin.1]);
        own.chain((extra.scale() > 0.0).then(|| [1.0, extra.scale()]))
    }

    /// The quantile at the normal score `z` by the expansion, if the terms are many enough.
    #[inline]
    pub fn expanded_quantile(&self, extra: Extra, z: f64) -> Option<f64> {
        let scale = extra.scale();
        if MANY_TERMS * self.largest.max(scale).powi(2) >= self.powers[1] {
            return None;
        }
        // The extra term adds log(1 - s (1 - chance) / rate) - log(1 - s / rate) to K(s).
        let (mut whole, mut absent) = (1.0, 1.0);
        let [mean, variance, p3, p4, p5] = self.powers.map(|power| {
            (whole, absent) = (whole * scale, absent * scale * (1.0 - extra.chance));
            power + whole - absent
        });
        // Each r-th cumulant is (r - 1)! times a power sum. These are divided by r! too.
        let (sd, per_variance, y) = (variance.sqrt(), 1.0 / variance, z * z);
        let unit = sd * per_variance;
        let [a, b, c] = [p3 * unit / 3.0, p4 * per_variance / 4.0, p5 * per_variance * unit / 5.0]
            .map(|term| term * per_variance);
        let first = a * (y - 1.0);
        let second = z * (b * (y - 3.0) - a * a * (2.0 * y - 5.0));
        let third = c * (y * (y - 6.0) + 3.0) - 6.0 * a * b * (y * (y - 5.0) + 2.0)
            + a * a * a * (y * (12.0 * y - 53.0) + 17.0) / 1.5;
        Some(mean + sd * (z + first + second + third))
    }

    /// The quantile at the normal score `z`, by saddlepoint.
    pub fn quantile(&self, extra: Extra, z: f64) -> f64 {
        let (scale, [mean, variance, ..]) = (extra.scale(), self.powers);
        // With no events X is zero, and with nobody left X+ is infinite.
        let at_zero = if mean > 0.0 {
            0.0
        } else if scale > 0.0 {
            1.0 - extra.chance
        } else {
            1.0
        };
        if scale == f64::INFINITY && normal::upper_tail(z) <= extra.chance {
            return f64::INFINITY;
        } else if normal::upper_tail(-z) <= at_zero {
            return 0.0;
        }
        let cases: Vec<_> =
            extra.cases().map(|case| GammaSum(self.terms(case).collect()).tails()).collect();
        let gap = |ln_x: f64| normal::score_of_mean(cases.iter().map(|of| of(ln_x.exp()))) - z;
        // The search starts from Wilson and Hilferty's quantile of a gamma variable.
        let scale = if scale.is_finite() { scale } else { 0.0 };
        let (mean, variance) = (mean + scale, variance + scale * scale);
        let spread = variance.sqrt() / (3.0 * mean);
        let root = (1.0 - spread * spread + z * spread).max(0.1);
        secant(mean.ln() + 3.0 * root.ln(), root / (3.0 * spread), gap).exp()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use statrs::distribution::{Beta, ContinuousCDF};

    #[test]
    fn both_routes_give_the_beta_quantiles_of_an_uncensored_sample() {
        for (n, d) in [(1.0, 1.0), (3.0, 2.0), (60.0, 45.0), (1000.0, 27.0), (1e5, 7e4)] {
            let mut rates = Rates::COARSE;
            rates.add(n, d);
            let (law, extra) =
                (Beta::new(n - d + 1.0, d).unwrap(), Extra { at_risk: 1.0, chance: 0.0 });
            for z in [-2.5, -1.96, -0.01, 0.0, 0.7, 1.96, 2.5] {
                for x in
                    rates.expanded_quantile(extra, z).into_iter().chain([rates.quantile(extra, z)])
                {
                    let error = law.cdf((-x).exp()) / normal::upper_tail(z) - 1.0;
                    assert!(
                        error.abs() < if d < 5.0 { 0.02 } else { 0.001 },
                        "{n} {d} {z} {error}"
                    );
                }
            }
        }
    }
}
