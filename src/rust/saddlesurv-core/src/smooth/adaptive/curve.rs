//! The adaptive curve at all times: the spline, and then its tail.

use super::AdaptiveFit;
use super::model::spline::HazardSpline;
use super::model::tail::{Extrapolation, Tail};
use super::uncertainty::draws::Whitened;
use super::uncertainty::visits::Stretch;
use crate::error::{Result, require};
use crate::influence::Statistic;
use crate::numeric::quadrature::integrate;
use crate::smooth::{FlatCurve, Point, Posterior, SmoothCurve};
use crate::step::StepCurve;
use std::sync::OnceLock;

/// An [`AdaptiveFit`], ready to be evaluated.
pub struct AdaptiveCurve<'a> {
    /// Without events after time zero there is no spline, and the hazard is zero.
    pub(super) spline: Option<HazardSpline>,
    pub(super) covariance: Vec<f64>,
    pub(super) unseen: f64,
    pub(super) at_zero: FlatCurve,
    pub(super) tail: Tail,
    pub(super) stretches: OnceLock<Vec<Stretch>>,
    pub(super) influence: Option<Statistic<'a>>,
    pub(super) whitened: OnceLock<Whitened<'a>>,
    /// The edges of the tail's panels, each with the cumulative hazard there.
    edges: OnceLock<Vec<(f64, f64)>>,
}

impl<'a> AdaptiveCurve<'a> {
    /// The curve of a `fit` to `steps`, with these assumptions `beyond` the data.
    ///
    /// # Errors
    /// If the parts of `fit` do not belong together.
    pub fn new(
        steps: &StepCurve,
        fit: Option<AdaptiveFit<'a>>,
        beyond: Extrapolation,
    ) -> Result<Self> {
        let flat = |at_zero: FlatCurve, tail: Tail| Self {
            spline: None,
            covariance: Vec::new(),
            unseen: 0.0,
            at_zero,
            tail,
            stretches: OnceLock::new(),
            influence: None,
            whitened: OnceLock::new(),
            edges: OnceLock::new(),
        };
        let Some(AdaptiveFit { frame, coefficients, unseen, trend_error, at_zero, influence }) =
            fit
        else {
            let span = steps.risk.last_time().max(f64::MIN_POSITIVE);
            return Ok(flat(FlatCurve::new(steps), Tail::new([0.0, span], |_| 0.0, 0.0, beyond)));
        };
        let (spline, covariance) =
            (HazardSpline::new(frame, &coefficients.mean)?, coefficients.covariance);
        let is_whole = [0, coefficients.mean.len().pow(2)].contains(&covariance.len())
            && influence.as_ref().is_none_or(|own| own.size().pow(2) == covariance.len());
        require(is_whole, "the stored spline is damaged")?;
        let hazard = |time: f64| spline.at(time).hazard;
        let tail = Tail::new([spline.frame.origin, spline.frame.span], hazard, trend_error, beyond);
        Ok(Self { spline: Some(spline), covariance, unseen, influence, ..flat(at_zero, tail) })
    }

    fn rise(&self, from: f64, to: f64) -> f64 {
        integrate(from, to, |time| self.tail.hazard(time))
    }

    fn edges(&self) -> &[(f64, f64)] {
        self.edges.get_or_init(|| {
            let mut edges = vec![(self.tail.start(), self.at(self.tail.start()).cumhaz)];
            for to in self.tail.edges() {
                let (from, before) = edges[edges.len() - 1];
                edges.push((to, before + self.rise(from, to)));
            }
            edges
        })
    }
}

impl SmoothCurve for AdaptiveCurve<'_> {
    fn at(&self, time: f64) -> Point {
        if time > self.tail.start() {
            let edges = self.edges();
            let (from, before) = edges[edges.partition_point(|edge| edge.0 < time) - 1];
            return Point {
                cumhaz: before + self.rise(from, time),
                hazard: self.tail.hazard(time),
            };
        }
        let none = Point { cumhaz: 0.0, hazard: 0.0 };
        let point = self.spline.as_ref().map_or(none, |spline| spline.at(time));
        Point { cumhaz: self.at_zero.cumhaz + point.cumhaz, ..point }
    }

    fn landmarks(&self) -> Vec<f64> {
        self.spline.as_ref().map_or_else(|| vec![self.tail.start()], HazardSpline::landmarks)
    }

    fn posterior(&self) -> Option<Posterior<'_>> {
        let has_errors = self.spline.is_none() || !self.covariance.is_empty();
        (has_errors && !self.at_zero.cumhaz_error.is_nan()).then(|| Posterior {
            curve: self,
            causes: vec![self],
            own: None,
        })
    }
}
