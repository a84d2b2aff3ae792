#' `surv_rmst()` for a competing-risks fit: the mean time lost to each cause
#'
#' @param fit A competing-risks fit.
#' @param horizon List, from `check_horizon()`.
#' @noRd
time_lost <- function(fit, horizon) {
  tau <- horizon$tau
  check_cause_rows(fit, length(tau), "tau")
  beyond <- list(extrapolated = is_extrapolated(fit, tau))
  if (is_smooth_causes(fit)) {
    columns <- restricted_mean.saddlesurv_curve(fit, horizon)
    beyond <- lapply(beyond, for_each_cause, fit)
    return(cause_grid(fit, "tau", tau, columns, beyond))
  }
  by_cause(fit, function(cause) {
    columns <- core_within(
      "incidence_time_lost",
      horizon,
      fit = fit,
      cause = cause,
      conf.int = fit$conf.int
    )
    columns$conf.low <- pmax(columns$conf.low, 0)
    grid_table(fit$strata, "tau", tau, columns, beyond)
  })
}
