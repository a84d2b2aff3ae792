//! The likelihood-ratio region of a parametric curve, whose extremes are the profile limits.
//!
//! Let w = (log t - location) / scale at the estimate. Any other parameters give
//! (1 + beta) w + alpha, and the log-likelihood is concave in (alpha, beta). So one convex region
//! serves every time and every quantile.

use super::Family;
use crate::numeric::dense::Cholesky;
use crate::numeric::root::secant;
use crate::step::Censored;
use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::sync::Mutex;

/// The corners of the polygon that stands for the region. It falls short of a circle by 0.03%.
const CORNERS: u32 = 128;
/// The step of the differences that give slope and curvature, in standard errors.
const STEP: f64 = 0.02;
/// A region that has no edge is cut off at this many standard errors.
const FURTHEST: f64 = 1e3;
/// Up to this many rows are kept as they are.
const FEW_ROWS: usize = 200;

/// A stand-in for `rows`, of bounded size, whose likelihood has the same shape.
///
/// Rows of one kind whose ends lie in the same cells of w, a quarter wide near the middle, become
/// one row at their mean log times.
pub fn pooled(rows: Vec<Censored>, location: f64, scale: f64) -> Vec<Censored> {
    if rows.len() <= FEW_ROWS {
        return rows;
    }
    let cell =
        |log_time: f64| (((log_time - location) / scale / 4.0).asinh() * 16.0).round() as i32;
    let mut cells = BTreeMap::new();
    for Censored { left, right, weight, square } in rows.into_iter().filter(|row| row.weight > 0.0)
    {
        let [from, to] = [left.max(0.0).ln(), right.ln()];
        let sums = cells.entry((left == right, cell(from), cell(to))).or_insert([0.0; 4]);
        for (sum, term) in sums.iter_mut().zip([weight * from, weight * to, weight, square]) {
            *sum += term;
        }
    }
    let row = |[from, to, weight, square]: [f64; 4]| Censored {
        left: (from / weight).exp(),
        right: (to / weight).exp(),
        weight,
        square,
    };
    cells.into_values().map(row).collect()
}

/// The parameters that the likelihood ratio does not reject.
pub struct Region {
    family: Family,
    /// Each row's ends as w, and its weight.
    rows: Vec<[f64; 3]>,
    /// The root of the covariance of alpha and beta.
    root: Cholesky,
    /// The last critical value that was asked for, and the corners there.
    corners: Mutex<(f64, Vec<[f64; 2]>)>,
}

impl Region {
    /// The region of a fit to `rows`, given the `covariance` of location and log scale.
    pub fn new(
        family: Family,
        [location, scale]: [f64; 2],
        [aa, ab, bb]: [f64; 3],
        rows: &[Censored],
    ) -> Self {
        let w = |time: f64| (time.max(0.0).ln() - location) / scale;
        Self {
            family,
            rows: rows.iter().map(|row| [w(row.left), w(row.right), row.weight]).collect(),
            root: Cholesky::of_covariance(vec![aa / scale / scale, ab / scale, ab / scale, bb], 2),
            corners: Mutex::new((f64::NAN, Vec::new())),
        }
    }

    /// The least and greatest value of `w` in the region of the normal critical value `z`.
    pub fn limits(&self, w: f64, z: f64) -> [f64; 2] {
        let mut kept = self.corners.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
        if kept.0 != z {
            let corner = |k| self.corner(TAU * f64::from(k) / f64::from(CORNERS), z);
            *kept = (z, (0..CORNERS).map(corner).collect());
        }
        let values = kept.1.iter().map(|[alpha, beta]| (1.0 + beta) * w + alpha);
        values.fold([w, w], |[least, most], value| [least.min(value), most.max(value)])
    }

    fn log_likelihood(&self, [alpha, beta]: [f64; 2]) -> f64 {
        let at = |w: f64| self.family.at((1.0 + beta) * w + alpha);
        let cumhaz = |w: f64| if w.is_finite() { at(w).0 } else { w.max(0.0) };
        let term = |&[left, right, weight]: &[f64; 3]| {
            if left == right {
                let (cumhaz, log_hazard, _) = at(left);
                return weight * (beta.ln_1p() + log_hazard - cumhaz);
            }
            let from = cumhaz(left);
            weight * ((-(from - cumhaz(right)).exp_m1()).ln() - from)
        };
        if beta > -1.0 { self.rows.iter().map(term).sum() } else { f64::NAN }
    }

    /// The edge of the region in the direction of an `angle`.
    ///
    /// The log-likelihood is tilted and scaled to agree with the estimate and its covariance
    /// (Chandler and Bate 2007). That allows for sampling weights and for pooled rows, and
    /// otherwise changes nothing.
    fn corner(&self, angle: f64, z: f64) -> [f64; 2] {
        let direction = self.root.times(&[angle.cos(), angle.sin()]);
        let point = |reach: f64| [reach * direction[0], reach * direction[1]];
        let along = |reach: f64| self.log_likelihood(point(reach));
        let [before, top, after] = [-STEP, 0.0, STEP].map(along);
        let slope = (after - before) / (2.0 * STEP);
        let curvature = (2.0 * top - before - after) / (STEP * STEP);
        if !curvature.is_normal() || curvature < 0.0 {
            return point(z);
        }
        point(secant(z, 1.0, |reach| {
            let fall = (top + slope * reach - along(reach)).abs();
            let score = (2.0 * fall / curvature).sqrt().min(FURTHEST).copysign(reach);
            if reach < FURTHEST { score - z } else { FURTHEST }
        }))
    }
}
