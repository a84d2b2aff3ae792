//! The law of a rank statistic given its risk sets.
//!
//! At each time the d events fall on the groups as a hypergeometric draw from those at risk.
//! The draws are taken as independent, so the statistic's cumulant generating function is the
//! sum of theirs. That needs no likeness of censoring between the groups.

use super::{OVERFLOW, Sample};
use crate::error::{Result, require};
use crate::numeric::{normal, root};
use crate::parallel;
use crate::risk::Kind;
use crate::saddle::{Cgf, Inversion, Tilt, solve_saddlepoint};
use statrs::function::gamma::ln_gamma;
use std::ops::Range;

/// A draw with more outcomes than this is not listed, but matched in three cumulants.
pub const MOST_OUTCOMES: usize = 256;

/// A statistic this close to an end of its range, as a share of the range, is at that end.
const AT_END: f64 = 1e-12;

/// The rough cost of an outcome in the search for both limits of a ratio.
const LIMIT_NANOS: usize = 2000;

/// A sum of independent draws, each centred on its mean.
#[derive(Clone, Default)]
pub struct RiskSetLaw {
    /// Whether every draw is listed, however many outcomes it has.
    lists_all: bool,
    /// The value and the logarithm of the chance of each outcome of each draw.
    outcomes: Vec<[f64; 2]>,
    /// The outcomes of each draw, and the number of copies of it.
    draws: Vec<(Range<usize>, f64)>,
    observed: f64,
    /// The greatest common divisor of the gaps between outcomes. It is next to nothing unless the
    /// sum lies on a lattice, as the unweighted statistic does.
    span: f64,
}

impl RiskSetLaw {
    /// The law of the sum of W (d_g - d n_g / n) z_g, for the groups' `scores` z.
    ///
    /// # Errors
    /// If interrupted, or unless each group has a score. The weights must be frequencies.
    pub fn of_events(sample: &Sample, scores: &[f64]) -> Result<Self> {
        Self::default().with_events(sample, scores)
    }

    fn with_events(mut self, sample: &Sample, scores: &[f64]) -> Result<Self> {
        require(scores.len() == sample.groups, "each group needs one score")?;
        for stratum in 0..sample.strata() {
            sample
                .walk_back(stratum, |set| self.add(set.at_risk, set.events, scores, set.weight))?;
        }
        require(self.observed.is_finite(), OVERFLOW)?;
        Ok(self)
    }

    /// The law of the events in the other of two groups than the `reference`. Matched cumulants
    /// would not survive a large tilt, so every outcome is listed.
    ///
    /// # Errors
    /// As for [`of_events`](Self::of_events).
    pub fn of_count(sample: &Sample, reference: usize) -> Result<Self> {
        let law = Self { lists_all: true, ..Self::default() };
        law.with_events(sample, &[0, 1].map(|g| f64::from(g != reference)))
    }

    /// The law at this `log_ratio`. Each draw is then Fisher's noncentral hypergeometric, and
    /// the cumulant generating function is K(s + log r) - K(log r).
    pub fn tilted(&self, log_ratio: f64) -> Self {
        let mut law = self.clone();
        for (range, copies) in &law.draws {
            let outcomes = &mut law.outcomes[range.clone()];
            outcomes.iter_mut().for_each(|[value, ln_chance]| *ln_chance += log_ratio * *value);
            let top = outcomes.iter().map(|outcome| outcome[1]).fold(f64::MIN, f64::max);
            let masses =
                outcomes.iter().map(|[value, ln_chance]| [(ln_chance - top).exp(), *value]);
            let [total, sum] =
                masses.fold([0.0; 2], |sums, at| [sums[0] + at[0], sums[1] + at[0] * at[1]]);
            let (mean, ln_total) = (sum / total, top + total.ln());
            outcomes.iter_mut().for_each(|at| *at = [at[0] - mean, at[1] - ln_total]);
            law.observed -= copies * mean;
        }
        law
    }

    /// The log ratios at which one mid-p-value and then the other has the normal score `z`. One
    /// is infinite if the count is at an end of its range. The search starts near a `guess`.
    ///
    /// # Errors
    /// If interrupted.
    pub fn ratio_limits(&self, z: f64, guess: f64) -> Result<[f64; 2]> {
        let guess = if guess.is_finite() { guess } else { 0.0 };
        let slope = self.tilt(guess).k2.sqrt().max(0.5);
        let limits = parallel::map([-1.0, 1.0], LIMIT_NANOS * self.outcomes.len(), |side: f64| {
            let end = self.end(side).0;
            if side * (end - self.observed) <= AT_END.sqrt() {
                return Ok(side * f64::INFINITY);
            }
            let score = |log_ratio: f64| match self.tilted(log_ratio).mid_p() {
                Ok(tails) => -normal::score_of_mean([tails].into_iter()) - side * z,
                Err(_) => 0.0,
            };
            let limit = root::secant(guess + side * z / slope, slope, score);
            parallel::checkpoint().map(|()| limit)
        })?;
        Ok([limits[0], limits[1]])
    }

    /// The law of the log-rank statistic of the censorings in the second of two groups. At a
    /// tie, those who fail are not at risk of being censored.
    ///
    /// # Errors
    /// If interrupted, or unless there are two groups.
    pub fn of_censorings(sample: &Sample) -> Result<Self> {
        require(sample.groups == 2, "follow-up is compared between two groups")?;
        let mut law = Self::default();
        for stratum in 0..sample.strata() {
            sample.walk_back(stratum, |set| {
                let mut censored = [0.0; 2];
                for (_, kind, row) in set.records.iter().map(|record| record.parts()) {
                    if kind.is_exit() && kind != Kind::Event {
                        censored[sample.group(row)] += sample.sorted.observations().weight(row);
                    }
                }
                let at_risk = [0, 1].map(|g| set.at_risk[g] - set.events[g]);
                law.add(&at_risk, &censored, &[0.0, 1.0], 1.0);
            })?;
        }
        Ok(law)
    }

    fn add(&mut self, at_risk: &[f64], drawn: &[f64], scores: &[f64], weight: f64) {
        let (n, d): (f64, f64) = (at_risk.iter().sum(), drawn.iter().sum());
        if d == 0.0 || d >= n || weight == 0.0 {
            return;
        }
        let total = |counts: &[f64]| counts.iter().zip(scores).map(|(n, z)| n * z).sum::<f64>();
        let mean = total(at_risk) / n;
        let groups = at_risk.iter().zip(scores).filter(|group| *group.0 > 0.0);
        let groups = groups.map(|(&size, score)| [size, weight * (score - mean)]);
        if groups.clone().zip(groups.clone().skip(1)).all(|(a, b)| a[1] == b[1]) {
            return;
        }
        for (a, b) in groups.clone().zip(groups.clone().skip(1)) {
            // A span that has shrunk to rounding error must not be taken for none at all.
            let span = common_divisor(self.span, (a[1] - b[1]).abs());
            self.span = if self.span > 0.0 { span.min(self.span) } else { span };
        }
        self.observed += weight * (total(drawn) - d * mean);
        let (first, mut copies) = (self.outcomes.len(), 1.0);
        let start = || [0.0, -ln_choose(n, d)];
        let limit = if self.lists_all { usize::MAX } else { first + MOST_OUTCOMES };
        if d == 1.0 || !self.list(&groups.clone().collect::<Vec<_>>(), [n, d], start(), limit) {
            // So many copies of one subject's score, times this factor, have the variance and
            // skewness of the draw. For one event they are the draw itself.
            let factor = if d == 1.0 { 1.0 } else { (n - 2.0 * d) / (n - 2.0) };
            let factor = factor.abs().max(0.01).copysign(factor);
            copies = d * (n - d) / (n - 1.0) / (factor * factor);
            self.outcomes.truncate(first);
            self.outcomes.extend(groups.map(|[size, score]| [factor * score, (size / n).ln()]));
        }
        self.draws.push((first..self.outcomes.len(), copies));
    }

    /// Lists each way to draw d of the n in these `groups`, on top of the outcome `so_far`.
    /// It stops, and gives `false`, once the outcomes pass the `limit`.
    fn list(
        &mut self,
        groups: &[[f64; 2]],
        [n, d]: [f64; 2],
        so_far: [f64; 2],
        limit: usize,
    ) -> bool {
        let Some((&[size, score], rest)) = groups.split_first().filter(|_| d > 0.0) else {
            self.outcomes.push(so_far);
            return self.outcomes.len() <= limit;
        };
        let counts = (d - (n - size)).max(0.0) as u64..=d.min(size) as u64;
        counts.map(|count| count as f64).all(|count| {
            let outcome = [so_far[0] + count * score, so_far[1] + ln_choose(size, count)];
            self.list(rest, [n - size, d - count], outcome, limit)
        })
    }

    /// The end of the range in the direction `sign`, and the chance of being there.
    fn end(&self, sign: f64) -> (f64, f64) {
        let (mut end, mut ln_chance) = (0.0, 0.0);
        for (range, copies) in &self.draws {
            let outcomes = self.outcomes[range.clone()].iter();
            let most = outcomes.clone().map(|outcome| sign * outcome[0]).fold(0.0, f64::max);
            let there = outcomes.filter(|outcome| sign * outcome[0] >= most * (1.0 - AT_END));
            end += copies * sign * most;
            ln_chance += copies * there.map(|outcome| outcome[1].exp()).sum::<f64>().ln();
        }
        (end, ln_chance.exp())
    }

    /// The spacing of the lattice that the sum lies on; zero if nothing is drawn.
    pub(super) fn span(&self) -> f64 {
        self.span
    }

    /// The lower and upper mid-p-values, by the formula of Lugannani and Rice. At an end of the
    /// range, which has no saddlepoint, they are exact.
    ///
    /// # Errors
    /// If interrupted.
    pub fn mid_p(self) -> Result<[f64; 2]> {
        let (observed, sign) = (self.observed, 1f64.copysign(self.observed));
        let (end, at_end) = self.end(sign);
        let inversion = Inversion::new(self);
        let is_inside = sign * (end - observed) > AT_END * end.abs();
        let tilt = is_inside.then(|| solve_saddlepoint(&inversion.cgf, observed, 0.0)).flatten();
        parallel::checkpoint()?;
        // Close to an end the formula can fail. The tail is then held to Chernoff's bound.
        let beyond = tilt.map_or(0.5 * at_end, |tilt| {
            let tail = inversion.mid_tails(tilt, inversion.cgf.span)[usize::from(sign > 0.0)];
            tail.min((-tilt.exponent()).exp()).max(at_end)
        });
        Ok(if sign > 0.0 { [1.0 - beyond, beyond] } else { [beyond, 1.0 - beyond] })
    }
}

/// Euclid's algorithm, in which a remainder that rounding explains is none.
fn common_divisor(mut a: f64, mut b: f64) -> f64 {
    let rounding = 1e-9 * a.max(b);
    while b > rounding {
        (a, b) = (b, (a - b * (a / b).round()).abs());
    }
    a
}

/// The logarithm of the binomial coefficient. A short product keeps its digits at any n.
pub(super) fn ln_choose(n: f64, k: f64) -> f64 {
    match k.min(n - k) {
        few @ ..=32.0 => {
            (0..few as u32).map(f64::from).map(|i| (n - i) / (i + 1.0)).map(f64::ln).sum()
        }
        _ => ln_gamma(n + 1.0) - ln_gamma(k + 1.0) - ln_gamma(n - k + 1.0),
    }
}

impl Cgf for RiskSetLaw {
    fn tilt(&self, s: f64) -> Tilt {
        let (mut sums, mut masses) = ([0.0; 5], Vec::new());
        for (range, copies) in &self.draws {
            let outcomes = self.outcomes[range.clone()].iter();
            let exponents = outcomes.clone().map(|[value, ln_chance]| s * value + ln_chance);
            let top = exponents.clone().fold(f64::NEG_INFINITY, f64::max);
            masses.clear();
            masses.extend(exponents.map(|exponent| (exponent - top).exp()));
            let total: f64 = masses.iter().sum();
            let moment = |about: f64, order: i32| {
                let terms = outcomes.clone().zip(&masses);
                terms.map(|(at, mass)| mass * (at[0] - about).powi(order)).sum::<f64>() / total
            };
            let mean = moment(0.0, 1);
            let k2 = moment(mean, 2);
            let own =
                [top + total.ln(), mean, k2, moment(mean, 3), moment(mean, 4) - 3.0 * k2 * k2];
            sums.iter_mut().zip(own).for_each(|(sum, own)| *sum += copies * own);
        }
        let [shifted_cgf, offset, k2, k3, k4] = sums;
        Tilt { s, anchor: 0.0, shifted_cgf, offset, k2, k3, k4 }
    }

    fn domain(&self) -> (f64, f64) {
        (f64::NEG_INFINITY, f64::INFINITY)
    }

    fn support(&self) -> (f64, f64) {
        (self.end(-1.0).0, self.end(1.0).0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_draw_has_the_hypergeometric_cumulants_whether_listed_or_matched() {
        let (at_risk, scores) = ([50.0, 30.0, 20.0], [0.0, 1.0, 4.0]);
        let moment =
            |order| (0..3).map(|g| at_risk[g] * (scores[g] - 1.1f64).powi(order)).sum::<f64>();
        for (d, is_listed) in [(1.0, true), (6.0, true), (40.0, false), (70.0, false), (98.0, true)]
        {
            let mut law = RiskSetLaw::default();
            law.add(&at_risk, &[d, 0.0, 0.0], &scores, 1.0);
            assert_eq!(law.draws[0].1 == 1.0, is_listed);
            let (tilt, spread) = (law.tilt(0.0), d * (100.0 - d) / 99.0 / 100.0);
            assert!(tilt.cgf().abs() < 1e-9 && tilt.mean().abs() < 1e-9);
            assert!((tilt.k2 - spread * moment(2)).abs() < 1e-9);
            assert!((tilt.k3 - spread * moment(3) * (100.0 - 2.0 * d) / 98.0).abs() < 1e-9);
        }
    }
}
