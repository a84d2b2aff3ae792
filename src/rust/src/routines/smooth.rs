//! What is read from a smooth fit, with or without competing risks.

use crate::convert::curves::{
    Subject, leader_of, on_steps, read, read_steps, scale, with_curves, with_hazards,
};
use crate::convert::input::Fields;
use crate::convert::measure::{Request, event_ranges};
use crate::convert::output::{Columns, ESTIMATE, in_blocks};
use crate::convert::result::Output;
use crate::failure::Outcome;
use crate::memory::headroom;
use saddlesurv_core::incidence::FirstEvent;
use saddlesurv_core::measure::{Calibration, Scale};
use saddlesurv_core::numeric::random::Stream;
use saddlesurv_core::parallel;
use saddlesurv_core::smooth::{
    Departure, Measure, estimates, largest_distance, largest_gap, random_values, saddlepoint_curve,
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
        let (curve, information) = (curves[k].as_ref(), Calibration::new(steps).information);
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
                    _ => z,
                })
            },
        )?)
    })?;
    Ok(values.into())
}

/// The values at `points` of `n` draws of each curve; `FALSE` for a fit that cannot draw.
/// The causes of one stratum share their random numbers.
pub fn draws(args: &Fields) -> Outcome<Output> {
    /// Curves are drawn in blocks of this many, each from its own stream.
    const BLOCK: usize = 256;
    let (fit, request) = (args.list("fit")?, Request::read(args)?);
    let (count, seed, times) = (args.count("n")?, args.real("seed")? as u32, request.points);
    let strata = fit.list("steps")?.integers("size")?.len();
    let leader = leader_of(&fit)?;
    with_curves(&fit, request.subject, |curves| {
        let Measure::Function(function) = request.measure else { return Ok(false.into()) };
        if !curves.iter().all(|curve| curve.posterior().is_some() || curve.sampler().is_some()) {
            return Ok(false.into());
        }
        let (causes, each) = (curves.len() / strata.max(1), count * times.len());
        headroom::declare(curves.len() * count.div_ceil(BLOCK), 100);
        let within: Vec<f64> = times.iter().map(|time| time.clamp(0.0, f64::MAX)).collect();
        let mut columns = Columns::<1>::new(curves.len() * each);
        let [values] = columns.slices_mut();
        let blocks = values.chunks_mut(each.max(1)).enumerate().flat_map(|(k, own)| {
            own.chunks_mut(BLOCK * times.len()).enumerate().map(move |(block, out)| (k, block, out))
        });
        parallel::map(blocks, curves.len() * (2000 * count + 50 * each), |(k, block, out)| {
            let mut stream = Stream::new(seed, block * strata + k / causes);
            if let Some(posterior) = curves[k].posterior() {
                // Each cause takes the random numbers that follow those of the causes before it.
                let skipped = if request.subject == Subject::Hazards { k % causes } else { 0 };
                let earlier = curves[k - skipped..k].iter().filter_map(|curve| curve.posterior());
                let own: usize = earlier.clone().map(|before| before.dimension()).sum();
                let borrowed: usize = earlier.map(|before| before.borrowed()).sum();
                // A leader that was left out of the fit has a stream that no stratum has.
                let lender = leader.map_or(count * strata + block, |k| block * strata + k);
                let streams = [(stream, own), (Stream::new(seed, lender), borrowed)];
                random_values(&posterior, streams, (function, times), out);
            } else if let Some(sampler) = curves[k].sampler() {
                for out in out.chunks_mut(times.len()) {
                    let points = sampler.draw(&mut stream, &within)?;
                    (0..out.len()).for_each(|j| out[j] = function.of(points[j], times[j]));
                }
            }
            Ok(())
        })?;
        columns.into_record(["value"])
    })
}
