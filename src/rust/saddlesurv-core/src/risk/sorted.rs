//! The one sort, and the one pass that fills the risk table.

use super::key::{Compact, Key, Kind, Record};
use super::{Observations, Ties};
use crate::error::{Error, Result, require};
use crate::parallel;

/// Rough costs of a row, which decide whether threads are used.
const SORT_NANOS: usize = 15;
const TALLY_NANOS: usize = 10;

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
        let anonymous = !keep_rows && entry.or(weight).or(copies).is_none() && strata == 1;
        if anonymous && time.iter().fold(true, |all, &t| all & (t >= 0.0)) {
            let pack = |(row, &time)| Compact::new(time, status.is_event(row));
            let mut keys: Vec<Compact> = time.iter().enumerate().map(pack).collect();
            sort(&mut keys)?;
            ties.merge(&mut keys);
            let (bounds, sizes) = (vec![0, keys.len()], vec![count_exit_times(&keys)]);
            return Ok(Self { observations, keys: Keys::Compact(keys), bounds, sizes });
        }
        // Near-ties are judged across strata, so time is sorted first.
        let mut records = pack_records(&observations);
        sort(&mut records)?;
        if ties.merge(&mut records) && entry.is_some() {
            check_intervals(&records, time.len())?;
        }
        let (records, bounds) = group_by_stratum(records, strata);
        let sizes = bounds.windows(2).map(|b| count_exit_times(&records[b[0]..b[1]])).collect();
        Ok(Self { observations, keys: Keys::Records(records), bounds, sizes })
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
    pub fn entries(&self, stratum: usize) -> Vec<[f64; 2]> {
        let entering = |tied: &[Record]| {
            let has_row = tied.iter().any(|record| record.kind().is_exit());
            let change = |record: &Record| match record.kind() {
                Kind::Entry => Some(self.observations.weight(record.row())),
                Kind::Continued if !has_row => Some(-self.observations.weight(record.row())),
                _ => None,
            };
            Some([tied[0].time(), tied.iter().filter_map(change).reduce(|a, b| a + b)?])
        };
        let times = Record::by_time(self.records(stratum).unwrap_or_default());
        times.filter_map(entering).collect()
    }

    /// Writes the columns of every stratum's [`RiskTable`](super::RiskTable),
    /// one stratum after another.
    ///
    /// # Errors
    /// If interrupted.
    pub fn tabulate(&self, columns: [&mut [f64]; 4]) -> Result<()> {
        self.tabulate_by(columns, |row| self.observations.weight(row))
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

    /// As [`tabulate`](Self::tabulate), with each row's `weight` replaced.
    ///
    /// # Errors
    /// If interrupted.
    pub fn tabulate_by(
        &self,
        columns: [&mut [f64]; 4],
        weight: impl Fn(usize) -> f64 + Sync,
    ) -> Result<()> {
        let strata = parallel::split_rows(columns, &self.sizes).into_iter().enumerate();
        parallel::map(strata, self.observations.time.len() * TALLY_NANOS, |(k, columns)| {
            match &self.keys {
                Keys::Compact(keys) => tally(keys, |_| 1.0, columns),
                Keys::Records(all) => {
                    tally(&all[self.bounds[k]..self.bounds[k + 1]], &weight, columns)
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

fn check_intervals(records: &[Record], rows: usize) -> Result<()> {
    let mut seen_at = vec![f64::NAN; rows];
    for (time, _, row) in records.iter().map(|record| record.parts()) {
        if std::mem::replace(&mut seen_at[row], time) == time {
            return Err(Error::EmptyInterval(row + 1));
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
fn tally<K: Key>(keys: &[K], weight: impl Fn(usize) -> f64, columns: [&mut [f64]; 4]) {
    let [time, at_risk, events, censored] = columns;
    let (mut row, mut risk, mut members) = (time.len(), 0.0, 0_isize);
    let (mut lost, mut failed, mut continued, mut entered) = (0.0, 0.0, 0.0, 0.0);
    let (mut leaving, mut any_exit) = (0, false);
    for (place, key) in keys.iter().enumerate().rev() {
        let (kind, weight) = (key.kind(), weight(key.row()));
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
            (time[row], at_risk[row], events[row], censored[row]) =
                (key.time(), risk, failed, lost);
        }
        (lost, failed, continued, entered, leaving, any_exit) = (0.0, 0.0, 0.0, 0.0, 0, false);
    }
}
