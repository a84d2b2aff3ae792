//! How finely the times were recorded.
//!
//! The data cannot say whether a pile of events at day 56 is a scan or a guess. So a smooth
//! curve describes the recorded times, down to one resolution that all groups share. Anything
//! coarser is the user's to declare, and [`Advice`] says when to.

mod advice;
mod cells;
mod pooled;
mod unit;

pub use advice::Advice;
pub(crate) use cells::{Cell, Cells};
pub use pooled::PooledEvents;
pub(crate) use pooled::is_dense;
pub use unit::recording_unit;

use crate::smooth::constants::KNOTS_WITHIN_TIES;
use crate::step::StepCurve;

/// The side on which a true time lies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rounding {
    /// Either side of the recorded time.
    #[default]
    Nearest,
    /// Before it.
    Up,
    /// After it.
    Down,
}

/// How the times of all groups are read. The default takes them as finely as they come.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Recording {
    /// The width of time within which a curve shows no detail.
    pub resolution: f64,
    /// The distance from a typical event's time to the next, or zero if it is tied with none.
    pub usual_gap: f64,
    /// Which way the times were rounded.
    pub rounding: Rounding,
    /// Whether the user gave the resolution. The data are then regrouped in cells of that width.
    pub is_declared: bool,
}

impl Recording {
    /// The recording of these `groups`, if nothing is declared of it.
    pub fn of(groups: &[StepCurve]) -> Self {
        PooledEvents::new(groups).recording(None, Rounding::Nearest)
    }

    /// This recording, if the user gave its resolution.
    pub fn declared(&self) -> Option<&Self> {
        self.is_declared.then_some(self)
    }

    /// The least distance between the knots of a spline, which follows no wave under twice as long.
    pub fn knot_spacing(&self) -> f64 {
        self.resolution - KNOTS_WITHIN_TIES * self.usual_gap
    }
}

/// How far a count of `events` is a tie: 0 for one event and 1 for two. Sampling weights
/// give counts between those.
fn tiedness(events: f64) -> f64 {
    if events > 1.0 + 1e-6 { (events - 1.0).min(1.0) } else { 0.0 }
}
