//! The times at which the data fix the cumulative hazard, as scheduled visits do.
//!
//! Between two such times the hazard may be far less certain than its integral. They show
//! as local minima of the variance of L(t), the integral of the hazard times its deviation.

use crate::numeric::bspline::{Splines, add_window};
use crate::numeric::root::bisect;
use crate::numeric::vector::add_scaled;
use crate::smooth::adaptive::model::spline::HazardSpline;
use crate::smooth::constants::VISIT_DIP;

/// The time from one visit to the next.
pub struct Stretch {
    /// Its ends, and the landmarks between them.
    pub nodes: Vec<f64>,
    /// The rise of the cumulative hazard.
    pub rise: f64,
    /// The mean of each spline, weighted by the hazard.
    pub splines: Vec<f64>,
}

/// L, as far as one time.
#[derive(Clone)]
struct Integral {
    /// Its covariance with each coefficient.
    covariances: Vec<f64>,
    variance: f64,
}

impl Integral {
    fn add(&mut self, (rise, at): (f64, Splines), covariance: &[f64]) {
        let before = at.of(&self.covariances);
        for (row, value) in
            covariance.chunks(self.covariances.len()).skip(at.interval).zip(at.values)
        {
            add_scaled(&mut self.covariances, rise * value, row);
        }
        self.variance += rise * (before + at.of(&self.covariances));
    }
}

/// The stretches from time zero to the last visit, given the coefficients' `covariance`.
pub fn stretches(spline: &HazardSpline, covariance: &[f64]) -> Vec<Stretch> {
    let (size, marks) = (spline.basis.size(), spline.landmarks());
    let mut integral = Integral { covariances: vec![0.0; size], variance: 0.0 };
    let (mut all, mut nodes, mut peak, mut was_falling) = (Vec::new(), vec![0.0], 0.0, false);
    for (k, &to) in marks.iter().enumerate() {
        let (from, before) = (nodes[nodes.len() - 1], was_falling.then(|| integral.clone()));
        integral.add(spline.rise(from, to), covariance);
        let is_falling = spline.splines(to).of(&integral.covariances) < 0.0;
        let minimum = match before {
            _ if is_falling => (k + 1 == marks.len()).then_some((to, integral.variance)),
            None => None,
            Some(mut before) => {
                let time = bisect(from, to, |time| {
                    let ((rise, mean), at) = (spline.rise(from, time), spline.splines(time));
                    at.of(&before.covariances) + rise * at.covariance(&mean, covariance) >= 0.0
                });
                before.add(spline.rise(from, time), covariance);
                Some((time, before.variance))
            }
        };
        if let Some((time, _)) = minimum.filter(|&(_, least)| peak > VISIT_DIP * least) {
            nodes.push(time);
            all.push(stretch(spline, std::mem::replace(&mut nodes, vec![time])));
            peak = 0.0;
        }
        nodes.push(to);
        (peak, was_falling) = (integral.variance.max(peak), is_falling);
    }
    all
}

fn stretch(spline: &HazardSpline, nodes: Vec<f64>) -> Stretch {
    let (mut rise, mut splines) = (0.0, vec![0.0; spline.basis.size()]);
    for (part, at) in nodes.windows(2).map(|ends| spline.rise(ends[0], ends[1])) {
        add_window(&mut splines[at.interval..], part, &at.values);
        rise += part;
    }
    splines.iter_mut().for_each(|sum| *sum /= rise.max(f64::MIN_POSITIVE));
    Stretch { nodes, rise, splines }
}
