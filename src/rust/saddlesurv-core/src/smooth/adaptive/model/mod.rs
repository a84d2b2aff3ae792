//! The spline for the log hazard, its prior and likelihood, and the estimate that they give.
//!
//! - The likelihood takes the hazard as level in each third of an interval between knots. An
//!   interval over six times as wide as a neighbour is split. Interval-censored data get at
//!   most 96. Doubling stops once it adds under a quarter to the knots.
//! - With 20,000 distinct times or more, and no tie of over 0.05% of the events, ties are taken as
//!   exact.
//! - The events' mean and standard deviation s in log time are read from 40 quantiles. With D
//!   events, s is replaced by sqrt(s^2 + (0.5 / D)^2). To keep the precision, the standardised log
//!   time u is replaced by 12 asinh(u / 12).
//! - The grid of roughness starts at bends of 0.7 / sqrt(D) and shifts of 0.3 / sqrt(D), and
//!   triples. It is explored beside every point whose log posterior is within 3 of the best. Each
//!   takes a few banded solves.
//! - In the last smoothing each coefficient has 0.05 more information, which holds it where no data
//!   do.

pub mod estimate;
pub mod knots;
pub mod likelihood;
mod pools;
pub mod posterior;
pub mod prior;
pub mod spline;
pub mod tail;
