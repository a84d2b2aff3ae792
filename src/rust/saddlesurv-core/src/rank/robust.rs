//! The sandwich covariance of the score (Lin and Wei 1989).

use super::cox::TieRule;
use super::sample::Sample;
use crate::error::Result;
use crate::influence::Sampling;
use crate::numeric::dense::add_times;
use crate::parallel;
use crate::risk::Kind;

/// Where residuals cancel within every cluster, rounding leaves a variance near
/// 1e-30 of the model's. Anything below this share is taken for that.
const CANCELLED: f64 = 1e-20;

/// The groups' hazard ratios at which the score is taken, and the rule for ties. A group whose
/// ratio is 0 is left out.
pub(super) type Model<'a> = (&'a [f64], TieRule);

/// The sum of U U' over clusters. The model-based `variances` are exactly zero for a group that is
/// never compared with another.
pub(super) fn covariance(
    sample: &Sample,
    model: Model,
    sampling: &Sampling,
    variances: &[f64],
) -> Result<Vec<f64>> {
    let (groups, observations) = (sample.groups, sample.sorted.observations());
    let mut covariance = vec![0.0; groups * groups];
    for block in influences(sample, model, sampling)?.chunks(groups * 256) {
        parallel::checkpoint()?;
        for residual in block.chunks(groups) {
            for (row, own) in covariance.chunks_mut(groups).zip(residual) {
                row.iter_mut().zip(residual).for_each(|(cell, other)| *cell += own * other);
            }
        }
    }
    let heaviest = observations.weight.map_or(1.0, |all| all.iter().fold(0.0, |a, &b| b.max(a)));
    for g in 0..groups {
        let diagonal = g * groups + g;
        if variances[g] == 0.0 || covariance[diagonal] < CANCELLED * heaviest * variances[g] {
            for h in 0..groups {
                (covariance[g * groups + h], covariance[h * groups + g]) = (0.0, 0.0);
            }
        }
    }
    Ok(covariance)
}

/// Each cluster's influence on the scores.
pub(super) fn influences(sample: &Sample, model: Model, sampling: &Sampling) -> Result<Vec<f64>> {
    let (groups, rows) = (sample.groups, sample.sorted.observations().time.len());
    let clusters = sampling.count(rows)?;
    let Some(adjustment) = sampling.adjustment else {
        return residuals(sample, model, clusters, |row| sampling.subject(row));
    };
    let (mut by_row, mut sums) =
        (residuals(sample, model, rows, |row| row)?, vec![0.0; clusters * groups]);
    adjustment.apply(&mut by_row, groups);
    for (row, own) in by_row.chunks(groups).enumerate() {
        add_times(&mut sums[sampling.subject(row) * groups..], 1.0, own);
    }
    Ok(sums)
}

/// With the weights fixed, the U of each of so many `clusters`: the sum over its rows, and over
/// the times at which they are at risk, of weight * W (Z - p) (dN - r d / sum r n). Z marks the
/// row's group, r is its ratio, p_g is r_g n_g / sum r n, and dN is 1 at the row's own event. Under
/// Efron's rule each step has its own p, and a row that fails is at risk for a falling share.
fn residuals(
    sample: &Sample,
    (ratios, ties): Model,
    clusters: usize,
    cluster: impl Fn(usize) -> usize,
) -> Result<Vec<f64>> {
    let (groups, observations) = (sample.groups, sample.sorted.observations());
    let mut residuals = vec![0.0; clusters * groups];
    // Adds weight * (Z total - parts) to the row's cluster, times a + b r for the given a and b.
    let mut add = |row: usize, [fixed, by_ratio]: [f64; 2], (total, parts): &(f64, Vec<f64>)| {
        // The copies of a row are independent subjects.
        let (own, place) = (sample.group(row), cluster(row));
        let weight = (fixed + by_ratio * ratios[own]) * observations.squared_weight(row).sqrt();
        for (g, (sum, part)) in residuals[place * groups..].iter_mut().zip(parts).enumerate() {
            *sum += weight * (if g == own { *total } else { 0.0 } - part);
        }
    };
    let mut shares = vec![0.0; groups];
    for stratum in 0..sample.strata() {
        // Each is a sum of terms, with their sum times p: the hazard at all later times, the
        // events at this time, and the hazard that those who fail at it are spared.
        let [mut later, mut failed, mut spared] = [(); 3].map(|()| (0.0, vec![0.0; groups]));
        sample.walk_back(stratum, |set| {
            for (_, kind, row) in set.records.iter().map(|record| record.parts()) {
                add(row, [0.0, if kind == Kind::Entry { -1.0 } else { 1.0 }], &later);
            }
            if !set.events.iter().zip(ratios).any(|(&events, &ratio)| events * ratio > 0.0) {
                return;
            }
            let steps = ties.steps(sample, set);
            for sums in [&mut failed, &mut spared] {
                sums.0 = 0.0;
                sums.1.fill(0.0);
            }
            for gone in (0..steps as usize).map(|j| j as f64 / steps) {
                (0..groups)
                    .for_each(|g| shares[g] = ratios[g] * (set.at_risk[g] - gone * set.events[g]));
                let (total, part) = (shares.iter().sum::<f64>(), set.weight / steps);
                let hazard = part * set.all_events / total;
                for (sums, term) in
                    [(&mut later, hazard), (&mut failed, part), (&mut spared, gone * hazard)]
                {
                    sums.0 += term;
                    add_times(&mut sums.1, term / total, &shares);
                }
            }
            for (_, _, row) in
                set.records.iter().map(|record| record.parts()).filter(|at| at.1 == Kind::Event)
            {
                add(row, [1.0, 0.0], &failed);
                if steps > 1.0 {
                    add(row, [0.0, 1.0], &spared);
                }
            }
        })?;
        if observations.entry.is_none() {
            sample
                .times(stratum)
                .flatten()
                .for_each(|record| add(record.parts().2, [0.0, -1.0], &later));
        }
    }
    Ok(residuals)
}
