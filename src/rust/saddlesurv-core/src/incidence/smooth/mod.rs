//! What follows from a smooth hazard for each cause.
//!
//! The likelihood of competing risks is a product over the causes, so each hazard is fitted
//! alone. Their errors are independent, unless the subjects' influences tie them together.
//!
//! - Ties between causes: The causes share the fall of log S at a time in proportion to their
//!   events. Censoring one cause after the other would understate every hazard in coarsely rounded
//!   data.
//! - Incidence: F_k is the integral of h_k S, by Gauss-Legendre rules on panels. In each panel the
//!   causes share the exact fall of S, so the states add up to 1 to rounding error.
//! - Limits, bands and `surv_draws`: Each posterior curve takes a hazard for every cause, and its
//!   incidences follow from them. The hazards are independent, unless the variance is robust.
//! - `simulate`: The earliest of one time from each cause's curve.

mod event_free;
mod first_event;
mod incidences;
mod subdistribution;

pub use event_free::EventFree;
pub use first_event::FirstEvent;
pub use incidences::Incidences;
pub use subdistribution::Subdistribution;
