//! The step curve whose smooth version gives one cause's hazard.

use super::table::{CauseTable, Fates, Slope};
use crate::step::{CurveColumns, Interval};

/// Fills `out` with the curve exp(-H_k), where H_k is the cause-specific cumulative hazard.
///
/// Without ties between causes, it is the Kaplan-Meier curve that censors the other causes.
/// At a tie, that curve would keep those who fail from another cause at risk throughout the
/// time that the tie stands for, and so understate every hazard. Here the causes share the fall
/// of log S in proportion to their events (Chiang 1968), and the curves multiply to S.
///
/// `robust` holds the standard errors of the Nelson-Aalen estimate, if they are not those of
/// counts. The ratio of the two kinds is then carried to the curve's own.
pub fn cause_specific_curve(
    table: &CauseTable,
    robust: Option<&[f64]>,
    interval: Interval,
    mut out: CurveColumns,
) {
    let (mut survival, mut variance, mut of_counts, mut error) = (1.0, 0.0, 0.0, 0.0);
    let hazard = Slope { own: 1.0, any: 0.0 };
    for j in 0..table.risk.rows() {
        let fates = table.fates(j);
        if fates.own > 0.0 {
            let (factor, term) = fall(&fates);
            survival *= factor;
            variance += term;
            of_counts += fates.variance(hazard);
            let effect = robust.filter(|_| of_counts > 0.0).map(|se| se[j].powi(2) / of_counts);
            error = survival * (variance * effect.unwrap_or(1.0)).sqrt();
        }
        if fates.own > 0.0 || j == 0 {
            out.set(j, survival, error, interval.survival(survival, error));
        } else {
            out.repeat(j);
        }
    }
}

/// The factor by which the curve falls at a row, and the variance of its logarithm.
fn fall(fates: &Fates) -> (f64, f64) {
    let Fates { unit, own, other, spared } = *fates;
    if other == 0.0 {
        return (spared, unit * own * fates.log_slope());
    }
    // If all fail, the fall of log S is infinite and has no shares. It is then taken as if half
    // as many had been spared as failed on the rarer side.
    let spared = if spared > 0.0 { spared } else { 0.5 * own.min(other) };
    let (failed, odds) = (own + other, (own + other) / spared);
    let (share, whole) = (own / failed, odds.ln_1p());
    let variance = share * share * odds + whole * whole * share * (1.0 - share) / failed;
    ((-share * whole).exp(), unit * variance)
}
