//! What follows from a smooth hazard for each cause.
//!
//! The likelihood of competing risks is a product over the causes, so each hazard is fitted
//! alone. Their errors are independent, unless the subjects' influences tie them together.

mod event_free;
mod first_event;
mod incidences;
mod subdistribution;

pub use event_free::EventFree;
pub use first_event::FirstEvent;
pub use incidences::Incidences;
pub use subdistribution::Subdistribution;
