//! The `steps` element of a fit: every stratum's step curve, end to end.

use crate::convert::input::{Fields, malformed};
use crate::convert::output::{Columns, record};
use crate::convert::result::Output;
use crate::failure::Outcome;
use crate::memory::headroom;
use saddlesurv_core::parallel::split_shared;
use saddlesurv_core::risk::{RiskTable, SquaredWeights};
use saddlesurv_core::step::{StepCurve, StepTable};

pub const RISK: [&str; 4] = ["time", "n.risk", "n.event", "n.censor"];
pub const CURVE: [&str; 6] = ["surv", "std.err", "lower", "upper", "cumhaz", "std.chaz"];
pub const CELLS: [&str; 2] = ["cell.from", "cell.to"];
pub const SQUARES: [&str; 2] = ["event.squares", "censor.squares"];

/// The most working memory for a stratum and for a row, in any work on step curves.
pub const STRATUM_BYTES: usize = 1000;
const ROW_BYTES: usize = 160;

/// The elements of `steps` that come before the curve.
pub fn risk_fields(
    sizes: &[usize],
    entries: Vec<f64>,
    risk: Columns<4>,
) -> impl Iterator<Item = (&'static str, Output)> + use<> {
    let sizes: Vec<i32> = sizes.iter().map(|&size| size as i32).collect();
    [("size", sizes.into()), ("entry", entries.into())].into_iter().chain(risk.named(RISK))
}

/// The `steps` of curves that are observed from time zero.
pub fn write_tables(tables: &[StepTable]) -> Outcome<Output> {
    let sizes: Vec<usize> = tables.iter().map(|table| table.risk[0].len()).collect();
    let risk = Columns::stacked(&tables.iter().map(|table| &table.risk).collect::<Vec<_>>());
    let curve = Columns::stacked(&tables.iter().map(|table| &table.curve).collect::<Vec<_>>());
    Ok(record(risk_fields(&sizes, vec![0.0; sizes.len()], risk).chain(curve.finish(CURVE)?)))
}

/// The named columns, stratum by stratum.
pub fn split<'a, const N: usize>(
    steps: &Fields<'a>,
    names: [&str; N],
) -> Outcome<Vec<[&'a [f64]; N]>> {
    headroom::declare(steps.integers("size")?.len(), STRATUM_BYTES / 4);
    let sizes: Vec<usize> =
        steps.integers("size")?.iter().map(|&size| size.max(0) as usize).collect();
    let columns = steps.columns(names)?;
    if columns[0].len() == sizes.iter().sum::<usize>() {
        Ok(split_shared(columns, &sizes))
    } else {
        Err(malformed(names[0]))
    }
}

/// As [`split`], or nothing for columns that these steps lack.
pub fn split_if_present<'a, const N: usize>(
    steps: &Fields<'a>,
    names: [&str; N],
) -> Outcome<Vec<[&'a [f64]; N]>> {
    steps.find(names[0]).map_or(Ok(Vec::new()), |_| split(steps, names))
}

/// Each stratum's sums of squared weights, or nothing if the weights are frequencies.
pub fn squares<'a>(steps: &Fields<'a>) -> Outcome<Vec<SquaredWeights<'a>>> {
    let strata = split_if_present(steps, SQUARES)?.into_iter();
    Ok(strata.map(|[events, censored]| SquaredWeights { events, censored }).collect())
}

/// Each stratum's steps, with its entry in the `parts` of `fit`.
pub fn with_parts<'a>(
    steps: &Fields<'a>,
    fit: &Fields<'a>,
) -> Outcome<Vec<(StepCurve<'a>, Fields<'a>)>> {
    let (curves, parts) = (read(steps)?, fit.lists("parts")?);
    if curves.len() == parts.len() {
        Ok(curves.into_iter().zip(parts).collect())
    } else {
        Err(malformed("parts"))
    }
}

pub fn read<'a>(steps: &Fields<'a>) -> Outcome<Vec<StepCurve<'a>>> {
    headroom::declare(steps.reals("time")?.len(), ROW_BYTES);
    let strata = split(steps, RISK)?.into_iter().zip(split(steps, ["surv", "std.err"])?);
    let mut curves: Vec<_> = strata
        .map(|(risk, [survival, error])| {
            StepCurve::new(RiskTable::from_columns(risk), survival, error)
        })
        .collect();
    curves.iter_mut().zip(steps.reals("entry")?).for_each(|(curve, &entry)| curve.entry = entry);
    for (curve, entries) in
        curves.iter_mut().zip(steps.optional("entries", Fields::lists)?.unwrap_or_default())
    {
        curve.entries = entries.columns(["time", "weight"])?;
    }
    for (curve, cells) in curves.iter_mut().zip(split_if_present(steps, CELLS)?) {
        curve.cells = cells;
    }
    for (curve, squares) in curves.iter_mut().zip(squares(steps)?) {
        curve.squares = Some(squares);
    }
    let efficiencies = steps.optional("efficiency", Fields::reals)?.unwrap_or_default();
    curves.iter_mut().zip(efficiencies).for_each(|(curve, &own)| curve.efficiency = Some(own));
    Ok(curves)
}

/// The number of rows in all strata.
pub fn total_rows(curves: &[StepCurve]) -> usize {
    curves.iter().map(|curve| curve.risk.rows()).sum()
}
