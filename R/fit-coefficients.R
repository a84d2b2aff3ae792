#' Parameters, likelihood and confidence limits
#'
#' A fit from [surv_parametric()] has the model
#' \eqn{\log T = \mu + \sigma W} in each group, as in [survival::survreg()].
#' `coef()` gives \eqn{\mu} and \eqn{\log \sigma}, and `vcov()` their covariance
#' matrix. `logLik()` gives the log-likelihood summed over the groups, from
#' which [stats::AIC()] and [stats::BIC()] follow. Events at time zero are left
#' out of it, for every family alike.
#'
#' `confint()` gives Wald limits for those parameters. With `times`, or for a
#' fit that has no parameters, it gives pointwise limits for the curve.
#'
#' @param object A fit from `surv_parametric()`, or for `confint()` from any of
#'   the package's fitters.
#' @param parm Character or numeric: the names or positions of the parameters
#'   wanted. The default is all of them.
#' @param level Number: the confidence level. The default is the fit's own. A
#'   step curve has limits at that level only, so give its fitter `conf.int`.
#' @param times,type As in [predict()][predict.saddlesurv_fit].
#' @param ... Must be empty.
#' @return `coef()` gives a vector with the names `"(Intercept)"` and
#'   `"Log(scale)"`, each after its group's label if there are groups. An
#'   exponential fit has no scale, and a group with no events has `NA`.
#'
#'   `confint()` gives a matrix with a row for each parameter, or for a curve
#'   the table of `predict()` without `std.error`.
#' @name fit-coefficients
#' @examples
#' weibull <- surv_parametric(Surv(time, status) ~ sex, survival::lung)
#' coef(weibull)
#' confint(weibull)
#' AIC(weibull, update(weibull, dist = "lognormal"))
#'
#' confint(surv_km(Surv(time, status) ~ sex, survival::lung), times = 365)
NULL

#' @rdname fit-coefficients
#' @importFrom stats coef
#' @export
coef.saddlesurv_fit <- function(object, ...) {
  check_no_dots(...)
  unlist(lapply(parameter_blocks(object, "coef"), `[[`, "estimate"))
}

#' @rdname fit-coefficients
#' @importFrom stats vcov
#' @export
vcov.saddlesurv_fit <- function(object, ...) {
  check_no_dots(...)
  blocks <- parameter_blocks(object, "vcov")
  names <- names(coef(object))
  check_result_size(length(names), length(names), "vcov")
  covariance <- matrix(0, length(names), length(names))
  dimnames(covariance) <- list(names, names)
  for (block in blocks) {
    covariance[names(block$estimate), names(block$estimate)] <- block$covariance
  }
  covariance
}

#' @rdname fit-coefficients
#' @importFrom stats logLik
#' @export
logLik.saddlesurv_fit <- function(object, ...) {
  check_no_dots(...)
  blocks <- parameter_blocks(object, "logLik")
  if (identical(object$weighting, "sampling")) {
    warn(
      "With sampling weights this is a pseudo-likelihood, for which AIC, BIC ",
      "and likelihood-ratio tests do not hold. Compare plots of the curves."
    )
  }
  structure(
    sum(vapply(blocks, `[[`, 0, "loglik")),
    df = sum(!is.na(coef(object))),
    nobs = nobs(object),
    class = "logLik"
  )
}

#' @rdname fit-coefficients
#' @importFrom stats confint
#' @export
confint.saddlesurv_fit <- function(
  object,
  parm,
  level = object$conf.int,
  ...,
  times,
  type = NULL
) {
  check_no_dots(...)
  fit <- check_fit(object, "object")
  level <- check_level(level, "level")
  of_curve <- !missing(times) || !is.null(type)
  if (inherits(fit, "saddlesurv_parametric") && !of_curve) {
    return(parameter_limits(fit, if (!missing(parm)) parm, level))
  }
  if (!missing(parm)) {
    abort("`parm` does not apply to a curve. Choose its times with `times`.")
  }
  # A step curve stores its limits. The others form them when they are asked.
  if (level != fit$conf.int && length(estimator_of(fit)$stepped) > 0L) {
    abort(
      "This fit has limits at the level ",
      fit$conf.int,
      " only. Fit it again, with `update(fit, conf.int = ",
      level,
      ")`."
    )
  }
  fit$conf.int <- level
  table <- predict(fit, times, type)
  table[names(table) != "std.error"]
}

#' @param fit A parametric fit.
#' @param parm The user's `parm`, of any type, or `NULL` for all.
#' @param level Number.
#' @noRd
parameter_limits <- function(fit, parm, level) {
  estimate <- coef(fit)
  variance <- lapply(parameter_blocks(fit, "confint"), function(block) {
    diag(block$covariance)
  })
  tails <- (1 + c(-1, 1) * level) / 2
  limits <- estimate + sqrt(unlist(variance)) %o% stats::qnorm(tails)
  dimnames(limits) <- list(
    names(estimate),
    paste(format(100 * tails, trim = TRUE, digits = 3), "%")
  )
  explaining(
    limits[parm %||% TRUE, , drop = FALSE],
    paste0("`parm` must be among ", listing(names(estimate)))
  )
}

#' Each stratum's named `estimate`, its `covariance` and its `loglik`
#'
#' @param fit Any object.
#' @param verb String: the function that wants them.
#' @noRd
parameter_blocks <- function(fit, verb) {
  if (!inherits(check_fit(fit, "object"), "saddlesurv_parametric")) {
    abort(
      "`",
      verb,
      "()` needs a fit from `surv_parametric()`. This one is nonparametric: ",
      "`predict()` gives its estimates and their standard errors."
    )
  }
  prefixes <- if (is.null(fit$groups)) "" else paste0(fit$strata, ":")
  block <- function(part, prefix) {
    kept <- seq_len(if ((part$dist %||% fit$dist) == "exponential") 1L else 2L)
    estimate <- c(part$location %||% NA, log(part$scale %||% NA))
    names(estimate) <- paste0(prefix, c("(Intercept)", "Log(scale)"))
    covariance <- matrix((part$covariance %||% NA_real_)[c(1, 2, 2, 3)], 2L)
    list(
      estimate = estimate[kept],
      covariance = covariance[kept, kept, drop = FALSE],
      # With no events, the likelihood tends to 1 as the curve does.
      loglik = part$loglik %||% 0
    )
  }
  Map(block, unname(fit$parts), prefixes)
}
