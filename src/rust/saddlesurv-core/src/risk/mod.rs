//! From observations to the risk table: one sort, one pass.

mod key;
mod observations;
mod sorted;
mod table;
mod ties;

pub use key::{Kind, Record};
pub use observations::{Observations, Status};
pub use sorted::SortedObservations;
pub use table::{RiskTable, SquaredWeights};
pub use ties::Ties;
