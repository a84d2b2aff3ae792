//! What R's checks need to know of a column.

use crate::convert::input::{Fields, malformed};
use crate::convert::observations::{Column, columns};
use crate::convert::output::{Columns, record};
use crate::convert::result::Output;
use crate::failure::Outcome;
use crate::memory::headroom;
use saddlesurv_core::parallel;

/// The least and greatest value, the number missing, and the number not whole.
fn survey(values: impl Iterator<Item = f64>) -> [f64; 4] {
    /// Adding and removing 2^52 rounds a smaller magnitude to a whole number.
    const ROUNDER: f64 = 4_503_599_627_370_496.0;
    let (mut least, mut most, mut missing, mut fractions) =
        (f64::INFINITY, f64::NEG_INFINITY, 0_usize, 0_usize);
    for value in values {
        least = if value < least { value } else { least };
        most = if value > most { value } else { most };
        missing += usize::from(value.is_nan());
        fractions +=
            usize::from(value.abs() < ROUNDER && value.abs() + ROUNDER - ROUNDER != value.abs());
    }
    [least, most, missing as f64, fractions as f64]
}

/// What R's checks need to know of each column of `x`, without copying one.
pub fn scan(args: &Fields) -> Outcome<Output> {
    let response = args.value("x")?;
    let columns = columns(response).ok_or_else(|| malformed("x"))?;
    let rows = columns.first().map_or(0, |column| match column {
        Column::Real(values) => values.len(),
        Column::Integer(values) => values.len(),
    });
    let surveys = parallel::map(columns, 2 * rows, |column| {
        Ok(match column {
            Column::Real(values) => survey(values.iter().copied()),
            Column::Integer(values) => {
                survey(values.iter().map(|&v| if v == i32::MIN { f64::NAN } else { v.into() }))
            }
        })
    })?;
    Ok(record(Columns::from_rows(&surveys).named(["min", "max", "missing", "fractional"])))
}

/// Whether the `Surv` matrix `x` has rows, and only finite values from zero on. It
/// is all that the usual small fit needs of a [`scan`], at a part of the cost.
pub fn is_plain(args: &Fields) -> Outcome<Output> {
    let values = args.reals("x")?;
    let plain = parallel::map(values.chunks(1 << 16), values.len(), |block| {
        Ok(block.iter().fold(true, |plain, &x| plain & (0.0..f64::INFINITY).contains(&x)))
    })?;
    Ok((!plain.contains(&false) && !values.is_empty()).into())
}

/// For each code from 1 to `count`: the number `n` of `codes` that equal it, and the `last` of
/// them, counted from 1. Any other code is passed over.
pub fn count_codes(args: &Fields) -> Outcome<Output> {
    let (codes, count) = (args.integers("codes")?, args.count("count")?);
    headroom::declare(count, 4 * size_of::<i32>());
    let mut tallies = vec![(0, 0); count];
    for (&code, row) in codes.iter().zip(1..) {
        if let Some(tally) = tallies.get_mut((code as usize).wrapping_sub(1)) {
            *tally = (tally.0 + 1, row);
        }
    }
    let (n, last): (Vec<i32>, Vec<i32>) = tallies.into_iter().unzip();
    Ok(record([("n", n.into()), ("last", last.into())]))
}
