//! What R may ask of the core. Each routine converts, calls the core, and converts back.

mod adaptive;
mod balance;
mod beta;
mod compare;
mod copula;
mod draws;
mod empirical;
mod engine;
mod forecast;
mod hazard_ratio;
mod incidence;
mod kaplan_meier;
mod kernel;
mod parametric;
mod rank;
mod recording;
mod recursion;
mod scan;
mod shared;
mod slud;
mod smooth;
mod steps;
mod study;
mod turnbull;

use crate::convert::input::{Fields, malformed};
use crate::convert::result::Output;
use crate::failure::Outcome;
use saddlesurv_core::parallel;

pub fn dispatch(routine: &str, args: &Fields) -> Outcome<Output> {
    match routine {
        "claim_process" => Ok(parallel::claim_process().into()),
        "scan" => scan::scan(args),
        "count_codes" => scan::count_codes(args),
        "is_plain" => scan::is_plain(args),
        "kaplan_meier" => kaplan_meier::fit(args),
        "kaplan_meier_curve" => kaplan_meier::curve(args),
        "kaplan_meier_rmst" => kaplan_meier::rmst(args),
        "kaplan_meier_errors" => kaplan_meier::errors(args),
        "kaplan_meier_critical" => kaplan_meier::critical_values(args),
        "copula_curve" => copula::curve(args),
        "copula_rmst" => copula::rmst(args),
        "step_rows" => steps::rows(args),
        "step_limits" => steps::limits(args),
        "step_quantile" => steps::quantile(args),
        "step_overview" => steps::overview(args),
        "step_follow_up" => steps::follow_up(args),
        "step_rmst" => steps::rmst(args),
        "smooth_estimate" => smooth::estimate(args),
        "smooth_contrast" => compare::posterior_contrast(args),
        "smooth_times" => smooth::times(args),
        "smooth_departure" => smooth::departure(args),
        "smooth_distances" => smooth::distances(args),
        "smooth_critical" => smooth::critical_values(args),
        "smooth_draws" => draws::draws(args),
        "step_band" => steps::band(args),
        "contrast" => compare::contrast(args),
        "hazard_ratio" => compare::hazard_ratio(args),
        "overall_ratio" => hazard_ratio::overall(args),
        "interaction" => hazard_ratio::test_interaction(args),
        "forecast" => forecast::forecast(args),
        "saddle_cgf" => engine::cgf(args),
        "saddle_approx" => engine::approximation(args),
        "saddle_limits" => engine::limits(args),
        "saddle_tilt" => engine::tilt(args),
        "step_event_times" => steps::event_times(args),
        "step_unobserved" => recording::unobserved(args),
        "recording_unit" => recording::unit(args),
        "recording" => recording::describe(args),
        "adaptive_fit" => adaptive::fit(args),
        "adaptive_efficiency" => adaptive::efficiency(args),
        "empirical_fit" => empirical::fit(args),
        "empirical_predict" => empirical::predict(args),
        "empirical_rmst" => empirical::rmst(args),
        "parametric_pooled" => parametric::pooled_rows(args),
        "parametric_sandwich" => parametric::sandwich(args),
        "kernel_prepare" => kernel::prepare(args),
        "kernel_predict" => kernel::predict(args),
        "presmooth" => kernel::presmooth(args),
        "turnbull_fit" => turnbull::fit(args),
        "turnbull_rmst" => turnbull::rmst(args),
        "study_truth" => study::truth(args),
        "study_samples" => study::samples(args),
        "study_run" => study::run(args),
        "study_score" => study::score(args),
        _ => match routine.split_once('_') {
            Some(("balance", name)) => balance::dispatch(name, args),
            Some(("beta", name)) => beta::dispatch(name, args),
            Some(("incidence", name)) => incidence::dispatch(name, args),
            Some(("rank", name)) => rank::dispatch(name, args),
            Some(("slud", name)) => slud::dispatch(name, args),
            _ => Err(malformed(routine)),
        },
    }
}
