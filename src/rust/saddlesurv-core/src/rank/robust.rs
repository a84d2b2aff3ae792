//! The sandwich covariance of the score (Lin and Wei 1989).

use super::sample::Sample;
use crate::error::Result;
use crate::influence::Sampling;
use crate::numeric::dense::add_times;
use crate::numeric::vector::add_scaled;
use crate::parallel;
use crate::risk::Kind;

/// Where residuals cancel within every cluster, rounding leaves a variance near
/// 1e-30 of the model's. Anything below this share is taken for that.
const CANCELLED: f64 = 1e-20;

/// The sum of U U' over clusters. `model` is the model-based covariance, which
/// is exactly zero for a group that is never compared with another.
pub(super) fn covariance(sample: &Sample, sampling: &Sampling, model: &[f64]) -> Result<Vec<f64>> {
    let (groups, observations) = (sample.groups, sample.sorted.observations());
    let mut covariance = vec![0.0; groups * groups];
    for block in influences(sample, sampling)?.chunks(groups * 256) {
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
        if model[diagonal] == 0.0 || covariance[diagonal] < CANCELLED * heaviest * model[diagonal] {
            for h in 0..groups {
                (covariance[g * groups + h], covariance[h * groups + g]) = (0.0, 0.0);
            }
        }
    }
    Ok(covariance)
}

/// Each cluster's influence on the scores.
fn influences(sample: &Sample, sampling: &Sampling) -> Result<Vec<f64>> {
    let (groups, rows) = (sample.groups, sample.sorted.observations().time.len());
    let clusters = sampling.count(rows)?;
    let Some(adjustment) = sampling.adjustment else {
        return residuals(sample, clusters, |row| sampling.subject(row));
    };
    let (mut by_row, mut sums) =
        (residuals(sample, rows, |row| row)?, vec![0.0; clusters * groups]);
    adjustment.apply(&mut by_row, groups);
    for (row, own) in by_row.chunks(groups).enumerate() {
        add_times(&mut sums[sampling.subject(row) * groups..], 1.0, own);
    }
    Ok(sums)
}

/// With the weights fixed, the U of each of so many `clusters`: the sum over its rows, and over
/// the times at which they are at risk, of weight * W (Z - p) (dN - d/n). Z marks the row's group,
/// p_g is n_g / n, and dN is 1 at the row's own event.
fn residuals(
    sample: &Sample,
    clusters: usize,
    cluster: impl Fn(usize) -> usize,
) -> Result<Vec<f64>> {
    let (groups, observations) = (sample.groups, sample.sorted.observations());
    let mut residuals = vec![0.0; clusters * groups];
    // Adds factor * weight * (Z total - parts) to the row's cluster.
    let mut add = |row: usize, factor: f64, total: f64, parts: &[f64]| {
        // The copies of a row are independent subjects.
        let (place, weight) = (cluster(row), observations.squared_weight(row).sqrt());
        let own = sample.group(row);
        for (g, (sum, part)) in residuals[place * groups..].iter_mut().zip(parts).enumerate() {
            *sum += factor * weight * (if g == own { total } else { 0.0 } - part);
        }
    };
    for stratum in 0..sample.strata() {
        // The sums of W d/n and of W p d/n over all later times.
        let (mut hazard, mut shares) = (0.0, vec![0.0; groups]);
        sample.walk_back(stratum, |set| {
            let n = set.all_at_risk;
            for (_, kind, row) in set.records.iter().map(|record| record.parts()) {
                add(row, if kind == Kind::Entry { -1.0 } else { 1.0 }, hazard, &shares);
                if kind == Kind::Event && set.all_events > 0.0 {
                    add(row, set.weight / n, n, set.at_risk);
                }
            }
            if set.all_events > 0.0 {
                let step = set.weight * set.all_events / n / n;
                hazard += step * n;
                add_scaled(&mut shares, step, set.at_risk);
            }
        })?;
        if observations.entry.is_none() {
            for record in sample.times(stratum).flatten() {
                add(record.parts().2, -1.0, hazard, &shares);
            }
        }
    }
    Ok(residuals)
}
