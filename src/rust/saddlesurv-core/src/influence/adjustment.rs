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
    /// Whether each member is in its group's terms yet.
    is_counted: Vec<bool>,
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

    fn member(&self, row: usize) -> Member<'a> {
        let (number, size) = (self.members.map_or(row, |all| all[row] as usize - 1), self.size());
        Member {
            number,
            group: self.group[number] as usize - 1,
            covariates: &self.covariates[number * size..][..size],
            root: self.copies.map_or(1.0, |copies| copies[number].sqrt()),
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
        BySubject { adjustment: self, target, spread, is_counted: vec![false; self.share.len()] }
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
    /// The columns of the [`Terms`] of a `table`, whose spells are of these `rows`.
    pub fn terms(&mut self, table: &SpellTable, rows: &[usize]) -> [Vec<f64>; 5] {
        let (all, size) = (&self.adjustment, self.adjustment.size());
        let mut inflation = Vec::with_capacity(rows.len());
        let mut loading = Vec::with_capacity(rows.len() * size);
        let mut own = vec![0.0; table.shared.len() * size];
        for (&row, &subject) in rows.iter().zip(&table.places[3]) {
            let member @ Member { number, covariates, root, .. } = &all.member(row);
            inflation.push(all.inflation[*number]);
            loading.extend(all.loading(member));
            if !std::mem::replace(&mut self.is_counted[*number], true) {
                let factor = all.inflation[*number] * all.share[*number] / root;
                add_times(&mut own[subject as usize * size..], factor, covariates);
            }
        }
        let mut target = Vec::with_capacity(own.len());
        for &number in &table.shared {
            target.extend_from_slice(&self.target[number as usize * size..][..size]);
        }
        [inflation, loading, own, target, self.spread.clone()]
    }
}
