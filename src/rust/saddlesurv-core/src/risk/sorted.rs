//! The one sort, and the one pass that fills the risk table.

use super::key::{Compact, Key, Kind, Record};
use super::{Observations, Ties};
use crate::error::{Error, Result, require};
use crate::parallel;
use std::sync::OnceLock;

/// Rough costs of a row, which decide whether threads are used.
const SORT_NANOS: usize = 15;
const TALLY_NANOS: usize = 10;
const GATHER_NANOS: usize = 5;

enum Keys {
    Compact(Vec<Compact>),
    Records(Vec<Record>),
    Released,
}

/// Observations in order of stratum and time, with near-ties merged.
///
/// The caller supplies the table's memory once [`sizes`](Self::sizes) is known,
/// so that results are written once, where they will stay.
pub struct SortedObservations<'a> {
    observations: Observations<'a>,
    keys: Keys,
    /// The weight of each key, unless all are 1.
    weights: OnceLock<Vec<f64>>,
    /// Stratum `k` holds the keys `bounds[k]..bounds[k + 1]`.
    bounds: Vec<usize>,
    sizes: Vec<usize>,
}

impl<'a> SortedObservations<'a> {
    /// Sorts `observations`. With `keep_rows`, [`records`](Self::records) works
    /// even where the table alone would not need to tell rows apart.
    ///
    /// # Errors
    /// If the columns do not fit together, or merging near-ties empties a row's
    /// interval.
    pub fn new(observations: Observations<'a>, ties: Ties, keep_rows: bool) -> Result<Self> {
        observations.check()?;
        let Observations { time, status, entry, weight, copies, strata, .. } = observations;
        let weights = OnceLock::new();
        let anonymous = !keep_rows && entry.or(weight).or(copies).is_none() && strata == 1;
        if anonymous && time.iter().fold(true, |all, &t| all & (t >= 0.0)) {
            let pack = |(row, &time)| Compact::new(time, status.is_event(row));
            let mut keys: Vec<Compact> = time.iter().enumerate().map(pack).collect();
            sort(&mut keys)?;
            ties.merge(&mut keys);
            let (bounds, sizes) = (vec![0, keys.len()], vec![count_exit_times(&keys)]);
            return Ok(Self { observations, keys: Keys::Compact(keys), weights, bounds, sizes });
        }
        // Near-ties are judged across strata, so time is sorted first.
        let mut records = pack_records(&observations);
        sort(&mut records)?;
        if ties.merge(&mut records) && entry.is_some() {
            check_intervals(&records)?;
        }
        let (records, bounds) = group_by_stratum(records, strata);
        let sizes = bounds.windows(2).map(|b| count_exit_times(&records[b[0]..b[1]])).collect();
        Ok(Self { observations, keys: Keys::Records(records), weights, bounds, sizes })
    }

    /// The number of rows in each stratum's risk table.
    pub fn sizes(&self) -> &[usize] {
        &self.sizes
    }

    /// The observations that were sorted.
    pub fn observations(&self) -> &Observations<'a> {
        &self.observations
    }

    /// A stratum's entries and exits in order of time, if rows were kept.
    pub fn records(&self, stratum: usize) -> Option<&[Record]> {
        match &self.keys {
            Keys::Compact(_) | Keys::Released => None,
            Keys::Records(all) => Some(&all[self.bounds[stratum]..self.bounds[stratum + 1]]),
        }
    }

    /// The `value` of each record's row, for all strata end to end.
    ///
    /// These reads are scattered. In a loop of their own they overlap, which is several times
    /// faster than making them amid other work.
    ///
    /// # Errors
    /// If interrupted.
    pub fn gather<T: Copy + Default + Send>(
        &self,
        value: impl Fn(usize) -> T + Sync,
    ) -> Result<Vec<T>> {
        const BLOCK: usize = 1 << 16;
        let Keys::Records(records) = &self.keys else { return Ok(Vec::new()) };
        let mut values = vec![T::default(); records.len()];
        let blocks = values.chunks_mut(BLOCK).zip(records.chunks(BLOCK));
        parallel::map(blocks, records.len() * GATHER_NANOS, |(values, records)| {
            values.iter_mut().zip(records).for_each(|(out, record)| *out = value(record.row()));
            Ok(())
        })?;
        Ok(values)
    }

    /// The places of a stratum's records among those of all.
    pub fn places(&self, stratum: usize) -> std::ops::Range<usize> {
        self.bounds[stratum]..self.bounds[stratum + 1]
    }

    /// The weight of the record at each place.
    ///
    /// # Errors
    /// If interrupted.
    pub fn weights(&self) -> Result<impl Fn(usize) -> f64 + Sync + Copy + '_> {
        let Observations { weight, copies, .. } = self.observations;
        if self.weights.get().is_none() && weight.or(copies).is_some() {
            let gathered = match (weight, copies) {
                (Some(column), None) | (None, Some(column)) => self.gather(|row| column[row])?,
                _ => self.gather(|row| self.observations.weight(row))?,
            };
            self.weights.get_or_init(|| gathered);
        }
        let weights = self.weights.get();
        Ok(move |place: usize| weights.map_or(1.0, |weights| weights[place]))
    }

    /// Frees the sorted times if rows were not kept. They can then not be tabulated again.
    pub fn release_times(&mut self) {
        if matches!(self.keys, Keys::Compact(_)) {
            self.keys = Keys::Released;
        }
    }

    /// Each stratum's earliest entry, or zero without delayed entry.
    pub fn first_entries(&self) -> Vec<f64> {
        let first = |k| self.observations.entry.and(self.records(k)?.first()).map(|r| r.time());
        (0..self.sizes.len()).map(|k| first(k).unwrap_or(0.0)).collect()
    }

    /// A stratum's distinct times of delayed entry, each with the weight entering. Where
    /// the risk table has no row, that is net of the rows which the entries continue.
    /// Each row's weight is replaced, as in [`tabulate_by`](Self::tabulate_by).
    ///
    /// # Errors
    /// If interrupted.
    pub fn entries(
        &self,
        stratum: usize,
        replace: impl Fn(usize, f64) -> f64,
    ) -> Result<Vec<[f64; 2]>> {
        let (records, weight) = (self.records(stratum).unwrap_or_default(), self.weights()?);
        let (mut entries, mut place) =
            (Vec::with_capacity(records.len() / 2), self.bounds[stratum]);
        for tied in Record::by_time(records) {
            let has_row = tied.iter().any(|record| record.kind().is_exit());
            let change = |(record, place): (&Record, usize)| match record.kind() {
                Kind::Entry => Some(replace(record.row(), weight(place))),
                Kind::Continued if !has_row => Some(-replace(record.row(), weight(place))),
                _ => None,
            };
            let total = tied.iter().zip(place..).filter_map(change).reduce(|a, b| a + b);
            entries.extend(total.map(|total| [tied[0].time(), total]));
            place += tied.len();
        }
        Ok(entries)
    }

    /// Writes the columns of every stratum's [`RiskTable`](super::RiskTable),
    /// one stratum after another.
    ///
    /// # Errors
    /// If interrupted.
    pub fn tabulate(&self, columns: [&mut [f64]; 4]) -> Result<()> {
        self.tabulate_by(columns, |_, weight| weight)
    }

    /// As [`tabulate`](Self::tabulate), into new vectors.
    ///
    /// # Errors
    /// If interrupted.
    pub fn to_columns(&self) -> Result<[Vec<f64>; 4]> {
        let mut columns: [Vec<f64>; 4] =
            std::array::from_fn(|_| vec![0.0; self.sizes.iter().sum()]);
        self.tabulate(columns.each_mut().map(Vec::as_mut_slice))?;
        Ok(columns)
    }

    /// As [`tabulate`](Self::tabulate), with a function of each row and its weight to `replace`
    /// that weight. A column that is not wanted may be empty.
    ///
    /// # Errors
    /// If interrupted.
    pub fn tabulate_by(
        &self,
        columns: [&mut [f64]; 4],
        replace: impl Fn(usize, f64) -> f64 + Sync,
    ) -> Result<()> {
        let (strata, weight) = (parallel::split_rows(columns, &self.sizes), self.weights()?);
        let nanos = self.observations.time.len() * TALLY_NANOS;
        parallel::map(strata.into_iter().enumerate(), nanos, |(k, columns)| {
            match &self.keys {
                Keys::Compact(keys) => tally(keys, |_, _| 1.0, self.sizes[k], columns),
                Keys::Records(all) => {
                    let own = |place, row| replace(row, weight(self.bounds[k] + place));
                    tally(&all[self.places(k)], own, self.sizes[k], columns)
                }
                Keys::Released => return require(false, "the sorted times were released"),
            }
            Ok(())
        })
        .map(drop)
    }
}

fn pack_records(observations: &Observations) -> Vec<Record> {
    let stratum = |row: usize| observations.stratum.map_or(0, |codes| codes[row] as usize - 1);
    let exits = observations.time.iter().enumerate().map(|(row, &time)| {
        let kind = match observations.continues {
            _ if observations.status.is_event(row) => Kind::Event,
            Some(continues) if continues[row] != 0 => Kind::Continued,
            _ => Kind::Censored,
        };
        Record::new(time, kind, stratum(row), row)
    });
    let entries = observations.entry.unwrap_or_default().iter().enumerate();
    exits
        .chain(entries.map(|(row, &time)| Record::new(time, Kind::Entry, stratum(row), row)))
        .collect()
}

/// Partitions the keys about their quantiles, then sorts the pieces in parallel.
fn sort<K: Key>(keys: &mut [K]) -> Result<()> {
    /// The longest piece: about a tenth of a second between interrupt checks.
    const LONGEST_PIECE: usize = 1 << 22;
    let nanos = keys.len() * SORT_NANOS;
    let wanted = parallel::threads_for(nanos).max(keys.len() / LONGEST_PIECE);
    let mut pieces = vec![keys];
    while pieces.len() < wanted && pieces[0].len() > 1 {
        let halves = parallel::map(pieces, nanos, |piece| {
            let middle = piece.len() / 2;
            piece.select_nth_unstable(middle);
            Ok(<[_; 2]>::from(piece.split_at_mut(middle)))
        })?;
        pieces = halves.into_iter().flatten().collect();
    }
    parallel::map(pieces, nanos, |piece| {
        piece.sort_unstable();
        Ok(())
    })
    .map(drop)
}

/// Refuses a row whose entry and exit are tied.
fn check_intervals(records: &[Record]) -> Result<()> {
    for tied in Record::by_time(records).filter(|tied| tied.len() > 1) {
        let mut rows: Vec<usize> = tied.iter().map(|record| record.row()).collect();
        rows.sort_unstable();
        if let Some(pair) = rows.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(Error::EmptyInterval(pair[0] + 1));
        }
    }
    Ok(())
}

/// A stable counting sort by stratum, and the strata's bounds.
fn group_by_stratum(records: Vec<Record>, strata: usize) -> (Vec<Record>, Vec<usize>) {
    if strata == 1 {
        let bounds = vec![0, records.len()];
        return (records, bounds);
    }
    let mut bounds = vec![0; strata + 1];
    for record in &records {
        bounds[record.stratum() + 1] += 1;
    }
    for k in 0..strata {
        bounds[k + 1] += bounds[k];
    }
    let (mut grouped, mut next) = (vec![Record::default(); records.len()], bounds.clone());
    for record in records {
        grouped[next[record.stratum()]] = record;
        next[record.stratum()] += 1;
    }
    (grouped, bounds)
}

fn count_exit_times<K: Key>(keys: &[K]) -> usize {
    let mut exits = keys.iter().copied().filter(|key| key.kind().is_exit());
    let Some(mut previous) = exits.next() else { return 0 };
    1 + exits.filter(|&key| !std::mem::replace(&mut previous, key).is_tied(key)).count()
}

/// Runs backwards in time, so that the small late risk sets are sums of a few
/// weights and not differences of large ones.
fn tally<K: Key>(
    keys: &[K],
    weight: impl Fn(usize, usize) -> f64,
    rows: usize,
    mut columns: [&mut [f64]; 4],
) {
    let (mut row, mut risk, mut members) = (rows, 0.0, 0_isize);
    let (mut lost, mut failed, mut continued, mut entered) = (0.0, 0.0, 0.0, 0.0);
    let (mut leaving, mut any_exit) = (0, false);
    for (place, key) in keys.iter().enumerate().rev() {
        let (kind, weight) = (key.kind(), weight(place, key.row()));
        if kind.is_exit() {
            lost += weight * kind.is(Kind::Censored);
            failed += weight * kind.is(Kind::Event);
            any_exit = true;
        } else {
            continued += weight * kind.is(Kind::Continued);
            entered += weight * kind.is(Kind::Entry);
        }
        members -= isize::from(weight > 0.0 && kind == Kind::Entry);
        leaving += isize::from(weight > 0.0 && kind != Kind::Entry);
        if place > 0 && keys[place - 1].is_tied(*key) {
            continue;
        }
        // An emptied risk set weighs exactly nothing, whatever rounding left.
        if entered > 0.0 {
            risk = if members == 0 { 0.0 } else { (risk - entered).max(0.0) };
        }
        risk += failed + lost + continued;
        members += leaving;
        if any_exit {
            row -= 1;
            for (column, value) in columns.iter_mut().zip([key.time(), risk, failed, lost]) {
                column.get_mut(row).into_iter().for_each(|out| *out = value);
            }
        }
        (lost, failed, continued, entered, leaving, any_exit) = (0.0, 0.0, 0.0, 0.0, 0, false);
    }
}
