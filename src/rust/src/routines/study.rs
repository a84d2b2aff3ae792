//! The routines behind `surv_study()`.

use crate::convert::input::{Fields, malformed};
use crate::convert::output::{Columns, record};
use crate::convert::result::Output;
use crate::convert::value::Value;
use crate::failure::Outcome;
use crate::host::call_with;
use crate::memory::headroom;
use saddlesurv_core::numeric::random::Stream;
use saddlesurv_core::parallel;
use saddlesurv_core::study::{
    Distribution, Estimator, Model, Prediction, Sample, Scores, Tally, Truth,
};

/// The most memory for a subject in a sample, for one being fitted, and for a prediction.
const SAMPLE_BYTES: usize = 32;
const FIT_BYTES: usize = 600;
const PREDICTION_BYTES: usize = 8000;

/// The user's own distribution, as R functions.
struct Supplied<'a>([Value<'a>; 2]);

impl Distribution for Supplied<'_> {
    fn survival(&self, time: f64) -> f64 {
        call_with(self.0[0], &[time])[0]
    }

    fn density(&self, time: f64) -> f64 {
        call_with(self.0[1], &[time])[0]
    }
}

fn built_in(args: &Fields) -> Outcome<Model> {
    Model::named(args.text("model")?).ok_or_else(|| malformed("model"))
}

/// The truth about `model`, and the `rate` that gives its `censoring`.
pub fn truth(args: &Fields) -> Outcome<Output> {
    let model: Box<dyn Distribution> = match args.list("model") {
        Ok(own) => Box::new(Supplied([own.function("survival")?, own.function("density")?])),
        Err(_) => Box::new(built_in(args)?),
    };
    let truth = Truth::new(model.as_ref());
    Ok(record([
        ("rate", model.censoring_rate(args.real("censoring")?).into()),
        ("survival.times", truth.survival_times.into()),
        ("survival", truth.survival.into()),
        ("density.times", truth.density_times.into()),
        ("density.weights", truth.density_weights.into()),
        ("density", truth.density.into()),
        ("percentiles", truth.percentiles.into()),
        ("quartiles", truth.quartiles.into()),
        ("hazard", truth.hazard.into()),
    ]))
}

fn read_truth(args: &Fields) -> Outcome<Truth> {
    let truth = args.list("truth")?;
    let vector = |name| truth.reals(name).map(<[f64]>::to_vec);
    Ok(Truth {
        survival_times: vector("survival.times")?,
        survival: vector("survival")?,
        density_times: vector("density.times")?,
        density_weights: vector("density.weights")?,
        density: vector("density")?,
        percentiles: vector("percentiles")?,
        quartiles: vector("quartiles")?,
        hazard: vector("hazard")?,
    })
}

/// Draws the sample of any run, the same each time that it is asked.
fn sampler(
    args: &Fields,
) -> Outcome<impl Fn(usize) -> saddlesurv_core::Result<Sample> + Sync + use<>> {
    let (model, size, rate, seed) = (
        built_in(args)?,
        args.count("n")?,
        args.list("truth")?.real("rate")?,
        args.real("seed")? as u32,
    );
    Ok(move |run| model.sample(size, rate, &mut Stream::new(seed, run)))
}

fn runs(args: &Fields) -> Outcome<Vec<usize>> {
    Ok(args.integers("runs")?.iter().map(|&run| run as usize).collect())
}

/// The samples of a built-in model, for estimators written in R.
pub fn samples(args: &Fields) -> Outcome<Output> {
    let runs = runs(args)?;
    let nanos = 50 * runs.len() * args.count("n")?;
    headroom::declare(runs.len() * args.count("n")?, SAMPLE_BYTES);
    let samples = parallel::map(runs, nanos, sampler(args)?)?;
    let lists = samples
        .into_iter()
        .map(|sample| record([("time", sample.time.into()), ("status", sample.status.into())]));
    Ok(Output::List(lists.collect::<Vec<_>>()))
}

/// A column's name in R, and how to read it from one run's scores.
type Score = (&'static str, fn(&Scores) -> f64);

const SCORES: [Score; 13] = [
    ("survival", |run| run.survival),
    ("density", |run| run.density),
    ("p10", |run| run.percentiles[0]),
    ("p95", |run| run.percentiles[1]),
    ("cover25", |run| run.covered[0]),
    ("cover50", |run| run.covered[1]),
    ("cover75", |run| run.covered[2]),
    ("width25", |run| run.widths[0]),
    ("width50", |run| run.widths[1]),
    ("width75", |run| run.widths[2]),
    ("hazard25", |run| run.hazard_covered[0]),
    ("hazard50", |run| run.hazard_covered[1]),
    ("hazard75", |run| run.hazard_covered[2]),
];

fn write_tally<'a>(
    truth: &Truth,
    predictions: impl Iterator<Item = &'a Prediction>,
) -> Outcome<Output> {
    let mut tally = Tally::default();
    predictions.for_each(|prediction| tally.add(truth, prediction));
    let rows: Vec<_> = tally.scores.iter().map(|run| SCORES.map(|(_, read)| read(run))).collect();
    let scores = Columns::from_rows(&rows).into_record(SCORES.map(|(name, _)| name))?;
    let [sums, squares] = tally.moments;
    Ok(record([
        ("scores", scores),
        ("sums", sums.into()),
        ("squares", squares.into()),
        ("survival", tally.survival_errors.into()),
        ("density", tally.density_errors.into()),
    ]))
}

/// A tally for each of our `estimators`, on the given `samples` or on drawn ones.
pub fn run(args: &Fields) -> Outcome<Output> {
    let (truth, level, runs) = (read_truth(args)?, args.real("conf.int")?, runs(args)?);
    let names = args.value("estimators")?.strings().ok_or_else(|| malformed("estimators"))?;
    let estimators: Vec<Estimator> = names
        .map(Estimator::named)
        .collect::<Option<_>>()
        .ok_or_else(|| malformed("estimators"))?;
    let predict = |sample: Sample| Estimator::predict_all(&estimators, &sample, &truth, level);
    let nanos = 100 * runs.len() * (args.count("n")? + 1000);
    let threads = parallel::threads_for(nanos);
    headroom::declare(threads * args.count("n")?, FIT_BYTES);
    headroom::declare(runs.len() * estimators.len(), PREDICTION_BYTES);
    let predictions = if let Some(given) = args.optional("samples", Fields::lists)? {
        headroom::declare(given.len() * args.count("n")?, SAMPLE_BYTES);
        let read = |sample: &Fields| {
            sample
                .columns(["time", "status"])
                .map(|[time, status]| Sample { time: time.into(), status: status.into() })
        };
        parallel::map(given.iter().map(read).collect::<Outcome<Vec<_>>>()?, nanos, predict)?
    } else {
        let draw = sampler(args)?;
        parallel::map(runs, nanos, |run| predict(draw(run)?))?
    };
    let tallies =
        (0..estimators.len()).map(|k| write_tally(&truth, predictions.iter().map(|run| &run[k])));
    Ok(Output::List(tallies.collect::<Outcome<Vec<_>>>()?))
}

fn read_prediction(fields: &Fields) -> Outcome<Prediction> {
    let limits = |name| match *fields.reals(name)? {
        [a, b, c, x, y, z] => Ok([(a, x), (b, y), (c, z)]),
        _ => Err(malformed(name)),
    };
    Ok(Prediction {
        survival: fields.reals("survival")?.into(),
        density: fields.reals("density")?.into(),
        percentiles: fields
            .reals("percentiles")?
            .try_into()
            .map_err(|_| malformed("percentiles"))?,
        survival_limits: limits("survival.limits")?,
        hazard_limits: limits("hazard.limits")?,
    })
}

/// The tally of `predictions` made in R.
pub fn score(args: &Fields) -> Outcome<Output> {
    let predictions =
        args.lists("predictions")?.iter().map(read_prediction).collect::<Outcome<Vec<_>>>()?;
    write_tally(&read_truth(args)?, predictions.iter())
}
