//! A sum of independent Bernoulli variables, whose K(s) is the sum of log(1 - p + p exp(s)).

use crate::numeric::normal;
use crate::saddle::{Cgf, Inversion, Tilt, solve_saddlepoint};

/// Bernstein's inequality is below this in a tail that is taken as empty.
const NEGLIGIBLE: f64 = 1e-6;
/// A count with less variance than this is too coarse for the saddlepoint, and is summed exactly.
const COARSE: f64 = 3.0;
/// Fewer than this many of its subjects then do what is the less likely for them.
const SURPRISES: usize = 28;

/// The number of events among some classes of subjects.
pub struct Count {
    /// Each class's chance p, which is neither 0 nor 1, and its number.
    classes: Vec<[f64; 2]>,
    /// The number who are sure to have an event, and the number in the classes.
    sure: f64,
    size: f64,
    /// The mean and the variance of the classes' events.
    mean: f64,
    variance: f64,
}

/// The chances of 0, 1, ... events among some `classes`, whose p are at most 1/2. With T_i the
/// sum of the odds to the power i, k P(k) is the sum of (-1)^(i-1) T_i P(k - i).
fn few_events(classes: impl Iterator<Item = [f64; 2]>) -> [f64; SURPRISES] {
    let (mut sums, mut chances) = ([0.0; SURPRISES], [0.0; SURPRISES]);
    for [p, n] in classes {
        let (factor, mut term) = (-p / (1.0 - p), -n);
        sums[0] += n * (-p).ln_1p();
        for sum in &mut sums[1..] {
            term *= factor;
            *sum += term;
        }
    }
    chances[0] = sums[0].exp();
    for k in 1..SURPRISES {
        chances[k] = (1..=k).map(|i| sums[i] * chances[k - i]).sum::<f64>() / k as f64;
    }
    chances
}

impl Count {
    /// From each class's chance and its whole number.
    pub fn new(classes: impl Iterator<Item = [f64; 2]>) -> Self {
        /// A chance this close to 0 or 1 is that, and rounding error.
        const SURE: f64 = 1e-14;
        let kept = Vec::with_capacity(classes.size_hint().0);
        let mut count = Self { classes: kept, sure: 0.0, size: 0.0, mean: 0.0, variance: 0.0 };
        for [p, n] in classes.filter(|class| class[0] > SURE) {
            if p < 1.0 - SURE {
                count.classes.push([p, n]);
                count.size += n;
                count.mean += n * p;
                count.variance += n * p * (1.0 - p);
            } else {
                count.sure += n;
            }
        }
        count
    }

    /// P(N < k) and P(N >= k), if the count were normal.
    pub fn normal_tails(&self, k: f64) -> [f64; 2] {
        let upper = normal::upper_tail((k - 0.5 - self.sure - self.mean) / self.variance.sqrt());
        [1.0 - upper, upper]
    }

    /// P(N < k) and P(N >= k), for a whole number `k`.
    ///
    /// ```
    /// use saddlesurv_core::forecast::Count;
    ///
    /// // Sixty heads or more in a hundred tosses
    /// let [_, upper] = Count::new([[0.5, 100.0]].into_iter()).tails(60.0);
    /// assert!((upper - 0.028_444).abs() < 1e-5);
    /// ```
    pub fn tails(&self, k: f64) -> [f64; 2] {
        let k = k - self.sure;
        let gap = k - 0.5 - self.mean;
        let is_far = gap * gap > -2.0 * NEGLIGIBLE.ln() * (self.variance + gap.abs() / 3.0);
        let beyond = if gap > 0.0 { [1.0, 0.0] } else { [0.0, 1.0] };
        if k <= 0.0 || k > self.size || is_far {
            beyond
        } else if self.variance < COARSE {
            self.exact_tails(k)
        } else {
            let start = (gap / self.variance).clamp(-2.0, 2.0);
            let tilt = solve_saddlepoint(&self, k - 0.5, start);
            tilt.map_or(beyond, |tilt| Inversion::new(self).lattice_tails(tilt))
        }
    }

    /// The count is the number in the likely classes, less those of them who are spared, plus the
    /// events among the others.
    fn exact_tails(&self, k: f64) -> [f64; 2] {
        let likely = self.classes.iter().filter(|class| class[0] > 0.5);
        let spared = few_events(likely.clone().map(|&[p, n]| [1.0 - p, n]));
        let events = few_events(self.classes.iter().copied().filter(|class| class[0] <= 0.5));
        let (needed, mut tails) = (k - likely.map(|class| class[1]).sum::<f64>(), [0.0; 2]);
        for (j, chance) in spared.iter().enumerate() {
            let (few, enough) = events.split_at(((needed + j as f64) as usize).min(SURPRISES));
            tails[0] += chance * few.iter().sum::<f64>();
            tails[1] += chance * enough.iter().sum::<f64>();
        }
        tails.map(|tail| tail.clamp(0.0, 1.0))
    }
}

impl Cgf for &Count {
    fn tilt(&self, s: f64) -> Tilt {
        let (growth, mut sums) = (s.clamp(-300.0, 300.0).exp_m1(), [0.0; 5]);
        for &[p, n] in &self.classes {
            let tilted = p * (1.0 + growth) / (1.0 + p * growth);
            let variance = tilted * (1.0 - tilted);
            let log = if s == 0.0 { 0.0 } else { (p * growth).ln_1p() };
            let own = [
                log,
                tilted,
                variance,
                variance * (1.0 - 2.0 * tilted),
                variance * (1.0 - 6.0 * variance),
            ];
            sums.iter_mut().zip(own).for_each(|(sum, own)| *sum += n * own);
        }
        let [shifted_cgf, offset, k2, k3, k4] = sums;
        Tilt { s, anchor: 0.0, shifted_cgf, offset, k2, k3, k4 }
    }

    fn domain(&self) -> (f64, f64) {
        (f64::NEG_INFINITY, f64::INFINITY)
    }

    fn support(&self) -> (f64, f64) {
        (0.0, self.size)
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::numeric::random::Stream;

    /// The chances of 0, 1, ... events among subjects with these own `chances`.
    pub fn convolved(chances: impl Iterator<Item = f64>) -> Vec<f64> {
        chances.fold(vec![1.0], |before, p| {
            let pairs = before.iter().chain([&0.0]).zip([&0.0].into_iter().chain(&before));
            pairs.map(|(same, fewer)| same * (1.0 - p) + fewer * p).collect()
        })
    }

    #[test]
    fn has_the_tails_of_the_convolution_however_uneven_the_chances() {
        let mut stream = Stream::new(1, 0);
        for run in 0..600 {
            let (centre, spread) = (2.0 * stream.normal(), 3.0 * stream.uniform());
            let mut chance = || 1.0 / (1.0 + (centre + spread * stream.normal()).exp());
            let classes: Vec<_> =
                (0..1 + run % 40).map(|_| [chance(), (1 + run % 3) as f64]).collect();
            let count = Count::new(classes.iter().copied());
            let singly = classes.iter().flat_map(|&[p, n]| vec![p; n as usize]);
            let exact = convolved(singly);
            for k in 0..=exact.len() {
                let error = count.tails(k as f64)[0] - exact[..k].iter().sum::<f64>();
                assert!(
                    error.abs() < 0.005,
                    "{error} at {k}, with the variance {}",
                    count.variance
                );
            }
        }
    }
}
