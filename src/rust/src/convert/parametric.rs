//! A parametric fit's `parts`, as curves.

use crate::convert::Curves;
use crate::convert::background::backgrounds;
use crate::convert::input::{Fields, malformed};
use crate::convert::intervals::read_part;
use crate::convert::steps;
use crate::failure::Outcome;
use saddlesurv_core::smooth::{
    Family, FlatCurve, Floored, Parameters, ParametricCurve, SmoothCurve,
};
use saddlesurv_core::step::StepCurve;

const FAMILIES: [(&str, Family); 4] = [
    ("exponential", Family::Extreme),
    ("weibull", Family::Extreme),
    ("lognormal", Family::Normal),
    ("loglogistic", Family::Logistic),
];

pub fn read(part: &Fields, at_zero: FlatCurve) -> Outcome<Parameters> {
    Ok(Parameters {
        family: part.choice("dist", &FAMILIES)?,
        location: part.real("location")?,
        scale: part.real("scale")?,
        covariance: part.reals("covariance")?.try_into().map_err(|_| malformed("covariance"))?,
        at_zero,
    })
}

pub fn curves<'a>(fit: &Fields<'a>) -> Outcome<Curves<'a>> {
    let curve = |((steps, part), background): ((StepCurve, Fields), Option<_>)| {
        let at_zero = FlatCurve::new(&steps);
        let curve: Box<dyn SmoothCurve> = match part.find("dist") {
            Some(_) => {
                let rows = part.find("rows").map(|_| read_part(&part.list("rows")?)).transpose()?;
                Box::new(ParametricCurve::new(read(&part, at_zero)?, rows.as_deref()))
            }
            None => Box::new(at_zero),
        };
        let end = steps.risk.last_time().max(f64::MIN_POSITIVE);
        Ok::<Box<dyn SmoothCurve>, _>(match background {
            Some(background) => Box::new(Floored::new(curve, end, background)),
            None => curve,
        })
    };
    let strata = steps::with_parts(&fit.list("steps")?, fit)?;
    strata.into_iter().zip(backgrounds(fit)?).map(curve).collect()
}
