//! The hazard of a population, below which an extrapolated hazard never falls.

use crate::error::{Result, require};
use crate::numeric::root::bisect;

/// A hazard that is log-linear between given times, and level outside them. A time
/// that is given twice marks a jump.
#[derive(Clone, Debug, PartialEq)]
pub struct Background {
    time: Vec<f64>,
    hazard: Vec<f64>,
}

impl Background {
    /// # Errors
    /// Unless there is a finite, non-negative hazard for each of some sorted times.
    pub fn new(time: Vec<f64>, hazard: Vec<f64>) -> Result<Self> {
        let is_whole = !time.is_empty() && time.len() == hazard.len() && time.is_sorted();
        let is_valid = hazard.iter().all(|h| h.is_finite() && *h >= 0.0);
        require(is_whole && is_valid, "the stored background hazard is damaged")?;
        Ok(Self { time, hazard })
    }

    /// These `times` and its own, after `from`, with those at which it crosses another `hazard`.
    pub(super) fn edges(
        &self,
        mut from: f64,
        mut times: Vec<f64>,
        hazard: impl Fn(f64) -> f64,
    ) -> Vec<f64> {
        times.extend(&self.time);
        times.sort_unstable_by(f64::total_cmp);
        let (mut edges, is_own) = (Vec::new(), |time: f64| hazard(time) >= self.at(time));
        for to in times {
            if to > from {
                let (just_before, starts_own) = (to * (1.0 - f64::EPSILON), is_own(from));
                let crossing = (starts_own != is_own(just_before))
                    .then(|| bisect(from, just_before, |time| is_own(time) != starts_own));
                edges.extend(crossing.into_iter().chain([to]));
                from = to;
            }
        }
        edges
    }

    /// The integral of the hazard.
    pub(super) fn integral(&self, from: f64, to: f64) -> f64 {
        let [first, end] = [from, to].map(|time| self.time.partition_point(|&t| t <= time));
        let (mut sum, mut reached) = (0.0, from);
        for &time in self.time[first..end].iter().chain([&to]) {
            // Two Gauss points, since the table's steps are short.
            let at = |side: f64| self.at(reached + (time - reached) * (0.5 + side / 12_f64.sqrt()));
            sum += 0.5 * (at(-1.0) + at(1.0)) * (time - reached);
            reached = time;
        }
        sum
    }

    pub(super) fn at(&self, time: f64) -> f64 {
        let next = self.time.partition_point(|&t| t <= time);
        if next == 0 || next == self.time.len() {
            return self.hazard[next.saturating_sub(1)];
        }
        let (a, b) = (self.hazard[next - 1], self.hazard[next]);
        let share = (time - self.time[next - 1]) / (self.time[next] - self.time[next - 1]);
        if a > 0.0 && b > 0.0 { a * (b / a).powf(share) } else { a + share * (b - a) }
    }
}
