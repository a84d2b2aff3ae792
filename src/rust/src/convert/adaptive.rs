//! An adaptive fit's `parts`: one plain list for each stratum.

use crate::convert::Curves;
use crate::convert::background::backgrounds;
use crate::convert::input::{Fields, malformed};
use crate::convert::output::record;
use crate::convert::result::Output;
use crate::convert::{spells, steps};
use crate::failure::Outcome;
use crate::memory::headroom;
use saddlesurv_core::influence::{Residuals, Statistic};
use saddlesurv_core::smooth::FlatCurve;
use saddlesurv_core::smooth::adaptive::{
    AdaptiveCurve, AdaptiveFit, Coefficients, Extrapolation, Frame, Trend,
};
use saddlesurv_core::step::StepCurve;

pub fn write(fit: AdaptiveFit) -> Output {
    let AdaptiveFit { frame, coefficients, unseen, trend_error, at_zero, influence } = fit;
    let influence = influence.into_iter().flat_map(|own| {
        let ends: Vec<i32> = own.ends().iter().map(|&end| end as i32).collect();
        [("bins", ends.into()), ("slopes", own.slopes.into())]
    });
    let fields = [
        ("origin", frame.origin.into()),
        ("ramp", frame.ramp.into()),
        ("span", frame.span.into()),
        ("offset", frame.offset.into()),
        ("knots", frame.knots.into()),
        ("coefficients", coefficients.mean.into()),
        ("covariance", coefficients.covariance.into()),
        ("unseen", unseen.into()),
        ("trend.error", trend_error.into()),
        ("jump", vec![at_zero.cumhaz, at_zero.cumhaz_error].into()),
    ];
    record(fields.into_iter().chain(influence))
}

fn pair(part: &Fields, name: &str) -> Outcome<[f64; 2]> {
    part.reals(name)?.try_into().map_err(|_| malformed(name))
}

/// Format 1 lacks `jump`, and both it and format 2 lack `unseen`. Both mark steps without
/// standard errors by a missing `inflation`, and have more that is no longer read. Formats 1
/// to 3 lack `trend.error`.
fn read<'a>(
    part: &Fields,
    steps: &StepCurve,
    subjects: Option<Residuals<'a>>,
) -> Outcome<AdaptiveFit<'a>> {
    // The copy of the covariance, and its factor.
    headroom::declare(part.reals("covariance")?.len(), 32);
    let vector = |name| part.reals(name).map(<[f64]>::to_vec);
    let inflation = part.optional("inflation", Fields::reals)?.unwrap_or_default();
    let has_errors = !inflation.iter().any(|factor| factor.is_nan());
    let influence = |residuals| -> Outcome<_> {
        let ends: Vec<usize> = part.integers("bins")?.iter().map(|&end| end as usize).collect();
        // The products of the bins' scores, and the slopes in their several forms.
        headroom::declare(ends.len(), 64 * (ends.len() + part.reals("coefficients")?.len()));
        Ok(Statistic::new(residuals, ends, vector("slopes")?)?)
    };
    Ok(AdaptiveFit {
        influence: subjects.map(influence).transpose()?,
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
        trend_error: part.optional("trend.error", Fields::real)?.unwrap_or(0.0),
    })
}

pub fn curves<'a>(fit: &Fields<'a>) -> Outcome<Curves<'a>> {
    let trends = [("auto", Trend::Auto), ("level", Trend::Level), ("cure", Trend::Cure)];
    let trend = fit.optional("tail", |fit, name| fit.choice(name, &trends))?.unwrap_or_default();
    let subjects = spells::residuals(fit)?;
    let curve = |(k, ((steps, part), background)): (usize, ((_, Fields), _))| {
        let fit = part
            .find("knots")
            .map(|_| read(&part, &steps, subjects.get(k).copied()))
            .transpose()?;
        Ok(Box::new(AdaptiveCurve::new(&steps, fit, Extrapolation { trend, background })?) as _)
    };
    let strata = steps::with_parts(&fit.list("steps")?, fit)?;
    strata.into_iter().zip(backgrounds(fit)?).enumerate().map(curve).collect()
}
