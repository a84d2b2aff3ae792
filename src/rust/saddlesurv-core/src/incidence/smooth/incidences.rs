//! The integrals F_k(t) of h_k S, for all causes at once.

use super::EventFree;
use crate::numeric::midpoint;
use crate::numeric::quadrature::rule;
use crate::smooth::SmoothCurve;

/// A panel is halved until its rule gives the fall of S to within this.
const PRECISION: f64 = 1e-10;
/// Halving stops here, at a billionth of the panel, whatever the error.
const MAX_HALVINGS: u32 = 30;
/// Past the data, panels double in length until S has no more than this left to fall.
const NEGLIGIBLE_FALL: f64 = 1e-16;
/// They stop in any case at 2^100 times the last landmark.
const MAX_DOUBLINGS: usize = 100;

/// The probability of failing from one cause within a panel.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Mass {
    pub size: f64,
    /// Its size times its mean time.
    pub moment: f64,
}

/// The incidences of all causes, tabulated on panels of time.
///
/// Within a panel the causes share the exact fall of S, in proportion to their integrals by
/// quadrature. So the incidences and S add up to 1, whatever the error of the quadrature.
pub struct Incidences<'a> {
    pub(super) curves: &'a [&'a dyn SmoothCurve],
    /// Where the panels meet, from zero on.
    ends: Vec<f64>,
    /// F_k at each of those times.
    totals: Vec<Vec<f64>>,
    /// The masses of the panel that stops at each. The first is that of
    /// [`jump_at_zero`](Self::jump_at_zero).
    pub(super) masses: Vec<Vec<Mass>>,
}

/// All causes at one time.
pub(super) struct Reading {
    pub survival: f64,
    /// F_k.
    pub incidences: Vec<f64>,
    /// The number of whole panels passed.
    pub passed: usize,
    /// The masses of the part of the next.
    pub partial: Vec<Mass>,
}

impl<'a> Incidences<'a> {
    /// Integrates these cause-specific curves.
    pub fn new(curves: &'a [&'a dyn SmoothCurve]) -> Self {
        let (totals, masses) = Self::jump_at_zero(curves);
        let mut table =
            Self { curves, ends: vec![0.0], totals: vec![totals], masses: vec![masses] };
        let marks = EventFree(curves).landmarks();
        marks.iter().for_each(|&mark| table.extend(mark, 0));
        let (mut time, limit) = (marks.last().copied().unwrap_or(0.0), table.survival(f64::MAX));
        for _ in 0..MAX_DOUBLINGS {
            if table.survival(time) - limit > NEGLIGIBLE_FALL {
                time = (2.0 * time).min(f64::MAX);
                table.extend(time, 0);
            }
        }
        table
    }

    /// F_k(0), for which the causes share the jump of S in proportion to their H_k(0); and
    /// the masses at time zero that give its derivatives, as a panel's masses give a panel's.
    fn jump_at_zero(curves: &[&dyn SmoothCurve]) -> (Vec<f64>, Vec<Mass>) {
        let most = f64::MAX / curves.len() as f64 / 2.0;
        let own: Vec<f64> = curves.iter().map(|curve| curve.at(0.0).cumhaz.min(most)).collect();
        let whole = own.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let jump = -(-whole).exp_m1();
        let excess = (jump / whole - (-whole).exp()).max(0.0);
        let both = |h: &f64| (h / whole * jump, Mass { size: h / whole * excess, moment: 0.0 });
        own.iter().map(both).unzip()
    }

    fn survival(&self, time: f64) -> f64 {
        (-EventFree(self.curves).at(time).cumhaz).exp()
    }

    /// Adds panels up to `to`.
    fn extend(&mut self, to: f64, halvings: u32) {
        let last = self.ends.len() - 1;
        let (masses, error) = self.integrate(self.ends[last], to);
        if error > PRECISION && halvings < MAX_HALVINGS {
            self.extend(midpoint(self.ends[last], to), halvings + 1);
            self.extend(to, halvings + 1);
        } else {
            self.totals.push(self.totals_after(last, &masses));
            self.ends.push(to);
            self.masses.push(masses);
        }
    }

    fn totals_after(&self, panel: usize, masses: &[Mass]) -> Vec<f64> {
        self.totals[panel].iter().zip(masses).map(|(total, mass)| total + mass.size).collect()
    }

    /// Each cause's mass between two times, and by how much the rule missed their sum.
    fn integrate(&self, from: f64, to: f64) -> (Vec<Mass>, f64) {
        let mut masses = vec![Mass::default(); self.curves.len()];
        let [start, end] = [from, to].map(|time| EventFree(self.curves).at(time).cumhaz);
        let fall = -(-start).exp() * (start - end).exp_m1();
        if fall.is_nan() || fall <= 0.0 {
            return (masses, 0.0);
        }
        let mut points = Vec::with_capacity(masses.len());
        for (time, weight) in rule(from, to) {
            points.clear();
            points.extend(self.curves.iter().map(|curve| curve.at(time)));
            let survival = (-points.iter().map(|point| point.cumhaz).sum::<f64>()).exp();
            for (mass, point) in masses.iter_mut().zip(&points).filter(|_| survival > 0.0) {
                let size = weight * point.hazard * survival;
                *mass = Mass { size: mass.size + size, moment: mass.moment + size * time };
            }
        }
        let total = |masses: &[Mass]| masses.iter().map(|mass| mass.size).sum::<f64>();
        let error = (total(&masses) - fall).abs();
        if !total(&masses).is_normal() {
            // The rule saw nothing of the fall, so the rises of H_k give the shares.
            for (mass, curve) in masses.iter_mut().zip(self.curves) {
                let rise = (curve.at(to).cumhaz - curve.at(from).cumhaz).clamp(0.0, 1e100);
                *mass = Mass { size: rise, moment: rise * from };
            }
        }
        let whole = total(&masses);
        for mass in &mut masses {
            *mass = Mass { size: mass.size / whole * fall, moment: mass.moment / whole * fall };
        }
        (masses, error)
    }

    pub(super) fn read(&self, time: f64) -> Reading {
        let passed = self.ends.partition_point(|&end| end <= time).max(1);
        let partial = self.integrate(self.ends[passed - 1], time).0;
        let incidences = self.totals_after(passed - 1, &partial);
        Reading { survival: self.survival(time), incidences, passed, partial }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::smooth::Point;

    /// H = `self.0` + (`self.1` t)^`self.2`.
    struct Weibull(f64, f64, f64);

    impl SmoothCurve for Weibull {
        fn at(&self, time: f64) -> Point {
            let power = (self.1 * time).powf(self.2);
            Point { cumhaz: self.0 + power, hazard: self.2 * power / time }
        }

        fn landmarks(&self) -> Vec<f64> {
            vec![1.0]
        }
    }

    #[test]
    fn proportional_hazards_share_the_distribution() {
        for shape in [0.3, 1.0, 4.0] {
            let curves: [&dyn SmoothCurve; 2] =
                [&Weibull(0.1, 1.0, shape), &Weibull(0.3, 3_f64.powf(1.0 / shape), shape)];
            let table = Incidences::new(&curves);
            for time in [0.0, 1e-9, 0.2, 1.0, 7.0, 1e9, f64::MAX] {
                let failed = 1.0 - (-0.4 - 4.0 * time.powf(shape)).exp();
                let found = table.read(time).incidences;
                assert!((found[0] - 0.25 * failed).abs() < 1e-13);
                assert!((found[1] - 0.75 * failed).abs() < 1e-13);
            }
        }
    }

    #[test]
    fn integrates_an_unbounded_hazard_against_a_level_one() {
        // With H_1 = sqrt(t) and H_2 = t, F_1 tends to exp(1/4) sqrt(pi) erfc(1/2) / 2.
        let curves: [&dyn SmoothCurve; 2] = [&Weibull(0.0, 1.0, 0.5), &Weibull(0.0, 1.0, 1.0)];
        let found = Incidences::new(&curves).read(100.0).incidences[0];
        assert!((found - 0.545_641_360_765_047).abs() < 1e-9);
    }
}
