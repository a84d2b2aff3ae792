//! The Kaplan-Meier routines.

use super::compare::read_contrast;
use super::shared::{self, RUNNING_BYTES};
use super::steps::rmst_table;
use crate::convert::input::{Fields, malformed};
use crate::convert::observations::Tabulated;
use crate::convert::output::{Columns, record};
use crate::convert::result::Output;
use crate::convert::spells::{self, SPELL_BYTES};
use crate::convert::steps::{self, CURVE};
use crate::failure::Outcome;
use crate::memory::headroom;
use saddlesurv_core::influence::SpellTable;
use saddlesurv_core::parallel;
use saddlesurv_core::risk::Ties;
use saddlesurv_core::step::restricted_mean::restricted_mean;
use saddlesurv_core::step::simultaneous::critical_value_of_sum;
use saddlesurv_core::step::{Contrast, KaplanMeier, RiskSets, failing_rows};

/// The estimator that some `settings`, or a fit, describe. Formats 1 and 2 have no `cumhaz.var`.
fn estimator(settings: &Fields) -> Outcome<KaplanMeier> {
    Ok(KaplanMeier {
        exponential: settings.count("stype")? == 2,
        split_ties: settings.count("ctype")? == 2,
        greenwood_for_both: settings.optional("cumhaz.var", Fields::text)? == Some("greenwood"),
        interval: settings.interval()?,
    })
}

/// The `steps` of a fit, and its `parts` if the variance is `robust` or groups share subjects.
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
    let sampling = spells::sampling(&observations)?;
    let is_kept = args.optional("with.parts", Fields::flag)? == Some(true);
    let has_spells = is_robust || (is_kept && sampling.is_shared);
    let risk = Tabulated::new(&observations, ties, has_spells)?;
    let (mut curve, mut spells) = (Columns::new(risk.rows()), Vec::new());
    if has_spells {
        headroom::declare(risk.sorted.observations().time.len(), SPELL_BYTES.0 + SPELL_BYTES.1);
        spells = SpellTable::all(&risk.sorted, None, &sampling)?;
    }
    let tables = risk.tables();
    let counted = 0..if estimator.split_ties { tables.len() } else { 0 };
    let failing: Vec<Vec<f64>> = counted.filter_map(|k| failing_rows(&risk.sorted, k)).collect();
    let stratum = |k: usize| RiskSets {
        failing: failing.get(k).map_or(tables[k].events, Vec::as_slice),
        spells: is_robust.then(|| spells[k].spells(k)),
        ..RiskSets::new(tables[k])
    };
    estimator.fit(&(0..tables.len()).map(stratum).collect::<Vec<_>>(), curve.slices_mut())?;
    let squares = if is_robust { risk.squares(&observations)? } else { Vec::new() };
    let unweighted = risk.count_unweighted()?;
    let steps = risk.into_fields()?.chain(curve.finish(CURVE)?).chain(squares).chain(unweighted);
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
    let spells = spells::read(fit, "parts", &sizes)?;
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

/// The table of [`shared::errors`], for a quantity of this `type`.
pub fn errors(args: &Fields) -> Outcome<Output> {
    let (fit, of_cumhaz) = (args.list("fit")?, args.text("type")? == "cumhaz");
    let (estimator, strata) = (estimator(&fit)?, stored(&fit)?);
    shared::errors(
        args,
        &strata.iter().map(|(sets, _)| (sets.risk.time, sets.spells)).collect::<Vec<_>>(),
        |k, spells| {
            let (sets, survival) = &strata[k];
            estimator.running(
                sets,
                spells,
                of_cumhaz,
                |j| if of_cumhaz { 1.0 } else { survival[j] },
            )
        },
        |k, spells, horizon| estimator.area_influences(&strata[k].0, spells, strata[k].1, horizon),
    )
}

/// From the subjects of a `fit`, each stratum's critical value for a simultaneous band: of its
/// own curve, or of its `contrast` with a `reference` in a quantity of this `type`.
pub fn critical_values(args: &Fields) -> Outcome<Output> {
    let fit = args.list("fit")?;
    let (estimator, strata, z) = (estimator(&fit)?, stored(&fit)?, fit.critical_value()?);
    let (curves, cumhaz) =
        (steps::read(&fit.list("steps")?)?, steps::split(&fit.list("steps")?, ["cumhaz"])?);
    let spells: Vec<_> = strata
        .iter()
        .map(|own| own.0.spells)
        .collect::<Option<_>>()
        .ok_or_else(|| malformed("parts"))?;
    let reference = args.optional("reference", |args, _| shared::reference(args, strata.len()))?;
    let is_ratio =
        args.optional("contrast", |args, _| read_contrast(args))? != Some(Contrast::Difference);
    let [of_cumhaz, of_risk] =
        ["cumhaz", "cdf"].map(|name| args.text("type").is_ok_and(|own| own == name));
    let running = |k: usize, sign: f64| {
        let slope = |j: usize| match (strata[k].1[j], is_ratio) {
            (_, true) if of_cumhaz => 1.0 / cumhaz[k][0][j],
            (survival, true) if of_risk => survival / (1.0 - survival),
            (survival, false) if !of_cumhaz => survival,
            _ => 1.0,
        };
        estimator.running(&strata[k].0, spells[k], of_cumhaz, |j| sign * slope(j))
    };
    let rows = steps::total_rows(&curves);
    headroom::declare(rows, RUNNING_BYTES * parallel::threads_for(400 * rows));
    let values = parallel::map(0..strata.len(), 400 * rows, |k| {
        Ok(match reference {
            Some(other) if other == k => z,
            Some(other) => critical_value_of_sum(
                &[(&curves[k], &running(k, 1.0)), (&curves[other], &running(other, -1.0))],
                z,
            ),
            None => critical_value_of_sum(&[(&curves[k], &running(k, 1.0))], z),
        })
    })?;
    Ok(values.into())
}
