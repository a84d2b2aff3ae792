//! Survival estimators, and smoothing by saddlepoint inversion.
//!
//! Data goes one way, and a later module may use an earlier one only:
//! [`risk`], [`influence`], [`step`], [`measure`], [`saddle`], [`beta`], [`smooth`],
//! [`kernel`], [`forecast`], [`incidence`], [`rank`], [`study`]. A value that does not exist is NaN.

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
