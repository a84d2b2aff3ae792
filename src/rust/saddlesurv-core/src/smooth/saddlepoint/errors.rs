//! Standard errors of the repaired curve.

use super::{RepairedCurve, Source};
use crate::numeric::vector::{add_scaled, norm};
use crate::saddle::{Approximation, Quantity};
use crate::smooth::{Pivot, Point};

impl RepairedCurve {
    fn loadings(&self, at: &Approximation, pivot: Pivot) -> Vec<f64> {
        let quantity = match pivot {
            Pivot::Cumhaz => Quantity::Cumhaz,
            Pivot::LogHazard => Quantity::LogHazard,
            Pivot::LogDensity => Quantity::LogDensity,
        };
        let noise = self.engine.noise.as_ref();
        noise.map_or(vec![f64::NAN], |noise| noise.loadings(&self.engine.inversion, at, quantity))
    }

    /// A patch's error as a weighted sum of the errors at the nodes beside it.
    /// Before the first node and after the last, the error of H keeps its share
    /// of H.
    fn patch_weights(
        &self,
        next: usize,
        cumhaz: f64,
        pivot: Pivot,
    ) -> impl Iterator<Item = (usize, f64)> {
        let scaled = |k: usize| {
            Some((k, if pivot == Pivot::Cumhaz { cumhaz / self.nodes[k].cumhaz } else { 1.0 }))
        };
        let weights = match (next.checked_sub(1), self.nodes.get(next)) {
            (None, None) => [None, None],
            (None, Some(_)) => [scaled(next), None],
            (Some(k), None) => [scaled(k), None],
            (Some(k), Some(to)) => {
                let share = (cumhaz - self.nodes[k].cumhaz) / (to.cumhaz - self.nodes[k].cumhaz);
                [Some((k, 1.0 - share)), Some((next, share))]
            }
        };
        weights.into_iter().flatten()
    }

    /// The design effect's factor on a standard error.
    pub(super) fn inflation(&self, time: f64) -> f64 {
        self.errors.as_ref().map_or(f64::NAN, |errors| errors.0.inflation_at(time))
    }

    /// The standard error of `pivot` at a `point` that came from `source`.
    pub(super) fn error(&self, point: Point, source: Source, pivot: Pivot) -> f64 {
        let direct = |at: &Approximation| norm(&self.loadings(at, pivot));
        match source {
            // The error of log h has a pole where the slope vanishes; that of h has none.
            Source::Stretch(k, stretch, position) => {
                let scale = |hazard: f64| if pivot == Pivot::Cumhaz { 1.0 } else { hazard };
                let variances = self.caches[k].variances[pivot as usize].get_or_init(|| {
                    stretch.interpolate(|node| (direct(&node.at) * scale(node.hazard)).powi(2))
                });
                variances.at(stretch.share(position)).0.abs().sqrt()
                    / scale(stretch.at(position).hazard).abs()
            }
            Source::Solved(at) => direct(&at),
            // With no formula to go by, the curve is as uncertain as a count of one.
            Source::Patch(_) if self.nodes.is_empty() => {
                if pivot == Pivot::Cumhaz {
                    point.cumhaz
                } else {
                    1.0
                }
            }
            Source::Patch(next) => {
                let at_node = |k: usize| {
                    *self.caches[k].errors[pivot as usize].get_or_init(|| direct(&self.nodes[k].at))
                };
                self.patch_weights(next, point.cumhaz, pivot)
                    .map(|(k, weight)| weight * at_node(k))
                    .sum()
            }
        }
    }

    /// Adds `weight` times the loadings of H at `time` to `sum`.
    pub(super) fn add_loadings(&self, sum: &mut Vec<f64>, time: f64, weight: f64) {
        let mut add = |share: f64, at: &Approximation| {
            add_scaled(sum, weight * share, &self.loadings(at, Pivot::Cumhaz))
        };
        match self.evaluate(time) {
            (_, Source::Stretch(k, _, position)) => {
                self.solve(k, position).iter().for_each(|node| add(1.0, &node.at))
            }
            (_, Source::Solved(at)) => add(1.0, &at),
            (point, _) if self.nodes.is_empty() => add_scaled(sum, weight, &[point.cumhaz]),
            (point, Source::Patch(next)) => self
                .patch_weights(next, point.cumhaz, Pivot::Cumhaz)
                .for_each(|(k, share)| add(share, &self.nodes[k].at)),
        }
    }
}
