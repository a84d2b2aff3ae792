//! Full matrices, stored row by row: products, Cholesky's factor and eigenvectors.

/// The lower triangular L of A = L L', row by row.
#[derive(Clone, Debug)]
pub struct Cholesky {
    size: usize,
    lower: Vec<f64>,
}

/// The sum of the products, as far as the shorter goes.
#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Adds `factor` times `values` to the start of `sums`.
#[inline(always)]
pub fn add_times(sums: &mut [f64], factor: f64, values: &[f64]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}

/// Adds `factor` times a b' to `matrix`.
#[inline(always)]
pub fn add_outer(matrix: &mut [f64], factor: f64, a: &[f64], b: &[f64]) {
    for (k, a) in a.iter().enumerate() {
        add_times(&mut matrix[k * b.len()..], factor * a, b);
    }
}

/// A B', where both have so many `columns`.
pub fn product_with_transpose(a: &[f64], b: &[f64], columns: usize) -> Vec<f64> {
    a.chunks(columns).flat_map(|row| b.chunks(columns).map(move |other| dot(row, other))).collect()
}

/// The transpose of a `matrix` of so many `columns`.
pub fn transpose(matrix: &[f64], columns: usize) -> Vec<f64> {
    (0..columns).flat_map(|k| matrix[k..].iter().step_by(columns).copied()).collect()
}

/// The eigenvalues of a symmetric `matrix`, each with its eigenvector, by Jacobi's rotations.
pub fn eigen(mut matrix: Vec<f64>) -> Vec<(f64, Vec<f64>)> {
    /// The rotations converge quadratically, and seldom need ten sweeps.
    const MAX_SWEEPS: usize = 50;
    let size = matrix.len().isqrt();
    let mut vectors: Vec<f64> = (0..size * size).map(|k| f64::from(k % (size + 1) == 0)).collect();
    let negligible = 1e-13 * dot(&matrix, &matrix).sqrt();
    for _ in 0..MAX_SWEEPS {
        let mut is_diagonal = true;
        for (i, j) in (0..size).flat_map(|i| (i + 1..size).map(move |j| (i, j))) {
            if matrix[i * size + j].abs() > negligible {
                is_diagonal = false;
                let gap = matrix[i * size + i] - matrix[j * size + j];
                let (sine, cosine) = (0.5 * (2.0 * matrix[i * size + j] / gap).atan()).sin_cos();
                let turn = |all: &mut [f64], a: usize, b: usize| {
                    (all[a], all[b]) =
                        (cosine * all[a] + sine * all[b], cosine * all[b] - sine * all[a]);
                };
                (0..size).for_each(|k| turn(&mut vectors, i * size + k, j * size + k));
                (0..size).for_each(|k| turn(&mut matrix, i * size + k, j * size + k));
                (0..size).for_each(|k| turn(&mut matrix, k * size + i, k * size + j));
            }
        }
        if is_diagonal {
            break;
        }
    }
    let values = matrix.into_iter().step_by(size + 1);
    values.zip(vectors.chunks(size.max(1)).map(<[f64]>::to_vec)).collect()
}

impl Cholesky {
    /// Factors a covariance matrix of `size` rows. A direction in which rounding has
    /// left it no variance gets a zero column.
    pub fn of_covariance(matrix: Vec<f64>, size: usize) -> Self {
        Self::new(matrix, size, 1e-13)
    }

    /// The same, where a row that has only this `share` of its variance left counts as having none.
    pub fn new(mut lower: Vec<f64>, size: usize, share: f64) -> Self {
        for i in 0..size {
            let (above, row) = lower.split_at_mut(i * size);
            for j in 0..i {
                let other = &above[j * size..=j * size + j];
                let left = row[j] - dot(&row[..j], other);
                row[j] = if other[j] > 0.0 { left / other[j] } else { 0.0 };
            }
            let left = row[i] - dot(&row[..i], &row[..i]);
            row[i] = if left > share * row[i] { left.sqrt() } else { 0.0 };
            row[i + 1..size].fill(0.0);
        }
        Self { size, lower }
    }

    /// The rows of L, each up to the diagonal.
    pub fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.lower.chunks(self.size.max(1)).enumerate().map(|(i, row)| &row[..=i])
    }

    /// L times `values`.
    pub fn times(&self, values: &[f64]) -> Vec<f64> {
        self.rows().map(|row| dot(row, values)).collect()
    }

    /// Replaces `values` by L^-1 times them, with a zero for each zero column.
    pub fn whiten(&self, values: &mut [f64]) {
        for (i, row) in self.rows().enumerate() {
            let left = values[i] - dot(&row[..i], values);
            values[i] = if row[i] > 0.0 { left / row[i] } else { 0.0 };
        }
    }

    /// Replaces `values` by A^-1 times them, likewise.
    pub fn solve(&self, values: &mut [f64]) {
        self.whiten(values);
        for i in (0..self.size).rev() {
            let row = &self.lower[i * self.size..][..=i];
            values[i] = if row[i] > 0.0 { values[i] / row[i] } else { 0.0 };
            let solved = values[i];
            add_times(values, -solved, &row[..i]);
        }
    }

    /// A^-1, likewise.
    pub fn inverse(&self) -> Vec<f64> {
        let unit = |k: usize| f64::from(k % (self.size + 1) == 0);
        let mut inverse: Vec<f64> = (0..self.lower.len()).map(unit).collect();
        inverse.chunks_mut(self.size.max(1)).for_each(|row| self.solve(row));
        inverse
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn has_the_closed_forms_of_a_brownian_covariance() {
        let matrix = (0..16).map(|k| (k / 4).min(k % 4) as f64 * 2.0 + 2.0).collect();
        let factor = Cholesky::of_covariance(matrix, 4);
        assert!((factor.times(&[1.0; 4])[3] - 32.0_f64.sqrt()).abs() < 1e-12);
        assert_eq!(Cholesky::of_covariance(vec![1.0; 4], 2).times(&[1.0, 5.0]), [1.0; 2]);
        let second_differences = [1.0, -0.5, 0.0, 0.0, -0.5, 1.0, -0.5, 0.0];
        assert!(
            factor.inverse().iter().zip(second_differences).all(|(a, b)| (a - b).abs() < 1e-12)
        );
    }

    #[test]
    fn finds_the_eigenvalues_of_a_brownian_covariance() {
        let matrix: Vec<f64> = (0..81).map(|k| (k / 9).min(k % 9) as f64 + 1.0).collect();
        let mut pairs = eigen(matrix.clone());
        pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (k, (value, vector)) in pairs.into_iter().enumerate() {
            let angle = (2 * k + 1) as f64 * std::f64::consts::PI / 38.0;
            assert!((value * 4.0 * angle.sin().powi(2) - 1.0).abs() < 1e-12);
            let image = product_with_transpose(&matrix, &vector, 9);
            assert!(image.iter().zip(&vector).all(|(a, b)| (a - value * b).abs() < 1e-10));
        }
    }
}
