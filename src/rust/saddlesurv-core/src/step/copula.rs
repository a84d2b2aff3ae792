//! The copula-graphic estimator of Zheng and Klein (1995), in the closed form of Rivest and
//! Wells (2001).
//!
//! Let the event and censoring times have an Archimedean copula with the generator f, and let P
//! be the share of the cohort that is still at risk. When d of n fail, P falls to
//! P' = P (n - d) / n, and survival to the S' at which
//!
//! f(S') = f(S) + f(P') - f(P).
//!
//! Strong dependence takes f out of the range of a double, so its logarithm is carried.

use super::Recursion;
use super::influence::Influence;
use crate::error::{Result, require};
use crate::numeric::root::bisect;
use crate::risk::{RiskTable, SquaredWeights};
use std::f64::consts::PI;

/// A family of copulas with one parameter, theta.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// f(u) = |u^-theta - 1|, and Kendall's tau is theta / (theta + 2).
    Clayton,
    /// f(u) = -ln((e^(-theta u) - 1) / (e^-theta - 1)).
    Frank,
    /// f(u) = (-ln u)^theta, and Kendall's tau is 1 - 1 / theta.
    Gumbel,
}

/// One copula of a family.
#[derive(Clone, Copy, Debug)]
pub struct Copula {
    family: Family,
    theta: f64,
}

/// ln |e^x - 1|.
fn ln_exp_m1(x: f64) -> f64 {
    x.max(0.0) + (-(-x.abs()).exp_m1()).ln()
}

/// ln (e^x + e^y).
fn ln_sum(x: f64, y: f64) -> f64 {
    if x == y { x + 2f64.ln() } else { x.max(y) + (-(x - y).abs()).exp().ln_1p() }
}

/// Below this logarithm, x and ln(1 + x) are the same double.
const LN_NEGLIGIBLE: f64 = -40.0;

/// Kendall's tau of Frank's copula: 1 - 4 / theta + 4 / theta^2 times the integral of
/// t / (e^t - 1) from 0 to theta > 0. Each branch is good to 1e-11 of its value.
fn frank_kendall(theta: f64) -> f64 {
    if theta < 0.1 {
        return theta / 9.0 - theta.powi(3) / 900.0 + theta.powi(5) / 52920.0;
    }
    let terms = (1..=(-LN_NEGLIGIBLE / theta) as usize).map(|k| k as f64);
    let rest: f64 = terms.map(|k| (-k * theta).exp() * (theta + 1.0 / k) / k).sum();
    1.0 - 4.0 / theta + 4.0 * (PI * PI / 6.0 - rest) / theta / theta
}

impl Copula {
    /// The copula of a `family` that has Kendall's tau `kendall`.
    ///
    /// # Errors
    /// Unless that lies between -1 and 1, and for Gumbel's family is not negative.
    pub fn new(family: Family, kendall: f64) -> Result<Self> {
        require(kendall.abs() < 1.0, "Kendall's tau must lie between -1 and 1")?;
        let theta = match family {
            _ if kendall.abs() < f64::EPSILON => {
                return Ok(Self { family: Family::Gumbel, theta: 1.0 });
            }
            Family::Clayton => 2.0 * kendall / (1.0 - kendall),
            Family::Frank => bisect(0.0, f64::MAX, |theta| frank_kendall(theta) >= kendall.abs())
                .copysign(kendall),
            Family::Gumbel => {
                require(kendall > 0.0, "Gumbel's copula has no negative dependence")?;
                1.0 / (1.0 - kendall)
            }
        };
        Ok(Self { family, theta })
    }

    /// ln f(u).
    fn ln_generator(self, u: f64) -> f64 {
        let theta = self.theta;
        match self.family {
            Family::Clayton => ln_exp_m1(-theta * u.ln()),
            Family::Gumbel => theta * (-u.ln()).ln(),
            Family::Frank => {
                // f = -ln(1 - q), which keeps its digits where f is small.
                let ln_q = ln_exp_m1(-theta * (1.0 - u)) - theta * u - ln_exp_m1(-theta);
                match ln_q {
                    ..LN_NEGLIGIBLE => ln_q,
                    ..-1.0 => (-(-ln_q.exp()).ln_1p()).ln(),
                    _ => (ln_exp_m1(-theta) - ln_exp_m1(-theta * u)).ln(),
                }
            }
        }
    }

    /// ln |f'(u)|, but for a constant.
    fn ln_slope(self, u: f64) -> f64 {
        match self.family {
            Family::Clayton => -(self.theta + 1.0) * u.ln(),
            Family::Gumbel => (self.theta - 1.0) * (-u.ln()).ln() - u.ln(),
            Family::Frank => -ln_exp_m1(self.theta * u),
        }
    }

    /// The u at which ln f(u) is `ln_f`.
    fn inverse(self, ln_f: f64) -> f64 {
        let (theta, f) = (self.theta, ln_f.exp());
        match self.family {
            Family::Clayton if theta > 0.0 => (-ln_sum(0.0, ln_f) / theta).exp(),
            Family::Clayton => (-(-f.min(1.0)).ln_1p() / theta).exp(),
            Family::Gumbel => (-(ln_f / theta).exp()).exp(),
            Family::Frank => {
                let x = (-f).exp() * (-theta).exp_m1();
                let ln_lost = if ln_f < LN_NEGLIGIBLE { ln_f } else { ln_exp_m1(-f) };
                (if x.abs() < 0.5 { x.ln_1p() } else { ln_sum(ln_lost, -f - theta) }) / -theta + 0.0
            }
        }
    }

    /// The pass at the start of a stratum in which everyone is followed from the start. The
    /// counts have the variances `squares`.
    pub fn begin<'a>(self, risk: RiskTable<'a>, squares: SquaredWeights<'a>) -> CopulaPass<'a> {
        let (errors, ln_f) = (Influence::new(squares), f64::NEG_INFINITY);
        CopulaPass { copula: self, risk, squares, ln_f, survival: 1.0, given: 1.0, errors }
    }
}

/// The place of the running total T, after P, S, and the G by which S is divided.
const T: usize = 3;

/// The state of the one pass.
pub struct CopulaPass<'a> {
    copula: Copula,
    risk: RiskTable<'a>,
    squares: SquaredWeights<'a>,
    /// ln f(S).
    ln_f: f64,
    survival: f64,
    /// G: survival at the time on which the curve is conditional.
    given: f64,
    errors: Influence<4>,
}

impl CopulaPass<'_> {
    /// Moves S as P falls from `before` to `after`. Gives the derivatives of S' in S, P and P'.
    fn fall(&mut self, before: f64, after: f64) -> [f64; 3] {
        let (copula, earlier) = (self.copula, self.survival);
        let [low, high] = [before, after].map(|share| copula.ln_generator(share));
        if high > low {
            self.ln_f = ln_sum(self.ln_f, high + ln_exp_m1(low - high));
            self.survival = copula.inverse(self.ln_f).clamp(after.min(earlier), earlier);
        }
        // A share of 0 or 1 has no error.
        let is_inner = |u: f64| 0.0 < u && u < 1.0;
        if !is_inner(self.survival) {
            return [0.0; 3];
        }
        let slope = |u: f64| (copula.ln_slope(u) - copula.ln_slope(self.survival)).exp();
        let [of_s, of_p, of_after] =
            [earlier, before, after].map(|u| if is_inner(u) { slope(u) } else { 0.0 });
        [of_s, -of_p, of_after]
    }
}

impl Recursion for CopulaPass<'_> {
    fn advance(&mut self, j: usize, keep: f64, width: f64) {
        let (size, n, d) = (self.risk.at_risk[0], self.risk.at_risk[j], self.risk.events[j]);
        let later = self.risk.at_risk.get(j + 1).copied().unwrap_or(0.0);
        let remaining = later + self.risk.censored[j];
        if d > 0.0 {
            let [of_s, of_p, of_after] = self.fall(n / size, remaining / size);
            let (kept, gain) = (remaining / n, width / self.given);
            self.errors.replace(1, [of_p + of_after * kept, of_s, 0.0, 0.0]);
            self.errors.replace(0, [kept, 0.0, 0.0, 0.0]);
            self.errors.replace(T, [0.0, gain, -gain * self.survival(), keep]);
            let slopes = |of_p: f64| [of_p, of_after * of_p, 0.0, gain * of_after * of_p];
            self.errors.leave(self.squares.events[j], slopes(-kept / size), slopes(d / n / size));
        }
        if self.risk.censored[j] > 0.0 {
            let kept = later / remaining;
            self.errors.replace(0, [kept, 0.0, 0.0, 0.0]);
            let slopes = |of_p: f64| [of_p / size, 0.0, 0.0, 0.0];
            self.errors.leave(self.squares.censored[j], slopes(-kept), slopes(1.0 - kept));
        }
    }

    fn survival(&self) -> f64 {
        self.survival / self.given
    }

    fn variance(&self) -> f64 {
        self.errors.variance(T)
    }

    fn restart(&mut self) {
        self.given = self.survival;
        self.errors.replace(2, [0.0, 1.0, 0.0, 0.0]);
        self.errors.replace(T, [0.0; 4]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_generator_has_its_inverse_its_slope_and_its_kendall() {
        for family in [Family::Clayton, Family::Frank, Family::Gumbel] {
            for kendall in [-0.99, -0.5, -1e-9, 0.0, 1e-9, 0.005, 0.3, 0.8, 0.99] {
                let Ok(copula) = Copula::new(family, kendall) else {
                    assert!(family == Family::Gumbel && kendall < 0.0);
                    continue;
                };
                // Genest and MacKay (1986): tau = 1 + 4 times the integral of f / f'.
                let (count, step) = (20_000, 1e-7);
                let mut integral = 0.0;
                for u in (0..count).map(|i| (f64::from(i) + 0.5) / f64::from(count)) {
                    assert!((copula.inverse(copula.ln_generator(u)) - u).abs() < 1e-9);
                    let rise = copula.ln_generator(u + step) - copula.ln_generator(u - step);
                    integral += 2.0 * step / rise / f64::from(count);
                }
                assert!((1.0 + 4.0 * integral - kendall).abs() < 1e-5, "{copula:?}");
                let constant = |u: f64| {
                    let rise = copula.ln_generator(u - step) - copula.ln_generator(u + step);
                    copula.ln_generator(u) + rise.ln() - copula.ln_slope(u)
                };
                assert!((constant(0.2) - constant(0.9)).abs() < 1e-4, "{copula:?}");
            }
        }
    }
}
