#' Quantiles of survival time
#'
#' Gives the time by which a proportion `probs` of each group has had the event.
#' The confidence limits are the times at which the pointwise limits for
#' survival cross `1 - probs` (Brookmeyer and Crowley 1982).
#'
#' Step curves follow [survival::quantile.survfit()]. If the curve is flat at
#' exactly that height, the quantile is the midpoint of the flat stretch.
#'
#' A smooth curve goes on past the data, so a quantile or its upper limit may
#' lie there. It then depends on the fit's `tail` and `background`. An upper
#' limit of `NA` means that the data set none, because the band never falls far
#' enough. For a saddlepoint or parametric fit the search stops at eight times
#' the estimate or the last observation, whichever is later.
#'
#' @param x A fit from any of the package's fitters but [surv_hazard()].
#' @param probs Numeric: probabilities of having had the event, so that 0.25
#'   asks for the time at which survival is 0.75.
#' @param na.rm Ignored: the generic `median()` has it.
#' @param ... Must be empty.
#' @return A data frame with `strata`, `prob`, `estimate`, `conf.low`,
#'   `conf.high` and `extrapolated`, which is `TRUE` where the estimate lies
#'   past the group's last observed time. A time that the curve or band never
#'   reaches is `NA`.
#' @references Brookmeyer and Crowley (1982). A confidence interval for the
#'   median survival time. *Biometrics*.
#' @export
#' @examples
#' quantile(surv_smooth(Surv(time, status) ~ sex, data = survival::lung))
quantile.saddlesurv_fit <- function(x, probs = c(0.25, 0.5, 0.75), ...) {
  check_no_dots(...)
  fit <- check_fit(x, "x")
  check_type(fit, "survival")
  check_result_size(length(fit$strata), length(probs), "probs")
  probs <- check_numbers(
    probs,
    "probs",
    "probabilities from 0 to 1",
    function(p) p >= 0 & p <= 1
  )
  columns <- if (inherits(fit, "saddlesurv_curve")) {
    smooth_quantiles(fit, probs)
  } else {
    core(
      "step_quantile",
      steps = fit$steps,
      probs = probs,
      origin = fit$start.time %||% 0
    )
  }
  if (identical(fit$conf.type, "none")) {
    columns$conf.low[] <- columns$conf.high[] <- NA_real_
  }
  # A step curve gives no quantile past the data. A smooth one may find none.
  beyond <- columns$estimate > rep(last_times(fit), each = length(probs))
  beyond[is.na(beyond)] <- inherits(fit, "saddlesurv_curve")
  grid_table(fit$strata, "prob", probs, columns, list(extrapolated = beyond))
}

#' The columns `estimate`, `conf.low` and `conf.high` of a smooth fit
#'
#' @param fit A smooth fit, with or without competing risks.
#' @param probs Double.
#' @noRd
smooth_quantiles <- function(fit, probs) {
  columns <- estimate_at.saddlesurv_curve(fit, probs, "quantile")
  times <- lapply(columns[-2L], function(time) replace(time, time == Inf, NA))
  # Survival reaches 0 only in the limit.
  is_last <- rep_len(probs == 1, length(times$estimate))
  times$estimate[is_last] <- columns$estimate[is_last]
  times
}

#' @rdname quantile.saddlesurv_fit
#' @importFrom stats median
#' @export
median.saddlesurv_fit <- function(x, na.rm = FALSE, ...) {
  check_no_dots(...)
  quantile(x, 0.5)
}

#' A warning for print, if any of these quantiles lies past the data
#'
#' @param fit A fit.
#' @param times Double: the same number of quantiles for each stratum.
#' @param what String: their name.
#' @noRd
extrapolation_note <- function(fit, times, what) {
  stratum <- rep(
    seq_along(fit$strata),
    each = length(times) / length(fit$strata)
  )
  beyond <- unique(stratum[which(times > last_times(fit)[stratum])])
  if (length(beyond) > 0L) {
    paste0(
      what,
      " lies past the last observation in group ",
      listing(fit$strata[beyond]),
      ", so it and its limits are guesses."
    )
  }
}
