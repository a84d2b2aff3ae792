//! Symmetric positive definite matrices whose rows begin near the diagonal.

/// Where each row of a lower triangle begins. Factoring fills in nothing before that.
#[derive(Clone, Debug)]
pub struct Outline {
    /// For each row, its first column and the place of that entry.
    rows: Vec<(usize, usize)>,
    entries: usize,
}

impl Outline {
    /// The outline whose rows begin at these columns.
    pub fn new(starts: impl Iterator<Item = usize>) -> Self {
        let mut entries = 0;
        let row = |(i, start): (usize, usize)| {
            let place = entries;
            entries += i + 1 - start;
            (start, place)
        };
        let rows = starts.enumerate().map(row).collect();
        Self { rows, entries }
    }

    /// The first column of each row.
    pub fn starts(&self) -> impl ExactSizeIterator<Item = usize> + '_ {
        self.rows.iter().map(|row| row.0)
    }

    /// The zero matrix.
    pub fn zero(&self) -> Skyline<'_> {
        Skyline { rows: &self.rows, values: vec![0.0; self.entries] }
    }
}

/// The lower triangle of a matrix A, within an [`Outline`].
#[derive(Clone, Debug)]
pub struct Skyline<'a> {
    rows: &'a [(usize, usize)],
    values: Vec<f64>,
}

impl<'a> Skyline<'a> {
    /// The first column of row `i`, and its entries from there to the diagonal.
    #[inline(always)]
    pub fn row(&self, i: usize) -> (usize, &[f64]) {
        let (start, place) = self.rows[i];
        (start, &self.values[place..=place + i - start])
    }

    /// The entries of row `i`, from the column `from` to the diagonal.
    #[inline(always)]
    pub fn row_from(&mut self, i: usize, from: usize) -> &mut [f64] {
        let (start, place) = self.rows[i];
        &mut self.values[place + from - start..=place + i - start]
    }

    /// Takes the entries of a matrix with the same outline.
    pub fn copy_from(&mut self, other: &Skyline) {
        self.values.copy_from_slice(&other.values);
    }

    /// Adds `weight` times the outer product of a vector that is zero but for
    /// `entries`, which begin at `start`.
    #[inline(always)]
    pub fn add_outer(&mut self, start: usize, weight: f64, entries: &[f64]) {
        for (k, entry) in entries.iter().enumerate() {
            let row = self.row_from(start + k, start).iter_mut();
            row.zip(entries).for_each(|(sum, other)| *sum += weight * entry * other);
        }
    }

    /// The product with each of the `N` columns of `values`.
    #[inline]
    pub fn times<const N: usize>(&self, values: &[[f64; N]]) -> Vec<[f64; N]> {
        let mut product = vec![[0.0; N]; values.len()];
        let mut add = |i: usize, entry: f64, j: usize| {
            product[i] = std::array::from_fn(|k| product[i][k] + entry * values[j][k]);
        };
        for i in 0..values.len() {
            let (start, row) = self.row(i);
            add(i, row[i - start], i);
            for (j, &entry) in (start..i).zip(row) {
                add(i, entry, j);
                add(j, entry, i);
            }
        }
        product
    }

    /// Factors the matrix as L D L', or gives `None` if it is not positive definite.
    pub fn factor(mut self) -> Option<Factored<'a>> {
        let mut inverses = Vec::with_capacity(self.rows.len());
        for (i, &(start, place)) in self.rows.iter().enumerate() {
            let (above, row) = self.values.split_at_mut(place);
            let (row, diagonal) = row.split_at_mut(i - start);
            for (j, &(first, place)) in (start..).zip(&self.rows[start..i]) {
                let from = first.max(start);
                let shared =
                    row[from - start..j - start].iter().zip(&above[place + from - first..]);
                row[j - start] = shared.fold(row[j - start], |rest, (a, b)| rest - a * b);
            }
            let mut pivot = diagonal[0];
            for (entry, inverse) in row.iter_mut().zip(&inverses[start..]) {
                pivot -= *entry * *entry * inverse;
                *entry *= inverse;
            }
            (pivot > 0.0 && pivot.is_finite()).then(|| inverses.push(1.0 / pivot))?;
        }
        Some(Factored { lower: self, inverses })
    }
}

/// A factored [`Skyline`].
#[derive(Clone, Debug)]
pub struct Factored<'a> {
    /// L, but for its diagonal.
    lower: Skyline<'a>,
    /// 1 / D.
    inverses: Vec<f64>,
}

impl Factored<'_> {
    /// Replaces each of the `N` columns of `values` by the solution x of A x = that column.
    #[inline]
    pub fn solve<const N: usize>(&self, values: &mut [[f64; N]]) {
        let less = |a: [f64; N], factor: f64, b: &[f64; N]| -> [f64; N] {
            std::array::from_fn(|k| a[k] - factor * b[k])
        };
        for i in 0..values.len() {
            let (start, row) = self.lower.row(i);
            let known = values[start..i].iter().zip(row);
            values[i] = known.fold(values[i], |rest, (value, &entry)| less(rest, entry, value));
        }
        values.iter_mut().zip(&self.inverses).for_each(|(row, d)| *row = row.map(|x| x * d));
        for i in (0..values.len()).rev() {
            let ((start, row), solved) = (self.lower.row(i), values[i]);
            for (value, &entry) in values[start..i].iter_mut().zip(row) {
                *value = less(*value, entry, &solved);
            }
        }
    }

    /// log det A. A logarithm is taken only when the product nears the ends of a double's range.
    pub fn log_determinant(&self) -> f64 {
        let (mut log, mut product) = (0.0, 1.0);
        for inverse in &self.inverses {
            product *= inverse;
            if !(1e-100..1e100).contains(&product) {
                (log, product) = (log + f64::ln(product), 1.0);
            }
        }
        -(log + product.ln())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn solves_as_a_dense_product_confirms() {
        let starts = [0, 0, 1, 0, 3, 2, 5];
        let outline = Outline::new(starts.into_iter());
        let (mut matrix, mut dense) = (outline.zero(), [[0.0; 7]; 7]);
        for (i, start) in starts.into_iter().enumerate() {
            for (j, place) in (start..).zip(matrix.row_from(i, start)) {
                let entry = if i == j { 9.0 } else { ((3 * i + j * j) as f64).sin() };
                (*place, dense[i][j], dense[j][i]) = (entry, entry, entry);
            }
        }
        let identity: [[f64; 7]; 7] =
            std::array::from_fn(|i| std::array::from_fn(|j| f64::from(i == j)));
        assert_eq!(matrix.times(&identity), dense);
        matrix.factor().unwrap().solve(&mut dense);
        for (k, entry) in dense.as_flattened().iter().enumerate() {
            assert!((entry - f64::from(k / 7 == k % 7)).abs() < 1e-14);
        }
    }

    #[test]
    fn has_the_determinant_of_a_random_walk() {
        let outline = Outline::new((0..400_usize).map(|i| i.saturating_sub(1)));
        let mut precision = outline.zero();
        (0..399).for_each(|i| precision.add_outer(i, 16.0, &[-1.0, 1.0]));
        assert!(precision.clone().factor().is_none());
        precision.add_outer(0, 16.0, &[1.0]);
        let found = precision.factor().unwrap().log_determinant();
        assert!((found - 400.0 * 16.0_f64.ln()).abs() < 1e-9);
    }
}
