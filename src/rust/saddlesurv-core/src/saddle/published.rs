//! The published formulas, unrepaired, in the user's units.

use super::{Cgf, EmpiricalCgf, Inversion, Noise, Quantity, Tilt, solve_saddlepoint};
use crate::error::Result;
use crate::measure::{Calibration, Scale, TailCompletedMeasure, WorkingScale};
use crate::numeric::vector::{add_scaled, norm};
use crate::step::StepCurve;

/// The generating functions at one argument, each followed by its first three derivatives.
#[derive(Clone, Copy, Debug)]
pub struct CgfRow {
    /// The moment generating function M.
    pub mgf: [f64; 4],
    /// The cumulant generating function K.
    pub cgf: [f64; 4],
    /// The standard errors of `mgf`.
    pub mgf_errors: [f64; 4],
}

impl CgfRow {
    /// The row of a stratum that has no distribution.
    pub const UNKNOWN: Self =
        Self { mgf: [f64::NAN; 4], cgf: [f64::NAN; 4], mgf_errors: [f64::NAN; 4] };
}

impl From<CgfRow> for [f64; 12] {
    fn from(row: CgfRow) -> Self {
        std::array::from_fn(|k| [row.mgf, row.cgf, row.mgf_errors].as_flattened()[k])
    }
}

/// The published formulas at one time.
#[derive(Clone, Copy, Debug)]
pub struct ApproximationRow {
    /// The root s of K'(s) = t.
    pub saddlepoint: f64,
    /// Daniels' density.
    pub density: f64,
    /// Survival, by the formula of Lugannani and Rice.
    pub survival: f64,
    /// The standard errors of those three.
    pub errors: [f64; 3],
}

impl ApproximationRow {
    /// The row of a time at which no saddlepoint exists.
    pub const UNKNOWN: Self = Self {
        saddlepoint: f64::NAN,
        density: f64::NAN,
        survival: f64::NAN,
        errors: [f64::NAN; 3],
    };
}

impl From<ApproximationRow> for [f64; 6] {
    fn from(row: ApproximationRow) -> Self {
        let [of_saddlepoint, of_density, of_survival] = row.errors;
        [row.saddlepoint, row.density, row.survival, of_saddlepoint, of_density, of_survival]
    }
}

/// A distribution to invert, with its sampling noise if it was estimated.
#[derive(Clone, Debug)]
pub struct Engine<C> {
    pub(crate) inversion: Inversion<C>,
    pub(crate) scale: WorkingScale,
    pub(crate) noise: Option<Noise>,
    /// The design effect, whose profile in time scales the error of survival.
    calibration: Option<Calibration>,
}

impl Engine<EmpiricalCgf> {
    /// The engine of a step curve, or `None` if no mass lies beyond time zero.
    ///
    /// # Errors
    /// If a time is negative.
    pub fn of_steps(steps: &StepCurve, scale: Scale) -> Result<Option<Self>> {
        let calibration = Calibration::new(steps);
        let measure = TailCompletedMeasure::new(steps, scale, calibration.information)?;
        let has_errors = !calibration.inflation_at(0.0).is_nan();
        let engine = Self::of_measure(&measure, has_errors);
        Ok(engine.map(|engine| Self { calibration: Some(calibration), ..engine }))
    }

    /// The engine of a measure, or `None` if no mass lies beyond time zero.
    pub fn of_measure(measure: &TailCompletedMeasure, with_noise: bool) -> Option<Self> {
        let inversion = Inversion::new(EmpiricalCgf::new(measure)?);
        Some(Self {
            inversion,
            scale: measure.scale,
            noise: with_noise.then(|| Noise::new(measure)),
            calibration: None,
        })
    }
}

impl<C: Cgf> Engine<C> {
    /// The engine of `unit` times a variable whose function is `cgf`.
    pub fn known(cgf: C, unit: f64) -> Self {
        Self {
            inversion: Inversion::new(cgf),
            scale: WorkingScale::new(Scale::Identity, unit),
            noise: None,
            calibration: None,
        }
    }

    /// The generating functions at `s`: infinite outside their domain. Standard
    /// errors are NaN for a known distribution.
    pub fn cgf_row(&self, s: f64) -> CgfRow {
        let (unit, (low, high)) = (self.scale.unit, self.inversion.cgf.domain());
        let mut row = CgfRow::UNKNOWN;
        if !(low < s * unit && s * unit < high) {
            return CgfRow { mgf: [f64::INFINITY; 4], cgf: [f64::INFINITY; 4], ..row };
        }
        let tilt = self.inversion.cgf.tilt(s * unit);
        let (cgf, k1, Tilt { k2, k3, .. }) = (tilt.cgf(), tilt.mean(), tilt);
        let moments = [1.0, k1, k2 + k1 * k1, k3 + 3.0 * k2 * k1 + k1 * k1 * k1];
        let errors =
            self.noise.as_ref().map_or([f64::NAN; 4], |noise| noise.relative_mgf_errors(&tilt));
        for (order, cumulant) in [cgf, k1, k2, k3].into_iter().enumerate() {
            let units = unit.powi(order as i32);
            row.mgf[order] = cgf.exp() * (moments[order] * units);
            row.cgf[order] = cumulant * units;
            row.mgf_errors[order] = cgf.exp() * (errors[order] * units);
        }
        row
    }

    /// The integral of Daniels' density, and the loadings of its logarithm.
    pub fn normaliser(&self) -> (f64, Vec<f64>) {
        let nodes = self.inversion.daniels_quadrature();
        let total: f64 = nodes.iter().map(|node| node.1).sum();
        let mut loadings = Vec::new();
        if let Some(noise) = &self.noise {
            for (tilt, weight) in nodes {
                let at = self.inversion.approximate(tilt);
                add_scaled(
                    &mut loadings,
                    weight / total,
                    &noise.loadings(&self.inversion, &at, Quantity::LogDaniels),
                );
            }
        }
        (total, loadings)
    }

    /// The formulas at each of `times`, NaN where no saddlepoint exists. Each
    /// search starts from the last saddlepoint found. The density is per unit of
    /// time, divided by the [`normaliser`](Self::normaliser) if one is given.
    pub fn approximation_rows(
        &self,
        times: &[f64],
        normaliser: Option<&(f64, Vec<f64>)>,
        errors: bool,
    ) -> Vec<ApproximationRow> {
        let (total, total_loadings) =
            normaliser.map_or((1.0, &[][..]), |(total, loadings)| (*total, loadings));
        let mut start = 0.0;
        let row = |&time: &f64| {
            let Some(tilt) =
                solve_saddlepoint(&self.inversion.cgf, self.scale.position(time), start)
            else {
                return ApproximationRow::UNKNOWN;
            };
            start = if tilt.s < self.inversion.cgf.domain().1 { tilt.s } else { 0.0 };
            let at = self.inversion.approximate(tilt);
            let density = at.daniels() * self.scale.slope(time) / total;
            let [of_s, of_density, of_survival] =
                self.noise.as_ref().filter(|_| errors).map_or([f64::NAN; 3], |noise| {
                    let quantities =
                        [Quantity::Saddlepoint, Quantity::LogDaniels, Quantity::Survival];
                    let mut loadings =
                        quantities.map(|quantity| noise.loadings(&self.inversion, &at, quantity));
                    add_scaled(&mut loadings[1], -1.0, total_loadings);
                    loadings.map(|loadings| norm(&loadings))
                });
            let unit = self.scale.unit;
            let inflation = self.calibration.as_ref().map_or(1.0, |c| c.inflation_at(time));
            ApproximationRow {
                saddlepoint: tilt.s / unit,
                density,
                survival: at.lugannani_rice(),
                errors: [of_s / unit, of_density * density, of_survival * inflation],
            }
        };
        times.iter().map(row).collect()
    }
}
