//! The fixed quasi-random normal values.

use crate::numeric::normal;
use crate::numeric::vector::{add_scaled, norm};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

/// The number of fixed curves. A 95% limit from them errs by about 1% of its interval's width.
pub(super) const DRAWS: usize = 1024;
/// The number of dimensions that one scrambled Sobol sequence has.
const BLOCK: usize = sobol_burley::NUM_DIMENSIONS as usize;
const ROUNDS: usize = 6;

/// A row of [`DRAWS`] values for each of `count` dimensions, whose first rows are the same
/// for any count. Half are Sobol points, and the rest are their negatives. Each row has the
/// variance 1 and no correlation with the others of its block, so that whatever is linear in
/// them has exactly the delta method's mean and variance.
pub(super) fn fixed(count: usize) -> Vec<Arc<[f64]>> {
    static ROWS: Mutex<Vec<Arc<[f64]>>> = Mutex::new(Vec::new());
    static SCORES: LazyLock<[f64; DRAWS / 2]> = LazyLock::new(|| {
        std::array::from_fn(|i| normal::quantile((2 * i + 1) as f64 / DRAWS as f64))
    });
    let half = (DRAWS / 2) as f64;
    let mut rows = ROWS.lock().unwrap_or_else(PoisonError::into_inner);
    for k in rows.len()..count {
        let point =
            |i: usize| sobol_burley::sample(i as u32, (k % BLOCK) as u32, (k / BLOCK) as u32);
        let mut row: Vec<f64> = (0..DRAWS / 2).map(|i| f64::from(point(i))).collect();
        // Removing the correlations bends a row's distribution, so the two are mended in turn.
        for _ in 0..ROUNDS {
            let mut order: Vec<usize> = (0..DRAWS / 2).collect();
            order.sort_by(|&a, &b| row[a].total_cmp(&row[b]));
            order.into_iter().zip(&*SCORES).for_each(|(i, &score)| row[i] = score);
            for other in &rows[k - k % BLOCK..] {
                let overlap: f64 = row.iter().zip(&other[..]).map(|(a, b)| a * b).sum();
                add_scaled(&mut row, -overlap / half, &other[..DRAWS / 2]);
            }
        }
        let scale = half.sqrt() / norm(&row);
        rows.push([scale, -scale].iter().flat_map(|by| row.iter().map(move |x| by * x)).collect());
    }
    rows[..count].to_vec()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_are_orthonormal_and_do_not_depend_on_their_number() {
        let (few, many) = (fixed(3), fixed(BLOCK + 2));
        assert_eq!(few[..], many[..3]);
        for (i, j) in [(0, 0), (0, 1), (7, 200), (255, 255), (BLOCK, BLOCK + 1)] {
            let sum: f64 = many[i].iter().zip(&many[j][..]).map(|(a, b)| a * b).sum();
            assert!((sum / DRAWS as f64 - f64::from(i == j)).abs() < 1e-12);
        }
        for row in many {
            let beyond = row.iter().filter(|value| value.abs() > 1.96).count();
            assert!((beyond as f64 / DRAWS as f64 - 0.05).abs() < 0.01);
        }
    }
}
