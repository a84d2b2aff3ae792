//! Event times drawn from a smooth competing-risks fit.

use crate::convert::curves::with_hazards;
use crate::convert::input::Fields;
use crate::convert::output::Columns;
use crate::convert::result::Output;
use crate::failure::Outcome;
use crate::memory::headroom;
use saddlesurv_core::incidence::FirstEvent;
use saddlesurv_core::parallel;

/// Times and causes of first events. `levels` holds an equal number of draws for each stratum
/// in turn, and each draw is a standard exponential value for each cause.
pub fn draw(args: &Fields) -> Outcome<Output> {
    let levels = args.reals("levels")?;
    with_hazards(&args.list("fit")?, |strata| {
        let causes = strata.first().map_or(1, Vec::len);
        headroom::declare(levels.len() / causes, 33);
        let samplers: Vec<FirstEvent> =
            strata.iter().map(|curves| FirstEvent::new(curves)).collect();
        let each = levels.chunks((levels.len() / strata.len().max(1)).max(1));
        let blocks = samplers
            .iter()
            .zip(each)
            .flat_map(|(sampler, own)| own.chunks(512 * causes).map(move |block| (sampler, block)));
        let draws = parallel::map(blocks, 1000 * levels.len(), |(sampler, block)| {
            Ok(block.chunks(causes).map(|levels| sampler.draw(levels)).collect::<Vec<_>>())
        })?;
        Columns::from_rows(&draws.concat()).into_record(["time", "cause"])
    })
}
