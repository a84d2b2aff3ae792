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
#' enough. For a saddlepoint or parametric fit the search for that limit stops
#' far out in the tail, but never before eight times the estimate.
#'
#' With competing risks, a quantile is the time by which the incidence of a
#' cause reaches `probs`. It is often `NA`, because the other causes take their
#' share.
#'
#' @inheritParams predict.saddlesurv_fit
#' @param x A fit from any of the package's fitters but [surv_hazard()].
#' @param probs Numeric: probabilities of having had the event, so that 0.25
#'   asks for the time at which survival is 0.75.
#' @param na.rm Ignored: the generic `median()` has it.
#' @param ... Must be empty.
#' @return A data frame with `strata`, `prob`, `estimate`, `conf.low`,
#'   `conf.high` and `extrapolated`, which is `TRUE` where the estimate lies at
#'   a time that [predict()][predict.saddlesurv_fit] marks so. A time that the
#'   curve or band never reaches is `NA`.
#' @references Brookmeyer and Crowley (1982). A confidence interval for the
#'   median survival time. *Biometrics*.
#' @export
#' @examples
#' quantile(surv_smooth(Surv(time, status) ~ sex, data = survival::lung))
quantile.saddlesurv_fit <- function(
  x,
  probs = c(0.25, 0.5, 0.75),
  ...,
  given = NULL
) {
  check_no_dots(...)
  fit <- check_fit(x, "x")
  check_type(fit, "survival")
  curves <- curves_of(fit, "quantile")
  check_result_size(length(curves$stratum), length(probs), "probs")
  probs <- check_numbers(
    probs,
    "probs",
    "probabilities from 0 to 1",
    function(p) p >= 0 & p <= 1
  )
  estimator <- estimator_of(fit)
  columns <- estimator$quantile(with_given(fit, given), probs)
  # A step curve gives no quantile past the data. A smooth one may find none.
  ends <- rep(last_times(fit)[curves$stratum], each = length(probs))
  beyond <- columns$estimate > ends
  if (estimator$smooth) {
    beyond <- beyond | is_unobserved(fit, curves, columns$estimate, FALSE)
  }
  beyond[is.na(beyond)] <- estimator$smooth
  grid_table(curves, "prob", probs, columns, list(extrapolated = beyond))
}

#' @rdname quantile.saddlesurv_fit
#' @importFrom stats median
#' @export
median.saddlesurv_fit <- function(x, na.rm = FALSE, ..., given = NULL) {
  check_no_dots(...)
  quantile(x, 0.5, given = given)
}

#' A warning for print, if any of these quantiles is extrapolated
#'
#' @param table Data frame with `strata` and `extrapolated`.
#' @param times Double or `NULL`: the quantile in each of its rows.
#' @param what String: their name.
#' @noRd
extrapolation_note <- function(table, times, what) {
  beyond <- unique(table$strata[table$extrapolated & !is.na(times)])
  if (length(beyond) > 0L) {
    paste0(
      what,
      " lies at a time when nobody was observed in group ",
      listing(beyond),
      ", so it and its limits are guesses."
    )
  }
}
