//! Forecasts of a trial's events, after Bagiella and Heitjan (2001).
//!
//! Given one curve, each subject has an event within the wait u with some chance p, and the count
//! is a sum of independent Bernoulli variables. The saddlepoint gives its tail, which is then
//! averaged over the posterior's fixed curves. The kth event has come by u if the count is at
//! least k.
//!
//! - Curves: The posterior's 1024 fixed curves, each with a rate of dropout from its gamma
//!   posterior. The hazard is level within the cells of a fine grid.
//! - Subjects: They are put in at most about 64 classes for each group, by their follow-up, and
//!   entrants likewise.
//! - The count: The formula of Lugannani and Rice, with Daniels' correction for a lattice. A count
//!   whose variance is under 3 is summed exactly.
//! - Never: A total that is not reached within a billion times the follow-up.

mod chances;
mod count;

pub use count::Count;

use crate::error::{Result, require};
use crate::numeric::{normal, root};
use crate::parallel;
use crate::smooth::{Posterior, joint_cumhazards};
use chances::{Outlook, classes, grid};

/// The rough cost of one search for a quantile.
const SEARCH_NANOS: usize = 3_000_000;

/// One group at the data cut.
pub struct Cohort<'a> {
    /// Each subject who is still followed: for how long so far, and a whole-number weight.
    pub ongoing: Vec<[f64; 2]>,
    /// The number who have dropped out.
    pub dropouts: f64,
    /// The time for which all its subjects have been at risk.
    pub time_at_risk: f64,
    /// The longest time for which any has been.
    pub longest: f64,
    /// Its share of those who have yet to enter.
    pub share: f64,
    /// Its curve.
    pub posterior: Posterior<'a>,
}

/// The distribution of the events to come.
pub struct Forecast {
    /// Each group's outlook and share of the entrants, and its classes of ongoing subjects.
    groups: Vec<(Outlook, f64, Vec<[f64; 2]>)>,
    /// The classes of entrants: when they enter, and how many.
    entrants: Vec<[f64; 2]>,
    /// The number in every class, with the entrants last.
    sizes: Vec<f64>,
    /// A time on the scale of the data.
    unit: f64,
}

impl Forecast {
    /// That of some `cohorts`, which others join at the times `accrual` after the cut. If the
    /// groups wane, it is towards the `leader`.
    ///
    /// # Errors
    /// If interrupted, or a group has no time at risk.
    pub fn new(cohorts: &[Cohort], leader: Option<usize>, accrual: &[f64]) -> Result<Self> {
        let is_followed = !cohorts.is_empty() && cohorts.iter().all(|own| own.longest > 0.0);
        require(is_followed, "a group has no time at risk")?;
        let grids: Vec<_> =
            cohorts.iter().map(|own| grid(&own.posterior.curve.landmarks(), own.longest)).collect();
        let posteriors: Vec<_> = cohorts.iter().map(|own| &own.posterior).collect();
        let curves = joint_cumhazards(&posteriors, leader, &grids)?;
        let group = |((own, grid), (cumhaz, normals)): ((&Cohort, _), (_, Vec<f64>))| {
            // The rate of dropout has a gamma posterior, by Wilson and Hilferty's cube.
            let d = own.dropouts;
            let cube = |z: &f64| (1.0 - 1.0 / (9.0 * d) + z / (3.0 * d.sqrt())).max(0.0).powi(3);
            let rates: Vec<f64> = normals.iter().map(|z| d / own.time_at_risk * cube(z)).collect();
            Ok((Outlook::new(grid, cumhaz, &rates), own.share, classes(own.ongoing.clone())))
        };
        let groups = parallel::map(cohorts.iter().zip(grids).zip(curves), SEARCH_NANOS, group)?;
        let entrants = classes(accrual.iter().map(|&time| [time, 1.0]).collect());
        let all = groups.iter().flat_map(|group| &group.2).chain(&entrants);
        let (sizes, unit) = (all.map(|class| class[1]).collect(), cohorts[0].longest);
        Ok(Self { groups, entrants, sizes, unit })
    }

    /// For each curve, the count within this `wait`.
    fn counts(&self, wait: f64) -> Vec<Count> {
        let mut rows = Vec::new();
        for (outlook, _, classes) in &self.groups {
            rows.extend(classes.iter().map(|class| outlook.chances(Some(class[0]), wait)));
        }
        let curves = self.groups[0].0.curves();
        for &[entry, _] in &self.entrants {
            let mut row = vec![0.0; curves];
            for (outlook, share, _) in self.groups.iter().filter(|_| wait >= entry) {
                crate::numeric::dense::add_times(
                    &mut row,
                    *share,
                    &outlook.chances(None, wait - entry),
                );
            }
            rows.push(row);
        }
        let count =
            |c: usize| Count::new(rows.iter().zip(&self.sizes).map(|(row, &n)| [row[c], n]));
        (0..curves).map(count).collect()
    }

    /// The chance that so many `more` events never come; and the quantiles of the wait for them,
    /// at these normal `scores`.
    ///
    /// # Errors
    /// If interrupted.
    pub fn waits(&self, more: &[f64], scores: [f64; 3]) -> Result<Vec<[f64; 4]>> {
        let finally = self.counts(f64::INFINITY);
        let row = |&k: &f64| {
            if k <= 0.0 {
                return Ok([0.0; 4]);
            }
            let reach = score_of_at_least(&finally, k);
            let quantile = |score: f64, start: f64, slope: f64| {
                let gap =
                    |log: f64| score_of_at_least(&self.counts(self.unit * log.exp()), k) - score;
                if score < reach { root::secant(start, slope, gap) } else { f64::INFINITY }
            };
            // The median shows where the others start, and about how steep the way is.
            let median = quantile(scores[0], -1.0, k.sqrt().min(5.0));
            let others = parallel::map(&scores[1..], 2 * SEARCH_NANOS, |&score| {
                let (from, slope) =
                    (if median.is_finite() { median } else { 0.0 }, k.sqrt().min(5.0));
                Ok(quantile(score, from + score / slope, slope))
            })?;
            let [median, low, high] =
                [median, others[0], others[1]].map(|log| self.unit * log.exp());
            Ok([normal::upper_tail(reach), median, low, high])
        };
        parallel::map(more, 3 * SEARCH_NANOS * more.len(), row)
    }

    /// The quantiles of the further events within each of some `waits`, at these normal `scores`.
    ///
    /// # Errors
    /// If interrupted.
    pub fn events(&self, waits: &[f64], scores: [f64; 3]) -> Result<Vec<[f64; 3]>> {
        parallel::map(waits, 3 * SEARCH_NANOS * waits.len(), |&wait| {
            let counts = self.counts(wait);
            Ok(scores.map(|score| {
                // Normal counts give a start, from which the saddlepoint seldom moves far.
                let rough =
                    |k: f64| normal::score_of_mean(counts.iter().map(|own| own.normal_tails(k)));
                let (mut k, mut most) = (0.0, self.sizes.iter().sum::<f64>());
                while k < most {
                    let middle = (0.5 * (k + most)).floor();
                    if rough(middle + 1.0) >= score { most = middle } else { k = middle + 1.0 }
                }
                let is_enough = |k: f64| -score_of_at_least(&counts, k + 1.0) >= score;
                while k > 0.0 && is_enough(k - 1.0) {
                    k -= 1.0;
                }
                while !is_enough(k) {
                    k += 1.0;
                }
                k
            }))
        })
    }
}

/// The normal score of the mean chance that the count is at least `k`.
fn score_of_at_least(counts: &[Count], k: f64) -> f64 {
    -normal::score_of_mean(counts.iter().map(|own| own.tails(k)))
}
