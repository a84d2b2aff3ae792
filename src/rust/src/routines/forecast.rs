//! The routine that forecasts a trial's events.

use crate::convert::curves::{self, leader_of};
use crate::convert::input::{Fields, malformed};
use crate::convert::output::Columns;
use crate::convert::result::Output;
use crate::failure::Outcome;
use crate::memory::headroom;
use saddlesurv_core::forecast::{Cohort, Forecast};
use saddlesurv_core::parallel;

/// The most memory for a group's curves: on its grid and each landmark, and in each search.
const GROUP_BYTES: (usize, usize, usize) = (5_000_000, 33_000, 4_000_000);

/// From a smooth `fit` and each group's `cohorts`: the waits for so many `more` events, with the
/// chance that they `never` come; or else the further events within some `waits`.
pub fn forecast(args: &Fields) -> Outcome<Output> {
    let (fit, groups) = (args.list("fit")?, args.lists("cohorts")?);
    let (curves, z) = (curves::read(&fit)?, fit.critical_value()?);
    let mut cohorts = Vec::new();
    for (curve, group) in curves.iter().zip(&groups) {
        let [followed, weight] = group.columns(["followed", "weight"])?;
        headroom::declare(followed.len(), 48);
        headroom::declare(curve.landmarks().len(), GROUP_BYTES.1);
        headroom::declare(1, GROUP_BYTES.0 + GROUP_BYTES.2 * parallel::threads_for(usize::MAX));
        cohorts.push(Cohort {
            ongoing: followed.iter().zip(weight).map(|(&time, &weight)| [time, weight]).collect(),
            dropouts: group.real("dropouts")?,
            time_at_risk: group.real("time.at.risk")?,
            longest: group.real("longest")?,
            share: group.real("share")?,
            posterior: curve.posterior().ok_or_else(|| malformed("parts"))?,
        });
    }
    let accrual = args.reals("accrual")?;
    headroom::declare(accrual.len(), 32);
    let (forecast, scores) = (Forecast::new(&cohorts, leader_of(&fit)?, accrual)?, [0.0, -z, z]);
    match args.optional("more", Fields::reals)? {
        Some(more) => Columns::from_rows(&forecast.waits(more, scores)?).into_record([
            "never",
            "estimate",
            "conf.low",
            "conf.high",
        ]),
        None => Columns::from_rows(&forecast.events(args.reals("waits")?, scores)?).into_record([
            "estimate",
            "conf.low",
            "conf.high",
        ]),
    }
}
