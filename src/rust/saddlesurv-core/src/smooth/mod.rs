//! Smooth distributions on [0, Inf), and what is read from them.

pub mod adaptive;
mod background;
mod conditional;
mod constants;
mod curve;
mod departure;
mod envelope;
mod estimate;
mod flat;
mod floored;
mod parametric;
mod posterior;
mod profile;
pub mod recording;
mod saddlepoint;
mod simultaneous;
mod summaries;
mod waning;

pub use background::Background;
pub use conditional::Conditional;
pub use curve::{Band, Draw, Pivot, Point, SmoothCurve, USUAL_Z};
pub use departure::{Departure, largest_distance, largest_gap};
pub use estimate::{Bounded, Function, Measure, estimates};
pub use flat::FlatCurve;
pub use floored::Floored;
pub use parametric::{Family, Parameters, ParametricCurve};
pub use posterior::{
    FixedCurves, JointNormals, Paths, Posterior, RandomHazard, contrasts, dimension,
    joint_cumhazards, random_values,
};
pub use profile::pooled;
pub use saddlepoint::{RepairedCurve, saddlepoint_curve};
pub use simultaneous::simultaneous_critical_value;
pub use summaries::{Inverse, area};
pub use waning::Waned;
