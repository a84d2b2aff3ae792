//! The routine that fits the adaptive curve.

use crate::convert::adaptive::write;
use crate::convert::curves::{on_steps, recording};
use crate::convert::input::{Fields, malformed};
use crate::convert::intervals::read_part;
use crate::convert::result::Output;
use crate::convert::spells;
use crate::failure::Outcome;
use crate::memory::headroom;
use saddlesurv_core::parallel;
use saddlesurv_core::smooth::adaptive;

/// The fits of the finest spline take this much for each row, up to a limit.
const FINEST: (usize, usize) = (20_000, 1000);
/// The products of its subjects' scores take this much more.
const SCORE_BYTES: usize = 60_000;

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
    let (recording, subjects) = (recording(args)?, spells::residuals(args)?);
    headroom::declare(
        subjects.iter().map(|own| own.risk.rows()).sum::<usize>().min(FINEST.1),
        SCORE_BYTES,
    );
    let fits = on_steps(args, if parts.is_empty() { 4 } else { 100 }, |k, curve| match intervals
        .get(k)
    {
        Some(rows) => adaptive::fit_intervals(curve, rows, &recording),
        None => adaptive::fit(curve, subjects.get(k).copied(), &recording),
    })?;
    let part = |fit: Option<_>| fit.map_or_else(|| Output::List(Vec::new()), write);
    Ok(Output::List(fits.into_iter().map(part).collect()))
}

/// For each stratum of some `steps`, the number of independent `subjects` that a count stands for.
pub fn efficiency(args: &Fields) -> Outcome<Output> {
    let subjects = spells::residuals(args)?;
    let nanos = subjects.iter().map(|own| 30 * own.risk.rows()).sum();
    Ok(parallel::map(subjects, nanos, |own| Ok(own.efficiency()))?.into())
}
