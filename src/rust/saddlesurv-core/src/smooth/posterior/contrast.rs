//! The difference or ratio of two groups' posteriors.

use super::bands::critical_value;
use super::joint::Joint;
use super::limits::at_both_levels;
use super::normals::DRAWS;
use super::order::{Link, Sorted};
use super::reader::Reader;
use super::sweep::Sweep;
use super::{Posterior, RandomHazard, dimension, normals};
use crate::numeric::in_order;
use crate::numeric::normal;
use crate::smooth::{Measure, USUAL_Z};
use crate::step::{Contrast, Effect, Estimate};

/// Both groups have the same fixed normal values, so each curve of one meets those of the
/// other that are this many places on, and as many back. Sobol points are alike at distances
/// near a multiple of a high power of 2, which these avoid.
const PAIRINGS: [usize; 2] = [163, 347];

/// Those distances, each with what a difference that has no value counts as. Such a one, as
/// between two infinite times, counts against both limits in turn.
fn shifts() -> impl Iterator<Item = (usize, f64)> {
    PAIRINGS.into_iter().flat_map(|by| [(by, f64::INFINITY), (DRAWS - by, f64::NEG_INFINITY)])
}

/// The `values` in the order of each of those pairings, moved so many `times` its distance.
fn paired(values: &[f64], times: usize) -> Vec<f64> {
    let moved = |(by, _)| [&values[times * by % DRAWS..], &values[..times * by % DRAWS]];
    shifts().flat_map(moved).collect::<Vec<_>>().concat()
}

/// The normal values of all the pairings, for each of two groups that are tied together: by their
/// subjects, or because one borrows the other's curve, or both that of a third.
fn tied_normals(pair: [&Posterior; 2]) -> Option<[Vec<Vec<f64>>; 2]> {
    let lenders = pair.map(Posterior::lenders);
    let borrows = lenders.each_ref().map(|all| !all.is_empty());
    let third: &[&dyn RandomHazard] = if borrows == [true; 2] { &lenders[0] } else { &[] };
    let groups = [&pair[0].causes[..], &pair[1].causes[..], third];
    let [first, second] = pair.map(|own| own.causes.iter().find_map(|cause| cause.influence()));
    if borrows == [false; 2] && first.zip(second).is_none_or(|(a, b)| !a.is_linked(b)) {
        return None;
    }
    let (mut rows, mut ranges) = (Vec::new(), Vec::new());
    for (place, group) in groups.into_iter().enumerate() {
        ranges.push(rows.len()..rows.len() + dimension(group));
        rows.extend(normals::fixed(dimension(group)).iter().map(|row| paired(row, place)));
    }
    let rows = Joint::new(&groups.concat()).mix(&rows, 0).unwrap_or(rows);
    Some([0, 1].map(|g| {
        let lender = if borrows[g] && !borrows[1 - g] { 1 - g } else { 2 };
        [g, lender].map(|place| &rows[ranges[place].clone()]).concat()
    }))
}

/// A function of points that never go back, which gives the differences of the paired draws on
/// the `link` scale. Groups that are `tied` have their own normal values.
fn differences<'a>(
    pair: [&'a Posterior<'a>; 2],
    tied: Option<&[Vec<Vec<f64>>; 2]>,
    (measure, link): (Measure, Link),
) -> impl FnMut(f64) -> Vec<f64> + 'a {
    let mut readers = [0, 1].map(|g| match tied {
        Some(normals) => Reader::of(pair[g], measure, Sweep::with_normals(pair[g], &normals[g], 1)),
        None => Reader::new(pair[g], measure),
    });
    let is_tied = tied.is_some();
    move |point| {
        let [a, b] = [0, 1].map(|g| {
            let values: Vec<f64> =
                readers[g].values(point).into_iter().map(|x| link.of(x)).collect();
            if is_tied { values } else { paired(&values, g) }
        });
        let mut gaps: Vec<f64> = a.into_iter().zip(b).map(|(a, b)| a - b).collect();
        for (own, (_, unknown)) in gaps.chunks_mut(DRAWS).zip(shifts()) {
            own.iter_mut().filter(|gap| gap.is_nan()).for_each(|gap| *gap = unknown);
        }
        gaps
    }
}

/// A group against a reference, the `pair`, in `measure` at each of `points`. The limits are
/// at the critical value `z`; or at its level, they hold at once over a `range` of time.
pub fn contrasts(
    pair: [&Posterior; 2],
    (contrast, measure): (Contrast, Measure),
    points: &[f64],
    (z, range): (f64, Option<[f64; 2]>),
) -> Vec<Effect> {
    let link = if contrast == Contrast::Ratio { Link::Log } else { Link::Identity };
    let tied = tied_normals(pair);
    let reader = || differences(pair, tied.as_ref(), (measure, link));
    let z = range.map_or(z, |range| {
        let mut nodes = [pair[0].nodes(), pair[1].nodes()].concat();
        nodes.sort_by(f64::total_cmp);
        critical_value((&nodes, range), (z, Link::Identity), reader())
    });
    let (own, mut read) = (pair.map(|posterior| posterior.estimates(measure, points, z)), reader());
    let exact = |value: f64| Estimate { value, std_error: 0.0 };
    let mut effects: Vec<Effect> = own[0]
        .iter()
        .zip(&own[1])
        .map(|(a, b)| contrast.between(exact(a.estimate), exact(b.estimate), z))
        .collect();
    for k in in_order(points) {
        let [(a_lower, a_upper), (b_lower, b_upper)] =
            own.each_ref().map(|rows| (link.of(rows[k].lower), link.of(rows[k].upper)));
        let effect = &mut effects[k];
        let centre = link.of(effect.estimate);
        if !centre.is_finite() || (a_lower == a_upper && b_lower == b_upper) {
            continue;
        }
        let sorted = Sorted::new(read(points[k]));
        let [[lower, upper], usual] = at_both_levels(z, |z| sorted.quantile(z, Link::Identity));
        // Where one group has all the variance, the error of the draws could pass its limits.
        effect.lower = link.inverse(lower.max(a_lower - b_upper).min(centre));
        effect.upper = link.inverse(upper.min(a_upper - b_lower).max(centre));
        let slope = if link == Link::Log { effect.estimate } else { 1.0 };
        effect.std_error = slope * (usual[1] - usual[0]) / (2.0 * USUAL_Z);
        effect.p_value = 2.0 * normal::upper_tail(sorted.score_of_zero().abs());
    }
    effects
}
