//! The routines for the copula-graphic estimator.

use super::recursion;
use crate::convert::input::{Fields, malformed};
use crate::convert::result::Output;
use crate::convert::steps::{self, RISK};
use crate::failure::Outcome;
use saddlesurv_core::risk::RiskTable;
use saddlesurv_core::step::{Copula, CopulaPass, Family};

/// What starts the pass of each stratum of a `fit`.
fn begin<'a>(fit: &Fields<'a>) -> Outcome<impl Fn(usize) -> CopulaPass<'a> + Sync + use<'a>> {
    let families =
        [("clayton", Family::Clayton), ("frank", Family::Frank), ("gumbel", Family::Gumbel)];
    let (family, steps) = (fit.choice("family", &families)?, fit.list("steps")?);
    let copulas = fit.reals("kendall")?.iter().map(|&kendall| Copula::new(family, kendall));
    let copulas = copulas.collect::<Result<Vec<_>, _>>()?;
    let (strata, squares) = (steps::split(&steps, RISK)?, steps::squares(&steps)?);
    if copulas.len() != strata.len() {
        return Err(malformed("kendall"));
    }
    Ok(move |k: usize| {
        let risk = RiskTable::from_columns(strata[k]);
        copulas[k].begin(risk, squares.get(k).copied().unwrap_or(risk.as_frequencies()))
    })
}

/// The curve of a `fit`, on its steps.
pub fn curve(args: &Fields) -> Outcome<Output> {
    let fit = args.list("fit")?;
    Ok(recursion::curve(&fit, begin(&fit)?)?.0)
}

/// Its restricted means.
pub fn rmst(args: &Fields) -> Outcome<Output> {
    recursion::rmst(args, begin(&args.list("fit")?)?)
}
