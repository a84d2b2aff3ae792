//! Writes results straight into R's vectors.

use crate::convert::result::Output;
use crate::failure::Outcome;
use crate::memory::guard::{Kept, guarded};
use crate::memory::{headroom, pages};
use extendr_ffi::{R_NaReal, REAL, Rf_allocVector, SEXPTYPE};
use saddlesurv_core::parallel;

/// The number of rows in one item of parallel work over finished columns.
const BLOCK_ROWS: usize = 1 << 16;

/// A shorter column is cheaper to copy into R's memory than to keep alive there.
const COPIED_ROWS: usize = 4096;

/// A named R list.
pub fn record(fields: impl IntoIterator<Item = (&'static str, Output)>) -> Output {
    Output::Record(fields.into_iter().collect())
}

/// `N` R vectors of one length, to be filled.
pub struct Columns<const N: usize> {
    columns: [Output; N],
    rows: usize,
}

impl<const N: usize> Columns<N> {
    /// Columns whose contents are arbitrary until they are written.
    pub fn new(rows: usize) -> Self {
        if rows <= COPIED_ROWS {
            headroom::declare(N * rows, size_of::<f64>());
            return Self { columns: std::array::from_fn(|_| vec![0.0; rows].into()), rows };
        }
        // SAFETY: the allocation is guarded.
        let allocate = || unsafe { Kept::new(Rf_allocVector(SEXPTYPE::REALSXP, rows as _)) };
        let columns = std::array::from_fn(|_| Output::Made(guarded(allocate)));
        // R may have taken the room that was left for the core.
        headroom::confirm();
        let mut columns = Self { columns, rows };
        for column in columns.slices_mut() {
            pages::prefer_huge(column.as_mut_ptr().cast(), size_of_val(column));
        }
        columns
    }

    /// The columns that hold these rows.
    pub fn from_rows(rows: &[[f64; N]]) -> Self {
        let mut columns = Self::new(rows.len());
        write_rows(columns.slices_mut(), rows.iter().copied());
        columns
    }

    /// The columns that hold these tables, one after another.
    pub fn stacked(tables: &[&[Vec<f64>; N]]) -> Self {
        let sizes: Vec<usize> = tables.iter().map(|table| table[0].len()).collect();
        let mut columns = Self::new(sizes.iter().sum());
        for (out, table) in
            parallel::split_rows(columns.slices_mut(), &sizes).into_iter().zip(tables)
        {
            out.into_iter().zip(*table).for_each(|(out, column)| out.copy_from_slice(column));
        }
        columns
    }

    pub fn slices_mut(&mut self) -> [&mut [f64]; N] {
        self.columns.each_mut().map(|column| match column {
            Output::Reals(values) => values.as_mut_slice(),
            // SAFETY: `new` made this double vector, and nothing else refers to it.
            Output::Made(kept) => unsafe {
                std::slice::from_raw_parts_mut(REAL(kept.get()), self.rows)
            },
            _ => &mut [],
        })
    }

    pub fn slices(&self) -> [&[f64]; N] {
        self.columns.each_ref().map(|column| match column {
            Output::Reals(values) => values.as_slice(),
            // SAFETY: as above.
            Output::Made(kept) => unsafe {
                std::slice::from_raw_parts(REAL(kept.get()), self.rows)
            },
            _ => &[],
        })
    }

    /// The columns with their names, for columns that cannot hold NaN.
    pub fn named(self, names: [&'static str; N]) -> impl Iterator<Item = (&'static str, Output)> {
        names.into_iter().zip(self.columns)
    }

    /// As [`named`](Self::named), with the core's NaN turned into R's `NA`.
    pub fn finish(
        mut self,
        names: [&'static str; N],
    ) -> Outcome<impl Iterator<Item = (&'static str, Output)>> {
        // SAFETY: R sets this constant before it loads any package.
        let (missing, cells) = (unsafe { R_NaReal }, N * self.rows);
        let blocks = self.slices_mut().into_iter().flat_map(|column| column.chunks_mut(BLOCK_ROWS));
        parallel::map(blocks, cells, |block| {
            if block.iter().fold(false, |any, value| any | value.is_nan()) {
                block.iter_mut().filter(|value| value.is_nan()).for_each(|value| *value = missing);
            }
            Ok(())
        })?;
        Ok(self.named(names))
    }

    /// The finished columns as a named R list.
    pub fn into_record(self, names: [&'static str; N]) -> Outcome<Output> {
        Ok(record(self.finish(names)?))
    }
}

fn write_rows<const N: usize>(mut columns: [&mut [f64]; N], rows: impl Iterator<Item = [f64; N]>) {
    for (place, row) in rows.enumerate() {
        columns.iter_mut().zip(row).for_each(|(column, value)| column[place] = value);
    }
}

/// A table with a row for each of `strata` at each of `points`, in that order.
/// `rows` gets the points in blocks that do not depend on the thread count.
/// `nanos` is the rough cost of one row.
pub fn by_stratum<S: Sync, R: Into<[f64; N]>, const N: usize>(
    strata: &[S],
    points: &[f64],
    nanos: usize,
    rows: impl Fn(&S, &[f64]) -> Vec<R> + Sync,
) -> Outcome<Columns<N>> {
    /// Enough points to repay a warm start, few enough to share among threads.
    const BLOCK_POINTS: usize = 128;
    in_blocks(strata, points, (nanos, BLOCK_POINTS), rows)
}

/// As [`by_stratum`], with this many points in a `block`.
pub fn in_blocks<S: Sync, R: Into<[f64; N]>, const N: usize>(
    strata: &[S],
    points: &[f64],
    (nanos, block): (usize, usize),
    rows: impl Fn(&S, &[f64]) -> Vec<R> + Sync,
) -> Outcome<Columns<N>> {
    headroom::declare(strata.len() * points.len().div_ceil(block), 200 + 32 * N);
    let mut columns = Columns::new(strata.len() * points.len());
    let blocks = || {
        strata.iter().flat_map(|stratum| points.chunks(block).map(move |block| (stratum, block)))
    };
    let sizes: Vec<usize> = blocks().map(|(_, block)| block.len()).collect();
    let work = blocks().zip(parallel::split_rows(columns.slices_mut(), &sizes));
    parallel::map(
        work,
        nanos.saturating_mul(strata.len() * points.len()),
        |((stratum, block), out)| {
            write_rows(out, rows(stratum, block).into_iter().map(Into::into));
            Ok(())
        },
    )?;
    Ok(columns)
}

/// The names of an estimate, its standard error and its limits.
pub const ESTIMATE: [&str; 4] = ["estimate", "std.error", "conf.low", "conf.high"];

/// The names of a quantile and its limits.
pub const QUANTILE: [&str; 3] = ["estimate", "conf.low", "conf.high"];
