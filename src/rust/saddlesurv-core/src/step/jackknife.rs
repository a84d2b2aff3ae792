//! The infinitesimal jackknife covariances of `N` running sums.
//!
//! A subject's influence U on a sum is the derivative in its log weight. At each row every
//! subject loses g W, with W the weight of its spells at risk and g the same for all. So the sums
//! of U U', U W and W^2 over subjects can be carried forward without visiting those who stay.

use crate::risk::Spells;
use std::array::from_fn;

/// A variance below this share of the terms that cancelled in it is rounding error, which
/// a square root would magnify.
pub(crate) const ROUNDING: f64 = 64.0 * f64::EPSILON;

/// A subject, or a cluster, in terms that change only when one of its spells begins or ends.
#[derive(Clone, Copy)]
struct Subject<const N: usize> {
    /// U plus W times the sum of g so far.
    level: [f64; N],
    /// W.
    weight: f64,
}

pub(crate) struct Jackknife<'a, const N: usize> {
    spells: Spells<'a>,
    /// The spells yet to begin, the latest first.
    waiting: Vec<u32>,
    /// The number of spells that have ended.
    ended: usize,
    subjects: Vec<Subject<N>>,
    /// The sum of g so far.
    drift: [f64; N],
    uu: [[f64; N]; N],
    uw: [f64; N],
    ww: f64,
    /// The sum of g^2 times that of W^2: the size of the terms in each variance.
    size: [f64; N],
}

impl<'a, const N: usize> Jackknife<'a, N> {
    pub fn new(spells: Spells<'a>) -> Self {
        let mut waiting: Vec<u32> = (0..spells.count() as u32).collect();
        waiting.sort_by_key(|&i| -spells.first[i as usize]);
        let zero = [0.0; N];
        Self {
            spells,
            waiting,
            ended: 0,
            subjects: vec![Subject { level: zero, weight: 0.0 }; spells.count()],
            drift: zero,
            uu: [zero; N],
            uw: zero,
            ww: 0.0,
            size: zero,
        }
    }

    /// Passes the next row `j`, and gives the covariances. There the sums lose `g` for each unit
    /// of weight at risk, and gain the `jump` of its cause for each unit that fails.
    pub fn pass(&mut self, j: usize, g: [f64; N], jump: impl Fn(i32) -> [f64; N]) -> [[f64; N]; N] {
        while let Some(i) = self.waiting.last().map(|&i| i as usize) {
            if self.spells.first[i] as usize > j {
                break;
            }
            self.waiting.pop();
            self.change(i, self.spells.weight[i], [0.0; N]);
        }
        self.uu = from_fn(|a| {
            from_fn(|b| self.uu[a][b] + g[a] * (g[b] * self.ww - self.uw[b]) - g[b] * self.uw[a])
        });
        self.uw = from_fn(|a| self.uw[a] - g[a] * self.ww);
        self.size = from_fn(|a| self.size[a] + g[a] * g[a] * self.ww);
        self.drift = from_fn(|a| self.drift[a] + g[a]);
        self.end_spells(j + 1, |cause| if cause > 0 { jump(cause) } else { [0.0; N] });
        let is_real = |a: usize| self.uu[a][a] > ROUNDING * self.size[a];
        from_fn(|a| from_fn(|b| if is_real(a) && is_real(b) { self.uu[a][b] } else { 0.0 }))
    }

    /// Adds `weight` to W, and `gain` to U, for the subject of spell `i`.
    #[inline(always)]
    fn change(&mut self, i: usize, weight: f64, gain: [f64; N]) {
        let subject = &mut self.subjects[self.spells.subject[i] as usize];
        let w = subject.weight;
        let u: [f64; N] = from_fn(|a| subject.level[a] - w * self.drift[a]);
        let (new_u, new_w): ([f64; N], _) = (from_fn(|a| u[a] + gain[a]), w + weight);
        self.uu = from_fn(|a| from_fn(|b| self.uu[a][b] + gain[a] * new_u[b] + u[a] * gain[b]));
        self.uw = from_fn(|a| self.uw[a] + gain[a] * new_w + u[a] * weight);
        self.ww += weight * (w + new_w);
        *subject = Subject { level: from_fn(|a| new_u[a] + new_w * self.drift[a]), weight: new_w };
    }

    /// Ends the spells that are not at risk on `row` or later, with the `jump` for their cause.
    fn end_spells(&mut self, row: usize, jump: impl Fn(i32) -> [f64; N]) {
        while self.spells.end.get(self.ended).is_some_and(|&end| end as usize <= row) {
            let (i, w) = (self.ended, self.spells.weight[self.ended]);
            self.change(i, -w, jump(self.spells.cause[i]).map(|jump| w * jump));
            self.ended += 1;
            if self.ended + self.waiting.len() == self.spells.count() {
                // An emptied risk set weighs exactly nothing, whatever rounding left.
                (self.uw, self.ww) = ([0.0; N], 0.0);
            }
        }
    }
}

/// The variance of one estimate, from its `g` and `jump` at each of so many `rows`. They are
/// as in [`Jackknife::pass`].
pub(crate) fn variance(
    spells: Spells,
    rows: usize,
    g: impl Fn(usize) -> f64,
    jump: impl Fn(usize, i32) -> f64,
) -> f64 {
    let mut drift = vec![0.0; rows + 1];
    (0..rows).for_each(|j| drift[j + 1] = drift[j] + g(j));
    let mut influences = vec![0.0; spells.count()];
    for i in 0..spells.count() {
        let (first, end) = (spells.first[i] as usize, spells.end[i] as usize);
        let jump = if spells.cause[i] > 0 { jump(end - 1, spells.cause[i]) } else { 0.0 };
        influences[spells.subject[i] as usize] +=
            spells.weight[i] * (jump - (drift[end] - drift[first]));
    }
    influences.iter().map(|influence| influence * influence).sum()
}
