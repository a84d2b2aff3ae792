//! The routines for rank tests.

use crate::convert::input::{Fields, malformed};
use crate::convert::observations::sort;
use crate::convert::output::record;
use crate::convert::result::Output;
use crate::convert::spells;
use crate::failure::Outcome;
use crate::memory::headroom;
use saddlesurv_core::rank::permutation::{Method, MidP};
use saddlesurv_core::rank::risk_set::{MOST_OUTCOMES, RiskSetLaw};
use saddlesurv_core::rank::trend_law::trend_mid_p;
use saddlesurv_core::rank::{ChiSquare, Family, LogRank, Sample, Variance};
use saddlesurv_core::risk::Ties;

/// The most working memory for a row of a permutation test: its score, its class, its
/// partial sums, and its share of the states of an enumeration.
const PERMUTATION_ROW_BYTES: usize = 600;

/// The same for an outcome of a risk set's draw, in vectors that double as they grow.
pub const OUTCOME_BYTES: usize = 84;

/// The most for the convolution of a trend.
const CONVOLUTION_BYTES: usize = 200_000_000;

/// Runs the routine `rank_name`.
pub fn dispatch(name: &str, args: &Fields) -> Outcome<Output> {
    match name {
        "sums" => sums(args),
        "trend" => trend(args),
        "chi_square" => chi_square(args),
        _ => Err(malformed(name)),
    }
}

/// The weighted log-rank sums, and the mid-p-values if a `permutation` method is named, with
/// the p-value of equal `follow.up`. With the groups' `scores`, they are those of the risk sets.
fn sums(args: &Fields) -> Outcome<Output> {
    let observations = args.list("observations")?;
    let (group, groups) = (observations.integers("group")?, args.count("groups")?);
    let ties = if args.flag("timefix")? { Ties::Guarded } else { Ties::Exact };
    let sampling = spells::sampling(&observations)?;
    let variances = [
        ("hypergeometric", Variance::Hypergeometric),
        ("breslow", Variance::Breslow),
        ("robust", Variance::Robust(&sampling)),
    ];
    let variance = args.choice("variance", &variances)?;
    let methods = [
        ("automatic", Method::Automatic),
        ("exact", Method::Exact),
        ("saddlepoint", Method::Saddlepoint),
    ];
    let method = args.optional("permutation", |args, name| args.choice(name, &methods))?;

    headroom::declare(groups * groups, 2 * size_of::<f64>());
    if let Variance::Robust(_) = variance {
        let clusters =
            sampling.subjects.and_then(|codes| codes.iter().max()).map(|&most| most as usize);
        let by_row = sampling.adjustment.map_or(0, |_| group.len());
        headroom::declare(
            clusters.unwrap_or(group.len()).min(group.len()) + by_row,
            groups * size_of::<f64>(),
        );
    }
    if let Some(method) = method {
        headroom::declare(group.len(), PERMUTATION_ROW_BYTES);
        headroom::declare(1, method.fixed_bytes());
    }
    // The pooled risk tables.
    headroom::declare(group.len(), 4 * size_of::<f64>());
    let sorted = sort(&observations, ties, true)?;
    let (rho, gamma) = (args.real("rho")?, args.real("gamma")?);
    let families = [
        ("fleming-harrington", Family::FlemingHarrington { rho, gamma }),
        ("gehan", Family::Gehan),
        ("tarone-ware", Family::TaroneWare),
    ];
    let family = args.choice("family", &families)?;
    let sample = Sample::new(&sorted, group, groups, family)?;
    let sums = LogRank::new(&sample, variance)?;
    let mid_p = method.map(|method| MidP::new(&sample, method)).transpose()?;
    let mut tails = mid_p.map(|p| [p.lower, p.upper]);
    if let Some(scores) = args.optional("scores", Fields::reals)? {
        let ways = |&d: &f64| (groups as f64).powf(d).min(MOST_OUTCOMES.max(groups) as f64);
        let mut outcomes = 0.0;
        for stratum in 0..sample.strata() {
            outcomes += sample.table(stratum)?.events.iter().map(ways).sum::<f64>();
        }
        headroom::declare(outcomes as usize, OUTCOME_BYTES);
        headroom::declare(usize::from(groups > 2), CONVOLUTION_BYTES);
        tails = Some(trend_mid_p(&sample, scores)?);
    }
    let follow_up = method.map(|_| RiskSetLaw::of_censorings(&sample)?.mid_p()).transpose()?;
    Ok(record([
        ("follow.up", follow_up.map_or(Output::Null, |[a, b]| (2.0 * a.min(b)).into())),
        ("observed", sums.observed.into()),
        ("expected", sums.expected.into()),
        ("expected.events", sums.expected_events.into()),
        ("score", sums.score.into()),
        ("covariance", sums.covariance.into()),
        ("tails", tails.map_or(Output::Null, |tails| tails.to_vec().into())),
        ("exact", mid_p.map_or(Output::Null, |p| p.exact.into())),
    ]))
}

/// The quadratic form of any `score` in its `covariance`, with its degrees of freedom and
/// p-value; and its root `z`, with the sign of the last score, and the two `tails` of that.
fn chi_square(args: &Fields) -> Outcome<Output> {
    let (score, covariance) = (args.reals("score")?, args.reals("covariance")?);
    headroom::declare(covariance.len(), size_of::<f64>());
    let form = ChiSquare::new(score, covariance)?;
    let (z, tails) = form.signed_root(score.last().copied().unwrap_or(0.0));
    Ok(record([
        ("statistic", form.statistic.into()),
        ("df", (form.freedom as f64).into()),
        ("p.value", form.p_value().into()),
        ("z", z.into()),
        ("tails", tails.to_vec().into()),
    ]))
}

/// The `score` and `covariance` of the groups, as those of a trend in their `scores`.
fn trend(args: &Fields) -> Outcome<Output> {
    let [score, scores] = args.columns(["score", "scores"])?;
    let (score, variance) = saddlesurv_core::rank::trend(score, args.reals("covariance")?, scores)?;
    Ok(record([("score", score.into()), ("covariance", variance.into())]))
}
