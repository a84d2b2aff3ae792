//! The routines for the empirical and reduced-sample estimates.

use crate::convert::input::Fields;
use crate::convert::output::by_stratum;
use crate::convert::result::Output;
use crate::convert::steps;
use crate::failure::Outcome;
use crate::memory::headroom;
use saddlesurv_core::parallel;
use saddlesurv_core::step::{
    ProportionInterval, ProportionMethod, ReducedSample, StepTable, Subjects,
};

/// The rough cost of a pair of exact limits.
const LIMIT_NANOS: usize = 3000;
/// The most working memory for a subject.
const ROW_BYTES: usize = 400;

fn read<'a>(parts: &[Fields<'a>]) -> Outcome<Vec<ReducedSample<'a>>> {
    let strata = parts.iter().map(|part| {
        let [time, status, followup, weight, square] =
            part.columns(["time", "status", "followup", "weight", "square"])?;
        headroom::declare(time.len(), ROW_BYTES);
        Ok(ReducedSample::new(Subjects { time, status, followup, weight, square })?)
    });
    strata.collect()
}

fn interval(args: &Fields) -> Outcome<ProportionInterval> {
    let methods = [
        ("wald", ProportionMethod::Wald),
        ("exact", ProportionMethod::Exact),
        ("poisson", ProportionMethod::Poisson),
    ];
    Ok(ProportionInterval::new(args.choice("conf.type", &methods)?, args.real("conf.int")?))
}

/// The `steps`: the estimate at each observed time.
pub fn fit(args: &Fields) -> Outcome<Output> {
    let (parts, interval) = (args.lists("parts")?, interval(args)?);
    let mut tables = Vec::new();
    for stratum in read(&parts)? {
        let times = &stratum.observed[0];
        let blocks = parallel::map(times.chunks(256), LIMIT_NANOS * times.len(), |block| {
            Ok(block.iter().map(|&time| stratum.at(time, interval)).collect::<Vec<_>>())
        })?;
        tables.push(StepTable::new(stratum.observed, |_, mut out| {
            for (j, &[survival, error, lower, upper]) in blocks.iter().flatten().enumerate() {
                out.set(j, survival, error, (lower, upper));
            }
        }));
    }
    steps::write_tables(&tables)
}

pub fn predict(args: &Fields) -> Outcome<Output> {
    let (parts, interval) = (args.lists("parts")?, interval(args)?);
    let rows = |stratum: &ReducedSample, times: &[f64]| {
        let row = |[survival, error, lower, upper]: [f64; 4]| {
            let of_log = if survival > 0.0 { error / survival } else { f64::NAN };
            [survival, error, lower, upper, 0.0 - survival.ln(), of_log]
        };
        times.iter().map(|&time| row(stratum.at(time, interval))).collect()
    };
    by_stratum(&read(&parts)?, args.reals("times")?, LIMIT_NANOS, rows)?.into_record(steps::CURVE)
}

pub fn rmst(args: &Fields) -> Outcome<Output> {
    let strata = read(&args.list("fit")?.lists("parts")?)?;
    super::steps::rmst_table(args, &strata, f64::NEG_INFINITY, ReducedSample::restricted_mean)
}
