//! The law of a trend statistic, whose scores may be skewed.
//!
//! A tiny group with a far-out score decides the statistic, and its own events empty it. Draws
//! from the observed risk sets forget that, and can halve the p-value. But with m the mean score
//! of the rest who are at risk, and h the pooled d / n, the statistic is exactly the rest's own,
//! plus the sum of W (z - m) (dN - h) along the follow-up of each subject of a tiny group. So each
//! such subject is one more draw, of when it fails if it does.

use super::Sample;
use super::risk_set::RiskSetLaw;
use crate::error::Result;
use std::ops::Range;

/// The smallest groups are drawn by subject, up to this number and this share of a stratum.
const MOST_SUBJECTS: f64 = 20.0;
const MOST_SHARE: f64 = 0.15;
/// With more events than this, a convolution would take too long.
const MOST_EVENTS: f64 = 5000.0;

/// An event time: each group's number at risk and events, and the weight W.
struct Set {
    at_risk: Vec<f64>,
    events: Vec<f64>,
    weight: f64,
}

/// The lower and upper mid-p-values of the trend in the groups' `scores`.
///
/// # Errors
/// As for [`RiskSetLaw::of_events`].
pub fn trend_mid_p(sample: &Sample, scores: &[f64]) -> Result<[f64; 2]> {
    let law = RiskSetLaw::of_events(sample, scores)?;
    let mut events = 0.0;
    for stratum in 0..sample.strata() {
        events += sample.table(stratum)?.events.iter().sum::<f64>();
    }
    if scores.len() <= 2 {
        return law.mid_p();
    }
    let by_subject = (events <= MOST_EVENTS).then(|| law_by_subject(sample, scores)).transpose()?;
    let convolved = by_subject.and_then(|law| law.convolved_mid_p());
    convolved.or_else(|| law.convolved_mid_p()).map_or_else(|| law.mid_p(), Ok)
}

fn law_by_subject(sample: &Sample, scores: &[f64]) -> Result<RiskSetLaw> {
    let mut law = RiskSetLaw::default();
    for stratum in 0..sample.strata() {
        let mut sets = Vec::new();
        sample.walk_back(stratum, |set| {
            if set.events.iter().any(|&d| d > 0.0) {
                let [at_risk, events] = [set.at_risk, set.events].map(<[f64]>::to_vec);
                sets.push(Set { at_risk, events, weight: set.weight });
            }
        })?;
        sets.reverse();
        let tiny = tiny_groups(&sets, scores.len());
        let of_rest = |counts: &[f64]| -> Vec<f64> {
            counts.iter().zip(&tiny).map(|(&count, &is)| if is { 0.0 } else { count }).collect()
        };
        // At each time: W, h and m.
        let mut terms = Vec::new();
        for Set { at_risk, events, weight } in &sets {
            let rest = of_rest(at_risk);
            law.add(&rest, &of_rest(events), scores, *weight);
            let pool = if rest.iter().any(|&n| n > 0.0) { &rest } else { at_risk };
            let total: f64 = pool.iter().zip(scores).map(|(n, z)| n * z).sum();
            let hazard = events.iter().sum::<f64>() / at_risk.iter().sum::<f64>();
            terms.push([*weight, hazard, total / pool.iter().sum::<f64>()]);
        }
        for g in (0..scores.len()).filter(|&g| tiny[g]) {
            for (times, failure) in follow_ups(&sets, g) {
                let (outcomes, from) = (fates(&terms[times.clone()], scores[g]), times.start);
                let seen = outcomes[failure.unwrap_or(times.end) - from][0];
                law.add_listed(outcomes, seen);
            }
        }
    }
    Ok(law)
}

/// For each group, whether it is drawn by subject. Groups of one size are treated alike.
fn tiny_groups(sets: &[Set], groups: usize) -> Vec<bool> {
    let size = |g: usize| {
        let left = sets.iter().map(|set| set.at_risk[g] - set.events[g]);
        let pairs = sets.iter().zip(std::iter::once(0.0).chain(left));
        pairs.map(|(set, left)| (set.at_risk[g] - left).max(0.0)).sum::<f64>()
    };
    let sizes: Vec<f64> = (0..groups).map(size).collect();
    let most = MOST_SUBJECTS.min(MOST_SHARE * sizes.iter().sum::<f64>());
    let up_to = |size: f64| sizes.iter().filter(|&&other| other <= size).sum::<f64>();
    sizes.iter().map(|&size| size <= most && up_to(size) <= most).collect()
}

/// For each subject of group `g`, the event times at which it could have failed, and that at
/// which it did. One who failed might have been followed to the end.
fn follow_ups(sets: &[Set], g: usize) -> Vec<(Range<usize>, Option<usize>)> {
    let (mut entries, mut subjects) = (Vec::new(), Vec::new());
    for (j, set) in sets.iter().enumerate() {
        let [at_risk, events] = [set.at_risk[g], set.events[g]].map(|count| count.round() as usize);
        entries.resize(at_risk.max(entries.len()), j);
        subjects.extend(entries.drain(at_risk..).map(|entry| (entry..j, None)));
        subjects.extend(entries.drain(..events).map(|entry| (entry..sets.len(), Some(j))));
    }
    subjects.extend(entries.into_iter().map(|entry| (entry..sets.len(), None)));
    subjects
}

/// A subject's term and its chance, if it fails at each of some times, and last if at none.
fn fates(terms: &[[f64; 3]], score: f64) -> Vec<[f64; 2]> {
    let (mut expected, mut alive, mut outcomes) = (0.0, 1.0, Vec::new());
    for &[weight, hazard, mean] in terms {
        let gain = weight * (score - mean);
        expected += gain * hazard;
        outcomes.push([gain - expected, alive * hazard]);
        alive *= 1.0 - hazard;
    }
    outcomes.push([-expected, alive]);
    outcomes
}
