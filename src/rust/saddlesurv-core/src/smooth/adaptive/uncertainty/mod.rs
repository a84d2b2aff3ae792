//! The uncertainty of the estimate: a normal error of the coefficients, and the curves it gives.

pub mod covariance;
pub mod draws;
pub mod sandwich;
pub mod visits;
