//! Rank tests: the weighted log-rank statistic, its covariance, and its normal,
//! permutation and risk-set laws.

mod chi_square;
mod log_rank;
pub mod permutation;
pub mod risk_set;
mod robust;
mod sample;
mod walk;

pub use chi_square::{ChiSquare, trend};
pub use log_rank::{LogRank, Variance};
pub use sample::{Family, Sample};

/// The refusal when S^rho is too large for a double, as it can be for a negative rho.
const OVERFLOW: &str = "the test's weights overflow. Bring `rho` nearer to zero";
