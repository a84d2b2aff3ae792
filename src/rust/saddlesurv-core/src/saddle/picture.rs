//! The idea of the method, as something to draw: a distribution, the same one tilted to a time,
//! and the normal curve that has the tilted mean and variance.

use super::{Cgf, EmpiricalCgf, Engine, Tilt, solve_saddlepoint};
use crate::measure::TailCompletedMeasure;
use crate::numeric::normal;
use std::collections::BTreeMap;

/// More masses than this are pooled into as many cells of equal width.
const MOST_MASSES: u32 = 40;
/// The steps along a curve, and the standard deviations to which it reaches.
const STEPS: u32 = 300;
const REACH: f64 = 4.0;

/// Points (x, y), with x on the scale of the generating function.
pub type Points = Vec<[f64; 2]>;

/// A tilt, in points.
#[derive(Clone, Debug, Default)]
pub struct Picture {
    /// The masses or the density, and the same after the tilt.
    pub distributions: [Points; 2],
    /// The normal curve, in the same unit of height. Its middle point is its peak.
    pub normal: Points,
    /// The mass of the exponential tail at its mean, before and after the tilt; or nothing.
    pub tails: Points,
}

fn grid(from: f64, to: f64) -> impl Iterator<Item = f64> {
    (0..=STEPS).map(move |k| from + (to - from) * f64::from(k) / f64::from(STEPS))
}

fn span(tilt: &Tilt) -> [f64; 2] {
    [-REACH, REACH].map(|reach| tilt.mean() + reach * tilt.k2.sqrt())
}

fn normal_density(tilt: &Tilt, x: f64) -> f64 {
    normal::density((x - tilt.mean()) / tilt.k2.sqrt()) / tilt.k2.sqrt()
}

/// The logarithm of what the tilt multiplies the probability at `x` by.
fn log_factor(tilt: &Tilt, x: f64) -> f64 {
    tilt.s * (x - tilt.anchor) - tilt.shifted_cgf
}

impl Picture {
    /// The masses of `measure`, tilted to `time`; or `None` if there is no saddlepoint.
    ///
    /// The normal density is multiplied by the width of a cell. Without cells, its heights at
    /// the masses add up to theirs.
    pub fn of_masses(measure: &TailCompletedMeasure, time: f64) -> Option<Self> {
        let (atoms, unit) = (&measure.atoms, measure.scale.unit);
        let tilt =
            solve_saddlepoint(&EmpiricalCgf::new(measure)?, measure.scale.position(time), 0.0)?;
        let mut rows: Vec<[f64; 3]> = atoms
            .iter()
            .map(|a| [a.position, a.mass, a.mass * log_factor(&tilt, a.position).exp()])
            .collect();
        let mut width = rows.iter().map(|row| row[2]).sum::<f64>()
            / rows.iter().map(|row| normal_density(&tilt, row[0])).sum::<f64>();
        if rows.len() > MOST_MASSES as usize {
            width = atoms.last()?.position / f64::from(MOST_MASSES);
            let mut cells = BTreeMap::new();
            for [x, mass, tilted] in rows {
                let k = ((x / width) as u32).min(MOST_MASSES - 1);
                let cell = cells.entry(k).or_insert([(f64::from(k) + 0.5) * width, 0.0, 0.0]);
                *cell = [cell[0], cell[1] + mass, cell[2] + tilted];
            }
            rows = cells.into_values().collect();
        }
        // The tail starts at position 1.
        let tails = measure.tail.map(|tail| {
            let rate = tail.rate - tilt.s;
            let tilted = tail.mass * log_factor(&tilt, 1.0).exp() * tail.rate / rate;
            vec![[unit + unit / tail.rate, tail.mass], [unit + unit / rate, tilted]]
        });
        let [from, to] = span(&tilt);
        Some(Self {
            distributions: [1, 2].map(|k| rows.iter().map(|row| [row[0] * unit, row[k]]).collect()),
            normal: grid(from, to).map(|x| [x * unit, width * normal_density(&tilt, x)]).collect(),
            tails: tails.unwrap_or_default(),
        })
    }

    /// The normalised density of a known distribution, tilted to `time`; or `None` if there is no
    /// saddlepoint.
    pub fn of_density<C: Cgf>(engine: &Engine<C>, time: f64) -> Option<Self> {
        let unit = engine.scale.unit;
        let tilt = solve_saddlepoint(&engine.inversion.cgf, time / unit, 0.0)?;
        let ([from, to], [first, last]) = (span(&tilt), span(&engine.inversion.centre));
        let mut places: Vec<f64> = grid(from, to).chain(grid(first, last)).collect();
        places.sort_unstable_by(f64::total_cmp);
        // Far out the density underflows and the factor overflows, so their logarithms are added.
        let total = engine.normaliser().0 * unit;
        let row = |&x: &f64| {
            let own = solve_saddlepoint(&engine.inversion.cgf, x, 0.0)?;
            let log = (normal_density(&own, x) / total).ln() - own.exponent();
            Some([x * unit, log.exp(), (log + log_factor(&tilt, x)).exp()])
        };
        let rows: Vec<_> = places.iter().filter_map(row).filter(|row| row[2].is_finite()).collect();
        Some(Self {
            distributions: [1, 2].map(|k| rows.iter().map(|row| [row[0], row[k]]).collect()),
            normal: grid(from, to).map(|x| [x * unit, normal_density(&tilt, x) / unit]).collect(),
            tails: Vec::new(),
        })
    }
}
