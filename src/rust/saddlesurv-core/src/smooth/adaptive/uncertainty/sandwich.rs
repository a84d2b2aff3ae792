//! The covariance of a spline whose subjects are known.
//!
//! A subject's influence on the coefficients is U = A s, for its score s and the posterior
//! covariance A. Of the model's covariance, the share V is what those U would give if subjects
//! were independent and alike in weight. That share is replaced by the sum of U U' over clusters.
//! The prior's share and the allowances for smoothing stay as they are.
//!
//! V comes from the same events as U, so their chance number cancels. Without delayed entry, equal
//! weights then change nothing. In a direction in which V is more than the whole covariance, U is
//! scaled down to fit. A few clusters can agree by chance, so then the sum is raised to V wherever
//! it falls short.
//!
//! The likelihood takes Kish's effective number of events. That is lowered if the rows of a cluster
//! fail at the very same time, as copies do, which would otherwise make the curve rough. After the
//! last event it takes the survivors' effective number, if that is lower, so that one heavy
//! survivor does not count as many.

use crate::error::Result;
use crate::influence::{Residuals, Statistic};
use crate::numeric::bspline::{Splines, add_window};
use crate::numeric::dense::{
    Cholesky, add_outer, add_times, dot, eigen, product_with_transpose, transpose,
};
use crate::smooth::adaptive::data::{Bin, Grouped, Span, Spans};
use crate::smooth::adaptive::model::knots::Panels;
use crate::smooth::constants::FEW_CLUSTERS;

/// One group's scores for a spline's coefficients.
pub struct Scores<'a> {
    /// At first the scores, and in the end the influences.
    pub statistic: Statistic<'a>,
    efficiency: f64,
}

impl<'a> Scores<'a> {
    /// The scores of the subjects behind some `counts`, which the likelihood took at this
    /// `efficiency`. `in_panel` gives the density of the events in a panel, up to a factor, and
    /// the score of one event there.
    pub fn new(
        (residuals, efficiency): (Residuals<'a>, f64),
        counts: Grouped<[Bin]>,
        panels: &Panels,
        in_panel: impl Fn(usize) -> (f64, Splines),
    ) -> Result<Self> {
        let (size, edges) = (panels.basis.size(), &panels.edges);
        let mut slopes = vec![0.0; counts.data.len() * size];
        for (bin, slopes) in counts.data.chunks(1).zip(slopes.chunks_mut(size)) {
            Grouped { data: bin, ..counts }.for_each(edges, |Span { from, to, events, .. }| {
                let [first, last] = [from, to].map(|time| panels.find(time, 0));
                let overlap = |k: usize| match first == last {
                    true => 1.0,
                    false => in_panel(k).0 * (to.min(edges[k + 1]) - from.max(edges[k])),
                };
                let whole: f64 = (first..=last).map(overlap).sum();
                for k in (first..=last).filter(|_| whole > 0.0) {
                    let (share, at) = (events * overlap(k) / whole, in_panel(k).1);
                    add_window(&mut slopes[at.interval..], efficiency * share, &at.values);
                }
            });
        }
        let ends = counts.data.iter().map(|bin| bin.end).collect();
        Ok(Self {
            statistic: Statistic::new(residuals, ends, transpose(&slopes, size))?,
            efficiency,
        })
    }
}

/// V, for the statistics as they stand.
fn of_counts(groups: &[Scores]) -> Vec<f64> {
    let each = groups.iter().map(|own| own.statistic.covariance_of_counts(own.efficiency));
    each.reduce(|a, b| a.iter().zip(b).map(|(a, b)| a + b).collect()).unwrap_or_default()
}

/// Makes `covariance` robust, and turns the scores of the `groups` into influences. `posterior`
/// is A.
pub fn allow_for_subjects(covariance: &mut [f64], posterior: &[f64], groups: &mut [Scores]) {
    let size = covariance.len().isqrt();
    // The work is done on a scale on which the model's covariance is the identity.
    let factor = Cholesky::of_covariance(covariance.to_vec(), size);
    for Scores { statistic, .. } in groups.iter_mut() {
        *statistic = statistic.map(|scores| {
            let mut influences = product_with_transpose(posterior, scores, size);
            factor.whiten(&mut influences);
            influences
        });
    }
    let excesses: Vec<_> = eigen(of_counts(groups)).into_iter().filter(|at| at.0 > 1.0).collect();
    for Scores { statistic, .. } in groups.iter_mut() {
        *statistic = statistic.map(|whitened| {
            let mut scaled = whitened.to_vec();
            for (share, direction) in &excesses {
                let change = (1.0 / share.sqrt() - 1.0) * dot(direction, whitened);
                add_times(&mut scaled, change, direction);
            }
            scaled
        });
    }
    let mut change: Vec<f64> = of_counts(groups).iter().map(|share| -share).collect();
    for (a, b) in groups.iter().flat_map(|a| groups.iter().map(move |b| (a, b))) {
        if a.statistic.is_linked(&b.statistic) {
            add_times(&mut change, 1.0, &a.statistic.covariance(&b.statistic));
        }
    }
    let clusters = groups.iter().map(|own| own.statistic.clusters()).min().unwrap_or(0);
    let doubt = 1.0 / (1.0 + (clusters as f64 / FEW_CLUSTERS.0).powi(FEW_CLUSTERS.1));
    if doubt > 1e-9 {
        for (gain, direction) in eigen(change.clone()).into_iter().filter(|at| at.0 < 0.0) {
            add_outer(&mut change, -doubt * gain, &direction, &direction);
        }
    }
    let restored =
        |rows: &[f64]| rows.chunks(size).flat_map(|row| factor.times(row)).collect::<Vec<_>>();
    add_times(covariance, 1.0, &restored(&transpose(&restored(&change), size)));
    groups.iter_mut().for_each(|own| own.statistic = own.statistic.map(|row| factor.times(row)));
}
