//! The law of a trend statistic, by convolution over the event times.
//!
//! Skewed scores give the law separate peaks, which defeat the saddlepoint. And a tiny group is
//! emptied by its own events: draws from the observed risk sets forget that, and can halve the
//! p-value. So the convolution has a state, the events so far in each tiny group, which sets that
//! group's number at risk. Those who did fail are taken as never censored.

use super::Sample;
use super::risk_set::{MOST_OUTCOMES, RiskSetLaw, ln_choose};
use crate::error::Result;
use crate::numeric::dense::{add_times, dot};
use crate::parallel;
use std::collections::BTreeMap;

/// A tiny group has at most this many subjects, and all of them at most this many states.
const TINY: f64 = 8.0;
const MOST_STATES: f64 = 128.0;
/// The range of the scores spans this many cells, unless a coarser grid is exact.
const CELLS: [f64; 3] = [1e3, 3e4, 1e6];
/// The next number is tried if the observed cell holds over this share of the smaller tail. It
/// may then have merged scores that are close, beside one that is far.
const COARSE: f64 = 0.05;
/// The most cells in all states together.
const MOST_CELLS: usize = 1 << 22;
/// The most multiplications, which take a few tenths of a second; and the most events to try.
const MOST_WORK: usize = 1_000_000_000;
const MOST_EVENTS: f64 = 1000.0;

/// An event time: each group's number at risk and events, and the weight W.
struct Set {
    at_risk: Vec<f64>,
    events: Vec<f64>,
    weight: f64,
}

/// The chances of consecutive cells, from the `first`.
#[derive(Default)]
struct Cells {
    first: i64,
    chances: Vec<f64>,
}

impl Cells {
    /// Adds the `other`, moved by `shift` cells, times its `chance`.
    fn add(&mut self, other: &Self, shift: i64, chance: f64) {
        let from = other.first + shift;
        if self.chances.is_empty() {
            self.first = from;
        }
        let before = (self.first - from).max(0);
        self.chances.splice(..0, std::iter::repeat_n(0.0, before as usize));
        self.first -= before;
        let start = (from - self.first) as usize;
        self.chances.resize(self.chances.len().max(start + other.chances.len()), 0.0);
        add_times(&mut self.chances[start..], chance, &other.chances);
    }
}

/// The lower and upper mid-p-values of the trend in the groups' `scores`. Where the convolution
/// would take long, and for two groups, they are the saddlepoint's.
///
/// # Errors
/// As for [`RiskSetLaw::of_events`].
pub fn trend_mid_p(sample: &Sample, scores: &[f64]) -> Result<[f64; 2]> {
    let (law, mut events) = (RiskSetLaw::of_events(sample, scores)?, 0.0);
    for stratum in 0..sample.strata() {
        events += sample.table(stratum)?.events.iter().sum::<f64>();
    }
    if scores.len() <= 2 || events > MOST_EVENTS || law.span() == 0.0 {
        return law.mid_p();
    }
    let strata = (0..sample.strata()).map(|k| event_times(sample, k));
    let (strata, mut convolved) = (strata.collect::<Result<Vec<_>>>()?, None);
    for cells in CELLS {
        let Some([below, equal, above]) = convolve(&strata, scores, law.span(), cells) else {
            break;
        };
        convolved = Some([below, above].map(|tail| tail + 0.5 * equal));
        parallel::checkpoint()?;
        if equal < COARSE * below.min(above) {
            break;
        }
    }
    convolved.map_or_else(|| law.mid_p(), Ok)
}

fn event_times(sample: &Sample, stratum: usize) -> Result<Vec<Set>> {
    let mut sets = Vec::new();
    sample.walk_back(stratum, |set| {
        if set.events.iter().any(|&d| d > 0.0) {
            let [at_risk, events] = [set.at_risk, set.events].map(<[f64]>::to_vec);
            sets.push(Set { at_risk, events, weight: set.weight });
        }
    })?;
    sets.reverse();
    Ok(sets)
}

/// The groups that are tiny. Groups of one size are treated alike.
fn tiny_groups(sets: &[Set], groups: usize) -> Vec<usize> {
    let size = |g: usize| {
        let left = sets.iter().map(|set| set.at_risk[g] - set.events[g]);
        let pairs = sets.iter().zip(std::iter::once(0.0).chain(left));
        pairs.map(|(set, left)| (set.at_risk[g] - left).max(0.0)).sum::<f64>()
    };
    let sizes: Vec<f64> = (0..groups).map(size).collect();
    let states = |size: f64| sizes.iter().filter(|&&n| n <= size).map(|n| n + 1.0).product::<f64>();
    let is_tiny = |size: f64| size > 0.0 && size <= TINY && states(size) <= MOST_STATES;
    (0..groups).filter(|&g| is_tiny(sizes[g])).collect()
}

/// Each way to draw `d` from these groups, with its chance; or `None` if there are too many.
fn draws(at_risk: &[f64], d: f64) -> Option<Vec<(Vec<f64>, f64)>> {
    let mut later: f64 = at_risk.iter().sum();
    let mut ways = vec![(Vec::new(), -ln_choose(later, d))];
    for &n in at_risk {
        later -= n;
        let grow = |(counts, ln_chance): &(Vec<f64>, f64)| {
            let left = d - counts.iter().sum::<f64>();
            let range = (left - later).max(0.0) as u32..=left.min(n) as u32;
            let one =
                |count: f64| ([counts, &[count][..]].concat(), ln_chance + ln_choose(n, count));
            range.map(f64::from).map(one).collect::<Vec<_>>()
        };
        ways = ways.iter().flat_map(grow).collect();
        if ways.len() > MOST_OUTCOMES {
            return None;
        }
    }
    Some(ways.into_iter().map(|(counts, ln_chance)| (counts, ln_chance.exp())).collect())
}

/// The chances of a smaller, an equal and a greater statistic, with so many `cells` to the range of
/// the scores; or `None` if that would take long. With no tiny group, the statistic lies on a
/// lattice of this `span`.
fn convolve(strata: &[Vec<Set>], scores: &[f64], span: f64, cells: f64) -> Option<[f64; 3]> {
    // The score of a group that is never at risk must not stretch that range.
    let is_seen = |g: &usize| strata.iter().flatten().any(|set| set.at_risk[*g] > 0.0);
    let least = (0..scores.len()).filter(is_seen).map(|g| scores[g]).fold(f64::INFINITY, f64::min);
    let score = |g: usize| if is_seen(&g) { scores[g] - least } else { 0.0 };
    let scores: Vec<f64> = (0..scores.len()).map(score).collect();
    let tiny: Vec<_> = strata.iter().map(|sets| tiny_groups(sets, scores.len())).collect();
    let heaviest = strata.iter().flatten().map(|set| set.weight).fold(0.0, f64::max);
    let fine = heaviest * scores.iter().copied().fold(0.0, f64::max) / cells;
    let cell = if tiny.iter().all(Vec::is_empty) { fine.max(span) } else { fine };
    // A value half-way between two cells must not be left to rounding error.
    let place = |value: f64| (value / cell + 0.501).floor() as i64;
    let (mut law, mut observed, mut work) = (Cells { first: 0, chances: vec![1.0] }, 0, 0);
    for (sets, tiny) in strata.iter().zip(&tiny) {
        let after = |state: &[u32], events: &[f64]| -> Vec<u32> {
            state.iter().zip(tiny).map(|(before, &g)| before + events[g] as u32).collect()
        };
        let mut seen = vec![0; tiny.len()];
        let mut states = BTreeMap::from([(seen.clone(), law)]);
        // Each state's expected sum. Its total is rounded, so that small terms still add up.
        let mut expected = BTreeMap::new();
        for set in sets {
            let mut next: BTreeMap<_, Cells> = BTreeMap::new();
            for (state, cells) in &states {
                let mut at_risk = set.at_risk.clone();
                for (k, &g) in tiny.iter().enumerate() {
                    at_risk[g] = (at_risk[g] + f64::from(seen[k]) - f64::from(state[k])).max(0.0);
                }
                let n: f64 = at_risk.iter().sum();
                let d = set.events.iter().sum::<f64>().min(n);
                let total = expected.entry(state.clone()).or_insert(0.0);
                let before = place(*total);
                *total += set.weight * d * dot(&at_risk, &scores) / n.max(1.0);
                let mean = place(*total) - before;
                let term = |events: &[f64]| place(set.weight * dot(events, &scores)) - mean;
                if *state == seen {
                    observed += term(&set.events);
                }
                for (events, chance) in draws(&at_risk, d)? {
                    let held: usize = next.values().map(|cells| cells.chances.len()).sum();
                    let shift = term(&events).unsigned_abs() as usize;
                    if work > MOST_WORK || held.max(shift) > MOST_CELLS {
                        return None;
                    }
                    next.entry(after(state, &events)).or_default().add(
                        cells,
                        term(&events),
                        chance,
                    );
                    work += cells.chances.len();
                }
            }
            (states, seen) = (next, after(&seen, &set.events));
        }
        law = Cells::default();
        states.values().for_each(|cells| law.add(cells, 0, 1.0));
    }
    let (below, rest) =
        law.chances.split_at_checked(usize::try_from(observed - law.first).ok()?)?;
    let (equal, above) = rest.split_first()?;
    Some([below.iter().sum(), *equal, above.iter().sum()])
}
