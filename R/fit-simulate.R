#' Draw event times from a smooth fit
#'
#' Draws uncensored times from each group's fitted distribution, by inversion.
#' Draws past the last observed time come from the extrapolated tail. A group
#' with no events gives `Inf`.
#'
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
simulate.saddlesurv_fit <- function(object, nsim = 1, seed = NULL, ...) {
  check_no_dots(...)
  fit <- check_fit(object, "object")
  if (!inherits(fit, c("saddlesurv_curve", "saddlesurv_smooth_incidence"))) {
    abort(
      "This fit has no density to draw from. Pass it to `surv_smooth()` first."
    )
  }
  nsim <- check_count(nsim, "nsim", least = 0)
  check_result_size(length(fit$strata), nsim, "nsim")
  if (!is.null(seed)) {
    seed <- check_count(seed, "seed", least = -.Machine$integer.max)
  }
  if (is_smooth_causes(fit)) {
    return(with_seed(seed, draw_first_events(fit, nsim)))
  }
  levels <- with_seed(seed, stats::rexp(nsim * length(fit$strata)))
  times <- core("smooth_invert", fit = fit, levels = levels)
  strata_table(fit$strata, nsim, list(time = times))
}

#' @param fit A smooth competing-risks fit.
#' @param nsim Number: how many to draw for each group.
#' @noRd
draw_first_events <- function(fit, nsim) {
  check_cause_rows(fit, nsim, "nsim")
  levels <- stats::rexp(nsim * length(fit$causes) * length(fit$strata))
  draws <- core("incidence_smooth_draw", fit = fit, levels = levels)
  cause <- cause_factor(draws$cause, fit$causes)
  strata_table(fit$strata, nsim, list(cause = cause, time = draws$time))
}
