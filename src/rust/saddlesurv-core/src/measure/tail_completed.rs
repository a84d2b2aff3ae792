//! A step curve's jumps, completed by an exponential tail.

use super::{Scale, WorkingScale};
use crate::error::{Result, require};
use crate::step::StepCurve;

/// One jump of a step curve.
#[derive(Clone, Copy, Debug)]
pub struct Atom {
    /// x_j, on the working scale.
    pub position: f64,
    /// p_j.
    pub mass: f64,
    /// Survival just after the jump.
    pub after: f64,
    /// The variance of the jump in -log S, independent of the other jumps.
    pub variance: f64,
}

/// The mass q left at the largest time z, which is 1 on the working scale. It
/// goes on beyond z as an exponential (Brown, Hollander and Korwar 1974).
#[derive(Clone, Copy, Debug)]
pub struct Tail {
    /// q.
    pub mass: f64,
    /// phi = -log(q) / z.
    pub rate: f64,
}

/// A probability measure on a [`WorkingScale`].
#[derive(Clone, Debug)]
pub struct TailCompletedMeasure {
    /// The scale of the positions.
    pub scale: WorkingScale,
    /// The atoms, in increasing order. Without events there are none.
    pub atoms: Vec<Atom>,
    /// The tail, if the curve has fallen but not to zero.
    pub tail: Option<Tail>,
}

impl TailCompletedMeasure {
    /// The measure of `steps`, whose design effect is 1 / `information`.
    ///
    /// # Errors
    /// If a time is negative.
    pub fn new(steps: &StepCurve, scale: Scale, information: f64) -> Result<Self> {
        require(
            steps.risk.time.first().is_some_and(|&t| t >= 0.0),
            "smoothing needs non-negative times",
        )?;
        let last_time = steps.risk.last_time();
        let scale = WorkingScale::new(scale, last_time);
        let mut atoms = Vec::with_capacity(steps.risk.rows());
        for (j, &after) in steps.survival.iter().enumerate() {
            let mass = steps.before(j) - after;
            if mass > 0.0 {
                let survivors = after * steps.risk.at_risk[j] * information;
                let variance = if survivors > 0.0 { mass / survivors } else { 0.0 };
                atoms.push(Atom {
                    position: scale.position(steps.risk.time[j]),
                    mass,
                    after,
                    variance,
                });
            }
        }
        let left = atoms.last().map(|atom| atom.after).filter(|&q| q > 0.0 && last_time > 0.0);
        Ok(Self { scale, atoms, tail: left.map(|mass| Tail { mass, rate: -mass.ln() }) })
    }

    /// Whether any mass lies beyond time zero.
    pub fn has_positive_times(&self) -> bool {
        self.tail.is_some() || self.atoms.last().is_some_and(|atom| atom.position > 0.0)
    }

    /// Survival just after any events at time zero.
    pub fn survival_at_zero(&self) -> f64 {
        self.atoms.first().filter(|atom| atom.position == 0.0).map_or(1.0, |atom| atom.after)
    }

    /// The survival function, with each jump spread over the gap before it.
    pub fn interpolated_survival(&self, position: f64) -> f64 {
        let j = self.atoms.partition_point(|atom| atom.position <= position);
        let from = j.checked_sub(1).map_or(0.0, |before| self.atoms[before].position);
        match (self.atoms.get(j), self.tail) {
            (Some(atom), _) => {
                atom.after + atom.mass * (atom.position - position) / (atom.position - from)
            }
            (None, Some(tail)) => (-tail.rate * position.max(1.0)).exp(),
            (None, None) => 0.0,
        }
    }
}
