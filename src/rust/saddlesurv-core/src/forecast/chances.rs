//! Each subject's chance of an event before it drops out.
//!
//! Let L = H + g t be the cumulative hazard of leaving in either way, for the rate of dropout g,
//! and Q(t) the chance that one who is in the study at t leaves it by an event. A subject who has
//! been followed for s has an event within a further u with the chance
//!
//! Q(s) - exp(L(s) - L(s + u)) Q(s + u).

use crate::numeric::vector::exp_in_place;

/// A class of subjects holds at most one over this of them, and of the range of their times. Its
/// mean time stands for them all, which errs in the second order of its width.
const CLASSES: f64 = 32.0;
/// The hazard is taken as level within the cells of a grid, with at least this many in the data.
const CELLS: usize = 48;
/// Past the data, each cell is longer than the last by a factor: so many with each of these.
const TAIL: [(usize, f64); 4] = [(48, 1.02), (18, 1.06), (12, 1.25), (12, 4.0)];
/// A cumulative hazard is cut here, so that differences of two have a value.
const MOST: f64 = 1e12;

/// The increasing times at which a curve with these `landmarks` is read. The data end at `last`.
pub(super) fn grid(landmarks: &[f64], last: f64) -> Vec<f64> {
    let mut times: Vec<f64> = (0..=CELLS).map(|k| last * k as f64 / CELLS as f64).collect();
    for (count, factor) in TAIL {
        (0..count).for_each(|_| times.push(times[times.len() - 1] * factor));
    }
    times.extend(landmarks.iter().filter(|&&time| time < last));
    times.sort_by(f64::total_cmp);
    times.dedup();
    times
}

/// Subjects, each with a time and a weight, in classes with their mean time and their total.
pub(super) fn classes(mut subjects: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
    subjects.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let range = subjects.last().map_or(0.0, |last| last[0] - subjects[0][0]);
    let total: f64 = subjects.iter().map(|subject| subject[1]).sum();
    let (mut classes, mut start) = (Vec::<[f64; 2]>::new(), 0.0);
    for [time, weight] in subjects.into_iter().filter(|subject| subject[1] > 0.0) {
        match classes.last_mut() {
            Some([mean, size])
                if time == start
                    || (CLASSES * (*size + weight) <= total
                        && CLASSES * (time - start) <= range) =>
            {
                *size += weight;
                *mean += (time - *mean) * weight / *size;
            }
            _ => {
                classes.push([time, weight]);
                start = time;
            }
        }
    }
    classes
}

/// One group's curves on a grid. Each matrix has a row for each time, and a column for each curve.
pub(super) struct Outlook {
    times: Vec<f64>,
    /// L.
    leaving: Vec<Vec<f64>>,
    /// The share of events among those who leave in the cell that starts there.
    shares: Vec<Vec<f64>>,
    /// Q.
    ever: Vec<Vec<f64>>,
}

/// exp(a - b), for each curve.
fn staying(a: &[f64], b: &[f64]) -> Vec<f64> {
    let mut values: Vec<f64> = a.iter().zip(b).map(|(a, b)| a - b).collect();
    exp_in_place(&mut values);
    values
}

/// The mean of `share` and `later`, in which the second has the weight `stays`.
fn mixed(shares: &[f64], later: &[f64], mut stays: Vec<f64>) -> Vec<f64> {
    let terms = stays.iter_mut().zip(shares.iter().zip(later));
    terms.for_each(|(stay, (share, later))| *stay = share + *stay * (later - share));
    stays
}

impl Outlook {
    /// From each curve's cumulative hazard at the `times`, which start at 0, and its rate of dropout.
    pub fn new(times: Vec<f64>, mut leaving: Vec<Vec<f64>>, rates: &[f64]) -> Self {
        leaving.iter_mut().flatten().for_each(|value| *value = value.min(MOST));
        let share = |j: usize| {
            let rises =
                leaving[j + 1].iter().zip(&leaving[j]).map(|(to, from)| (to - from).max(0.0));
            let width = times[j + 1] - times[j];
            rises
                .zip(rates)
                .map(|(rise, rate)| rise / (rise + rate * width + f64::MIN_POSITIVE))
                .collect()
        };
        let shares: Vec<Vec<f64>> = (0..times.len() - 1).map(share).collect();
        for (row, time) in leaving.iter_mut().zip(&times) {
            row.iter_mut().zip(rates).for_each(|(value, rate)| *value += rate * time);
        }
        let mut ever = vec![vec![0.0; rates.len()]];
        for j in (0..shares.len()).rev() {
            ever.push(mixed(
                &shares[j],
                &ever[ever.len() - 1],
                staying(&leaving[j], &leaving[j + 1]),
            ));
        }
        ever.reverse();
        Self { times, leaving, shares, ever }
    }

    pub fn curves(&self) -> usize {
        self.ever[0].len()
    }

    /// L and Q at `time`.
    fn at(&self, time: f64) -> [Vec<f64>; 2] {
        let j = self.times.partition_point(|&own| own <= time).clamp(1, self.shares.len()) - 1;
        let part = ((time - self.times[j]) / (self.times[j + 1] - self.times[j])).min(1.0);
        let ends = self.leaving[j].iter().zip(&self.leaving[j + 1]);
        let leaving: Vec<f64> = ends.map(|(from, to)| from + part * (to - from)).collect();
        let ever =
            mixed(&self.shares[j], &self.ever[j + 1], staying(&leaving, &self.leaving[j + 1]));
        [leaving, ever]
    }

    /// Each curve's chance of an event within the `wait`, for a subject who has been `followed` for
    /// so long. One who has yet to enter also meets any jump at time zero.
    pub fn chances(&self, followed: Option<f64>, wait: f64) -> Vec<f64> {
        let [from, ever] = followed.map_or_else(
            || {
                let (zeros, ones) = (vec![0.0; self.curves()], vec![1.0; self.curves()]);
                let ever = mixed(&ones, &self.ever[0], staying(&zeros, &self.leaving[0]));
                [zeros, ever]
            },
            |time| self.at(time),
        );
        let [to, later] = self.at(followed.unwrap_or(0.0) + wait);
        let terms = staying(&from, &to).into_iter().zip(ever.into_iter().zip(later));
        terms.map(|(stays, (ever, later))| (ever - stays * later).clamp(0.0, 1.0)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::super::Count;
    use super::super::count::tests::convolved;
    use super::*;

    /// By Simpson's rule, for a Weibull curve.
    fn integrated(shape: f64, rate: f64, followed: f64, wait: f64) -> f64 {
        let density = |t: f64| {
            shape
                * t.powf(shape - 1.0)
                * (followed.powf(shape) - t.powf(shape) - rate * (t - followed)).exp()
        };
        let weight = |k: usize| if k % 2000 == 0 { 1.0 } else { 2.0 + 2.0 * (k % 2) as f64 };
        (0..=2000).map(|k| weight(k) * density(followed + wait * k as f64 / 2000.0)).sum::<f64>()
            * wait
            / 6000.0
    }

    #[test]
    fn a_known_curve_gives_the_poisson_binomial_chances() {
        for (shape, rate, n) in
            [(0.6, 0.0, 1000), (1.0, 0.3, 1000), (2.5, 0.1, 1000), (1.5, 0.1, 12)]
        {
            let followed: Vec<f64> = (1..=n).map(|k| 0.02 + f64::from(k) / f64::from(n)).collect();
            let landmarks: Vec<f64> = (1..60).map(|k| 0.9f64.powi(k)).collect();
            let times = grid(&landmarks, 1.02);
            let cumhaz = times.iter().map(|t| vec![t.powf(shape)]).collect();
            let outlook = Outlook::new(times, cumhaz, &[rate]);
            let classes = classes(followed.iter().map(|&time| [time, 1.0]).collect());
            for wait in [0.003, 0.05, 0.4, 1.0, 3.0] {
                let each = followed.iter().map(|&time| integrated(shape, rate, time, wait));
                let exact = convolved(each);
                let count = Count::new(
                    classes.iter().map(|&[time, n]| [outlook.chances(Some(time), wait)[0], n]),
                );
                for k in 0..=n as usize {
                    let error = count.tails(k as f64)[0] - exact[..k].iter().sum::<f64>();
                    assert!(error.abs() < 0.005, "{error} at {k}, for {shape} and {wait}");
                }
            }
        }
    }
}
