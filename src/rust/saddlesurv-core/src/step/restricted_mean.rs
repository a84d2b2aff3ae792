//! The area under a step curve.

use super::StepCurve;

/// The stretch of time over which an area is taken, and how time is discounted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Horizon {
    /// Where the area starts. If this is not positive, time before it counts
    /// negatively, so that a sample with negative times keeps its mean.
    pub from: f64,
    /// Where it ends.
    pub tau: f64,
    /// The continuous rate r: time t has the weight exp(-r (t - `from`)).
    pub discount: f64,
}

impl Horizon {
    /// From zero to `tau`, without discounting.
    pub fn until(tau: f64) -> Self {
        Self { from: 0.0, tau, discount: 0.0 }
    }

    /// The discounted time within the horizon that is lived by one who fails at `time`.
    pub fn lived(&self, time: f64) -> f64 {
        let elapsed = time.min(self.tau) - self.from;
        let elapsed = if self.from > 0.0 { elapsed.max(0.0) } else { elapsed };
        if self.discount > 0.0 {
            -(-self.discount * elapsed).exp_m1() / self.discount
        } else {
            elapsed
        }
    }

    /// The weight of an instant at `time`, within the horizon.
    pub fn weight(&self, time: f64) -> f64 {
        (-self.discount * (time - self.from)).exp()
    }

    /// For how much discounted time a curve holds the value of each row up to `tau`.
    pub fn widths(
        self,
        time: &[f64],
    ) -> impl DoubleEndedIterator<Item = f64> + ExactSizeIterator + '_ {
        let rows = time.partition_point(|&t| t <= self.tau);
        (0..rows)
            .map(move |j| self.lived(*time.get(j + 1).unwrap_or(&self.tau)) - self.lived(time[j]))
    }
}

/// The mean time lived within `horizon`, with the curve flat past its last row.
pub fn restricted_mean(time: &[f64], survival: &[f64], horizon: Horizon) -> f64 {
    let before_first = horizon.lived(*time.first().unwrap_or(&horizon.tau));
    before_first + horizon.widths(time).zip(survival).map(|(width, s)| width * s).sum::<f64>()
}

/// The variance of a [`restricted_mean`], from the curve's own standard errors. It takes the
/// errors of the steps of log S as uncorrelated.
pub fn variance_from_errors(steps: &StepCurve, horizon: Horizon) -> f64 {
    let mut area = 0.0;
    let mut variance = 0.0;
    for (j, width) in horizon.widths(steps.risk.time).enumerate().rev() {
        // Summed by parts: Var log S_j (A_j^2 - A_(j+1)^2), which is never negative.
        let piece = width * steps.survival[j];
        if piece > 0.0 {
            variance +=
                (steps.std_error[j] / steps.survival[j]).powi(2) * piece * (piece + 2.0 * area);
            area += piece;
        }
    }
    variance
}
