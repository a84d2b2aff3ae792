//! The routines for kernel and presmoothed estimates.

use crate::convert::curves::build_nanos;
use crate::convert::input::Fields;
use crate::convert::output::{Columns, ESTIMATE, by_stratum, record};
use crate::convert::result::Output;
use crate::convert::steps;
use crate::failure::Outcome;
use crate::memory::headroom;
use saddlesurv_core::kernel::{
    Boundary, Exposure, Jumps, Kernel, Smoother, Target, automatic_bandwidths, reliable_until,
};
use saddlesurv_core::measure::Calibration;
use saddlesurv_core::parallel::{self, split_rows};
use saddlesurv_core::smooth::recording::Recording;
use saddlesurv_core::step::{self, Interval, StepCurve, Transform, presmoothing_bandwidth};

fn shape(args: &Fields) -> Outcome<(Kernel, Boundary)> {
    let kernels = [
        ("epanechnikov", Kernel::Epanechnikov),
        ("biweight", Kernel::Biweight),
        ("gaussian", Kernel::Gaussian),
        ("uniform", Kernel::Uniform),
    ];
    let boundaries = [("both", Boundary::Both), ("left", Boundary::Left), ("none", Boundary::None)];
    Ok((args.choice("kernel", &kernels)?, args.choice("boundary", &boundaries)?))
}

/// For each stratum of Kaplan-Meier `steps`: the end of the default grid,
/// and the automatic bandwidths if they are wanted.
pub fn prepare(args: &Fields) -> Outcome<Output> {
    let (steps, shape, automatic) = (args.list("steps")?, shape(args)?, args.flag("automatic")?);
    let strata = read_steps(&steps)?;
    let recording = if automatic { Recording::of(&strata) } else { Recording::default() };
    let rows = parallel::map(&strata, 20 * build_nanos(&strata), |curve| {
        let information = Calibration::new(curve).information;
        let [hazard, density] = if automatic {
            automatic_bandwidths(
                curve,
                (information, &recording),
                shape,
                [Target::Hazard, Target::Density],
            )?
        } else {
            [f64::NAN; 2]
        };
        Ok([reliable_until(&curve.risk, information), hazard, density])
    })?;
    Columns::from_rows(&rows).into_record(["reliable.to", "hazard", "density"])
}

/// The presmoothed `curve` of Kaplan-Meier `steps`, with the expected events `n.smoothed`,
/// and each stratum's bandwidth.
pub fn presmooth(args: &Fields) -> Outcome<Output> {
    let (steps, interval, fixed) =
        (args.list("steps")?, args.interval()?, args.optional("bandwidth", Fields::real)?);
    let strata = read_steps(&steps)?;
    let sizes: Vec<usize> = strata.iter().map(|curve| curve.risk.rows()).collect();
    let rows = sizes.iter().sum();
    let (mut events, mut curve) = (Columns::new(rows), Columns::new(rows));
    let outs = split_rows(events.slices_mut(), &sizes).into_iter();
    let work = strata.iter().zip(outs.zip(split_rows(curve.slices_mut(), &sizes)));
    let bandwidths = parallel::map(work, 10 * build_nanos(&strata), |(plain, ([events], out))| {
        let bandwidth = fixed.map_or_else(|| presmoothing_bandwidth(&plain.risk), Ok)?;
        let calibration = Calibration::new(plain);
        let effect = |time| calibration.effect_at(time);
        step::presmooth(&plain.risk, bandwidth, effect, interval, events, out.into());
        Ok(bandwidth)
    })?;
    let curve = record(curve.finish(steps::CURVE)?.chain(events.named(["n.smoothed"])));
    Ok(record([("curve", curve), ("bandwidth", bandwidths.into())]))
}

pub fn predict(args: &Fields) -> Outcome<Output> {
    let (steps, (kernel, boundary)) = (args.list("steps")?, shape(args)?);
    let target =
        args.choice("type", &[("hazard", Target::Hazard), ("density", Target::Density)])?;
    let (curves, interval) =
        (read_steps(&steps)?, Interval::new(Transform::Log, args.real("conf.int")?));
    let work = curves.iter().zip(args.reals("bandwidth")?);
    let strata = parallel::map(work, build_nanos(&curves), |(curve, &bandwidth)| {
        Ok((Jumps::new(curve, target), bandwidth, Exposure::new(curve, boundary)))
    })?;
    let nanos = 100 + (steps::total_rows(&curves) / curves.len().max(1)).min(10_000);
    let table = by_stratum(&strata, args.reals("times")?, nanos, |stratum, times| {
        let &(ref jumps, bandwidth, ref exposure) = stratum;
        let row = |&time: &f64| {
            let (estimate, error) = jumps.smooth(Smoother { kernel, bandwidth, exposure }, time);
            let (lower, upper) = interval.rate(estimate, error);
            [estimate, error, lower, upper]
        };
        times.iter().map(row).collect()
    })?;
    table.into_record(ESTIMATE)
}

/// Reads `steps`, with room for a pilot curve and for the jumps that are smoothed.
fn read_steps<'a>(steps: &Fields<'a>) -> Outcome<Vec<StepCurve<'a>>> {
    const ROW_BYTES: usize = 300;
    headroom::declare(steps.reals("time")?.len(), ROW_BYTES);
    crate::convert::curves::read_steps(steps)
}
