#' Incidences and hazards of competing risks
#'
#' These methods serve a fit from [surv_incidence()] and its smooth version.
#' They give the tables of [predict()][predict.saddlesurv_fit],
#' [as.data.frame()][as.data.frame.saddlesurv_fit] and
#' [quantile()][quantile.saddlesurv_fit], with a factor `cause` after `strata`.
#' Rows run by group, then by cause, then by time.
#'
#' | `type` | Estimate |
#' | --- | --- |
#' | `"cdf"` | The cumulative incidence of each cause |
#' | `"survival"` | Freedom from any event, with the `cause` `"any"` |
#' | `"cumhaz"` | The cause-specific cumulative hazard |
#' | `"hazard"` | The cause-specific hazard; smooth fits only |
#' | `"density"` | The slope of the cumulative incidence; smooth fits only |
#'
#' A quantile is the time by which the incidence of a cause reaches `probs`. It
#' is `NA` if the incidence never does, which is common, because the other
#' causes take their share.
#'
#' @inheritParams predict.saddlesurv_fit
#' @inheritParams as.data.frame.saddlesurv_fit
#' @param object,x A competing-risks fit.
#' @param times Numeric or `difftime`: the times, in any order. The default is
#'   the fit's own grid. The result may have at most 50 million rows: one for
#'   each group, cause and time.
#' @param type String: one of the five below. The default is `"cdf"`.
#' @param extend Logical: carry a step curve's last value past its last observed
#'   time? Otherwise it is `NA` there, unless nobody is left free of events.
#' @param band String: `"pointwise"`, or for a smooth fit `"simultaneous"`: a
#'   band that holds from a cause's first event to its last.
#' @param probs Numeric: values of the cumulative incidence.
#' @return A data frame. In `as.data.frame()` of a step fit, `n.event` counts
#'   the events of that row's cause.
#' @export
#' @examples
#' fit <- surv_incidence(Surv(futime, event) ~ 1, data = survival::transplant)
#' predict(fit, times = c(90, 365))
#' predict(fit, times = c(90, 365), type = "survival")
#' quantile(fit, 0.05)
predict.saddlesurv_causes <- function(
  object,
  times,
  type = NULL,
  ...,
  extend = FALSE,
  band = "pointwise"
) {
  check_no_dots(...)
  fit <- check_fit(object, "object")
  type <- check_cause_type(fit, type)
  fit <- with_band(fit, type, band)
  extend <- check_flag(extend, "extend")
  if (missing(times)) {
    return(cause_curves(fit, type)[1:8])
  }
  check_cause_rows(fit, length(times), "times")
  cause_predictions(fit, check_times(times, "times", fit$unit), type, extend)
}

#' @rdname predict.saddlesurv_causes
#' @export
as.data.frame.saddlesurv_causes <- function(
  x,
  row.names = NULL,
  optional = FALSE,
  ...,
  type = NULL,
  band = "pointwise"
) {
  # data.frame() passes stringsAsFactors to every method.
  if (!identical(...names(), "stringsAsFactors")) {
    check_no_dots(...)
  }
  fit <- check_fit(x, "x")
  type <- check_cause_type(fit, type)
  with_groups(cause_curves(with_band(fit, type, band), type), fit)
}

#' @rdname predict.saddlesurv_causes
#' @export
quantile.saddlesurv_causes <- function(x, probs = c(0.25, 0.5, 0.75), ...) {
  check_no_dots(...)
  fit <- check_fit(x, "x")
  check_cause_rows(fit, length(probs), "probs")
  probs <- check_numbers(probs, "probs", "from 0 to 1", function(p) {
    p >= 0 & p <= 1
  })
  if (!is_smooth_causes(fit)) {
    return(by_cause(fit, function(k) quantile(incidence_steps(k, fit), probs)))
  }
  columns <- smooth_quantiles(fit, probs)
  ends <- rep(last_times(fit), each = length(probs) * length(fit$causes))
  beyond <- is.na(columns$estimate) | columns$estimate > ends
  cause_grid(fit, "prob", probs, columns, list(extrapolated = beyond))
}

#' @param fit A competing-risks fit.
#' @param type The user's `type`, of any type.
#' @noRd
check_cause_type <- function(fit, type) {
  type <- check_choice(type %||% "cdf", "type", all_types)
  if (!is_smooth_causes(fit) && !type %in% all_types[1:3]) {
    abort(
      "A step curve cannot give `type = \"",
      type,
      "\"`. Pass the fit to `surv_smooth()` first."
    )
  }
  type
}

#' @param fit A competing-risks fit.
#' @param table Function of a cause's number: gives its single-event table.
#' @noRd
by_cause <- function(fit, table) {
  stack_causes(lapply(seq_along(fit$causes), table), fit$causes)
}

#' `prediction_table()` for a competing-risks fit
#'
#' @inheritParams prediction_table
#' @noRd
cause_predictions <- function(fit, times, type, extend = FALSE) {
  if (is_smooth_causes(fit)) {
    return(smooth_cause_predictions(fit, times, type))
  }
  free <- prediction_table(event_free_steps(fit), times, "survival", extend)
  if (type == "survival") {
    return(stack_causes(list(free), "any"))
  }
  # An incidence is known for as long as freedom from any event is.
  unknown <- is.na(free$estimate)
  by_cause(fit, function(k) {
    table <- prediction_table(incidence_steps(k, fit), times, type, TRUE)
    table[unknown, estimate_columns] <- NA_real_
    table
  })
}

estimate_columns <- c("estimate", "std.error", "conf.low", "conf.high")

#' @inheritParams prediction_table
#' @noRd
smooth_cause_predictions <- function(fit, times, type) {
  columns <- core("smooth_estimate", fit = fit, type = type, points = times)
  # A time is outside the data for every cause alike.
  entry <- rep(fit$hazards[[1L]]$steps$entry, each = length(times))
  before <- entry > 0 & times < entry
  after <- is_extrapolated(fit$hazards[[1L]], times)
  if (type == "survival") {
    beyond <- list(extrapolated = before | after)
    return(cause_grid(fit, "time", times, columns, beyond, causes = "any"))
  }
  unknown <- for_each_cause(before, fit) & type %in% c("hazard", "density")
  if (type %in% c("hazard", "cumhaz")) {
    # Without events, nothing says how high a cause's hazard may go.
    is_flat <- do.call(rbind, lapply(fit$hazards, lacks_spline))
    is_flat <- rep(is_flat, each = length(times))
    unknown <- unknown | is_flat & for_each_cause(after, fit)
  }
  columns[-1L] <- lapply(columns[-1L], replace, unknown, NA_real_)
  beyond <- list(extrapolated = for_each_cause(before | after, fit))
  cause_grid(fit, "time", times, columns, beyond)
}

#' `own_curve()` for a competing-risks fit
#'
#' @inheritParams prediction_table
#' @inheritParams gridded_curve
#' @noRd
cause_curves <- function(fit, type, span = NULL, extra = NULL) {
  if (!is_smooth_causes(fit)) {
    return(cause_step_curves(fit, type))
  }
  check_cause_rows(fit, grid_points + length(extra), "times")
  span <- span %||% own_span(fit, type)
  times <- c(seq(span[1L], span[2L], length.out = grid_points), extra)
  times <- sort(unique(times[is_within(times, span)]))
  table <- cause_predictions(fit, times, type)
  take(table, table$time >= pmin(fit$steps$entry, span[2L])[table$strata])
}

#' The Aalen-Johansen steps of a fit, smooth or not, as a table
#'
#' @inheritParams prediction_table
#' @noRd
cause_step_curves <- function(fit, type) {
  if (type == "survival") {
    return(stack_causes(list(step_curve(event_free_steps(fit), type)), "any"))
  }
  by_cause(fit, function(k) step_curve(incidence_steps(k, fit), type))
}
