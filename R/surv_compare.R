#' Compare groups by a difference or a ratio
#'
#' Sets each group of a fit against a reference group: in survival, cumulative
#' incidence, cumulative hazard or hazard at chosen times, in restricted mean
#' survival time, or in quantiles such as the median.
#'
#' Where an `id`, a `cluster`, `adjust` or `waning` ties the groups together,
#' the comparison allows for it; see [saddlesurv-adjustment]. Curves that may be
#' tied in an unknown way, such as two predictions of one Cox model, are
#' refused. A `strata()` term does not stratify a comparison, and draws a
#' warning: give that variable to `adjust`. A ratio of 0 or infinity has no
#' limits, unless they are melded (see below).
#'
#' For the default fit of [surv_smooth()], the limits are quantiles of the
#' contrast between the two groups' posterior curves, and the p-value is twice
#' the smaller probability on either side of no effect. The standard error is
#' the width of the 95% interval over 3.92. For a ratio that width is taken on
#' the log scale, and the result is multiplied by the estimate.
#'
#' For other fits the variance of a difference is the sum of the groups'
#' variances, less twice any covariance. The limits and p-value of a ratio are
#' formed on the log scale. The standard error of a quantile is read from the
#' width of its interval, and is missing if a limit is. Two quantiles have the
#' correlation of the two curves at those times. For a Kaplan-Meier fit, the
#' comparison of restricted means is that of Uno and others (2014).
#'
#' Limits that are not melded are too narrow where a group has had no events, or
#' has no survivors, and so has no variance. There is then a warning. For a
#' curve over time it is given only if such a point appears significant, or if
#' the group has no variance at any time.
#'
#' @section Melded limits:
#' A fit from [surv_km()] with beta-product limits gets the melded limits and
#' p-values of Fay, Proschan and Brittain (2015), for survival, risk (`"cdf"`)
#' and the cumulative hazard. They set each group's lower confidence
#' distribution against the other's upper, and hold even where a group has no
#' events. With no censoring, the p-value is that of the central Fisher exact
#' test. `"beta-mid"` melds the mixtures, and is less conservative. The
#' `std.error` is the usual one.
#'
#' @section The hazard ratio over time:
#' For the default fit of [surv_smooth()], there are two estimates of the
#' hazard ratio, and `print()` says which is shown.
#'
#' With `joint = TRUE`, the log hazard ratio is a spline of its own, fitted to
#' the two groups together by Cox's partial likelihood. It is drawn towards a
#' constant, as far as the data allow, and so is the more precise. In small
#' groups it can be far from the ratio of the two plotted hazards. Its limits
#' allow for a ratio that changes, but a sudden change is smoothed over, and
#' the limits right beside it fall short.
#'
#' With `joint = FALSE`, one group's hazard curve is divided by the other's.
#' That is also done where the groups are not both followed, so the ratio can
#' jump there. It is always done for interval-censored data, and for a `survfit`
#' curve that its own counts do not give.
#'
#' @param fit A fit with two or more groups and standard errors.
#' @param times Numeric or `difftime`: the times at which to compare, or for
#'   `"rmst"` the horizons. The default gives a curve to plot, over the time for
#'   which both groups were followed.
#' @param type String: any `type` of [predict()][predict.saddlesurv_fit];
#'   `"rmst"` for the restricted mean, or with competing risks the time lost to
#'   each cause; or `"quantile"`. The default is the fit's own.
#' @param contrast String: `"difference"` subtracts the reference group's value,
#'   and `"ratio"` divides by it.
#' @param reference Number or string: the position or label of the reference
#'   group. With one grouping variable, its value will do. A number that is a
#'   position is read as one, with a warning if it is also another group's
#'   value: for arms coded 0 and 1, write `0` or `"1"`.
#' @param ... Must be empty.
#' @param probs Numeric: for `"quantile"`, the probabilities of having failed.
#' @param band String: should the limits hold at each time alone, or at all
#'   times at once? The p-values are for each time alone in either case. Neither
#'   is adjusted for the number of groups.
#' @param from,discount Numbers: for `"rmst"`, as in [surv_rmst()].
#' @param extend,given As in [predict()][predict.saddlesurv_fit].
#' @param joint Logical: should a hazard ratio be fitted to both groups at once?
#' @return A data frame with `strata`, `reference`, `time` (or `prob`),
#'   `estimate`, `std.error` (of `estimate` itself), `conf.low`, `conf.high`,
#'   `p.value` and `extrapolated`, which is `TRUE` if either group's value is.
#'   With competing risks, `cause` follows `strata`. It can be given to `plot()`
#'   and `autoplot()`; `tidy()` makes it a plain data frame.
#' @references Uno and others (2014). Moving beyond the hazard ratio in
#'   quantifying the between-group difference in survival analysis. *Journal of
#'   Clinical Oncology* 32, 2380-2385.
#'
#'   Fay, Proschan and Brittain (2015). Combining one-sample confidence
#'   procedures for inference in the two-sample case. *Biometrics* 71, 146-156.
#' @seealso [surv_test()] tests the whole curves at once.
#' @order 1
#' @export
#' @examples
#' deaths <- subset(survival::colon, etype == 2)
#' steps <- surv_km(Surv(time, status) ~ rx, data = deaths)
#' surv_compare(steps, times = c(730, 1826))
#' surv_compare(steps, times = 1826, type = "rmst")
#'
#' smooth <- surv_smooth(steps)
#' surv_compare(smooth, c(365, 1095), "hazard", contrast = "ratio")
surv_compare <- function(
  fit,
  times = NULL,
  type = NULL,
  contrast = c("difference", "ratio"),
  reference = 1,
  ...,
  probs = 0.5,
  band = c("pointwise", "simultaneous"),
  from = 0,
  discount = 0,
  extend = FALSE,
  joint = TRUE,
  given = NULL
) {
  check_no_dots(...)
  fit <- check_fit(if (!missing(fit)) fit)
  contrast <- check_choice(contrast, "contrast", c("difference", "ratio"))
  band <- check_band(band)
  type <- check_compared_type(fit, type, names(match.call()), band)
  joint <- check_flag(joint, "joint")
  # A plot asks again, if its axis goes on past the data.
  request <- if (all(is.null(times), type != "quantile")) {
    asked <- setdiff(names(match.call())[-1L], c("times", "type"))
    mget(c(asked, "type"), environment())
  }
  fit <- with_given(fit, given)
  check_comparable(fit)
  warn_of_strata(fit)
  warn_of_few_clusters(fit)
  if (!missing(reference)) {
    reference <- one_stratum(reference, "reference", fit)
  }
  is_curve <- !is.null(request)
  if (is_curve) {
    times <- comparison_times(fit, type, from)
  }
  estimates <- switch(
    type,
    rmst = surv_rmst(fit, times, from, discount),
    quantile = quantile(fit, probs),
    predict(fit, times, type, extend = extend)
  )
  horizon <- if (type == "rmst") check_horizon(fit, times, from, discount)
  is_posterior <- identical(fit[["method"]], "adaptive")
  compare <- if (is_posterior) posterior_effect else normal_effect
  effect <- compare(fit, estimates, type, horizon, reference, contrast, band)
  if (is_melded(fit, type)) {
    effect <- melded_effect(fit, effect, estimates, type, reference, contrast)
  } else {
    warn_of_no_variance(fit, estimates, effect, reference, is_curve)
  }
  table <- contrast_table(estimates, reference, effect)
  is_ratio <- all(type == "hazard", contrast == "ratio")
  if (is_ratio && joint) {
    table <- with_joint_ratio(table, fit, reference, band)
  }
  table <- take(table, as.integer(table$strata) != reference)
  if (is_curve) {
    table <- take(table, !table$extrapolated)
  }
  table$strata <- droplevels(table$strata)
  structure(
    table,
    class = c("saddlesurv_comparison", "data.frame"),
    type = type,
    contrast = contrast,
    unit = fit$unit,
    conf.int = fit$conf.int,
    band = band,
    melded = is_melded(fit, type),
    stepped = is_stepped(fit, type),
    given = fit[["given"]],
    curve = is_curve,
    groups = fit$strata,
    request = if (estimator_of(fit)$smooth) request,
    joint = if (is_ratio) joint && any(has_joint_ratio(fit))
  )
}
