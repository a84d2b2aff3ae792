#' Log-rank and related tests, with near-exact p-values by saddlepoint
#'
#' Tests whether two or more groups have the same hazard. The default is the
#' log-rank test of [survival::survdiff()]. It may be stratified, weighted,
#' clustered or pairwise, and takes delayed entry. For small groups or few
#' events, `method = "saddlepoint", null = "risk-set"` gives a near-exact
#' p-value. See `vignette("small-samples")`.
#'
#' The coin package exports a defunct function of the same name. If you attach
#' coin after saddlesurv, write `saddlesurv::surv_test()`.
#'
#' @section The statistic:
#' At each event time, \eqn{d} of the \eqn{n} at risk fail, and \eqn{d_g} of the
#' \eqn{n_g} in group \eqn{g}. The group's score is
#' \deqn{U_g = \sum W (d_g - d n_g / n), \quad W = S^\rho (1 - S)^\gamma,}
#' where \eqn{S} is the Kaplan-Meier estimate from all groups just before that
#' time. Gehan's weight is \eqn{W = n}, and Tarone and Ware's is \eqn{\sqrt n}.
#' Each stratum has its own risk sets and weights. The statistic is
#' \eqn{U' V^- U}, and its degrees of freedom are the rank of \eqn{V}. For a
#' `trend` in the scores \eqn{z} it is \eqn{(z'U)^2 / z'Vz}, on one degree of
#' freedom.
#'
#' * With no weights or whole ones, \eqn{V} is the hypergeometric variance. The
#'   test is that of `survdiff()` with each row repeated by its weight, and the
#'   log-rank test is the score test of `coxph(ties = "exact")`.
#' * With `robust = TRUE`, \eqn{V} is the sandwich variance, as in the robust
#'   score test of `coxph(ties = "breslow")`.
#' * With fractional weights and `robust = FALSE`, \eqn{V} has no correction for
#'   ties, as in the ordinary score test of `coxph(ties = "breslow")`.
#' * With `adjust`, the counts are weighted, and the sandwich variance allows
#'   for the weighting. With `strata()` too, each group is weighted to the
#'   target within each stratum.
#'
#' @section The saddlepoint method:
#' The normal approximation can be far off when a group is small or expects few
#' events. `method = "saddlepoint"` instead refers the second group's score, or
#' the trend, to a `null` distribution. A one-sided p-value is the mid-p-value:
#' the probability of a more extreme score, plus half that of an equal one. The
#' two-sided p-value is twice the smaller of the two. Neither distribution
#' allows for sampling weights or clusters.
#'
#' With `null = "risk-set"`, the events at each time fall on the groups as a
#' hypergeometric draw from those at risk. The draws are taken as independent,
#' and the formula of Lugannani and Rice gives the tail of their sum. This test
#' allows the censoring to differ between the groups, and takes delayed entry.
#' It is not exact: in simulations of 3 subjects against 60, it found the small
#' group worse in about 4% of samples, at a one-sided level of 2.5%. Skewed
#' scores give the sum several peaks, so a trend over three or more groups, with
#' up to a few hundred events, is summed by convolution instead. That sum also
#' allows for a group of up to 8 subjects being emptied by its own events.
#'
#' With `null = "permutation"`, the distribution is that over all allocations of
#' the subjects to two groups of the observed sizes, within each stratum. The
#' allocations are counted exactly where that is quick. Otherwise the double
#' saddlepoint approximation of Abd-Elfattah and Butler (2007) is used; when
#' events are rare, it is applied for each possible number of events in the
#' group. **This test assumes that censoring is alike in the groups**, as it
#' usually is in a randomised trial. It warns if a log-rank test of the
#' censoring has a p-value below 0.01, but a small sample can hide a difference.
#'
#' @section Limits:
#' There may be at most 1,000 groups. The permutation test takes no trend or
#' delayed entry, and `exact = TRUE` gives up after 50 million steps. The robust
#' variance needs many clusters, and takes the weights \eqn{W} as fixed. With
#' delayed entry, \eqn{S} is unstable while few are at risk; if it reaches zero,
#' a positive `rho` gives later events no weight.
#'
#' @section Competing risks:
#' With `cause`, the test is Gray's (1988), as in `cmprsk::cuminc()`. It asks
#' whether the groups have the same cumulative incidence of that cause. Give a
#' formula whose status has several causes, or a fit from [surv_incidence()].
#' Each time has the weight \eqn{(1 - F)^\rho}, where \eqn{F} is the pooled
#' incidence, and `"greater"` means that the second group has the higher
#' incidence. The test takes `strata()`, `trend`, `pairwise` and frequency
#' weights, and at most 100 groups. It takes no `gamma`, `family`, saddlepoint
#' method, delayed entry, sampling weights, clusters or `adjust`.
#'
#' To compare the cause-specific hazards instead, use the log-rank test with a
#' status such as `status == "relapse"`.
#'
#' @section Testing a fit:
#' A fit keeps the numbers at risk and the events of each group, which are all
#' that the test needs. The test is of those counts, whatever the fit made of
#' them: it does not use a smooth curve. Nor does it allow for dependent
#' censoring, so there is a warning for a fit from [surv_slud()] or
#' [surv_copula()]. For a robust or adjusted test, give the formula and the
#' data.
#'
#' @inheritParams surv_km
#' @param formula A formula such as `Surv(time, status) ~ group`, or a fit with
#'   groups, which may be a `survfit` object. Each combination of the grouping
#'   variables that has rows is a group. Add `strata(centre)` to compare the
#'   groups within each centre. `Surv(start, stop, event)` gives delayed entry.
#' @param weights Numeric: non-negative case weights, looked up in `data`. Whole
#'   numbers count as frequencies. If any is fractional, all count as sampling
#'   weights, and the variance is robust.
#' @param rho,gamma Numbers: the exponents of the Fleming-Harrington weights.
#'   `rho = 1` stresses early differences (the Peto-Peto test), and `gamma = 1`
#'   late ones.
#' @param method String: `"normal"` for the chi-squared approximation, or
#'   `"saddlepoint"` for the mid-p-value of two groups or of a trend.
#' @param null String: the distribution that `method = "saddlepoint"` inverts.
#'   The default is `"permutation"`, but a trend has only `"risk-set"`.
#' @param trend `TRUE` tests for a trend across the groups. Their scores are the
#'   values of a numeric grouping variable, and otherwise 1, 2, and so on. Or a
#'   numeric vector of scores, in the groups' order or named by their labels.
#'   Text, crossed variables or a `survfit` object may need that vector, and
#'   draw a warning.
#' @param family String: the family of the weights \eqn{W} of the event times.
#'   Only `"fleming-harrington"` takes `rho` and `gamma`.
#' @param reference Number or string: a control group, as in [surv_compare()].
#'   Each other group is then tested against it, in place of all pairs.
#' @param alternative String: `"greater"` means that the second group has the
#'   higher hazard, or for a trend that the hazard rises with the score.
#'   `"less"` means the reverse.
#' @param pairwise Logical: also test each pair of groups, on the rows of those
#'   two alone? `method` and `alternative` then apply to the pairs. Without a
#'   `trend`, the overall test of three or more groups is the chi-squared test.
#' @param p.adjust.method String: how [stats::p.adjust()] corrects the
#'   pairwise p-values for their number.
#' @param exact Logical, for the permutation test. `TRUE` computes the
#'   p-value by counting all allocations of the subjects to the groups, and is
#'   an error if they are too many. `FALSE` uses the double saddlepoint
#'   approximation exactly as published, which can be far off when events are
#'   rare or strata are small. The default, `NULL`, counts the allocations if
#'   that is quick, and otherwise approximates; see "The saddlepoint method".
#' @param robust Logical: use the sandwich variance? By default, yes if a weight
#'   is fractional, `cluster` is given, or an `id` has more than one event.
#' @param id,cluster Vector: the subject or cluster of each row, looked up in
#'   `data`. Give one of the two, or with `adjust` both. A cluster may have rows
#'   in several groups.
#' @param timefix Logical: treat times that differ by rounding only as tied?
#' @param cause String or number: with competing risks, the value of the status
#'   whose cumulative incidence is compared, by Gray's test.
#' @param censored Vector: with `cause` and a formula, the value or values of
#'   the status that mean censoring, as in [surv_incidence()].
#' @return An object of class `saddlesurv_test` and `htest`: a list with
#'   * `statistic`, `parameter` and `p.value`: the chi-squared statistic, its
#'     degrees of freedom, and the p-value by `method`;
#'   * `n`, `observed` and `expected`: each group's rows and events. As in
#'     `survdiff()`, the events are weighted by \eqn{W};
#'   * `score` and `var`: \eqn{U} and \eqn{V};
#'   * `z`: the second of two groups' score, or the trend, over its standard
#'     error;
#'   * `trend`, if asked for: the groups' scores;
#'   * `cause`, for Gray's test: its label;
#'   * `null`, for the saddlepoint method; and `exact`, for a permutation test:
#'     whether every allocation was counted;
#'   * `pairwise`, if asked for: a data frame with the columns `strata`,
#'     `reference`, `statistic`, `parameter`, `z`, `p.value` and `adj.p.value`.
#'
#'   `tidy()` gives the test as a data frame of one row, or else the pairs.
#'   That of a one-sided test also has `z`.
#' @references
#' Abd-Elfattah and Butler (2007). The weighted log-rank class of permutation
#' tests: p-values and confidence intervals using saddlepoint methods.
#' *Biometrika*.
#'
#' Gehan (1965). A generalized Wilcoxon test for comparing arbitrarily
#' singly-censored samples. *Biometrika*.
#'
#' Gray (1988). A class of K-sample tests for comparing the cumulative incidence
#' of a competing risk. *The Annals of Statistics*.
#'
#' Harrington and Fleming (1982). A class of rank test procedures for censored
#' survival data. *Biometrika*.
#'
#' Tarone and Ware (1977). On distribution-free tests for equality of survival
#' distributions. *Biometrika*.
#' @export
#' @examples
#' surv_test(Surv(time, status) ~ x, data = survival::aml)
#'
#' # The near-exact test that the second group does worse
#' surv_test(
#'   Surv(time, status) ~ x, data = survival::aml,
#'   method = "saddlepoint", null = "risk-set", alternative = "greater"
#' )
#'
#' # Does the hazard rise with the performance score?
#' surv_test(Surv(time, status) ~ ph.ecog, data = survival::lung, trend = TRUE)
#'
#' # Three arms, compared within each sex, and then each against the control
#' surv_test(
#'   Surv(time, status) ~ rx + strata(sex), data = survival::colon,
#'   subset = etype == 2, reference = "Obs"
#' )
#'
#' # Gray's test: does the chance of a transplant depend on the blood group?
#' surv_test(Surv(futime, event) ~ abo, survival::transplant, cause = "ltx")
#'
#' # Two eyes of each patient, one of them treated
#' eyes <- survival::retinopathy
#' tidy(surv_test(Surv(futime, status) ~ trt, data = eyes, cluster = id))
surv_test <- function(
  formula,
  data,
  weights,
  subset,
  na.action,
  ...,
  rho = 0,
  gamma = 0,
  method = c("normal", "saddlepoint"),
  alternative = c("two.sided", "greater", "less"),
  pairwise = FALSE,
  p.adjust.method = "holm",
  exact = NULL,
  robust = NULL,
  id,
  cluster,
  timefix = TRUE,
  cause = NULL,
  censored = NULL,
  null = c("permutation", "risk-set"),
  trend = FALSE,
  family = c("fleming-harrington", "gehan", "tarone-ware"),
  reference = NULL,
  adjust = NULL,
  target = NULL
) {
  check_no_dots(...)
  call <- own_call(match.call(), quote(surv_test))
  settings <- test_settings(environment(), names(call))
  # The tests judge these, since `robust = FALSE` does suit a fit.
  own <- names(call) %in% c("robust", "id", "cluster")
  fit <- given_fit(call[!own], environment())
  if (!is.null(cause)) {
    check_gray_options(call, settings)
    fit <- if (is.null(fit)) {
      obs <- read_causes(call, environment(), parent.frame(), censored)
      steps <- km_settings(0.95, "log", 1, 1, timefix, "aalen")
      incidence_fit(obs, call, steps)
    } else {
      tested_fit(fit, call, settings)
    }
    return(gray_test(fit, cause, settings))
  }
  check_no_censored(censored)
  sample <- if (is.null(fit)) {
    obs <- read_test_rows(call, environment(), parent.frame())
    test_sample(obs, test_layout(obs, call), settings)
  } else {
    fit_test_sample(fit, call, settings)
  }
  log_rank_test(sample, settings)
}
