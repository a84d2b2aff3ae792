//! Each subject's influence: the one source of how estimates vary together.
//!
//! A subject's influence U on an estimate is the derivative in its log weight. The covariance of
//! two estimates is the sum over clusters of the products of their summed U, whether they are of
//! two times, two causes or two groups. That is the infinitesimal jackknife.
//!
//! [`Spells`] say who was at risk when, and a [`Pair`] of them which clusters two groups share.
//! [`balance`] finds the weights that adjust a group for covariates, and [`Adjustment`] is what
//! those do to an influence.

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
