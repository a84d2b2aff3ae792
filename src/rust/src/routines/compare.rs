//! The routines that compare groups.

use super::shared;
use crate::convert::curves::{build_nanos, recording, with_curves, with_true_times};
use crate::convert::input::{Fields, malformed};
use crate::convert::measure::{Request, event_ranges};
use crate::convert::output::{Columns, QUANTILE, by_stratum, in_blocks};
use crate::convert::result::Output;
use crate::convert::spells;
use crate::failure::Outcome;
use crate::memory::headroom;
use saddlesurv_core::parallel;
use saddlesurv_core::smooth::adaptive::HazardRatio;
use saddlesurv_core::smooth::{Bounded, contrasts, estimates};
use saddlesurv_core::step::{Contrast, Estimate};

const EFFECT: [&str; 5] = ["estimate", "std.error", "conf.low", "conf.high", "p.value"];

pub fn read_contrast(args: &Fields) -> Outcome<Contrast> {
    args.choice("contrast", &[("difference", Contrast::Difference), ("ratio", Contrast::Ratio)])
}

/// The contrast of each curve of `fit` with the same curve of the `reference` stratum, counted
/// from 1. It has no limits for the reference itself, or for curves without a posterior.
pub fn posterior_contrast(args: &Fields) -> Outcome<Output> {
    let (fit, request, contrast) = (args.list("fit")?, Request::read(args)?, read_contrast(args)?);
    let ranges = args.flag("simultaneous")?.then(|| event_ranges(&fit, request.subject));
    let (ranges, strata) = (ranges.transpose()?, fit.list("steps")?.integers("size")?.len());
    let (z, reference) = (fit.critical_value()?, shared::reference(args, strata)?);
    with_curves(&fit, request.subject, |curves| {
        let causes = curves.len() / strata;
        let pairs: Vec<_> =
            (0..curves.len()).map(|k| [k, reference * causes + k % causes]).collect();
        let rows = |pair: &[usize; 2], points: &[f64]| {
            let ([Some(own), Some(other)], true) =
                (pair.map(|k| curves[k].posterior()), pair[0] != pair[1])
            else {
                let [own, other] = pair.map(|k| estimates(curves[k], request.measure, points, z));
                let unsure = |row: Bounded| Estimate { value: row.estimate, std_error: f64::NAN };
                let rows = own.into_iter().zip(other);
                return rows.map(|(a, b)| contrast.between(unsure(a), unsure(b), z)).collect();
            };
            // A band holds from the first event of either group to the last of either.
            let range = ranges.as_ref().and_then(|ranges| {
                let (a, b) =
                    (ranges[pair[0]].or(ranges[pair[1]])?, ranges[pair[1]].or(ranges[pair[0]])?);
                Some([a[0].min(b[0]), a[1].max(b[1])])
            });
            contrasts([&own, &other], (contrast, request.measure), points, (z, range))
        };
        in_blocks(&pairs, request.points, (50_000 + request.nanos(), 256), rows)?
            .into_record(EFFECT)
    })
}

/// The contrast of each row of `estimates` with the row that it is set `against`, counted from 1,
/// by their standard errors and any `correlation`. A band has each row's `critical` value.
pub fn contrast(args: &Fields) -> Outcome<Output> {
    let (contrast, z, table) =
        (read_contrast(args)?, args.critical_value()?, args.list("estimates")?);
    let [value, lower, upper] = table.columns(QUANTILE)?;
    let errors = table.optional("std.error", Fields::reals)?;
    let (against, critical) =
        (args.integers("against")?, args.optional("critical", Fields::reals)?);
    let correlation = args.optional("correlation", Fields::reals)?;
    headroom::declare(value.len(), 40);
    let estimate = |k: usize| match errors {
        Some(errors) => Estimate { value: value[k], std_error: errors[k] },
        None => contrast.read_from_limits(value[k], [lower[k], upper[k]], z),
    };
    let row = |(k, &other): (usize, &i32)| {
        let other = other as usize - 1;
        // A contrast varies over time no faster than the rougher of its curves.
        let z = critical.map_or(z, |critical| critical[k].max(critical[other]));
        contrast
            .correlated(estimate(k), estimate(other), correlation.map_or(0.0, |all| all[k]), z)
            .into()
    };
    Columns::<5>::from_rows(&against.iter().enumerate().map(row).collect::<Vec<_>>())
        .into_record(EFFECT)
}

/// The hazard ratio of each stratum of `fit` against the `reference`, counted from 1. It is
/// missing for the reference itself, and wherever the two are not both at risk.
pub fn hazard_ratio(args: &Fields) -> Outcome<Output> {
    let (fit, index) = (args.list("fit")?, args.count("reference")?.wrapping_sub(1));
    let (z, is_simultaneous) = (fit.critical_value()?, args.flag("simultaneous")?);
    let (recording, subjects) = (recording(&fit)?, spells::residuals(&fit)?);
    let ratios = with_true_times(&fit, |strata| {
        let reference = strata.get(index).ok_or_else(|| malformed("reference"))?;
        Ok(parallel::map(strata.iter().enumerate(), 10 * build_nanos(strata), |(k, steps)| {
            let both = (!subjects.is_empty()).then(|| [subjects[k], subjects[index]]);
            let ratio = if k == index {
                None
            } else {
                HazardRatio::fit([steps, reference], both, &recording)?
            };
            Ok(ratio.map(|ratio| {
                (if is_simultaneous { ratio.simultaneous_critical_value(z) } else { z }, ratio)
            }))
        })?)
    })?;
    let slack = fit.optional("rounded.by", Fields::real)?.unwrap_or(0.0).abs();
    let given = fit.given()?;
    let row = |fitted: &Option<(f64, HazardRatio)>, time: f64| match fitted {
        Some((z, ratio))
            if (ratio.range[0].max(given)..=ratio.range[1] + slack).contains(&time) =>
        {
            Contrast::Ratio
                .between(ratio.at(time), Estimate { value: 1.0, std_error: 0.0 }, *z)
                .into()
        }
        _ => [f64::NAN; 5],
    };
    by_stratum(&ratios, args.reals("times")?, 300, |fitted, times| {
        times.iter().map(|&time| row(fitted, time)).collect()
    })?
    .into_record(EFFECT)
}
