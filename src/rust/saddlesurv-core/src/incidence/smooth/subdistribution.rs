//! One cause's smooth incidence, with its errors and limits.

use super::event_free::{combined, spread_of_sum, times_survival};
use super::incidences::{Mass, Reading};
use super::{EventFree, Incidences};
use crate::smooth::{Band, Pivot, Point, Posterior, SmoothCurve};

/// F_k, as the distribution of a time that is infinite when another cause comes first.
/// Its hazard is the subdistribution hazard, and its cumulative hazard is -log(1 - F_k).
#[derive(Clone, Copy)]
pub struct Subdistribution<'a> {
    /// The incidences of all causes.
    pub all: &'a Incidences<'a>,
    /// k, counted from 0.
    pub cause: usize,
}

impl Subdistribution<'_> {
    fn own(&self) -> &dyn SmoothCurve {
        self.all.curves[self.cause]
    }

    fn others<'b, T>(&self, all: &'b [T]) -> impl Iterator<Item = &'b T> + use<'b, T> {
        all[..self.cause].iter().chain(&all[self.cause + 1..])
    }

    /// 1 - F_k, as a sum, which keeps its digits when it is small.
    fn free(&self, reading: &Reading) -> f64 {
        reading.survival + self.others(&reading.incidences).sum::<f64>()
    }

    fn point(&self, reading: &Reading, own: Point) -> Point {
        let (incidence, free) = (reading.incidences[self.cause], self.free(reading));
        if !free.is_normal() {
            return own;
        }
        Point {
            cumhaz: if incidence < 0.5 { -(-incidence).ln_1p() } else { -free.ln() },
            hazard: if reading.survival > 0.0 { own.hazard * reading.survival / free } else { 0.0 },
        }
    }

    /// The standard error of the sum of weight * F_k(time) over `terms`, by the delta method.
    /// Changes e_l in the cumulative hazards change F_k(t) by
    ///
    /// S(t) e_k(t) + sum over l != k of (integral of e_k dF_l - integral of e_l dF_k),
    ///
    /// with integrals up to t. A change is close to linear within a panel, so each of the
    /// panel's masses stands at its mean time.
    fn error(&self, terms: &[(f64, f64, Reading)]) -> f64 {
        let (mut of_own, mut of_others) = (Vec::new(), Vec::new());
        let mut add = |masses: &[Mass], weight: f64| {
            let rest = self.others(masses).fold(Mass::default(), |sum, mass| Mass {
                size: sum.size + mass.size,
                moment: sum.moment + mass.moment,
            });
            for (terms, mass) in [(&mut of_own, rest), (&mut of_others, masses[self.cause])] {
                if mass.size > 0.0 {
                    terms.push((mass.moment / mass.size, weight * mass.size));
                }
            }
        };
        // The weights of the terms that pass exactly so many panels.
        let mut passing = vec![0.0; terms.iter().map(|term| term.2.passed).max().unwrap_or(0)];
        for (_, weight, reading) in terms {
            add(&reading.partial, *weight);
            passing[reading.passed - 1] += weight;
        }
        let mut later = 0.0;
        for (masses, weight) in self.all.masses.iter().zip(passing).rev() {
            later += weight;
            add(masses, later);
        }
        let alive = terms.iter().filter(|term| term.2.survival > 0.0);
        of_own.extend(alive.map(|(time, weight, reading)| (*time, weight * reading.survival)));
        let others = self.others(self.all.curves).map(|curve| curve.error_of_sum(&of_others));
        combined(others).hypot(self.own().error_of_sum(&of_own))
    }

    /// The band for -log(1 - F_k), on the log scale.
    ///
    /// Early on that is H_k, whose own band allows for smoothing bias and for few events. So the
    /// band takes the shape of that one, to the extent that it still moves with H_k(t), and is
    /// otherwise symmetric.
    fn cumulative_band(&self, time: f64, z: f64) -> Band {
        let (own, reading) = (self.own().band(time, Pivot::Cumhaz, z), self.all.read(time));
        let (point, free) = (self.point(&reading, own.point), self.free(&reading));
        if point.cumhaz == 0.0 || !free.is_normal() {
            return Band { point, ..own };
        }
        let elasticity = reading.survival * own.point.cumhaz / (free * point.cumhaz);
        let error = self.error(&[(time, 1.0 / free, reading)]) / point.cumhaz;
        let ratio = error * own.point.cumhaz / self.own().error_of_sum(&[(time, 1.0)]);
        let share = if elasticity > 0.0 && ratio.is_normal() { elasticity.min(1.0) } else { 0.0 };
        // Before the first events, the own band also tames an error that is without meaning.
        let error = if share > 0.0 { error.min(ratio * own.relative_error) } else { error };
        let blend = |shaped: f64, symmetric: f64| {
            let is_usable = share > 0.0 && shaped.is_finite();
            if is_usable { share * ratio * shaped + (1.0 - share) * symmetric } else { symmetric }
        };
        let limit = |factor: f64, z: f64| blend(factor.ln(), z * error).exp();
        // The incidence is never above 1 - exp(-H_k), and so neither is its upper limit.
        let most = (own.factors.1 * own.point.cumhaz / point.cumhaz).max(1.0);
        Band {
            point,
            relative_error: blend(own.relative_error, error),
            factors: (limit(own.factors.0, -z), limit(own.factors.1, z).clamp(0.0, most)),
        }
    }
}

impl SmoothCurve for Subdistribution<'_> {
    fn at(&self, time: f64) -> Point {
        self.point(&self.all.read(time), self.own().at(time))
    }

    /// The density is the cause-specific curve's own, times exp(-H_l) for each other cause.
    /// The band for the subdistribution hazard is not known, and is NaN.
    fn band(&self, time: f64, pivot: Pivot, z: f64) -> Band {
        match pivot {
            Pivot::Cumhaz => self.cumulative_band(time, z),
            Pivot::LogHazard => Band::on_log_scale(self.at(time), pivot, f64::NAN, z),
            Pivot::LogDensity => {
                let others = self.others(self.all.curves).map(|c| c.band(time, Pivot::Cumhaz, z));
                let spread = spread_of_sum(others.map(|band| (band.point.cumhaz, band)));
                let own = Band { point: self.at(time), ..self.own().band(time, pivot, z) };
                times_survival(own, spread)
            }
        }
    }

    fn error_of_sum(&self, terms: &[(f64, f64)]) -> f64 {
        let read = |&(time, weight): &(f64, f64)| {
            let reading = self.all.read(time);
            let free = self.free(&reading);
            free.is_normal().then(|| (time, weight / free, reading))
        };
        self.error(&terms.iter().filter_map(read).collect::<Vec<_>>())
    }

    fn posterior(&self) -> Option<Posterior<'_>> {
        Posterior::of_causes(self, self.all.curves, Some(self.cause))
    }

    fn landmarks(&self) -> Vec<f64> {
        EventFree(self.all.curves).landmarks()
    }
}
