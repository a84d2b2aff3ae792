//! From a cumulant generating function to a density and a survival function.

mod approximation;
mod cgf;
mod empirical;
mod influence;
mod known;
mod numerical;
mod picture;
mod published;
mod solver;

pub use approximation::{Approximation, Inversion};
pub use cgf::{Cgf, Tilt};
pub use empirical::EmpiricalCgf;
pub use influence::{Noise, Quantity};
pub use known::{Gamma, Normal};
pub use numerical::NumericalCgf;
pub use picture::Picture;
pub use published::{ApproximationRow, CgfRow, Engine};
pub use solver::solve_saddlepoint;
