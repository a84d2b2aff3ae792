//! What is read from a `fit` whose estimator is a [`Recursion`], from its time `given` on.

use super::steps::rmst_table;
use crate::convert::input::Fields;
use crate::convert::output::Columns;
use crate::convert::result::Output;
use crate::convert::steps::{self, CURVE, RISK, SQUARES};
use crate::failure::Outcome;
use saddlesurv_core::parallel;
use saddlesurv_core::risk::RiskTable;
use saddlesurv_core::step::Recursion;

/// The rough cost of a row.
const ROW_NANOS: usize = 50;

/// Each stratum's number, and its risk table with the rows to skip.
fn tables<'a>(fit: &Fields<'a>) -> Outcome<Vec<(usize, (RiskTable<'a>, usize))>> {
    let (strata, given) = (steps::split(&fit.list("steps")?, RISK)?, fit.given()?);
    let tables = strata.into_iter().map(RiskTable::from_columns);
    Ok(tables.map(|risk| (risk, risk.rows_through(given))).enumerate().collect())
}

/// The curve on the fit's steps, and each pass at its end. `begin` starts that of a stratum.
pub fn curve<R: Recursion + Send>(
    fit: &Fields,
    begin: impl Fn(usize) -> R + Sync,
) -> Outcome<(Output, Vec<R>)> {
    let (strata, interval) = (tables(fit)?, fit.interval()?);
    // At zero the error is missing where Greenwood's would be.
    let at_zero = if fit.list("steps")?.find(SQUARES[0]).is_some() { 0.0 } else { f64::NAN };
    let sizes: Vec<usize> = strata.iter().map(|(_, (risk, _))| risk.rows()).collect();
    let rows = sizes.iter().sum();
    let mut curve = Columns::new(rows);
    let work = strata.into_iter().zip(parallel::split_rows(curve.slices_mut(), &sizes));
    let passes = parallel::map(work, ROW_NANOS * rows, |((k, table), out)| {
        let mut pass = begin(k);
        pass.fill(table, (interval, at_zero), out.into());
        Ok(pass)
    })?;
    Ok((curve.into_record(CURVE)?, passes))
}

/// The table of restricted means.
pub fn rmst<R: Recursion>(args: &Fields, begin: impl Fn(usize) -> R + Sync) -> Outcome<Output> {
    let strata = tables(&args.list("fit")?)?;
    rmst_table(args, &strata, f64::NEG_INFINITY, |&(k, table), h| begin(k).area(table, h))
}
