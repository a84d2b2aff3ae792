//! The routine that fits the adaptive curve.

use crate::convert::adaptive::write;
use crate::convert::curves::{on_steps, recording};
use crate::convert::input::{Fields, malformed};
use crate::convert::intervals::read_part;
use crate::convert::result::Output;
use crate::failure::Outcome;
use crate::memory::headroom;
use saddlesurv_core::smooth::adaptive;

/// The fits of the finest spline take this much for each row, up to a limit.
const FINEST: (usize, usize) = (20_000, 1000);

/// The `parts` of a fit to `steps`, or to the `intervals` behind them if those are
/// given. A stratum with nothing to fit has an empty one.
pub fn fit(args: &Fields) -> Outcome<Output> {
    let steps = args.list("steps")?;
    headroom::declare(steps.reals("time")?.len().min(FINEST.1), FINEST.0);
    let parts = args.optional("intervals", Fields::lists)?.unwrap_or_default();
    if !parts.is_empty() && parts.len() != steps.integers("size")?.len() {
        return Err(malformed("parts"));
    }
    let intervals = parts.iter().map(read_part).collect::<Outcome<Vec<_>>>()?;
    let recording = recording(args)?;
    let fits = on_steps(args, if parts.is_empty() { 4 } else { 100 }, |k, curve| match intervals
        .get(k)
    {
        Some(rows) => adaptive::fit_intervals(curve, rows, &recording),
        None => adaptive::fit(curve, &recording),
    })?;
    let part = |fit: Option<_>| fit.map_or_else(|| Output::List(Vec::new()), write);
    Ok(Output::List(fits.into_iter().map(part).collect()))
}
