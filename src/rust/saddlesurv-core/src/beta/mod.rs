//! Beta-product limits for survival (Fay, Brittain and Proschan 2013), and melded limits for
//! two groups (Fay, Proschan and Brittain 2015), by saddlepoint inversion.
//!
//! Each event gives an exponential variable whose rate is the number then at risk. X is their
//! sum up to a time, and X+ has one more term, whose rate is the number at risk just after it.
//! The cumulative hazard has its lower limit from X and its upper limit from X+.
//!
//! - The tail is that of Lugannani and Rice, with the next term of Daniels (1987), "Tail
//!   probability approximations". One exponential variable has its closed form.
//! - Rates within 7% of each other are merged into one gamma variable with their mean and variance,
//!   so a sum has a few hundred terms at most. For melded comparisons they must be within 2%.
//! - Once the variance is 25 times that of any one term, the quantile comes from Cornish and
//!   Fisher's expansion in five cumulants. Those are running sums of rate^-k, so a whole curve
//!   takes time linear in its rows.

mod gamma_sum;
mod limits;
mod melded;
mod rates;

pub use limits::{BetaProduct, Form, Moment};
pub use melded::{Melding, Outcome};
