//! The groups' risk sets at each time.
//!
//! Times are visited from the last to the first, so that the small late risk sets are sums
//! of a few weights and not differences of large ones.

use super::sample::{Family, Sample};
use crate::error::Result;
use crate::parallel;
use crate::risk::{Kind, Record};

/// The fewest records in a stretch, unless it is the earliest. That is 0.3 ms of work.
const STRETCH_RECORDS: usize = 1 << 14;
/// The rough cost of looking up a record's group.
const GATHER_NANOS: usize = 5;

/// A stratum at one of its distinct times.
pub(super) struct RiskSet<'a> {
    /// The entries and exits at this time.
    pub records: &'a [Record],
    /// W.
    pub weight: f64,
    /// n_g, for each group g.
    pub at_risk: &'a [f64],
    /// d_g.
    pub events: &'a [f64],
    /// n.
    pub all_at_risk: f64,
    /// d.
    pub all_events: f64,
}

/// Consecutive times of a stratum, which can be walked apart from the rest.
pub(super) struct Stretch<'a> {
    records: &'a [Record],
    /// Each record's group.
    groups: Vec<u32>,
    /// Each record's weight, unless all are 1.
    row_weights: Option<Vec<f64>>,
    /// W at each time with an exit, unless all are 1.
    weights: Vec<f64>,
    /// Each group's weight at risk just after the last time.
    at_risk: Vec<f64>,
    /// The rows of positive weight that make it up.
    members: Vec<f64>,
}

impl<'a> Sample<'a> {
    /// Visits all of a stratum's times.
    pub(super) fn walk_back(&self, stratum: usize, mut visit: impl FnMut(&RiskSet)) -> Result<()> {
        self.stretches(stratum)?.into_iter().try_for_each(|stretch| stretch.walk_back(&mut visit))
    }

    /// A stratum in one or more stretches, the latest first. They do not depend on the number
    /// of threads, and each has more records than a covariance matrix has cells.
    pub(super) fn stretches(&self, stratum: usize) -> Result<Vec<Stretch<'a>>> {
        let mut rest = self.sorted.records(stratum).unwrap_or_default();
        let (nanos, size) = (GATHER_NANOS * rest.len(), STRETCH_RECORDS.max(self.groups.pow(2)));
        let mut pieces = Vec::new();
        while pieces.is_empty() || !rest.is_empty() {
            let first = rest.get(rest.len().saturating_sub(size)).map(|record| record.parts().0);
            let start = rest.partition_point(|record| Some(record.parts().0) < first);
            pieces.push(&rest[start..]);
            rest = &rest[..start];
        }
        let mut stretches = parallel::map(pieces, nanos, |records| Ok(self.gather(records)))?;
        let (mut at_risk, mut members) = (vec![0.0; self.groups], vec![0.0; self.groups]);
        for stretch in &mut stretches {
            for g in 0..self.groups {
                members[g] += std::mem::replace(&mut stretch.members[g], members[g]);
                let sum = at_risk[g] + std::mem::replace(&mut stretch.at_risk[g], at_risk[g]);
                at_risk[g] = remaining(sum, members[g]);
            }
        }
        if !matches!(self.family, Family::FlemingHarrington { rho: 0.0, gamma: 0.0 }) {
            let mut weights = self.family.weights(&self.table(stratum)?);
            for stretch in &mut stretches {
                let times = Record::by_time(stretch.records);
                let exits = times.filter(|tied| tied.iter().any(|r| r.parts().1.is_exit()));
                stretch.weights = weights.split_off(weights.len() - exits.count());
            }
        }
        Ok(stretches)
    }

    /// The stretch of these `records`. In place of its risk set, it has its exits less its entries.
    fn gather(&self, records: &'a [Record]) -> Stretch<'a> {
        let observations = self.sorted.observations();
        // Loops of their own let these scattered reads overlap.
        let rows = records.iter().map(|record| record.parts().2);
        let weighted = observations.weight.or(observations.copies);
        let mut stretch = Stretch {
            records,
            groups: rows.clone().map(|row| self.group(row) as u32).collect(),
            row_weights: weighted.map(|_| rows.map(|row| observations.weight(row)).collect()),
            weights: Vec::new(),
            at_risk: vec![0.0; self.groups],
            members: vec![0.0; self.groups],
        };
        for place in (0..records.len()).rev() {
            let (kind, g, weight) = stretch.record(place);
            let sign = if kind == Kind::Entry { -1.0 } else { 1.0 };
            add_to(&mut stretch.members, g, sign * f64::from(weight > 0.0));
            add_to(&mut stretch.at_risk, g, sign * weight);
        }
        stretch
    }
}

/// Adds `term` to the sum of group `g`. Of two groups, the other gets a zero: a write to a
/// place that chance decides would hold up the reads after it.
#[inline(always)]
fn add_to(sums: &mut [f64], g: usize, term: f64) {
    if let [first, second] = sums {
        let share = g as i32 as f64 * term;
        (*first, *second) = (*first + (term - share), *second + share);
    } else {
        sums[g] += term;
    }
}

/// The weight of a group that rows have left. An emptied one weighs exactly nothing,
/// whatever rounding left in the `sum`.
fn remaining(sum: f64, members: f64) -> f64 {
    if members == 0.0 { 0.0 } else { sum.max(0.0) }
}

impl Stretch<'_> {
    /// The number of its records.
    pub fn size(&self) -> usize {
        self.records.len()
    }

    /// The kind, group and weight of a record.
    #[inline(always)]
    fn record(&self, place: usize) -> (Kind, usize, f64) {
        let weight = self.row_weights.as_ref().map_or(1.0, |weights| weights[place]);
        (self.records[place].parts().1, self.groups[place] as usize, weight)
    }

    /// Visits its times.
    pub fn walk_back(self, visit: impl FnMut(&RiskSet)) -> Result<()> {
        // Two groups get their own copy of the code, in which the loops over groups are unrolled.
        match self.at_risk.len() {
            2 => self.walk_groups(2, visit),
            groups => self.walk_groups(groups, visit),
        }
    }

    #[inline(always)]
    fn walk_groups(mut self, groups: usize, mut visit: impl FnMut(&RiskSet)) -> Result<()> {
        /// The multiplications between interrupt checks, at groups^2 for each time.
        const WORK_BETWEEN_CHECKS: usize = 1 << 18;
        let stride = (WORK_BETWEEN_CHECKS / groups.pow(2)).max(1).next_power_of_two();
        let (mut at_risk, mut events) = (self.at_risk[..groups].to_vec(), vec![0.0; groups]);
        let (mut members, mut unvisited) = (self.members[..groups].to_vec(), self.size());
        for (step, records) in Record::by_time(self.records).rev().enumerate() {
            if step & (stride - 1) == 0 {
                parallel::checkpoint()?;
            }
            let (mut all_events, mut any_exit) = (0.0, false);
            unvisited -= records.len();
            for place in unvisited..unvisited + records.len() {
                let (kind, g, weight) = self.record(place);
                any_exit |= kind.is_exit();
                if kind == Kind::Entry {
                    members[g] -= f64::from(weight > 0.0);
                    at_risk[g] = remaining(at_risk[g] - weight, members[g]);
                } else {
                    add_to(&mut members, g, f64::from(weight > 0.0));
                    add_to(&mut at_risk, g, weight);
                    let failing = weight * kind.is(Kind::Event);
                    add_to(&mut events, g, failing);
                    all_events += failing;
                }
            }
            visit(&RiskSet {
                records,
                weight: if any_exit { self.weights.pop().unwrap_or(1.0) } else { 0.0 },
                at_risk: &at_risk,
                events: &events,
                all_at_risk: at_risk.iter().sum(),
                all_events,
            });
            events.fill(0.0);
        }
        Ok(())
    }
}
