//! The estimate of Aalen and Johansen (1978, Scandinavian Journal of Statistics), with
//! infinitesimal jackknife standard errors.

use super::table::{CauseTable, Fates, Slope};
use crate::influence::jackknife::{Jackknife, ROUNDING};
use crate::influence::{RowSlopes, RunningEstimate, Spells};
use crate::risk::RiskTable;

/// Writes S, the product of 1 - d_j / n_j over all rows but the first that are `skipped`.
pub fn event_free_survival(risk: &RiskTable, skipped: usize, survival: &mut [f64]) {
    let mut product = 1.0;
    survival[..skipped].fill(1.0);
    for ((out, &n), &d) in survival.iter_mut().zip(risk.at_risk).zip(risk.events).skip(skipped) {
        product *= if n > 0.0 { (n - d) / n } else { 1.0 };
        *out = product;
    }
}

/// The step curves of one cause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CauseCurve {
    /// F_k.
    Incidence,
    /// S.
    EventFree,
    /// The cause-specific cumulative hazard.
    Cumhaz,
}

/// The estimates for one stratum and cause.
///
/// ```
/// use saddlesurv_core::incidence::{AalenJohansen, CauseTable};
/// use saddlesurv_core::risk::RiskTable;
///
/// // Of four subjects, one fails from another cause, one from ours, and two are censored.
/// let risk = RiskTable::from_columns([&[1.0, 2.0], &[4.0, 2.0], &[1.0, 1.0], &[1.0, 1.0]]);
/// let (survival, events) = (&[0.75, 0.375], &[0.0, 1.0]);
/// let table = CauseTable { risk, survival, cause: 1, events, skipped: 0 };
/// let (mut incidence, mut error) = ([0.0; 2], [0.0; 2]);
/// AalenJohansen { table, spells: None }.incidence(&mut incidence, &mut error);
/// assert_eq!(incidence, [0.0, 0.375]);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct AalenJohansen<'a> {
    /// The counts.
    pub table: CauseTable<'a>,
    /// The subjects. They may be left out if all are at risk from the start and weights are
    /// frequencies: the rows are then uncorrelated, and the counts give the same variance.
    pub spells: Option<Spells<'a>>,
}

impl AalenJohansen<'_> {
    /// Writes F_k(t), the sum of S(t_j-) d_jk / n_j, and its standard error.
    ///
    /// The slope of F_k(t) at an earlier row j is S(t_j-) in d_jk / n_j, and
    /// -(F_k(t) - F_k(t_j)) / (1 - d_j / n_j) in d_j / n_j. So its error is that of
    /// P - F_k(t) A, where neither A, which is -log S, nor P has slopes that depend on t.
    pub fn incidence(&self, estimates: &mut [f64], errors: &mut [f64]) {
        let Some(spells) = self.spells else {
            return self.incidence_from_counts(estimates, errors);
        };
        let (mut jackknife, mut incidence, mut error) = (Jackknife::new(spells), 0.0, 0.0);
        for (j, out) in estimates.iter_mut().zip(errors).enumerate() {
            let fates = self.table.fates(j);
            incidence += self.table.before(j) * fates.own;
            self.pass(&mut jackknife, j, fates, self.slopes(j, fates, incidence));
            // Another cause's event changes neither the estimate nor its error.
            if fates.own > 0.0 {
                let squares =
                    jackknife.covariance(1, 1) + incidence * incidence * jackknife.covariance(0, 0);
                let variance = squares - 2.0 * incidence * jackknife.covariance(0, 1);
                error = if variance > ROUNDING * squares.abs() { variance } else { 0.0 }.sqrt();
            }
            (*out.0, *out.1) = (incidence.min(1.0), error);
        }
    }

    /// The slopes of A and of P at row `j`, after which F_k is `incidence`.
    #[inline(always)]
    fn slopes(&self, j: usize, fates: Fates, incidence: f64) -> [Slope; 2] {
        let any = fates.log_slope();
        [Slope { own: 0.0, any }, Slope { own: self.table.before(j), any: incidence * any }]
    }

    /// How the `spells` act on one of the curves.
    pub fn running<'a>(&self, spells: Spells<'a>, curve: CauseCurve) -> RunningEstimate<'a> {
        let mut incidence = 0.0;
        let row = |j: usize| {
            let fates = self.table.fates(j);
            incidence += self.table.before(j) * fates.own;
            let [a, p] = self.slopes(j, fates, incidence);
            let (slopes, loading) = match curve {
                CauseCurve::Incidence => ([a, p], [-incidence, 1.0]),
                CauseCurve::EventFree => ([a, p], [-self.table.survival[j], 0.0]),
                CauseCurve::Cumhaz => ([a, Slope { own: 1.0, any: 0.0 }], [0.0, 1.0]),
            };
            let [own, other] =
                [true, false].map(|is_own| slopes.map(|slope| fates.jump(slope, is_own)));
            RowSlopes { drift: slopes.map(|slope| fates.drift(slope)), own, other, loading }
        };
        let rows = (0..self.table.risk.rows()).map(row).collect();
        RunningEstimate { spells, cause: self.table.cause, rows }
    }

    /// F_k and its standard error without the subjects. Each row adds `own` S to F and multiplies S by `spared`.
    /// Its fates are multinomial and independent of the past, so the variances of F and S and
    /// their covariance follow from those of the row before.
    fn incidence_from_counts(&self, estimates: &mut [f64], errors: &mut [f64]) {
        let (mut incidence, mut size, [mut ff, mut fs, mut ss]) = (0.0, 0.0, [0.0; 3]);
        for (j, out) in estimates.iter_mut().zip(errors).enumerate() {
            let (Fates { unit, own, other, spared }, before) =
                (self.table.fates(j), self.table.before(j));
            let noise = before * before * unit;
            let gain = own * (own * ss + noise * (other + spared));
            (ff, size) = (ff + (gain + 2.0 * own * fs), size + gain);
            fs = spared * (fs + own * (ss - noise));
            ss = spared * (spared * ss + noise * (own + other));
            incidence += before * own;
            let variance = if ff > ROUNDING * size { ff } else { 0.0 };
            (*out.0, *out.1) = (incidence.min(1.0), variance.sqrt());
        }
    }

    /// Writes the cause-specific cumulative hazard, the sum of d_jk / n_j, and its
    /// standard error.
    pub fn cumhaz(&self, estimates: &mut [f64], errors: &mut [f64]) {
        self.variances(errors, |_| Slope { own: 1.0, any: 0.0 });
        let mut cumhaz = 0.0;
        for (j, out) in estimates.iter_mut().zip(errors).enumerate() {
            cumhaz += self.table.fates(j).own;
            (*out.0, *out.1) = (cumhaz, out.1.sqrt());
        }
    }

    /// Writes the standard error of S, which is the same whatever the cause.
    pub fn survival_error(&self, errors: &mut [f64]) {
        self.variances(errors, |fates| Slope { own: 0.0, any: fates.log_slope() });
        errors.iter_mut().zip(self.table.survival).for_each(|(v, s)| *v = s * v.sqrt());
    }

    /// Writes the variance of a running sum that has this `slope` at each row.
    fn variances(&self, variances: &mut [f64], slope: impl Fn(Fates) -> Slope) {
        let (mut jackknife, mut variance) = (self.spells.map(Jackknife::new), 0.0);
        for (j, out) in variances.iter_mut().enumerate() {
            let fates = self.table.fates(j);
            variance = match &mut jackknife {
                Some(jackknife) => {
                    self.pass(jackknife, j, fates, [slope(fates)]);
                    jackknife.covariance(0, 0)
                }
                None => variance + fates.variance(slope(fates)),
            };
            *out = variance;
        }
    }

    /// Passes row `j`, at which `N` running sums have these `slopes`.
    #[inline(always)]
    fn pass<const N: usize>(
        &self,
        jackknife: &mut Jackknife<N>,
        j: usize,
        fates: Fates,
        slopes: [Slope; N],
    ) {
        let jump = |cause| slopes.map(|slope| fates.jump(slope, cause == self.table.cause));
        jackknife.pass(j, slopes.map(|slope| fates.drift(slope)), jump);
    }
}
