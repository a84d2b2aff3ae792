//! The area under a cumulative incidence curve.

use super::table::{CauseTable, Slope};
use crate::risk::Spells;
use crate::step::{Horizon, jackknife};

/// The mean time lost to the cause within `horizon` (Andersen 2013), and its infinitesimal
/// jackknife variance. It is the sum of T_j (F_k(t_j) - F_k(t_j-)), where T_j is the
/// discounted time left after t_j. `spells` are as in [`AalenJohansen`](super::AalenJohansen).
pub fn time_lost(table: &CauseTable, spells: Option<Spells>, horizon: Horizon) -> (f64, f64) {
    let mut slopes = vec![Slope::default(); spells.map_or(0, |_| table.risk.rows())];
    let (whole, mut lost, mut variance) = (horizon.lived(horizon.tau), 0.0, 0.0);
    for j in (0..table.risk.rows_through(horizon.tau)).rev() {
        let fates = table.fates(j);
        let left = whole - horizon.lived(table.risk.time[j]);
        // So far `lost` holds the later rows, which all shrink with survival at this one.
        let slope = Slope { own: left * table.before(j), any: -lost * fates.log_slope() };
        lost += slope.own * fates.own;
        match slopes.get_mut(j) {
            Some(kept) => *kept = slope,
            None => variance += fates.variance(slope),
        }
    }
    let g = |j: usize| table.fates(j).drift(slopes[j]);
    let jump = |j: usize, cause: i32| table.fates(j).jump(slopes[j], cause == table.cause);
    (lost, spells.map_or(variance, |spells| jackknife::variance(spells, slopes.len(), g, jump)))
}
