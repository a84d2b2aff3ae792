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

/// The places of `points`, in their increasing order.
pub fn in_order(points: &[f64]) -> Vec<usize> {
    let mut places: Vec<usize> = (0..points.len()).collect();
    places.sort_by(|&a, &b| points[a].total_cmp(&points[b]));
    places
}

/// Points after `origin` + `span`, up to the largest double. The logarithms of their distances
/// from `origin` are `step` apart at first, and then ever further.
pub fn ever_later(origin: f64, span: f64, step: f64) -> impl Iterator<Item = f64> {
    let later = move |k: i32| origin + span * (2.0 * (0.5 * step * f64::from(k)).sinh()).exp();
    (1..).map(later).take_while(|&point| point < f64::MAX).chain([f64::MAX])
}

/// The place at which a rising `table` of places and levels reaches `level`.
pub fn inverse_interpolate(table: &[(f64, f64)], level: f64) -> f64 {
    let next = table.partition_point(|entry| entry.1 < level);
    let ((a, below), (b, above)) = (table[next.max(1) - 1], table[next.min(table.len() - 1)]);
    if above > below { a + (b - a) * ((level - below) / (above - below)) } else { b }
}
