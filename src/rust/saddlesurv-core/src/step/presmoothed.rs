//! Presmoothing (Jacome, Gijbels and Cao 2008): each status
//! is replaced by the Nadaraya-Watson estimate of P(event | time).

use super::{CurveColumns, Interval, KaplanMeier};
use crate::error::Result;
use crate::parallel;
use crate::risk::RiskTable;

/// The bandwidths tried are the range of the times over 2^0, ..., 2^(CANDIDATES - 1).
const CANDIDATES: i32 = 10;

/// Calls `visit` with each row and the sums of the events and of all exits around
/// it, weighted by the biweight kernel (1 - u^2)^2.
///
/// The kernel is a quartic, so the sums follow from five running moments. These
/// restart about a new centre every bandwidth, before they can lose digits.
fn local_sums(risk: &RiskTable, bandwidth: f64, mut visit: impl FnMut(usize, [f64; 2])) {
    let time = risk.time;
    let (mut centre, mut from, mut to, mut moments) = (f64::NEG_INFINITY, 0, 0, [[0.0; 2]; 5]);
    for (j, &here) in time.iter().enumerate() {
        let first = from + time[from..j].iter().take_while(|&&t| here - t >= bandwidth).count();
        if here - centre > bandwidth {
            (centre, from, to, moments) = (here, first, first, [[0.0; 2]; 5]);
        }
        let end = to + time[to..].iter().take_while(|&&t| t - here < bandwidth).count();
        for (k, sign) in (to..end).map(|k| (k, 1.0)).chain((from..first).map(|k| (k, -1.0))) {
            let (v, mut power) = ((time[k] - centre) / bandwidth, sign);
            for moment in &mut moments {
                *moment = [
                    moment[0] + power * risk.events[k],
                    moment[1] + power * (risk.events[k] + risk.censored[k]),
                ];
                power *= v;
            }
        }
        (from, to) = (first, end);
        let a = (here - centre) / bandwidth;
        let c = 1.0 - a * a;
        let quartic = [c * c, 4.0 * a * c, 4.0 * a * a - 2.0 * c, -4.0 * a, 1.0];
        visit(
            j,
            [0, 1].map(|column| {
                quartic.iter().zip(&moments).map(|(q, moment)| q * moment[column]).sum()
            }),
        );
    }
}

/// Writes the expected `events` at each row, which are its exits times the estimate of
/// P(event | time), and the product-limit `curve` that they give. Variances are multiplied by
/// the design `effect` at each time. A `bandwidth` of 0 leaves the events as they are.
pub fn presmooth(
    risk: &RiskTable,
    bandwidth: f64,
    effect: impl Fn(f64) -> f64,
    interval: Interval,
    events: &mut [f64],
    curve: CurveColumns,
) {
    events.copy_from_slice(risk.events);
    if bandwidth > 0.0 {
        local_sums(risk, bandwidth, |j, [failed, all]| {
            // Rounding must not leave a trace of events where there are none.
            let share = if failed > 1e-13 * all { (failed / all).min(1.0) } else { 0.0 };
            events[j] = (share * (risk.events[j] + risk.censored[j])).min(risk.at_risk[j]);
        });
    }
    KaplanMeier::fit_table(interval, &RiskTable { events, ..*risk }, effect, curve);
}

/// The bandwidth that best predicts each time's statuses from the other times,
/// times rows^(-2/15). That factor turns the best rate for P(event | time),
/// n^(-1/5), into the best rate for its integral, n^(-1/3).
///
/// # Errors
/// If interrupted.
pub fn presmoothing_bandwidth(risk: &RiskTable) -> Result<f64> {
    let range = risk.last_time() - risk.time[0];
    let [events, censored] = [risk.events, risk.censored].map(|column| column.iter().sum::<f64>());
    if range == 0.0 || events == 0.0 || censored == 0.0 {
        return Ok(0.0);
    }
    // Not a power of two times the range, which evenly spaced times would fall on.
    let candidates = (0..CANDIDATES).map(|k| 1.01 * range * 0.5_f64.powi(k));
    let losses = parallel::map(candidates, 300 * risk.rows(), |bandwidth| {
        let mut loss = 0.0;
        local_sums(risk, bandwidth, |j, [failed, all]| {
            let (d, c) = (risk.events[j], risk.censored[j]);
            let others = all - d - c;
            let p = if others > 1e-9 * all {
                (failed - d) / others
            } else {
                events / (events + censored)
            };
            loss += d * (1.0 - p).powi(2) + c * p * p;
        });
        Ok((loss, bandwidth))
    })?;
    let best = losses
        .into_iter()
        .reduce(|best, next| if next.0 < best.0 * (1.0 - 1e-9) { next } else { best });
    Ok(best.map_or(0.0, |best| best.1 * (risk.rows() as f64).powf(-2.0 / 15.0)))
}
