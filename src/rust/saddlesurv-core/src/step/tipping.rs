//! How much dependent censoring it takes to overturn a two-arm comparison.

use super::{Contrast, Effect, Estimate, Horizon, Recursion, Slud, WorstCase};
use crate::error::Result;
use crate::numeric::root::bisect;
use crate::parallel::checkpoint;

/// The search steps rho by this factor, 2^(1/4), out to 2^40 or its inverse.
const STEP: f64 = 1.189_207_115_002_721;
const STEPS: i32 = 160;

/// What the arms are compared on.
#[derive(Clone, Copy, Debug)]
pub enum Endpoint {
    /// Survival at this time.
    Survival(f64),
    /// The restricted mean up to this time.
    RestrictedMean(f64),
}

/// One arm, whose rho varies, against another whose censoring is independent.
pub struct Comparison<'a> {
    varied: Slud<'a>,
    endpoint: Endpoint,
    other: Estimate,
}

impl Endpoint {
    fn of(self, arm: &Slud, rho: f64) -> Estimate {
        Estimate::from_variance(match self {
            Self::Survival(time) => arm.survival_at(time, rho),
            Self::RestrictedMean(tau) => {
                arm.begin(|_| rho).area((arm.risk, 0), Horizon::until(tau))
            }
        })
    }
}

impl<'a> Comparison<'a> {
    /// The comparison of `varied` with `other`.
    pub fn new(varied: Slud<'a>, other: &Slud, endpoint: Endpoint) -> Self {
        Self { varied, endpoint, other: endpoint.of(other, 1.0) }
    }

    /// The varied arm less the other at `rho`, with limits at the critical value `z`.
    pub fn at(&self, rho: f64, z: f64) -> Effect {
        Contrast::Difference.between(self.endpoint.of(&self.varied, rho), self.other, z)
    }

    /// The same, with the varied arm at whichever of Peterson's bounds lies towards
    /// the other arm. No dependence within the varied arm moves it further.
    ///
    /// The upper bound is rho = 0. The lower lies beyond rho = infinity, under which
    /// a dropout still lives until the next event.
    pub fn at_bound(&self, z: f64) -> Effect {
        if self.at(1.0, z).estimate < 0.0 {
            return self.at(0.0, z);
        }
        // Whoever drops out at the very time of the comparison is known to survive it.
        let (Endpoint::Survival(end) | Endpoint::RestrictedMean(end)) = self.endpoint;
        let worst = WorstCase::before(&self.varied, end);
        Contrast::Difference.between(self.endpoint.of(&worst.arm(), 1.0), self.other, z)
    }

    /// The rho nearest 1 at which the difference has shrunk to `z` standard
    /// errors; with `z` = 0, at which it changes sign. It is NaN if there is
    /// none, or if the difference is no larger than that at rho = 1.
    ///
    /// The varied arm's curve falls as rho rises, so only one direction helps.
    ///
    /// # Errors
    /// If interrupted.
    pub fn tipping_point(&self, z: f64) -> Result<f64> {
        let side = self.at(1.0, z).estimate.signum();
        let tipped = |rho: f64| {
            let effect = self.at(rho, z);
            side * effect.estimate <= z * effect.std_error
        };
        let rho = |k: i32| STEP.powf(side * f64::from(k));
        let found = (0..=STEPS).find(|&k| checkpoint().is_err() || tipped(rho(k)));
        checkpoint()?;
        Ok(match found {
            None | Some(0) => f64::NAN,
            Some(k) if side > 0.0 => bisect(rho(k - 1), rho(k), tipped),
            Some(k) => bisect(rho(k), rho(k - 1), |rho| !tipped(rho)),
        })
    }
}
