//! A spline for the log hazard, and its integral.

use crate::error::{Result, require};
use crate::numeric::bspline::{Basis, Splines, WIDTH, Window, dot};
use crate::numeric::vector;
use crate::smooth::Point;

/// The most that the log integrand may change across one quadrature panel. The
/// eight-point rule then errs by less than 1e-12.
const PANEL_CHANGE: f64 = 2.0;
/// The fewest panels in an interval between knots, and the most.
const PANELS: (f64, f64) = (2.0, 64.0);
/// A log hazard below this is raised to it, so that a hazard is never zero.
const LEAST_LOG_HAZARD: f64 = -500.0;

/// Where a spline lives. It gives log(span * hazard) as a function of
/// x = log(1 + (time - origin) / offset), for times up to origin + span.
#[derive(Clone, Debug, PartialEq)]
pub struct Frame {
    /// When observation starts.
    pub origin: f64,
    /// The time over which the hazard rises from zero, centred on the origin.
    pub ramp: f64,
    /// The length of time covered.
    pub span: f64,
    /// The time below which x is nearly linear.
    pub offset: f64,
    /// The knots, in x.
    pub knots: Vec<f64>,
}

impl Frame {
    /// The first and the last time.
    pub fn ends(&self) -> [f64; 2] {
        [self.origin, self.origin + self.span]
    }

    /// x, when this much time has `elapsed` since the origin.
    pub fn log_time(&self, elapsed: f64) -> f64 {
        (elapsed / self.offset).ln_1p()
    }

    /// The inverse of [`log_time`](Self::log_time).
    pub fn elapsed(&self, x: f64) -> f64 {
        self.offset * x.exp_m1()
    }

    /// x at `time`, or at the nearer end; and the factor of the ramp on the hazard.
    pub fn position(&self, time: f64) -> (f64, f64) {
        let Self { origin, ramp, span, .. } = *self;
        // Over the ramp, the spline's time gathers speed evenly from a standstill.
        let speed = if ramp > 0.0 { (0.5 + (time - origin) / ramp).clamp(0.0, 1.0) } else { 1.0 };
        let elapsed = if speed < 1.0 { 0.5 * ramp * speed * speed } else { time - origin };
        (self.log_time(elapsed.clamp(0.0, span)), speed)
    }

    /// The time at which this much has `elapsed` for the spline.
    fn time(&self, elapsed: f64) -> f64 {
        let half = 0.5 * self.ramp;
        self.origin + if elapsed < half { 2.0 * (half * elapsed).sqrt() - half } else { elapsed }
    }
}

/// Coefficients of cubic B-splines, with their uncertainty.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Coefficients {
    /// The estimates.
    pub mean: Vec<f64>,
    /// Their covariance matrix; or nothing, if the data gave no standard errors.
    pub covariance: Vec<f64>,
}

/// A part of an interval between knots, which one Gauss rule integrates.
#[derive(Clone, Copy, Debug)]
struct Panel {
    interval: usize,
    /// Where it begins, and the cumulative hazard there.
    from: f64,
    cumhaz: f64,
}

/// A spline for the log hazard, ready to be integrated.
#[derive(Clone, Debug)]
pub struct HazardSpline {
    pub frame: Frame,
    pub basis: Basis,
    /// For each interval, the log hazard as a cubic in the share of the interval.
    cubics: Vec<Window>,
    panels: Vec<Panel>,
}

impl HazardSpline {
    /// # Errors
    /// If the parts do not fit together.
    pub fn new(frame: Frame, coefficients: &[f64]) -> Result<Self> {
        let size = frame.knots.len() + 2;
        let is_whole = size >= WIDTH && coefficients.len() == size;
        require(is_whole && frame.knots.is_sorted(), "the stored spline is damaged")?;
        let basis = Basis::new(frame.knots.clone());
        let cubic = |k: usize| basis.powers(k).map(|power| dot(&power, &coefficients[k..]));
        let cubics = (0..size - 3).map(cubic).collect();
        let (mut spline, mut cumhaz) = (Self { frame, basis, cubics, panels: Vec::new() }, 0.0);
        for interval in 0..size - 3 {
            let (knots, cubic) = (spline.basis.knots(), spline.cubics[interval]);
            let (from, width) = (knots[interval], knots[interval + 1] - knots[interval]);
            let change = (cubic[1] + width).abs() + 4.0 * cubic[2].abs() + 9.0 * cubic[3].abs();
            let count = (change / PANEL_CHANGE).ceil().clamp(PANELS.0, PANELS.1);
            for k in 0..count as usize {
                let [from, to] = [k, k + 1].map(|k| from + width * k as f64 / count);
                spline.panels.push(Panel { interval, from, cumhaz });
                cumhaz += spline.moments(interval, from, to)[0];
            }
        }
        Ok(spline)
    }

    /// The integrals of the hazard times 1, v, v^2 and v^3, from one x to another within an
    /// interval, across which v runs from 0 to 1.
    #[inline(always)]
    fn moments(&self, interval: usize, from: f64, to: f64) -> Window {
        let (start, end) = (self.frame.knots[interval], self.frame.knots[interval + 1]);
        let [from, to] = [from, to].map(|x| self.basis.share(interval, x));
        // Time advances by offset * exp(x) for each unit of x.
        let (cubic, line) = (&self.cubics[interval], [start, end - start]);
        vector::exp_cubic_moments(cubic, LEAST_LOG_HAZARD, line, from, to)
            .map(|moment| moment * (end - start) * (self.frame.offset / self.frame.span))
    }

    fn panel(&self, x: f64) -> &Panel {
        &self.panels[self.panels[1..].partition_point(|panel| panel.from <= x)]
    }

    /// The distribution at `time`, or at the end of the spline if that is earlier.
    pub fn at(&self, time: f64) -> Point {
        let (x, speed) = self.frame.position(time);
        let Panel { interval, from, cumhaz } = *self.panel(x);
        Point {
            cumhaz: cumhaz + self.moments(interval, from, x)[0],
            hazard: speed * self.rate(interval, x),
        }
    }

    fn rate(&self, interval: usize, x: f64) -> f64 {
        let (v, [a, b, c, d]) = (self.basis.share(interval, x), self.cubics[interval]);
        (a + v * (b + v * (c + v * d))).max(LEAST_LOG_HAZARD).exp() / self.frame.span
    }

    /// The hazard and the B-splines at `time`, or at the nearer end.
    pub fn hazard(&self, time: f64) -> (f64, Splines) {
        let (x, speed) = self.frame.position(time);
        let splines = self.basis.splines(x);
        (speed * self.rate(splines.interval, x), splines)
    }

    /// The splines at `time`.
    pub fn splines(&self, time: f64) -> Splines {
        self.basis.splines(self.frame.position(time).0)
    }

    /// The rise of H between two times in one panel, and the mean of the splines there,
    /// weighted by the hazard.
    pub fn rise(&self, from: f64, to: f64) -> (f64, Splines) {
        let [from, to] = [from, to].map(|time| self.frame.position(time).0);
        let interval = self.panel(0.5 * (from + to)).interval;
        let moments = self.moments(interval, from, to);
        let shares = moments.map(|moment| moment / moments[0].max(f64::MIN_POSITIVE));
        (moments[0], Splines { interval, values: self.basis.apply(interval, shares) })
    }

    /// The positive times at which panels meet.
    pub fn landmarks(&self) -> Vec<f64> {
        let inner = self.panels.iter().map(|panel| self.frame.elapsed(panel.from));
        let all = inner.chain([0.5 * self.frame.ramp, self.frame.span]);
        let mut times: Vec<f64> = all.map(|x| self.frame.time(x)).filter(|&t| t > 0.0).collect();
        times.sort_unstable_by(f64::total_cmp);
        times.dedup();
        times
    }
}
