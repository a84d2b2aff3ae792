//! Cox's partial likelihood for the groups alone, which needs only their risk sets.
//!
//! Group g has the hazard ratio r_g. Where m rows fail with the total weight d, Efron's (1977)
//! rule takes m steps. In step j the group has the share p_g, in proportion to
//! r_g (n_g - d_g j / m). The score gains d_g less the sum of p_g d / m, and the information gains
//! the sum of (diag(p) - p p') d / m. Breslow's rule takes a single step.
//!
//! Which ratios are 0 or infinite is found first, from which groups have an event while which
//! others are at risk. The other ratios are those of the limit, in which such groups drop out.

use super::robust;
use super::sample::Sample;
use super::walk::{RiskSet, Stretch};
use crate::error::{Result, require};
use crate::influence::Sampling;
use crate::numeric::dense::{Cholesky, add_times, product_with_transpose};
use crate::parallel;
use crate::risk::Kind;

/// Newton's method converges quadratically, so a step this short leaves an error near its square.
const LAST_STEP: f64 = 1e-6;
const MAX_STEPS: usize = 200;
/// The rough cost of one group at one time.
const GROUP_NANOS: usize = 5;

/// What is done with tied events.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TieRule {
    /// They leave the risk set gradually.
    Efron,
    /// They all share the whole risk set.
    Breslow,
}

impl TieRule {
    /// The number of steps, m, at a time with events.
    #[inline(always)]
    pub(super) fn steps(self, sample: &Sample, set: &RiskSet) -> f64 {
        let rows = sample.sorted.observations();
        if self == Self::Breslow || (set.records.len() == 1 && rows.copies.is_none()) {
            return 1.0;
        }
        let failing = set.records.iter().map(|record| record.parts());
        let failing =
            failing.filter(|&(_, kind, row)| kind == Kind::Event && rows.weight(row) > 0.0);
        failing.map(|(_, _, row)| rows.copies.map_or(1.0, |copies| copies[row])).sum()
    }
}

/// The times with events, in blocks. Each time has m, then every n_g, and then every d_g.
#[derive(Clone)]
pub struct EventTable {
    groups: usize,
    blocks: Vec<Vec<f64>>,
}

/// The score and the information, with an element and a row for every group.
pub(super) struct Slopes {
    pub score: Vec<f64>,
    pub information: Vec<f64>,
}

impl EventTable {
    /// That of a `sample`.
    ///
    /// # Errors
    /// If interrupted.
    pub fn new(sample: &Sample, ties: TieRule) -> Result<Self> {
        let mut stretches = Vec::new();
        for stratum in 0..sample.strata() {
            stretches.extend(sample.stretches(stratum)?);
        }
        let nanos =
            GROUP_NANOS * sample.groups * stretches.iter().map(Stretch::size).sum::<usize>();
        let blocks = parallel::map(stretches, nanos, |stretch| {
            let mut block = Vec::with_capacity(5 * stretch.size());
            stretch.walk_back(|set| {
                if set.all_events > 0.0 {
                    block.push(ties.steps(sample, set));
                    block.extend_from_slice(set.at_risk);
                    block.extend_from_slice(set.events);
                }
            })?;
            Ok(block)
        })?;
        Ok(Self { groups: sample.groups, blocks })
    }

    /// The strata of several `tables` together.
    pub(super) fn pooled(tables: &[Self]) -> Self {
        let blocks = tables.iter().flat_map(|table| table.blocks.clone()).collect();
        Self { groups: tables.first().map_or(0, |table| table.groups), blocks }
    }

    /// Each group's log hazard ratio against the `reference`, where it is not finite; or else 0.
    ///
    /// An event in one group while another is at risk bounds their ratio on one side. A ratio is
    /// finite if chains of such events bound it on both sides, and NaN if they do on neither.
    fn bounds(&self, reference: usize) -> Vec<f64> {
        let size = self.groups;
        let mut beats = vec![false; size * size];
        for block in &self.blocks {
            for time in block.chunks_exact(2 * size + 1) {
                for g in (0..size).filter(|g| time[1 + size + g] > 0.0) {
                    let row = beats[g * size..].iter_mut().zip(&time[1..=size]);
                    row.for_each(|(beats, &at_risk)| *beats |= at_risk > 0.0);
                }
            }
            if !beats.contains(&false) {
                break;
            }
        }
        let reached = |leads: &dyn Fn(usize, usize) -> bool| {
            let (mut seen, mut waiting) = (vec![false; size], vec![reference]);
            seen[reference] = true;
            while let Some(g) = waiting.pop() {
                waiting.extend(
                    (0..size).filter(|&h| leads(g, h) && !std::mem::replace(&mut seen[h], true)),
                );
            }
            seen
        };
        let [capped, floored] =
            [reached(&|g, h| beats[g * size + h]), reached(&|g, h| beats[h * size + g])];
        let bound = |sides| match sides {
            (true, true) => 0.0,
            (true, false) => f64::NEG_INFINITY,
            (false, true) => f64::INFINITY,
            (false, false) => f64::NAN,
        };
        capped.into_iter().zip(floored).map(bound).collect()
    }

    /// At these `ratios`. A group whose ratio is 0 is left out, with the times of its events.
    pub(super) fn slopes(&self, ratios: &[f64]) -> Result<Slopes> {
        let size = self.groups;
        let nanos = GROUP_NANOS * size * self.blocks.iter().map(Vec::len).sum::<usize>() / 4;
        let parts = parallel::map(&self.blocks, nanos, |block| {
            // Two groups get their own copy of the code, in which the loops are unrolled.
            Ok(if size == 2 {
                let mut sums = [0.0; 6];
                add_block(block, &ratios[..2], &mut [0.0; 2], &mut sums);
                sums.to_vec()
            } else {
                let mut sums = vec![0.0; size * (size + 1)];
                add_block(block, ratios, &mut vec![0.0; size], &mut sums);
                sums
            })
        })?;
        let mut score = vec![0.0; size * (size + 1)];
        parts.iter().for_each(|part| add_times(&mut score, 1.0, part));
        let mut information = score.split_off(size);
        super::log_rank::complete_covariance(&mut information);
        Ok(Slopes { score, information })
    }
}

/// Adds to `sums` the score, and then the information above its diagonal.
#[inline(always)]
fn add_block(block: &[f64], ratios: &[f64], shares: &mut [f64], sums: &mut [f64]) {
    let size = ratios.len();
    let (score, information) = sums.split_at_mut(size);
    for time in block.chunks_exact(2 * size + 1) {
        let (steps, (at_risk, events)) = (time[0], time[1..].split_at(size));
        let failing: f64 = (0..size).map(|g| f64::from(ratios[g] > 0.0) * events[g]).sum();
        if failing == 0.0 {
            continue;
        }
        let weight = failing / steps;
        for j in 0..steps as usize {
            let gone = if j == 0 { 0.0 } else { j as f64 / steps };
            (0..size).for_each(|g| shares[g] = ratios[g] * (at_risk[g] - gone * events[g]));
            let scale = 1.0 / shares.iter().sum::<f64>();
            shares.iter_mut().for_each(|share| *share *= scale);
            for g in 0..size {
                score[g] -= weight * shares[g];
                add_times(
                    &mut information[g * size + g + 1..],
                    -weight * shares[g],
                    &shares[g + 1..],
                );
            }
        }
        add_times(score, 1.0, events);
    }
}

/// The maximum of the partial likelihood.
pub struct Cox {
    /// Each group's log hazard ratio against the reference. It may be infinite, or NaN.
    pub log_ratios: Vec<f64>,
    /// Their covariance, row by row. That of the reference, or of a ratio that is not finite, is 0.
    pub covariance: Vec<f64>,
}

impl Cox {
    /// The fit to a `table`, with the model's own covariance.
    ///
    /// ```
    /// use saddlesurv_core::rank::{Cox, EventTable, Family, Sample, TieRule};
    /// use saddlesurv_core::risk::{Observations, SortedObservations, Ties};
    ///
    /// // The likelihood is 1 / (2 + r) times r / (1 + r), which is greatest where r^2 = 2.
    /// let rows = Observations::new(&[1.0, 2.0, 3.0], &[1.0; 3]);
    /// let sorted = SortedObservations::new(rows, Ties::Exact, true)?;
    /// let sample = Sample::new(&sorted, &[1, 2, 1], 2, Family::LOG_RANK)?;
    /// let fit = Cox::new(&EventTable::new(&sample, TieRule::Efron)?, 0)?;
    /// assert!((fit.log_ratios[1] - 0.5 * 2f64.ln()).abs() < 1e-10);
    /// # Ok::<(), saddlesurv_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// If interrupted, or the `reference` is no group.
    pub fn new(table: &EventTable, reference: usize) -> Result<Self> {
        let size = table.groups;
        require(reference < size, "the reference is no group")?;
        let (mut fit, mut is_last) =
            (Self { log_ratios: table.bounds(reference), covariance: Vec::new() }, false);
        for _ in 0..MAX_STEPS {
            let Slopes { score: mut step, mut information } = table.slopes(&fit.ratios())?;
            for g in 0..size {
                (information[reference * size + g], information[g * size + reference]) = (0.0, 0.0);
            }
            let factor = Cholesky::of_covariance(information, size);
            if is_last {
                return Ok(Self { covariance: factor.inverse(), ..fit });
            }
            factor.solve(&mut step);
            // The log of the information changes by at most the step's range, so a step that is
            // shortened in this way always gains.
            let [low, high] = [f64::min, f64::max].map(|pick| step.iter().copied().fold(0.0, pick));
            let range = high - low;
            add_times(
                &mut fit.log_ratios,
                if range > 0.5 { range.ln_1p() / range } else { 1.0 },
                &step,
            );
            is_last = range < LAST_STEP;
        }
        require(false, "the hazard ratios do not converge. Check for extreme `weights`")
            .map(|()| fit)
    }

    /// The finite ratios, with a zero for each of the others.
    pub(super) fn ratios(&self) -> Vec<f64> {
        self.log_ratios.iter().map(|log| if log.is_finite() { log.exp() } else { 0.0 }).collect()
    }

    /// Replaces the covariance by the sandwich of Lin and Wei (1989).
    ///
    /// # Errors
    /// If interrupted, or the `sampling` does not fit the rows.
    pub fn make_robust(
        &mut self,
        sample: &Sample,
        ties: TieRule,
        sampling: &Sampling,
    ) -> Result<()> {
        let size = sample.groups;
        let model = precisions(&self.covariance);
        let scores = robust::covariance(sample, (&self.ratios(), ties), sampling, &model)?;
        let half = product_with_transpose(&self.covariance, &scores, size);
        self.covariance = product_with_transpose(&half, &self.covariance, size);
        Ok(())
    }
}

/// One over each variance: about the information. It is 0 for a group that has no estimate.
fn precisions(covariance: &[f64]) -> Vec<f64> {
    let variances = covariance.iter().step_by(covariance.len().isqrt() + 1);
    variances.map(|&variance| if variance > 0.0 { 1.0 / variance } else { 0.0 }).collect()
}
