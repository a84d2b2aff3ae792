//! The subjects' scores for a hazard, and whatever is linear in them.
//!
//! Let D be the rise of the cumulative hazard at one row, and q = 1 - exp(-D). The n at risk have
//! the information n D^2 (1 - q) / q on log D. A subject's score there is that information times
//! its influence on log D. Without ties it is close to the martingale residual: 1 if the subject
//! fails, less the share of those at risk who do.

use super::timeline::Timeline;
use super::{Pair, Spells};
use crate::error::{Result, require};
use crate::numeric::dense::{add_outer, add_times, product_with_transpose, transpose};
use crate::risk::RiskTable;

/// One group's subjects, and the counts of one cause.
#[derive(Clone, Copy, Debug)]
pub struct Residuals<'a> {
    /// The subjects.
    pub spells: Spells<'a>,
    /// The counts as they were recorded, with the events of the cause.
    pub risk: RiskTable<'a>,
    /// The events of other causes on each row, or nothing.
    pub competing: &'a [f64],
    /// The cause's number; or 0, for all events.
    pub cause: i32,
}

/// The score on one row, for each unit of weight.
#[derive(Clone, Copy, Default)]
struct Score {
    /// What one who fails gains, from the cause and from another.
    jumps: [f64; 2],
    /// What all who are at risk lose.
    drift: f64,
    /// The variance of the whole row's score, if its weights were frequencies.
    variance: f64,
}

impl Residuals<'_> {
    fn is_own(&self, cause: i32) -> bool {
        cause > 0 && (self.cause == 0 || cause == self.cause)
    }

    /// The causes share -log(1 - h), where h is the share that fails from any, in proportion
    /// to their events. So D is f times the cause's own share, with f = -log(1 - h) / h.
    fn score(&self, j: usize) -> Score {
        let n = self.risk.at_risk[j];
        let [own, other] =
            [self.risk.events[j], *self.competing.get(j).unwrap_or(&0.0)].map(|d| d / n);
        let any = own + other;
        // Where all fail, the weights have no influence.
        if !(own > 0.0 && any < 1.0 - 1e-12) {
            return Score::default();
        }
        let factor = -(-any).ln_1p() / any;
        let through_all = own / any * (1.0 / (1.0 - any) - factor);
        let information = own * factor / (own * factor).exp_m1();
        let jumps = [factor + through_all, through_all].map(|slope| information * slope);
        let drift = own * jumps[0] + other * jumps[1];
        let square = own * jumps[0] * jumps[0] + other * jumps[1] * jumps[1];
        Score { jumps, drift, variance: n * (square - drift * drift) }
    }

    /// The number of independent subjects that a count of 1 stands for, in judging how rough a
    /// hazard is. It is Kish's (1965) sum of weights over that of their squares, among the events.
    /// It is less if the rows of a cluster tend to fail at the very same time, as copies do.
    pub fn efficiency(&self) -> f64 {
        let Spells { weight, subject, cause, .. } = self.spells;
        let (mut timeline, mut failing) = (Timeline::new(self.spells), Vec::new());
        // Each cluster's weight at risk, and failing; and the sums of the squared weights at risk.
        let (mut clusters, mut at_risk) = (vec![[0.0; 2]; self.spells.subjects()], [0.0; 2]);
        // The sums of the squared residuals of the rows: by spell, and by cluster.
        let (mut squares, mut residuals) = (0.0, [0.0; 2]);
        let change = |cluster: &mut [f64; 2], at_risk: &mut [f64; 2], by: f64| {
            *at_risk = [at_risk[0] + by * by.abs(), at_risk[1] + by * (2.0 * cluster[0] + by)];
            cluster[0] += by;
        };
        for (j, (&n, &d)) in self.risk.at_risk.iter().zip(self.risk.events).enumerate() {
            while let Some(i) = timeline.begin(j).map(|start| start.spell as usize) {
                change(&mut clusters[subject[i] as usize], &mut at_risk, weight[i]);
            }
            let hazard = if d > 0.0 { d / n } else { 0.0 };
            failing.clear();
            failing.extend(std::iter::from_fn(|| timeline.end(j)));
            add_times(&mut residuals, hazard * hazard, &at_risk);
            for &i in failing.iter().filter(|&&i| self.is_own(cause[i])) {
                let (w, [present, failed]) = (weight[i], &mut clusters[subject[i] as usize]);
                squares += w * w;
                residuals[0] += w * w * (1.0 - 2.0 * hazard);
                residuals[1] += w * (w + 2.0 * (*failed - hazard * *present));
                *failed += w;
            }
            for &i in &failing {
                clusters[subject[i] as usize][1] = 0.0;
                change(&mut clusters[subject[i] as usize], &mut at_risk, -weight[i]);
            }
        }
        let kish = if squares > 0.0 { self.risk.events.iter().sum::<f64>() / squares } else { 1.0 };
        let is_clustered = residuals[1] > residuals[0] + 1e-9 * squares;
        if is_clustered { kish * residuals[0] / residuals[1] } else { kish }
    }
}

/// Some estimates whose influences are linear in the scores, summed within bins of rows.
#[derive(Clone, Debug)]
pub struct Statistic<'a> {
    residuals: Residuals<'a>,
    /// The number of rows up to the end of each bin.
    ends: Vec<usize>,
    /// The derivatives in the bins' scores, estimate by estimate.
    pub slopes: Vec<f64>,
}

/// A [`Statistic`] in a form in which a spell has few terms. Each bin has two elements: the score
/// within it, and the weight that was at risk throughout all the bins before it.
struct Sparse {
    /// For each number of rows passed: the bin of the last, and its drift so far.
    passed: Vec<(usize, f64)>,
    /// The last row's jumps.
    jumps: Vec<[f64; 2]>,
    slopes: Vec<f64>,
}

impl<'a> Statistic<'a> {
    /// # Errors
    /// Unless the bins divide all the rows between them, and have `slopes`.
    pub fn new(residuals: Residuals<'a>, ends: Vec<usize>, slopes: Vec<f64>) -> Result<Self> {
        let is_whole = ends.is_sorted() && ends.last() == Some(&residuals.risk.rows());
        require(is_whole && slopes.len() % ends.len() == 0, "the stored spline is damaged")?;
        Ok(Self { residuals, ends, slopes })
    }

    /// The number of rows up to the end of each bin.
    pub fn ends(&self) -> &[usize] {
        &self.ends
    }

    /// The estimates that a linear `function` makes of these.
    pub fn map(&self, function: impl Fn(&[f64]) -> Vec<f64>) -> Self {
        let by_bin = transpose(&self.slopes, self.ends.len());
        let mapped: Vec<f64> = by_bin.chunks(self.size()).flat_map(function).collect();
        self.with_slopes(transpose(&mapped, mapped.len() / self.ends.len()))
    }

    /// The estimates that have these `slopes` in the same bins.
    pub fn with_slopes(&self, slopes: Vec<f64>) -> Self {
        Self { residuals: self.residuals, ends: self.ends.clone(), slopes }
    }

    /// The number of estimates.
    pub fn size(&self) -> usize {
        self.slopes.len() / self.ends.len()
    }

    /// The number of independent subjects or clusters behind them.
    pub fn clusters(&self) -> usize {
        self.residuals.spells.subject.iter().max().map_or(0, |&last| last as usize + 1)
    }

    /// Whether these estimates can vary together with the `other`.
    pub fn is_linked(&self, other: &Statistic) -> bool {
        self.residuals.spells.is_linked(&other.residuals.spells)
    }

    /// Each bin's rows.
    fn bins(&self) -> impl Iterator<Item = std::ops::Range<usize>> + '_ {
        [&0].into_iter().chain(&self.ends).zip(&self.ends).map(|(&from, &to)| from..to)
    }

    fn sparse(&self) -> Sparse {
        let (mut passed, mut jumps, mut totals) = (vec![(0, 0.0)], vec![[0.0; 2]], Vec::new());
        for (bin, rows) in self.bins().enumerate() {
            let mut drift = 0.0;
            for score in rows.map(|j| self.residuals.score(j)) {
                drift += score.drift;
                passed.push((bin, drift));
                jumps.push(score.jumps);
            }
            totals.push(drift);
        }
        let mut slopes = Vec::with_capacity(2 * self.slopes.len());
        for own in self.slopes.chunks(totals.len()) {
            let mut lost = 0.0;
            for (&slope, total) in own.iter().zip(&totals) {
                slopes.extend([slope, -lost]);
                lost += slope * total;
            }
        }
        Sparse { passed, jumps, slopes }
    }

    /// The covariance with the `other` estimates, with a row for each of these.
    pub fn covariance(&self, other: &Statistic) -> Vec<f64> {
        let residuals = [&self.residuals, &other.residuals];
        let own = self.sparse();
        let second = (!std::ptr::addr_eq(self, other)).then(|| other.sparse());
        let sparse = [&own, second.as_ref().unwrap_or(&own)];
        let terms = |side: usize, i: usize| {
            let (spells, Sparse { passed, jumps, .. }) = (&residuals[side].spells, sparse[side]);
            let (weight, cause, end) = (spells.weight[i], spells.cause[i], spells.end[i] as usize);
            let ((first, before), (last, drift)) = (passed[spells.first[i] as usize], passed[end]);
            let jump =
                f64::from(cause > 0) * jumps[end][usize::from(!residuals[side].is_own(cause))];
            let whole = f64::from(first < last);
            [
                (2 * first, before),
                (2 * first + 1, -whole),
                (2 * last, jump - drift),
                (2 * last + 1, whole),
            ]
            .map(|(k, term)| (k, weight * term))
        };
        let sizes = [2 * self.ends.len(), 2 * other.ends.len()];
        let products =
            Pair::new([self.residuals.spells, other.residuals.spells]).covariances(sizes, terms);
        let half = product_with_transpose(&sparse[1].slopes, &products, sizes[1]);
        product_with_transpose(&own.slopes, &half, sizes[0])
    }

    /// The covariance of these estimates if the subjects were independent and alike in weight,
    /// and a count of 1 stood for `efficiency` of them.
    pub fn covariance_of_counts(&self, efficiency: f64) -> Vec<f64> {
        let mut covariance = vec![0.0; self.size().pow(2)];
        for (bin, rows) in self.bins().enumerate() {
            let variance: f64 = rows.map(|j| self.residuals.score(j).variance).sum();
            let slopes: Vec<f64> =
                self.slopes[bin..].iter().step_by(self.ends.len()).copied().collect();
            add_outer(&mut covariance, variance / efficiency, &slopes, &slopes);
        }
        covariance
    }
}
