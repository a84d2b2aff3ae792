//! Calibration weights (Deville and Sarndal 1992), or entropy balancing (Hainmueller 2012).
//!
//! Let c_i be a subject's covariates, less the target's means. Its share w_i of its group is
//! proportional to its prior weight times exp(l'c_i), where l makes the sum of w_i c_i zero.
//! That l minimises the logarithm of the sum of those products, which is convex.

use crate::error::{Result, require};
use crate::numeric::dense::{Cholesky, add_outer, add_times, dot};
use crate::parallel;

/// Newton's method stops when every mean is within the first of these of the target, in standard
/// deviations. If it stalls before that, the second is still close enough.
const BALANCED: (f64, f64) = (1e-12, 1e-8);
/// A target on the edge of a group's data is reached only in the limit, by a factor e a step.
const MAX_STEPS: usize = 100;
/// A covariate is redundant if the others leave less than this share of its mean square.
const REDUNDANT: f64 = 1e-10;
/// A subject whose leverage is within this of 1 fixes a slope alone, and has no residual.
const ALONE: f64 = 1e-6;
/// The rough cost of one covariate of one subject.
const VALUE_NANOS: usize = 30;
/// Products are summed in blocks of this many subjects for each covariate.
const BLOCK_ROWS: usize = 256;

/// The covariates of some subjects, column by column.
#[derive(Clone, Copy)]
pub struct Covariates<'a> {
    /// The values, which are finite.
    pub columns: &'a [&'a [f64]],
    /// Each subject's weight before adjustment, which is not negative.
    pub prior: &'a [f64],
}

/// What the weights do to one group.
#[derive(Clone, Debug)]
pub struct GroupBalance {
    /// The covariates' means, before and after.
    pub means: [Vec<f64>; 2],
    /// Kish's (1965) effective sample size, before and after.
    pub sizes: [f64; 2],
    /// If no weights reach the target, the covariate that starts furthest from it.
    pub unreached: Option<usize>,
}

/// The weights of all groups, with the columns of an [`Adjustment`](super::Adjustment).
#[derive(Clone, Debug, Default)]
pub struct Balanced {
    /// The factor on each prior weight. It keeps a group's total as it was.
    pub factor: Vec<f64>,
    /// c, subject by subject, in standard deviations.
    pub covariates: Vec<f64>,
    /// w.
    pub share: Vec<f64>,
    /// 1 / sqrt(1 - h), for the leverage h.
    pub inflation: Vec<f64>,
    /// M^-1, group by group.
    pub inverses: Vec<f64>,
    /// The groups.
    pub groups: Vec<GroupBalance>,
}

impl Covariates<'_> {
    /// The means under these `weights`.
    pub fn means(&self, weights: &[f64]) -> Vec<f64> {
        let total: f64 = weights.iter().sum();
        // Taken about one of the values, the mean of a constant is exact.
        let mean = |column: &&[f64]| {
            let terms = column.iter().zip(weights).map(|(x, weight)| weight * (x - column[0]));
            column[0] + terms.sum::<f64>() / total
        };
        self.columns.iter().map(mean).collect()
    }

    /// The standard deviations about the prior `means`; or 1, for a constant.
    fn scales(&self, means: &[f64]) -> Vec<f64> {
        let total: f64 = self.prior.iter().sum();
        let scale = |(column, mean): (&&[f64], &f64)| {
            let squares =
                column.iter().zip(self.prior).map(|(x, prior)| prior * (x - mean).powi(2));
            Some((squares.sum::<f64>() / total).sqrt()).filter(|sd| sd.is_normal()).unwrap_or(1.0)
        };
        self.columns.iter().zip(means).map(scale).collect()
    }

    /// The `subjects`, each as 1 and then its distances from the `means` in these `scales`.
    fn gather(
        &self,
        subjects: impl ExactSizeIterator<Item = usize>,
        means: &[f64],
        scales: &[f64],
    ) -> Group {
        let (columns, mut group) = (self.columns, Group::default());
        group.size = columns.len() + 1;
        group.rows.reserve_exact(subjects.len() * group.size);
        for i in subjects {
            group.prior.push(self.prior[i]);
            group.rows.push(1.0);
            group.rows.extend((0..columns.len()).map(|k| (columns[k][i] - means[k]) / scales[k]));
        }
        group
    }

    /// For each covariate, whether it is a linear function of those before it.
    ///
    /// # Errors
    /// If interrupted.
    pub fn redundant(&self) -> Result<Vec<bool>> {
        let (count, size, means) =
            (self.prior.len(), self.columns.len() + 1, self.means(self.prior));
        let (scales, mut moments) = (self.scales(&means), vec![0.0; size * size]);
        let block = BLOCK_ROWS * size;
        let sums = parallel::map((0..count).step_by(block), VALUE_NANOS * count * size, |first| {
            let own = self.gather(first..count.min(first + block), &means, &scales);
            let mut sums = vec![0.0; size * size];
            own.rows().zip(&own.prior).for_each(|(row, &w)| add_outer(&mut sums, w, row, row));
            Ok(sums)
        })?;
        sums.iter().for_each(|own| add_times(&mut moments, 1.0, own));
        let factor = Cholesky::new(moments, size, REDUNDANT);
        Ok(factor.rows().skip(1).map(|row| row[row.len() - 1] == 0.0).collect())
    }
}

#[derive(Default)]
struct Group {
    rows: Vec<f64>,
    prior: Vec<f64>,
    size: usize,
}

/// A group under the weights of one l.
struct Tilt {
    slopes: Vec<f64>,
    /// The logarithm of the sum of the weights, which is to be least.
    objective: f64,
    share: Vec<f64>,
    /// The sum of w x x', where x is 1 and then c. Its first row holds the means.
    moments: Vec<f64>,
}

impl Tilt {
    fn factor(&self) -> Cholesky {
        Cholesky::new(self.moments.clone(), self.slopes.len(), REDUNDANT)
    }

    fn means(&self) -> &[f64] {
        &self.moments[1..self.slopes.len()]
    }

    /// The covariate whose mean is furthest from the target, if by more than the `tolerance`.
    fn unbalanced(&self, tolerance: f64) -> Option<usize> {
        let gaps = self.means().iter().map(|mean| mean.abs()).enumerate();
        gaps.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|gap| gap.1 > tolerance).map(|gap| gap.0)
    }
}

impl Group {
    fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.rows.chunks_exact(self.size)
    }

    fn tilt(&self, slopes: Vec<f64>) -> Tilt {
        let exponent = |(row, &prior)| if prior > 0.0 { dot(row, &slopes) } else { f64::MIN };
        let mut share: Vec<f64> = self.rows().zip(&self.prior).map(exponent).collect();
        let most = share.iter().copied().fold(f64::MIN, f64::max);
        share.iter_mut().zip(&self.prior).for_each(|(w, prior)| *w = prior * (*w - most).exp());
        let (total, mut moments) = (share.iter().sum::<f64>(), vec![0.0; self.size * self.size]);
        for (row, w) in self.rows().zip(&mut share) {
            *w /= total;
            add_outer(&mut moments, *w, row, row);
        }
        Tilt { slopes, objective: most + total.ln(), share, moments }
    }

    /// Newton's method, from the prior weights on.
    fn solve(&self, mut at: Tilt) -> Result<Tilt> {
        // If the target can be reached, the objective never falls below this.
        let floor =
            self.prior.iter().filter(|&&prior| prior > 0.0).fold(f64::MAX, |a, &b| b.min(a)).ln();
        for _ in 0..MAX_STEPS {
            parallel::checkpoint()?;
            if at.unbalanced(BALANCED.0).is_none() || at.objective < floor - 1.0 {
                break;
            }
            let mut step = [&[0.0], at.means()].concat();
            at.factor().solve(&mut step);
            let gain = dot(&step[1..], at.means());
            step[0] = 0.0;
            let mut trials = (0..40).filter(|_| gain > BALANCED.0.powi(2)).map(|halvings| {
                let mut slopes = at.slopes.clone();
                add_times(&mut slopes, -0.5_f64.powi(halvings), &step);
                self.tilt(slopes)
            });
            // Close to the minimum, the gain is lost in the objective's rounding error.
            let Some(next) = trials.find(|next| next.objective < at.objective + 1e-10) else {
                break;
            };
            at = next;
        }
        Ok(at)
    }

    /// A covariate whose target lies outside its range, if any does.
    fn out_of_range(&self) -> Option<usize> {
        let is_beyond = |k: usize, side: f64| {
            let mut rows = self.rows().zip(&self.prior);
            rows.all(|(row, &prior)| prior == 0.0 || side * row[k + 1] > BALANCED.1)
        };
        (0..self.size - 1).find(|&k| is_beyond(k, 1.0) || is_beyond(k, -1.0))
    }
}

/// The weights that give each of so many `groups` the target's `means`. `group` has each
/// subject's, counted from 1. A subject may stand for several identical `copies`.
///
/// ```
/// use saddlesurv_core::influence::{Covariates, balance};
///
/// // One of four is a woman, and half of the target are.
/// let covariates = Covariates { columns: &[&[1.0, 0.0, 0.0, 0.0]], prior: &[1.0; 4] };
/// let weights = balance(covariates, (&[1; 4], 1), None, &[0.5])?;
/// assert!((weights.factor[0] - 2.0).abs() < 1e-9);
/// # Ok::<(), saddlesurv_core::Error>(())
/// ```
///
/// # Errors
/// If the columns do not fit together, a group has no weight, or if interrupted.
pub fn balance(
    covariates: Covariates,
    (group, groups): (&[i32], usize),
    copies: Option<&[f64]>,
    means: &[f64],
) -> Result<Balanced> {
    let (count, size) = (covariates.prior.len(), means.len());
    let scales = covariates.scales(&covariates.means(covariates.prior));
    let fits = covariates.columns.len() == size
        && covariates.columns.iter().all(|column| column.len() == count)
        && [group.len(), copies.map_or(count, <[f64]>::len)] == [count; 2]
        && group.iter().all(|&code| (1..=groups).contains(&(code as usize)));
    require(fits, "columns differ in length")?;
    let mut members = vec![Vec::new(); groups];
    (0..count).for_each(|i| members[group[i] as usize - 1].push(i));
    let copies = |i: usize| copies.map_or(1.0, |copies| copies[i]);
    let solved = parallel::map(&members, VALUE_NANOS * count * size, |members| {
        let own = covariates.gather(members.iter().copied(), means, &scales);
        require(own.prior.iter().any(|&prior| prior > 0.0), "a group has no weight")?;
        let describe = |tilt: &Tilt| {
            let squares = tilt.share.iter().zip(members).map(|(w, &i)| w * w / copies(i));
            let found = (0..size).map(|k| means[k] + scales[k] * tilt.means()[k]);
            (found.collect::<Vec<_>>(), 1.0 / squares.sum::<f64>())
        };
        let (start, beyond) = (own.tilt(vec![0.0; size + 1]), own.out_of_range());
        let (before, furthest) = (describe(&start), start.unbalanced(0.0));
        let tilt = if beyond.is_some() { start } else { own.solve(start)? };
        let (after, unreached) =
            (describe(&tilt), beyond.or(tilt.unbalanced(BALANCED.1).and(furthest)));
        let inverse = tilt.factor().inverse();
        let inflation = |((row, w), &i): ((&[f64], &f64), &usize)| {
            let terms = inverse.chunks_exact(size + 1).zip(row).map(|(own, x)| x * dot(own, row));
            let left = 1.0 - w / copies(i) * terms.sum::<f64>();
            if left > ALONE { 1.0 / left.sqrt() } else { 1.0 }
        };
        let inflation: Vec<f64> = own.rows().zip(&tilt.share).zip(members).map(inflation).collect();
        let balance =
            GroupBalance { means: [before.0, after.0], sizes: [before.1, after.1], unreached };
        Ok((own, tilt.share, inflation, inverse, balance))
    })?;
    let [factor, share, inflation, covariates] =
        [1, 1, 1, size].map(|each| vec![0.0; count * each]);
    let mut all = Balanced { factor, covariates, share, inflation, ..Balanced::default() };
    for (members, (own, share, inflation, inverse, balance)) in members.iter().zip(solved) {
        let total: f64 = own.prior.iter().sum();
        for (k, (&i, row)) in members.iter().zip(own.rows()).enumerate() {
            all.factor[i] = if share[k] > 0.0 { share[k] * total / own.prior[k] } else { 0.0 };
            (all.share[i], all.inflation[i]) = (share[k], inflation[k]);
            all.covariates[i * size..][..size].copy_from_slice(&row[1..]);
        }
        all.inverses.extend(inverse.chunks_exact(size + 1).skip(1).flat_map(|row| &row[1..]));
        all.groups.push(balance);
    }
    Ok(all)
}
