//! Survival under dependent censoring, after Slud and Rubinstein (1983).
//!
//! A dropout is a censoring that may be informative, and rho is the hazard of those
//! who have dropped out over the hazard of those still followed. Survival is F + W,
//! the shares of the cohort who are alive without and after a dropout. Of n at risk:
//!
//! - d events multiply F by (n - d) / n, and W by a factor A;
//! - then m dropouts move F m / (n - d) from F to W;
//! - then the other censorings, which are independent, change neither.
//!
//! If every censoring is a dropout, F is the share still observed, and this is the
//! published estimator. The extension to marked censorings is this package's own.
//!
//! # The model
//!
//! A subject has an event time T, a dropout time D and an end of study C. We see the earliest of
//! the three, and which it was. `informative` marks the rows that end at D. There are two
//! assumptions.
//!
//! 1. C is independent of (T, D).
//! 2. At time t, the hazard of those who have dropped out is rho(t) times the hazard h(t) of those
//!    who have not. The user supplies rho.
//!
//! Write g(t) for the hazard of dropping out, F(t) = P(T > t, D > t), and W(t) = P(T > t, D <= t).
//! Survival is S = F + W, and
//!
//! ```text
//! dF/dt = -(h + g) F,        F(0) = 1
//! dW/dt = g F - rho h W,     W(0) = 0
//! ```
//!
//! By the first assumption, the subjects at risk at t are a random sample of those with T >= t and
//! D >= t. So the data identify h and g, and with rho they identify S.
//!
//! A subject who reaches the end of the study is not given the hazard h from then on. Such a
//! subject goes on like those still followed, and so might have dropped out later.
//!
//! At one time let n be at risk, of whom d fail and m drop out. At a tie, events come first, then
//! dropouts, then independent censorings. Replacing h dt by d/n and g dt by m/n gives
//!
//! ```text
//! F' = F (n - d - m) / n
//! W' = A W + F m / n,        A = (n - d) / (n - d + rho d)
//! ```
//!
//! Under this A, a dropout's odds of failing at that time are rho times the odds d/(n - d) of a
//! followed subject. It stays between 0 and 1, and tends to 1 - rho d/n as d/n shrinks.
//! `?surv_slud` gives two other choices of A.
//!
//! # Standard errors
//!
//! The estimate is a smooth function of the subjects' weights w, and does not change when all are
//! multiplied by one number. Its variance is the infinitesimal jackknife's: the sum over subjects
//! of w (dS/dw)^2 for frequency weights, and of w^2 (dS/dw)^2 for sampling weights. rho is treated
//! as known.
//!
//! All subjects still at risk after a time have had the same effect on (F, W) so far. So one
//! forward pass is enough. It keeps that common derivative, and the covariance due to those who
//! have left, and applies the derivative of the update above to both. The area under the curve is
//! carried as a third quantity, for the restricted mean. Time is linear in the rows of the risk
//! table, and the pass needs constant memory.

use super::Recursion;
use super::influence::Influence;
use crate::risk::{RiskTable, SquaredWeights};

/// Which factor A is used, and when.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Formula {
    /// A = (n - d) / (n - d + rho d), and 1 for 0/0.
    Original,
    /// A = 1 - rho d / n, floored at 0.
    Linear,
    /// The linear factor, applied one event time late.
    Lagged,
}

/// A, and its derivatives in the survivors n - d and in d.
struct Factor {
    value: f64,
    per_survivor: f64,
    per_event: f64,
    floored: bool,
}

impl Formula {
    fn factor(self, n: f64, d: f64, rho: f64) -> Factor {
        let constant =
            |value, floored| Factor { value, per_survivor: 0.0, per_event: 0.0, floored };
        let (value, total) = match self {
            _ if rho == 0.0 => return constant(1.0, false),
            Self::Original if (rho * d).is_infinite() || n == d => return constant(0.0, false),
            Self::Original => ((n - d) / (n - d + rho * d), n - d + rho * d),
            Self::Linear | Self::Lagged if rho * d > n => return constant(0.0, true),
            Self::Linear | Self::Lagged => ((n - rho * d) / n, n),
        };
        let slope = rho / total / total;
        Factor { value, per_survivor: slope * d, per_event: -slope * (n - d), floored: false }
    }
}

/// The places of F, of W, and of a running total T of F + W.
const F: usize = 0;
const W: usize = 1;
const T: usize = 2;

/// The part of each row's censored weight that may be informative.
#[derive(Clone, Copy, Debug)]
pub struct Dropouts<'a> {
    /// m_j.
    pub weight: &'a [f64],
    /// Its variance: the sum of squared weights, or m_j again for frequencies.
    pub squares: &'a [f64],
}

/// The estimator for one stratum, with everyone followed from the start.
#[derive(Clone, Copy)]
pub struct Slud<'a> {
    /// The counts.
    pub risk: RiskTable<'a>,
    /// Their variances, if the weights are not frequencies.
    pub squares: Option<SquaredWeights<'a>>,
    /// The censorings to which rho applies; `None` means all of them.
    pub dropouts: Option<Dropouts<'a>>,
    /// The formula.
    pub formula: Formula,
}

/// The state of the one pass. It counts subjects and not shares, which keeps
/// Peterson's bounds exact where they are simple proportions.
pub struct SludPass<'a, R> {
    slud: Slud<'a>,
    /// Gives rho at a row.
    rho: R,
    /// N F / n: how many subjects each one at risk stands for, itself and its part
    /// of those who were censored independently.
    stands_for: f64,
    /// n, for the next row.
    remaining: f64,
    /// N W.
    alive: f64,
    survival: f64,
    /// Did a negative factor have to be floored?
    pub floored: bool,
    errors: Influence<3>,
}

impl<'a> Slud<'a> {
    pub(super) fn squares(&self) -> SquaredWeights<'_> {
        self.squares.unwrap_or(self.risk.as_frequencies())
    }

    pub(super) fn dropouts(&self) -> Dropouts<'_> {
        let all = Dropouts { weight: self.risk.censored, squares: self.squares().censored };
        self.dropouts.unwrap_or(all)
    }

    fn size(&self) -> f64 {
        self.risk.at_risk.first().copied().unwrap_or(1.0)
    }

    /// The pass at its start, given `rho` at each row.
    pub fn begin<R: Fn(usize) -> f64>(&self, rho: R) -> SludPass<'a, R> {
        let (slud, errors) = (*self, Influence::new(self.squares()));
        SludPass {
            slud,
            rho,
            stands_for: 1.0,
            remaining: self.size(),
            alive: 0.0,
            survival: 1.0,
            floored: false,
            errors,
        }
    }

    /// Writes survival on each row under a constant `rho`.
    pub fn survival(&self, rho: f64, out: &mut [f64]) {
        let mut pass = self.begin(|_| rho);
        for (j, value) in out.iter_mut().enumerate() {
            pass.advance(j, 0.0, 1.0);
            *value = pass.survival;
        }
    }

    /// Survival at `time` under a constant `rho`, and its variance.
    pub fn survival_at(&self, time: f64, rho: f64) -> (f64, f64) {
        let mut pass = self.begin(|_| rho);
        (0..self.risk.rows_through(time)).for_each(|j| pass.advance(j, 0.0, 1.0));
        (pass.survival, if pass.survival > 0.0 { pass.variance() } else { 0.0 })
    }
}

impl<R: Fn(usize) -> f64> SludPass<'_, R> {
    #[inline]
    fn pass_events(&mut self, j: usize, keep: f64, width: f64) {
        let slud = &self.slud;
        let (n, d, size) = (slud.risk.at_risk[j], slud.risk.events[j], slud.size());
        let (factor, before) = (slud.formula.factor(n, d, (self.rho)(j)), self.alive);
        let (share_each, surviving) = (self.stands_for / size, (n - d) / n);
        // The lagged formula reads W before this time's factor, and the others after.
        let lagged = slud.formula == Formula::Lagged;
        let applied = if lagged { 1.0 } else { factor.value };

        self.errors.replace(T, [width * surviving, width * applied, keep]);
        self.errors.replace(F, [surviving, 0.0, 0.0]);
        self.errors.replace(W, [0.0, factor.value, 0.0]);
        let slopes = |of_followed: f64, of_factor: f64| {
            let of_alive = before / size * of_factor;
            [of_followed, of_alive, width * (of_followed + if lagged { 0.0 } else { of_alive })]
        };
        self.errors.leave(
            slud.squares().events[j],
            slopes(-share_each * surviving, factor.per_event),
            slopes(share_each * (d / n), factor.per_survivor),
        );

        self.alive *= factor.value;
        self.survival = self.survival.min((self.stands_for * (n - d) + applied * before) / size);
        self.floored |= factor.floored;
    }

    #[inline]
    fn pass_censorings(&mut self, j: usize) {
        let slud = &self.slud;
        let (dropouts, censored) = (slud.dropouts(), slud.risk.censored[j]);
        let (m, later) = (dropouts.weight[j], slud.risk.at_risk.get(j + 1).copied().unwrap_or(0.0));
        let independent = censored - m;
        if m > 0.0 {
            let (leaving, share_each) = (m / (later + censored), self.stands_for / slud.size());
            let staying = (later + independent) / (later + censored);
            self.errors.replace(W, [leaving, 1.0, 0.0]);
            self.errors.replace(F, [staying, 0.0, 0.0]);
            let moved = |slope: f64| [-slope, slope, 0.0];
            self.errors.leave(
                dropouts.squares[j],
                moved(share_each * staying),
                moved(-share_each * leaving),
            );
            self.alive += self.stands_for * m;
        }
        if independent > 0.0 {
            let variance = (slud.squares().censored[j] - dropouts.squares[j]).max(0.0);
            self.errors.leave(variance, [0.0; 3], [0.0; 3]);
            if later > 0.0 {
                self.stands_for *= (later + independent) / later;
            }
        }
    }
}

impl<R: Fn(usize) -> f64> Recursion for SludPass<'_, R> {
    #[inline]
    fn advance(&mut self, j: usize, keep: f64, width: f64) {
        if self.slud.risk.events[j] > 0.0 {
            self.pass_events(j, keep, width);
        }
        if self.slud.risk.censored[j] > 0.0 {
            self.pass_censorings(j);
        }
        self.remaining = self.slud.risk.at_risk.get(j + 1).copied().unwrap_or(0.0);
    }

    fn survival(&self) -> f64 {
        self.survival
    }

    fn variance(&self) -> f64 {
        self.errors.variance(T)
    }

    /// F and W are divided by S.
    fn restart(&mut self) {
        let inverse = 1.0 / self.survival;
        (self.stands_for, self.alive) = (self.stands_for * inverse, self.alive * inverse);
        let [followed, alive] =
            [self.stands_for * self.remaining, self.alive].map(|count| count / self.slud.size());
        self.errors.replace(F, [inverse, 0.0, -followed * inverse]);
        self.errors.replace(W, [0.0, inverse, -alive * inverse]);
        self.errors.replace(T, [0.0; 3]);
        self.survival = 1.0;
    }
}
