//! A distribution over whole curves, and the limits that are its quantiles.
//!
//! A curve's randomness is a vector of independent standard normal values. Limits come from
//! one fixed set of such vectors, so they are the same on every call.
//!
//! There are 1024 fixed curves: Sobol points and their negatives, made uncorrelated. Their first
//! dimensions go to the two ends of the spline, and then to ever finer points between. Quantiles
//! beyond 2.2 standard deviations are extended along the line from 1 to 2.2. The limits of a single
//! hazard have a closed form. Those of survival are interpolated between two points in each
//! interval. While the cumulative hazard is close to normal, they come from its first three
//! moments, which err less than its order statistics. Every other limit is the mean of the 2% of
//! the draws nearest to its quantile, so that a band does not jitter.

mod bands;
mod contrast;
mod joint;
mod limits;
mod normals;
mod order;
mod reader;
mod sweep;

pub use contrast::contrasts;
pub use joint::{FixedCurves, JointNormals, joint_cumhazards};
pub use reader::random_values;

use super::SmoothCurve;
use crate::influence::Statistic;

/// A hazard with a posterior distribution.
pub trait RandomHazard: Sync {
    /// The number of normal values that make one curve.
    fn dimension(&self) -> usize;

    /// The subjects' influences on those values, if the subjects are known.
    fn influence(&self) -> Option<&Statistic<'_>>;

    /// The hazard of another group on which it depends. Its normal values follow the own.
    fn lender(&self) -> Option<&dyn RandomHazard> {
        None
    }

    /// Times, up to the largest double, between which its curves have no detail.
    fn nodes(&self) -> Vec<f64>;

    /// Its curves, given a row of `normals` for each dimension and a column for each curve.
    /// They are integrated in so many `cells` between two nodes.
    fn paths(&self, normals: &[&[f64]], cells: usize) -> Box<dyn Paths + '_>;

    /// The quantiles of the hazard at `time`, at these normal `scores`, if they have a closed form.
    fn hazard_quantiles(&self, time: f64, scores: [f64; 4]) -> Option<[f64; 4]>;
}

/// Many curves of one [`RandomHazard`]. Each method gives a value for each curve.
pub trait Paths {
    /// H(0).
    fn jumps(&self) -> Vec<f64>;

    /// Adds H(`to`) - H(`from`) to `sums`. No node lies between the two.
    fn add_rises(&self, from: f64, to: f64, sums: &mut [f64]);

    /// h(`time`).
    fn hazards(&self, time: f64) -> Vec<f64>;
}

/// The distribution of a curve that follows from random hazards.
#[derive(Clone)]
pub struct Posterior<'a> {
    /// The estimate.
    pub curve: &'a dyn SmoothCurve,
    /// The hazard of each cause; or the one hazard.
    pub causes: Vec<&'a dyn RandomHazard>,
    /// The cause whose incidence is meant, as a distribution; or none, for the first event.
    pub own: Option<usize>,
}

impl<'a> Posterior<'a> {
    /// That of `curve`, if each of its `causes` has one.
    pub fn of_causes(
        curve: &'a dyn SmoothCurve,
        causes: &[&'a dyn SmoothCurve],
        own: Option<usize>,
    ) -> Option<Self> {
        let each = causes.iter().map(|cause| Some(cause.posterior()?.causes[0]));
        Some(Self { curve, causes: each.collect::<Option<_>>()?, own })
    }

    /// The hazards of the group on which it depends, if any.
    pub fn lenders(&self) -> Vec<&'a dyn RandomHazard> {
        self.causes.iter().filter_map(|&cause| cause.lender()).collect()
    }

    /// Zero, and the nodes of all causes. Those of many causes are thinned to twice the number of
    /// one, or else the work for each cause would grow as the square of their number.
    fn nodes(&self) -> Vec<f64> {
        let mut all: Vec<f64> = self.causes.iter().flat_map(|cause| cause.nodes()).collect();
        all.sort_by(f64::total_cmp);
        let kept = all.rchunks((self.causes.len() / 2).max(1)).rev().map(|run| run[run.len() - 1]);
        let mut nodes: Vec<f64> = std::iter::once(0.0).chain(kept).collect();
        nodes.dedup();
        nodes
    }
}

/// The number of normal values that make one curve of each of these `hazards`.
pub fn dimension(hazards: &[&dyn RandomHazard]) -> usize {
    hazards.iter().map(|hazard| hazard.dimension()).sum()
}
