//! The routines for competing risks.

mod fit;
mod steps;
mod stored;

use crate::convert::input::{Fields, malformed};
use crate::convert::result::Output;
use crate::failure::Outcome;

/// Runs the routine `incidence_name`.
pub fn dispatch(name: &str, args: &Fields) -> Outcome<Output> {
    match name {
        "fit" => fit::from_observations(args),
        "from_counts" => fit::from_counts(args),
        "event_free" => fit::event_free(args),
        "cumhaz" => fit::cumhaz(args),
        "limits" => steps::limits(args),
        "time_lost" => steps::time_lost(args),
        "errors" => steps::errors(args),
        "specific" => steps::specific(args),
        "gray" => steps::gray(args),
        _ => Err(malformed(name)),
    }
}
