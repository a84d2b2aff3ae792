//! Cholesky's factor of a full symmetric matrix.

/// The lower triangular L of A = L L', row by row.
#[derive(Clone, Debug)]
pub struct Cholesky {
    size: usize,
    lower: Vec<f64>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Cholesky {
    /// Factors a covariance matrix of `size` rows. A direction in which rounding has
    /// left it no variance gets a zero column.
    pub fn of_covariance(mut lower: Vec<f64>, size: usize) -> Self {
        for i in 0..size {
            let (above, row) = lower.split_at_mut(i * size);
            for j in 0..i {
                let other = &above[j * size..=j * size + j];
                let left = row[j] - dot(&row[..j], other);
                row[j] = if other[j] > 0.0 { left / other[j] } else { 0.0 };
            }
            let left = row[i] - dot(&row[..i], &row[..i]);
            row[i] = if left > 1e-13 * row[i] { left.sqrt() } else { 0.0 };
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
    }
}
