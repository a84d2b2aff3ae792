//! What a competing-risks fit stores beside its `steps`.

use crate::convert::input::{Fields, malformed};
use crate::convert::{spells, steps};
use crate::failure::Outcome;
use saddlesurv_core::incidence::{AalenJohansen, CauseTable};
use saddlesurv_core::parallel::split_shared;

/// The strata of the argument `fit`, for the argument `cause`.
pub fn read<'a>(args: &Fields<'a>) -> Outcome<Vec<AalenJohansen<'a>>> {
    let (fit, cause) = (args.list("fit")?, args.count("cause")?);
    let (curves, by_cause) = (steps::read(&fit.list("steps")?)?, fit.lists("by.cause")?);
    let own = by_cause.get(cause.wrapping_sub(1)).ok_or_else(|| malformed("by.cause"))?;
    let (events, given) = (own.reals("n.event")?, fit.given()?);
    if events.len() != steps::total_rows(&curves) {
        return Err(malformed("n.event"));
    }
    let sizes: Vec<usize> = curves.iter().map(|curve| curve.risk.rows()).collect();
    let spells = spells::read(&fit, "parts", &sizes)?;
    let stratum = |(k, [events]): (usize, [&'a [f64]; 1])| {
        let (risk, survival, cause) = (curves[k].risk, curves[k].survival, cause as i32);
        let table = CauseTable { risk, survival, cause, events, skipped: risk.rows_through(given) };
        AalenJohansen { table, spells: spells.get(k).copied() }
    };
    Ok(split_shared([events], &sizes).into_iter().enumerate().map(stratum).collect())
}

/// The number of rows in each stratum.
pub fn sizes(strata: &[AalenJohansen]) -> Vec<usize> {
    strata.iter().map(|stratum| stratum.table.risk.rows()).collect()
}
