//! From the risk table to a step curve, and what is read from one.

mod contrast;
mod copula;
mod curve;
mod empirical;
mod hazard_step;
mod influence;
mod interval;
mod kaplan_meier;
mod peterson;
mod presmoothed;
mod proportion;
pub mod quantile;
mod recursion;
pub mod restricted_mean;
mod rounding;
pub mod simultaneous;
mod slud;
mod table;
mod tipping;
mod turnbull;

pub use contrast::{Contrast, Effect, Estimate};
pub use copula::{Copula, CopulaPass, Family};
pub use curve::{CurveColumns, StepCurve};
pub use empirical::{ReducedSample, Subjects};
pub use interval::{Interval, Transform};
pub use kaplan_meier::{KaplanMeier, RiskSets, failing_rows};
pub use peterson::WorstCase;
pub use presmoothed::{presmooth, presmoothing_bandwidth};
pub use proportion::{ProportionInterval, ProportionMethod};
pub use recursion::Recursion;
pub use restricted_mean::Horizon;
pub use rounding::Unrounded;
pub use slud::{Dropouts, Formula, Slud, SludPass};
pub use table::StepTable;
pub use tipping::{Comparison, Endpoint};
pub use turnbull::{Bootstrap, Censored, Turnbull};
