//! What is read from a smooth fit, with or without competing risks.

use crate::convert::curves::{on_steps, read, read_steps, scale, with_curves, with_hazards};
use crate::convert::input::Fields;
use crate::convert::measure::{Request, event_ranges};
use crate::convert::output::{Columns, ESTIMATE, in_blocks};
use crate::convert::result::Output;
use crate::failure::Outcome;
use crate::memory::headroom;
use saddlesurv_core::incidence::FirstEvent;
use saddlesurv_core::measure::{Calibration, Scale};
use saddlesurv_core::parallel;
use saddlesurv_core::smooth::{
    Departure, Measure, estimates, largest_distance, largest_gap, saddlepoint_curve,
    simultaneous_critical_value,
};

/// A table of any measure. The limits are pointwise, unless the fit holds each curve's
/// `critical` value.
pub fn estimate(args: &Fields) -> Outcome<Output> {
    /// So many points repay the drawing of a posterior's curves.
    const BLOCK_POINTS: usize = 2048;
    let (fit, request) = (args.list("fit")?, Request::read(args)?);
    let (z, critical) = (fit.critical_value()?, fit.optional("critical", Fields::reals)?);
    let level = |k: usize| *critical.and_then(|critical| critical.get(k)).unwrap_or(&z);
    with_curves(&fit, request.subject, |curves| {
        let curves: Vec<_> = curves.iter().enumerate().collect();
        let work = (request.nanos(), BLOCK_POINTS);
        let table = in_blocks(&curves, request.points, work, |&(k, &curve), points| {
            estimates(curve, request.measure, points, level(k))
        })?;
        table.into_record(ESTIMATE)
    })
}

/// Times and causes of first events. `levels` holds an equal number of draws for each stratum
/// in turn, and each draw is a standard exponential value for each cause.
pub fn times(args: &Fields) -> Outcome<Output> {
    let levels = args.reals("levels")?;
    with_hazards(&args.list("fit")?, |strata| {
        let causes = strata.first().map_or(1, Vec::len);
        headroom::declare(levels.len() / causes, 33);
        let samplers: Vec<FirstEvent> =
            strata.iter().map(|curves| FirstEvent::new(curves)).collect();
        let each = levels.chunks((levels.len() / strata.len().max(1)).max(1));
        let blocks = samplers
            .iter()
            .zip(each)
            .flat_map(|(sampler, own)| own.chunks(512 * causes).map(move |block| (sampler, block)));
        let draws = parallel::map(blocks, 1000 * levels.len(), |(sampler, block)| {
            Ok(block.chunks(causes).map(|levels| sampler.draw(levels)).collect::<Vec<_>>())
        })?;
        Columns::from_rows(&draws.concat()).into_record(["time", "cause"])
    })
}

/// The test of whether each curve misses the jumps beneath it: the largest `miss`, its time, and
/// the p-value. A jump may first move by half of a declared resolution, or by the spacing of the
/// heaps that a fit of formats 1 to 3 found.
pub fn departure(args: &Fields) -> Outcome<Output> {
    let fit = args.list("fit")?;
    let (curves, parts) = (read(&fit)?, fit.optional("parts", Fields::lists)?);
    let declared = match fit.optional("recording", Fields::list)? {
        Some(stored) if stored.flag("declared")? => 0.5 * stored.real("resolution")?,
        _ => 0.0,
    };
    let slack = |part: &Fields| Ok(part.optional("heaping", Fields::real)?.unwrap_or(declared));
    let slack = parts.iter().flatten().map(slack).collect::<Outcome<Vec<f64>>>()?;
    let rows = on_steps(&fit, 1, |k, steps| {
        let (curve, information) = (curves[k].as_ref(), Calibration::for_spline(steps).information);
        let Departure { gap, time, p_value } =
            Departure::new(curve, steps, information, *slack.get(k).unwrap_or(&0.0));
        Ok([gap, time, p_value])
    })?;
    Columns::from_rows(&rows).into_record(["miss", "time", "p.value"])
}

/// Each curve's largest distance from its steps as they were recorded, with its time; and that
/// from their saddlepoint curve.
pub fn distances(args: &Fields) -> Outcome<Output> {
    let fit = args.list("fit")?;
    let (curves, recorded) = (read(&fit)?, read_steps(&fit.list("steps")?)?);
    let scale = scale(&fit).unwrap_or(Scale::Identity);
    let rows = on_steps(&fit, 10, |k, steps| {
        let (curve, published) = (curves[k].as_ref(), saddlepoint_curve(steps, scale)?);
        let [gap, time] = largest_distance(curve, &recorded[k]);
        Ok([gap, time, largest_gap(curve, published.as_ref(), steps.risk.last_time())])
    })?;
    Columns::from_rows(&rows).into_record(["gap", "gap.time", "correction"])
}

/// Each curve's critical value for a band that holds from its first event to its last.
pub fn critical_values(args: &Fields) -> Outcome<Output> {
    let (fit, request) = (args.list("fit")?, Request::read(args)?);
    let (z, ranges) = (fit.critical_value()?, event_ranges(&fit, request.subject)?);
    let values = with_curves(&fit, request.subject, |curves| {
        Ok(parallel::map(
            curves.iter().zip(ranges),
            1_000_000 * curves.len(),
            |(&curve, range)| {
                Ok(match (request.measure, range) {
                    (Measure::Function(function), Some(range)) => {
                        simultaneous_critical_value(curve, function, range, z)
                    }
                    (Measure::Function(_), None) | (Measure::Quantile | Measure::Area(..), _) => z,
                })
            },
        )?)
    })?;
    Ok(values.into())
}
