//! R's observations, and the risk table made from them.

use crate::convert::input::{Fields, malformed};
use crate::convert::output::{Columns, record};
use crate::convert::result::Output;
use crate::convert::steps::{self, SQUARES};
use crate::convert::value::Value;
use crate::failure::Outcome;
use crate::memory::headroom;
use saddlesurv_core::parallel;
use saddlesurv_core::risk::{Observations, RiskTable, SortedObservations, Status, Ties};

#[derive(Clone, Copy)]
pub enum Column<'a> {
    Real(&'a [f64]),
    Integer(&'a [i32]),
}

/// The columns of a `Surv` matrix, or of a list of vectors.
pub fn columns(response: Value<'_>) -> Option<Vec<Column<'_>>> {
    if let Some(columns) = response.columns() {
        return Some(columns.map(Column::Real).collect());
    }
    response
        .elements()?
        .map(|value| {
            value.reals().map(Column::Real).or_else(|| value.integers().map(Column::Integer))
        })
        .collect()
}

/// The right-censored observations that R's list describes.
fn read<'a>(fields: &Fields<'a>) -> Outcome<Observations<'a>> {
    let (entry, time, status) = match columns(fields.value("response")?).as_deref() {
        Some(&[Column::Real(time), status]) => (None, time, status),
        Some(&[Column::Real(entry), Column::Real(time), status]) => (Some(entry), time, status),
        _ => return Err(malformed("response")),
    };
    let event = fields.real("event")?;
    Ok(Observations {
        time,
        status: match status {
            Column::Real(column) => Status::Real(column, event),
            Column::Integer(column) => Status::Integer(column, event as i32),
        },
        entry,
        weight: fields.optional("weights", Fields::reals)?,
        copies: fields.optional("copies", Fields::reals)?,
        stratum: fields.optional("stratum", Fields::integers)?,
        strata: fields.value("strata")?.length(),
        continues: fields.optional("continues", Fields::integers)?,
    })
}

/// The most working memory for a row: its sort keys, twice over while they are grouped;
/// its time of entry; and its record, with what a rank test reads beside it.
fn bytes_per_row(observations: &Observations, keep_rows: bool) -> usize {
    let weights = if observations.weight.or(observations.copies).is_some() { 8 } else { 0 };
    let keys = weights + if observations.strata > 1 { 32 } else { 16 };
    let sorting = if observations.entry.is_some() { 2 * keys + 48 } else { keys };
    sorting + if keep_rows { 100 } else { 0 }
}

/// R's observations, as [`SortedObservations::new`] sorts them.
pub fn sort<'a>(
    fields: &Fields<'a>,
    ties: Ties,
    keep_rows: bool,
) -> Outcome<SortedObservations<'a>> {
    let observations = read(fields)?;
    headroom::declare(observations.time.len(), bytes_per_row(&observations, keep_rows));
    headroom::declare(observations.strata, steps::STRATUM_BYTES);
    Ok(SortedObservations::new(observations, ties, keep_rows)?)
}

/// The columns of a weighted fit's `steps` that count rows, for the risk table of a plot.
const UNWEIGHTED: [&str; 3] = ["unweighted.risk", "unweighted.event", "unweighted.censor"];

/// The risk tables of all strata, in R's memory.
pub struct Tabulated<'a> {
    pub sorted: SortedObservations<'a>,
    pub columns: Columns<4>,
}

impl<'a> Tabulated<'a> {
    pub fn new(fields: &Fields<'a>, ties: Ties, keep_rows: bool) -> Outcome<Self> {
        let mut sorted = sort(fields, ties, keep_rows)?;
        let mut columns = Columns::new(sorted.sizes().iter().sum());
        sorted.tabulate(columns.slices_mut())?;
        sorted.release_times();
        Ok(Self { sorted, columns })
    }

    pub fn tables(&self) -> Vec<RiskTable<'_>> {
        let strata = parallel::split_shared(self.columns.slices(), self.sorted.sizes());
        strata.into_iter().map(RiskTable::from_columns).collect()
    }

    /// The number of rows in all strata.
    pub fn rows(&self) -> usize {
        self.sorted.sizes().iter().sum()
    }

    /// The sums of squared weights, as elements of a fit's `steps`, if any weight
    /// in `fields` is fractional.
    pub fn squares(&self, fields: &Fields) -> Outcome<Vec<(&'static str, Output)>> {
        if fields.optional("fractional", Fields::flag)? != Some(true) {
            return Ok(Vec::new());
        }
        let (mut columns, rows) = (Columns::new(self.rows()), self.sorted.observations());
        let [events, censored] = columns.slices_mut();
        let square = |row, weight: f64| weight * weight / rows.copies(row);
        self.sorted.tabulate_by([&mut [], &mut [], events, censored], square)?;
        Ok(columns.named(SQUARES).collect())
    }

    /// The counts of the rows of positive weight, as elements of a fit's `steps`, if there
    /// are weights.
    pub fn count_unweighted(&self) -> Outcome<Vec<(&'static str, Output)>> {
        if self.sorted.observations().weight.is_none() {
            return Ok(Vec::new());
        }
        let mut columns = Columns::new(self.rows());
        let [at_risk, events, censored] = columns.slices_mut();
        self.sorted.tabulate_by([&mut [], at_risk, events, censored], self.counter())?;
        Ok(columns.named(UNWEIGHTED).collect())
    }

    /// What a row of some weight counts for in the risk table of a plot.
    fn counter(&self) -> impl Fn(usize, f64) -> f64 + Sync + use<'a> {
        let rows = *self.sorted.observations();
        move |row, weight| f64::from(weight > 0.0) * rows.copies(row)
    }

    /// Likewise, the events among the rows that are `counted`.
    pub fn unweighted_events(
        &self,
        counted: impl Fn(usize) -> bool + Sync,
    ) -> Outcome<Option<(&'static str, Output)>> {
        if self.sorted.observations().weight.is_none() {
            return Ok(None);
        }
        let mut columns = Columns::new(self.rows());
        let [events] = columns.slices_mut();
        let counter = self.counter();
        let count = |row, weight| f64::from(counted(row)) * counter(row, weight);
        self.sorted.tabulate_by([&mut [], &mut [], events, &mut []], count)?;
        Ok(columns.named([UNWEIGHTED[1]]).next())
    }

    /// The elements of a fit's `steps` that come before the curve.
    pub fn into_fields(self) -> Outcome<impl Iterator<Item = (&'static str, Output)> + use<>> {
        let Observations { entry, weight, strata, .. } = *self.sorted.observations();
        let table = |k: usize| {
            let weighted = Columns::from_rows(&self.sorted.entries(k, |_, weight| weight)?);
            let counts = weight.map(|_| self.sorted.entries(k, self.counter()));
            let unweighted = counts
                .transpose()?
                .into_iter()
                .flat_map(|entries| Columns::from_rows(&entries).named(["", "unweighted"]).skip(1));
            Ok(record(weighted.named(["time", "weight"]).chain(unweighted)))
        };
        let entries = entry.map(|_| (0..strata).map(table).collect::<Outcome<Vec<_>>>());
        let entries = entries.transpose()?.map(|tables| ("entries", tables.into()));
        let (sizes, starts) = (self.sorted.sizes(), self.sorted.first_entries());
        Ok(steps::risk_fields(sizes, starts, self.columns).chain(entries))
    }
}
