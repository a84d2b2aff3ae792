//! The uncertainty of the estimate: a normal error of the coefficients, and the curves it gives.
//!
//! Two refinements of the link g of `?surv_smooth` act only on unusual curves:
//!
//! - The estimate is next to nothing, as long before the first event: At k standard deviations up,
//!   the cube is at least the rate that would give k^2 events in all the time at risk. The
//!   exponential still bounds it.
//! - Visits or coarse ties fix H at certain times, which are found as local minima of its variance:
//!   The curvature of g would blur H there. So between two such times each curve is scaled, to rise
//!   by the estimate's rise times g of its mean error. The closed form for the hazard's limits
//!   ignores this.

pub mod covariance;
pub mod draws;
pub mod sandwich;
pub mod visits;
