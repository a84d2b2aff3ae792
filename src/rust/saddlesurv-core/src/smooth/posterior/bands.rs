//! The critical value at which limits hold at all times at once.

use super::Posterior;
use super::normals::DRAWS;
use super::order::{Link, note_scores, quantile};
use super::sweep::Sweep;
use crate::numeric::normal;
use crate::smooth::Function;

/// The score within which whole curves stay as often as one normal value stays within `z`.
/// `values` gives the curves at the `nodes` within `range`, and at its ends.
pub(super) fn critical_value(
    (nodes, [from, to]): (&[f64], [f64; 2]),
    (z, link): (f64, Link),
    mut values: impl FnMut(f64) -> Vec<f64>,
) -> f64 {
    let inner = nodes.iter().copied().filter(|&time| from < time && time < to);
    let mut largest = vec![0.0; DRAWS];
    for time in [from].into_iter().chain(inner).chain([to.max(from)]) {
        let values = values(time);
        largest.resize(values.len(), 0.0);
        note_scores(&values, link, &mut largest);
    }
    quantile(&largest, -normal::quantile(2.0 * normal::upper_tail(z)), Link::Identity).max(z)
}

impl Posterior<'_> {
    /// The critical value for `function` over `range`, at the level of the pointwise `z`.
    pub fn critical_value(&self, function: Function, range: [f64; 2], z: f64) -> f64 {
        let function = if function.is_rate() { function } else { Function::Cumhaz };
        let mut sweep = Sweep::new(self);
        critical_value((&self.nodes(), range), (z, Link::Log), |time| sweep.values(time, function))
    }
}
