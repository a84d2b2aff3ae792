//! The score test that the hazard ratios are the same in every subgroup.
//!
//! One set of ratios is fitted, with the subgroups as further strata. There subgroup l has the
//! score U_l and the information I_l, whose sum is I. Fitting leaves U_l - I_l I^-1 sum U, and the
//! test is the quadratic form of those. It needs no estimate within any subgroup.

use super::cox::{Cox, EventTable, TieRule};
use super::{ChiSquare, Sample, robust};
use crate::error::{Result, require};
use crate::influence::Sampling;
use crate::numeric::dense::{add_outer, product_with_transpose};

/// A variance that fitting leaves at less than this share of what it was is rounding error.
const CANCELLED: f64 = 1e-9;

/// The rows of one subgroup.
pub struct Subgroup<'a> {
    /// Its groups and strata.
    pub sample: Sample<'a>,
    /// How it was sampled, if the variance is to be robust.
    pub sampling: Option<Sampling<'a>>,
    /// Each of its clusters' numbers among those of all subgroups; or nothing, without clusters.
    pub clusters: &'a [i32],
}

/// The covariance of all the subgroups' scores at these `ratios`, end to end, before fitting.
fn covariance(
    subgroups: &[Subgroup],
    model: (&[f64], TieRule),
    informations: &[Vec<f64>],
) -> Result<Vec<f64>> {
    let size = model.0.len();
    let influences =
        |own: &Subgroup| own.sampling.map(|all| robust::influences(&own.sample, model, &all));
    let influences =
        subgroups.iter().map(|own| influences(own).transpose()).collect::<Result<Vec<_>>>()?;
    let (count, most) = (subgroups.len(), subgroups.iter().flat_map(|own| own.clusters).max());
    let mut covariance = vec![0.0; (count * size).pow(2)];
    for l in 0..count {
        let mut rows = vec![None; most.map_or(0, |&most| most.max(0) as usize + 1)];
        let own = influences[l].as_deref().unwrap_or_default().chunks_exact(size);
        subgroups[l]
            .clusters
            .iter()
            .zip(own.clone())
            .for_each(|(&k, row)| rows[k.max(0) as usize] = Some(row));
        for m in 0..count {
            let mut block = vec![0.0; size * size];
            match &influences[m] {
                None if l == m => block.clone_from(&informations[l]),
                None => {}
                Some(_) if l == m => {
                    own.clone().for_each(|row| add_outer(&mut block, 1.0, row, row))
                }
                Some(others) => {
                    for (&k, other) in subgroups[m].clusters.iter().zip(others.chunks_exact(size)) {
                        rows[k.max(0) as usize]
                            .inspect(|row| add_outer(&mut block, 1.0, row, other));
                    }
                }
            }
            for (g, row) in block.chunks(size).enumerate() {
                covariance[((l * size + g) * count + m) * size..][..size].copy_from_slice(row);
            }
        }
    }
    Ok(covariance)
}

/// The test among some `subgroups`, of the ratios against the `reference` that have estimates.
///
/// # Errors
/// If interrupted, or the subgroups do not have the same groups.
pub fn interaction(subgroups: &[Subgroup], reference: usize, ties: TieRule) -> Result<ChiSquare> {
    let size = subgroups.first().map_or(0, |own| own.sample.groups);
    require(
        subgroups.iter().all(|own| own.sample.groups == size),
        "the subgroups differ in their groups",
    )?;
    let tables = subgroups
        .iter()
        .map(|own| EventTable::new(&own.sample, ties))
        .collect::<Result<Vec<_>>>()?;
    let common = Cox::new(&EventTable::pooled(&tables), reference)?;
    let (ratios, all) = (common.ratios(), subgroups.len() * size);
    let (mut score, mut informations, mut projection) = (Vec::new(), Vec::new(), Vec::new());
    for table in &tables {
        let slopes = table.slopes(&ratios)?;
        let shares = product_with_transpose(&slopes.information, &common.covariance, size);
        for (g, row) in shares.chunks(size).enumerate() {
            let has_share = slopes.information[g * (size + 1)] > 0.0;
            let place = score.len() + g;
            projection.extend((0..all).map(|k| f64::from(has_share && k == place) - row[k % size]));
        }
        score.extend(slopes.score);
        informations.push(slopes.information);
    }
    let before = covariance(subgroups, (&ratios, ties), &informations)?;
    let mut after = product_with_transpose(
        &product_with_transpose(&projection, &before, all),
        &projection,
        all,
    );
    for k in (0..all).map(|k| k * (all + 1)) {
        after[k] *= f64::from(after[k] > CANCELLED * before[k]);
    }
    ChiSquare::new(&score, &after)
}
