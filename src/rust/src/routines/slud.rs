//! The routines for dependent censoring.

use super::recursion;
use crate::convert::input::{Fields, malformed};
use crate::convert::observations::Tabulated;
use crate::convert::output::{Columns, record};
use crate::convert::result::Output;
use crate::convert::steps::{self, RISK};
use crate::failure::Outcome;
use crate::memory::headroom;
use saddlesurv_core::parallel;
use saddlesurv_core::risk::{RiskTable, Ties};
use saddlesurv_core::step::{Comparison, Dropouts, Endpoint, Formula, Slud, WorstCase};

/// The rough cost of a row, and its most working memory.
const ROW_NANOS: usize = 30;
const ROW_BYTES: usize = 32;

/// The columns of `steps` for the censorings that are marked as informative: their
/// weight, and its sum of squares if any weight is fractional.
const MARKED: &str = "n.informative";
const MARKED_SQUARES: &str = "informative.squares";

/// Runs the routine `slud_name`.
pub fn dispatch(name: &str, args: &Fields) -> Outcome<Output> {
    match name {
        "risk_table" => risk_table(args),
        "fit" => fit(args),
        "lower_bound" => lower_bound(args),
        "rmst" => rmst(args),
        "tipping" => tipping(args),
        _ => Err(malformed(name)),
    }
}

/// `steps` with no curve yet. They have the sums of squared weights if any weight
/// is fractional, and the marked censorings if the observations have `informative`.
fn risk_table(args: &Fields) -> Outcome<Output> {
    let observations = args.list("observations")?;
    let marks = observations.optional("informative", Fields::integers)?;
    let risk = Tabulated::new(&observations, Ties::Guarded, marks.is_some())?;
    let mut extra = risk.squares(&observations)?;
    if let Some(marks) = marks {
        let rows = risk.sorted.observations();
        if marks.len() != rows.time.len() {
            return Err(malformed("informative"));
        }
        if !extra.is_empty() {
            extra.extend(marked(&risk, marks, MARKED_SQUARES, |row| rows.squared_weight(row))?);
        }
        extra.extend(marked(&risk, marks, MARKED, |row| rows.weight(row))?);
    }
    Ok(record(risk.into_fields()?.chain(extra)))
}

/// The column `name`: the total `weight` of the marked censorings at each time.
fn marked(
    risk: &Tabulated,
    marks: &[i32],
    name: &'static str,
    weight: impl Fn(usize) -> f64 + Sync,
) -> Outcome<Option<(&'static str, Output)>> {
    let mut columns = Columns::new(risk.rows());
    let [censored] = columns.slices_mut();
    let if_marked = |row: usize, _| if marks[row] == 0 { 0.0 } else { weight(row) };
    risk.sorted.tabulate_by([&mut [], &mut [], &mut [], censored], if_marked)?;
    Ok(columns.named([name]).next())
}

/// Each stratum's marked censorings, or nothing if rho applies to all.
fn dropouts<'a>(steps: &Fields<'a>, fractional: bool) -> Outcome<Vec<Dropouts<'a>>> {
    if steps.find(MARKED).is_none() {
        return Ok(Vec::new());
    }
    let strata = steps::split(steps, [MARKED, if fractional { MARKED_SQUARES } else { MARKED }])?;
    Ok(strata.into_iter().map(|[weight, squares]| Dropouts { weight, squares }).collect())
}

fn read<'a>(args: &Fields, steps: &Fields<'a>) -> Outcome<Vec<Slud<'a>>> {
    let formula = args.choice(
        "method",
        &[("slud", Formula::Original), ("linear", Formula::Linear), ("lagged", Formula::Lagged)],
    )?;
    headroom::declare(steps.reals("time")?.len(), ROW_BYTES);
    let squares = steps::squares(steps)?;
    let dropouts = dropouts(steps, !squares.is_empty())?;
    let strata = steps::split(steps, RISK)?.into_iter().enumerate().map(|(k, risk)| Slud {
        risk: RiskTable::from_columns(risk),
        squares: squares.get(k).copied(),
        dropouts: dropouts.get(k).copied(),
        formula,
    });
    Ok(strata.collect())
}

/// The curve of a `fit`, whose steps have a `rho` for each row, and for each stratum whether a
/// factor was floored.
fn fit(args: &Fields) -> Outcome<Output> {
    let fit = args.list("fit")?;
    let steps = fit.list("steps")?;
    let (strata, rho) = (&read(&fit, &steps)?, &steps::split(&steps, ["rho"])?);
    let (curve, passes) = recursion::curve(&fit, |k| strata[k].begin(move |j| rho[k][0][j]))?;
    let floored: Vec<bool> = passes.iter().map(|pass| pass.floored).collect();
    Ok(record([("curve", curve), ("floored", floored.into())]))
}

/// Peterson's lower bound on each row of `steps`.
fn lower_bound(args: &Fields) -> Outcome<Output> {
    let strata = read(args, &args.list("steps")?)?;
    let sizes: Vec<usize> = strata.iter().map(|stratum| stratum.risk.rows()).collect();
    let rows = sizes.iter().sum();
    headroom::declare(rows, WorstCase::ROW_BYTES);
    let mut bound = Columns::<1>::new(rows);
    let work = strata.iter().zip(parallel::split_rows(bound.slices_mut(), &sizes));
    parallel::map(work, ROW_NANOS * rows, |(slud, [out])| {
        WorstCase::before(slud, f64::INFINITY).arm().survival(1.0, out);
        Ok(())
    })?;
    bound.into_record(["surv"])
}

fn rmst(args: &Fields) -> Outcome<Output> {
    let fit = args.list("fit")?;
    let steps = fit.list("steps")?;
    let (strata, rho) = (&read(&fit, &steps)?, &steps::split(&steps, ["rho"])?);
    recursion::rmst(args, |k| strata[k].begin(move |j| rho[k][0][j]))
}

/// The tipping points of a two-arm comparison, and the comparison at each `rho` and
/// at Peterson's bound.
fn tipping(args: &Fields) -> Outcome<Output> {
    let (steps, z, varied) = (args.list("steps")?, args.critical_value()?, args.count("arm")?);
    let arms: [Slud; 2] = read(args, &steps)?.try_into().map_err(|_| malformed("steps"))?;
    let at = args.real("at")?;
    let endpoint = args.choice(
        "endpoint",
        &[("survival", Endpoint::Survival(at)), ("rmst", Endpoint::RestrictedMean(at))],
    )?;
    let comparison =
        Comparison::new(arms[usize::from(varied == 2)], &arms[usize::from(varied != 2)], endpoint);
    let nanos = 100 * ROW_NANOS * arms[0].risk.rows();
    let points = parallel::map([z, 0.0], nanos, |z| comparison.tipping_point(z).map(|rho| [rho]))?;
    let profile =
        parallel::map(args.reals("rho")?, nanos, |&rho| Ok(comparison.at(rho, z).into()))?;
    headroom::declare(steps.reals("time")?.len(), WorstCase::ROW_BYTES);
    let table = |rows: &[[f64; 5]]| {
        let names = ["difference", "std.error", "conf.low", "conf.high", "p.value"];
        Columns::from_rows(rows).into_record(names)
    };
    Ok(record([
        ("bound", table(&[comparison.at_bound(z).into()])?),
        ("points", Columns::from_rows(&points).into_record(["rho"])?),
        ("profile", table(&profile)?),
    ]))
}
