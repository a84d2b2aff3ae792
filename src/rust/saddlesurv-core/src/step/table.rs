//! A step curve that owns its columns.

use super::{CurveColumns, Interval, KaplanMeier, StepCurve};
use crate::error::Result;
use crate::risk::{Observations, RiskTable, SortedObservations, Ties};

/// The risk table and curve of one sample, for callers with no memory to offer.
#[derive(Clone, Debug, Default)]
pub struct StepTable {
    /// The columns of the [`RiskTable`].
    pub risk: [Vec<f64>; 4],
    /// The [`CurveColumns`].
    pub curve: [Vec<f64>; 6],
}

impl StepTable {
    /// The table on these risk columns, with the curve that `fill` writes.
    pub fn new(risk: [Vec<f64>; 4], fill: impl FnOnce(&RiskTable, CurveColumns)) -> Self {
        let mut curve: [Vec<f64>; 6] = std::array::from_fn(|_| vec![0.0; risk[0].len()]);
        let table = RiskTable::from_columns(risk.each_ref().map(Vec::as_slice));
        fill(&table, curve.each_mut().map(Vec::as_mut_slice).into());
        Self { risk, curve }
    }

    /// The Kaplan-Meier estimate from observations in a single stratum.
    ///
    /// # Errors
    /// If the columns of `observations` do not fit together.
    ///
    /// ```
    /// use saddlesurv_core::risk::Observations;
    /// use saddlesurv_core::step::{Interval, StepTable, Transform};
    ///
    /// let sample = Observations::new(&[1.0, 2.0, 3.0, 4.0], &[1.0, 0.0, 1.0, 0.0]);
    /// let table = StepTable::kaplan_meier(sample, Interval::new(Transform::Log, 0.95))?;
    /// assert_eq!(table.steps().at(3.5), 0.375);
    /// # Ok::<(), saddlesurv_core::Error>(())
    /// ```
    pub fn kaplan_meier(observations: Observations, interval: Interval) -> Result<Self> {
        let risk = SortedObservations::new(observations, Ties::Relative, false)?.to_columns()?;
        Ok(Self::new(risk, |table, out| KaplanMeier::fit_table(interval, table, |_| 1.0, out)))
    }

    /// The curve, observed from time zero.
    pub fn steps(&self) -> StepCurve<'_> {
        let risk = RiskTable::from_columns(self.risk.each_ref().map(Vec::as_slice));
        StepCurve::new(risk, &self.curve[0], &self.curve[1])
    }
}
