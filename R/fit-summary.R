#' Print, summarise and count a fit
#'
#' `print()` shows each group's size, number of events and median, and says how
#' any weights were read. `summary()` adds the curve and the numbers at risk at
#' chosen times, the quartiles and the restricted mean. For a smooth or
#' parametric fit it also says how far the curve lies from the step curve of the
#' same data. `glance()` gives one row for each group, and `nobs()` the number
#' of rows used.
#'
#' @section Competing risks:
#' Most incidences never reach a median. So `print()` and `glance()` give, for
#' each group and cause, the `incidence` at a late `time`: the last at which
#' every group still has a tenth of its largest number at risk. A summary has
#' the vectors `cause`, and `incidence` in place of `surv`. It has `event.free`,
#' the table of freedom from any event, in place of `quantiles`; that table and
#' `estimates` also have `n.risk`. Its means are of the time lost to each cause.
#'
#' @section Two rules for the median:
#' For a step curve, `print()` and `glance()` follow
#' [survival::print.survfit()], and the quartiles follow
#' [survival::quantile.survfit()]. The two differ if a curve ends flat at
#' exactly 0.5, or if a confidence limit crosses 0.5 more than once. A printed
#' summary says when they do.
#'
#' @param x,object A fit from any of the package's fitters.
#' @param times Numeric or `difftime`: the times at which to give the curve, in
#'   the unit of the data. By default a few round times are printed.
#' @param extend Logical: keep times past a group's last observation, at which a
#'   step curve then has its last value? A smooth curve always goes on.
#' @param censored Logical: if there are no `times`, should `time`, `surv` and
#'   the like include the times at which there was only censoring?
#' @param rmean The horizon of the restricted mean: a number or `difftime`;
#'   `"common"`, for the last time observed in any group; `"individual"`, for
#'   each group's own last time; or `"none"`. By default `print()` shows no
#'   mean, and `summary()` uses the last time to which every group was followed.
#'   The mean is that of [surv_rmst()].
#' @param print.rmean Logical: `TRUE` is the same as `rmean = "common"`.
#' @param scale Number: the times, quantiles and means in the result are divided
#'   by it, so that 365.25 turns days into years. Parameters and bandwidths keep
#'   the unit of the data.
#' @param digits Number: significant digits to print.
#' @param ... Must be empty, except that `print()` accepts and ignores the
#'   arguments of [print.default()].
#' @return `glance()` gives a data frame with `strata`, `n`, `events`, `median`,
#'   `conf.low` and `conf.high`; then what the estimator chose or was given,
#'   such as `bandwidth` or `rho`; `extrapolated`, which is `TRUE` if nobody was
#'   observed at the median; the number `censored`; and the median `follow.up`,
#'   by reverse Kaplan-Meier. Those two are `NA` for interval-censored data, and
#'   need an `id` if a subject has several rows.
#'   `n` counts rows, so with weights or delayed entry `print()` heads it
#'   `records`, and adds the `subjects` if an `id` has several. With `adjust`,
#'   it is followed by `n.effective`, the effective sample size.
#'
#'   `summary()` gives a list. As in [survival::summary.survfit()], it has the
#'   vectors `time`, `n.risk`, `n.event`, `n.censor`, `surv`, `std.err`,
#'   `lower`, `upper`, `cumhaz`, `std.chaz` and, if there are groups, `strata`.
#'   They run over `times`, or else over the event times, and `as.data.frame()`
#'   makes a table of them. A kernel hazard has `hazard` in place of `surv`.
#'   Events and censorings are counted since the next smaller time. With delayed
#'   entry, `n.risk` is the number at risk at that very time, whereas survival
#'   gives the number at the next observed time.
#'
#'   The list also has these data frames:
#'   * `table`: `glance()`, with the columns `rmean` and `se(rmean)` if `rmean`
#'     was given.
#'   * `estimates`, `quantiles` and `rmst`: the tables of
#'     [predict()][predict.saddlesurv_fit],
#'     [quantile()][quantile.saddlesurv_fit] and [surv_rmst()].
#'   * `balance`, with `adjust`: each group's mean of each `covariate`, `before`
#'     and `after` weighting.
#'   * `departure`, for a smooth or parametric fit, which checks the curve
#'     against the step curve of the same data. `gap` is the largest vertical
#'     distance between the two as a plot shows them, so it is at least half of
#'     the largest step. `gap.time` is the time at which it occurs. `p.value` is
#'     from a conservative test of fit, based on the confidence band of Hall and
#'     Wellner (1980): a small value means that the curve misses the steps by
#'     more than chance. The test counts a curve that passes through a step as
#'     not missing it. For the default method of [surv_smooth()], `correction`
#'     is the largest distance between its survival curve and the saddlepoint
#'     curve.
#' @references Hall and Wellner (1980). Confidence bands for a survival curve
#'   from censored data. *Biometrika*.
#' @export
#' @examples
#' fit <- surv_smooth(Surv(time, status) ~ sex, data = survival::lung)
#' fit
#' print(fit, rmean = 730, scale = 365.25)
#' glance(fit)
#' summary(fit, times = c(180, 365))
#' summary(fit, times = 365)$surv
summary.saddlesurv_fit <- function(
  object,
  times = NULL,
  ...,
  extend = FALSE,
  censored = FALSE,
  rmean = NULL,
  scale = 1
) {
  check_no_dots(...)
  fit <- check_fit(object, "object")
  censored <- check_flag(censored, "censored")
  scale <- check_positive(scale, "scale")
  type <- check_type(fit, NULL)
  chosen <- !is.null(times)
  times <- check_times(times %||% round_times(fit, scale), "times", fit$unit)
  estimates <- predict(fit, times, extend = extend)
  shown <- life_table_at(fit, type, times)
  goes_on <- extend || !is_stepped(fit, type)
  shown <- take(shown, goes_on | !estimates$extrapolated)
  table <- overview_table(fit)
  means <- asked_means(fit, rmean)
  summary <- list(
    heading = heading(fit),
    table = rescaled_overview(table, means, scale),
    type = type,
    title = type_title(fit, type),
    estimates = rescaled(estimates, scale, type),
    conf.int = fit$conf.int,
    method = fit$method,
    basis = fit$basis,
    n = fit$n,
    overview = fit_overview(fit, table, scale = scale),
    shown = rescaled(shown, scale, type),
    chosen = chosen
  )
  if (has_causes(fit)) {
    free <- predict(fit, times, "survival", extend = extend)
    at_risk <- lapply(risk_counts(fit), count_at, "n.risk", times)
    free$n.risk <- unlist(at_risk)
    summary$note <- summary$overview$note
    summary$overview <- summary$overview$table
    summary$event.free <- rescaled(free, scale, "survival")
    summary$estimates$n.risk <- unlist(at_risk[curves_of(fit, type)$stratum])
  } else if (type == "survival") {
    quartiles <- quantile(fit)
    summary$quantiles <- rescaled(quartiles, scale, "quantile")
    summary$note <- c(
      extrapolation_note(quartiles, quartiles$estimate, "A quartile"),
      two_medians_note(table, quartiles)
    )
  }
  if (is.null(rmean) && "survival" %in% estimator_of(fit)$types) {
    means <- surv_rmst(fit)
  }
  summary$rmst <- rescaled(means, scale, "rmst")
  summary$balance <- balance_table(fit)
  summary$departure <- rescaled(departure(fit), scale, "survival")
  rows <- if (chosen) shown else observed_life_table(fit, type)
  if (!chosen && !censored) {
    rows <- at_event_times(rows, fit, type)
  }
  if (is.null(fit$groups) && length(fit$strata) == 1L) {
    rows$strata <- NULL
  }
  class <- c(
    if (has_causes(fit)) "saddlesurv_causes_summary",
    "saddlesurv_summary"
  )
  structure(c(rescaled(rows, scale, type), summary), class = class)
}

#' A few times within a fit's range, which are round once they are rescaled
#'
#' @param fit A fit.
#' @param scale Number.
#' @noRd
round_times <- function(fit, scale) {
  span <- own_span(fit, check_type(fit, NULL))
  times <- pretty(span / scale) * scale
  times[times > span[1L] & times <= span[2L]]
}

#' Why a summary shows two medians, if it does
#'
#' @param table,quartiles Data frames, from `glance()` and `quantile()`.
#' @noRd
two_medians_note <- function(table, quartiles) {
  limits <- c("conf.low", "conf.high")
  first <- as.matrix(table[c("median", limits)])
  second <- as.matrix(quartiles[quartiles$prob == 0.5, c("estimate", limits)])
  apart <- is.na(first) != is.na(second) | first != second
  differs <- rowSums(apart, na.rm = TRUE) > 0
  if (any(differs)) {
    paste0(
      "In group ",
      listing(table$strata[differs]),
      " the median or a limit of it differs between the two tables, as it ",
      "does in the survival package. The median is where a curve first ",
      "reaches 0.5. For a curve that ends flat at 0.5, the quartiles take the ",
      "middle of that stretch, and for a limit that crosses 0.5 more than ",
      "once they can take a later crossing."
    )
  }
}

#' @export
as.data.frame.saddlesurv_summary <- function(x, ...) {
  estimate <- quantities[[x$type]]$column
  columns <- c("strata", "cause", count_elements, estimate, curve_elements)
  new_table(unclass(x)[intersect(columns, names(x))])
}

#' @rdname summary.saddlesurv_fit
#' @export
glance.saddlesurv_fit <- function(x, ...) {
  check_no_dots(...)
  fit <- check_fit(x, "x")
  follow_up <- core("step_follow_up", steps = fit$steps)
  if (!fit$type %in% c("right", "counting")) {
    follow_up <- lapply(follow_up, `*`, NA)
  }
  strata <- curves_of(fit, check_type(fit, NULL))$stratum
  new_table(c(overview_table(fit), lapply(follow_up, `[`, strata)))
}

#' The columns of `glance()` that `print()` and `summary()` show
#'
#' @param fit A fit.
#' @noRd
overview_table <- function(fit) {
  curves <- curves_of(fit, check_type(fit, NULL))
  n <- list(n = fit$n[curves$stratum])
  n$n.effective <- effective_sizes(fit)[curves$stratum]
  curve_table(curves, 1L, n, estimator_of(fit)$overview(fit))
}

#' @rdname summary.saddlesurv_fit
#' @export
nobs.saddlesurv_fit <- function(object, ...) {
  sum(check_fit(object, "object")$n)
}
