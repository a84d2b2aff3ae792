//! The background hazards of a smooth fit.

use crate::convert::input::{Fields, malformed};
use crate::failure::Outcome;
use crate::memory::headroom;
use saddlesurv_core::smooth::Background;
use std::sync::Arc;

/// The background of each stratum of a single-event `fit`, which may be one for all.
pub fn backgrounds(fit: &Fields) -> Outcome<Vec<Option<Arc<Background>>>> {
    let strata = fit.list("steps")?.integers("size")?.len();
    let read = |table: &Fields, users: usize| -> Outcome<_> {
        let [time, hazard] = table.columns(["time", "hazard"])?;
        // Each stratum tabulates its estimate on these times.
        headroom::declare((time.len() + 700) * users, 80);
        Ok(Some(Arc::new(Background::new(time.to_vec(), hazard.to_vec())?)))
    };
    match (fit.optional("backgrounds", Fields::lists)?, fit.optional("background", Fields::list)?) {
        (Some(own), _) if own.len() != strata => Err(malformed("backgrounds")),
        (Some(own), _) => own.iter().map(|table| read(table, 1)).collect(),
        (_, Some(shared)) => Ok(vec![read(&shared, strata)?; strata]),
        _ => Ok(vec![None; strata]),
    }
}
