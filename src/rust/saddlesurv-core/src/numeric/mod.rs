//! Numerical building blocks that know nothing of survival data.

pub mod bspline;
pub mod chebyshev;
pub mod dense;
pub mod isotonic;
pub mod newton;
pub mod normal;
pub mod quadrature;
pub mod random;
pub mod root;
pub mod skyline;
pub mod vector;

/// Half-way from `a` to `b`, without overflow. `f64::midpoint` needs Rust 1.85.
#[inline]
pub fn midpoint(a: f64, b: f64) -> f64 {
    0.5 * a + 0.5 * b
}
