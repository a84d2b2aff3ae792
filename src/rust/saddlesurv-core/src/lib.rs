//! Survival estimators, and smoothing by saddlepoint inversion.
//!
//! Data goes one way, and a later module may use an earlier one only:
//! [`risk`], [`influence`], [`step`], [`measure`], [`saddle`], [`beta`], [`smooth`],
//! [`kernel`], [`forecast`], [`incidence`], [`rank`], [`study`]. A value that does not exist is NaN.
//!
//! This crate is the core of the R package saddlesurv, and knows nothing of R. Observations
//! become a step curve, and that a smooth one, from which every estimate and limit is read:
//!
//! ```
//! use saddlesurv_core::risk::Observations;
//! use saddlesurv_core::smooth::{Function, Measure, USUAL_Z, adaptive, estimates};
//! use saddlesurv_core::step::{Interval, StepTable, Transform};
//!
//! let (time, status) = ([9.0, 13.0, 18.0, 23.0, 28.0, 34.0], [1.0, 1.0, 1.0, 1.0, 0.0, 1.0]);
//! let limits = Interval::new(Transform::LogLog, 0.95);
//! let table = StepTable::kaplan_meier(Observations::new(&time, &status), limits)?;
//! let curve = adaptive::curve(&table.steps())?;
//! let survival = Measure::Function(Function::Survival);
//! let found = estimates(&curve, survival, &[20.0], USUAL_Z)[0];
//! assert!(found.lower < found.estimate && found.estimate < found.upper);
//! # Ok::<(), saddlesurv_core::Error>(())
//! ```

#![forbid(unsafe_code)]
#![warn(missing_docs)]

pub mod beta;
mod error;
pub mod forecast;
pub mod incidence;
pub mod influence;
pub mod kernel;
pub mod measure;
pub mod numeric;
pub mod parallel;
pub mod rank;
pub mod risk;
pub mod saddle;
pub mod smooth;
pub mod step;
pub mod study;

pub use error::{Error, Result};
