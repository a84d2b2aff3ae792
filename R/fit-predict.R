#' Survival, hazard or density at chosen times
#'
#' Gives each group's estimate, standard error and confidence limits at the
#' times that you choose. For a smooth fit the five types describe one
#' distribution: the density is minus the slope of survival, and the hazard is
#' the density divided by survival. A value does not depend on the other times
#' that you ask for.
#'
#' @section Intervals:
#' The limits of the default smooth curve are quantiles of its posterior
#' distribution, from which [surv_draws()] samples. They are often far from
#' symmetric, and `std.error` is the width of the 95% interval over 3.92.
#'
#' Saddlepoint and parametric fits form intervals on the scale of the log
#' cumulative hazard (the log-log interval for survival), the log hazard or the
#' log density. Step fits use their own rule for survival, and the log scale
#' for the cumulative hazard unless that rule is plain.
#'
#' A pointwise interval holds at one time. A simultaneous band holds the whole
#' curve at once, from the first event to the last, and uses no random numbers.
#' For the default smooth curve it holds that share of the posterior's whole
#' curves. For other smooth curves its critical value comes from Hotelling's
#' (1939) tube formula. For [surv_km()] and [surv_slud()] it is Nair's (1984)
#' band of equal precision, with gamma limits, which hold at the first events
#' too.
#'
#' @param object A fit from any of the package's fitters.
#' @param times Numeric or `difftime`: the times, in any order. The default is
#'   the fit's own grid, as in [as.data.frame()][as.data.frame.saddlesurv_fit].
#'   The result may have at most 50 million rows: one for each group and time.
#' @param type String: `"survival"`, `"cdf"`, `"cumhaz"`, `"density"` or
#'   `"hazard"`. The default is survival, or hazard for [surv_hazard()].
#' @param ... Must be empty.
#' @param extend Logical: carry a step curve's last value past its last observed
#'   time? Otherwise it is `NA` there, unless it has reached zero. A smooth
#'   curve always goes on.
#' @param band String: `"pointwise"` or `"simultaneous"`.
#' @return A data frame with a row for each stratum and time: `strata`, `time`,
#'   `estimate`, `std.error` (of `estimate` itself), `conf.low`, `conf.high`,
#'   and `extrapolated`, which is `TRUE` past the stratum's last observed time.
#'   For a smooth curve it is also `TRUE` before anyone has entered.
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
predict.saddlesurv_fit <- function(
  object,
  times,
  type = NULL,
  ...,
  extend = FALSE,
  band = c("pointwise", "simultaneous")
) {
  check_no_dots(...)
  fit <- check_fit(object, "object")
  type <- check_type(fit, type)
  extend <- check_flag(extend, "extend")
  fit <- with_band(fit, type, band)
  if (missing(times)) {
    return(own_curve(fit, type)[1:7])
  }
  check_result_size(length(fit$strata), length(times), "times")
  prediction_table(fit, check_times(times, "times", fit$unit), type, extend)
}

all_types <- c("survival", "cdf", "cumhaz", "density", "hazard")

#' @param fit A fit.
#' @noRd
offered_types <- function(fit) {
  if (inherits(fit, c("saddlesurv_curve", "saddlesurv_presmooth"))) {
    all_types
  } else if (inherits(fit, "saddlesurv_hazard")) {
    "hazard"
  } else {
    all_types[1:3]
  }
}

#' @param fit A fit.
#' @param type The user's `type`, of any type.
#' @noRd
check_type <- function(fit, type) {
  offered <- offered_types(fit)
  if (is.null(type)) {
    return(offered[1L])
  }
  type <- check_choice(type, "type", all_types)
  if (!any(type == offered)) {
    others <- switch(
      type,
      hazard = " or `surv_hazard()`",
      density = "",
      " or `surv_km()`"
    )
    abort(
      "This fit cannot give `type = \"",
      type,
      "\"`, only ",
      listing(offered),
      ". Use `surv_smooth()`",
      others,
      "."
    )
  }
  type
}

#' @param fit A fit.
#' @param times Double.
#' @param type String: one that the fit offers.
#' @param extend Logical.
#' @noRd
prediction_table <- function(fit, times, type, extend = FALSE) {
  columns <- estimate_at(fit, times, type)
  beyond <- is_extrapolated(fit, times)
  if (!extend && is_stepped(fit, type) && any(beyond)) {
    open <- fit$steps$surv[last_rows(fit)] > 0
    unknown <- beyond & rep(open, each = length(times))
    columns <- lapply(columns, replace, unknown, NA_real_)
  }
  columns <- without_blind_limits(columns, fit, beyond)
  if (any(fit$steps$entry > 0) && !is_stepped(fit, type)) {
    # Before anyone has entered, the data say nothing of the hazard.
    before <- times < rep(fit$steps$entry, each = length(times))
    beyond <- beyond | before
    if (type %in% c("hazard", "density")) {
      columns[-1L] <- lapply(columns[-1L], replace, before, NA_real_)
    }
  }
  grid_table(fit$strata, "time", times, columns, list(extrapolated = beyond))
}

#' Blank the limits past the data of a default smooth curve without events
#'
#' Nothing then says how fast survival may fall.
#'
#' @param columns List: `estimate` to `conf.high`, by stratum and point.
#' @param fit A fit.
#' @param beyond Logical: is each row past the data?
#' @noRd
without_blind_limits <- function(columns, fit, beyond) {
  if (any(beyond) && !has_causes(fit)) {
    is_flat <- lacks_spline(fit)
    unknown <- beyond & rep(is_flat, each = length(beyond) / length(is_flat))
    columns[-1L] <- lapply(columns[-1L], replace, unknown, NA_real_)
  }
  columns
}

#' For each stratum, is it a default smooth curve that stays above zero for
#' want of events?
#'
#' @param fit A single-event fit.
#' @noRd
lacks_spline <- function(fit) {
  if (!identical(fit[["method"]], "adaptive")) {
    return(logical(length(fit$strata)))
  }
  lengths(fit$parts) == 0L & fit$steps$surv[last_rows(fit)] > 0
}
