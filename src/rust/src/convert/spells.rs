//! A fit's record of its subjects: who was at risk when, and how they were sampled.

use crate::convert::input::{Fields, malformed};
use crate::convert::output::record;
use crate::convert::result::Output;
use crate::convert::steps;
use crate::failure::Outcome;
use crate::memory::headroom;
use saddlesurv_core::influence::{Adjustment, Residuals, Sampling, SpellTable, Spells};

/// The integer columns of one stratum's record, which also has `weight`.
const PLACES: [&str; 4] = ["first", "end", "cause", "subject"];
/// Its columns if the weights are adjusted.
const TERMS: [&str; 5] = ["inflation", "loading", "own", "target", "spread"];

/// The most memory for a row's spell as its columns grow, and for its place in one jackknife.
pub const SPELL_BYTES: (usize, usize) = (80, 48);

/// How the rows of some `observations` were sampled.
pub fn sampling<'a>(observations: &Fields<'a>) -> Outcome<Sampling<'a>> {
    let adjustment = |fields: Fields<'a>| -> Outcome<_> {
        // The terms of the spells, and the target's sums, as they grow.
        headroom::declare(fields.reals("covariates")?.len() + fields.reals("share")?.len(), 64);
        Ok(Adjustment {
            members: fields.optional("members", Fields::integers)?,
            group: fields.integers("group")?,
            copies: fields.optional("copies", Fields::reals)?,
            covariates: fields.reals("covariates")?,
            share: fields.reals("share")?,
            target: fields.reals("target")?,
            inflation: fields.reals("inflation")?,
            inverses: fields.reals("inverses")?,
        })
    };
    Ok(Sampling {
        subjects: observations.optional("independent", Fields::integers)?,
        is_shared: observations.optional("shared", Fields::flag)? == Some(true),
        has_frequencies: observations.optional("robust", Fields::flag)? == Some(false),
        adjustment: observations
            .optional("calibrated", Fields::list)?
            .map(adjustment)
            .transpose()?,
    })
}

/// The records of some `strata`, or `NULL` if there are none.
pub fn write(strata: Vec<SpellTable>) -> Output {
    let part = |(table, group): (SpellTable, i32)| {
        let places = PLACES.into_iter().zip(table.places.map(Output::from));
        let terms =
            table.terms.into_iter().flat_map(|all| TERMS.into_iter().zip(all.map(Output::from)));
        let others = [
            ("weight", table.weight.into()),
            ("group", vec![group].into()),
            ("shared", table.shared.into()),
        ];
        record(places.chain(others).chain(terms))
    };
    if strata.is_empty() {
        Output::Null
    } else {
        Output::List(strata.into_iter().zip(0..).map(part).collect())
    }
}

/// The spells that `fit` keeps under this `name`, for steps of these `sizes`; or none. Formats 1
/// to 4 have neither `group` nor `shared`.
pub fn read<'a>(fit: &Fields<'a>, name: &str, sizes: &[usize]) -> Outcome<Vec<Spells<'a>>> {
    let Some(parts) = fit.optional(name, Fields::lists)? else { return Ok(Vec::new()) };
    if parts.len() != sizes.len() {
        return Err(malformed(name));
    }
    let stratum = |(k, (part, &rows)): (usize, (&Fields<'a>, &usize))| {
        headroom::declare(part.reals("weight")?.len(), 2 * SPELL_BYTES.1);
        let [first, end, cause, subject] = PLACES.map(|name| part.integers(name));
        let group = part.optional("group", Fields::count)?.unwrap_or(k);
        let shared = part.optional("shared", Fields::integers)?.unwrap_or_default();
        let terms = part.optional(TERMS[0], |part, _| {
            let [inflation, loading, own, target, spread] = TERMS.map(|name| part.reals(name));
            Ok([inflation?, loading?, own?, target?, spread?])
        })?;
        let columns = ([first?, end?, cause?, subject?], part.reals("weight")?);
        Ok(Spells::new(columns, (group, shared), terms, rows)?)
    };
    parts.iter().zip(sizes).enumerate().map(stratum).collect()
}

/// The residuals of each stratum of a single-event `fit` that keeps its `subjects`; or none.
/// A fit of one competing `cause` has the events of the others in its steps.
pub fn residuals<'a>(fit: &Fields<'a>) -> Outcome<Vec<Residuals<'a>>> {
    if fit.find("subjects").is_none() {
        return Ok(Vec::new());
    }
    let (stored, cause) = (fit.list("steps")?, fit.optional("cause", Fields::count)?);
    let (curves, competing) =
        (steps::read(&stored)?, steps::split_if_present(&stored, ["n.competing"])?);
    let sizes: Vec<usize> = curves.iter().map(|curve| curve.risk.rows()).collect();
    let stratum = |(k, spells): (usize, Spells<'a>)| Residuals {
        spells,
        risk: curves[k].risk,
        competing: competing.get(k).map_or(&[], |own| own[0]),
        cause: cause.unwrap_or(0) as i32,
    };
    Ok(read(fit, "subjects", &sizes)?.into_iter().enumerate().map(stratum).collect())
}
