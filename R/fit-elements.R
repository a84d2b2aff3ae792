#' A fit's curve, by the names that survfit uses
#'
#' `fit$time`, `fit$n.risk`, `fit$n.event`, `fit$n.censor`, `fit$surv`,
#' `fit$std.err`, `fit$lower`, `fit$upper`, `fit$cumhaz` and `fit$std.chaz` give
#' what they give on a [survival::survfit.object], with one curve after
#' another. For a smooth or parametric fit the times are those of
#' [as_survfit()], which adds a fine grid to the observed times.
#'
#' As in `survfit()`, `fit$std.err` is the standard error of the *logarithm* of
#' survival, unless `fit$logse` is `FALSE`, as it is for a Kaplan-Meier curve
#' with the robust variance. [predict()][predict.saddlesurv_fit] and
#' [summary()][summary.saddlesurv_fit] always give that of survival itself.
#'
#' With competing risks the elements are those of a multi-state `survfit`
#' object, which has the matrix `fit$pstate` in place of `fit$surv`.
#'
#' `fit$strata` differs from survfit's: it holds the groups' labels. For the
#' group of each time, use `as.data.frame(fit)` for a step curve, or
#' `as_survfit(fit)$strata`.
#'
#' @param x A fit from any of the package's fitters.
#' @param name,i String: the name of an element.
#' @param ... Passed to the `[[` of a list.
#' @return The element.
#' @name fit-elements
#' @examples
#' fit <- surv_km(Surv(time, status) ~ 1, data = survival::aml)
#' data.frame(time = fit$time, surv = fit$surv, lower = fit$lower)
NULL

# The package's own code comes through here, so a stored element is found first
# and at the least cost.
#' @rdname fit-elements
#' @export
`$.saddlesurv_fit` <- function(x, name) {
  stored <- .subset2(x, name)
  if (!is.null(stored)) {
    stored
  } else if (any(name == survfit_elements)) {
    survfit_element(x, name)
  } else {
    .subset2(x, name, exact = FALSE)
  }
}

#' @rdname fit-elements
#' @export
`[[.saddlesurv_fit` <- function(x, i, ...) {
  stored <- .subset2(x, i, ...)
  if (is.null(stored) && length(i) == 1L && any(i == survfit_elements)) {
    survfit_element(x, i)
  } else {
    stored
  }
}

count_elements <- c("time", "n.risk", "n.event", "n.censor")
curve_elements <- c("surv", "std.err", "lower", "upper", "cumhaz", "std.chaz")
survfit_elements <- c(count_elements, curve_elements, "logse", "t0", "pstate")

#' @param fit A fit.
#' @param name String: one of `survfit_elements`.
#' @noRd
survfit_element <- function(fit, name) {
  estimator <- estimator_of(check_fit(fit, "x"))
  if (all(!estimator$smooth, !has_causes(fit), name %in% count_elements)) {
    return(fit$steps[[name]])
  }
  if (!"survival" %in% estimator$types) {
    abort(
      "A kernel hazard has no `",
      name,
      "`. `predict(fit)` gives the hazard and its limits, and `surv_km()` or ",
      "`surv_smooth()` a survival curve."
    )
  }
  if (has_causes(fit) && name == "surv") {
    abort(
      "A competing-risks fit has no `surv`. As in `survfit()`, `fit$pstate` ",
      "has a column for freedom from any event, and then one for each cause."
    )
  }
  of_survival <- isTRUE(fit$robust) && identical(fit[["stype"]], 1)
  if (of_survival && name %in% c("std.err", "logse")) {
    return(if (name == "logse") FALSE else fit$steps$std.err)
  }
  as_survfit(fit)[[name]]
}
