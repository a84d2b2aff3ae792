#' Draw whole curves from a smooth fit's uncertainty
#'
#' Draws curves from the approximate posterior distribution of a smooth fit.
#' Compute a quantity from each curve, and the spread of the results measures
#' its uncertainty, as in the probabilistic sensitivity analysis of a health
#' economic model. `vignette("extrapolation")` has an example. To draw event
#' times instead, use [simulate()][simulate.saddlesurv_fit].
#'
#' For the default method of [surv_smooth()], this is the distribution whose
#' quantiles are the limits of [predict()][predict.saddlesurv_fit] and the
#' other verbs. Past the data, each draw has its own trend in the hazard, and
#' respects the fit's `tail` and `background`. With competing risks, a draw has
#' a hazard for every cause, so its incidences and its event-free survival add
#' up to 1. For a parametric fit the parameters are drawn.
#'
#' Groups that share subjects, through `id`, `cluster` or `adjust`, are drawn
#' together, and so are their causes. To draw two endpoints of the same
#' patients, stack them in one fit. Separate fits that are drawn with one `seed`
#' use the same random numbers, so they are neither independent nor rightly
#' correlated. Under `waning`, each group's draw tends to the reference's
#' hazard in the same draw.
#'
#' @param fit A fit from [surv_smooth()], by the default method, or from
#'   [surv_parametric()].
#' @param times Numeric or `difftime`: the times at which to give each curve.
#' @param type,given As in [predict()][predict.saddlesurv_fit].
#' @param n Number: how many curves to draw for each group.
#' @param seed Number or `NULL`. With the same seed and `n`, the same curves are
#'   drawn for any `times` and `type`, and R's generator is left as it was. By
#'   default the seed is taken from that generator, so [set.seed()] works.
#' @param ... Must be empty.
#' @return A data frame with `strata`, `draw`, `time` and `value`. With
#'   competing risks, `cause` follows `strata`.
#' @export
#' @examples
#' fit <- surv_smooth(Surv(time, status) ~ 1, data = survival::lung)
#' draws <- surv_draws(fit, times = c(365, 730), n = 500, seed = 1)
#'
#' # The chance of dying in the second year
#' second_year <- tapply(draws$value, draws$draw, function(s) s[1] - s[2])
#' quantile(second_year, c(0.025, 0.5, 0.975))
surv_draws <- function(
  fit,
  times,
  type = NULL,
  n = 1000,
  seed = NULL,
  ...,
  given = NULL
) {
  check_no_dots(...)
  fit <- check_fit(if (!missing(fit)) fit)
  check_smooth(fit)
  type <- check_type(fit, type)
  curves <- curves_of(fit, type)
  times <- check_times(if (!missing(times)) times, "times", fit$unit)
  n <- check_count(n, "n", least = 0)
  each <- n * length(times)
  check_result_size(length(curves$stratum), each, "n` times `times")
  seed <- check_count(seed %||% draw_seed(), "seed", -.Machine$integer.max)
  values <- core(
    "smooth_draws",
    fit = with_given(fit, given),
    type = type,
    points = times,
    n = n,
    shared = dependence_of(fit) == "shared",
    seed = seed %% 2^32
  )
  if (isFALSE(values)) {
    abort(
      "This fit has no uncertainty to draw from. Use `surv_smooth()` with ",
      "`method = \"adaptive\"`, on data or steps that give standard errors."
    )
  }
  warn_of_unknown_dependence(fit, "The groups are drawn as if independent.")
  rows <- length(values$value)
  columns <- list(
    draw = rep_len(rep(seq_len(n), each = length(times)), rows),
    time = rep_len(times, rows)
  )
  curve_table(curves, each, columns, values)
}
