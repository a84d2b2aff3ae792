//! The routine that draws whole curves from a smooth fit.

use crate::convert::curves::{Subject, leader_of, with_curves};
use crate::convert::input::Fields;
use crate::convert::measure::Request;
use crate::convert::output::Columns;
use crate::convert::result::Output;
use crate::failure::Outcome;
use crate::memory::headroom;
use saddlesurv_core::numeric::random::Stream;
use saddlesurv_core::parallel;
use saddlesurv_core::smooth::{
    JointNormals, Measure, Posterior, RandomHazard, dimension, random_values,
};

/// Curves are drawn in blocks of this many, each from its own streams.
const BLOCK: usize = 256;

/// The hazards of some `posteriors` in turn, and those that they borrow.
fn hazards<'a>(posteriors: &[Posterior<'a>]) -> [Vec<&'a dyn RandomHazard>; 2] {
    [
        posteriors.iter().flat_map(|own| own.causes.clone()).collect(),
        posteriors.iter().flat_map(Posterior::lenders).collect(),
    ]
}

/// The values at `points` of `n` draws of each curve; `FALSE` for a fit that cannot draw.
/// The causes of one stratum share their random numbers.
pub fn draws(args: &Fields) -> Outcome<Output> {
    let (fit, request) = (args.list("fit")?, Request::read(args)?);
    let (count, seed, times) = (args.count("n")?, args.real("seed")? as u32, request.points);
    let strata = fit.list("steps")?.integers("size")?.len();
    let (leader, is_shared) = (leader_of(&fit)?.unwrap_or(strata), args.flag("shared")?);
    with_curves(&fit, request.subject, |curves| {
        let Measure::Function(function) = request.measure else { return Ok(false.into()) };
        let posteriors: Vec<_> = curves.iter().filter_map(|curve| curve.posterior()).collect();
        if posteriors.len() < curves.len() && curves.iter().any(|curve| curve.sampler().is_none()) {
            return Ok(false.into());
        }
        let (causes, each) = (curves.len() / strata.max(1), count * times.len());
        // An incidence has the hazards of all causes, but a cause's own hazard only itself.
        let distinct = if request.subject == Subject::Hazards { causes } else { 1 };
        let mut groups: Vec<_> =
            posteriors.chunks(causes).map(|own| hazards(&own[..distinct])).collect();
        // A leader that was left out of the fit comes last.
        groups.extend(
            groups.first().map(|first| [first[1].clone(), Vec::new()]).filter(|_| leader == strata),
        );
        let groups: Vec<_> = groups.into_iter().map(|[own, _]| own).collect();
        let together = if is_shared { dimension(&groups.concat()) } else { 0 };
        headroom::declare(
            together.min(JointNormals::MOST),
            8 * (together + BLOCK * parallel::threads_for(usize::MAX)),
        );
        let normals = JointNormals::new(&groups, is_shared)?;
        headroom::declare(curves.len() * count.div_ceil(BLOCK), 100);
        let within: Vec<f64> = times.iter().map(|time| time.clamp(0.0, f64::MAX)).collect();
        let mut columns = Columns::<1>::new(curves.len() * each);
        let [values] = columns.slices_mut();
        let blocks = values.chunks_mut(each.max(1)).enumerate().flat_map(|(k, own)| {
            own.chunks_mut(BLOCK * times.len()).enumerate().map(move |(block, out)| (k, block, out))
        });
        parallel::map(blocks, curves.len() * (2000 * count + 50 * each), |(k, block, out)| {
            // The absent leader has a stream that no stratum has.
            let stream = |group: usize| {
                Stream::new(
                    seed,
                    if group < strata { block * strata + group } else { count * strata + block },
                )
            };
            if let Some(posterior) = posteriors.get(k) {
                // Each cause takes the random numbers that follow those of the causes before it.
                let (earlier, own) =
                    (hazards(&posteriors[k - k % distinct..k]), hazards(&posteriors[k..=k]));
                let mut rows = Vec::new();
                for (side, group) in
                    [k / causes, leader].into_iter().enumerate().filter(|at| !own[at.0].is_empty())
                {
                    let all = normals.of(group, out.len() / times.len(), stream);
                    rows.extend(
                        all.into_iter().skip(dimension(&earlier[side])).take(dimension(&own[side])),
                    );
                }
                random_values(posterior, &rows, (function, times), out);
            } else if let Some(sampler) = curves[k].sampler() {
                let mut stream = stream(k / causes);
                for out in out.chunks_mut(times.len()) {
                    let points = sampler.draw(&mut stream, &within)?;
                    (0..out.len()).for_each(|j| out[j] = function.of(points[j], times[j]));
                }
            }
            Ok(())
        })?;
        columns.into_record(["value"])
    })
}
