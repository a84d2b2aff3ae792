//! Roots of increasing functions, and minima, inside a bracket.

/// Maps floats to integers with the same order.
pub fn ordered_bits(x: f64) -> u64 {
    let bits = (x + 0.0).to_bits();
    if bits >> 63 == 0 { bits | 1 << 63 } else { !bits }
}

/// The inverse of [`ordered_bits`].
pub fn from_ordered_bits(bits: u64) -> f64 {
    f64::from_bits(if bits >> 63 == 1 { bits ^ 1 << 63 } else { !bits })
}

/// The float with as many floats below it as above it in the bracket, or `None`
/// if the ends are adjacent. Sixty-four such halvings close any bracket.
fn halve(low: f64, high: f64) -> Option<f64> {
    let sum = u128::from(ordered_bits(low)) + u128::from(ordered_bits(high));
    let middle = from_ordered_bits((sum / 2) as u64);
    (low < middle && middle < high).then_some(middle)
}

/// What an increasing function reports at a trial point.
pub struct Probe {
    /// Whether the root lies above the point.
    pub below_root: bool,
    /// The Newton or Halley step towards the root.
    pub step: f64,
    /// Whether the point is close enough.
    pub converged: bool,
}

/// The last point probed in a search for the root between `low` and `high`,
/// either of which may be infinite.
///
/// A proposed step is taken if it stays inside the bracket; otherwise the
/// bracket is halved. After `TRUSTED_STEPS` steps only halving is used, so the
/// search always ends.
pub fn solve(mut low: f64, mut high: f64, start: f64, mut probe: impl FnMut(f64) -> Probe) -> f64 {
    /// Enough for Halley's method to cross the range of a double on an
    /// exponential function, where it gains a factor e^2 a step.
    const TRUSTED_STEPS: usize = 40;
    let mut x = start;
    for count in 0.. {
        let found = probe(x);
        let proposal = x + found.step;
        if found.converged || proposal == x && found.step != 0.0 {
            break;
        }
        *(if found.below_root { &mut low } else { &mut high }) = x;
        let Some(middle) = halve(low, high) else { break };
        let inside = low < proposal && proposal < high;
        x = if inside && count < TRUSTED_STEPS { proposal } else { middle };
    }
    x
}

/// The root of an increasing function on the scale of a normal score, by secants from `start`,
/// where its `slope` is roughly known. Where the function jumps past zero, it is the jump.
pub fn secant(start: f64, mut slope: f64, f: impl Fn(f64) -> f64) -> f64 {
    /// The step from a point this close leaves an error of about 1e-7.
    const CLOSE: f64 = 1e-4;
    let (mut last, mut step) = ((f64::NAN, f64::NAN), 0.0);
    let end = solve(f64::NEG_INFINITY, f64::INFINITY, start, |x| {
        let value = f(x);
        let chord = (value - last.1) / (x - last.0);
        slope = if chord > 0.0 && chord.is_finite() { chord } else { slope };
        let converged = value.abs() < CLOSE;
        (last, step) = ((x, value), if converged { -value / slope } else { 0.0 });
        Probe { below_root: value < 0.0, step: -value.clamp(-4.0, 4.0) / slope, converged }
    });
    end + step
}

/// The point in the bracket where `is_past` turns true, to the last digit.
pub fn bisect(mut low: f64, mut high: f64, mut is_past: impl FnMut(f64) -> bool) -> f64 {
    while let Some(middle) = halve(low, high) {
        *(if is_past(middle) { &mut high } else { &mut low }) = middle;
    }
    high
}

/// A local minimum of `f` in the bracket, after `steps` golden sections.
pub fn minimise(mut low: f64, mut high: f64, steps: usize, f: impl Fn(f64) -> f64) -> f64 {
    /// (3 - sqrt(5)) / 2.
    const SECTION: f64 = 0.381_966_011_250_105;
    let mut best = low + SECTION * (high - low);
    let mut least = f(best);
    for _ in 0..steps {
        // `high` is kept as the far end, so it may lie below `low`.
        let trial = best + SECTION * (high - best);
        let value = f(trial);
        if value < least {
            (low, best, least) = (best, trial, value);
        } else {
            (low, high) = (trial, low);
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn converges_where_newton_alone_diverges() {
        let root = solve(f64::NEG_INFINITY, f64::INFINITY, 50.0, |x| {
            let value = (x - 3.0).atan();
            let step = -value * (1.0 + (x - 3.0).powi(2));
            Probe { below_root: value < 0.0, step, converged: value.abs() < 1e-14 }
        });
        assert!((root - 3.0).abs() < 1e-13);
    }

    #[test]
    fn bisects_and_minimises() {
        assert!((bisect(-1e300, 1e300, |x| x.powi(3) >= 8.0) - 2.0).abs() < 1e-15);
        assert!((minimise(0.0, 5.0, 40, |x| (x - 4.0).powi(2)) - 4.0).abs() < 1e-6);
    }
}
