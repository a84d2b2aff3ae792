#' @include fit-estimators.R fit-quantities.R fit-steps.R fit-smooth.R
NULL

#' A parametric reference curve
#'
#' Fits a Weibull, exponential, log-normal or log-logistic distribution to each
#' group by maximum likelihood, with [survival::survreg()], for comparison with
#' the nonparametric curves. The model is \eqn{\log T = \mu + \sigma W}, where
#' \eqn{W} has the extreme value, normal or logistic distribution. Each group
#' has its own location \eqn{\mu} and scale \eqn{\sigma}. All confidence limits
#' assume that the family is the right one.
#'
#' The limits of survival, the cumulative hazard and quantiles come from the
#' profile likelihood, and so hold with few events. With sampling weights the
#' likelihood is first scaled to agree with the robust covariance (Chandler and
#' Bate 2007). Standard errors, and the limits of hazards, densities, restricted
#' means and contrasts, come from the delta method. So do the limits with
#' `given` or a `background`, which keep the profile's asymmetry.
#'
#' None of these families allows events at time zero, so any such events are
#' kept as a jump at zero. If `survreg()` finds no finite estimate for a group,
#' that group is fitted by the exponential distribution, with a warning.
#'
#' With a `background`, the hazard past each group's data is the greater of the
#' fitted one and the background.
#'
#' @inheritParams surv_km
#' @inheritParams surv_smooth
#' @param formula A formula such as `Surv(time, status) ~ group`, or a `Surv`
#'   object. Times may be right-, left- or interval-censored.
#' @param dist String: `"weibull"`, `"exponential"`, `"lognormal"` or
#'   `"loglogistic"`.
#' @return A fit, for the functions listed in [saddlesurv-package]. It also has
#'   methods for [coef(), vcov(), confint() and logLik()][fit-coefficients], and
#'   so for `AIC()`. [glance()] gives each group's location, scale and
#'   log-likelihood.
#' @family fitters
#' @export
#' @examples
#' lung <- survival::lung
#' weibull <- surv_parametric(Surv(time, status) ~ 1, lung)
#' glance(weibull)
#' AIC(weibull)
#' plot(surv_smooth(Surv(time, status) ~ 1, lung), type = "hazard")
#' lines(weibull, type = "hazard", col = "black")
surv_parametric <- function(
  formula,
  data,
  weights,
  subset,
  na.action,
  ...,
  dist = "weibull",
  conf.int = 0.95,
  background = NULL,
  rmap = NULL,
  time.unit = NULL
) {
  check_no_dots(...)
  call <- own_call(match.call(), quote(surv_parametric))
  dist <- check_choice(dist, "dist", names(family_names))
  conf.int <- check_level(conf.int)
  background <- read_background(environment(), call)
  obs <- read_observations(
    call,
    environment(),
    parent.frame(),
    c("right", "interval"),
    population = background$terms
  )
  parts <- interval_parts(obs)
  steps <- if (obs$type == "interval") {
    turnbull(parts, conf.int, boot = 0, seed = 1)$steps
  } else {
    standard_km(obs, conf.int, "relative")$steps
  }
  warn_of_few_events(list(steps), obs)
  fit <- new_fit(
    c("saddlesurv_parametric", "saddlesurv_curve"),
    call,
    obs,
    steps,
    conf.int,
    method = "parametric",
    dist = dist,
    basis = if (obs$type == "interval") "Turnbull" else "Kaplan-Meier",
    parts = unname(Map(fit_family, parts, dist, obs$strata))
  )
  note <- fallback_note(fit)
  if (!is.null(note) && is.na(continuous_variable(obs$groups))) {
    warn(note, " Try another `dist`.")
  }
  with_background(fit, background, obs)
}

estimators$saddlesurv_parametric <- smooth_estimator(
  title = function(fit) paste(family_names[[fit$dist]], "survival curve"),
  notes = function(fit) c(fallback_note(fit), tail_lines(fit)),
  overview = function(fit) {
    stored <- c(location = "location", scale = "scale", logLik = "loglik")
    smooth_overview(fit, lapply(stored, function(name) {
      vapply(fit$parts, function(part) part[[name]] %||% NA_real_, 0)
    }))
  }
)

family_names <- c(
  weibull = "Weibull",
  exponential = "Exponential",
  lognormal = "Log-normal",
  loglogistic = "Log-logistic"
)

#' A sentence that names the groups which fell back to the exponential, if any
#'
#' @param fit A parametric fit.
#' @noRd
fallback_note <- function(fit) {
  used <- vapply(fit$parts, function(part) part[["dist"]] %||% fit$dist, "")
  if (any(used != fit$dist)) {
    sprintf(
      "There is no finite %s fit for group %s, so it gets the exponential.",
      family_names[[fit$dist]],
      listing(fit$strata[used != fit$dist])
    )
  }
}

#' One stratum's parameters; none if it has no event after time zero
#'
#' @param part List: one element of `interval_parts()`.
#' @param dist,label Strings: the family, and the stratum.
#' @noRd
fit_family <- function(part, dist, label) {
  rows <- new_table(part)[part$right > 0 & (part$left > 0 | part$right < Inf), ]
  if (!any(rows$right < Inf)) {
    return(list())
  }
  try_survreg(rows, dist) %||%
    try_survreg(rows, "exponential") %||%
    abort(
      "`survreg()` finds no finite fit for group ",
      listing(label),
      ". Use `surv_smooth()`."
    )
}

#' @param rows Data frame: `left`, `right`, `weight` and `square`.
#' @param dist String: the family.
#' @return The parameters, or `NULL` if `survreg()` fails or does not converge.
#' @noRd
try_survreg <- function(rows, dist) {
  weight <- rows$weight
  rows$y <- Surv(
    ifelse(rows$left > 0, rows$left, NA_real_),
    rows$right,
    type = "interval2"
  )
  model <- tryCatch(
    survival::survreg(y ~ 1, rows, weight, dist = dist, maxiter = 100),
    error = function(error) NULL,
    warning = function(warning) NULL
  )
  if (
    is.null(model) ||
      !isTRUE(model$scale > 1e-8) ||
      !all(
        is.finite(model$coefficients),
        is.finite(model$var),
        diag(model$var) > 0
      )
  ) {
    return(NULL)
  }
  part <- list(
    dist = dist,
    location = model$coefficients[[1L]],
    scale = model$scale,
    covariance = c(model$var, 0, 0, 0)[c(1L, 2L, 4L)],
    loglik = model$loglik[2L]
  )
  if (any(rows$square != weight)) {
    # survreg's own sandwich cannot know that a row may stand for several. And
    # in survival 3.5 its score for the scale has the wrong sign on an interval.
    part$covariance <- core("parametric_sandwich", part = part, rows = rows)
  }
  part$rows <- core("parametric_pooled", part = part, rows = rows)
  part
}
