//! The covariances of `N` running sums of one group, on every row of its risk table.
//!
//! At each row every subject's U loses g W, with W the weight of its spells at risk and g the
//! same for all. So the sums of U U', U W and W^2 over subjects can be carried forward without
//! visiting those who stay.

use super::pair::RunningTilts;
use super::timeline::Timeline;
use super::{Pair, Spells};
use std::array::from_fn;

/// A variance below this share of the terms that cancelled in it is rounding error, which
/// a square root would magnify.
pub(crate) const ROUNDING: f64 = 64.0 * f64::EPSILON;

/// A subject, or a cluster, in terms that change only when one of its spells begins or ends.
#[derive(Clone, Copy)]
pub(super) struct Subject<const N: usize> {
    /// U plus W times the sum of g so far.
    level: [f64; N],
    /// W.
    pub weight: f64,
}

impl<const N: usize> Subject<N> {
    pub const ABSENT: Self = Self { level: [0.0; N], weight: 0.0 };

    /// U, if the sum of g so far is `drift`.
    #[inline(always)]
    pub fn influence(&self, drift: &[f64; N]) -> [f64; N] {
        from_fn(|a| self.level[a] - self.weight * drift[a])
    }

    /// Adds `weight` to W, and `gain` to U.
    #[inline(always)]
    pub fn add(&mut self, weight: f64, gain: &[f64; N], drift: &[f64; N]) {
        self.level = from_fn(|a| self.level[a] + gain[a] + weight * drift[a]);
        self.weight += weight;
    }
}

pub(crate) struct Jackknife<'a, const N: usize> {
    timeline: Timeline<'a>,
    subjects: Vec<Subject<N>>,
    /// The sum of g so far.
    drift: [f64; N],
    uu: [[f64; N]; N],
    uw: [f64; N],
    ww: f64,
    /// The sum of g^2 times that of W^2: the size of the terms in each variance.
    size: [f64; N],
    adjusted: Option<(Pair<'a>, RunningTilts<N>)>,
}

impl<'a, const N: usize> Jackknife<'a, N> {
    pub fn new(spells: Spells<'a>) -> Self {
        let zero = [0.0; N];
        let adjusted = spells.terms.map(|_| {
            let pair = Pair::new([spells; 2]);
            let tilts = RunningTilts::new(&pair, 0);
            (pair, tilts)
        });
        Self {
            timeline: Timeline::new(spells),
            subjects: vec![Subject::ABSENT; spells.subjects()],
            drift: zero,
            uu: [zero; N],
            uw: zero,
            ww: 0.0,
            size: zero,
            adjusted,
        }
    }

    /// Passes the next row `j`. There the sums lose `g` for each unit of weight at risk, and gain
    /// the `jump` of its cause for each unit that fails.
    #[inline(always)]
    pub fn pass(&mut self, j: usize, g: [f64; N], jump: impl Fn(i32) -> [f64; N]) {
        let Spells { weight, cause, subject, .. } = self.timeline.spells;
        while let Some(start) = self.timeline.begin(j) {
            // Reading a later subject now brings it into the cache in time.
            std::hint::black_box(self.subjects[self.timeline.upcoming() as usize].weight);
            self.change(start.spell as usize, start.subject, start.weight, [0.0; N]);
        }
        self.uu = from_fn(|a| {
            from_fn(|b| self.uu[a][b] + g[a] * (g[b] * self.ww - self.uw[b]) - g[b] * self.uw[a])
        });
        self.uw = from_fn(|a| self.uw[a] - g[a] * self.ww);
        self.size = from_fn(|a| self.size[a] + g[a] * g[a] * self.ww);
        self.drift = from_fn(|a| self.drift[a] + g[a]);
        self.adjusted.iter_mut().for_each(|(_, tilts)| tilts.drift(g));
        while let Some(i) = self.timeline.end(j) {
            let jump = if cause[i] > 0 { jump(cause[i]) } else { [0.0; N] };
            self.change(i, subject[i], -weight[i], jump.map(|jump| weight[i] * jump));
            if self.timeline.is_empty() {
                // An emptied risk set weighs exactly nothing, whatever rounding left.
                (self.uw, self.ww) = ([0.0; N], 0.0);
            }
        }
    }

    /// The covariance so far of the sums `a` and `b`.
    #[inline(always)]
    pub fn covariance(&self, a: usize, b: usize) -> f64 {
        let is_real = |a: usize| self.uu[a][a] > ROUNDING * self.size[a];
        match &self.adjusted {
            None if is_real(a) && is_real(b) => self.uu[a][b],
            None => 0.0,
            Some((pair, RunningTilts { tilts, .. })) => {
                let whole = self.uu[a][b] + pair.added(&tilts[a], &tilts[b]);
                if a != b || whole > ROUNDING * self.size[a] { whole } else { 0.0 }
            }
        }
    }

    /// Adds `weight` to W, and `gain` to U, for the `subject` of spell `i`.
    #[inline(always)]
    fn change(&mut self, i: usize, subject: i32, mut weight: f64, mut gain: [f64; N]) {
        let spells = &self.timeline.spells;
        if let Some((pair, tilts)) = &mut self.adjusted {
            tilts.change(pair, i, weight, gain);
            (weight, gain) = (weight * spells.inflation(i), gain.map(|x| x * spells.inflation(i)));
        }
        let subject = &mut self.subjects[subject as usize];
        let (u, w) = (subject.influence(&self.drift), subject.weight);
        let (new_u, new_w): ([f64; N], _) = (from_fn(|a| u[a] + gain[a]), w + weight);
        self.uu = from_fn(|a| from_fn(|b| self.uu[a][b] + gain[a] * new_u[b] + u[a] * gain[b]));
        self.uw = from_fn(|a| self.uw[a] + gain[a] * new_w + u[a] * weight);
        self.ww += weight * (w + new_w);
        subject.add(weight, &gain, &self.drift);
    }
}
