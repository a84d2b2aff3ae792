//! The routines that weight groups to a target.

use crate::convert::input::{Fields, malformed};
use crate::convert::output::record;
use crate::convert::result::Output;
use crate::failure::Outcome;
use crate::memory::headroom;
use saddlesurv_core::influence::{Covariates, GroupBalance, balance};

/// Runs the routine `balance_name` on some `columns` of a `matrix`, which are counted from 1.
pub fn dispatch(name: &str, args: &Fields) -> Outcome<Output> {
    let (matrix, prior) = (args.reals("matrix")?, args.reals("prior")?);
    let column =
        |&k: &i32| matrix.chunks_exact(prior.len().max(1)).nth((k as usize).checked_sub(1)?);
    let columns: Option<Vec<_>> = args.integers("columns")?.iter().map(column).collect();
    let columns = columns.ok_or_else(|| malformed("columns"))?;
    let (covariates, size) = (Covariates { columns: &columns, prior }, columns.len());
    // The groups' own copies as they grow, the result, and a few matrices for each group.
    headroom::declare((size + 6) * prior.len(), 24);
    headroom::declare(args.optional("groups", Fields::count)?.unwrap_or(1), 64 * (size + 2).pow(2));
    match name {
        "redundant" => Ok(covariates.redundant()?.into()),
        "means" => Ok(covariates.means(covariates.prior).into()),
        "weights" => weights(args, covariates),
        _ => Err(malformed(name)),
    }
}

/// The weights that give each `group` the target's `means`, and their effect on each group. The
/// covariate that is `unreached` is counted from 1, or 0 if there is none.
fn weights(args: &Fields, covariates: Covariates) -> Outcome<Output> {
    let groups = (args.integers("group")?, args.count("groups")?);
    let all =
        balance(covariates, groups, args.optional("copies", Fields::reals)?, args.reals("means")?)?;
    let group = |GroupBalance { means: [before, after], sizes, unreached }| {
        record([
            ("before", before.into()),
            ("after", after.into()),
            ("sizes", sizes.to_vec().into()),
            ("unreached", unreached.map_or(0.0, |k| k as f64 + 1.0).into()),
        ])
    };
    Ok(record([
        ("factor", all.factor.into()),
        ("covariates", all.covariates.into()),
        ("share", all.share.into()),
        ("inflation", all.inflation.into()),
        ("inverses", all.inverses.into()),
        ("groups", Output::List(all.groups.into_iter().map(group).collect())),
    ]))
}
