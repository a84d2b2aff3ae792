//! The area under a cumulative incidence curve.

use super::table::{CauseTable, Slope};
use crate::influence::Spells;
use crate::step::Horizon;

/// The mean time lost to the cause within `horizon` (Andersen 2013), and its infinitesimal
/// jackknife variance. It is the sum of T_j (F_k(t_j) - F_k(t_j-)), where T_j is the
/// discounted time left after t_j. `spells` are as in [`AalenJohansen`](super::AalenJohansen).
pub fn time_lost(table: &CauseTable, spells: Option<Spells>, horizon: Horizon) -> (f64, f64) {
    if let Some(spells) = spells {
        let (lost, influences) = time_lost_influences(table, spells, horizon);
        return (lost, spells.variance(&influences));
    }
    let mut variance = 0.0;
    (with_slopes(table, horizon, |j, slope| variance += table.fates(j).variance(slope)), variance)
}

/// The same mean, and the influence of each of the `spells` on it.
pub fn time_lost_influences(
    table: &CauseTable,
    spells: Spells,
    horizon: Horizon,
) -> (f64, Vec<f64>) {
    let mut slopes = vec![Slope::default(); table.risk.rows()];
    let lost = with_slopes(table, horizon, |j, slope| slopes[j] = slope);
    let drift = |j: usize| table.fates(j).drift(slopes[j]);
    let jump = |j: usize, cause: i32| table.fates(j).jump(slopes[j], cause == table.cause);
    (lost, spells.influences(slopes.len(), drift, jump))
}

/// The mean time lost. `visit` gets its slope at each row within the horizon.
fn with_slopes(table: &CauseTable, horizon: Horizon, mut visit: impl FnMut(usize, Slope)) -> f64 {
    let (whole, mut lost) = (horizon.lived(horizon.tau), 0.0);
    for j in (0..table.risk.rows_through(horizon.tau)).rev() {
        let fates = table.fates(j);
        let left = whole - horizon.lived(table.risk.time[j]);
        // So far `lost` holds the later rows, which all shrink with survival at this one.
        let slope = Slope { own: left * table.before(j), any: -lost * fates.log_slope() };
        lost += slope.own * fates.own;
        visit(j, slope);
    }
    lost
}
