//! Sums of independent gamma variables.

use crate::saddle::{Cgf, Inversion, Tilt, solve_saddlepoint};

/// The shape and scale of each term, with K(s) = -sum shape log(1 - s scale). A term of negative
/// scale is subtracted.
pub(super) struct GammaSum(pub Vec<[f64; 2]>);

impl GammaSum {
    /// The least and the greatest of the scales and zero.
    fn scales(&self) -> (f64, f64) {
        self.0.iter().fold((0.0, 0.0), |(low, high), term| (term[1].min(low), term[1].max(high)))
    }

    /// The function that gives P(X < x) and P(X > x). If X is x itself, each is a half.
    pub fn tails(self) -> impl Fn(f64) -> [f64; 2] {
        let is_infinite = self.0.iter().any(|term| term[1] == f64::INFINITY);
        let lone = match self.0[..] {
            [[shape, scale]] if (shape - 1.0).abs() < 1e-9 && scale > 0.0 => Some(scale),
            _ => None,
        };
        let inversion = Inversion::new(self);
        let solved = move |cgf: &Self, x| (!is_infinite).then(|| solve_saddlepoint(cgf, x, 0.0))?;
        move |x| match (lone, lone.is_none().then(|| solved(&inversion.cgf, x)).flatten()) {
            // One exponential variable, as before the first event, has a closed form.
            (Some(scale), _) => [-(-x / scale).exp_m1(), (-x / scale).exp()],
            (_, Some(tilt)) => inversion.second_order_tails(tilt),
            _ if x == inversion.centre.mean() => [0.5; 2],
            _ if x > inversion.centre.mean() => [1.0, 0.0],
            _ => [0.0, 1.0],
        }
    }
}

impl Cgf for GammaSum {
    fn tilt(&self, s: f64) -> Tilt {
        let [mut shifted_cgf, mut offset, mut k2, mut k3, mut k4] = [0.0; 5];
        for &[shape, scale] in &self.0 {
            let tilted = if s == 0.0 { scale } else { scale / (1.0 - s * scale) };
            let square = shape * tilted * tilted;
            shifted_cgf -= shape * (-s * scale).ln_1p();
            offset += shape * tilted;
            (k2, k3, k4) = (k2 + square, k3 + square * tilted, k4 + square * tilted * tilted);
        }
        Tilt { s, anchor: 0.0, shifted_cgf, offset, k2, k3: 2.0 * k3, k4: 6.0 * k4 }
    }

    fn domain(&self) -> (f64, f64) {
        let (low, high) = self.scales();
        (-1.0 / low.abs(), 1.0 / high)
    }

    fn support(&self) -> (f64, f64) {
        let end = |scale: f64| if scale == 0.0 { 0.0 } else { scale * f64::INFINITY };
        let (low, high) = self.scales();
        (end(low), end(high))
    }
}
