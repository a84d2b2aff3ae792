//! Peterson's (1976) lower bound on survival, whatever the dependence.
//!
//! Without any rho, the W(t) of `slud.rs` can be anything from 0 to the probability of having
//! dropped out by t. That gives the bounds of Peterson (1976), "Bounds for a joint distribution
//! function with fixed sub-distribution functions: application to competing risks".
//!
//! - Lower: Fail on leaving (F: Kaplan-Meier with dropout as an event).
//! - Upper: Never fail (One minus the cumulative incidence of the event, with dropout competing).
//!
//! rho = 0 gives the upper bound. rho = Inf does not give the lower one, because A differs from 1
//! only where d > 0: those who dropped out since the last event are still in W. So `slud_tipping()`
//! also compares the arms at the bound, and reports a conclusion that holds for every rho but fails
//! there.
//!
//! The lower bound in `slud_bounds()` is right-continuous, so it has already fallen at the time of
//! a dropout. `slud_tipping()` counts a subject censored at exactly the time of the comparison as a
//! survivor. Otherwise a trial that follows everyone for one year would have a worst case of zero
//! at one year.

use super::{Formula, Slud};
use crate::risk::{RiskTable, SquaredWeights};

/// A stratum's counts as they would be if each dropout failed on leaving.
///
/// Their Kaplan-Meier curve is the lower bound. If every censoring is a dropout,
/// that is the share of subjects whose observed time is past t. No rho reaches it,
/// because under [`Slud`] dropouts fail only at the times of observed events.
pub struct WorstCase<'a> {
    observed: RiskTable<'a>,
    /// The events and the censored.
    counts: [Vec<f64>; 2],
    /// Their variances.
    squares: [Vec<f64>; 2],
}

impl<'a> WorstCase<'a> {
    /// The memory that each row of the risk table takes here.
    pub const ROW_BYTES: usize = 4 * size_of::<f64>();

    /// Makes an event of each of `arm`'s dropouts that comes strictly before `end`.
    pub fn before(arm: &Slud<'a>, end: f64) -> Self {
        let (observed, squares, dropouts) = (arm.risk, arm.squares(), arm.dropouts());
        let rows = observed.time.partition_point(|&time| time < end);
        let recount = |events: &[f64], censored: &[f64], moved: &[f64]| {
            let (mut events, mut censored) = (events.to_vec(), censored.to_vec());
            for j in 0..rows {
                events[j] += moved[j];
                censored[j] -= moved[j];
            }
            [events, censored]
        };
        Self {
            observed,
            counts: recount(observed.events, observed.censored, dropouts.weight),
            squares: recount(squares.events, squares.censored, dropouts.squares),
        }
    }

    /// The estimator on these counts. At rho = 1 it is Kaplan-Meier, and so the bound.
    pub fn arm(&self) -> Slud<'_> {
        let [events, censored] = &self.counts;
        Slud {
            risk: RiskTable { events, censored, ..self.observed },
            squares: Some(SquaredWeights { events: &self.squares[0], censored: &self.squares[1] }),
            dropouts: None,
            formula: Formula::Original,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::step::Dropouts;

    /// An event at 1, and then censorings, of which that at 3 is a dropout if any is marked.
    fn bound(marked: bool, end: f64) -> [f64; 5] {
        let dropout = [0.0, 0.0, 1.0, 0.0, 0.0];
        let arm = Slud {
            risk: RiskTable::from_columns([
                &[1.0, 2.0, 3.0, 4.0, 5.0],
                &[5.0, 4.0, 3.0, 2.0, 1.0],
                &[1.0, 0.0, 0.0, 0.0, 0.0],
                &[0.0, 1.0, 1.0, 1.0, 1.0],
            ]),
            squares: None,
            dropouts: marked.then_some(Dropouts { weight: &dropout, squares: &dropout }),
            formula: Formula::Original,
        };
        let mut out = [0.0; 5];
        WorstCase::before(&arm, end).arm().survival(1.0, &mut out);
        out
    }

    #[test]
    fn falls_at_dropouts_after_the_last_event() {
        assert_eq!(bound(false, f64::INFINITY), [0.8, 0.6, 0.4, 0.2, 0.0]);
        assert_eq!(bound(false, 3.0), [0.8, 0.6, 0.6, 0.6, 0.6]);
        let expected = [0.8, 0.8, 1.6 / 3.0, 1.6 / 3.0, 1.6 / 3.0];
        let found = bound(true, f64::INFINITY);
        assert!(found.iter().zip(expected).all(|(x, y)| (x - y).abs() < 1e-15));
    }
}
