//! A smooth fit of any method, as curves.

use crate::convert::background::backgrounds;
use crate::convert::input::{Fields, malformed};
use crate::convert::{Curves, adaptive, parametric, steps};
use crate::failure::Outcome;
use crate::memory::headroom;
use saddlesurv_core::incidence::{EventFree, Incidences, Subdistribution};
use saddlesurv_core::measure::Scale;
use saddlesurv_core::parallel;
use saddlesurv_core::smooth::recording::{Recording, Rounding};
use saddlesurv_core::smooth::{Conditional, SmoothCurve, Waned, saddlepoint_curve};
use saddlesurv_core::step::{StepCurve, Unrounded};
use std::sync::Arc;

/// The rough cost of building a saddlepoint curve: for a stratum, and for a row.
const BUILD_NANOS: (usize, usize) = (30_000, 30);

pub fn scale(fields: &Fields) -> Outcome<Scale> {
    fields.choice("scale", &[("identity", Scale::Identity), ("log1p", Scale::Log1p)])
}

/// Reads `steps` in order to build a smooth curve on each.
pub fn read_steps<'a>(steps: &Fields<'a>) -> Outcome<Vec<StepCurve<'a>>> {
    /// The most memory for a small curve. A larger one's is within that for its rows.
    const CURVE_BYTES: usize = 60_000;
    headroom::declare(steps.integers("size")?.len(), CURVE_BYTES);
    steps::read(steps)
}

pub fn rounding(fields: &Fields) -> Outcome<Rounding> {
    let sides = [("nearest", Rounding::Nearest), ("up", Rounding::Up), ("down", Rounding::Down)];
    fields.choice("rounding", &sides)
}

/// How the times of `fit` are read. Formats 1 to 3 have no `recording`.
pub fn recording(fit: &Fields) -> Outcome<Recording> {
    fit.optional("recording", Fields::list)?.map_or(Ok(Recording::default()), |stored| {
        let (resolution, usual_gap) = (stored.real("resolution")?, stored.real("usual.gap")?);
        let is_declared = stored.flag("declared")?;
        Ok(Recording { resolution, usual_gap, rounding: rounding(&stored)?, is_declared })
    })
}

/// Applies `work` to the `steps` of `fit` on the true scale of time: if `rounded.by` is given,
/// a time t stands for those from t to t plus that.
pub fn with_true_times<T>(
    fit: &Fields,
    work: impl FnOnce(&[StepCurve]) -> Outcome<T>,
) -> Outcome<T> {
    let strata = read_steps(&fit.list("steps")?)?;
    let Some(reach) = fit.optional("rounded.by", Fields::real)? else { return work(&strata) };
    let tables: Vec<_> = strata.into_iter().map(|steps| Unrounded::new(steps, reach)).collect();
    work(&tables.iter().map(Unrounded::steps).collect::<Vec<_>>())
}

/// Applies `work` to each of those strata, with its number.
pub fn on_steps<T: Send>(
    fit: &Fields,
    cost: usize,
    work: impl Fn(usize, &StepCurve) -> saddlesurv_core::Result<T> + Sync,
) -> Outcome<Vec<T>> {
    with_true_times(fit, |strata| {
        let nanos = cost * build_nanos(strata);
        Ok(parallel::map(strata.iter().enumerate(), nanos, |(k, steps)| work(k, steps))?)
    })
}

pub fn build_nanos(strata: &[StepCurve]) -> usize {
    BUILD_NANOS.0 * strata.len() + BUILD_NANOS.1 * steps::total_rows(strata)
}

/// A saddlepoint curve is a function of its steps alone, so a fit stores nothing
/// more and the curve is built again for each use.
fn saddlepoint_curves<'a>(fit: &Fields<'a>) -> Outcome<Curves<'a>> {
    let scale = scale(fit)?;
    on_steps(fit, 1, |_, curve| saddlepoint_curve(curve, scale))
}

/// The stratum towards which the others wane, if they do and the `fit` still has it.
pub fn leader_of(fit: &Fields) -> Outcome<Option<usize>> {
    let first = fit.optional("hazards", Fields::lists)?.and_then(|all| all.into_iter().next());
    let leads = first.as_ref().unwrap_or(fit).optional("leads", Fields::integers)?;
    Ok(leads.and_then(|leads| leads.iter().position(|&leads| leads != 0)))
}

/// The curve of each stratum of a single-event `fit`, from its time `given` on.
pub fn read<'a>(fit: &Fields<'a>) -> Outcome<Curves<'a>> {
    let build = fit.choice::<fn(&Fields<'a>) -> _>(
        "method",
        &[
            ("adaptive", adaptive::curves),
            ("saddlepoint", saddlepoint_curves),
            ("parametric", parametric::curves),
        ],
    )?;
    let (mut curves, given) = (build(fit)?, fit.given()?);
    if let Some(ends) = fit.optional("waning", Fields::reals)? {
        let ends = ends.try_into().map_err(|_| malformed("waning"))?;
        let leader: Arc<dyn SmoothCurve> =
            build(&fit.list("leader")?)?.pop().ok_or_else(|| malformed("leader"))?.into();
        let (own, floors) = (leader_of(fit)?, backgrounds(fit)?);
        let waned = |(k, (curve, floor))| -> Box<dyn SmoothCurve + 'a> {
            if own == Some(k) {
                curve
            } else {
                Box::new(Waned::new(curve, leader.clone(), ends, floor))
            }
        };
        curves = curves.into_iter().zip(floors).enumerate().map(waned).collect();
    }
    let conditional = |curve| Box::new(Conditional::new(curve, given)) as _;
    Ok(if given < 0.0 { curves } else { curves.into_iter().map(conditional).collect() })
}

/// Applies `work` to each stratum's cause-specific curves, or to its one curve.
pub fn with_hazards<T>(
    fit: &Fields,
    work: impl FnOnce(&[Vec<&dyn SmoothCurve>]) -> Outcome<T>,
) -> Outcome<T> {
    let causes = match fit.optional("hazards", Fields::lists)? {
        Some(causes) => causes.iter().map(read).collect::<Outcome<Vec<_>>>()?,
        None => vec![read(fit)?],
    };
    if causes.is_empty() || causes.iter().any(|curves| curves.len() != causes[0].len()) {
        return Err(malformed("hazards"));
    }
    let stratum = |k: usize| causes.iter().map(|curves| curves[k].as_ref()).collect();
    work(&(0..causes[0].len()).map(stratum).collect::<Vec<_>>())
}

/// What the rows of a table describe, under competing risks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    /// Each cause's own hazard.
    Hazards,
    /// Each cause's incidence.
    Incidences,
    /// The first event of any cause.
    Any,
}

/// Applies `work` to the curves of `fit`: one for each stratum, and within it for each cause.
pub fn with_curves<T>(
    fit: &Fields,
    subject: Subject,
    work: impl FnOnce(&[&dyn SmoothCurve]) -> Outcome<T>,
) -> Outcome<T> {
    /// The most memory for a stratum's panels, for each pair of causes: one brings panels,
    /// and the other has a mass in each. And their rough cost.
    const PANELS: (usize, usize) = (20_000, 100_000);
    fn each<C: SmoothCurve>(curves: &[C]) -> Vec<&dyn SmoothCurve> {
        curves.iter().map(|curve| curve as _).collect()
    }
    if fit.find("hazards").is_none() {
        return work(&read(fit)?.iter().map(AsRef::as_ref).collect::<Vec<_>>());
    }
    with_hazards(fit, |strata| match subject {
        Subject::Hazards => work(&strata.concat()),
        Subject::Any => work(&each(&strata.iter().map(|all| EventFree(all)).collect::<Vec<_>>())),
        Subject::Incidences => {
            let causes = strata.first().map_or(0, Vec::len);
            headroom::declare(strata.len() * causes * causes, PANELS.0);
            let nanos = PANELS.1 * causes * strata.len();
            let tables = parallel::map(strata, nanos, |curves| Ok(Incidences::new(curves)))?;
            let own = |all| (0..causes).map(move |cause| Subdistribution { all, cause });
            work(&each(&tables.iter().flat_map(own).collect::<Vec<_>>()))
        }
    })
}
