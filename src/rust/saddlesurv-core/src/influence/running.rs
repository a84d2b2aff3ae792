//! The covariance of two step curves, at any number of pairs of times, in one pass.
//!
//! This is the recursion of [`jackknife`](super::jackknife) for two risk tables, each of which
//! moves on by itself.

use super::jackknife::Subject;
use super::pair::RunningTilts;
use super::timeline::Timeline;
use super::{Pair, Spells};
use crate::numeric::dense::dot;
use std::array::from_fn;

/// What one row of a risk table does to the two running sums behind a curve.
#[derive(Clone, Copy, Debug, Default)]
pub struct RowSlopes {
    /// What the sums lose for each unit of weight at risk.
    pub drift: [f64; 2],
    /// What they gain for each unit that fails from the curve's cause.
    pub own: [f64; 2],
    /// The same for another cause.
    pub other: [f64; 2],
    /// The derivatives of the curve in the two sums, from this row to the next.
    pub loading: [f64; 2],
}

/// A step curve, as far as its influences go.
#[derive(Clone)]
pub struct RunningEstimate<'a> {
    /// Its subjects.
    pub spells: Spells<'a>,
    /// Its cause.
    pub cause: i32,
    /// The rows of its risk table.
    pub rows: Vec<RowSlopes>,
}

/// One of the two curves, part of the way through its rows.
struct Side<'a> {
    timeline: Timeline<'a>,
    passed: usize,
    subjects: Vec<Subject<2>>,
    drift: [f64; 2],
    tilts: RunningTilts<2>,
    /// The sum of its U times the other's W.
    uw: [f64; 2],
}

struct Walk<'a> {
    pair: Pair<'a>,
    sides: [Side<'a>; 2],
    /// The sums of the products of the two sides' U, and of their W.
    uu: [[f64; 2]; 2],
    ww: f64,
}

impl Walk<'_> {
    /// Adds the products of one `side`'s `own` values with the `other`'s.
    fn add_products(&mut self, side: usize, own: [f64; 2], other: [f64; 2]) {
        let [a, b] = if side == 0 { [own, other] } else { [other, own] };
        self.uu = from_fn(|i| from_fn(|j| self.uu[i][j] + a[i] * b[j]));
    }

    /// Adds `weight` to W, and `gain` to U, for the subject of spell `i`.
    fn change(&mut self, side: usize, i: usize, weight: f64, gain: [f64; 2]) {
        let (spells, own) = (self.pair.sides[side], &mut self.sides[side]);
        own.tilts.change(&self.pair, i, weight, gain);
        let Some(partner) = self.pair.partner(side, spells.subject[i] as usize) else { return };
        let (weight, gain) = (weight * spells.inflation(i), gain.map(|x| x * spells.inflation(i)));
        own.subjects[spells.subject[i] as usize].add(weight, &gain, &own.drift);
        let other = &mut self.sides[1 - side];
        let (u, w) =
            (other.subjects[partner].influence(&other.drift), other.subjects[partner].weight);
        other.uw = from_fn(|k| other.uw[k] + u[k] * weight);
        self.sides[side].uw = from_fn(|k| self.sides[side].uw[k] + gain[k] * w);
        self.ww += weight * w;
        self.add_products(side, gain, u);
    }

    /// Passes the next row of a `side`, whose curve is the `estimate`.
    fn pass(&mut self, side: usize, estimate: &RunningEstimate) {
        let (j, Spells { weight, cause, .. }) = (self.sides[side].passed, estimate.spells);
        while let Some(start) = self.sides[side].timeline.begin(j) {
            self.change(side, start.spell as usize, start.weight, [0.0; 2]);
        }
        let RowSlopes { drift, own, other, .. } = estimate.rows[j];
        self.add_products(side, drift.map(|loss| -loss), self.sides[1 - side].uw);
        let state = &mut self.sides[side];
        state.uw = from_fn(|k| state.uw[k] - drift[k] * self.ww);
        state.drift = from_fn(|k| state.drift[k] + drift[k]);
        state.tilts.drift(drift);
        state.passed += 1;
        while let Some(i) = self.sides[side].timeline.end(j) {
            let jump = if cause[i] == estimate.cause { own } else { other };
            let failing = if cause[i] > 0 { weight[i] } else { 0.0 };
            self.change(side, i, -weight[i], jump.map(|jump| failing * jump));
        }
    }
}

impl RunningEstimate<'_> {
    /// The covariance with the `other` curve at each of `points`, which are the numbers of rows
    /// that the two have passed. Neither number may fall from one point to the next.
    pub fn covariances(&self, other: &Self, points: &[[usize; 2]]) -> Vec<f64> {
        let (estimates, pair) = ([self, other], Pair::new([self.spells, other.spells]));
        let side = |side: usize| Side {
            timeline: Timeline::new(pair.sides[side]),
            passed: 0,
            subjects: vec![Subject::ABSENT; pair.sides[side].subjects()],
            drift: [0.0; 2],
            tilts: RunningTilts::new(&pair, side),
            uw: [0.0; 2],
        };
        let mut walk = Walk { sides: [0, 1].map(side), pair, uu: [[0.0; 2]; 2], ww: 0.0 };
        let covariance = |point: &[usize; 2]| {
            for side in 0..2 {
                (walk.sides[side].passed..point[side])
                    .for_each(|_| walk.pass(side, estimates[side]));
            }
            let loading =
                |side: usize| Some(estimates[side].rows[point[side].checked_sub(1)?].loading);
            let (Some(a), Some(b)) = (loading(0), loading(1)) else { return 0.0 };
            let [first, second] = walk.sides.each_ref().map(|side| &side.tilts.tilts);
            let of_sums = |i: usize| -> [f64; 2] {
                from_fn(|j| walk.uu[i][j] + walk.pair.added(&first[i], &second[j]))
            };
            a[0] * dot(&of_sums(0), &b) + a[1] * dot(&of_sums(1), &b)
        };
        points.iter().map(covariance).collect()
    }
}
