//! The infinitesimal jackknife of quantities that are updated row by row of a risk table.

use crate::risk::SquaredWeights;

/// The covariance of `K` running quantities, carried forward in time.
///
/// The counts in a risk table are independent noises. Each quantity's error is a
/// multiple of the error in the number still at risk, which lies in the future,
/// plus a part from the past, whose covariance is kept. That is right for any
/// quantity that does not change when all weights are multiplied by one number.
#[derive(Clone, Copy)]
pub(super) struct Influence<const K: usize> {
    on_future: [f64; K],
    future_variance: f64,
    past: [[f64; K]; K],
}

impl<const K: usize> Influence<K> {
    /// Constants, before a table whose counts have these variances.
    pub fn new(squares: SquaredWeights) -> Self {
        let variance = squares.events.iter().chain(squares.censored).sum();
        Self { on_future: [0.0; K], future_variance: variance, past: [[0.0; K]; K] }
    }

    /// Quantity `k` becomes the sum of all the quantities times `multiples`.
    #[inline(always)]
    pub fn replace(&mut self, k: usize, multiples: [f64; K]) {
        let mut covariances = [0.0; K];
        let mut on_future = 0.0;
        // Inlined, the test removes the work on multiples that are written as zero.
        for (i, &multiple) in multiples.iter().enumerate() {
            if multiple != 0.0 {
                on_future += multiple * self.on_future[i];
                covariances.iter_mut().zip(&self.past[i]).for_each(|(sum, x)| *sum += multiple * x);
            }
        }
        self.on_future[k] = on_future;
        covariances[k] = (0..K).map(|i| multiples[i] * covariances[i]).sum();
        self.past.iter_mut().zip(&covariances).for_each(|(row, &value)| row[k] = value);
        self.past[k] = covariances;
    }

    /// A count with this `variance` leaves the risk set and joins the past. The
    /// latest update has the derivatives `per_leaver` in that count, and
    /// `per_stayer` in the number who remain.
    #[inline(always)]
    pub fn leave(&mut self, variance: f64, per_leaver: [f64; K], per_stayer: [f64; K]) {
        let loading: [f64; K] = std::array::from_fn(|i| self.on_future[i] + per_leaver[i]);
        for (row, a) in self.past.iter_mut().zip(&loading) {
            row.iter_mut().zip(&loading).for_each(|(entry, b)| *entry += variance * a * b);
        }
        self.on_future.iter_mut().zip(&per_stayer).for_each(|(total, slope)| *total += slope);
        self.future_variance = (self.future_variance - variance).max(0.0);
    }

    /// The variance of quantity `k`.
    pub fn variance(&self, k: usize) -> f64 {
        self.past[k][k].max(0.0) + self.future_variance * self.on_future[k] * self.on_future[k]
    }
}
