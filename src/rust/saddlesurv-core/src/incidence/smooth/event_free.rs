//! Freedom from any event.

use crate::smooth::{Band, Pivot, Point, Posterior, SmoothCurve};

/// The curve whose hazard is the sum of those of these cause-specific curves.
#[derive(Clone, Copy)]
pub struct EventFree<'a>(pub &'a [&'a dyn SmoothCurve]);

/// The root of the sum of squares.
pub(super) fn combined(errors: impl Iterator<Item = f64>) -> f64 {
    errors.fold(0.0, f64::hypot)
}

/// The standard error of a sum of independent positive terms, and how far its limits lie below
/// and above it. Each term comes with its band, whose asymmetry is kept by the rule of Zou and
/// Donner (2008), "Construction of confidence limits about effect measures".
pub(super) fn spread_of_sum(terms: impl Iterator<Item = (f64, Band)>) -> [f64; 3] {
    terms.filter(|term| term.0 > 0.0).fold([0.0; 3], |sums, (value, band)| {
        let own = [band.relative_error, 1.0 - band.factors.0, band.factors.1 - 1.0];
        std::array::from_fn(|k| sums[k].hypot(value * own[k]))
    })
}

/// The band for a density, as that of a rate times exp(-H), where H has this `spread`.
pub(super) fn times_survival(rate: Band, [error, below, above]: [f64; 3]) -> Band {
    let (lower, upper) = (rate.factors.0.ln().hypot(above), rate.factors.1.ln().hypot(below));
    let factors = ((-lower).exp(), upper.exp());
    Band { relative_error: rate.relative_error.hypot(error), factors, ..rate }
}

impl EventFree<'_> {
    fn spread(&self, time: f64, pivot: Pivot, z: f64) -> [f64; 3] {
        let bands = self.0.iter().map(|curve| curve.band(time, pivot, z));
        spread_of_sum(bands.map(|band| (size(band.point, pivot), band)))
    }
}

fn size(point: Point, pivot: Pivot) -> f64 {
    if pivot == Pivot::Cumhaz { point.cumhaz } else { point.hazard }
}

impl SmoothCurve for EventFree<'_> {
    fn at(&self, time: f64) -> Point {
        let add = |sum: Point, one: Point| Point {
            cumhaz: sum.cumhaz + one.cumhaz,
            hazard: sum.hazard + one.hazard,
        };
        self.0.iter().map(|curve| curve.at(time)).fold(Point { cumhaz: 0.0, hazard: 0.0 }, add)
    }

    /// The band for the density takes the errors of the hazard and of survival as independent.
    fn band(&self, time: f64, pivot: Pivot, z: f64) -> Band {
        if pivot == Pivot::LogDensity {
            let hazard = self.band(time, Pivot::LogHazard, z);
            return times_survival(hazard, self.spread(time, Pivot::Cumhaz, z));
        }
        let point = self.at(time);
        let [error, below, above] = self.spread(time, pivot, z).map(|x| x / size(point, pivot));
        Band { point, relative_error: error, factors: (1.0 - below, 1.0 + above) }
    }

    fn error_of_sum(&self, terms: &[(f64, f64)]) -> f64 {
        combined(self.0.iter().map(|curve| curve.error_of_sum(terms)))
    }

    fn posterior(&self) -> Option<Posterior<'_>> {
        Posterior::of_causes(self, self.0, None)
    }

    /// Those of all the causes, thinned to about as many as one has.
    fn landmarks(&self) -> Vec<f64> {
        let mut times: Vec<f64> = self.0.iter().flat_map(|curve| curve.landmarks()).collect();
        times.sort_unstable_by(f64::total_cmp);
        times.dedup();
        let last_of_each = times.rchunks(self.0.len().max(1)).rev();
        last_of_each.filter_map(|chunk| chunk.last().copied()).collect()
    }
}
