//! The normal values of hazards that share subjects.
//!
//! One hazard's normal values are independent. Those of two hazards have the covariance that
//! their subjects' influences give. So independent values for all are mixed by Cholesky's factor
//! of the whole matrix, which leaves each hazard's own distribution as it was.

use super::sweep::Sweep;
use super::{Posterior, RandomHazard, dimension, normals};
use crate::error::{Result, require};
use crate::numeric::dense::Cholesky;
use crate::numeric::random::Stream;
use crate::numeric::vector;
use crate::parallel;
use crate::smooth::Function;

/// A normal value that the others fix to within this share of its variance is wholly theirs.
const FIXED: f64 = 1e-9;

/// The normal values of some hazards, end to end.
pub(super) struct Joint(Option<Cholesky>);

impl Joint {
    pub fn new(hazards: &[&dyn RandomHazard]) -> Self {
        let (mut starts, mut matrix) = (vec![0], Vec::new());
        hazards.iter().for_each(|own| starts.push(starts[starts.len() - 1] + own.dimension()));
        let size = starts[hazards.len()];
        for (i, j) in (0..hazards.len()).flat_map(|i| (0..i).map(move |j| (i, j))) {
            let pair = hazards[i].influence().zip(hazards[j].influence());
            let Some((a, b)) = pair.filter(|(a, b)| a.is_linked(b)) else { continue };
            matrix.resize(size * size, 0.0);
            for (k, row) in (starts[i]..).zip(a.covariance(b).chunks(starts[j + 1] - starts[j])) {
                matrix[k * size + starts[j]..][..row.len()].copy_from_slice(row);
            }
        }
        matrix.iter_mut().step_by(size + 1).for_each(|variance| *variance = 1.0);
        Self((!matrix.is_empty()).then(|| Cholesky::new(matrix, size, FIXED)))
    }

    /// The values from the `first` on, given rows of independent `normals` for those and all
    /// before them. `None` means that they are as they were.
    pub fn mix(&self, normals: &[impl AsRef<[f64]>], first: usize) -> Option<Vec<Vec<f64>>> {
        let factor = self.0.as_ref()?;
        let normals: Vec<&[f64]> = normals.iter().map(AsRef::as_ref).collect();
        let mixed = |factors: &[f64]| {
            let mut row = vec![0.0; normals[0].len()];
            vector::combine(factors, &normals, &mut row);
            row
        };
        Some(factor.rows().take(normals.len()).skip(first).map(mixed).collect())
    }
}

/// Random normal values for the hazards of several groups.
pub struct JointNormals {
    /// The number that each group takes.
    dimensions: Vec<usize>,
    /// One for all groups, or one for each.
    joints: Vec<Joint>,
}

impl JointNormals {
    /// The most that are drawn together. Their factor takes some seconds.
    pub const MOST: usize = 5000;

    /// Those of these `groups`, which are independent unless they `share` subjects.
    ///
    /// # Errors
    /// If too many would have to be drawn together.
    pub fn new(groups: &[Vec<&dyn RandomHazard>], share: bool) -> Result<Self> {
        let dimensions: Vec<usize> = groups.iter().map(|own| dimension(own)).collect();
        require(
            !share || dimensions.iter().sum::<usize>() <= Self::MOST,
            "curves that share subjects are drawn together, with a limit of 5,000 coefficients in \
             all. Pick fewer groups with `fit[i]`",
        )?;
        let sets = groups.chunks(if share { groups.len().max(1) } else { 1 });
        Ok(Self { dimensions, joints: sets.map(|set| Joint::new(&set.concat())).collect() })
    }

    /// A row of so many values for each dimension of a `group`. Each group has its own `stream`.
    pub fn of(
        &self,
        group: usize,
        count: usize,
        stream: impl Fn(usize) -> Stream,
    ) -> Vec<Vec<f64>> {
        let first = if self.joints.len() == 1 { 0 } else { group };
        let mut rows: Vec<Vec<f64>> = Vec::new();
        for k in first..=group {
            let mut stream = stream(k);
            rows.extend(
                (0..self.dimensions[k]).map(|_| (0..count).map(|_| stream.normal()).collect()),
            );
        }
        let earlier = rows.len() - self.dimensions[group];
        self.joints[first].mix(&rows, earlier).unwrap_or_else(|| rows.split_off(earlier))
    }
}

/// The fixed curves of one group: a row of cumulative hazards for each of some times, and a row of
/// normal values that are independent of all the curves.
pub type FixedCurves = (Vec<Vec<f64>>, Vec<f64>);

/// The fixed curves of several independent groups at once, at each one's increasing `times`. A
/// column is one draw of them all. Those that wane take the curves of the `leader`.
///
/// # Errors
/// If interrupted, or a group wanes without a leader.
pub fn joint_cumhazards(
    posteriors: &[&Posterior],
    leader: Option<usize>,
    times: &[Vec<f64>],
) -> Result<Vec<FixedCurves>> {
    /// The rough cost of all the curves at one time.
    const TIME_NANOS: usize = 20_000;
    let mut starts = vec![0];
    posteriors
        .iter()
        .for_each(|own| starts.push(starts[starts.len() - 1] + dimension(&own.causes) + 1));
    let rows = normals::fixed(starts[posteriors.len()]);
    let own_rows = |k: usize| &rows[starts[k]..starts[k + 1] - 1];
    parallel::map(
        0..posteriors.len(),
        TIME_NANOS * times.iter().map(Vec::len).sum::<usize>(),
        |k| {
            let lent = leader.filter(|&leader| leader < posteriors.len()).map_or(&[][..], own_rows);
            require(
                dimension(&posteriors[k].lenders()) <= lent.len(),
                "a group wanes towards none",
            )?;
            let mut sweep = Sweep::with_normals(posteriors[k], &[own_rows(k), lent].concat(), 1);
            let cumhaz =
                times[k].iter().map(|&time| sweep.values(time, Function::Cumhaz)).collect();
            Ok((cumhaz, rows[starts[k + 1] - 1].to_vec()))
        },
    )
}
