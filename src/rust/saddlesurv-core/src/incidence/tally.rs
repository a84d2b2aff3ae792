//! Splits the events of the risk table by cause.

use crate::error::{Result, require};
use crate::parallel;
use crate::risk::{RiskTable, SortedObservations};

/// The rough cost of a row.
const ROW_NANOS: usize = 10;

/// Writes d_jk: a column of `events` for each cause, on the rows of the `tables` of all strata.
/// `causes` has a number for each row of the observations, which is 0 for censoring.
///
/// # Errors
/// If those numbers do not fit the observations, or if interrupted.
pub fn count_causes(
    sorted: &SortedObservations,
    tables: &[RiskTable],
    causes: &[i32],
    events: &mut [&mut [f64]],
) -> Result<()> {
    let observations = sorted.observations();
    let known = causes.iter().fold(true, |all, &cause| all & (cause as usize <= events.len()));
    require(known && causes.len() == observations.time.len(), "a cause is out of range")?;
    if sorted.records(0).is_none() {
        return count_anonymous(observations.time, &tables[0], causes, events);
    }
    parallel::map(events.iter_mut(), causes.len() * ROW_NANOS, |column| {
        column.fill(0.0);
        Ok(())
    })?;
    let (causes, weight, mut rows) = (sorted.gather(|row| causes[row])?, sorted.weights()?, 0);
    for stratum in 0..tables.len() {
        let mut previous = f64::NAN;
        let records = sorted.records(stratum).unwrap_or_default().iter().map(|r| r.parts());
        for ((time, ..), at) in records.zip(sorted.places(stratum)).filter(|r| r.0.1.is_exit()) {
            rows += usize::from(std::mem::replace(&mut previous, time) != time);
            // A censored row adds nothing to the first cause, which is quicker than a branch.
            let weight = f64::from(causes[at] > 0) * weight(at);
            events[causes[at].max(1) as usize - 1][rows - 1] += weight;
        }
        parallel::checkpoint()?;
    }
    Ok(())
}

/// One unweighted sample is sorted fastest without its row numbers. The times of each cause
/// are then sorted apart, except for the commonest, which has the events that remain.
fn count_anonymous(
    time: &[f64],
    table: &RiskTable,
    causes: &[i32],
    events: &mut [&mut [f64]],
) -> Result<()> {
    let size = |cause: i32| causes.iter().filter(|&&code| code == cause).count();
    let sizes: Vec<usize> = (1..=events.len() as i32).map(size).collect();
    let Some(commonest) = (0..sizes.len()).max_by_key(|&k| sizes[k]) else { return Ok(()) };
    parallel::map(events.iter_mut().enumerate(), time.len() * ROW_NANOS, |(k, column)| {
        if k == commonest {
            column.copy_from_slice(table.events);
            return Ok(());
        }
        // The times are not negative, so their bits are in their order.
        let (mut keys, mut count) = (vec![0; sizes[k] + 1], 0);
        for (time, &cause) in time.iter().zip(causes) {
            keys[count] = time.abs().to_bits();
            count += usize::from(cause as usize == k + 1);
        }
        keys[..count].sort_unstable();
        column.fill(0.0);
        // A time that was merged with a smaller one belongs to the last row at or before it.
        let (mut row, mut passed) = (0, 0);
        while passed < count {
            let is_later = table.time.get(row + 1).is_some_and(|t| t.to_bits() <= keys[passed]);
            column[row] += f64::from(!is_later);
            (row, passed) = (row + usize::from(is_later), passed + usize::from(!is_later));
        }
        Ok(())
    })?;
    let (earlier, rest) = events.split_at_mut(commonest);
    let (remainder, later) = rest.split_at_mut(1);
    for column in earlier.iter().chain(later.iter()) {
        remainder[0].iter_mut().zip(column.iter()).for_each(|(left, own)| *left -= own);
    }
    Ok(())
}
