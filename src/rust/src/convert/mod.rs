//! Conversions between R's values and the core's. Nothing here calls a routine.

pub mod adaptive;
mod background;
pub mod curves;
pub mod input;
pub mod intervals;
pub mod measure;
pub mod observations;
pub mod output;
pub mod parametric;
pub mod result;
pub mod spells;
pub mod steps;
pub mod value;

/// A smooth curve for each stratum.
pub type Curves<'a> = Vec<Box<dyn saddlesurv_core::smooth::SmoothCurve + 'a>>;
