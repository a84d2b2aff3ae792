//! Times that were reported to favoured values, read as intervals.
//!
//! A smooth hazard cannot put far more events on one value than on the values beside
//! it. Where that happens again and again, each such value's excess was rounded more
//! coarsely, and lies anywhere nearer to it than to the next favoured value. The
//! favoured values are then compared among themselves in the same way.

use super::ties::deviance;
use crate::numeric::normal::upper_tail;
use crate::step::{Censored, StepCurve};
use statrs::function::gamma::gamma_lr;

/// A value is favoured only if its rate is this many times that of each neighbour.
/// The top of a true peak, however many events it has, is flatter.
const PROMINENCE: f64 = 1.15;
/// The fewest favoured values that make a pattern; the most chance of seeing them without
/// one; and the score at which any other value joins them. As a rule; and among values
/// that are favoured already, and are too few for a strict test.
const PATTERN: [(usize, f64, f64); 2] = [(3, 1e-4, 1.5), (1, 0.05, 0.0)];
/// A value passes its higher neighbour by z standard errors with at most this share
/// of the chance that it passes a given one.
const BOTH_SIDES: f64 = 0.5;
/// That bound needs a score of at least this.
const LEAST_SCORE: f64 = 1.5;
/// A cell reaches at most this many times as far on one side as on the other.
const LOPSIDED: f64 = 2.0;
/// Beside a tie, up to this many lone events are pooled to give the usual rate.
const POOLED: usize = 6;
/// Among this many values, two that stand out at t and 2 t make a pattern.
const MANY_VALUES: usize = 10;
const FEW_VALUES: usize = 20;
/// Adjacent values are one heap if each has this many times the events of those beside them.
const TOWERING: f64 = 3.0;
/// A pattern on weak evidence must be at most this many times as coarse as the last.
const NEXT_UNIT: f64 = 5.0;
/// With this share of events not heaped, those at zero are a true jump.
const MOSTLY: f64 = 0.75;
const MAX_LAYERS: usize = 5;

/// The events at one value that were rounded to the values of one layer.
#[derive(Clone, Copy)]
struct Value {
    time: f64,
    events: f64,
    at_risk: f64,
    /// Whether several subjects share the value.
    is_tie: bool,
    /// How many adjacent values were joined to make it.
    parts: f64,
}

/// Values in increasing order, with the stretch of time that each stands for.
#[derive(Clone)]
struct Layer {
    values: Vec<Value>,
    cells: Vec<[f64; 2]>,
    least_gap: f64,
}

impl Layer {
    fn new(values: Vec<Value>, origin: f64) -> Self {
        let gaps: Vec<f64> = values.windows(2).map(|pair| pair[1].time - pair[0].time).collect();
        let cell = |(j, value): (usize, &Value)| {
            let (before, after) = (gaps[j.max(1) - 1], gaps[j.min(gaps.len() - 1)]);
            // The first value is at least one of its own units from the origin.
            let most =
                if j == 0 && value.time > origin { value.time - origin } else { f64::INFINITY };
            let reach = |gap: f64| 0.5 * gap.min(LOPSIDED * before.min(after)).min(most);
            // Nobody reports a time as zero unless some do, so the first cell reaches it.
            let from_origin = j == 0 && value.time - origin <= after * (1.0 + 1e-6);
            [
                if from_origin { origin } else { value.time - reach(before) },
                value.time + reach(after),
            ]
        };
        Self {
            cells: values.iter().enumerate().map(cell).collect(),
            least_gap: gaps.iter().copied().fold(f64::INFINITY, f64::min),
            values,
        }
    }

    /// The mean gap between values, weighted by its length and by the events beside it.
    fn spacing(&self) -> f64 {
        let (mut sum, mut total) = (0.0, 0.0);
        for pair in self.values.windows(2) {
            let (gap, events) = (pair[1].time - pair[0].time, pair[0].events.min(pair[1].events));
            (sum, total) = (sum + events * gap * gap, total + events * gap);
        }
        sum / total
    }

    fn exposure(&self, j: usize) -> f64 {
        self.values[j].at_risk * (self.cells[j][1] - self.cells[j][0])
    }

    /// The events and exposure beside a value, from the `places` that lead away from it.
    fn beside(&self, mut places: impl Iterator<Item = usize>) -> Option<[f64; 2]> {
        let first = places.next()?;
        let more = places.take(if self.values[first].is_tie { 0 } else { POOLED - 1 });
        let pooled = more.take_while(|&k| !self.values[k].is_tie).chain([first]);
        Some(pooled.fold([0.0; 2], |sums, k| {
            [sums[0] + self.values[k].events, sums[1] + self.exposure(k)]
        }))
    }

    /// If value `j` stands above its neighbours: the signed root of the likelihood
    /// ratio against the higher, and the events beyond their mean rate.
    fn excess(&self, j: usize, origin: f64) -> Option<(f64, f64)> {
        let Value { time, events, is_tie, parts, at_risk } = self.values[j];
        // A first value just after the origin may be a true early peak.
        if !is_tie || (j == 0 && time > origin && self.cells[0][0] == origin) {
            return None;
        }
        let (before, after) = (self.beside((0..j).rev()), self.beside(j + 1..self.values.len()));
        let (before, after) = (before.or(after)?, after.or(before)?);
        // Uneven gaps alone make no heap: it must hold more events, and not just a narrower cell.
        let share = |value: &Value| value.events / value.at_risk;
        let mut beside = self.values[j.max(1) - 1..self.values.len().min(j + 2)].iter();
        if time > origin && !beside.all(|value| share(value) <= events / at_risk) {
            return None;
        }
        // Among lone events, a tie takes up no more than the least gap between values.
        let is_alone =
            self.values[j.max(1) - 1..].iter().take(3).filter(|value| value.is_tie).count() == 1;
        // It is seen only because it has an event, so that one is no evidence.
        let own = if is_alone {
            [events - parts.min(0.5 * events), at_risk * parts * self.least_gap]
        } else {
            [events, self.exposure(j)]
        };
        let rate = |[events, exposure]: [f64; 2]| events / exposure;
        let pool = |a: [f64; 2], b: [f64; 2]| rate([a[0] + b[0], a[1] + b[1]]);
        let higher = if rate(before) > rate(after) { before } else { after };
        let score = deviance(own, higher).max(0.0).sqrt();
        let excess = events - pool(before, after) * self.exposure(j);
        (rate(own) >= PROMINENCE * rate(higher) && excess > 0.0).then_some((score, excess))
    }

    /// Moves the excess of the favoured values to a new layer, if they make a pattern.
    fn peel(&mut self, origin: f64, (fewest, level, joins): (usize, f64, f64)) -> Option<Self> {
        let peaks: Vec<(usize, (f64, f64))> =
            (0..self.values.len()).filter_map(|j| Some((j, self.excess(j, origin)?))).collect();
        let mut ranked: Vec<[f64; 2]> =
            peaks.iter().map(|&(j, (score, _))| [score, self.values[j].time]).collect();
        ranked.sort_unstable_by(|a, b| b[0].total_cmp(&a[0]));
        // The chance of k or more scores above the kth, from the Poisson distribution.
        let by_chance = |k: usize| {
            let expected = BOTH_SIDES * self.values.len() as f64 * upper_tail(ranked[k - 1][0]);
            if expected > 0.0 { gamma_lr(k as f64, expected) } else { 0.0 }
        };
        let is_double = |a: f64, b: f64| (a.max(b) / a.min(b) - 2.0).abs() < 0.02;
        let is_pair = self.values.len() >= MANY_VALUES
            && matches!(ranked[..], [[_, a], [_, b], ..] if is_double(a, b));
        // Peaks that chance would give are left where they are.
        let counts = (if is_pair { fewest.min(2) } else { fewest }..=ranked.len())
            .filter(|&k| ranked[k - 1][0] > LEAST_SCORE && by_chance(k) < level);
        let least = ranked
            [counts.min_by(|&a, &b| by_chance(a).total_cmp(&by_chance(b)).then(b.cmp(&a)))? - 1][0]
            .min(joins);
        let least = least.min(ranked.get(1)?[0]);
        let peaks = peaks.into_iter().filter(|peak| peak.1.0 >= least);
        let moved = peaks.map(|(j, (_, events))| {
            self.values[j].events -= events;
            Value { events, ..self.values[j] }
        });
        Some(Self::new(moved.collect(), origin))
    }
}

/// Joins two or three adjacent ties that tower over the values beside them. Months counted
/// in days, which are 30 or 31 apart, make such heaps.
fn join_wide_heaps(values: &[Value]) -> Vec<Value> {
    let unit =
        values.windows(2).fold(f64::INFINITY, |least, pair| least.min(pair[1].time - pair[0].time));
    let (mut joined, mut j) = (Vec::with_capacity(values.len()), 0);
    while j < values.len() {
        let is_heap = |&count: &usize| {
            let Some([before, run @ .., after]) =
                j.checked_sub(1).and_then(|from| values.get(from..=j + count))
            else {
                return false;
            };
            let least = TOWERING * before.events.max(after.events);
            run[count - 1].time - run[0].time < (count as f64 - 0.5) * unit
                && run.iter().all(|value| value.is_tie && value.events >= least)
        };
        let run = &values[j..j + [3, 2].into_iter().find(is_heap).unwrap_or(1)];
        let events: f64 = run.iter().map(|value| value.events).sum();
        let later: f64 = run.iter().map(|value| value.events * (value.time - run[0].time)).sum();
        joined.push(Value {
            time: run[0].time + later / events,
            events,
            parts: run.len() as f64,
            ..run[0]
        });
        j += run.len();
    }
    joined
}

/// Heaped data as intervals, with times counted from zero.
pub(super) struct Heaps {
    /// The events and censorings. A negative weight is an entry.
    pub rows: Vec<Censored>,
    /// The usual gap between the most favoured values.
    pub spacing: f64,
    /// Whether events at time zero were left out, as a jump.
    pub has_jump: bool,
}

impl Heaps {
    /// The data behind `steps`, whose subjects are worth `information`, if they are heaped.
    pub fn find(steps: &StepCurve, information: f64) -> Option<Self> {
        let first = usize::from(steps.risk.time.first() == Some(&0.0));
        let layers = Self::layers(steps, information, first)?;
        let events = |layer: &Layer| layer.values.iter().map(|value| value.events).sum::<f64>();
        let is_mostly_exact = events(&layers[0]) > MOSTLY * layers.iter().map(events).sum::<f64>();
        // Zero is one more favoured value only where much else was rounded.
        let with_zero =
            (first == 1 && !is_mostly_exact).then(|| Self::layers(steps, information, 0)).flatten();
        Some(Self {
            has_jump: with_zero.is_none(),
            ..Self::from_layers(&with_zero.unwrap_or(layers), steps, information)
        })
    }

    /// The layers of the rows from `first` on, if there is more than one.
    fn layers(steps: &StepCurve, information: f64, first: usize) -> Option<Vec<Layer>> {
        let (risk, squares, origin) = (steps.risk, steps.count_variances().events, steps.origin());
        (0..risk.rows()).filter(|&j| risk.events[j] * risk.events[j] > 2.5 * squares[j]).nth(1)?;
        // Copies of a sample make larger ties, but no more evidence of heaping.
        let counts = || risk.events.iter().filter(|&&d| d > 0.0);
        let least = counts().fold(f64::INFINITY, |least, &d| least.min(d));
        let copies =
            if steps.squares.is_none() && counts().all(|d| d % least == 0.0) { least } else { 1.0 };
        let is_tie = |j: usize| risk.events[j] * risk.events[j] > 2.5 * copies * squares[j];
        (0..risk.rows()).filter(|&j| is_tie(j)).nth(1)?;
        let value = |j: usize| {
            let at_risk = risk.at_risk[j] * information;
            Value {
                time: risk.time[j],
                events: steps.hazard(j) * at_risk,
                at_risk,
                is_tie: is_tie(j),
                parts: 1.0,
            }
        };
        let values: Vec<Value> =
            (first..risk.rows()).map(value).filter(|v| v.events > 0.0).collect();
        let mut layers = vec![Layer::new(
            Some(join_wide_heaps(&values)).filter(|values| values.len() > 2)?,
            origin,
        )];
        while layers.len() < MAX_LAYERS {
            let is_short = layers.len() > 1 && layers.last()?.values.len() <= FEW_VALUES;
            let pattern = PATTERN[usize::from(is_short)];
            let mut finer = layers.last()?.clone();
            let is_next = |coarser: &Layer| {
                !is_short || coarser.spacing() <= NEXT_UNIT * layers[layers.len() - 1].spacing()
            };
            let Some(coarser) = finer.peel(origin, pattern).filter(is_next) else { break };
            layers.pop();
            layers.extend([finer, coarser]);
        }
        (layers.len() > 1).then_some(layers)
    }

    fn from_layers(layers: &[Layer], steps: &StepCurve, information: f64) -> Self {
        let row = |left, right, weight| Censored { left, right, weight, square: weight };
        // All leave the risk set when recorded, except that events leave it in their cells.
        let sets: Vec<(f64, f64)> = steps.risk_sets().collect();
        let leaving = |(k, &(time, n)): (usize, &(f64, f64))| {
            row(time, f64::INFINITY, information * (n - sets.get(k + 1).map_or(0.0, |next| next.1)))
        };
        let mut rows: Vec<Censored> = sets.iter().enumerate().map(leaving).collect();
        let (last, mut end) = (steps.risk.last_time(), f64::INFINITY);
        for layer in layers {
            for (value, &[from, to]) in layer.values.iter().zip(&layer.cells) {
                rows.extend([
                    row(from, to, value.events),
                    row(value.time, f64::INFINITY, -value.events),
                ]);
                end = if to > last { end.min(from) } else { end };
            }
        }
        // A cell that runs past the end of follow-up may or may not hold the events of
        // its far side, so the data stop where the first such cell begins.
        let is_censored = steps.risk.censored[steps.risk.rows() - 1] > 0.0;
        let end = if is_censored && end > steps.origin() { end } else { f64::INFINITY };
        let cut = |old: Censored| {
            let seen = if old.right <= end || old.right.is_infinite() {
                1.0
            } else {
                ((end - old.left) / (old.right - old.left)).max(0.0)
            };
            let right = if old.right.is_finite() { old.right.min(end) } else { old.right };
            [
                row(old.left.min(end), right, seen * old.weight),
                row(end, f64::INFINITY, (1.0 - seen) * old.weight),
            ]
        };
        let rows = rows.into_iter().flat_map(cut).filter(|row| row.weight != 0.0).collect();
        Self {
            rows,
            has_jump: false,
            spacing: layers[1..].iter().map(Layer::spacing).fold(0.0, f64::max),
        }
    }
}
