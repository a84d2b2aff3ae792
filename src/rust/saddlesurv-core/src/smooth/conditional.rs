//! A smooth curve among those who survive past a time.

use super::{Band, Draw, Paths, Pivot, Point, Posterior, RandomHazard, SmoothCurve};
use crate::error::Result;
use crate::influence::Statistic;
use crate::numeric::random::Stream;

/// The curve whose hazard is zero before the time s, and from then on that of another. So its
/// H is H(t) - H(s), in the estimate and in every draw.
pub struct Conditional<'a> {
    curve: Box<dyn SmoothCurve + 'a>,
    /// s.
    given: f64,
    /// H(s).
    passed: f64,
}

impl<'a> Conditional<'a> {
    /// `curve` among the survivors past the time `given`, which is not negative.
    pub fn new(curve: Box<dyn SmoothCurve + 'a>, given: f64) -> Self {
        Self { passed: curve.at(given).cumhaz, curve, given }
    }

    /// The other curve's `point` at `time`, if its H(s) is `passed`.
    fn restart(&self, point: Point, time: f64, passed: f64) -> Point {
        if time < self.given {
            return Point { cumhaz: 0.0, hazard: 0.0 };
        }
        Point { cumhaz: (point.cumhaz - passed).clamp(0.0, f64::INFINITY), ..point }
    }

    /// The `times` that follow s, after s itself if that is positive.
    ///
    /// Far past the data, survival can fall away long before the first of them. That gap is
    /// filled with times at growing multiples of the mean life at the hazard of s.
    fn onward(&self, times: Vec<f64>) -> Vec<f64> {
        let later: Vec<f64> = times.into_iter().filter(|&time| time > self.given).collect();
        if self.given == 0.0 {
            return later;
        }
        let gap = later.first().map_or(self.given, |time| time - self.given);
        let life = Some(1.0 / self.at(self.given).hazard).filter(|&life| 8.0 * life < gap);
        let spans = std::iter::successors(life.map(|life| life / 8.0), |span| Some(2.0 * span));
        let filled = spans.take(16).take_while(|&span| span < gap).map(|span| self.given + span);
        let mut times: Vec<f64> = [self.given].into_iter().chain(filled).chain(later).collect();
        times.dedup();
        times
    }

    fn hazard(&self) -> &dyn RandomHazard {
        self.curve.posterior().expect("only a curve with a posterior is drawn").causes[0]
    }
}

impl SmoothCurve for Conditional<'_> {
    fn at(&self, time: f64) -> Point {
        self.restart(self.curve.at(time), time, self.passed)
    }

    fn landmarks(&self) -> Vec<f64> {
        self.onward(self.curve.landmarks())
    }

    fn posterior(&self) -> Option<Posterior<'_>> {
        self.curve.posterior().map(|_| Posterior { curve: self, causes: vec![self], own: None })
    }

    fn band(&self, time: f64, pivot: Pivot, z: f64) -> Band {
        let (point, own) = (self.at(time), || self.curve.band(time, pivot, z));
        if pivot == Pivot::LogHazard {
            return Band { point, ..own() };
        }
        let [now, before] = pivot.terms(&*self.curve, time);
        let start = (self.given.min(time), -pivot.weights().0);
        let error = self.curve.error_of_sum(&[now, before, start]);
        let band = Band::on_log_scale(point, pivot, error, z);
        if self.curve.is_profiled() { band.shaped_as(own()) } else { band }
    }

    fn error_of_sum(&self, terms: &[(f64, f64)]) -> f64 {
        let mut terms: Vec<_> = terms.iter().copied().filter(|term| term.0 > self.given).collect();
        terms.push((self.given, -terms.iter().map(|term| term.1).sum::<f64>()));
        self.curve.error_of_sum(&terms)
    }

    fn sampler(&self) -> Option<Box<dyn Draw + '_>> {
        Some(Box::new(Restarted { source: self.curve.sampler()?, of: self }))
    }
}

impl RandomHazard for Conditional<'_> {
    fn dimension(&self) -> usize {
        self.hazard().dimension()
    }

    fn influence(&self) -> Option<&Statistic<'_>> {
        self.hazard().influence()
    }

    fn lender(&self) -> Option<&dyn RandomHazard> {
        self.hazard().lender()
    }

    fn nodes(&self) -> Vec<f64> {
        self.onward(self.hazard().nodes())
    }

    fn paths(&self, normals: &[&[f64]], cells: usize) -> Box<dyn Paths + '_> {
        let (paths, nodes) = (self.hazard().paths(normals, cells), self.hazard().nodes());
        let node = nodes.into_iter().filter(|&node| node <= self.given).fold(0.0, f64::max);
        let mut passed = vec![0.0; normals[0].len()];
        if node < self.given {
            paths.add_rises(node, self.given, &mut passed);
        }
        Box::new(Restarted { source: (paths, node, passed), of: self })
    }

    fn hazard_quantiles(&self, time: f64, scores: [f64; 4]) -> Option<[f64; 4]> {
        if time < self.given {
            Some([0.0; 4])
        } else {
            self.hazard().hazard_quantiles(time, scores)
        }
    }
}

/// A `source` of the other curve's draws.
struct Restarted<'a, S> {
    source: S,
    of: &'a Conditional<'a>,
}

impl Draw for Restarted<'_, Box<dyn Draw + '_>> {
    fn draw(&self, stream: &mut Stream, times: &[f64]) -> Result<Vec<Point>> {
        let points = self.source.draw(stream, &[times, &[self.of.given]].concat())?;
        let passed = points[times.len()].cumhaz;
        Ok(times.iter().zip(points).map(|(&t, point)| self.of.restart(point, t, passed)).collect())
    }
}

/// The source is the paths, their last node up to s, and their rises from there to s.
impl Paths for Restarted<'_, (Box<dyn Paths + '_>, f64, Vec<f64>)> {
    fn jumps(&self) -> Vec<f64> {
        vec![0.0; self.source.2.len()]
    }

    fn add_rises(&self, from: f64, to: f64, sums: &mut [f64]) {
        let (paths, node, passed) = &self.source;
        if from > self.of.given {
            paths.add_rises(from, to, sums);
        } else if to > self.of.given {
            // Integrated from the node, each curve is the very one that is drawn without s.
            let mut rises: Vec<f64> = passed.iter().map(|rise| -rise).collect();
            paths.add_rises(*node, to, &mut rises);
            sums.iter_mut().zip(rises).for_each(|(sum, rise)| *sum += rise.max(0.0));
        }
    }

    fn hazards(&self, time: f64) -> Vec<f64> {
        if time < self.of.given { self.jumps() } else { self.source.0.hazards(time) }
    }
}
