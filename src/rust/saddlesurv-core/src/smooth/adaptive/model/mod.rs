//! The spline for the log hazard, its prior and likelihood, and the estimate that they give.

pub mod estimate;
pub mod knots;
pub mod likelihood;
mod pools;
pub mod posterior;
pub mod prior;
pub mod spline;
pub mod tail;
