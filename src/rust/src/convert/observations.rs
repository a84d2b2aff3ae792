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
    let keys = if observations.strata > 1 { 32 } else { 16 };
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
const UNWEIGHTED: [&str; 4] = ["", "unweighted.risk", "unweighted.event", "unweighted.censor"];

/// The risk tables of all strata, in R's memory.
pub struct Tabulated<'a> {
    pub sorted: SortedObservations<'a>,
    pub columns: Columns<4>,
    /// Each stratum's delayed entries without their weights, once they have been counted.
    unweighted_entries: Vec<Vec<[f64; 2]>>,
}

impl<'a> Tabulated<'a> {
    pub fn new(fields: &Fields<'a>, ties: Ties, keep_rows: bool) -> Outcome<Self> {
        let mut sorted = sort(fields, ties, keep_rows)?;
        let mut columns = Columns::new(sorted.sizes().iter().sum());
        sorted.tabulate(columns.slices_mut())?;
        sorted.release_times();
        Ok(Self { sorted, columns, unweighted_entries: Vec::new() })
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
        let (mut columns, rows) = (Columns::<4>::new(self.rows()), self.sorted.observations());
        self.sorted.tabulate_by(columns.slices_mut(), |row| rows.squared_weight(row))?;
        Ok(columns.named(["", "", SQUARES[0], SQUARES[1]]).skip(2).collect())
    }

    /// Counts the rows of positive weight, if there are weights. Gives the counts as elements
    /// of a fit's `steps`, and keeps those of delayed entries for [`Self::into_fields`].
    pub fn count_unweighted(&mut self, ties: Ties) -> Outcome<Vec<(&'static str, Output)>> {
        let rows = *self.sorted.observations();
        let Some(weights) = rows.weight else {
            return Ok(Vec::new());
        };
        let counts = |weight: f64| f64::from(weight > 0.0);
        let mut columns = Columns::<4>::new(self.rows());
        self.sorted
            .tabulate_by(columns.slices_mut(), |row| counts(weights[row]) * rows.copies(row))?;
        if rows.entry.is_some() {
            headroom::declare(weights.len(), bytes_per_row(&rows, false) + 24);
            let ones: Vec<f64> = weights.iter().copied().map(counts).collect();
            let unweighted = Observations { weight: Some(&ones), ..rows };
            let sorted = SortedObservations::new(unweighted, ties, false)?;
            self.unweighted_entries = (0..rows.strata).map(|k| sorted.entries(k)).collect();
        }
        Ok(columns.named(UNWEIGHTED).skip(1).collect())
    }

    /// Likewise, the events among the rows that are `counted`.
    pub fn unweighted_events(
        &self,
        counted: impl Fn(usize) -> bool + Sync,
    ) -> Outcome<Option<(&'static str, Output)>> {
        let rows = self.sorted.observations();
        let Some(weights) = rows.weight else { return Ok(None) };
        let mut columns = Columns::<4>::new(self.rows());
        let count = |row: usize| f64::from(counted(row) && weights[row] > 0.0) * rows.copies(row);
        self.sorted.tabulate_by(columns.slices_mut(), count)?;
        Ok(columns.named(UNWEIGHTED).nth(2))
    }

    /// The elements of a fit's `steps` that come before the curve.
    pub fn into_fields(self) -> impl Iterator<Item = (&'static str, Output)> + use<> {
        let entries = self.sorted.observations().entry.map(|_| {
            let table = |k: usize| {
                let weighted = Columns::from_rows(&self.sorted.entries(k));
                let unweighted = self.unweighted_entries.get(k).into_iter().flat_map(|entries| {
                    Columns::from_rows(entries).named(["", "unweighted"]).skip(1)
                });
                record(weighted.named(["time", "weight"]).chain(unweighted))
            };
            ("entries", Output::List((0..self.sorted.sizes().len()).map(table).collect::<Vec<_>>()))
        });
        steps::risk_fields(self.sorted.sizes(), self.sorted.first_entries(), self.columns)
            .chain(entries)
    }
}
