//! Tuned kernels for exponential sums.
//!
//! Each is compiled for several instruction sets and picks one at run time.
//! All versions add in the same eight lanes and fuse no multiplications, so
//! they give the same bits.

use super::quadrature::UNIT_RULE;
use multiversion::multiversion;
use std::f64::consts::LOG2_E;

/// Compiles each function for several instruction sets. AVX-512 needs Rust 1.89.
macro_rules! vectorised {
    ($($function:item)*) => {$(
        #[rustversion::attr(
            since(1.89),
            multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2", "aarch64+neon"))
        )]
        #[rustversion::attr(before(1.89), multiversion(targets("x86_64+avx2", "aarch64+neon")))]
        $function
    )*};
}

/// The number of doubles in the widest vector register.
pub const LANES: usize = 8;

/// A block of values that one instruction handles.
pub type Lanes = [f64; LANES];

/// Groups `values` into blocks, filling the last with `padding`.
pub fn into_lanes(values: &[f64], padding: f64) -> Vec<Lanes> {
    let fill = |chunk: &[f64]| std::array::from_fn(|k| chunk.get(k).copied().unwrap_or(padding));
    values.chunks(LANES).map(fill).collect()
}

/// e^x to a few units in the last place, in a form that compilers vectorise.
/// It is 0 below -708 and e^709 above 709.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    /// Adding 1.5 * 2^52 rounds to an integer and leaves it in the low bits.
    const ROUNDER: f64 = 6_755_399_441_055_744.0;
    /// log(2), split so that an integer times the first part is exact.
    const LN_2: (f64, f64) = (0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10);
    /// 1/k! for k = 2..=13: the Taylor remainder is 4e-18 at |r| = log(2)/2.
    const C: [f64; 12] = {
        let (mut terms, mut k) = ([0.5; 12], 1);
        while k < 12 {
            terms[k] = terms[k - 1] / (k + 2) as f64;
            k += 1;
        }
        terms
    };
    let clamped = x.clamp(-708.0, 709.0);
    let shifted = clamped * LOG2_E + ROUNDER;
    let power = shifted - ROUNDER;
    let r = clamped - power * LN_2.0 - power * LN_2.1;
    let r2 = r * r;
    let r4 = r2 * r2;
    let four = |k: usize| C[k] + C[k + 1] * r + (C[k + 2] + C[k + 3] * r) * r2;
    let series = 1.0 + (r + r2 * (four(0) + r4 * (four(4) + r4 * four(8))));
    let two_to_power = f64::from_bits(shifted.to_bits().wrapping_add(1023) << 52);
    if x < -708.0 { 0.0 } else { series * two_to_power }
}

/// `scale` e^x, but for a positive x at most the greater of `scale` (1 + x / 3)^3 and `square` x^2.
#[inline(always)]
pub fn skewed_exp(x: f64, scale: f64, square: f64) -> f64 {
    let (root, plain) = (1.0 + x * (1.0 / 3.0), scale * exp(x));
    let (cubic, quadratic) = (scale * root * root * root, square * x * x);
    let most = if cubic > quadratic { cubic } else { quadratic };
    if x > 0.0 && plain > most { most } else { plain }
}

#[inline(always)]
fn total(lanes: Lanes) -> f64 {
    let [a, b, c, d, e, f, g, h] = lanes;
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}

/// The Euclidean length of `values`.
pub fn norm(values: &[f64]) -> f64 {
    let blocks = values.chunks_exact(LANES);
    let rest = blocks.remainder();
    let add = |sums: Lanes, block: &[f64]| std::array::from_fn(|k| sums[k] + block[k] * block[k]);
    (total(blocks.fold([0.0; LANES], add)) + rest.iter().map(|x| x * x).sum::<f64>()).sqrt()
}

/// Adds `factor * values` to `sum`, which is first padded with zeros to fit.
pub fn add_scaled(sum: &mut Vec<f64>, factor: f64, values: &[f64]) {
    sum.resize(sum.len().max(values.len()), 0.0);
    sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}

vectorised! {
    /// Replaces every value by its exponential.
    pub fn exp_in_place(values: &mut [f64]) {
        for value in values {
            *value = exp(*value);
        }
    }

    /// Adds to `out` each of `factors` times its row.
    pub fn combine(factors: &[f64], rows: &[&[f64]], out: &mut [f64]) {
        for (factor, row) in factors.iter().zip(rows) {
            out.iter_mut().zip(*row).for_each(|(sum, value)| *sum += factor * value);
        }
    }

    /// The mean of `values`, which fill whole blocks, and their next three central moments.
    pub fn moments(values: &[f64]) -> [f64; 4] {
        let (blocks, count) = (values.chunks_exact(LANES), values.len() as f64);
        let mut sums = [[0.0; LANES]; 4];
        for block in blocks.clone() {
            (0..LANES).for_each(|k| sums[0][k] += block[k]);
        }
        let mean = total(sums[0]) / count;
        for block in blocks {
            for (k, value) in block.iter().enumerate() {
                let x = value - mean;
                sums[1][k] += x * x;
                sums[2][k] += x * x * x;
                sums[3][k] += x * x * (x * x);
            }
        }
        sums.map(|lanes| total(lanes) / count)
    }

    /// Adds the greater of `floor` and `skewed_exp(shift + x, scale, square)`, where x is the sum
    /// of each term's factor times its row.
    pub fn add_skewed_exps(terms: [(f64, &[f64]); 5], constants: [f64; 4], sums: &mut [f64]) {
        let ([shift, scale, square, floor], count) = (constants, sums.len());
        let [a, b, c, d, e] = terms.map(|(factor, row)| (factor, &row[..count]));
        for (i, sum) in sums.iter_mut().enumerate() {
            let x = (a.0 * a.1[i] + b.0 * b.1[i]) + (c.0 * c.1[i] + d.0 * d.1[i]) + e.0 * e.1[i];
            let value = skewed_exp(shift + x, scale, square);
            *sum += if value > floor { value } else { floor };
        }
    }

    /// The values of these ranks, `rank` and the next, counted from 0 in the increasing
    /// order of `sign * values`. None may be NaN.
    pub fn order_statistics(values: &[f64], sign: f64, rank: usize) -> [f64; 2] {
        // Among the least values of many groups, one of this rank bounds those wanted.
        let groups = (2 * rank + 4).next_multiple_of(LANES);
        let mut least = vec![f64::INFINITY; groups];
        for block in values.chunks(groups) {
            for (least, value) in least.iter_mut().zip(block) {
                *least = if sign * value < *least { sign * value } else { *least };
            }
        }
        let bound = *least.select_nth_unstable_by(rank + 1, f64::total_cmp).1;
        least.clear();
        for block in values.chunks(LANES) {
            if block.iter().fold(false, |any, value| any | (sign * value < bound)) {
                least.extend(block.iter().map(|value| sign * value).filter(|&value| value < bound));
            }
        }
        least.resize(least.len().max(rank + 2), bound);
        let (lower, next, _) = least.select_nth_unstable_by(rank + 1, f64::total_cmp);
        [sign * lower.iter().copied().fold(f64::NEG_INFINITY, f64::max), sign * *next]
    }

    /// Writes `mass * exp(s * (x - anchor))` to `tilted`, and returns its sum and
    /// its first moment about `anchor`.
    pub fn tilt(x: &[Lanes], mass: &[Lanes], s: f64, anchor: f64, tilted: &mut [Lanes]) -> (f64, f64) {
        let terms = x.as_flattened().iter().zip(mass.as_flattened());
        for (out, (x, mass)) in tilted.as_flattened_mut().iter_mut().zip(terms) {
            *out = mass * exp(s * (x - anchor));
        }
        let (mut sum, mut moment) = ([0.0; LANES], [0.0; LANES]);
        for (x, weight) in x.iter().zip(&*tilted) {
            for k in 0..LANES {
                sum[k] += weight[k];
                moment[k] += weight[k] * (x[k] - anchor);
            }
        }
        (total(sum), total(moment))
    }

    /// The sums of `weight * (x - anchor - offset)^k` for k = 2, 3, 4.
    pub fn central_sums(x: &[Lanes], weight: &[Lanes], anchor: f64, offset: f64) -> [f64; 3] {
        let mut sums = [[0.0; LANES]; 3];
        for (x, weight) in x.iter().zip(weight) {
            for k in 0..LANES {
                let y = x[k] - anchor - offset;
                let second = weight[k] * y * y;
                sums[0][k] += second;
                sums[1][k] += second * y;
                sums[2][k] += second * y * y;
            }
        }
        sums.map(total)
    }

    /// Writes `exp(s * y + shift)` times the cubic in `y = x - anchor - offset` with
    /// these coefficients, lowest first.
    pub fn tilted_cubic(
        x: &[f64],
        centre: (f64, f64),
        s: f64,
        shift: f64,
        cubic: [f64; 4],
        out: &mut [f64],
    ) {
        let (anchor, offset) = centre;
        for (out, x) in out.iter_mut().zip(x) {
            let y = x - anchor - offset;
            *out = exp(s * y + shift) * (cubic[0] + y * (cubic[1] + y * (cubic[2] + y * cubic[3])));
        }
    }

    /// The integrals of 1, v, v^2 and v^3 times exp(max(cubic, floor) + line) from
    /// `from` to `to`, by one Gauss rule. Coefficients come lowest first.
    pub fn exp_cubic_moments(
        cubic: &[f64; 4],
        floor: f64,
        line: [f64; 2],
        from: f64,
        to: f64,
    ) -> [f64; 4] {
        let v = UNIT_RULE[0].map(|node| from + (to - from) * node);
        let mut terms = v.map(|v| {
            let log = cubic[0] + v * (cubic[1] + v * (cubic[2] + v * cubic[3]));
            (if log < floor { floor } else { log }) + line[0] + v * line[1]
        });
        // A loop of known length is unrolled first, and then never vectorised.
        for term in std::hint::black_box(&mut terms[..]).iter_mut() {
            *term = exp(*term);
        }
        let mut moments = [[0.0; LANES]; 4];
        for k in 0..LANES {
            let (v, term) = (v[k], UNIT_RULE[1][k] * terms[k]);
            (moments[0][k], moments[1][k], moments[2][k], moments[3][k]) =
                (term, term * v, term * (v * v), term * v * (v * v));
        }
        moments.map(|lanes| total(lanes) * (to - from))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exp_matches_the_standard_library() {
        for k in -70_000..70_000 {
            let x = f64::from(k) * 0.010_01;
            assert!((exp(x) / x.exp() - 1.0).abs() < 1e-15, "{x}");
        }
        assert_eq!(exp(f64::NEG_INFINITY), 0.0);
        assert!(exp(f64::NAN).is_nan());
    }

    #[test]
    fn moments_match_a_plain_integral() {
        let fast = exp_cubic_moments(&[0.1, -0.5, 0.3, 0.2], -9.0, [1.0, 0.4], 0.2, 0.9);
        for (power, fast) in (0..).zip(fast) {
            let integrand =
                |v: f64| v.powi(power) * (1.1 - 0.1 * v + 0.3 * v * v + 0.2 * v.powi(3)).exp();
            assert!(
                (fast / super::super::quadrature::integrate(0.2, 0.9, integrand) - 1.0).abs()
                    < 1e-14
            );
        }
    }

    #[test]
    fn central_moments_match_those_of_a_two_point_law() {
        let values: Vec<f64> = (0..64).map(|k| if k % 4 == 1 { 9.0 } else { 5.0 }).collect();
        assert_eq!(moments(&values), [6.0, 3.0, 6.0, 21.0]);
    }

    #[test]
    fn order_statistics_match_a_sort() {
        for digits in [1.0, 1e6] {
            let mut values: Vec<f64> =
                (0..1024).map(|k| (digits * f64::from(k * k).sin()).round()).collect();
            values[5] = f64::INFINITY;
            let mut sorted = values.clone();
            sorted.sort_by(f64::total_cmp);
            for rank in [0, 25, 511] {
                assert_eq!(order_statistics(&values, 1.0, rank), sorted[rank..rank + 2]);
                let from_top = [sorted[1023 - rank], sorted[1022 - rank]];
                assert_eq!(order_statistics(&values, -1.0, rank), from_top);
            }
        }
    }

    #[test]
    fn deviations_match_a_plain_loop() {
        let x: Vec<f64> = (-18..19).map(|k| f64::from(k) / 7.0).collect();
        let (mut doubled, mut sums) = (vec![0.0; 37], vec![1.0; 37]);
        combine(&[0.5, 1.5], &[&x, &x], &mut doubled);
        add_skewed_exps([(0.1, &doubled[..]); 5], [-0.2, 3.0, 0.0, 0.5], &mut sums);
        for (x, sum) in x.iter().map(|x| x - 0.2).zip(sums) {
            let factor = if x < 0.0 { x.exp() } else { (1.0 + x / 3.0).powi(3) };
            assert!((sum - 1.0 - f64::max(3.0 * factor, 0.5)).abs() < 1e-13);
        }
    }

    #[test]
    fn sums_match_a_plain_loop() {
        let x: Vec<f64> = (0..37).map(|k| f64::from(k).sqrt()).collect();
        let (blocks, mass) = (into_lanes(&x, 0.0), into_lanes(&[0.25; 37], 0.0));
        let mut tilted = mass.clone();
        let (sum, moment) = tilt(&blocks, &mass, -0.7, 1.0, &mut tilted);
        let [second, third, fourth] = central_sums(&blocks, &tilted, 1.0, 0.0);
        let mut cubes = vec![0.0; 37];
        tilted_cubic(&x, (0.75, 0.25), -0.7, 0.25_f64.ln(), [0.0, 0.0, 0.0, 1.0], &mut cubes);
        assert!((cubes.iter().sum::<f64>() / third - 1.0).abs() < 1e-13);
        for (power, fast) in (0..).zip([sum, moment, second, third, fourth]) {
            let term = |x: &f64| 0.25 * (-0.7 * (x - 1.0)).exp() * (x - 1.0).powi(power);
            assert!((fast / x.iter().map(term).sum::<f64>() - 1.0).abs() < 1e-13);
        }
    }
}
