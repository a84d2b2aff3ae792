//! Competing risks: the Aalen-Johansen estimate, its smooth version, and Gray's test.
//!
//! At time t_j, n_j are at risk, d_j fail from any cause and d_jk from cause k. S is
//! freedom from any event, and F_k the cumulative incidence of cause k.

mod aalen_johansen;
mod gray;
mod smooth;
mod specific;
mod table;
mod tally;
mod time_lost;

pub use aalen_johansen::{AalenJohansen, CauseCurve, event_free_survival};
pub use gray::GrayScore;
pub use smooth::{EventFree, FirstEvent, Incidences, Subdistribution};
pub use specific::cause_specific_curve;
pub use table::CauseTable;
pub use tally::count_causes;
pub use time_lost::{time_lost, time_lost_influences};
