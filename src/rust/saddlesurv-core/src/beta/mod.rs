//! Beta-product limits for survival (Fay, Brittain and Proschan 2013), and melded limits for
//! two groups (Fay, Proschan and Brittain 2015), by saddlepoint inversion.
//!
//! Each event gives an exponential variable whose rate is the number then at risk. X is their
//! sum up to a time, and X+ has one more term, whose rate is the number at risk just after it.
//! The cumulative hazard has its lower limit from X and its upper limit from X+.

mod gamma_sum;
mod limits;
mod melded;
mod rates;

pub use limits::{BetaProduct, Form, Moment};
pub use melded::{Melding, Outcome};
