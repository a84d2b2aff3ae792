# What can be read from a fit, by its `type`. The core has the same names in
# `convert/measure.rs`, where it says how a smooth curve gives each.
#
#   noun        its name in a sentence, and `of.causes` with competing risks
#   power       the power of time in its unit
#   arguments   those of `surv_compare()` that apply to it
#
# A function of time also has
#
#   title       its name on an axis, and `cause.title` with competing risks
#   column      its name in a summary, if it can be the default
#   values      the kind of axis that it needs: see `value_axis()`
#   causes      what it describes with competing risks: `"any"` event, or each
#               cause's `"incidence"` or own `"hazard"`
#   fitter      what gives it, besides `surv_smooth()`
#
# and if a step curve gives it,
#
#   start       its value before any event
#   median      its value at the median
#   from_steps  a function that gives `estimate` to `conf.high`. It takes
#               `column`, which gives a named column of the steps, and the fit.
quantities <- list(
  survival = list(
    noun = "survival",
    power = 0,
    title = "Survival probability",
    cause.title = "Probability of no event",
    column = "surv",
    values = "probability",
    causes = "any",
    fitter = "surv_km",
    start = 1,
    median = 0.5,
    from_steps = function(column, fit) {
      lapply(c("surv", "std.err", "lower", "upper"), column)
    }
  ),
  cdf = list(
    noun = "cumulative incidence",
    power = 0,
    title = "Cumulative probability of the event",
    cause.title = "Cumulative incidence",
    column = "incidence",
    values = "probability",
    causes = "incidence",
    fitter = "surv_km",
    start = 0,
    median = 0.5,
    from_steps = function(column, fit) {
      risk <- function(name) 1 - column(name)
      list(risk("surv"), column("std.err"), risk("upper"), risk("lower"))
    }
  ),
  cumhaz = list(
    noun = "cumulative hazard",
    power = 0,
    title = "Cumulative hazard",
    cause.title = "Cause-specific cumulative hazard",
    values = "cumulative",
    causes = "hazard",
    fitter = "surv_km",
    start = 0,
    median = log(2),
    from_steps = function(column, fit) cumhaz_columns(column, fit)
  ),
  density = list(
    noun = "density",
    power = -1,
    title = "Density",
    cause.title = "Slope of the cumulative incidence",
    values = "rate",
    causes = "incidence"
  ),
  hazard = list(
    noun = "hazard",
    power = -1,
    title = "Hazard",
    cause.title = "Cause-specific hazard",
    column = "hazard",
    values = "rate",
    causes = "hazard",
    fitter = "surv_hazard"
  ),
  rmst = list(
    noun = "restricted mean",
    of.causes = "mean time lost",
    power = 1,
    arguments = c("times", "from", "discount")
  ),
  quantile = list(noun = "quantile", power = 1, arguments = "probs")
)

all_types <- names(Filter(function(x) !is.null(x$title), quantities))
step_types <- names(Filter(function(x) !is.null(x$from_steps), quantities))

estimate_columns <- c("estimate", "std.error", "conf.low", "conf.high")

#' @param fit A fit.
#' @param type String: one of `all_types`.
#' @noRd
type_title <- function(fit, type) {
  quantities[[type]][[if (has_causes(fit)) "cause.title" else "title"]]
}

#' @param table Data frame: a result, which may have a `cause`.
#' @param type String: the name of a quantity.
#' @noRd
type_noun <- function(table, type) {
  quantity <- quantities[[type]]
  (if (!is.null(table[["cause"]])) quantity$of.causes) %||% quantity$noun
}
