//! The posterior of the coefficients, averaged over the roughness.

use super::prior::{Prior, Roughness};
use crate::error::{Error, Result};
use crate::numeric::skyline::{Factored, Outline, Skyline};
use crate::numeric::vector::add_scaled;
use crate::parallel::checkpoint;
use crate::smooth::constants::{LEAST_ROUGHNESS, ROUGH_START};

/// Newton's method stops when the log posterior has this little left to gain, and no step is
/// longer than this. The last step is then taken untested, which squares the remaining error.
const CONVERGED: (f64, f64) = (0.15, 0.9);
const MAX_STEPS: usize = 100;
/// The grid is explored beside every point whose log posterior is within this of the best.
const PLAUSIBLE: f64 = 3.0;

/// A log likelihood in the spline's coefficients.
pub trait Likelihood {
    /// The shape of its information.
    fn outline(&self) -> &Outline;

    /// Its value. Its gradient and information are added to those given.
    fn evaluate(&self, coefficients: &[f64], gradient: &mut [f64], info: &mut Skyline) -> f64;

    /// The information that exact times would have given, if that is more than `info`.
    fn complete<'a>(&self, _coefficients: &[f64], _info: &Skyline<'a>) -> Option<Skyline<'a>> {
        None
    }
}

/// The prior of one standard deviation x, under which P(x > y) = 1 / (1 + y / median),
/// on a geometric grid. The first point stands for all below it.
#[derive(Clone, Copy)]
pub struct Grid {
    pub least: f64,
    median: f64,
}

impl Grid {
    const RATIO: f64 = 3.0;
    /// The grid ends here, where the prior already leaves the coefficients free.
    const MOST: f64 = 300.0;

    /// The grids of the bends and of the shifts for so many `events`, with this prior `median`.
    pub fn pair(events: f64, median: f64) -> [Self; 2] {
        LEAST_ROUGHNESS.map(|share| Self { least: share / events.max(1.0).sqrt(), median })
    }

    fn value(self, k: usize) -> f64 {
        self.least * Self::RATIO.powi(k as i32)
    }

    fn nearest(self, value: f64) -> usize {
        (value / self.least).log(Self::RATIO).round() as usize
    }

    fn log_mass(self, k: usize) -> f64 {
        let beyond = |x: f64| 1.0 / (1.0 + x / self.median);
        let (value, half) = (self.value(k), Self::RATIO.sqrt());
        (if k == 0 { 1.0 } else { beyond(value / half) } - beyond(value * half)).ln()
    }
}

/// Laplace's approximation to the posterior at one roughness.
pub struct Mode {
    state: Vec<f64>,
    roughness: Roughness,
    /// The log marginal likelihood, to which the log prior mass is then added.
    pub score: f64,
}

/// One point of Newton's method.
struct Trial<'a> {
    state: Vec<f64>,
    /// The log posterior there, and its curvature.
    score: f64,
    precision: Factored<'a>,
    /// The next step, and what it should gain.
    step: Vec<[f64; 1]>,
    gain: f64,
}

/// The likelihood, with room for the prior's slopes between the coefficients.
pub struct Model<'a, L> {
    pub likelihood: &'a L,
    outline: Outline,
    size: usize,
}

impl<'a, L: Likelihood> Model<'a, L> {
    pub fn new(likelihood: &'a L) -> Self {
        let starts = likelihood.outline().starts();
        let size = starts.len();
        let rows = starts.enumerate().flat_map(|(k, start)| [2 * start, (2 * k).saturating_sub(1)]);
        Self { likelihood, outline: Outline::new(rows.take(2 * size - 1)), size }
    }

    /// The state of a constant spline.
    pub fn constant(&self, level: f64) -> Vec<f64> {
        [level, 0.0].into_iter().cycle().take(2 * self.size - 1).collect()
    }

    fn trial(
        &self,
        prior: (&Prior, Roughness, &Skyline<'_>),
        state: Vec<f64>,
    ) -> Option<Trial<'_>> {
        let coefficients: Vec<f64> = state.iter().copied().step_by(2).collect();
        let (mut slopes, mut info) = (vec![0.0; self.size], self.likelihood.outline().zero());
        let mut score = self.likelihood.evaluate(&coefficients, &mut slopes, &mut info);
        let mut gradient = vec![0.0; state.len()];
        gradient.iter_mut().step_by(2).zip(slopes).for_each(|(place, slope)| *place = slope);
        score += prior.0.log_density(prior.1, &state, &mut gradient);
        let precision = self.precision(prior.2, &info)?;
        let mut step: Vec<[f64; 1]> = gradient.iter().map(|&slope| [slope]).collect();
        precision.solve(&mut step);
        let gain = 0.5 * step.iter().zip(&gradient).map(|([a], b)| a * b).sum::<f64>();
        (score + gain).is_finite().then_some(Trial { state, score, precision, step, gain })
    }

    /// The mode, searched for from `state`; `None` if the search breaks down.
    pub fn maximise(&self, prior: &Prior, roughness: Roughness, state: &[f64]) -> Option<Mode> {
        let moved = |from: &Trial, length: f64| -> Vec<f64> {
            from.state.iter().zip(&from.step).map(|(value, [step])| value + length * step).collect()
        };
        let prior = (prior, roughness, &self.of_prior(prior, roughness));
        let mut at = self.trial(prior, state.to_vec())?;
        for _ in 0..MAX_STEPS {
            let is_short = at.step.iter().step_by(2).all(|[step]| step.abs() < CONVERGED.1);
            if is_short && at.gain < CONVERGED.0 * (1.0 + 1e-11 * at.score.abs()) {
                (at.state, at.score) = (moved(&at, 1.0), at.score + at.gain);
                break;
            }
            let improved = (0..40).find_map(|halvings| {
                let next = self.trial(prior, moved(&at, 0.5_f64.powi(halvings)));
                next.filter(|next| next.score > at.score)
            });
            let Some(improved) = improved else { break };
            at = improved;
        }
        let score = at.score - 0.5 * at.precision.log_determinant();
        Some(Mode { state: at.state, roughness, score })
    }

    /// The modes at the plausible points of the grid of bends and shifts. The search spreads
    /// from a smooth point and from a rough one, since each may have a peak near it.
    pub fn explore(&self, prior: &Prior, grids: [Grid; 2], start: &[f64]) -> Result<Vec<Mode>> {
        let (mut modes, mut places) = (Vec::<Mode>::new(), Vec::<[usize; 2]>::new());
        let (mut tried, mut open, mut best) = (Vec::new(), Vec::new(), f64::NEG_INFINITY);
        let bends = grids[0].nearest(grids[0].median);
        let (mut next, mut from) = (vec![[bends, 0], [bends, grids[1].nearest(ROUGH_START)]], None);
        loop {
            checkpoint()?;
            for [i, j] in next {
                let roughness = Roughness { bends: grids[0].value(i), shifts: grids[1].value(j) };
                if tried.contains(&[i, j]) || roughness.bends.max(roughness.shifts) > Grid::MOST {
                    continue;
                }
                tried.push([i, j]);
                let state = from.or(modes.len().checked_sub(1)).map_or(start, |k| &modes[k].state);
                if let Some(mut mode) = self.maximise(prior, roughness, state) {
                    mode.score += grids[0].log_mass(i) + grids[1].log_mass(j);
                    best = best.max(mode.score);
                    open.push(modes.len());
                    modes.push(mode);
                    places.push([i, j]);
                }
            }
            open.sort_unstable_by(|&a, &b| modes[a].score.total_cmp(&modes[b].score));
            from = open.pop().filter(|&k| modes[k].score > best - PLAUSIBLE);
            let Some([i, j]) = from.map(|k| places[k]) else { break };
            next = vec![[i + 1, j], [i, j + 1], [i.saturating_sub(1), j], [i, j.saturating_sub(1)]];
        }
        if modes.is_empty() { Err(Error::NoConvergence("the adaptive fit")) } else { Ok(modes) }
    }

    /// The posterior precision of the state at this `roughness`, given the coefficients' `info`.
    pub fn precision_at(
        &self,
        prior: &Prior,
        roughness: Roughness,
        info: &Skyline,
    ) -> Result<Factored<'_>> {
        let precision = self.precision(&self.of_prior(prior, roughness), info);
        precision.ok_or(Error::NoConvergence("the adaptive fit"))
    }

    /// The same, given the part that is the prior's.
    fn precision(&self, of_prior: &Skyline, info: &Skyline) -> Option<Factored<'_>> {
        let mut precision = self.outline.zero();
        precision.copy_from(of_prior);
        for k in 0..self.size {
            let (start, row) = info.row(k);
            let sums = precision.row_from(2 * k, 2 * start).iter_mut().step_by(2);
            sums.zip(row).for_each(|(sum, entry)| *sum += entry);
        }
        precision.factor()
    }

    fn of_prior(&self, prior: &Prior, roughness: Roughness) -> Skyline<'_> {
        let mut precision = self.outline.zero();
        prior.add_precision(roughness, &mut precision);
        precision
    }
}

/// The means of the state and of the roughness in the mixture of `modes`.
pub fn means(modes: &[Mode]) -> (Vec<f64>, Roughness) {
    let best = modes.iter().map(|mode| mode.score).fold(f64::NEG_INFINITY, f64::max);
    let total: f64 = modes.iter().map(|mode| (mode.score - best).exp()).sum();
    let (mut state, mut roughness) = (Vec::new(), Roughness { bends: 0.0, shifts: 0.0 });
    for mode in modes {
        let weight = (mode.score - best).exp() / total;
        add_scaled(&mut state, weight, &mode.state);
        roughness.bends += weight * mode.roughness.bends;
        roughness.shifts += weight * mode.roughness.shifts;
    }
    (state, roughness)
}
