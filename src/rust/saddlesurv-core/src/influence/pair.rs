//! The covariance of two estimates, from the subjects that they share.
//!
//! With adjusted weights, a subject's influence on the first is U + Z'b, and on the second
//! V + Y'd. So the covariance is sum U V + (sum U Y)'d + b'(sum V Z) + b'(sum Z Y')d. Call
//! b and sum U Y, end to end, the *tilt* of the first estimate. It is linear in its spells' U.

use super::Spells;
use crate::numeric::dense::{add_outer, add_times, dot};

/// The spells behind two estimates. They may be the same.
pub struct Pair<'a> {
    pub(super) sides: [Spells<'a>; 2],
    /// For each subject of each side, its number on the other plus 1, or 0 if it is not there.
    /// The sides of one group need none.
    partners: Option<[Vec<u32>; 2]>,
    /// The sum of Z Y'.
    spread: Vec<f64>,
}

/// For each subject of `own`, its number among those of `other`, plus 1.
fn partners(own: &Spells, other: &Spells) -> Vec<u32> {
    let mut places = vec![0; other.shared.iter().max().map_or(0, |&most| most as usize + 1)];
    (1..).zip(other.shared).for_each(|(place, &number)| places[number as usize] = place);
    let place = |subject: usize| places.get(*own.shared.get(subject)? as usize).copied();
    (0..own.subjects()).map(|subject| place(subject).unwrap_or(0)).collect()
}

/// One side's spells, subject by subject, and one subject's sums over them.
struct Gathered {
    /// The last spell of each subject, and the one before each spell: plus 1, or 0 for none.
    last: Vec<u32>,
    earlier: Vec<u32>,
    /// The sums that are not zero, and the place of each among those, plus 1.
    sums: Vec<(usize, f64)>,
    places: Vec<usize>,
}

impl Gathered {
    fn new(spells: &Spells, size: usize) -> Self {
        let mut last = vec![0; spells.subjects()];
        let link = |(i, &subject)| std::mem::replace(&mut last[subject as usize], i);
        let earlier = (1..).zip(spells.subject).map(link).collect();
        Self { last, earlier, sums: Vec::new(), places: vec![0; size] }
    }

    fn gather<const K: usize>(
        &mut self,
        subject: usize,
        terms: impl Fn(usize) -> [(usize, f64); K],
    ) {
        self.sums.drain(..).for_each(|(k, _)| self.places[k] = 0);
        let mut next = self.last[subject] as usize;
        while let Some(i) = next.checked_sub(1) {
            for (k, term) in terms(i).into_iter().filter(|term| term.1 != 0.0) {
                if self.places[k] == 0 {
                    self.sums.push((k, 0.0));
                    self.places[k] = self.sums.len();
                }
                self.sums[self.places[k] - 1].1 += term;
            }
            next = self.earlier[i] as usize;
        }
    }
}

impl<'a> Pair<'a> {
    /// The pair of two groups of one fit.
    pub fn new(sides @ [a, b]: [Spells<'a>; 2]) -> Self {
        let partners = (a.group != b.group).then(|| [partners(&a, &b), partners(&b, &a)]);
        let mut pair = Self { sides, partners, spread: Vec::new() };
        if let (Some(first), Some(second)) = (a.terms, b.terms) {
            // Outside both groups, Z and Y are the target's sums.
            let (mut spread, mut shift) = (first.spread.to_vec(), vec![0.0; first.size]);
            for subject in 0..a.subjects() {
                pair.write_shift(0, subject, &mut shift);
                add_outer(&mut spread, -1.0, first.own(subject), &shift);
            }
            for subject in 0..b.subjects() {
                add_outer(&mut spread, -1.0, second.target(subject), second.own(subject));
            }
            pair.spread = spread;
        }
        pair
    }

    /// The number on the other side of a `subject` of this `side`.
    #[inline(always)]
    pub(super) fn partner(&self, side: usize, subject: usize) -> Option<usize> {
        let place = |all: &[Vec<u32>; 2]| (all[side][subject] as usize).checked_sub(1);
        self.partners.as_ref().map_or(Some(subject), place)
    }

    /// The length of a tilt, which is zero unless the weights are adjusted.
    pub(super) fn tilt_size(&self) -> usize {
        2 * self.spread.len().isqrt()
    }

    /// Writes the other side's Z or Y for a `subject` of this `side`.
    #[inline(always)]
    fn write_shift(&self, side: usize, subject: usize, shift: &mut [f64]) {
        let (Some(own), Some(other)) = (self.sides[side].terms, self.sides[1 - side].terms) else {
            return;
        };
        shift.iter_mut().zip(own.target(subject)).for_each(|(out, sum)| *out = *sum);
        self.partner(side, subject).inspect(|&place| add_times(shift, -1.0, other.own(place)));
    }

    /// Writes what a unit of the U of spell `i` adds to the tilt of its `side`.
    #[inline(always)]
    pub(super) fn write_tilt(&self, side: usize, i: usize, tilt: &mut [f64]) {
        let Some(terms) = self.sides[side].terms else { return };
        let (slopes, shift) = tilt.split_at_mut(tilt.len() / 2);
        slopes.iter_mut().zip(terms.loading(i)).for_each(|(out, loading)| *out = *loading);
        self.write_shift(side, self.sides[side].subject[i] as usize, shift);
        shift.iter_mut().for_each(|entry| *entry *= terms.inflation[i]);
    }

    /// What the adjustment adds to the covariance of two estimates with these tilts.
    #[inline(always)]
    pub(super) fn added(&self, first: &[f64], second: &[f64]) -> f64 {
        let size = first.len() / 2;
        let ((b, uy), (d, vz)) = (first.split_at(size), second.split_at(size));
        let term = |k: usize| uy[k] * d[k] + b[k] * (vz[k] + dot(d, &self.spread[k * size..]));
        (0..size).map(term).sum()
    }

    /// The covariance of two estimates, given each spell's influence with the weights fixed.
    pub fn covariance(&self, influences: [&[f64]; 2]) -> f64 {
        self.covariances([1, 1], |side, i| [(0, influences[side][i])])[0]
    }

    /// The same for vectors of these `sizes`, with a row for each element of the first. `terms`
    /// gives the few elements on which a side's spell has any influence, each with that influence.
    pub(super) fn covariances<const K: usize>(
        &self,
        sizes: [usize; 2],
        terms: impl Fn(usize, usize) -> [(usize, f64); K],
    ) -> Vec<f64> {
        let mut products = vec![0.0; sizes[0] * sizes[1]];
        let [mut first, mut second] = [0, 1].map(|s| Gathered::new(&self.sides[s], sizes[s]));
        let inflated = |side: usize, i: usize| {
            terms(side, i).map(|(k, term)| (k, term * self.sides[side].inflation(i)))
        };
        for subject in 0..self.sides[0].subjects() {
            let Some(partner) = self.partner(0, subject) else { continue };
            first.gather(subject, |i| inflated(0, i));
            second.gather(partner, |i| inflated(1, i));
            for &(j, a) in &first.sums {
                second.sums.iter().for_each(|&(k, b)| products[j * sizes[1] + k] += a * b);
            }
        }
        let size = self.tilt_size();
        if size > 0 {
            let [first, second] = [0, 1].map(|side| {
                let (mut tilts, mut unit) = (vec![0.0; sizes[side] * size], vec![0.0; size]);
                for i in 0..self.sides[side].count() {
                    self.write_tilt(side, i, &mut unit);
                    for (k, term) in terms(side, i) {
                        add_times(&mut tilts[k * size..], term, &unit);
                    }
                }
                tilts
            });
            for (row, own) in products.chunks_mut(sizes[1]).zip(first.chunks(size)) {
                let pairs = row.iter_mut().zip(second.chunks(size));
                pairs.for_each(|(product, other)| *product += self.added(own, other));
            }
        }
        products
    }
}

/// The tilts of `N` sums over the rows of one side's risk table.
pub(super) struct RunningTilts<const N: usize> {
    side: usize,
    pub tilts: [Vec<f64>; N],
    /// The sum, over the spells at risk, of the weight times what a unit of U adds.
    at_risk: Vec<f64>,
    unit: Vec<f64>,
}

impl<const N: usize> RunningTilts<N> {
    pub fn new(pair: &Pair, side: usize) -> Self {
        let zeros = || vec![0.0; pair.tilt_size()];
        Self { side, tilts: std::array::from_fn(|_| zeros()), at_risk: zeros(), unit: zeros() }
    }

    /// Spell `i` adds `weight` to that at risk, and `gain` to its U.
    #[inline(always)]
    pub fn change(&mut self, pair: &Pair, i: usize, weight: f64, gain: [f64; N]) {
        if !self.unit.is_empty() {
            pair.write_tilt(self.side, i, &mut self.unit);
            add_times(&mut self.at_risk, weight, &self.unit);
            add_to_each(&mut self.tilts, gain, &self.unit);
        }
    }

    /// The sums lose `drift` for each unit of weight at risk.
    #[inline(always)]
    pub fn drift(&mut self, drift: [f64; N]) {
        if !self.unit.is_empty() {
            add_to_each(&mut self.tilts, drift.map(|loss| -loss), &self.at_risk);
        }
    }
}

fn add_to_each<const N: usize>(sums: &mut [Vec<f64>; N], factors: [f64; N], values: &[f64]) {
    let terms = sums.iter_mut().zip(factors).filter(|term| term.1 != 0.0);
    terms.for_each(|(sum, factor)| add_times(sum, factor, values));
}
