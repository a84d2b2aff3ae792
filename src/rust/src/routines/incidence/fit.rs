//! The Aalen-Johansen routines.

use super::stored;
use crate::convert::input::Fields;
use crate::convert::observations::Tabulated;
use crate::convert::output::{Columns, record};
use crate::convert::result::Output;
use crate::convert::spells::{self, SPELL_BYTES};
use crate::convert::steps::STRATUM_BYTES;
use crate::failure::Outcome;
use crate::memory::headroom;
use saddlesurv_core::incidence::{AalenJohansen, CauseTable, count_causes, event_free_survival};
use saddlesurv_core::influence::SpellTable;
use saddlesurv_core::parallel::{self, split_rows, split_shared};
use saddlesurv_core::risk::Ties;

/// The rough cost of a row for one cause.
const ROW_NANOS: usize = 10;

/// The `steps`, `by.cause` and `parts` of a fit. Only one that asks for the `jackknife` has parts.
pub fn from_observations(args: &Fields) -> Outcome<Output> {
    let observations = args.list("observations")?;
    let (codes, causes) = (observations.integers("cause")?, observations.value("causes")?.length());
    let ties = args.choice("ties", &[("exact", Ties::Exact), ("survfit", Ties::Survfit)])?;
    let (jackknife, nanos) = (args.flag("jackknife")?, ROW_NANOS * (causes + 1) * codes.len());
    let risk = Tabulated::new(&observations, ties, jackknife)?;
    let (sizes, tables) = (risk.sorted.sizes(), risk.tables());
    headroom::declare(tables.len() * (causes + 1), STRATUM_BYTES / 4);
    headroom::declare(codes.len(), size_of::<f64>());
    let mut spells = Vec::new();
    if jackknife {
        let at_once = parallel::threads_for(nanos).min(causes + 1);
        headroom::declare(codes.len(), SPELL_BYTES.0 + SPELL_BYTES.1 * at_once);
        spells = SpellTable::all(&risk.sorted, Some(codes), &spells::sampling(&observations)?)?;
    }

    let mut free = Columns::new(risk.rows());
    let mut by_cause: Vec<Columns<3>> = (0..causes).map(|_| Columns::new(risk.rows())).collect();
    let mut events: Vec<_> =
        by_cause.iter_mut().map(|own| own.slices_mut()).map(|[d, ..]| d).collect();
    count_causes(&risk.sorted, &tables, codes, &mut events)?;
    let [survival, errors] = free.slices_mut();
    for (table, [out]) in tables.iter().zip(split_rows([&mut *survival], sizes)) {
        event_free_survival(table, 0, out);
    }
    let survival = split_shared([&*survival], sizes);
    // Cause 0 stands for any event, and has only a standard error left to write.
    let mut work = Vec::new();
    for (own, cause) in by_cause.iter_mut().zip(1..) {
        let strata = split_rows(own.slices_mut(), sizes).into_iter().enumerate();
        work.extend(
            strata.map(|(k, [events, cdf, errors])| (k, cause, &*events, Some(cdf), errors)),
        );
    }
    let strata = split_rows([errors], sizes).into_iter().enumerate();
    work.extend(strata.map(|(k, [errors])| (k, 0, tables[k].events, None, errors)));
    parallel::map(work, nanos, |(k, cause, events, cdf, errors)| {
        let table =
            CauseTable { risk: tables[k], survival: survival[k][0], cause, events, skipped: 0 };
        let estimator = AalenJohansen { table, spells: spells.get(k).map(|own| own.spells(k)) };
        match cdf {
            Some(cdf) => estimator.incidence(cdf, errors),
            None => estimator.survival_error(errors),
        }
        Ok(())
    })?;

    let (squares, unweighted) = (risk.squares(&observations)?, risk.count_unweighted()?);
    let cause = |(own, cause): (Columns<3>, i32)| {
        let unweighted = risk.unweighted_events(|row| codes[row] == cause)?;
        Ok(record(own.named(["n.event", "cdf", "std.err"]).chain(unweighted)))
    };
    let by_cause = by_cause.into_iter().zip(1..).map(cause).collect::<Outcome<Vec<_>>>()?;
    Ok(record([
        (
            "steps",
            record(
                risk.into_fields()?
                    .chain(free.named(["surv", "std.err"]))
                    .chain(squares)
                    .chain(unweighted),
            ),
        ),
        ("by.cause", by_cause.into()),
        ("parts", spells::write(spells)),
    ]))
}

/// Freedom from any event in a stored `fit`, from its time `given` on.
pub fn event_free(args: &Fields) -> Outcome<Output> {
    let strata = stored::read(args)?;
    let sizes = stored::sizes(&strata);
    let mut columns = Columns::new(sizes.iter().sum());
    let outs = split_rows(columns.slices_mut(), &sizes);
    for (stratum, [survival, errors]) in strata.iter().zip(outs) {
        event_free_survival(&stratum.table.risk, stratum.table.skipped, survival);
        let table = CauseTable { survival, ..stratum.table };
        AalenJohansen { table, spells: stratum.spells }.survival_error(errors);
    }
    columns.into_record(["surv", "std.err"])
}

/// Two columns with these `names`, which `fill` writes for the `cause` of a stored `fit`.
fn estimate_again(
    args: &Fields,
    names: [&'static str; 2],
    fill: impl Fn(&AalenJohansen, &mut [f64], &mut [f64]) + Sync,
) -> Outcome<Output> {
    let strata = stored::read(args)?;
    let sizes = stored::sizes(&strata);
    let rows = sizes.iter().sum();
    let mut columns = Columns::new(rows);
    let work = strata.iter().zip(split_rows(columns.slices_mut(), &sizes));
    parallel::map(work, ROW_NANOS * rows, |(stratum, [estimates, errors])| {
        fill(stratum, estimates, errors);
        Ok(())
    })?;
    columns.into_record(names)
}

/// The incidence of a cause whose events alone are stored.
pub fn from_counts(args: &Fields) -> Outcome<Output> {
    estimate_again(args, ["cdf", "std.err"], |own, cdf, errors| own.incidence(cdf, errors))
}

/// A cause's cumulative hazard, which no fit stores.
pub fn cumhaz(args: &Fields) -> Outcome<Output> {
    estimate_again(args, ["cumhaz", "std.chaz"], |own, cumhaz, errors| own.cumhaz(cumhaz, errors))
}
