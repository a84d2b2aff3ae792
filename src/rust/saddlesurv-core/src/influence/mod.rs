//! Each subject's influence: the one source of how estimates vary together.
//!
//! A subject's influence U on an estimate is the derivative in its log weight. The covariance of
//! two estimates is the sum over clusters of the products of their summed U, whether they are of
//! two times, two causes or two groups. That is the infinitesimal jackknife.
//!
//! [`Spells`] say who was at risk when, and a [`Pair`] of them which clusters two groups share.
//! [`balance`] finds the weights that adjust a group for covariates, and [`Adjustment`] is what
//! those do to an influence.
//!
//! A fit keeps, for each row, the rows of the risk table on which it was at risk, its cause, its
//! weight and its subject. No matrix of subjects by times is formed.
//!
//! - Two step curves, at any times: One pass carries forward the sums of products of the subjects'
//!   influences and weights at risk.
//! - Two areas: Each row's influence is a difference of two cumulative sums.
//! - Two quantiles of steps: Each takes its standard error from its limits, and the correlation
//!   from the two curves there.
//! - A band of steps: The critical value uses the correlation between neighbouring times.
//! - Splines: Scores are summed within the spline's panels. Draws of different groups and causes
//!   are mixed by one Cholesky factor, for at most 5,000 coefficients in all.

mod adjustment;
mod balance;
pub(crate) mod jackknife;
mod pair;
mod residuals;
mod running;
mod spells;
mod timeline;

pub use adjustment::Adjustment;
pub use balance::{Balanced, Covariates, GroupBalance, balance};
pub use pair::Pair;
pub use residuals::{Residuals, Statistic};
pub use running::{RowSlopes, RunningEstimate};
pub use spells::{Sampling, SpellTable, Spells};
