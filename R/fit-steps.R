#' The columns `estimate` to `conf.high`, for each stratum and time
#'
#' @inheritParams prediction_table
#' @noRd
estimate_at <- function(fit, times, type) UseMethod("estimate_at")

#' @export
estimate_at.saddlesurv_curve <- function(fit, times, type) {
  core("smooth_estimate", fit = fit, type = type, points = times)
}

#' @export
estimate_at.saddlesurv_step <- function(fit, times, type) {
  rows <- core("step_rows", steps = fit$steps, times = times)$row
  before <- is.na(rows)
  start <- c(
    surv = 1,
    std.err = 0,
    lower = 1,
    upper = 1,
    cumhaz = 0,
    std.chaz = 0
  )
  if (identical(fit$conf.type, "none")) {
    start[c("lower", "upper")] <- NA
  }
  step_estimates(fit, type, function(name) {
    replace(fit$steps[[name]][rows], before, start[[name]])
  })
}

#' @param column Function: gives the wanted rows of a named column of the steps.
#' @inheritParams prediction_table
#' @noRd
step_estimates <- function(fit, type, column) {
  if (type == "cumhaz") {
    found <- list(estimate = column("cumhaz"), std.error = column("std.chaz"))
    own_limits <- inherits(fit, c("saddlesurv_km", "saddlesurv_presmooth"))
    if (!own_limits || !is.null(fit[["critical"]])) {
      # Here the limits are those of -log S.
      limits <- list(
        conf.low = pmin(0 - log(column("upper")), found$estimate),
        conf.high = 0 - log(column("lower"))
      )
      return(c(found, limits))
    }
    return(c(
      found,
      core(
        "step_limits",
        estimate = found$estimate,
        std.error = found$std.error,
        conf.int = fit$conf.int,
        conf.type = fit$conf.type
      )
    ))
  }
  if (type == "cdf") {
    return(list(
      estimate = 1 - column("surv"),
      std.error = column("std.err"),
      conf.low = 1 - column("upper"),
      conf.high = 1 - column("lower")
    ))
  }
  list(
    estimate = column("surv"),
    std.error = column("std.err"),
    conf.low = column("lower"),
    conf.high = column("upper")
  )
}

# The sample shrinks just after a follow-up time, so the estimate can change
# between the rows of its steps, and is computed afresh.
#' @export
estimate_at.saddlesurv_ecdf <- function(fit, times, type) {
  strata <- lapply(fit$parts, function(part) {
    observed <- sort(unique(c(part$time, part$followup)))
    core(
      "empirical_predict",
      parts = list(part),
      times = as.double(snap_times(times, observed, rounding_error)),
      conf.int = fit$conf.int,
      conf.type = fit$conf.type
    )
  })
  found <- do.call(Map, c(list(c), unname(strata)))
  names(found) <- c("surv", "std.err", "lower", "upper")
  found$cumhaz <- 0 - log(found$surv)
  found$std.chaz <- ifelse(found$surv > 0, found$std.err / found$surv, NA_real_)
  step_estimates(fit, type, function(name) found[[name]])
}

#' @export
estimate_at.saddlesurv_hazard <- function(fit, times, type) {
  kernel_estimates(fit, fit$steps, fit$bandwidth, times, type)
}

#' @export
estimate_at.saddlesurv_presmooth <- function(fit, times, type) {
  if (is_stepped(fit, type)) {
    return(NextMethod())
  }
  kernel_estimates(
    fit,
    presmoothed_steps(fit),
    fit$bandwidth[, type],
    times,
    type
  )
}

#' @param steps List: the step curves whose jumps are smoothed.
#' @param bandwidth Double: one for each stratum.
#' @inheritParams prediction_table
#' @noRd
kernel_estimates <- function(fit, steps, bandwidth, times, type) {
  core(
    "kernel_predict",
    steps = steps,
    bandwidth = bandwidth,
    kernel = fit$kernel,
    boundary = fit$boundary,
    conf.int = fit$conf.int,
    times = times,
    type = type
  )
}
