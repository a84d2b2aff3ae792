//! The value of a [`Measure`] on each of many curves.

use super::Posterior;
use super::order::between;
use super::sweep::Sweep;
use crate::numeric::in_order;
use crate::numeric::quadrature::rule;
use crate::numeric::vector::add_scaled;
use crate::smooth::{Function, Inverse, Measure};
use crate::step::Horizon;

/// Reads the fixed curves at points that never go back.
pub(super) struct Reader<'a> {
    posterior: &'a Posterior<'a>,
    measure: Measure,
    sweep: Sweep<'a>,
    /// The areas under the curves, up to the node of this number.
    areas: (usize, Vec<f64>),
}

impl<'a> Reader<'a> {
    pub fn new(posterior: &'a Posterior<'a>, measure: Measure) -> Self {
        Self::of(posterior, measure, Sweep::new(posterior))
    }

    /// Reads the curves of a `sweep` of the posterior instead.
    pub fn of(posterior: &'a Posterior<'a>, measure: Measure, sweep: Sweep<'a>) -> Self {
        Self { posterior, measure, sweep, areas: (0, Vec::new()) }
    }

    pub fn values(&mut self, point: f64) -> Vec<f64> {
        match self.measure {
            Measure::Function(function) => self.sweep.values(point, function),
            Measure::Quantile => self.quantiles(-(-point).ln_1p()),
            Measure::Area(horizon, function) => {
                self.areas(Horizon { tau: point, ..horizon }, function)
            }
        }
    }

    /// When each curve's H reaches `level`. Between nodes it rises as the estimate's does.
    fn quantiles(&mut self, level: f64) -> Vec<f64> {
        let (curve, sweep) = (self.posterior.curve, &mut self.sweep);
        sweep.rewind();
        let (inverse, mut before) = (Inverse::new(curve), sweep.values(0.0, Function::Cumhaz));
        let mut times: Vec<f64> =
            before.iter().map(|&jump| if jump >= level { 0.0 } else { f64::INFINITY }).collect();
        for ends in sweep.nodes.clone().windows(2) {
            if before.iter().all(|&cumhaz| cumhaz >= level) || level.is_infinite() {
                break;
            }
            let after = sweep.values(ends[1], Function::Cumhaz);
            let [from, to] = [ends[0], ends[1]].map(|time| curve.at(time).cumhaz);
            for i in (0..times.len()).filter(|&i| before[i] < level && level <= after[i]) {
                let share = (level - before[i]) / (after[i] - before[i]);
                times[i] = inverse.time(between(from, to, share)).clamp(ends[0], ends[1]);
            }
            before = after;
        }
        times
    }

    /// The area under each curve's `function`, which is survival or its complement.
    fn areas(&mut self, horizon: Horizon, function: Function) -> Vec<f64> {
        let (Self { sweep, areas: (node, areas), .. }, tau) = (self, horizon.tau.min(f64::MAX));
        let add = |sweep: &mut Sweep, from: f64, to: f64, sums: &mut Vec<f64>| {
            let from = from.max(horizon.from);
            if to > from && horizon.weight(from) > 0.0 {
                for (time, weight) in rule(from, to) {
                    add_scaled(sums, weight * horizon.weight(time), &sweep.values(time, function));
                }
            }
        };
        if areas.is_empty() {
            add_scaled(areas, horizon.lived(0.0), &sweep.values(-1.0, function));
        }
        while let Some(&to) = sweep.nodes.get(*node + 1).filter(|&&to| to <= tau) {
            add(sweep, sweep.nodes[*node], to, areas);
            *node += 1;
        }
        let mut areas = areas.clone();
        add(sweep, sweep.nodes[*node], tau, &mut areas);
        if horizon.tau.is_infinite() && horizon.weight(tau) > 0.0 {
            let endless = areas.iter_mut().zip(sweep.values(tau, function));
            endless.filter(|(_, value)| *value > 0.0).for_each(|(area, _)| *area = f64::INFINITY);
        }
        areas
    }
}

/// Fills `out` with the values of `function` at `times`, for one random curve after another.
/// `normals` has a row for each dimension of its causes, and then of their lenders.
pub fn random_values(
    posterior: &Posterior,
    normals: &[Vec<f64>],
    (function, times): (Function, &[f64]),
    out: &mut [f64],
) {
    /// So many cells make the hazard the slope of H to about four digits.
    const CELLS: usize = 8;
    let mut sweep = Sweep::with_normals(posterior, normals, CELLS);
    for k in in_order(times) {
        let places = out[k..].iter_mut().step_by(times.len());
        places.zip(sweep.values(times[k], function)).for_each(|(place, value)| *place = value);
    }
}
