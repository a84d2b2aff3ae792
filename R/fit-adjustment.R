#' Curves that are adjusted for covariates, or that share subjects
#'
#' [surv_km()], [surv_smooth()], [surv_incidence()] and [surv_test()] take
#' `adjust`, which weights every group to the same covariate means. They also
#' take `id` and `cluster`, for matched pairs, centres, a changing exposure or
#' several endpoints of the same patients. There is no regression: each group
#' has one curve. See `vignette("adjusting")`.
#'
#' @section The weights:
#' Let \eqn{c_i} be subject \eqn{i}'s row of the model matrix, less the target's
#' means. Within its group, the subject's weight \eqn{w_i} is proportional to
#' \eqn{\exp(\lambda' c_i)}{exp(l'c_i)} times any weight that you gave, where
#' \eqn{\lambda}{l} makes \eqn{\sum w_i c_i = 0}. This is calibration (Deville
#' and Sarndal 1992), or entropy balancing (Hainmueller 2012). With a published
#' trial's means as the `target`, it is the matching-adjusted indirect
#' comparison of Signorovitch and others (2010).
#'
#' Only the means of the listed terms are balanced. Add `I(age^2)` to balance a
#' variance, or an interaction to balance a joint distribution. Columns that are
#' linear functions of earlier ones are dropped. As for Kaplan-Meier, censoring
#' must be independent of the event within each group.
#'
#' Whole-number `weights` are frequencies, with or without `adjust`. If they are
#' survey weights, set `robust = TRUE`.
#'
#' With `id`, a subject counts once in each of its groups, and once in the
#' target. Without it, each row is a subject. The subjects are those in the fit,
#' so a `start.time` leaves out those who have gone by then, whereas `given`
#' conditions the adjusted curve.
#'
#' `print()` and `glance()` give each group's effective sample size,
#' \eqn{(\sum w)^2 / \sum w^2}, as `n.effective`. Fitting warns if adjustment
#' leaves a tenth of it, half of it and under 30, or under 5. `summary()` gives
#' the means before and after, as `balance`. A risk table counts subjects,
#' unweighted.
#'
#' @section Standard errors:
#' A subject's influence \eqn{U_i} on an estimate is the derivative in the
#' logarithm of its weight. The covariance of any two estimates is the sum, over
#' clusters, of the products of their summed influences. It serves all times,
#' causes and groups: in [surv_compare()], simultaneous bands, [surv_draws()]
#' and `waning`. **With few clusters it is too small.** Aim for 30 or more;
#' fits, contrasts and hazard ratios warn if a group has fewer than 15.
#'
#' With `adjust`, let the weights of a group sum to 1, let
#' \eqn{M = \sum w_i c_i c_i'}, and let \eqn{b = M^{-1} \sum U_i c_i}. A subject
#' of the group then has the influence \eqn{(U_i - w_i c_i' b) / \sqrt{1 -
#' h_i}}{(U_i - w_i c_i'b) / sqrt(1 - h_i)}, where \eqn{h_i = w_i (1 + c_i'
#' M^{-1} c_i)} is its leverage. Each of the \eqn{N} subjects of a target that
#' is in the data adds \eqn{c_i' b / N}. So the standard errors allow for the
#' weighting, and fall if the covariates predict the outcome. Means that you
#' give as `target` are taken as known.
#'
#' The default smooth curve gains as the steps do, but it keeps its allowance
#' for smoothing bias. The limits of its contrasts are therefore conservative,
#' most of all in small groups.
#'
#' Some fits do not know how their groups vary together: a `survfit` object, the
#' saddlepoint method, interval-censored data, beta-product limits, and a fit
#' saved by version 0.3.0 or earlier. If their groups may share subjects,
#' [surv_compare()] refuses them.
#'
#' @param object A fit.
#' @param ... Must be empty.
#' @return `weights()` gives the weight of each row of an adjusted fit, in the
#'   order of the data. A group's subjects keep the total weight that they had
#'   before. Rows that are not in the fit have none, or `NA` if
#'   `na.action = na.exclude` dropped any. For a fit that is not adjusted it
#'   gives `NULL`.
#' @references Deville and Sarndal (1992). Calibration estimators in survey
#'   sampling. *Journal of the American Statistical Association*.
#'
#'   Hainmueller (2012). Entropy balancing for causal effects. *Political
#'   Analysis*.
#'
#'   Signorovitch and others (2010). Comparative effectiveness without
#'   head-to-head trials. *PharmacoEconomics*.
#' @name saddlesurv-adjustment
#' @aliases adjust
#' @importFrom stats weights
#' @export
#' @examples
#' fit <- surv_km(Surv(dtime, death) ~ hormon, survival::rotterdam,
#'   adjust = ~ age + nodes + size + meno
#' )
#' fit
#' summary(fit)$balance
#' summary(weights(fit))
#' surv_compare(fit, times = 1826)
#'
#' # Two eyes of each patient, one of them treated
#' eyes <- surv_km(Surv(futime, status) ~ trt, survival::retinopathy,
#'   cluster = id
#' )
#' surv_compare(eyes, times = 36)
weights.saddlesurv_fit <- function(object, ...) {
  check_no_dots(...)
  fit <- check_fit(object, "object")
  groups <- fit[["balance"]]
  if (is.null(groups)) {
    return(NULL)
  }
  if (is.null(groups[[1L]][["rows"]])) {
    abort(
      "The rows of a lazy table have no order, so they have no `weights()`. ",
      "Fetch the rows first, with `dplyr::collect()`."
    )
  }
  all <- stacked(lapply(groups, `[`, c("rows", "weights")))
  if (inherits(fit$na.action, "exclude")) {
    replace(rep(NA_real_, fit$adjustment$rows), all$rows, all$weights)
  } else {
    all$weights[order(all$rows)]
  }
}

#' The lines that say what a fit or a test is adjusted for
#'
#' @param x A fit or a test.
#' @noRd
adjustment_lines <- function(x) {
  adjustment <- x[["adjustment"]]
  if (!is.null(adjustment)) {
    strwrap(paste0(
      "Adjusted for ",
      listing(adjustment$terms, quote = FALSE, most = 12L),
      ", by weighting to ",
      adjustment$target,
      "."
    ))
  }
}

#' Each stratum's effective sample size, or `NULL` unless it is adjusted
#'
#' @param fit A fit, or observations.
#' @noRd
effective_sizes <- function(fit) unlist(lapply(fit[["balance"]], `[[`, "size"))

#' Each stratum's means before and after adjustment, or `NULL`
#'
#' @param fit A fit.
#' @noRd
balance_table <- function(fit) {
  means <- fit[["adjustment"]]$means
  if (!is.null(means)) {
    grid_table(
      curves_of(list(strata = fit$strata)),
      "covariate",
      names(means),
      stacked(lapply(fit$balance, `[`, c("before", "after")))
    )
  }
}
