//! The `parts` of a fit whose variance is the jackknife's: who was at risk when.

use crate::convert::input::{Fields, malformed};
use crate::convert::output::record;
use crate::convert::result::Output;
use crate::failure::Outcome;
use crate::memory::headroom;
use saddlesurv_core::risk::{SpellTable, Spells};

/// The integer columns of an element of `parts`, which also has `weight`.
const PLACES: [&str; 4] = ["first", "end", "cause", "subject"];

/// The most memory for a row's spell as its columns grow, and for its place in one jackknife.
pub const SPELL_BYTES: (usize, usize) = (70, 32);

/// The `parts`, or `NULL` if there are no `strata`.
pub fn write(strata: Vec<SpellTable>) -> Output {
    let part = |table: SpellTable| {
        let places = PLACES.into_iter().zip(table.places.map(Output::from));
        record(places.chain([("weight", table.weight.into())]))
    };
    if strata.is_empty() {
        Output::Null
    } else {
        Output::List(strata.into_iter().map(part).collect())
    }
}

/// The spells of each stratum of `fit`, whose steps have these `sizes`; or none.
pub fn read<'a>(fit: &Fields<'a>, sizes: &[usize]) -> Outcome<Vec<Spells<'a>>> {
    let Some(parts) = fit.optional("parts", Fields::lists)? else { return Ok(Vec::new()) };
    if parts.len() != sizes.len() {
        return Err(malformed("parts"));
    }
    let stratum = |(part, &rows): (&Fields<'a>, &usize)| {
        headroom::declare(part.reals("weight")?.len(), 2 * SPELL_BYTES.1);
        let [first, end, cause, subject] = PLACES.map(|name| part.integers(name));
        Ok(Spells::new([first?, end?, cause?, subject?], part.reals("weight")?, rows)?)
    };
    parts.iter().zip(sizes).map(stratum).collect()
}
