//! The permutation law of a two-group statistic (Abd-Elfattah and Butler 2007).
//!
//! The second group's score is a sum of subjects' scores. Under random allocation
//! each stratum is an urn of scores, from which that group is drawn without replacement.
//!
//! The default is the first of these methods that applies.
//!
//! - Counting takes about 30,000 steps or fewer: small groups, heavy ties, or a score near an end
//!   of its range: Exact enumeration. Equal partial sums are merged, and one is set aside once it
//!   cannot cross v (`enumeration.rs`).
//! - The law has separate peaks, one for each number of events in the group, as it has when events
//!   are rare: A double saddlepoint for each peak, mixed by their hypergeometric probabilities
//!   (`clusters.rs`).
//! - The same, with too many ways to share the events among strata: One peak for each total, with
//!   its exact probability and a gamma law that has its first three cumulants (`pooled_peaks.rs`).
//! - Otherwise: One double saddlepoint (`skovgaard.rs`).
//!
//! The double saddlepoint is that of Abd-Elfattah and Butler (2007), "The weighted log-rank class
//! of permutation tests". The count's saddlepoint is profiled out of each stratum. That leaves a
//! function of one variable, which the engine behind `saddle_approx()` inverts, with its series
//! near the mean.
//!
//! `exact = FALSE` gives that approximation as published, in Skovgaard's (1987) form of the
//! Lugannani-Rice formula. But it smooths separate peaks away. Over many strata of N subjects, its
//! far tail is also too small by a factor of about sqrt((N - 1)/N). So the default uses
//! Barndorff-Nielsen's r* form, and the exact cumulant generating function of a stratum of seven or
//! fewer. The treatment of peaks is this package's own extension.

mod clusters;
mod enumeration;
mod pooled_peaks;
mod profile;
mod scores;
mod skovgaard;
mod split;
mod urn;

use super::Sample;
use crate::error::{Error, Result};
use skovgaard::Form;
use urn::Law;

/// The steps of enumeration that take about a millisecond, and the further steps for
/// each distinct score that take about as long as the saddlepoint does.
const CHEAP_STEPS: usize = 30_000;
const CHEAP_STEPS_PER_SCORE: usize = 4;

/// The steps allowed when enumeration is demanded: a few seconds.
const MOST_STEPS: usize = 50_000_000;

/// How the tails are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// By enumeration where that is cheap, and otherwise by saddlepoint, given the
    /// group's share of any cluster of scores that stands apart.
    Automatic,
    /// By enumeration.
    Exact,
    /// By one double saddlepoint as published, except at the ends of the support.
    Saddlepoint,
}

impl Method {
    /// The most working memory in bytes, beyond what is proportional to the rows.
    pub fn fixed_bytes(self) -> usize {
        enumeration::BYTES_PER_STATE
            * if self == Self::Exact { enumeration::MOST_STATES } else { CHEAP_STEPS }
    }
}

/// The two one-sided mid-p-values, each with its own digits.
#[derive(Clone, Copy, Debug)]
pub struct MidP {
    /// P(V < v) + P(V = v) / 2.
    pub lower: f64,
    /// P(V > v) + P(V = v) / 2.
    pub upper: f64,
    /// Whether no approximation was made.
    pub exact: bool,
}

impl MidP {
    /// The mid-p-values of the second group's score.
    ///
    /// # Errors
    /// If interrupted; unless there are two groups, frequency weights and no delayed
    /// entry; or if [`Method::Exact`] is out of reach.
    pub fn new(sample: &Sample, method: Method) -> Result<Self> {
        let scores = scores::Scores::new(sample)?;
        Self::of_law(&scores.law(), method)
    }

    fn of_law(law: &Law, method: Method) -> Result<Self> {
        match method {
            Method::Saddlepoint => skovgaard::mid_p(law, Form::Published),
            Method::Exact => enumeration::mid_p(law, MOST_STEPS)?.ok_or(Error::Invalid(
                "there are too many allocations to enumerate. Drop `exact = TRUE`",
            )),
            Method::Automatic => {
                let steps = CHEAP_STEPS + CHEAP_STEPS_PER_SCORE * law.distinct_scores();
                enumeration::mid_p(law, steps)?.map_or_else(|| clusters::mid_p(law), Ok)
            }
        }
    }

    /// From the probability `beyond`, which lies in the upper tail if `upper`.
    fn from_tail(beyond: f64, upper: bool, exact: bool) -> Self {
        let [lower, upper] = if upper { [1.0 - beyond, beyond] } else { [beyond, 1.0 - beyond] };
        Self { lower, upper, exact }
    }
}

#[cfg(test)]
mod tests {
    use super::urn::{Class, Urn};
    use super::*;

    fn skewed_scores() -> Vec<Class> {
        (1..=18).map(|k| Class { score: f64::from(k).ln(), count: 1.0 }).collect()
    }

    fn upper(classes: &[Class], draws: f64, observed: f64, method: Method) -> f64 {
        MidP::of_law(&Law::new(vec![Urn::new(classes, draws)], observed), method).unwrap().upper
    }

    #[test]
    fn enumeration_counts_every_subset() {
        let classes = skewed_scores();
        let sum = |set: u32| (0..18).filter(|k| set >> k & 1 == 1).map(|k| classes[k].score).sum();
        let sums: Vec<f64> =
            (0..1 << 18).filter(|set: &u32| set.count_ones() == 7).map(sum).collect();
        for &observed in sums.iter().step_by(997) {
            let count = |edge: f64| sums.iter().filter(|&&sum| sum > edge).count() as f64;
            let slow =
                (count(observed - 1e-10) + count(observed + 1e-10)) / 2.0 / sums.len() as f64;
            assert!((upper(&classes, 7.0, observed, Method::Exact) / slow - 1.0).abs() < 1e-12);
        }
    }

    #[test]
    fn the_saddlepoint_is_smooth_through_the_mean() {
        let classes = skewed_scores();
        let mean = 4.0 * Urn::new(&classes, 4.0).mean;
        for form in [Form::Published, Form::Refined] {
            let law = |gap: f64| Law::new(vec![Urn::new(&classes, 4.0)], mean + gap);
            let at = |gap: f64| skovgaard::mid_p(&law(gap), form).unwrap().upper;
            let slope = (at(-0.1) - at(0.1)) / 0.2;
            for gap in (1..40).flat_map(|k| [0.5_f64.powi(k), -(0.5_f64.powi(k))]) {
                assert!((at(gap) - at(0.0) + slope * gap).abs() < 1e-9 + 0.1 * gap.abs(), "{gap}");
            }
        }
    }
}
