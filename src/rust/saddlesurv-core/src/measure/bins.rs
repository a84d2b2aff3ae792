//! Summaries of a large measure, whose cost does not grow with the sample.

use super::{Atom, TailCompletedMeasure};
use crate::numeric::chebyshev::Chebyshev;

/// A bin spans at most 1/24 of its distance d from the nearer end of the atoms.
/// Seen from the end that a tilt s favours, it weighs at most exp(-|s| d). So
/// either it is negligible (|s| d > 48), or |s| times its half-width is below 1.
const DISTANCE_PER_WIDTH: f64 = 24.0;

/// Twelve points interpolate exp(y) on [-1, 1] to 2 / (2^12 12!) = 1e-12.
const MATCHED_MOMENTS: usize = 12;

/// The most mass in a bin: little enough that a standard error hardly sees it.
const BIN_MASS: f64 = 1.0 / 128.0;

/// Up to this many atoms, binning would save nothing.
const FEW_ATOMS: usize = 512;

impl TailCompletedMeasure {
    /// Runs of atoms that no tilt can tell apart, light enough to count as one.
    fn bins(&self) -> impl Iterator<Item = &[Atom]> {
        let position = |atom: Option<&Atom>| atom.map_or(0.0, |atom| atom.position);
        // The end atoms themselves add nothing to a steep tilt's variance.
        let (first, last) = (position(self.atoms.get(1)), position(self.atoms.iter().nth_back(1)));
        let few = self.atoms.len() <= FEW_ATOMS;
        split_runs(&self.atoms, move |start, atom| {
            let room = (start.position - first).min(last - atom.position) / DISTANCE_PER_WIDTH;
            !few && atom.position - start.position <= room
                && start.after - atom.after <= BIN_MASS * 0.999
        })
    }

    /// Positions and masses, some perhaps negative, whose moment generating
    /// function and its derivatives match the atoms' to 1e-9 at every tilt.
    pub fn compressed(&self) -> (Vec<f64>, Vec<f64>) {
        let grid = (self.atoms.len() > FEW_ATOMS).then(Chebyshev::<MATCHED_MOMENTS>::default);
        let mut points = (Vec::new(), Vec::new());
        for bin in self.bins() {
            let from = bin[0].position;
            let half = 0.5 * (bin[bin.len() - 1].position - from);
            match grid.as_ref().filter(|_| bin.len() > MATCHED_MOMENTS && half > 0.0) {
                Some(grid) => {
                    let local =
                        bin.iter().map(|atom| ((atom.position - from) / half - 1.0, atom.mass));
                    points.1.extend(grid.matching_masses(local));
                    points.0.extend(grid.points.map(|point| from + half * (1.0 + point)));
                }
                None => points.extend(bin.iter().map(|atom| (atom.position, atom.mass))),
            }
        }
        points
    }

    /// One atom for each bin: accurate enough for standard errors.
    pub fn merged(&self) -> Vec<Atom> {
        self.bins().map(merge).collect()
    }
}

/// Cuts `atoms` into runs, each as long as `together(first, last)` holds.
fn split_runs(
    mut atoms: &[Atom],
    together: impl Fn(&Atom, &Atom) -> bool,
) -> impl Iterator<Item = &[Atom]> {
    std::iter::from_fn(move || {
        let (start, rest) = atoms.split_first()?;
        let joins = |atom: &Atom| together(start, atom);
        let more = if rest.first().is_some_and(joins) { rest.partition_point(joins) } else { 0 };
        let run;
        (run, atoms) = atoms.split_at_checked(more + 1)?;
        Some(run)
    })
}

fn merge(bin: &[Atom]) -> Atom {
    let (mut mass, mut moment, mut variance) = (0.0, 0.0, 0.0);
    for atom in bin {
        mass += atom.mass;
        moment += atom.mass * (atom.position - bin[0].position);
        variance += atom.variance;
    }
    Atom {
        position: bin[0].position + moment / mass,
        mass,
        after: bin[bin.len() - 1].after,
        variance,
    }
}
