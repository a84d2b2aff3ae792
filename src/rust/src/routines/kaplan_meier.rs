//! The Kaplan-Meier routines.

use super::steps::rmst_table;
use crate::convert::input::Fields;
use crate::convert::observations::Tabulated;
use crate::convert::output::{Columns, record};
use crate::convert::result::Output;
use crate::convert::spells::{self, SPELL_BYTES};
use crate::convert::steps::{self, CURVE};
use crate::failure::Outcome;
use crate::memory::headroom;
use saddlesurv_core::risk::{SpellTable, Ties};
use saddlesurv_core::step::restricted_mean::restricted_mean;
use saddlesurv_core::step::{KaplanMeier, RiskSets, failing_rows};

/// The estimator that some `settings`, or a fit, describe. Formats 1 and 2 have no `cumhaz.var`.
fn estimator(settings: &Fields) -> Outcome<KaplanMeier> {
    Ok(KaplanMeier {
        exponential: settings.count("stype")? == 2,
        split_ties: settings.count("ctype")? == 2,
        greenwood_for_both: settings.optional("cumhaz.var", Fields::text)? == Some("greenwood"),
        interval: settings.interval()?,
    })
}

/// The `steps` of a fit, and with the `robust` variance its `parts`.
pub fn fit(args: &Fields) -> Outcome<Output> {
    let (observations, settings) = (args.list("observations")?, args.list("settings")?);
    let (estimator, is_robust) = (estimator(&settings)?, args.flag("robust")?);
    let ties = settings.choice(
        "ties",
        &[
            ("exact", Ties::Exact),
            ("survfit", Ties::Survfit),
            ("guarded", Ties::Guarded),
            ("relative", Ties::Relative),
        ],
    )?;
    let mut risk = Tabulated::new(&observations, ties, is_robust)?;
    let (mut curve, mut spells) = (Columns::new(risk.rows()), Vec::new());
    if is_robust {
        headroom::declare(risk.sorted.observations().time.len(), SPELL_BYTES.0 + SPELL_BYTES.1);
        spells =
            SpellTable::all(&risk.sorted, None, observations.optional("id", Fields::integers)?)?;
    }
    let tables = risk.tables();
    let counted = 0..if estimator.split_ties { tables.len() } else { 0 };
    let failing: Vec<Vec<f64>> = counted.filter_map(|k| failing_rows(&risk.sorted, k)).collect();
    let stratum = |k: usize| RiskSets {
        failing: failing.get(k).map_or(tables[k].events, Vec::as_slice),
        spells: spells.get(k).map(SpellTable::spells),
        ..RiskSets::new(tables[k])
    };
    estimator.fit(&(0..tables.len()).map(stratum).collect::<Vec<_>>(), curve.slices_mut())?;
    let squares = if is_robust { risk.squares(&observations)? } else { Vec::new() };
    let unweighted = risk.count_unweighted(ties)?;
    let steps = risk.into_fields().chain(curve.finish(CURVE)?).chain(squares).chain(unweighted);
    let is_kept = args.optional("with.parts", Fields::flag)? == Some(true);
    Ok(record([
        ("steps", record(steps)),
        ("parts", if is_kept { spells::write(spells) } else { Output::Null }),
    ]))
}

/// Each stratum of a stored `fit`, from its time `given` on, with its curve.
fn stored<'a>(fit: &Fields<'a>) -> Outcome<Vec<(RiskSets<'a>, &'a [f64])>> {
    let (steps, given) = (fit.list("steps")?, fit.given()?);
    let curves = steps::read(&steps)?;
    let sizes: Vec<usize> = curves.iter().map(|curve| curve.risk.rows()).collect();
    let spells = spells::read(fit, &sizes)?;
    let failing =
        if steps.find("unweighted.event").is_some() { "unweighted.event" } else { "n.event" };
    let strata = curves.iter().zip(steps::split(&steps, [failing])?).enumerate();
    let strata = strata.map(|(k, (curve, [failing]))| {
        let (risk, spells) = (curve.risk, spells.get(k).copied());
        (RiskSets { risk, failing, spells, skipped: risk.rows_through(given) }, curve.survival)
    });
    Ok(strata.collect())
}

/// The curve of a stored `fit`, from its time `given` on.
pub fn curve(args: &Fields) -> Outcome<Output> {
    let fit = args.list("fit")?;
    let strata: Vec<RiskSets> = stored(&fit)?.into_iter().map(|stratum| stratum.0).collect();
    let mut curve = Columns::new(strata.iter().map(|sets| sets.risk.rows()).sum());
    estimator(&fit)?.fit(&strata, curve.slices_mut())?;
    curve.into_record(CURVE)
}

pub fn rmst(args: &Fields) -> Outcome<Output> {
    let fit = args.list("fit")?;
    let estimator = estimator(&fit)?;
    rmst_table(args, &stored(&fit)?, f64::NEG_INFINITY, |(sets, survival), horizon| {
        let mean = restricted_mean(sets.risk.time, survival, horizon);
        (mean, estimator.area_variance(sets, survival, horizon))
    })
}
