//! A curve with the delta method's errors, whose hazard past the data has a background.

use super::{Background, Band, Draw, Pivot, Point, SmoothCurve};
use crate::error::Result;
use crate::numeric::ever_later;
use crate::numeric::random::Stream;
use std::sync::Arc;

/// The first step between panels, in log time.
const STEP: f64 = 0.02;

/// Another curve up to the end of the data, and from there the greater of its hazard and the
/// background. Its errors are the other's, from wherever that is the greater.
pub struct Floored {
    curve: Box<dyn SmoothCurve>,
    background: Arc<Background>,
    /// From the end of the data on, the edges of panels in which one of the two is the greater.
    edges: Vec<f64>,
    /// The background's integral over each panel.
    floors: Vec<f64>,
    /// At each edge, the other curve's H and this one's.
    passed: Vec<[f64; 2]>,
}

impl Floored {
    /// `curve`, with the `background` from the positive time `start` on.
    pub fn new(curve: Box<dyn SmoothCurve>, start: f64, background: Arc<Background>) -> Self {
        let times = ever_later(0.0, start, STEP).collect();
        let mut edges = vec![start];
        edges.extend(background.edges(start, times, |time| curve.at(time).hazard));
        let floors = edges.windows(2).map(|ends| background.integral(ends[0], ends[1])).collect();
        let mut floored = Self { curve, background, edges, floors, passed: Vec::new() };
        floored.passed = floored.sums(floored.edges.iter().map(|&time| floored.curve.at(time)));
        floored
    }

    /// Both values of H at the first edges, from the other curve's `points` there.
    fn sums(&self, points: impl Iterator<Item = Point>) -> Vec<[f64; 2]> {
        let mut sums: Vec<[f64; 2]> = Vec::new();
        for (k, Point { cumhaz, .. }) in points.enumerate() {
            let raised = |[own, sum]: [f64; 2]| sum + (cumhaz - own).max(self.floors[k - 1]);
            sums.push([cumhaz, sums.last().copied().map_or(cumhaz, raised)]);
        }
        sums
    }

    /// The panel that holds a time past the data.
    fn panel(&self, time: f64) -> Option<usize> {
        self.edges.partition_point(|&edge| edge < time).checked_sub(1)
    }

    /// The other curve's `point` at `time`, raised by the background.
    fn raise(&self, point: Point, time: f64, passed: &[[f64; 2]]) -> Point {
        let Some(k) = self.panel(time) else { return point };
        let rise = (point.cumhaz - passed[k][0]).max(self.background.integral(self.edges[k], time));
        Point { cumhaz: passed[k][1] + rise, hazard: point.hazard.max(self.background.at(time)) }
    }
}

impl SmoothCurve for Floored {
    fn at(&self, time: f64) -> Point {
        self.raise(self.curve.at(time), time, &self.passed)
    }

    fn landmarks(&self) -> Vec<f64> {
        let mut marks = self.curve.landmarks();
        marks.retain(|&mark| mark < self.edges[0]);
        marks.push(self.edges[0]);
        marks
    }

    fn band(&self, time: f64, pivot: Pivot, z: f64) -> Band {
        let (point, own) = (self.at(time), self.curve.band(time, pivot, z));
        if time <= self.edges[0] {
            return own;
        } else if pivot != Pivot::LogHazard {
            let error = self.error_of_sum(&pivot.terms(self, time));
            let band = Band::on_log_scale(point, pivot, error, z);
            return if self.is_profiled() { band.shaped_as(own) } else { band };
        }
        let floor = self.background.at(time);
        let factor = |by: f64| (by * own.point.hazard).max(floor) / point.hazard;
        let factors = (factor(own.factors.0), factor(own.factors.1));
        Band { point, relative_error: (factors.1 / factors.0).ln() / (2.0 * z), factors }
    }

    fn is_profiled(&self) -> bool {
        self.curve.is_profiled()
    }

    fn error_of_sum(&self, terms: &[(f64, f64)]) -> f64 {
        // The times at which the other curve's hazard takes over, and gives way, in turn.
        let is_own = |k: usize| self.passed[k + 1][0] - self.passed[k][0] > self.floors[k];
        let turns = (0..self.floors.len()).filter(|&k| is_own(k) != (k == 0 || is_own(k - 1)));
        let turns: Vec<f64> = turns.map(|k| self.edges[k]).collect();
        let mut own = Vec::new();
        for &(time, weight) in terms {
            let passed = &turns[..turns.partition_point(|&turn| turn < time)];
            let ends = passed.iter().copied().chain((passed.len() % 2 == 0).then_some(time));
            own.extend(ends.zip([weight, -weight].into_iter().cycle()));
        }
        self.curve.error_of_sum(&own)
    }

    fn sampler(&self) -> Option<Box<dyn Draw + '_>> {
        Some(Box::new((self, self.curve.sampler()?)))
    }
}

impl Draw for (&Floored, Box<dyn Draw + '_>) {
    fn draw(&self, stream: &mut Stream, times: &[f64]) -> Result<Vec<Point>> {
        let (of, last) = (self.0, times.iter().copied().fold(0.0, f64::max));
        let edges = &of.edges[..of.panel(last).map_or(0, |k| k + 1)];
        let points = self.1.draw(stream, &[times, edges].concat())?;
        let passed = of.sums(points[times.len()..].iter().copied());
        Ok(times.iter().zip(points).map(|(&time, point)| of.raise(point, time, &passed)).collect())
    }
}
