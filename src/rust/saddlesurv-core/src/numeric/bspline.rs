//! Cubic B-splines on given knots, repeated at the two ends.

/// The number of cubic B-splines that overlap at a point.
pub const WIDTH: usize = 4;

/// `WIDTH` consecutive entries of a row, the rest of which is zero.
pub type Window = [f64; WIDTH];

/// The product of a window with the start of `values`.
#[inline(always)]
pub fn dot(window: &Window, values: &[f64]) -> f64 {
    let values = &values[..WIDTH];
    (window[0] * values[0] + window[1] * values[1])
        + (window[2] * values[2] + window[3] * values[3])
}

/// Adds `factor` times a window to the start of `values`.
#[inline(always)]
pub fn add_window(values: &mut [f64], factor: f64, window: &Window) {
    values[..WIDTH].iter_mut().zip(window).for_each(|(value, entry)| *value += factor * entry);
}

/// The splines at one point, or their mean over part of one interval.
#[derive(Clone, Copy, Debug, Default)]
pub struct Splines {
    /// The interval, which is also the number of the first spline.
    pub interval: usize,
    /// Their values.
    pub values: Window,
}

impl Splines {
    /// The value of the spline with these `coefficients`.
    #[inline(always)]
    pub fn of(&self, coefficients: &[f64]) -> f64 {
        dot(&self.values, &coefficients[self.interval..])
    }

    /// The covariance of that value with the `other`, from that of the coefficients.
    pub fn covariance(&self, other: &Self, covariance: &[f64]) -> f64 {
        let size = covariance.len().isqrt();
        let row = |k: usize| other.of(&covariance[(self.interval + k) * size..]);
        dot(&self.values, &std::array::from_fn::<_, WIDTH, _>(row))
    }
}

/// The basis. On interval `i`, the splines `i..i + WIDTH` are not zero.
#[derive(Clone, Debug)]
pub struct Basis {
    knots: Vec<f64>,
    /// For each interval, the splines' coefficients of 1, v, v^2 and v^3, where
    /// v runs from 0 to 1 across it.
    powers: Vec<[Window; WIDTH]>,
}

impl Basis {
    /// The basis on at least two increasing `knots`.
    pub fn new(knots: Vec<f64>) -> Self {
        let powers = (0..knots.len() - 1).map(|interval| power_form(&knots, interval)).collect();
        Self { knots, powers }
    }

    /// The knots.
    pub fn knots(&self) -> &[f64] {
        &self.knots
    }

    /// The number of splines.
    pub fn size(&self) -> usize {
        self.knots.len() + 2
    }

    /// The interval that holds `x`, or the nearest one.
    pub fn interval(&self, x: f64) -> usize {
        self.knots[1..self.powers.len()].partition_point(|&knot| knot <= x)
    }

    /// How far across `interval` `x` lies.
    pub fn share(&self, interval: usize, x: f64) -> f64 {
        (x - self.knots[interval]) / (self.knots[interval + 1] - self.knots[interval])
    }

    /// The splines on `interval` as polynomials in the [`share`](Self::share).
    pub fn powers(&self, interval: usize) -> &[Window; WIDTH] {
        &self.powers[interval]
    }

    /// Applies a linear functional to the splines on `interval`, given its
    /// values at 1, v, v^2 and v^3.
    #[inline]
    pub fn apply(&self, interval: usize, moments: Window) -> Window {
        let powers = &self.powers[interval];
        std::array::from_fn(|k| (0..WIDTH).map(|power| powers[power][k] * moments[power]).sum())
    }

    /// The splines on `interval` at `x`.
    pub fn at(&self, interval: usize, x: f64) -> Window {
        let v = self.share(interval, x);
        self.apply(interval, [1.0, v, v * v, v * v * v])
    }

    /// The splines that are not zero at `x`.
    pub fn splines(&self, x: f64) -> Splines {
        let interval = self.interval(x);
        Splines { interval, values: self.at(interval, x) }
    }

    /// Greville's abscissae: the coefficients of the function x.
    pub fn centres(&self) -> impl Iterator<Item = f64> + '_ {
        (0..self.size() as isize)
            .map(|k| (k - 2..=k).map(|j| knot(&self.knots, j)).sum::<f64>() / 3.0)
    }
}

fn knot(knots: &[f64], index: isize) -> f64 {
    knots[index.clamp(0, knots.len() as isize - 1) as usize]
}

/// The Cox-de Boor recursion, carried out on polynomials in v.
fn power_form(knots: &[f64], interval: usize) -> [Window; WIDTH] {
    let (from, width) = (knots[interval], knots[interval + 1] - knots[interval]);
    let mut splines = [[0.0; WIDTH]; WIDTH];
    splines[0][0] = 1.0;
    for degree in 1..WIDTH {
        let mut raised = [[0.0; WIDTH]; WIDTH];
        for k in 0..degree {
            let end = (interval + k + 1) as isize;
            let (low, high) = (knot(knots, end - degree as isize), knot(knots, end));
            for power in 0..=degree {
                let lower = if power > 0 { splines[k][power - 1] } else { 0.0 };
                let rising = ((from - low) * splines[k][power] + width * lower) / (high - low);
                raised[k][power] += splines[k][power] - rising;
                raised[k + 1][power] += rising;
            }
        }
        splines = raised;
    }
    std::array::from_fn(|power| std::array::from_fn(|k| splines[k][power]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reproduces_lines_and_is_continuous() {
        let basis = Basis::new(vec![0.0, 0.3, 1.0, 1.1, 4.0]);
        let centres: Vec<f64> = basis.centres().collect();
        for x in [0.0, 0.1, 0.3, 1.05, 2.0, 4.0] {
            let interval = basis.interval(x);
            let values = basis.at(interval, x);
            assert!((values.iter().sum::<f64>() - 1.0).abs() < 1e-14);
            assert!((dot(&values, &centres[interval..]) - x).abs() < 1e-14);
        }
        let (left, right) = (basis.at(1, 1.0), basis.at(2, 1.0));
        assert!((0..3).all(|k| (left[k + 1] - right[k]).abs() < 1e-14));
    }
}
