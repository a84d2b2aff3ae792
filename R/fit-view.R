# The arguments `given` and `band` each make another fit, which every verb then
# reads as it would any other. It serves one call, and the user never sees it.

#' A fit among those who are free of events at a time
#'
#' @param fit A fit.
#' @param given The user's `given`, of any type.
#' @noRd
with_given <- function(fit, given) {
  if (is.null(given)) {
    return(fit)
  }
  estimator <- estimator_of(fit)
  if (is.null(estimator$restart)) {
    abort(
      "This kind of fit does not take `given`. Pass it to `surv_smooth()` ",
      "first, or for right-censored data use `surv_km()`."
    )
  }
  origin <- max(time_origin(fit), if (estimator$smooth) min(fit$steps$entry))
  given <- check_times(
    given,
    "given",
    fit$unit,
    paste("one finite time from", origin, "on"),
    function(x) is.finite(x) && x >= origin,
    size = 1L
  )
  if (!estimator$smooth) {
    # A step that only rounding puts after the time has been taken by then.
    rows <- core("step_rows", steps = fit$steps, times = given)$row
    given <- max(given, fit$steps$time[rows], na.rm = TRUE)
    check_followed(fit, given)
  }
  fit$given <- given
  estimator$restart(fit)
}

#' @param fit A step fit.
#' @param given Number.
#' @noRd
check_followed <- function(fit, given) {
  ended <- last_times(fit) <= given
  if (any(ended)) {
    abort(
      "Nobody",
      if (length(ended) > 1L) paste(" in group", listing(fit$strata[ended])),
      " is followed past `given = ",
      format(given),
      "`. Choose an earlier time",
      if (!all(ended)) ", or pick the other groups with `fit[i]`",
      "."
    )
  }
}

#' A fit whose limits are those of the `band` asked for
#'
#' @param fit A fit.
#' @param type String: one that the fit offers.
#' @param band The user's `band`, of any type.
#' @noRd
with_band <- function(fit, type, band) {
  if (check_band(band) == "pointwise") {
    return(fit)
  }
  widen <- estimator_of(fit)$band %||%
    abort(
      "This fit has no simultaneous band. Use `band = \"pointwise\"`, or ",
      "pass the fit to `surv_smooth()` first."
    )
  widen(fit, type)
}

check_band <- function(band) {
  check_choice(band, "band", c("pointwise", "simultaneous"))
}
