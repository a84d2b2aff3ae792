//! The routines behind `saddle_cgf()` and `saddle_approx()`, and the plots of the latter.

use crate::convert::curves;
use crate::convert::input::{Fields, malformed};
use crate::convert::output::{Columns, by_stratum, record};
use crate::convert::result::Output;
use crate::failure::Outcome;
use crate::host::call_with;
use crate::memory::headroom;
use saddlesurv_core::measure::TailCompletedMeasure;
use saddlesurv_core::parallel;
use saddlesurv_core::saddle::{
    ApproximationRow, Cgf, CgfRow, EmpiricalCgf, Engine, Gamma, Normal, NumericalCgf, Picture,
};
use saddlesurv_core::step::{Interval, Transform};

const CGF: [&str; 12] = [
    "mgf", "mgf1", "mgf2", "mgf3", "cgf", "cgf1", "cgf2", "cgf3", "mgf.se", "mgf1.se", "mgf2.se",
    "mgf3.se",
];
const APPROXIMATION: [&str; 6] =
    ["saddlepoint", "density", "survival", "saddlepoint.se", "density.se", "survival.se"];

/// The rough cost of one row of either table.
const ROW_NANOS: usize = 3000;

/// The engine of each stratum; `None` where it has no distribution to invert.
fn empirical(args: &Fields) -> Outcome<Vec<Option<Engine<EmpiricalCgf>>>> {
    let (steps, scale) = (args.list("steps")?, curves::scale(args)?);
    let strata = curves::read_steps(&steps)?;
    Ok(parallel::map(&strata, curves::build_nanos(&strata), |curve| {
        Engine::of_steps(curve, scale)
    })?)
}

/// The engine of a known distribution. It stays on R's thread, because the
/// user's own function is R code.
fn known<'a>(dist: &Fields<'a>) -> Outcome<Engine<Box<dyn Cgf + 'a>>> {
    let (cgf, unit): (Box<dyn Cgf + 'a>, f64) =
        if let Some(function) = dist.optional("evaluate", Fields::function)? {
            let &[low, high] = dist.reals("domain")? else { return Err(malformed("domain")) };
            let evaluate = move |s: &[f64]| call_with(function, s);
            (Box::new(NumericalCgf::new(evaluate, (low, high))), 1.0)
        } else if let Some(sd) = dist.optional("sd", Fields::real)? {
            (Box::new(Normal { mean: dist.real("mean")? / sd }), sd)
        } else {
            (Box::new(Gamma { shape: dist.real("shape")? }), 1.0 / dist.real("rate")?)
        };
    Ok(Engine::known(cgf, unit))
}

/// Applies `rows` to short blocks of `points`, stopping on an interrupt.
fn in_blocks<R: Into<[f64; N]>, const N: usize>(
    points: &[f64],
    rows: impl Fn(&[f64]) -> Vec<R>,
) -> Outcome<Columns<N>> {
    headroom::declare(points.len(), size_of::<[f64; N]>());
    let mut all = Vec::with_capacity(points.len());
    for block in points.chunks(128) {
        parallel::checkpoint()?;
        all.extend(rows(block).into_iter().map(Into::into));
    }
    Ok(Columns::from_rows(&all))
}

fn cgf_rows<C: Cgf>(engine: &Engine<C>, s: &[f64]) -> Vec<CgfRow> {
    s.iter().map(|&s| engine.cgf_row(s)).collect()
}

pub fn cgf(args: &Fields) -> Outcome<Output> {
    let s = args.reals("s")?;
    let table = match args.optional("dist", Fields::list)? {
        Some(dist) => known(&dist).and_then(|engine| in_blocks(s, |s| cgf_rows(&engine, s))),
        None => by_stratum(&empirical(args)?, s, ROW_NANOS, |engine, s| {
            engine
                .as_ref()
                .map_or_else(|| vec![CgfRow::UNKNOWN; s.len()], |engine| cgf_rows(engine, s))
        }),
    };
    table?.into_record(CGF)
}

pub fn approximation(args: &Fields) -> Outcome<Output> {
    let (times, normalize, errors) =
        (args.reals("times")?, args.flag("normalize")?, args.flag("se")?);
    let table = if let Some(dist) = args.optional("dist", Fields::list)? {
        let engine = known(&dist)?;
        let total = normalize.then(|| engine.normaliser());
        in_blocks(times, |times| engine.approximation_rows(times, total.as_ref(), errors))
    } else {
        let engines = empirical(args)?;
        let nanos = usize::from(normalize) * engines.len() * 1000 * ROW_NANOS;
        let strata = parallel::map(engines, nanos, |engine| {
            Ok(engine.map(|engine| (normalize.then(|| engine.normaliser()), engine)))
        })?;
        by_stratum(&strata, times, ROW_NANOS, |stratum, times| match stratum {
            Some((total, engine)) => engine.approximation_rows(times, total.as_ref(), errors),
            None => vec![ApproximationRow::UNKNOWN; times.len()],
        })
    };
    table?.into_record(APPROXIMATION)
}

/// The limits, at the level `conf.int`, of the `columns` that [`approximation`] gave.
pub fn limits(args: &Fields) -> Outcome<Output> {
    let interval = Interval::new(Transform::LogLog, args.real("conf.int")?);
    let names = ["density", "density.se", "survival", "survival.se"];
    let [density, of_density, survival, of_survival] = args.list("columns")?.columns(names)?;
    let row = |i: usize| {
        let (low, high) = interval.positive(density[i], of_density[i]);
        let (lower, upper) = interval.survival(survival[i], of_survival[i]);
        [low, high, lower, upper]
    };
    Columns::from_rows(&(0..density.len()).map(row).collect::<Vec<_>>()).into_record([
        "density.low",
        "density.high",
        "survival.low",
        "survival.high",
    ])
}

/// Each stratum's picture of the tilt to `time`: the points of its distribution, of the tilted
/// one, of the normal curve, and of the two tails.
pub fn tilt(args: &Fields) -> Outcome<Output> {
    let time = args.real("time")?;
    let pictures = if let Some(dist) = args.optional("dist", Fields::list)? {
        vec![Picture::of_density(&known(&dist)?, time)]
    } else {
        let (steps, scale) = (args.list("steps")?, curves::scale(args)?);
        let strata = curves::read_steps(&steps)?;
        parallel::map(&strata, curves::build_nanos(&strata), |curve| {
            Ok(Picture::of_masses(&TailCompletedMeasure::new(curve, scale, 1.0)?, time))
        })?
    };
    let write = |picture: Option<Picture>| {
        let Picture { distributions: [before, after], normal, tails } = picture.unwrap_or_default();
        let parts = [before, after, normal].into_iter().chain(tails.into_iter().map(|at| vec![at]));
        let coordinates = |points: Vec<[f64; 2]>| {
            let (x, y): (Vec<f64>, Vec<f64>) = points.into_iter().map(|[x, y]| (x, y)).unzip();
            record([("x", x.into()), ("y", y.into())])
        };
        Output::List(parts.map(coordinates).collect())
    };
    Ok(Output::List(pictures.into_iter().map(write).collect()))
}
