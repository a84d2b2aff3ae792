//! The routines that say how times were recorded, and when nobody was observed.

use crate::convert::curves::rounding;
use crate::convert::input::Fields;
use crate::convert::output::{Columns, record};
use crate::convert::result::Output;
use crate::convert::steps;
use crate::failure::Outcome;
use saddlesurv_core::smooth::recording::{Advice, PooledEvents, recording_unit};

/// The number of which the times of `steps` are multiples, or NaN.
pub fn unit(args: &Fields) -> Outcome<Output> {
    Ok(recording_unit(&steps::read(&args.list("steps")?)?).unwrap_or(f64::NAN).into())
}

/// The `resolution` of `steps`, unless that is given, and their `usual.gap`. If `advise` is
/// set, also the `period` at which their events pile up, or NaN, and whether they look `late`.
pub fn describe(args: &Fields) -> Outcome<Output> {
    let (declared, rounding) = (args.optional("resolution", Fields::real)?, rounding(args)?);
    let is_advised = args.flag("advise")?;
    let groups = &steps::read(&args.list("steps")?)?;
    let pooled = PooledEvents::new(groups);
    let recording = pooled.recording(declared, rounding);
    let advice = is_advised.then(|| Advice::new(groups, &pooled, &recording));
    let Advice { period, is_late } = advice.unwrap_or_default();
    Ok(record([
        ("resolution", recording.resolution.into()),
        ("usual.gap", recording.usual_gap.into()),
        ("period", period.unwrap_or(f64::NAN).into()),
        ("late", is_late.into()),
    ]))
}

/// The stretches within follow-up in which nobody was at risk or inspected, each with its
/// `stratum`, counted from 1.
pub fn unobserved(args: &Fields) -> Outcome<Output> {
    let mut rows = Vec::new();
    for (k, curve) in steps::read(&args.list("steps")?)?.iter().enumerate() {
        let stretches = curve.empty_risk_sets().into_iter().chain(curve.uninspected());
        rows.extend(stretches.map(|[from, to]| [(k + 1) as f64, from, to]));
    }
    Columns::from_rows(&rows).into_record(["stratum", "from", "to"])
}
