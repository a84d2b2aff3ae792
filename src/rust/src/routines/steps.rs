//! What is read from a step fit.

use crate::convert::input::Fields;
use crate::convert::output::{Columns, ESTIMATE, QUANTILE, by_stratum, record};
use crate::convert::result::Output;
use crate::convert::steps::{read, split};
use crate::failure::Outcome;
use crate::memory::headroom;
use saddlesurv_core::step::quantile::{median_follow_up, printed_median, quantiles};
use saddlesurv_core::step::restricted_mean::{Horizon, restricted_mean, variance_from_errors};
use saddlesurv_core::step::simultaneous;

/// A time that falls short of a step by this share of itself was meant to be on it: 0.3 is
/// less than 3 * 0.1. It is far below the tolerance for ties, so that `t - 1e-8` still asks
/// for the value just before `t`. R's `rounding_error` has the same value.
const ROUNDING_ERROR: f64 = 1e-12;

/// How many of the increasing `steps` have been taken by the time `at`.
pub fn steps_taken(steps: &[f64], at: f64) -> usize {
    let taken = steps.partition_point(|&t| t <= at);
    let since = steps[..taken].last().map_or(f64::INFINITY, |last| at - last);
    let until = steps.get(taken).map_or(f64::INFINITY, |next| next - at);
    taken + usize::from(until < since && until <= ROUNDING_ERROR * at.abs() && at.is_finite())
}

/// For each stratum and time, the row in force, counted from 1 over all strata;
/// `NA` before the stratum's first.
pub fn rows(args: &Fields) -> Outcome<Output> {
    let steps = args.list("steps")?;
    let (mut passed, mut strata) = (0, Vec::new());
    for [time] in split(&steps, ["time"])? {
        strata.push((passed, time));
        passed += time.len();
    }
    let found = by_stratum(&strata, args.reals("times")?, 50, |&(passed, time), times| {
        times
            .iter()
            .map(|&at| steps_taken(time, at))
            .map(|row| [if row == 0 { f64::NAN } else { (passed + row) as f64 }])
            .collect()
    })?;
    found.into_record(["row"])
}

/// Limits for non-negative estimates.
pub fn limits(args: &Fields) -> Outcome<Output> {
    let interval = args.interval()?;
    headroom::declare(args.reals("estimate")?.len(), 16);
    let pairs = args.reals("estimate")?.iter().zip(args.reals("std.error")?);
    let rows: Vec<[f64; 2]> =
        pairs.map(|(&estimate, &error)| interval.positive(estimate, error).into()).collect();
    Columns::from_rows(&rows).into_record(["conf.low", "conf.high"])
}

/// Each stratum's `critical` value for a simultaneous band, unless that is given, and the band on every row.
pub fn band(args: &Fields) -> Outcome<Output> {
    let fit = args.list("fit")?;
    let (strata, z, given) = (read(&fit.list("steps")?)?, fit.critical_value()?, fit.given()?);
    let critical = args.optional("critical", Fields::reals)?.map_or_else(
        || strata.iter().map(|steps| simultaneous::critical_value(steps, z)).collect(),
        <[f64]>::to_vec,
    );
    let rows: Vec<_> = strata
        .iter()
        .zip(&critical)
        .flat_map(|(steps, &c)| simultaneous::limits(steps, c, given))
        .collect();
    Ok(record(
        Columns::from_rows(&rows)
            .finish(["lower", "upper"])?
            .chain([("critical", critical.into())]),
    ))
}

pub fn quantile(args: &Fields) -> Outcome<Output> {
    let (steps, origin, probs) = (args.list("steps")?, args.real("origin")?, args.reals("probs")?);
    headroom::declare(steps.integers("size")?.len() * probs.len(), 100);
    let mut rows = Vec::new();
    for [time, curves @ ..] in split(&steps, ["time", "surv", "lower", "upper"])? {
        let found = curves.map(|curve| quantiles(time, curve, origin, probs));
        rows.extend((0..probs.len()).map(|k| found.each_ref().map(|column| column[k])));
        saddlesurv_core::parallel::checkpoint()?;
    }
    Columns::from_rows(&rows).into_record(QUANTILE)
}

/// Each stratum's events, and its median with limits as `print.survfit` has them.
pub fn overview(args: &Fields) -> Outcome<Output> {
    let steps = args.list("steps")?;
    let row = |[time, events, curves @ ..]: [&[f64]; 5]| {
        let [median, lower, upper] = curves.map(|curve| printed_median(time, curve));
        [events.iter().sum(), median, lower, upper]
    };
    let rows: Vec<_> = split(&steps, ["time", "n.event", "surv", "lower", "upper"])?
        .into_iter()
        .map(row)
        .collect();
    Columns::from_rows(&rows).into_record(["events", "estimate", "conf.low", "conf.high"])
}

/// Each stratum's number censored, and its median follow-up.
pub fn follow_up(args: &Fields) -> Outcome<Output> {
    let row = |[time, at_risk, censored]: [&[f64]; 3]| {
        headroom::declare(time.len(), size_of::<f64>());
        [censored.iter().sum(), median_follow_up(time, at_risk, censored)]
    };
    let strata = split(&args.list("steps")?, ["time", "n.risk", "n.censor"])?;
    let rows: Vec<_> = strata.into_iter().map(row).collect();
    Columns::from_rows(&rows).into_record(["censored", "follow.up"])
}

/// Each stratum's number of distinct event times, counted no further than two.
pub fn event_times(args: &Fields) -> Outcome<Output> {
    let count = |[events]: [&[f64]; 1]| events.iter().filter(|&&d| d > 0.0).take(2).count() as i32;
    Ok(split(&args.list("steps")?, ["n.event"])?.into_iter().map(count).collect::<Vec<_>>().into())
}

/// The row of a restricted `mean` with this standard `error`, whose lower limit has a `floor`.
pub fn rmst_row((mean, error): (f64, f64), z: f64, floor: f64) -> [f64; 4] {
    [mean, error, (mean - z * error).clamp(floor, f64::INFINITY), mean + z * error]
}

/// A table of restricted means at `tau`, from each `mean` and its variance.
pub fn rmst_table<S: Sync>(
    args: &Fields,
    strata: &[S],
    floor: f64,
    mean: impl Fn(&S, Horizon) -> (f64, f64) + Sync,
) -> Outcome<Output> {
    let (z, horizon) = (args.list("fit")?.critical_value()?, args.horizon()?);
    let table = by_stratum(strata, args.reals("tau")?, 10_000, |stratum, taus| {
        let means = taus.iter().map(|&tau| mean(stratum, horizon(tau)));
        means.map(|(mean, variance)| rmst_row((mean, variance.sqrt()), z, floor)).collect()
    })?;
    table.into_record(ESTIMATE)
}

/// The restricted means of a `fit` whose steps have uncorrelated errors.
pub fn rmst(args: &Fields) -> Outcome<Output> {
    let strata = read(&args.list("fit")?.list("steps")?)?;
    rmst_table(args, &strata, f64::NEG_INFINITY, |steps, horizon| {
        let mean = restricted_mean(steps.risk.time, steps.survival, horizon);
        (mean, variance_from_errors(steps, horizon))
    })
}
