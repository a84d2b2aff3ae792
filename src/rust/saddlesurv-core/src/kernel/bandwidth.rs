//! The automatic bandwidth: the one with the least mean integrated squared error
//! if the adaptive curve were the truth.

use super::{Boundary, Exposure, Kernel, Smoother, Target};
use crate::error::Result;
use crate::numeric::midpoint;
use crate::risk::RiskTable;
use crate::smooth::SmoothCurve;
use crate::smooth::adaptive::{self, AdaptiveCurve, Extrapolation};
use crate::smooth::recording::Recording;
use crate::step::StepCurve;

/// An estimate is shown while this many are at risk.
const ENOUGH_AT_RISK: f64 = 10.0;
/// An error counts in full while this share of the largest risk set remains, and
/// less after, or the sparse end alone would set the bandwidth.
const FULL_WEIGHT: f64 = 0.1;
/// The error is summed over this many times.
const POINTS: usize = 48;
/// Each bandwidth tried is this many times the next.
const RATIO: f64 = 1.2;

fn largest(risk: &RiskTable) -> f64 {
    risk.at_risk.iter().fold(0.0, |most, &n| if n > most { n } else { most })
}

/// The last time with ten subjects at risk, or half of them if there are fewer
/// than twenty, at a design effect of 1 / `information`.
pub fn reliable_until(risk: &RiskTable, information: f64) -> f64 {
    let enough = (ENOUGH_AT_RISK / information).min(0.5 * largest(risk));
    risk.at_risk.iter().rposition(|&n| n >= enough).map_or(risk.last_time(), |j| risk.time[j])
}

/// The pilot's jumps on a fine grid, and its values at the points that are scored.
struct Pilot {
    time: Vec<f64>,
    size: Vec<f64>,
    variance: Vec<f64>,
    /// A time, the truth there, and the weight of an error there.
    points: Vec<[f64; 3]>,
}

impl Pilot {
    fn new(
        curve: &dyn SmoothCurve,
        steps: &StepCurve,
        information: f64,
        target: Target,
        span: f64,
    ) -> Self {
        let (risk, full) = (&steps.risk, FULL_WEIGHT * largest(&steps.risk));
        let at_risk =
            |time: f64| risk.at_risk[risk.time.partition_point(|&t| t < time).min(risk.rows() - 1)];
        let scale = |cumhaz: f64| if target == Target::Hazard { 1.0 } else { (-cumhaz).exp() };
        // Wide kernels reach well past the scored times.
        let covered = (risk.last_time() - steps.entry).min(3.0 * span);
        let cells = (60.0 * (risk.rows() as f64).powf(0.2) * covered / span).min(2000.0) as usize;
        let edge = |k: usize| steps.entry + covered * k as f64 / cells as f64;
        let mut pilot =
            Self { time: Vec::new(), size: Vec::new(), variance: Vec::new(), points: Vec::new() };
        let observed = Exposure::new(steps, Boundary::Left);
        let mut before = curve.at(edge(0)).cumhaz;
        for k in 0..cells {
            let (time, after) = (midpoint(edge(k), edge(k + 1)), curve.at(edge(k + 1)).cumhaz);
            let size = if target == Target::Hazard {
                after - before
            } else {
                scale(before) - scale(after)
            } * observed.share(edge(k), edge(k + 1));
            pilot.time.push(time);
            pilot.size.push(size);
            pilot
                .variance
                .push(size * scale(midpoint(before, after)) / (information * at_risk(time)));
            before = after;
        }
        for time in (0..POINTS).map(|k| steps.entry + span * (k as f64 + 0.5) / POINTS as f64) {
            let point = curve.at(time);
            pilot.points.push([
                time,
                point.hazard * scale(point.cumhaz),
                if observed.nearest(time) == time { (at_risk(time) / full).min(1.0) } else { 0.0 },
            ]);
        }
        pilot
    }

    /// Squared bias plus variance, summed over the points.
    fn error(&self, smoother: Smoother) -> f64 {
        let at = |&[time, truth, weight]: &[f64; 3]| {
            let weights = smoother.weights(time);
            let window = weights.window(&self.time);
            let [mean, variance] = weights.sums(
                &self.time[window.clone()],
                &self.size[window.clone()],
                &self.variance[window],
            );
            weight * ((mean - truth).powi(2) + variance)
        };
        self.points.iter().map(at).sum()
    }
}

/// The bandwidth for each of `targets`. The kernel's standard deviation is at
/// most half the time scored, and at least the median gap between distinct times.
///
/// # Errors
/// If the pilot cannot be fitted.
pub fn automatic_bandwidths<const N: usize>(
    steps: &StepCurve,
    (information, recording): (f64, &Recording),
    (kernel, boundary): (Kernel, Boundary),
    targets: [Target; N],
) -> Result<[f64; N]> {
    let (risk, sd) = (&steps.risk, kernel.sd());
    let ends = [reliable_until(risk, information), risk.last_time(), steps.entry + 1.0];
    let span =
        ends.into_iter().map(|end| end - steps.entry).find(|&span| span > 0.0).unwrap_or(1.0);
    let widest = 0.5 * span / sd;
    let Some(fit) = adaptive::fit(steps, None, recording)? else { return Ok([widest; N]) };
    let curve = AdaptiveCurve::new(steps, Some(fit), Extrapolation::default())?;
    let mut gaps: Vec<f64> = risk
        .time
        .windows(2)
        .step_by(risk.rows().div_ceil(1000))
        .map(|pair| pair[1] - pair[0])
        .collect();
    gaps.sort_unstable_by(f64::total_cmp);
    let exposure = Exposure::new(steps, boundary);
    Ok(targets.map(|target| {
        let pilot = Pilot::new(&curve, steps, information, target, span);
        let cell = 2.0 * (pilot.time[0] - steps.entry);
        let narrowest = cell.max(gaps.get(gaps.len() / 2).copied().unwrap_or(0.0)) / sd;
        let candidates =
            std::iter::successors(Some(widest), |b| Some(b / RATIO).filter(|&b| b >= narrowest));
        let error = |bandwidth| pilot.error(Smoother { kernel, bandwidth, exposure: &exposure });
        let scored = candidates.map(|bandwidth| (error(bandwidth), bandwidth));
        scored
            .reduce(|best, next| if next.0 < best.0 { next } else { best })
            .map_or(widest, |best| best.1)
    }))
}
