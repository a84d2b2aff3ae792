//! The routines for interval censoring.

use crate::convert::input::Fields;
use crate::convert::intervals::read_part;
use crate::convert::output::{Columns, ESTIMATE, record};
use crate::convert::result::Output;
use crate::convert::steps;
use crate::failure::Outcome;
use saddlesurv_core::parallel;
use saddlesurv_core::step::restricted_mean::restricted_mean;
use saddlesurv_core::step::{Bootstrap, Turnbull};

/// Fits each of the `parts`, and applies `finish` to it.
fn each_stratum<T: Send>(
    args: &Fields,
    finish: impl Fn(Turnbull, Bootstrap) -> saddlesurv_core::Result<T> + Sync,
) -> Outcome<Vec<T>> {
    let strata = args.lists("parts")?.iter().map(read_part).collect::<Outcome<Vec<_>>>()?;
    let bootstrap = Bootstrap { replicates: args.count("boot")?, seed: args.real("seed")? as u32 };
    let nanos = 1000 * (1 + bootstrap.replicates) * strata.iter().map(Vec::len).sum::<usize>();
    Ok(parallel::map(strata, nanos, |data| finish(Turnbull::fit(&data)?, bootstrap))?)
}

/// The `steps`, the `cells` of their falls, and each stratum's intervals of positive mass.
pub fn fit(args: &Fields) -> Outcome<Output> {
    let interval = args.interval()?;
    let finish = |fit: Turnbull, bootstrap| {
        let table = fit.table(bootstrap, interval)?;
        Ok((fit.cells(&table.risk[0]), table, fit.support()))
    };
    let (cells, tables, supports): (Vec<_>, Vec<_>, Vec<_>) =
        each_stratum(args, finish)?.into_iter().collect();
    let supports =
        supports.iter().map(|rows| Columns::from_rows(rows).into_record(["left", "right", "mass"]));
    Ok(record([
        ("steps", steps::write_tables(&tables)?),
        ("cells", Columns::stacked(&cells.iter().collect::<Vec<_>>()).into_record(steps::CELLS)?),
        ("support", Output::List(supports.collect::<Outcome<Vec<_>>>()?)),
    ]))
}

/// The restricted means of a `fit`, with standard errors from its own bootstrap.
pub fn rmst(args: &Fields) -> Outcome<Output> {
    let fit = args.list("fit")?;
    let (z, curves) = (fit.critical_value()?, steps::read(&fit.list("steps")?)?);
    let horizons: Vec<_> = args.reals("tau")?.iter().copied().map(args.horizon()?).collect();
    let errors = each_stratum(&fit, |fit, draws| fit.restricted_mean_errors(draws, &horizons))?;
    // Only negative times can take the area below zero.
    let is_signed = curves.iter().any(|curve| curve.risk.time.first() < Some(&0.0));
    let floor = if is_signed { f64::NEG_INFINITY } else { 0.0 };
    let rows = curves.iter().zip(errors).flat_map(|(curve, errors)| {
        let means = horizons.iter().map(|&h| restricted_mean(curve.risk.time, curve.survival, h));
        means.zip(errors).map(|mean| super::steps::rmst_row(mean, z, floor))
    });
    Columns::from_rows(&rows.collect::<Vec<_>>()).into_record(ESTIMATE)
}
