//! An adaptive fit's `parts`: one plain list for each stratum.

use crate::convert::input::{Fields, malformed};
use crate::convert::output::record;
use crate::convert::result::Output;
use crate::convert::steps;
use crate::failure::Outcome;
use crate::memory::headroom;
use saddlesurv_core::smooth::adaptive::{
    AdaptiveCurve, AdaptiveFit, Background, Coefficients, Extrapolation, Frame, Trend,
};
use saddlesurv_core::smooth::{FlatCurve, SmoothCurve};
use saddlesurv_core::step::StepCurve;
use std::sync::Arc;

pub fn write(fit: AdaptiveFit) -> Output {
    let AdaptiveFit { frame, coefficients, unseen, at_zero, heaping, is_late } = fit;
    record([
        ("origin", frame.origin.into()),
        ("ramp", frame.ramp.into()),
        ("span", frame.span.into()),
        ("offset", frame.offset.into()),
        ("knots", frame.knots.into()),
        ("coefficients", coefficients.mean.into()),
        ("covariance", coefficients.covariance.into()),
        ("unseen", unseen.into()),
        ("jump", vec![at_zero.cumhaz, at_zero.cumhaz_error].into()),
        ("heaping", heaping.into()),
        ("late", is_late.into()),
    ])
}

fn pair(part: &Fields, name: &str) -> Outcome<[f64; 2]> {
    part.reals(name)?.try_into().map_err(|_| malformed(name))
}

/// Format 1 lacks `jump` and the elements after it, and both it and format 2 lack `unseen` and
/// `late`. Both mark steps
/// without standard errors by a missing `inflation`, and have more that is no longer read.
fn read(part: &Fields, steps: &StepCurve) -> Outcome<AdaptiveFit> {
    // The copy of the covariance, and its factor.
    headroom::declare(part.reals("covariance")?.len(), 32);
    let vector = |name| part.reals(name).map(<[f64]>::to_vec);
    let inflation = part.optional("inflation", Fields::reals)?.unwrap_or_default();
    let has_errors = !inflation.iter().any(|factor| factor.is_nan());
    Ok(AdaptiveFit {
        frame: Frame {
            origin: part.real("origin")?,
            ramp: part.real("ramp")?,
            span: part.real("span")?,
            offset: part.real("offset")?,
            knots: vector("knots")?,
        },
        coefficients: Coefficients {
            mean: vector("coefficients")?,
            covariance: if has_errors { vector("covariance")? } else { Vec::new() },
        },
        at_zero: part.optional("jump", pair)?.map_or_else(
            || FlatCurve::new(steps),
            |[cumhaz, cumhaz_error]| FlatCurve { cumhaz, cumhaz_error },
        ),
        unseen: part.optional("unseen", Fields::real)?.unwrap_or(0.0),
        is_late: part.optional("late", Fields::flag)?.unwrap_or(false),
        heaping: part.optional("heaping", Fields::real)?.unwrap_or(0.0),
    })
}

fn extrapolation(fit: &Fields) -> Outcome<Extrapolation> {
    let trends = [("auto", Trend::Auto), ("level", Trend::Level), ("cure", Trend::Cure)];
    let background = |fit: &Fields, name: &str| {
        let [time, hazard] = fit.list(name)?.columns(["time", "hazard"])?;
        // Each stratum tabulates its estimate on these times.
        headroom::declare(time.len() * fit.value("parts")?.length(), 80);
        Ok(Arc::new(Background::new(time.to_vec(), hazard.to_vec())?))
    };
    Ok(Extrapolation {
        trend: fit.optional("tail", |fit, name| fit.choice(name, &trends))?.unwrap_or_default(),
        background: fit.optional("background", background)?,
    })
}

pub fn curves(fit: &Fields) -> Outcome<Vec<Box<dyn SmoothCurve>>> {
    let (steps, beyond) = (fit.list("steps")?, extrapolation(fit)?);
    let curve = |(steps, part): (_, Fields)| {
        let fit = part.find("knots").map(|_| read(&part, &steps)).transpose()?;
        Ok(Box::new(AdaptiveCurve::new(&steps, fit, beyond.clone())?) as _)
    };
    steps::with_parts(&steps, fit)?.into_iter().map(curve).collect()
}
