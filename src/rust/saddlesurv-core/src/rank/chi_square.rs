//! The quadratic form of a score.

use super::OVERFLOW;
use crate::error::{Result, require};
use crate::numeric::normal;
use crate::parallel;
use statrs::function::gamma::gamma_ur;

/// An element with less than this share of its variance left unexplained is a
/// combination of the others. Sums over 1e9 rows leave about a hundredth of it.
const DEPENDENT: f64 = 1e-10;

/// U' V^- U, with V^- a generalised inverse.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ChiSquare {
    /// The value.
    pub statistic: f64,
    /// The rank of V.
    pub freedom: usize,
}

/// z'U and its variance z'Vz, for the groups' `scores` z. A variance that only rounding keeps from
/// zero is zero.
///
/// # Errors
/// Unless the three are of one size.
pub fn trend(score: &[f64], covariance: &[f64], scores: &[f64]) -> Result<(f64, f64)> {
    let size = scores.len();
    require(score.len() == size && covariance.len() == size * size, "columns differ in length")?;
    // Each row of V adds up to zero, so z'Vz is half the sum of -V_gh (z_g - z_h)^2.
    let terms = covariance.iter().enumerate();
    let terms = terms.map(|(k, cell)| -0.5 * cell * (scores[k / size] - scores[k % size]).powi(2));
    let (variance, bulk): (f64, f64) = (terms.clone().sum(), terms.map(f64::abs).sum());
    let sum = score.iter().zip(scores).map(|(u, z)| u * (z - scores[0])).sum();
    Ok((sum, if variance > 1e-12 * bulk { variance } else { 0.0 }))
}

impl ChiSquare {
    /// The chance of a greater value; NaN with no degree of freedom.
    pub fn p_value(&self) -> f64 {
        match self.freedom {
            0 => f64::NAN,
            1 => 2.0 * normal::upper_tail(self.statistic.sqrt()),
            _ if self.statistic <= 0.0 => 1.0,
            _ if self.statistic.is_infinite() => 0.0,
            freedom => gamma_ur(0.5 * freedom as f64, 0.5 * self.statistic),
        }
    }

    /// The root of the statistic, with the sign of this `score`; and its two normal tails.
    pub fn signed_root(&self, score: f64) -> (f64, [f64; 2]) {
        let z =
            if self.freedom > 0 { self.statistic.sqrt().copysign(score) + 0.0 } else { f64::NAN };
        (z, [-z, z].map(normal::upper_tail))
    }

    /// Eliminates one element at a time, always the one that the others explain least.
    ///
    /// ```
    /// use saddlesurv_core::rank::ChiSquare;
    ///
    /// let form = ChiSquare::new(&[3.0, -3.0], &[4.0, -4.0, -4.0, 4.0]).unwrap();
    /// assert_eq!((form.statistic, form.freedom), (2.25, 1));
    /// ```
    ///
    /// # Errors
    /// If interrupted, or `covariance` is not a finite square matrix of the score's size.
    pub fn new(score: &[f64], covariance: &[f64]) -> Result<Self> {
        let size = score.len();
        require(covariance.len() == size * size, "the covariance does not fit the score")?;
        let finite = score.iter().chain(covariance).all(|value| value.is_finite());
        require(finite, OVERFLOW)?;
        let (mut score, mut left) = (score.to_vec(), covariance.to_vec());
        let mut waiting: Vec<usize> =
            (0..size).filter(|g| covariance[g * size + g] > 0.0).collect();
        let mut form = Self { statistic: 0.0, freedom: 0 };
        loop {
            parallel::checkpoint()?;
            let shares = waiting.iter().map(|g| left[g * size + g] / covariance[g * size + g]);
            let best = shares.enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
            let Some((place, _)) = best.filter(|best| best.1 > DEPENDENT) else { return Ok(form) };
            let pivot = waiting.swap_remove(place);
            let variance = left[pivot * size + pivot];
            form.statistic += score[pivot] / variance * score[pivot];
            form.freedom += 1;
            for &g in &waiting {
                let slope = left[g * size + pivot] / variance;
                score[g] -= slope * score[pivot];
                for &h in &waiting {
                    left[g * size + h] -= slope * left[pivot * size + h];
                }
            }
        }
    }
}
