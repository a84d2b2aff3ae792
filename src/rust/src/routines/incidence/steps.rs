//! What is read from an Aalen-Johansen `fit`, for one `cause`.

use super::stored;
use crate::convert::input::{Fields, malformed};
use crate::convert::output::{Columns, record};
use crate::convert::result::Output;
use crate::convert::steps::{CURVE, SQUARES};
use crate::failure::Outcome;
use crate::memory::headroom;
use crate::routines::shared;
use crate::routines::steps::rmst_table;
use saddlesurv_core::incidence::{self, CauseCurve, GrayScore, cause_specific_curve};
use saddlesurv_core::parallel::{self, split_rows, split_shared};
use saddlesurv_core::step::Transform;

/// Limits for probabilities. Those of 0 are 0 on any scale, as in current survival.
pub fn limits(args: &Fields) -> Outcome<Output> {
    let (interval, [estimate, error]) =
        (args.list("fit")?.interval()?, args.columns(["estimate", "std.error"])?);
    let mut columns = Columns::new(estimate.len());
    let [lower, upper] = columns.slices_mut();
    for j in 0..estimate.len() {
        let is_zero = estimate[j] == 0.0 && interval.transform != Transform::None;
        (lower[j], upper[j]) =
            if is_zero { (0.0, 0.0) } else { interval.survival(estimate[j], error[j]) };
    }
    columns.into_record(["lower", "upper"])
}

pub fn time_lost(args: &Fields) -> Outcome<Output> {
    rmst_table(args, &stored::read(args)?, 0.0, |stratum, horizon| {
        incidence::time_lost(&stratum.table, stratum.spells, horizon)
    })
}

/// The table of [`shared::errors`], for a quantity of this `type`.
pub fn errors(args: &Fields) -> Outcome<Output> {
    let curves = [
        ("survival", CauseCurve::EventFree),
        ("cumhaz", CauseCurve::Cumhaz),
        ("cdf", CauseCurve::Incidence),
        ("quantile", CauseCurve::Incidence),
        ("rmst", CauseCurve::Incidence),
    ];
    let (strata, curve) = (stored::read(args)?, args.choice("type", &curves)?);
    shared::errors(
        args,
        &strata.iter().map(|own| (own.table.risk.time, own.spells)).collect::<Vec<_>>(),
        |k, spells| strata[k].running(spells, curve),
        |k, spells, horizon| incidence::time_lost_influences(&strata[k].table, spells, horizon).1,
    )
}

/// The curve of the cause-specific steps, with the squared weights of their events if the fit
/// has such sums. `robust` holds any robust standard errors of the cumulative hazard.
pub fn specific(args: &Fields) -> Outcome<Output> {
    let (fit, strata) = (args.list("fit")?, stored::read(args)?);
    let (interval, sizes) = (fit.interval()?, stored::sizes(&strata));
    let rows = sizes.iter().sum();
    let mut curve = Columns::<6>::new(rows);
    let robust = args.optional("robust", Fields::reals)?;
    if robust.is_some_and(|errors| errors.len() != rows) {
        return Err(malformed("std.err"));
    }
    let robust = robust.map(|errors| split_shared([errors], &sizes));
    let work = split_rows(curve.slices_mut(), &sizes).into_iter().enumerate();
    parallel::map(work, 30 * rows, |(k, out)| {
        let errors = robust.as_ref().map(|strata| strata[k][0]);
        cause_specific_curve(&strata[k].table, errors, interval, out.into());
        Ok(())
    })?;
    if fit.list("steps")?.find(SQUARES[0]).is_none() {
        return curve.into_record(CURVE);
    }
    let mut squares = Columns::<1>::new(rows);
    for (stratum, [out]) in strata.iter().zip(split_rows(squares.slices_mut(), &sizes)) {
        stratum.spells.ok_or_else(|| malformed("parts"))?.event_squares(stratum.table.cause, out);
    }
    Ok(record(curve.finish(CURVE)?.chain(squares.named([SQUARES[0]]))))
}

/// Gray's sums. `cells` has a column of `groups` numbers for each stratum of the test: the
/// places of its groups among the fit's curves, counted from 1, or 0 for a group that it lacks.
pub fn gray(args: &Fields) -> Outcome<Output> {
    let (curves, groups) = (stored::read(args)?, args.count("groups")?.max(1));
    headroom::declare(groups * groups, 3 * size_of::<f64>());
    let mut score = GrayScore::new(groups);
    for cells in args.integers("cells")?.chunks_exact(groups) {
        let table = |&cell: &i32| Some(curves.get((cell as usize).wrapping_sub(1))?.table);
        score.add_stratum(&cells.iter().map(table).collect::<Vec<_>>(), args.real("rho")?)?;
        parallel::checkpoint()?;
    }
    Ok(record([
        ("observed", score.observed.into()),
        ("expected", score.expected.into()),
        ("covariance", score.covariance.into()),
    ]))
}
