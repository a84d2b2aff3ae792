//! The package's own estimators, as the study runs them.

use super::{Prediction, Sample, Truth};
use crate::error::Result;
use crate::kernel::{Boundary, Exposure, Jumps, Kernel, Smoother, Target, automatic_bandwidths};
use crate::measure::{Scale, TailCompletedMeasure};
use crate::risk::Observations;
use crate::saddle::Engine;
use crate::smooth::recording::Recording;
use crate::smooth::{
    Function, Inverse, Measure, SmoothCurve, adaptive, estimates, saddlepoint_curve,
};
use crate::step::quantile::quantiles;
use crate::step::{Interval, StepCurve, StepTable, Transform, presmooth, presmoothing_bandwidth};

/// An estimator with its default settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Estimator {
    /// Kaplan-Meier, with log-log intervals, and flat past its last time.
    KaplanMeier,
    /// The repaired saddlepoint curve.
    Saddlepoint,
    /// The same, but with Daniels' normalised density, and zero where there is no saddlepoint.
    Daniels,
    /// The adaptive curve.
    Adaptive,
    /// The presmoothed estimates, with log-log intervals and automatic bandwidths.
    Presmoothed,
}

impl Estimator {
    /// The estimator of this name.
    pub fn named(name: &str) -> Option<Self> {
        let names = [
            ("km", Self::KaplanMeier),
            ("saddlepoint", Self::Saddlepoint),
            ("daniels", Self::Daniels),
            ("adaptive", Self::Adaptive),
            ("presmooth", Self::Presmoothed),
        ];
        names.into_iter().find(|pair| pair.0 == name).map(|pair| pair.1)
    }

    /// What each of `estimators` makes of `sample`, with intervals at `level`.
    ///
    /// # Errors
    /// If a time is negative.
    pub fn predict_all(
        estimators: &[Self],
        sample: &Sample,
        truth: &Truth,
        level: f64,
    ) -> Result<Vec<Prediction>> {
        let interval = Interval::new(Transform::LogLog, level);
        let table =
            StepTable::kaplan_meier(Observations::new(&sample.time, &sample.status), interval)?;
        let steps = table.steps();
        let predict = |estimator: &Self| {
            let curve = match estimator {
                Self::KaplanMeier => return Ok(from_steps(&table, truth)),
                Self::Presmoothed => return presmoothed(&steps, truth, interval),
                Self::Saddlepoint | Self::Daniels => saddlepoint_curve(&steps, Scale::Identity)?,
                Self::Adaptive => Box::new(adaptive::curve(&steps)?),
            };
            let mut prediction = from_curve(curve.as_ref(), truth, interval.z);
            if *estimator == Self::Daniels {
                prediction.density = daniels(&steps, &truth.density_times)?;
                prediction.hazard_limits = [(f64::NAN, f64::NAN); 3];
            }
            Ok(prediction)
        };
        estimators.iter().map(predict).collect()
    }
}

fn daniels(steps: &StepCurve, times: &[f64]) -> Result<Vec<f64>> {
    let measure = TailCompletedMeasure::new(steps, Scale::Identity, 1.0)?;
    let Some(engine) = Engine::of_measure(&measure, false) else {
        return Ok(vec![0.0; times.len()]);
    };
    let rows = engine.approximation_rows(times, Some(&engine.normaliser()), false);
    Ok(rows.iter().map(|row| if row.density.is_nan() { 0.0 } else { row.density }).collect())
}

fn from_steps(table: &StepTable, truth: &Truth) -> Prediction {
    const NONE: (f64, f64) = (f64::NAN, f64::NAN);
    let (steps, [_, _, lower, upper, ..]) = (table.steps(), &table.curve);
    let percentiles = quantiles(steps.risk.time, steps.survival, 0.0, &Truth::PERCENTILES);
    let limits = |k: usize| {
        steps
            .risk
            .rows_through(truth.quartiles[k])
            .checked_sub(1)
            .map_or(NONE, |j| (lower[j], upper[j]))
    };
    Prediction {
        survival: truth.survival_times.iter().map(|&time| steps.at(time)).collect(),
        density: vec![f64::NAN; truth.density.len()],
        percentiles: [percentiles[0], percentiles[1]],
        survival_limits: std::array::from_fn(limits),
        hazard_limits: [NONE; 3],
    }
}

fn presmoothed(steps: &StepCurve, truth: &Truth, interval: Interval) -> Result<Prediction> {
    let (risk, bandwidth) = (&steps.risk, presmoothing_bandwidth(&steps.risk)?);
    let mut events = vec![0.0; risk.rows()];
    let columns = [risk.time, risk.at_risk, risk.events, risk.censored].map(<[f64]>::to_vec);
    let mut table = StepTable::new(columns, |risk, curve| {
        presmooth(risk, bandwidth, |_| 1.0, interval, &mut events, curve);
    });
    table.risk[2] = events;
    let targets = [Target::Hazard, Target::Density];
    let bandwidths = automatic_bandwidths(
        steps,
        (1.0, &Recording::of(&[*steps])),
        (Kernel::Biweight, Boundary::Both),
        targets,
    )?;
    let exposure = &Exposure::new(steps, Boundary::Both);
    let [hazard, density] = [0, 1].map(|k| {
        let smoother = Smoother { kernel: Kernel::Biweight, bandwidth: bandwidths[k], exposure };
        let jumps = Jumps::new(&table.steps(), targets[k]);
        move |time: f64| jumps.smooth(smoother, time)
    });
    let limits = |(estimate, error)| interval.rate(estimate, error);
    Ok(Prediction {
        density: truth.density_times.iter().map(|&time| density(time).0).collect(),
        hazard_limits: std::array::from_fn(|k| limits(hazard(truth.quartiles[k]))),
        ..from_steps(&table, truth)
    })
}

fn from_curve(curve: &dyn SmoothCurve, truth: &Truth, z: f64) -> Prediction {
    let inverse = Inverse::new(curve);
    let limits = |function: Function| {
        let rows = estimates(curve, Measure::Function(function), &truth.quartiles, z);
        std::array::from_fn(|k| (rows[k].lower, rows[k].upper))
    };
    let densities = truth.density_times.iter().map(|&time| curve.at(time));
    Prediction {
        survival: truth.survival_times.iter().map(|&time| (-curve.at(time).cumhaz).exp()).collect(),
        density: densities.map(|point| point.hazard * (-point.cumhaz).exp()).collect(),
        percentiles: Truth::PERCENTILES.map(|p| inverse.time(-(-p).ln_1p())),
        survival_limits: limits(Function::Survival),
        hazard_limits: limits(Function::Hazard),
    }
}
