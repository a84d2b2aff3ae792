//! A group whose hazard ratio against another wanes past the data.

use super::{Background, Paths, Point, Posterior, RandomHazard, SmoothCurve};
use crate::influence::Statistic;
use crate::numeric::midpoint;
use crate::numeric::quadrature::adapted_rule;
use std::sync::Arc;

/// The waning is cut into this many pieces, over each of which the ratio is nearly constant.
const PIECES: usize = 32;

/// The error allowed in the cumulative hazard of a piece.
const PRECISION: f64 = 1e-12;

/// The curve that is a group's own up to the time a. From there its log hazard ratio against a
/// leader falls linearly, to 0 at b and ever after, in the estimate and in every draw.
pub struct Waned<'a> {
    own: Box<dyn SmoothCurve + 'a>,
    leader: Arc<dyn SmoothCurve + 'a>,
    /// a and b.
    ends: [f64; 2],
    /// The group's own background. While it wanes, it falls below that only with the leader.
    floor: Option<Arc<Background>>,
    /// The two hazards at a.
    start: [f64; 2],
    /// The ends of the pieces, each with H there.
    edges: Vec<(f64, f64)>,
}

/// The hazard, or its integral over a short time, from the `leader`'s and the `floor`. The hazards
/// at a are `start`, and a `share` of their ratio is left. `width` is 1 for a hazard itself.
fn waned(leader: f64, floor: f64, start: [f64; 2], share: f64, width: f64) -> f64 {
    let own = if start[1] > 0.0 {
        leader * (start[0] / start[1]).powf(share)
    } else {
        // There is no ratio against a hazard of zero, so the difference wanes.
        leader + share * start[0] * width
    };
    own.max(floor.min(leader))
}

impl<'a> Waned<'a> {
    /// `own`, waning between the two `ends`, which lie past the data of both groups.
    pub fn new(
        own: Box<dyn SmoothCurve + 'a>,
        leader: Arc<dyn SmoothCurve + 'a>,
        ends @ [a, b]: [f64; 2],
        floor: Option<Arc<Background>>,
    ) -> Self {
        let (start, edges) = ([own.at(a).hazard, leader.at(a).hazard], vec![(a, own.at(a).cumhaz)]);
        let mut curve = Self { own, leader, ends, floor, start, edges };
        for k in (1..=PIECES).filter(|_| b > a) {
            let (from, before) = curve.edges[k - 1];
            let to = b - (b - a) * ((PIECES - k) as f64 / PIECES as f64);
            curve.edges.push((to, before + curve.rise(from, to)));
        }
        curve
    }

    fn share(&self, time: f64) -> f64 {
        (self.ends[1] - time) / (self.ends[1] - self.ends[0])
    }

    fn floor(&self, time: f64) -> f64 {
        self.floor.as_ref().map_or(0.0, |floor| floor.at(time))
    }

    fn hazard(&self, time: f64) -> f64 {
        waned(self.leader.at(time).hazard, self.floor(time), self.start, self.share(time), 1.0)
    }

    fn rise(&self, from: f64, to: f64) -> f64 {
        let nodes = adapted_rule(from, to, PRECISION, |time| self.hazard(time));
        nodes.into_iter().map(|(time, weight)| weight * self.hazard(time)).sum()
    }

    /// The group's `own` times up to a, the pieces, and the `leader`'s times from a on.
    fn joined(&self, own: Vec<f64>, leader: Vec<f64>) -> Vec<f64> {
        let mut times: Vec<f64> = own.into_iter().filter(|&time| time < self.ends[0]).collect();
        times.extend(self.edges.iter().map(|edge| edge.0));
        times.extend(leader.into_iter().filter(|&time| time > self.ends[0]));
        times.sort_by(f64::total_cmp);
        times.dedup();
        times
    }

    fn hazards(&self) -> [&dyn RandomHazard; 2] {
        [&*self.own, &*self.leader].map(|curve| {
            curve.posterior().expect("only a curve with a posterior is drawn").causes[0]
        })
    }
}

impl SmoothCurve for Waned<'_> {
    fn at(&self, time: f64) -> Point {
        if time <= self.ends[0] {
            return self.own.at(time);
        }
        let (from, before) = self.edges[self.edges.partition_point(|edge| edge.0 <= time) - 1];
        if time < self.ends[1] {
            return Point { cumhaz: before + self.rise(from, time), hazard: self.hazard(time) };
        }
        let point = self.leader.at(time);
        Point { cumhaz: before + (point.cumhaz - self.leader.at(from).cumhaz), ..point }
    }

    fn landmarks(&self) -> Vec<f64> {
        self.joined(self.own.landmarks(), self.leader.landmarks())
    }

    fn posterior(&self) -> Option<Posterior<'_>> {
        self.own.posterior().and(self.leader.posterior())?;
        Some(Posterior { curve: self, causes: vec![self], own: None })
    }
}

impl RandomHazard for Waned<'_> {
    fn dimension(&self) -> usize {
        self.hazards()[0].dimension()
    }

    fn influence(&self) -> Option<&Statistic<'_>> {
        self.hazards()[0].influence()
    }

    fn lender(&self) -> Option<&dyn RandomHazard> {
        Some(self.hazards()[1])
    }

    fn nodes(&self) -> Vec<f64> {
        let [own, leader] = self.hazards();
        self.joined(own.nodes(), leader.nodes())
    }

    fn paths(&self, normals: &[&[f64]], cells: usize) -> Box<dyn Paths + '_> {
        let ([own, leader], (first, rest)) = (self.hazards(), normals.split_at(self.dimension()));
        let (own, leader) = (own.paths(first, cells), leader.paths(rest, cells));
        let [a, b] = [&own, &leader].map(|paths| paths.hazards(self.ends[0]));
        let starts = a.into_iter().zip(b).map(Into::into).collect();
        Box::new(WanedPaths { of: self, own, leader, starts })
    }

    fn hazard_quantiles(&self, time: f64, scores: [f64; 4]) -> Option<[f64; 4]> {
        let [own, leader] = self.hazards();
        if time <= self.ends[0] {
            own.hazard_quantiles(time, scores)
        } else {
            leader.hazard_quantiles(time, scores).filter(|_| time >= self.ends[1])
        }
    }
}

struct WanedPaths<'a> {
    of: &'a Waned<'a>,
    own: Box<dyn Paths + 'a>,
    leader: Box<dyn Paths + 'a>,
    /// Each curve's two hazards at a.
    starts: Vec<[f64; 2]>,
}

impl Paths for WanedPaths<'_> {
    fn jumps(&self) -> Vec<f64> {
        self.own.jumps()
    }

    fn add_rises(&self, from: f64, to: f64, sums: &mut [f64]) {
        if to <= self.of.ends[0] {
            return self.own.add_rises(from, to, sums);
        } else if from >= self.of.ends[1] {
            return self.leader.add_rises(from, to, sums);
        }
        let (mut rises, share) = (vec![0.0; sums.len()], self.of.share(midpoint(from, to)));
        self.leader.add_rises(from, to, &mut rises);
        let floor = self.of.floor.as_ref().map_or(0.0, |floor| floor.integral(from, to));
        for ((sum, rise), &start) in sums.iter_mut().zip(rises).zip(&self.starts) {
            *sum += waned(rise, floor, start, share, to - from);
        }
    }

    fn hazards(&self, time: f64) -> Vec<f64> {
        if time <= self.of.ends[0] {
            return self.own.hazards(time);
        } else if time >= self.of.ends[1] {
            return self.leader.hazards(time);
        }
        let (floor, share) = (self.of.floor(time), self.of.share(time));
        let pairs = self.leader.hazards(time).into_iter().zip(&self.starts);
        pairs.map(|(leader, &start)| waned(leader, floor, start, share, 1.0)).collect()
    }
}
