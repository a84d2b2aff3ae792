//! The routines behind a parametric fit's robust errors and profile likelihood.

use crate::convert::input::Fields;
use crate::convert::intervals::read_part;
use crate::convert::output::Columns;
use crate::convert::parametric::read;
use crate::convert::result::Output;
use crate::failure::Outcome;
use saddlesurv_core::smooth::{FlatCurve, pooled};

/// The robust covariance of the parameters in `part`, which were fitted to `rows`.
pub fn sandwich(args: &Fields) -> Outcome<Output> {
    let curve = read(&args.list("part")?, FlatCurve { cumhaz: 0.0, cumhaz_error: 0.0 })?;
    Ok(curve.sandwich(&read_part(&args.list("rows")?)?).to_vec().into())
}

/// The few rows that stand for `rows` in the likelihood of the parameters in `part`.
pub fn pooled_rows(args: &Fields) -> Outcome<Output> {
    let part = args.list("part")?;
    let rows = pooled(read_part(&args.list("rows")?)?, part.real("location")?, part.real("scale")?);
    let mut columns = Columns::new(rows.len());
    let [left, right, weight, square] = columns.slices_mut();
    for (i, row) in rows.iter().enumerate() {
        [left[i], right[i], weight[i], square[i]] = [row.left, row.right, row.weight, row.square];
    }
    columns.into_record(["left", "right", "weight", "square"])
}
