//! The Kaplan-Meier and Nelson-Aalen estimators.

use super::hazard_step::HazardStep;
use super::{CurveColumns, Horizon, Interval};
use crate::error::Result;
use crate::influence::jackknife::Jackknife;
use crate::influence::{RowSlopes, RunningEstimate, Spells};
use crate::parallel;
use crate::risk::{Kind, Record, RiskTable, SortedObservations};

/// The rough cost of a row in each of the two passes.
const ROW_NANOS: usize = 10;
/// The number of rows whose limits make one item of parallel work.
const BLOCK_ROWS: usize = 1 << 15;

/// One stratum's data.
#[derive(Clone, Copy)]
pub struct RiskSets<'a> {
    /// The counts.
    pub risk: RiskTable<'a>,
    /// The number of rows of data that fail at each time, whatever their weight.
    pub failing: &'a [f64],
    /// The subjects, if the variance is to be the infinitesimal jackknife's.
    pub spells: Option<Spells<'a>>,
    /// The events of so many first rows do not count: the curve is conditional on surviving them.
    pub skipped: usize,
}

impl<'a> RiskSets<'a> {
    /// Counts of independent subjects.
    pub fn new(risk: RiskTable<'a>) -> Self {
        Self { risk, failing: risk.events, spells: None, skipped: 0 }
    }
}

/// The choices that `survfit` offers.
#[derive(Clone, Copy)]
pub struct KaplanMeier {
    /// Take survival as exp(-cumulative hazard), not the product-limit.
    pub exponential: bool,
    /// Break tied events apart in the cumulative hazard (Fleming-Harrington).
    pub split_ties: bool,
    /// Give the cumulative hazard Greenwood's variance, and not sum d / n^2.
    pub greenwood_for_both: bool,
    /// The rule for the limits.
    pub interval: Interval,
}

impl KaplanMeier {
    /// The product-limit estimate with Greenwood's variance.
    pub fn standard(interval: Interval) -> Self {
        Self { exponential: false, split_ties: false, greenwood_for_both: false, interval }
    }

    /// Fills the [`CurveColumns`] of all `strata`, end to end.
    ///
    /// # Errors
    /// If interrupted.
    pub fn fit(&self, strata: &[RiskSets], mut columns: [&mut [f64]; 6]) -> Result<()> {
        let rows = columns[0].len();
        let sizes: Vec<usize> = strata.iter().map(|sets| sets.risk.rows()).collect();
        let outs = parallel::split_rows(columns.each_mut().map(|c| &mut **c), &sizes);
        parallel::map(strata.iter().zip(outs), rows * ROW_NANOS, |(sets, columns)| {
            let mut out = CurveColumns::from(columns);
            self.accumulate(sets, &mut out);
            sets.spells.inspect(|&spells| self.jackknife(sets, spells, &mut out));
            Ok(())
        })?;
        let blocks = parallel::split_rows(columns, &parallel::block_sizes(rows, BLOCK_ROWS));
        parallel::map(blocks, rows * ROW_NANOS, |block| {
            self.finish(block.into());
            Ok(())
        })
        .map(drop)
    }

    /// Fills the columns from one risk table whose counts need not be whole.
    /// Variances are multiplied by the design `effect` at each time.
    pub fn fit_table(
        interval: Interval,
        risk: &RiskTable,
        effect: impl Fn(f64) -> f64,
        mut out: CurveColumns,
    ) {
        let standard = KaplanMeier::standard(interval);
        standard.accumulate(&RiskSets::new(*risk), &mut out);
        for (j, factor) in risk.time.iter().map(|&time| effect(time)).enumerate() {
            out.std_error[j] *= factor;
            out.cumhaz_error[j] *= factor;
        }
        standard.finish(out);
    }

    #[inline(always)]
    fn step(&self, sets: &RiskSets, j: usize) -> HazardStep {
        let (n, d) = (sets.risk.at_risk[j], sets.risk.events[j]);
        if self.split_ties {
            HazardStep::new(n, d, sets.failing[j] as usize)
        } else {
            HazardStep::new(n, d, 1)
        }
    }

    /// S = prod (n - d) / n and H = sum d / n. The error columns get the
    /// variances of log S and of H.
    fn accumulate(&self, sets: &RiskSets, out: &mut CurveColumns) {
        let (mut survival, mut greenwood, mut cumhaz, mut aalen) = (1.0, 0.0, 0.0, 0.0);
        let risk = &sets.risk;
        for j in 0..risk.rows() {
            let (n, d) = (risk.at_risk[j], risk.events[j]);
            // Where d is 0 this changes nothing, and costs less than a branch that chance decides.
            if (n.is_normal() || d > 0.0) && j >= sets.skipped {
                let step = self.step(sets, j);
                survival *= (n - d) / n;
                greenwood += d / n / (n - d);
                cumhaz += step.size;
                aalen += step.variance;
            }
            (out.survival[j], out.std_error[j], out.cumhaz[j]) = (survival, greenwood, cumhaz);
            out.cumhaz_error[j] = if self.greenwood_for_both { greenwood } else { aalen };
        }
    }

    /// For -log S and for H: what row `j` takes off for each unit of weight at risk, and what
    /// it adds for each unit that fails.
    #[inline(always)]
    fn slopes(&self, sets: &RiskSets, j: usize) -> [[f64; 2]; 2] {
        let (n, d) = (sets.risk.at_risk[j], sets.risk.events[j]);
        if d == 0.0 || j < sets.skipped {
            return [[0.0; 2]; 2];
        }
        // Where all fail, S is zero for good and so is its error.
        let (g, jump) = if n > d { (sets.risk.greenwood(j), 1.0 / (n - d)) } else { (0.0, 0.0) };
        let step = self.step(sets, j);
        [[g, step.variance], [jump, step.variance + step.per_event]]
    }

    /// Overwrites the variances of log S and of H with the infinitesimal jackknife's.
    fn jackknife(&self, sets: &RiskSets, spells: Spells, out: &mut CurveColumns) {
        let (mut jackknife, mut variances) = (Jackknife::new(spells), [0.0; 2]);
        for j in 0..sets.risk.rows() {
            let [g, jump] = self.slopes(sets, j);
            jackknife.pass(j, g, |_| jump);
            if sets.risk.events[j] > 0.0 {
                variances = [jackknife.covariance(0, 0), jackknife.covariance(1, 1)];
            }
            [out.std_error[j], out.cumhaz_error[j]] = variances;
        }
    }

    /// The variance of the area under the curve `survival` within `horizon`. With A_j the area
    /// from t_j on, it is the sum of A_j^2 d / (n (n - d)); or with spells, the jackknife's.
    pub fn area_variance(&self, sets: &RiskSets, survival: &[f64], horizon: Horizon) -> f64 {
        let Some(spells) = sets.spells else {
            let areas = areas(sets, survival, horizon).into_iter().enumerate();
            return areas.map(|(j, a)| a * a * self.slopes(sets, j)[0][0]).sum();
        };
        spells.variance(&self.area_influences(sets, spells, survival, horizon))
    }

    /// The influence of each of the `spells` on that area.
    pub fn area_influences(
        &self,
        sets: &RiskSets,
        spells: Spells,
        survival: &[f64],
        horizon: Horizon,
    ) -> Vec<f64> {
        let areas = areas(sets, survival, horizon);
        let slope =
            |j: usize, k: usize| -areas[j] * self.slopes(sets, j)[k][usize::from(self.exponential)];
        spells.influences(areas.len(), |j| slope(j, 0), |j, _| slope(j, 1))
    }

    /// How the `spells` act on a curve. On row j it has the derivative `slope` in H if it is
    /// `of_cumhaz`, and otherwise in -log S.
    pub fn running<'a>(
        &self,
        sets: &RiskSets,
        spells: Spells<'a>,
        of_cumhaz: bool,
        slope: impl Fn(usize) -> f64,
    ) -> RunningEstimate<'a> {
        let row = |j: usize| {
            let [drift, own] = self.slopes(sets, j);
            let loading =
                if of_cumhaz || self.exponential { [0.0, slope(j)] } else { [slope(j), 0.0] };
            RowSlopes { drift, own, other: own, loading }
        };
        RunningEstimate { spells, cause: 1, rows: (0..sets.risk.rows()).map(row).collect() }
    }

    /// Turns the variances into standard errors and limits.
    fn finish(&self, out: CurveColumns) {
        if self.exponential {
            out.survival.iter_mut().zip(&*out.cumhaz).for_each(|(s, h)| *s = (-h).exp());
            out.std_error.copy_from_slice(out.cumhaz_error);
        }
        out.std_error.iter_mut().zip(&*out.survival).for_each(|(v, s)| *v = s * v.sqrt());
        out.cumhaz_error.iter_mut().for_each(|variance| *variance = variance.sqrt());
        self.interval.fill_survival(out.survival, out.std_error, [out.lower, out.upper]);
    }
}

/// For each row, the area under `survival` from there to the end of `horizon`.
fn areas(sets: &RiskSets, survival: &[f64], horizon: Horizon) -> Vec<f64> {
    let (mut areas, mut area) = (vec![0.0; sets.risk.rows()], 0.0);
    for (j, width) in horizon.widths(sets.risk.time).enumerate().rev() {
        area += width * survival[j];
        areas[j] = area;
    }
    areas
}

/// [`RiskSets::failing`] for a `stratum`, if the observations were sorted with their rows.
pub fn failing_rows(sorted: &SortedObservations, stratum: usize) -> Option<Vec<f64>> {
    let failed = |record: &Record| match record.parts() {
        (_, Kind::Event, row) => sorted.observations().copies(row),
        _ => 0.0,
    };
    let times = Record::by_time(sorted.records(stratum)?);
    let exit_times = times.filter(|tied| tied.iter().any(|record| record.parts().1.is_exit()));
    Some(exit_times.map(|tied| tied.iter().map(failed).sum()).collect())
}
