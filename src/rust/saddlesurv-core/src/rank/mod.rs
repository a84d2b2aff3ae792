//! Rank tests: the weighted log-rank statistic, its covariance, and its normal,
//! permutation and risk-set laws. The overall hazard ratio comes from the same risk sets.

mod chi_square;
mod cox;
mod interaction;
mod log_rank;
pub mod permutation;
pub mod risk_set;
mod robust;
mod sample;
pub mod trend_law;
mod walk;

pub use chi_square::{ChiSquare, trend};
pub use cox::{Cox, EventTable, TieRule};
pub use interaction::{Subgroup, interaction};
pub use log_rank::{LogRank, Variance};
pub use sample::{Family, Sample};

/// The refusal when S^rho is too large for a double, as it can be for a negative rho.
const OVERFLOW: &str = "the test's weights overflow. Bring `rho` nearer to zero";
