//! Signs that times were recorded more coarsely than they seem. They never change a fit.
//!
//! - `resolution`: The periodogram of the event times has a peak that holds 12% of the D events,
//!   and 3 sqrt(D) of them, at a period of over 1.3 resolutions.
//! - `rounding = "up"`: Reading each tie as filling the gap before it lowers the deviance between
//!   neighbouring rates by 30%, and by 20.

use super::pooled::count_scale;
use super::{PooledEvents, Recording};
use crate::measure::Calibration;
use crate::smooth::constants::ODD_SHARE;
use crate::step::StepCurve;
use std::f64::consts::TAU;

/// Periods are sought that repeat between these many times among the middle 90% of the events.
const CYCLES: (f64, f64) = (3.0, 160.0);
/// The periodogram has this many frequencies for each cycle, and the events this many bins.
const OVERSAMPLING: f64 = 6.0;
const BINS: f64 = 1000.0;
/// A period shorter than this many resolutions is smoothed over already.
const SHORTEST: f64 = 1.3;
/// Piles matter if they hold this share of the events, and are no accident if that is this many
/// times one over the square root of the events' number.
const PILED: (f64, f64) = (0.12, 3.0);
/// Events were found late if that reading has less than this share of the other's deviance,
/// and less by this much.
const LATE: (f64, f64) = (0.7, 20.0);

/// What the user might declare of the recorded times.
#[derive(Clone, Copy, Debug, Default)]
pub struct Advice {
    /// The regular spacing at which events pile up, if they do.
    pub period: Option<f64>,
    /// Whether ties grow with the gaps before them, as if times were rounded up.
    pub is_late: bool,
}

impl Advice {
    /// The advice on `groups`, whose `pooled` events are read by this `recording`.
    pub fn new(groups: &[StepCurve], pooled: &PooledEvents, recording: &Recording) -> Self {
        let tied = groups.iter().filter(|_| recording.usual_gap > 0.0);
        let [late, nearest] = tied.map(deviances).fold([0.0; 2], |a, b| [a[0] + b[0], a[1] + b[1]]);
        let at = |efficiency: f64| Self {
            period: period(pooled, recording.resolution, efficiency),
            is_late: late < (LATE.0 * nearest).min(nearest - LATE.1 / efficiency),
        };
        // Ties within clusters are weaker evidence. That is only computed if it could matter.
        let efficiency = |steps| Calibration::for_spline(steps).information / count_scale(steps);
        match at(1.0) {
            none @ Self { period: None, is_late: false } => none,
            _ => at(groups.iter().map(efficiency).fold(1.0, f64::min)),
        }
    }
}

/// The longest period at which the periodogram of the events has a clear peak.
///
/// The amplitude at a frequency f is |mean of exp(2 pi i f t)| over the events. At the frequency
/// of regular piles it is the share of the events in them. A smooth density has an amplitude
/// too, but one that falls with f. So a peak is measured from the amplitudes at f / 2 and 2 f / 3,
/// carried to f as if they fell with its square root.
fn period(pooled: &PooledEvents, resolution: f64, efficiency: f64) -> Option<f64> {
    let (from, to) = (pooled.quantile(0.05), pooled.quantile(0.95));
    let (range, least) = (to - from, PILED.0.max(PILED.1 / (efficiency * pooled.total).sqrt()));
    let cycles = CYCLES.1.min(range / (SHORTEST * resolution));
    if !(cycles > CYCLES.0 && least < 1.0) {
        return None;
    }
    // Each bin holds its events, and the sum of their places in the range.
    let mut bins: Vec<(f64, [f64; 2])> = Vec::new();
    for pile in pooled.piles.iter().filter(|pile| pile.time > 0.0) {
        let place = (pile.time - from) / range;
        match bins.last_mut() {
            Some((start, sums)) if place < *start + 1.0 / BINS => {
                *sums = [sums[0] + pile.events, sums[1] + pile.events * place];
            }
            _ => bins.push((place, [pile.events, pile.events * place])),
        }
    }
    let mut sums = vec![[0.0; 2]; (OVERSAMPLING * cycles) as usize + 2];
    for block in bins.chunks(LANES) {
        add_waves(block, &mut sums);
    }
    let amplitude = |k: usize| sums[k][0].hypot(sums[k][1]) / pooled.total;
    let amplitudes: Vec<f64> = (0..sums.len()).map(amplitude).collect();
    let height =
        |k: usize| amplitudes[k] - (0.7 * amplitudes[k / 2]).max(0.8 * amplitudes[2 * k / 3]);
    let is_peak = |&k: &usize| amplitudes[k] >= amplitudes[k - 1].max(amplitudes[k + 1]);
    let peaks = ((OVERSAMPLING * CYCLES.0) as usize..sums.len() - 1).filter(is_peak);
    let first = peaks.clone().find(|&k| height(k) > least)?;
    // The first may be a side lobe.
    let nearby = peaks.filter(|k| (first..first + first / 3).contains(k));
    let k = nearby.max_by(|&a, &b| amplitudes[a].total_cmp(&amplitudes[b]))?;
    let [a, b, c] = [amplitudes[k - 1], amplitudes[k], amplitudes[k + 1]];
    let vertex = 0.5 * (c - a) / (2.0 * b - a - c).max(f64::MIN_POSITIVE);
    Some(range * OVERSAMPLING / (k as f64 + vertex))
}

const LANES: usize = 8;

/// Adds the cosine and the sine of each of a `block` of bins to the `sums` at each frequency.
fn add_waves(block: &[(f64, [f64; 2])], sums: &mut [[f64; 2]]) {
    let (mut cos, mut sin, mut turn) = ([0.0; LANES], [0.0; LANES], [[0.0; LANES]; 2]);
    for (k, &(_, [events, places])) in block.iter().enumerate() {
        cos[k] = events;
        (turn[1][k], turn[0][k]) = (TAU * places / events / OVERSAMPLING).sin_cos();
    }
    for sum in sums {
        *sum = [sum[0] + cos.iter().sum::<f64>(), sum[1] + sin.iter().sum::<f64>()];
        (cos, sin) = (
            std::array::from_fn(|k| cos[k] * turn[0][k] - sin[k] * turn[1][k]),
            std::array::from_fn(|k| cos[k] * turn[1][k] + sin[k] * turn[0][k]),
        );
    }
}

/// The Poisson deviance between the rates at neighbouring falls of a curve: if each gathers the
/// events since the fall before, and if each gathers those nearest to it. Odd values
/// are left out.
fn deviances(steps: &StepCurve) -> [f64; 2] {
    let (risk, scale) = (steps.risk, count_scale(steps));
    let falls: Vec<usize> = (0..risk.rows()).filter(|&j| risk.events[j] > 0.0).collect();
    let is_usual = |&k: &usize| {
        let beside = &falls[k.saturating_sub(1)..falls.len().min(k + 2)];
        beside.iter().all(|&j| risk.events[falls[k]] >= ODD_SHARE * risk.events[j])
    };
    let falls: Vec<usize> = (0..falls.len()).filter(is_usual).map(|k| falls[k]).collect();
    [0.0, 0.5].map(|share_after| {
        let rate = |rows: &[usize]| {
            let [before, after] = [0, 1].map(|k| risk.time[rows[k + 1]] - risk.time[rows[k]]);
            let (events, at_risk) = (risk.events[rows[1]], risk.at_risk[rows[1]]);
            [scale * events, (before + share_after * (after - before)) * (at_risk - 0.5 * events)]
        };
        let deviance = |rows: &[usize]| {
            let (a, b) = (rate(rows), rate(&rows[1..]));
            let pooled = (a[0] + b[0]) / (a[1] + b[1]);
            [a, b]
                .map(|[events, time]| 2.0 * events * (events / time / pooled).ln())
                .iter()
                .sum::<f64>()
        };
        falls.windows(4).step_by(falls.len().div_ceil(1000).max(1)).map(deviance).sum()
    })
}
