//! The routines for rank tests.

use crate::convert::input::{Fields, malformed};
use crate::convert::observations::Tabulated;
use crate::convert::output::record;
use crate::convert::result::Output;
use crate::failure::Outcome;
use crate::memory::headroom;
use saddlesurv_core::rank::permutation::{Method, MidP};
use saddlesurv_core::rank::{ChiSquare, FlemingHarrington, LogRank, Sample, Variance};
use saddlesurv_core::risk::Ties;

/// The most working memory for a row of a permutation test: its score, its class, its
/// partial sums, and its share of the states of an enumeration.
const PERMUTATION_ROW_BYTES: usize = 600;

/// Runs the routine `rank_name`.
pub fn dispatch(name: &str, args: &Fields) -> Outcome<Output> {
    match name {
        "sums" => sums(args),
        "chi_square" => chi_square(args),
        _ => Err(malformed(name)),
    }
}

/// The weighted log-rank sums, and the mid-p-values if a `permutation` method is named.
fn sums(args: &Fields) -> Outcome<Output> {
    let observations = args.list("observations")?;
    let (group, groups) = (observations.integers("group")?, args.count("groups")?);
    let ties = if args.flag("timefix")? { Ties::Guarded } else { Ties::Exact };
    let variances = [
        ("hypergeometric", Variance::Hypergeometric),
        ("breslow", Variance::Breslow),
        ("robust", Variance::Robust(observations.optional("id", Fields::integers)?)),
    ];
    let variance = args.choice("variance", &variances)?;
    let methods = [
        ("automatic", Method::Automatic),
        ("exact", Method::Exact),
        ("saddlepoint", Method::Saddlepoint),
    ];
    let method = args.optional("permutation", |args, name| args.choice(name, &methods))?;

    headroom::declare(groups * groups, 2 * size_of::<f64>());
    if let Variance::Robust(codes) = variance {
        let clusters = codes.and_then(|codes| codes.iter().max()).map(|&most| most as usize);
        headroom::declare(
            clusters.unwrap_or(group.len()).min(group.len()),
            groups * size_of::<f64>(),
        );
    }
    if let Some(method) = method {
        headroom::declare(group.len(), PERMUTATION_ROW_BYTES);
        headroom::declare(1, method.fixed_bytes());
    }
    let risk = Tabulated::new(&observations, ties, true)?;
    let tables = risk.tables();
    let family = FlemingHarrington { rho: args.real("rho")?, gamma: args.real("gamma")? };
    let sample = Sample::new(&risk.sorted, &tables, group, groups, family)?;
    let sums = LogRank::new(&sample, variance)?;
    let mid_p = method.map(|method| MidP::new(&sample, method)).transpose()?;
    Ok(record([
        ("observed", sums.observed.into()),
        ("expected", sums.expected.into()),
        ("expected.events", sums.expected_events.into()),
        ("score", sums.score.into()),
        ("covariance", sums.covariance.into()),
        ("tails", mid_p.map_or(Output::Null, |p| vec![p.lower, p.upper].into())),
        ("exact", mid_p.map_or(Output::Null, |p| p.exact.into())),
    ]))
}

/// The quadratic form of any `score` in its `covariance`, and its degrees of freedom.
fn chi_square(args: &Fields) -> Outcome<Output> {
    let covariance = args.reals("covariance")?;
    headroom::declare(covariance.len(), size_of::<f64>());
    let form = ChiSquare::new(args.reals("score")?, covariance)?;
    Ok(record([("statistic", form.statistic.into()), ("df", (form.freedom as f64).into())]))
}
