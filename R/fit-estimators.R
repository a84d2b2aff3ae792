# What the verbs need to know of each kind of fit, by its class. A fitter's own
# file adds its entry, and no verb asks for a fit's class.
estimators <- list()

#' Declare an estimator
#'
#' The defaults suit a step curve whose `steps` hold all that there is to know.
#' A function gives its columns by curve, and within each curve by point.
#'
#' @param name String, or function of the fit: the name of its step curve.
#' @param title Function of the fit: the first line of `print()`.
#' @param notes Function of the fit: further lines for it.
#' @param types Character: the `quantities` that it gives, the default first.
#' @param stepped Character: those of them that are step functions.
#' @param smooth Logical: is it a continuous distribution, which goes on past
#'   the data and can be drawn from?
#' @param steps Function of the fit and a type: the steps of each curve.
#' @param at Function of the fit, times and a type: `estimate` to `conf.high`.
#' @param quantile Function of the fit and probabilities: `estimate`,
#'   `conf.low` and `conf.high`.
#' @param opening Function of the fit and a type: `conf.low` and `conf.high`
#'   before each curve's first step, if they are not its estimate.
#' @param melded Function of the fit and the request: `conf.low`, `conf.high`
#'   and `p.value` of a contrast at some times. Or `NULL`.
#' @param area Function of the fit and the result of `check_horizon()`: the
#'   restricted means, as `estimate` to `conf.high`.
#' @param band Function of the fit and a type: the fit, with simultaneous limits
#'   and each curve's `critical` value. Or `NULL`.
#' @param subjects Function of the fit: each stratum's record of who was at risk
#'   when, if it keeps one.
#' @param shared For a step fit that keeps those, a function of the fit, the
#'   core's arguments and the band: each estimate's `std.error` and its
#'   `correlation` with the reference's, and for a band each `critical` value.
#' @param restart Function of a fit that has a time `given`: the fit among those
#'   who are free of events at that time. Or `NULL`.
#' @param overview Function of the fit: the columns of `glance()` after `n`.
#' @param by.stratum Character: its own elements that have an entry, or a row,
#'   for each stratum.
#' @param own.cumhaz Logical: is its cumulative hazard other than -log S?
#' @param weighted String: how it allows for sampling weights.
#' @noRd
new_estimator <- function(
  name,
  area,
  title = function(fit) paste(steps_name(fit), "survival curve"),
  notes = function(fit) NULL,
  types = step_types,
  stepped = if (!smooth) intersect(types, step_types),
  smooth = FALSE,
  steps = function(fit, type) fit$steps,
  at = step_values,
  quantile = step_quantiles,
  opening = function(fit, type) NULL,
  melded = NULL,
  band = NULL,
  subjects = function(fit) NULL,
  shared = NULL,
  restart = NULL,
  overview = step_overview,
  by.stratum = NULL,
  own.cumhaz = FALSE,
  weighted = "robust standard errors"
) {
  mget(names(formals()))
}

#' The `area` of an estimator that has a routine of the core for it
#'
#' @param routine String: its name.
#' @noRd
area_by <- function(routine) {
  force(routine)
  function(fit, horizon) core_within(routine, horizon, fit = fit)
}

#' @param fit A fit.
#' @noRd
estimator_of <- function(fit) {
  for (class in class(fit)) {
    if (!is.null(estimators[[class]])) {
      return(estimators[[class]])
    }
  }
  raise_failure("malformed", "class")
}

#' The name of a fit's step curve
#'
#' @param fit A fit.
#' @noRd
steps_name <- function(fit) {
  name <- fit[["basis"]] %||% estimator_of(fit)$name
  if (is.function(name)) name(fit) else name
}

#' @param fit A fit.
#' @param type String: the name of a quantity.
#' @noRd
is_stepped <- function(fit, type) any(type == estimator_of(fit)$stepped)

#' @param fit A fit.
#' @param type The user's `type`, of any type.
#' @noRd
check_type <- function(fit, type) {
  offered <- estimator_of(fit)$types
  if (is.null(type)) {
    return(offered[1L])
  }
  type <- check_choice(type, "type", all_types)
  if (!any(type == offered)) {
    other <- if (!has_causes(fit)) quantities[[type]]$fitter
    abort(
      "This fit cannot give `type = \"",
      type,
      "\"`, only ",
      listing(offered),
      ". Use `surv_smooth()`",
      if (!is.null(other)) paste0(" or `", other, "()`"),
      "."
    )
  }
  type
}

#' Refuse a fit that cannot be drawn from
#'
#' @param fit A fit.
#' @noRd
check_smooth <- function(fit) {
  if (!estimator_of(fit)$smooth) {
    abort("Only a smooth fit can be drawn from. Use `surv_smooth()` first.")
  }
}
