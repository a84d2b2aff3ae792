//! Who was at risk when: what an influence needs beyond the counts.

use super::adjustment::{Adjustment, Terms};
use crate::error::{Result, require};
use crate::parallel;
use crate::risk::{Kind, Record, SortedObservations};

/// The rough cost of one spell's terms, if the weights are adjusted.
const TERM_NANOS: usize = 200;

/// One group's periods under observation, in the order in which they end.
///
/// A subject is whatever is independent of the rest. It may be a cluster, whose spells overlap.
#[derive(Clone, Copy, Debug)]
pub struct Spells<'a> {
    pub(super) first: &'a [i32],
    pub(super) end: &'a [i32],
    pub(super) cause: &'a [i32],
    pub(super) subject: &'a [i32],
    pub(super) weight: &'a [f64],
    /// The number that tells this group from the others of its fit.
    pub(super) group: usize,
    /// Each subject's number among those of all groups; or nothing, if groups share none.
    pub(super) shared: &'a [i32],
    pub(super) terms: Option<Terms<'a>>,
}

/// The columns of [`Spells`], owned.
#[derive(Clone, Debug, Default)]
pub struct SpellTable {
    /// Each spell is at risk on the rows `first..end` of the risk table, and ends with a
    /// cause, or 0. The four are `first`, `end`, the cause, and the subject, counted from 0.
    pub places: [Vec<i32>; 4],
    /// The weight. For k copies, which are separate subjects, it is sqrt(k) times one's own.
    pub weight: Vec<f64>,
    /// Each subject's number among those of all groups, counted from 0; or nothing.
    pub shared: Vec<i32>,
    /// If the weights are adjusted, what that does to an influence: each spell's inflation and
    /// loading, each subject's own and target sums, and the target's covariance.
    pub terms: Option<[Vec<f64>; 5]>,
}

/// How the rows of some observations were sampled. The default is one by one.
#[derive(Clone, Copy, Default)]
pub struct Sampling<'a> {
    /// Each row's subject, counted from 1.
    pub subjects: Option<&'a [i32]>,
    /// Whether any subject has rows in two groups.
    pub is_shared: bool,
    /// Whether a weight of k stands for k subjects.
    pub has_frequencies: bool,
    /// How the weights were adjusted.
    pub adjustment: Option<Adjustment<'a>>,
}

impl Sampling<'_> {
    /// The subject of `row`, counted from 0.
    pub(crate) fn subject(&self, row: usize) -> usize {
        self.subjects.map_or(row, |ids| ids[row] as usize - 1)
    }

    /// The number of subjects among so many `rows`.
    ///
    /// # Errors
    /// If this is not the sampling of that many.
    pub(crate) fn count(&self, rows: usize) -> Result<usize> {
        self.adjustment.map_or(Ok(()), |adjustment| adjustment.check(rows))?;
        let Some(ids) = self.subjects else { return Ok(rows) };
        let known = ids.len() == rows && ids.iter().all(|&id| (1..=rows).contains(&(id as usize)));
        require(known, "a subject's number is out of range")?;
        Ok(ids.iter().max().map_or(0, |&most| most as usize))
    }
}

/// For each record, the number of rows of the risk table that pass before its own row enters;
/// or nothing, without delayed entry.
fn first_rows(sorted: &SortedObservations) -> Result<Vec<i32>> {
    let Some(rows) = sorted.observations().entry.map(<[f64]>::len) else { return Ok(Vec::new()) };
    let mut first = vec![0; rows + 1];
    for k in 0..sorted.sizes().len() {
        let mut passed = 0;
        for tied in Record::by_time(sorted.records(k).unwrap_or_default()) {
            passed += i32::from(tied.iter().any(|record| record.parts().1.is_exit()));
            // An exit writes to a spare place, which is quicker than a branch.
            for (_, kind, row) in tied.iter().map(|record| record.parts()) {
                first[if kind == Kind::Entry { row } else { rows }] = passed;
            }
        }
    }
    sorted.gather(|row| first[row])
}

impl SpellTable {
    fn with_capacity(spells: usize) -> Self {
        Self {
            places: std::array::from_fn(|_| Vec::with_capacity(spells)),
            weight: Vec::with_capacity(spells),
            shared: Vec::with_capacity(spells),
            terms: None,
        }
    }

    /// The spells of every stratum. `causes` has a number for each row of the observations.
    /// Without it every event has cause 1.
    ///
    /// # Errors
    /// If the observations were sorted without their rows, or the `sampling` does not fit them.
    pub fn all(
        sorted: &SortedObservations,
        causes: Option<&[i32]>,
        sampling: &Sampling,
    ) -> Result<Vec<Self>> {
        let observations = sorted.observations();
        let rows = observations.time.len();
        let has_rows = sorted.records(0).is_some() && causes.is_none_or(|all| all.len() == rows);
        require(has_rows, "spells need rows")?;
        let subjects = sampling.count(rows)?;
        let (weight, first) = (sorted.weights()?, first_rows(sorted)?);
        let ids = sampling.subjects.map(|ids| sorted.gather(|row| ids[row] - 1)).transpose()?;
        let causes = causes.map(|all| sorted.gather(|row| all[row])).transpose()?;
        // For each subject of several rows: its latest stratum, and its number there.
        let mut latest = vec![(usize::MAX, 0); if ids.is_some() { subjects } else { 0 }];
        let stratum = |k: usize| {
            let (records, mut places) = (sorted.records(k).unwrap_or_default(), sorted.places(k));
            let most = records.len() / if observations.entry.is_some() { 2 } else { 1 };
            let (mut table, mut passed, mut own_rows) = (Self::with_capacity(most), 0, Vec::new());
            for tied in Record::by_time(records) {
                passed += i32::from(tied.iter().any(|record| record.parts().1.is_exit()));
                for ((_, kind, row), at) in tied.iter().map(|r| r.parts()).zip(&mut places) {
                    let first = first.get(at).copied().unwrap_or(0);
                    if kind == Kind::Entry || first >= passed {
                        continue;
                    }
                    let (id, next) =
                        (ids.as_ref().map_or(row as i32, |ids| ids[at]), table.shared.len() as i32);
                    let subject = latest.get_mut(id as usize).map_or(next, |seen| {
                        *seen = if seen.0 == k { *seen } else { (k, next) };
                        seen.1
                    });
                    table.shared.extend((subject == next).then_some(id));
                    let cause = causes.as_ref().map_or((kind == Kind::Event).into(), |all| all[at]);
                    let place = [first, passed, cause, subject];
                    table.places.iter_mut().zip(place).for_each(|(all, one)| all.push(one));
                    let variance = match sampling.has_frequencies {
                        true => weight(at),
                        false => weight(at).powi(2) / observations.copies(row),
                    };
                    table.weight.push(variance.sqrt());
                    own_rows.extend(sampling.adjustment.is_some().then_some(row));
                }
            }
            (table, own_rows)
        };
        let tables: Vec<_> = (0..sorted.sizes().len()).map(stratum).collect();
        let adjusted = sampling.adjustment.map(|all| all.by_subject(sampling, rows, subjects));
        let nanos = if adjusted.is_some() { TERM_NANOS * rows } else { 0 };
        parallel::map(tables, nanos, |(mut table, own_rows)| {
            table.terms = adjusted.as_ref().map(|all| all.terms(&table, &own_rows));
            if !sampling.is_shared {
                table.shared = Vec::new();
            }
            Ok(table)
        })
    }

    /// A view of the columns, as those of the `group` with this number.
    pub fn spells(&self, group: usize) -> Spells<'_> {
        let [first, end, cause, subject] = self.places.each_ref().map(Vec::as_slice);
        let terms = self.terms.as_ref().map(|terms| terms.each_ref().map(Vec::as_slice).into());
        let (weight, shared) = (&self.weight, &self.shared);
        Spells { first, end, cause, subject, weight, group, shared, terms }
    }
}

impl<'a> Spells<'a> {
    /// The spells with the columns of a [`SpellTable`], on a risk table of so many `rows`.
    ///
    /// # Errors
    /// If they do not fit together.
    pub fn new(
        (places, weight): ([&'a [i32]; 4], &'a [f64]),
        (group, shared): (usize, &'a [i32]),
        terms: Option<[&'a [f64]; 5]>,
        rows: usize,
    ) -> Result<Self> {
        let ([first, end, cause, subject], terms) = (places, terms.map(Terms::from));
        let spells = Self { first, end, cause, subject, weight, group, shared, terms };
        let (count, subjects) = (spells.count(), spells.subjects());
        let within = |i: usize| {
            (0..end[i]).contains(&first[i])
                && end[i] as usize <= rows
                && (subject[i] as usize) < subjects
        };
        let fits = places.iter().all(|column| column.len() == count)
            && (0..count).all(within)
            && shared.iter().all(|&number| (0..1 << 30).contains(&number))
            && terms.is_none_or(|terms| terms.fit(count, subjects));
        require(fits, "the fit's record of its subjects is damaged")?;
        Ok(spells)
    }

    pub(super) fn count(&self) -> usize {
        self.weight.len()
    }

    /// The number of subjects, at most.
    pub(super) fn subjects(&self) -> usize {
        match self.terms {
            _ if !self.shared.is_empty() => self.shared.len(),
            Some(terms) => terms.subjects(),
            None => self.count(),
        }
    }

    /// The factor on the influence of spell `i`.
    #[inline(always)]
    pub(super) fn inflation(&self, i: usize) -> f64 {
        self.terms.map_or(1.0, |terms| terms.inflation[i])
    }

    /// Whether an estimate from these can vary together with one from the `other`.
    pub fn is_linked(&self, other: &Spells) -> bool {
        self.group == other.group || !(self.shared.is_empty() || other.shared.is_empty())
    }

    /// Each spell's influence on a sum over so many `rows`. On row j the sum loses `drift`
    /// for each unit of weight at risk, and gains the `jump` of a cause for each that fails.
    pub(crate) fn influences(
        &self,
        rows: usize,
        drift: impl Fn(usize) -> f64,
        jump: impl Fn(usize, i32) -> f64,
    ) -> Vec<f64> {
        let mut lost = vec![0.0; rows + 1];
        (0..rows).for_each(|j| lost[j + 1] = lost[j] + drift(j));
        let influence = |i: usize| {
            let (first, end) = (self.first[i] as usize, self.end[i] as usize);
            let jump = if self.cause[i] > 0 { jump(end - 1, self.cause[i]) } else { 0.0 };
            self.weight[i] * (jump - (lost[end] - lost[first]))
        };
        (0..self.count()).map(influence).collect()
    }

    /// The variance of an estimate on which the spells have these `influences`.
    pub fn variance(&self, influences: &[f64]) -> f64 {
        super::Pair::new([*self; 2]).covariance([influences; 2]).max(0.0)
    }

    /// Writes the sum of the squared weights that fail from `cause` at each row.
    pub fn event_squares(&self, cause: i32, squares: &mut [f64]) {
        squares.fill(0.0);
        for i in (0..self.count()).filter(|&i| self.cause[i] == cause) {
            squares[self.end[i] as usize - 1] += self.weight[i].powi(2);
        }
    }
}
