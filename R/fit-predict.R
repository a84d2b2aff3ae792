#' Survival, hazard or density at chosen times
#'
#' Gives each group's estimate, standard error and confidence limits at the
#' times that you choose. For a smooth fit the five types describe one
#' distribution: the density is minus the slope of survival, and the hazard is
#' the density divided by survival. A value does not depend on the other times
#' that you ask for.
#'
#' @section Competing risks:
#' Tables have a factor `cause` after `strata`. Their rows run by group, then by
#' cause, then by time.
#'
#' | `type` | Estimate |
#' | --- | --- |
#' | `"cdf"`, the default | The cumulative incidence of each cause |
#' | `"survival"` | Freedom from any event, with the `cause` `"any"` |
#' | `"cumhaz"` | The cause-specific cumulative hazard |
#' | `"hazard"` | The cause-specific hazard; smooth fits only |
#' | `"density"` | The slope of the cumulative incidence; smooth fits only |
#'
#' @section Conditional estimates:
#' With `given = s`, every estimate is for those who are still free of events
#' after time \eqn{s}, so that survival is \eqn{S(t) / S(s)}. Times stay on the
#' original axis: for five more years among those alive at two, ask for
#' `times = 7, given = 2`.
#'
#' For [surv_km()] and [surv_incidence()], the estimates and standard errors are
#' those of `survfit()` with a `start.time` just after \eqn{s}. For a smooth fit
#' they come from the same distribution as its other results, so earlier events
#' still inform them. To leave those out, smooth a fit that has a `start.time`.
#' Parametric fits, [surv_slud()] and [surv_copula()] take `given` too. The
#' other estimators do not.
#'
#' @section Intervals:
#' The limits of the default smooth curve are quantiles of its posterior
#' distribution, from which [surv_draws()] samples. They are often far from
#' symmetric, and `std.error` is the width of the 95% interval over 3.92.
#'
#' Saddlepoint and parametric fits form intervals on the scale of the log
#' cumulative hazard (the log-log interval for survival), the log hazard or the
#' log density. For survival, a log-normal or log-logistic fit with no events at
#' time zero uses the probit or logit scale instead. Step fits use their own
#' rule for survival, and the log scale for the cumulative hazard unless that
#' rule is plain.
#'
#' A pointwise interval holds at one time. A simultaneous band holds the whole
#' curve at once, from the first event to the last, and uses no random numbers.
#' For the default smooth curve it holds that share of the posterior's whole
#' curves. For other smooth curves its critical value comes from Hotelling's
#' (1939) tube formula. For [surv_km()], [surv_slud()] and [surv_copula()] it is
#' Nair's (1984) band of equal precision, with gamma limits, which hold at the
#' first events too. With the robust variance, the critical value for
#' `surv_km()` uses the correlation between times that the subjects show. Other
#' fits have no simultaneous band, and nor have beta-product limits.
#'
#' @param object A fit from any of the package's fitters.
#' @param times Numeric or `difftime`: the times, in any order. The default is
#'   the fit's own grid, as in [as.data.frame()][as.data.frame.saddlesurv_fit].
#'   The result may have at most 50 million rows: one for each curve and time.
#' @param type String: `"survival"`, `"cdf"`, `"cumhaz"`, `"density"` or
#'   `"hazard"`. The default is `"survival"`, but `"hazard"` for [surv_hazard()]
#'   and `"cdf"` with competing risks.
#' @param ... Must be empty.
#' @param extend Logical: carry a step curve's last value past its last observed
#'   time? Otherwise it is `NA` there, unless it has reached zero. A smooth
#'   curve always goes on.
#' @param band String: `"pointwise"` or `"simultaneous"`.
#' @param given Number, `difftime` or `NULL`: a time to which survival is known.
#' @return A data frame with a row for each stratum and time: `strata`, `time`,
#'   `estimate`, `std.error` (of `estimate` itself), `conf.low`, `conf.high`,
#'   and `extrapolated`, which is `TRUE` past the stratum's last observed time.
#'   For a smooth curve it is also `TRUE` wherever nobody is at risk, as before
#'   the first entry. With interval-censored data it is `TRUE` where subjects
#'   failed and nobody was inspected: before the first inspection, and in any
#'   gap between two that takes over a quarter of follow-up.
#' @references Hotelling (1939). Tubes and spheres in n-spaces, and a class of
#'   statistical problems. *American Journal of Mathematics*.
#'
#'   Nair (1984). Confidence bands for survival functions with censored data: a
#'   comparative study. *Technometrics*.
#' @export
#' @examples
#' fit <- surv_smooth(Surv(time, status) ~ x, data = survival::aml)
#' predict(fit, times = c(12, 24))
#' predict(fit, times = c(12, 24), type = "hazard")
#'
#' # A second year, among those who survive the first
#' predict(fit, times = 104, given = 52)
#'
#' waiting <- surv_incidence(Surv(futime, event) ~ 1, survival::transplant)
#' predict(waiting, times = c(90, 365))
predict.saddlesurv_fit <- function(
  object,
  times,
  type = NULL,
  ...,
  extend = FALSE,
  band = c("pointwise", "simultaneous"),
  given = NULL
) {
  check_no_dots(...)
  fit <- check_fit(object, "object")
  type <- check_type(fit, type)
  extend <- check_flag(extend, "extend")
  fit <- with_band(with_given(fit, given), type, band)
  if (missing(times)) {
    table <- own_curve(fit, type)
    return(table[setdiff(names(table), count_elements[-1L])])
  }
  prediction_table(fit, times, type, extend)
}

#' @param fit A fit.
#' @param times The user's `times`, of any type.
#' @param type String: one that the fit offers.
#' @param extend Logical.
#' @noRd
prediction_table <- function(fit, times, type, extend = FALSE) {
  curves <- curves_of(fit, type)
  check_result_size(length(curves$stratum), length(times), "times")
  times <- check_times(times, "times", fit$unit)
  columns <- estimator_of(fit)$at(fit, times, type)
  beyond <- is_extrapolated(fit, curves, times)
  by_row <- function(x) rep(x[curves$stratum], each = length(times))
  steps <- fit$steps
  if (is_stepped(fit, type)) {
    # A step curve is known past the data only if nobody is left.
    unknown <- !extend & beyond & by_row(steps$surv[cumsum(steps$size)] > 0)
    columns <- lapply(columns, replace, unknown, NA_real_)
  } else {
    beyond <- beyond | is_unobserved(fit, curves, times)
    if (any(steps$entry > 0) && quantities[[type]]$values == "rate") {
      # Before anyone has entered, the data say nothing of the hazard.
      before <- times < by_row(steps$entry)
      columns[-1L] <- lapply(columns[-1L], replace, before, NA_real_)
    }
  }
  grid_table(curves, "time", times, columns, list(extrapolated = beyond))
}
