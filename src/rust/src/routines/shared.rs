//! How the step curves of groups that share subjects vary together.

use super::steps::steps_taken;
use crate::convert::input::{Fields, malformed};
use crate::convert::output::Columns;
use crate::convert::result::Output;
use crate::failure::Outcome;
use crate::memory::headroom;
use saddlesurv_core::influence::{Pair, RunningEstimate, Spells};
use saddlesurv_core::numeric::in_order;
use saddlesurv_core::parallel;
use saddlesurv_core::step::Horizon;

/// The most memory for a row of two running estimates, and for a subject of two walks.
pub const RUNNING_BYTES: usize = 260;

/// The stratum that is the `reference`, counted from 0, among so many `strata`.
pub fn reference(args: &Fields, strata: usize) -> Outcome<usize> {
    Some(args.count("reference")?.wrapping_sub(1))
        .filter(|&k| k < strata)
        .ok_or_else(|| malformed("reference"))
}

/// A table of each estimate's `std.error` and its `correlation` with the `reference` stratum's.
///
/// `points` has the same number for each of the `strata`, which come with the times of their rows.
/// They are horizons if the `type` is `"rmst"`, which `area` then serves. Otherwise they are
/// times, and `running` gives a stratum's curve.
pub fn errors<'a>(
    args: &Fields,
    strata: &[(&[f64], Option<Spells<'a>>)],
    running: impl Fn(usize, Spells<'a>) -> RunningEstimate<'a> + Sync,
    area: impl Fn(usize, Spells<'a>, Horizon) -> Vec<f64> + Sync,
) -> Outcome<Output> {
    let spells: Vec<Spells> =
        strata.iter().map(|own| own.1).collect::<Option<_>>().ok_or_else(|| malformed("parts"))?;
    let (reference, points) = (reference(args, strata.len())?, args.reals("points")?);
    let (each, rows) =
        (points.len() / strata.len(), strata.iter().map(|own| own.0.len()).sum::<usize>());
    headroom::declare(rows + points.len(), RUNNING_BYTES * parallel::threads_for(100 * rows));
    let horizon = (args.text("type")? == "rmst").then(|| args.horizon()).transpose()?;
    let covariances = |pair @ [a, b]: [usize; 2]| -> saddlesurv_core::Result<Vec<f64>> {
        let own = pair.map(|k| &points[k * each..][..each]);
        if let Some(horizon) = &horizon {
            let shared = Pair::new([spells[a], spells[b]]);
            let at = |&tau: &f64| {
                let [first, second] = pair.map(|k| area(k, spells[k], horizon(tau)));
                parallel::checkpoint().map(|()| shared.covariance([&first, &second]))
            };
            return own[0].iter().map(at).collect();
        }
        // A quantile that is never reached stands at the end of its curve.
        let taken = |side: usize, k: usize| {
            steps_taken(strata[pair[side]].0, own[side][k].min(f64::INFINITY))
        };
        let order =
            in_order(&(0..each).map(|k| (taken(0, k) + taken(1, k)) as f64).collect::<Vec<_>>());
        let sorted: Vec<_> = order.iter().map(|&k| [taken(0, k), taken(1, k)]).collect();
        let mut found = vec![0.0; each];
        let values = running(a, spells[a]).covariances(&running(b, spells[b]), &sorted);
        order.into_iter().zip(values).for_each(|(k, value)| found[k] = value);
        Ok(found)
    };
    let variances = parallel::map(0..strata.len(), 100 * rows, |k| covariances([k, k]))?;
    let tables = parallel::map(0..strata.len(), 100 * rows, |k| {
        let shared =
            if k == reference { variances[k].clone() } else { covariances([k, reference])? };
        let row = |i: usize| {
            let [own, other] = [k, reference].map(|k| variances[k][i].max(0.0).sqrt());
            [own, if own * other > 0.0 { (shared[i] / own / other).clamp(-1.0, 1.0) } else { 0.0 }]
        };
        Ok((0..each).map(row).collect::<Vec<_>>())
    })?;
    Columns::from_rows(&tables.concat()).into_record(["std.error", "correlation"])
}
