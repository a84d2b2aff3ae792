#' A fit whose limits are those of the `band` asked for
#'
#' A simultaneous band adds `critical`, each curve's critical value. The
#' result serves one call, and is never returned to the user.
#'
#' @param fit A fit.
#' @param type String: one that the fit offers.
#' @param band The user's `band`, of any type.
#' @noRd
with_band <- function(fit, type, band) {
  band <- check_choice(band, "band", c("pointwise", "simultaneous"))
  if (band == "pointwise") fit else simultaneous(fit, type)
}

#' @inheritParams with_band
#' @noRd
simultaneous <- function(fit, type) UseMethod("simultaneous")

#' @export
simultaneous.default <- function(fit, type) {
  abort(
    "This fit has no simultaneous band. Use `band = \"pointwise\"`, or a ",
    "fit from `surv_smooth()` or `surv_km()`."
  )
}

#' @export
simultaneous.saddlesurv_curve <- function(fit, type) {
  fit$critical <- core("smooth_critical", fit = fit, type = type, points = 0)
  fit
}

#' @export
simultaneous.saddlesurv_smooth_incidence <- simultaneous.saddlesurv_curve

#' @export
simultaneous.saddlesurv_km <- function(fit, type) {
  band <- core("step_band", steps = fit$steps, conf.int = fit$conf.int)
  # The band holds the pointwise intervals, whichever their scale.
  fit$steps$lower <- pmin(band$lower, fit$steps$lower, na.rm = TRUE)
  fit$steps$upper <- pmax(band$upper, fit$steps$upper, na.rm = TRUE)
  fit$critical <- band$critical
  fit
}

#' @export
simultaneous.saddlesurv_slud <- simultaneous.saddlesurv_km
