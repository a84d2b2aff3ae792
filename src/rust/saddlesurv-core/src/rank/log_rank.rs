//! The weighted log-rank statistic and its covariance.

use super::cox::TieRule;
use super::robust;
use super::sample::Sample;
use super::walk::{RiskSet, Stretch};
use crate::error::Result;
use crate::influence::Sampling;
use crate::parallel;
use std::iter::{once, repeat};

/// The rough cost of a record for each group.
const RECORD_NANOS: usize = 10;

/// How the covariance of the score is estimated.
#[derive(Clone, Copy)]
pub enum Variance<'a> {
    /// The sum of W^2 d (n - d)/(n - 1) (diag(p) - p p'), with p_g = n_g / n. The
    /// weights must be frequencies.
    Hypergeometric,
    /// The same without (n - d)/(n - 1), which has no meaning for fractional weights.
    Breslow,
    /// The sum of squares of the score residuals, added up within each subject or cluster.
    Robust(&'a Sampling<'a>),
}

/// Sums over all strata and event times, with an element for each group g.
#[derive(Clone, Debug)]
pub struct LogRank {
    /// The sum of W d_g.
    pub observed: Vec<f64>,
    /// The sum of W d n_g / n.
    pub expected: Vec<f64>,
    /// The sum of d n_g / n, without W.
    pub expected_events: Vec<f64>,
    /// Observed less expected, summed term by term.
    pub score: Vec<f64>,
    /// The score's covariance matrix, row by row.
    pub covariance: Vec<f64>,
}

impl LogRank {
    /// The statistic of `sample`.
    ///
    /// # Errors
    /// If interrupted, or the clusters do not fit the rows.
    pub fn new(sample: &Sample, variance: Variance) -> Result<Self> {
        let zeros = || Self::zeros(sample.groups);
        let (mut sums, correct_ties) = (zeros(), matches!(variance, Variance::Hypergeometric));
        for stratum in 0..sample.strata() {
            let stretches = sample.stretches(stratum)?;
            let records: usize = stretches.iter().map(Stretch::size).sum();
            let work = stretches.into_iter().zip(once(Some(sums)).chain(repeat(None)));
            let nanos = RECORD_NANOS * sample.groups * records;
            let parts = parallel::map(work, nanos, |(stretch, so_far)| {
                // Each thread makes its own sums, lest two write to one line of the cache.
                let mut part = so_far.unwrap_or_else(zeros);
                stretch.walk_back(
                    #[inline(always)]
                    |set| part.add(set, correct_ties),
                )?;
                Ok(part)
            })?;
            sums = parts.into_iter().reduce(Self::plus).unwrap_or_else(zeros);
        }
        complete_covariance(&mut sums.covariance);
        if let Variance::Robust(sampling) = variance {
            let variances: Vec<f64> =
                sums.covariance.iter().step_by(sample.groups + 1).copied().collect();
            let null = (&vec![1.0; sample.groups][..], TieRule::Breslow);
            sums.covariance = robust::covariance(sample, null, sampling, &variances)?;
        }
        Ok(sums)
    }

    fn zeros(groups: usize) -> Self {
        let [observed, expected, expected_events, score] = [(); 4].map(|()| vec![0.0; groups]);
        Self { observed, expected, expected_events, score, covariance: vec![0.0; groups * groups] }
    }

    fn plus(mut self, other: Self) -> Self {
        let add = |sums: &mut [f64], terms: &[f64]| {
            sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
        };
        add(&mut self.observed, &other.observed);
        add(&mut self.expected, &other.expected);
        add(&mut self.expected_events, &other.expected_events);
        add(&mut self.score, &other.score);
        add(&mut self.covariance, &other.covariance);
        self
    }

    /// Adds one time. Of the covariance, only the part above the diagonal is kept.
    #[inline(always)]
    fn add(&mut self, set: &RiskSet, correct_ties: bool) {
        let (n, d, groups) = (set.all_at_risk, set.all_events, set.at_risk.len());
        // Without events the terms are zero. With two groups, adding them costs less than a
        // branch that chance decides.
        if (if groups == 2 { n } else { d }) <= 0.0 {
            return;
        }
        let ties = if correct_ties && d > 1.0 { (n - d) / (n - 1.0) } else { 1.0 };
        let spread = set.weight * set.weight * (d / n) * ties;
        // With slices of a known length, the loop is unrolled for two groups.
        let (observed, expected) = (&mut self.observed[..groups], &mut self.expected[..groups]);
        let (unweighted, score) = (&mut self.expected_events[..groups], &mut self.score[..groups]);
        let covariance = &mut self.covariance[..groups * groups];
        for g in 0..groups {
            if groups > 2 && set.at_risk[g] <= 0.0 {
                continue;
            }
            let share = set.at_risk[g] / n;
            observed[g] += set.weight * set.events[g];
            expected[g] += set.weight * d * share;
            unweighted[g] += d * share;
            score[g] += set.weight * (set.events[g] - d * share);
            let row = &mut covariance[g * groups..][g + 1..groups];
            for (cell, other) in row.iter_mut().zip(&set.at_risk[g + 1..]) {
                *cell -= spread * share * other;
            }
        }
    }
}

/// Fills a `covariance` matrix from its part above the diagonal. Each row adds up to zero, which
/// gives the diagonal without cancellation.
pub(super) fn complete_covariance(covariance: &mut [f64]) {
    let groups = covariance.len().isqrt();
    for g in 0..groups {
        for h in g + 1..groups {
            let cell = covariance[g * groups + h];
            covariance[h * groups + g] = cell;
            covariance[g * groups + g] -= cell;
            covariance[h * groups + h] -= cell;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rank::Family;
    use crate::risk::{Observations, SortedObservations, Ties};

    #[test]
    fn agrees_with_four_subjects_worked_by_hand() {
        let observations = Observations::new(&[1.0, 2.0, 2.0, 3.0], &[1.0, 1.0, 1.0, 0.0]);
        let sorted = SortedObservations::new(observations, Ties::Exact, true).unwrap();
        let sample = Sample::new(&sorted, &[1, 1, 2, 2], 2, Family::LOG_RANK).unwrap();
        let sums = LogRank::new(&sample, Variance::Hypergeometric).unwrap();
        assert!((sums.expected[0] - (1.0 / 2.0 + 2.0 / 3.0)).abs() < 1e-15);
        assert!((sums.covariance[0] - (1.0 / 4.0 + 2.0 / 9.0)).abs() < 1e-15);
    }
}
