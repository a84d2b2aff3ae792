//! The routines for the overall hazard ratio.

use super::rank::OUTCOME_BYTES;
use crate::convert::input::Fields;
use crate::convert::observations::sort;
use crate::convert::output::{Columns, record};
use crate::convert::result::Output;
use crate::convert::spells;
use crate::failure::Outcome;
use crate::memory::headroom;
use saddlesurv_core::influence::Sampling;
use saddlesurv_core::numeric::normal;
use saddlesurv_core::rank::risk_set::RiskSetLaw;
use saddlesurv_core::rank::{Cox, EventTable, Family, Sample, Subgroup, TieRule, interaction};
use saddlesurv_core::risk::{SortedObservations, Ties};

/// What both routines are told.
struct Settings {
    groups: usize,
    reference: usize,
    rule: TieRule,
    ties: Ties,
    is_robust: bool,
}

impl Settings {
    fn read(args: &Fields) -> Outcome<Self> {
        Ok(Self {
            groups: args.count("groups")?,
            reference: args.count("reference")?.wrapping_sub(1),
            rule: args
                .choice("ties", &[("efron", TieRule::Efron), ("breslow", TieRule::Breslow)])?,
            ties: if args.flag("timefix")? { Ties::Guarded } else { Ties::Exact },
            is_robust: args.flag("robust")?,
        })
    }

    /// Sorts some `rows`, with room for their table of events as it grows, its copy, and their scores.
    fn sort<'a>(&self, rows: &Fields<'a>) -> Outcome<SortedObservations<'a>> {
        let count = rows.integers("group")?.len();
        let sorted = sort(rows, self.ties, true)?;
        let times = sorted.sizes().iter().sum::<usize>();
        headroom::declare(times, 24 * (2 * self.groups + 1));
        headroom::declare(count, 40 + if self.is_robust { 16 * self.groups } else { 0 });
        headroom::declare(sorted.sizes().len() + count / 1000 + 8, 8 * (self.groups + 1).pow(2));
        Ok(sorted)
    }

    fn sample<'a>(
        &self,
        rows: &Fields<'a>,
        sorted: &'a SortedObservations<'a>,
    ) -> Outcome<(Sample<'a>, Option<Sampling<'a>>)> {
        let sample = Sample::new(sorted, rows.integers("group")?, self.groups, Family::LOG_RANK)?;
        Ok((sample, self.is_robust.then(|| spells::sampling(rows)).transpose()?))
    }
}

/// Each group's hazard ratio against the `reference`. With the number of `events`, the limits and
/// the p-value invert the risk-set test, and `centre` is its lesser mid-p-value at the estimate.
pub fn overall(args: &Fields) -> Outcome<Output> {
    let (settings, rows, z) =
        (Settings::read(args)?, args.list("observations")?, args.critical_value()?);
    let sorted = settings.sort(&rows)?;
    let (sample, sampling) = settings.sample(&rows, &sorted)?;
    let mut fit = Cox::new(&EventTable::new(&sample, settings.rule)?, settings.reference)?;
    if let Some(sampling) = sampling {
        fit.make_robust(&sample, settings.rule, &sampling)?;
    }
    let events = args.optional("events", Fields::count)?;
    headroom::declare(events.unwrap_or(0), 6 * OUTCOME_BYTES);
    let law = events.map(|_| RiskSetLaw::of_count(&sample, settings.reference)).transpose()?;
    let row = |g: usize| -> Outcome<_> {
        let (log, variance) = (fit.log_ratios[g], fit.covariance[g * (settings.groups + 1)]);
        let error = if variance > 0.0 { variance.sqrt() } else { f64::NAN };
        let (mut limits, mut centre) = ([log - z * error, log + z * error], f64::NAN);
        let mut p = 2.0 * normal::upper_tail((log / error).abs());
        if let Some(law) = law.as_ref().filter(|_| !log.is_nan()) {
            let least = |ratio: f64| law.tilted(ratio).mid_p().map(|[a, b]| a.min(b));
            (limits, p) = (law.ratio_limits(z, log)?, 2.0 * least(0.0)?);
            centre = if log.is_finite() { least(log)? } else { f64::NAN };
        }
        Ok([log.exp(), log.exp() * error, limits[0].exp(), limits[1].exp(), p, centre])
    };
    let others = (0..settings.groups).filter(|&g| g != settings.reference);
    Columns::from_rows(&others.map(row).collect::<Outcome<Vec<_>>>()?).into_record([
        "estimate",
        "std.error",
        "conf.low",
        "conf.high",
        "p.value",
        "centre",
    ])
}

/// The test that the ratios are the same in each of some `subgroups`.
pub fn test_interaction(args: &Fields) -> Outcome<Output> {
    let (settings, all) = (Settings::read(args)?, args.lists("subgroups")?);
    headroom::declare((all.len() * settings.groups).pow(2), 6 * size_of::<f64>());
    let sorted = all.iter().map(|rows| settings.sort(rows)).collect::<Outcome<Vec<_>>>()?;
    let mut subgroups = Vec::new();
    for (rows, sorted) in all.iter().zip(&sorted) {
        let (sample, sampling) = settings.sample(rows, sorted)?;
        let clusters = rows.optional("clusters", Fields::integers)?.unwrap_or_default();
        subgroups.push(Subgroup { sample, sampling, clusters });
    }
    let form = interaction(&subgroups, settings.reference, settings.rule)?;
    Ok(record([("p.value", form.p_value().into()), ("df", (form.freedom as f64).into())]))
}
