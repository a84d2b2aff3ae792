//! The published saddlepoint curve, repaired into a distribution on [0, Inf).
//!
//! 1. Walk outwards from s = 0 in steps of 0.3 / max(sqrt(K''), |K'''| / K'', sqrt(|K''''| / K'')).
//!    Stop when an end atom holds 95% of the tilted mass, or survival is about exp(-100). Each step
//!    is a node, with its time, Lugannani-Rice survival and slope. Search any dip of the slope for
//!    a hidden rise.
//! 2. Keep the nodes where survival is in range and falling. Where stretches overlap in survival,
//!    run isotonic regression weighted by the data near each node, and drop the pooled nodes. Give
//!    up a few more beside each gap if the slope there is still near zero, or too steep to bridge.
//! 3. Between adjacent kept nodes, use the formula. Elsewhere use a patch that matches the
//!    cumulative hazard and the hazard at each join:
//!
//! - From zero to the first node: Log-linear in time. From a delayed entry, as across a gap,
//!   starting at zero.
//! - Across a gap, with v from 0 to 1: a (1 - v)^p + b v^q + c v (1 - v). The powers are 2, or
//!   larger if an end would use over 40% of the rise.
//! - Past the last node, with an exponential tail: Constant.
//! - Past the last node, with none: Rising linearly, so that at most half the last atom lies beyond
//!   it.
//!
//! Standard errors are by the delta method in the jumps of -log S, which also set the tail rate. In
//! a patch they are interpolated from the joins.
//!
//! For speed, the formula between two nodes is replaced by the Hermite polynomial through five of
//! its points, wherever that polynomial has converged.

mod errors;
mod patch;
mod scan;
mod stretch;

use super::{Band, FlatCurve, Pivot, Point, SmoothCurve};
use crate::error::Result;
use crate::measure::{Calibration, Scale, TailCompletedMeasure};
use crate::numeric::newton::Polynomial;
use crate::numeric::normal;
use crate::numeric::vector::norm;
use crate::saddle::{Approximation, EmpiricalCgf, Engine, solve_saddlepoint};
use crate::step::StepCurve;
use patch::{Foot, Head, Join, bridge, bridge_landmarks};
use scan::{Node, sound_nodes};
use std::f64::consts::LN_2;
use std::sync::OnceLock;
use stretch::Stretch;

/// The repaired curve of `steps`, or a flat one if no mass lies beyond time zero.
///
/// # Errors
/// If a time is negative.
pub fn saddlepoint_curve(steps: &StepCurve, scale: Scale) -> Result<Box<dyn SmoothCurve>> {
    let calibration = Calibration::new(steps);
    let measure = TailCompletedMeasure::new(steps, scale, calibration.information)?;
    let flat = FlatCurve::new(steps);
    Ok(match RepairedCurve::new(&measure, steps.origin(), Some((calibration, flat))) {
        Some(curve) => Box::new(curve),
        None => Box::new(flat),
    })
}

/// The Lugannani-Rice formula wherever it is a survival function, with patches
/// before, between and after those stretches.
#[derive(Clone, Debug)]
pub struct RepairedCurve {
    engine: Engine<EmpiricalCgf>,
    nodes: Vec<Node>,
    head: Head,
    foot: Foot,
    /// The design effect, and the curve at time zero.
    errors: Option<(Calibration, FlatCurve)>,
    caches: Vec<Cache>,
}

/// What has been worked out at a node, and from it to the next, once needed.
#[derive(Clone, Debug, Default)]
struct Cache {
    stretch: OnceLock<Option<Box<Stretch>>>,
    /// For each pivot, its error at the node, and its variance along the stretch.
    errors: [OnceLock<f64>; 3],
    variances: [OnceLock<Polynomial<5>>; 3],
}

/// What gives the curve at a time.
enum Source<'a> {
    /// The stretch from this node, at this position.
    Stretch(usize, &'a Stretch, f64),
    /// The formula itself, where no stretch can stand for it.
    Solved(Approximation),
    /// A patch, with this many nodes before it.
    Patch(usize),
}

fn join(node: &Node) -> Join {
    (node.position, Point { cumhaz: node.cumhaz, hazard: node.hazard })
}

impl RepairedCurve {
    /// The curve of `measure`, or `None` if no mass lies beyond time zero.
    /// It stays level until `origin`. Without `errors`, its standard errors are NaN.
    pub fn new(
        measure: &TailCompletedMeasure,
        origin: f64,
        errors: Option<(Calibration, FlatCurve)>,
    ) -> Option<Self> {
        /// The coefficient of variation given to a measure that has none.
        const LEAST_SPREAD: f64 = 0.25;
        let engine = Engine::of_measure(measure, errors.is_some())?;
        let nodes = sound_nodes(&engine.inversion, measure);
        let (start, centre) = (0.0 - measure.survival_at_zero().ln(), engine.inversion.centre);
        let mut spread = centre.k2.sqrt();
        // With one or two atoms the formula may hold nowhere. The patches then
        // meet at the mean, as a normal distribution would pass it.
        let [first, last] = [nodes.first(), nodes.last()].map(|node| {
            node.map(join).unwrap_or_else(|| {
                let mean = centre.mean() / measure.survival_at_zero();
                spread = spread.max(LEAST_SPREAD * mean);
                (mean, Point { cumhaz: start + LN_2, hazard: 2.0 * normal::density(0.0) / spread })
            })
        });
        let foot = match (measure.tail, measure.atoms.last()) {
            (None, Some(atom)) => Foot::closing(last, atom.position, atom.mass, spread),
            _ => Foot { start: last, slope: 0.0 },
        };
        let head = Head::new((measure.scale.position(origin), start), first);
        let caches = vec![Cache::default(); nodes.len()];
        Some(Self { engine, nodes, head, foot, errors, caches })
    }

    fn evaluate(&self, time: f64) -> (Point, Source<'_>) {
        let position = self.engine.scale.position(time);
        let next = self.nodes.partition_point(|node| node.position <= position);
        let (point, source) = match next.checked_sub(1) {
            _ if position >= self.foot.start.0 => (self.foot.at(position), Source::Patch(next)),
            Some(k) if next < self.nodes.len() => self.between(k, position),
            _ => (self.head.at(position), Source::Patch(0)),
        };
        (Point { hazard: point.hazard * self.engine.scale.slope(time), ..point }, source)
    }

    /// The curve between node `k` and the next.
    fn between(&self, k: usize, position: f64) -> (Point, Source<'_>) {
        let (from, to) = (&self.nodes[k], &self.nodes[k + 1]);
        let formula = to.connected.then(|| {
            match self.caches[k]
                .stretch
                .get_or_init(|| Stretch::new(&self.engine.inversion, from, to).map(Box::new))
            {
                Some(stretch) => {
                    Some((stretch.at(position), Source::Stretch(k, stretch, position)))
                }
                None => {
                    self.solve(k, position).map(|node| (join(&node).1, Source::Solved(node.at)))
                }
            }
        });
        match formula.flatten() {
            Some((Point { cumhaz, hazard }, source)) => (
                Point { cumhaz: cumhaz.clamp(from.cumhaz, to.cumhaz), hazard: hazard.max(0.0) },
                source,
            ),
            None => (bridge(join(from), join(to), position), Source::Patch(k + 1)),
        }
    }

    /// The formula at a position between node `k` and the next.
    fn solve(&self, k: usize, position: f64) -> Option<Node> {
        let (from, to, inversion) = (&self.nodes[k], &self.nodes[k + 1], &self.engine.inversion);
        let share = (position - from.position) / (to.position - from.position);
        let tilt = solve_saddlepoint(
            &inversion.cgf,
            position,
            from.at.tilt.s + share * (to.at.tilt.s - from.at.tilt.s),
        )?;
        Some(Node::new(inversion.approximate(tilt)))
            .filter(|node| node.hazard.is_finite() && node.cumhaz.is_finite())
    }
}

impl SmoothCurve for RepairedCurve {
    fn at(&self, time: f64) -> Point {
        self.evaluate(time).0
    }

    fn band(&self, time: f64, pivot: Pivot, z: f64) -> Band {
        let (point, source) = self.evaluate(time);
        match &self.errors {
            Some((_, at_zero)) if time == 0.0 && pivot == Pivot::Cumhaz => {
                at_zero.band(0.0, pivot, z)
            }
            _ => Band::on_log_scale(
                point,
                pivot,
                self.error(point, source, pivot) * self.inflation(time),
                z,
            ),
        }
    }

    fn error_of_sum(&self, terms: &[(f64, f64)]) -> f64 {
        let mut sum = Vec::new();
        terms.iter().for_each(|&(time, weight)| {
            self.add_loadings(&mut sum, time, weight * self.inflation(time))
        });
        norm(&sum)
    }

    fn landmarks(&self) -> Vec<f64> {
        let bridges = self
            .nodes
            .windows(2)
            .filter(|pair| !pair[1].connected)
            .flat_map(|pair| bridge_landmarks(join(&pair[0]), join(&pair[1])));
        let positions = self
            .nodes
            .iter()
            .map(|node| node.position)
            .chain([self.foot.start.0])
            .chain(self.head.landmarks())
            .chain(bridges);
        let mut times: Vec<f64> = positions
            .map(|position| self.engine.scale.time(position))
            .filter(|t| t.is_normal())
            .collect();
        times.sort_unstable_by(f64::total_cmp);
        times.dedup();
        // On the log1p scale, neighbouring nodes can be many orders of magnitude apart.
        let filled = |pair: &[f64]| {
            let end = pair[1];
            std::iter::successors(Some(pair[0]), move |time| {
                Some(64.0 * time).filter(|&next| next < 0.5 * end)
            })
        };
        times.windows(2).flat_map(filled).chain(times.last().copied()).collect()
    }
}
