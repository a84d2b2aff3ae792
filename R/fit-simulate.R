#' Draw event times from a smooth fit
#'
#' Draws uncensored times from each group's fitted distribution, by inversion.
#' Draws past the last observed time come from the extrapolated tail. A group
#' with no events gives `Inf`.
#'
#' The curve is held fixed at its estimate, so the draws leave out its
#' uncertainty, and limits that are built from them are too narrow. For that,
#' see [surv_draws()] and [surv_forecast()].
#'
#' @inheritParams predict.saddlesurv_fit
#' @param object A fit from [surv_smooth()] or [surv_parametric()].
#' @param nsim Number: how many times to draw for each group.
#' @param seed Number or `NULL`. If given, it seeds these draws and leaves R's
#'   generator as it was.
#' @param ... Must be empty.
#' @return A data frame with `strata` and `time`, and `nsim` rows for each
#'   group. With competing risks, the time is that of the first event, and a
#'   factor `cause` comes before it, which is `NA` if the time is infinite.
#' @export
#' @examples
#' fit <- surv_smooth(Surv(time, status) ~ x, data = survival::aml)
#' simulate(fit, nsim = 3, seed = 1)
simulate.saddlesurv_fit <- function(
  object,
  nsim = 1,
  seed = NULL,
  ...,
  given = NULL
) {
  check_no_dots(...)
  fit <- check_fit(object, "object")
  check_smooth(fit)
  nsim <- check_count(nsim, "nsim", least = 0)
  # The first event is the earliest of a time for each cause.
  count <- length(curves_of(fit, "hazard")$stratum)
  check_result_size(count, nsim, "nsim")
  if (!is.null(seed)) {
    seed <- check_count(seed, "seed", least = -.Machine$integer.max)
  }
  levels <- with_seed(seed, stats::rexp(nsim * count))
  draws <- core("smooth_times", fit = with_given(fit, given), levels = levels)
  cause <- if (has_causes(fit)) list(cause = coded(draws$cause, fit$causes))
  curve_table(curves_of(list(strata = fit$strata)), nsim, cause, draws["time"])
}
