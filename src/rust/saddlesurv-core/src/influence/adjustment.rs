//! What adjusted weights do to an influence.
//!
//! Subject i has the share w_i of its group's weight, the share v_i of the target's, the leverage
//! h_i, and the covariates c_i, less the target's means. Let U_i be its influence if the weights
//! were fixed, M the sum of w c c', and b = M^-1 sum U c. Its whole influence is
//!
//! (U_i - w_i c_i'b) / sqrt(1 - h_i) + v_i c_i'b.
//!
//! The first term is the residual that the covariates leave. The second is there because the
//! target's means are estimates, and it reaches subjects outside the group.

use super::{Sampling, SpellTable};
use crate::error::{Result, require};
use crate::numeric::dense::{add_outer, add_times, dot};
use std::sync::atomic::{AtomicBool, Ordering};

/// The result of [`balance`](super::balance), by member: one subject in one group.
#[derive(Clone, Copy, Debug)]
pub struct Adjustment<'a> {
    /// Each row's member, counted from 1. Without it, each row is one.
    pub members: Option<&'a [i32]>,
    /// Each member's group, counted from 1.
    pub group: &'a [i32],
    /// The number of identical subjects that each stands for, if they come counted.
    pub copies: Option<&'a [f64]>,
    /// c, member by member.
    pub covariates: &'a [f64],
    /// w, of all copies.
    pub share: &'a [f64],
    /// v, of all copies.
    pub target: &'a [f64],
    /// 1 / sqrt(1 - h).
    pub inflation: &'a [f64],
    /// M^-1, group by group.
    pub inverses: &'a [f64],
}

/// The same for one group's spells and subjects. With it, a subject's influence is the sum of
/// `inflation` times U over its spells, plus (`target` - `own`)'b.
#[derive(Clone, Copy, Debug)]
pub(super) struct Terms<'a> {
    pub inflation: &'a [f64],
    /// For each spell, what a unit of its U adds to b.
    loading: &'a [f64],
    /// For each subject, the sums of w c / sqrt(1 - h) and of v c.
    own: &'a [f64],
    target: &'a [f64],
    /// The covariance of the target's means: the sum of the products of `target` over all groups.
    pub spread: &'a [f64],
    /// The number of covariates.
    pub size: usize,
}

impl<'a> From<[&'a [f64]; 5]> for Terms<'a> {
    fn from([inflation, loading, own, target, spread]: [&'a [f64]; 5]) -> Self {
        Self { inflation, loading, own, target, spread, size: spread.len().isqrt() }
    }
}

impl<'a> Terms<'a> {
    pub fn subjects(&self) -> usize {
        self.own.len() / self.size.max(1)
    }

    /// Whether these are the terms of so many `spells` and `subjects`.
    pub fn fit(&self, spells: usize, subjects: usize) -> bool {
        let found = [self.loading, self.own, self.target, self.spread].map(<[f64]>::len);
        let wanted = [spells, subjects, subjects, self.size].map(|count| count * self.size);
        self.size > 0 && self.inflation.len() == spells && found == wanted
    }

    pub fn loading(&self, spell: usize) -> &'a [f64] {
        &self.loading[spell * self.size..][..self.size]
    }

    pub fn own(&self, subject: usize) -> &'a [f64] {
        &self.own[subject * self.size..][..self.size]
    }

    pub fn target(&self, subject: usize) -> &'a [f64] {
        &self.target[subject * self.size..][..self.size]
    }
}

/// One row's part in an [`Adjustment`].
struct Member<'a> {
    number: usize,
    group: usize,
    covariates: &'a [f64],
    /// The square root of the number of copies. Each copy is a subject, so a sum of squares
    /// takes this times the influence of one, and b the square of it.
    root: f64,
}

/// An [`Adjustment`], with the target's sums for every subject.
pub(super) struct BySubject<'a> {
    adjustment: Adjustment<'a>,
    target: Vec<f64>,
    spread: Vec<f64>,
    /// Whether each member is in its group's terms yet. Only that group's thread asks.
    is_counted: Vec<AtomicBool>,
}

impl<'a> Adjustment<'a> {
    fn size(&self) -> usize {
        self.covariates.len() / self.share.len().max(1)
    }

    pub(super) fn check(&self, rows: usize) -> Result<()> {
        let (count, size) = (self.share.len(), self.size());
        let within =
            |codes: &[i32], most| codes.iter().all(|&k| (1..=most).contains(&(k as usize)));
        let lengths =
            [self.target, self.inflation, self.copies.unwrap_or(self.share)].map(<[_]>::len);
        let fits = size > 0
            && lengths == [count; 3]
            && self.group.len() == count
            && self.members.map_or(count == rows, |all| all.len() == rows && within(all, count))
            && within(self.group, self.inverses.len() / (size * size));
        require(fits, "the adjustment does not fit the rows")
    }

    fn number(&self, row: usize) -> usize {
        self.members.map_or(row, |all| all[row] as usize - 1)
    }

    fn root(&self, number: usize) -> f64 {
        self.copies.map_or(1.0, |copies| copies[number].sqrt())
    }

    fn member(&self, row: usize) -> Member<'a> {
        let (number, size) = (self.number(row), self.size());
        Member {
            number,
            group: self.group[number] as usize - 1,
            covariates: &self.covariates[number * size..][..size],
            root: self.root(number),
        }
    }

    /// Each of so many `rows` that is its member's first.
    fn first_rows(&self, rows: usize) -> impl Iterator<Item = (usize, Member<'a>)> + '_ {
        let mut seen = vec![false; self.share.len()];
        let all = (0..rows).map(|row| (row, self.member(row)));
        all.filter(move |(_, member)| !std::mem::replace(&mut seen[member.number], true))
    }

    /// What a unit of the `member`'s U adds to b.
    fn loading<'b>(&'b self, member: &'b Member) -> impl Iterator<Item = f64> + 'b {
        let size = member.covariates.len();
        let inverse = &self.inverses[member.group * size * size..][..size * size];
        inverse.chunks_exact(size).map(|row| member.root * dot(row, member.covariates))
    }

    pub(super) fn by_subject(
        self,
        sampling: &Sampling,
        rows: usize,
        count: usize,
    ) -> BySubject<'a> {
        let size = self.size();
        let (mut target, mut spread) = (vec![0.0; count * size], vec![0.0; size * size]);
        for (row, Member { number, covariates, root, .. }) in self.first_rows(rows) {
            let sums = &mut target[sampling.subject(row) * size..];
            add_times(sums, self.target[number] / root, covariates);
        }
        target.chunks_exact(size).for_each(|sums| add_outer(&mut spread, 1.0, sums, sums));
        let is_counted = self.share.iter().map(|_| AtomicBool::new(false)).collect();
        BySubject { adjustment: self, target, spread, is_counted }
    }

    /// Turns the `influences` of each row on so many `estimates` from all groups, with the weights
    /// fixed, into its whole influences.
    pub(crate) fn apply(&self, influences: &mut [f64], estimates: usize) {
        let (size, rows) = (self.size(), influences.len() / estimates);
        let mut slopes = vec![vec![0.0; estimates * size]; self.inverses.len() / (size * size)];
        for (row, own) in influences.chunks_exact_mut(estimates).enumerate() {
            let member = self.member(row);
            let loading: Vec<f64> = self.loading(&member).collect();
            add_outer(&mut slopes[member.group], 1.0, own, &loading);
            own.iter_mut().for_each(|influence| *influence *= self.inflation[member.number]);
        }
        let mut total = vec![0.0; estimates * size];
        slopes.iter().for_each(|own| add_times(&mut total, 1.0, own));
        for (row, Member { number, group, covariates, root }) in self.first_rows(rows) {
            let (own, target) = (self.inflation[number] * self.share[number], self.target[number]);
            for (k, influence) in influences[row * estimates..][..estimates].iter_mut().enumerate()
            {
                let along = |slopes: &[f64]| dot(covariates, &slopes[k * size..]) / root;
                *influence += target * along(&total) - own * along(&slopes[group]);
            }
        }
    }
}

impl BySubject<'_> {
    /// The columns of the [`Terms`] of a `table`, whose spells are of these `rows` of one group.
    pub fn terms(&self, table: &SpellTable, rows: &[usize]) -> [Vec<f64>; 5] {
        let (all, size) = (&self.adjustment, self.adjustment.size());
        // The rows are scattered in memory, so short loops fetch them before the work begins.
        let fetch = |values: &[f64], places: &mut dyn ExactSizeIterator<Item = usize>| {
            let mut fetched = Vec::with_capacity(places.len() * size);
            places.for_each(|k| fetched.extend_from_slice(&values[k * size..][..size]));
            fetched
        };
        let numbers: Vec<usize> = rows.iter().map(|&row| all.number(row)).collect();
        let inflation: Vec<f64> = numbers.iter().map(|&k| all.inflation[k]).collect();
        let share = |&k: &usize| {
            let is_new = !self.is_counted[k].load(Ordering::Relaxed);
            self.is_counted[k].store(true, Ordering::Relaxed);
            if is_new { all.share[k] } else { 0.0 }
        };
        let shares: Vec<f64> = numbers.iter().map(share).collect();
        let target = fetch(&self.target, &mut table.shared.iter().map(|&k| k as usize));
        let mut loading = fetch(all.covariates, &mut numbers.iter().copied());
        let (mut own, mut covariates) = (vec![0.0; target.len()], vec![0.0; size]);
        let group = rows.first().map_or(0, |&row| all.member(row).group);
        for (i, loading) in loading.chunks_exact_mut(size).enumerate() {
            covariates.copy_from_slice(loading);
            let (number, covariates) = (numbers[i], &covariates[..]);
            let member = Member { number, group, covariates, root: all.root(number) };
            let sums = &mut own[table.places[3][i] as usize * size..];
            add_times(sums, inflation[i] * shares[i] / member.root, covariates);
            loading.iter_mut().zip(all.loading(&member)).for_each(|(out, own)| *out = own);
        }
        [inflation, loading, own, target, self.spread.clone()]
    }
}
